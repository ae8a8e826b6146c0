//! How values meet ranges, units and prohibitions.

use super::{document, entity, facet, model, specification, verdicts};

const MILLIMETRES: &str = "
#1=IFCPROJECT('1',$,$,$,$,$,$,$,#2);
#2=IFCUNITASSIGNMENT((#3,#4,#5));
#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#4=IFCSIUNIT(*,.VOLUMEUNIT.,.CENTI.,.CUBIC_METRE.);
#5=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
#6=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#7=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'inch',#8);
#8=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(25.4),#3);";

/// `>=1 <5` as the parts of a restriction. Anything else stays as it is.
fn range(bounds: &str) -> String {
    let names =
        [(">=", "minInclusive"), ("<=", "maxInclusive"), (">", "minExclusive"), ("<", "maxExclusive")];
    let part = |bound: &str| {
        let found = names.iter().find_map(|(sign, name)| Some((name, bound.strip_prefix(sign)?)));
        found.map_or(bound.to_owned(), |(name, limit)| format!("<xs:{name} value='{limit}'/>"))
    };
    bounds.split(' ').map(part).collect()
}

/// Gives each case a wall with that property, and a specification that asks for the value on that wall.
fn assert_properties(tag: &str, cases: &[(&str, &str, bool)]) {
    let (mut records, mut all) = (MILLIMETRES.to_owned(), String::new());
    for (id, (property, value, _)) in (100..).step_by(10).zip(cases) {
        let (kind, arguments) = property.split_once(' ').unwrap();
        let [set, member, relation] = [id + 1, id + 2, id + 3];
        records += &format!(
            "#{id}=IFCWALL('{id}',$,'{id}',$,$,$,$,$,$);#{set}=IFCPROPERTYSET('{set}',$,'Set',$,(#{member}));\
             #{member}=IFCPROPERTY{kind}VALUE('X',$,{arguments});\
             #{relation}=IFCRELDEFINESBYPROPERTIES('{relation}',$,$,$,(#{id}),#{set});"
        );
        let wall = entity("IFCWALL") + &facet("attribute", &[("name", "Name"), ("value", &id.to_string())]);
        all += &specification(
            &wall,
            &facet(tag, &[("propertySet", "Set"), ("baseName", "X"), ("value", &range(value))]),
        );
    }
    let found = verdicts(document(&all).as_bytes(), &model("IFC4", &records));
    assert_eq!(found.len(), cases.len());
    for ((id, (property, value, passes)), found) in (100..).step_by(10).zip(cases).zip(found) {
        assert_eq!(found, if *passes { "Pass".to_owned() } else { id.to_string() }, "{property} {value}");
    }
}

#[test]
fn all_values_must_fit_a_range_and_one_may_match_a_value() {
    // A bounded value has its upper bound first, and its set point last.
    let cases = [
        ("BOUNDED IFCREAL(5.),IFCREAL(3.),$,$", ">2 <=5", true),
        ("BOUNDED IFCREAL(3.),IFCREAL(2.),$,$", ">2 <=5", false),
        ("BOUNDED IFCREAL(4.),$,$,$", ">2 <=5", false),
        ("BOUNDED $,IFCREAL(3.),$,$", ">2 <=5", false),
        ("BOUNDED $,IFCREAL(3.),$,$", ">2", true),
        ("BOUNDED $,IFCREAL(3.),$,$", ">2 <=INF", true),
        ("BOUNDED IFCREAL(4.),$,$,$", "<5", true),
        ("BOUNDED IFCREAL(4.),IFCREAL(3.),$,IFCREAL(9.)", ">2 <=5", true),
        ("BOUNDED $,$,$,IFCREAL(3.)", ">2 <=5", false),
        ("BOUNDED IFCREAL(4.),IFCREAL(2.),$,$", "2", true),
        ("BOUNDED IFCREAL(4.),IFCREAL(2.),$,$", "3", false),
        ("LIST (IFCREAL(3.),IFCREAL(4.)),$", "<5", true),
        ("LIST (IFCREAL(3.),IFCREAL(8.)),$", "<5", false),
        ("LIST (IFCREAL(3.),IFCREAL(8.)),$", "8", true),
        ("ENUMERATED (IFCREAL(8.),IFCREAL(3.)),$", "<5", false),
        ("TABLE (IFCLABEL('a'),IFCLABEL('b')),(IFCREAL(3.),IFCREAL(4.)),$,$,$,$", "<5", true),
        ("TABLE (IFCLABEL('a'),IFCLABEL('b')),(IFCREAL(3.),IFCREAL(8.)),$,$,$,$", "<5", false),
    ];
    assert_properties("property dataType='IFCREAL'", &cases);
    assert_properties("property dataType='IFCREAL' cardinality='optional'", &cases);
    assert_properties(
        "property dataType='IFCREAL' cardinality='prohibited'",
        &cases.map(|(a, b, fits)| (a, b, !fits)),
    );
}

