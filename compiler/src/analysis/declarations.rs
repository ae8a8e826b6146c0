//! What the schemas say of a name, worded for an editor.

use std::collections::BTreeMap;

use super::{Completion, Kind};
use crate::check::type_names::find_exactly;
use crate::schema::{DataType, Declaration, EntityId, EntitySet, Schema, SchemaId, TypeKind};

/// The most values or members that a hover lists.
const LISTED: usize = 40;

pub fn type_name(schema: &Schema, of: &DataType) -> String {
    match of {
        DataType::Boolean | DataType::Logical => "bool".into(),
        DataType::Integer | DataType::Real | DataType::Number => "number".into(),
        DataType::String { .. } | DataType::Binary { .. } => "text".into(),
        DataType::Named(declaration) => schema.name(*declaration).into(),
        DataType::Aggregate { element, .. } => format!("list<{}>", type_name(schema, element)),
    }
}

/// A stored or inverse attribute.
pub(super) struct Attribute {
    pub name: &'static str,
    pub owner: EntityId,
    pub of: String,
    pub manner: &'static str,
}

/// Those that at least one of the entities has.
pub(super) fn attributes(schema: &'static Schema, entities: &EntitySet) -> Vec<Attribute> {
    let mut found = Vec::new();
    for (owner, entity) in (0..).map(EntityId).zip(schema.entities()) {
        if schema.subtypes(owner).intersection(entities).is_empty() {
            continue;
        }
        for stored in entity.attributes.iter().map(|id| schema.attribute(*id)).filter(|it| it.owner == owner)
        {
            let manner = if stored.optional { "optional" } else { "required" };
            found.push(Attribute {
                name: stored.name,
                owner,
                of: type_name(schema, &stored.data_type),
                manner,
            });
        }
        for inverse in &entity.inverses {
            let from = schema.entity(inverse.from).name;
            let of = if inverse.is_list { format!("list<{from}>") } else { from.to_owned() };
            found.push(Attribute { name: inverse.name, owner, of, manner: "inverse" });
        }
    }
    found
}

/// Whether any schema has a stored or inverse attribute of this name.
pub fn is_attribute(name: &str) -> bool {
    SchemaId::ALL
        .iter()
        .any(|id| attributes(id.schema(), &id.schema().all_entities()).iter().any(|it| it.name == name))
}

pub(super) fn listed(schemas: &[SchemaId]) -> String {
    Vec::from_iter(schemas.iter().map(|schema| schema.name())).join(", ")
}

fn presence(schemas: &[SchemaId]) -> String {
    let lacking = Vec::from_iter(SchemaId::ALL.into_iter().filter(|schema| !schemas.contains(schema)));
    let but = if lacking.is_empty() { String::new() } else { format!("; not in {}", listed(&lacking)) };
    format!("In {}{but}.", listed(schemas))
}

fn abridged(names: impl Iterator<Item = &'static str>) -> String {
    let mut names: Vec<_> = names.take(LISTED + 1).collect();
    names.get_mut(LISTED).into_iter().for_each(|last| *last = "…");
    names.join(", ")
}

/// The declaration of an entity or a type, and words about it. `preferred` is shown if it has the name.
pub fn describe(name: &str, preferred: &[SchemaId]) -> Option<(String, String)> {
    let homes =
        Vec::from_iter(SchemaId::ALL.into_iter().filter(|id| find_exactly(id.schema(), name).is_some()));
    let schema = homes.iter().rfind(|id| preferred.contains(id)).or(homes.last())?.schema();
    let mut doc = vec![presence(&homes)];
    let code = match find_exactly(schema, name)? {
        Declaration::Entity(id) => {
            let name_of = |id: EntityId| schema.entity(id).name;
            let children = schema
                .subtypes(id)
                .iter()
                .filter(|it| schema.entity(*it).parent == Some(id))
                .collect::<Vec<_>>();
            let lists = [
                ("Supertypes", abridged(schema.ancestors(id).skip(1).map(name_of))),
                ("Subtypes", abridged(children.into_iter().map(name_of))),
                (
                    "Attributes",
                    abridged(schema.entity(id).attributes.iter().map(|id| schema.attribute(*id).name)),
                ),
            ];
            let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
            doc.extend(lists.map(|(label, names)| format!("{label} in {}: {names}.", schema.id())));
            format!("{}entity {name}", if schema.entity(id).is_abstract { "abstract " } else { "" })
        }
        Declaration::Type(id) => match &schema.named_type(id).kind {
            TypeKind::Defined(of) => format!("type {name} = {}", type_name(schema, of)),
            TypeKind::Enumeration(values) => {
                doc.push(format!("Values in {}: {}.", schema.id(), abridged(values.iter().copied())));
                format!("enumeration {name}")
            }
            TypeKind::Select(members) => {
                doc.push(format!("One of: {}.", abridged(members.iter().map(|member| schema.name(*member)))));
                format!("select {name}")
            }
        },
    };
    Some((code, doc.join("\n\n")))
}

