//! Finds the bytecode of each selected rule, and runs all of it in one go so that rules share their indexes.

use std::time::Duration;

use rulevm_compiler::Bundle;
use rulevm_compiler::bytecode::{Op, Program, Rule};
use rulevm_compiler::rule::RuleInfo;
use rulevm_compiler::schema::SchemaId;
use rulevm_vm::{Job, Model, RuleOutcome, Stopwatch};

use crate::report::Timings;
use crate::rules::{Build, Origin, Selected, Variant};
use crate::{Options, Rules};

/// For each unit that has a selected rule, its bundle for this model.
pub(crate) struct Builds {
    bundles: Vec<Option<Build>>,
    pub time: Duration,
}

pub(crate) enum RuleResult<'a> {
    /// A check of the reader, or a rule for other schemas.
    NoCode,
    Unavailable(String),
    Ran(Code<'a>, RuleOutcome),
}

#[derive(Clone, Copy)]
pub(crate) struct Code<'a> {
    pub bundle: &'a Bundle,
    program: &'a Program,
    position: usize,
}

pub(crate) struct Run<'a> {
    /// One for each selected rule.
    pub results: Vec<RuleResult<'a>>,
    pub timings: Timings,
    pub fallback: Option<String>,
}

/// Compiles and decodes ahead of time what [`build`] and [`run`] will ask for.
pub(crate) fn prepare(rules: &Rules, schema: SchemaId, selected: &[Selected], options: &Options) {
    let builds = build(rules, schema, selected, options);
    for rule in selected {
        if let Some(Ok(bundle)) = builds.of(rule).map(|build| build.bundle_for(rule.entry.info)) {
            // The run meets any error again, and reports it.
            let _ = bundle.program(schema, rule.entry.info.stage);
        }
    }
}

pub(crate) fn build(rules: &Rules, schema: SchemaId, selected: &[Selected], options: &Options) -> Builds {
    let started = Stopwatch::start();
    let bundles = rules.units.iter().enumerate().map(|(position, unit)| {
        let mut own = selected.iter().filter(|rule| rule.entry.origin == Origin::Unit(position)).peekable();
        own.peek()?;
        let trace = own.any(|rule| rule.traced);
        Some(unit.build(Variant { schema, passes: options.passes, trace }, rules.settings(position, options)))
    });
    Builds { bundles: bundles.collect(), time: started.elapsed() }
}

impl Builds {
    fn of(&self, rule: &Selected) -> Option<&Build> {
        let Origin::Unit(unit) = rule.entry.origin else { return None };
        self.bundles[unit].as_ref()
    }
}

pub(crate) fn run<'a>(
    builds: &'a Builds,
    model: &Model,
    selected: &[Selected],
    natives: &rulevm_vm::Natives,
    options: &Options,
    run: fn(&Model, &[Job], &rulevm_vm::Natives, &rulevm_vm::RunOptions) -> rulevm_vm::Outcome,
) -> Run<'a> {
    let started = Stopwatch::start();
    let mut results = Vec::with_capacity(selected.len());
    // Each job, with the positions in `results` of its rules.
    let (mut jobs, mut slots) = (Vec::<Job>::new(), Vec::<Vec<usize>>::new());
    for rule in selected {
        let info = rule.entry.info;
        let find = |build: &'a Build| Code::find(build.bundle_for(info)?, model.schema_id(), info);
        let found = match crate::joint::not_run(info.scope, options).filter(|_| model.members().is_empty()) {
            Some(reason) => Err(reason),
            None => builds.of(rule).map_or(Ok(None), find),
        };
        if let Ok(Some(code)) = found {
            let job =
                jobs.iter().position(|job| std::ptr::eq(job.program, code.program)).unwrap_or_else(|| {
                    jobs.push(Job { program: code.program, rules: Vec::new() });
                    slots.push(Vec::new());
                    jobs.len() - 1
                });
            jobs[job].rules.push(code.position);
            slots[job].push(results.len());
        }
        results.push(match found {
            Ok(Some(code)) => RuleResult::Ran(code, RuleOutcome::default()),
            Ok(None) => RuleResult::NoCode,
            Err(reason) => RuleResult::Unavailable(reason),
        });
    }
    if jobs.is_empty() {
        return Run { results, timings: Timings::default(), fallback: None };
    }

    let decoded = started.elapsed();
    let outcome = run(model, &jobs, natives, &options.for_engine());
    let link = decoded + outcome.link_time;
    let timings = Timings {
        link: link.as_secs_f64(),
        compile: outcome.compile_time.as_secs_f64(),
        run: started.elapsed().saturating_sub(link).as_secs_f64(),
        ..Timings::default()
    };
    for (slot, done) in slots.into_iter().flatten().zip(outcome.jobs.into_iter().flatten()) {
        if let RuleResult::Ran(_, outcome) = &mut results[slot] {
            *outcome = done;
        }
    }
    Run { results, timings, fallback: outcome.fallback }
}

impl<'a> Code<'a> {
    fn find(bundle: &'a Bundle, schema: SchemaId, info: &RuleInfo) -> Result<Option<Self>, String> {
        let Some(program) = bundle.program(schema, info.stage).map_err(|error| error.to_string())? else {
            return Ok(None);
        };
        let is_wanted = |other: &RuleInfo| other.code == info.code && other.version == info.version;
        let position = program
            .rules
            .iter()
            .position(|rule| bundle.rules().get(rule.rule as usize).is_some_and(is_wanted));
        Ok(position.map(|position| Self { bundle, program, position }))
    }

    pub fn rule(&self) -> &'a Rule {
        &self.program.rules[self.position]
    }

    /// Whether a pipeline reaches a native function, through calls and shared values too. The wording of
    /// findings does not count, since it runs only for the few that are listed.
    pub fn calls_natives(&self) -> bool {
        self.calls(|_| true)
    }

    /// Whether it would find nothing between bodies that are far apart.
    pub fn compares_bodies(&self) -> bool {
        self.calls(|name| rulevm_stdlib::solids::PAIR_FUNCTIONS.contains(&name))
    }

    fn calls(&self, is_wanted: impl Fn(&str) -> bool) -> bool {
        let is_wanted =
            |native: u32| self.program.natives.get(native as usize).is_some_and(|it| is_wanted(&it.name));
        let mut waiting: Vec<_> = self.rule().pipelines.iter().map(|pipeline| pipeline.function).collect();
        let mut seen = std::collections::BTreeSet::new();
        while let Some(next) = waiting.pop() {
            let function = self.program.functions.get(next as usize).filter(|_| seen.insert(next));
            let function =
                function.filter(|function| !function.code.iter().any(|op| matches!(op, Op::Describe { .. })));
            for op in function.iter().flat_map(|function| &function.code) {
                match *op {
                    Op::Native { native, .. } if is_wanted(native) => return true,
                    Op::Call { function, .. } => waiting.push(function),
                    Op::Shared { shared, .. } => waiting.extend(self.program.shared.get(shared as usize)),
                    _ => {}
                }
            }
        }
        false
    }
}
