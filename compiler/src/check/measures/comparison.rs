//! Comparisons of measures, which allow for the rounding that converting units brings.

use super::super::build::{self, Bindings};
use super::super::checker::Checker;
use super::super::scope::Typed;
use super::super::types::Type;
use super::conversion::as_stated;
use super::{Basis, Measure, is_zero};
use crate::plan::{Binary, Constant, Expr, Sink, Step, Unary};
use crate::source::Span;
use crate::syntax::ast::Operator;
use crate::units::{Dimension, RELATIVE_SLACK};

fn is_numeric(of: &Type) -> bool {
    of.is_number() || matches!(of, Type::Value(_) | Type::Spelled(_))
}

impl<'a> Checker<'a, '_> {
    /// Whether units play a part in comparing values of these types.
    pub fn units_matter(&self, operator: Operator, a: &Type, b: &Type) -> bool {
        let is_spelled = |of: &Type| matches!(of, Type::Spelled(_));
        if is_spelled(a) && is_spelled(b) && matches!(operator, Operator::Equal | Operator::NotEqual) {
            return false;
        }
        is_numeric(a)
            && is_numeric(b)
            && (is_spelled(a) != is_spelled(b)
                || self.units.is_on
                    && (*a != Type::Number && *b != Type::Number || a.has_measures() || b.has_measures()))
    }

    /// A comparison of which [`Self::units_matter`] holds.
    pub fn compare_measures(&mut self, operator: Operator, left: Typed, right: Typed, span: Span) -> Expr {
        let may_be_text = |side: &Typed| matches!(side.of, Type::Value(_) | Type::Spelled(_));
        if !may_be_text(&left) || !may_be_text(&right) {
            return self.compare_numbers(operator, left, right, span);
        }
        // What turns out to be no number is compared as it would be without units.
        let mut bindings = Bindings::default();
        let [left, right] =
            [left, right].map(|side| Typed::new(self.share(side.expr, &mut bindings), side.of));
        let [a, b] = [&left, &right].map(|side| build::unary(Unary::Unwrap, side.expr.clone()));
        let as_texts = match operator {
            Operator::Equal => build::binary(Binary::Equal, a, b),
            Operator::NotEqual => build::not(build::binary(Binary::Equal, a, b)),
            _ if !left.of.is_text() && !right.of.is_text() => build::ABSENT,
            Operator::Less => build::binary(Binary::TextLess, a, b),
            Operator::Greater => build::binary(Binary::TextLess, b, a),
            Operator::LessOrEqual => build::not(build::binary(Binary::TextLess, b, a)),
            _ => build::not(build::binary(Binary::TextLess, a, b)),
        };
        bindings.around(build::default(self.compare_numbers(operator, left, right, span), as_texts))
    }

    /// `value in list`, where [`Self::units_matter`] holds of the value and the elements.
    pub fn among_measures(&mut self, value: Typed, list: Expr, of: Type, span: Span) -> Expr {
        let (local, mut bindings) = (self.local(), Bindings::default());
        let value = Typed::new(self.share(value.expr, &mut bindings), value.of);
        let (is_present, element) =
            (build::is_present(value.expr.clone()), Typed::new(Expr::Local(local), of));
        let steps = vec![Step::Each { local, list }, Step::Keep(build::is_present(Expr::Local(local)))];
        let any =
            build::repeat(steps, Sink::Any(self.compare_measures(Operator::Equal, value, element, span)));
        bindings.around(build::choose(is_present, any, build::ABSENT))
    }

    fn compare_numbers(&mut self, operator: Operator, left: Typed, right: Typed, span: Span) -> Expr {
        let [left, right] = [left, right].map(|side| self.unspelled(side));
        if !self.units.is_on {
            // A unit has just been met, so this is checked again.
            return build::ABSENT;
        }
        [&left, &right].into_iter().filter(|side| has_unit(side)).for_each(|side| self.meet_units(&side.of));
        let measure = |side: &Typed| match &side.of {
            Type::Value(_) => Some(Measure::new(Basis::Both, None)),
            of => of.measure().filter(|measure| measure.basis != Basis::Factor).cloned(),
        };
        let (a, b) = match (measure(&left), measure(&right)) {
            (Some(a), Some(b)) => (a, b),
            (a, b) => {
                let bare = if a.is_some() { &right } else { &left };
                return match a.or(b).filter(|measure| measure.basis == Basis::Si) {
                    Some(measure) if measure.needs_unit() && !is_zero(bare) => {
                        self.unit_missing(&bare.clone(), &measure, span).expr
                    }
                    Some(measure) if measure.unit.is_some() || !is_zero(bare) => {
                        self.within_slack(operator, left.expr, right.expr, measure.dimension)
                    }
                    _ => exactly(operator, as_stated(left), as_stated(right)),
                };
            }
        };
        let dimension = match self.shared_dimension(&a, &b, span) {
            Ok(dimension) => dimension,
            Err(error) => return error.expr,
        };
        if a.is_difference && b.has_offset() || b.is_difference && a.has_offset() {
            return self.offset_in_difference(span).expr;
        }
        if a.unit.is_some() || b.unit.is_some() || !a.is_dynamic() && !b.is_dynamic() {
            let (left, right) = (self.in_si(left, dimension), self.in_si(right, dimension));
            return self.within_slack(operator, left, right, dimension);
        }
        let arguments = vec![self.measured(left), self.measured(right)];
        exactly(operator, self.library("measure_order", arguments), build::number(0.0))
    }

    /// Moves the limit, which is the constant side or else the right one, so that the other side stays a plain
    /// operand for the passes.
    fn within_slack(
        &mut self,
        operator: Operator,
        left: Expr,
        right: Expr,
        dimension: Option<Dimension>,
    ) -> Expr {
        if matches!(left, Expr::Constant(_)) && !matches!(right, Expr::Constant(_)) {
            return self.within_slack(mirrored(operator), right, left, dimension);
        }
        let absolute = dimension.map_or(0.0, Dimension::absolute_slack);
        match operator {
            Operator::Less | Operator::GreaterOrEqual => {
                exactly(operator, left, self.moved(right, -1.0, absolute))
            }
            Operator::Greater | Operator::LessOrEqual => {
                exactly(operator, left, self.moved(right, 1.0, absolute))
            }
            _ => {
                let mut bindings = Bindings::default();
                let [left, right] = [left, right].map(|side| self.share(side, &mut bindings));
                let [above, below] = [Operator::GreaterOrEqual, Operator::LessOrEqual]
                    .map(|bound| self.within_slack(bound, left.clone(), right.clone(), dimension));
                let equal = bindings.around(build::and(above, below));
                if operator == Operator::Equal { equal } else { build::not(equal) }
            }
        }
    }

    fn moved(&mut self, limit: Expr, direction: f64, absolute: f64) -> Expr {
        let [if_negative, otherwise] = [-1.0, 1.0].map(|sign| 1.0 + sign * direction * RELATIVE_SLACK);
        if let Expr::Constant(Constant::Number(limit)) = limit {
            return build::number(
                limit * if limit < 0.0 { if_negative } else { otherwise } + direction * absolute,
            );
        }
        let mut bindings = Bindings::default();
        let limit = self.share(limit, &mut bindings);
        let is_negative = build::binary(Binary::Less, limit.clone(), build::number(0.0));
        let factor = build::choose(is_negative, build::number(if_negative), build::number(otherwise));
        let scaled = build::binary(Binary::Multiply, limit, factor);
        bindings.around(build::binary(Binary::Add, scaled, build::number(direction * absolute)))
    }
}

fn has_unit(value: &Typed) -> bool {
    value.of.measure().is_some_and(|measure| measure.unit.is_some())
}

/// The operator that gives the same with its operands swapped.
pub fn mirrored(operator: Operator) -> Operator {
    match operator {
        Operator::Less => Operator::Greater,
        Operator::Greater => Operator::Less,
        Operator::LessOrEqual => Operator::GreaterOrEqual,
        Operator::GreaterOrEqual => Operator::LessOrEqual,
        other => other,
    }
}

fn exactly(operator: Operator, left: Expr, right: Expr) -> Expr {
    match operator {
        Operator::Less => build::binary(Binary::Less, left, right),
        Operator::LessOrEqual => build::binary(Binary::LessOrEqual, left, right),
        Operator::Greater => build::binary(Binary::Less, right, left),
        Operator::GreaterOrEqual => build::binary(Binary::LessOrEqual, right, left),
        Operator::NotEqual => build::not(build::binary(Binary::NumberEqual, left, right)),
        _ => build::binary(Binary::NumberEqual, left, right),
    }
}
