//! Tests rules on the example models kept beside them. `rulec test` and `cargo test` share this code.
//!
//! `NAME.examples` holds the cases for `NAME.rule`, and `snapshots/NAME.snap` their findings. Nothing here
//! writes a file.

mod block;
mod case;
mod codes;
mod coverage;
mod draft;
mod format;
mod mutate;
mod parallel;
pub mod snapshot;
mod step;
mod suite;

pub use crate::project::{Project, RuleFile};
pub use crate::rule_files::read_sources;
pub(crate) use case::faults;
pub use mutate::Mutation;
pub use parallel::map_in_parallel;
pub(crate) use step::header_fields;
pub use suite::{Effect, Outcome, Problems, Suite};
