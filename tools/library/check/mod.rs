//! Runs the selected rules on a model and puts their results into a report.

mod describe;
mod fingerprint;
mod jobs;
mod product;

use std::path::Path;
use std::time::Instant;

use rulevm_compiler::rule::{RuleInfo, Stage};
use rulevm_vm::conformance::Check;
use rulevm_vm::{ReadError, SchemaMatch};

use crate::model::{Reading, Unreadable};
use crate::report::{Finding, ModelReport, RuleReport, RuleStatus, Timings};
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
        let (path, selected) = (path.as_ref(), self.select(options));
        let prepare = |schema| jobs::prepare(self, schema, &selected, options);
        let reading = Reading {
            // Timed phases are kept apart.
            prepare: if options.timings { None } else { Some(&prepare) },
            check_schema: selected.iter().any(|rule| rule.entry.info.stage == Stage::Schema),
            max_faults: options.list_limit(),
            limits: options.limits,
        };
        match Model::read_file(path, reading) {
            Ok(model) => {
                let report = on_workers(|| self.check_selected(&model, selected, options));
                if options.leak_model {
                    std::mem::forget(model);
                }
                report
            }
            Err(reason) => self.unreadable(&path.to_string_lossy(), &reason),
        }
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
        let run = jobs::run(&builds, store, &selected, options);

        let started = Instant::now();
        let describer = Describer::new(store, &selected, &run.results, options);
        let rules =
            selected.iter().zip(run.results).map(|(rule, result)| describer.rule(rule, result)).collect();
        let mut report = ModelReport::new(&model.name, Some(store.schema_id().name()), rules);
        report.notes.extend(schema_note(store));
        report.time_stamp = store.header().text("time_stamp").map(str::to_owned);
        report.jit_unavailable = run.fallback;
        report.timings = options.timings.then(|| Timings {
            read: model.read_time.as_secs_f64(),
            compile: (self.load_time + builds.time).as_secs_f64() + run.timings.compile,
            report: started.elapsed().as_secs_f64(),
            ..run.timings
        });
        report
    }

    fn reader_check(&self, check: Check) -> Selected<'_> {
        let entry = self.entries().into_iter().find(|entry| entry.origin == Origin::Reader(check));
        let entry = entry.expect("the reader's checks are part of every set of rules");
        Selected { entry, severity: entry.info.severity, traced: false }
    }

    fn unreadable(&self, path: &str, reason: &Unreadable) -> ModelReport {
        let failure = |error: &ReadError| RuleReport {
            status: RuleStatus::Fail,
            count: 1,
            findings: vec![Finding {
                line: Some(1),
                outcome: Check::Structure.outcome().to_owned(),
                message: error.to_string(),
                help: Some(error.help().to_owned()),
                ..Finding::default()
            }],
            ..blank(&self.reader_check(Check::Structure))
        };
        let rules = match reason {
            Unreadable::Content(error) if error.is_syntax() => vec![failure(error)],
            _ => Vec::new(),
        };
        ModelReport::unreadable(path, reason.reason(), rules)
    }
}

/// The entry of a rule that nothing has reached.
fn blank(rule: &Selected) -> RuleReport {
    let RuleInfo { code, version, title, description, stage, .. } = rule.entry.info;
    RuleReport {
        code: code.clone(),
        version: *version,
        title: title.clone(),
        stage: *stage,
        severity: rule.severity,
        status: RuleStatus::NotApplicable,
        error: None,
        count: 0,
        known: 0,
        timing: None,
        trace: Vec::new(),
        findings: Vec::new(),
        description: description.clone(),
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
