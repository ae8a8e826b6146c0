//! The three IFC schemas: entities, attributes, inverses, named types and the labels of their constraints.
//!
//! Entities are numbered in preorder of the inheritance tree, so an entity and its subtypes form one range.

mod declarations;
mod entity_set;
mod table;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::OnceLock;

use fxhash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use declarations::{
    AggregateKind, Attribute, AttributeId, Bounds, DataType, Declaration, Entity, EntityId, Inverse,
    NamedType, TypeId, TypeKind, UniqueRule,
};
pub use entity_set::EntitySet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum SchemaId {
    Ifc2x3,
    Ifc4,
    Ifc4x3,
}

impl SchemaId {
    pub const ALL: [SchemaId; 3] = [SchemaId::Ifc2x3, SchemaId::Ifc4, SchemaId::Ifc4x3];

    /// The name that rules and reports use.
    pub fn name(self) -> &'static str {
        ["IFC2X3", "IFC4", "IFC4X3"][self as usize]
    }

    /// The official identifier, as `FILE_SCHEMA` gives it.
    pub fn identifier(self) -> &'static str {
        ["IFC2X3", "IFC4", "IFC4X3_ADD2"][self as usize]
    }

    /// The schema with this name or official identifier, in any case.
    pub fn from_name(name: &str) -> Option<SchemaId> {
        SchemaId::ALL
            .into_iter()
            .find(|id| name.eq_ignore_ascii_case(id.name()) || name.eq_ignore_ascii_case(id.identifier()))
    }

    /// The schema's declarations, parsed on first use.
    pub fn schema(self) -> &'static Schema {
        static SCHEMAS: [OnceLock<Schema>; 3] = [const { OnceLock::new() }; 3];
        SCHEMAS[self as usize].get_or_init(|| table::parse(self, self.table()))
    }

    pub(crate) fn table(self) -> &'static str {
        static TABLES: [&str; 3] = [
            include_str!("../../schemas/ifc2x3.tsv"),
            include_str!("../../schemas/ifc4.tsv"),
            include_str!("../../schemas/ifc4x3.tsv"),
        ];
        TABLES[self as usize]
    }
}

impl fmt::Display for SchemaId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

pub struct Schema {
    id: SchemaId,
    entities: Vec<Entity>,
    attributes: Vec<Attribute>,
    types: Vec<NamedType>,
    global_rules: Vec<&'static str>,
    names: FxHashMap<AnyCase<'static>, Declaration>,
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Schema({})", self.id)
    }
}

impl Schema {
    pub fn id(&self) -> SchemaId {
        self.id
    }

    /// The entity or type of this name, in any case.
    pub fn find(&self, name: &str) -> Option<Declaration> {
        self.find_bytes(name.as_bytes())
    }

    pub fn find_bytes(&self, name: &[u8]) -> Option<Declaration> {
        let names: &FxHashMap<AnyCase<'_>, Declaration> = &self.names;
        names.get(&AnyCase(name)).copied()
    }

