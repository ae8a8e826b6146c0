//! What the analysis answers with, as plain data. Ranges are bytes of the file that was asked about.

use std::ops::Range;

use serde::Serialize;

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Attribute,
    Choice,
    Entity,
    Field,
    File,
    Function,
    Keyword,
    Local,
    Property,
    Rule,
    Scenario,
    Table,
    Type,
    Unit,
    Value,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Completion {
    pub label: String,
    pub kind: Kind,
    /// One line of plain text, such as a type.
    pub detail: String,
    /// In Markdown.
    pub doc: String,
    /// What to write before the caret, and after it.
    pub insert: [String; 2],
    /// The lower, the likelier.
    pub rank: u8,
}

impl Completion {
    pub fn new(label: impl Into<String>, kind: Kind, rank: u8) -> Self {
        let label = label.into();
        let insert = [label.clone(), String::new()];
        Self { label, kind, detail: String::new(), doc: String::new(), insert, rank }
    }

    #[must_use]
    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    #[must_use]
    pub fn doc(self, doc: impl Into<String>) -> Self {
        Self { doc: doc.into(), ..self }
    }

    #[must_use]
    pub fn inserting(self, before: impl Into<String>, after: &str) -> Self {
        Self { insert: [before.into(), after.to_owned()], ..self }
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Completions {
    /// What a chosen one replaces. It lies within one line.
    pub range: Range<usize>,
    /// By rank and label. The editor narrows them by what has been typed.
    pub items: Vec<Completion>,
}

impl Completions {
    /// Of several with one label and kind, the first counts.
    pub fn new(range: Range<usize>, mut items: Vec<Completion>) -> Self {
        let mut seen = std::collections::HashSet::new();
        items.retain(|item| seen.insert((item.label.clone(), item.kind as u8)));
        items.sort_by(|a, b| (a.rank, &a.label).cmp(&(b.rank, &b.label)));
        Self { range, items }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Hover {
    pub range: Range<usize>,
    /// A declaration, as a rule would write it.
    pub code: String,
    /// In Markdown.
    pub doc: String,
}

/// An entry of a file's outline.
#[derive(Clone, Debug, PartialEq)]
pub struct Symbol {
    pub name: String,
    pub detail: String,
    pub kind: Kind,
    pub range: Range<usize>,
    /// The part of the range that names it.
    pub name_range: Range<usize>,
    pub children: Vec<Symbol>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Signature {
    pub label: String,
    pub doc: String,
    /// Bytes of the label.
    pub parameters: Vec<Range<usize>>,
}

impl Signature {
    pub fn new(name: &str, parameters: impl IntoIterator<Item = String>, result: &str, doc: &str) -> Self {
        let (mut label, mut ranges) = (format!("{name}("), Vec::new());
        for parameter in parameters {
            label += if ranges.is_empty() { "" } else { ", " };
            ranges.push(label.len()..label.len() + parameter.len());
            label += &parameter;
        }
        label += if result.is_empty() { ")" } else { ") -> " };
        Self { label: label + result, doc: doc.to_owned(), parameters: ranges }
    }
}

/// The call around a position.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SignatureHelp {
    pub signatures: Vec<Signature>,
    /// The first that has room for the argument.
    pub active: usize,
    pub argument: usize,
}
