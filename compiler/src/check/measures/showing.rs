//! Shows measures in findings, in the units that the rule is written in.

use std::rc::Rc;

use super::super::build::{self, Bindings};
use super::super::checker::Checker;
use super::super::scope::Typed;
use super::super::types::Type;
use super::conversion::as_stated;
use super::{Basis, Measure};
use crate::plan::{Binary, Expr, Sink, Step, Test, Unary};
use crate::syntax::ast::{self, ExprKind, Operator, TextPart};
use crate::units::{Dimension, Unit};

fn written_unit(of: &Type) -> Option<Rc<Unit>> {
    match of {
        Type::Measure(measure) | Type::Spelled(measure) => measure.unit.clone(),
        Type::List(element) => written_unit(element),
        _ => None,
    }
}

impl<'a> Checker<'a, '_> {
    /// A value as a finding shows it.
    pub fn shown_with_unit(&mut self, value: Typed) -> Expr {
        self.in_rules_unit(value, |expr| build::unary(Unary::Show, expr))
    }

    /// One side of a comparison, in the unit of whichever side has one.
    pub fn shown_beside(&mut self, value: Typed, other: Typed) -> Expr {
        if !self.units.is_on {
            return build::unary(Unary::Show, value.expr);
        }
        let has_numbers = |of: &Type| of.may_hold_measures() && !matches!(of, Type::Record(_));
        let own = value.of.measure().filter(|_| matches!(value.expr, Expr::Constant(_)));
        let unit = own.and_then(|own| own.unit.clone()).or_else(|| written_unit(&other.of));
        match unit.or_else(|| written_unit(&value.of)).filter(|_| has_numbers(&value.of)) {
            Some(unit) => {
                let other = self.unspelled(other);
                let limit = match other.of.is_number() || matches!(other.of, Type::Value(_)) {
                    true => self.amount_in(other, &unit),
                    false => build::ABSENT,
                };
                self.shown_in(value, &unit, limit)
            }
            None if other.of == Type::Number && value.of.basis() != Some(Basis::Si) => {
                build::unary(Unary::Show, self.without_units(value).expr)
            }
            None => self.shown_with_unit(value),
        }
    }

    /// A value inserted in a text. If the text goes on with a unit, the value is given in that one.
    pub fn inserted(&mut self, value: Typed, written: &ast::Expr, next: Option<&TextPart>) -> Expr {
        if !self.units.is_on {
            return value.expr;
        }
        let following = if let Some(TextPart::Literal(text)) = next { text.as_str() } else { "" };
        let is_scaled = matches!(&written.kind, ExprKind::Binary { operator: Operator::Multiply | Operator::Divide, right, .. }
    if matches!(right.kind, ExprKind::Number(_)));
        let word = following.trim_start().split(|c: char| c.is_whitespace() || ",;:.)".contains(c)).next();
        let word = word.unwrap_or_default();
        let unit = Unit::parse_freely(word).filter(|_| word != "in" && !word.starts_with(['"', '\'']));
        let Some(measure) = value
            .of
            .measure()
            .cloned()
            .or_else(|| matches!(value.of, Type::Value(_)).then(|| Measure::new(Basis::Both, None)))
        else {
            return self.in_rules_unit(value, |expr| expr);
        };
        // The author has converted it by hand.
        if measure.unit.is_none() && (is_scaled || ["square", "cubic"].contains(&word)) {
            return as_stated(value);
        }
        match unit.filter(|unit| measure.dimension.is_none_or(|own| own == unit.dimension)) {
            Some(unit) => {
                let mut bindings = Bindings::default();
                let value = Typed::new(self.share(value.expr, &mut bindings), value.of);
                let amount = self.amount_in(value.clone(), &unit);
                let amount = self.library("measure_rounded", vec![amount, build::ABSENT]);
                bindings.around(build::default(amount, as_stated(value)))
            }
            None => self.in_rules_unit(value, |expr| expr),
        }
    }

    /// The text of a value with measures, or else what `otherwise` makes of it.
    fn in_rules_unit(&mut self, value: Typed, otherwise: fn(Expr) -> Expr) -> Expr {
        let element = if let Type::List(element) = &value.of { &**element } else { &value.of };
        let is_dynamic =
            matches!(value.of, Type::Value(_)) || value.of.measure().is_some_and(Measure::is_dynamic);
        if !self.units.is_on {
            return otherwise(value.expr);
        }
        if let Some(measure @ Measure { dimension: Some(dimension), .. }) = element.measure() {
            let fits = |unit: &&Rc<Unit>| {
                unit.dimension == *dimension && !(measure.is_difference && unit.zero != 0.0)
            };
            let of_rule = self.units.written.iter().find(fits).cloned();
            let own = measure.unit.clone().filter(|unit| of_rule.is_none() || **unit != Unit::si(*dimension));
            let si = || (measure.basis == Basis::Si).then(|| Rc::new(Unit::si(*dimension)));
            if let Some(unit) = own.or(of_rule).or_else(si) {
                return self.shown_in(value, &unit, build::ABSENT);
            }
        }
        if !is_dynamic {
            return otherwise(self.without_units(value).expr);
        }
        let mut bindings = Bindings::default();
        let value = Typed::new(self.share(value.expr, &mut bindings), value.of);
        let mut text = otherwise(self.without_units(value.clone()).expr);
        for unit in self.units.written.clone().iter().filter(|unit| unit.dimension != Dimension::NONE) {
            text = self.text_in(value.clone(), unit, build::ABSENT, text);
        }
        bindings.around(text)
    }

    /// `limit` is an amount in the same unit, from which the text has to differ unless they are equal.
    fn shown_in(&mut self, value: Typed, unit: &Unit, limit: Expr) -> Expr {
        if let Type::List(element) = &value.of {
            let local = self.local();
            let shown =
                self.shown_in(Typed::new(Expr::Local(local), (**element).clone()), unit, build::ABSENT);
            let list = self.library("slice", vec![value.expr, build::number(1.0), build::number(MOST_SHOWN)]);
            let texts = build::repeat(vec![Step::Each { local, list }], Sink::Collect(shown));
            let joined = self.library("join", vec![texts, build::text(", ")]);
            return Expr::Format(vec![build::text("["), joined, build::text("]")]);
        }
        let mut bindings = Bindings::default();
        let value = Typed::new(self.share(value.expr, &mut bindings), value.of);
        let stated = build::unary(Unary::Show, self.without_units(value.clone()).expr);
        let remark = build::text(format!(", which is not {}", unit.dimension.describe()));
        let remarked = Expr::Format(vec![stated.clone(), remark]);
        let unfit = build::choose(build::is(as_stated(value.clone()), Test::Number), remarked, stated);
        bindings.around(self.text_in(value, unit, limit, unfit))
    }

    fn text_in(&mut self, value: Typed, unit: &Unit, limit: Expr, otherwise: Expr) -> Expr {
        let mut bindings = Bindings::default();
        let amount = self.amount_in(value, unit);
        let amount = self.library("measure_rounded", vec![amount, limit]);
        let amount = self.share(amount, &mut bindings);
        let symbol = match unit.symbol.as_str() {
            "percent" | "%" => "%".to_owned(),
            "°" | "" => unit.symbol.clone(),
            symbol => format!(" {symbol}"),
        };
        let text = Expr::Format(vec![amount.clone(), build::text(symbol)]);
        bindings.around(build::choose(build::is_present(amount), text, otherwise))
    }

    fn amount_in(&mut self, value: Typed, unit: &Unit) -> Expr {
        let si = self.in_si(value, Some(unit.dimension));
        let above_zero = build::binary(Binary::Subtract, si, build::number(unit.zero));
        build::binary(Binary::Divide, above_zero, build::number(unit.size))
    }
}

/// The elements shown of a list of measures.
const MOST_SHOWN: f64 = 48.0;
