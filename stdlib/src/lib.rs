//! The standard library: shared definitions, native functions and fact tables.
