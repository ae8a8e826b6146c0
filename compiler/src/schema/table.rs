//! Parses the tables in `schemas/`, which `tools/dev/generators/schema_tables.py` writes.
//!
//! A row has up to four cells, and a cell may hold words. The rows from `field` to `unique` belong to the
//! entity above them. Entities come in preorder.
//!
//! | Kind | Name | Third cell | Fourth cell |
//! |---|---|---|---|
//! | `type`, `enum`, `select` | type | data type, values, members | WHERE labels |
//! | `entity`, `abstract` | entity | supertype | WHERE labels |
//! | `field` | attribute | data type | `optional` |
//! | `derives` | attribute | | |
//! | `inverse` | inverse | entity and attribute | bounds, if it is a set |
//! | `unique` | label | attributes | |
//! | `rule` | global rule | | |
//!
//! The tables are part of the program, so a malformed one is a bug and panics.

use fxhash::FxHashMap;

use super::{
    AggregateKind, AnyCase, Attribute, AttributeId, Bounds, DataType, Declaration, Entity, EntityId, Inverse,
    NamedType, Schema, SchemaId, TypeId, TypeKind, UniqueRule,
};

type Row = [&'static str; 4];
type Words = std::str::SplitAsciiWhitespace<'static>;

pub(super) fn parse(id: SchemaId, table: &'static str) -> Schema {
    let rows = rows(table);
    let mut schema = Schema {
        id,
        entities: Vec::with_capacity(900),
        attributes: Vec::with_capacity(1700),
        types: Vec::with_capacity(450),
        global_rules: Vec::new(),
        names: names(&rows),
    };
    // An inverse names an attribute of an entity that may come later.
    let mut inverses = Vec::new();
    for row @ &[kind, name, third, fourth] in &rows {
        match kind {
            "field" => schema.add_attribute(name, third, fourth == "optional"),
            "entity" | "abstract" => schema.add_entity(row),
            "type" | "enum" | "select" => schema.add_type(row),
            "derives" => schema.add_derived(name),
            "inverse" => inverses.push((schema.last_entity(), row)),
            "unique" => schema.add_unique(name, third),
            "rule" => schema.global_rules.push(name),
            _ => panic!("unknown kind of row: {kind}"),
        }
    }
    for (owner, row) in inverses {
        schema.add_inverse(owner, row);
    }
    schema
}

fn rows(table: &'static str) -> Vec<Row> {
    let mut rows = Vec::with_capacity(table.len() / 32);
    let (mut row, mut cell, mut start) = ([""; 4], 0, 0);
    for (at, byte) in table.bytes().enumerate().filter(|&(_, byte)| byte <= b'\n') {
        row[cell] = &table[start..at];
        (cell, start) = (cell + 1, at + 1);
        if byte == b'\n' {
            rows.push(row);
            (row, cell) = ([""; 4], 0);
        }
    }
    rows
}

fn names(rows: &[Row]) -> FxHashMap<AnyCase<'static>, Declaration> {
    let mut names = FxHashMap::with_capacity_and_hasher(1400, Default::default());
    let (mut entities, mut types) = ((0..).map(EntityId), (0..).map(TypeId));
    for &[kind, name, ..] in rows {
        let declaration = match kind {
            "entity" | "abstract" => entities.next().map(Declaration::Entity),
            "type" | "enum" | "select" => types.next().map(Declaration::Type),
            _ => None,
        };
        if let Some(declaration) = declaration {
            names.insert(AnyCase(name.as_bytes()), declaration);
        }
    }
    names
}

fn number(words: &mut Words) -> Option<u32> {
    words.next()?.parse().ok()
}

fn bounds(words: &mut Words) -> Option<Bounds> {
    Some(Bounds { min: number(words)?, max: number(words) })
}

impl Schema {
    fn last_entity(&self) -> EntityId {
        EntityId(self.entities.len() as u16 - 1)
    }

    fn declared(&self, name: &str) -> Declaration {
        self.find(name).expect("the table declares every name that it uses")
    }

