//! The meaning of the language, as `docs/language.md` gives it: expressions and their values, and whole rules.

use rulevm_vm::{Datum, RunOptions};

use super::{Rules, evaluate, model};

const SAMPLE: &str = "
#1=IFCWALL('1',$,'A',$,$,$,$,$,.SHEAR.);
#2=IFCWALLSTANDARDCASE('2',$,$,$,$,$,$,$,$);
#3=IFCSLAB('3',$,'B',$,$,$,$,$,$);
#4=IFCRELAGGREGATES('4',$,$,$,#3,(#1,#2));
#5=IFCRELAGGREGATES('5',$,$,$,#1,(#3));
#6=IFCPROPERTYSINGLEVALUE('Width',$,IFCPOSITIVELENGTHMEASURE(-2.5),$);
#7=IFCCIRCLEPROFILEDEF(.AREA.,$,$,-1.);
#8=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.);
#9=IFCPOLYLINE((#3,#99));
";

/// Each pair is an expression and a literal with the same value.
fn assert_values(cases: &[(&str, &str)]) {
    let model = model(SAMPLE);
    let side = |side: for<'a> fn(&(&'a str, &'a str)) -> &'a str| match evaluate(
        &model,
        &format!("[{}]", cases.iter().map(side).collect::<Vec<_>>().join(",\n")),
    ) {
        Ok(Datum::List(values)) => values,
        other => panic!("{other:?}"),
    };
    for ((found, expected), case) in side(|case| case.0).into_iter().zip(side(|case| case.1)).zip(cases) {
        assert_eq!(found, expected, "{}", case.0);
    }
}

#[test]
fn absent_values_are_unknown() {
    assert_values(&[
        ("IfcWall.map(w => w.Name == \"A\")", "[true, absent]"),
        ("IfcWall.map(w => not (w.Name == \"A\"))", "[false, absent]"),
        ("IfcWall.map(w => w.Name == \"A\" and w.id == 1)", "[true, false]"),
        ("IfcWall.map(w => w.Name == \"B\" or w.id == 2)", "[false, true]"),
        ("IfcWall.map(w => w.Name == \"B\" implies w.id == 1)", "[true, absent]"),
        ("IfcWall.map(w => w.Name in [\"B\"])", "[false, absent]"),
        ("IfcWall.map(w => w.Name + \"!\")", "[\"A!\", absent]"),
        ("IfcWall.map(w => w.Name ?? \"?\")", "[\"A\", \"?\"]"),
        ("IfcWall.map(w => if w.Name != \"A\" then 1 else 2)", "[2, 2]"),
        ("IfcWall.all(w => w.Name == \"A\")", "absent"),
        ("IfcWall.any(w => w.Name == \"A\")", "true"),
        ("IfcWall.count(w => w.Name != \"B\")", "1"),
        ("IfcWall.map(w => exists(w.IsDecomposedBy))", "[true, false]"),
        ("IfcWall.first.ObjectPlacement is IfcLocalPlacement", "false"),
        ("count(IfcWall.first.Representation.Representations)", "0"),
        ("[1 / 0, (1..3)[4], -7 % 3]", "[absent, absent, 2]"),
    ]);
}

#[test]
fn paths_types_and_loops() {
    assert_values(&[
        ("IfcWall.Name", "[\"A\"]"),
        ("count(exactly IfcWall)", "1"),
        ("IfcSlab.IsDecomposedBy.RelatedObjects.map(id)", "[1, 2]"),
        ("used_by(IfcSlab.first, IfcRelAggregates.RelatedObjects).map(id)", "[5]"),
        ("closure(IfcSlab, e => e.IsDecomposedBy.RelatedObjects).map(id)", "[3, 1, 2]"),
        ("IfcElement.only(exactly IfcWall | IfcSlab).map(id).sort", "[1, 3]"),
        ("IfcWall.map(w => match w { IfcWallStandardCase => 1, IfcWall => 2 })", "[2, 1]"),
        ("IfcWall.map(w => match w.PredefinedType { \"SHEAR\" | \"STANDARD\" => 1 })", "[1, absent]"),
        ("IfcPropertySingleValue.NominalValue.map(v => v is IfcLengthMeasure)", "[true]"),
        ("IfcPropertySingleValue.NominalValue.map(v => v is exactly IfcLengthMeasure)", "[false]"),
        ("IfcPropertySingleValue.NominalValue.map(v => [v * 2, v as text])", "[[-5, absent]]"),
        ("IfcPolyline.Points.map(p => p is IfcCartesianPoint)", "[false, false]"),
        ("(1..4).fold([], (all, n) => [n] + all)", "[4, 3, 2, 1]"),
        ("(1..3).flat_map(n => 1..n).sum", "10"),
        ("[{a: 1, b: [2, 3]}, {a: 4, b: [5]}].b", "[2, 3, 5]"),
        ("let n = 2; \"{n + 1} of {\"them\"}\"", "\"3 of them\""),
        ("[\"a\" < \"b\", \"b\" <= \"a\", [1, 2] == [1, 2]]", "[true, false, true]"),
    ]);
}

#[test]
fn rules_select_and_check() {
    let source = r#"
        table needed {
          | entity       | attribute |
          | IfcWall      | Name      |
          | IfcSlab      | Tag       |
          | IfcAlignment | Name      |
        }
        fn depth(e: IfcObjectDefinition) -> number = 1 + (e.Decomposes.first.RelatingObject).depth
        derive Label(it: IfcElement) -> text = "element"
        derive Label(it: IfcWall) -> text = "wall"
        rule THEN "" { given IfcWall then .Name == "A" }
        rule ROWS "" { scenario "{$entity}" for needed { given $entity then exists(.$attribute) } }
        rule VALUES "" { given IfcPositiveLengthMeasure then it > 0 }
        rule CYCLE "" { given IfcSlab then exists(it.depth) }
        rule NEAREST "" { given IfcElement then .Label == "wall" }
        rule SUBJECT "" { given IfcSlab.IsDecomposedBy.RelatedObjects then it is IfcSlab }
        rule DANGLING "" { given IfcPolyline given .Points then false }
        rule UNKNOWN "" { given IfcWall constraint CorrectPredefinedType: .Name == "B" }
    "#;
    let model = model(SAMPLE);
    let subjects = |outcome: &rulevm_vm::RuleOutcome| {
        outcome.findings.iter().map(|finding| model.id(finding.subject.unwrap())).collect::<Vec<_>>()
    };
    let found: Vec<_> = Rules::new(source).run(&model, RunOptions::default()).iter().map(subjects).collect();
    assert_eq!(found, [&[2][..], &[2, 3], &[6, 7], &[3], &[3], &[3, 3], &[9], &[1]]);
}

#[test]
fn names_that_double_a_value_do_not_double_the_compilers_work() {
    let diagnostics = |first: &str, next: &str| {
        let steps = (1..60).map(|n| format!("let v{n} = {}\n", next.replace('V', &format!("v{}", n - 1))));
        let rule = format!(
            "rule A \"\" {{ given IfcWall let v0 = {first}\n{} then exists(v59) }}",
            steps.collect::<String>()
        );
        let errors = rulevm_compiler::compile(&super::with_library(&rule), &Default::default()).err();
        errors.unwrap_or_default().into_iter().map(|error| error.code.0).collect::<Vec<_>>()
    };
    assert_eq!(diagnostics("1", "[V, V]"), [0; 0]);
    assert_eq!(diagnostics("\"text\"", "\"{V}{V}\""), [0; 0]);
    assert!(diagnostics("1", "{a: V, b: V}").contains(&147));
}
