//! `rulevm run`: selection, verdicts, exit statuses and bad input.

use std::fs::File;

use serde_json::{Value, json};

use super::{Done, Project, sample};

#[test]
fn the_text_report() {
    let done = Project::new().run("house.ifc --max-findings 1");
    insta::assert_snapshot!(done.stdout);
    assert_eq!((done.status, done.stderr.as_str()), (1, ""));
}

#[test]
fn the_sample_model_has_the_four_faults_that_it_names() {
    let done = Project::new().rulevm("run house.ifc --format json");
    let failed: Vec<_> = done.rules().into_iter().filter(|rule| rule["status"] == "fail").collect();
    let name =
        |finding: &Value| finding.get("product").unwrap_or(finding)["name"].as_str().unwrap().to_owned();
    let mut names: Vec<_> =
        failed.iter().flat_map(|rule| rule["findings"].as_array().unwrap()).map(name).collect();
    names.sort();
    names.dedup();
    assert_eq!(names, ["Partition", "Roof", "Store door", "Studio window"]);
    assert_eq!(done.status, 1);
}

/// Scripts were written against the sample, so everything in it must still be there. More may be.
#[test]
fn the_json_report_keeps_format_1() {
    fn assert_holds(now: &Value, then: &Value) {
        match then {
            Value::Object(fields) => {
                fields.iter().for_each(|(key, then)| assert_holds(now.get(key).expect(key), then))
            }
            Value::Array(items) => {
                assert_eq!(now.as_array().unwrap().len(), items.len());
                items.iter().enumerate().for_each(|(position, then)| assert_holds(&now[position], then));
            }
            _ => assert_eq!(now, then),
        }
    }
    let then = serde_json::from_str(&sample("tests/compatibility/report-1.json")).unwrap();
    assert_holds(&Project::new().run("house.ifc --format json").json(), &then);
}

#[test]
fn engines_passes_and_threads_do_not_change_the_report() {
    let project = Project::new();
    let report = |flags| project.run(&format!("house.ifc hostile.ifc --format json {flags}")).stdout;
    let usual = report("");
    for flags in
        ["--engine vm", "--engine jit", "--no-optimize", "--skip-pass fuse", "--threads 1", "--threads 5"]
    {
        assert_eq!(report(flags), usual, "{flags}");
    }
}

#[test]
fn selection_by_code_prefix_and_version() {
    let project = Project::new();
    let old = r#"rule DOOR2 v0 superseded "Old" { given IfcDoor then exists(.Description) }"#;
    project.write("project.rule", &(project.read("project.rule") + &old.replace("v0", "v7")));
    let codes = |flags| project.run(&format!("house.ifc --format json {flags}")).each_rule("code");
    assert_eq!(codes(""), "DOOR1 DOOR2 SOLID1 STAIR1");
    assert_eq!(codes("--select door"), "DOOR1 DOOR2");
    assert_eq!(codes("--select DOOR --all-rules"), "DOOR1 DOOR10 DOOR2");
    assert_eq!(codes("--select DOOR1 --all-rules"), "DOOR1");
    assert_eq!(codes("--select DOOR10,STAIR"), "DOOR10 STAIR1");
    assert_eq!(codes("--ignore DOOR,STAIR1"), "SOLID1");
    assert_eq!(project.run("house.ifc --format json --select DOOR2@7").each_rule("title"), "Old");

    project.run("house.ifc --select DOR1").assert_refused("did you mean `DOOR1`?");
    project.run("house.ifc --ignore DOOR1@4").assert_refused("did you mean `DOOR1@1`?");
    project.run("house.ifc --select DOOR1 --ignore DOOR").assert_refused("no rule to run");
}

#[test]
fn a_stage_without_a_selected_rule_runs_only_when_it_is_named() {
    let project = Project::new();
    let stages = |flags| {
        project.rulevm(&format!("run house.ifc -f json --rules project.rule {flags}")).each_rule("stage")
    };
    assert_eq!(stages("--select DOOR2"), "rules");
    assert!(stages("--select DOOR2 --stage syntax,rules").ends_with("syntax syntax rules"));
}

