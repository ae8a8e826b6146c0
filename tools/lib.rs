//! Checks IFC models against rules.
