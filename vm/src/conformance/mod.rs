//! The `syntax` and `schema` stages: whether a file conforms to ISO 10303-21 and to its schema.

mod check;
mod faults;

pub use check::Check;
pub use faults::{Fault, Faults};
