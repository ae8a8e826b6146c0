//! Arithmetic on numbers, and what it makes of their units.

use std::rc::Rc;

use super::super::build::{self, Bindings};
use super::super::checker::Checker;
use super::super::codes;
use super::super::scope::Typed;
use super::super::types::Type;
use super::conversion::{as_stated, common};
use super::{Basis, Measure, is_zero};
use crate::plan::{Binary, Constant, Expr, Local, Unary};
use crate::source::Span;
use crate::units::{Dimension, Unit};

impl<'a> Checker<'a, '_> {
    /// An operand as a plain number or a measure. A percentage is a plain number here.
    pub fn numeric(&mut self, value: Typed, span: Span) -> Typed {
        let of = match &value.of {
            Type::Measure(_) => value.of.clone(),
            Type::Never if self.units.is_on => Type::Never,
            found => self.refined(&Type::Number, found),
        };
        let is_ratio =
            of.measure().is_some_and(|m| m.basis == Basis::Si && m.dimension == Some(Dimension::NONE));
        Typed::new(self.coerce(value, &of, span), if is_ratio { Type::Number } else { of })
    }

    /// `+`, `-`, `*`, `/` or `%` on the results of [`Self::numeric`].
    pub fn arithmetic(&mut self, operation: Binary, left: Typed, right: Typed, span: Span) -> Typed {
        if left.of == Type::Never || right.of == Type::Never {
            return Typed::ABSENT;
        }
        let has_factor = [&left, &right].iter().any(|side| side.of.basis() == Some(Basis::Factor));
        if !self.units.is_on || has_factor || left.of == Type::Number && right.of == Type::Number {
            let of = stated_result(operation, &left.of, &right.of);
            return Typed::new(build::binary(operation, as_stated(left), as_stated(right)), of);
        }
        match operation {
            Binary::Multiply | Binary::Divide => self.product(operation, left, right, span),
            _ => self.sum(operation, left, right, span),
        }
    }

    /// Whether `+` adds a table's cell such as `900 mm`, which it would otherwise join as a text.
    pub fn adds_amounts(&self, a: &Type, b: &Type) -> bool {
        let adds = |cell: &Type, other: &Type| {
            matches!(cell, Type::Spelled(_))
                && (other.is_number()
                    || self.units.is_on && matches!(other, Type::Spelled(_) | Type::Value(_)))
        };
        adds(a, b) || adds(b, a)
    }

    pub fn negated(&mut self, value: Typed, span: Span) -> Typed {
        let value = self.numeric(value, span);
        if self.units.is_on && value.of.measure().is_some_and(|measure| !is_linear(measure)) {
            return self.product(
                Binary::Multiply,
                value,
                Typed::new(build::number(-1.0), Type::Number),
                span,
            );
        }
        match value.expr {
            Expr::Constant(Constant::Number(number)) => Typed::new(build::number(-number), value.of),
            operand => Typed::new(build::unary(Unary::Negate, operand), value.of),
        }
    }

    /// The next value of a sum that starts from zero.
    pub fn added_to(&mut self, total: Local, term: Typed) -> Typed {
        match term.of.measure() {
            Some(measure) if self.units.is_on && !is_linear(measure) => {
                let of = Measure::new(Basis::Both, measure.dimension);
                self.combined(Binary::Add, Typed::new(Expr::Local(total), Type::Number), term, of)
            }
            Some(_) => Typed::new(build::binary(Binary::Add, Expr::Local(total), term.expr), term.of),
            None => Typed::new(build::binary(Binary::Add, Expr::Local(total), term.expr), Type::Number),
        }
    }

    /// The type of a fold's total, if that is a measure. `next` is the type after one step.
    pub fn measure_of_fold(&self, start: &Typed, next: &Type) -> Option<Type> {
        let of = if is_zero(start) { next.clone() } else { common(&start.of, next) };
        (self.units.is_on && of.has_measures()).then_some(of)
    }

    fn sum(&mut self, operation: Binary, left: Typed, right: Typed, span: Span) -> Typed {
        let (a, b) = match (left.of.measure().cloned(), right.of.measure().cloned()) {
            (Some(a), Some(b)) => (a, b),
            (a, b) => {
                let bare = if a.is_some() { &right } else { &left };
                let Some(measure) = a.or(b) else { return Typed::ABSENT };
                let of = match measure.basis {
                    Basis::Both if is_zero(bare) => return self.combined(operation, left, right, measure),
                    _ if is_zero(bare) => measure.into_type(),
                    _ if measure.needs_unit() => return self.unit_missing(&bare.clone(), &measure, span),
                    Basis::Si => measure.into_type(),
                    _ => Type::Number,
                };
                return Typed::new(build::binary(operation, as_stated(left), as_stated(right)), of);
            }
        };
        let dimension = match self.shared_dimension(&a, &b, span) {
            Ok(dimension) => dimension,
            Err(error) => return error,
        };
        if operation == Binary::Add && b.has_offset() && !a.is_difference {
            return self.offset_in_difference(span);
        }
        let is_step = b.unit.is_some() && !b.has_offset() || b.is_difference;
        let is_difference =
            if operation == Binary::Subtract && !is_step { true } else { a.is_difference && is_step };
        if a.basis == Basis::Si || b.basis == Basis::Si {
            let unit = a.unit.or(b.unit).map(|unit| match is_difference && unit.zero != 0.0 {
                true => Rc::new(Unit::si(unit.dimension)),
                false => unit,
            });
            let expr = build::binary(operation, self.in_si(left, dimension), self.in_si(right, dimension));
            return Typed::new(
                expr,
                Measure { basis: Basis::Si, dimension, unit, is_difference }.into_type(),
            );
        }
        if a.basis == b.basis && is_linear(&a) {
            return Typed::new(build::binary(operation, left.expr, right.expr), left.of);
        }
        self.combined(
            operation,
            left,
            right,
            Measure { is_difference, ..Measure::new(Basis::Both, dimension) },
        )
    }

    pub(super) fn offset_in_difference(&mut self, span: Span) -> Typed {
        let message = "degrees Celsius and Fahrenheit name a temperature, not a difference of two".to_owned();
        let help = "write the difference in kelvins: `5 K` is five degrees Celsius, or nine Fahrenheit";
        self.misfit(codes::UNIT_MISMATCH, span, message, help.to_owned())
    }

    fn product(&mut self, operation: Binary, left: Typed, right: Typed, span: Span) -> Typed {
        let (a, b) = (left.of.measure().cloned(), right.of.measure().cloned());
        let scaled = match (&a, &b) {
            (Some(measure), None) => Some(measure),
            (None, Some(measure)) if operation == Binary::Multiply => Some(measure),
            _ => None,
        };
        if let Some(measure) = scaled {
            if measure.has_offset() && a.is_none() {
                // `x * 1 degC` says that x is in degrees Celsius.
                if let (Some(unit), Expr::Constant(Constant::Number(one))) = (&measure.unit, &right.expr)
                    && *one == unit.to_si(1.0)
                {
                    let size = build::binary(Binary::Multiply, left.expr, build::number(unit.size));
                    return Typed::new(build::binary(Binary::Add, size, build::number(unit.zero)), right.of);
                }
            }
            return match is_linear(measure) {
                true => {
                    Typed::new(build::binary(operation, left.expr, right.expr), measure.clone().into_type())
                }
                false => {
                    self.combined(operation, left, right, Measure { basis: Basis::Both, ..measure.clone() })
                }
            };
        }
        if let Some(unit) = b.as_ref().and_then(|b| b.unit.clone()).filter(|unit| unit.zero != 0.0) {
            // `x / 1 degC` asks for x in degrees Celsius.
            if operation != Binary::Divide || right.expr != build::number(unit.to_si(1.0)) {
                return self.offset_in_difference(span);
            }
            let above = build::binary(
                Binary::Subtract,
                self.in_si(left, Some(unit.dimension)),
                build::number(unit.zero),
            );
            return Typed::new(build::binary(Binary::Divide, above, build::number(unit.size)), Type::Number);
        }
        let [first, second] =
            [&a, &b].map(|side| side.as_ref().map_or(Some(Dimension::NONE), |m| m.dimension));
        let dimension = first.zip(second).and_then(|(first, second)| match operation {
            Binary::Multiply => first.times(second),
            _ => first.over(second),
        });
        let sides = || a.iter().chain(&b);
        let has_si = sides().any(|measure| measure.basis == Basis::Si);
        if dimension == Some(Dimension::NONE) || has_si && !sides().any(Measure::is_dynamic) {
            let expr = build::binary(operation, self.in_si(left, first), self.in_si(right, second));
            return Typed::new(expr, in_si_units(dimension, sides().any(|measure| measure.unit.is_some())));
        }
        let result = self.combined(operation, left, right, Measure::new(Basis::Both, dimension));
        if has_si { self.stated_in_si(result) } else { result }
    }

    /// A measured value whose number is its amount in SI units.
    pub(super) fn stated_in_si(&mut self, value: Typed) -> Typed {
        let mut bindings = Bindings::default();
        let measured = self.share(value.expr, &mut bindings);
        let amount = self.library("measure_amount", vec![measured.clone(), build::ABSENT]);
        let amount = self.share(amount, &mut bindings);
        let dimension = self.library("measure_dimension", vec![measured]);
        Typed::new(
            bindings.around(self.library("measure_make", vec![amount.clone(), amount, dimension])),
            value.of,
        )
    }

    pub(super) fn raised(&mut self, base: Typed, exponent: f64) -> Option<Typed> {
        let measure = base.of.measure().filter(|measure| measure.basis != Basis::Factor)?.clone();
        let dimension = match measure.dimension {
            Some(dimension) => Some(dimension.power(exponent)?),
            None => None,
        };
        if measure.basis == Basis::Si {
            let expr = self.library("pow", vec![base.expr, build::number(exponent)]);
            return Some(Typed::new(expr, in_si_units(dimension, measure.unit.is_some())));
        }
        let arguments = vec![build::text("^"), self.measured(base), build::number(exponent)];
        let of = Measure::new(Basis::Both, dimension).into_type();
        Some(Typed::new(self.library("measure_combine", arguments), of))
    }

    fn combined(&mut self, operation: Binary, left: Typed, right: Typed, result: Measure) -> Typed {
        let operator = match operation {
            Binary::Add => "+",
            Binary::Subtract => "-",
            Binary::Multiply => "*",
            Binary::Divide => "/",
            _ => "%",
        };
        let arguments = vec![build::text(operator), self.measured(left), self.measured(right)];
        Typed::new(self.library("measure_combine", arguments), result.into_type())
    }
}

