//! Reads ISO 10303-21 into a model.

mod error;
pub(crate) mod workers;

pub use error::ReadError;
