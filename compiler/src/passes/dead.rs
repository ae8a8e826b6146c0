//! Dead code: drops named values that nothing reads, and steps that lead to no check.

use crate::FastSet;
use crate::plan::{BodyReads, Expr, Local, Plan, Step};

pub fn run(plan: &mut Plan) {
    let reads = &BodyReads::of(plan);
    let live = || Live(FastSet::default(), reads);
    for function in &mut plan.functions {
        live().expr(&mut function.body);
    }
    for shared in &mut plan.shared {
        live().expr(&mut shared.value);
    }
    for rule in &mut plan.rules {
        rule.pipelines.retain_mut(|steps| {
            trim(steps, reads);
            live().steps(steps);
            !steps.is_empty()
        });
    }
}

fn trim(steps: &mut Vec<Step>, reads: &BodyReads) {
    steps.retain_mut(|step| {
        let Step::Branch(inner) = step else { return true };
        trim(inner, reads);
        !inner.is_empty()
    });
    let last = steps.iter().rposition(|step| {
        matches!(step, Step::Branch(_) | Step::Check(_) | Step::Count(_) | Step::Probe(_))
            || reads.in_step(step)
    });
    steps.truncate(last.map_or(0, |last| last + 1));
}

/// The locals read so far, walking backwards.
struct Live<'a>(FastSet<Local>, &'a BodyReads);

impl Live<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Local(local) => {
                self.0.insert(*local);
            }
            Expr::Let { local, value, body } => {
                self.expr(body);
                if self.0.contains(local) || self.1.in_expr(value) {
                    self.expr(value);
                } else {
                    *expr = body.take();
                }
            }
            Expr::Loop { steps, sink } => {
                sink.children_mut(&mut |child| self.expr(child));
                self.steps(steps);
            }
            _ => expr.children_mut(&mut |child| self.expr(child)),
        }
    }

    fn steps(&mut self, steps: &mut Vec<Step>) {
        steps.reverse();
        steps.retain_mut(|step| {
            match step {
                Step::Let { local, value } if !self.0.contains(local) && !self.1.in_expr(value) => {
                    return false;
                }
                Step::Branch(steps) => self.steps(steps),
                _ => step.children_mut(&mut |child| self.expr(child)),
            }
            true
        });
        steps.reverse();
    }
}
