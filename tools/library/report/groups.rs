//! Findings in groups, in the order in which a reader should take them up. A group is an entry of the HTML report and
//! a topic of BCF.

use std::collections::BTreeMap;

use rulevm_compiler::rule::{Severity, Stage};

use super::{Finding, RuleReport};

pub(super) struct Group<'a> {
    /// What tells it from the other groups of its rule. It stays the same from one export of a model to the next.
    pub key: String,
    /// What it says beyond its rule's title, if anything.
    pub message: String,
    /// How many findings it has, listed or not, if that is known.
    pub count: Option<u64>,
    /// The listed ones.
    pub findings: Vec<&'a Finding>,
}

impl RuleReport {
    /// A group for each scenario or constraint that failed.
    pub(super) fn groups(&self) -> Vec<Group<'_>> {
        let mut checks: BTreeMap<&str, Vec<&Finding>> = BTreeMap::new();
        for finding in &self.findings {
            checks.entry(finding.constraint.as_ref().unwrap_or(&finding.scenario)).or_default().push(finding);
        }
        let group = |(check, findings): (&str, Vec<_>)| Group {
            key: check.to_owned(),
            message: if check == self.title { String::new() } else { check.to_owned() },
            // How the findings that are not listed divide among the checks is not known.
            count: (self.unlisted() == 0).then_some(findings.len() as u64),
            findings,
        };
        checks.into_iter().map(group).collect()
    }

    /// Sorts what the reader can change in the model before what only an exporter can, and errors before warnings.
    pub(super) fn rank(&self) -> impl Ord + Copy + use<> {
        let is_exporters = matches!(self.stage, Stage::Syntax | Stage::Header | Stage::Schema | Stage::Where);
        (is_exporters, self.severity != Severity::Error, self.stage != Stage::Ids)
    }
}
