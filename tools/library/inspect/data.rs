//! What a model offers to a rule's author, as plain data. Serialised, it is the output of `inspect` in JSON.

use serde::Serialize;

/// What there is to check in a model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Inventory {
    /// The path or name under which the model was read.
    pub path: String,
    /// `IFC2X3`, `IFC4` or `IFC4X3`.
    pub schema: &'static str,
    /// The program that wrote the file, as its header says.
    pub exporter: Option<String>,
    /// The project's units.
    pub units: Vec<UnitInUse>,
    /// From the lowest to the highest.
    pub storeys: Vec<StoreyInUse>,
    /// The entities that have objects, by name.
    pub entities: Vec<EntityInUse>,
}

/// One of the project's units.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UnitInUse {
    /// Such as `length`.
    pub kind: String,
    /// Such as `millimetre`. A derived unit has none.
    pub name: Option<String>,
    /// Its size in SI units.
    pub size: Option<f64>,
}

/// A storey.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StoreyInUse {
    /// Its STEP id.
    pub instance: u64,
    /// Its `Name`.
    pub name: Option<String>,
    /// Its `Elevation`, in metres.
    pub elevation: Option<f64>,
    /// How many elements and spaces are on it.
    pub objects: u64,
}

/// The objects of one entity and kind.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EntityInUse {
    /// Such as `IfcFlowTerminal`.
    pub entity: &'static str,
    /// What `kind_of` gives, such as `IfcLightFixture`.
    pub kind: String,
    /// How many there are.
    pub count: u64,
    /// Their names, types, materials and classifications, and then their properties and quantities by set.
    pub fields: Vec<FieldInUse>,
}

/// Something that a rule can read from the objects of an entity.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FieldInUse {
    /// The property or quantity set, if it is in one.
    pub set: Option<String>,
    /// Its name.
    pub name: String,
    /// The expression that reads it, such as `.property("Pset_DoorCommon", "FireRating")`.
    pub expression: String,
    /// The types that its values have, such as `IfcLabel` or `IfcQuantityArea`.
    pub types: Vec<String>,
    /// How many of the objects have it, themselves or through their type.
    pub present: u64,
    /// For how many it is `filled_in`.
    pub filled: u64,
    /// How many different values it has.
    pub distinct: u64,
    /// The commonest of them. Quantities are in SI units, and properties in the model's.
    pub values: Vec<CommonValue>,
}

/// A value, and how many objects have it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CommonValue {
    /// As a message would show it.
    pub value: String,
    /// How many objects have it.
    pub count: u64,
}
