//! Nothing that `ids.xsd` forbids is passed over, and choices that cannot match are pointed out.

use rulevm_compiler::ids::translate;

use super::{document, entity, facet, specification};

/// The error of each specification, and then the warnings.
fn said(document: &str) -> Vec<String> {
    let translation = translate("test.ids", document.as_bytes()).unwrap();
    let errors =
        translation.specifications.iter().filter_map(|specification| specification.rule.as_ref().err());
    let errors = errors.map(|problem| format!("error: {}", problem.diagnostic.message));
    errors
        .chain(translation.warnings.iter().map(|problem| format!("warning: {}", problem.diagnostic.message)))
        .collect()
}

fn assert_said(document: &str, start: &str) {
    let said = said(document);
    assert!(said.len() == 1 && said[0].starts_with(start), "{start}: {said:?}");
}

fn valid() -> String {
    let range = "<xs:minInclusive value='1'/><xs:maxInclusive value='2'/>";
    let property =
        facet("property dataType='IFCREAL'", &[("propertySet", "P"), ("baseName", "X"), ("value", range)]);
    let part_of = format!("<partOf>{}</partOf>", entity("IFCSITE"));
    let selection = entity("IFCWALL") + &facet("attribute", &[("name", "Tag")]);
    document(&specification(&selection, &(property + &part_of + &entity("IFCDOOR"))))
}

#[test]
fn what_could_change_the_meaning_is_an_error() {
    assert_eq!(said(&valid()), [""; 0]);
    let (name, value) = ("<name><simpleValue>Tag</simpleValue></name>", "<simpleValue>X</simpleValue>");
    for (from, to, error) in [
        (
            "<specification ",
            "<specification minoccurs='0' ",
            "`<specification>` in `<specifications>` has no attribute",
        ),
        (
            "<applicability>",
            "<applicability MinOccurs='0'>",
            "`<applicability>` in `<specification>` has no attribute",
        ),
        (
            "<attribute>",
            "<attribute cardinality='optional'>",
            "`<attribute>` in `<applicability>` has no attribute",
        ),
        (
            "<property ",
            "<property xs:cardinality='optional' ",
            "`<property>` in `<requirements>` has no attribute",
        ),
        (
            "</partOf><entity>",
            "</partOf><entity cardinality='prohibited'>",
            "`<entity>` in `<requirements>` has no",
        ),
        ("<partOf><entity>", "<partOf><entity instructions=''>", "`<entity>` in `<partOf>` has no attribute"),
        ("<partOf>", "<partOf cardinality='optional'>", "`<partOf>` cannot have the cardinality"),
        ("value='1'", "value='1' unit='mm'", "`<minInclusive>` in `<restriction>` has no attribute `unit`"),
        ("IFCREAL", "IfcReal", "`IfcReal` is no `dataType`"),
        (name, &name.repeat(2), "`<attribute>` has a second `<name>`"),
        (value, &value.repeat(2), "`<baseName>` has a second `<simpleValue>`"),
        ("<attribute>", &(entity("IFCSLAB") + "<attribute>"), "`<applicability>` has a second `<entity>`"),
        ("</partOf>", &(entity("IFCSLAB") + "</partOf>"), "`<partOf>` has a second `<entity>`"),
        (
            "</applicability>",
            "</applicability><applicability/>",
            "`<specification>` has a second `<applicability>`",
        ),
        (
            "</requirements>",
            "</requirements><requirements/>",
            "`<specification>` has a second `<requirements>`",
        ),
        ("maxInclusive", "minInclusive", "`<restriction>` has a second `<minInclusive>`"),
        ("<specifications>", "<specifications/><specifications>", "`<ids>` has a second `<specifications>`"),
        (">Tag<", ">T<b>a</b>g<", "`<b>` does not belong here"),
        ("<baseName>", "<baseName>Y", "`<baseName>` holds text"),
        ("value='1'", "value='2030-02-30'", "the bound `2030-02-30` is no"),
    ] {
        assert_said(&valid().replacen(from, to, 1), &format!("error: {error}"));
    }
}

