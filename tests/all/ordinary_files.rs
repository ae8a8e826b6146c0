//! However the sample model arrives, the command reports the same findings in the stages after `syntax`.
//!
//! The reader's own tests compare every form with its twin value by value; these go through the whole command.

use std::io::{Cursor, Write};
use std::process::Stdio;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::Value;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// The sample model, with a fault for the `schema` stage beside its own.
fn house() -> String {
    include_str!("../../examples/house.ifc").replacen("\n#2=", "\n#900001=IFCDIRECTION((1.));\n#2=", 1)
}

/// The report of each file, and last that of standard input.
fn reports(files: &[(&str, Vec<u8>)], input: &[u8]) -> Vec<Value> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    let mut child = crate::programs::rulevm()
        .args(["run", "--format", "json"])
        .args(files.iter().map(|(name, _)| name))
        .arg("-")
        .current_dir(&folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let report: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    report["models"].as_array().unwrap().clone()
}

/// Each rule's status and findings, without their lines, for the `syntax` stage or for all the others.
fn results(report: &Value, syntax: bool) -> Vec<String> {
    let rules =
        report["rules"].as_array().unwrap().iter().filter(|rule| (rule["stage"] == "syntax") == syntax);
    let result = |rule: &Value| {
        let findings = rule["findings"].as_array().unwrap().iter();
        let findings = findings.map(|f| format!(" {} {} {}", f["instance"], f["message"], f["observed"]));
        format!("{} {}{}", rule["code"], rule["status"], findings.collect::<String>())
    };
    rules.map(result).collect()
}

fn gzip(content: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn zip(content: &str) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    writer.start_file("house.ifc", SimpleFileOptions::default()).unwrap();
    writer.write_all(content.as_bytes()).unwrap();
    writer.finish().unwrap().into_inner()
}

fn reversed_records(house: &str) -> String {
    let (first, end) = (house.find("\n#").unwrap() + 1, house.rfind("ENDSEC;").unwrap());
    let records: Vec<_> = house[first..end].split_inclusive(";\n").collect();
    [&house[..first]].into_iter().chain(records.into_iter().rev()).chain([&house[end..]]).collect()
}

#[test]
fn allowed_forms_change_no_finding() {
    let house = &*house();
    let files = [
        ("clean.ifc", house.into()),
        ("Maison d'été 2.IFC", house.into()),
        ("crlf.ifc", house.replace('\n', "\r\n").into()),
        ("one-line.ifc", house.replace('\n', "").into()),
        ("comments.ifc", house.replace("\n#", "\n/\n* a; ' *\r\n/#").replace(",$", "/\n**\n/,$").into()),
        ("reversed.ifc", reversed_records(house).into()),
        ("house.ifczip", zip(house)),
        ("house.zip", zip(house)),
        ("house.ifc.gz", gzip(house)),
    ];
    let reports = reports(&files, house.as_bytes());
    assert_eq!((reports.len(), &reports[0]["status"]), (files.len() + 1, &"invalid".into()));
    for (report, syntax) in reports[1..].iter().flat_map(|report| [(report, true), (report, false)]) {
        assert_eq!(results(report, syntax), results(&reports[0], syntax), "{}", report["path"]);
    }
}

#[test]
fn forbidden_forms_add_a_syntax_finding_and_no_other() {
    let house = &*house();
    let utf16 = format!("\u{feff}{house}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files = [
        ("clean.ifc", house.into()),
        ("mark.ifc", format!("\u{feff}{house}").into()),
        ("wide.ifc", utf16),
        ("lower.ifc", house.replace("=IFCWALL(", "=IfcWall(").into()),
        ("hex.ifc", house.replacen("FILE_NAME('", r"FILE_NAME('\X\e4", 1).into()),
        ("cut.ifc", house[..house.rfind("ENDSEC;").unwrap()].into()),
    ];
    let reports = reports(&files, &gzip(&format!("{house}\x1a")));
    let causes = ["byte-order mark", "UTF-16", "lower-case", "hexadecimal", "truncated", "Ctrl-Z"];
    assert_eq!(reports.len(), causes.len() + 1);
    for (report, cause) in reports[1..].iter().zip(causes) {
        assert_eq!(results(report, false), results(&reports[0], false), "{cause}");
        assert!(results(report, true).concat().contains(cause), "{cause}");
    }
}

#[test]
fn another_format_fails_the_syntax_stage_by_name() {
    let report = &reports(&[], b"<!DOCTYPE html><html><title>Sign in</title>")[0];
    assert_eq!(report["status"], "unreadable");
    assert!(
        results(report, true)
            .iter()
            .any(|result| result.contains("\"fail\"") && result.contains("HTML page"))
    );
}

#[test]
fn a_tar_archive_is_named() {
    let header = format!("{:\0<257}{:\0<255}", "house.ifc", "ustar  ");
    let report = &reports(&[], &gzip(&(header + &house())))[0];
    assert_eq!(report["status"], "unreadable");
    assert!(results(report, true).concat().contains(".tar.gz"));
}

#[test]
fn raw_text_is_read_in_the_files_code_page() {
    // The last name in GBK is by chance valid UTF-8.
    let files: [(&[&[u8]], &[&str]); 2] = [
        (
            &[b"\xCA\xE8\xF0\xEF\xE8\xF7\xED\xE0\xFF \xF1\xF2\xE5\xED\xE0", "Tür".as_bytes()],
            &["Кирпичная стена", "Tür"],
        ),
        (
            &[b"\xB8\xD6\xBD\xEE\xBB\xEC\xC4\xFD\xCD\xC1\xD6\xF9", b"\xB7\xC0\xBB\xF0\xC3\xC5", b"\xC7\xBD"],
            &["钢筋混凝土柱", "防火门", "墙"],
        ),
    ];
    for (names, expected) in files {
        let records = (1..)
            .zip(names)
            .map(|(id, name)| [format!("#{id}=IFCMATERIAL('").as_bytes(), name, b"',$,$);"].concat());
        let frame = String::from_utf8(crate::step::file("IFC4", "@").into()).unwrap();
        let (start, end) = frame.split_once('@').unwrap();
        let report = &reports(
            &[],
            &[start.as_bytes(), &records.collect::<Vec<_>>().concat(), end.as_bytes()].concat(),
        )[0];
        let rule = report["rules"].as_array().unwrap().iter().find(|rule| rule["code"] == "SYN004").unwrap();
        let read: Vec<_> =
            rule["findings"].as_array().unwrap().iter().map(|finding| &finding["observed"]).collect();
        assert_eq!(read, expected.iter().collect::<Vec<_>>());
    }
}

#[test]
fn rules_and_examples_are_read_in_utf16_and_with_any_line_end() {
    let files = [
        ("A1.rule", "// Türen\nrule A1 \"Türen\" {\n  given IfcDoor // all\n  then .Name == \"Tür\"\n}\n"),
        (
            "A1.examples",
            "// Türen\n== pass named\nIfcDoor(Name: \"Tür\")\n== fail otherwise\nIfcDoor(Name: \"Tor\")\n",
        ),
    ];
    let forms: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.replace('\n', "\r").into(),
        |text| {
            format!("\u{feff}{text}")
                .replace('\n', "\r\n")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for form in forms {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), form(text)).unwrap());
        let mut command = crate::programs::rulec();
        let output = command.args(["test", "--accept", "."]).current_dir(&folder).output().unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success() && said.contains("2 examples"), "{said}");
    }
}
