//! The schema's types in the form that the second pass checks values against: defined types resolved, and
//! entities turned into this model's rows. Only what a file uses is worked out.

use std::ops::Range;
use std::sync::OnceLock;

use rulevm_compiler::schema::{
    AttributeId, Bounds, DataType, Declaration, EntityId, Schema, TypeId, TypeKind,
};

use crate::store::Column;
use crate::store::rows::Rows;
use crate::value::Row;

#[repr(u8)]
pub(super) enum Shape {
    Reference(Range<Row>),
    Real,
    Integer,
    Number,
    Boolean,
    Logical,
    /// How many characters it may have.
    Text(Bounds),
    GlobalId,
    /// How many bits it may have.
    Binary(Bounds),
    Enumeration(TypeId),
    Select(Box<Select>),
    List(Box<List>),
}

pub(super) struct Select {
    /// Whether it allows each entity; empty if it allows none.
    entities: Vec<bool>,
    /// Whether it allows each named type; empty if it allows none.
    types: Vec<bool>,
}

impl Select {
    #[inline]
    pub fn allows_entity(&self, entity: u16) -> bool {
        self.entities.get(usize::from(entity)) == Some(&true)
    }

    #[inline]
    pub fn allows_type(&self, id: TypeId) -> bool {
        self.types.get(usize::from(id.0)) == Some(&true)
    }

    pub fn has_types(&self) -> bool {
        !self.types.is_empty()
    }
}

pub(super) struct List {
    pub element: Shape,
    pub bounds: Bounds,
    pub unique: bool,
    /// Its elements need no room in the pool.
    pub is_flat: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Presence {
    Required,
    Optional,
    Derived,
}

/// One attribute of one entity.
pub(super) struct Field {
    pub attribute: AttributeId,
    pub presence: Presence,
    /// A row's cell is this plus the row, with wrapping.
    pub base: usize,
    pub shape: Shape,
}

pub(super) struct Shapes<'a> {
    schema: &'static Schema,
    rows: &'a Rows,
    /// By entity; empty for one that has no rows.
    fields: Vec<Vec<Field>>,
    types: Vec<OnceLock<Shape>>,
}

impl<'a> Shapes<'a> {
    pub fn new(schema: &'static Schema, rows: &'a Rows, columns: &[Column]) -> Self {
        let types = schema.types().iter().map(|_| OnceLock::new()).collect();
        let mut shapes = Shapes { schema, rows, fields: Vec::new(), types };
        let fields = (0..schema.entities().len() as u16).map(|id| match rows.range(id..id + 1).is_empty() {
            true => Vec::new(),
            false => shapes.bind(EntityId(id), columns),
        });
        shapes.fields = fields.collect();
        shapes
    }

    #[inline]
    pub fn fields(&self, entity: u16) -> &[Field] {
        &self.fields[usize::from(entity)]
    }

    #[inline]
    pub fn of_type(&self, id: TypeId) -> &Shape {
        self.types[usize::from(id.0)].get_or_init(|| self.shape(&DataType::Named(Declaration::Type(id))))
    }

    fn bind(&self, entity: EntityId, columns: &[Column]) -> Vec<Field> {
        let entity = self.schema.entity(entity);
        let field = |&id: &AttributeId| {
            let (attribute, column) = (self.schema.attribute(id), &columns[usize::from(id.0)]);
            let presence = match attribute.optional {
                _ if entity.derived.contains(&id) => Presence::Derived,
                true => Presence::Optional,
                false => Presence::Required,
            };
            let base = column.start.wrapping_sub(column.rows.start as usize);
            Field { attribute: id, presence, base, shape: self.shape(&attribute.data_type) }
        };
        entity.attributes.iter().map(field).collect()
    }

    fn shape(&self, data_type: &DataType) -> Shape {
        match *data_type {
            DataType::Boolean => Shape::Boolean,
            DataType::Logical => Shape::Logical,
            DataType::Integer => Shape::Integer,
            DataType::Real => Shape::Real,
            DataType::Number => Shape::Number,
            DataType::String { width, fixed } => {
                Shape::Text(Bounds { min: width.filter(|_| fixed).unwrap_or(0), max: width })
            }
            DataType::Binary { width } => Shape::Binary(Bounds { min: 0, max: width }),
            DataType::Aggregate { ref element, bounds, unique, .. } => {
                let element = self.shape(element);
                let is_flat = !matches!(element, Shape::List(_) | Shape::Select(_));
                Shape::List(Box::new(List { element, bounds, unique, is_flat }))
            }
            DataType::Named(Declaration::Entity(id)) => {
                Shape::Reference(self.rows.range(self.schema.subtype_range(id)))
            }
            DataType::Named(Declaration::Type(id)) => match &self.schema.named_type(id).kind {
                _ if self.schema.named_type(id).name == "IfcGloballyUniqueId" => Shape::GlobalId,
                TypeKind::Defined(underlying) => self.shape(underlying),
                TypeKind::Enumeration(_) => Shape::Enumeration(id),
                TypeKind::Select(_) => Shape::Select(Box::new(self.select(id))),
            },
        }
    }

    fn select(&self, id: TypeId) -> Select {
        let mut select = Select { entities: Vec::new(), types: Vec::new() };
        for alternative in self.schema.alternatives(Declaration::Type(id)) {
            match alternative {
                Declaration::Entity(entity) => {
                    let range = self.schema.subtype_range(entity);
                    select.entities.resize(self.schema.entities().len(), false);
                    select.entities[usize::from(range.start)..usize::from(range.end)].fill(true);
                }
                Declaration::Type(member) => {
                    select.types.resize(self.schema.types().len(), false);
                    select.types[usize::from(member.0)] = true;
                }
            }
        }
        select
    }
}
