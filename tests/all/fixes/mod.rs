//! `Rules::fix`: what it mends, what it keeps, and what it leaves out.

mod generated;
mod own;

use rulevm::{FixOptions, Fixed, Options, Rules};

use crate::step;

fn fix_file(rules: &Rules, file: impl Into<Vec<u8>>, select: &str, is_unsafe: bool) -> Fixed {
    let (mut options, mut fixing) = (Options::default(), FixOptions::default());
    options.select = select.split_whitespace().map(str::to_owned).collect();
    (fixing.is_unsafe, fixing.lists_changes) = (is_unsafe, true);
    let fixed = rules.fix("model.ifc", file.into(), &options, fixing).unwrap();
    let again = rules.fix("model.ifc", fixed.bytes.clone(), &options, fixing).unwrap();
    assert_eq!(String::from_utf8_lossy(&again.bytes), String::from_utf8_lossy(&fixed.bytes), "a second run");
    fixed
}

/// The text between `DATA;` and `ENDSEC;`.
fn records(fixed: &Fixed) -> String {
    let text = String::from_utf8(fixed.bytes.clone()).unwrap();
    text.split_once("DATA;\n").unwrap().1.rsplit_once("ENDSEC").unwrap().0.trim_end().to_owned()
}

fn reasons(fixed: &Fixed) -> Vec<(u64, &str)> {
    fixed.left_out.iter().map(|it| (it.count, &*it.reason)).collect()
}

fn fix(select: &str, text: &str) -> Fixed {
    fix_file(&Rules::builtin(), step::file("IFC4", text), select, false)
}

#[test]
fn unused_records_go_with_their_lines_and_nothing_else_moves() {
    let kept = "/* a remark */\n#7 = IFCMATERIAL( 'Oak',$ ,$ ) ;";
    let text = format!(
        "  #9=IFCCARTESIANPOINT((0.,\n0.)); \r\n{kept}#3=IFCPOLYLINE((#9,#9));\n#4=IFCDIRECTION((1.,0.));"
    );
    let fixed = fix("IFC106", &text);
    assert_eq!(records(&fixed), kept);
    assert_eq!((fixed.rules[0].found, fixed.rules[0].remaining, fixed.changes.len()), (4, 1, 3));
}

#[test]
fn what_a_record_that_stays_mentions_is_kept() {
    for holder in ["IFCVENDORTHING(#2)", "IFCMATERIAL('Oak',$,$,#2)", "IFCMATERIAL('Oak',#\n2,$)"] {
        let text =
            format!("#1=IFCCARTESIANPOINT((0.,0.,0.));\n#2=IFCAXIS2PLACEMENT3D(#1,$,$);\n#3={holder};");
        let fixed = fix("IFC106", &text);
        assert_eq!(
            (records(&fixed), reasons(&fixed)),
            (text, vec![(2, "something that stays refers to it")])
        );
    }
}

#[test]
fn values_are_respelt_in_place() {
    for (select, before, after) in [
        ("SCH003", "IFCCARTESIANPOINT(( 0,-12, 1.5))", "IFCCARTESIANPOINT(( 0.,-12., 1.5))"),
        ("SCH003", "IFCDIMENSIONALEXPONENTS(1.,0,0,0,0,0,0)", "IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0)"),
        ("SYN004", r"IFCMATERIAL('Tür',$,'C:\x')", r"IFCMATERIAL('T\X2\00FC\X0\r',$,'C:\\x')"),
        ("SYN004", r"IFCMATERIAL('\X2\00e4\X0\''s',$,$)", r"IFCMATERIAL('\X2\00E4\X0\''s',$,$)"),
        ("SYN004", r"IFCMATERIAL('\X2\00E4',$,$)", r"IFCMATERIAL('\X2\00E4',$,$)"),
        ("SCH003", "IFCCARTESIANPOINT((1,5,2,5))", "IFCCARTESIANPOINT((1,5,2,5))"),
        ("SCH008", "IFCGEOMETRICSET((#8,#9,#8))", "IFCGEOMETRICSET((#8,#9))"),
    ] {
        let file =
            |record| format!("#1={record};#8=IFCCARTESIANPOINT((0.,0.));#9=IFCCARTESIANPOINT((1.,0.));");
        assert_eq!(records(&fix(select, &file(before))), file(after));
    }
}

#[test]
fn other_encodings_come_out_as_ascii() {
    let text = step::file("IFC4", "#1=IFCMATERIAL('Wände aus Kalksandstein',$,$);");
    let utf16 = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = text.chars().map(|character| character as u8).collect();
    for file in [utf16, latin, format!("\u{FEFF}{text}").into_bytes()] {
        let fixed = fix_file(&Rules::builtin(), file, "SYN", false);
        assert_eq!(String::from_utf8(fixed.bytes).unwrap(), text.replace('ä', r"\X2\00E4\X0\"));
    }
}

#[test]
fn global_ids_are_renewed_only_on_request_and_the_lowest_id_keeps_its_own() {
    let wall = |id, global_id| format!("#{id}=IFCGROUP('{global_id}',$,$,$,$);\n");
    let same = "0123456789012345678901";
    let file = step::file("IFC4", &[wall(3, same), wall(1, same), wall(2, same), wall(4, "bad")].concat());
    let careful = fix_file(&Rules::builtin(), file.clone(), "SCH PJS003", false);
    assert_eq!(
        (careful.bytes == file.as_bytes(), careful.rules.iter().map(|it| it.unsafe_fixes).sum()),
        (true, 4_u64)
    );

    let fixed = fix_file(&Rules::builtin(), file.clone(), "SCH PJS003", true);
    assert_eq!(fixed.changes.iter().map(|change| change.instance.unwrap()).collect::<Vec<_>>(), [3, 2, 4]);
    assert!(fixed.rules.iter().all(|rule| rule.remaining == 0), "{:?}", fixed.rules);
    assert_eq!(fixed.bytes, fix_file(&Rules::builtin(), file, "SCH PJS003", true).bytes);
}

#[test]
fn a_truncated_file_is_refused() {
    let file = step::file("IFC4", "#1=IFCDIRECTION((1.,0.));");
    let cut = file.split("ENDSEC;END").next().unwrap().to_owned();
    let error = Rules::builtin().fix("cut.ifc", cut, &Options::default(), FixOptions::default()).unwrap_err();
    assert!(error.to_string().starts_with("cut.ifc: the file is truncated"), "{error}");
}
