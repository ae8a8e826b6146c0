//! Joins: an inner loop skips the elements that are known to lead to nothing, and finds the others in an index.
//!
//! A join only ever thins the loop out, keeping its steps and, wherever it can show, their order. So it need not
//! decide what a pair gives, only that a *miss* gives nothing. This file finds the loops and prepares their
//! elements, `miss.rs` follows a miss through the steps, and `near.rs` and `keys.rs` supply the two kinds of index.

mod effects;
pub mod keys;
mod miss;
pub mod near;

use std::mem::take;

use super::locals::{Renamer, copy, fresh};
use super::once::{arrives, first_check, reach};
use crate::plan::build::{binary, collect, number, or, unary};
use crate::plan::{Binary, Constant, Expr, Local, NativeSignature, Plan, Shared, Sink, Step, Unary};
use effects::Effects;

/// A table of fewer rows is searched faster than it is looked up.
const SHORTEST_TABLE: usize = 32;

/// What follows the last step of a loop.
#[derive(Clone, Copy)]
enum End<'a> {
    Pipeline,
    /// `only_truth` is set where false and unknown have the same effect.
    Sink {
        sink: &'a Sink,
        only_truth: bool,
        /// Whether this is the search for one arrival at a check, whose effects the rule has anyhow.
        is_witness: bool,
    },
}

/// A loop whose elements are the same each time that it runs.
struct Inner<'a> {
    local: Local,
    /// The loop's own step, and the steps after it that choose among its elements without regard to outer loops.
    head: &'a [Step],
    rest: &'a [Step],
    end: End<'a>,
    /// Whether work may be done for all elements at once, since the loop would do it for each.
    is_exhaustive: bool,
}

/// The steps to take the place of a loop's own, and whether a miss would have reached a check and passed it.
struct Thinned {
    steps: Vec<Step>,
    misses_reach: bool,
}

type Strategy = fn(&mut Joiner<'_>, &Inner<'_>) -> Option<Thinned>;

struct Joiner<'a> {
    plan: &'a mut Plan,
    recursive: &'a [bool],
    effects: Effects,
    strategy: Strategy,
    /// Out of a function, a recursive call would start again at depth 0, or come to need itself.
    in_function: bool,
    /// The shared values that were added, in a form in which equal ones compare equal.
    added: Vec<(Expr, u32)>,
    misses_reach: bool,
}

fn run(plan: &mut Plan, recursive: &[bool], strategy: Strategy) {
    let (effects, added) = (Effects::new(plan, recursive), Vec::new());
    let mut joiner =
        Joiner { plan, recursive, effects, strategy, in_function: false, added, misses_reach: false };
    for rule in 0..joiner.plan.rules.len() {
        let mut pipelines = take(&mut joiner.plan.rules[rule].pipelines);
        let witnesses: Vec<_> = pipelines.iter_mut().filter_map(|steps| joiner.pipeline(steps)).collect();
        pipelines.extend(witnesses);
        joiner.plan.rules[rule].pipelines = pipelines;
    }
    joiner.in_function = true;
    for function in 0..joiner.plan.functions.len() {
        let mut body = joiner.plan.functions[function].body.take();
        joiner.expr(&mut body, false);
        joiner.plan.functions[function].body = body;
    }
    // A value that was made of a function's steps is bound by the same caution.
    for shared in 0..joiner.plan.shared.len() {
        joiner.in_function = joiner.added.iter().any(|added| added.1 as usize == shared);
        let mut value = joiner.plan.shared[shared].value.take();
        joiner.expr(&mut value, false);
        joiner.plan.shared[shared].value = value;
    }
}

