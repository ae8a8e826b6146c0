//! Tables as values, and the `$column` of a repeated scenario.

use super::checker::Checker;
use super::codes;
use super::measures::{Basis, Measure};
use super::scope::{Scope, Typed};
use super::type_names::find_exactly;
use super::types::Type;
use crate::diagnostic::Help;
use crate::plan::{Constant, Expr};
use crate::schema::SchemaId;
use crate::syntax::ast::{self, Cell, CellKind, ExprKind, Name, TextPart, Word};
use crate::units::{Dimension, parse_amount};

impl<'a> Checker<'a, '_> {
    /// The table as a constant list of records.
    pub fn table_value(&mut self, table: &ast::Table) -> Typed {
        let mut fields: Vec<(String, Type)> =
            table.columns.iter().map(|c| (c.text.clone(), Type::Never)).collect();
        let mut rows = Vec::new();
        let has_lists: Vec<bool> = (0..fields.len()).map(|column| has_lists(table, column)).collect();
        for cells in &table.rows {
            let mut record = Vec::new();
            for (column, (_, of)) in fields.iter_mut().enumerate().take(cells.len()) {
                let (constant, cell_type) = cell_constant(&cells[column], has_lists[column]);
                *of = of.join(&cell_type);
                record.push(constant);
            }
            rows.push(Constant::List(record));
        }
        fields.iter().for_each(|(_, of)| self.meet_units(of));
        Typed::new(Expr::Constant(Constant::List(rows)), Type::list(Type::Record(fields.into())))
    }

    /// Checks the spelling of the bare words that look like names from IFC.
    pub fn check_table(&mut self, table: &ast::Table) {
        for name in
            table.rows.iter().flatten().flat_map(bare_words).filter(|name| name.text.starts_with("Ifc"))
        {
            let known = |id: SchemaId| {
                find_exactly(id.schema(), &name.text).is_some()
                    || id.schema().global_rules().contains(&&*name.text)
            };
            if !known(self.plan.schema) && !self.other_schemas().any(known) {
                self.unknown_type(&name, name.span.file);
            }
        }
    }

    fn locate(&mut self, column: &Name, scope: &Scope<'a>) -> Option<(super::scope::Row<'a>, usize)> {
        let position = |table: &ast::Table| table.columns.iter().position(|name| name.text == column.text);
        let found = scope.rows.iter().rev().find_map(|row| Some((*row, position(row.table)?)));
        if found.is_none() {
            let columns = scope.rows.iter().flat_map(|row| &row.table.columns).map(|name| name.text.as_str());
            let help = match scope.rows.is_empty() {
                true => "`$column` works inside `scenario \"…\" for TABLE { … }`".into(),
                false => Help::closest(&column.text, columns).written_as(|name| format!("${name}")),
            };
            self.error(
                codes::UNKNOWN_COLUMN,
                column.span,
                format!("there is no column `{}`", column.text),
                help,
            );
        }
        found.filter(|(row, position)| *position < row.cells.len())
    }

    pub fn cell(&mut self, column: &Name, scope: &Scope<'a>) -> Option<&'a Cell> {
        self.locate(column, scope).map(|(row, position)| &row.cells[position])
    }

    pub fn cell_value(&mut self, column: &Name, scope: &Scope<'a>) -> Typed {
        let Some((row, position)) = self.locate(column, scope) else { return Typed::ABSENT };
        let (constant, of) = cell_constant(&row.cells[position], has_lists(row.table, position));
        self.meet_units(&of);
        Typed::new(Expr::Constant(constant), of)
    }

    /// The names that a word stands for: itself, or those in its cell.
    pub fn words(&mut self, word: &Word, scope: &Scope<'a>) -> Vec<Name> {
        match word {
            Word::Plain(name) => vec![name.clone()],
            Word::Column(column) => self.cell(column, scope).map_or_else(Vec::new, texts),
        }
    }

    /// Whether the column's cell holds names of IFC entities or types.
    pub fn names_types(&mut self, column: &Name, scope: &Scope<'a>) -> bool {
        let words = self.cell(column, scope).map_or_else(Vec::new, bare_words);
        !words.is_empty() && words.iter().all(|name| name.text.starts_with("Ifc"))
    }

    /// A text that is known before the rule runs, such as a scenario's name.
    pub fn fixed_text(&mut self, text: &ast::Text, scope: &Scope<'a>) -> String {
        let mut fixed = String::new();
        for part in &text.parts {
            match part {
                TextPart::Literal(literal) => fixed += literal,
                TextPart::Value(ast::Expr { kind: ExprKind::Name(Word::Column(column)), .. }) => {
                    fixed.extend(self.cell(column, scope).map(cell_text));
                }
                TextPart::Value(value) => self.reporter.report(super::heading::not_fixed(value.span)),
            }
        }
        fixed
    }
}

