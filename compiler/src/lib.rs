//! The rule language: from source text to bytecode.

pub mod bytecode;
pub mod diagnostic;
pub mod plan;
pub mod rule;
pub mod schema;
pub mod source;
pub mod syntax;
