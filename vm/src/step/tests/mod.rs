//! Tests of the reader as a whole, on files written out here.

mod forms;
mod robustness;
mod schema;
mod syntax;

use rulevm_compiler::rule::Stage;

use super::{ReadError, ReadOptions};
use crate::conformance::Check;
use crate::{Model, Value};

/// Conforms to IFC4, and has a value of every kind.
const RECORDS: &str = r#"#1=IFCCARTESIANPOINT((0.,-1.5,2.5E-3));
#2=IFCAXIS2PLACEMENT3D(#1,$,$);
#3=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,#2,$);
#4=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#5=IFCUNITASSIGNMENT((#4));
#6=IFCPROJECT('0000000000000000000001',$,'NAME','it''s; #7=A(/* \\ ',$,$,$,(#3),#5);
#7=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL('\X2\00E4\X0\'),$);
#8=IFCPROPERTYSINGLEVALUE('b',$,IFCLOGICAL(.U.),$);
#9=IFCPROPERTYLISTVALUE('c',$,(IFCBOOLEAN(.T.),IFCCOMPLEXNUMBER((1.,2.)),IFCBINARY("1A4")),#4);
#10=IFCCARTESIANPOINTLIST2D(((0.,1.),(2.,3.)));
#11=IFCINDEXEDPOLYCURVE(#10,(IFCLINEINDEX((1,2))),.F.);
#12=IFCCARTESIANPOINT((123456789.125,1.));
#4000000=IFCPOLYLINE((#12,#1));
"#;

fn file(records: &str) -> String {
    file_in("IFC4", records)
}

/// The first record is on line 8.
fn file_in(schema: &str, records: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('ViewDefinition [X]'),'2;1');\n\
         FILE_NAME('a.ifc','2024-01-01T00:00:00',('A','B'),(''),'p','s','');\nFILE_SCHEMA(('{schema}'));\nENDSEC;\n\
         DATA;\n{records}ENDSEC;\nEND-ISO-10303-21;\n"
    )
}

fn try_read(bytes: impl Into<Vec<u8>>) -> Result<Model, ReadError> {
    Model::read(bytes.into(), &ReadOptions::default())
}

fn read(bytes: impl Into<Vec<u8>>) -> Model {
    try_read(bytes).unwrap()
}

fn show(model: &Model, value: Value) -> String {
    if let Some(elements) = model.list(value) {
        format!("({})", elements.iter().map(|&element| show(model, element)).collect::<Vec<_>>().join(","))
    } else if let Some((id, inner)) = model.wrapped(value) {
        format!("{}({})", model.schema().named_type(id).name, show(model, inner))
    } else {
        let text = value.as_text().map(|symbol| format!("<{}>", model.text(symbol)));
        text.or(value.as_entity().map(|row| format!("#{}", model.id(row))))
            .or(value.as_number().map(|number| number.to_string()))
            .or(value.as_bool().map(|truth| truth.to_string()))
            .unwrap_or("$".into())
    }
}

fn show_row(model: &Model, row: u32) -> String {
    let entity = model.schema().entity(model.entity(row));
    let values: Vec<_> =
        entity.attributes.iter().map(|&attribute| show(model, model.get(row, attribute))).collect();
    format!("#{}={}({})", model.id(row), entity.name, values.join(","))
}

fn instance(model: &Model, id: u64) -> String {
    show_row(model, model.row(id).unwrap())
}

/// Everything that the later stages can see, row by row.
fn content(model: &Model) -> Vec<String> {
    let header = format!("{:?} {:?}", model.header().texts, model.header().lists);
    (0..model.row_count()).map(|row| show_row(model, row)).chain([header]).collect()
}

/// Each fault as `CODE line:column message`.
fn faults(model: &Model, stage: Stage) -> Vec<String> {
    let checks = Check::ALL.iter().filter(|check| check.stage() == stage);
    let faults =
        checks.flat_map(|&check| model.faults().listed(check).iter().map(move |fault| (check, fault)));
    faults
        .map(|(check, fault)| {
            let at = model.position(fault.offset);
            format!("{} {}:{} {}", check.code(), at.line, at.column, fault.message)
        })
        .collect()
}

#[test]
fn every_kind_of_value_reaches_its_column() {
    let model = read(file(RECORDS));
    assert_eq!([faults(&model, Stage::Syntax), faults(&model, Stage::Schema)].concat(), [""; 0]);
    assert_eq!(
        [1, 3, 4, 6, 7, 8, 9, 10, 11, 12, 4_000_000].map(|id| instance(&model, id)),
        [
            "#1=IfcCartesianPoint((0,-1.5,0.0025))",
            "#3=IfcGeometricRepresentationContext($,<Model>,3,0.00001,#2,$)",
            "#4=IfcSIUnit($,<LENGTHUNIT>,<MILLI>,<METRE>)",
            r"#6=IfcProject(<0000000000000000000001>,$,<NAME>,<it's; #7=A(/* \ >,$,$,$,(#3),#5)",
            "#7=IfcPropertySingleValue(<a>,$,IfcLabel(<ä>),$)",
            "#8=IfcPropertySingleValue(<b>,$,IfcLogical($),$)",
            "#9=IfcPropertyListValue(<c>,$,(IfcBoolean(true),IfcComplexNumber((1,2)),IfcBinary(<1A4>)),#4)",
            "#10=IfcCartesianPointList2D(((0,1),(2,3)))",
            "#11=IfcIndexedPolyCurve(#10,(IfcLineIndex((1,2))),false)",
            "#12=IfcCartesianPoint((123456789.125,1))",
            "#4000000=IfcPolyline((#12,#1))",
        ]
    );
    assert_eq!((model.row_count(), model.row(13), model.line(model.row(2).unwrap())), (13, None, 9));
    assert_eq!(model.symbol("Model").map(|symbol| model.text(symbol)), Some("Model"));
    assert_eq!(model.symbol("Plan"), None);
    assert_eq!(model.header().list("author").unwrap(), ["A", "B"]);
    assert_eq!(model.header().text("originating_system"), Some("s"));
}

#[test]
fn the_nearest_schema_is_chosen() {
    use rulevm_compiler::schema::SchemaId::*;

    use crate::SchemaMatch::*;
    for (identifier, schema, how) in [
        ("IFC2X3", Ifc2x3, Official),
        ("IFC4", Ifc4, Official),
        ("IFC4X3_ADD2", Ifc4x3, Official),
        ("IFC4X3", Ifc4x3, Nearest),
        ("IFC4X3_RC4", Ifc4x3, Nearest),
        ("IFC4X1", Ifc4x3, Nearest),
        ("ifc4", Ifc4, Nearest),
        ("IFC2X2_FINAL", Ifc2x3, Nearest),
        ("BUILDING", Ifc4, Assumed),
    ] {
        let model = read(file_in(identifier, "#1=IFCDIRECTION((1.,0.));\n"));
        assert_eq!((model.schema_id(), model.header().schema_match), (schema, how), "{identifier}");
    }
}
