//! A model that is exported again while it is being checked.

#[cfg(target_os = "linux")]
use std::{
    fs::{self, File},
    io::Write,
    process::Stdio,
};

use super::{Project, sample};

/// The sample, with enough points to be mapped and to take a while.
fn large_house() -> String {
    let points: String =
        (1000..60_000).map(|id| format!("#{id}=IFCCARTESIANPOINT(({id}.,1.,2.));\n")).collect();
    sample("examples/house.ifc").replacen("\n#2=", &format!("\n{points}#2="), 1)
}

/// Stops the command while it has `large.ifc` mapped, changes the file, and lets it go on.
#[cfg(target_os = "linux")]
fn check_while(change: impl Fn(&mut File)) {
    let project = Project::new();
    let output = loop {
        project.write("large.ifc", &large_house());
        let mut command = project.command("run large.ifc house.ifc --format json --output report.json");
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let id = child.id();
        // SAFETY: the process is a child that has not been waited for.
        let signal = |signal| unsafe { libc::kill(id as i32, signal) };
        let is_mapped = || fs::read_to_string(format!("/proc/{id}/maps")).unwrap().contains("large.ifc");
        while child.try_wait().unwrap().is_none() && !is_mapped() {}
        if child.try_wait().unwrap().is_none() {
            signal(libc::SIGSTOP);
            let is_in_time = is_mapped();
            change(&mut File::options().write(true).open(project.path("large.ifc")).unwrap());
            signal(libc::SIGCONT);
            let output = child.wait_with_output().unwrap();
            if is_in_time {
                break output;
            }
        }
    };
    let said = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{said}");
    assert!(said.contains("large.ifc: the file changed") && !said.contains("panicked"), "{said}");
    let report: serde_json::Value = serde_json::from_str(&project.read("report.json")).unwrap();
    assert_eq!([0, 1].map(|model| &report["models"][model]["status"]), ["unreadable", "invalid"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_truncated_model_is_reported_and_the_others_are_checked() {
    check_while(|file| file.set_len(100).unwrap());
}

#[cfg(target_os = "linux")]
#[test]
fn an_overwritten_model_is_reported_and_the_others_are_checked() {
    check_while(|file| file.write_all(large_house().replace("POINT((", "LIST('").as_bytes()).unwrap());
}

#[test]
fn a_model_that_a_program_holds_outlives_its_file() {
    let project = Project::new();
    project.write("large.ifc", &large_house());
    let model = rulevm::Model::open(project.path("large.ifc")).unwrap();
    let rules = rulevm::Rules::from_source("a.rule", r#"rule A1 "t" { given IfcDoor then false }"#).unwrap();
    let before = rules.check(&model, &Default::default());
    project.write("large.ifc", "");
    assert!(before.findings().any(|(_, finding)| finding.excerpt.as_ref().unwrap().contains("IFCDOOR")));
    assert_eq!(rules.check(&model, &Default::default()), before);
}
