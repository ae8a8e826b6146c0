//! What each facet accepts.

use super::{document, entity, facet, model, specification, verdicts};

/// Walls #1 to #3 in millimetres; #2 and #3 have a type, and #3 is a part of #1.
const WALLS: &str = "
#1=IFCWALL('1',$,'W^1',$,'Screen',$,$,'',.USERDEFINED.);
#2=IFCWALL('2',$,'W2',$,$,$,$,'7',$);
#3=IFCWALL('3',$,$,$,$,$,$,$,$);
#4=IFCWALLTYPE('4',$,'T',$,$,(#20),$,$,$,.SHEAR.);
#5=IFCRELDEFINESBYTYPE('5',$,$,$,(#2,#3),#4);
#6=IFCPROJECT('6',$,$,$,$,$,$,$,#7);
#7=IFCUNITASSIGNMENT((#8));
#8=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#20=IFCPROPERTYSET('20',$,'Set',$,(#21,#22,#23));
#21=IFCPROPERTYSINGLEVALUE('Width',$,IFCLENGTHMEASURE(200.),$);
#22=IFCPROPERTYSINGLEVALUE('Leaves',$,IFCINTEGER(2),$);
#23=IFCPROPERTYLISTVALUE('Uses',$,(IFCLABEL('a'),IFCLABEL('b')),$);
#24=IFCPROPERTYSET('24',$,'Set',$,(#25));
#25=IFCPROPERTYSINGLEVALUE('Width',$,IFCLENGTHMEASURE(300.),$);
#26=IFCRELDEFINESBYPROPERTIES('26',$,$,$,(#3),#24);
#27=IFCELEMENTQUANTITY('27',$,'Sizes',$,$,(#28));
#28=IFCQUANTITYLENGTH('Height',$,$,2500.,$);
#29=IFCRELDEFINESBYPROPERTIES('29',$,$,$,(#1),#27);
#30=IFCCLASSIFICATION($,$,$,'Codes',$,$,$);
#31=IFCCLASSIFICATIONREFERENCE($,'21',$,#30,$,$);
#32=IFCCLASSIFICATIONREFERENCE($,'21.1',$,#31,$,$);
#33=IFCCLASSIFICATIONREFERENCE($,'22',$,#30,$,$);
#34=IFCRELASSOCIATESCLASSIFICATION('34',$,$,$,(#4),#32);
#35=IFCRELASSOCIATESCLASSIFICATION('35',$,$,$,(#3),#33);
#40=IFCMATERIAL('Oak',$,'wood');
#41=IFCMATERIALLAYER(#40,10.,$,$,$,$,$);
#42=IFCMATERIALLAYERSET((#41),$,$);
#43=IFCRELASSOCIATESMATERIAL('43',$,$,$,(#4),#42);
#44=IFCMATERIAL('Brick',$,$);
#45=IFCRELASSOCIATESMATERIAL('45',$,$,$,(#3),#44);
#50=IFCBUILDINGSTOREY('50',$,$,$,$,$,$,$,$,$);
#51=IFCRELCONTAINEDINSPATIALSTRUCTURE('51',$,$,$,(#1),#50);
#52=IFCRELAGGREGATES('52',$,$,$,#1,(#3));
";

fn assert_walls(cases: &[(String, &str)]) {
    let all: String =
        cases.iter().map(|(requirement, _)| specification(&entity("IFCWALL"), requirement)).collect();
    let found = verdicts(document(&all).as_bytes(), &model("IFC4", WALLS));
    assert_eq!(found.len(), cases.len());
    for ((requirement, expected), found) in cases.iter().zip(found) {
        assert_eq!(found, *expected, "{requirement}");
    }
}

#[test]
fn entities_and_attributes() {
    let kind = |kind| facet("entity", &[("name", "IFCWALL"), ("predefinedType", kind)]);
    let named = |value| facet("attribute", &[("name", "Name"), ("value", value)]);
    assert_walls(&[
        (entity("<xs:pattern value='IFCWA.*'/>"), "Pass"),
        (entity("IFCELEMENT"), "1 2 3"),
        (entity("IfcWall"), "1 2 3"),
        (kind("SHEAR"), "1"),
        (kind("Screen"), "2 3"),
        (kind("USERDEFINED"), "2 3"),
        (facet("attribute", &[("name", "Tag")]), "1 3"),
        (facet("attribute cardinality='optional'", &[("name", "Tag")]), "1"),
        (facet("attribute cardinality='prohibited'", &[("name", "Tag")]), "1 2"),
        (facet("attribute", &[("name", "IsTypedBy")]), "1 2 3"),
        (named("<xs:pattern value='W^\\d'/>"), "2 3"),
        (named("<xs:pattern value='W'/><xs:pattern value='W2'/>"), "1 3"),
        (named("<xs:minLength value='3'/>"), "2 3"),
        (named("<xs:enumeration value='W2'/><xs:enumeration value='{x}\"'/>"), "1 3"),
    ]);
}

