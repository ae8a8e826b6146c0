//! What findings say where the plain reading of a condition would mislead, and that the baseline and the snapshot
//! in `tests/compatibility/wording`, which the first release wrote in that reading, still match.

use super::{Done, Project, sample};

fn project() -> Project {
    let project = Project::new();
    for name in ["words.rule", "words.examples", "snapshots/words.snap", "known.json"] {
        project.write(name, &sample(&format!("tests/compatibility/wording/{name}")));
    }
    project
}

#[test]
fn the_limit_is_expected_and_no_entity_is_listed_whole() {
    let report = project().rulevm("run house.ifc --rules words.rule --stage rules -f json").stdout;
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let sides = |rule: &serde_json::Value| {
        ["expected", "observed"].map(|side| rule["findings"][0][side].as_str().unwrap().to_owned())
    };
    let found: Vec<_> = report["models"][0]["rules"].as_array().unwrap().iter().map(sides).collect();
    assert_eq!(found[0][0], "a list with \"Town hall\"");
    assert_eq!(found[1], ["at least 900", "760"]);
    assert_eq!(found[2], ["at least 0.33333333333334", "0.3333333333333333"]);
    assert_eq!(found[3][1].matches("IfcDoor").count(), 1);
    assert_eq!(found[4][1], "none among 2");
    assert_eq!(found[5][1], "repeats of [true]");
    assert_eq!(found[6][0], "one of IfcWall.map(wall => wall.id)");
}

#[test]
fn a_released_baseline_still_knows_its_findings() {
    let done = project().rulevm("run house.ifc --rules words.rule --stage rules --baseline known.json");
    assert!(done.status == 0 && done.stdout.contains("0 new errors"), "{}", done.stdout);
}

#[test]
fn a_released_snapshot_matches_until_a_finding_changes() {
    let project = project();
    let test = |words: &[&str]| {
        let mut command = crate::programs::rulec();
        Done::of(command.current_dir(project.path("")).args(["test", "words.rule"]).args(words)).status
    };
    assert_eq!(test(&[]), 0);
    let examples = project.read("words.examples");
    project.write("words.examples", &examples.replace("760", "761"));
    assert_eq!(test(&[]), 1);

    project.write("words.examples", &examples);
    assert_eq!(test(&["--accept"]), 0);
    assert!(project.read("snapshots/words.snap").contains("expected at least 900 | observed 760"));
    assert_eq!(test(&[]), 0);
}
