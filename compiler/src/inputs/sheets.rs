//! Makes a rule's table of a spreadsheet: one that the rule names, or one that a setting puts in its place.

use super::columns::{Body, Kind};
use super::grid::{Grid, Row, too_many_cells};
use super::heading::{self, Column};
use super::{Applied, MOST_CELLS, SHEET_CELL, UNREADABLE, UNREADABLE_SHEET};
use crate::FastSet;
use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};
use crate::syntax::ast::{Cell, CellKind, Item, ItemKind, Name, Table};
use crate::syntax::parse;

/// The spreadsheets that a source reads: the name that each has to be given as a [`Source::sheet`], which is its
/// path with any `#worksheet` after it, and the name of its table.
pub fn wanted_sheets(source: &Source) -> Vec<(String, String)> {
    if source.prelude || !source.is_code() || !source.text.contains("table") || !source.text.contains("from")
    {
        return Vec::new();
    }
    let wanted = |item: Item| match item.kind {
        ItemKind::Table(Table { file: Some(file), .. }) => Some((beside(source, &file.text), item.name.text)),
        _ => None,
    };
    parse(0, &source.text).0.items.into_iter().filter_map(wanted).collect()
}

/// Windows takes `/` as well, so a rule that was written there works anywhere.
fn beside(source: &Source, path: &str) -> String {
    let path = path.replace('\\', "/");
    let is_absolute = path.starts_with('/') || path.get(1..3) == Some(":/");
    let folder =
        source.name.rfind(['/', '\\']).filter(|_| !is_absolute).map_or("", |end| &source.name[..=end]);
    format!("{folder}{path}")
}

pub(super) fn apply(
    item: &mut Item,
    home: &Source,
    setting: Option<Span>,
    sources: &[Source],
    applied: &mut Applied,
) {
    let ItemKind::Table(table) = &mut item.kind else { return };
    let (name, span) = match (setting, &table.file) {
        (Some(setting), _) => (setting.text(sources).to_owned(), item.name.span),
        (None, Some(file)) => (beside(home, &file.text), file.span),
        (None, None) => return,
    };
    let unreadable = |reason: &str| {
        Diagnostic::new(UNREADABLE_SHEET, span, format!("the table `{name}` cannot be read")).help(reason)
    };
    let filled = match sources.iter().rposition(|source| source.sheet_name() == Some(&name)) {
        None => Err(unreadable("give it along with the rules, under that name")),
        Some(file) if sources[file].name.ends_with(UNREADABLE) => Err(unreadable(&sources[file].text)),
        Some(file) => Grid::read(&sources[file].text, file as u32).and_then(|grid| {
            let mut read = fields_read(sources, home);
            read.extend(table.columns.iter().map(|column| column.text.as_str()));
            let heading = heading::find(&grid, &read).ok_or_else(|| unreadable("it is empty"))?;
            fill(&grid, heading, &read, table, &name, &mut applied.mixed)
        }),
    };
    match filled {
        Ok(filled) => *table = filled,
        Err(error) => {
            applied.diagnostics.push(error);
            applied.incomplete.push(item.span.file);
            item.kind = ItemKind::Broken;
        }
    }
}

/// Every word after a `.` or a `$` in the rules, among which are the fields that they read.
fn fields_read<'s>(sources: &'s [Source], home: &'s Source) -> FastSet<&'s str> {
    let code = sources.iter().filter(|source| !source.prelude && source.is_code()).chain([home]);
    let rests = code.flat_map(|source| source.text.split(['.', '$']).skip(1));
    let words = rests.filter_map(|rest| rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next());
    words.filter(|word| !word.is_empty()).collect()
}

