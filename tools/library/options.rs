//! What a check runs, and how.

use std::collections::BTreeMap;

use rulevm_compiler::Passes;
use rulevm_compiler::rule::{Severity, Stage};
use rulevm_vm::{Engine, Limits, RunOptions};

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
    /// How many findings of each rule are listed; 0 for all.
    pub max_findings: usize,
    /// Whether the report says where the time went.
    pub timings: bool,
    /// What runs the rules. It never changes the report.
    pub engine: Engine,
    /// What a model or a rule may ask for.
    pub limits: Limits,
    #[doc(hidden)]
    pub passes: Passes,
    /// The rules whose steps are counted.
    #[doc(hidden)]
    pub trace: Vec<String>,
    /// Whether findings get what a baseline knows them by.
    #[doc(hidden)]
    pub fingerprints: bool,
    /// Whether the process is about to end, so that freeing the model would only cost time.
    #[doc(hidden)]
    pub leak_model: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            stages: Vec::new(),
            select: Vec::new(),
            ignore: Vec::new(),
            all_rules: false,
            severities: BTreeMap::new(),
            max_findings: 0,
            timings: false,
            engine: Engine::default(),
            limits: Limits::default(),
            passes: Passes::ALL,
            trace: Vec::new(),
            fingerprints: false,
            leak_model: false,
        }
    }
}

impl Options {
    pub(crate) fn list_limit(&self) -> usize {
        if self.max_findings == 0 { usize::MAX } else { self.max_findings }
    }

    pub(crate) fn for_engine(&self) -> RunOptions {
        RunOptions { engine: self.engine, max_findings: self.max_findings, limits: self.limits }
    }
}
