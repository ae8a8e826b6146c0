//! The fixes of users' rules.

use rulevm::{Cell, Fixed, Model, Options, Rules, Sources};

use super::{fix_file, reasons, records};
use crate::step;

const FEET: &str = "#90=IFCPROJECT('0000000000000000000090',$,'P',$,$,$,$,$,#91);#91=IFCUNITASSIGNMENT((#92));\
    #92=IFCCONVERSIONBASEDUNIT(#93,.LENGTHUNIT.,'foot',#94);#93=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);\
    #94=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.3048),#95);#95=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);";

fn door(id: u64, name: &str) -> String {
    format!("#{id}=IFCDOOR('{id:022}',$,{name},$,$,$,$,$,$,$,$,$,$);\n")
}

fn fix(source: &str, text: &str) -> Fixed {
    let mut sources = Sources::new();
    sources.keep_builtin();
    sources.add_text("x.rule", source);
    let rules = Rules::compile(&sources).unwrap_or_else(|error| panic!("{error}"));
    let file = step::file("IFC4", text);
    assert_eq!(fix_file(&rules, file.clone(), "X", false).bytes, file.as_bytes(), "without `--unsafe`");
    fix_file(&rules, file, "X", true)
}

fn each_door(steps: &str, text: &str) -> Fixed {
    fix(&format!("rule X1 \"Doors\" {{ given IfcDoor {steps} }}"), text)
}

fn texts(fixed: &Fixed, expression: &str) -> Vec<String> {
    let model = Model::from_bytes("fixed.ifc", fixed.bytes.clone()).unwrap();
    let table = model.query(expression, &Sources::new(), &Options::default()).unwrap();
    table
        .rows
        .iter()
        .map(|row| if let Cell::Text(text) = &row[0] { text.clone() } else { panic!("{row:?}") })
        .collect()
}

#[test]
fn values_are_written_as_their_attributes_ask() {
    let steps = r#"then exists(.Tag) fix [
        set_attribute(it, "Tag", "it's {.Name}"), set_attribute(it, "Name", absent),
        set_attribute(it, "PredefinedType", "GATE"), set_attribute(it, "OverallWidth", 762 mm),
        set_attribute(it, "OverallHeight", 7)]"#;
    let fixed = each_door(steps, &(door(1, "'D'") + FEET));
    let expected = "#1=IFCDOOR('0000000000000000000001',$,$,$,$,$,$,'it''s D',7.,2.5,.GATE.,$,$);";
    assert_eq!(records(&fixed).lines().next().unwrap(), expected);
}

