//! End-to-end, differential and snapshot tests, in one binary to save link time.
mod diagnostics;
mod rulec;
mod runtime;
