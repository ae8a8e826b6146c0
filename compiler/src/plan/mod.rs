//! The plan that rules are checked into, optimised in and lowered from.

pub(crate) mod build;
mod ir;
mod kinds;
pub(crate) mod names;
mod print;
mod walk;

pub use ir::*;
