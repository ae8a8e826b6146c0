//! Where reports go, and what a model's text cannot do to them.

mod trackers;

use std::fs;
use std::io::Read;
use std::process::Stdio;

use super::{Done, Project};

#[test]
fn one_run_writes_several_formats_and_each_the_same_every_time() {
    let project = Project::new();
    let flags = "house.ifc -f text -f json -o a -o b.sarif -o c.xml -o d.html -o e.bcf";
    let files =
        || ["a", "b.sarif", "c.xml", "d.html", "e.bcf"].map(|name| fs::read(project.path(name)).unwrap());
    assert!(project.run(flags).stdout.starts_with("Elements that pass"));
    let first = files();
    for (file, start) in
        first.iter().zip(["{\n  \"format\"", "{\n  \"$schema\"", "<?xml", "<!doctype html>", "PK"])
    {
        assert!(file.starts_with(start.as_bytes()), "{start}");
    }
    project.run(flags);
    assert!(files() == first);
}

#[test]
fn outputs_that_make_no_sense_are_refused() {
    let project = Project::new();
    project.run("house.ifc -f json -f html").assert_refused("only one report can go to standard output");
    project.run("house.ifc -o a.json -o ./a.json").assert_refused("named for two outputs");
    project.run("house.ifc -o nowhere/a.json").assert_refused("its folder does not exist");
}

#[test]
fn no_input_is_ever_replaced() {
    let project = Project::new();
    project.write("rulevm.toml", "");
    fs::hard_link(project.path("house.ifc"), project.path("alias.json")).unwrap();
    let house = project.read("house.ifc");
    for flags in
        ["-o ./house.ifc", "-o alias.json", "-o project.rule", "-o rulevm.toml", "--write-baseline house.ifc"]
    {
        project.run(&format!(". {flags}")).assert_refused("it is an input");
    }
    assert_eq!(project.read("house.ifc"), house);
}

#[test]
fn a_models_text_cannot_steer_the_terminal() {
    let project = Project::new();
    let reports = ["text", "json", "sarif", "junit", "html"]
        .map(|format| project.run(&format!("hostile.ifc -f {format}")));
    let queries = ["table", "csv", "json"]
        .map(|format| project.rulevm(&format!("query hostile.ifc IfcDoor -f {format}")));
    for Done { stdout, .. } in reports.iter().chain(&queries) {
        assert!(stdout.contains("[2J"), "{stdout}");
        assert!(!stdout.contains(['\u{1b}', '\u{7}', '\0', '\u{9b}', '\u{202e}']), "{stdout}");
    }
    assert_eq!(reports[1].rule("DOOR1")["findings"][2]["name"], "\u{1b}[2J\u{7}\0\u{9b}\n\u{202e}\u{ffff}");
    assert!(!reports[3].stdout.contains("]]>"));
    assert_eq!(reports[4].stdout.matches("</script>").count(), 2);
}

#[test]
fn colour_is_for_terminals_and_those_who_ask() {
    let project = Project::new();
    let has_color = |flags: &str, variables: &[(&str, &str)]| {
        let mut command = project.command(&format!("run house.ifc --stage syntax {flags}"));
        Done::of(command.envs(variables.iter().copied())).stdout.contains('\u{1b}')
    };
    assert!(!has_color("", &[]));
    assert!(has_color("--color always", &[]));
    assert!(has_color("", &[("CLICOLOR_FORCE", "1")]));
    assert!(!has_color("", &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_verdict() {
    let project = Project::new();
    // More than a pipe holds, so that the command is still writing when its reader leaves.
    let mut command = project.command(&format!("run --stage schema -f json {}", "hostile.ifc ".repeat(60)));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(1), &b""[..]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_that_costs_no_other_report() {
    let project = Project::new();
    project.run("house.ifc -o /dev/full -o kept.json").assert_refused("cannot write /dev/full");
    assert!(project.read("kept.json").ends_with("}\n"));
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(
            Project::new().rulevm(&format!("completions {shell}")).stdout.contains("max-findings"),
            "{shell}"
        );
    }
}
