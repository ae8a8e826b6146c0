//! Spreadsheets as tables: one schedule in the forms that people save it in, and what has to be refused.

use std::io::{Cursor, Write};

use rulevm::{Model, Options, Rules, Sources};

const RULE: &str = r#"
table rooms from "rooms.csv"

rule A "The schedule" {
  given row: rooms
  then false else "{row.room_number}|{row.name}|{row.area + 1 m2}|{row.seats * 2}|{row.room_number == "007"}"
}
"#;

const ROWS: [&str; 3] =
    ["007|Café|13.5 m2|8|true", "203|Hall, east|1235.5 m2|nothing|false", "A102|Büro|9 m2|2|false"];

const PLAIN: &str =
    "Room Number,Name,Area (m2),Seats\n007,Café,12.5,4\n203,\"Hall, east\",1234.5,\nA102,Büro,8,1\n";

fn messages_of(rule: &str, bytes: &[u8]) -> Result<Vec<String>, String> {
    let mut sources = Sources::new();
    sources.add_text("checks/a.rule", rule).add_bytes("rooms.csv", bytes).unwrap();
    let rules = Rules::compile(&sources).map_err(|error| error.to_string())?;
    let mut options = Options::default();
    options.select = vec!["A".into()];
    let report =
        rules.check(&Model::from_bytes("m", include_str!("../../examples/house.ifc")).unwrap(), &options);
    let mut messages: Vec<_> = report.findings().map(|(_, finding)| finding.message.clone()).collect();
    messages.sort();
    Ok(messages)
}

fn refusal(rule: &str, bytes: impl AsRef<[u8]>) -> String {
    messages_of(rule, bytes.as_ref()).unwrap_err()
}

