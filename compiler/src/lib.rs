//! The rule language: from source text to bytecode.
//!
//! This crate is a part of `rulevm`, which pins its exact version. Its items are no promise and may change in
//! any release: programs use the `rulevm` crate.

mod advice;
pub mod alphabet;
pub mod analysis;
mod bundle;
pub mod bytecode;
pub mod check;
mod compile;
pub mod diagnostic;
pub mod encoding;
pub mod ids;
pub mod inputs;
mod lower;
pub mod notes;
mod passes;
pub mod plan;
pub mod rule;
pub mod schema;
pub mod source;
pub mod syntax;
pub mod units;
pub mod wording;

pub use bundle::{Bundle, BundleError};
pub use compile::{Compiled, CompiledQuery, Form, Options, compile, compile_query, emit, open_bundle};
pub use passes::{Pass, Passes};

/// For keys that the compiler makes itself. This is the one place that names the hasher.
pub(crate) type FastMap<K, V> = fxhash::FxHashMap<K, V>;
pub(crate) type FastSet<K> = fxhash::FxHashSet<K>;
