//! The plan that rules are checked into, optimised in and lowered from.

mod ir;

pub use ir::*;
