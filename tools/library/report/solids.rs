//! What a report says about bodies: where two meet, and which could not be built.

use std::fmt;

use serde::Serialize;

use super::RuleReport;
use super::wording::{counted, instance};

/// How many unchecked instances of a rule the formats for people name.
const NAMED: usize = 20;

/// Where the bodies of a finding's subject and site overlap, or come nearest. Lengths are in metres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contact {
    /// How far one reaches into the other, if they overlap.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<f64>,
    /// The least distance between them, if they do not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap: Option<f64>,
    /// In the overlap, or half way across the gap, along the project's axes.
    pub point: [f64; 3],
}

/// An instance that a rule could not judge.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Unchecked {
    /// The path of its model, where that is not the report's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    #[serde(skip)]
    pub(crate) member: Option<usize>,
    /// Its STEP id.
    pub instance: u64,
    /// Its entity.
    pub entity: String,
    /// Its `GlobalId`.
    pub global_id: Option<String>,
    /// Its `Name`.
    pub name: Option<String>,
    /// Its line in the file, from 1.
    pub line: u64,
    /// Why it could not be judged.
    pub reason: String,
}

impl Contact {
    /// To a micrometre, which hides the noise of arithmetic.
    pub(crate) fn of(contact: rulevm_stdlib::solids::Contact) -> Self {
        use rulevm_stdlib::solids::Contact::{Gap, Overlap};
        let rounded = |length: f64| (length * 1e6).round() / 1e6 + 0.0;
        let (depth, gap, point) = match contact {
            Overlap { depth, point } => (Some(rounded(depth)), None, point),
            Gap { width, point } => (None, Some(rounded(width)), point),
        };
        Self { depth, gap, point: point.map(rounded) }
    }
}

/// `overlap 50 mm deep at (3.975, 0.1, 1.5) m`
impl fmt::Display for Contact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let millimetres = |length: f64| (length * 1e4).round() / 10.0;
        match (self.depth.map(millimetres), self.gap.map(millimetres)) {
            (Some(0.0), _) => write!(f, "surfaces that cross or coincide")?,
            (Some(depth), _) => write!(f, "overlap {depth} mm deep")?,
            (None, Some(0.0) | None) => write!(f, "touching")?,
            (None, Some(gap)) => write!(f, "gap of {gap} mm")?,
        }
        let [x, y, z] = self.point.map(|at| (at * 1e3).round() / 1e3 + 0.0);
        write!(f, " at ({x}, {y}, {z}) m")
    }
}

/// `#12 IfcWall "North" (2O2Fr$t4X7Zf8NOew3FLOH), line 27: the reason`
impl fmt::Display for Unchecked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label =
            instance(self.instance, Some(&self.entity), self.name.as_deref(), self.global_id.as_deref());
        write!(f, "{label}, line {}: {}", self.line, self.reason)
    }
}

impl RuleReport {
    /// How many instances are unchecked, and a line for each of the first. It is empty when there are none.
    pub(crate) fn unchecked_lines(&self) -> Vec<String> {
        let count = self.unchecked.len();
        let heading =
            (count > 0).then(|| format!("{} could not be checked:", counted(count as u64, "instance")));
        let rest =
            (count > NAMED).then(|| format!("  and {} more, which the JSON report lists", count - NAMED));
        let named = self.unchecked.iter().take(NAMED).map(|unchecked| format!("  {unchecked}"));
        heading.into_iter().chain(named).chain(rest).collect()
    }

    pub(super) fn unchecked_paragraph(&self) -> Option<String> {
        (!self.unchecked.is_empty()).then(|| self.unchecked_lines().join("\n"))
    }

    /// Whether something went unjudged, and no error of the rule's own keeps the model from passing.
    pub(super) fn is_unfinished(&self) -> bool {
        let has_errors = self.severity == crate::Severity::Error && self.new_count() > 0;
        self.status == crate::RuleStatus::Error || !(self.unchecked.is_empty() || has_errors)
    }
}
