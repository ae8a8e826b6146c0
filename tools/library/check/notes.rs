//! Runs the probes of the selected rules on a model, and turns what they find into notes.
//!
//! Probes run after the rules and with a heap and budgets of their own. Those that could refute a doubt run only
//! for a rule that has drawn one.

use std::collections::{BTreeMap, BTreeSet};

use rulevm_compiler::notes::{Companions, Kind, Part, Remark, Review, SEPARATOR, review_query};
use rulevm_compiler::rule::Stage;
use rulevm_compiler::source::{Source, Span};
use rulevm_vm::{Job, Model, Natives, Row, RunOptions};

use crate::report::{Note, NoteExample, RuleReport, shortened};
use crate::rules::{Origin, Reviewed, Selected};
use crate::{Options, Rules};

const EXAMPLES: usize = 3;
/// A table of a thousand rows can draw a note for each.
const MOST_PER_RULE: usize = 20;

/// One finding of a probe.
struct Sighting {
    probe: usize,
    row: Option<Row>,
    message: String,
    help: String,
    key: String,
    example: String,
}

type Sightings = Result<Vec<Sighting>, String>;

impl Rules {
    /// Gives the users' own rules their notes. One that could not be evaluated has said enough.
    pub(super) fn add_notes(
        &self,
        selected: &[Selected],
        reports: &mut [RuleReport],
        model: &Model,
        natives: &Natives,
        options: &Options,
    ) {
        for (position, unit) in self.units.iter().enumerate() {
            let Some((reviews, bundle)) = unit.reviews() else { continue };
            let own = selected.iter().zip(reports.iter_mut()).filter(|(rule, report)| {
                rule.entry.origin == Origin::Unit(position)
                    && report.stage == Stage::Rules
                    && report.error.is_none()
            });
            let (rules, reports): (Vec<Span>, Vec<_>) =
                own.map(|(rule, report)| (rule.entry.info.span, report)).unzip();
            if !rules.is_empty() {
                let settings = self.settings(position, options);
                let sources = [bundle.sources(), &settings].concat();
                let found = notes(
                    &reviews.of(bundle, settings, model.schema_id()),
                    &sources,
                    &rules,
                    model,
                    natives,
                    options,
                );
                reports.into_iter().zip(found).for_each(|(report, notes)| report.notes = notes);
            }
        }
    }
}

/// The notes of a query that sees the standard library and these definitions.
pub(crate) fn query_notes(
    expression: &str,
    definitions: &[Source],
    model: &Model,
    natives: &Natives,
    options: &Options,
) -> Vec<Note> {
    let mut sources = Vec::new();
    let reviews = review_query(&mut sources, expression, model.schema_id());
    let rules: Vec<_> = reviews.iter().map(|review| review.rule).collect();
    let reviewed = Reviewed::new(reviews, &sources, definitions, model.schema_id());
    let found = notes(&reviewed, &sources, &rules, model, natives, options).into_iter().flatten();
    found.map(|note| Note { line: note.line.saturating_sub(1).max(1), ..note }).collect()
}

/// The notes of each of the rules at these places in the sources.
fn notes(
    reviewed: &Reviewed,
    sources: &[Source],
    rules: &[Span],
    model: &Model,
    natives: &Natives,
    options: &Options,
) -> Vec<Vec<Note>> {
    let position = |rule: &Span| reviewed.reviews.iter().position(|review| review.rule == *rule);
    let wanted: Vec<usize> =
        rules.iter().filter_map(position).filter(|&at| !reviewed.reviews[at].probes.is_empty()).collect();
    let mut doubts = BTreeMap::new();
    match &reviewed.companions {
        None => {}
        Some(Err(reason)) => doubts.extend(wanted.iter().map(|&review| (review, Err(reason.clone())))),
        Some(Ok(companions)) => {
            doubts = run(companions, Part::Doubts, &wanted, model, natives, options);
            let is_open = |(&review, seen): (&usize, &Sightings)| {
                let probes = &reviewed.reviews[review].probes;
                seen.iter().flatten().any(|doubt| probes[doubt.probe].can_be_refuted()).then_some(review)
            };
            let open: Vec<usize> = doubts.iter().filter_map(is_open).collect();
            for (review, clears) in run(companions, Part::Clears, &open, model, natives, options) {
                doubts.entry(review).and_modify(|seen| refute(seen, clears));
            }
        }
    }
    let mut of_rule =
        |review: usize| describe(&reviewed.reviews[review], doubts.remove(&review), sources, model);
    rules.iter().map(|rule| position(rule).map(&mut of_rule).unwrap_or_default()).collect()
}

