//! Generated rules on generated models: the plain evaluator, the interpreter and the JIT must agree, with the
//! passes on and off. `RULEVM_CASES` sets the number of cases of each test, and `RULEVM_SEED` picks other ones.

mod choices;
mod models;
mod plain;
mod rules;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rulevm_compiler::check::{check, check_query};
use rulevm_compiler::diagnostic::{Diagnostic, render};
use rulevm_compiler::rule::Stage;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Options, Pass, Passes, compile, compile_query};
use rulevm_vm::{
    Engine, Job, Limits, Model, Natives, ReadOptions, Row, RuleOutcome, RunOptions, evaluate, run,
};

use choices::{Choices, bytes};
use models::Records;
use plain::Evaluator;
use rules::{DEFINITIONS, Generator};

const SCHEMA: SchemaId = SchemaId::Ifc4;
/// Low enough for generated rules to reach.
const CALL_DEPTH: u32 = 3;
const ENGINES: [Engine; 2] = [Engine::Interpreter, Engine::Jit];

fn config() -> ProptestConfig {
    let setting =
        |name, default| std::env::var(name).map_or(default, |value| value.parse().expect("a number"));
    ProptestConfig {
        cases: setting("RULEVM_CASES", 16),
        rng_seed: RngSeed::Fixed(setting("RULEVM_SEED", 1).into()),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..ProptestConfig::default()
    }
}

fn options(engine: Engine) -> RunOptions {
    RunOptions { engine, max_findings: 0, limits: Limits { call_depth: CALL_DEPTH, ..Limits::default() } }
}

fn read(text: &str) -> Model {
    Model::read(text.to_owned(), &ReadOptions::default()).expect("a generated model can be read")
}

fn accepted<T>(result: Result<T, Vec<Diagnostic>>, sources: &[Source]) -> T {
    result.unwrap_or_else(|diagnostics| {
        panic!("a generated rule is refused:\n{}", render(&diagnostics, sources, false))
    })
}

/// Both engines with all passes and with none, and some passes alone, since one may hide another's mistake.
fn settings(choices: &mut Choices) -> [(Passes, &'static [Engine]); 3] {
    let some = Pass::ALL.into_iter().filter(|_| choices.one_in(2)).fold(Passes::NONE, Passes::with);
    [(Passes::NONE, &ENGINES), (Passes::ALL, &ENGINES), (some, &ENGINES[..1])]
}

fn outcomes(model: &Model, sources: &[Source], passes: Passes, engines: &[Engine]) -> Vec<RuleOutcome> {
    let bundle =
        accepted(compile(sources, &Options { passes, schemas: vec![SCHEMA], trace: false }), sources).bundle;
    let Some(program) = bundle.program(SCHEMA, Stage::Rules).unwrap().filter(|it| !it.rules.is_empty())
    else {
        return vec![RuleOutcome::default(); engines.len()];
    };
    let outcome = |&engine| {
        let mut outcome =
            run(model, &[Job { program, rules: vec![0] }], &Natives::default(), &options(engine));
        assert!(outcome.fallback.is_none() || !cfg!(feature = "jit"), "{:?}", outcome.fallback);
        outcome.jobs.remove(0).remove(0)
    };
    engines.iter().map(outcome).collect()
}

fn failures(outcome: &RuleOutcome) -> Vec<plain::Failure> {
    sorted(outcome.findings.iter().map(|finding| (finding.subject, finding.site, finding.check)).collect())
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn every_engine_finds_what_the_plan_means(rule in bytes(700), model in bytes(600)) {
        let (mut choices, file) = (Choices::new(rule), Records::generate(&mut Choices::new(model)).plain());
        let settings = settings(&mut choices);
        let sources = [Source::new("generated.rule", Generator::new(&mut choices, true).rule())];
        let (model, case) = (read(&file), format!("{}\n{file}", sources[0].text));

        let checked = check(&sources, &[SCHEMA], false);
        accepted(if checked.plans.is_empty() { Err(checked.diagnostics) } else { Ok(()) }, &sources);
        let mut plain = Evaluator::new(&model, &checked.plans[0], CALL_DEPTH);
        for steps in checked.plans[0].rules.iter().flat_map(|rule| &rule.pipelines) {
            plain.steps(steps, &mut |_| {});
        }
        let expected = (None, plain.reached, sorted(plain.failures));

        let mut first_findings = None;
        for (passes, engines) in settings {
            let outcomes = outcomes(&model, &sources, passes, engines);
            for (outcome, engine) in outcomes.iter().zip(engines) {
                let observed = (outcome.fault.clone(), outcome.reached, failures(outcome));
                prop_assert_eq!(&observed, &expected, "{:?}, {:?}\n{}", engine, passes, case);
                let findings = first_findings.get_or_insert_with(|| outcome.findings.clone());
                prop_assert_eq!(&outcome.findings, &*findings, "{:?}, {:?}\n{}", engine, passes, case);
                prop_assert_eq!(outcome.work, outcomes[0].work, "the engines count different work\n{}", case);
            }
        }
    }

    #[test]
    fn every_engine_gives_the_value_that_the_plan_means(query in bytes(400), model in bytes(600)) {
        let (mut choices, file) = (Choices::new(query), Records::generate(&mut Choices::new(model)).plain());
        let settings = settings(&mut choices);
        let definitions = Source { prelude: true, ..Source::new("definitions.rule", DEFINITIONS) };
        let sources = [definitions, Source::new("query", Generator::new(&mut choices, true).query())];
        let (model, query) = (read(&file), accepted(check_query(&sources, SCHEMA), &sources));
        let root = &query.plan.shared[query.value as usize].value;
        let expected = Ok(Evaluator::new(&model, &query.plan, CALL_DEPTH).value(root));

        for (passes, engines) in settings {
            let query = accepted(compile_query(&sources, SCHEMA, passes), &sources);
            for &engine in engines {
                let observed = evaluate(&model, &query.program, query.value, &Natives::default(), &options(engine));
                prop_assert_eq!(&observed, &expected, "{:?}, {:?}\n{}\n{}", engine, passes, sources[1].text, file);
            }
        }
    }

    #[test]
    fn findings_survive_renumbering_and_shuffling(rule in bytes(700), model in bytes(700)) {
        let sources = [Source::new("generated.rule", Generator::new(&mut Choices::new(rule), false).rule())];
        let mut choices = Choices::new(model);
        let records = Records::generate(&mut choices);
        let stride = *choices.pick(&[1, 7, 1 << 58]);
        let mut ids = Vec::from_iter((1..=records.count() as u64).map(|id| id * stride));
        let mut order = Vec::from_iter(0..records.count());
        choices.shuffle(&mut ids);
        choices.shuffle(&mut order);

        let by_record = |file: &str, ids: &[u64]| {
            let model = read(file);
            let record = |row: Option<Row>| row.map(|row| ids.iter().position(|&id| id == model.id(row)));
            let outcome = outcomes(&model, &sources, Passes::ALL, &ENGINES[..1]).remove(0);
            let failures = failures(&outcome).into_iter();
            let failures = failures.map(|(subject, site, check)| (record(subject), record(site), check));
            (outcome.fault, outcome.reached, sorted(failures.collect()))
        };
        let (original, changed) = (records.plain(), records.write(&ids, &order));
        let expected = by_record(&original, &Vec::from_iter(1..=records.count() as u64));
        prop_assert_eq!(by_record(&changed, &ids), expected, "{}\n{}\n{}", sources[0].text, original, changed);
    }
}
