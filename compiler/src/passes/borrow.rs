//! Borrowing: a list that is joined from one part is that part, and no copy of it.
//!
//! Most of a model's sets have one member, such as the bounds of a face, so most joins over them have one part.
//! This comes after fusion, which does better where the list is only walked.

use super::locals::fresh;
use crate::plan::build::bind;
use crate::plan::{Binary, Expr, Plan, Sink, Step};

pub fn run(plan: &mut Plan) {
    let mut locals = plan.locals;
    plan.roots_mut(&mut |root| root.ascend(&mut |expr| borrow(expr, &mut locals)));
    plan.locals = locals;
}

fn borrow(expr: &mut Expr, locals: &mut u32) {
    let Expr::Loop { steps, sink } = expr else { return };
    let [Step::Each { list: outer, .. }, between @ .., Step::Each { local, list: part }] = &mut steps[..]
    else {
        return;
    };
    let is_counted = |list: &Expr| matches!(list, Expr::Binary(Binary::Range, ..));
    let has_one_loop = !between.iter().any(Step::is_loop);
    if **sink != Sink::Collect(Expr::Local(*local)) || !has_one_loop || is_counted(outer) || is_counted(part)
    {
        return;
    }
    // The lowering asks for the length of the outer list, and must not compute it twice.
    let name = fresh(locals);
    let outer = std::mem::replace(outer, Expr::Local(name));
    **sink = Sink::Join(part.take());
    steps.pop();
    *expr = bind(name, outer, expr.take());
}
