//! Reads models and runs compiled rules on them.
//!
//! This crate is a part of `rulevm`, which pins its exact version. Its items are no promise and may change in
//! any release: programs use the `rulevm` crate.

mod clock;
pub mod conformance;
mod context;
mod engine;
mod fault;
mod heap;
mod interpreter;
#[cfg(feature = "jit")]
mod jit;
mod joint;
mod limits;
mod link;
mod machine;
mod natives;
mod pile;
mod recursion;
mod run;
mod shared;
mod step;
mod store;
mod value;
mod verify;
mod walk;

pub use clock::Stopwatch;
pub use context::{Context, Stop, Unchecked};
pub use engine::Engine;
pub use fault::Fault;
#[cfg(feature = "jit")]
pub use jit::clif;
pub use joint::{Georeference, Member, Scale};
pub use limits::Limits;
pub use natives::Natives;
pub use run::{
    Cause, Datum, Finding, Job, Outcome, RuleOutcome, RunOptions, Share, evaluate, evaluate_partly, run,
    run_for_fixes,
};
pub use step::{ReadError, ReadOptions, Record, mentions, quoted};
pub use store::memory::with_capacity as large_array;
pub use store::{Excerpt, Header, Input, Model, Position, SchemaMatch};
pub use value::{Row, Symbol, Value};
pub use verify::{VerifyError, verify};
pub use walk::{Block, Walk};
