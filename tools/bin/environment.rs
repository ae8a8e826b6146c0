//! What both commands take from their environment.

use std::env;

use rulevm::{Error, Sources};

/// Names a folder to read the standard library's definitions from, in place of the embedded ones.
const STDLIB_VARIABLE: &str = "RULEVM_STDLIB";

/// No rules yet, with the standard library that the environment asks for.
pub fn sources() -> Result<Sources, Error> {
    let mut sources = Sources::new();
    if let Some(folder) = env::var_os(STDLIB_VARIABLE).filter(|folder| !folder.is_empty()) {
        sources.replace_library(folder)?;
    }
    Ok(sources)
}
