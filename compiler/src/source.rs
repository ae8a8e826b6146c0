//! Source files, and places in them.

use serde::{Deserialize, Serialize};

/// The text of one `.rule` file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    /// The path shown in diagnostics.
    pub name: String,
    pub text: String,
    /// Whether its definitions are visible without `use`, as the standard library's are.
    pub prelude: bool,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), prelude: false }
    }

    /// The name by which `use` finds this file: its path without folders and extension.
    pub fn module(&self) -> &str {
        let file = self.name.rsplit(['/', '\\']).next().unwrap_or(&self.name);
        file.rsplit_once('.').map_or(file, |(stem, _)| stem)
    }
}

/// A byte range of one of the sources being compiled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    /// The source's position in the list given to the compiler.
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `other`.
    pub fn to(self, other: Span) -> Span {
        Span { end: other.end, ..self }
    }

    pub fn text(self, sources: &[Source]) -> &str {
        let range = self.start as usize..self.end as usize;
        sources.get(self.file as usize).and_then(|source| source.text.get(range)).unwrap_or("")
    }
}
