//! What the shape of an expression tells about its values, whatever the model holds.

use super::{Binary, Constant, Expr, Sink, Unary};

impl Expr {
    /// Whether every value is true, false or absent.
    pub(crate) fn is_logical(&self) -> bool {
        match self {
            Expr::Constant(constant) => matches!(constant, Constant::Absent | Constant::Bool(_)),
            Expr::Is { .. } | Expr::Unary(Unary::Not, _) | Expr::And(..) | Expr::Or(..) => true,
            Expr::Binary(op, ..) => matches!(
                op,
                Binary::NumberEqual
                    | Binary::Less
                    | Binary::LessOrEqual
                    | Binary::Same
                    | Binary::Equal
                    | Binary::TextLess
                    | Binary::In
            ),
            Expr::Default(a, b) | Expr::If { then: a, otherwise: b, .. } => a.is_logical() && b.is_logical(),
            Expr::Let { body, .. } => body.is_logical(),
            Expr::Loop { sink, .. } => matches!(**sink, Sink::Any(_) | Sink::All(_)),
            _ => false,
        }
    }

    /// Whether no value can be, or hold, a list that was built while the rule ran.
    pub(crate) fn outlives_scratch(&self) -> bool {
        match self {
            Expr::Constant(_)
            | Expr::Shared(_)
            | Expr::Attribute { .. }
            | Expr::Referrers { .. }
            | Expr::Format(_)
            | Expr::Unary(Unary::Negate | Unary::Length | Unary::Show, _) => true,
            Expr::Binary(Binary::Concat | Binary::Range, ..) => false,
            Expr::Binary(Binary::Index, list, _) | Expr::Unary(Unary::Unwrap, list) => {
                list.outlives_scratch()
            }
            Expr::Binary(..) => true,
            Expr::Default(a, b) | Expr::If { then: a, otherwise: b, .. } => {
                a.outlives_scratch() && b.outlives_scratch()
            }
            Expr::Let { body, .. } => body.outlives_scratch(),
            _ => self.is_logical(),
        }
    }
}
