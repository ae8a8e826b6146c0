//! The library's relationships, properties, units and fact tables, as tables of expressions and their values.

use super::library::check;
use super::model;

/// A door in a room, in a project that measures in millimetres and degrees.
const HOUSE: &str = "
#1=IFCPROJECT('p',$,$,$,$,$,$,$,#2);
#2=IFCUNITASSIGNMENT((#3,#4,#5,#8,#9,#12));
#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#4=IFCSIUNIT(*,.AREAUNIT.,.CENTI.,.SQUARE_METRE.);
#5=IFCCONVERSIONBASEDUNIT($,.PLANEANGLEUNIT.,'degree',#6);
#6=IFCMEASUREWITHUNIT(IFCREAL(0.017453292519943295),#7);
#7=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.);
#8=IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.);
#9=IFCDERIVEDUNIT((#10,#11),.MASSDENSITYUNIT.,$);
#10=IFCDERIVEDUNITELEMENT(#8,1);
#11=IFCDERIVEDUNITELEMENT(#3,-3);
#12=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
#13=IFCCONVERSIONBASEDUNITWITHOFFSET($,.THERMODYNAMICTEMPERATUREUNIT.,'fahrenheit',#14,-459.67);
#14=IFCMEASUREWITHUNIT(IFCREAL(0.5555555555555556),#15);
#15=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.KELVIN.);
#16=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#20=IFCBUILDINGSTOREY('s',$,$,$,$,$,$,$,$,$);
#21=IFCSPACE('r',$,$,$,$,$,$,$,$,$,$);
#22=IFCDOOR('d',$,$,$,$,$,$,$,$,900.,$,$,$);
#23=IFCDOORTYPE('t',$,$,$,$,(#40),$,$,'Hatch',.USERDEFINED.,.NOTDEFINED.,$,$);
#30=IFCRELAGGREGATES('a',$,$,$,#1,(#20));
#31=IFCRELAGGREGATES('b',$,$,$,#20,(#21,#999));
#32=IFCRELCONTAINEDINSPATIALSTRUCTURE('c',$,$,$,(#22),#21);
#33=IFCRELDEFINESBYTYPE('e',$,$,$,(#22),#23);
#34=IFCRELDEFINESBYPROPERTIES('f',$,$,$,(#22),IFCPROPERTYSETDEFINITIONSET((#44,#48)));
#40=IFCPROPERTYSET('g',$,'Door',$,(#41,#42,#43));
#41=IFCPROPERTYSINGLEVALUE('Rating',$,IFCLABEL('EI30'),$);
#42=IFCPROPERTYSINGLEVALUE('Gap',$,IFCPOSITIVELENGTHMEASURE(250.),$);
#43=IFCPROPERTYENUMERATEDVALUE('Status',$,(IFCLABEL('NEW')),$);
#44=IFCPROPERTYSET('h',$,'Door',$,(#45,#46));
#45=IFCPROPERTYSINGLEVALUE('Rating',$,IFCLABEL('EI60'),$);
#46=IFCPROPERTYSINGLEVALUE('Swing',$,IFCLENGTHMEASURE(2.),#16);
#48=IFCELEMENTQUANTITY('i',$,'Sizes',$,$,(#49,#50));
#49=IFCQUANTITYAREA('Area',$,$,18000.,$);
#50=IFCQUANTITYCOUNT('Leaves',$,$,2.,$);
";

#[test]
fn relationships() {
    check(
        &model(HOUSE),
        "IfcBuildingStorey.first.parts -> [#21]
        IfcSpace.first.wholes -> [#20]
        IfcSpace.first.contents -> [#22]
        IfcDoor.first.ancestors -> [#21 #20 #1]
        IfcDoor.first.storey -> #20
        IfcProject.first.storey -> absent
        IfcDoor.first.type_of -> #23
        IfcDoorType.first.occurrences -> [#22]
        IfcDoor.first.predefined_type -> 'Hatch'",
    );
}

#[test]
fn properties_of_the_occurrence_come_before_those_of_its_type() {
    check(
        &model(HOUSE),
        r#"IfcDoor.first.property_sets -> [#44 #48 #40]
        IfcPropertySet.map(set => set.described_objects) -> [[#23] [#22]]
        IfcDoor.first.property("Door", "Rating") -> IfcLabel('EI60')
        IfcDoorType.first.property("Door", "Rating") -> IfcLabel('EI30')
        IfcDoor.first.property("Door", "Status") -> IfcLabel('NEW')
        IfcDoor.first.property("Window", "Rating") -> absent
        IfcDoor.first.property_in_si("Door", "Gap") -> 0.25
        IfcDoor.first.property_in_si("Door", "Swing") -> 2
        IfcDoor.first.property_in_si("Door", "Rating") -> absent
        IfcDoor.first.quantity("Sizes", "Area").round_to(9) -> 1.8
        IfcDoor.first.quantity("Sizes", "Leaves") -> 2"#,
    );
}

#[test]
fn units() {
    check(
        &model(HOUSE),
        r#"IfcDoor.first.OverallWidth.metres -> 0.9
        radians(180).round_to(9) -> 3.141592654
        measure_unit("IfcNonNegativeLengthMeasure") -> #3
        measure_unit("IfcLabel") -> absent
        in_si(500, project_unit("MASSUNIT")) -> 0.5
        in_si(1, measure_unit("IfcMassDensityMeasure")).round -> 1000000
        in_si(20, project_unit("THERMODYNAMICTEMPERATUREUNIT")) -> 293.15
        in_si(68, IfcConversionBasedUnitWithOffset.first).round_to(9) -> 293.15
        in_si(7, project_unit("TIMEUNIT")) -> 7"#,
    );
}

#[test]
fn a_circle_of_units_has_no_size() {
    let circle = "#1=IFCDERIVEDUNIT((#2,#2),.USERDEFINED.,$);
        #2=IFCDERIVEDUNITELEMENT(#3,1);
        #3=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'knot',#4);
        #4=IFCMEASUREWITHUNIT(IFCREAL(2.),#1);";
    check(&model(circle), "IfcDerivedUnit.first.unit_size -> absent");
}

#[test]
fn fact_tables() {
    check(
        &model(""),
        r#"epsg_system("25832").kind -> 'projected'
        (epsg_system("2263").unit * 3937).round_to(9) -> 1200
        epsg_system("4326").unit -> absent
        epsg_system("0") -> absent
        facts("epsg_systems", ["25832\tprojected"]) -> []
        suits_datum("EPSG:6326", "geodetic") -> true
        suits_datum("EPSG:6326", "vertical") -> false
        standard_template("Pset_WallCommon").member("IsExternal").allowed -> ['IfcBoolean']
        standard_template("Pset_CoveringFlooring").target_names -> ['IfcCovering/FLOORING']
        standard_template("Pset_Wall") -> absent"#,
    );
}
