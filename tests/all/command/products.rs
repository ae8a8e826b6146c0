//! The product that is named for a finding on a resource.

use super::Project;

/// The name of the product for each instance that the expression gives.
fn products(project: &Project, given: &str) -> Vec<String> {
    project.write("project.rule", &format!(r#"rule ALL1 "Fails" {{ given {given} then false }}"#));
    let rule = project.run("house.ifc -f json").rule("ALL1");
    let findings = rule["findings"].as_array().unwrap().iter();
    findings.map(|finding| finding["product"]["name"].as_str().unwrap_or("-").to_owned()).collect()
}

#[test]
fn geometry_and_properties_lead_to_their_products() {
    let project = Project::new();
    assert_eq!(products(&project, "IfcRectangleProfileDef.filter(p => p.YDim == 4000)"), ["Floor", "Roof"]);
    assert_eq!(products(&project, r#"IfcProperty.filter(p => p.Name == "FireRating")"#), ["Front door"]);
}

#[test]
fn products_and_what_belongs_to_the_whole_model_have_none() {
    let project = Project::new();
    assert_eq!(products(&project, "IfcWindow + IfcProject + IfcGeometricRepresentationContext"), ["-"; 4]);
}

#[test]
fn of_several_users_the_lowest_global_id_is_named() {
    let project = Project::new();
    let concrete = r#"IfcMaterial.filter(m => m.Name == "Concrete")"#;
    assert_eq!(products(&project, concrete), ["Floor"]);
    project.edit_house("3x3Vk8U93_Yl_nf8VAyF4J", "0000000000000000000000");
    assert_eq!(products(&project, concrete), ["Roof"]);
}

#[test]
fn a_cycle_that_no_product_uses_ends_the_search() {
    let project = Project::new();
    let cycle = "#900=IFCBOOLEANRESULT(.UNION.,#901,#901);#901=IFCBOOLEANRESULT(.UNION.,#900,#900);";
    project.edit_house("DATA;", &format!("DATA;{cycle}"));
    assert_eq!(products(&project, "IfcBooleanResult"), ["-", "-"]);
}
