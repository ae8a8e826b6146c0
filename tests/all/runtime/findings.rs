//! Which findings are kept and in what order, and how one rule's fault leaves the others alone.

use std::sync::atomic::{AtomicU32, Ordering};

use rulevm_vm::{Engine, Model, Natives, RuleOutcome, RunOptions, Value};

use super::{ENGINES, Rules, model, records};

fn summary(model: &Model, outcome: &RuleOutcome) -> Vec<(u64, u32, String)> {
    let findings = outcome.findings.iter();
    findings.map(|it| (model.id(it.subject.unwrap()), it.check, it.message.clone().unwrap())).collect()
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    #[cfg(feature = "threads")]
    return rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work);
    #[cfg(not(feature = "threads"))]
    (threads, work()).1
}

#[test]
fn the_first_findings_by_id_are_kept_on_any_engine_and_number_of_threads() {
    // Rows go by entity, so every point comes before or after every direction, unlike their ids.
    let entity = |id| if id % 2 == 0 { "IFCCARTESIANPOINT((0.,0.))" } else { "IFCDIRECTION((1.,0.))" };
    let model = model(&records((1..=3000).rev(), |id| entity(id).into()));
    let rules = Rules::new(
        r#"rule T1 "t" {
             given item: IfcGeometricRepresentationItem
             given n: [2, 1]
             then id(item) < 0 else "first {n}"
             then id(item) == 1 else "second {n}"
           }"#,
    );
    let expected =
        [(1, 0, "first 2"), (1, 0, "first 1"), (2, 0, "first 2"), (2, 0, "first 1"), (2, 1, "second 2")];
    let expected = expected.map(|(id, check, message)| (id, check, message.to_owned()));
    let mut work = None;
    for (&engine, threads) in ENGINES.iter().flat_map(|engine| [(engine, 1), (engine, 5)]) {
        let run =
            |max_findings| rules.run(&model, RunOptions { engine, max_findings, ..<_>::default() }).remove(0);
        let (some, all) = on_threads(threads, || (run(5), run(0)));
        assert_eq!((some.count, all.count, all.findings.len()), (11998, 11998, 11998));
        assert_eq!(summary(&model, &some), expected);
        assert_eq!(some.findings, all.findings[..5]);
        assert_eq!(some.work, *work.get_or_insert(some.work));
        assert_eq!(some.jit, engine == Engine::Jit);
    }
}

#[test]
fn a_native_function_that_panics_or_is_missing_fails_only_its_rule() {
    let rules = Rules::new(
        r#"native fn broken(x: number) -> number
           native fn unwritten(x: number) -> number
           rule T1 "t" { then broken(1) == 1 }
           rule T2 "t" { then unwritten(1) == 1 }
           rule T3 "t" { then count(entity) == 1 }"#,
    );
    let mut natives = Natives::default();
    natives.add("broken", |_, [_]| std::panic::resume_unwind(Box::new("out of order")));
    for &engine in ENGINES {
        let outcomes = rules.run_with(&model(""), &natives, RunOptions { engine, ..<_>::default() });
        let fault = |rule: usize| outcomes[rule].fault.as_ref().map(ToString::to_string).unwrap_or_default();
        assert_eq!(fault(0), "the native function `broken` failed: out of order");
        assert!(fault(1).contains("no native function `unwritten`"));
        assert_eq!((fault(2).as_str(), outcomes[2].count), ("", 1));
    }
}

#[test]
fn a_shared_value_is_computed_once_and_only_when_needed() {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let rules = Rules::new(
        r#"native fn counted(x: number) -> number
           let used = [[counted(1)], [2]]
           let unused = counted(100)
           rule T1 "t" { given IfcDirection then .DirectionRatios[1] == used[1][1] }
           rule T2 "t" { given IfcDirection then [.DirectionRatios[1]] in used }
           rule T3 "t" { given IfcWall then unused > 0 }"#,
    );
    let mut natives = Natives::default();
    natives.add("counted", |_, [x]: [Value; 1]| {
        CALLS.fetch_add(x.as_number().unwrap() as u32, Ordering::Relaxed);
        Ok(x)
    });
    let model = model(&records(1..=500, |_| "IFCDIRECTION((1.,0.))".into()));
    let outcomes = on_threads(4, || rules.run_with(&model, &natives, RunOptions::default()));
    let results: Vec<_> = outcomes.iter().map(|outcome| (outcome.reached, outcome.count)).collect();
    assert_eq!(results, [(true, 0), (true, 0), (false, 0)]);
    assert_eq!(CALLS.load(Ordering::Relaxed), 1);
}

#[test]
#[cfg(feature = "jit")]
fn a_long_run_moves_to_generated_code_without_changing_its_findings() {
    // The first rule gets hot between two findings, and the wording of the second makes nothing hot.
    let rules = Rules::new(
        r#"rule T1 "t" { given n: 1..400000 then n % 50000 != 1 else "{n}" }
           rule T2 "t" { given n: 1..3 then n < 0 else "{(1..(n - 1) * 200000).count(m => m > n)}" }
           rule T3 "t" { given n: 1..3 then n < 0 }"#,
    );
    let run = |engine| rules.run(&model(""), RunOptions { engine, max_findings: 10, ..<_>::default() });
    let (auto, interpreted) = (run(Engine::Auto), run(Engine::Interpreter));
    assert_eq!(
        auto.iter().map(|it| (it.jit, it.count)).collect::<Vec<_>>(),
        [(true, 8), (false, 3), (false, 3)]
    );
    for (auto, interpreted) in auto.iter().zip(&interpreted) {
        assert_eq!((&auto.findings, auto.work), (&interpreted.findings, interpreted.work));
    }
}
