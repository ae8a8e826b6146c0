//! What is known about a rule and its checks apart from their logic.

use serde::{Deserialize, Serialize};

use crate::source::Span;

/// The stages of a run, in order. `Syntax` and `Schema` come from the reader, the others from rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Stage {
    Syntax,
    Header,
    Schema,
    Where,
    Rules,
    Ids,
}

impl Stage {
    pub const ALL: [Stage; 6] =
        [Stage::Syntax, Stage::Header, Stage::Schema, Stage::Where, Stage::Rules, Stage::Ids];

    pub fn name(self) -> &'static str {
        ["syntax", "header", "schema", "where", "rules", "ids"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Severity {
    Warning,
    Error,
}

impl Severity {
    /// The word that reports use.
    pub fn name(self) -> &'static str {
        ["warning", "error"][self as usize]
    }
}

/// When a rule runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Activation {
    On,
    /// When selected by its full code, or with all rules.
    Off,
    /// Only when selected by code and version.
    Superseded,
}

/// The models that a rule sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scope {
    Model,
    /// All those of a project.
    Together,
    /// One, and its earlier revision.
    Previous,
}

/// Who can mend what a rule finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Mender {
    /// Whoever edits the model in its authoring tool.
    Modeller,
    /// Whoever chooses the settings of the export.
    Settings,
    /// The maker of the program that wrote the file.
    Exporter,
}

impl Mender {
    pub(crate) const ALL: [Mender; 3] = [Mender::Modeller, Mender::Settings, Mender::Exporter];

    /// The word in a rule's heading, and in the JSON report.
    pub fn name(self) -> &'static str {
        ["modeller", "settings", "exporter"][self as usize]
    }

    /// Where a reader is to turn, such as `mend in the model`.
    pub fn advice(self) -> &'static str {
        ["mend in the model", "mend in the export settings", "for the exporter's maker"][self as usize]
    }
}

/// A rule's heading, which is the same for every schema.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RuleInfo {
    pub code: String,
    pub version: u32,
    /// The kind as written, such as `agreement`.
    pub kind: String,
    pub title: String,
    pub description: String,
    /// The rule's own `help`; scenarios may have theirs.
    pub help: Option<String>,
    pub stage: Stage,
    pub severity: Severity,
    pub activation: Activation,
    pub scope: Scope,
    pub mender: Mender,
    /// Whether any of its checks has a `fix`.
    pub has_fix: bool,
    /// Whether a run without failures counts as not applicable.
    pub quiet: bool,
    pub span: Span,
}

/// One `then` or `constraint`, for one schema and one row of its table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CheckInfo {
    /// The name of the nearest scenario, or else the rule's title. It is the default message.
    pub scenario: String,
    /// The step's place in the source, which all copies of it share.
    pub span: Span,
    pub outcome: String,
    pub constraint: Option<String>,
    pub help: Option<String>,
    /// Whether all its findings have the same message.
    pub has_one_message: bool,
    pub has_fix: bool,
}
