//! Each fault of syntax is named at its place, and the records after it are still read.

use super::*;

/// The findings for a record on line 8, after checking that those that follow it are unharmed.
#[track_caller]
fn in_record(record: &str) -> Vec<String> {
    let (clean, model) = (read(file(RECORDS)), read(file(&format!("{record}\n{RECORDS}"))));
    let found = content(&model);
    assert!(content(&clean).iter().all(|row| found.contains(row)), "{record}: {found:?}");
    faults(&model, Stage::Syntax)
}

#[test]
fn faults_in_records() {
    for (record, fault) in [
        ("#20=IFCDIRECTION((-nan.,1.));", "SYN003 8:19 `-nan.` is not a finite number"),
        ("#20=IFCDIRECTION((NaN,1.));", "SYN003 8:19 `NaN` is not a finite number"),
        ("#20=IFCDIRECTION((1.#INF,1.));", "SYN003 8:19 `1.#INF` is not a finite number"),
        ("#20=IFCDIRECTION((1.E999,1.));", "SYN003 8:19 `1.E999` is too large for a 64-bit number"),
        ("#20=IFCDIRECTION((1e-5,1.));", "SYN003 8:19 `1e-5` is not how STEP writes a real"),
        ("#20=IFCDIRECTION((.5,1.));", "SYN003 8:19 `.5` is not how STEP writes a real"),
        ("#20=IFCDIRECTION((1.2.3,1.));", "SYN003 8:19 `1.2.3` is not a number or an enumeration value"),
        ("#20=IFCMEASUREWITHUNIT(IFCREAL(1,5),#4);", "SYN003 8:33 a number has a decimal comma"),
        ("#20=IFCMEASUREWITHUNIT(IFCREAL(),#4);", "SYN003 8:32 expected a value, found `)`"),
        ("#20=IFCDIRECTION((1.,,1.));", "SYN003 8:22 a value is left out"),
        ("#20=IFCDIRECTION((1. 1.));", "SYN003 8:22 expected `,` or `)`, found `1.`"),
        ("#20=IFCDIRECTION((1.,1.);", "SYN003 8:25 expected `,` or `)`, found `;`"),
        ("#20=IFCDIRECTION((1.,1.)));", "SYN003 8:26 expected `;`, found `)`"),
        ("#20=IFCDIRECTION((1.,1.))", "SYN003 8:26 the record ends where `;` should follow"),
        ("#20=IFCDIRECTION((1.,1.));;", "SYN003 8:27 expected a record, found `;`"),
        (
            "#20 IFCDIRECTION((1.,1.));",
            "SYN003 8:5 expected `=` after the id of a record, found `IFCDIRECTION`",
        ),
        ("IFCDIRECTION((1.,1.));", "SYN003 8:1 `IFCDIRECTION` starts no record: an id is missing"),
        ("#20=;", "SYN003 8:5 expected the name of an entity, found `;`"),
        ("#20=IFCNOTHING(1 2);", "SYN003 8:18 expected `,` or `)`, found `2`"),
        ("#20=IFCMATERIAL('it's',$,$);", "SYN003 8:21 text follows the quote that ends a string"),
        ("#20=IFCMATERIAL('open,$,$);", "SYN003 8:17 a string is not closed"),
        ("#20=IFCMATERIAL(\"a\",$,$);", "SYN003 8:17 `\"a\"` is not a STEP value or keyword"),
        ("#20=IFCMATERIAL('C:\\a',$,$);", "SYN004 8:17 a backslash in a string starts no valid escape"),
        ("#20=IFCMATERIAL('a\tb',$,$);", "SYN004 8:17 a string holds the control character U+0009"),
        ("#0=IFCDIRECTION((1.,1.));", "SYN005 8:1 #0 is not a valid id"),
        (
            "#18446744073709551616=A();",
            "SYN003 8:1 the id #18446744073709551616 is above the limit of 2^64 - 1",
        ),
    ] {
        assert_eq!(in_record(record), [fault]);
    }
}

#[test]
fn a_bad_value_spares_the_rest_of_its_record() {
    let model = read(file("#1=IFCCARTESIANPOINT((1.,-nan.,1e1));\n#2=IFCMATERIAL('a','b' 'c');\n"));
    assert_eq!(instance(&model, 1), "#1=IfcCartesianPoint((1,$,10))");
    assert_eq!(instance(&model, 2), "#2=IfcMaterial(<a>,<b>,$)");
    assert_eq!(faults(&model, Stage::Schema), [""; 0]);
}

