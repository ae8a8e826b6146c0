//! The native functions on solids: products' bodies, and the shapes that rules make.

pub mod frames;
mod judging;
mod measures;
mod nearby;
mod operand;
mod outlines;
mod pairs;
mod walking;

use std::sync::Arc;

use rulevm_vm::{Context, Fault, Model, Natives, Row};

use crate::kernel::queries::{self, Effort};
use crate::shapes::{Body, ShapeError, ShapeLimits, Shapes, Transform};

/// The steps for finding where two products meet, for one finding.
const CONTACT_STEPS: u64 = 100_000_000;

/// Of boxes and triangles, in the work budget. A small file can hold a great deal of geometry in mapped items.
const TESTS_PER_STEP: u64 = 4;

/// The native functions that compare one body with others.
pub const PAIR_FUNCTIONS: [&str; 8] =
    ["clashes", "clearance", "overlap_depth", "overlap_volume", "encloses", "same_shape", "headroom", "near"];

pub(crate) fn register(natives: &mut Natives) {
    judging::register(natives);
    measures::register(natives);
    nearby::register(natives);
    outlines::register(natives);
    pairs::register(natives);
    walking::register(natives);
}

/// The bodies of one run's products. Rules get them from [`Natives::with`] an `Arc<Solids>`.
#[derive(Debug)]
pub struct Solids {
    shapes: Shapes,
    /// For a joint store, those of each member.
    members: std::sync::OnceLock<Vec<Shapes>>,
}

/// Where two bodies overlap or come nearest, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Contact {
    Overlap { depth: f64, point: [f64; 3] },
    Gap { width: f64, point: [f64; 3] },
}

impl Solids {
    pub fn new(limits: ShapeLimits) -> Solids {
        Solids { shapes: Shapes::new(limits), members: <_>::default() }
    }

    fn of<'a>(cx: &Context<'a>) -> &'a Solids {
        cx.cached(|| Arc::new(Solids::new(ShapeLimits::default())))
    }

    /// Where the product in a row of the run's model gets its geometry from. All else goes through here.
    fn source<'a>(&'a self, model: &'a Model, row: Row) -> (&'a Shapes, &'a Model, Row) {
        let Some(member) = model.member_of(row) else { return (&self.shapes, model, row) };
        let framed = |member| {
            let frame = frames::frame(model.members(), member).unwrap_or(Transform::IDENTITY);
            Shapes::new(self.shapes.limits()).in_frame(frame)
        };
        let (own, row) = model.source(row);
        (&self.members.get_or_init(|| model.members().iter().map(framed).collect())[member], own, row)
    }

    pub fn body(&self, model: &Model, row: Row) -> Result<Option<Arc<Body>>, ShapeError> {
        let (shapes, model, row) = self.source(model, row);
        shapes.body(model, row)
    }

    fn placement(&self, model: &Model, row: Row) -> Result<Option<Transform>, ShapeError> {
        let (shapes, model, row) = self.source(model, row);
        shapes.placement(model, row)
    }

    /// Whether two products are the same, or one is a part of the other.
    fn are_one(&self, model: &Model, a: Row, b: Row) -> bool {
        let ((shapes, own, a), (_, other, b)) = (self.source(model, a), self.source(model, b));
        std::ptr::eq(own, other) && (a == b || shapes.is_part_of(own, a, b) || shapes.is_part_of(own, b, a))
    }

    /// There is none unless both products have bodies, and are not one.
    pub fn contact(&self, model: &Model, a: Row, b: Row) -> Option<Contact> {
        if self.are_one(model, a, b) {
            return None;
        }
        let (a, b, effort) =
            (self.body(model, a).ok()??, self.body(model, b).ok()??, Effort::new(CONTACT_STEPS));
        let contact = match queries::overlap(&a, &b, &effort) {
            Some(overlap) => Contact::Overlap { depth: overlap.depth, point: overlap.point.0 },
            None => {
                let gap = queries::gap(&a, &b, f64::INFINITY, &effort)?;
                Contact::Gap { width: gap.width, point: gap.point.0 }
            }
        };
        (!effort.is_spent()).then_some(contact)
    }
}

/// Runs a query at the rule's expense. One that is broken off has overspent the budget, so its result is never seen.
fn charged<T>(cx: &Context<'_>, query: impl FnOnce(&Effort) -> T) -> Result<T, Fault> {
    let effort = Effort::new(cx.work_limit().saturating_mul(TESTS_PER_STEP));
    let result = query(&effort);
    cx.charge(usize::try_from(effort.steps().div_ceil(TESTS_PER_STEP)).unwrap_or(usize::MAX))?;
    if effort.is_spent() { Err(Fault::Work(cx.work_limit())) } else { Ok(result) }
}
