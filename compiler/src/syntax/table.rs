//! Reads the rows of a table, the one place where line breaks matter.

use super::ast::{Cell, CellKind, Name, Table};
use super::lexer::number_length;
use super::{codes, text};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::units::{self, Unit};

/// One line of a table.
pub(super) struct Line<'a> {
    /// The cells, trimmed. A line with only a comment has none.
    pub cells: Vec<&'a str>,
    /// What follows the last `|`: nothing, a comment, the closing brace or a mistake.
    pub tail: &'a str,
}

impl<'a> Line<'a> {
    pub fn new(line: &'a str) -> Self {
        let mut cells = Vec::new();
        let mut tail = line.trim();
        if let Some(row) = tail.strip_prefix('|') {
            tail = row.trim_start();
            while !tail.starts_with("//")
                && !tail.starts_with('}')
                && let Some(end) = find_outside_quotes(tail, b'|')
            {
                cells.push(tail[..end].trim_end());
                tail = tail[end + 1..].trim_start();
            }
        }
        Self { cells, tail }
    }

    /// Whether this is the line of dashes that Markdown puts under the heading.
    pub fn is_separator(&self) -> bool {
        let dashes = |cell: &&str| cell.contains("--") && cell.bytes().all(|b| matches!(b, b'-' | b':'));
        !self.cells.is_empty() && self.cells.iter().all(dashes)
    }
}

/// A quote counts only at the start of a cell or of a list's element, so `6"` is a bare word.
fn find_outside_quotes(text: &str, wanted: u8) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = 0;
    while *bytes.get(at)? != wanted {
        if bytes[at] == b'"' {
            let before = &text[..at];
            let raw = before.ends_with('r');
            let before = before[..at - usize::from(raw)].trim_end();
            if before.is_empty() || before.ends_with(['[', ',']) {
                at += closing_quote(&text[at..], raw).unwrap_or(0);
            }
        }
        at += 1;
    }
    Some(at)
}

fn closing_quote(text: &str, raw: bool) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.as_bytes().get(at)? {
            b'"' => return Some(at),
            b'\\' if !raw => at += 2,
            _ => at += 1,
        }
    }
}

/// Where `part`, a slice of `whole`, starts in it.
fn offset(whole: &str, part: &str) -> usize {
    part.as_ptr() as usize - whole.as_ptr() as usize
}

/// The length of the table body that opens `text`, with both braces. An unclosed body ends before the
/// first line that holds neither a row nor a comment.
pub(super) fn extent(text: &str) -> usize {
    let mut end = 1;
    for written in text[1..].split('\n') {
        let line = Line::new(written);
        if line.tail.starts_with('}') {
            return offset(text, line.tail) + 1;
        }
        if !written.contains('|') && !line.tail.is_empty() && !line.tail.starts_with("//") {
            // The opening line is always part of the body, or a line of many `table t {` would be read for each.
            return if offset(text, written) == 1 { 1 + written.len() } else { end };
        }
        end = offset(text, written) + written.len();
    }
    end
}

/// The length of `from "rooms.xlsx" sheet "Level 1"` at the start of the text, and what it names. The texts have
/// no escapes, since a path from Windows has backslashes.
pub(super) fn file_clause(text: &str) -> Option<(usize, String)> {
    fn quoted_after<'a>(keyword: &str, text: &'a str) -> Option<(&'a str, &'a str)> {
        let rest = text.strip_prefix(keyword)?.trim_start_matches([' ', '\t']);
        let (inside, after) = rest.strip_prefix('r').unwrap_or(rest).strip_prefix('"')?.split_once('"')?;
        (!inside.contains('\n')).then_some((inside, after))
    }
    let (path, rest) = quoted_after("from", text)?;
    Some(match quoted_after("sheet", rest.trim_start_matches([' ', '\t'])) {
        Some((sheet, rest)) => (text.len() - rest.len(), format!("{path}#{sheet}")),
        None => (text.len() - rest.len(), path.to_owned()),
    })
}

/// Reads the body `written`, found at `span`.
pub(super) fn parse(written: &str, span: Span, diagnostics: &mut Vec<Diagnostic>) -> Option<Table> {
    if let Some((_, text)) = file_clause(written) {
        return Some(Table { columns: Vec::new(), rows: Vec::new(), file: Some(Name { text, span }) });
    }
    let mut reader = Reader { written, span, diagnostics };
    let mut columns: Option<Vec<Name>> = None;
    let (mut rows, mut units) = (Vec::new(), Vec::new());
    let mut closed = false;
    for row in written[1..].split('\n') {
        let line = Line::new(row);
        closed = line.tail == "}";
        if !(closed || line.tail.is_empty() || line.tail.starts_with("//")) {
            let message = "a table's row must start and end with `|`";
            reader.report(codes::TABLE_SHAPE, row.trim(), message, "write it as `| a | b |`");
            columns.as_ref()?;
        } else if line.cells.is_empty() || line.is_separator() {
            continue;
        } else if let Some(columns) = &columns {
            if line.cells.len() == columns.len() {
                rows.push(
                    line.cells.iter().zip(&units).map(|(cell, unit)| reader.cell_in(cell, unit)).collect(),
                );
            } else {
                let message =
                    format!("the heading has {} columns, and this row {}", columns.len(), line.cells.len());
                let help = "give each column a cell, which may be empty; put a text that holds `|` in quotes";
                reader.report(codes::TABLE_SHAPE, row.trim(), message, help);
            }
        } else {
            let names: Vec<&str>;
            (names, units) = line.cells.iter().map(|cell| units::split_heading(cell)).unzip();
            columns = Some(reader.heading(&names));
        }
    }
    if !closed {
        let help = "end it with `}`, and start each row with `|`";
        reader.report(codes::TABLE_SHAPE, &written[..1], "this table is not closed", help);
    } else if columns.is_none() {
        let help = "its first row names them, as in `| entity | attribute |`";
        reader.report(codes::TABLE_SHAPE, &written[..1], "this table has no columns", help);
    }
    Some(Table { columns: columns?, rows, file: None })
}