fn has_lists(table: &ast::Table, column: usize) -> bool {
    table.rows.iter().any(|row| matches!(row.get(column), Some(Cell { kind: CellKind::List(_), .. })))
}

/// In a column that has lists, a single value is a list of one.
fn cell_constant(cell: &Cell, has_lists: bool) -> (Constant, Type) {
    let (constant, of) = constant(cell);
    if matches!(constant, Constant::Absent | Constant::List(_)) || !has_lists {
        return (constant, of);
    }
    (Constant::List(vec![constant]), Type::list(of))
}

fn constant(cell: &Cell) -> (Constant, Type) {
    match &cell.kind {
        CellKind::Empty => (Constant::Absent, Type::Never),
        CellKind::Bool(truth) => (Constant::Bool(*truth), Type::Bool),
        CellKind::Number(number) => (Constant::Number(*number), Type::Number),
        CellKind::Amount(number, unit) => {
            (Constant::Number(unit.to_si(*number)), Measure::written(unit.clone()).into_type())
        }
        CellKind::Digits(text) => (
            Constant::Text(text.clone()),
            Type::Spelled(Measure::new(Basis::Si, Some(Dimension::NONE)).into()),
        ),
        CellKind::Word(text) if let Some((_, unit)) = parse_amount(text) => {
            (Constant::Text(text.clone()), Type::Spelled(Measure::written(unit).into()))
        }
        CellKind::Text(text) | CellKind::Word(text) => (Constant::Text(text.clone()), Type::Text),
        CellKind::List(cells) => {
            let (constants, types): (Vec<_>, Vec<_>) = cells.iter().map(constant).unzip();
            (Constant::List(constants), Type::list(types.iter().fold(Type::Never, |a, b| a.join(b))))
        }
    }
}

fn cell_text(cell: &Cell) -> String {
    match &cell.kind {
        CellKind::Empty => String::new(),
        CellKind::Bool(truth) => truth.to_string(),
        CellKind::Number(number) => number.to_string(),
        CellKind::Amount(number, unit) => format!("{number} {}", unit.symbol),
        CellKind::Text(text) | CellKind::Word(text) | CellKind::Digits(text) => text.clone(),
        CellKind::List(cells) => cells.iter().map(cell_text).collect::<Vec<_>>().join(", "),
    }
}

fn bare_words(cell: &Cell) -> Vec<Name> {
    match &cell.kind {
        CellKind::Word(text) => vec![Name { text: text.clone(), span: cell.span }],
        CellKind::List(cells) => cells.iter().flat_map(bare_words).collect(),
        _ => Vec::new(),
    }
}

/// The texts of a cell, quoted or bare, each with its place.
pub fn texts(cell: &Cell) -> Vec<Name> {
    match &cell.kind {
        CellKind::Word(text) | CellKind::Text(text) | CellKind::Digits(text) => {
            vec![Name { text: text.clone(), span: cell.span }]
        }
        CellKind::List(cells) => cells.iter().flat_map(texts).collect(),
        _ => Vec::new(),
    }
}
