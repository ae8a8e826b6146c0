//! Short ways to build and take apart expressions.

use crate::plan::{Binary, Constant, Expr, Local, Sink, Step, Test, Unary};

pub const ABSENT: Expr = Expr::Constant(Constant::Absent);

pub fn truth(truth: bool) -> Expr {
    Expr::Constant(Constant::Bool(truth))
}

pub fn number(number: f64) -> Expr {
    Expr::Constant(Constant::Number(number))
}

pub fn not(operand: Expr) -> Expr {
    Expr::Unary(Unary::Not, Box::new(operand))
}

pub fn is_absent(value: Expr) -> Expr {
    Expr::Is { value: Box::new(value), test: Test::Absent }
}

pub fn binary(op: Binary, a: Expr, b: Expr) -> Expr {
    Expr::Binary(op, Box::new(a), Box::new(b))
}

pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr::If { condition: Box::new(condition), then: Box::new(then), otherwise: Box::new(otherwise) }
}

pub fn bind(local: Local, value: Expr, body: Expr) -> Expr {
    Expr::Let { local, value: Box::new(value), body: Box::new(body) }
}

pub fn looped(steps: Vec<Step>, sink: Sink) -> Expr {
    Expr::Loop { steps, sink: Box::new(sink) }
}

impl Expr {
    pub(super) fn take(&mut self) -> Expr {
        std::mem::replace(self, ABSENT)
    }

    /// Whether it is plain that a loop over the value has no turns.
    pub(super) fn has_no_elements(&self) -> bool {
        match self {
            Expr::Constant(Constant::List(elements)) => elements.is_empty(),
            Expr::Constant(_) => true,
            Expr::List(elements) => elements.is_empty(),
            _ => false,
        }
    }

    /// Whether it is plain that the value is true or false, and never absent.
    pub(super) fn is_decided(&self) -> bool {
        match self {
            Expr::Constant(Constant::Bool(_)) | Expr::Is { .. } => true,
            Expr::Unary(Unary::Not, operand) => operand.is_decided(),
            Expr::And(a, b) | Expr::Or(a, b) => a.is_decided() && b.is_decided(),
            _ => false,
        }
    }

    /// The zero-based offset that this constant stands for as a position in a list.
    pub(super) fn offset(&self) -> Option<usize> {
        match self {
            Expr::Constant(Constant::Number(at)) if *at >= 1.0 && at.fract() == 0.0 => Some(*at as usize - 1),
            _ => None,
        }
    }
}
