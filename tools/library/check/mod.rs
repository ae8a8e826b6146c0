//! Runs the selected rules on a model and puts their results into a report.

mod causes;
mod describe;
mod fingerprint;
pub(crate) mod jobs;
pub(crate) mod notes;
mod product;
pub(crate) mod solids;

use std::path::Path;

use rulevm_compiler::rule::{RuleInfo, Scope, Stage};
use rulevm_vm::conformance::Check;
use rulevm_vm::{Input, ReadError, SchemaMatch, Stopwatch};

use crate::input::ModelFile;
use crate::model::{self, Reading, Unreadable};
use crate::report::{Cause, Finding, ModelReport, RuleReport, RuleStatus, Timings};
use crate::rules::{Origin, Selected};
use crate::workers::on_workers;
use crate::{Model, Options, Rules};
use describe::Describer;

impl Rules {
    /// Checks a model against the rules that the options select.
    pub fn check(&self, model: &Model, options: &Options) -> ModelReport {
        on_workers(|| self.check_selected(model, self.select(options), options))
    }

    /// Reads a model, doing only the work that the options call for, and checks it. A file that cannot be read
    /// gets a report too, with the status [`Unreadable`](crate::ModelStatus::Unreadable). The path `-` is standard input.
    pub fn check_file(&self, path: impl AsRef<Path>, options: &Options) -> ModelReport {
        let name = path.as_ref().to_string_lossy();
        match ModelFile::open(&path)
            .and_then(|file| file.read())
            .map(|bytes| self.read(&name, bytes, options))
        {
            Ok(Ok(model)) => self.check(&model, options),
            Ok(Err(report)) => *report,
            Err(cause) => ModelReport::unreadable(&name, cause),
        }
    }

    /// Reads a model for a check with these options, doing only the work that they call for, and gets the rules
    /// ready meanwhile. The error is the report on a model that cannot be read.
    pub fn read(&self, name: &str, input: impl Input, options: &Options) -> Result<Model, Box<ModelReport>> {
        let selected = self.select(options);
        let prepare = |schema| jobs::prepare(self, schema, &selected, options);
        let reading = Reading {
            // Timed phases are kept apart.
            prepare: if options.timings { None } else { Some(&prepare) },
            check_schema: selected.iter().any(|rule| rule.entry.info.stage == Stage::Schema),
            options,
        };
        Model::read_as(name, input, reading)
            .map_err(|reason| Box::new(self.unreadable(name, &reason, options)))
    }

