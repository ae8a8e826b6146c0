//! Collects diagnostics across schemas and table rows.
//!
//! Each piece of source is checked once per schema, so some faults only show at the end: an attribute is
//! unknown when no schema had it, and a comparison is impossible when it was so every time.

use std::collections::{BTreeMap, BTreeSet};

use super::codes;
use crate::diagnostic::Diagnostic;
use crate::schema::SchemaId;
use crate::source::Span;

/// A question about one place in the source, with the table row that it was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Question {
    pub span: Span,
    pub topic: Topic,
    pub row: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Topic {
    Exists,
    Possible,
    Used,
}

#[derive(Default)]
pub struct Reporter {
    certain: BTreeSet<Diagnostic>,
    doubts: BTreeMap<Question, Diagnostic>,
    cleared: crate::FastSet<Question>,
    /// Attributes that were read in a schema without them.
    pub gaps: Vec<(Question, String, SchemaId)>,
    /// What an editor wants to know of the types, if one has asked.
    pub observer: Option<super::observing::Observations>,
}

impl Reporter {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.certain.insert(diagnostic);
    }

    /// Whether a doubt raised now could still be reported, so that it is worth wording.
    pub fn is_open(&self, question: Question) -> bool {
        !self.cleared.contains(&question) && !self.doubts.contains_key(&question)
    }

    /// Reports the diagnostic unless the question is cleared, before or after.
    pub fn doubt(&mut self, question: Question, diagnostic: Diagnostic) {
        self.doubts.entry(question).or_insert(diagnostic);
    }

    pub fn clear(&mut self, question: Question) {
        self.cleared.insert(question);
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        let mut gaps: BTreeMap<(Span, &str), BTreeSet<&str>> = BTreeMap::new();
        for (question, attribute, schema) in self.gaps.iter().filter(|gap| self.cleared.contains(&gap.0)) {
            gaps.entry((question.span, attribute)).or_default().insert(schema.name());
        }
        for ((span, attribute), schemas) in gaps {
            let others = SchemaId::ALL.map(SchemaId::name).into_iter().filter(|name| !schemas.contains(name));
            let others = others.collect::<Vec<_>>().join(" | ");
            let schemas = Vec::from_iter(schemas).join(" and ");
            let message =
                format!("`{attribute}` does not exist here in {schemas}, where it is always absent");
            let help =
                format!("add the step `schema {others}`, or write `if schema is {others} then … else …`");
            self.certain.insert(Diagnostic::new(codes::PARTIAL_ATTRIBUTE, span, message).help(help));
        }
        let open = self.doubts.into_iter().filter(|(question, _)| !self.cleared.contains(question));
        let mut all: Vec<Diagnostic> = self.certain.into_iter().chain(open.map(|(_, doubt)| doubt)).collect();
        // An error can cut checking short, and what it hides then looks unused.
        let broken: BTreeSet<u32> = all.iter().filter(|d| d.is_error()).map(|d| d.span.file).collect();
        all.retain(|d| d.code != codes::UNUSED || !broken.contains(&d.span.file));
        // What a misspelt name stands for has no unit either.
        let unknown =
            [codes::UNKNOWN_NAME, codes::UNKNOWN_ATTRIBUTE, codes::UNKNOWN_FUNCTION, codes::UNKNOWN_FIELD];
        let misspelt: BTreeSet<u32> =
            all.iter().filter(|d| d.is_error() && unknown.contains(&d.code)).map(|d| d.span.file).collect();
        all.retain(|d| d.code != codes::UNIT_MISSING || !misspelt.contains(&d.span.file));
        all.sort();
        all.dedup_by(|a, b| (a.span, a.code) == (b.span, b.code));
        all
    }
}
