//! Measures whose unit is not the one that the author had in mind.

use super::Kind;
use super::place::{Origin, Place};
use super::reading::quoted;
use super::survey::Survey;
use crate::syntax::ast::{CellKind, Expr, ExprKind, Operator, Word};

/// A number this small is a tolerance for rounding, in any unit.
const NEGLIGIBLE: f64 = 1e-4;
/// How many operations deep a measure is followed.
const DEPTH: u32 = 6;

/// Functions whose result is in the unit of their first argument.
const KEEP_UNIT: [&str; 13] = [
    "abs",
    "min",
    "max",
    "first",
    "last",
    "single",
    "round",
    "round_to",
    "floor",
    "ceil",
    "sum",
    "magnitude",
    "present",
];
const GIVE_SI: [&str; 7] =
    ["quantity", "property_in_si", "metres", "radians", "in_si", "clearance", "bounds"];

impl<'a> Survey<'a> {
    /// A measure in the model's unit against a number without one, or against one in SI.
    pub fn bare_number(&mut self, expr: &'a Expr, place: &Place<'a>) -> Option<()> {
        let (left, right) = match (expr.comparison(), self.library_call(expr)) {
            (Some((_, left, right)), _) => (left, right),
            (_, Some(("within" | "is_close", arguments))) => (*arguments.first()?, *arguments.get(1)?),
            _ => return None,
        };
        for (measure, other) in [(left, right), (right, left)] {
            let Some(stated) = self.in_model_units(measure, place, DEPTH) else { continue };
            let is_bare = self.is_bare(other, place);
            if !is_bare && (!self.is_in_si(other, place, DEPTH) || (self.has_units)()) {
                continue;
            }
            let value = stated.place.code(stated.expr)?;
            let measure_type = match stated.expr.attribute() {
                Some((holder, name)) if name.name().text != "NominalValue" => {
                    let name = match name {
                        Word::Plain(name) => quoted(&name.text),
                        Word::Column(column) => format!("${}", column.text),
                    };
                    format!("note_declared_type({}, {name})", stated.place.code(holder)?)
                }
                _ => format!("note_wrapped_type({value})"),
            };
            let (shown, other) = (place.quote(stated.expr), place.quote(other));
            let doubts = format!("note_measure({value}, {measure_type}, {shown}, {other}, {is_bare})");
            self.probe(Kind::Units, expr.span, &stated.place, doubts, None);
        }
        Some(())
    }

    fn is_bare(&self, expr: &'a Expr, place: &Place<'a>) -> bool {
        let origin = self.origin(expr, place);
        let matters = |number: f64| number.abs() > NEGLIGIBLE;
        let mut pending = vec![origin.expr];
        let mut found = false;
        while let Some(part) = pending.pop() {
            match &part.kind {
                ExprKind::Number(number) => found |= matters(*number),
                ExprKind::Name(word @ Word::Column(_)) => {
                    found |= origin
                        .place
                        .cells(word)
                        .iter()
                        .any(|cell| matches!(cell.kind, CellKind::Number(n) if matters(n)));
                }
                ExprKind::Negate(_) | ExprKind::List(_) | ExprKind::Binary { .. } => {
                    pending.extend(part.operands())
                }
                _ => return self.is_bare_field(part, &origin.place) && pending.is_empty(),
            }
        }
        found
    }

    /// `row.least`, where the rows are those of a table with plain numbers there.
    fn is_bare_field(&self, expr: &'a Expr, place: &Place<'a>) -> bool {
        let cells = || {
            let (field, arguments) = expr.call()?;
            let table = self.table(self.source_list(arguments.first()?, place).expr.plain_name()?)?;
            let column = table.columns.iter().position(|column| column.text == field)?;
            Some(table.rows.iter().filter_map(move |row| row.get(column)))
        };
        cells().is_some_and(|mut cells| {
            cells.any(|cell| matches!(cell.kind, CellKind::Number(n) if n.abs() > NEGLIGIBLE))
        })
    }

