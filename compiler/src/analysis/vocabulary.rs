//! The property and quantity sets that completion offers: the standard's, and those of an open model.

use serde::{Deserialize, Serialize};

use crate::schema::SchemaId;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Vocabulary {
    pub sets: Vec<KnownSet>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct KnownSet {
    pub name: String,
    /// That of the template. A set that was found in a model has none.
    pub schema: Option<SchemaId>,
    /// The entities that it is meant for, or was found on.
    pub entities: Vec<String>,
    pub properties: Vec<KnownProperty>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct KnownProperty {
    pub name: String,
    pub is_quantity: bool,
    /// Its type, and for a model's how often it is filled in.
    pub detail: String,
    /// The texts that it can have, or has.
    pub choices: Vec<String>,
}
