//! Checks IFC models against rules.

pub mod input;
