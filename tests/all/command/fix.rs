//! `rulevm fix`.

use std::io::{Read, Write};

use super::Project;

const STRAY: &str = "#9000=IFCCARTESIANPOINT((9.,9.));\n";

/// The house with an unused point, and the house without.
fn project() -> (Project, String) {
    let project = Project::new();
    let clean = project.read("house.ifc");
    project.edit_house("#154=", &format!("{STRAY}#154="));
    (project, clean)
}

#[test]
fn the_copy_is_mended_and_the_summary_says_what_remains() {
    let (project, clean) = project();
    let report = project.rulevm("run house.ifc --format json");
    let fixes =
        ["IFC106", "PSE001", "SPS007"].map(|code| report.rule(code)["findings"][0]["fix"].to_string());
    assert_eq!(fixes, ["\"safe\"", "\"unsafe\"", "null"]);

    let done = project.rulevm("fix house.ifc -o fixed.ifc");
    assert_eq!((done.status, project.read("fixed.ifc")), (1, clean));
    assert!(project.read("house.ifc").contains(STRAY));
    assert!(done.stdout.contains("        1          0  IFC106"), "{}", done.stdout);
    let last =
        "fixed.ifc: 1 finding fixed; 6 errors and 0 warnings remain, and --unsafe would mend up to 1 of them";
    assert_eq!(done.stdout.lines().last(), Some(last));
    assert_eq!(project.rulevm("fix house.ifc -o - --select IFC106").status, 0);
}

#[test]
fn a_diff_writes_nothing() {
    let (project, _) = project();
    let done = project.rulevm("fix house.ifc --diff -o fixed.ifc");
    assert_eq!(done.stdout, format!("@@ #9000 IFC106 @@\n-{STRAY}"));
    assert!(!project.path("fixed.ifc").exists());
}

#[test]
fn the_input_is_never_written_and_a_truncated_one_gives_no_output() {
    let (project, clean) = project();
    project.rulevm("fix house.ifc -o ./house.ifc").assert_refused("it is an input of this run");
    project.rulevm("fix house.ifc").assert_refused("--output");
    project.write("cut.ifc", &clean[..clean.len() / 2]);
    project.rulevm("fix cut.ifc -o fixed.ifc").assert_refused("the file is truncated");
    assert!(!project.path("fixed.ifc").exists());
}

#[test]
fn an_archive_keeps_its_other_members() {
    let (project, clean) = project();
    let mut archive = zip::ZipWriter::new(std::fs::File::create(project.path("in.ifczip")).unwrap());
    for (name, text) in [("textures/oak.txt", "grain".to_owned()), ("house.ifc", project.read("house.ifc"))] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap();

    project.rulevm("fix in.ifczip -o out.ifczip");
    let mut archive = zip::ZipArchive::new(std::fs::File::open(project.path("out.ifczip")).unwrap()).unwrap();
    let members = ["textures/oak.txt", "house.ifc"].map(|name| {
        let mut text = String::new();
        archive.by_name(name).unwrap().read_to_string(&mut text).unwrap();
        text
    });
    assert_eq!(members, ["grain", &*clean]);

    project.rulevm("fix in.ifczip -o out.ifc.gz");
    project.rulevm("fix out.ifc.gz -o plain.ifc");
    assert_eq!(project.read("plain.ifc"), clean);
}
