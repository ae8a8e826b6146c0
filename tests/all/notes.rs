//! Notes: each rule under `tests/notes/` runs on each example beside it, and the snapshot holds what it draws.
//!
//! A rule whose code starts with `OK` is sound, and any other has to draw a note on some example.

use std::fmt::Write;
use std::path::Path;

use rulevm::testing::{Project, Suite};
use rulevm::{Engine, Format, Model, ModelReport, Options, Rules, Stage};

fn options() -> Options {
    let mut options = Options::default();
    options.stages = vec![Stage::Rules];
    options
}

fn notes_of(name: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/notes/{name}.rule"));
    let project = Project::load(std::slice::from_ref(&path)).unwrap();
    let suite = Suite::load(&project, &project.files()[0])
        .unwrap_or_else(|problems| panic!("{}", problems.render(false)));
    let rules = Rules::from_source(name, &std::fs::read_to_string(path).unwrap())
        .unwrap_or_else(|error| panic!("{error}"));
    let (mut text, mut noted) = (String::new(), std::collections::BTreeMap::new());
    for (name, step) in suite.models() {
        let model = Model::from_bytes(name, step).unwrap();
        let report = rules.check(&model, &options());
        let mut plain = options();
        (plain.engine, plain.passes) = (Engine::Interpreter, rulevm_compiler::Passes::NONE);
        assert_eq!(rules.check(&model, &plain), report);
        let _ = writeln!(text, "== {name}");
        for rule in &report.rules {
            *noted.entry(rule.code.clone()).or_insert(false) |= !rule.notes.is_empty();
            text.extend(rule.notes.iter().map(|note| format!("{} {}\n", rule.code, note.paragraph())));
        }
    }
    noted.retain(|code, is_noted| code.starts_with("OK") == *is_noted);
    assert!(noted.is_empty(), "{noted:?}\n{text}");
    text
}

#[test]
fn slips_draw_notes_and_sound_rules_none() {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path("../notes");
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| {
        for name in ["values", "names", "measures", "literals"] {
            insta::assert_snapshot!(name, notes_of(name));
        }
    });
}

fn check(rule: &str, doors: u32, options: &Options) -> ModelReport {
    let records: String =
        (1..=doors).map(|id| format!("#{id}=IFCDOOR('{id}',$,'<b>{id}',$,$,$,$,$,$,$,$,$,$);\n")).collect();
    let header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('IFC4'));";
    let text = format!("ISO-10303-21;HEADER;{header}ENDSEC;DATA;\n{records}ENDSEC;END-ISO-10303-21;");
    Rules::from_source("doors.rule", rule).unwrap().check(&Model::from_bytes("m.ifc", text).unwrap(), options)
}

const DROPS: &str = r#"rule T "Tags" { given IfcDoor where .Tag != "x" then false }"#;

#[test]
fn the_count_is_whole_whatever_is_listed() {
    let mut options = options();
    options.max_findings = 1;
    let report = check(DROPS, 500, &options);
    let note = &report.rules[0].notes[0];
    let examples: Vec<_> = note.examples.iter().map(|example| example.instance).collect();
    assert_eq!(
        (note.kind, note.count, examples, note.line, note.column),
        ("absent", 500, vec![1, 2, 3], 1, 37)
    );
}

#[test]
fn a_spent_budget_leaves_the_verdict_alone() {
    let mut options = options();
    // The rule takes a step for each door, and its probe several.
    let rule = r#"rule T "Names" { given IfcDoor where .Name == "x" then false }"#;
    options.limits.work = 1500;
    let (starved, whole) = (check(rule, 500, &options), check(rule, 500, &self::options()));
    assert!(whole.rules[0].notes.is_empty());
    assert_eq!((starved.status, starved.rules[0].status), (whole.status, whole.rules[0].status));
    assert_eq!(starved.rules[0].notes.iter().map(|note| note.kind).collect::<Vec<_>>(), ["incomplete"]);
}

#[test]
fn every_format_shows_a_note() {
    let reports = [check(DROPS, 1, &options())];
    for format in [Format::Text, Format::Json, Format::Sarif, Format::Junit, Format::Html, Format::Bcf] {
        let mut bytes = Vec::new();
        format.write(&reports, &mut bytes).unwrap();
        let mut text = String::from_utf8_lossy(&bytes).into_owned();
        if format == Format::Bcf {
            let mut archive = zip::ZipArchive::new(std::io::Cursor::new(bytes)).unwrap();
            text = (0..archive.len())
                .map(|at| std::io::read_to_string(archive.by_index(at).unwrap()).unwrap())
                .collect();
        }
        assert!(text.contains("is absent are left out") && text.contains("To keep them"), "{format:?}");
        assert_eq!(
            text.contains("<b>1"),
            matches!(format, Format::Text | Format::Json | Format::Sarif),
            "{format:?}"
        );
    }
}
