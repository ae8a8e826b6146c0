//! Lowers a condition to jumps, so that its three-valued result never needs a register.

use super::builder::{Builder, Label};
use crate::bytecode::{Comparison, Op};
use crate::plan::{Constant, Expr, Sink, Unary};

impl Builder<'_, '_> {
    /// Jumps if `(the expression gives the truth value) == when`.
    pub fn jump(&mut self, expr: &Expr, truth: bool, when: bool, target: Label) {
        self.scope(|this| match expr {
            // A jump would skip more operands than a value does, and the passes decide which of the two is wanted.
            _ if this.tables.reads.in_expr(expr) => {
                let value = this.value(expr);
                this.emit(Op::JumpTruth { value, truth, when, target });
            }
            Expr::Constant(constant) => {
                if (*constant == Constant::Bool(truth)) == when {
                    this.emit(Op::Jump { target });
                }
            }
            Expr::Is { value, test } => {
                let (value, test) = (this.value(value), this.tables.test(test));
                this.emit(Op::JumpIs { value, test, when: truth == when, target });
            }
            Expr::Unary(Unary::Not, operand) => this.jump(operand, !truth, when, target),
            Expr::Binary(op, a, b) if let Some(op) = Comparison::of(*op) => {
                let (a, b) = (this.value(a), this.value(b));
                this.emit(Op::JumpCompare { op, a, b, truth, when, target });
            }
            Expr::And(a, b) | Expr::Or(a, b) => {
                let one_suffices = matches!(expr, Expr::Or(..)) == truth;
                let end = this.label();
                this.jump(a, truth, one_suffices, if one_suffices == when { target } else { end });
                this.jump(b, truth, when, target);
                this.place(end);
            }
            Expr::Default(a, b)
                if let Expr::Constant(Constant::Bool(fallback)) = **b
                    && a.is_logical() =>
            {
                // Only the opposite of the fallback can come from `a` alone.
                this.jump(a, !fallback, when == (truth != fallback), target);
            }
            Expr::If { condition, then, otherwise } => this.either(
                condition,
                |this| this.jump(then, truth, when, target),
                |this| this.jump(otherwise, truth, when, target),
            ),
            Expr::Let { local, value, body } => {
                this.bind(*local, value);
                this.jump(body, truth, when, target);
            }
            Expr::Loop { steps, sink } if let Sink::Any(operand) | Sink::All(operand) = &**sink => {
                let one_suffices = matches!(**sink, Sink::Any(_)) == truth;
                let end = this.label();
                let (decided, exhausted) = if one_suffices == when { (target, end) } else { (end, target) };
                this.each_time(steps, true, &mut |this| this.jump(operand, truth, one_suffices, decided));
                this.emit(Op::Jump { target: exhausted });
                this.place(end);
            }
            _ => {
                let value = this.value(expr);
                this.emit(Op::JumpTruth { value, truth, when, target });
            }
        });
    }

    pub fn either(
        &mut self,
        condition: &Expr,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let (second, end) = (self.label(), self.label());
        self.jump(condition, true, false, second);
        then(self);
        self.emit(Op::Jump { target: end });
        self.place(second);
        otherwise(self);
        self.place(end);
    }
}
