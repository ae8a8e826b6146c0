//! What both commands take from their environment.

use std::env;

use rulevm::{Error, Sources};

/// Names a folder to read the standard library's definitions from, in place of the embedded ones.
const STDLIB_VARIABLE: &str = "RULEVM_STDLIB";

pub fn own_library() -> Option<std::ffi::OsString> {
    env::var_os(STDLIB_VARIABLE).filter(|folder| !folder.is_empty())
}

/// No rules yet, with the standard library that the environment asks for.
pub fn sources() -> Result<Sources, Error> {
    let mut sources = Sources::new();
    if let Some(folder) = own_library() {
        sources.replace_library(folder)?;
    }
    Ok(sources)
}
