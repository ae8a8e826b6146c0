//! Wrapped values, UNKNOWN and signed zeros mean the same wherever they go.

use rulevm_vm::Datum;

use super::{evaluate, model};

const PROPERTIES: &str = "#1=IFCPROPERTYSINGLEVALUE('Width',$,IFCLENGTHMEASURE(700.),$);
#2=IFCPROPERTYSINGLEVALUE('Rating',$,IFCLABEL('NONE'),$);
#3=IFCPROPERTYSINGLEVALUE('Burns',$,IFCLOGICAL(.U.),$);
#4=IFCPROPERTYLISTVALUE('Loads',$,(IFCREAL(9.),IFCREAL(1.)),$);
#5=IFCPROPERTYLISTVALUE('Empty',$,$,$);";

fn assert_all(conditions: &[&str], expected: Datum) {
    let names = "let single = IfcPropertySingleValue; let width = single[1].NominalValue;
        let rating = single[2].NominalValue; let burns = single[3].NominalValue;
        let loads = IfcPropertyListValue[1].attribute(\"ListValues\"); let empty = IfcPropertyListValue[2].ListValues;";
    let all = conditions.join(",\n");
    let results = evaluate(&model(PROPERTIES), &format!("{names} [{all}]"));
    let Ok(Datum::List(results)) = results else { panic!("{results:?}") };
    assert_eq!(results.len(), conditions.len());
    for (condition, result) in conditions.iter().zip(results) {
        assert_eq!(result, expected, "{condition}");
    }
}

#[test]
fn a_wrapped_value_is_unwrapped_at_every_level() {
    let conditions = [
        "({w: width} as {w: number}).w < 850",
        "({r: rating} as {r: text}).r == \"NONE\"",
        "({w: width} as value as {w: number}).w + 1 == 701",
        "([{all: [width]}] as list<{all: list<number>}>)[1].all[1] == 700",
        "(loads as list<number>).count(x => x > 5) == 1",
        "([loads] as list<list<number>>)[1][2] * 2 == 2",
        "(empty as list<number>) is absent",
        "{w: width}.w is IfcLengthMeasure",
        "(width ?? rating).type_name == \"IfcLengthMeasure\"",
        "closure(single as value, p => [] as value).count == 3",
    ];
    assert_all(&conditions, Datum::Bool(true));
}

#[test]
fn unknown_is_absent_though_it_is_wrapped() {
    let unknown = [
        "burns == true",
        "burns != true",
        "burns == burns",
        "not burns",
        "burns in [absent, rating]",
        "burns not in [absent, rating]",
        "burns in single.map(p => p.NominalValue)",
    ];
    assert_all(&unknown, Datum::Absent);
    let known = [
        "burns is absent",
        "burns is not IfcLogical",
        "burns is not IfcValue",
        "burns is not value",
        "(burns ?? 5) == 5",
        "count(single.NominalValue) == 2",
        "[burns, width].present.count == 1",
        "[burns, burns].unique",
        "[burns].group_by(x => x).count == 0",
        "[{key: burns}].lookup(burns).count == 0",
        "[burns, rating].join(\"-\") == \"NONE\"",
        "[burns] == [absent]",
        "burns.type_name == \"IfcLogical\"",
    ];
    assert_all(&known, Datum::Bool(true));
}

#[test]
fn the_zeros_are_equal_and_keep_their_signs() {
    let conditions = [
        "single.all(p => atan2(0, -1) > 0 and atan2(-0, -1) < 0)",
        "single.all(p => atan2([0].reverse[1], -1) > atan2([-0].reverse[1], -1))",
        "0 == -0",
        "[0] == [-0]",
        "-0 in [0, 1]",
        "[[0]].distinct == [[-0]]",
    ];
    assert_all(&conditions, Datum::Bool(true));
}
