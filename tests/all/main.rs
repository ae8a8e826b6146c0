//! End-to-end, differential and snapshot tests, in one binary to save link time.

mod bundles;
mod command;
mod diagnostics;
mod differential;
mod fuzzing;
mod rulec;
mod runtime;
