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
                    | Binary::Member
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

    /// Whether it is plain that a loop over the value has no turns.
    pub(crate) fn has_no_elements(&self) -> bool {
        match self {
            Expr::Constant(Constant::List(elements)) => elements.is_empty(),
            Expr::Constant(_) => true,
            Expr::List(elements) => elements.is_empty(),
            _ => false,
        }
    }

    /// Whether it is plain that the value is true or false, and never absent.
    pub(crate) fn is_decided(&self) -> bool {
        match self {
            Expr::Constant(Constant::Bool(_)) | Expr::Is { .. } => true,
            Expr::Unary(Unary::Not, operand) => operand.is_decided(),
            Expr::And(a, b) | Expr::Or(a, b) => a.is_decided() && b.is_decided(),
            _ => false,
        }
    }

    /// The zero-based offset that this constant stands for as a position in a list.
    pub(crate) fn offset(&self) -> Option<usize> {
        match self {
            Expr::Constant(Constant::Number(at)) if *at >= 1.0 && at.fract() == 0.0 => Some(*at as usize - 1),
            _ => None,
        }
    }
}
