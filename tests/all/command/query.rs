//! `rulevm query`.

use serde_json::json;

use super::{Done, Project};

fn query(words: &str, expression: &str) -> Done {
    Done::of(Project::new().command(&format!("query {words}")).arg(expression))
}

const DOORS: &str = "IfcDoor.map(d => {name: d.Name, width: d.OverallWidth, about: d.Description})";

#[test]
fn records_become_columns() {
    assert_eq!(
        query("house.ifc", DOORS).stdout,
        "name        width  about\n----------  -----  -----\nFront door  1000\nStore door  760\n(2 rows)\n"
    );
    assert_eq!(
        query("house.ifc -f csv", DOORS).stdout,
        "name,width,about\r\nFront door,1000,\r\nStore door,760,\r\n"
    );
    assert_eq!(
        query("house.ifc -f json", DOORS).json()[1],
        json!({"name": "Store door", "width": 760, "about": null})
    );
}

#[test]
fn instances_and_single_values() {
    assert_eq!(query("house.ifc -f json", "IfcWindow").json()[0]["name"], "Studio window");
    assert_eq!(query("house.ifc", "count(IfcWall)").stdout, "5\n");
    assert_eq!(query("house.ifc", "first(IfcStair).Name").stdout, "absent\n");
    assert_eq!(query("house.ifc -f json", "IfcStair").json(), json!([]));
}

#[test]
fn a_csv_cell_never_becomes_a_formula() {
    let csv = query("hostile.ifc -f csv", "IfcDoor.Name").stdout;
    assert!(csv.contains("\r\n\"'=cmd|'/c calc'!A1;'@SUM(1)\"\r\n"), "{csv}");
    let csv = query("house.ifc -f csv", r#"[{a: "+1", b: " -1", c: "\t=1", d: -1}]"#).stdout;
    assert_eq!(csv, "a,b,c,d\r\n'+1,' -1,\\t=1,-1\r\n");
}

#[test]
fn mistakes_are_refused() {
    query("house.ifc", "IfcDoor.Nmae").assert_refused("Name");
    query("missing.ifc", "IfcDoor").assert_refused("missing.ifc");
}
