//! Generated rules on generated models, and what those tests share. `RULEVM_CASES` sets how many cases a test runs,
//! and `RULEVM_SEED` picks other ones.

mod carriers;
mod choices;
mod engines;
mod laws;
mod models;
mod pairs;
mod plain;
mod plain_natives;
mod rules;
mod templates;

use rulevm_compiler::bytecode::Program;
use rulevm_compiler::diagnostic::{Diagnostic, render};
use rulevm_compiler::rule::Stage;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Options, Pass, Passes, compile};
use rulevm_vm::{Engine, Job, Limits, Model, ReadOptions, RuleOutcome, RunOptions, run};

use choices::Choices;

const SCHEMA: SchemaId = SchemaId::Ifc4;
/// Low enough for generated rules to reach.
const CALL_DEPTH: u32 = 3;
/// The cases that are compiled together, which spreads the cost of the definitions and lets rules share values.
const BATCH: usize = 20;

/// The choices for each batch. A test whose cases are dear runs only one in `share` of them.
fn batches(test: &str, share: usize) -> impl Iterator<Item = Choices> {
    let setting =
        |name, default| std::env::var(name).map_or(default, |value| value.parse().expect("a number"));
    let count = setting("RULEVM_CASES", 300usize).div_ceil(BATCH * share);
    println!("{test}: {} cases", count * BATCH);
    let seed = test
        .bytes()
        .fold(setting("RULEVM_SEED", 1) as u64, |seed, byte| seed.rotate_left(5) ^ u64::from(byte));
    let mut choices = Choices::new(seed);
    (0..count).map(move |_| choices.part(u64::MAX))
}

fn options(engine: Engine) -> RunOptions {
    let limits = Limits { call_depth: CALL_DEPTH, ..Limits::default() };
    RunOptions { engine, max_findings: 0, limits }
}

fn read(text: &str) -> Model {
    Model::read(text.to_owned(), &ReadOptions::default()).expect("a generated model can be read")
}

fn accepted<T>(result: Result<T, Vec<Diagnostic>>, sources: &[Source]) -> T {
    result.unwrap_or_else(|mut diagnostics| {
        diagnostics.retain(Diagnostic::is_error);
        panic!("a generated rule is refused:\n{}", render(&diagnostics, sources, false))
    })
}

/// Some passes alone, since one may hide another's mistake.
fn some_passes(choices: &mut Choices) -> Passes {
    Pass::ALL.into_iter().filter(|_| choices.one_in(2)).fold(Passes::NONE, Passes::with)
}

/// A file with a rule for each of these blocks of steps, in order.
fn rule_file(blocks: &[String]) -> Source {
    let rule = |(at, steps)| format!("rule TEST{at:03} \"Generated\" {{\n{steps}}}\n");
    Source::new("generated.rule", blocks.iter().enumerate().map(rule).collect::<String>())
}

fn sources(blocks: &[String]) -> [Source; 2] {
    [templates::definitions(), rule_file(blocks)]
}

fn program(sources: &[Source], passes: Passes) -> Program {
    let options = Options { passes, schemas: vec![SCHEMA], ..Options::default() };
    let bundle = accepted(compile(sources, &options), sources).bundle;
    bundle.program(SCHEMA, Stage::Rules).unwrap().expect("there are rules").clone()
}

fn outcomes_of(
    rules: Vec<usize>,
    program: &Program,
    model: &Model,
    options: &RunOptions,
) -> Vec<RuleOutcome> {
    let mut outcome = run(model, &[Job { program, rules }], rulevm_stdlib::natives(), options);
    assert!(outcome.fallback.is_none() || !cfg!(feature = "jit"), "{:?}", outcome.fallback);
    outcome.jobs.remove(0)
}

fn outcomes(program: &Program, model: &Model, options: &RunOptions) -> Vec<RuleOutcome> {
    outcomes_of((0..program.rules.len()).collect(), program, model, options)
}

fn failures(outcome: &RuleOutcome) -> Vec<plain::Failure> {
    sorted(outcome.findings.iter().map(|finding| (finding.subject, finding.site, finding.check)).collect())
}

/// All that a report shows of a rule.
fn reported(outcome: &RuleOutcome) -> impl PartialEq + std::fmt::Debug {
    (&outcome.fault, outcome.reached, outcome.count, &outcome.findings)
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}