#[test]
fn what_has_one_reading_is_a_warning() {
    let material = facet("material", &[]);
    for (from, to, warning) in [
        (" name='S'", "", "this specification has no `name`"),
        ("'IFC4'", "'IFC4 IFC4X3'", "`IFC4X3` is no `ifcVersion`"),
        ("<attribute>", &(material + "<attribute>"), "`<attribute>` has to come before `<material>`"),
        ("<partOf>", "<classification/><partOf>", "`<classification>` has no `<system>`"),
        ("<info><title>T</title></info>", "", "`<ids>` has no `<info>`"),
        ("</info>", "<author>Me</author></info>", "`<author>` has to be an e-mail address"),
        ("</info>", "<date>1.2.2030</date></info>", "`<date>` has to be written"),
        ("</info>", "<title/></info>", "`<title>` does not belong here"),
        ("<ids ", "<ids version='1' ", "`<ids>` has no attribute `version`"),
        ("/IDS'", "/ids'", "`<ids>` is not in the namespace"),
        (
            "<applicability>",
            "<applicability minOccurs='0' maxOccurs='0'>",
            "these requirements have no effect",
        ),
    ] {
        assert_said(&valid().replacen(from, to, 1), &format!("warning: {warning}"));
    }
}

#[test]
fn specifications_are_never_dropped() {
    for (from, to) in [
        ("</ids>", format!("</ids>{}", valid())),
        (
            "</ids>",
            format!("<Specifications>{}</Specifications></ids>", specification(&entity("IFCWALL"), "")),
        ),
    ] {
        assert!(translate("test.ids", valid().replace(from, &to).as_bytes()).is_err(), "{to}");
    }
}

#[test]
fn choices_that_can_never_match_are_pointed_out() {
    let attribute = |name, value| facet("attribute", &[("name", name), ("value", value)]);
    let property = |data_type: &str, value| {
        let tag = format!("property dataType='{data_type}'");
        facet(&tag, &[("propertySet", "P"), ("baseName", "X"), ("value", value)])
    };
    for (requirement, warning) in [
        (
            entity("<xs:enumeration value='IFCDOOR'/><xs:enumeration value='IfcWall'/>"),
            "`IfcWall` can never match",
        ),
        (entity("IFCELEMENT"), "`IFCELEMENT` can never match: it is abstract"),
        (entity("<xs:pattern value='Ifc.*'/>"), "no IFC entity has a name matching"),
        (attribute("Nmae", "A"), "`Nmae` can never match"),
        (attribute("Elevation", "1"), "`Elevation` can never match"),
        (attribute("PredefinedType", "Gate"), "`Gate` can never match"),
        (attribute("OverallWidth", "0,9"), "`0,9` can never match"),
        (attribute("OverallWidth", "<xs:pattern value='1.*'/>"), "this can never match"),
        (attribute("Name", "<xs:minInclusive value='1'/>"), "this can never match"),
        (
            attribute("Name", "<xs:enumeration value='abc'/><xs:maxLength value='2'/>"),
            "`abc` can never match",
        ),
        (attribute("Name", "<xs:minLength value='3'/><xs:maxLength value='2'/>"), "no value is of length"),
        (property("IFCLABLE", "A"), "`IFCLABLE` can never match"),
        (property("IFCBOOLEAN", "TRUE"), "`TRUE` can never match"),
        (property("IFCINTEGER", "2.0"), "`2.0` can never match"),
        (
            property("IFCREAL", "<xs:minInclusive value='2'/><xs:maxExclusive value='2'/>"),
            "no value is >= 2 and < 2",
        ),
    ] {
        assert_said(
            &document(&specification(&entity("IFCDOOR"), &requirement)),
            &format!("warning: {warning}"),
        );
    }
    let sound = attribute("PredefinedType", "GATE")
        + &property("IFCREAL", "<xs:minInclusive value='2'/><xs:maxInclusive value='2'/>");
    assert_eq!(said(&document(&specification(&entity("IFCDOOR"), &sound))), [""; 0]);
}

#[test]
fn an_entity_in_small_letters_is_corrected_to_itself() {
    let document = document(&specification(&entity("IfcBuildingElementProxy"), ""));
    let problem =
        translate("test.ids", document.as_bytes()).unwrap().specifications.remove(0).rule.unwrap_err();
    assert!(problem.to_string().contains("`IFCBUILDINGELEMENTPROXY`"), "{problem}");
}
