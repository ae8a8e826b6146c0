//! Runs compiled rules on a model, and gives their results as plain data.

mod causes;
mod findings;
mod query;
mod schedule;
mod subjects;

use std::time::Duration;

use rulevm_compiler::bytecode::{Program, Rule};

pub use causes::Cause;
pub use findings::Finding;
pub(crate) use findings::Findings;
pub(crate) use query::export;
pub use query::{Datum, evaluate, evaluate_partly};
pub use subjects::Share;

use crate::engine::Engines;
use crate::heap::Heap;
use crate::link::Linked;
use crate::{Engine, Fault, Limits, Model, Natives, Stopwatch};

#[derive(Clone, Copy, Debug, Default)]
pub struct RunOptions {
    pub engine: Engine,
    /// How many findings of each rule are kept; 0 for all.
    pub max_findings: usize,
    pub limits: Limits,
}

/// Some rules of a program for the model's schema.
#[derive(Clone, Debug)]
pub struct Job<'a> {
    pub program: &'a Program,
    /// Positions in [`Program::rules`].
    pub rules: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// For each job, the result of each of its rules.
    pub jobs: Vec<Vec<RuleOutcome>>,
    /// The steps taken for shared values, which belong to no one rule.
    pub shared_work: u64,
    /// Verifying and linking.
    pub link_time: Duration,
    /// Generating code, added up over the threads. The rules' times leave it out.
    pub compile_time: Duration,
    /// Why the interpreter ran what was meant for the JIT.
    pub fallback: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct RuleOutcome {
    /// Why the rule could not be evaluated. It then has no findings, since they would be incomplete.
    pub fault: Option<Fault>,
    /// Whether anything arrived at a check.
    pub reached: bool,
    /// All findings, kept or not.
    pub count: u64,
    /// By subject id, site id, the check's position, and then the order of the rows and lists that led there.
    pub findings: Vec<Finding>,
    /// All findings in groups, the largest first.
    pub causes: Vec<Cause>,
    /// For each model of the store, how many of the rule's subjects pass. Empty if the rule counts none.
    pub shares: Vec<Share>,
    /// The instances that it could not judge, by id.
    pub unchecked: Vec<crate::Unchecked>,
    /// The arrivals at each probe.
    pub probes: Vec<u64>,
    /// The rows that its pipelines scanned.
    pub rows: u64,
    /// Its steps, as the work budget counts them.
    pub work: u64,
    /// Added up over the threads, with the shared values that it computed or waited for.
    pub time: Duration,
    /// Whether generated code ran any part of it.
    pub jit: bool,
}

/// Runs the jobs together on the current thread pool. A program that fails verification gives each of its
/// rules a fault.
///
/// # Panics
/// When a job names a rule that its program lacks.
pub fn run(model: &Model, jobs: &[Job<'_>], natives: &Natives, options: &RunOptions) -> Outcome {
    run_keeping(model, jobs, natives, options, &|_| options.max_findings)
}

/// Like [`run`], but keeps every finding of the rules that have fixes.
pub fn run_for_fixes(model: &Model, jobs: &[Job<'_>], natives: &Natives, options: &RunOptions) -> Outcome {
    let kept =
        |rule: &Rule| if rule.checks.iter().any(|check| check.has_fix) { 0 } else { options.max_findings };
    run_keeping(model, jobs, natives, options, &kept)
}

fn run_keeping(
    model: &Model,
    jobs: &[Job<'_>],
    natives: &Natives,
    options: &RunOptions,
    max_findings: &dyn Fn(&Rule) -> usize,
) -> Outcome {
    let started = Stopwatch::start();
    debug_assert!(model.lists_are_whole());
    let heap = Heap::new(model, options.limits);
    let programs: Vec<_> = jobs.iter().map(|job| prepare(job.program, &heap, natives, options)).collect();
    let link_time = started.elapsed();

    let ready =
        || jobs.iter().zip(&programs).filter_map(|(job, engines)| Some((job, engines.as_ref().ok()?)));
    let rules = ready().flat_map(|(job, engines)| job.rules.iter().map(move |&rule| (engines, rule)));
    let (outcomes, shared_work) = schedule::run(rules, max_findings);
    let mut outcomes = outcomes.into_iter();
    let results = |(job, engines): (&Job<'_>, &Result<_, Fault>)| match engines {
        Ok(_) => outcomes.by_ref().take(job.rules.len()).collect(),
        Err(fault) => vec![RuleOutcome { fault: Some(fault.clone()), ..<_>::default() }; job.rules.len()],
    };
    Outcome {
        jobs: jobs.iter().zip(&programs).map(results).collect(),
        shared_work,
        link_time,
        compile_time: ready().map(|(_, engines)| engines.compile_time()).sum(),
        fallback: ready().find_map(|(_, engines)| engines.fallback()),
    }
}

fn prepare<'a>(
    program: &'a Program,
    heap: &'a Heap<'a>,
    natives: &'a Natives,
    options: &RunOptions,
) -> Result<Engines<'a>, Fault> {
    natives.seed(&heap.cache);
    if program.needs_verifying() {
        crate::verify(program).map_err(|error| Fault::new(error.to_string()))?;
    }
    Ok(Engines::new(Linked::new(program, heap, natives)?, options.engine))
}