#[test]
fn conversion_adds_no_error() {
    assert_properties(
        "property",
        &[
            ("SINGLE IFCLENGTHMEASURE(700.),$", ">=0.7 <=0.7", true),
            ("SINGLE IFCLENGTHMEASURE(700.),$", ">0.7", false),
            ("SINGLE IFCLENGTHMEASURE(699.9999999),$", ">=0.7", false),
            ("SINGLE IFCLENGTHMEASURE(34.),#7", ">=0.8636 <=0.8636", true),
            ("SINGLE IFCVOLUMEMEASURE(350.),$", ">=0.00035 <=0.00035", true),
            ("SINGLE IFCTHERMODYNAMICTEMPERATUREMEASURE(-20.1),$", ">=253.05 <=253.05", true),
        ],
    );
}

#[test]
fn dates_durations_and_infinities_are_ordered() {
    assert_properties(
        "property",
        &[
            ("SINGLE IFCDATETIME('2030-01-01T01:00:00+03:00'),$", "<2029-12-31T23:00:00Z", true),
            ("SINGLE IFCDATETIME('2029-12-31T22:00:00-03:00'),$", "<2029-12-31T23:00:00Z", false),
            ("SINGLE IFCDATE('2030-01-01'),$", ">=2030-01-01", true),
            ("SINGLE IFCDATE('soon'),$", ">=2030-01-01", false),
            ("SINGLE IFCTIME('08:00:00.5'),$", ">08:00:00", true),
            ("SINGLE IFCDURATION('P10Y'),$", ">=P2Y", true),
            ("SINGLE IFCDURATION('P18M'),$", ">=P2Y", false),
            ("BOUNDED IFCDATE('2031-01-01'),$,$,$", ">=2030-01-01", false),
            ("SINGLE IFCREAL(1.E300),$", ">-INF <+INF", true),
            ("SINGLE IFCREAL(1.E300),$", ">=INF", false),
            ("SINGLE IFCLABEL('a'),$", "<INF", false),
        ],
    );
}

#[test]
fn attributes_are_in_si_units_whichever_unit_they_are_stored_in() {
    let records = format!(
        "{MILLIMETRES}
        #10=IFCDOOR('10',$,$,$,$,$,$,$,2100.,700.,$,$,$);
        #11=IFCQUANTITYLENGTH('Q',$,#7,10.,$);
        #12=IFCPROJECTEDCRS('A',$,$,$,$,$,#6);
        #13=IFCMAPCONVERSION($,#12,500000.,0.,0.,$,$,0.001);
        #14=IFCPROJECTEDCRS('B',$,$,$,$,$,$);
        #15=IFCMAPCONVERSION($,#14,500000.,0.,0.,$,$,$);
        #16=IFCRIGIDOPERATION($,#12,IFCLENGTHMEASURE(40.),IFCLENGTHMEASURE(0.),$);"
    );
    let cases = [
        ("IFCDOOR", "OverallWidth", ">=0.7 <=0.7", "Pass"),
        ("IFCDOOR", "OverallWidth", "700", "10"),
        ("IFCQUANTITYLENGTH", "LengthValue", "0.254", "Pass"),
        ("IFCMAPCONVERSION", "Eastings", "500000", "15"),
        ("IFCMAPCONVERSION", "Eastings", "500", "13"),
        ("IFCMAPCONVERSION", "Scale", "0.001", "15"),
        ("IFCRIGIDOPERATION", "FirstCoordinate", "40", "Pass"),
    ];
    let all = cases.map(|(of, name, value, _)| {
        specification(&entity(of), &facet("attribute", &[("name", name), ("value", &range(value))]))
    });
    assert_eq!(
        verdicts(document(&all.concat()).as_bytes(), &model("IFC4X3_ADD2", &records)),
        cases.map(|it| it.3)
    );
}