    fn check_selected<'a>(
        &'a self,
        model: &Model,
        mut selected: Vec<Selected<'a>>,
        options: &Options,
    ) -> ModelReport {
        let store = &model.store;
        // Whatever was asked for, a part of a model must not pass for the whole.
        let complete = Origin::Reader(Check::Complete);
        if store.faults().count(Check::Complete) > 0
            && selected.iter().all(|rule| rule.entry.origin != complete)
        {
            selected.insert(0, self.reader_check(Check::Complete));
        }
        let builds = jobs::build(self, store.schema_id(), &selected, options);
        let bodies = solids::Bodies::new(options);
        let mut run = jobs::run(&builds, store, &selected, &bodies.natives, options, rulevm_vm::run);
        for (rule, result) in selected.iter().zip(&mut run.results) {
            if rule.entry.info.stage == Stage::Schema && !model.has_schema_stage {
                *result = jobs::RuleResult::Unavailable("the model was read without the schema stage".into());
            }
        }

        let started = Stopwatch::start();
        let describer = Describer::new(store, &selected, &run.results, &bodies, options);
        let mut rules: Vec<_> =
            selected.iter().zip(run.results).map(|(rule, result)| describer.rule(rule, result)).collect();
        self.add_notes(&selected, &mut rules, store, &bodies.natives, options);
        let mut report = ModelReport::new(&model.name, Some(store.schema_id().name()), rules);
        if options.fingerprints {
            self.note_replaced_versions(&mut report.rules);
        }
        report.notes.extend(schema_note(store));
        report.time_stamp = store.header().text("time_stamp").map(str::to_owned);
        report.add_scene(store, &bodies.solids, options);
        report.jit_unavailable = run.fallback;
        report.timings = options.timings.then(|| Timings {
            read: model.read_time.as_secs_f64(),
            compile: (self.load_time + builds.time).as_secs_f64() + run.timings.compile,
            report: started.elapsed().as_secs_f64(),
            ..run.timings
        });
        report
    }

    /// The results of rules on a joint store.
    pub(crate) fn run_joint(
        &self,
        store: &rulevm_vm::Model,
        selected: &[Selected],
        options: &Options,
    ) -> Vec<RuleReport> {
        let (builds, bodies) =
            (jobs::build(self, store.schema_id(), selected, options), solids::Bodies::new(options));
        let results = jobs::run(&builds, store, selected, &bodies.natives, options, rulevm_vm::run).results;
        let is_blind = |(rule, result): (&Selected, &jobs::RuleResult)| {
            rule.entry.info.scope == Scope::Together
                && matches!(result, jobs::RuleResult::Ran(code, _) if code.compares_bodies())
        };
        let is_blind: Vec<_> = selected.iter().zip(&results).map(is_blind).collect();
        let apart = is_blind.contains(&true).then(|| bodies.apart(store)).flatten();
        let describer = Describer::new(store, selected, &results, &bodies, options);
        let mut rules: Vec<_> =
            selected.iter().zip(results).map(|(rule, result)| describer.rule(rule, result)).collect();
        self.add_notes(selected, &mut rules, store, &bodies.natives, options);
        for (rule, _) in rules.iter_mut().zip(is_blind).filter(|&(_, is_blind)| is_blind) {
            rule.error = rule.error.take().or_else(|| apart.clone());
        }
        rules
    }

    fn note_replaced_versions(&self, rules: &mut [RuleReport]) {
        let superseded: Vec<_> = self.entries().into_iter().filter(|entry| entry.is_superseded()).collect();
        for rule in rules {
            let own =
                superseded.iter().filter(|old| old.info.code == rule.code && old.info.version < rule.version);
            rule.replaced_versions = own.map(|old| old.info.version).collect();
            rule.replaced_versions.sort_unstable_by(|a, b| b.cmp(a));
        }
    }

    fn reader_check(&self, check: Check) -> Selected<'_> {
        let entry = self.entries().into_iter().find(|entry| entry.origin == Origin::Reader(check));
        let entry = entry.expect("the reader's checks are part of every set of rules");
        Selected { entry, severity: entry.info.severity, traced: false }
    }

    fn unreadable(&self, path: &str, reason: &Unreadable, options: &Options) -> ModelReport {
        let failure = |error: &ReadError| RuleReport {
            status: RuleStatus::Fail,
            count: 1,
            causes: vec![Cause { message: error.to_string(), count: 1, ..Cause::default() }],
            findings: vec![Finding {
                line: Some(1),
                outcome: Check::Structure.outcome().to_owned(),
                message: error.to_string(),
                help: Some(model::help(error, options)),
                ..Finding::default()
            }],
            ..blank(&self.reader_check(Check::Structure))
        };
        let rules = match reason {
            Unreadable::Content(error) if error.is_syntax() => vec![failure(error)],
            _ => Vec::new(),
        };
        ModelReport { rules, ..ModelReport::unreadable(path, reason.reason(options)) }
    }
}

/// The entry of a rule that nothing has reached.
fn blank(rule: &Selected) -> RuleReport {
    let RuleInfo { code, version, title, description, stage, mender, .. } = rule.entry.info;
    RuleReport {
        code: code.clone(),
        version: *version,
        title: title.clone(),
        stage: *stage,
        severity: rule.severity,
        mender: *mender,
        status: RuleStatus::NotApplicable,
        error: None,
        count: 0,
        known: 0,
        elements: None,
        shares: Vec::new(),
        causes: Vec::new(),
        timing: None,
        trace: Vec::new(),
        notes: Vec::new(),
        unchecked: Vec::new(),
        findings: Vec::new(),
        description: description.clone(),
        replaced_versions: Vec::new(),
        lists_all: None,
    }
}

fn schema_note(store: &rulevm_vm::Model) -> Option<String> {
    let used = store.schema_id().identifier();
    match (store.header().schema_match, store.header().schema_identifier().map(describe::shortened)) {
        (SchemaMatch::Official, _) => None,
        (SchemaMatch::Nearest, Some(declared)) => Some(format!(
            "{declared} is not an official schema; the model was checked against the nearest, {used}"
        )),
        (_, Some(declared)) => {
            Some(format!("{declared} is no known schema; the model was checked against {used}"))
        }
        (_, None) => Some(format!("the file names no schema; the model was checked against {used}")),
    }
}
