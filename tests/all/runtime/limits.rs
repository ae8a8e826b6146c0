//! Both sides of the limits that apply while rules run.

use rulevm_vm::{Fault, Limits, Model, RuleOutcome, RunOptions};

use super::{ENGINES, Rules, model, records};

/// The rules' faults, on which the engines must agree.
fn faults(rules: &Rules, model: &Model, limits: Limits) -> Vec<Option<Fault>> {
    same_on_each_engine(rules, model, limits, |outcome| outcome.fault)
}

fn same_on_each_engine<T: PartialEq + std::fmt::Debug>(
    rules: &Rules,
    model: &Model,
    limits: Limits,
    part: fn(RuleOutcome) -> T,
) -> Vec<T> {
    let run =
        |&engine| rules.run(model, RunOptions { engine, limits, max_findings: 10 }).into_iter().map(part);
    let mut results: Vec<Vec<T>> = ENGINES.iter().map(|engine| run(engine).collect()).collect();
    results.dedup();
    assert_eq!(results.len(), 1, "the engines disagree: {results:?}");
    results.remove(0)
}

#[test]
fn the_work_budget_is_exact_and_counts_all_threads_together() {
    let model = model(&records(1..=2000, |_| "IFCDIRECTION((1.,0.))".into()));
    let rules = Rules::new(
        r#"rule T1 "t" { given d: IfcDirection then (1..100).all(n => n > d.DirectionRatios[2]) }
           rule T2 "t" { given IfcDirection then exists(.DirectionRatios) }"#,
    );
    let work = same_on_each_engine(&rules, &model, Limits::default(), |outcome| outcome.work)[0];
    assert!(work >= 200_000);
    assert_eq!(faults(&rules, &model, Limits { work, ..<_>::default() }), [None, None]);
    let less = work - 1;
    assert_eq!(
        faults(&rules, &model, Limits { work: less, ..<_>::default() }),
        [Some(Fault::Work(less)), None]
    );
}

#[test]
fn every_way_to_run_away_ends_at_the_work_budget() {
    let rules = Rules::new(
        r#"fn fork(n: number) -> number = if n > 99 then absent else fork(n + 1) ?? fork(n + 2)
           fn doubled(x: value, n: number) -> value = if n == 0 then x else doubled([x, x], n - 1)
           let endless = (1..1e18).count(n => n < 0)
           rule T1 "a loop" { then (1..1e18).all(n => n > 0) }
           rule T2 "calls" { then fork(1) > 0 }
           rule T3 "a shared value" { then endless == 0 }
           rule T4 "a comparison" { then doubled(1, 90) == doubled(1, 90 + count(entity)) }
           rule T5 "a hash" { then (1..20).map(n => doubled(n, 90)).sort.count > 0 }
           rule T6 "findings" { given 1..1e18 then it < 0 }"#,
    );
    let limits = Limits { work: 100_000, ..<_>::default() };
    assert_eq!(faults(&rules, &model(""), limits), vec![Some(Fault::Work(100_000)); 6]);
}

#[test]
fn lists_and_texts_end_at_the_memory_budget() {
    let rules = Rules::new(
        r#"rule T1 "fits" { then (1..30000).map(n => n).reverse.count > 0 }
           rule T2 "a long list" { then (1..1e18).map(n => n).reverse.count > 0 }
           rule T3 "a doubling list" { then (1..99).fold([1], (list, n) => list + list).count > 0 }
           rule T4 "a doubling text" { then (1..99).fold("ab", (t, n) => t + t).length > 0 }
           rule T5 "many texts" { then (1..1e18).all(n => "text {n}".length > 0) }
           rule T6 "a replacement" { then (1..9).fold("aaaa", (t, n) => t.replace("a", t)).length > 0 }
           rule T7 "lists that are freed" { given 1..100000 then [it, it, it].reverse.count == 3 }"#,
    );
    let spent = Some(Fault::Memory(1 << 20));
    let mut expected = vec![spent; 7];
    (expected[0], expected[6]) = (None, None);
    assert_eq!(faults(&rules, &model(""), Limits { memory: 1 << 20, ..<_>::default() }), expected);
}

#[test]
fn a_chain_past_the_depth_limit_is_a_fault() {
    let rules = Rules::new(
        r#"fn depth(n: number) -> number = if n == 1 then 1 else (depth(n - 1) ?? 0) + 1
           rule T1 "t" { given IfcDirection where depth(.DirectionRatios[1]) > 0 then true }"#,
    );
    let default = Limits::default().call_depth;
    for (call_depth, most) in [(1, 1), (default, default), (u32::MAX, Limits::MAX_CALL_DEPTH)] {
        let limits = Limits { call_depth, ..<_>::default() };
        let fault = |length| faults(&rules, &model(&format!("#1=IFCDIRECTION(({length}.,0.));")), limits);
        assert_eq!([fault(most), fault(most + 1)], [[None], [Some(Fault::Depth(most))]]);
    }
}

#[test]
fn a_cycle_is_absent_as_long_as_it_closes_within_the_depth_limit() {
    let rules = Rules::new(
        r#"fn up(p: IfcLocalPlacement, unit: list<number>) -> number = unit[1] + over(p)
           fn over(p: IfcLocalPlacement) -> number = up(p.PlacementRelTo as IfcLocalPlacement, [p.id / p.id])
           rule T1 "t" { given IfcLocalPlacement then up(it, [1]) is absent }"#,
    );
    let ring = |size| model(&records(1..=size, |id| format!("IFCLOCALPLACEMENT(#{},$)", id % size + 1)));
    let result = |size| {
        same_on_each_engine(&rules, &ring(size), Limits::default(), |outcome| (outcome.fault, outcome.count))
    };
    assert_eq!([1, 3, 100].map(result), [[(None, 0)], [(None, 0)], [(None, 0)]]);
    assert_eq!(result(101), [(Some(Fault::Depth(200)), 0)]);
}

#[test]
fn large_patterns_count_against_the_memory_budget() {
    let rules = Rules::new(r#"rule T1 "t" { given IfcMaterial then not "b".matches(.Name) }"#);
    let materials =
        |count| model(&records(1..=count, |id| format!("IFCMATERIAL('a{{{}}}',$,$)", 40_000 + id)));
    let limits = Limits { memory: 6 << 20, ..<_>::default() };
    assert_eq!(faults(&rules, &materials(1), limits), [None]);
    assert_eq!(faults(&rules, &materials(2), limits), [Some(Fault::Memory(6 << 20))]);
}

#[test]
fn a_pattern_that_is_too_large_or_malformed_fails_its_rule() {
    let rules = Rules::new(
        r#"rule T1 "t" { given IfcMaterial then "a".matches(.Name) }
           rule T2 "t" { given IfcMaterial then "a".matches(.Description) }
           rule T3 "t" { given IfcMaterial then "a".matches(.Category) }"#,
    );
    let model = model("#1=IFCMATERIAL('a{100}','a{100000}','(a');");
    let faults = faults(&rules, &model, Limits { regex_bytes: 100_000, ..<_>::default() });
    let faults: Vec<_> =
        faults.iter().map(|it| it.as_ref().map(Fault::to_string).unwrap_or_default()).collect();
    let too_large = "the pattern `a{100000}` is over the limit of 100000 bytes";
    assert_eq!(faults, ["", too_large, "`(a` is not a regular expression: unclosed group"]);
}
