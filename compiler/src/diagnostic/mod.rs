//! Numbered errors and warnings about rule sources.

mod help;
mod render;
mod suggest;

use std::fmt;

pub use help::{Edit, Help};
pub use render::{render, render_each};
pub use suggest::suggest;

use crate::source::Span;

/// The number of a diagnostic: 1-99 syntax, 100-199 checker, 200-299 IDS, 300-399 code generation, 400-499
/// examples, and from 900 warnings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Code(pub u16);

impl Code {
    pub fn is_error(self) -> bool {
        self.0 < 900
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:03}", if self.is_error() { 'E' } else { 'W' }, self.0)
    }
}

/// A problem at one place. Diagnostics sort by place.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Diagnostic {
    pub span: Span,
    pub code: Code,
    pub message: String,
    /// What to change.
    pub help: Option<String>,
    /// The changes that together follow the help, where it leaves no choice.
    pub edits: Vec<Edit>,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self { span, code, message: message.into(), help: None, edits: Vec::new() }
    }

    #[must_use]
    pub fn help(mut self, help: impl Into<Help>) -> Self {
        let Help { text, replacement, opening } = help.into();
        let top = Span { start: 0, end: 0, ..self.span };
        self.edits.extend(opening.map(|replacement| Edit { span: top, replacement }));
        self.edits.extend(replacement.map(|replacement| Edit { span: self.span, replacement }));
        Self { help: text, ..self }
    }

    /// Adds a change at another place than the diagnostic's own.
    #[must_use]
    pub fn edit(mut self, span: Span, replacement: impl Into<String>) -> Self {
        self.edits.push(Edit { span, replacement: replacement.into() });
        self
    }

    pub fn is_error(&self) -> bool {
        self.code.is_error()
    }
}
