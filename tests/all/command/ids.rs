//! `--ids`: an entry for each specification, whatever is wrong with the others.

use super::Project;

fn document(specifications: &[(&str, &str, &str)]) -> String {
    let specification = |(name, entity, attribute): &(&str, &str, &str)| {
        format!(
            r#"<specification name="{name}" ifcVersion="IFC4">
<applicability minOccurs="0" maxOccurs="unbounded"><entity><name><simpleValue>{entity}</simpleValue></name></entity></applicability>
<requirements><attribute>{attribute}</attribute></requirements></specification>
"#
        )
    };
    let all: String = specifications.iter().map(specification).collect();
    format!(
        r#"<ids xmlns="http://standards.buildingsmart.org/IDS"><info><title>T</title></info><specifications>{all}</specifications></ids>"#
    )
}

const NAME: &str = "<name><simpleValue>Name</simpleValue></name>";
const DESCRIPTION: &str = "<name><simpleValue>Description</simpleValue></name>";

#[test]
fn a_broken_specification_is_an_error_and_the_others_run() {
    let project = Project::new();
    project.write(
        "a.ids",
        &document(&[
            ("Named", "IFCDOOR", NAME),
            ("Broken", "IFCDOOR", ""),
            ("Told", "IFCWINDOW", DESCRIPTION),
        ]),
    );
    let done = project.rulevm("run house.ifc --stage ids --ids a.ids -f json");
    done.assert_refused("a.ids:6");
    assert_eq!(done.each_rule("title"), "Named Broken Told");
    assert_eq!(done.each_rule("status"), "pass error fail");
    assert_eq!(done.rule("IDS3")["findings"][0]["name"], "Studio window");
}

#[test]
fn several_files_are_numbered_on_in_document_order() {
    let project = Project::new();
    project.write("a.ids", &document(&[("Named", "IFCDOOR", NAME); 9]));
    project.write("b.ids", &document(&[("Told", "IFCWINDOW", DESCRIPTION)]));
    let done = project.rulevm("run house.ifc --select SYN002 --ids a.ids --ids b.ids -f json");
    assert_eq!(done.each_rule("code"), "SYN002 IDS1 IDS2 IDS3 IDS4 IDS5 IDS6 IDS7 IDS8 IDS9 IDS10");
    assert!(done.each_rule("status").ends_with("pass pass fail"));
}

#[test]
fn a_file_that_is_no_ids_is_refused() {
    Project::new().rulevm("run house.ifc --ids project.rule").assert_refused("project.rule");
}