#[test]
fn a_fix_that_does_not_fit_is_left_out_whole() {
    for (edit, reason) in [
        (r#"set_attribute(it, "OverallWidth", "wide")"#, "the text \"wide\" is no value for OverallWidth"),
        (r#"set_attribute(it, "GlobalId", absent)"#, "an absent value is no value for GlobalId"),
        (r#"set_attribute(it, "Colour", "red")"#, "IfcDoor has no stored attribute Colour"),
        (r#"set_attribute(it, "Tag", "B")"#, "another fix changes the same value"),
        (r#"new_instance("IfcNothing", [])"#, "IFC4 has no IfcNothing"),
        (r#"set_attribute(it, "OverallWidth", -1)"#, "it would make a new finding of WHERE_VALUE"),
    ] {
        let fixed = each_door(
            &format!(r#"then exists(.Tag) fix [set_attribute(it, "Tag", "A"), {edit}]"#),
            &door(1, "$"),
        );
        assert_eq!((fixed.changes.len(), reasons(&fixed)), (0, vec![(1, reason)]));
    }
}

#[test]
fn only_the_harmful_one_among_a_checks_fixes_is_left_out() {
    let steps = r#"then exists(.OverallWidth) fix set_attribute(it, "OverallWidth", .id - 2)"#;
    let fixed = each_door(steps, &[1, 3, 4].map(|id| door(id, "$")).concat());
    assert_eq!(fixed.changes.iter().map(|change| change.instance.unwrap()).collect::<Vec<_>>(), [3, 4]);
    assert_eq!((fixed.left_out[0].instance, fixed.left_out.len()), (Some(1), 1));
}

#[test]
fn a_harm_that_cannot_be_traced_costs_only_its_own_check() {
    let source = r#"
        rule X1 "Tagged" { given IfcDoor then exists(.Tag) fix set_attribute(it, "Tag", "T") }
        rule X2 "Named" { given IfcDoor then exists(.Name) fix set_attribute(it, "Name", "N") }
        rule X3 "No tags at all" { then IfcDoor.none(door => exists(door.Tag)) }"#;
    let fixed = fix(source, &door(1, "$"));
    assert_eq!(records(&fixed), door(1, "'N'").trim_end());
    assert_eq!(reasons(&fixed), [(1, "it would make a new finding of X3")]);
}

#[test]
fn fixes_that_undo_each_other_or_never_end_do_not_go_round() {
    let source = r#"
        rule X1 "A" { given IfcDoor then .Name == "A" fix set_attribute(it, "Name", "A") }
        rule X2 "B" { given IfcDoor then .Name == "B" fix set_attribute(it, "Name", "B") }
        rule X3 "Never" { given IfcDoor then .Tag == "" fix set_attribute(it, "Tag", (.Tag ?? "") + "x") }"#;
    let fixed = fix(source, &door(1, "$"));
    assert_eq!(records(&fixed), door(1, "'A'").trim_end());
    assert_eq!(
        reasons(&fixed),
        [(1, "it would make a new finding of X1"), (1, "it would not end the finding")]
    );
}

#[test]
fn a_property_is_set_for_its_object_alone() {
    let shared = "#10=IFCPROPERTYSINGLEVALUE('FireRating',$,IFCLABEL('old'),$);\n\
        #11=IFCPROPERTYSINGLEVALUE('Reference',$,IFCIDENTIFIER('R'),$);\n\
        #12=IFCPROPERTYSET('0000000000000000000012',$,'Pset_DoorCommon',$,(#10,#11));\n\
        #13=IFCRELDEFINESBYPROPERTIES('0000000000000000000013',$,$,$,(#1,#2,#3),#12);\n";
    let text = [door(1, "'A'"), door(2, "'B'"), door(3, "$"), door(4, "'D'")].concat() + shared;
    let steps = r#"where exists(.Name)
        then .property("FireRating") == .Name fix set_property(it, "Pset_DoorCommon", "FireRating", .Name)
        then exists(.property("IsExternal")) fix set_property(it, "Pset_DoorCommon", "IsExternal", false)"#;
    let listing = r#"IfcDoor.map(d => "{d.own_sets.count}: "
        + d.own_sets.HasProperties.map(p => "{p.NominalValue.type_name} {p.NominalValue}").join(", "))"#;
    let fixed = each_door(steps, &text);
    assert_eq!(reasons(&fixed), []);
    assert_eq!(
        texts(&fixed, listing),
        [
            "1: IfcIdentifier R, IfcLabel A, IfcBoolean false",
            "1: IfcIdentifier R, IfcLabel B, IfcBoolean false",
            "1: IfcLabel old, IfcIdentifier R",
            "1: IfcLabel D, IfcBoolean false",
        ]
    );
    // When all leave the set, it goes with its relationship and with what only it held.
    let fixed = each_door(steps, &text.replace(&door(3, "$"), &door(3, "'C'")));
    assert!(
        ["#10=", "#12=", "#13="].iter().all(|gone| !records(&fixed).contains(gone)),
        "{}",
        records(&fixed)
    );
    assert_eq!(texts(&fixed, listing)[2], "1: IfcIdentifier R, IfcLabel C, IfcBoolean false");
}

#[test]
fn an_amount_becomes_a_property_in_the_models_unit() {
    let steps = r#"then exists(.property("Clear")) fix set_property(it, "Own", "Clear", typed("IfcLengthMeasure", 18 inch))"#;
    assert!(
        records(&each_door(steps, &(door(1, "$") + FEET))).contains("('Clear',$,IFCLENGTHMEASURE(1.5),$);")
    );
    let untyped =
        each_door(&steps.replace(r#"typed("IfcLengthMeasure", 18 inch)"#, "18 inch"), &(door(1, "$") + FEET));
    assert_eq!(
        reasons(&untyped),
        [(1, "an amount without a `typed` around it is no value for NominalValue")]
    );
}

#[test]
fn what_is_no_fix_does_not_compile() {
    for (heading, fix, words) in
        [("", ".Name", "a fix is an edit"), ("together", "remove(it)", "can have no fix")]
    {
        let source = format!("rule X1 {heading} \"Doors\" {{ given IfcDoor then exists(.Tag) fix {fix} }}");
        let error = Rules::from_source("x.rule", &source).err().unwrap().to_string();
        assert!(error.contains(words), "{error}");
    }
}
