//! The targets' bodies, which `cargo test` shares.

#[path = "../tests/all/fuzzing/checks.rs"]
mod checks;
#[path = "../tests/all/fuzzing/targets.rs"]
mod targets;

pub use checks::*;
pub use targets::*;
