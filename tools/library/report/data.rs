//! What a run found, as plain data. Serialised, these types are the JSON report.

use rulevm_compiler::rule::{Mender, Severity, Stage};
use rulevm_compiler::source::Span;
use serde::{Serialize, Serializer};

/// The results for one model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModelReport {
    /// The path or name under which the model was read.
    pub path: String,
    /// The schema that the model was checked against: `IFC2X3`, `IFC4` or `IFC4X3`.
    pub schema: Option<String>,
    /// The verdict on the whole model.
    pub status: ModelStatus,
    /// Why the model could not be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Remarks on how the model was read, such as a schema that stood in for the declared one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// How the findings compare with a baseline, when one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Comparison>,
    /// Where the time went, when asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timings: Option<Timings>,
    /// One entry for each rule that ran, by stage.
    pub rules: Vec<RuleReport>,
    /// When the model was exported, as its header says. BCF dates its topics with it.
    #[serde(skip)]
    pub(crate) time_stamp: Option<String>,
    /// The model's geometry if it was asked for, and that of an earlier revision.
    #[serde(skip)]
    pub(crate) scenes: Vec<crate::scene::Scene>,
    /// Why `auto` left the JIT out. It is no part of the report, which is the same for every engine.
    #[serde(skip)]
    pub jit_unavailable: Option<String>,
}

/// The verdict on a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ModelStatus {
    /// Every rule was evaluated and none with the severity `error` failed.
    Valid,
    /// A rule with the severity `error` failed.
    Invalid,
    /// No rule with the severity `error` failed, but some rule could not be evaluated.
    Incomplete,
    /// The file could not be opened, or is no IFC model.
    Unreadable,
}

/// The result of one rule on one model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RuleReport {
    /// Such as `DOOR1`.
    pub code: String,
    /// The version of the rule.
    pub version: u32,
    /// The rule's one-line title.
    pub title: String,
    /// The stage in which it ran.
    #[serde(serialize_with = "serialize_stage")]
    pub stage: Stage,
    /// How much a finding weighs, after any override.
    #[serde(serialize_with = "serialize_severity")]
    pub severity: Severity,
    /// Who can mend what it finds.
    #[serde(serialize_with = "serialize_mender")]
    pub mender: Mender,
    /// The verdict.
    pub status: RuleStatus,
    /// Why the rule could not be evaluated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// How many findings there are, listed or not.
    pub count: u64,
    /// How many of those the baseline holds. They are not listed.
    #[serde(skip_serializing_if = "is_zero")]
    pub known: u64,
    /// How many of the elements that a project's rule is about pass it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub elements: Option<super::Share>,
    /// What the rule cost, when asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timing: Option<RuleTiming>,
    /// How often each step was passed, when the rule was traced.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub trace: Vec<TraceStep>,
    /// Reasons to doubt that it checked what its author meant.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<super::Note>,
    /// The instances that it could not judge, by id. With any, it is never a pass.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unchecked: Vec<super::Unchecked>,
    /// All its findings in groups, the largest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub causes: Vec<super::Cause>,
    /// The first findings, by subject, site and place in the rule.
    pub findings: Vec<Finding>,
    /// On a joint store, `elements` for each member.
    #[serde(skip)]
    pub(crate) shares: Vec<super::Share>,
    #[serde(skip)]
    pub(crate) description: String,
    /// The versions that stand beside this one as superseded, newest first. A baseline may know it by one of them.
    #[serde(skip)]
    pub(crate) replaced_versions: Vec<u32>,
    /// What the front end calls the setting that lists every finding.
    #[serde(skip)]
    pub(crate) lists_all: Option<String>,
}

/// The verdict of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum RuleStatus {
    /// A check was reached and none failed.
    Pass,
    /// A check failed.
    Fail,
    /// The model has nothing that the rule is about.
    #[serde(rename = "na")]
    NotApplicable,
    /// The rule could not be evaluated.
    Error,
}

