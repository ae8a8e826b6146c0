//! Brings measures from one basis to another, alone or inside lists and records.

use std::rc::Rc;

use super::super::build::{self, Bindings};
use super::super::checker::Checker;
use super::super::codes;
use super::super::scope::Typed;
use super::super::types::Type;
use super::{Basis, Measure, is_zero};
use crate::plan::{Binary, Constant, Expr, Sink, Step, Unary};
use crate::source::Span;
use crate::units::{Dimension, spelled_amount};

/// A dimension as native functions take it.
pub(super) fn code(dimension: Option<Dimension>) -> Expr {
    dimension.map_or(build::ABSENT, |dimension| build::number(dimension.code()))
}

/// The number as the model states it.
pub(super) fn as_stated(value: Typed) -> Expr {
    match value.of.basis() == Some(Basis::Both) || matches!(value.of, Type::Value(_)) {
        true => build::unary(Unary::Unwrap, value.expr),
        false => value.expr,
    }
}

impl<'a> Checker<'a, '_> {
    /// The amount in SI units. It is absent if the run finds that the value has another dimension.
    pub(super) fn in_si(&mut self, value: Typed, dimension: Option<Dimension>) -> Expr {
        match value.of.basis() {
            Some(Basis::Model(name)) if name == "IfcThermodynamicTemperatureMeasure" => {
                let unit = self.project_unit(name);
                self.library("in_si", vec![value.expr, unit])
            }
            Some(Basis::Model(name)) => {
                let unit = self.project_unit(name);
                let size = build::default(self.library("unit_size", vec![unit]), build::number(1.0));
                build::binary(Binary::Multiply, value.expr, self.shared_once(format!("size of {name}"), size))
            }
            Some(Basis::Both) => self.library("measure_amount", vec![value.expr, code(dimension)]),
            None if matches!(value.of, Type::Value(_)) => {
                let measured = self.measured(value);
                self.library("measure_amount", vec![measured, code(dimension)])
            }
            _ => value.expr,
        }
    }

    /// The number as a measured value. A plain number serves as one.
    pub(super) fn measured(&mut self, value: Typed) -> Expr {
        match value.of.measure().map(|measure| (measure.basis, measure.dimension)) {
            Some((Basis::Model(_) | Basis::Si, dimension)) => {
                let mut bindings = Bindings::default();
                let number = self.share(value.expr, &mut bindings);
                let si = self.in_si(Typed::new(number.clone(), value.of), dimension);
                bindings.around(self.library("measure_make", vec![number, si, code(dimension)]))
            }
            None if matches!(value.of, Type::Value(_)) => self.library("measure_of", vec![value.expr]),
            _ => value.expr,
        }
    }

    /// A table's cell such as `900 mm` is a text until it is used as a number.
    pub fn unspelled(&mut self, value: Typed) -> Typed {
        let Type::Spelled(measure) = value.of else { return value };
        let of = spelled_type(&measure);
        self.units.are_met = true;
        self.meet_units(&of);
        let expr = match &value.expr {
            Expr::Constant(Constant::Text(text)) => spelled_amount(text).map_or(build::ABSENT, build::number),
            _ => self.library("measure_spelled", vec![value.expr]),
        };
        Typed::new(expr, of)
    }

    /// `wanted`, but with the measures of `found` where it only asks for numbers.
    pub fn refined(&mut self, wanted: &Type, found: &Type) -> Type {
        match (wanted, found) {
            (Type::Number, Type::Spelled(measure)) => {
                self.units.are_met = true;
                spelled_type(measure)
            }
            (Type::Number | Type::Value(_), Type::Measure(_)) if self.units.is_on => found.clone(),
            (Type::Number, Type::Value(_)) if self.units.is_on => Measure::new(Basis::Both, None).into_type(),
            (Type::List(wanted), Type::List(found)) => Type::list(self.refined(wanted, found)),
            (Type::Record(fields), Type::Record(found)) if fields.len() == found.len() => {
                let pairs = fields.iter().zip(found.iter());
                Type::Record(
                    pairs.map(|((name, of), found)| (name.clone(), self.refined(of, &found.1))).collect(),
                )
            }
            _ => wanted.clone(),
        }
    }

    /// Whether a value has to be rewritten to stand where `wanted` is asked for, or cannot stand there.
    pub fn needs_converting(&self, found: &Type, wanted: &Type) -> bool {
        match (found, wanted) {
            (Type::Spelled(_), wanted) => wanted.is_number(),
            (Type::List(found), Type::List(wanted)) => self.needs_converting(found, wanted),
            (Type::Record(found), Type::Record(wanted)) => found
                .iter()
                .zip(wanted.iter())
                .any(|(found, wanted)| self.needs_converting(&found.1, &wanted.1)),
            _ if !self.units.is_on => false,
            (Type::Measure(found), Type::Measure(wanted)) => found.join(wanted).is_none(),
            (Type::Measure(found), Type::Number) => found.basis == Basis::Both || found.needs_unit(),
            (Type::Measure(found), Type::Value(_)) => matches!(found.basis, Basis::Model(_) | Basis::Si),
            (Type::Value(_), Type::Measure(_)) => true,
            _ => false,
        }
    }

    /// The value with its measures on the bases of `wanted`, whose shape it has.
    pub fn converted(&mut self, value: Typed, wanted: &Type, span: Span) -> Expr {
        if !self.needs_converting(&value.of, wanted) {
            return value.expr;
        }
        let value = self.unspelled(value);
        match (&value.of.clone(), wanted) {
            (Type::List(found), Type::List(wanted)) => self.where_present(value.expr, |checker, list| {
                let local = checker.local();
                let element = checker.coerce(Typed::new(Expr::Local(local), (**found).clone()), wanted, span);
                build::repeat(vec![Step::Each { local, list }], Sink::Collect(element))
            }),
            (Type::Record(found), Type::Record(wanted)) => {
                self.where_present(value.expr, |checker, record| {
                    let fields =
                        (1..).zip(found.iter().zip(wanted.iter())).map(|(position, (found, wanted))| {
                            let field = build::binary(
                                Binary::Index,
                                record.clone(),
                                build::number(f64::from(position)),
                            );
                            let field = Typed::new(field, found.1.clone());
                            match checker.needs_converting(&field.of, &wanted.1) {
                                true => checker.converted(field, &wanted.1, span),
                                false => checker.unwrapped(field, &wanted.1),
                            }
                        });
                    Expr::List(fields.collect())
                })
            }
            (found, Type::Measure(wanted)) => {
                if let Some(found) = found.measure()
                    && let Err(error) = self.shared_dimension(wanted, found, span)
                {
                    return error.expr;
                }
                match wanted.basis {
                    Basis::Both => self.measured(value),
                    _ => self.in_si(value, wanted.dimension),
                }
            }
            (Type::Measure(found), Type::Number) if found.needs_unit() && self.units.is_on => {
                self.unit_in_the_way(found, span)
            }
            (_, Type::Value(_)) => self.measured(value),
            _ => as_stated(value),
        }
    }

    fn where_present(&mut self, value: Expr, rewrite: impl FnOnce(&mut Self, Expr) -> Expr) -> Expr {
        let mut bindings = Bindings::default();
        let value = self.share(value, &mut bindings);
        let rewritten = rewrite(self, value.clone());
        bindings.around(build::choose(build::is_present(value), rewritten, build::ABSENT))
    }

    fn unit_in_the_way(&mut self, found: &Measure, span: Span) -> Expr {
        let symbol = found.unit.as_ref().map_or("m", |unit| &unit.symbol);
        let what = found.dimension.map_or_else(|| "a measure".to_owned(), Dimension::describe);
        let declared = found.dimension.and_then(Dimension::name).unwrap_or("measure");
        let help = format!("`x / 1 {symbol}` is its number of {symbol}; in a signature write `{declared}`");
        self.misfit(
            codes::UNIT_MISSING,
            span,
            format!("this is {what}, where a plain number is needed"),
            help,
        )
        .expr
    }

    /// Brings alternatives, or the elements of a list, to one type.
    pub fn unified(&mut self, values: Vec<Typed>, span: Span) -> (Vec<Expr>, Type) {
        let has_numbers = values.iter().any(|value| value.of.is_number());
        // Digits from a spreadsheet beside a number are meant as one.
        let is_digits = |value: &Typed| matches!(&value.of, Type::Spelled(cell) if cell.unit.is_none());
        self.units.are_met |= has_numbers && values.iter().any(is_digits);
        let as_number = |value| if has_numbers && self.units.is_on { self.unspelled(value) } else { value };
        let values: Vec<Typed> = values.into_iter().map(as_number).collect();
        if !self.units.is_on || !values.iter().any(|value| value.of.has_measures()) {
            let of = values.iter().fold(Type::Never, |of, value| of.join(&value.of));
            return (values.into_iter().map(|value| value.expr).collect(), of);
        }
        let telling = values.iter().filter(|value| !is_zero(value));
        let mut of = telling.fold(Type::Never, |of, value| common(&of, &value.of));
        if !of.is_number() && values.iter().any(is_zero) {
            of = of.join(&Type::Number);
        }
        if of == Type::Number
            && let Some(measure) = values.iter().filter_map(|v| v.of.measure()).find(|m| m.needs_unit())
            && let Some(bare) = values.iter().find(|value| value.of == Type::Number && !is_zero(value))
        {
            let error = self.unit_missing(bare, measure, span);
            return (vec![error.expr; values.len()], error.of);
        }
        (values.into_iter().map(|value| self.converted(value, &of, span)).collect(), of)
    }

    /// [`Self::unified`] for two.
    pub fn unified_pair(&mut self, a: Typed, b: Typed, span: Span) -> (Expr, Expr, Type) {
        let (mut both, of) = self.unified(vec![a, b], span);
        let (b, a) = (both.pop().unwrap_or(build::ABSENT), both.pop().unwrap_or(build::ABSENT));
        (a, b, of)
    }

    /// The value with plain numbers for its measures: in SI units, unless the model states them.
    pub fn without_units(&mut self, value: Typed) -> Typed {
        let (of, span) = (value.of.without_measures(), Span::default());
        Typed::new(self.converted(Typed::new(value.expr, unwritten(&value.of)), &of, span), of)
    }
}

