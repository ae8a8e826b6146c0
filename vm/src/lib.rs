//! Reads models and runs compiled rules on them.

mod value;

pub use value::{Row, Symbol, Value};
