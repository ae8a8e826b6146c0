//! A rule's result depends neither on the other rules nor on the wording of its findings.

use rulevm_vm::{Fault, Limits, RuleOutcome, RunOptions};

use super::{ENGINES, Rules, model, records};

/// Checks that the last rule has the same fault and work after the first as alone, and gives that fault.
fn fault_of_last(first: &str, last: &str, limits: Limits) -> Option<Fault> {
    let (model, options) = (model("#1=IFCMATERIAL('a',$,$);"), RunOptions { limits, ..<_>::default() });
    let [after, alone] = [format!("{first}\n{last}"), last.to_owned()].map(|text| {
        let RuleOutcome { fault, work, .. } = Rules::new(&text).run(&model, options).pop().unwrap();
        fault.map_or(Ok(work), Err)
    });
    assert_eq!(after, alone);
    alone.err()
}

#[test]
fn each_rule_pays_for_the_texts_and_patterns_that_it_needs() {
    let texts = |code| format!(r#"rule {code} "t" {{ then (1..30000).all(n => "text {{n}}".length > 0) }}"#);
    let limits = Limits { memory: 1 << 20, ..<_>::default() };
    assert_eq!(fault_of_last(&texts("A1"), &texts("B1"), limits), Some(Fault::Memory(1 << 20)));

    let pattern = |code| format!(r#"rule {code} "t" {{ given IfcMaterial then .Name.matches("^a") }}"#);
    assert_eq!(fault_of_last(&pattern("A1"), &pattern("B1"), Limits::default()), None);
    let limits = Limits { work: 1000, ..<_>::default() };
    assert_eq!(fault_of_last(&pattern("A1"), &pattern("B1"), limits), Some(Fault::Work(1000)));
}

#[test]
fn a_shared_value_is_not_crowded_by_the_rule_that_asks_first() {
    let first = r#"rule A1 "t" { then (1..100000).map(n => if n < 100000 then n else numbers.count).reverse.count > 0 }"#;
    let last = r#"let numbers = (1..100000).map(n => -n) rule B1 "t" { then numbers[1] < 0 }"#;
    assert_eq!(fault_of_last(first, last, Limits { memory: 1 << 20, ..<_>::default() }), None);
}

#[test]
fn a_long_chain_of_shared_values_fails_no_rule() {
    let thread = std::thread::Builder::new().stack_size(Limits::STACK_BYTES);
    thread.spawn(run_long_chain).unwrap().join().unwrap();
}

fn run_long_chain() {
    let links: String = (2..=145).map(|n| format!("let v{n} = v{} + 1\n", n - 1)).collect();
    let rules = Rules::new(&format!(
        r#"let v1 = count(entity) + 1 {links} rule A1 "t" {{ then v145 == 145 }} rule B1 "t" {{ then v60 == 60 }}"#
    ));
    for &engine in ENGINES {
        for outcome in rules.run(&model(""), RunOptions { engine, ..<_>::default() }) {
            assert_eq!((outcome.fault, outcome.reached, outcome.count), (None, true, 0));
        }
    }
}

#[test]
fn a_fault_in_the_texts_of_a_finding_spoils_only_texts() {
    let rules = Rules::new(
        r#"rule T1 "a pattern" { given IfcMaterial then exists(.Category) else "{.Name.matches(.Description)}" }
           rule T2 "work" { given m: IfcMaterial then exists(.Category) else "{(1..1e18).count(n => n < -m.id)}" }"#,
    );
    let model =
        model(&records(1..=9, |id| format!("IFCMATERIAL('m','{}',$)", if id == 5 { "(" } else { "m" })));
    for (&engine, max_findings) in ENGINES.iter().flat_map(|engine| [0, 2, 7].map(|most| (engine, most))) {
        let limits = Limits { work: 300_000, ..<_>::default() };
        let [pattern, work] = &rules.run(&model, RunOptions { engine, max_findings, limits })[..] else {
            panic!()
        };
        assert_eq!([(&pattern.fault, pattern.count), (&work.fault, work.count)], [(&None, 9); 2]);
        assert_eq!(work.findings.len(), if max_findings == 0 { 9 } else { max_findings });
        for (id, (pattern, work)) in (1..).zip(pattern.findings.iter().zip(&work.findings)) {
            assert_eq!(pattern.message.as_deref(), (id != 5).then_some("true"));
            assert_eq!(pattern.observed.as_ref().unwrap().contains("is not a regular expression"), id == 5);
            assert!(work.message.is_none() && work.observed.as_ref().unwrap().contains("work budget"));
        }
    }
}

#[test]
fn more_findings_than_memory_holds_are_counted_and_the_first_are_listed() {
    let rules = Rules::new(r#"rule T1 "t" { given 1..50000 then false }"#);
    let options = RunOptions { limits: Limits { memory: 1 << 20, ..<_>::default() }, ..<_>::default() };
    let outcome = rules.run(&model(""), options).remove(0);
    assert_eq!((outcome.fault, outcome.count), (None, 50000));
    assert!((5000..20000).contains(&outcome.findings.len()), "{}", outcome.findings.len());
}
