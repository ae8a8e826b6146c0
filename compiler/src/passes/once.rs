//! A check that cannot fail tells only that its rule applies, so the loops that lead to it end at the first arrival.
//!
//! Rules that detect a feature are all of this kind.

use crate::plan::build::{ABSENT, or, repeat, truth};
use crate::plan::{BodyReads, Check, Expr, Plan, Sink, Step};

pub fn run(plan: &mut Plan) {
    let reads = BodyReads::of(plan);
    plan.pipelines_mut().filter(|steps| !steps.iter().any(|step| reads.in_step(step))).for_each(shorten);
}

/// Whether the step can record anything but that the rule applies.
fn records(step: &Step) -> bool {
    match step {
        Step::Check(check) => check.condition != truth(true),
        Step::Count(_) | Step::Probe(_) => true,
        Step::Branch(steps) => steps.iter().any(records),
        _ => false,
    }
}

fn loops(step: &Step) -> bool {
    match step {
        Step::Branch(steps) => steps.iter().any(loops),
        _ => step.is_loop(),
    }
}

pub fn first_check(steps: &[Step]) -> Option<u32> {
    steps.iter().find_map(|step| match step {
        Step::Check(check) => Some(check.id),
        Step::Branch(steps) => first_check(steps),
        _ => None,
    })
}

fn shorten(steps: &mut Vec<Step>) {
    let tail = steps.iter().rposition(records).map_or(0, |last| last + 1);
    for step in &mut steps[..tail] {
        if let Step::Branch(inner) = step {
            shorten(inner);
        }
    }
    if let Some(id) = first_check(&steps[tail..]).filter(|_| steps[tail..].iter().any(loops)) {
        let arrives = arrives(steps.split_off(tail));
        steps.extend(reach(id, arrives));
    }
}

/// Steps that pass this check if the condition holds.
pub fn reach(id: u32, condition: Expr) -> [Step; 2] {
    let [subject, site, cause, message, expected, observed, fix] = [ABSENT; 7];
    let check = Check { id, condition: truth(true), subject, site, cause, message, expected, observed, fix };
    [Step::Keep(condition), Step::Check(Box::new(check))]
}

/// True if anything gets from the start of the steps to a check.
pub fn arrives(mut steps: Vec<Step>) -> Expr {
    steps.retain(|step| !matches!(step, Step::Count(_)));
    let Some(effect) = steps.iter().position(|step| matches!(step, Step::Check(_) | Step::Branch(_))) else {
        return truth(false);
    };
    let rest = steps.split_off(effect + 1);
    let onwards = match steps.pop() {
        Some(Step::Branch(inner)) => or(arrives(inner), arrives(rest)),
        _ => truth(true),
    };
    repeat(steps, Sink::Any(onwards))
}