/// Each sheet is a name and rows of cells. A cell that starts with `<` is its XML from the attributes on; style 1
/// has the format `000`.
fn workbook(sheets: &[(&str, &[&[&str]])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut part = |name: &str, xml: String| {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    };
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut listed, mut links) = (String::new(), String::new());
    for (id, (name, rows)) in (1..).zip(sheets) {
        listed += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="rId{id}"/>"#);
        links += &format!(
            r#"<Relationship Id="rId{id}" Type="{kinds}/worksheet" Target="worksheets/sheet{id}.xml"/>"#
        );
        let mut data = String::new();
        for (row, cells) in (1..).zip(*rows) {
            data += &format!(r#"<row r="{row}">"#);
            for (column, cell) in ('A'..).zip(*cells).filter(|(_, cell)| !cell.is_empty()) {
                let text = || format!(r#"t="inlineStr"><is><t>{cell}</t></is>"#);
                data += &format!(
                    r#"<c r="{column}{row}" {}</c>"#,
                    cell.strip_prefix('<').map_or_else(text, str::to_owned)
                );
            }
            data += "</row>";
        }
        part(
            &format!("xl/worksheets/sheet{id}.xml"),
            format!("<worksheet><sheetData>{data}</sheetData></worksheet>"),
        );
    }
    let main = format!(r#"<Relationship Id="rId1" Type="{kinds}/officeDocument" Target="xl/workbook.xml"/>"#);
    part("_rels/.rels", format!("<Relationships>{main}</Relationships>"));
    part("xl/workbook.xml", format!(r#"<workbook xmlns:r="{kinds}"><sheets>{listed}</sheets></workbook>"#));
    part("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    let formats = r#"<numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts>"#;
    let styles = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="164" applyNumberFormat="1"/></cellXfs>"#;
    part("xl/styles.xml", format!("<styleSheet>{formats}{styles}</styleSheet>"));
    zip.finish().unwrap().into_inner()
}

const CELLS: &[&[&str]] = &[
    &["", "Room schedule"],
    &[],
    &["", "Room Number", "Name", "Area (m2)", "Seats"],
    &["", "<s=\"1\"><v>7</v>", "Café", "<><f>25/2</f><v>12.500000000000002</v>", "<><v>4</v>"],
    &["", "<><v>203</v>", "Hall, east", "<><v>1234.5</v>"],
    &["", "A102", "Büro", "8", "<><v>1</v>"],
];

#[test]
fn the_same_schedule_in_each_form_gives_the_same_findings() {
    let german = "ROOM NUMBER;name;Area [m²];Seats\r\n007;Café;12,5;4\r\n203;Hall, east;1.234,50;\r\nA102;Büro;8;1\r\n";
    let tabs = "Room Number\tName\tArea\tSeats\n007\tCafé\t12.5 m²\t4\n203\tHall, east\t1,234.5 m²\nA102\tBüro\t8 m²\t1";
    let forms: Vec<Vec<u8>> = vec![
        PLAIN.into(),
        format!("\u{FEFF}{}", PLAIN.replace('\n', "\r\n")).into(),
        PLAIN.replace('\n', "\r").into(),
        format!("Room schedule\nProject:,Town hall\n\n{}\n,,,\n", PLAIN.replace("\n203", "\n,,,\n\n203"))
            .into(),
        PLAIN.replace("\nA102", "\nRoom Number,Name,Area (m2),Seats\nA102").into(),
        PLAIN.replace("007", "\"=\"\"007\"\"\"").replace(",Büro,", ", Büro\u{A0},").into(),
        PLAIN.replace("Area (m2)", "AREA (M2)").replace("12.5", "１２．５").into(),
        format!("{}Grand total: 3,,1255,5", PLAIN.replace(" (m2),Seats", ",Seats\n,,m2,-\n---,---,---,---"))
            .into(),
        german.into(),
        format!("sep=;\r\nSchedule;;;\r\n{german}").into(),
        german.chars().map(|c| c as u8).collect(),
        tabs.into(),
        format!("\u{FEFF}{tabs}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        workbook(&[("Sheet1", CELLS), ("Sheet2", &[])]),
        workbook(&[("Notes", &[&["x"]]), ("Rooms", CELLS)]),
    ];
    for form in forms {
        assert_eq!(
            messages_of(RULE, &form),
            Ok(ROWS.map(String::from).into()),
            "{}",
            String::from_utf8_lossy(&form)
        );
    }
}

#[test]
fn codes_of_digits_match_texts_and_count_as_numbers() {
    let rule = r#"table rooms from "rooms.csv"
        rule A "t" { then false else "{rooms.lookup("1.10").first.size} {rooms.room.max} {rooms.lookup(203).first.size}" }"#;
    assert_eq!(messages_of(rule, b"Room,Size\n1.1,1\n1.10,2\n203,3\n").unwrap(), ["2 203 3"]);
}

#[test]
fn what_is_ambiguous_is_refused_by_its_cell() {
    let with = |rows: &str| refusal(RULE, format!("Title\n\nRoom Number;Name;Area (m2);Seats\n{rows}"));
    let cases = [
        (with("1;a;1.234;1"), "cell C4 holds \"1.234\", which could be 1.234 or 1234"),
        (with("1;a;1,5;1\n2;b;2.5;1"), "cell C5 holds \"2.5\", whose decimal mark differs"),
        (with("1;a;tbd;1"), "cell C4 holds \"tbd\", which is no number"),
        (with("1;a;3 kg;1"), "which is not an area"),
        (with("1;#REF!;3;1"), "cell B4 holds \"#REF!\", the error of a formula"),
        (with("1;a;3;1\n2;a;3;2\n\n3;a;3;n/a"), "cell D7 of checks/rooms.csv holds \"n/a\""),
        (with("1;a;b;3;1"), "cell E4 holds \"1\", but its column has no heading"),
        (with("1;\"a;3;1\n2;b;3;1"), "a quote in row 4 is never closed"),
        (with(""), "this table has no rows"),
        (
            refusal(RULE, "Name,NAME,Seats\na,b,1"),
            "cell B1 holds \"NAME\", which names the field `name`, as A1 does",
        ),
        (refusal(RULE, ""), "it is empty"),
        (refusal(RULE, PLAIN.replace("Area", "Size")), "there is no field `area`"),
        (refusal(RULE, b"\xD0\xCF\x11\xE0"), "old XLS file"),
        (refusal(RULE, b"PK\x03\x04"), "is damaged"),
        (refusal(RULE, workbook(&[("A", CELLS), ("B", CELLS)])), "it has the worksheets \"A\", \"B\""),
        (
            refusal(RULE, workbook(&[("A", &[&["Name", "Seats"], &["<><f>1+1</f>", "1"]])])),
            "a formula without a result",
        ),
        (refusal(&RULE.replace("rooms.csv", "other.csv"), PLAIN), "`checks/other.csv` cannot be read"),
        (refusal(RULE, format!("name,seats\n{}", "a,1\n".repeat(250_000))), "limit of 500000 cells"),
        (refusal(RULE, vec![b'a'; (16 << 20) + 1]), "limit of 16 MiB"),
    ];
    for (error, wanted) in cases {
        assert!(error.contains(wanted), "{wanted}\n{error}");
    }
}

#[test]
fn a_worksheet_can_be_named() {
    let rule = RULE.replace("\"rooms.csv\"", "\"rooms.csv\" sheet \"level 1\"");
    let book = workbook(&[("Rooms", &[&["x"]]), ("Level 1", CELLS)]);
    assert_eq!(messages_of(&rule, &book).unwrap(), ROWS);
}

#[test]
fn a_bundle_carries_its_tables() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.rule"), RULE).unwrap();
    std::fs::write(folder.path().join("rooms.csv"), PLAIN).unwrap();
    let mut compile = crate::programs::rulec();
    assert!(
        compile
            .current_dir(folder.path())
            .args(["compile", "a.rule", "-o", "a.rvm"])
            .output()
            .unwrap()
            .status
            .success()
    );
    std::fs::remove_file(folder.path().join("rooms.csv")).unwrap();

    let rules = Rules::load(&[folder.path().join("a.rvm")]).unwrap();
    let model = Model::from_bytes("m", include_str!("../../examples/house.ifc")).unwrap();
    let mut options = Options::default();
    options.select = vec!["A".into()];
    // Without the optimiser, the bundle is compiled again from what it carries.
    options.passes = rulevm::Passes::NONE;
    assert_eq!(rules.check(&model, &options).rules[0].count, 3);

    options.parameters.insert("rooms".into(), "mine.csv".into());
    options.spreadsheets.insert("mine.csv".into(), PLAIN.replace("A102,Büro,8,1\n", "").as_bytes().into());
    assert_eq!(rules.check(&model, &options).rules[0].count, 2);
}
