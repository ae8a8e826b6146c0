//! `rulevm.toml`.

use super::{Done, Project, sample};

#[test]
fn format_1_is_found_from_a_folder_below_and_flags_outrank_it() {
    let project = Project::new();
    project.write("rulevm.toml", &sample("tests/compatibility/rulevm-1.toml"));
    project.write("models/house.ifc", &project.read("house.ifc"));
    let run = |flags| {
        Done::of(
            project.command(&format!("run house.ifc -f json {flags}")).current_dir(project.path("models")),
        )
    };
    let done = run("");
    assert_eq!(done.each_rule("code"), "DOOR1 DOOR10 SOLID1");
    assert_eq!(done.each_rule("severity"), "warning error warning");
    assert_eq!(done.rule("SOLID1")["findings"].as_array().unwrap().len(), 1);
    assert_eq!(run("--select DOOR1").status, 1, "warnings are denied");
    assert_eq!(run("--select DOOR2").each_rule("code"), "DOOR2");
    assert!(!run("--no-config --stage schema").each_rule("code").contains("DOOR"));
}

#[test]
fn mistakes_are_placed_and_get_a_suggestion() {
    let project = Project::new();
    for (line, words) in [
        ("selcet = []", "unknown key `selcet`; did you mean `select`?"),
        ("ignore = ['DOOR3X']", "no rule has the code or prefix `DOOR3X`"),
        ("severity.SOLD1 = 'error'", "no rule has the code or prefix `SOLD1`; did you mean `SOLID1`?"),
        ("severity.DOOR1 = 'warn'", "unknown severity `warn`"),
        ("stages = ['shema']", "unknown stage `shema`; did you mean `schema`?"),
        ("select = 'DOOR1'", "invalid type"),
        ("format = 2\nnovelty = 1", "the file has format 2"),
    ] {
        project.write("rulevm.toml", &format!("rules = ['project.rule']\n{line}\n"));
        project.rulevm("run house.ifc").assert_refused(&format!("rulevm.toml:2: {words}"));
    }
}
