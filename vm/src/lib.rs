//! Reads models and runs compiled rules on them.

mod conformance;
mod step;
mod store;
mod value;

pub use conformance::{Check, Fault, Faults};
pub use step::ReadError;
pub use store::{Excerpt, Header, Input, Model, Position, SchemaMatch};
pub use value::{Row, Symbol, Value};
