//! Works out what a failed check expected and observed, from the shape of its condition.

use super::build::{self, Bindings};
use super::calls::Argument;
use super::checker::Checker;
use super::narrowing::assuming;
use super::scope::{Scope, Typed};
use super::types::Type;
use crate::plan::{Expr, Sink, Step};
use crate::syntax::ast::{self, ExprKind, Operator, Word};

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Expected,
    Observed,
}

impl<'a> Checker<'a, '_> {
    pub fn expected_and_observed(&mut self, check: &'a ast::Check, scope: &Scope<'a>) -> (Expr, Expr) {
        let mut side = |side, written: &'a Option<ast::Expr>| match written {
            Some(text @ ast::Expr { kind: ExprKind::Text(_), .. }) => self.expression(text, scope).expr,
            Some(value) => self.shown(value, scope),
            None => {
                let muted = std::mem::replace(&mut self.muted, true);
                let explanation = self.explain(side, &check.condition, scope);
                self.muted = muted;
                explanation
            }
        };
        (side(Side::Expected, &check.expected), side(Side::Observed, &check.observed))
    }

    fn shown(&mut self, value: &'a ast::Expr, scope: &Scope<'a>) -> Expr {
        let value = self.expression(value, scope);
        self.shown_with_unit(value)
    }

    /// One side of a comparison.
    fn shown_side(&mut self, value: &'a ast::Expr, other: &'a ast::Expr, scope: &Scope<'a>) -> Expr {
        let shown = self.shown_plainly(value, other, scope);
        if self.units.is_on { shown } else { self.told_apart(shown, [value, other], scope) }
    }

    pub fn shown_plainly(&mut self, value: &'a ast::Expr, other: &'a ast::Expr, scope: &Scope<'a>) -> Expr {
        if !self.units.is_on {
            return self.shown(value, scope);
        }
        let (value, other) = (self.expression(value, scope), self.expression(other, scope));
        self.shown_beside(value, other)
    }

    fn explain(&mut self, side: Side, condition: &'a ast::Expr, scope: &Scope<'a>) -> Expr {
        self.nested(1, condition.span, |checker| checker.explain_shape(side, condition, scope))
            .unwrap_or(build::ABSENT)
    }

    fn explain_shape(&mut self, side: Side, condition: &'a ast::Expr, scope: &Scope<'a>) -> Expr {
        match &condition.kind {
            ExprKind::Bool(_) => build::ABSENT,
            ExprKind::Binary { operator: Operator::Implies, left, right } => {
                self.explain_choice(side, left, [Some(right), None], scope)
            }
            ExprKind::Binary { operator: Operator::And, left, right } => {
                self.explain_choice(side, left, [Some(right), Some(left)], scope)
            }
            ExprKind::If { condition, then, otherwise } => {
                self.explain_choice(side, condition, [Some(then), Some(otherwise)], scope)
            }
            ExprKind::Let { name, value, body } => {
                let (value, mut bindings) = (self.expression(value, scope), Bindings::default());
                let value = Typed::new(self.share(value.expr, &mut bindings), value.of);
                bindings.around(self.explain(side, body, &scope.with_value(name, value)))
            }
            ExprKind::Call { function, arguments } if function.text == "all" => match &arguments[..] {
                [list, ast::Expr { kind: ExprKind::Lambda { parameters, body }, .. }]
                    if parameters.len() == 1 =>
                {
                    self.explain_first_failure(side, list, &parameters[0], body, scope)
                }
                _ => self.explain_simple(side, condition, scope),
            },
            _ => self.explain_simple(side, condition, scope),
        }
    }

    /// Explains the first of `branches` if the guard is true, otherwise the second.
    fn explain_choice(
        &mut self,
        side: Side,
        guard: &'a ast::Expr,
        branches: [Option<&'a ast::Expr>; 2],
        scope: &Scope<'a>,
    ) -> Expr {
        let guard = self.expect(guard, &Type::Bool, scope);
        let mut branch = |truth: bool, branch: Option<&'a ast::Expr>| match branch {
            Some(branch) if build::known_truth(&guard) != Some(!truth) => {
                self.explain(side, branch, &assuming(self.schema, scope, &guard, truth))
            }
            _ => build::ABSENT,
        };
        match (branch(true, branches[0]), branches[1]) {
            (then, None) => then,
            (then, otherwise) => {
                let otherwise = branch(false, otherwise);
                build::choose(guard, then, otherwise)
            }
        }
    }

    fn explain_first_failure(
        &mut self,
        side: Side,
        list: &'a ast::Expr,
        name: &'a ast::Name,
        test: &'a ast::Expr,
        scope: &Scope<'a>,
    ) -> Expr {
        let ((list, of), local) = (self.elements(Argument::Written(list), scope), self.local());
        let scope = &scope.with_value(name, Typed::new(Expr::Local(local), of));
        let fails = build::not(build::default(self.expect(test, &Type::Bool, scope), build::truth(false)));
        build::repeat(
            vec![Step::Each { local, list }, Step::Keep(fails)],
            Sink::First(self.explain(side, test, scope)),
        )
    }

    fn explain_simple(&mut self, side: Side, condition: &'a ast::Expr, scope: &Scope<'a>) -> Expr {
        let plain = self.explain_plainly(side, condition, scope);
        self.reworded(side, condition, plain, scope)
    }

    fn explain_plainly(&mut self, side: Side, condition: &'a ast::Expr, scope: &Scope<'a>) -> Expr {
        if side == Side::Observed {
            if let ExprKind::Binary { operator, left, right } = &condition.kind
                && relation(*operator).is_some()
            {
                return self.shown_side(left, right, scope);
            }
            return examined(condition).map_or(build::ABSENT, |value| self.shown(value, scope));
        }
        let (negated, positive) = match &condition.kind {
            ExprKind::Not(inner) => (true, &**inner),
            _ => (false, condition),
        };
        match &positive.kind {
            ExprKind::Binary { operator, left, right }
                if !negated && let Some(words) = relation(*operator) =>
            {
                Expr::Format(vec![build::text(words), self.shown_side(right, left, scope)])
            }
            ExprKind::Is { negated: is_not, of, .. } => {
                let names = match &of.kind {
                    ast::TypeKind::Named { words, .. } => {
                        words.iter().flat_map(|word| self.words(word, scope)).map(|name| name.text).collect()
                    }
                    _ => vec![self.quote(of.span)],
                };
                build::text(format!("{}{}", if negated != *is_not { "not " } else { "" }, names.join(" or ")))
            }
            ExprKind::Call { function, arguments } if function.text == "exists" && arguments.len() == 1 => {
                let place = match &arguments[0].kind {
                    ExprKind::Member { member, .. } if super::steps::is_attribute(member) => {
                        self.words(member, scope).pop()
                    }
                    _ => None,
                };
                let place = place.map_or_else(String::new, |name| format!(" for {}", name.text));
                build::text(format!("{} value{place}", if negated { "no" } else { "a" }))
            }
            ExprKind::Call { function, arguments }
                if function.text == "matches" && !negated && arguments.len() == 2 =>
            {
                Expr::Format(vec![
                    build::text("a text that matches "),
                    self.expression(&arguments[1], scope).expr,
                ])
            }
            _ => build::text(self.quote(condition.span)),
        }
    }
}

/// The value that a condition is about.
fn examined(condition: &ast::Expr) -> Option<&ast::Expr> {
    match &condition.kind {
        ExprKind::Not(inner) => examined(inner),
        ExprKind::Binary { operator: Operator::Or | Operator::And | Operator::Implies, left, .. } => {
            examined(left)
        }
        ExprKind::Binary { left, .. } => Some(left),
        ExprKind::Is { value, .. } | ExprKind::Match { value, .. } => Some(value),
        ExprKind::Call { arguments, .. } => arguments.first(),
        ExprKind::Member { base: Some(base), member: Word::Plain(name) }
            if name.text.starts_with(char::is_lowercase) =>
        {
            Some(base)
        }
        ExprKind::Member { .. } | ExprKind::Name(_) => Some(condition),
        _ => None,
    }
}

pub fn relation(operator: Operator) -> Option<&'static str> {
    Some(match operator {
        Operator::Equal => "",
        Operator::NotEqual => "not ",
        Operator::Less => "less than ",
        Operator::LessOrEqual => "at most ",
        Operator::Greater => "more than ",
        Operator::GreaterOrEqual => "at least ",
        Operator::In => "one of ",
        Operator::NotIn => "none of ",
        _ => return None,
    })
}
