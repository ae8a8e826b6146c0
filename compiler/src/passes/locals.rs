//! Renumbers locals, so that copied code binds its own and equal code compares equal.

use crate::plan::{Expr, Local, Sink, Step};

pub fn fresh(locals: &mut u32) -> Local {
    *locals += 1;
    Local(*locals - 1)
}

pub struct Renamer<'a> {
    /// Old and new names, innermost last.
    scope: Vec<(Local, Local)>,
    locals: Option<&'a mut u32>,
}

impl<'a> Renamer<'a> {
    /// Gives each binding a local that is used nowhere else.
    pub fn fresh(locals: &'a mut u32) -> Self {
        Renamer { scope: Vec::new(), locals: Some(locals) }
    }

    /// Numbers each binding by how many enclose it. Only for code without free locals.
    pub fn by_depth() -> Self {
        Renamer { scope: Vec::new(), locals: None }
    }

    pub fn bind(&mut self, local: &mut Local) {
        let new = self.locals.as_deref_mut().map_or(Local(self.scope.len() as u32), fresh);
        self.scope.push((std::mem::replace(local, new), new));
    }

    pub fn expr(&mut self, expr: &mut Expr) {
        let outer = self.scope.len();
        match expr {
            Expr::Local(local) => {
                if let Some((_, new)) = self.scope.iter().rfind(|(old, _)| old == local) {
                    *local = *new;
                }
            }
            Expr::Let { local, value: before, body: within }
            | Expr::Closure { start: before, local, next: within } => {
                self.expr(before);
                self.bind(local);
                self.expr(within);
            }
            Expr::Loop { steps, sink } => match &mut **sink {
                Sink::Fold { total, start, next } => {
                    self.expr(start);
                    self.bind(total);
                    self.steps(steps);
                    self.expr(next);
                }
                sink => {
                    self.steps(steps);
                    self.expr(sink.parts_mut().1);
                }
            },
            _ => expr.children_mut(&mut |child| self.expr(child)),
        }
        self.scope.truncate(outer);
    }

    /// Leaves the steps' locals in scope.
    pub fn steps(&mut self, steps: &mut [Step]) {
        for step in steps {
            match step {
                Step::Scan { local, .. } => self.bind(local),
                Step::Each { local, list: source } | Step::Let { local, value: source } => {
                    self.expr(source);
                    self.bind(local);
                }
                Step::Branch(steps) => {
                    let outer = self.scope.len();
                    self.steps(steps);
                    self.scope.truncate(outer);
                }
                _ => step.children_mut(&mut |child| self.expr(child)),
            }
        }
    }
}

/// A copy that can stand beside the original.
pub fn copy(expr: &Expr, locals: &mut u32) -> Expr {
    let mut copy = expr.clone();
    Renamer::fresh(locals).expr(&mut copy);
    copy
}
