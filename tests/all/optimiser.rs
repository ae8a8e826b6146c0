//! The optimiser on rules of the catalogue: the plan that they get, the same findings, and less work.

use rulevm_compiler::rule::Stage;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Form, Options, Pass, Passes, compile, emit};
use rulevm_vm::{Job, Model, Outcome, ReadOptions, RuleOutcome, RunOptions, run};

const ALS005: &str = include_str!("../../rules/ALS/ALS005.rule");
const UNUSED: &str = include_str!("../../rules/IFC/unused.rule");
const IFC106: &str = include_str!("../../rules/IFC/IFC106.rule");

const ALIGNMENT: &str = "#1=IFCALIGNMENT('0000000000000000000001',$,$,$,$,$,#2,$);
#2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3,#4));
#3=IFCSHAPEREPRESENTATION($,'Axis','Curve3D',(#5));
#4=IFCSHAPEREPRESENTATION($,'FootPrint','Curve3D',(#5));
#5=IFCPOLYLINE($);";

fn sources(rule: &str) -> Vec<Source> {
    [rulevm_stdlib::sources(), vec![Source::new("unused.rule", UNUSED), Source::new("test.rule", rule)]]
        .concat()
}

fn options(passes: Passes) -> Options {
    Options { passes, schemas: vec![SchemaId::Ifc4x3], trace: false }
}

fn model(records: &str) -> Model {
    Model::read(crate::step::file("IFC4X3_ADD2", records), &ReadOptions::default()).unwrap()
}

/// The rule's outcome, with the work of its shared values added to its own.
fn outcome(rule: &str, model: &Model, passes: Passes) -> RuleOutcome {
    let bundle = compile(&sources(rule), &options(passes)).unwrap().bundle;
    let program = bundle.program(SchemaId::Ifc4x3, Stage::Rules).unwrap().unwrap();
    // With a limit on findings, the work of wording them is not counted.
    let options = RunOptions { max_findings: 1000, ..RunOptions::default() };
    let Outcome { mut jobs, shared_work, .. } =
        run(model, &[Job { program, rules: vec![0] }], rulevm_stdlib::natives(), &options);
    let outcome = jobs.remove(0).remove(0);
    assert_eq!(outcome.fault, None);
    RuleOutcome { work: outcome.work + shared_work, ..outcome }
}

/// The outcomes without and with a pass, which must agree.
fn without_and_with(pass: Pass, rule: &str, model: &Model) -> [RuleOutcome; 2] {
    let [without, with] = [Passes::ALL.without(pass), Passes::ALL].map(|passes| outcome(rule, model, passes));
    assert_eq!((without.reached, &without.findings), (with.reached, &with.findings));
    [without, with]
}

fn subjects(outcome: &RuleOutcome, model: &Model) -> Vec<u64> {
    outcome.findings.iter().map(|finding| model.id(finding.subject.unwrap())).collect()
}

#[test]
fn the_scenarios_of_als005_become_one_loop() {
    let [plan, optimized] = [Form::Plan, Form::Optimized]
        .map(|form| emit(&sources(ALS005), &options(Passes::ALL), form).unwrap());
    assert_eq!(plan.matches("scan ").count(), 5);
    assert_eq!((optimized.matches("scan ").count(), optimized.matches("collect ").count()), (1, 0));

    let wording = ["subject", "site", "message", "expected", "observed"];
    let logic =
        optimized.lines().filter(|line| !wording.iter().any(|word| line.trim_start().starts_with(word)));
    insta::assert_snapshot!("als005", logic.collect::<Vec<_>>().join("\n"));
}

#[test]
fn the_optimiser_finds_the_same_with_less_work() {
    let [plain, optimized] =
        [Passes::NONE, Passes::ALL].map(|passes| outcome(ALS005, &model(ALIGNMENT), passes));
    assert_eq!((plain.count, &plain.findings), (1, &optimized.findings));
    assert_eq!((plain.rows, optimized.rows), (5, 1));
    assert!(2 * optimized.work <= plain.work, "{} against {}", optimized.work, plain.work);
}

#[test]
fn the_rules_on_unused_resources_never_list_those_in_use() {
    let versions =
        [include_str!("../../rules/IFC/IFC105v3.rule"), include_str!("../../rules/IFC/IFC105.rule")];
    for rule in versions.into_iter().chain([IFC106]) {
        let plan = emit(&sources(rule), &Options::default(), Form::Optimized).unwrap();
        // In each schema. The closure that is left sorts the unused ones into causes.
        let listed = if rule.contains("cause ") { 3 } else { 0 };
        assert_eq!((plan.matches("= walk(").count(), plan.matches("closure(").count()), (3, listed));
    }
}

#[test]
fn a_walk_finds_what_the_closure_does_across_many_blocks_of_rows() {
    // The wall's placement starts a ring that visits the even ids out of order. The odd ones form a ring of
    // their own. Each placement has its own axes and point, and every third point has a style.
    let mut records = "#1=IFCWALL('0000000000000000000001',$,$,$,$,#1000,$,$,$);".to_owned();
    let mut unused = Vec::new();
    for n in 0..202 {
        let [placement, axes, point, style] = [1000, 2000, 3000, 4000].map(|first| first + n);
        records += &format!("#{placement}=IFCLOCALPLACEMENT(#{},#{axes});", 1000 + (n + 74) % 202);
        records +=
            &format!("#{axes}=IFCAXIS2PLACEMENT3D(#{point},$,$);#{point}=IFCCARTESIANPOINT((0.,0.,0.));");
        let mut ids = vec![placement, axes, point];
        if n % 3 == 0 {
            records += &format!("#{style}=IFCSTYLEDITEM(#{point},(),$);");
            ids.push(style);
        }
        unused.extend(ids.into_iter().filter(|_| n % 2 == 1));
    }
    unused.sort_unstable();
    let model = model(&records);
    let [listed, walked] = without_and_with(Pass::Walk, IFC106, &model);
    assert_eq!(subjects(&walked, &model), unused);
    assert!(walked.work < listed.work, "{} against {}", walked.work, listed.work);
}

