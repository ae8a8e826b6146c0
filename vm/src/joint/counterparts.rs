//! What stands for a model's entities, attributes and types in a schema that may be a later one.

use std::ops::Range;

use rulevm_compiler::schema::{AttributeId, Declaration, EntityId, Schema, TypeId};

use crate::{Model, Row};

/// Entities that a later schema has under another name. Any other that it lacks counts as its nearest supertype.
const RENAMED_ENTITIES: [(&str, &str); 5] = [
    ("IfcBuildingElement", "IfcBuiltElement"),
    ("IfcBuildingElementType", "IfcBuiltElementType"),
    ("IfcDoorStyle", "IfcDoorType"),
    ("IfcWindowStyle", "IfcWindowType"),
    ("IfcElectricDistributionPoint", "IfcElectricDistributionBoard"),
];

/// Attributes that keep their meaning under another name, where the entity has none of the old one.
const RENAMED_ATTRIBUTES: [(&str, &str); 11] = [
    ("BarRole", "PredefinedType"),
    ("Description", "Specification"),
    ("DocumentId", "Identification"),
    ("Id", "Identification"),
    ("ItemReference", "Identification"),
    ("Location", "Specification"),
    ("NumberOfRiser", "NumberOfRisers"),
    ("RelatedSpace", "RelatingSpace"),
    ("ShapeType", "PredefinedType"),
    ("InteriorOrExteriorSpace", "PredefinedType"),
    ("TaskId", "Identification"),
];

/// The instances of one entity of the model.
pub(super) struct Group {
    pub rows: Range<Row>,
    pub entity: EntityId,
    counterpart: EntityId,
    /// Each attribute that has a counterpart, and that.
    pub attributes: Vec<(AttributeId, AttributeId)>,
}

pub(super) struct Counterparts {
    /// Sorted by their counterparts.
    pub groups: Vec<Group>,
    pub types: Vec<Option<TypeId>>,
}

impl Counterparts {
    pub fn new(model: &Model, joint: &Schema) -> Self {
        let own = model.schema();
        let group = |id: u16| {
            let (entity, rows) =
                (EntityId(id), Some(model.rows(id..id + 1)).filter(|rows| !rows.is_empty())?);
            let counterpart = own.ancestors(entity).find_map(|ancestor| {
                by_name(own.entity(ancestor).name, &RENAMED_ENTITIES, |name| joint.find_entity(name))
            })?;
            let pair = |&attribute: &AttributeId| {
                let find = |name: &str| joint.find_attribute(counterpart, name);
                Some((attribute, by_name(own.attribute(attribute).name, &RENAMED_ATTRIBUTES, find)?))
            };
            let attributes = own.entity(entity).attributes.iter().filter_map(pair).collect();
            Some(Group { rows, entity, counterpart, attributes })
        };
        let mut groups: Vec<_> = (0..own.entities().len() as u16).filter_map(group).collect();
        groups.sort_by_key(|group| group.counterpart);
        let named = |id: TypeId| match joint.find(own.named_type(id).name)? {
            Declaration::Type(counterpart) => Some(counterpart),
            Declaration::Entity(_) => None,
        };
        let types = (0..own.types().len() as u16).map(|id| own.bases(TypeId(id)).find_map(named));
        Self { groups, types: types.collect() }
    }

    /// The rows that count as exactly this entity of the joint schema.
    pub fn rows_as(&self, entity: usize) -> impl Iterator<Item = Row> {
        let first = self.groups.partition_point(|group| usize::from(group.counterpart.0) < entity);
        let groups =
            self.groups[first..].iter().take_while(move |it| usize::from(it.counterpart.0) == entity);
        groups.flat_map(|group| group.rows.clone())
    }
}

fn by_name<T>(name: &str, renamed: &[(&str, &str)], find: impl Fn(&str) -> Option<T>) -> Option<T> {
    find(name).or_else(|| find(renamed.iter().find(|(old, _)| *old == name)?.1))
}
