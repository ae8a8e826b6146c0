//! Baselines: only new findings fail, however the model is renumbered.

use serde_json::json;

use super::{Project, sample};

/// The same model with its ids reversed and its records in another order.
fn re_exported(model: &str) -> String {
    let mut pieces = model.split('#');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let (id, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_digit()).unwrap());
        text += &format!("#{}{rest}", 90_000 - 7 * id.parse::<u32>().unwrap());
    }
    let mut records: Vec<_> = text.lines().filter(|line| line.starts_with('#')).collect();
    records.sort_by_key(|record| record.bytes().rev().collect::<Vec<_>>());
    format!(
        "{}DATA;\n{}\nENDSEC;\nEND-ISO-10303-21;\n",
        text.split("DATA;").next().unwrap(),
        records.join("\n")
    )
}

#[test]
fn a_re_export_has_nothing_new_until_a_fault_is_added() {
    let project = Project::new();
    let run = |flags| project.rulevm(&format!("run --rules builtin --rules project.rule -f json {flags}"));
    let first = run("house.ifc --write-baseline known.json");
    let known = first.model()["baseline"]["known"].as_u64().unwrap();
    assert_eq!(first.status, 0);
    assert!(known >= 7);

    project.write("copy.ifc", &re_exported(&project.read("house.ifc")));
    let same = run("copy.ifc --baseline known.json");
    assert_eq!((same.status, &same.model()["baseline"]), (0, &json!({"new": 0, "known": known, "fixed": 0})));

    project.write("copy.ifc", &project.read("copy.ifc").replace("'D1',2100.,1000.", "'D1',2100.,800."));
    let worse = run("copy.ifc --baseline known.json --max-findings 1");
    assert_eq!(
        (worse.status, &worse.model()["baseline"]),
        (1, &json!({"new": 1, "known": known, "fixed": 0}))
    );
    let rule = worse.rule("DOOR1");
    assert_eq!((&rule["count"], &rule["findings"][0]["name"]), (&json!(2), &json!("Front door")));
}

#[test]
fn a_finding_about_the_whole_model_is_known_whichever_example_it_points_at() {
    let project = Project::new();
    project.write("project.rule", r#"rule NONE1 "No walls" { then not exists(IfcWall) at IfcWall.first }"#);
    project.run("house.ifc --write-baseline known.json");
    project.write("house.ifc", &re_exported(&project.read("house.ifc")));
    let done = project.run("house.ifc --baseline known.json -f json");
    assert_eq!(done.model()["baseline"], json!({"new": 0, "known": 1, "fixed": 0}));
}

#[test]
fn fixing_one_fault_does_not_excuse_another_of_its_kind() {
    let project = Project::new();
    project.run("house.ifc --write-baseline known.json");
    project.edit_house("(#111,#4,#2,200.)", "(#111,#4,#2,300.)");
    project.edit_house("(#91,#4,#2,2600.)", "(#91,#4,#2,200.)");
    let done = project.run("house.ifc --baseline known.json -f json");
    assert_eq!(done.model()["baseline"], json!({"new": 1, "known": 2, "fixed": 1}));
    assert_eq!(done.rule("SOLID1")["findings"][0]["product"]["name"], "Partition");
}

#[test]
fn rules_that_did_not_run_have_fixed_nothing_and_other_models_have_no_excuse() {
    let project = Project::new();
    project.run("house.ifc --write-baseline known.json");
    project.write("other.ifc", &project.read("house.ifc"));
    let models =
        project.run("./house.ifc other.ifc --baseline known.json --select DOOR -f json").json()["models"]
            .take();
    assert_eq!(models[0]["baseline"], json!({"new": 0, "known": 1, "fixed": 0}));
    assert_eq!(models[1]["baseline"], json!({"new": 1, "known": 0, "fixed": 0}));
}

#[test]
fn format_1_is_read_and_a_newer_one_refused() {
    let project = Project::new();
    project.write("known.json", &sample("tests/compatibility/baseline-1.json"));
    let done = project.run("house.ifc --baseline known.json -f json");
    assert_eq!(done.model()["baseline"], json!({"new": 0, "known": 3, "fixed": 0}));

    project.write("known.json", r#"{"baseline": 2, "models": []}"#);
    project.run("house.ifc --baseline known.json").assert_refused("has format 2");
    project.write("known.json", &done.stdout);
    project.run("house.ifc --baseline known.json").assert_refused("not a baseline");
}

#[test]
fn an_unreadable_model_leaves_the_old_baseline() {
    let project = Project::new();
    project.write("known.json", "old");
    project.run("house.ifc missing.ifc --write-baseline known.json").assert_refused("was not written");
    assert_eq!(project.read("known.json"), "old");
}

#[test]
fn findings_stay_known_in_a_new_version_that_keeps_the_old_as_superseded() {
    let project = Project::new();
    let rule = |heading: &str| format!("rule A1 {heading} \"No doors\" {{ given IfcDoor then false }}\n");
    let comparison = |rules: String| {
        project.write("project.rule", &rules);
        project.run("house.ifc --baseline known.json -f json").model()["baseline"].take()
    };
    project.write("project.rule", &rule("v1"));
    project.run("house.ifc --write-baseline known.json");
    let unchanged = comparison(rule("v1"));
    assert_eq!(comparison(rule("v1 superseded") + &rule("v2")), unchanged);
    assert_eq!(comparison(rule("v2"))["new"], unchanged["known"]);
    assert_ne!(unchanged["known"], 0);
}
