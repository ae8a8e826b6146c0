//! The plain evaluator and every engine must agree, with the passes on and off.

use rulevm_compiler::check::{check, check_query};
use rulevm_compiler::{Passes, compile_query};
use rulevm_vm::{Finding, RunOptions, evaluate};

use super::models::Records;
use super::plain::Evaluator;
use super::rules::Generator;
use super::*;

const ENGINES: &[Engine] = &[Engine::Interpreter, Engine::Jit, Engine::Auto];

/// Generating code costs more than all the rest, and most of all without the passes.
fn settings(choices: &mut Choices) -> [(Passes, &'static [Engine]); 3] {
    let [none, some] = [(); 2].map(|()| if choices.one_in(4) { ENGINES } else { &ENGINES[..1] });
    [(Passes::NONE, none), (Passes::ALL, ENGINES), (some_passes(choices), some)]
}

/// Whether its texts met a fault, which a pass may spare them.
fn is_spoilt(finding: &Finding) -> bool {
    finding.observed.as_ref().is_some_and(|text| text.starts_with("the finding could not be worded"))
}

#[test]
fn every_engine_finds_what_the_plan_means() {
    for mut choices in batches("rules", 1) {
        let file = Records::generate(&mut choices).plain();
        let blocks: Vec<_> =
            (0..BATCH).map(|_| Generator::new(&mut choices.part(500), true).rule()).collect();
        let (model, sources) = (read(&file), sources(&blocks));
        let checked = check(&sources, &[SCHEMA], false);
        accepted(if checked.plans.is_empty() { Err(checked.diagnostics) } else { Ok(()) }, &sources);
        let plan = &checked.plans[0];
        let mut plain = Evaluator::new(&model, plan, CALL_DEPTH);
        let meanings: Vec<_> = plan.rules.iter().map(|rule| plain.rule(rule)).collect();

        let mut first_findings = vec![None; BATCH];
        for (passes, engines) in settings(&mut choices) {
            let program = program(&sources, passes);
            let runs: Vec<_> =
                engines.iter().map(|&engine| outcomes(&program, &model, &options(engine))).collect();
            for (at, meaning) in meanings.iter().enumerate() {
                let (outcome, case) = (&runs[0][at], || format!("{passes:?}\n{}\n{file}", blocks[at]));
                for (other, engine) in runs.iter().map(|run| &run[at]).zip(engines) {
                    assert_eq!(reported(other), reported(outcome), "{engine:?}, {}", case());
                    let is_cut_short = outcome.fault.is_some();
                    assert!(
                        is_cut_short || other.work == outcome.work,
                        "other work in {engine:?}, {}",
                        case()
                    );
                }
                if let Some(fault) = &outcome.fault {
                    assert!(meaning.may_fault, "{fault}, {}", case());
                    continue;
                }
                let expected = (meaning.reached, sorted(meaning.failures.clone()));
                assert_eq!((outcome.reached, failures(outcome)), expected, "{}", case());
                if !meaning.may_fault && outcome.findings.iter().all(|finding| !is_spoilt(finding)) {
                    let first = first_findings[at].get_or_insert_with(|| outcome.findings.clone());
                    assert_eq!(&outcome.findings, first, "{}", case());
                }
            }
        }
    }
}

#[test]
fn every_engine_gives_the_value_that_the_plan_means() {
    for mut choices in batches("expressions", 20) {
        let file = Records::generate(&mut choices).plain();
        let model = read(&file);
        for _ in 0..BATCH {
            let text = Generator::new(&mut choices.part(400), true).query();
            let sources = [templates::definitions(), Source::new("query", &text)];
            let query = accepted(check_query(&sources, SCHEMA), &sources);
            let mut plain = Evaluator::new(&model, &query.plan, CALL_DEPTH);
            let expected = plain.value(&query.plan.shared[query.value as usize].value);

            for (passes, engines) in settings(&mut choices) {
                let query = accepted(compile_query(&sources, SCHEMA, passes), &sources);
                for &engine in engines {
                    let case = format!("{engine:?}, {passes:?}\n{text}\n{file}");
                    match evaluate(
                        &model,
                        &query.program,
                        query.value,
                        rulevm_stdlib::natives(),
                        &options(engine),
                    ) {
                        // As texts, which tell 0 from -0.
                        Ok(value) => assert_eq!(format!("{value:?}"), format!("{expected:?}"), "{case}"),
                        Err(fault) => assert!(plain.meaning.may_fault, "{fault}, {case}"),
                    }
                }
            }
        }
    }
}

/// Small models never repay generated code, so here each rule ends in a loop that is long enough. The run so far,
/// with its findings, is then undone and repeated.
#[test]
fn changing_the_engine_in_the_middle_of_a_rule_changes_nothing() {
    let mut changes = 0;
    for mut choices in batches("changes of engine", 100) {
        let file = Records::generate(&mut choices).plain();
        let rule = |_| {
            let steps = Generator::new(&mut choices.part(40), true).steps_on_row();
            let last = "where row is IfcPolyline\nthen (0..500000).all(n => n + row.id > 0)";
            format!(
                "given row: IfcPolyline | IfcDoor\nscenario \"generated\" {{\n{steps}}}\nscenario \"long\" {{\n{last}\n}}\n"
            )
        };
        let blocks: Vec<_> = (0..BATCH).map(rule).collect();
        let (model, program) = (read(&file), program(&sources(&blocks), Passes::ALL));
        let [eager, auto] = [Engine::Jit, Engine::Auto]
            .map(|engine| outcomes(&program, &model, &RunOptions { max_findings: 3, ..options(engine) }));
        for ((eager, auto), block) in eager.iter().zip(&auto).zip(&blocks) {
            assert_eq!(reported(auto), reported(eager), "{block}\n{file}");
            assert!(auto.fault.is_some() || auto.work == eager.work, "other work\n{block}\n{file}");
            changes += usize::from(auto.jit);
        }
    }
    assert!(changes > 0 || !cfg!(feature = "jit"), "no rule was long enough to change its engine");
}