/// One failed check.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The path of the subject's model where that is not the report's, as for what an earlier revision had.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    /// The subject's STEP id, or none for a finding about the whole model.
    pub instance: Option<u64>,
    /// The subject's entity.
    pub entity: Option<String>,
    /// The subject's `GlobalId`.
    pub global_id: Option<String>,
    /// The subject's `Name`.
    pub name: Option<String>,
    /// The subject's line in the file, from 1.
    pub line: Option<u64>,
    /// The column of a syntax fault, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<u64>,
    /// The file's text at the site, shortened.
    pub excerpt: Option<String>,
    /// The instance at which the check failed.
    pub site: Option<Site>,
    /// Where the subject and the site meet, when the rule is about bodies and they are two products.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contact: Option<super::Contact>,
    /// The nearest product that uses the subject, when the subject is no product itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub product: Option<Product>,
    /// The name of the storey that the subject, or its product, is on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub storey: Option<String>,
    /// The name of the type of the subject, or of its product.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub type_name: Option<String>,
    /// Its position in the rule's causes.
    pub cause: usize,
    /// buildingSMART's code for the kind of fault, such as `E00020`.
    pub outcome: String,
    /// The schema's label of a violated constraint, or the header field.
    pub constraint: Option<String>,
    /// What is wrong.
    pub message: String,
    /// What the rule asks for.
    pub expected: Option<String>,
    /// What the model has.
    pub observed: Option<String>,
    /// What to change.
    pub help: Option<String>,
    /// The kind of fix that there is for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fix: Option<crate::Safety>,
    /// The value of its check's `fix`.
    #[serde(skip)]
    pub(crate) edits: Option<std::sync::Arc<rulevm_vm::Datum>>,
    /// The name of the scenario that failed.
    #[serde(skip)]
    pub scenario: String,
    /// The failed step among the sources of the rule's bundle.
    #[serde(skip)]
    pub(crate) step: Option<Span>,
    /// `expected` and `observed` as the first release worded them, where that differs.
    #[serde(skip)]
    pub(crate) released: Option<Box<[Option<String>; 2]>>,
    /// Whether a viewer can select the subject.
    #[serde(skip)]
    pub(crate) is_product: bool,
    /// In a joint store, the member that it is about.
    #[serde(skip)]
    pub(crate) member: Option<usize>,
    #[serde(skip)]
    pub(crate) fingerprint: Option<Fingerprint>,
}

/// What identifies a finding across exports, whatever the instances are numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fingerprint {
    /// The check and the things that it is about.
    pub key: u64,
    /// The wording and the surroundings, which tell findings with the same key apart.
    pub detail: u64,
}

/// The instance at which a check failed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Site {
    /// The path of its model, where that is not the report's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    #[serde(skip)]
    pub(crate) member: Option<usize>,
    /// Its STEP id.
    pub instance: u64,
    /// Its entity.
    pub entity: String,
    /// Its line in the file, from 1.
    pub line: u64,
    /// Its `GlobalId`, when it is a product other than the subject.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub global_id: Option<String>,
    /// The `Name` of such a product.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
}

/// An element, space or other product that a viewer can select.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Product {
    /// Its STEP id.
    pub instance: u64,
    /// Its entity.
    pub entity: String,
    /// Its `GlobalId`.
    pub global_id: Option<String>,
    /// Its `Name`.
    pub name: Option<String>,
}

/// The findings of a model against those of its baseline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// Found now, and not in the baseline.
    pub new: u64,
    /// Found now, and in the baseline.
    pub known: u64,
    /// In the baseline, and no longer found by a rule that ran.
    pub fixed: u64,
}

/// The seconds that each phase of checking a model took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Timings {
    /// Parsing the file into the store, with the syntax and schema checks.
    pub read: f64,
    /// Decoding and verifying bytecode, and binding it to the model.
    pub link: f64,
    /// Compiling rules from source, and bytecode to machine code.
    pub compile: f64,
    /// Evaluating rules.
    pub run: f64,
    /// Finding the lines, excerpts and products of the listed findings.
    pub report: f64,
}

