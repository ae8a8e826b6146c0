//! Changes to a rule, a model or a run that must change no result. These need no second engine, and so also cover
//! the type checker, which the plain evaluator shares with the engines.

use rulevm_vm::Row;

use super::models::Records;
use super::rules::Generator;
use super::*;

fn rules(choices: &mut Choices, ordered: bool) -> Vec<String> {
    (0..BATCH).map(|_| Generator::new(&mut choices.part(500), ordered).rule()).collect()
}

fn interpreted(program: &Program, model: &Model) -> Vec<RuleOutcome> {
    outcomes(program, model, &options(Engine::Interpreter))
}

#[test]
fn passing_a_value_through_a_name_a_function_a_record_or_a_list_changes_nothing() {
    for mut choices in batches("carried values", 1) {
        let file = Records::generate(&mut choices).plain();
        let blocks: Vec<_> =
            (0..BATCH).flat_map(|_| Generator::new(&mut choices.part(200), true).carried()).collect();
        let passes = if choices.one_in(2) { Passes::ALL } else { some_passes(&mut choices) };
        let outcomes = interpreted(&program(&sources(&blocks), passes), &read(&file));
        for (pair, blocks) in outcomes.chunks(2).zip(blocks.chunks(2)) {
            // A carried value is computed even where the direct one is not needed.
            if pair.iter().all(|outcome| outcome.fault.is_none()) {
                assert_eq!(
                    reported(&pair[1]),
                    reported(&pair[0]),
                    "{passes:?}\n{}\n{file}",
                    blocks.join("\n")
                );
            }
        }
    }
}

#[test]
fn unknown_is_the_same_as_no_value() {
    for mut choices in batches("unknown values", 2) {
        let file = Records::generate(&mut choices).plain();
        let blocks: Vec<_> =
            (0..BATCH).map(|_| Generator::new(&mut choices.part(200), true).on_values()).collect();
        let program = program(&sources(&blocks), some_passes(&mut choices));
        let [unknown, missing] =
            [&file, &file.replace("IFCLOGICAL(.U.)", "$")].map(|file| interpreted(&program, &read(file)));
        for ((unknown, missing), block) in unknown.iter().zip(&missing).zip(&blocks) {
            assert_eq!(reported(unknown), reported(missing), "{block}\n{file}");
        }
    }
}

#[test]
fn a_rule_does_not_depend_on_other_rules_or_on_how_many_findings_are_listed() {
    for mut choices in batches("rules alone", 4) {
        let (file, blocks) = (Records::generate(&mut choices).plain(), rules(&mut choices, true));
        let (model, passes) = (read(&file), some_passes(&mut choices));
        let program = program(&sources(&blocks), passes);
        let together = interpreted(&program, &model);
        let few = RunOptions { max_findings: 1, ..options(Engine::Interpreter) };
        for (at, mut expected) in together.into_iter().enumerate() {
            let mut alone = outcomes_of(vec![at], &program, &model, &few).remove(0);
            expected.findings.truncate(1);
            // Wording more findings may use up the budget for wording, which then is the reason that each gives.
            const UNWORDED: &str = "the finding could not be worded";
            for observed in
                alone.findings.iter_mut().chain(&mut expected.findings).flat_map(|it| &mut it.observed)
            {
                if observed.starts_with(UNWORDED) {
                    observed.truncate(UNWORDED.len());
                }
            }
            assert_eq!(reported(&alone), reported(&expected), "{passes:?}\n{}\n{file}", blocks[at]);
            assert!(
                alone.fault.is_some() || alone.work == expected.work,
                "other work\n{}\n{file}",
                blocks[at]
            );
        }
    }
}

#[test]
fn findings_survive_renumbering_and_shuffling() {
    for mut choices in batches("renumbered models", 4) {
        let (records, blocks) = (Records::generate(&mut choices), rules(&mut choices, false));
        let program = program(&sources(&blocks), Passes::ALL);
        let stride = *choices.pick(&[1, 7, 1 << 58]);
        let mut ids = Vec::from_iter((1..=records.count() as u64).map(|id| id * stride));
        let mut order = Vec::from_iter(0..records.count());
        choices.shuffle(&mut ids);
        choices.shuffle(&mut order);

        let by_record = |file: &str, ids: &[u64]| {
            let model = read(file);
            let record = |row: Option<Row>| row.map(|row| ids.iter().position(|&id| id == model.id(row)));
            let result = |outcome: &RuleOutcome| {
                let failures = failures(outcome).into_iter();
                let failures = failures.map(|(subject, site, check)| (record(subject), record(site), check));
                outcome.fault.is_none().then(|| (outcome.reached, sorted(failures.collect())))
            };
            Vec::from_iter(interpreted(&program, &model).iter().map(result))
        };
        let (original, changed) = (records.plain(), records.write(&ids, &order));
        let before = by_record(&original, &Vec::from_iter(1..=records.count() as u64));
        for ((before, after), block) in before.iter().zip(by_record(&changed, &ids)).zip(&blocks) {
            // A search ends at its first hit, so the order decides whether it meets a fault.
            if let (Some(before), Some(after)) = (before, &after) {
                assert_eq!(after, before, "{block}\n{original}\n{changed}");
            }
        }
    }
}
