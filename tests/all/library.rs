//! The library as a front end without a file system uses it.

use rulevm::{
    Baseline, Cell, Diagnostic, Error, Format, Model, Options, RuleStatus, Rules, Setting, Severity, Sources,
    Stage,
};

const HOUSE: &str = include_str!("../../examples/house.ifc");
const DOORS: &str = include_str!("../../examples/doors.ids");

fn house() -> Model {
    Model::from_bytes("house.ifc", HOUSE).unwrap()
}

fn only(stage: Stage) -> Options {
    let mut options = Options::default();
    options.stages = vec![stage];
    options
}

fn rejected(text: &str) -> Vec<Diagnostic> {
    match Rules::compile(Sources::new().add_text("slip.rule", text)) {
        Err(Error::Rejected { diagnostics }) => diagnostics,
        other => panic!("{text}: {other:?}"),
    }
}

#[test]
fn named_sources_use_each_other_and_a_bundle_joins_them() {
    let mut sources = Sources::new();
    sources.add_text("shared/limits.rule", "fn is_narrow(door: IfcDoor) -> bool = door.OverallWidth < 800");
    sources
        .add_bytes("doors.rule", r#"use limits rule DOOR1 "Wide" { given IfcDoor then not it.is_narrow }"#)
        .unwrap();
    sources.add_bytes("old.rvm", *include_bytes!("../fuzz-cases/bundle/version-1.bundle")).unwrap();
    let rules = Rules::compile(&sources).unwrap();
    let report = rules.check(&house(), &only(Stage::Rules));
    let doors = report.rules.iter().find(|rule| rule.code == "DOOR1").unwrap();
    assert_eq!((doors.count, doors.findings[0].instance), (1, Some(154)));
    assert!(report.rules.len() > 1 && rules.files().is_empty());
}

#[test]
fn a_diagnostic_has_its_place_in_characters_and_in_bytes() {
    let text = "// Türen\nrule A1 \"é\" { given IfcDor then true }";
    let [diagnostic] = &rejected(text)[..] else { panic!() };
    let (place, help) = (&diagnostic.place, diagnostic.help.as_deref());
    assert_eq!(
        (&*place.source, place.start.line, place.start.column, place.end.column),
        ("slip.rule", 2, 21, 27)
    );
    assert_eq!(&text[place.start.offset..place.end.offset], "IfcDor");
    assert_eq!((diagnostic.severity, help), (Severity::Error, Some("did you mean `IfcDoor`?")));
    let Err(Error::Compile { diagnostics }) = Rules::from_source("slip.rule", text) else { panic!() };
    assert_eq!(diagnostics, diagnostic.rendered);
    assert!(diagnostics.starts_with(&format!("error[{}]", diagnostic.code)));
}

#[test]
fn each_suggested_edit_mends_its_slip() {
    for steps in [
        "given IfcDor then true",
        "given IfcDoor then exists(.Nmae)",
        "given IfcDoor then exists(Name)",
        "given IfcDoor then exsts(.Name)",
        "given IfcDoor then exists(this)",
        "given IfcDoor let width = 1 then widht > width",
        "given IfcWall then .PredefinedType == \"SHAER\"",
        "given IfcWall then .PredefinedType == SHEAR",
        "given IfcDoor then {low: 1}.loww > 0",
        "schema IFC44 given IfcDoor then true",
        "given IfcDoor were true then true",
        "scenario \"s\" for rows { then $sise > 0 }",
    ] {
        let mut text = format!("table rows {{\n| size |\n| 1 |\n}}\nrule A1 \"t\" {{ {steps} }}");
        let error = rejected(&text).into_iter().find(|found| found.severity == Severity::Error).unwrap();
        let [edit] = &error.edits[..] else { panic!("{error}") };
        text.replace_range(edit.place.start.offset..edit.place.end.offset, &edit.replacement);
        Rules::from_source("mended.rule", &text).unwrap_or_else(|error| panic!("{steps}: {error}"));
    }
}

#[test]
fn specifications_come_from_bytes_and_are_numbered_on() {
    let mut rules = Rules::builtin();
    rules.add_ids_bytes("a.ids", DOORS.as_bytes()).unwrap();
    rules.add_ids_bytes("b.ids", DOORS.replace("IFCDOOR", "IFCDOR").as_bytes()).unwrap();
    let report = rules.check(&house(), &only(Stage::Ids));
    let statuses: Vec<_> = report.rules.iter().map(|rule| (&*rule.code, rule.status)).collect();
    assert_eq!(statuses, [("IDS1", RuleStatus::Fail), ("IDS2", RuleStatus::Error)]);
    assert_eq!(rules.diagnostics()[0].place.source, "b.ids");
    assert!(matches!(rules.add_ids_bytes("c.ids", b"<html/>"), Err(Error::Rejected { .. })));
}

#[test]
fn an_open_model_answers_queries() {
    let mut definitions = Sources::new();
    definitions.add_text("own.rule", "let doors = IfcDoor");
    let model = house();
    let table = model.query("doors.map(d => {tag: d.Tag})", &definitions, &Options::default()).unwrap();
    assert_eq!(serde_json::to_string(&table).unwrap(), r#"[{"tag":"D1"},{"tag":"D2"}]"#);
    let count = model.query("count(IfcDoor)", &Sources::new(), &Options::default()).unwrap();
    assert_eq!(count.rows, [[Cell::Number(2.0)]]);
}

#[test]
fn a_baseline_goes_through_bytes() {
    let mut options = only(Stage::Rules);
    options.fingerprints = true;
    let mut report = Rules::builtin().check(&house(), &options);
    let (mut baseline, mut bytes) = (Baseline::default(), Vec::new());
    baseline.record(&report);
    baseline.write(&mut bytes).unwrap();
    assert!(report.count(Severity::Error) > 0);
    Baseline::from_bytes(&bytes).unwrap().compare(&mut report, true);
    assert_eq!((report.count(Severity::Error), report.findings().count()), (0, 0));
}

#[test]
fn messages_name_a_setting_only_as_the_front_end_does() {
    let text = r#"rule A1 "t" { then (1..1e9).sum(n => n) > 0 } rule A2 "t" { given IfcDoor then false }"#;
    let rules = Rules::from_source("a.rule", text).unwrap();
    let mut options = only(Stage::Rules);
    (options.limits.work, options.max_findings) = (1000, 1);
    let written = |options: &Options, format: Format| {
        let mut out = Vec::new();
        format.write(&[rules.check(&house(), options)], &mut out).unwrap();
        String::from_utf8(out).unwrap()
    };
    for format in [Format::Text, Format::Json, Format::Html, Format::Sarif, Format::Junit] {
        let report = written(&options, format);
        assert!(report.contains("work budget") && !report.contains("-limit") && !report.contains("--max"));
    }
    options.setting_names.insert(Setting::WorkLimit, "`work`".into());
    assert!(written(&options, Format::Text).contains("1000 steps; `work` raises it"));
}

#[test]
fn a_stage_that_was_left_out_of_reading_is_no_pass() {
    let model = Model::read("house.ifc", HOUSE, &only(Stage::Rules)).unwrap();
    let report = Rules::builtin().check(&model, &only(Stage::Schema));
    assert!(!report.rules.is_empty() && report.rules.iter().all(|rule| rule.status == RuleStatus::Error));
}