/// The attribute of this name on the named entities, in every schema that has it.
pub fn describe_attribute(holders: &[&str], name: &str) -> Option<(String, String)> {
    let (mut forms, mut homes) = (Vec::<(String, Vec<SchemaId>)>::new(), Vec::new());
    for id in SchemaId::ALL {
        let schema = id.schema();
        let entities = holders.iter().filter_map(|holder| schema.find_entity(holder));
        let entities = entities.fold(EntitySet::default(), |all, it| all.union(&schema.subtypes(it)));
        for Attribute { owner, of, manner, .. } in
            attributes(schema, &entities).into_iter().filter(|it| it.name == name)
        {
            let form = format!("{}.{name}: {of} // {manner}", schema.entity(owner).name);
            match forms.iter_mut().find(|(known, _)| *known == form) {
                Some((_, schemas)) => schemas.push(id),
                None => forms.push((form, vec![id])),
            }
            homes.push(id);
        }
    }
    homes.dedup();
    let lines = forms.iter().take(8).map(|(form, schemas)| match schemas.len() == homes.len() {
        true => form.clone(),
        false => format!("{form}, in {}", listed(schemas)),
    });
    let more = (forms.len() > 8).then(|| format!("// and {} more", forms.len() - 8));
    (!homes.is_empty()).then(|| (Vec::from_iter(lines.chain(more)).join("\n"), presence(&homes)))
}

/// Gathers offers from each schema, and says of those that some lack where they are.
#[derive(Default)]
pub(super) struct AcrossSchemas(BTreeMap<String, (Completion, Vec<SchemaId>)>);

impl AcrossSchemas {
    /// The details are those of the last schema that offers the label, at its best rank.
    pub fn add(&mut self, schema: SchemaId, offer: Completion) {
        let (known, schemas) =
            self.0.entry(offer.label.clone()).or_insert_with(|| (offer.clone(), Vec::new()));
        if offer.rank <= known.rank {
            *known = offer;
        }
        schemas.extend((schemas.last() != Some(&schema)).then_some(schema));
    }

    pub fn finish(self, schemas: usize) -> impl Iterator<Item = Completion> {
        self.0.into_values().map(move |(mut offer, homes)| {
            if homes.len() < schemas {
                offer.detail = format!("{} ({} only)", offer.detail, listed(&homes)).trim_start().to_owned();
            }
            offer
        })
    }
}

/// The entities of these schemas, and with `types` their defined types too. Products come first.
pub fn offers(schemas: &[SchemaId], types: bool, rank: u8) -> Vec<Completion> {
    let mut offers = AcrossSchemas::default();
    for &id in schemas {
        let schema = id.schema();
        let product = schema.find_entity("IfcProduct");
        for (entity_id, entity) in (0..).map(EntityId).zip(schema.entities()) {
            let is_product = product.is_some_and(|product| schema.is_a(entity_id, product));
            let parent = entity.parent.map_or("", |parent| schema.entity(parent).name);
            offers.add(
                id,
                Completion::new(entity.name, Kind::Entity, rank + u8::from(!is_product)).detail(parent),
            );
        }
        for named in schema.types().iter().filter(|_| types) {
            offers.add(id, Completion::new(named.name, Kind::Type, rank + 2));
        }
    }
    offers.finish(schemas.len()).collect()
}
