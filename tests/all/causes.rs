//! Findings by cause, who can mend them, and the share of elements that pass.

use rulevm::{
    Baseline, Engine, Format, Mender, Model, ModelReport, Options, Passes, RuleReport, Rules, Stage,
    TextStyle,
};

use crate::step;

/// Doors #100 and up, of the types A, A, B, A, A, B and so on, with every fourth one tagged.
fn doors(count: u64) -> Model {
    let mut records = String::new();
    for (id, name) in [(1, "A"), (2, "B")] {
        let own =
            (0..count).filter(|door| (door % 3 == 2) == (name == "B")).map(|door| format!("#{}", 100 + door));
        let own = own.collect::<Vec<_>>().join(",");
        records +=
            &format!("#{id}=IFCDOORTYPE('{id:022}',$,'{name}',$,$,$,$,$,$,.DOOR.,.NOTDEFINED.,$,$);\n");
        records += &format!("#1{id}=IFCRELDEFINESBYTYPE('1{id:021}',$,$,$,({own}),#{id});\n");
    }
    for door in 0..count {
        let (id, tag) = (100 + door, if door % 4 == 0 { "'T'" } else { "$" });
        records += &format!("#{id}=IFCDOOR('{id:022}',$,'D{door}',$,$,$,$,{tag},$,$,$,$,$);\n");
    }
    Model::from_bytes("doors.ifc", step::file("IFC4", &records)).unwrap()
}

fn report(steps: &str, model: &Model, adjust: impl FnOnce(&mut Options)) -> ModelReport {
    let mut options = Options::default();
    options.select = vec!["X1".into()];
    adjust(&mut options);
    Rules::from_source("x.rule", &format!("rule X1 \"Doors\" {{ {steps} }}")).unwrap().check(model, &options)
}

fn causes(rule: &RuleReport) -> Vec<(u64, &str)> {
    rule.causes.iter().map(|cause| (cause.count, &*cause.message)).collect()
}

#[test]
fn a_check_is_one_cause_that_counts_its_subjects_and_their_types() {
    let steps = r#"given IfcDoor
        then exists(.Tag) else "The tag is missing."
        then .Name != "D2" and .Name != "D5" else "{.Name} is reserved."
        then .Name != "D0""#;
    let rule = report(steps, &doors(12), |_| {}).rules.remove(0);
    assert_eq!(
        causes(&rule),
        [
            (9, "9 doors of 2 types: The tag is missing."),
            (2, "2 doors of the type \"B\", for example: D2 is reserved."),
            (1, "1 door of the type \"A\" against \"Doors\""),
        ]
    );
    let types: Vec<_> = rule.causes[0].types.iter().map(|it| (&*it.name, it.count)).collect();
    assert_eq!(types, [("A", 6), ("B", 3)]);
    let first: Vec<_> =
        rule.findings.iter().take(4).map(|it| (it.cause, it.type_name.as_deref().unwrap())).collect();
    assert_eq!(first, [(2, "A"), (0, "A"), (0, "B"), (1, "B")]);
}

#[test]
fn a_rule_says_what_it_groups_by_across_its_checks() {
    let steps = r#"given IfcDoor
        then exists(.Tag) cause "lack data as {.type_of.Name}"
        then exists(.Description) cause if .type_of.Name == "B" then "lack data as B" else absent"#;
    let rule = report(steps, &doors(12), |_| {}).rules.remove(0);
    assert_eq!(
        causes(&rule),
        [
            (8, "8 doors of the type \"A\" against \"Doors\""),
            (7, "4 doors of the type \"B\" lack data as B"),
            (6, "6 doors of the type \"A\" lack data as A"),
        ]
    );
}

