//! Short constructors for plan expressions. They fold what guards need: the checker skips code that a
//! constant condition rules out, since it may name what the schema lacks.

use crate::plan::{Binary, Constant, Expr, Local, Sink, Step, Test, Unary};
use crate::schema::EntitySet;

pub const ABSENT: Expr = Expr::Constant(Constant::Absent);

pub fn truth(truth: bool) -> Expr {
    Expr::Constant(Constant::Bool(truth))
}

pub fn number(number: f64) -> Expr {
    Expr::Constant(Constant::Number(number))
}

pub fn text(text: impl Into<String>) -> Expr {
    Expr::Constant(Constant::Text(text.into()))
}

pub fn known_truth(expr: &Expr) -> Option<bool> {
    match expr {
        Expr::Constant(Constant::Bool(truth)) => Some(*truth),
        _ => None,
    }
}

/// Whether a name can stand for a copy of the expression. A large constant cannot, or `let b = [a, a]` would
/// double the compiler's work at each step.
pub fn is_repeatable(expr: &Expr) -> bool {
    fn weight(constant: &Constant) -> usize {
        match constant {
            Constant::Text(text) => 1 + text.len() / 16,
            Constant::List(items) => 1 + items.iter().map(weight).sum::<usize>(),
            _ => 1,
        }
    }
    match expr {
        Expr::Constant(constant) => weight(constant) <= 1000,
        other => matches!(other, Expr::Local(_) | Expr::Shared(_)),
    }
}

pub fn unary(operator: Unary, operand: Expr) -> Expr {
    Expr::Unary(operator, Box::new(operand))
}

pub fn binary(operator: Binary, left: Expr, right: Expr) -> Expr {
    match (operator, &left, &right) {
        (Binary::Same, Expr::Constant(Constant::Text(a)), Expr::Constant(Constant::Text(b))) => truth(a == b),
        _ => Expr::Binary(operator, Box::new(left), Box::new(right)),
    }
}

pub fn not(operand: Expr) -> Expr {
    known_truth(&operand).map_or_else(|| unary(Unary::Not, operand), |known| truth(!known))
}

pub fn and(left: Expr, right: Expr) -> Expr {
    match (known_truth(&left), known_truth(&right)) {
        (Some(true), _) | (_, Some(false)) => right,
        (Some(false), _) | (_, Some(true)) => left,
        _ => Expr::And(Box::new(left), Box::new(right)),
    }
}

pub fn or(left: Expr, right: Expr) -> Expr {
    match (known_truth(&left), known_truth(&right)) {
        (Some(false), _) | (_, Some(true)) => right,
        (Some(true), _) | (_, Some(false)) => left,
        _ => Expr::Or(Box::new(left), Box::new(right)),
    }
}

pub fn default(left: Expr, right: Expr) -> Expr {
    Expr::Default(Box::new(left), Box::new(right))
}

pub fn is(value: Expr, test: Test) -> Expr {
    match (&value, &test) {
        (_, Test::Entity(entities)) if entities.is_empty() => truth(false),
        (_, Test::Wrapped(types)) if types.is_empty() => truth(false),
        (Expr::Constant(constant), Test::Absent) => truth(*constant == Constant::Absent),
        _ => Expr::Is { value: Box::new(value), test },
    }
}

pub fn is_entity(value: Expr, entities: EntitySet) -> Expr {
    is(value, Test::Entity(entities))
}

pub fn is_absent(value: Expr) -> Expr {
    is(value, Test::Absent)
}

pub fn is_present(value: Expr) -> Expr {
    not(is_absent(value))
}

pub fn has_one_element(list: Expr) -> Expr {
    binary(Binary::NumberEqual, unary(Unary::Length, list), number(1.0))
}

pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    match known_truth(&condition) {
        Some(true) => then,
        Some(false) => otherwise,
        None => {
            Expr::If { condition: Box::new(condition), then: Box::new(then), otherwise: Box::new(otherwise) }
        }
    }
}

pub fn bind(local: Local, value: Expr, body: Expr) -> Expr {
    Expr::Let { local, value: Box::new(value), body: Box::new(body) }
}

/// Values that were given locals so that they can be used twice, to be bound around their uses.
#[derive(Default)]
pub struct Bindings(pub Vec<(Local, Expr)>);

impl Bindings {
    pub fn around(self, body: Expr) -> Expr {
        self.0.into_iter().rfold(body, |body, (local, value)| bind(local, value, body))
    }
}

pub fn repeat(steps: Vec<Step>, sink: Sink) -> Expr {
    Expr::Loop { steps, sink: Box::new(sink) }
}

pub fn collect(steps: Vec<Step>, element: Local) -> Expr {
    repeat(steps, Sink::Collect(Expr::Local(element)))
}

/// A list of these elements, as a constant if they all are.
pub fn list(elements: Vec<Expr>) -> Expr {
    let constants = elements.iter().map(|element| match element {
        Expr::Constant(constant) => Some(constant.clone()),
        _ => None,
    });
    match constants.collect() {
        Some(constants) => Expr::Constant(Constant::List(constants)),
        None => Expr::List(elements),
    }
}

impl Expr {
    pub(crate) fn take(&mut self) -> Expr {
        std::mem::replace(self, ABSENT)
    }
}