#[test]
fn a_walk_takes_each_link_only_from_the_entities_that_its_conditions_let_through() {
    let model = model(ALIGNMENT);
    let (shapes, users) = ("IfcShapeRepresentation", "used_by(x, IfcProduct | IfcProductDefinitionShape)");
    for (start, next, missed) in [
        ("IfcAlignment", format!("if x is {shapes} then [] else x.references"), &[5][..]),
        ("IfcAlignment", "if x is IfcAlignment then x.references else []".into(), &[3, 4, 5]),
        (
            "IfcAlignment",
            format!("if x is not {shapes} and x is not IfcCurve then x.references else []"),
            &[5],
        ),
        (
            "IfcAlignment",
            format!("if x is {shapes} or x is IfcAlignment then x.references else []"),
            &[3, 4, 5],
        ),
        ("IfcAlignment", format!("(x as IfcAlignment | {shapes}).references"), &[3, 4, 5]),
        (shapes, format!("x.references + {users}"), &[]),
        (shapes, format!("if x is {shapes} then {users} else x.references"), &[1, 5]),
        (shapes, "x.references + used_by(x as IfcCurve, IfcRepresentation.Items)".into(), &[1, 2]),
    ] {
        let rule = format!(
            r#"fn any_of(items: list<entity>) -> list<entity> = items
               let found = closure(any_of({start}), x => {next})
               rule WALK1 "Walk" {{ given entity then it in found }}"#
        );
        assert!(
            emit(&sources(&rule), &options(Passes::ALL), Form::Optimized).unwrap().contains("walk("),
            "{next}"
        );
        let [_, walked] = without_and_with(Pass::Walk, &rule, &model);
        assert_eq!(subjects(&walked, &model), missed, "{next}");
    }
}

#[test]
fn a_closure_whose_order_shows_keeps_it_beside_its_walk() {
    let rule = r#"let used = closure(IfcAlignment, item => item.references)
        rule ORDER1 "Order" { given IfcPolyline then it in used then used[4] == it observed used.map(id) }"#;
    let [_, walked] = without_and_with(Pass::Walk, rule, &model(ALIGNMENT));
    assert_eq!((walked.count, walked.findings[0].observed.as_deref()), (1, Some("[1, 2, 3, 4, 5]")));
}

#[test]
fn detecting_a_feature_takes_the_same_work_however_often_it_occurs() {
    let rule = include_str!("../../rules/AXG/AXG000.rule");
    let work = |count: u32| {
        let more = (10..10 + count).map(|id| format!("#{id}=IFCALIGNMENT('',$,$,$,$,$,#2,$);"));
        let model = model(&(ALIGNMENT.to_owned() + &String::from_iter(more)));
        without_and_with(Pass::Once, rule, &model)
            .map(|outcome| outcome.reached.then_some(outcome.work).unwrap())
    };
    let ([few_without, few], [many_without, many]) = (work(1), work(100));
    assert!(few == many && many_without > 40 * few_without, "{few} {many} {few_without} {many_without}");
}

#[test]
fn a_triangle_is_flat_whether_its_corners_are_copied_or_not() {
    // No plane could be fitted to these coordinates.
    let model = model(
        "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCCARTESIANPOINT((1.E300,0.,0.));#3=IFCCARTESIANPOINT((0.,1.,1.));
         #4=IFCPOLYLOOP((#1,#2,#3));#5=IFCFACEOUTERBOUND(#4,.T.);#6=IFCFACE((#5));",
    );
    let [_, borrowed] = without_and_with(Pass::Borrow, include_str!("../../rules/BRP/BRP003.rule"), &model);
    assert_eq!((borrowed.reached, borrowed.count), (true, 0));
}

#[test]
fn the_corners_of_a_face_with_one_bound_are_not_copied() {
    let rule = r#"rule FACE1 "Faces" { given IfcFace let all = it.all_corners then all[2] == all[3] observed all.map(id) }"#;
    let model = model(&format!(
        "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCCARTESIANPOINT((1.,0.,0.));
         #3=IFCPOLYLOOP(({}));#4=IFCPOLYLOOP((#2,#1));#5=IFCPOLYLOOP($);
         #6=IFCFACEBOUND(#3,.T.);#7=IFCFACEBOUND(#4,.T.);#8=IFCFACEBOUND(#5,.T.);
         #10=IFCFACE((#6));#11=IFCFACE((#7));#12=IFCFACE((#7,#8,#7));#13=IFCFACE((#8));#14=IFCFACE($);",
        ["#1"; 500].join(",")
    ));
    let [copied, borrowed] = without_and_with(Pass::Borrow, rule, &model);
    let observed = Vec::from_iter(borrowed.findings.iter().map(|it| it.observed.as_deref().unwrap()));
    assert_eq!(observed, ["[2, 1]", "[2, 1, 2, 1]", "[]", "[]"]);
    assert!(borrowed.work < 100 && copied.work > 500, "{} against {}", borrowed.work, copied.work);
}