#[test]
fn a_stray_quote_spares_the_next_record_on_the_same_line() {
    let model = read(file("#1=IFCMATERIAL('5' wall',$,$);#2=IFCMATERIAL('b',$,$);"));
    assert_eq!(
        (instance(&model, 2).as_str(), faults(&model, Stage::Syntax).len()),
        ("#2=IfcMaterial(<b>,$,$)", 1)
    );
}

#[test]
fn references_lead_to_the_first_record_of_an_id() {
    let model =
        read(file("#1=IFCDIRECTION((1.,0.));\n#1=IFCDIRECTION((2.,0.));\n#1=IFCMATERIAL('a',$,$);\n"));
    assert_eq!((model.row_count(), instance(&model, 1).as_str()), (3, "#1=IfcDirection((1,0))"));
    assert!(content(&model).contains(&"#1=IfcDirection((2,0))".to_owned()));
    let repeat = |line| format!("SYN005 {line}:1 another record has the id #1 too");
    assert_eq!(faults(&model, Stage::Syntax), [repeat(9), repeat(10)]);
}

#[test]
fn faults_in_the_sections() {
    for (from, to, fault) in [
        ("ISO-10303-21;\nH", "H", "SYN001 1:1 the file does not start with ISO-10303-21;"),
        ("HEADER;\n", "", "SYN001 2:1 HEADER; is missing"),
        (
            "FILE_DESCRIPTION(('ViewDefinition [X]'),'2;1');\n",
            "",
            "SYN001 5:1 the header has no FILE_DESCRIPTION",
        ),
        ("ENDSEC;\nDATA", "FILE_INFO(1);\nENDSEC;\nDATA", "SYN001 6:1 FILE_INFO is no header entity"),
        ("ENDSEC;\nDATA", "FILE_NAME();\nENDSEC;\nDATA", "SYN001 6:1 FILE_NAME is repeated or out of order"),
        (",'2;1'", "", "SYN001 3:1 FILE_DESCRIPTION has the wrong number of fields"),
        ("'a.ifc'", "'it's.ifc'", "SYN003 4:15 text follows the quote that ends a string"),
        ("ENDSEC;\nDATA", "DATA", "SYN001 6:1 ENDSEC; is missing before this"),
        ("DATA;\n", "", "SYN001 7:1 DATA; is missing before this record"),
        ("ENDSEC;\nEND", "END", "SYN001 21:1 ENDSEC; is missing before this"),
        ("END-ISO-10303-21;", "END-ISO-10303-21", "SYN003 22:17 the record ends where `;` should follow"),
        ("END-ISO-10303-21;\n", "END-ISO-10303-21;\nbye", "SYN001 23:1 text follows END-ISO-10303-21;"),
    ] {
        let model = read(file(RECORDS).replace(from, to));
        assert_eq!((faults(&model, Stage::Syntax), model.row_count()), (vec![fault.to_owned()], 13));
    }
}

#[test]
fn a_file_cut_anywhere_is_said_to_be_truncated() {
    let whole = file(&format!("/* a comment */{RECORDS}"));
    for length in 1..whole.len() - ";\n".len() {
        let model = read(&whole[..length]);
        assert_eq!(model.faults().count(Check::Complete), 1, "{}", &whole[..length]);
    }
}

#[test]
fn other_formats_are_named() {
    let other_standard = file_in("AUTOMOTIVE_DESIGN", "#1=CARTESIAN_POINT('',(0.,0.));\n");
    for (text, name) in [
        (" \n", "the file is empty"),
        ("<?xml version=\"1.0\"?>\n<ifcXML xmlns=\"x\">", "this is ifcXML"),
        ("<?xml version=\"1.0\"?>\n<ex:iso_10303_28>", "this is ifcXML"),
        ("\u{feff}{\"header\": {\"ifcxVersion\": \"alpha\"}}", "this is IFC5 JSON"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0", "this is a Git LFS pointer"),
        ("\n<!DOCTYPE html><title>404</title>", "this is an HTML page"),
        (&other_standard, "another standard, not IFC: its schema is `AUTOMOTIVE_DESIGN`"),
        ("Not Found\nsorry", "it starts with `Not Found`"),
    ] {
        let error = try_read(text).unwrap_err();
        assert!(error.is_syntax() && error.to_string().contains(name), "{error}");
    }
}