/// Digits without a unit are a plain number.
fn spelled_type(measure: &Rc<Measure>) -> Type {
    if measure.unit.is_some() { Type::Measure(measure.clone()) } else { Type::Number }
}

fn unwritten(of: &Type) -> Type {
    match of {
        Type::Measure(measure) => Measure::new(measure.basis, measure.dimension).into_type(),
        Type::List(element) => Type::list(unwritten(element)),
        Type::Record(fields) => {
            Type::Record(fields.iter().map(|(name, of)| (name.clone(), unwritten(of))).collect())
        }
        other => other.clone(),
    }
}

/// The type that both can be converted to with the least loss.
pub(super) fn common(a: &Type, b: &Type) -> Type {
    match (a, b) {
        (Type::List(a), Type::List(b)) => Type::list(common(a, b)),
        (Type::Record(left), Type::Record(right)) if a.accepts(b) => Type::Record(
            left.iter().zip(right.iter()).map(|(a, b)| (a.0.clone(), common(&a.1, &b.1))).collect(),
        ),
        (Type::Spelled(cell), other) | (other, Type::Spelled(cell)) if other.is_number() => {
            common(&spelled_type(cell), other)
        }
        (Type::Measure(a), Type::Measure(b)) => {
            let measure = a.join(b).unwrap_or_else(|| {
                let dimension = a.dimension.filter(|_| a.dimension == b.dimension);
                let is_si = dimension.is_some() && (a.basis == Basis::Si || b.basis == Basis::Si);
                let unit = a.unit.clone().or_else(|| b.unit.clone()).filter(|_| is_si);
                Measure { unit, ..Measure::new(if is_si { Basis::Si } else { Basis::Both }, dimension) }
            });
            measure.into_type()
        }
        (Type::Measure(measure), Type::Number) | (Type::Number, Type::Measure(measure)) => {
            match measure.basis {
                Basis::Si if !measure.needs_unit() => Type::Measure(measure.clone()),
                Basis::Both => Measure::new(Basis::Both, None).into_type(),
                _ => Type::Number,
            }
        }
        _ => a.join(b),
    }
}
