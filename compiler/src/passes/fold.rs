//! Constant folding: computes what does not depend on the model, and drops the branches that it rules out.

use crate::bytecode::Arithmetic;
use crate::plan::build::{ABSENT, bind, number, truth};
use crate::plan::{Binary, BodyReads, Constant, Expr, Plan, Sink, Step, Test, Unary};

pub fn run(plan: &mut Plan) {
    let reads = BodyReads::of(plan);
    let mut fold = |expr: &mut Expr| fold(expr, &reads);
    for shared in &mut plan.shared {
        shared.value.ascend(&mut fold);
    }
    let known: Vec<Option<Expr>> =
        plan.shared.iter().map(|shared| is_small(&shared.value).then(|| shared.value.clone())).collect();
    plan.roots_mut(&mut |root| {
        root.ascend(&mut |expr| match expr {
            Expr::Shared(shared) if let Some(constant) = &known[*shared as usize] => *expr = constant.clone(),
            _ => fold(expr),
        });
    });
    for steps in plan.pipelines_mut() {
        fold_steps(steps);
    }
}

/// Whether this is a constant that costs little to copy to each use.
pub fn is_small(expr: &Expr) -> bool {
    match expr {
        Expr::Constant(Constant::List(elements)) => elements.len() <= 16 && !elements.iter().any(is_list),
        Expr::Constant(_) => crate::plan::build::is_repeatable(expr),
        _ => false,
    }
}

fn is_list(constant: &Constant) -> bool {
    matches!(constant, Constant::List(_))
}

fn constant(expr: &Expr) -> Option<&Constant> {
    if let Expr::Constant(constant) = expr { Some(constant) } else { None }
}

/// For an expression that another pass has made.
pub fn folded(mut expr: Expr, reads: &BodyReads) -> Expr {
    expr.ascend(&mut |part| fold(part, reads));
    expr
}

fn fold(expr: &mut Expr, reads: &BodyReads) {
    let simpler = match reads.count(expr) {
        0 => simplify(expr),
        count => simplify(&mut expr.clone()).filter(|simpler| reads.count(simpler) == count),
    };
    if let Some(simpler) = simpler {
        *expr = simpler;
    }
}

fn simplify(expr: &mut Expr) -> Option<Expr> {
    match expr {
        Expr::Attribute { of, attributes } => {
            (attributes.is_empty() || constant(of).is_some()).then_some(ABSENT)
        }
        Expr::Referrers { of, .. } => constant(of).map(|_| ABSENT),
        Expr::Is { value, test } => passes(value, test).map(truth),
        Expr::Unary(op, operand) => unary(*op, operand),
        Expr::Binary(op, a, b) => binary(*op, a, b),
        Expr::And(a, b) => connective(false, a, b),
        Expr::Or(a, b) => connective(true, a, b),
        Expr::Default(a, b) => match passes(a, &Test::Absent) {
            Some(true) => Some(b.take()),
            Some(false) => Some(a.take()),
            None => (**b == ABSENT).then(|| a.take()),
        },
        Expr::If { condition, then, otherwise } => match constant(condition) {
            Some(Constant::Bool(true)) => Some(then.take()),
            Some(_) => Some(otherwise.take()),
            None if **then == ABSENT && **otherwise == ABSENT => Some(ABSENT),
            None if **then == truth(true) && **otherwise == truth(false) && condition.is_decided() => {
                Some(condition.take())
            }
            None => None,
        },
        Expr::Let { local, value, body } if **body == Expr::Local(*local) => Some(value.take()),
        Expr::Let { body, .. } => constant(body).is_some().then(|| body.take()),
        Expr::List(elements) => {
            // Two levels make a table; leaving deeper ones alone keeps constants as shallow as their source.
            let flat =
                |element: &Constant| !matches!(element, Constant::List(inner) if inner.iter().any(is_list));
            let elements = elements.iter().map(|element| constant(element).filter(|it| flat(it)).cloned());
            elements.collect::<Option<_>>().map(|elements| Expr::Constant(Constant::List(elements)))
        }
        Expr::Format(parts) => {
            let texts = parts.iter().map(|part| match part {
                Expr::Constant(Constant::Text(text)) => Some(text.as_str()),
                _ => None,
            });
            texts.collect::<Option<_>>().map(|text| Expr::Constant(Constant::Text(text)))
        }
        Expr::Loop { steps, sink } => fold_loop(steps, sink),
        _ => None,
    }
}

/// The result of a type test, where the shape of the value decides it.
fn passes(value: &Expr, test: &Test) -> Option<bool> {
    let kind = match value {
        _ if matches!(test, Test::Entity(set) if set.is_empty()) => return Some(false),
        Expr::Constant(Constant::Absent) => Test::Absent,
        Expr::Constant(Constant::Number(_)) | Expr::Unary(Unary::Length, _) => Test::Number,
        Expr::Constant(Constant::Text(_)) => Test::Text,
        Expr::Constant(Constant::List(_)) | Expr::List(_) | Expr::Closure { .. } => Test::List,
        Expr::Binary(Binary::Concat, ..) => Test::List,
        Expr::Loop { sink, .. } if matches!(**sink, Sink::Collect(_)) => Test::List,
        _ if value.is_decided() => Test::Bool,
        _ => return None,
    };
    Some(kind == *test)
}

