//! `rulevm list` and `rulevm explain`.

use super::Project;

#[test]
fn the_list_says_which_rules_would_run() {
    let list = Project::new().rulevm("list --rules project.rule --select DOOR --ignore DOOR2").stdout;
    assert_eq!(
        list,
        "DOOR1   v1  rules   error    on          Doors are wide enough\n\
         DOOR10  v1  rules   error    off         Doors have a description\n\
         DOOR2   v1  rules   error    off         Doors have a tag\n"
    );
}

#[test]
fn an_explanation_has_the_intent_the_help_and_the_source() {
    let project = Project::new();
    let text = project.rulevm("explain door1 --rules project.rule").stdout;
    for part in ["The fire strategy", "How to fix\nWiden the door.", "then .OverallWidth >= 850"] {
        assert!(text.contains(part), "{text}");
    }
    assert!(!text.contains("STAIR1"));
    project.rulevm("explain DOOR --rules project.rule").assert_refused("DOOR1, DOOR10, DOOR2");
}

#[test]
fn built_in_rules_are_explained_without_any_file() {
    let project = Project::new();
    assert!(project.rulevm("explain GEM051").stdout.contains("rule GEM051"));
    assert!(project.rulevm("explain IFC105@3").stdout.starts_with("IFC105 v3"));
    assert!(project.rulevm("explain SYN002").stdout.contains("How to fix"));
    project.rulevm("explain GME051").assert_refused("did you mean `GEM051`?");
}