#[test]
fn properties_are_inherited_and_converted() {
    let property =
        |tag, name, value| facet(tag, &[("propertySet", "Set"), ("baseName", name), ("value", value)]);
    assert_walls(&[
        (property("property", "Width", "0.2"), "1 3"),
        (property("property", "Width", "0.200001"), "1 3"),
        (property("property", "Width", "0.200002"), "1 2 3"),
        (property("property", "Width", "<xs:minExclusive value='0.25'/>"), "1 2"),
        (property("property cardinality='optional'", "Width", "0.3"), "2"),
        (property("property cardinality='prohibited'", "Width", "0.3"), "3"),
        (property("property dataType='IFCINTEGER'", "Leaves", "2"), "1"),
        (property("property dataType='IFCREAL'", "Leaves", "2"), "1 2 3"),
        (property("property", "Leaves", "2.0"), "1 2 3"),
        (property("property", "Uses", "b"), "1"),
        (property("property", "<xs:pattern value='.*s'/>", "2"), "1 2 3"),
        (
            facet(
                "property dataType='IFCLENGTHMEASURE'",
                &[("propertySet", "Sizes"), ("baseName", "Height"), ("value", "2.5")],
            ),
            "2 3",
        ),
    ]);
}

#[test]
fn classifications_materials_and_wholes() {
    let part_of = |relation: &str, whole| format!("<partOf {relation}>{}</partOf>", entity(whole));
    assert_walls(&[
        (facet("classification", &[("system", "Codes")]), "1"),
        (facet("classification", &[("system", "Codes"), ("value", "21")]), "1 3"),
        (facet("classification cardinality='optional'", &[("system", "Other")]), "2 3"),
        (facet("material", &[]), "1"),
        (facet("material", &[("value", "wood")]), "1 3"),
        (part_of("relation='IFCRELAGGREGATES'", "IFCWALL"), "1 2"),
        (part_of("relation='IFCRELAGGREGATES'", "IFCBUILDINGSTOREY"), "1 2 3"),
        (part_of("relation='IFCRELCONTAINEDINSPATIALSTRUCTURE'", "IFCBUILDINGSTOREY"), "2"),
        (part_of("", "IFCBUILDINGSTOREY"), "2"),
    ]);
}

#[test]
fn specifications_are_required_optional_or_prohibited() {
    let occurring = |occurs: &str, name| {
        specification(&entity(name), "").replace("<applicability>", &format!("<applicability {occurs}>"))
    };
    let all = [
        occurring("", "IFCDOOR"),
        occurring("minOccurs='0'", "IFCDOOR"),
        occurring("minOccurs='0' maxOccurs='0'", "IFCWALL"),
        specification(&facet("material", &[("value", "Brick")]), &entity("IFCDOOR")),
    ];
    let found = verdicts(document(&all.concat()).as_bytes(), &model("IFC4", WALLS));
    assert_eq!(found, ["0", "NotApplicable", "1 2 3", "3"]);
}

#[test]
fn ifc2x3_occurrences_are_known_by_their_type() {
    let records = "
        #1=IFCFLOWTERMINAL('1',$,$,$,$,$,$,$);
        #2=IFCFLOWTERMINAL('2',$,$,$,$,$,$,$);
        #3=IFCAIRTERMINALTYPE('3',$,$,$,$,$,$,$,$,.GRILLE.);
        #4=IFCRELDEFINESBYTYPE('4',$,$,$,(#1),#3);";
    let all = [
        specification(&entity("IFCAIRTERMINAL"), &facet("attribute", &[("name", "Name")])),
        specification(&entity("IFCFLOWTERMINAL"), &entity("IFCAIRTERMINAL")),
    ];
    assert_eq!(verdicts(document(&all.concat()).as_bytes(), &model("IFC2X3", records)), ["1", "2"]);
}
