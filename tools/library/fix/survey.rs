//! Checks a model for fixing: what every rule finds where, and the fixes that come with the findings.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rulevm_vm::conformance::{Check, Kind, Mend};
use rulevm_vm::{Datum, Model, RuleOutcome};

use super::Safety;
use crate::check::jobs::{self, RuleResult};
use crate::check::solids::Bodies;
use crate::rules::{Origin, Selected};
use crate::{Options, Rules};

/// What identifies a finding from one version of a file to the next. Fixes change no id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Place {
    /// The position among the selected rules.
    pub rule: usize,
    pub check: u32,
    pub subject: Option<u64>,
    pub site: Option<u64>,
}

pub(super) enum Action {
    Edits(Arc<Datum>),
    /// With the check that has found the fault.
    Respell(Check, Range<usize>, String),
    NewGlobalId,
}

pub(super) struct Proposal {
    pub place: Place,
    pub safety: Safety,
    pub action: Action,
}

/// A part of a rule. The texts of causes play no part, since a fix elsewhere may change them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Check(Option<u32>),
    Reader(Kind),
    /// What could not be judged.
    Unchecked,
}

#[derive(Default)]
pub(super) struct Tally {
    pub count: u64,
    /// Ids, in order.
    pub subjects: Vec<u64>,
}

#[derive(Default)]
pub(super) struct Survey {
    /// For each selected rule.
    pub tallies: Vec<BTreeMap<Part, Tally>>,
    /// Every finding of the rules in the rule language that have fixes.
    pub places: Vec<Place>,
    pub proposals: Vec<Proposal>,
}

impl Survey {
    /// Only the first `asked_for` rules propose fixes.
    pub fn new(
        rules: &Rules,
        model: &Model,
        selected: &[Selected],
        asked_for: usize,
        options: &Options,
    ) -> Survey {
        let options = Options { max_findings: 1, ..options.clone() };
        let (builds, bodies) =
            (jobs::build(rules, model.schema_id(), selected, &options), Bodies::new(&options));
        let results =
            jobs::run(&builds, model, selected, &bodies.natives, &options, rulevm_vm::run_for_fixes).results;
        let mut survey =
            Survey { tallies: selected.iter().map(|_| BTreeMap::new()).collect(), ..Survey::default() };
        for (position, (rule, result)) in selected.iter().zip(results).enumerate() {
            let has_fix = position < asked_for && rule.entry.has_fix();
            match (rule.entry.origin, result) {
                (Origin::Reader(check), _) => survey.add_faults(model, position, check, has_fix),
                (_, RuleResult::Ran(_, outcome)) => survey.add_outcome(model, position, outcome, has_fix),
                (_, RuleResult::Unavailable(_)) => survey.add(position, Part::Unchecked, 1, []),
                (_, RuleResult::NoCode) => {}
            }
        }
        for tally in survey.tallies.iter_mut().flat_map(BTreeMap::values_mut) {
            tally.subjects.sort_unstable();
        }
        survey
    }

    fn add(&mut self, rule: usize, part: Part, count: u64, subjects: impl IntoIterator<Item = u64>) {
        if count > 0 {
            let tally = self.tallies[rule].entry(part).or_default();
            tally.count += count;
            tally.subjects.extend(subjects);
        }
    }

    fn add_faults(&mut self, model: &Model, rule: usize, check: Check, has_fix: bool) {
        for cause in model.faults().causes(check) {
            self.add(rule, Part::Reader(cause.first.kind), cause.count, cause.instances.iter().copied());
        }
        for fault in model.faults().listed(check).iter().filter(|_| has_fix) {
            let Some(mend) = &fault.mend else { continue };
            let action = match mend {
                Mend::Respell { length, text } => {
                    Action::Respell(check, fault.offset..fault.offset + length, text.clone())
                }
                Mend::NewGlobalId => Action::NewGlobalId,
            };
            let place = Place { rule, subject: fault.instance, ..Place::default() };
            self.proposals.push(Proposal { place, safety: Safety::of_mend(mend), action });
        }
    }

    fn add_outcome(&mut self, model: &Model, rule: usize, outcome: RuleOutcome, has_fix: bool) {
        let unchecked = outcome.unchecked.len() as u64 + u64::from(outcome.fault.is_some());
        self.add(rule, Part::Unchecked, unchecked, outcome.unchecked.iter().map(|it| model.id(it.row)));
        for cause in &outcome.causes {
            self.add(
                rule,
                Part::Check(cause.check),
                cause.count,
                cause.subjects.iter().map(|&row| model.id(row)),
            );
        }
        for finding in outcome.findings.into_iter().filter(|_| has_fix) {
            let [subject, site] = [finding.subject, finding.site].map(|row| row.map(|row| model.id(row)));
            let place = Place { rule, check: finding.check, subject, site };
            self.places.push(place);
            if let Some(edits) = finding.fix
                && let Some(safety) = Safety::of_edits(&edits)
            {
                self.proposals.push(Proposal { place, safety, action: Action::Edits(edits) });
            }
        }
    }

    /// The findings of each rule.
    pub fn counts(&self) -> Vec<u64> {
        let count = |tallies: &BTreeMap<Part, Tally>| {
            tallies.iter().filter(|(part, _)| **part != Part::Unchecked).map(|(_, tally)| tally.count).sum()
        };
        self.tallies.iter().map(count).collect()
    }
}