    fn data_type(&self, words: &mut Words) -> DataType {
        let (kind, unique) = match words.next().unwrap_or_default() {
            "boolean" => return DataType::Boolean,
            "logical" => return DataType::Logical,
            "integer" => return DataType::Integer,
            "real" => return DataType::Real,
            "number" => return DataType::Number,
            "string" => return DataType::String { width: number(words), fixed: words.next().is_some() },
            "binary" => return DataType::Binary { width: number(words) },
            "list" => (AggregateKind::List, false),
            "unique-list" => (AggregateKind::List, true),
            "set" => (AggregateKind::Set, true),
            "bag" => (AggregateKind::Bag, false),
            "array" => (AggregateKind::Array, false),
            name => return DataType::Named(self.declared(name)),
        };
        let mut bounds = bounds(words).expect("an aggregate has bounds");
        if let (AggregateKind::Array, Some(last)) = (kind, bounds.max) {
            let length = last - bounds.min + 1;
            bounds = Bounds { min: length, max: Some(length) };
        }
        DataType::Aggregate { element: Box::new(self.data_type(words)), kind, bounds, unique }
    }

    fn add_type(&mut self, &[kind, name, body, labels]: &Row) {
        let mut words = body.split_ascii_whitespace();
        let kind = match kind {
            "enum" => TypeKind::Enumeration(words.collect()),
            "select" => TypeKind::Select(words.map(|member| self.declared(member)).collect()),
            _ => TypeKind::Defined(self.data_type(&mut words)),
        };
        self.types.push(NamedType { name, kind, labels: labels.split_ascii_whitespace().collect() });
    }

    fn add_entity(&mut self, &[kind, name, parent, labels]: &Row) {
        let parent = self.find_entity(parent);
        let subtypes_end = self.entities.len() as u16 + 1;
        let mut ancestor = parent;
        while let Some(id) = ancestor {
            let entity = &mut self.entities[usize::from(id.0)];
            entity.subtypes_end = subtypes_end;
            ancestor = entity.parent;
        }
        let (mut attributes, mut derived) = (Vec::with_capacity(12), Vec::new());
        if let Some(parent) = parent {
            attributes.extend(&self.entity(parent).attributes);
            derived.extend(&self.entity(parent).derived);
        }
        self.entities.push(Entity {
            name,
            parent,
            is_abstract: kind == "abstract",
            attributes,
            derived,
            derives: Vec::new(),
            inverses: Vec::new(),
            unique: Vec::new(),
            labels: labels.split_ascii_whitespace().collect(),
            subtypes_end,
        });
    }

    fn add_attribute(&mut self, name: &'static str, data_type: &'static str, optional: bool) {
        let owner = self.last_entity();
        let data_type = self.data_type(&mut data_type.split_ascii_whitespace());
        let attributes = &mut self.entities[usize::from(owner.0)].attributes;
        let position = attributes.len() as u16;
        attributes.push(AttributeId(self.attributes.len() as u16));
        self.attributes.push(Attribute { name, owner, position, data_type, optional });
    }

    fn add_derived(&mut self, name: &'static str) {
        let owner = self.last_entity();
        let stored = self.find_attribute(owner, name);
        let entity = &mut self.entities[usize::from(owner.0)];
        entity.derives.push(name);
        entity.derived.extend(stored);
    }

    fn add_unique(&mut self, label: &'static str, names: &str) {
        let owner = self.last_entity();
        let attributes = names.split(' ').map(|name| self.find_attribute(owner, name)).collect::<Option<_>>();
        let attributes = attributes.expect("a UNIQUE rule names stored attributes");
        self.entities[usize::from(owner.0)].unique.push(UniqueRule { label, attributes });
    }

    fn add_inverse(&mut self, owner: EntityId, &[_, name, source, limits]: &Row) {
        let source = source.split_once(' ').and_then(|(entity, attribute)| {
            let from = self.find_entity(entity)?;
            Some((from, self.find_attribute(from, attribute)?))
        });
        let (from, attribute) = source.expect("an inverse names a stored attribute");
        let limits = bounds(&mut limits.split_ascii_whitespace());
        let bounds = limits.unwrap_or(Bounds { min: 1, max: Some(1) });
        let inverse = Inverse { name, from, attribute, is_list: limits.is_some(), bounds };
        self.entities[usize::from(owner.0)].inverses.push(inverse);
    }
}