impl Joiner<'_> {
    /// If skipped pairs would have made the rule pass, gives a pipeline that looks for one arrival at a check. It
    /// tries the pairs of the join first, since those are few.
    fn pipeline(&mut self, steps: &mut Vec<Step>) -> Option<Vec<Step>> {
        let original = has_inner_loop(steps, false).then(|| steps.clone());
        self.steps(steps, End::Pipeline);
        let original = original.filter(|_| take(&mut self.misses_reach))?;
        let mut search = self.copy(&arrives(original));
        // Only keys can shorten the search, whichever join has made it necessary.
        let strategy = std::mem::replace(&mut self.strategy, keys::thin);
        if let Expr::Loop { steps, sink } = &mut search {
            self.steps(steps, End::Sink { sink, only_truth: true, is_witness: true });
            sink.children_mut(&mut |child| self.expr(child, true));
        }
        self.strategy = strategy;
        Some(reach(first_check(steps)?, or(self.copy(&arrives(steps.clone())), search)).into())
    }

    fn expr(&mut self, expr: &mut Expr, only_truth: bool) {
        match expr {
            Expr::Loop { steps, sink } => {
                self.steps(steps, End::Sink { sink, only_truth, is_witness: false });
                let only_truth = only_truth && matches!(**sink, Sink::Any(_) | Sink::All(_));
                sink.children_mut(&mut |child| self.expr(child, only_truth));
            }
            Expr::And(a, b) | Expr::Or(a, b) => {
                [a, b].into_iter().for_each(|side| self.expr(side, only_truth))
            }
            Expr::Let { value, body, .. } => {
                self.expr(value, false);
                self.expr(body, only_truth);
            }
            Expr::If { condition, then, otherwise } => {
                self.expr(condition, true);
                [then, otherwise].into_iter().for_each(|branch| self.expr(branch, only_truth));
            }
            _ => expr.children_mut(&mut |child| self.expr(child, false)),
        }
    }

    /// Outer loops come first, so that each is judged on steps that no join has touched.
    fn steps(&mut self, steps: &mut Vec<Step>, end: End<'_>) {
        let mut at = 0;
        while at < steps.len() {
            if let Some((length, thinned)) = self.thinned(&steps[at..], end) {
                self.misses_reach |= thinned.misses_reach;
                let names = steps[at..at + length].iter().filter(|step| matches!(step, Step::Let { .. }));
                let names: Vec<Step> = names.cloned().collect();
                let added = thinned.steps.len();
                steps.splice(at..at + length, thinned.steps.into_iter().chain(names));
                at += added;
                continue;
            }
            match &mut steps[at] {
                Step::Branch(inner) => self.steps(inner, end),
                Step::Keep(condition) => self.expr(condition, true),
                Step::Check(check) => {
                    self.expr(&mut check.condition, true);
                    [
                        &mut check.cause,
                        &mut check.message,
                        &mut check.expected,
                        &mut check.observed,
                        &mut check.fix,
                    ]
                    .into_iter()
                    .for_each(|text| self.expr(text, false));
                }
                step => step.children_mut(&mut |child| self.expr(child, false)),
            }
            at += 1;
        }
    }

    /// The join for the loop that opens these steps, and how many of them it stands for.
    fn thinned(&mut self, steps: &[Step], end: End<'_>) -> Option<(usize, Thinned)> {
        let local = match &steps[0] {
            Step::Scan { local, .. } | Step::Each { local, list: Expr::Shared(_) } => *local,
            Step::Each { local, list: Expr::Constant(Constant::List(rows)) }
                if rows.len() >= SHORTEST_TABLE =>
            {
                *local
            }
            _ => return None,
        };
        let is_exhaustive =
            matches!(end, End::Pipeline | End::Sink { sink: Sink::Collect(_) | Sink::Fold { .. }, .. });
        let (mut own, mut length) = (vec![local], 1);
        for (at, step) in steps.iter().enumerate().skip(1) {
            let (Step::Let { value, .. } | Step::Keep(value)) = step else { break };
            if !value.free_locals().iter().all(|read| own.contains(read))
                || !self.may_share(value, is_exhaustive)
            {
                break;
            }
            match step.binds() {
                Some(name) => own.push(name),
                None => length = at + 1,
            }
        }
        let (head, rest) = steps.split_at(length);
        Some((length, (self.strategy)(self, &Inner { local, head, rest, end, is_exhaustive })?))
    }

    /// Whether this may be computed for all elements ahead of the loop, which is `certain` to do so or not.
    fn may_share(&self, expr: &Expr, certain: bool) -> bool {
        let effect = self.effects.of(expr);
        effect.is_harmless() || certain && !(self.in_function && effect.may_fault)
    }

    /// The list of the elements that get past the loop's head.
    fn elements(&mut self, inner: &Inner<'_>) -> Expr {
        match inner.head {
            [Step::Each { list, .. }] => list.clone(),
            head => self.share("elements", collect(head.to_vec(), inner.local)),
        }
    }

    fn share(&mut self, name: &str, mut value: Expr) -> Expr {
        Renamer::by_depth().expr(&mut value);
        if let Some((_, known)) = self.added.iter().find(|(known, _)| *known == value) {
            return Expr::Shared(*known);
        }
        let (position, own) = (self.plan.shared.len() as u32, self.copy(&value));
        self.effects.add_shared(&own);
        self.plan.shared.push(Shared { name: name.to_owned(), value: own });
        self.added.push((value, position));
        Expr::Shared(position)
    }

    fn native(&mut self, name: &str, arguments: Vec<Expr>) -> Expr {
        let signature = NativeSignature { name: name.to_owned(), arity: arguments.len() as u32 };
        let natives = &mut self.plan.natives;
        let native = natives.iter().position(|known| *known == signature).unwrap_or_else(|| {
            natives.push(signature);
            natives.len() - 1
        });
        Expr::Native { native: native as u32, arguments }
    }

    fn copy(&mut self, expr: &Expr) -> Expr {
        copy(expr, &mut self.plan.locals)
    }

    fn local(&mut self) -> Local {
        fresh(&mut self.plan.locals)
    }
}

/// A loop without elements computes nothing, and nor must the join that takes its place.
fn unless_empty(list: &Expr) -> Step {
    Step::Keep(has_elements(list))
}

fn has_elements(list: &Expr) -> Expr {
    binary(Binary::Less, number(0.0), unary(Unary::Length, list.clone()))
}

/// Whether some loop follows a step that names a value.
fn has_inner_loop(steps: &[Step], mut after_name: bool) -> bool {
    steps.iter().any(|step| {
        let found = match step {
            Step::Branch(inner) => has_inner_loop(inner, after_name),
            _ => after_name && step.is_loop(),
        };
        after_name |= step.binds().is_some();
        found
    })
}