#[test]
fn one_match_among_several_names_breaks_a_prohibition_and_selects() {
    let records = "
        #1=IFCWALL('1',$,'Draft','Final',$,$,$,$,$);
        #2=IFCWALL('2',$,$,$,$,$,$,$,$);
        #3=IFCWALL('3',$,$,$,$,$,$,$,$);
        #10=IFCPROPERTYSET('10',$,'Own_A',$,(#11));
        #11=IFCPROPERTYSINGLEVALUE('Colour',$,IFCLABEL('red'),$);
        #12=IFCRELDEFINESBYPROPERTIES('12',$,$,$,(#1,#2,#3),#10);
        #20=IFCPROPERTYSET('20',$,'Own_B',$,(#21));
        #21=IFCPROPERTYSINGLEVALUE('Price',$,IFCLABEL('high'),$);
        #22=IFCRELDEFINESBYPROPERTIES('22',$,$,$,(#1),#20);
        #30=IFCPROPERTYSET('30',$,'Own_C',$,(#31));
        #31=IFCPROPERTYSINGLEVALUE('Price',$,$,$);
        #32=IFCRELDEFINESBYPROPERTIES('32',$,$,$,(#2),#30);";
    let (sets, any) = (("propertySet", "<xs:pattern value='Own_.*'/>"), "<xs:pattern value='.*'/>");
    let wall = |requirement: String| specification(&entity("IFCWALL"), &requirement);
    let all = [
        wall(facet("property cardinality='prohibited'", &[sets, ("baseName", "Price")])),
        wall(facet("property cardinality='prohibited'", &[sets, ("baseName", any), ("value", "high")])),
        wall(facet("attribute cardinality='prohibited'", &[("name", any), ("value", "Draft")])),
        specification(&facet("property", &[sets, ("baseName", "Price")]), &entity("IFCDOOR")),
    ];
    assert_eq!(verdicts(document(&all.concat()).as_bytes(), &model("IFC4", records)), ["1 2", "1", "1", "1"]);
}

#[test]
fn ifc2x3_needs_the_occurrence_of_the_mapping_table() {
    let records = "
        #1=IFCENERGYCONVERSIONDEVICE('1',$,$,$,$,$,$,$);
        #2=IFCFLOWTERMINAL('2',$,$,$,$,$,$,$);
        #3=IFCSPACEHEATERTYPE('3',$,$,$,$,$,$,$,$,.CONVECTOR.);
        #4=IFCRELDEFINESBYTYPE('4',$,$,$,(#1,#2),#3);
        #5=IFCEQUIPMENTELEMENT('5',$,$,$,$,$,$,$);
        #6=IFCVIBRATIONISOLATORTYPE('6',$,$,$,$,$,$,$,$,.SPRING.);
        #7=IFCRELDEFINESBYTYPE('7',$,$,$,(#5),#6);";
    let named = |of| specification(&entity(of), &facet("attribute", &[("name", "Name")]));
    let all = [
        named("IFCSPACEHEATER"),
        named("IFCVIBRATIONISOLATOR"),
        named("<xs:enumeration value='IFCSPACEHEATER'/><xs:enumeration value='IFCLAMP'/>"),
        specification(&entity("IFCFLOWTERMINAL"), &entity("IFCSPACEHEATER")),
    ];
    assert_eq!(verdicts(document(&all.concat()).as_bytes(), &model("IFC2X3", records)), ["1", "5", "1", "2"]);
}

#[test]
fn long_repetitions_fit_the_limit_on_patterns() {
    let records = format!(
        "#1=IFCWALL('1',$,'{}',$,$,$,$,$,$);#2=IFCWALL('2',$,'{}',$,$,$,$,$,$);",
        r"\X\E4".repeat(255),
        "a".repeat(256)
    );
    let all = [r"\w{1,255}", r"[\w\s]{256,2000}", r"\i\c{0,254}"].map(|pattern| {
        let pattern = format!("<xs:pattern value='{pattern}'/>");
        let walls = entity(r"<xs:pattern value='IFCWAL\w{1,255}'/>");
        specification(&walls, &facet("attribute", &[("name", "Name"), ("value", &pattern)]))
    });
    assert_eq!(verdicts(document(&all.concat()).as_bytes(), &model("IFC4", &records)), ["2", "1", "2"]);
}
