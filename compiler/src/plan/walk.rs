//! Visiting the parts of a plan.

use super::{Expr, Local, Plan, Sink, Step};
use crate::FastSet;

/// Writes a visitor twice, for shared and for mutable references.
macro_rules! visitors {
    ($children:ident $(, $mut:tt)?) => {
        impl Expr {
            /// Visits the expressions directly inside this one, with those of its steps and sink.
            pub(crate) fn $children<'a>(&'a $($mut)? self, visit: &mut dyn FnMut(&'a $($mut)? Expr)) {
                match self {
                    Expr::Constant(_) | Expr::Local(_) | Expr::Shared(_) => {}
                    Expr::Attribute { of: a, .. }
                    | Expr::Referrers { of: a, .. }
                    | Expr::Walk { start: a, .. }
                    | Expr::Is { value: a, .. }
                    | Expr::Unary(_, a) => visit(a),
                    Expr::Binary(_, a, b)
                    | Expr::And(a, b)
                    | Expr::Or(a, b)
                    | Expr::Default(a, b)
                    | Expr::Let { value: a, body: b, .. }
                    | Expr::Closure { start: a, next: b, .. } => {
                        visit(a);
                        visit(b);
                    }
                    Expr::If { condition, then, otherwise } => {
                        visit(condition);
                        visit(then);
                        visit(otherwise);
                    }
                    Expr::List(parts)
                    | Expr::Format(parts)
                    | Expr::Call { arguments: parts, .. }
                    | Expr::Native { arguments: parts, .. } => {
                        for part in parts {
                            visit(part);
                        }
                    }
                    Expr::Loop { steps, sink } => {
                        for step in steps {
                            step.$children(visit);
                        }
                        sink.$children(visit);
                    }
                }
            }
        }

        impl Sink {
            pub(crate) fn $children<'a>(&'a $($mut)? self, visit: &mut dyn FnMut(&'a $($mut)? Expr)) {
                match self {
                    Sink::Collect(a)
                    | Sink::Any(a)
                    | Sink::All(a)
                    | Sink::First(a)
                    | Sink::Only(a)
                    | Sink::Join(a) => visit(a),
                    Sink::Fold { start, next, .. } => {
                        visit(start);
                        visit(next);
                    }
                }
            }
        }

        impl Step {
            /// Visits the outermost expressions of the step, and of the steps of a branch.
            pub(crate) fn $children<'a>(&'a $($mut)? self, visit: &mut dyn FnMut(&'a $($mut)? Expr)) {
                match self {
                    Step::Scan { .. } | Step::Probe(_) => {}
                    Step::Each { list: a, .. }
                    | Step::Let { value: a, .. }
                    | Step::Keep(a)
                    | Step::Count(a) => visit(a),
                    Step::Branch(steps) => {
                        for step in steps {
                            step.$children(visit);
                        }
                    }
                    Step::Check(check) => {
                        visit(& $($mut)? check.condition);
                        visit(& $($mut)? check.subject);
                        visit(& $($mut)? check.site);
                        visit(& $($mut)? check.cause);
                        visit(& $($mut)? check.message);
                        visit(& $($mut)? check.expected);
                        visit(& $($mut)? check.observed);
                        visit(& $($mut)? check.fix);
                    }
                }
            }
        }
    };
}

visitors!(children);
visitors!(children_mut, mut);

impl Expr {
    /// Visits this expression and all inside it, outermost first.
    pub(crate) fn descend(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        self.children(&mut |child| child.descend(visit));
    }

    /// Visits all expressions inside this one and then this one, so that rewrites build on each other.
    pub(crate) fn ascend(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        self.children_mut(&mut |child| child.ascend(visit));
        visit(self);
    }

    pub(crate) fn contains(&self, mut wanted: impl FnMut(&Expr) -> bool) -> bool {
        let mut found = false;
        self.descend(&mut |part| found = found || wanted(part));
        found
    }

    pub(crate) fn size(&self) -> usize {
        let mut size = 0;
        self.descend(&mut |_| size += 1);
        size
    }
}

impl Plan {
    /// Visits the bodies of functions and shared values, and the outermost expressions of pipelines.
    pub(crate) fn roots_mut(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        self.functions.iter_mut().for_each(|function| visit(&mut function.body));
        self.shared.iter_mut().for_each(|shared| visit(&mut shared.value));
        self.pipelines_mut().flatten().for_each(|step| step.children_mut(&mut |root| visit(root)));
    }

    pub(crate) fn pipelines_mut(&mut self) -> impl Iterator<Item = &mut Vec<Step>> {
        self.rules.iter_mut().flat_map(|rule| &mut rule.pipelines)
    }

    /// For each function, whether it can call itself, directly or through others.
    pub fn recursive_functions(&self) -> Vec<bool> {
        let callees: Vec<Vec<u32>> = self.functions.iter().map(|function| function.body.callees()).collect();
        let mut seen_from = vec![usize::MAX; callees.len()];
        let reaches_itself = |start: usize| {
            let mut work = callees[start].clone();
            while let Some(function) = work.pop() {
                if std::mem::replace(&mut seen_from[function as usize], start) != start {
                    work.extend(&callees[function as usize]);
                }
            }
            seen_from[start] == start
        };
        (0..callees.len()).map(reaches_itself).collect()
    }
}

impl Expr {
    /// Each read of a local that is bound outside this expression.
    pub(crate) fn free_locals(&self) -> Vec<Local> {
        let (mut bound, mut free) = (FastSet::default(), Vec::new());
        self.descend(&mut |part| match part {
            Expr::Local(local) if !bound.contains(local) => free.push(*local),
            Expr::Let { local, .. } | Expr::Closure { local, .. } => bound.extend([*local]),
            Expr::Loop { steps, sink } => {
                bound.extend(steps.iter().filter_map(Step::binds));
                if let Sink::Fold { total, .. } = **sink {
                    bound.insert(total);
                }
            }
            _ => {}
        });
        free
    }

    pub(crate) fn callees(&self) -> Vec<u32> {
        let mut callees = Vec::new();
        self.descend(&mut |part| {
            if let Expr::Call { function, .. } = part {
                callees.push(*function);
            }
        });
        callees
    }
}

impl Step {
    pub(crate) fn is_loop(&self) -> bool {
        matches!(self, Step::Scan { .. } | Step::Each { .. })
    }

    pub(crate) fn binds(&self) -> Option<Local> {
        match self {
            Step::Scan { local, .. } | Step::Each { local, .. } | Step::Let { local, .. } => Some(*local),
            _ => None,
        }
    }
}

impl Sink {
    /// What is evaluated before the steps, if anything, and what is evaluated each time after them.
    pub(crate) fn parts_mut(&mut self) -> (Option<&mut Expr>, &mut Expr) {
        match self {
            Sink::Collect(last)
            | Sink::Any(last)
            | Sink::All(last)
            | Sink::First(last)
            | Sink::Only(last)
            | Sink::Join(last) => (None, last),
            Sink::Fold { start, next, .. } => (Some(start), next),
        }
    }
}
