//! Takes the wrappers off SELECT values, and lets a wrapped UNKNOWN count as absent.
//!
//! Only a value of the type `value`, or of a placeholder such as `T`, may be wrapped. Every other type promises
//! a bare value at each level of its lists and records, and the engines' cheap comparisons rely on that.

use super::build::{self, Bindings};
use super::checker::Checker;
use super::scope::Typed;
use super::types::Type;
use crate::plan::{Binary, Expr, Sink, Step, Test, Unary};

impl Type {
    pub fn may_be_wrapped(&self) -> bool {
        matches!(self, Type::Value(_) | Type::Variable(_))
    }
}

impl Typed {
    /// What the value stands for, which is absent for a wrapped UNKNOWN.
    pub fn content(self) -> Expr {
        match self.expr {
            expr @ Expr::Constant(_) => expr,
            expr if self.of.may_be_wrapped() => build::unary(Unary::Unwrap, expr),
            expr => expr,
        }
    }

    pub fn presence(self) -> Expr {
        build::is_present(self.content())
    }
}

impl Checker<'_, '_> {
    /// `left ?? right`. A left side that is present keeps its wrapper.
    pub fn or_else(&mut self, left: Typed, right: Expr) -> Expr {
        if !left.of.may_be_wrapped() {
            return build::default(left.expr, right);
        }
        let mut bindings = Bindings::default();
        let left = Typed::new(self.share(left.expr, &mut bindings), left.of);
        bindings.around(build::choose(left.clone().presence(), left.expr, right))
    }

    /// Takes the wrappers off, as far as `wanted` is more precise than the value's type.
    pub fn unwrapped(&mut self, value: Typed, wanted: &Type) -> Expr {
        if !needs_unwrapping(&value.of, wanted) {
            return value.expr;
        }
        let Typed { expr, of } = value;
        let typed = |expr: Expr| Typed::new(expr, of.clone());
        match (expr, wanted) {
            (constant @ Expr::Constant(_), _) => constant,
            // Going to where a record is written out spares building it twice.
            (Expr::Let { local, value, body }, _) => {
                build::bind(local, *value, self.unwrapped(typed(*body), wanted))
            }
            (Expr::If { condition, then, otherwise }, Type::Record(_)) => {
                let then = self.unwrapped(typed(*then), wanted);
                build::choose(*condition, then, self.unwrapped(typed(*otherwise), wanted))
            }
            (Expr::Loop { steps, mut sink }, Type::List(wanted)) if matches!(*sink, Sink::Collect(_)) => {
                let element = Typed::new(sink.parts_mut().1.take(), part(&of, 0).clone());
                build::repeat(steps, Sink::Collect(self.unwrapped(element, wanted)))
            }
            (Expr::List(parts), Type::List(_)) => self.unwrapped_parts(parts, &of, wanted),
            (Expr::List(parts), Type::Record(fields)) if parts.len() == fields.len() => {
                self.unwrapped_parts(parts, &of, wanted)
            }
            (expr, _) if parts_need_unwrapping(&of, wanted) => self.rebuilt(typed(expr), wanted),
            (expr, _) => typed(expr).content(),
        }
    }

    /// A copy of a list or record with bare parts. An absent one stays absent.
    fn rebuilt(&mut self, value: Typed, wanted: &Type) -> Expr {
        let (of, mut bindings) = (value.of.clone(), Bindings::default());
        let whole = self.share(value.content(), &mut bindings);
        let copy = if let Type::Record(fields) = wanted {
            let field = |at: usize| build::binary(Binary::Index, whole.clone(), build::number(at as f64));
            self.unwrapped_parts((1..=fields.len()).map(field).collect(), &of, wanted)
        } else {
            let local = self.local();
            let element =
                self.unwrapped(Typed::new(Expr::Local(local), part(&of, 0).clone()), part(wanted, 0));
            build::repeat(vec![Step::Each { local, list: whole.clone() }], Sink::Collect(element))
        };
        bindings.around(build::choose(build::is(whole, Test::List), copy, build::ABSENT))
    }

    fn unwrapped_parts(&mut self, parts: Vec<Expr>, of: &Type, wanted: &Type) -> Expr {
        let bare = |(at, expr)| self.unwrapped(Typed::new(expr, part(of, at).clone()), part(wanted, at));
        Expr::List(parts.into_iter().enumerate().map(bare).collect())
    }
}

/// The type of an element or field. The parts of a `value` are values again.
fn part(of: &Type, at: usize) -> &Type {
    match of {
        Type::List(element) => element,
        Type::Record(fields) => fields.get(at).map_or(&Type::Never, |field| &field.1),
        _ if of.may_be_wrapped() => of,
        _ => &Type::Never,
    }
}

fn needs_unwrapping(found: &Type, wanted: &Type) -> bool {
    let is_open = wanted.may_be_wrapped() || *wanted == Type::Never;
    !is_open && (found.may_be_wrapped() || parts_need_unwrapping(found, wanted))
}

fn parts_need_unwrapping(found: &Type, wanted: &Type) -> bool {
    let parts = match wanted {
        Type::List(_) => 1,
        Type::Record(fields) => fields.len(),
        _ => 0,
    };
    (0..parts).any(|at| needs_unwrapping(part(found, at), part(wanted, at)))
}