/// Whether sums and multiples of the number itself are still on its basis.
fn is_linear(measure: &Measure) -> bool {
    match measure.basis {
        Basis::Si | Basis::Factor => true,
        Basis::Model(_) => measure.dimension != Some(Dimension::TEMPERATURE),
        Basis::Both => false,
    }
}

fn in_si_units(dimension: Option<Dimension>, is_written: bool) -> Type {
    match dimension {
        Some(Dimension::NONE) => Type::Number,
        Some(dimension) if is_written => Measure::written(Unit::si(dimension)).into_type(),
        _ => Measure::new(Basis::Si, dimension).into_type(),
    }
}

/// What is known of a result when nothing was converted.
fn stated_result(operation: Binary, left: &Type, right: &Type) -> Type {
    let is_factor = |of: &Type| of.basis() == Some(Basis::Factor);
    match (operation, left.measure(), right.measure()) {
        (Binary::Multiply, ..) if is_factor(left) != is_factor(right) => {
            let other = if is_factor(left) { right } else { left };
            Measure::new(Basis::Si, other.measure().and_then(|measure| measure.dimension)).into_type()
        }
        (Binary::Multiply, Some(a), Some(b)) if a.basis == b.basis => {
            Measure::new(a.basis, a.dimension.zip(b.dimension).and_then(|(a, b)| a.times(b))).into_type()
        }
        _ if is_factor(left) || is_factor(right) => Type::Number,
        (Binary::Divide, _, Some(_)) => Type::Number,
        (_, Some(a), Some(b)) if a.basis != b.basis => Type::Number,
        (_, Some(measure), _) | (_, _, Some(measure)) if measure.basis != Basis::Both => {
            measure.clone().into_type()
        }
        _ => Type::Number,
    }
}