#[test]
fn causes_and_shares_are_the_same_however_the_rule_is_run_and_cut_short() {
    let (steps, model) = (r#"given IfcDoor then exists(.Tag) cause "Group {.id % 7}""#, doors(3000));
    let whole = report(steps, &model, |_| {}).rules.remove(0);
    assert_eq!((whole.causes.len(), whole.causes.iter().map(|it| it.count).sum::<u64>()), (7, 2250));
    assert_eq!(whole.elements.map(|it| (it.passed, it.selected, it.percent())), Some((750, 3000, 25)));
    for (engine, passes) in [(Engine::Interpreter, Passes::NONE), (Engine::Auto, Passes::ALL)] {
        let cut = report(steps, &model, |it| (it.engine, it.passes, it.max_findings) = (engine, passes, 1));
        assert_eq!((causes(&cut.rules[0]), cut.rules[0].elements), (causes(&whole), whole.elements));
        let (mut style, mut text) = (TextStyle::default(), Vec::new());
        style.brief = true;
        style.write(&[cut], &mut text).unwrap();
        assert_eq!(
            String::from_utf8(text).unwrap().matches("subject: #").count(),
            7,
            "each cause has an example"
        );
    }
}

#[test]
fn too_many_causes_become_one() {
    let steps = r#"given IfcDoor then false cause "{.Name}""#;
    let counts = |doors: &Model| report(steps, doors, |it| it.max_findings = 1).rules[0].causes.len();
    assert_eq!([counts(&doors(10_000)), counts(&doors(10_001))], [10_000, 1]);
}

#[test]
fn both_elements_of_a_pair_fail_and_filtered_ones_do_not_count() {
    let steps = r#"given a: IfcDoor where .Name != "D9" given b: IfcDoor where a.id < b.id then (a.Tag != b.Tag) ?? true"#;
    for passes in [Passes::NONE, Passes::ALL] {
        let share = report(steps, &doors(10), |it| it.passes = passes).rules[0].elements.unwrap();
        assert_eq!((share.passed, share.selected), (6, 9));
    }
}

#[test]
fn a_baseline_leaves_the_new_findings_of_each_cause() {
    let check = |count| report("given IfcDoor then exists(.Tag)", &doors(count), |it| it.fingerprints = true);
    let (mut baseline, mut later) = (Baseline::default(), check(8));
    baseline.record(&check(6));
    baseline.compare(&mut later, true);
    assert_eq!((later.rules[0].causes[0].count, later.rules[0].causes[0].known), (6, 4));
    let mut text = Vec::new();
    Format::Text.write(&[later], &mut text).unwrap();
    assert!(String::from_utf8(text).unwrap().contains("cause: 2 new of 6 doors of 2 types"));
}

fn built_in(code: &str, records: &str) -> RuleReport {
    let mut options = Options::default();
    (options.select, options.max_findings) = (vec![code.into()], 1);
    let model = Model::from_bytes("model.ifc", step::file("IFC4", records)).unwrap();
    Rules::builtin().check(&model, &options).rules.remove(0)
}

#[test]
fn the_reader_groups_by_attribute_and_kind_of_fault() {
    let records = "#1=IFCCARTESIANPOINT((0,0));#2=IFCCARTESIANPOINT((1,1.));#3=IFCDIRECTION((1,0.));\
                   #4=IFCCARTESIANPOINT(('x',1.));";
    let rule = built_in("SCH003", records);
    assert_eq!(rule.causes.iter().map(|cause| cause.count).collect::<Vec<_>>(), [3, 1, 1]);
    assert!(
        rule.causes[0].message.starts_with("2 cartesian points, for example: IfcCartesianPoint.Coordinates")
    );
}

#[test]
fn one_fault_of_the_header_and_one_unused_tree_are_one_cause_each() {
    let header = built_in("HDR004", "");
    assert_eq!((header.count, header.causes.len(), header.mender), (3, 1, Mender::Exporter));
    let tree = "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCCARTESIANPOINT((1.,0.));#3=IFCPOLYLINE((#1,#2));\
                #4=IFCMATERIAL('Oak',$,$);";
    let expected =
        [(3, "2 cartesian points and 1 polyline in unused geometry"), (1, "1 material in unused materials")];
    assert_eq!(causes(&built_in("IFC106", tree)), expected);
}

#[test]
fn every_built_in_rule_says_who_can_mend_it() {
    let rules = Rules::builtin();
    for entry in
        rules.entries().into_iter().filter(|entry| ![Stage::Syntax, Stage::Schema].contains(&entry.stage()))
    {
        let heading = format!("rule {} ", entry.code());
        let line =
            rules.source_of(entry).unwrap().text.lines().find(|line| line.starts_with(&heading)).unwrap();
        assert!(line.contains(&format!(" {} \"", entry.mender().name())), "{line}");
    }
}

#[test]
fn text_opens_with_what_the_reader_can_change() {
    let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/house.ifc")).unwrap();
    let mut text = Vec::new();
    Format::Text.write(&[Rules::builtin().check(&model, &Options::default())], &mut text).unwrap();
    let text = String::from_utf8(text).unwrap();
    let mut advice: Vec<_> =
        text.lines().filter_map(|it| it.strip_prefix("error[")?.rsplit(" (").next()).collect();
    advice.dedup();
    assert_eq!(advice, ["mend in the model)", "mend in the export settings)", "for the exporter's maker)"]);
}
