//! Which parts of a plan read the bodies of products.
//!
//! Asking for a body that cannot be built lists its product as unchecked. So that the list is the same with any
//! passes, none may change whether such an expression is evaluated: it is not dropped, moved behind a condition or
//! fused with a search that ends early. Only a spatial join leaves calls out, and only those on bodies that it has built.

use super::{Expr, Plan, Step};

/// The native functions that have this effect.
pub const BODY_READERS: [&str; 17] = [
    "bounds",
    "box_along",
    "centre",
    "clashes",
    "clearance",
    "encloses",
    "headroom",
    "level_faces",
    "meeting_point",
    "outline",
    "overlap_depth",
    "overlap_volume",
    "same_shape",
    "surface_area",
    "upright_box",
    "volume",
    "world_placement",
];

/// For each native function, function and shared value, whether it reads bodies. Empty when nothing does.
#[derive(Default)]
pub(crate) struct BodyReads {
    natives: Vec<bool>,
    functions: Vec<bool>,
    shared: Vec<bool>,
}

impl BodyReads {
    pub fn of(plan: &Plan) -> BodyReads {
        let natives: Vec<_> =
            plan.natives.iter().map(|native| BODY_READERS.contains(&&*native.name)).collect();
        if !natives.contains(&true) {
            return BodyReads::default();
        }
        let (functions, shared) = (vec![false; plan.functions.len()], vec![false; plan.shared.len()]);
        let (mut reads, mut has_grown) = (BodyReads { natives, functions, shared }, true);
        while std::mem::take(&mut has_grown) {
            // Definitions are numbered as they are met, so what is called mostly comes later.
            for (at, function) in plan.functions.iter().enumerate().rev() {
                if !reads.functions[at] && reads.in_expr(&function.body) {
                    (reads.functions[at], has_grown) = (true, true);
                }
            }
            for (at, shared) in plan.shared.iter().enumerate() {
                if !reads.shared[at] && reads.in_expr(&shared.value) {
                    (reads.shared[at], has_grown) = (true, true);
                }
            }
        }
        reads
    }

    fn is_read(&self, expr: &Expr) -> bool {
        let (known, at) = match expr {
            Expr::Native { native, .. } => (&self.natives, native),
            Expr::Call { function, .. } => (&self.functions, function),
            Expr::Shared(shared) => (&self.shared, shared),
            _ => return false,
        };
        known.get(*at as usize) == Some(&true)
    }

    pub fn in_expr(&self, expr: &Expr) -> bool {
        !self.natives.is_empty() && expr.contains(|part| self.is_read(part))
    }

    /// How many calls and shared values in an expression read bodies.
    pub fn count(&self, expr: &Expr) -> usize {
        let mut count = 0;
        if !self.natives.is_empty() {
            expr.descend(&mut |part| count += usize::from(self.is_read(part)));
        }
        count
    }

    /// The texts of a finding do not count: what they meet is no part of the verdict.
    pub fn in_step(&self, step: &Step) -> bool {
        match step {
            Step::Scan { .. } | Step::Count(_) | Step::Probe(_) => false,
            Step::Each { list: expr, .. } | Step::Let { value: expr, .. } | Step::Keep(expr) => {
                self.in_expr(expr)
            }
            Step::Branch(steps) => steps.iter().any(|step| self.in_step(step)),
            Step::Check(check) => [&check.condition, &check.subject, &check.site, &check.cause]
                .iter()
                .any(|it| self.in_expr(it)),
        }
    }
}
