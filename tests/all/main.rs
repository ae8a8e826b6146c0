//! End-to-end, differential and snapshot tests, in one binary to save link time.

mod bundles;
mod catalogue;
mod causes;
mod command;
mod constraints;
mod diagnostics;
mod differential;
mod docs;
mod editing;
mod fixes;
mod fuzzing;
mod geometry;
mod ids;
#[cfg(feature = "jit")]
mod jit;
mod joins;
mod library;
mod notes;
mod optimiser;
mod ordinary_files;
mod programs;
mod released;
mod rulec;
mod runtime;
mod slips;
mod spreadsheets;
mod step;
mod words;
