//! IDS files as people send them, mistakes included.

use rulevm_compiler::ids::translate;

use super::{document, entity, facet, model, specification, verdicts};

const WALL: &str = "#1=IFCWALL('1',$,'T\\X\\FCr & Tor',$,$,$,$,$,$);";

fn named(value: &str) -> String {
    specification(&entity("IFCWALL"), &facet("attribute", &[("name", "Name"), ("value", value)]))
}

#[test]
fn encodings_and_prefixes_change_nothing() {
    let plain = document(&(named("Tür &amp; T&#111;r") + &named("Tur")));
    let prefixed = plain.replace('<', "<i:").replace("<i:/", "</i:").replace("xmlns=", "xmlns:i=");
    let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{plain}");
    let forms: [Vec<u8>; 6] = [
        plain.clone().into(),
        format!("\u{feff}{plain}").into(),
        prefixed.into(),
        format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        plain.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        latin.chars().map(|character| character as u8).collect(),
    ];
    for form in forms {
        assert_eq!(verdicts(&form, &model("IFC4", WALL)), ["Pass", "1"]);
    }
}

#[test]
fn a_mistake_spoils_one_specification() {
    let all = [named("<xs:pattern value='(a'/>"), named("other"), specification(&entity("IFCWAL"), "")];
    assert_eq!(verdicts(document(&all.concat()).as_bytes(), &model("IFC4", WALL)), ["Error", "1", "Error"]);
}

#[test]
fn nesting_is_limited() {
    let nested = |depth: usize| {
        let info = "<a>".repeat(depth - 1) + &"</a>".repeat(depth - 1);
        translate(
            "test.ids",
            document(&named("x")).replace("<specifications>", &(info + "<specifications>")).as_bytes(),
        )
    };
    assert!(nested(100).is_ok());
    assert!(nested(101).is_err_and(|problem| problem.diagnostic.message.contains("limit of 100")));
}

#[test]
fn mistakes_are_located() {
    let wall =
        |requirement: &str| document(&specification(&entity("IFCWALL"), &format!("\n{requirement}\n")));
    let external = "<!DOCTYPE ids [<!ENTITY outside SYSTEM 'outside.txt'>]>\n<ids>&outside;</ids>";
    let inputs = [
        String::new(),
        "<html></html>".into(),
        "<ids>\n<specifications>".into(),
        "<ids><info></ids>".into(),
        external.into(),
        document(""),
        wall("<property minOccurs='0'/>"),
        wall("<propety/>"),
        wall("<material><name/></material>"),
        wall("<material cardinality='maybe'/>"),
        wall("<partOf relation='IFCRELCONNECTS'/>"),
        wall(
            "<material><value>\n<xs:restriction>\n<xs:pattern value='[a'/>\n</xs:restriction></value></material>",
        ),
        wall(
            "<material><value>\n<xs:restriction>\n<xs:minInclusive value='1,5'/>\n</xs:restriction></value></material>",
        ),
        document(
            "<specification><applicability><entity>\n<name><simpleValue>IfcWall</simpleValue></name>\n</entity></applicability></specification>",
        ),
    ];
    let said = inputs.map(|input| match translate("test.ids", input.as_bytes()) {
        Ok(mut translation) => translation.specifications.remove(0).rule.unwrap_err().to_string(),
        Err(problem) => problem.to_string(),
    });
    insta::with_settings!({
        snapshot_path => "../../diagnostics", prepend_module_to_snapshot => false, omit_expression => true
    }, { insta::assert_snapshot!("ids_documents", said.join("\n")) });
}