    /// The attribute or property that gives a calculation its unit, if nothing converts it on the way.
    fn in_model_units(&self, expr: &'a Expr, place: &Place<'a>, depth: u32) -> Option<Origin<'a>> {
        let origin = self.source_list(expr, place);
        let (place, depth) = (&*origin.place, depth.checked_sub(1)?);
        let inner = |operand: &'a Expr| self.in_model_units(operand, place, depth);
        let is_factor =
            |operand: &'a Expr| matches!(self.origin(operand, place).expr.kind, ExprKind::Number(_));
        match (&origin.expr.kind, self.library_call(origin.expr)) {
            _ if self.is_stated(origin.expr, place) => Some(origin.clone()),
            (_, Some(("sum" | "map", arguments))) if arguments.len() == 2 => {
                let ExprKind::Lambda { parameters, body } = &arguments[1].kind else { return None };
                self.in_model_units(
                    body,
                    &place.visiting(Some(&parameters.first()?.text), arguments[0], false)?,
                    depth,
                )
            }
            (_, Some((name, arguments))) if KEEP_UNIT.contains(&name) => inner(arguments.first()?),
            (
                ExprKind::Negate(one) | ExprKind::As { value: one, .. } | ExprKind::Index { list: one, .. },
                _,
            ) => inner(one),
            (ExprKind::Binary { operator, left, right }, _) => match operator {
                Operator::Default => inner(left),
                Operator::Add | Operator::Subtract if is_factor(right) => inner(left),
                Operator::Add | Operator::Subtract => inner(right).and(inner(left)),
                Operator::Multiply | Operator::Divide if is_factor(right) => inner(left),
                Operator::Multiply if is_factor(left) => inner(right),
                Operator::Multiply => inner(right).and(inner(left)),
                _ => None,
            },
            _ => None,
        }
    }

    fn is_in_si(&self, expr: &'a Expr, place: &Place<'a>, depth: u32) -> bool {
        let origin = self.source_list(expr, place);
        let inner = |operand: &'a Expr| depth > 0 && self.is_in_si(operand, &origin.place, depth - 1);
        let is_factor = |operand: &Expr| matches!(operand.kind, ExprKind::Number(_));
        match (&origin.expr.kind, self.library_call(origin.expr)) {
            (_, Some((name, _))) if GIVE_SI.contains(&name) => true,
            (_, Some((name, arguments))) => {
                KEEP_UNIT.contains(&name) && arguments.len() == 1 && inner(arguments[0])
            }
            (ExprKind::Negate(one) | ExprKind::Index { list: one, .. }, _) => inner(one),
            (
                ExprKind::Binary {
                    operator: Operator::Add | Operator::Subtract | Operator::Default,
                    left,
                    ..
                },
                _,
            ) => inner(left),
            // A large factor is a conversion by hand.
            (ExprKind::Binary { operator: Operator::Multiply, left, right }, _) => {
                let is_share = |operand: &Expr| {
                    is_factor(operand) && matches!(operand.kind, ExprKind::Number(0.01..10.0))
                };
                is_share(left) && inner(right) || is_share(right) && inner(left)
            }
            _ => false,
        }
    }

    /// A size in metres that is taken for one in millimetres, by a limit or by a conversion by hand.
    pub fn scale(&mut self, expr: &'a Expr, place: &Place<'a>) -> Option<()> {
        let ExprKind::Binary { operator, left, right } = &expr.kind else { return None };
        let ExprKind::Number(number) = self.origin(right, place).expr.kind else { return None };
        let written = place.show(self.origin(left, place).expr);
        let is_size = ["Width", "Height", "Depth", "Thickness"].iter().any(|size| written.contains(size));
        if !is_size || !self.is_in_si(left, place, DEPTH) {
            return None;
        }
        if (*operator, number) == (Operator::Divide, 1000.0)
            || (*operator, number) == (Operator::Multiply, 0.001)
        {
            let message =
                format!("`{}` is in metres already, so this converts it a second time.", place.show(left));
            let help = "Leave the factor out, and give the limit a unit, as in `2.4 m`.".to_owned();
            self.remark(Kind::Units, expr.span, place, message, help);
        } else if expr.comparison().is_some() && number >= 100.0 {
            let code = place.code(left)?;
            let doubts = format!("note_scale({code}, {number}, {})", place.quote(left));
            let clears = format!("note_judged({code} > {number} / 100)");
            self.probe(Kind::Units, expr.span, place, doubts, Some(clears));
        }
        Some(())
    }

    /// A conversion to SI of what is in SI already, or of an area as if it were a length.
    pub fn converted(&mut self, expr: &'a Expr, place: &Place<'a>) -> Option<()> {
        let (name @ ("metres" | "radians"), arguments) = self.library_call(expr)? else { return None };
        let [value] = arguments[..] else { return None };
        let (shown, origin) = (place.show(value), self.origin(value, place));
        if self.is_in_si(value, place, DEPTH) {
            if (self.has_units)() {
                return None;
            }
            let message = format!("`{shown}` is in SI units already, so `{name}` converts it a second time.");
            self.remark(
                Kind::Units,
                expr.span,
                place,
                message,
                format!("Leave `{name}` out, and give the limit a unit, as in `2.4 m`."),
            );
        } else if let ExprKind::Binary { operator: Operator::Multiply, left, right } = &origin.expr.kind {
            let [left, right] = [left, right].map(|side| self.origin(side, &origin.place).expr.attribute());
            let is_size = |(_, name): (&Expr, &Word)| {
                ["Width", "Height", "Depth", "Length", "Dim"]
                    .iter()
                    .any(|end| name.name().text.ends_with(end))
            };
            if left.is_some_and(is_size) && right.is_some_and(is_size) {
                let message = format!("`{shown}` is an area, and `{name}` converts it as a length.");
                self.remark(
                    Kind::Units,
                    expr.span,
                    place,
                    message,
                    format!("Leave `{name}` out, and give the limit a unit, as in `1.85 m2`."),
                );
            }
        } else if let Some(("property" | "common_property", _)) = self.library_call(origin.expr) {
            let doubts =
                format!("note_conversion({}, {}, \"{name}\")", place.code(value)?, place.quote(value));
            self.probe(Kind::Units, expr.span, place, doubts, None);
        }
        Some(())
    }
}