fn unary(op: Unary, operand: &mut Expr) -> Option<Expr> {
    match (op, &mut *operand) {
        (Unary::Not, Expr::Constant(Constant::Bool(value))) => Some(truth(!*value)),
        (Unary::Not, Expr::Unary(Unary::Not, inner)) if inner.is_logical() => Some(inner.take()),
        (Unary::Negate, Expr::Constant(Constant::Number(value))) => Some(number(-*value)),
        (Unary::Not | Unary::Negate | Unary::References, Expr::Constant(_)) => Some(ABSENT),
        (Unary::Length, Expr::Constant(Constant::List(elements))) => Some(number(elements.len() as f64)),
        (Unary::Length, Expr::List(elements)) => Some(number(elements.len() as f64)),
        (Unary::Length, Expr::Constant(_)) => Some(number(0.0)),
        (Unary::Unwrap, bare) if passes(bare, &Test::Absent).is_some() || bare.is_logical() => {
            Some(bare.take())
        }
        _ => None,
    }
}

fn binary(op: Binary, a: &mut Expr, b: &mut Expr) -> Option<Expr> {
    match (op, &mut *a) {
        (Binary::Concat, _) => {
            let (other, empty) = if a.has_no_elements() { (b, a) } else { (a, b) };
            return (empty.has_no_elements() && passes(other, &Test::List) == Some(true))
                .then(|| other.take());
        }
        (Binary::Index, Expr::List(elements)) => {
            return Some(elements.get_mut(b.offset()?).map_or(ABSENT, Expr::take));
        }
        (Binary::Index, Expr::Constant(Constant::List(elements))) => {
            return Some(elements.get(b.offset()?).cloned().map_or(ABSENT, Expr::Constant));
        }
        _ => {}
    }
    if *a == ABSENT || (*b == ABSENT && op != Binary::In) {
        return Some(ABSENT);
    }
    let scalars = !is_list(constant(a)?) && !is_list(constant(b)?);
    match (op, constant(a)?, constant(b)?) {
        (_, Constant::Number(a), Constant::Number(b)) if let Some(op) = Arithmetic::of(op) => {
            let result = op.apply(*a, *b);
            Some(if result.is_nan() { ABSENT } else { number(result) })
        }
        (Binary::NumberEqual, Constant::Number(a), Constant::Number(b)) => Some(truth(a == b)),
        (Binary::Less, Constant::Number(a), Constant::Number(b)) => Some(truth(a < b)),
        (Binary::LessOrEqual, Constant::Number(a), Constant::Number(b)) => Some(truth(a <= b)),
        (Binary::TextLess, Constant::Text(a), Constant::Text(b)) => Some(truth(a < b)),
        (Binary::Same, a @ (Constant::Bool(_) | Constant::Text(_)), b) if scalars => Some(truth(a == b)),
        (Binary::Equal, a, b) => Some(truth(a.equals(b))),
        (Binary::In, a, Constant::List(elements)) => {
            Some(truth(elements.iter().any(|element| element.equals(a))))
        }
        _ => None,
    }
}

/// `or` when true decides the result, `and` when false does.
fn connective(deciding: bool, a: &mut Expr, b: &mut Expr) -> Option<Expr> {
    if *a == truth(deciding) || *b == truth(deciding) {
        Some(truth(deciding))
    } else if *a == truth(!deciding) && b.is_logical() {
        Some(b.take())
    } else if *b == truth(!deciding) && a.is_logical() {
        Some(a.take())
    } else {
        None
    }
}

fn fold_loop(steps: &mut Vec<Step>, sink: &mut Sink) -> Option<Expr> {
    if !fold_steps(steps) {
        return Some(match sink {
            Sink::Collect(_) | Sink::Join(_) => Expr::Constant(Constant::List(Vec::new())),
            Sink::Any(_) => truth(false),
            Sink::All(_) => truth(true),
            Sink::First(_) | Sink::Only(_) => ABSENT,
            Sink::Fold { start, .. } => start.take(),
        });
    }
    match sink {
        Sink::Any(operand) if *operand == truth(false) => Some(truth(false)),
        Sink::All(operand) if *operand == truth(true) => Some(truth(true)),
        _ if !steps.is_empty() => None,
        Sink::Collect(element) => Some(Expr::List(vec![element.take()])),
        Sink::Any(operand) | Sink::All(operand) => operand.is_logical().then(|| operand.take()),
        Sink::First(value) | Sink::Only(value) => Some(value.take()),
        Sink::Join(_) => None,
        Sink::Fold { total, start, next } => Some(bind(*total, start.take(), next.take())),
    }
}

/// Drops the steps from the first that nothing gets past, and returns whether there was none.
fn fold_steps(steps: &mut Vec<Step>) -> bool {
    steps.retain(|step| !matches!(step, Step::Keep(Expr::Constant(Constant::Bool(true)))));
    let blocked = steps.iter_mut().position(|step| match step {
        Step::Scan { entities, .. } => entities.is_empty(),
        Step::Each { list, .. } => list.has_no_elements(),
        Step::Keep(condition) => constant(condition).is_some(),
        Step::Branch(steps) => {
            fold_steps(steps);
            false
        }
        _ => false,
    });
    steps.truncate(blocked.unwrap_or(steps.len()));
    blocked.is_none()
}
