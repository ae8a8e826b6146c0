//! The core library, as tables of expressions and their values.

use std::collections::BTreeSet;

use rulevm_vm::{Datum, Model};

use super::{evaluate, model, records};

const SAMPLE: &str = "
#1=IFCCARTESIANPOINT((0.,0.,0.));
#2=IFCDIRECTION((0.,0.,1.));
#3=IFCAXIS2PLACEMENT3D(#1,#2,#2);
#4=IFCPROPERTYSINGLEVALUE('Width',$,IFCPOSITIVELENGTHMEASURE(2.5),$);
#9=IFCPOLYLINE((#1,#1));
";

fn show(model: &Model, datum: &Datum) -> String {
    match datum {
        Datum::Absent => "absent".into(),
        Datum::Bool(truth) => truth.to_string(),
        Datum::Number(number) => number.to_string(),
        Datum::Text(text) => format!("'{text}'"),
        Datum::Instance(row) => format!("#{}", model.id(*row)),
        Datum::Wrapped(name, inner) => format!("{name}({})", show(model, inner)),
        Datum::List(items) => {
            format!("[{}]", items.iter().map(|it| show(model, it)).collect::<Vec<_>>().join(" "))
        }
    }
}

/// Each line of the table is `expression -> value`. They are compiled as one record, to save time.
pub(super) fn check(model: &Model, table: &str) {
    let cases: Vec<_> = table.lines().filter_map(|line| line.trim().rsplit_once(" -> ")).collect();
    let fields: Vec<_> = cases.iter().enumerate().map(|(n, case)| format!("f{n:03}: ({})", case.0)).collect();
    let Ok(Datum::List(values)) = evaluate(model, &format!("{{{}}}", fields.join(",\n"))) else {
        panic!("the table gave no record");
    };
    assert_eq!(values.len(), table.trim().lines().count());
    for ((expression, expected), value) in cases.into_iter().zip(values) {
        assert_eq!(show(model, &value), expected, "{expression}");
    }
}