/// `own` is the table as the rule has it, whose columns say what a replacement must hold.
fn fill(
    grid: &Grid,
    heading: usize,
    read: &FastSet<&str>,
    own: &Table,
    name: &str,
    mixed: &mut Vec<(String, String)>,
) -> Result<Table, Diagnostic> {
    let (heading, below) = (&grid.rows[heading], &grid.rows[heading + 1..]);
    let units = below.first().filter(|row| heading::has_only_units(row, heading));
    let mut columns = heading::columns(heading, units, read)?;
    let below = below.iter().skip(usize::from(units.is_some()));
    let rows: Vec<&Row> = below.filter(|row| !heading::is_filler(row, heading)).collect();
    if rows.len() * columns.len() > MOST_CELLS {
        return Err(too_many_cells(heading.span));
    }
    if rows.is_empty() && own.file.is_some() {
        let message = "this table has no rows, so a rule would check nothing with it";
        return Err(Diagnostic::new(SHEET_CELL, heading.span, message).help("add rows below the heading"));
    }
    if let Some(row) = rows.iter().find(|row| row.width() > heading.width() && row.is_longer_than(heading)) {
        let help =
            "name that column; if the cell is part of the one before it, put both in one pair of quotes";
        return Err(row.fault(row.width() - 1, "but its column has no heading", help));
    }

    let mut body = Body { rows, separator: grid.separator, mark: None };
    let first = columns.first().map(|column| column.position);
    let mut kinds: Vec<Kind> =
        columns.iter().map(|column| body.guess(column, Some(column.position) == first)).collect();
    if own.file.is_none() {
        (columns, kinds) =
            as_declared(columns.into_iter().zip(kinds).collect(), own, heading)?.into_iter().unzip();
    }
    let numeric =
        columns.iter().zip(&kinds).filter(|(_, kind)| matches!(kind, Kind::Number | Kind::Amount(_)));
    let marks: Vec<_> = numeric.flat_map(|(column, _)| body.marks(column)).collect();
    body.mark = marks.first().copied().filter(|first| marks.iter().all(|mark| mark == first));

    let mut rows: Vec<Vec<Cell>> = vec![Vec::new(); body.rows.len()];
    for (column, kind) in columns.iter().zip(&kinds) {
        let cells = match body.cells(column, kind) {
            Ok(cells) => cells,
            Err(error) if read.contains(&*column.field) || Some(column.position) == first => {
                return Err(error);
            }
            // What no rule reads need not be sound.
            Err(_) => body.rows.iter().map(|row| as_written(row, column)).collect(),
        };
        rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
        if let Some(row) = body.odd_one_out(column).filter(|_| *kind == Kind::Text) {
            let (address, cell) = (row.address(column.position), row.cell(column.position));
            let advice = format!(
                "cell {address} of {name} holds {cell:?}, so `{}` is a column of texts",
                column.field
            );
            mixed.push((column.field.clone(), advice));
        }
    }
    let columns = columns.into_iter().map(|column| Name { text: column.field, span: heading.span }).collect();
    Ok(Table { columns, rows, file: own.file.clone() })
}

fn as_written(row: &Row, column: &Column) -> Cell {
    let written = row.cell(column.position);
    Cell {
        kind: if written.is_empty() { CellKind::Empty } else { CellKind::Text(written.to_owned()) },
        span: row.span,
    }
}

/// The columns of the rule's own table, in its order and with its kinds.
fn as_declared(
    mut found: Vec<(Column, Kind)>,
    own: &Table,
    heading: &Row,
) -> Result<Vec<(Column, Kind)>, Diagnostic> {
    let mut columns = Vec::new();
    for (position, wanted) in own.columns.iter().enumerate() {
        let Some(at) = found.iter().position(|(column, _)| column.field.eq_ignore_ascii_case(&wanted.text))
        else {
            let all: Vec<&str> = own.columns.iter().map(|column| column.text.as_str()).collect();
            let message = format!("the heading in row {} has no column `{}`", heading.number, wanted.text);
            let help = format!("the table that it replaces has the columns {}", all.join(", "));
            return Err(Diagnostic::new(SHEET_CELL, heading.span, message).help(help));
        };
        let (column, guess) = found.swap_remove(at);
        let kind = Kind::of_cells(own.rows.iter().filter_map(|row| row.get(position))).unwrap_or(guess);
        columns.push((Column { field: wanted.text.clone(), ..column }, kind));
    }
    Ok(columns)
}
