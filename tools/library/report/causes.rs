//! Findings by cause, and the order in which a reader should take them up. A cause is an entry of the text and HTML
//! reports and a topic of BCF.

use rulevm_compiler::rule::{Mender, Severity, Stage};
use serde::Serialize;

use super::data::is_zero;
use super::wording::grouped;
use super::{Finding, ModelReport, RuleReport};

/// The findings of a rule that one change would mend.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// What is wrong and with what, such as `182 doors of 3 types must have a FireRating`.
    pub message: String,
    /// How many findings it has, listed or not.
    pub count: u64,
    /// How many of those the baseline holds.
    #[serde(skip_serializing_if = "is_zero")]
    pub known: u64,
    /// The types that most of its subjects have or belong to.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub types: Vec<TypeCount>,
    /// What tells it from the other causes of its rule. It stays the same from one export of a model to the next.
    #[serde(skip)]
    pub(crate) key: String,
    /// Whether the key is the text of a `cause` clause.
    #[serde(skip)]
    pub(crate) is_named: bool,
    /// Its first finding, if none is listed.
    #[serde(skip)]
    pub(crate) example: Option<Box<Finding>>,
    /// In a joint store, the member that it is about.
    #[serde(skip)]
    pub(crate) member: Option<usize>,
}

/// The subjects of a cause that have one type.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TypeCount {
    /// The type's `Name`.
    pub name: String,
    /// How many they are.
    pub count: u64,
}

/// The elements that a rule is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Share {
    /// How many it selected.
    pub selected: u64,
    /// How many of them were judged, and are neither the subject nor the site of a finding.
    pub passed: u64,
}

/// A cause with findings that no baseline holds.
pub(super) struct Group<'a> {
    pub cause: &'a Cause,
    pub count: u64,
    /// The listed ones, or else its example.
    pub findings: Vec<&'a Finding>,
    pub are_listed: bool,
}

impl Share {
    /// Rounded down, so that 100 means all.
    pub fn percent(self) -> u64 {
        (100 * self.passed).checked_div(self.selected).unwrap_or(100)
    }

    /// `170 of 182`
    pub(super) fn fraction(self) -> String {
        format!("{} of {}", grouped(self.passed), grouped(self.selected))
    }
}

impl Group<'_> {
    /// The cause's message, and how many of its findings are new if some are not.
    pub fn headline(&self) -> String {
        match self.cause.known {
            0 => self.cause.message.clone(),
            _ => format!("{} new of {}", grouped(self.count), self.cause.message),
        }
    }

    /// `Single 900 (120), Double (62)`, where the message names no type.
    pub fn types(&self) -> Option<String> {
        let types = self.cause.types.iter().map(|it| format!("{} ({})", it.name, grouped(it.count)));
        (self.cause.types.len() > 1).then(|| types.collect::<Vec<_>>().join(", "))
    }
}

impl RuleReport {
    /// Cuts the list of findings short, as [`Options::max_findings`](crate::Options) would have.
    pub fn list_only(&mut self, count: usize) {
        let mut rest = self.findings.split_off(count.min(self.findings.len()));
        rest.retain(|_| self.causes.len() <= crate::Limits::CAUSES_WITH_EXAMPLES);
        let mut is_shown = vec![false; self.causes.len()];
        self.findings.iter().for_each(|finding| is_shown[finding.cause] = true);
        for finding in rest {
            let cause = finding.cause;
            if !std::mem::replace(&mut is_shown[cause], true) {
                self.causes[cause].example = Some(Box::new(finding));
            }
        }
        self.findings.shrink_to_fit();
    }

    pub(super) fn groups(&self) -> Vec<Group<'_>> {
        let mut groups: Vec<_> = self
            .causes
            .iter()
            .map(|cause| Group {
                cause,
                count: cause.count - cause.known,
                findings: Vec::new(),
                are_listed: true,
            })
            .collect();
        for finding in &self.findings {
            groups.get_mut(finding.cause).into_iter().for_each(|group| group.findings.push(finding));
        }
        groups.retain(|group| group.count > 0);
        for group in groups.iter_mut().filter(|group| group.findings.is_empty()) {
            group.findings.extend(group.cause.example.as_deref());
            group.are_listed = false;
        }
        groups
    }

    /// The listed findings, and the examples of the causes that have none among them.
    pub(crate) fn shown_findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().chain(self.causes.iter().filter_map(|cause| cause.example.as_deref()))
    }

    /// Sorts what the reader can change before what only the exporter's maker can, then errors before warnings, and
    /// then a project's own requirements first.
    pub(super) fn rank(&self) -> impl Ord + Copy + use<> {
        let is_standard = self.stage != Stage::Ids && self.elements.is_none();
        (self.mender == Mender::Exporter, self.severity != Severity::Error, is_standard, self.mender)
    }
}

impl ModelReport {
    pub(super) fn ranked(&self) -> Vec<&RuleReport> {
        let mut rules = Vec::from_iter(&self.rules);
        rules.sort_by_key(|rule| rule.rank());
        rules
    }

    pub(super) fn shares(&self) -> impl Iterator<Item = (&RuleReport, Share)> {
        self.rules.iter().filter_map(|rule| Some((rule, rule.elements?)))
    }
}
