//! Gives the cells of a spreadsheet their types, a whole column at a time, so that `001` and `203` are both texts.

use super::grid::Row;
use super::heading::Column;
use super::numbers::{Mark, Reading};
use super::parameters::split;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Cell, CellKind};
use crate::units::{Dimension, Unit};

/// Headings with one of these words are of codes, which are texts even when they are all digits.
const CODE_WORDS: [&str; 14] = [
    "number",
    "no",
    "nr",
    "nummer",
    "num",
    "numero",
    "id",
    "code",
    "mark",
    "tag",
    "name",
    "room",
    "key",
    "reference",
];
const FORMULA_ERRORS: [&str; 9] =
    ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#NV"];

/// What a column holds.
#[derive(Clone, PartialEq)]
pub enum Kind {
    Text,
    /// Texts of digits, which also serve as numbers.
    Codes,
    Bool,
    Number,
    Amount(Unit),
    List(Box<Kind>),
}

impl Kind {
    /// The kind of a column of a rule's own table.
    pub fn of_cells<'c>(cells: impl Iterator<Item = &'c Cell>) -> Option<Kind> {
        let kind = |cell: &Cell| match &cell.kind {
            CellKind::Empty => None,
            CellKind::Bool(_) => Some(Kind::Bool),
            CellKind::Number(_) => Some(Kind::Number),
            CellKind::Amount(_, unit) => Some(Kind::Amount(unit.clone())),
            CellKind::Word(text) if let Some((_, unit)) = crate::units::parse_amount(text) => {
                Some(Kind::Amount(unit))
            }
            CellKind::List(cells) => {
                Some(Kind::List(Box::new(Kind::of_cells(cells.iter()).unwrap_or(Kind::Text))))
            }
            _ => Some(Kind::Text),
        };
        cells.filter_map(kind).reduce(|a, b| match (a, b) {
            (list @ Kind::List(_), _) | (_, list @ Kind::List(_)) => list,
            (Kind::Amount(a), Kind::Amount(b)) if a.dimension == b.dimension => Kind::Amount(a),
            (a, b) if a == b => a,
            _ => Kind::Text,
        })
    }
}

/// The rows below the heading.
pub struct Body<'g> {
    pub rows: Vec<&'g Row>,
    pub separator: u8,
    /// The decimal mark that the sheet's numbers prove, if they agree.
    pub mark: Option<Mark>,
}

