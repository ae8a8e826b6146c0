//! The standard library: the definitions that every rule sees, and the Rust bodies of its native functions.
//!
//! Each module gives the bodies for the `native fn` declarations of its namesake in `dsl/`.
//!
//! This crate is a part of `rulevm`, which pins its exact version. Its items are no promise and may change in
//! any release: programs use the `rulevm` crate.

mod curves;
mod declarations;
mod facts;
mod geometry;
mod graphs;
mod kernel;
mod likeness;
mod lists;
mod maths;
mod measures;
mod models;
mod numbering;
mod reflection;
pub mod shapes;
pub mod solids;
mod texts;
mod vectors;
mod walks;

use std::sync::LazyLock;

use rulevm_compiler::source::Source;
use rulevm_vm::Natives;

pub use facts::rows as fact_rows;
pub use likeness::like as fits_wildcard;
/// For build scripts, which would compile the JIT too if they named the VM's crate themselves.
pub use rulevm_vm::verify;

static FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

/// The library's definitions, to be compiled along with any rules.
pub fn sources() -> Vec<Source> {
    let source = |&(name, text): &(&str, &str)| Source::new(format!("stdlib/{name}"), text);
    FILES.iter().map(|file| Source { prelude: true, ..source(file) }).collect()
}

/// The definitions that the probes behind notes see as well. No rule pays for compiling them.
pub fn note_sources() -> Vec<Source> {
    let files = [
        ("comparisons", include_str!("../notes/comparisons.rule")),
        ("doubts", include_str!("../notes/doubts.rule")),
        ("measures", include_str!("../notes/measures.rule")),
        ("names", include_str!("../notes/names.rule")),
    ];
    files
        .map(|(name, text)| Source {
            prelude: true,
            ..Source::new(format!("stdlib/notes/{name}.rule"), text)
        })
        .into()
}

/// The bodies of the native functions that [`sources`] declares.
pub fn natives() -> &'static Natives {
    static NATIVES: LazyLock<Natives> = LazyLock::new(|| {
        let mut natives = Natives::default();
        curves::register(&mut natives);
        facts::register(&mut natives);
        geometry::register(&mut natives);
        graphs::register(&mut natives);
        likeness::register(&mut natives);
        lists::register(&mut natives);
        maths::register(&mut natives);
        measures::register(&mut natives);
        models::register(&mut natives);
        reflection::register(&mut natives);
        declarations::register(&mut natives);
        solids::register(&mut natives);
        texts::register(&mut natives);
        vectors::register(&mut natives);
        walks::register(&mut natives);
        natives
    });
    &NATIVES
}
