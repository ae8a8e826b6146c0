//! Tests of the virtual machine and the core library, below the facade, and what they share.

mod awkward;
mod capped;
mod findings;
mod independence;
mod language;
mod library;
mod limits;
mod objects;
mod refusals;
mod units;
mod values;

use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Options, Passes, compile, compile_query, diagnostic};
use rulevm_vm::{Datum, Engine, Fault, Job, Model, Natives, ReadOptions, RuleOutcome, RunOptions};

const ENGINES: &[Engine] =
    if cfg!(feature = "jit") { &[Engine::Interpreter, Engine::Jit] } else { &[Engine::Interpreter] };

/// An IFC4 file with these records.
fn file(records: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('ViewDefinition [ReferenceView]'),'2;1');\n\
         FILE_NAME('m.ifc','2024-01-01T00:00:00',('Ann'),(''),'p','Maker - Tool - 1.0','');\n\
         FILE_SCHEMA(('IFC4'));\nENDSEC;\nDATA;\n{records}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

fn model(records: &str) -> Model {
    Model::read(file(records), &ReadOptions::default()).unwrap()
}

fn records(ids: impl IntoIterator<Item = u64>, record: impl Fn(u64) -> String) -> String {
    ids.into_iter().map(|id| format!("#{id}={};\n", record(id))).collect()
}

fn with_library(text: &str) -> Vec<Source> {
    rulevm_stdlib::sources().into_iter().chain([Source::new("test.rule", text)]).collect()
}

/// The compiled rules of one source text, all of the `rules` stage.
struct Rules(rulevm_compiler::Bundle);

impl Rules {
    fn new(text: &str) -> Rules {
        let sources = with_library(text);
        let options = Options { schemas: vec![SchemaId::Ifc4], ..Options::default() };
        // The library compiles on its workers, whose stacks are larger than a test's.
        let compiled = std::thread::scope(|scope| {
            let worker = std::thread::Builder::new().stack_size(32 << 20);
            worker.spawn_scoped(scope, || compile(&sources, &options)).unwrap().join().unwrap()
        });
        Rules(
            compiled
                .unwrap_or_else(|errors| panic!("{}", diagnostic::render(&errors, &sources, false)))
                .bundle,
        )
    }

    fn run(&self, model: &Model, options: RunOptions) -> Vec<RuleOutcome> {
        self.run_with(model, rulevm_stdlib::natives(), options)
    }

    fn run_with(&self, model: &Model, natives: &Natives, options: RunOptions) -> Vec<RuleOutcome> {
        let program = self.0.program(SchemaId::Ifc4, rulevm_compiler::rule::Stage::Rules).unwrap().unwrap();
        let job = Job { program, rules: (0..program.rules.len()).collect() };
        rulevm_vm::run(model, &[job], natives, &options).jobs.remove(0)
    }
}

/// The value of an expression, on which the engines must agree.
fn evaluate(model: &Model, expression: &str) -> Result<Datum, Fault> {
    let sources = with_library(expression);
    let query = compile_query(&sources, SchemaId::Ifc4, Passes::ALL)
        .unwrap_or_else(|errors| panic!("{}", diagnostic::render(&errors, &sources, false)));
    let mut results = ENGINES.iter().map(|&engine| {
        let options = RunOptions { engine, ..RunOptions::default() };
        rulevm_vm::evaluate(model, &query.program, query.value, rulevm_stdlib::natives(), &options)
    });
    let first = results.next().unwrap();
    results.for_each(|other| assert_eq!(other, first, "the engines disagree on {expression}"));
    first
}