struct Reader<'a> {
    written: &'a str,
    span: Span,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Reader<'_> {
    fn span(&self, part: &str) -> Span {
        let start = self.span.start + offset(self.written, part) as u32;
        Span { start, end: start + part.len() as u32, ..self.span }
    }

    fn report(&mut self, code: Code, part: &str, message: impl Into<String>, help: &str) {
        self.diagnostics.push(Diagnostic::new(code, self.span(part), message).help(help));
    }

    fn heading(&mut self, cells: &[&str]) -> Vec<Name> {
        for (position, cell) in cells.iter().enumerate() {
            let is_name = cell.starts_with(|c: char| !c.is_ascii_digit())
                && cell.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_');
            if !is_name {
                let help =
                    "use letters, digits and `_`, as in `fire_rating`; a unit follows as in `width [mm]`";
                self.report(codes::TABLE_CELL, cell, format!("`{cell}` cannot name a column"), help);
            } else if cells[..position].contains(cell) {
                self.report(codes::TABLE_CELL, cell, format!("two columns are named `{cell}`"), "rename one");
            }
        }
        cells.iter().map(|cell| Name { text: (*cell).to_owned(), span: self.span(cell) }).collect()
    }

    /// A cell of a column whose heading may have a unit.
    fn cell_in(&mut self, written: &str, unit: &Option<Unit>) -> Cell {
        let cell = self.cell(written, false);
        let Some(unit) = unit else { return cell };
        let kind = match (cell.kind, units::parse_amount(written)) {
            (CellKind::Empty, _) => CellKind::Empty,
            (CellKind::Number(number), _) => CellKind::Amount(number, unit.clone()),
            (_, Some((number, own))) if own.dimension == unit.dimension => CellKind::Amount(number, own),
            _ => {
                let message = format!("this cell is not {}", unit.dimension.describe());
                self.report(codes::TABLE_CELL, written, message, "write a number, or leave the cell empty");
                CellKind::Empty
            }
        };
        Cell { kind, ..cell }
    }

    fn cell(&mut self, cell: &str, in_list: bool) -> Cell {
        let digits = cell.strip_prefix('-').unwrap_or(cell);
        let kind = match cell {
            "" => CellKind::Empty,
            "true" | "false" => CellKind::Bool(cell == "true"),
            _ if cell.starts_with('"') || cell.starts_with("r\"") => self.quoted(cell),
            _ if cell.starts_with('[') => self.list(cell, in_list),
            _ => match cell.parse::<f64>() {
                Ok(number) if number.is_finite() && number_length(digits) == digits.len() => {
                    CellKind::Number(number)
                }
                _ => CellKind::Word(cell.to_owned()),
            },
        };
        Cell { kind, span: self.span(cell) }
    }

    fn quoted(&mut self, cell: &str) -> CellKind {
        let quoted = cell.strip_prefix('r').unwrap_or(cell);
        let raw = quoted.len() < cell.len();
        if closing_quote(quoted, raw) != Some(quoted.len() - 1) {
            let help = "close the quotes at the end of the cell, and write several texts as `[\"a\", \"b\"]`";
            self.report(codes::TABLE_CELL, cell, "this cell is not one quoted text", help);
            return CellKind::Empty;
        }
        let inside = &quoted[1..quoted.len() - 1];
        CellKind::Text(if raw {
            inside.to_owned()
        } else {
            text::decode(inside, self.span(inside), self.diagnostics)
        })
    }

    fn list(&mut self, cell: &str, in_list: bool) -> CellKind {
        let Some(mut rest) = cell[1..].strip_suffix(']').filter(|_| !in_list).map(str::trim) else {
            let help = "write `[a, b]`, with no list inside it, or put the cell in quotes";
            self.report(codes::TABLE_CELL, cell, "this cell is not a list", help);
            return CellKind::Empty;
        };
        let mut elements = Vec::new();
        while !rest.is_empty() {
            let end = find_outside_quotes(rest, b',').unwrap_or(rest.len());
            elements.push(self.cell(rest[..end].trim_end(), true));
            rest = rest[rest.len().min(end + 1)..].trim_start();
        }
        CellKind::List(elements)
    }
}