fn run(
    companions: &Companions,
    part: Part,
    reviews: &[usize],
    model: &Model,
    natives: &Natives,
    options: &Options,
) -> BTreeMap<usize, Sightings> {
    let Ok(Some(program)) = companions.bundle.program(model.schema_id(), Stage::Rules) else {
        return BTreeMap::new();
    };
    let companion = |&review: &usize| {
        let code = part.code(review);
        let position =
            program.rules.iter().position(|rule| companions.bundle.rules()[rule.rule as usize].code == code);
        Some((review, position?))
    };
    let (reviews, rules): (Vec<usize>, Vec<usize>) = reviews.iter().filter_map(companion).unzip();
    if rules.is_empty() {
        return BTreeMap::new();
    }
    let (job, engine) =
        (Job { program, rules: rules.clone() }, RunOptions { max_findings: 0, ..options.for_engine() });
    let outcomes = rulevm_vm::run(model, &[job], natives, &engine).jobs.into_iter().flatten();
    let sightings = outcomes.zip(rules).map(|(outcome, rule)| {
        if let Some(fault) = outcome.fault {
            return Err(options.explain(&fault));
        }
        let checks = program.rules[rule].checks.iter();
        let probes: Vec<_> = checks.map(|check| companions.probe_of(check.span)).collect();
        let sighting = |finding: rulevm_vm::Finding| {
            let (key, example) =
                finding.observed.as_deref().and_then(|both| both.split_once(SEPARATOR)).unwrap_or_default();
            Some(Sighting {
                probe: probes[finding.check as usize]?,
                row: finding.site,
                key: key.to_owned(),
                example: example.to_owned(),
                message: finding.message?,
                help: finding.expected.unwrap_or_default(),
            })
        };
        Ok(outcome.findings.into_iter().filter_map(sighting).collect())
    });
    reviews.into_iter().zip(sightings).collect()
}

fn refute(doubts: &mut Sightings, clears: Sightings) {
    match (&mut *doubts, clears) {
        (Ok(doubts), Ok(clears)) => {
            let cleared: BTreeSet<_> = clears.iter().map(|clear| (clear.probe, &clear.message)).collect();
            doubts.retain(|doubt| !cleared.contains(&(doubt.probe, &doubt.key)));
        }
        (_, Err(reason)) => *doubts = Err(reason),
        (Err(_), _) => {}
    }
}

fn describe(review: &Review, doubts: Option<Sightings>, sources: &[Source], model: &Model) -> Vec<Note> {
    let mut notes: Vec<_> = review.remarks.iter().map(|remark| Note::of(remark, sources)).collect();
    match doubts {
        Some(Ok(doubts)) => notes.extend(gather(review, &doubts, sources, model)),
        Some(Err(reason)) if review.reports_faults => {
            let remark = Remark {
                replacement: None,
                kind: Kind::Incomplete,
                span: Span { end: review.rule.start + "rule".len() as u32, ..review.rule },
                message: format!("The search for slips in this rule stopped early: {reason}"),
                help: "The verdict stands. Raise the limit, or silence this with `// allow(incomplete)`."
                    .to_owned(),
            };
            notes.push(Note::of(&remark, sources));
        }
        _ => {}
    }
    notes.sort_by(|a, b| (&a.file, a.line, a.column).cmp(&(&b.file, b.line, b.column)));
    notes.truncate(MOST_PER_RULE);
    notes
}

/// One note for each place, kind and key. Where two probes ask about the same, the earlier one knows more.
fn gather(review: &Review, doubts: &[Sighting], sources: &[Source], model: &Model) -> Vec<Note> {
    let mut groups: BTreeMap<_, Vec<&Sighting>> = BTreeMap::new();
    for doubt in doubts {
        let probe = &review.probes[doubt.probe];
        groups.entry((probe.span, probe.kind, &doubt.key)).or_default().push(doubt);
    }
    let note = |((span, kind, _), mut seen): ((Span, Kind, &String), Vec<&Sighting>)| {
        let first = *seen.iter().min_by_key(|doubt| doubt.probe)?;
        let mut counted = BTreeSet::new();
        seen.retain(|doubt| doubt.probe == first.probe && doubt.row.is_some_and(|row| counted.insert(row)));
        let example = |doubt: &&Sighting| {
            let row = doubt.row?;
            Some(NoteExample {
                instance: model.id(row),
                entity: model.schema().entity(model.entity(row)).name.to_owned(),
                name: model.text_named(row, "Name").map(shortened),
                value: (!doubt.example.is_empty()).then(|| shortened(&doubt.example)),
            })
        };
        let remark = Remark {
            kind,
            span,
            message: first.message.clone(),
            help: first.help.clone(),
            replacement: None,
        };
        let examples = seen.iter().take(EXAMPLES).filter_map(example).collect();
        Some(Note { count: seen.len() as u64, examples, ..Note::of(&remark, sources) })
    };
    groups.into_iter().take(MOST_PER_RULE).filter_map(note).collect()
}
