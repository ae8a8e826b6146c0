//! Both sides of each limit as the command shows them: a refusal names the limit, and the flag that raises it.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use rulevm_vm::Limits;

use super::capped::{self, Run};
use super::{evaluate, file, model};

const MEGABYTES: u32 = 1024;

fn read(name: &str, content: &[u8], flags: &[&str]) -> Run {
    capped::run(MEGABYTES, &[(name, content)], &[&["--stage", "syntax"], flags].concat())
}

/// Runs a rule T1 with these steps, beside a rule T2 that passes.
fn rule(definitions: &str, steps: &str, flags: &[&str]) -> Run {
    let model = file("#1=IFCMATERIAL('a{100000}',$,$);");
    let rules =
        format!("{definitions}\nrule T1 \"t\" {{ {steps} }}\nrule T2 \"t\" {{ then exists(IfcMaterial) }}");
    let files = [("model.ifc", model.as_bytes()), ("test.rule", rules.as_bytes())];
    capped::run(MEGABYTES, &files, &[&["--stage", "rules", "--rules", "test.rule"], flags].concat())
}

#[track_caller]
fn assert_accepted(run: &Run) {
    assert_eq!(run.status, 0, "{}{}", run.stderr, run.report);
}

#[track_caller]
fn assert_refused(run: &Run, words: &[&str]) {
    assert_eq!(run.status, 2, "{}{}", run.stderr, run.report);
    assert!(words.iter().all(|word| run.says(word)), "{words:?} are not in {}{}", run.stderr, run.report);
}

#[test]
fn nesting_in_a_record() {
    let nested = |depth| file(&format!("#1=IFCCARTESIANPOINT{}0.{};", "(".repeat(depth), ")".repeat(depth)));
    assert_accepted(&read("model.ifc", nested(64).as_bytes(), &[]));
    assert_refused(&read("model.ifc", nested(65).as_bytes(), &[]), &["64", "--nesting-limit"]);
    assert_refused(&read("model.ifc", nested(1_000_000).as_bytes(), &[]), &["64"]);
    assert_accepted(&read("model.ifc", nested(100_000).as_bytes(), &["--nesting-limit", "100000"]));
}

#[test]
fn unpacked_size() {
    let model = file(&" ".repeat(100_000));
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(model.as_bytes()).unwrap();
    let packed = packer.finish().unwrap();
    let within = |limit: usize| read("model.ifc.gz", &packed, &["--unpack-limit", &limit.to_string()]);
    assert_accepted(&within(model.len()));
    assert_refused(&within(model.len() - 1), &["--unpack-limit"]);
}

#[test]
fn nesting_in_a_rule() {
    let negated = |depth| rule("", &format!("then {}true", "not ".repeat(depth)), &[]);
    assert_accepted(&negated(96));
    assert_refused(&negated(102), &["100"]);
    assert_refused(&negated(100_000), &["100"]);
}

#[test]
fn nesting_in_an_ids_file() {
    let nested = |depth: usize| {
        let (open, close) = ("<a>".repeat(depth - 2), "</a>".repeat(depth - 2));
        let ids = format!(
            r#"<ids xmlns="http://standards.buildingsmart.org/IDS"><info><title>t</title>{open}{close}</info>
               <specifications><specification name="s" ifcVersion="IFC4">
               <applicability minOccurs="0"><entity><name><simpleValue>IFCWALL</simpleValue></name></entity></applicability>
               </specification></specifications></ids>"#
        );
        let model = file("");
        let files = [("model.ifc", model.as_bytes()), ("test.ids", ids.as_bytes())];
        capped::run(MEGABYTES, &files, &["--stage", "ids", "--ids", "test.ids"])
    };
    assert_accepted(&nested(100));
    assert_refused(&nested(101), &["limit of 100"]);
    assert_refused(&nested(100_000), &["limit of 100"]);
}

#[test]
fn nesting_in_a_result() {
    let nested = |depth| {
        evaluate(&model(""), &format!("(1..{depth}).fold(0 as value, (inner, n) => [inner] as value)"))
    };
    assert!(nested(Limits::RESULT_NESTING).is_ok());
    assert!(nested(Limits::RESULT_NESTING + 1).unwrap_err().to_string().contains("more than 100 deep"));
}

#[test]
fn pattern_size() {
    let steps = r#"given IfcMaterial then not "b".matches(.Name)"#;
    assert_accepted(&rule("", steps, &[]));
    assert_refused(&rule("", steps, &["--regex-limit", "100K"]), &["102400", "--regex-limit"]);
}

#[test]
fn call_depth() {
    let depth = "fn depth(n: number) -> number = if n == 1 then 1 else depth(n - 1) + 1";
    assert_accepted(&rule(depth, "then depth(200) == 200", &[]));
    assert_refused(&rule(depth, "then depth(201) == 201", &[]), &["200", "--call-depth-limit"]);
    assert_accepted(&rule(depth, "then depth(1000) == 1000", &["--call-depth-limit", "1000"]));
    assert_refused(&rule(depth, "then true", &["--call-depth-limit", "1001"]), &["1000"]);
}

#[test]
fn work() {
    let steps = "then (1..2e6).all(n => n > 0)";
    assert_accepted(&rule("", steps, &["--work-limit", "3M"]));
    let run = rule("", steps, &["--work-limit", "1M"]);
    assert_refused(&run, &["1000000", "--work-limit"]);
    assert_eq!((run.codes("error"), run.codes("pass")), (vec!["T1"], vec!["T2"]));
}

#[test]
fn memory() {
    let steps = "then (1..200000).map(n => n).reverse.count > 0";
    assert_accepted(&rule("", steps, &["--memory-limit", "4M"]));
    assert_refused(&rule("", steps, &["--memory-limit", "1M"]), &["1048576", "--memory-limit"]);
}

#[test]
#[ignore = "full size"]
fn runaway_rules_end_at_the_default_budgets() {
    let cases = [
        ("then (1..1e18).all(n => n > 0)", "--work-limit"),
        ("then (1..1e18).map(n => n).reverse.count > 0", "--memory-limit"),
        (r#"then (1..1e18).all(n => "text {n}".length > 0)"#, "--memory-limit"),
        (r#"then (1..99).fold("ab", (t, n) => t + t).length > 0"#, "--memory-limit"),
    ];
    for (steps, flag) in cases {
        assert_refused(&rule("", steps, &[]), &[flag]);
    }
}
