//! The results of a run, and a writer for each format.

mod bcf;
mod causes;
mod data;
mod html;
mod junit;
mod notes;
mod sarif;
mod shown;
mod solids;
mod text;
mod transport;
mod wording;
mod xlsx;
mod xml;

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

pub use causes::{Cause, Share, TypeCount};
pub use data::{
    Comparison, Finding, ModelReport, ModelStatus, Product, RuleReport, RuleStatus, RuleTiming, Site,
    Timings, TraceStep,
};
pub(crate) use data::{Fingerprint, serialize_severity};
pub(crate) use notes::shortened;
pub use notes::{Note, NoteExample};
pub use solids::{Contact, Unchecked};
pub use text::TextStyle;
pub use wording::printable;
pub(crate) use wording::{counted, grouped};

/// The version of the JSON report. Adding a field does not change it.
const JSON_VERSION: u32 = 1;

/// A way of writing the results of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people, without colour.
    Text,
    /// Everything, for programs.
    Json,
    /// SARIF 2.1.0, for code scanning.
    Sarif,
    /// JUnit XML, for the test view of a CI service.
    Junit,
    /// One self-contained page.
    Html,
    /// A BCF 2.1 archive, for model viewers.
    Bcf,
    /// The same topics in BCF 3.0.
    Bcf3,
    /// A workbook with a summary, the causes and the findings.
    Xlsx,
}

impl Format {
    /// Every format.
    pub const ALL: &[Format] =
        &[Self::Text, Self::Json, Self::Sarif, Self::Junit, Self::Html, Self::Bcf, Self::Bcf3, Self::Xlsx];

    /// Such as `json`.
    pub fn name(self) -> &'static str {
        ["text", "json", "sarif", "junit", "html", "bcf", "bcf3", "xlsx"][self as usize]
    }

    /// The format that a file's extension implies, or else text.
    pub fn of_path(path: &Path) -> Format {
        match &*path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase() {
            "json" => Self::Json,
            "sarif" => Self::Sarif,
            "xml" => Self::Junit,
            "html" | "htm" => Self::Html,
            "bcf" | "bcfzip" => Self::Bcf,
            "xlsx" => Self::Xlsx,
            _ => Self::Text,
        }
    }

    /// Writes one report on all of `models`. Equal results give equal bytes.
    pub fn write(self, models: &[ModelReport], out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Text => TextStyle::default().write(models, out),
            Self::Json => write_json(&Json { format: JSON_VERSION, models }, out),
            Self::Sarif => write_json(&sarif::log(models), out),
            Self::Junit => junit::write(models, out),
            Self::Html => html::write(models, out),
            Self::Bcf => bcf::write(models, bcf::Version::Two, out),
            Self::Bcf3 => bcf::write(models, bcf::Version::Three, out),
            Self::Xlsx => xlsx::write(models, out),
        }
    }
}

#[derive(Serialize)]
struct Json<'a> {
    format: u32,
    models: &'a [ModelReport],
}

/// Writes indented JSON that is also safe to show on a terminal.
pub fn write_json(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    let json = serde_json::to_string_pretty(value)?;
    write_json_escaped(&json, false, out)?;
    out.write_all(b"\n")
}

/// Copies JSON text, with `\u` escapes for what could steer a terminal. With `in_html`, `<` is escaped too, so
/// that nothing can end the element or open a comment. Only strings can hold any of these.
fn write_json_escaped(json: &str, in_html: bool, out: &mut dyn Write) -> io::Result<()> {
    const BLOCK: usize = 64;
    let is_suspect = |byte: u8| (byte >= 0x7f) | (in_html & (byte == b'<'));
    let mut written = 0;
    for (start, block) in (0..).step_by(BLOCK).zip(json.as_bytes().chunks(BLOCK)) {
        // With no early exit this is vectorised, and nearly every block is plain.
        if !block.iter().fold(false, |found, &byte| found | is_suspect(byte)) {
            continue;
        }
        for (at, _) in (start..).zip(block).filter(|&(_, &byte)| is_suspect(byte)) {
            let character = json.get(at..).and_then(|rest| rest.chars().next());
            if let Some(character) = character.filter(|&c| c == '<' || wording::steers_terminal(c)) {
                out.write_all(&json.as_bytes()[written..at])?;
                write!(out, "\\u{:04x}", u32::from(character))?;
                written = at + character.len_utf8();
            }
        }
    }
    out.write_all(&json.as_bytes()[written..])
}
