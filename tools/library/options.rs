//! What a check runs, and how.

use std::collections::BTreeMap;
use std::sync::Arc;

use rulevm_compiler::Passes;
use rulevm_compiler::rule::{Severity, Stage};
use rulevm_vm::{Engine, Fault, Limits, RunOptions};

/// Something that a user can set, and that a message may therefore point to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Setting {
    /// [`Limits::step_nesting`].
    NestingLimit,
    /// [`Limits::unpacked_bytes`].
    UnpackLimit,
    /// [`Limits::regex_bytes`].
    RegexLimit,
    /// [`Limits::call_depth`].
    CallDepthLimit,
    /// [`Limits::work`].
    WorkLimit,
    /// [`Limits::memory`].
    MemoryLimit,
    /// [`Options::max_findings`] at 0.
    AllFindings,
    /// The way to add an IDS file.
    Ids,
    /// The way to check the models of a project together.
    Together,
    /// The way to give a model's earlier revision.
    Previous,
}

/// What a check runs, and how. The default runs every rule that is on, and lists every finding.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The stages to run; all when empty.
    pub stages: Vec<Stage>,
    /// Codes, prefixes of codes, or `CODE@VERSION`; every rule when empty. A full code also turns on a rule that
    /// is off by default. A stage in which nothing is selected runs, whole, only if it is in `stages` or is `ids`.
    pub select: Vec<String>,
    /// Codes or prefixes to leave out.
    pub ignore: Vec<String>,
    /// Whether the rules that are off by default run too.
    pub all_rules: bool,
    /// Severities in place of the rules' own, by code or prefix. The longest match counts.
    pub severities: BTreeMap<String, Severity>,
    /// Values for the rules' [parameters](crate::Parameter), as a user would type them: `900 mm`. For a table the
    /// value is the name of a spreadsheet, with any `#worksheet` after it.
    pub parameters: BTreeMap<String, String>,
    /// The content of spreadsheets that `parameters` names. Any other name is the path of a file.
    pub spreadsheets: BTreeMap<String, Arc<[u8]>>,
    /// How many findings of each rule are listed; 0 for all.
    pub max_findings: usize,
    /// Whether the report says where the time went.
    pub timings: bool,
    /// What runs the rules. It never changes the report.
    pub engine: Engine,
    /// What a model or a rule may ask for.
    pub limits: Limits,
    /// What the bodies of a model may ask for.
    pub shape_limits: crate::ShapeLimits,
    /// Whether the report keeps the model's geometry, and how much of it. HTML and BCF need it for their pictures.
    pub scene: Option<crate::SceneLimits>,
    /// The optimiser's passes. They never change the report.
    pub passes: Passes,
    /// Codes or prefixes of the rules whose steps are counted.
    pub trace: Vec<String>,
    /// Whether findings get what a [`Baseline`](crate::Baseline) knows them by.
    pub fingerprints: bool,
    /// Roles for the models of a project, each with a wildcard for the name of a file or the end of its path. A
    /// model has the first role that fits.
    pub roles: Vec<(String, String)>,
    /// A way to end the check from another thread.
    pub stop: Option<crate::Stop>,
    /// What the front end calls the settings. A message points to a setting only if it has a name here.
    pub setting_names: BTreeMap<Setting, String>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            stages: Vec::new(),
            select: Vec::new(),
            ignore: Vec::new(),
            all_rules: false,
            severities: BTreeMap::new(),
            parameters: BTreeMap::new(),
            spreadsheets: BTreeMap::new(),
            max_findings: 0,
            timings: false,
            engine: Engine::default(),
            limits: Limits::default(),
            shape_limits: <_>::default(),
            scene: None,
            passes: Passes::ALL,
            trace: Vec::new(),
            fingerprints: false,
            roles: Vec::new(),
            stop: None,
            setting_names: BTreeMap::new(),
        }
    }
}

impl Options {
    pub(crate) fn list_limit(&self) -> usize {
        if self.max_findings == 0 { usize::MAX } else { self.max_findings }
    }

    /// The message of a limit that was passed, with the way to raise it.
    pub(crate) fn past_limit(&self, message: impl ToString, limit: Setting) -> String {
        let advice = self.setting_names.get(&limit).map(|name| format!("; {name} raises it"));
        message.to_string() + advice.as_deref().unwrap_or_default()
    }

    pub(crate) fn explain(&self, fault: &Fault) -> String {
        match fault {
            Fault::Work(_) => self.past_limit(fault, Setting::WorkLimit),
            Fault::Memory(_) => self.past_limit(fault, Setting::MemoryLimit),
            Fault::LargePattern(_) => self.past_limit(fault, Setting::RegexLimit),
            Fault::Depth(_) => self.past_limit(fault, Setting::CallDepthLimit),
            Fault::Failed(_) => fault.to_string(),
        }
    }

    pub(crate) fn for_engine(&self) -> RunOptions {
        RunOptions { engine: self.engine, max_findings: self.max_findings, limits: self.limits }
    }
}