#[test]
fn lists() {
    check(
        &model(SAMPLE),
        r#"
        [1, 2, 3].last -> 3
        (1..0).last -> absent
        [1, 2].none(x => x > 2) -> true
        [[1].single, [1, 2].single] -> [1 absent]
        [1, 0 / 0, 3].present -> [1 3]
        [[1], [2, 3]].flatten -> [1 2 3]
        ["a", "b"].numbered -> [[1 'a'] [2 'b']]
        [5, 6, 6].position_of(6) -> 2
        [1, 2, 3].pairwise -> [[1 2] [2 3]]
        zip([1, 2, 3], ["a", "b"]) -> [[1 'a'] [2 'b']]
        [1, 2, 3].reverse -> [3 2 1]
        (1..5).slice(2, 3) -> [2 3]
        (1..3).slice(-4, 99) -> [1 2 3]
        (1..3).slice(3, 1) -> []
        [2, 1, 2, 0, -0].distinct -> [2 1 0]
        [[1, 2], [1], [1, 2]].distinct -> [[1 2] [1]]
        (1..100).map(n => [n % 30]).distinct.count -> 30
        [3, 1, 1, 3, 3, 0 / 0, 0 / 0].duplicates -> [1 3]
        [(1..40).unique, ((1..40) + [40]).unique, ((1..40) + [1]).unique] -> [true false false]
        [entity.distinct.sort, entity.duplicates, IfcPolyline.Points.distinct, IfcPolyline.Points.duplicates] -> [[#1 #2 #3 #4 #9] [] [#1] [#1]]
        [[1, 1].all_same, [1, 2].all_same] -> [true false]
        [union([1, 2], [2, 3]), intersection([1, 2], [2, 3]), difference([1, 2], [2, 3])] -> [[1 2 3] [2] [1]]
        [same_set([1, 2, 1], [2, 1]), same_set([1], [2, 1])] -> [true false]
        [10, 0 / 0, -1, 9].sort -> [-1 9 10 absent]
        ["b", "B", "ab"].sort -> ['B' 'ab' 'b']
        [[2], [1, 5], [1]].sort -> [[1] [1 5] [2]]
        entity.sort -> [#1 #2 #3 #4 #9]
        (1..6).sort_by(n => n % 2) -> [2 4 6 1 3 5]
        (0..4).group_by(n => 2 / n >= 1) -> [[true [1 2]] [false [3 4]]]
        [1, 0 / 0, 2.5].join(", ") -> '1, 2.5'
        "#,
    );
}

#[test]
fn searches_agree_before_and_after_a_list_is_indexed() {
    check(
        &model(&records(1..=200, |id| format!("IFCCARTESIANPOINT(({id}.,0.))"))),
        r#"
        let evens = (0..50).map(n => 2 * n); (0..200).count(n => -(-n) in evens) -> 51
        let some = IfcCartesianPoint.filter(p => id(p) % 3 == 0); IfcCartesianPoint.count(p => p in some) -> 66
        let pairs = (1..30).map(n => [n, 0]); IfcCartesianPoint.count(p => p.Coordinates in pairs) -> 30
        (1..9).map(k => let these = (k..40).map(n => n * k); (1..40).count(n => n in these)) -> [40 19 11 7 4 1 0 0 0]
        let rows = (1..60).map(n => {key: n % 20, n: n}); (12..20).map(k => rows.lookup(k).sum(r => r.n)) -> [96 99 102 105 108 111 114 117 0]
        let rows = (1..60).map(n => {key: n % 20, n: n}); (1..9).map(k => rows.lookup(k).map(r => r.n)).last -> [9 29 49]
        "#,
    );
}

#[test]
fn texts() {
    check(
        &model(SAMPLE),
        r#"
        ["ÄB".lower, "äb".upper, " a b\t".trim] -> ['äb' 'ÄB' 'a b']
        "añb".length -> 3
        ["abc".starts_with("ab"), "abc".ends_with("ab"), "abc".contains("b")] -> [true false true]
        ["añbc".substring(2, 3), "abc".substring(2, 9), "abc".substring(5, 2)] -> ['ñb' 'bc' '']
        ["a,,b".split(","), "añ".split("")] -> [['a' '' 'b'] ['a' 'ñ']]
        "a-b-c".replace("-", "+") -> 'a+b+c'
        ["EG12".matches(r"^EG\d+$"), "xEG12".matches(r"^EG\d+$")] -> [true false]
        "a12".captures(r"(x)?(\d+)") -> [absent '12']
        "a".captures(r"\d") -> absent
        [" -1.5e3 ", "1,5", "inf", "NaN", ""].map(t => t.to_number) -> [-1500 absent absent absent absent]
        ["0", "1F", "0FF"].map(t => t.bit_length) -> [0 3 8]
        IfcPropertySingleValue.first.Description.lower -> absent
        "#,
    );
}

#[test]
fn values_in_messages() {
    check(
        &model(SAMPLE),
        r#"
        "{IfcPolyline.first} {0.1 + 0.2} {1 < 2} {0 / 0}" -> '#9 IfcPolyline 0.3 true nothing'
        let names = ["a", "b"]; "{names}" -> '["a", "b"]'
        "{1..15}" -> '[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, … 3 more]'
        "{IfcPropertySingleValue.first.NominalValue}" -> '2.5'
        "#,
    );
}

#[test]
fn numbers() {
    check(
        &model(SAMPLE),
        "
        [abs(-2), sign(-2), sign(0), sign(0 / 0)] -> [2 -1 0 absent]
        [lesser(1, 2), greater(1, 2), lesser(1, 0 / 0)] -> [1 2 absent]
        [[3, 0 / 0, 1].min, [3, 0 / 0, 1].max, (1..0).min] -> [1 3 absent]
        [sqrt(9), sqrt(-1), pow(2, 10), ln(0), log10(1000), exp(0)] -> [3 absent 1024 absent 3 1]
        [sin(pi / 6), cos(pi / 3), tan(pi / 4)].map(x => x.round_to(12)) -> [0.5 0.5 1]
        [asin(1), acos(-1), atan(1), atan2(1, -1)].map(x => round_to(x / pi, 12)) -> [0.5 1 0.25 0.75]
        [floor(-1.5), ceil(-1.5), round(-1.5), round_to(1.256, 2)] -> [-2 -1 -2 1.26]
        [within(1, 1.5, 0.5), within(1, 1.5, 0.4)] -> [true false]
        [is_close(100, 101, 0.01, 0), is_close(100, 102, 0.01, 0), is_close(0, 1, 0, 1)] -> [true false true]
        ",
    );
}

#[test]
fn reflection() {
    check(
        &model(SAMPLE),
        r#"
        IfcPolyline.first.id -> 9
        IfcPolyline.first.type_name -> 'IfcPolyline'
        IfcPropertySingleValue.first.NominalValue.type_name -> 'IfcPositiveLengthMeasure'
        ["IFCCURVE", "IfcGeometricSetSelect", "IfcLine", "x"].map(n => IfcPolyline.first.is_a(n)) -> [true true false false]
        ["IfcLengthMeasure", "IfcValue", "IfcReal"].map(n => IfcPropertySingleValue.first.NominalValue.is_a(n)) -> [true true false]
        ["Name", "Points"].map(n => IfcPropertySingleValue.first.attribute(n)) -> ['Width' absent]
        IfcPropertySingleValue.first.attributes -> ['Width' absent IfcPositiveLengthMeasure(2.5) absent]
        [IfcAxis2Placement3D.first.references, IfcPolyline.first.references] -> [[#1 #2 #2] [#1 #1]]
        [IfcCartesianPoint.first.referrers.sort, IfcPolyline.first.referrers] -> [[#3 #9] []]
        used_by(IfcCartesianPoint.first, IfcPolyline.Points) -> [#9]
        used_by(IfcCartesianPoint.first, IfcPlacement | IfcCurve).sort -> [#3 #9]
        closure(IfcAxis2Placement3D, e => e.references) -> [#3 #1 #2]
        [header_text("name"), header_text("none"), schema_identifier] -> ['m.ifc' absent 'IFC4']
        header_list("author") -> ['Ann']
        "#,
    );
}

#[test]
fn graphs() {
    check(
        &model(SAMPLE),
        "
        components([[1, 2], [3], [4, 5, 6], [6, 2], [0 / 0, 7]]) -> [[1 2 4 5 6] [3] [7]]
        on_cycles([[1, 2], [2, 3, 4], [3, 2], [5, 5], [4, 6]]) -> [2 3 5]
        ",
    );
}

#[test]
fn every_native_function_is_both_declared_and_written() {
    let mut declared = BTreeSet::new();
    for source in rulevm_stdlib::sources() {
        let names = source.text.lines().filter_map(|line| {
            line.trim_start_matches("private ").strip_prefix("native fn ")?.split('(').next()
        });
        declared.extend(names.map(str::to_owned));
    }
    let written: BTreeSet<_> =
        rulevm_stdlib::natives().signatures().map(|(name, _)| name.to_owned()).collect();
    assert_eq!(declared, written);
}
