//! What fixing a model gives: the new file, and an account of what was done.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use rulevm_compiler::rule::Severity;
use serde::Serialize;

use super::survey::{Part, Survey};
use super::{FixOptions, Refusals, Safety};
use crate::report::{counted, grouped, printable};
use crate::rules::Selected;

/// A model after [`Rules::fix`](crate::Rules::fix).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fixed {
    /// The model's text in STEP format, unpacked.
    pub bytes: Vec<u8>,
    /// The rules that had findings, or could not be evaluated.
    pub rules: Vec<FixedRule>,
    /// The fixes that were not applied.
    pub left_out: Vec<LeftOut>,
    /// The records that differ, if [`FixOptions::lists_changes`] was set.
    pub changes: Vec<Change>,
    /// The ZIP archive that the model came in.
    pub(super) archive: Option<Vec<u8>>,
}

/// The findings of one rule, before and after.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FixedRule {
    /// Such as `IFC106`.
    pub code: String,
    /// The rule's one-line title.
    pub title: String,
    /// How much a finding weighs.
    #[serde(serialize_with = "crate::report::serialize_severity")]
    pub severity: Severity,
    /// How many findings the input has.
    pub found: u64,
    /// How many the result has.
    pub remaining: u64,
    /// How many of those have an unsafe fix that was not asked for.
    pub unsafe_fixes: u64,
    /// Whether it could be evaluated in full on the result.
    pub is_complete: bool,
}

/// The fixes of one rule that were not applied for one reason.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// The rule's code.
    pub code: String,
    /// Why.
    pub reason: String,
    /// How many they are.
    pub count: u64,
    /// The id of the first one's subject.
    pub instance: Option<u64>,
}

/// A record that was changed, removed or added.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// Its id; none for a value in the header.
    pub instance: Option<u64>,
    /// The rules whose fixes did it.
    pub codes: Vec<String>,
    /// Its text in the input, unless it is new.
    pub before: Option<String>,
    /// Its text in the result, unless it is gone.
    pub after: Option<String>,
}

/// The changes of all rounds, with one entry for each record.
#[derive(Default)]
pub(super) struct Changes {
    all: Vec<Change>,
    positions: HashMap<u64, usize>,
}

impl Changes {
    pub fn add(&mut self, round: Vec<Change>) {
        for change in round {
            match change.instance.and_then(|id| self.positions.get(&id)).map(|&at| &mut self.all[at]) {
                Some(known) => {
                    known.after = change.after;
                    known.codes.retain(|code| !change.codes.contains(code));
                    known.codes.extend(change.codes);
                }
                None => {
                    self.positions.extend(change.instance.map(|id| (id, self.all.len())));
                    self.all.push(change);
                }
            }
        }
    }

    pub fn finish(mut self) -> Vec<Change> {
        self.all.retain(|change| change.before != change.after);
        self.all
    }
}

pub(super) fn rules(
    selected: &[Selected],
    found: &[u64],
    survey: &Survey,
    fixing: FixOptions,
) -> Vec<FixedRule> {
    let mut unsafe_fixes = vec![0; selected.len()];
    for proposal in survey.proposals.iter().filter(|it| it.safety == Safety::Unsafe && !fixing.is_unsafe) {
        unsafe_fixes[proposal.place.rule] += 1;
    }
    let remaining = survey.counts();
    let rule = |(at, rule): (usize, &Selected)| FixedRule {
        code: rule.entry.code().to_owned(),
        title: rule.entry.title().to_owned(),
        severity: rule.severity,
        found: found[at],
        remaining: remaining[at],
        unsafe_fixes: unsafe_fixes[at],
        is_complete: !survey.tallies[at].contains_key(&Part::Unchecked),
    };
    selected.iter().enumerate().map(rule).filter(|rule| rule.found > 0 || !rule.is_complete).collect()
}

pub(super) fn left_out(selected: &[Selected], survey: &Survey, refusals: &Refusals) -> Vec<LeftOut> {
    let mut all = BTreeMap::new();
    for (&at, reason) in refusals {
        let place = survey.proposals[at].place;
        let code = selected[place.rule].entry.code();
        let new = || LeftOut {
            code: code.to_owned(),
            reason: reason.to_string(),
            count: 0,
            instance: place.subject,
        };
        all.entry((place.rule, reason)).or_insert_with(new).count += 1;
    }
    all.into_values().collect()
}

impl Fixed {
    /// Writes the model as a file of this name should hold it: packed if that ends with `zip` or `.gz`. An archive
    /// keeps the other members of the one that the model came in.
    pub fn write_as(&self, name: &str, out: &mut dyn Write) -> io::Result<()> {
        crate::input::write_packed(name, &self.bytes, self.archive.as_deref(), out)
    }

    /// Writes each record that differs, before and after.
    pub fn write_changes(&self, out: &mut dyn Write) -> io::Result<()> {
        for change in &self.changes {
            let place = change.instance.map_or_else(|| "header".to_owned(), |id| format!("#{id}"));
            writeln!(out, "@@ {place} {} @@", printable(&change.codes.join(", ")))?;
            for (sign, record) in [('-', &change.before), ('+', &change.after)] {
                record
                    .iter()
                    .flat_map(|text| text.lines())
                    .try_for_each(|line| writeln!(out, "{sign}{}", printable(line)))?;
            }
        }
        Ok(())
    }

    /// Writes a row for each rule, and why fixes were left out.
    pub fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let width = self.rules.iter().map(|rule| rule.code.chars().count()).max().unwrap_or(0);
        if !self.rules.is_empty() {
            writeln!(out, "    fixed  remaining  rule")?;
        }
        for rule in &self.rules {
            let (fixed, remaining) =
                (grouped(rule.found.saturating_sub(rule.remaining)), grouped(rule.remaining));
            let remark = match rule.unsafe_fixes {
                _ if !rule.is_complete => " (could not be evaluated in full)".to_owned(),
                0 => String::new(),
                count => format!(" ({} with an unsafe fix)", grouped(count)),
            };
            let (code, title) = (printable(&rule.code), printable(&rule.title));
            writeln!(out, "{fixed:>9}  {remaining:>9}  {code:<width$}  {title}{remark}")?;
        }
        for LeftOut { code, reason, count, instance } in &self.left_out {
            let first = instance.map(|id| format!("{} #{id}", if *count == 1 { "," } else { ", first" }));
            let line = format!(
                "left out: {} of {code}{}: {reason}",
                counted(*count, "finding"),
                first.unwrap_or_default()
            );
            writeln!(out, "{}", printable(&line))?;
        }
        Ok(())
    }

    /// How many findings are gone.
    pub fn fixed(&self) -> u64 {
        self.rules.iter().map(|rule| rule.found.saturating_sub(rule.remaining)).sum()
    }

    /// How many findings of a severity the result has.
    pub fn remaining(&self, severity: Severity) -> u64 {
        self.rules.iter().filter(|rule| rule.severity == severity).map(|rule| rule.remaining).sum()
    }

    /// `12 findings fixed; 2 errors and 1 warning remain`
    pub fn tally(&self) -> String {
        let [errors, warnings] =
            [Severity::Error, Severity::Warning].map(|it| counted(self.remaining(it), it.name()));
        format!("{} fixed; {errors} and {warnings} remain", counted(self.fixed(), "finding"))
    }
}
