//! What the compiler says about rules, queries and IDS files, as plain data.

use std::fmt;

use rulevm_compiler::diagnostic::{self as compiler, render_each};
use rulevm_compiler::source::{Source, Span};
use serde::Serialize;

use crate::Severity;
use crate::report::serialize_severity;

/// An error or a warning at one place of a source. As text, it is shown with an excerpt.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Such as `E101`; a warning's starts with `W`.
    pub code: String,
    /// Whether it keeps the source from being used.
    #[serde(serialize_with = "serialize_severity")]
    pub severity: Severity,
    /// What is wrong, on one line.
    pub message: String,
    /// Where.
    pub place: Place,
    /// What to change.
    pub help: Option<String>,
    /// The changes that together follow the help, where it leaves no choice.
    pub edits: Vec<Edit>,
    /// All of it as text without colour, with an excerpt.
    pub rendered: String,
}

/// A stretch of a source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The name that the source was given, or its path.
    pub source: String,
    /// Where the stretch starts.
    pub start: Position,
    /// Just after its last character.
    pub end: Position,
}

/// A point between two characters of a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Position {
    /// The bytes of UTF-8 before it.
    pub offset: usize,
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
}

/// A change to a source that an editor can make.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Edit {
    /// What goes.
    pub place: Place,
    /// What comes in its place.
    pub replacement: String,
}

impl Diagnostic {
    pub(crate) fn all(found: &[compiler::Diagnostic], sources: &[Source]) -> Vec<Self> {
        let mut places = Places { sources, line_starts: vec![Vec::new(); sources.len()] };
        let rendered = render_each(found, sources, false);
        let convert = |(found, rendered): (&compiler::Diagnostic, String)| Self {
            code: found.code.to_string(),
            severity: if found.is_error() { Severity::Error } else { Severity::Warning },
            message: found.message.clone(),
            place: places.of(found.span),
            help: found.help.clone(),
            edits: (found.edits.iter())
                .map(|edit| Edit { place: places.of(edit.span), replacement: edit.replacement.clone() })
                .collect(),
            rendered,
        };
        found.iter().zip(rendered).map(convert).collect()
    }

    pub(crate) fn of_ids(problem: &rulevm_compiler::ids::Problem) -> Vec<Self> {
        Self::all(std::slice::from_ref(&problem.diagnostic), std::slice::from_ref(&problem.document))
    }

    /// For the warnings about one document.
    pub(crate) fn of_ids_warnings(problems: &[rulevm_compiler::ids::Problem]) -> Vec<Self> {
        let diagnostics: Vec<_> = problems.iter().map(|problem| problem.diagnostic.clone()).collect();
        problems
            .first()
            .map_or_else(Vec::new, |first| Self::all(&diagnostics, std::slice::from_ref(&first.document)))
    }

    pub(crate) fn joined(all: &[Self]) -> String {
        all.iter().map(|diagnostic| diagnostic.rendered.as_str()).collect()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.rendered.trim_end())
    }
}

struct Places<'a> {
    sources: &'a [Source],
    /// For each source, once it has had a diagnostic.
    line_starts: Vec<Vec<usize>>,
}

impl Places<'_> {
    fn of(&mut self, span: Span) -> Place {
        let file = span.file as usize;
        let Some(Source { name, text, .. }) = self.sources.get(file) else {
            let nowhere = Position { offset: 0, line: 1, column: 1 };
            return Place { source: String::new(), start: nowhere, end: nowhere };
        };
        let starts = &mut self.line_starts[file];
        if starts.is_empty() {
            starts.extend([0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)));
        }
        let [start, end] = [span.start, span.end].map(|offset| {
            let offset = text.floor_char_boundary(offset as usize);
            let line = starts.partition_point(|&start| start <= offset);
            Position { offset, line, column: text[starts[line - 1]..offset].chars().count() + 1 }
        });
        Place { source: name.clone(), start, end }
    }
}