    /// The schema's own spelling of a name written in any case.
    pub fn spelling(&self, name: &str) -> Option<&'static str> {
        Some(self.name(self.find(name)?))
    }

    pub fn find_entity(&self, name: &str) -> Option<EntityId> {
        match self.find(name)? {
            Declaration::Entity(id) => Some(id),
            Declaration::Type(_) => None,
        }
    }

    /// The entity's own or inherited stored attribute of this name, in any case.
    pub fn find_attribute(&self, entity: EntityId, name: &str) -> Option<AttributeId> {
        let mut attributes = self.entity(entity).attributes.iter().copied();
        attributes.find(|&id| self.attribute(id).name.eq_ignore_ascii_case(name))
    }

    pub fn name(&self, declaration: Declaration) -> &'static str {
        match declaration {
            Declaration::Entity(id) => self.entity(id).name,
            Declaration::Type(id) => self.named_type(id).name,
        }
    }

    pub fn entities(&self) -> &[Entity] {
        &self.entities
    }

    #[inline]
    pub fn entity(&self, id: EntityId) -> &Entity {
        &self.entities[usize::from(id.0)]
    }

    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    #[inline]
    pub fn attribute(&self, id: AttributeId) -> &Attribute {
        &self.attributes[usize::from(id.0)]
    }

    pub fn types(&self) -> &[NamedType] {
        &self.types
    }

    #[inline]
    pub fn named_type(&self, id: TypeId) -> &NamedType {
        &self.types[usize::from(id.0)]
    }

    pub fn all_entities(&self) -> EntitySet {
        EntitySet::from_range(0..self.entities.len() as u16)
    }

    /// The entity and all its subtypes.
    pub fn subtypes(&self, id: EntityId) -> EntitySet {
        EntitySet::from_range(self.subtype_range(id))
    }

    #[inline]
    pub fn subtype_range(&self, id: EntityId) -> Range<u16> {
        id.0..self.entity(id).subtypes_end
    }

    /// Whether `entity` is `ancestor` or one of its subtypes.
    #[inline]
    pub fn is_a(&self, entity: EntityId, ancestor: EntityId) -> bool {
        self.subtype_range(ancestor).contains(&entity.0)
    }

    /// The entity, then its supertypes up to the root.
    pub fn ancestors(&self, id: EntityId) -> impl Iterator<Item = EntityId> {
        std::iter::successors(Some(id), |&id| self.entity(id).parent)
    }

    /// The type, then the one that it is defined as, and so on down.
    pub fn bases(&self, id: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(id), |&id| match self.named_type(id).kind {
            TypeKind::Defined(DataType::Named(Declaration::Type(base))) => Some(base),
            _ => None,
        })
    }

    /// Whether `id` is `base`, or is defined in terms of it as `IfcPositiveLengthMeasure` is of `IfcLengthMeasure`.
    pub fn is_based_on(&self, id: TypeId, base: TypeId) -> bool {
        self.bases(id).any(|other| other == base)
    }

    /// The entities, defined types and enumerations that a declaration stands for: itself, or for a SELECT its
    /// members with nested SELECTs flattened.
    pub fn alternatives(&self, declaration: Declaration) -> Vec<Declaration> {
        let (mut found, mut pending) = (Vec::new(), vec![declaration]);
        while let Some(next) = pending.pop() {
            if let Declaration::Type(id) = next
                && let TypeKind::Select(members) = &self.named_type(id).kind
            {
                pending.extend(members);
            } else {
                found.push(next);
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    pub fn global_rules(&self) -> &[&'static str] {
        &self.global_rules
    }
}

/// A name that compares and hashes without regard to ASCII case.
struct AnyCase<'a>(&'a [u8]);

impl PartialEq for AnyCase<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(other.0)
    }
}

impl Eq for AnyCase<'_> {}

impl Hash for AnyCase<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        const CASE_BITS: u64 = u64::from_ne_bytes([0x20; 8]);
        let (words, rest) = self.0.as_chunks::<8>();
        let last = rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        let folded = words.iter().fold(last | CASE_BITS, |hash, word| {
            (hash ^ (u64::from_le_bytes(*word) | CASE_BITS))
                .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                .rotate_left(29)
        });
        state.write_u64(folded);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_hold_every_entity() {
        assert_eq!(SchemaId::ALL.map(|id| id.schema().entities().len()), [653, 776, 876]);
    }

    #[test]
    fn attributes_are_inherited_first() {
        let schema = SchemaId::Ifc4.schema();
        let unit = schema.entity(schema.find_entity("IFCSIUNIT").unwrap());
        let names: Vec<_> = unit.attributes.iter().map(|&id| schema.attribute(id).name).collect();
        assert_eq!(names, ["Dimensions", "UnitType", "Prefix", "Name"]);
        assert_eq!(unit.derived, [unit.attributes[0]]);
    }

    #[test]
    fn subtype_ranges_agree_with_parents() {
        let schema = SchemaId::Ifc4x3.schema();
        let product = schema.find_entity("IfcProduct").unwrap();
        for id in (0..schema.entities().len() as u16).map(EntityId) {
            assert_eq!(schema.is_a(id, product), schema.ancestors(id).any(|ancestor| ancestor == product));
        }
    }
}
