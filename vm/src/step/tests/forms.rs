//! Files as people send them hold the same model as their clean twin, with a finding if the form is forbidden.

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, WINDOWS_1252};

use super::*;

/// `cause` is part of every syntax finding, or `None` if the form is allowed.
#[track_caller]
fn assert_twins(clean: &str, form: impl Into<Vec<u8>>, cause: Option<&str>) {
    let (clean, model) = (read(clean), read(form));
    assert_eq!(content(&model), content(&clean));
    assert_eq!(faults(&model, Stage::Schema), [""; 0]);
    let found = faults(&model, Stage::Syntax);
    assert_eq!(found.is_empty(), cause.is_none(), "{found:?}");
    assert!(found.iter().all(|fault| fault.contains(cause.unwrap())), "{found:?}");
}

#[track_caller]
fn assert_form<T: Into<Vec<u8>>>(change: impl Fn(&str) -> T, cause: Option<&str>) {
    assert_twins(&file(RECORDS), change(&file(RECORDS)), cause);
}

/// Changes each character that is outside the strings.
fn outside_strings(text: &str, change: impl Fn(char) -> String) -> String {
    let pieces = text.split('\'').enumerate();
    let pieces =
        pieces.map(|(n, piece)| if n % 2 == 0 { piece.chars().map(&change).collect() } else { piece.into() });
    pieces.collect::<Vec<String>>().join("'")
}

#[test]
fn line_ends() {
    for end in ["\r\n", "\r", "", "\n\n \t\n"] {
        assert_form(|clean| clean.replace('\n', end), None);
    }
}

#[test]
fn lines_wrapped_at_any_width() {
    for width in 1..=80 {
        let wrap = |clean: &str| clean.as_bytes().chunks(width).collect::<Vec<_>>().join(&b"\r\n"[..]);
        assert_form(wrap, None);
    }
}

#[test]
fn spaces_and_comments_anywhere() {
    for filler in [" ", "  ", "\n\t", "/**/", " /* it's; #1=A(\\\n'*/ "] {
        let pad = |c: char| if "(),=;".contains(c) { format!("{filler}{c}{filler}") } else { c.into() };
        assert_form(|clean| format!("{filler}{}", outside_strings(clean, pad)), None);
    }
}

#[test]
fn byte_order_mark() {
    assert_form(|clean| format!("\u{feff}{clean}"), Some("byte-order mark"));
}

#[test]
fn utf16() {
    for (mark, order) in ["", "\u{feff}"].into_iter().flat_map(|m| [(m, false), (m, true)]) {
        let bytes = |unit: u16| if order { unit.to_be_bytes() } else { unit.to_le_bytes() };
        let encode =
            |clean: &str| format!("{mark}{clean}").encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        assert_form(encode, Some("UTF-16"));
    }
}

#[test]
fn raw_bytes_in_strings() {
    let cases: [(&str, &'static Encoding, &str); 7] = [
        ("Wände 壁", UTF_8, "read as UTF-8"),
        ("Wände", WINDOWS_1252, "read as Windows-1252"),
        ("Größe für 5 €", WINDOWS_1252, "read as Windows-1252"),
        ("it’s", WINDOWS_1252, "read as Windows-1252"),
        ("外壁タイプ", SHIFT_JIS, "read as Shift-JIS"),
        // The second byte of each of these is a backslash.
        ("構造ソ表", SHIFT_JIS, "read as Shift-JIS"),
        ("ｺﾝｸﾘｰﾄ", SHIFT_JIS, "read as Shift-JIS"),
    ];
    for (name, encoding, cause) in cases {
        let escaped: String = name.encode_utf16().map(|unit| format!("{unit:04X}")).collect();
        let clean = file(&RECORDS.replace("NAME", &format!("\\X2\\{escaped}\\X0\\")));
        assert_twins(&clean, encoding.encode(&file(&RECORDS.replace("NAME", name))).0, Some(cause));
    }
}

#[test]
fn lower_case_keywords() {
    let lower = |clean: &str| outside_strings(clean, |c| c.to_ascii_lowercase().into()).replace("e-0", "E-0");
    assert_form(|clean| lower(clean).replace("e-3", "E-3"), Some("lower-case"));
}

#[test]
fn records_in_any_order() {
    let reversed: String = RECORDS.split_inclusive('\n').rev().collect();
    assert_form(|_| file(&reversed), None);
}

#[test]
fn padding_at_the_end() {
    assert_form(|clean| format!("{clean}\0\0\0\0"), Some("NUL"));
    assert_form(|clean| format!("{clean}\x1a"), Some("Ctrl-Z"));
}

#[test]
fn several_data_sections() {
    let split = |clean: &str| clean.replace("\n#5=", "\nENDSEC;\nDATA;\n#5=");
    assert_form(split, Some("several DATA sections"));
    assert_form(|clean| split(clean).replace("DATA;", "DATA('part',('IFC4'));"), None);
}
