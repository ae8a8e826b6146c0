//! The rule language: from source text to bytecode.

pub mod diagnostic;
pub mod rule;
pub mod schema;
pub mod source;
