//! The plan that rules are checked into, optimised in and lowered from.

mod bodies;
pub(crate) mod build;
mod ir;
mod kinds;
pub(crate) mod names;
mod print;
mod walk;

pub use bodies::BODY_READERS;
pub(crate) use bodies::BodyReads;
pub use ir::*;
