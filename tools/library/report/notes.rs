//! A note: a reason to doubt that a rule checked what its author meant.

use std::fmt;

use rulevm_compiler::notes::Remark;
use rulevm_compiler::source::Source;
use serde::Serialize;

use super::wording::counted;

/// A reason to doubt that a rule checked what its author meant. It changes no verdict.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Note {
    /// Such as `spelling` or `units`: the word that silences it in `// allow(…)`.
    pub kind: &'static str,
    /// What looks wrong.
    pub message: String,
    /// What to write instead.
    pub help: String,
    /// The rule's file.
    pub file: String,
    /// The line in that file, from 1.
    pub line: u64,
    /// The column in characters, from 1.
    pub column: u64,
    /// The part of the rule that it is about, on one line and shortened.
    pub source: String,
    /// How many of the model's instances show it; 0 when it is about no instance.
    pub count: u64,
    /// The first few of them.
    pub examples: Vec<NoteExample>,
}

/// An instance that shows what a [`Note`] says.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NoteExample {
    /// Its STEP id.
    pub instance: u64,
    /// Its entity.
    pub entity: String,
    /// Its `Name`.
    pub name: Option<String>,
    /// The value that the rule met there, if that helps.
    pub value: Option<String>,
}

/// The characters of a rule or a name that a note quotes.
const QUOTED: usize = 120;

pub(crate) fn shortened(text: &str) -> String {
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    line.char_indices().nth(QUOTED).map_or_else(|| line.clone(), |(end, _)| format!("{}…", &line[..end]))
}

impl Note {
    /// A note about no instance.
    #[doc(hidden)]
    pub fn of(remark: &Remark, sources: &[Source]) -> Self {
        let source = sources.get(remark.span.file as usize);
        let before = source.and_then(|source| source.text.get(..remark.span.start as usize)).unwrap_or("");
        Note {
            kind: remark.kind.name(),
            message: remark.message.clone(),
            help: remark.help.clone(),
            file: source.map(|source| source.name.clone()).unwrap_or_default(),
            line: before.matches('\n').count() as u64 + 1,
            column: before.rsplit('\n').next().unwrap_or("").chars().count() as u64 + 1,
            source: shortened(remark.span.text(sources)),
            count: 0,
            examples: Vec::new(),
        }
    }

    /// `doors.rule:4:9`
    pub(super) fn place(&self) -> String {
        format!("{}:{}:{}", self.file, self.line, self.column)
    }

    /// What there is to say besides the place and the message, as labels and values.
    pub(super) fn details(&self) -> Vec<(&'static str, String)> {
        let examples: Vec<_> = self.examples.iter().map(NoteExample::to_string).collect();
        let lead = if self.count > examples.len() as u64 { ", such as" } else { ":" };
        let seen = (self.count > 0)
            .then(|| format!("{}{lead} {}", counted(self.count, "instance"), examples.join(", ")));
        let details =
            [("in", Some(self.source.clone())), ("seen on", seen), ("help", Some(self.help.clone()))];
        details.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
    }

    /// The note as lines of text, none of which can steer a terminal.
    #[doc(hidden)]
    pub fn paragraph(&self) -> String {
        let first = format!("{}: note ({}): {}", self.place(), self.kind, self.message);
        let rest = self.details().into_iter().map(|(label, value)| format!("  {label}: {value}"));
        [first]
            .into_iter()
            .chain(rest)
            .map(|line| super::printable(&line).into_owned())
            .collect::<Vec<_>>()
            .join("\n")
    }
}

impl fmt::Display for NoteExample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{} {}", self.instance, self.entity)?;
        self.name.iter().filter(|name| !name.is_empty()).try_for_each(|name| write!(f, " \"{name}\""))?;
        self.value.iter().try_for_each(|value| write!(f, " ({value})"))
    }
}