impl Body<'_> {
    fn filled(&self, column: &Column) -> impl Iterator<Item = (&Row, &str)> {
        let position = column.position;
        self.rows.iter().map(move |row| (*row, row.cell(position))).filter(|(_, cell)| !cell.is_empty())
    }

    pub fn guess(&self, column: &Column, is_first: bool) -> Kind {
        let cells = || self.filled(column).map(|(_, cell)| cell);
        // `Type (A)` is no column of amperes.
        let has_numbers = cells().next().is_none() || cells().any(|cell| Reading::of(cell).is_some());
        if let Some(unit) = column.unit.as_ref().filter(|unit| has_numbers || unit.symbol.len() > 1) {
            return Kind::Amount(unit.clone());
        }
        if cells().all(|cell| ["true", "false"].contains(&&*cell.to_lowercase())) {
            return Kind::Bool;
        }
        let Some(readings) = cells().map(Reading::of).collect::<Option<Vec<_>>>() else { return Kind::Text };
        let is_code =
            !column.field.contains("_of_") && column.field.split('_').any(|word| CODE_WORDS.contains(&word));
        match readings.into_iter().find_map(|reading| reading.unit) {
            Some(_) if is_code => Kind::Text,
            Some(unit) => Kind::Amount(unit),
            None if (is_code || is_first) && cells().all(|cell| cell.parse::<f64>().is_ok()) => Kind::Codes,
            None if is_code => Kind::Text,
            None => Kind::Number,
        }
    }

    /// The marks that the cells of a column prove, in order.
    pub fn marks(&self, column: &Column) -> impl Iterator<Item = Mark> {
        self.filled(column).filter_map(|(_, cell)| Reading::of(cell)?.mark())
    }

    /// The first cell that keeps a column of mostly numbers from being numbers.
    pub fn odd_one_out(&self, column: &Column) -> Option<&Row> {
        let is_number = |(_, cell): &(&Row, &str)| Reading::of(cell).is_some();
        let is_mostly = 2 * self.filled(column).filter(is_number).count() >= self.filled(column).count();
        self.filled(column).find(|cell| !is_number(cell)).map(|(row, _)| row).filter(|_| is_mostly)
    }

    pub fn cells(&self, column: &Column, kind: &Kind) -> Result<Vec<Cell>, Diagnostic> {
        let mark = self.marks(column).next();
        let cell = |row: &&Row| {
            let read = self.cell(row.cell(column.position), row, column, kind, mark);
            read.map_err(|(fault, help)| row.fault(column.position, &fault, help))
        };
        self.rows.iter().map(cell).collect()
    }

    /// The error is what is wrong, and what to do.
    fn cell(
        &self,
        written: &str,
        row: &Row,
        column: &Column,
        kind: &Kind,
        mark: Option<Mark>,
    ) -> Result<Cell, (String, String)> {
        let kind = match kind {
            _ if written.is_empty() => CellKind::Empty,
            _ if written == "#UNCALCULATED" => {
                return Err((
                    "a formula without a result".into(),
                    "open the workbook in a spreadsheet program and save it".into(),
                ));
            }
            _ if FORMULA_ERRORS.contains(&written) => {
                return Err(("the error of a formula".into(), "mend the formula, or empty the cell".into()));
            }
            Kind::Text
                if written.starts_with("Ifc") && written.bytes().all(|b| b.is_ascii_alphanumeric()) =>
            {
                CellKind::Word(written.to_owned())
            }
            Kind::Text => CellKind::Text(written.to_owned()),
            Kind::Codes => CellKind::Digits(written.to_owned()),
            Kind::Bool => match written.to_lowercase().as_str() {
                "true" | "yes" | "wahr" | "vrai" | "waar" | "1" => CellKind::Bool(true),
                "false" | "no" | "falsch" | "faux" | "onwaar" | "0" => CellKind::Bool(false),
                _ => {
                    return Err(("which is neither true nor false".into(), "write `true` or `false`".into()));
                }
            },
            Kind::List(element) => {
                let inside = written.trim_start_matches('[').trim_end_matches(']').replace([';', '\n'], ",");
                let parts = split(&inside).into_iter().map(|part| part.trim_matches('"'));
                CellKind::List(
                    parts
                        .map(|part| self.cell(part, row, column, element, mark))
                        .collect::<Result<_, _>>()?,
                )
            }
            Kind::Number | Kind::Amount(_) => self.number(written, column, kind, mark)?,
        };
        Ok(Cell { kind, span: row.span })
    }

    fn number(
        &self,
        written: &str,
        column: &Column,
        kind: &Kind,
        mark: Option<Mark>,
    ) -> Result<CellKind, (String, String)> {
        let Some(reading) = Reading::of(written) else {
            return Err(("which is no number".into(), "write a number, or leave the cell empty".into()));
        };
        // Commas between the cells go with decimal points, and semicolons with decimal commas.
        let usual = match self.separator {
            b',' if written.contains('.') => Some(Mark::Point),
            b';' if written.contains(',') && self.mark.is_none() => Some(Mark::Comma),
            _ => self.mark,
        };
        let number = match (mark.or(usual), reading.with_point == reading.with_comma) {
            (_, true) => reading.with_point,
            (Some(mark), _) => reading.with(mark),
            (None, _) => {
                let [a, b] = [reading.with_point, reading.with_comma].map(Option::unwrap_or_default);
                let help =
                    "format the column without a thousands separator and with four decimals, or save as XLSX";
                return Err((format!("which could be {a} or {b}"), help.into()));
            }
        };
        let Some(number) = number else {
            let fault = "whose decimal mark differs from that of the cells above";
            return Err((fault.into(), "use the same decimal mark in the whole column".into()));
        };
        match (kind, reading.unit.or_else(|| column.unit.clone())) {
            (Kind::Amount(wanted), Some(unit)) if unit.dimension == wanted.dimension => {
                Ok(CellKind::Amount(number, unit))
            }
            (Kind::Amount(wanted), None) if number == 0.0 && wanted.zero == 0.0 => {
                Ok(CellKind::Amount(0.0, wanted.clone()))
            }
            (Kind::Amount(wanted), None) => {
                let help = format!(
                    "put the unit in the heading, as in `{} [{}]`, or in each cell",
                    column.field, wanted.symbol
                );
                Err(("which has no unit".into(), help))
            }
            (Kind::Amount(wanted), Some(_)) => {
                let fault = format!("which is not {}", wanted.dimension.describe());
                Err((fault, format!("write it like `{}`", wanted.dimension.example())))
            }
            (_, None) => Ok(CellKind::Number(number)),
            (_, Some(unit)) if unit.dimension == Dimension::NONE => Ok(CellKind::Number(unit.to_si(number))),
            (_, Some(_)) => Err(("but the rule takes no unit there".into(), "write a plain number".into())),
        }
    }
}
