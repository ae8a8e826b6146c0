//! What a schema declares, as plain data.

use serde::{Deserialize, Serialize};

/// An entity's position in the preorder of the inheritance tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct EntityId(pub u16);

/// One declaration of a stored attribute, shared by the subtypes that inherit it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct AttributeId(pub u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TypeId(pub u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Declaration {
    Entity(EntityId),
    Type(TypeId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum DataType {
    Boolean,
    Logical,
    Integer,
    Real,
    Number,
    /// At most `width` characters, or exactly that many if `fixed`.
    String {
        width: Option<u32>,
        fixed: bool,
    },
    /// At most `width` bits.
    Binary {
        width: Option<u32>,
    },
    Named(Declaration),
    /// `bounds` count elements, for an array too. `unique` holds for every set.
    Aggregate {
        element: Box<DataType>,
        kind: AggregateKind,
        bounds: Bounds,
        unique: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AggregateKind {
    List,
    Set,
    Bag,
    Array,
}

/// How many elements an aggregate or an inverse may have, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub min: u32,
    pub max: Option<u32>,
}

impl Bounds {
    #[inline]
    pub fn contains(self, count: usize) -> bool {
        count >= self.min as usize && self.max.is_none_or(|max| count <= max as usize)
    }
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Defined(DataType),
    /// The values, in upper case.
    Enumeration(Vec<&'static str>),
    Select(Vec<Declaration>),
}

#[derive(Clone, Debug)]
pub struct NamedType {
    pub name: &'static str,
    pub kind: TypeKind,
    /// The labels of its WHERE rules.
    pub labels: Vec<&'static str>,
}

#[derive(Clone, Debug)]
pub struct Entity {
    pub name: &'static str,
    pub parent: Option<EntityId>,
    pub is_abstract: bool,
    /// The stored attributes in the order of a record, inherited ones first.
    pub attributes: Vec<AttributeId>,
    /// Those of `attributes` that this entity or a supertype derives. A record has `*` for them.
    pub derived: Vec<AttributeId>,
    /// The names of the attributes that the entity itself derives, stored in a supertype or not.
    pub derives: Vec<&'static str>,
    /// Its own inverses.
    pub inverses: Vec<Inverse>,
    /// Its own UNIQUE rules.
    pub unique: Vec<UniqueRule>,
    /// The labels of its own WHERE rules.
    pub labels: Vec<&'static str>,
    pub(super) subtypes_end: u16,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: &'static str,
    pub owner: EntityId,
    /// Its index among the arguments of a record.
    pub position: u16,
    pub data_type: DataType,
    pub optional: bool,
}

/// The instances of `from` whose `attribute` refers to an instance.
#[derive(Clone, Debug)]
pub struct Inverse {
    pub name: &'static str,
    pub from: EntityId,
    pub attribute: AttributeId,
    pub is_list: bool,
    /// Exactly one, unless it is a list.
    pub bounds: Bounds,
}

/// No two instances of an entity may agree in all of `attributes`.
#[derive(Clone, Debug)]
pub struct UniqueRule {
    pub label: &'static str,
    pub attributes: Vec<AttributeId>,
}
