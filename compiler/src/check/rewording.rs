//! Better words for the checks that the plain reading of a condition explains badly: a limit on the left, a
//! test of every instance of an entity, and numbers that look alike.

use super::build;
use super::checker::Checker;
use super::explaining::{Side, relation};
use super::measures::mirrored;
use super::scope::{Scope, Typed};
use super::types::Type;
use crate::plan::{Binary, Expr, Sink, Step, Unary};
use crate::syntax::ast::{self, ExprKind, Operator, Word};
use crate::wording::{END, MIDDLE, START};

impl<'a> Checker<'a, '_> {
    /// `plain` is the plain reading, which stored baselines and snapshots know.
    pub fn reworded(&mut self, side: Side, condition: &'a ast::Expr, plain: Expr, scope: &Scope<'a>) -> Expr {
        let counted = self.expressions;
        let better = match &condition.kind {
            ExprKind::Binary { operator, left, right } if relation(*operator).is_some() => self
                .turned_round(side, *operator, left, right, scope)
                .or_else(|| self.among_instances(side, *operator, right)),
            _ => {
                self.no_clash(side, condition, scope).or_else(|| self.of_whole_entity(side, condition, scope))
            }
        };
        // Looking again must not take a rule past the limit on its size.
        self.expressions = counted;
        match better {
            None => plain,
            Some(better) if self.units.is_on => better,
            Some(better) => {
                let plain = if plain == build::ABSENT { build::text("") } else { plain };
                Expr::Format(vec![build::text(START), better, build::text(MIDDLE), plain, build::text(END)])
            }
        }
    }

    /// The shown number with all its digits, if it would otherwise look like the other, which it is not.
    pub fn told_apart(&mut self, shown: Expr, sides: [&'a ast::Expr; 2], scope: &Scope<'a>) -> Expr {
        let counted = self.expressions;
        let [value, other] = sides.map(|side| self.expression(side, scope));
        self.expressions = counted;
        let may_be_real = |side: &Typed| {
            (side.of.is_number() || matches!(side.of, Type::Value(_)))
                && !matches!(side.expr, Expr::Unary(Unary::Length, _))
        };
        if !may_be_real(&value)
            || !may_be_real(&other)
            || self.modules.in_prelude("finding_digits").next().is_none()
        {
            return shown;
        }
        self.library("finding_digits", vec![shown, value.expr, other.expr])
    }

    /// What is written out is the limit, on whichever side it stands.
    fn turned_round(
        &mut self,
        side: Side,
        operator: Operator,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
        scope: &Scope<'a>,
    ) -> Option<Expr> {
        let [is_fixed, is_other_fixed] =
            [left, right].map(|operand| matches!(self.expression(operand, scope).expr, Expr::Constant(_)));
        if !is_fixed || is_other_fixed {
            return None;
        }
        let words = match operator {
            Operator::In => "a list with ",
            Operator::NotIn => "a list without ",
            other => relation(mirrored(other))?,
        };
        Some(match side {
            Side::Observed => self.shown_plainly(right, left, scope),
            Side::Expected => Expr::Format(vec![build::text(words), self.shown_plainly(left, right, scope)]),
        })
    }

    fn among_instances(&mut self, side: Side, operator: Operator, list: &'a ast::Expr) -> Option<Expr> {
        let is_membership = matches!(operator, Operator::In | Operator::NotIn);
        (side == Side::Expected && is_membership && starts_from_entity(list)).then(|| {
            build::text(format!("{}{}", relation(operator).unwrap_or_default(), self.quote(list.span)))
        })
    }

    /// Words `not clashes(a, b, tolerance)`. The finding names the two and gives the depth by itself.
    fn no_clash(&mut self, side: Side, condition: &'a ast::Expr, scope: &Scope<'a>) -> Option<Expr> {
        let ExprKind::Not(inner) = &condition.kind else { return None };
        let ExprKind::Call { function, arguments } = &inner.kind else { return None };
        let ("clashes", [_, _, tolerance]) = (function.text.as_str(), &arguments[..]) else { return None };
        let meant = self.modules.find(scope.file, "clashes").into_iter().next()?;
        if !matches!(&meant.kind, ast::ItemKind::Function(function) if function.body.is_none()) {
            return None;
        }
        if side == Side::Observed {
            return Some(build::text("a clash"));
        }
        let tolerance = self.expression(tolerance, scope);
        let unit = build::text(if matches!(tolerance.of, Type::Number) { " m" } else { "" });
        Some(Expr::Format(vec![
            build::text("no overlap of more than "),
            self.shown_with_unit(tolerance),
            unit,
        ]))
    }

    /// Shows those instances that break the condition, or else only how many there are.
    fn of_whole_entity(&mut self, side: Side, condition: &'a ast::Expr, scope: &Scope<'a>) -> Option<Expr> {
        let (is_negated, positive) = match &condition.kind {
            ExprKind::Not(inner) => (true, &**inner),
            _ => (false, condition),
        };
        let (function, list, test) = match &positive.kind {
            ExprKind::Call { function, arguments } => (function, arguments.first()?, arguments.get(1)),
            ExprKind::Member { base: Some(list), member: Word::Plain(function) } => (function, &**list, None),
            _ => return None,
        };
        if side == Side::Expected || !starts_from_entity(list) || function.text == "exists" {
            return None;
        }
        let Typed { expr: list, of: Type::List(element) } = self.expression(list, scope) else { return None };
        let breaks_when = match (function.text.as_str(), is_negated, test) {
            ("none", false, Some(test)) | ("any", true, Some(test)) => Some((test, true)),
            ("all", false, Some(test)) => Some((test, false)),
            ("unique", false, None) if self.modules.in_prelude("duplicates").next().is_some() => {
                let repeats = build::unary(Unary::Show, self.library("duplicates", vec![list]));
                return Some(Expr::Format(vec![build::text("repeats of "), repeats]));
            }
            ("all_same", false, None) if self.modules.in_prelude("distinct").next().is_some() => {
                return Some(build::unary(Unary::Show, self.library("distinct", vec![list])));
            }
            ("any", false, Some(_)) => {
                return Some(Expr::Format(vec![
                    build::text("none among "),
                    build::unary(Unary::Length, list),
                ]));
            }
            _ => None,
        };
        let Some((test, truth)) = breaks_when else {
            return matches!(*element, Type::Entity(_))
                .then(|| Expr::Format(vec![build::text("a list of "), build::unary(Unary::Length, list)]));
        };
        let local = self.local();
        let element = [Typed::new(Expr::Local(local), (*element).clone())];
        let test = super::calls::Argument::Written(test);
        let result = self.apply_argument(&test, &element, Some(&Type::Bool), scope).expr;
        // An unknown result breaks the condition too.
        let breaks =
            build::binary(Binary::Same, build::default(result, build::truth(truth)), build::truth(truth));
        let steps = vec![Step::Each { local, list }, Step::Keep(breaks)];
        Some(build::unary(Unary::Show, build::repeat(steps, Sink::Collect(Expr::Local(local)))))
    }
}

/// Whether the expression is an entity's name, or a path or chain of calls from one.
fn starts_from_entity(expr: &ast::Expr) -> bool {
    match &expr.kind {
        ExprKind::Entities(_) => true,
        ExprKind::Name(Word::Plain(name)) => name.text.starts_with("Ifc") || name.text == "entity",
        ExprKind::Member { base: Some(base), member } => {
            member.name().text != "first" && member.name().text != "single" && starts_from_entity(base)
        }
        ExprKind::Call { function, arguments } => {
            ["filter", "only", "map", "flat_map"].contains(&function.text.as_str())
                && arguments.first().is_some_and(starts_from_entity)
        }
        _ => false,
    }
}
