//! What issue trackers and CI services need of BCF, SARIF and JUnit.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::read_to_string;

use serde_json::Value;

use super::Project;

/// The entries of the BCF archive of a run, with their content.
fn bcf(project: &Project, flags: &str) -> BTreeMap<String, String> {
    project.run(&format!("{flags} --no-geometry -o issues.bcf"));
    let mut archive = zip::ZipArchive::new(File::open(project.path("issues.bcf")).unwrap()).unwrap();
    let entries = (0..archive.len()).map(|index| {
        let entry = archive.by_index(index).unwrap();
        (entry.name().to_owned(), read_to_string(entry).unwrap())
    });
    let mut entries: BTreeMap<String, String> = entries.collect();
    // The sample rules draw notes, which have topics of their own.
    let notes = entries.iter().filter(|(_, text)| text.contains(r#"TopicType="Info""#));
    let folders: Vec<_> = notes.map(|(name, _)| name.replace("markup.bcf", "")).collect();
    entries.retain(|name, _| !folders.iter().any(|folder| name.starts_with(folder.as_str())));
    entries
}

fn entry<'a>(archive: &'a BTreeMap<String, String>, end: &str) -> &'a str {
    archive.iter().find(|(name, _)| name.ends_with(end)).unwrap().1
}

#[test]
fn a_topic_has_a_folder_a_date_and_its_models_name() {
    let archive = bcf(&Project::new(), "house.ifc --select DOOR1");
    let names: Vec<_> =
        archive.keys().map(|name| name.split_once('/').map_or("-", |(_, file)| file)).collect();
    assert_eq!(
        names.iter().filter(|name| **name != "-").collect::<Vec<_>>(),
        [&"", &"markup.bcf", &"viewpoint.bcfv"]
    );
    let markup = entry(&archive, "markup.bcf");
    assert!(
        markup.contains("<Title>DOOR1 1 door: Store door is too narrow. (house.ifc)</Title>"),
        "{markup}"
    );
    assert!(markup.contains("<ModifiedDate>20"), "{markup}");
}

#[test]
fn a_topic_is_the_same_however_the_path_is_typed() {
    let project = Project::new();
    project.write("other/house.ifc", &project.read("house.ifc"));
    let plain = bcf(&project, "house.ifc");
    for path in ["./house.ifc", "other/../house.ifc", &project.path("house.ifc").to_string_lossy()] {
        assert_eq!(bcf(&project, path), plain, "{path}");
    }
    assert_eq!(bcf(&project, "house.ifc other/house.ifc").len() - 1, 2 * (plain.len() - 1));
}

#[test]
fn another_selection_is_another_viewpoint_of_the_same_topic() {
    let project = Project::new();
    let before = bcf(&project, "house.ifc --select DOOR1");
    project.edit_house("'D1',2100.,1000.", "'D1',2100.,800.");
    let after = bcf(&project, "house.ifc --select DOOR1");
    assert!(before.keys().eq(after.keys()));
    let guid = |archive| entry(archive, ".bcfv").split_once("Info Guid=").unwrap().1[..38].to_owned();
    assert_ne!(guid(&before), guid(&after));
}

#[test]
fn a_topic_states_the_count_that_the_cap_on_findings_hides() {
    let archive = bcf(&Project::new(), "house.ifc --select SOLID1 --max-findings 1");
    let markup = entry(&archive, "markup.bcf");
    assert!(
        markup.contains("<Description>2 findings. ") && markup.contains("The viewpoints show 1 finding;")
    );
}

fn sarif(project: &Project, flags: &str) -> Value {
    project.run(&format!("{flags} -f sarif")).json()["runs"][0].take()
}

#[test]
fn sarif_is_capped_with_errors_first() {
    let project = Project::new();
    project.write(
        "project.rule",
        r#"rule A1 warning "Many" { given 1..25000 then it < 0 }
           rule B1 warning "Few" { given 1..2 then it < 0 }
           rule C1 "Grave" { given 1..3 then it < 0 }"#,
    );
    let run = sarif(&project, "house.ifc --max-findings 0");
    let results = run["results"].as_array().unwrap();
    let count = |code: &str| results.iter().filter(|result| result["ruleId"] == code).count();
    assert_eq!((["A1", "B1", "C1"].map(count), &results[2]["ruleId"]), ([24_995, 2, 3], &"C1".into()));
    let remark = &run["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"];
    assert!(
        remark.as_str().unwrap().starts_with("0 errors, 5 warnings and 0 notes are left out"),
        "{remark}"
    );
}

#[test]
fn sarif_has_help_and_the_baselines_fingerprints() {
    let project = Project::new();
    let run = sarif(&project, "house.ifc --select DOOR1");
    let help = "The fire strategy is checked against the door schedule.\n\nWiden the door.";
    assert_eq!(run["tool"]["driver"]["rules"][0]["help"]["text"], help);
    project.run("house.ifc --select DOOR1 --write-baseline known.json");
    let known: Value = serde_json::from_str(&project.read("known.json")).unwrap();
    let key = &known["models"]["house.ifc"]["DOOR1@1"][0].as_str().unwrap()[..16];
    assert_eq!(run["results"][0]["partialFingerprints"]["primaryLocationLineHash"], format!("{key}:1"));
}

#[test]
fn junit_gives_each_reason_as_text_too() {
    let report = Project::new().run("house.ifc missing.ifc -f junit").stdout;
    let results: Vec<_> =
        report.split(" message=\"").skip(1).map(|rest| rest.split_once("\">").unwrap()).collect();
    assert!(report.contains("<error ") && report.contains("<failure ") && report.contains("<skipped "));
    for (message, text) in results {
        assert!(!message.is_empty() && text.starts_with(message), "{message}");
    }
}
