//! What to change, in words and where possible as an edit.

use super::suggest;
use crate::source::Span;

/// A change to a source that an editor can make.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edit {
    pub span: Span,
    pub replacement: String,
}

/// The advice of a diagnostic, which may be none.
#[derive(Clone, Debug, Default)]
pub struct Help {
    pub(super) text: Option<String>,
    /// What to write in the place of the diagnostic's span.
    pub(super) replacement: Option<String>,
    /// What to write at the top of its file.
    pub(super) opening: Option<String>,
}

impl Help {
    /// Advice that comes down to writing `replacement` where the diagnostic points.
    pub fn replace(text: impl Into<String>, replacement: impl Into<String>) -> Self {
        Self { text: Some(text.into()), replacement: Some(replacement.into()), opening: None }
    }

    /// "write …"
    pub fn write(replacement: &str) -> Self {
        Self::replace(format!("write `{replacement}`"), replacement)
    }

    /// Advice to `use` another file.
    pub fn import(module: &str) -> Self {
        Self {
            opening: Some(format!("use {module}\n\n")),
            ..format!("add `use {module}` to this file").into()
        }
    }

    /// "did you mean …?"
    pub fn meant(word: &str) -> Self {
        Self::replace(format!("did you mean `{word}`?"), word)
    }

    /// [`Help::meant`] for the candidate closest to `word`, if one is close.
    pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        suggest(word, candidates).map(Self::meant).unwrap_or_default()
    }

    #[must_use]
    pub fn or_else<H: Into<Help>>(self, other: impl FnOnce() -> H) -> Self {
        if self.text.is_some() { self } else { other().into() }
    }

    /// For a span that holds more than the word, such as its quotes.
    #[must_use]
    pub fn written_as(self, write: impl FnOnce(String) -> String) -> Self {
        Self { replacement: self.replacement.map(write), ..self }
    }
}

impl From<Option<String>> for Help {
    fn from(text: Option<String>) -> Self {
        Self { text, ..Self::default() }
    }
}

impl From<String> for Help {
    fn from(text: String) -> Self {
        Some(text).into()
    }
}

impl From<&str> for Help {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}