/// What one rule cost.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RuleTiming {
    /// Summed over threads, without generating code.
    pub seconds: f64,
    /// The instances that it scanned.
    pub rows: u64,
    /// `jit` if generated code ran any part of it, otherwise `vm`.
    pub engine: &'static str,
    /// Whether it calls a function that is written in Rust.
    pub native_calls: bool,
}

/// One step of a traced rule.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TraceStep {
    /// Its line in the rule's file.
    pub line: u64,
    /// Its source text.
    pub step: String,
    /// How many rows came through it.
    pub rows: u64,
}

impl ModelReport {
    /// Every listed finding, with its rule.
    pub fn findings(&self) -> impl Iterator<Item = (&RuleReport, &Finding)> {
        self.rules.iter().flat_map(|rule| rule.findings.iter().map(move |finding| (rule, finding)))
    }

    /// How many findings of a severity there are, listed or not, apart from those that a baseline holds.
    pub fn count(&self, severity: Severity) -> u64 {
        self.rules.iter().filter(|rule| rule.severity == severity).map(RuleReport::new_count).sum()
    }

    /// Whether the model was read and every selected rule was evaluated.
    pub fn is_complete(&self) -> bool {
        self.status != ModelStatus::Unreadable && !self.rules.iter().any(RuleReport::is_unfinished)
    }

    /// The report on a model that a front end could not get hold of.
    pub fn unreadable(path: &str, reason: impl ToString) -> Self {
        let error = Some(reason.to_string());
        Self { status: ModelStatus::Unreadable, error, ..Self::new(path, None, Vec::new()) }
    }

    /// Brings the status up to date with the rules.
    pub(crate) fn judge(&mut self) {
        if self.status != ModelStatus::Unreadable {
            self.status = Self::status_of(&self.rules);
        }
    }

    fn status_of(rules: &[RuleReport]) -> ModelStatus {
        if rules.iter().any(|rule| rule.severity == Severity::Error && rule.count > 0) {
            ModelStatus::Invalid
        } else if rules.iter().any(RuleReport::is_unfinished) {
            ModelStatus::Incomplete
        } else {
            ModelStatus::Valid
        }
    }

    pub(crate) fn new(path: &str, schema: Option<&str>, rules: Vec<RuleReport>) -> Self {
        let status = Self::status_of(&rules);
        Self {
            path: path.to_owned(),
            schema: schema.map(str::to_owned),
            status,
            error: None,
            notes: Vec::new(),
            baseline: None,
            timings: None,
            rules,
            time_stamp: None,
            scenes: Vec::new(),
            jit_unavailable: None,
        }
    }
}

impl RuleReport {
    pub(crate) fn new_count(&self) -> u64 {
        self.count - self.known
    }

    /// How many findings the cap on the list has left out.
    pub(crate) fn unlisted(&self) -> u64 {
        self.new_count().saturating_sub(self.findings.len() as u64)
    }
}

impl ModelStatus {
    /// The word that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Valid => "valid",
            Self::Invalid => "invalid",
            Self::Incomplete => "incomplete",
            Self::Unreadable => "unreadable",
        }
    }
}

impl RuleStatus {
    /// The word that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::NotApplicable => "na",
            Self::Error => "error",
        }
    }
}

fn serialize_stage<S: Serializer>(stage: &Stage, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(stage.name())
}

pub(crate) fn serialize_severity<S: Serializer>(
    severity: &Severity,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(severity.name())
}

fn serialize_mender<S: Serializer>(mender: &Mender, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(mender.name())
}

pub(super) fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl Finding {
    /// `expected` and `observed` in the words that stored baselines and snapshots have.
    pub(crate) fn as_released(&self) -> [Option<&String>; 2] {
        self.released
            .as_deref()
            .map_or([&self.expected, &self.observed], <[_; 2]>::each_ref)
            .map(Option::as_ref)
    }
}
