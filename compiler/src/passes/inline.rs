//! Inlining: replaces a call by the function's body, where the other passes can fit it to its arguments.

use super::locals::Renamer;
use crate::plan::build::bind;
use crate::plan::{Expr, Function, Plan};

const LARGEST: usize = 48;
const LARGEST_CALLED_ONCE: usize = 300;

pub fn run(plan: &mut Plan, recursive: &[bool]) {
    let mut calls = vec![0; plan.functions.len()];
    plan.roots_mut(&mut |root| root.callees().into_iter().for_each(|callee| calls[callee as usize] += 1));
    let mut inliner = Inliner { bodies: vec![None; calls.len()], locals: plan.locals };
    for index in callees_first(&plan.functions) {
        let function = &mut plan.functions[index];
        inliner.expr(&mut function.body);
        let largest = if calls[index] == 1 { LARGEST_CALLED_ONCE } else { LARGEST };
        if !recursive[index] && function.body.size() <= largest {
            inliner.bodies[index] = Some(function.clone());
        }
    }
    plan.roots_mut(&mut |root| inliner.expr(root));
    plan.locals = inliner.locals;
}

/// Every function, each after those that it calls unless they call it in turn.
fn callees_first(functions: &[Function]) -> Vec<usize> {
    let mut seen = vec![false; functions.len()];
    let mut order = Vec::new();
    let mut work: Vec<(usize, bool)> = (0..functions.len()).map(|index| (index, false)).collect();
    while let Some((index, callees_done)) = work.pop() {
        if callees_done {
            order.push(index);
        } else if !std::mem::replace(&mut seen[index], true) {
            work.push((index, true));
            work.extend(functions[index].body.callees().into_iter().map(|callee| (callee as usize, false)));
        }
    }
    order
}

struct Inliner {
    /// The functions to inline, with their own calls inlined already.
    bodies: Vec<Option<Function>>,
    locals: u32,
}

impl Inliner {
    fn expr(&mut self, root: &mut Expr) {
        root.ascend(&mut |expr| {
            let Expr::Call { function, arguments } = expr else { return };
            let Some(Function { mut parameters, mut body, .. }) = self.bodies[*function as usize].clone()
            else {
                return;
            };
            let mut renamer = Renamer::fresh(&mut self.locals);
            parameters.iter_mut().for_each(|parameter| renamer.bind(parameter));
            renamer.expr(&mut body);
            let bindings = parameters.into_iter().zip(std::mem::take(arguments));
            *expr = bindings.rfold(body, |body, (parameter, argument)| bind(parameter, argument, body));
        });
    }
}
