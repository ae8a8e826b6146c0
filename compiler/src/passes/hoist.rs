//! Hoisting: work that depends on no local becomes a shared value, computed once for all rules of the plan.
//!
//! It also clears the way in front of a pipeline's scan, so that the pipeline can be split across threads.

use super::locals::Renamer;
use crate::FastMap;
use crate::plan::{BodyReads, Expr, Local, Plan, Shared, Sink, Step};

pub fn run(plan: &mut Plan) {
    let reads = BodyReads::of(plan);
    let Plan { functions, shared, rules, locals, .. } = plan;
    let mut hoister =
        Hoister { first: shared.len(), values: Vec::new(), names: FastMap::default(), calls: false };
    for function in functions {
        hoister.names.clear();
        hoister.expr(&mut function.body, true);
    }
    hoister.calls = true;
    for shared in shared.iter_mut() {
        hoister.names.clear();
        hoister.expr(&mut shared.value, false);
    }
    for steps in rules.iter_mut().flat_map(|rule| &mut rule.pipelines) {
        hoister.names.clear();
        hoister.pipeline(steps, &reads);
    }
    for mut value in hoister.values {
        Renamer::fresh(locals).expr(&mut value);
        shared.push(Shared { name: "hoisted".to_owned(), value });
    }
}

struct Hoister {
    /// The position of the first new shared value.
    first: usize,
    values: Vec<Expr>,
    /// The names that turned out to stand for shared values or constants.
    names: FastMap<Local, Expr>,
    /// Whether calls may move. Out of a function they would start again at depth 0, or come to need themselves.
    calls: bool,
}

impl Hoister {
    fn pipeline(&mut self, steps: &mut [Step], reads: &BodyReads) {
        let opening = steps
            .iter()
            .position(|step| !matches!(step, Step::Let { .. } | Step::Keep(_)) || reads.in_step(step));
        if let Some(at) = opening.filter(|&at| matches!(steps[at], Step::Scan { .. })) {
            for step in &mut steps[..at] {
                step.children_mut(&mut |value| {
                    self.substitute(value);
                    if !matches!(value, Expr::Constant(_) | Expr::Shared(_)) {
                        self.share(value);
                    }
                });
                if let Step::Let { local, value } = step {
                    self.names.insert(*local, value.clone());
                }
            }
            steps[..=at].rotate_right(1);
        }
        self.steps(steps, false);
    }

    fn substitute(&self, root: &mut Expr) {
        if !self.names.is_empty() {
            root.ascend(&mut |expr| {
                if let Expr::Local(local) = expr
                    && let Some(value) = self.names.get(local)
                {
                    *expr = value.clone();
                }
            });
        }
    }

    fn share(&mut self, expr: &mut Expr) {
        let mut value = expr.take();
        Renamer::by_depth().expr(&mut value);
        let position = self.values.iter().position(|known| *known == value).unwrap_or_else(|| {
            self.values.push(value);
            self.values.len() - 1
        });
        *expr = Expr::Shared((self.first + position) as u32);
    }

    /// `repeated` says whether the expression may be evaluated more than once.
    fn expr(&mut self, expr: &mut Expr, repeated: bool) {
        if repeated && self.is_worth_sharing(expr) {
            self.substitute(expr);
            return self.share(expr);
        }
        match expr {
            Expr::Local(_) => self.substitute(expr),
            Expr::Let { local, value, body } => {
                self.name(*local, value, repeated);
                self.expr(body, repeated);
            }
            Expr::Closure { start, next, .. } => {
                self.expr(start, repeated);
                self.expr(next, true);
            }
            Expr::Loop { steps, sink } => {
                self.steps(steps, repeated);
                sink.children_mut(&mut |child| self.expr(child, true));
            }
            _ => expr.children_mut(&mut |child| self.expr(child, repeated)),
        }
    }

    fn name(&mut self, local: Local, value: &mut Expr, repeated: bool) {
        self.expr(value, repeated);
        if matches!(value, Expr::Shared(_)) {
            self.names.insert(local, value.clone());
        }
    }

    fn steps(&mut self, steps: &mut [Step], mut repeated: bool) {
        for step in steps {
            match step {
                Step::Each { list, .. } if is_plain_scan(list) => {}
                Step::Let { local, value } => self.name(*local, value, repeated),
                Step::Branch(steps) => self.steps(steps, repeated),
                _ => step.children_mut(&mut |child| self.expr(child, repeated)),
            }
            repeated |= step.is_loop();
        }
    }

    fn is_worth_sharing(&self, root: &Expr) -> bool {
        let costly = |expr: &Expr| {
            matches!(expr, Expr::Loop { .. } | Expr::Closure { .. } | Expr::Call { .. } | Expr::Native { .. })
        };
        root.contains(costly)
            && root.free_locals().iter().all(|local| self.names.contains_key(local))
            && (self.calls || !root.contains(|expr| matches!(expr, Expr::Call { .. })))
    }
}

/// Walking an entity's rows is cheaper than walking a list of them.
fn is_plain_scan(list: &Expr) -> bool {
    let Expr::Loop { steps, sink } = list else { return false };
    matches!((&steps[..], &**sink), ([Step::Scan { local, .. }], Sink::Collect(Expr::Local(it))) if local == it)
}
