//! Forwarding: replaces a name by its value where that repeats no work.
//!
//! The value is then computed only on the path that needs it, and a list meets the loop that reads it.

use super::fold::is_small;
use super::locals::copy;
use crate::FastMap;
use crate::plan::{BodyReads, Expr, Local, Plan, Sink, Step};

/// Bounds how deep a chain of names can make an expression.
const LARGEST_MOVED: usize = 400;
/// The texts of a finding get their own copy of a value up to this size, since few findings are described.
const LARGEST_COPIED: usize = 40;

pub fn run(plan: &mut Plan) {
    let reads = &BodyReads::of(plan);
    let Plan { functions, shared, rules, locals, .. } = plan;
    let bodies = functions.iter_mut().map(|function| &mut function.body);
    for body in bodies.chain(shared.iter_mut().map(|shared| &mut shared.value)) {
        let mut uses = Uses::default();
        uses.expr(body, Place::default());
        Forward { uses, values: FastMap::default(), locals, reads }.expr(body);
    }
    for steps in rules.iter_mut().flat_map(|rule| &mut rule.pipelines) {
        let mut uses = Uses::default();
        uses.steps(steps, Place::default());
        Forward { uses, values: FastMap::default(), locals, reads }.steps(steps);
    }
}

#[derive(Clone, Copy, Default)]
struct Place {
    loops: u32,
    /// Whether this is in the texts of a finding.
    describing: bool,
}

impl Place {
    fn in_loop(self) -> Place {
        Place { loops: self.loops + 1, ..self }
    }
}

#[derive(Clone, Copy)]
struct Usage {
    bound: Place,
    reads: u32,
    reads_to_describe: u32,
    read_in_loop: bool,
}

#[derive(Default)]
struct Uses(FastMap<Local, Usage>);

impl Uses {
    fn name(&mut self, local: Local, value: &Expr, bound: Place) {
        self.expr(value, bound);
        self.0.insert(local, Usage { bound, reads: 0, reads_to_describe: 0, read_in_loop: false });
    }

    fn expr(&mut self, expr: &Expr, place: Place) {
        match expr {
            Expr::Local(local) => {
                let Some(usage) = self.0.get_mut(local) else { return };
                usage.read_in_loop |= place.loops > usage.bound.loops;
                if place.describing == usage.bound.describing {
                    usage.reads += 1;
                } else {
                    usage.reads_to_describe += 1;
                }
            }
            Expr::Let { local, value, body } => {
                self.name(*local, value, place);
                self.expr(body, place);
            }
            Expr::Closure { start, next, .. } => {
                self.expr(start, place);
                self.expr(next, place.in_loop());
            }
            Expr::Loop { steps, sink } => {
                let inside = self.steps(steps, place);
                match &**sink {
                    Sink::Fold { start, next, .. } => {
                        self.expr(start, place);
                        self.expr(next, inside);
                    }
                    sink => sink.children(&mut |last| self.expr(last, inside)),
                }
            }
            _ => expr.children(&mut |child| self.expr(child, place)),
        }
    }

    /// Returns the place after the last step.
    fn steps(&mut self, steps: &[Step], mut place: Place) -> Place {
        for step in steps {
            match step {
                Step::Scan { .. } => place = place.in_loop(),
                Step::Each { list, .. } => {
                    self.expr(list, place);
                    place = place.in_loop();
                }
                Step::Let { local, value } => self.name(*local, value, place),
                Step::Keep(value) | Step::Count(value) => self.expr(value, place),
                Step::Branch(steps) => {
                    self.steps(steps, place);
                }
                Step::Check(check) => {
                    for expr in [&check.condition, &check.subject, &check.site, &check.cause] {
                        self.expr(expr, place);
                    }
                    for text in [&check.message, &check.expected, &check.observed, &check.fix] {
                        self.expr(text, Place { describing: true, ..place });
                    }
                }
                Step::Probe(_) => {}
            }
        }
        place
    }
}

struct Forward<'a> {
    uses: Uses,
    /// The values of the names that were removed, and whether each has several uses.
    values: FastMap<Local, (Expr, bool)>,
    locals: &'a mut u32,
    reads: &'a BodyReads,
}

impl Forward<'_> {
    /// Returns whether the value goes to its uses, so that the name is no longer needed.
    fn name(&mut self, local: Local, value: &mut Expr) -> bool {
        self.expr(value);
        let usage = self.uses.0[&local];
        let several = usage.reads + usage.reads_to_describe > 1;
        let free = is_small(value) || matches!(value, Expr::Local(_) | Expr::Shared(_));
        let largest = if several { LARGEST_COPIED } else { LARGEST_MOVED };
        let forwarded = free || (usage.reads <= 1 && !usage.read_in_loop && value.size() <= largest);
        let forwarded = forwarded && !self.reads.in_expr(value);
        if forwarded {
            self.values.insert(local, (value.take(), several));
        }
        forwarded
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Local(local) => match self.values.get_mut(local) {
                Some((value, true)) => *expr = copy(value, self.locals),
                Some((value, false)) => *expr = value.take(),
                None => {}
            },
            Expr::Let { local, value, body } => {
                let forwarded = self.name(*local, value);
                self.expr(body);
                if forwarded {
                    *expr = body.take();
                }
            }
            Expr::Loop { steps, sink } => {
                self.steps(steps);
                sink.children_mut(&mut |child| self.expr(child));
            }
            _ => expr.children_mut(&mut |child| self.expr(child)),
        }
    }

    fn steps(&mut self, steps: &mut Vec<Step>) {
        steps.retain_mut(|step| {
            match step {
                Step::Let { local, value } => return !self.name(*local, value),
                Step::Branch(steps) => self.steps(steps),
                _ => step.children_mut(&mut |child| self.expr(child)),
            }
            true
        });
    }
}
