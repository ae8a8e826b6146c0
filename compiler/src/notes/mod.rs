//! Notes: reasons to doubt that a rule checks what its author meant.
//!
//! What the source alone shows is a [`Remark`]. What depends on the model is left to a [`Probe`]: a scenario,
//! written here as source, that repeats the rule's steps up to a place and calls a function of `stdlib/notes`
//! there. Probes are compiled and run apart from the rules, so they cannot change a verdict, and a rule's own
//! code is the same with and without them.

mod absence;
mod companions;
mod literals;
mod measures;
mod paths;
mod place;
mod reading;
mod silence;
mod spelling;
mod survey;

pub use companions::{Companions, Part};
pub use reading::quoted;

use self::place::Place;
use self::silence::Silence;
use self::survey::Survey;
use crate::rule::{RuleInfo, Stage};
use crate::schema::SchemaId;
use crate::source::{Source, Span};
use crate::syntax::{self, ast};

/// Stands between a doubt's key and its example in a probe's finding.
pub const SEPARATOR: char = '\u{1f}';

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Spelling,
    Entity,
    Kind,
    Absent,
    Path,
    Units,
    Empty,
    Pattern,
    Column,
    /// The probes themselves could not be run.
    Incomplete,
}

impl Kind {
    pub const ALL: [Kind; 10] = [
        Self::Spelling,
        Self::Entity,
        Self::Kind,
        Self::Absent,
        Self::Path,
        Self::Units,
        Self::Empty,
        Self::Pattern,
        Self::Column,
        Self::Incomplete,
    ];

    /// The word in reports and in `allow(…)`.
    pub fn name(self) -> &'static str {
        ["spelling", "entity", "kind", "absent", "path", "units", "empty", "pattern", "column", "incomplete"]
            [self as usize]
    }
}

/// A note that holds for every model.
#[derive(Clone, Debug, PartialEq)]
pub struct Remark {
    pub kind: Kind,
    pub span: Span,
    pub message: String,
    pub help: String,
    /// What to write in the place of the span, where the help leaves no choice.
    pub replacement: Option<String>,
}

/// A question to the model about one place in a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    pub kind: Kind,
    pub span: Span,
    /// A scenario with a finding for each doubt: its message, its help as expected, its key and example as observed.
    doubts: String,
    /// A scenario whose findings have the keys of the doubts that other rows refute as their messages.
    clears: Option<String>,
}

impl Probe {
    fn new(kind: Kind, span: Span, place: &Place, doubts: &str, clears: Option<&str>) -> Self {
        let doubts = format!(
            "given note: {doubts}\nthen false else note.message expected \"{{note.help}}\" observed \"{{note.key}}{SEPARATOR}{{note.example}}\""
        );
        let clears = clears.map(|keys| place.scenario(&format!("given note: {keys}\nthen false else note")));
        Probe { kind, span, doubts: place.scenario(&doubts), clears }
    }

    pub fn can_be_refuted(&self) -> bool {
        self.clears.is_some()
    }
}

/// What there is to say, and to ask, about one rule.
#[derive(Debug)]
pub struct Review {
    /// The rule's place in the sources.
    pub rule: Span,
    pub remarks: Vec<Remark>,
    pub probes: Vec<Probe>,
    /// Whether the rule wants to hear that its probes could not be run.
    pub reports_faults: bool,
}

/// Reviews the rules of the `rules` stage. Probes that depend on the schema are made only for a given one.
pub fn review(sources: &[Source], rules: &[RuleInfo], schema: Option<SchemaId>) -> Vec<Review> {
    let rules: Vec<_> =
        rules.iter().filter(|info| info.stage == Stage::Rules).map(|info| info.span).collect();
    review_at(sources, &rules, schema)
}

/// Adds a source that holds a query, from its second line on, as a rule, and reviews that.
pub fn review_query(sources: &mut Vec<Source>, expression: &str, schema: SchemaId) -> Vec<Review> {
    let text = format!("rule Query \"\" {{ let result =\n{expression}\nthen true }}");
    let rule = Span { file: sources.len() as u32, start: 0, end: text.len() as u32 };
    sources.push(Source::new("query", text));
    review_at(sources, &[rule], Some(schema))
}

/// Only the checker can tell, and it is asked only when a note depends on it.
fn rules_with_units(sources: &[Source], schema: Option<SchemaId>) -> Vec<Span> {
    crate::check::check(sources, &[schema.unwrap_or(SchemaId::Ifc4)], false).with_units
}

fn review_at(sources: &[Source], rules: &[Span], schema: Option<SchemaId>) -> Vec<Review> {
    let parse = |(file, source): (u32, &Source)| {
        if source.prelude || !source.is_code() {
            ast::File::default()
        } else {
            syntax::parse(file, &source.text).0
        }
    };
    let mut files: Vec<ast::File> = (0..).zip(sources).map(parse).collect();
    crate::inputs::apply(sources, &mut files);
    let with_units = std::cell::LazyCell::new(|| rules_with_units(sources, schema));
    let review = |rule: &Span| {
        let item = files.get(rule.file as usize)?.items.iter().find(|item| item.span == *rule)?;
        let has_units = || with_units.contains(rule);
        let survey = Survey::of(item, sources, &files, schema, &has_units);
        let silence = Silence::of(item.span, &sources[item.span.file as usize].text);
        let remarks =
            survey.remarks.into_iter().filter(|(step, it)| !silence.covers(it.kind, it.span, *step));
        let probes = survey.probes.into_iter().filter(|(step, it)| !silence.covers(it.kind, it.span, *step));
        Some(Review {
            rule: item.span,
            remarks: remarks.map(|(_, remark)| remark).chain(silence.slips.iter().cloned()).collect(),
            probes: probes.map(|(_, probe)| probe).collect(),
            reports_faults: !silence.covers(Kind::Incomplete, item.span, item.span),
        })
    };
    rules.iter().filter_map(review).collect()
}
