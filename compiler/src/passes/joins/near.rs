//! The spatial join: where bodies that are far apart lead to nothing, an inner loop visits only the near ones.
//!
//! `near` leaves a body out only if each function below has its far result for the pair, and lists nothing as
//! unchecked. Given an absent distance it leaves none out.

use super::miss::{FALSE, Known, Miss, UNKNOWN, follow};
use super::{Inner, Joiner, Thinned, unless_empty};
use crate::passes::fold::folded;
use crate::plan::build::{ABSENT, and, binary, bind, choose, is, number, truth};
use crate::plan::{Binary, BodyReads, Expr, Plan, Step, Test};

/// What a function of two bodies gives when they are far apart.
#[derive(Clone, Copy, PartialEq)]
enum Far {
    Gap,
    Zero,
    /// At any distance, for any tolerance that is a number.
    False,
    /// At a distance of more than the tolerance.
    FalseBeyond,
}

const PAIR_FUNCTIONS: [(&str, u32, Far); 6] = [
    ("clashes", 3, Far::False),
    ("clearance", 2, Far::Gap),
    ("encloses", 3, Far::FalseBeyond),
    ("overlap_depth", 2, Far::Zero),
    ("overlap_volume", 2, Far::Zero),
    ("same_shape", 3, Far::FalseBeyond),
];

fn far_results(plan: &Plan) -> Vec<Option<Far>> {
    let known = |name: &str, arity| PAIR_FUNCTIONS.iter().find(|pair| (pair.0, pair.1) == (name, arity));
    plan.natives.iter().map(|native| known(&native.name, native.arity).map(|pair| pair.2)).collect()
}

pub fn run(plan: &mut Plan, recursive: &[bool]) {
    if far_results(plan).iter().any(Option::is_some) {
        super::run(plan, recursive, thin);
    }
}

fn thin(joiner: &mut Joiner<'_>, inner: &Inner<'_>) -> Option<Thinned> {
    let (results, element) = (far_results(joiner.plan), Expr::Local(inner.local));
    // The outer body of the first pair function on the way. One that reads another body stands in the way anyhow.
    let mut anchor: Option<Expr> = None;
    let mut assume = |miss: &mut Miss, expr: &Expr, operands: &[Known]| {
        let Expr::Native { native, .. } = expr else { return None };
        let far = results[*native as usize]?;
        let ([Known::Outer(outer), Known::Own(own), rest @ ..]
        | [Known::Own(own), Known::Outer(outer), rest @ ..]) = operands
        else {
            return None;
        };
        let is_pair = *own == element && !outer.free_locals().is_empty();
        (is_pair && anchor.get_or_insert_with(|| miss.moves(outer)) == outer)
            .then(|| far_result(miss, far, rest))?
    };
    let miss = follow(joiner, inner, &mut assume)?;
    let (anchor, elements) = (joiner.copy(&anchor?), joiner.elements(inner));
    let guard = miss.needs_elements(joiner).then(|| unless_empty(&elements));
    let distance = distance(joiner, &miss);
    let list = joiner.native("near", vec![elements, anchor, distance]);
    let steps = guard.into_iter().chain([Step::Each { local: inner.local, list }]).collect();
    Some(Thinned { steps, misses_reach: miss.reaches })
}

fn far_result(miss: &mut Miss, far: Far, tolerance: &[Known]) -> Option<Known> {
    match (far, tolerance) {
        (Far::Gap, _) => return Some(Known::Gap),
        (Far::Zero, _) => return Some(Known::Zero),
        (Far::False, [Known::Outer(tolerance)]) => {
            let condition = is(miss.moves(tolerance), Test::Number);
            miss.conditions.push(condition);
        }
        (Far::False, _) => return Some(Known::Logical(FALSE | UNKNOWN)),
        (Far::FalseBeyond, [Known::Outer(tolerance)]) => {
            let distance = miss.moves(tolerance);
            miss.distances.push(distance);
        }
        (Far::FalseBeyond, _) => return None,
    }
    Some(Known::Logical(FALSE))
}

/// The greatest of the distances and 0; absent if one of them is no number, or a condition does not hold.
fn distance(joiner: &mut Joiner<'_>, miss: &Miss) -> Expr {
    let (mut greatest, reads) = (number(0.0), BodyReads::of(joiner.plan));
    for distance in &miss.distances {
        let greater = |a: Expr, b: Expr| {
            let other = choose(binary(Binary::LessOrEqual, b.clone(), a.clone()), a.clone(), ABSENT);
            choose(binary(Binary::Less, a, b.clone()), b, other)
        };
        greatest = if let (Expr::Constant(_), Expr::Constant(_)) = (&greatest, distance) {
            folded(greater(greatest, distance.clone()), &reads)
        } else {
            let (a, b) = (joiner.local(), joiner.local());
            bind(a, greatest, bind(b, joiner.copy(distance), greater(Expr::Local(a), Expr::Local(b))))
        };
    }
    let holds = miss
        .conditions
        .iter()
        .fold(truth(true), |all, condition| and(all, folded(joiner.copy(condition), &reads)));
    choose(holds, greatest, ABSENT)
}
