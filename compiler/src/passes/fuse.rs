//! Loop fusion: a list that is built only to be walked, counted or searched is never built.

use super::locals::{copy, fresh};
use crate::plan::build::{
    ABSENT, binary, bind, choose, has_one_element, is_absent, not, number, repeat, truth,
};
use crate::plan::{Binary, BodyReads, Expr, Local, Plan, Sink, Step, Unary};

/// A search of several lists repeats its test for each, if the test is no larger than this.
const LARGEST_REPEATED: usize = 24;
const MOST_UNROLLED: usize = 4;

pub fn run(plan: &mut Plan) {
    let mut fuser = Fuser { locals: plan.locals, reads: BodyReads::of(plan) };
    plan.roots_mut(&mut |root| root.ascend(&mut |expr| fuser.expr(expr)));
    plan.pipelines_mut().for_each(|steps| flatten(steps, &fuser.reads));
    plan.locals = fuser.locals;
}

/// Replaces each loop over a list by the steps that would build the list.
fn flatten(steps: &mut Vec<Step>, reads: &BodyReads) {
    for step in std::mem::take(steps) {
        match step {
            Step::Each { local, list } if !reads.in_expr(&list) => each(local, list, steps),
            Step::Branch(mut inner) => {
                flatten(&mut inner, reads);
                steps.push(Step::Branch(inner));
            }
            step => steps.push(step),
        }
    }
}

fn each(local: Local, mut list: Expr, out: &mut Vec<Step>) {
    match &mut list {
        Expr::Loop { steps, sink } if matches!(**sink, Sink::Collect(_)) => {
            out.append(steps);
            out.push(Step::Let { local, value: sink.parts_mut().1.take() });
        }
        Expr::List(elements) if elements.len() == 1 => {
            out.push(Step::Let { local, value: elements.remove(0) })
        }
        Expr::Let { local: name, value, body } => {
            out.push(Step::Let { local: *name, value: value.take() });
            each(local, body.take(), out);
        }
        Expr::Default(list, fallback) if fallback.has_no_elements() => each(local, list.take(), out),
        Expr::If { condition, then, otherwise } if otherwise.has_no_elements() => {
            out.push(Step::Keep(condition.take()));
            each(local, then.take(), out);
        }
        Expr::If { condition, then, otherwise } if then.has_no_elements() && condition.is_decided() => {
            out.push(Step::Keep(not(condition.take())));
            each(local, otherwise.take(), out);
        }
        _ => out.push(Step::Each { local, list }),
    }
}

/// Whether a loop over this list would avoid building it.
fn is_built(list: &Expr) -> bool {
    match list {
        Expr::Loop { sink, .. } => matches!(**sink, Sink::Collect(_)),
        Expr::List(elements) => elements.len() <= MOST_UNROLLED,
        Expr::Binary(Binary::Concat | Binary::Range, ..) => true,
        Expr::Let { body: list, .. } => is_built(list),
        Expr::Default(list, other) => other.has_no_elements() && is_built(list),
        Expr::If { then, otherwise, .. } => otherwise.has_no_elements() && is_built(then),
        _ => false,
    }
}

/// The steps of a loop that counts its turns.
fn counted(expr: &mut Expr) -> Option<Vec<Step>> {
    let Expr::Loop { steps, sink } = expr else { return None };
    let Sink::Fold { total, start, next } = &**sink else { return None };
    (*start == number(0.0) && *next == increment(*total)).then(|| std::mem::take(steps))
}

fn increment(total: Local) -> Expr {
    binary(Binary::Add, Expr::Local(total), number(1.0))
}

fn only_element(list: Local) -> Expr {
    choose(has_one_element(Expr::Local(list)), binary(Binary::Index, Expr::Local(list), number(1.0)), ABSENT)
}

struct Fuser {
    reads: BodyReads,
    locals: u32,
}

impl Fuser {
    fn expr(&mut self, expr: &mut Expr) {
        if let Some(fused) = self.fused(expr) {
            *expr = fused;
        }
    }

