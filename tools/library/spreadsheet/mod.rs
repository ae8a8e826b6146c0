//! Reads CSV and XLSX files into the one form that the compiler takes: CSV as text.

mod workbook;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use rulevm_compiler::encoding::decode;
use rulevm_compiler::source::Source;

/// The largest spreadsheet, as a file.
const MOST_BYTES: u64 = 16 << 20;

const EXTENSIONS: [&str; 5] = ["csv", "tsv", "txt", "xlsx", "xlsm"];

pub(crate) fn has_extension(name: &str) -> bool {
    Path::new(name)
        .extension()
        .is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// The file of a sheet's name, and the worksheet after its `#`.
pub(crate) fn split(name: &str) -> (&str, Option<&str>) {
    let mut marks = name.match_indices('#').map(|(at, _)| at);
    marks
        .find(|at| has_extension(&name[..*at]))
        .map_or((name, None), |at| (&name[..at], Some(&name[at + 1..])))
}

/// The sheet of this name for the table `table`. Its file is one that `held` has, or else one on disk, if
/// `may_open`.
pub(crate) fn source<'h>(
    name: &str,
    table: &str,
    held: impl Fn(&str) -> Option<&'h [u8]>,
    may_open: bool,
) -> Source {
    let (file, worksheet) = split(name);
    let text = match held(file) {
        Some(bytes) => to_csv(bytes, worksheet, table),
        None if may_open => open(Path::new(file)).and_then(|bytes| to_csv(&bytes, worksheet, table)),
        None => Err("give it along with the rules, under that name".to_owned()),
    };
    Source::sheet(name, text)
}

fn open(path: &Path) -> Result<Vec<u8>, String> {
    if !path.is_file() {
        return Err(
            "there is no such file; the path of a table in a rule starts at the rule's folder".to_owned()
        );
    }
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|cause| cause.to_string())
}

/// By content, since programs save CSV under the name `.xls` and people rename files.
fn to_csv(bytes: &[u8], worksheet: Option<&str>, table: &str) -> Result<String, String> {
    if bytes.len() as u64 > MOST_BYTES {
        return Err(format!(
            "it passes the limit of {} MiB; keep only what the rules need",
            MOST_BYTES >> 20
        ));
    }
    if bytes.starts_with(b"PK\x03\x04") {
        return workbook::to_csv(bytes, worksheet, table);
    }
    if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err("it is an old XLS file, or has a password; save it as XLSX without one".to_owned());
    }
    let text = decode(bytes);
    if text.contains('\0') || text.trim_start().starts_with("<?xml") || text.trim_start().starts_with("<html")
    {
        return Err("it is neither CSV nor XLSX; save it as one of them".to_owned());
    }
    match worksheet {
        Some(_) => Err("a CSV file has no worksheets; leave out the name of one".to_owned()),
        None => Ok(text),
    }
}
