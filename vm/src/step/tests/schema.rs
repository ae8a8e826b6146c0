//! Each check of the `schema` stage, and what rules see of a value that fails it.

use super::*;

fn with(records: &str) -> Model {
    read(file(&format!("{records}\n{RECORDS}")))
}

/// Without the places.
fn messages(model: &Model) -> Vec<String> {
    assert_eq!(faults(model, Stage::Syntax), [""; 0]);
    let shorten = |fault: &String| format!("{} {}", &fault[..6], fault.splitn(3, ' ').last().unwrap());
    faults(model, Stage::Schema).iter().map(shorten).collect()
}

#[test]
fn misfits_are_reported_and_kept_if_their_meaning_is_plain() {
    for (record, fault, kept) in [
        ("IFCCURVE()", "SCH001 IfcCurve is abstract", "()"),
        ("IFCMATERIAL('a')", "SCH002 IfcMaterial has 3 attributes in IFC4, not 1", "(<a>,$,$)"),
        ("IFCMATERIAL('a',$,$,(1))", "SCH002 IfcMaterial has 3 attributes in IFC4, not 4", "(<a>,$,$)"),
        ("IFCMATERIAL(1,$,$)", "SCH003 IfcMaterial.Name has a value of the wrong type", "($,$,$)"),
        ("IFCMATERIAL(('a'),$,$)", "SCH003 IfcMaterial.Name has", "($,$,$)"),
        ("IFCMATERIAL(#1,$,$)", "SCH003 IfcMaterial.Name has", "($,$,$)"),
        ("IFCMATERIAL(IFCLABEL('a'),$,$)", "SCH003 IfcMaterial.Name has", "(<a>,$,$)"),
        ("IFCDIRECTION((0,1.))", "SCH003 IfcDirection.DirectionRatios has", "((0,1))"),
        ("IFCDIRECTION(1.)", "SCH003 IfcDirection.DirectionRatios has", "($)"),
        ("IFCDERIVEDUNITELEMENT(#4,2.)", "SCH003 IfcDerivedUnitElement.Exponent has", "(#4,2)"),
        ("IFCDERIVEDUNITELEMENT(#4,2.5)", "SCH003 IfcDerivedUnitElement.Exponent has", "(#4,$)"),
        ("IFCINDEXEDPOLYCURVE(#10,$,.U.)", "SCH003 IfcIndexedPolyCurve.SelfIntersect has", "(#10,$,$)"),
        ("IFCPLANE(#1)", "SCH003 IfcPlane.Position refers to an instance of the wrong entity", "(#1)"),
        ("IFCCIRCLE(#1,1.)", "SCH003 IfcCircle.Position refers to an instance of the wrong entity", "(#1,1)"),
        ("IFCMEASUREWITHUNIT(2.,#4)", "SCH003 IfcMeasureWithUnit.ValueComponent has", "(2,#4)"),
        ("IFCMEASUREWITHUNIT(IFCREAL('a'),#4)", "SCH003 IfcMeasureWithUnit.ValueComponent has", "($,#4)"),
        ("IFCMEASUREWITHUNIT(IFCNOTHING(1.),#4)", "SCH003 IfcMeasureWithUnit.ValueComponent has", "($,#4)"),
        ("IFCMEASUREWITHUNIT(IFCFONTSTYLE('a'),#4)", "SCH003 IfcMeasureWithUnit", "(IfcFontStyle(<a>),#4)"),
        ("IFCACTORROLE('OWNER',$,$)", "SCH003 IfcActorRole.Role has", "(<OWNER>,$,$)"),
        ("IFCPLANE($)", "SCH004 IfcPlane.Position is required, but has no value", "($)"),
        ("IFCPOLYLINE((#1,$))", "SCH004 IfcPolyline.Points has $ inside its value", "((#1,$))"),
        ("IFCMATERIAL('a',*,$)", "SCH005 IfcMaterial.Description is not derived, but holds *", "(<a>,$,$)"),
        (
            "IFCSIUNIT($,.MASSUNIT.,$,.GRAM.)",
            "SCH005 IfcSIUnit.Dimensions is derived",
            "($,<MASSUNIT>,$,<GRAM>)",
        ),
        (
            "IFCACTORROLE(.METRE.,$,$)",
            "SCH006 IfcActorRole.Role has a value that IfcRoleEnum lacks",
            "($,$,$)",
        ),
        ("IFCDIRECTION((1.))", "SCH007 IfcDirection.DirectionRatios has a list of 1 element", "((1))"),
        ("IFCDIRECTION((1.,1.,1.,1.))", "SCH007 IfcDirection.DirectionRatios has a list of 4", "((1,1,1,1))"),
        ("IFCUNITASSIGNMENT(())", "SCH007 IfcUnitAssignment.Units has a list of 0 elements", "(())"),
        ("IFCCARTESIANPOINTLIST2D(((1.)))", "SCH007 IfcCartesianPointList2D.CoordList", "(((1)))"),
        ("IFCPOLYLOOP((#1,#12,#1))", "SCH008 IfcPolyLoop.Polygon holds #1 more than once", "((#1,#12,#1))"),
        ("IFCUNITASSIGNMENT((#4,#4))", "SCH008 IfcUnitAssignment.Units holds #4 more than once", "((#4,#4))"),
        (
            "IFCPROPERTYENUMERATION('e',(IFCLABEL('a'),IFCTEXT('a'),IFCLABEL('a')),$)",
            "SCH008 IfcPropertyEnumeration.EnumerationValues holds a value more than once",
            "(<e>,(IfcLabel(<a>),IfcText(<a>),IfcLabel(<a>)),$)",
        ),
        ("IFCPLANE(#99)", "SCH010 IfcPlane.Position refers to #99, which is not in the file", "($)"),
        ("IFCGROUP('short',$,$,$,$)", "SCH013 IfcGroup.GlobalId is not a valid", "(<short>,$,$,$,$)"),
        ("IFCGROUP('4000000000000000000000',$,$,$,$)", "SCH013", "(<4000000000000000000000>,$,$,$,$)"),
        ("IFCGROUP('000000000000000000000-',$,$,$,$)", "SCH013", "(<000000000000000000000->,$,$,$,$)"),
    ] {
        let model = with(&format!("#20={record};"));
        let found = messages(&model);
        assert!(found.len() == 1 && found[0].starts_with(fault), "{record}: {found:?}");
        let shown = instance(&model, 20);
        assert_eq!(&shown[shown.find('(').unwrap()..], kept);
    }
}

