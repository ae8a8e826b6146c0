//! Splits CSV into rows of cells, whatever separates them.

use super::{MOST_CELLS, SHEET_CELL, UNREADABLE_SHEET};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

const SEPARATORS: [u8; 4] = [b'\t', b';', b',', b'|'];
/// How many rows are looked at to find the separator.
const SAMPLE: usize = 200;

pub struct Grid {
    pub separator: u8,
    /// Without the empty ones.
    pub rows: Vec<Row>,
}

pub struct Row {
    /// As a spreadsheet program counts, from 1.
    pub number: usize,
    pub span: Span,
    /// Trimmed, and without the empty ones at the end.
    cells: Vec<String>,
    /// How many cells it was written with.
    written: usize,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The cells that are not empty, with their columns.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(String::as_str).enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// Whether it has more separators than the heading, which a spreadsheet program never writes.
    pub fn is_longer_than(&self, heading: &Row) -> bool {
        self.written > heading.written
    }

    /// A cell's name, such as `B7`.
    pub fn address(&self, column: usize) -> String {
        format!("{}{}", letters(column), self.number)
    }

    /// An error about a cell; `fault` goes on from its name and content.
    pub fn fault(&self, column: usize, fault: &str, help: impl Into<String>) -> Diagnostic {
        let message = format!("cell {} holds {:?}, {fault}", self.address(column), self.cell(column));
        Diagnostic::new(SHEET_CELL, self.span, message).help(help.into())
    }
}

/// A column's name in a spreadsheet program: A to Z, then AA.
pub fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

impl Grid {
    pub fn read(text: &str, file: u32) -> Result<Grid, Diagnostic> {
        // Excel takes a first line such as `sep=;` as an instruction, and does not count it.
        let first = text.lines().next().unwrap_or_default();
        let (separator, start) = match first.trim_matches('"').strip_prefix("sep=").map(str::as_bytes) {
            Some(&[separator, ..]) if separator.is_ascii() => (separator, text.len().min(first.len() + 1)),
            _ => (likely_separator(text), 0),
        };
        let (mut rows, mut number, mut total) = (Vec::new(), 0, 0);
        let (mut reader, mut record) = (reader(&text[start..], separator), csv::StringRecord::new());
        let mut end = start;
        while reader.read_record(&mut record).unwrap_or(false) {
            let written = &text[end..start + reader.position().byte() as usize];
            let line = written.trim_start_matches(['\r', '\n']);
            number += 1 + written[..written.len() - line.len()].matches('\n').count();
            end += written.len();
            let shown = line.lines().next().unwrap_or_default().len();
            let span =
                Span { file, start: (end - line.len()) as u32, end: (end - line.len() + shown) as u32 };

            let mut cells: Vec<String> = record.iter().map(tidy).collect();
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
            total += cells.len();
            let row = Row { number, span, cells, written: record.len() };
            if total > MOST_CELLS {
                return Err(too_many_cells(span));
            }
            if line.trim_end().contains('\n') && line.matches('"').count() % 2 == 1 {
                let message = format!("a quote in row {number} is never closed");
                let help = "close it; a quote inside a quoted cell is written twice";
                return Err(Diagnostic::new(SHEET_CELL, span, message).help(help));
            }
            rows.extend((row.width() > 0).then_some(row));
        }
        Ok(Grid { separator, rows })
    }
}

pub fn too_many_cells(span: Span) -> Diagnostic {
    let message = format!("this table passes the limit of {MOST_CELLS} cells");
    Diagnostic::new(UNREADABLE_SHEET, span, message)
        .help("keep only the rows and columns that the rules need")
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// Without white space at its ends, and without what exporters add to keep `007` a text in Excel.
fn tidy(cell: &str) -> String {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}' || c == '\u{200B}');
    let guarded = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let marked = cell.strip_prefix('\'').filter(|rest| rest.starts_with('0') && !rest.contains('\''));
    guarded.or(marked).unwrap_or(cell).to_owned()
}

/// The separator that splits the most rows alike, starting with a heading. A comma that is only ever found in
/// the rows below the heading is a decimal mark.
fn likely_separator(text: &str) -> u8 {
    let score = |separator: u8| {
        let records: Vec<_> = reader(text, separator).into_records().flatten().take(SAMPLE).collect();
        let alike =
            |record: &csv::StringRecord| records.iter().filter(|other| other.len() == record.len()).count();
        let is_heading = |record: &&csv::StringRecord| {
            record.iter().filter(|cell| cell.contains(char::is_alphabetic)).count() > 1
        };
        records.iter().filter(is_heading).map(alike).max().unwrap_or(0)
    };
    let best = SEPARATORS.into_iter().rev().map(|separator| (score(separator), separator));
    // With one column nothing separates, and a tab is the least likely to split a cell.
    best.max_by_key(|(score, _)| *score).map_or(b'\t', |(_, separator)| separator)
}
