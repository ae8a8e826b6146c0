//! The optimiser on a rule of the catalogue: one loop, the same findings, and less work.

use rulevm_compiler::rule::Stage;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Form, Options, Passes, compile, emit};
use rulevm_vm::{Job, Model, ReadOptions, RuleOutcome, RunOptions, run};

const MODEL: &str = "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4X3_ADD2'));ENDSEC;DATA;
#1=IFCALIGNMENT('0000000000000000000001',$,$,$,$,$,#2,$);
#2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3,#4));
#3=IFCSHAPEREPRESENTATION($,'Axis','Curve3D',(#5));
#4=IFCSHAPEREPRESENTATION($,'FootPrint','Curve3D',(#5));
#5=IFCPOLYLINE($);
ENDSEC;END-ISO-10303-21;";

fn sources() -> Vec<Source> {
    [rulevm_stdlib::sources(), vec![Source::new("ALS005.rule", include_str!("../../rules/ALS/ALS005.rule"))]]
        .concat()
}

fn options(passes: Passes) -> Options {
    Options { passes, schemas: vec![SchemaId::Ifc4x3], trace: false }
}

fn outcome(passes: Passes) -> RuleOutcome {
    let bundle = compile(&sources(), &options(passes)).unwrap().bundle;
    let program = bundle.program(SchemaId::Ifc4x3, Stage::Rules).unwrap().unwrap();
    let model = Model::read(MODEL, &ReadOptions::default()).unwrap();
    let jobs = [Job { program, rules: vec![0] }];
    // With a limit on findings, the work of wording them is not counted.
    let options = RunOptions { max_findings: 10, ..RunOptions::default() };
    run(&model, &jobs, rulevm_stdlib::natives(), &options).jobs.remove(0).remove(0)
}

#[test]
fn the_scenarios_of_als005_become_one_loop() {
    let [plan, optimized] =
        [Form::Plan, Form::Optimized].map(|form| emit(&sources(), &options(Passes::ALL), form).unwrap());
    assert_eq!(plan.matches("scan ").count(), 5);
    assert_eq!((optimized.matches("scan ").count(), optimized.matches("collect ").count()), (1, 0));

    let wording = ["subject", "site", "message", "expected", "observed"];
    let logic =
        optimized.lines().filter(|line| !wording.iter().any(|word| line.trim_start().starts_with(word)));
    insta::assert_snapshot!("als005", logic.collect::<Vec<_>>().join("\n"));
}

#[test]
fn the_optimiser_finds_the_same_with_less_work() {
    let (plain, optimized) = (outcome(Passes::NONE), outcome(Passes::ALL));
    assert_eq!((plain.count, &plain.findings), (1, &optimized.findings));
    assert_eq!((plain.rows, optimized.rows), (5, 1));
    assert!(2 * optimized.work <= plain.work, "{} against {}", optimized.work, plain.work);
}
