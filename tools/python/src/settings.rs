//! The options of a check, from the keyword arguments that Python has written as JSON.

use std::collections::BTreeMap;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rulevm::{Engine, Options, SceneLimits, Setting, Severity, Stage};
use serde::Deserialize;

/// As many findings of a rule as the command lists in JSON.
const LISTED: usize = 1000;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Settings {
    stages: Vec<String>,
    select: Vec<String>,
    ignore: Vec<String>,
    all_rules: bool,
    severities: BTreeMap<String, String>,
    parameters: BTreeMap<String, String>,
    roles: Vec<(String, String)>,
    max_findings: Option<usize>,
    geometry: bool,
    engine: Option<String>,
    work_limit: Option<u64>,
    memory_limit: Option<u64>,
}

pub fn named<T: Copy>(kind: &str, word: &str, all: &[T], name: fn(T) -> &'static str) -> PyResult<T> {
    all.iter().copied().find(|&value| name(value) == word).ok_or_else(|| {
        let names = Vec::from_iter(all.iter().map(|&value| name(value))).join(", ");
        PyValueError::new_err(format!("unknown {kind} `{word}`; expected one of {names}"))
    })
}

pub fn options(json: &str) -> PyResult<Options> {
    let given: Settings =
        serde_json::from_str(json).map_err(|error| PyValueError::new_err(error.to_string()))?;
    let mut options = Options::default();
    for stage in &given.stages {
        options.stages.push(named("stage", stage, &Stage::ALL, Stage::name)?);
    }
    for (code, word) in given.severities {
        options
            .severities
            .insert(code, named("severity", &word, &[Severity::Error, Severity::Warning], Severity::name)?);
    }
    if let Some(engine) = &given.engine {
        options.engine =
            named("engine", engine, &[Engine::Auto, Engine::Interpreter, Engine::Jit], Engine::name)?;
    }
    (options.select, options.ignore, options.all_rules) = (given.select, given.ignore, given.all_rules);
    (options.parameters, options.roles) = (given.parameters, given.roles);
    options.max_findings = given.max_findings.unwrap_or(LISTED);
    options.scene = given.geometry.then(SceneLimits::default);
    options.limits.work = given.work_limit.unwrap_or(options.limits.work);
    options.limits.memory = given.memory_limit.unwrap_or(options.limits.memory);
    // Any report may be written as SARIF later.
    options.fingerprints = true;
    let names = [
        (Setting::WorkLimit, "work_limit="),
        (Setting::MemoryLimit, "memory_limit="),
        (Setting::AllFindings, "max_findings=0"),
        (Setting::Ids, "ids="),
        (Setting::Together, "check_together"),
        (Setting::Previous, "previous="),
    ];
    options.setting_names.extend(names.map(|(setting, name)| (setting, name.to_owned())));
    Ok(options)
}
