//! The habits of Windows, most of which have to hold on every system.

use std::path::MAIN_SEPARATOR;

use super::{Done, Project};

fn paths(done: &Done) -> Vec<String> {
    let models = done.json()["models"].as_array().unwrap().clone();
    models.iter().map(|model| model["path"].as_str().unwrap().replace(MAIN_SEPARATOR, "/")).collect()
}

#[test]
fn wildcards_are_expanded_without_a_shell() {
    let project = Project::new();
    for name in ["[A]/Büro_1.ifc", "[A]/壁_2.ifc", "[A]/other.ifc", "[A]/.hidden_3.ifc"] {
        project.write(name, &project.read("house.ifc"));
    }
    let done = project.rulevm("run [A]/*_?.ifc --rules pro*.rule --select DOOR1 -f json");
    assert_eq!(
        (paths(&done), done.status),
        (vec!["[A]/Büro_1.ifc".to_owned(), "[A]/壁_2.ifc".to_owned()], 1)
    );
    project.rulevm("run *.ifczip").assert_refused("no file has such a name");
}

#[test]
fn a_configuration_may_have_backslashes_and_crlf() {
    let project = Project::new();
    project.write("checks/new/doors.rule", &project.read("project.rule").replace('\n', "\r\n"));
    project.write("rulevm.toml", "rules = ['checks\\new']\r\nselect = [\"DOOR1\"]\r\n");
    assert_eq!(project.rulevm("run house.ifc -f json").rule("DOOR1")["count"], 1);
    for garbled in [r#"rules = ["checks\new"]"#, r#"rules = ["C:\models"]"#] {
        project.write("rulevm.toml", garbled);
        project.rulevm("run house.ifc").assert_refused("in single quotes");
    }
}

#[test]
fn a_baseline_is_the_same_whatever_the_line_ends_and_the_spelling_of_paths() {
    let project = Project::new();
    let house = project.read("house.ifc");
    project.write("models/house.ifc", &house);
    project.run("models/house.ifc hostile.ifc --write-baseline unix.json");
    project.write("models/house.ifc", &house.replace('\n', "\r\n"));
    let whole = project.path("models").join("house.ifc");
    let mut command =
        project.command("run --rules project.rule --stage rules hostile.ifc --write-baseline windows.json");
    Done::of(command.arg(whole));
    assert_eq!(project.read("windows.json"), project.read("unix.json"));
    assert!(project.read("unix.json").contains("\"models/house.ifc\""));

    project.write("typed.json", &project.read("unix.json").replace("models/house.ifc", "Models/HOUSE.ifc"));
    assert_eq!(project.run("models hostile.ifc --baseline typed.json").status, 0);
}

#[test]
fn text_is_utf8_and_plain_unless_colour_is_asked_for() {
    let project = Project::new();
    project.edit_house("Store door", r"T\X2\00FC\X0\r");
    let plain = project.run("house.ifc").stdout;
    assert!(plain.contains("Tür is too narrow") && !plain.contains('\u{1b}'));
    assert!(project.run("house.ifc --color always").stdout.contains("\u{1b}[31merror"));
}

#[cfg(windows)]
#[test]
fn a_report_that_another_program_holds_open_is_refused_before_any_work() {
    use std::os::windows::fs::OpenOptionsExt;

    let project = Project::new();
    project.write("report.xlsx", "old");
    let held = std::fs::File::options().read(true).share_mode(1).open(project.path("report.xlsx")).unwrap();
    project.run("house.ifc -o report.xlsx").assert_refused("another program has it open");
    drop(held);
    assert_eq!(project.read("report.xlsx"), "old");
}