#[test]
fn a_misfit_counts_as_written() {
    let model = read(file("#1=IFCPERSON('a', $ ,*, 1,,#9,(#9));\n"));
    let attributes = &model.schema().entity(model.entity(0)).attributes;
    let written: Vec<_> = attributes.iter().map(|&attribute| model.is_written(0, attribute)).collect();
    assert_eq!(written, [true, false, false, true, false, true, true, false]);
}

#[test]
fn unknown_entities_get_no_row() {
    let model = with("#20=IFCROAD($);\n#21=(IFCA()IFCB(1));\n#22=IFCPLANE(#20);");
    assert_eq!((model.row(20), model.row(21)), (None, None));
    assert_eq!(
        messages(&model),
        [
            "SCH001 IFCROAD is not an entity of IFC4, but of IFC4X3",
            "SCH001 the record is a complex instance, which IFC does not use",
            "SCH010 IfcPlane.Position refers to #20, whose entity is unknown",
        ]
    );
}

#[test]
fn a_decimal_comma_is_suggested() {
    let model = with("#20=IFCCARTESIANPOINT((1,5,2.));");
    assert!(model.faults().listed(Check::Types)[0].help.unwrap().contains("decimal comma"));
}

#[test]
fn widths_count_characters() {
    let named = |name: String| messages(&with(&format!("#20=IFCMATERIAL('{name}',$,$);")));
    for character in ["a", r"\X\E4"] {
        assert_eq!(named(character.repeat(255)), [""; 0]);
        assert_eq!(named(character.repeat(256)), ["SCH009 IfcMaterial.Name has 256 characters"]);
    }
}

#[test]
fn long_sets_are_checked_too() {
    let days = |last: u32| {
        let days: Vec<_> = (1..=20).rev().chain([last]).map(|day| day.to_string()).collect();
        with(&format!("#20=IFCRECURRENCEPATTERN(.DAILY.,({}),$,$,$,$,$,$);", days.join(",")))
    };
    assert_eq!(messages(&days(21)), [""; 0]);
    let observed = days(19).faults().listed(Check::Distinct)[0].observed.clone();
    assert_eq!(observed.unwrap(), "elements 2 and 21 are the same");
}

#[test]
fn inverses_have_both_bounds() {
    let voided = |times: u64| {
        let mut records = "#20=IFCWALL('1000000000000000000000',$,$,$,$,$,$,$,$);\n\
            #21=IFCOPENINGELEMENT('2000000000000000000000',$,$,$,$,$,$,$,$);"
            .to_owned();
        records.extend(
            (30..30 + times).map(|id| format!("#{id}=IFCRELVOIDSELEMENT('{id:022}',$,$,$,#20,#21);")),
        );
        messages(&with(&records))
    };
    assert_eq!(voided(0), ["SCH011 IfcOpeningElement.VoidsElements has 0 instances"]);
    assert_eq!(voided(1), [""; 0]);
    assert_eq!(voided(2), ["SCH011 IfcOpeningElement.VoidsElements has 2 instances"]);
}

#[test]
fn unique_rules_compare_all_their_attributes() {
    let model = with(
        "#20=IFCORGANIZATION($,'o',$,$,$);\n#23=IFCAPPLICATION(#20,'1','A','x');\n\
         #22=IFCAPPLICATION(#20,'2','A','y');\n#21=IFCAPPLICATION(#20,'1','A','z');\n\
         #24=IFCGROUP('0000000000000000000001',$,$,$,$);",
    );
    assert_eq!(
        messages(&model),
        [
            "SCH012 IfcApplication has the same ApplicationFullName and Version as #21",
            "SCH012 IfcGroup has the same GlobalId as #6",
        ]
    );
}

#[test]
fn header_fields_have_types() {
    for (from, to, fault) in [
        ("'a.ifc'", "$", "SCH014 the header's name is not a text"),
        ("('A','B')", "('A',2)", "SCH014 the header's author is not a list of one or more texts"),
        ("('A','B')", "()", "SCH014 the header's author is not a list of one or more texts"),
    ] {
        assert_eq!(messages(&read(file(RECORDS).replace(from, to))), [fault]);
    }
}

#[test]
fn the_model_is_the_same_without_the_schema_stage() {
    let text = file(&format!("#20=IFCPLANE(#99);#21=IFCCURVE();#22=IFCDIRECTION((0));{RECORDS}"));
    let unchecked =
        Model::read(text.clone(), &ReadOptions { check_schema: false, ..Default::default() }).unwrap();
    assert_eq!(content(&unchecked), content(&read(text)));
    assert_eq!(messages(&unchecked), [""; 0]);
}