    fn fused(&mut self, expr: &mut Expr) -> Option<Expr> {
        let any = |steps| repeat(steps, Sink::Any(truth(true)));
        if !matches!(expr, Expr::Loop { .. }) && self.reads.in_expr(expr) {
            return None;
        }
        match expr {
            Expr::Loop { steps, .. } => {
                flatten(steps, &self.reads);
                self.split(expr)
            }
            Expr::Unary(Unary::Length, list) if is_built(list) => Some(self.length(list.take())),
            Expr::Binary(Binary::Index, list, position) if position.offset() == Some(0) && is_built(list) => {
                Some(self.walk(list.take(), Sink::First))
            }
            Expr::Let { local, value, body } if is_built(value) && **body == only_element(*local) => {
                Some(self.walk(value.take(), Sink::Only))
            }
            Expr::Binary(Binary::In, value, list) if is_built(list) => {
                Some(self.search(value.take(), list.take()))
            }
            Expr::Binary(Binary::Less, low, count) if **low == number(0.0) => counted(count).map(any),
            Expr::Binary(Binary::LessOrEqual, low, count) if **low == number(1.0) => counted(count).map(any),
            Expr::Binary(Binary::NumberEqual, count, zero) if **zero == number(0.0) => {
                counted(count).map(any).map(not)
            }
            _ => None,
        }
    }

    fn walk(&mut self, list: Expr, sink: impl FnOnce(Expr) -> Sink) -> Expr {
        let local = fresh(&mut self.locals);
        let mut walk = repeat(vec![Step::Each { local, list }], sink(Expr::Local(local)));
        self.expr(&mut walk);
        walk
    }

    fn length(&mut self, list: Expr) -> Expr {
        match list {
            Expr::Binary(Binary::Concat, a, b) => binary(Binary::Add, self.length(*a), self.length(*b)),
            Expr::List(elements) => number(elements.len() as f64),
            list if is_built(&list) => {
                let total = fresh(&mut self.locals);
                self.walk(list, |_| Sink::Fold { total, start: number(0.0), next: increment(total) })
            }
            list => Expr::Unary(Unary::Length, Box::new(list)),
        }
    }

    fn search(&mut self, value: Expr, list: Expr) -> Expr {
        let wanted = fresh(&mut self.locals);
        let found = self.walk(list, |element| {
            let equal = binary(Binary::Equal, Expr::Local(wanted), element);
            Sink::Any(Expr::Default(Box::new(equal), Box::new(truth(false))))
        });
        bind(wanted, value, choose(is_absent(Expr::Local(wanted)), ABSENT, found))
    }

    /// Turns `any` or `all` over joined or written-out lists into one search for each part.
    fn split(&mut self, search: &mut Expr) -> Option<Expr> {
        let Expr::Loop { steps, sink } = search else { return None };
        let join = match **sink {
            Sink::Any(_) => Expr::Or,
            Sink::All(_) => Expr::And,
            _ => return None,
        };
        let list = match steps.first_mut()? {
            Step::Each { list, .. } if is_built(list) && !self.reads.in_expr(list) => list.take(),
            _ => return None,
        };
        let parts = match list {
            Expr::Binary(Binary::Concat, a, b) if search.size() <= LARGEST_REPEATED => vec![*a, *b],
            Expr::List(elements) if search.size() <= LARGEST_REPEATED && elements.len() > 1 => {
                elements.into_iter().map(|element| Expr::List(vec![element])).collect()
            }
            list => {
                set_first_list(search, list);
                return None;
            }
        };
        let searches = parts.into_iter().map(|part| {
            let mut search = copy(search, &mut self.locals);
            set_first_list(&mut search, part);
            self.expr(&mut search);
            search
        });
        searches.reduce(|a, b| join(Box::new(a), Box::new(b)))
    }
}

fn set_first_list(search: &mut Expr, part: Expr) {
    if let Expr::Loop { steps, .. } = search
        && let Some(Step::Each { list, .. }) = steps.first_mut()
    {
        *list = part;
    }
}