#[test]
fn own_rules_replace_the_built_in_ones_of_their_stage_unless_those_are_named() {
    let project = Project::new();
    project.write("own/header.rule", r#"rule OWN1 header "Has a project" { then exists(IfcProject) }"#);
    let run =
        |flags| project.rulevm(&format!("run house.ifc -f json --stage header,rules --rules own {flags}"));
    assert_eq!(run("").each_rule("code"), "OWN1");
    let joined = run("--rules builtin").each_rule("code");
    assert!(joined.contains("OWN1") && joined.contains("GEM051"), "{joined}");
}

#[test]
fn a_rule_file_brings_the_files_that_it_uses() {
    let project = Project::new();
    project.write("own/sizes.rule", "let narrowest = 700\nlet tallest = 3000");
    project.write("own/a.rule", r#"use sizes rule A1 "A" { given IfcDoor then .OverallWidth > narrowest }"#);
    let done = project.rulevm("run house.ifc --stage rules --rules own/a.rule -f json");
    assert_eq!((done.each_rule("status").as_str(), done.stderr.as_str()), ("pass", ""));
}

#[test]
fn warnings_fail_a_run_only_when_denied() {
    let project = Project::new();
    let done = project.run("house.ifc --select SOLID1 --format json");
    assert_eq!((done.status, &done.model()["status"]), (0, &json!("valid")));
    assert_eq!(project.run("house.ifc --select SOLID1 --deny-warnings").status, 1);
}

#[test]
fn the_count_is_the_true_total() {
    let rule = Project::new().run("hostile.ifc --format json --max-findings 2").rule("DOOR1");
    assert_eq!((&rule["count"], rule["findings"].as_array().unwrap().len()), (&json!(5), 2));
}

#[test]
fn a_rule_that_cannot_be_evaluated_is_no_pass() {
    let project = Project::new();
    project.write(
        "project.rule",
        r#"rule LONG1 "Long" { given IfcDoor then all(1..9000, n => n * .OverallWidth > 0) }"#,
    );
    let done = project.run("house.ifc --format json --work-limit 1K");
    done.assert_refused("LONG1 could not be evaluated");
    assert_eq!((&done.model()["status"], done.each_rule("status").as_str()), (&json!("incomplete"), "error"));
    assert!(done.rule("LONG1")["error"].as_str().unwrap().contains("--work-limit"));
    assert_eq!(project.run("house.ifc --work-limit 1G").status, 0);
}

#[test]
fn the_nesting_limit_names_its_flag() {
    let project = Project::new();
    project.edit_house("'Plot 7'", &format!("{}{}", "(".repeat(100), ")".repeat(100)));
    project.run("house.ifc").assert_refused("--nesting-limit");
    assert_eq!(project.run("house.ifc --nesting-limit 200").status, 1);
}

#[test]
fn every_file_gets_a_report_in_the_order_given() {
    let project = Project::new();
    project.write("models/b.IFC", &project.read("house.ifc"));
    project.write("models/a/Büro 1.ifc", &project.read("house.ifc"));
    project.write("models/notes.txt", "no model");
    project.write("barren/notes.txt", "no model");
    project.write("empty.ifc", "");
    let done = project.run("missing.ifc models barren empty.ifc project.rule house.ifc --format json");
    done.assert_refused("missing.ifc");
    let line =
        |model: &Value| format!("{} {} {}", model["path"], model["status"], model["rules"][0]["stage"]);
    let lines: Vec<_> = done.json()["models"].as_array().unwrap().iter().map(line).collect();
    assert_eq!(
        lines.join("\n").replace('"', "").replace(r"\\", "/"),
        "missing.ifc unreadable null\n\
         models/a/Büro 1.ifc invalid rules\n\
         models/b.IFC invalid rules\n\
         barren unreadable null\n\
         empty.ifc unreadable syntax\n\
         project.rule unreadable syntax\n\
         house.ifc invalid rules"
    );
}

#[test]
fn a_truncated_file_is_invalid_whatever_is_selected() {
    let project = Project::new();
    project.write("house.ifc", &project.read("house.ifc")[..3000]);
    let done = project.run("house.ifc --select STAIR1 --format json");
    assert_eq!((done.status, done.each_rule("status").as_str()), (1, "fail na"));
}

#[test]
fn an_unofficial_schema_is_noted() {
    let project = Project::new();
    project.edit_house("'IFC4'", "'IFC4X3_RC4'");
    let model = project.run("house.ifc --format json").model();
    assert_eq!(model["schema"], "IFC4X3");
    assert!(model["notes"][0].as_str().unwrap().starts_with("IFC4X3_RC4 is not an official schema"));
}

#[test]
fn a_finding_on_the_header_has_its_line() {
    let project = Project::new();
    project.edit_house("Sample - 1.0", "Sample - latest");
    let text = project.rulevm("run house.ifc --stage header").stdout;
    assert!(text.contains("house.ifc:4: ") && text.contains("constraint: version"), "{text}");
}

#[test]
fn standard_input_is_a_model() {
    let project = Project::new();
    let mut command = project.command("run - --rules project.rule --select DOOR1 --format json");
    let done = Done::of(command.stdin(File::open(project.path("house.ifc")).unwrap()));
    assert_eq!(done.rule("DOOR1")["findings"][0]["name"], "Store door");
}

#[test]
fn rules_that_cannot_be_loaded_are_refused_with_the_place() {
    let project = Project::new();
    project.write("wrong.rule", "rule X1 \"X\" {\n  given IfcWal\n  then exists(.Name)\n}");
    project.rulevm("run house.ifc --rules wrong.rule").assert_refused("wrong.rule:2");
    project.rulevm("run house.ifc --rules absent.rule").assert_refused("cannot read absent.rule");
    project.write("damaged.rvm", "not a bundle");
    project.rulevm("run house.ifc --rules damaged.rvm").assert_refused("damaged.rvm: ");
}

#[test]
fn a_trace_shows_where_the_rows_end() {
    let project = Project::new();
    let rule = "rule T1 \"T\" {\n  given IfcWall\n  where .Name == \"Partition\"\n  where exists(.Tag)\n  then false\n}";
    project.write("trace.rule", rule);
    let done = project.run("house.ifc --rules trace.rule --trace T1 --format json");
    assert_eq!(done.each_rule("status"), "na");
    let steps = done.rule("T1")["trace"].as_array().unwrap().clone();
    let rows: Vec<_> =
        steps.iter().map(|step| [&step["line"], &step["rows"]].map(|n| n.as_u64().unwrap())).collect();
    assert_eq!(rows[..3], [[2, 5], [3, 1], [4, 0]]);
}

#[test]
fn timings_give_the_phases_and_each_rules_rows() {
    let done = Project::new().run("house.ifc --timings --engine vm --format json");
    assert!(done.model()["timings"]["read"].is_f64());
    let timing = &done.rule("DOOR2")["timing"];
    assert_eq!((&timing["rows"], &timing["engine"]), (&json!(2), &json!("vm")));
}
