//! Decides from its first bytes whether a file is STEP, in which encoding, and otherwise what it is.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::ReadError;
use super::lexer::{after_trivia, quote};

pub(super) const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";
const EXPORT: &str = "Export the model as IFC in STEP format (.ifc).";
const UNPACK: &str = "Unpack it, and check the .ifc file inside.";

/// What a file is that has one of these in its first kilobytes, by what it starts with. All is in lower case.
const FORMATS: &[(&[u8], &[&str], &str, &str)] = &[
    (
        b"version https://git-lfs",
        &[""],
        "a Git LFS pointer",
        "Run `git lfs pull` to fetch the file that it stands for.",
    ),
    (
        b"<",
        &["<!doctype html", "<html"],
        "an HTML page",
        "A download probably saved an error or sign-in page. Download the model again.",
    ),
    (b"<", &["ifcxml", "iso_10303_28"], "ifcXML", EXPORT),
    (b"<", &[""], "an XML document", EXPORT),
    (b"{", &["ifcx", "ifc5", "bsi::ifc"], "IFC5 JSON", EXPORT),
    (b"[", &["ifcx", "ifc5", "bsi::ifc"], "IFC5 JSON", EXPORT),
    (b"{", &["ifcjson"], "ifcJSON", EXPORT),
    (b"{", &["\""], "a JSON document", EXPORT),
    (b"%pdf", &[""], "a PDF document", EXPORT),
    (b"ac10", &[""], "a DWG drawing", EXPORT),
    (b"\xD0\xCF\x11\xE0", &[""], "a compound document, such as a Revit project", EXPORT),
    (b"pk\x03\x04", &[""], "a ZIP archive", UNPACK),
    (b"\x1F\x8B", &[""], "a gzip archive", UNPACK),
    (b"7z\xBC\xAF", &[""], "a 7-Zip archive", UNPACK),
    (b"rar!", &[""], "a RAR archive", UNPACK),
];

/// The file in UTF-8, if it is in UTF-16, with or without a byte-order mark.
pub(super) fn from_utf16(bytes: &[u8]) -> Option<String> {
    let encoding: &Encoding = match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => UTF_16LE,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => UTF_16BE,
        _ => return None,
    };
    Some(encoding.decode_with_bom_removal(bytes).0.into_owned())
}

/// Refuses what is plainly no STEP file. One with a damaged start is let through, so that all its faults show.
pub(super) fn recognise(bytes: &[u8]) -> Result<(), ReadError> {
    if bytes.trim_ascii_start().is_empty() {
        return Err(ReadError::Empty);
    }
    // This comes first, since the model inside would pass for one with a damaged start.
    if let Some(b"ustar\0" | b"ustar ") = bytes.get(257..263).filter(|_| bytes[..100].contains(&0)) {
        return Err(ReadError::Foreign { format: "a tar archive (.tar or .tar.gz)", help: UNPACK });
    }
    let bytes = &bytes[after_trivia(bytes, 0)..];
    let mut start = bytes[..bytes.len().min(4096)].to_ascii_lowercase();
    start.retain(|byte| !matches!(byte, b'\n' | b'\r'));
    let has = |word: &str| memchr::memmem::find(&start, word.as_bytes()).is_some();
    if start.starts_with(b"iso-10303-21") || (!start.is_empty() && b"iso-10303-21".starts_with(&start)) {
        return Ok(());
    }
    if start.starts_with(b"<") && has("buildingsmart.org/ids") && !has("<html") {
        return Err(ReadError::Specification);
    }
    let known =
        FORMATS.iter().find(|(first, words, ..)| start.starts_with(first) && words.iter().any(|w| has(w)));
    match known {
        Some(&(_, _, format, help)) => Err(ReadError::Foreign { format, help }),
        None if has("header;") && has("file_schema") => Ok(()),
        None => {
            let line = bytes.split(|&byte| byte == b'\n' || byte == b'\r').next().unwrap_or_default();
            Err(ReadError::NotStep { start: quote(line) })
        }
    }
}
