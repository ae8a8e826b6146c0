//! From a product to its body: the choice of a representation, its openings, and the parts of a whole.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use foldhash::HashSet;
use rulevm_vm::{Model, Row};

use super::builder::{Builder, FLUSH, placed};
use super::cache::{Built, Cache};
use super::read::Result;
use super::{Body, Bounds, Cause, Part, Transform};
use crate::curves::instance::Instance;
use crate::kernel::boolean;

/// The identifiers of representations that stand for the body, the best first.
const BODIES: [&str; 3] = ["Body", "Body-Fallback", "Facetation"];

/// The identifiers of representations that may hold solids or surfaces, but never the body.
const OTHERS: [&str; 10] = [
    "Annotation",
    "Axis",
    "Boundary",
    "Box",
    "Clearance",
    "FootPrint",
    "Lighting",
    "Plan",
    "Profile",
    "Reference",
];

/// The bodies of one model's products, in a frame.
#[derive(Clone, Copy)]
pub(super) struct Products<'a> {
    pub model: &'a Model,
    pub cache: &'a Cache,
    pub frame: &'a Transform,
}

impl Products<'_> {
    pub fn body(self, row: Row) -> Built {
        let build = || {
            let Some(uncut) = self.uncut(row)? else { return self.whole(row) };
            let cutters = self.cutters(row, &uncut)?;
            if cutters.is_empty() {
                return Ok(Some(uncut));
            }
            self.build(row, |builder, product| {
                let cut =
                    |part| builder.work(product, |budget| boolean::difference(part, &cutters, FLUSH, budget));
                Ok(body_of(
                    uncut.parts().iter().map(cut).filter_map(Result::transpose).collect::<Result<_>>()?,
                ))
            })
        };
        self.cache.body_in(&self.cache.bodies, row, build)
    }

    pub fn bounds(self, row: Row) -> Result<Option<Bounds>> {
        let find = || match self.uncut(row)? {
            Some(uncut) if keeps_bounds(&uncut, &self.cutters(row, &uncut)?) => Ok(Some(uncut.bounds())),
            Some(_) => Ok(self.body(row)?.map(|body| body.bounds())),
            None => self.around_parts(row, |part| self.bounds(part)),
        };
        self.cache.bounds.slot(row).map_or(Ok(None), |slot| slot.get_or_init(find).clone())
    }

    pub fn envelope(self, row: Row) -> Result<Option<Bounds>> {
        match self.uncut(row)? {
            Some(uncut) => Ok(Some(uncut.bounds())),
            None => self.around_parts(row, |part| self.envelope(part)),
        }
    }

    pub fn placement(self, row: Row) -> Result<Option<Transform>> {
        let product = Instance { model: self.model, row };
        let Some(placement) = product.optional("ObjectPlacement")? else { return Ok(None) };
        let Transform { axes, origin } = self.build(row, |_, _| self.cache.placement(placement))?;
        Ok(Some(*self.frame * Transform { axes, origin: origin * self.cache.metres.clone()? }))
    }

    /// Does some work for a product with limits of its own, and keeps a panic from going further.
    fn build<T>(self, row: Row, work: impl FnOnce(&mut Builder<'_>, Instance<'_>) -> Result<T>) -> Result<T> {
        let product = Instance { model: self.model, row };
        catch_unwind(AssertUnwindSafe(|| work(&mut Builder::new(self.cache)?, product))).unwrap_or_else(
            |panic| {
                let message =
                    panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                Err(product.fault(
                    Cause::Failed,
                    &format!("broke the calculation: {}", message.unwrap_or("a panic")),
                ))
            },
        )
    }

    /// The body that a product's own representation gives.
    fn uncut(self, row: Row) -> Built {
        let build = |builder: &mut Builder<'_>, product: Instance<'_>| {
            for (rank, representation) in candidates(product)? {
                let parts = builder.representation(representation)?;
                if parts.is_empty() && rank < BODIES.len() {
                    return Err(representation.fault(Cause::Unsupported, "has no solid and no surface"));
                } else if !parts.is_empty() {
                    let placement = self.placement(row)?.unwrap_or(*self.frame);
                    let transform = placement * Transform::scaling(self.cache.metres.clone()?);
                    let place = |part| placed(product, part, &transform);
                    return Ok(body_of(parts.iter().map(place).collect::<Result<_>>()?));
                }
            }
            Ok(None)
        };
        self.cache.body_in(&self.cache.uncut, row, || self.build(row, build))
    }

    /// The parts of a product's openings that come near its body.
    fn cutters(self, row: Row, uncut: &Body) -> Result<Vec<Part>> {
        let (mut cutters, reach, mut count) = (Vec::new(), uncut.bounds().grown(FLUSH), 0);
        for opening in self.cache.relations.openings(row).into_iter().filter(|&opening| opening != row) {
            let Some(body) = self.uncut(opening)?.filter(|body| body.bounds().meets(&reach)) else {
                continue;
            };
            self.count(row, &mut count, &body)?;
            cutters.extend_from_slice(body.parts());
        }
        Ok(cutters)
    }

    /// Adds a body's triangles to those that a product has gathered from others.
    fn count(self, row: Row, count: &mut usize, body: &Body) -> Result<()> {
        *count += body.triangle_count().max(8 * body.parts().len());
        Builder::new(self.cache)?.spend(Instance { model: self.model, row }, *count)
    }

    /// The parts of a whole that have bodies of their own, at any remove.
    fn leaves(self, whole: Row) -> Result<Vec<Row>> {
        let relations = &self.cache.relations;
        let (mut leaves, mut seen, mut pending) =
            (Vec::new(), HashSet::default(), relations.parts(whole).to_vec());
        while let Some(part) = pending.pop() {
            if part == whole {
                return Err(
                    Instance { model: self.model, row: whole }.fault(Cause::Cyclic, "is a part of itself")
                );
            } else if seen.insert(part) {
                match self.uncut(part)? {
                    Some(_) => leaves.push(part),
                    None => pending.extend(relations.parts(part)),
                }
            }
        }
        leaves.sort_by_key(|&part| self.model.id(part));
        Ok(leaves)
    }

    fn whole(self, row: Row) -> Built {
        let (mut parts, mut count) = (Vec::new(), 0);
        for leaf in self.leaves(row)? {
            let Some(body) = self.body(leaf)? else { continue };
            self.count(row, &mut count, &body)?;
            parts.extend_from_slice(body.parts());
        }
        Ok(body_of(parts))
    }

    fn around_parts(self, whole: Row, of: impl Fn(Row) -> Result<Option<Bounds>>) -> Result<Option<Bounds>> {
        let all: Vec<Option<Bounds>> = self.leaves(whole)?.into_iter().map(of).collect::<Result<_>>()?;
        Ok(all.into_iter().flatten().reduce(Bounds::union))
    }
}

fn body_of(parts: Vec<Part>) -> Option<Arc<Body>> {
    (!parts.is_empty()).then(|| Arc::new(Body::new(parts)))
}

/// The representations that could be the body, the best first, each with its place in [`BODIES`] or after it.
fn candidates(product: Instance<'_>) -> Result<Vec<(usize, Instance<'_>)>> {
    let Some(shape) = product.optional("Representation")? else { return Ok(Vec::new()) };
    let mut found = Vec::new();
    for representation in shape.some("Representations")? {
        let representation = representation?;
        let identifier = representation.text("RepresentationIdentifier").unwrap_or_default();
        let among = |names: &[&str]| names.iter().position(|name| name.eq_ignore_ascii_case(identifier));
        let is_box = representation.text("RepresentationType") == Some("BoundingBox");
        match (representation.entity(), among(&BODIES)) {
            ("IfcShapeRepresentation", Some(rank)) => found.push((rank, representation)),
            ("IfcShapeRepresentation", None) if among(&OTHERS).is_none() && !is_box => {
                found.push((BODIES.len(), representation));
            }
            _ if representation.is("IfcRepresentation") => {}
            _ => return Err(shape.lacks("Representations")),
        }
    }
    // A drawing may have a body of its own, for its plan or section.
    let is_drawing = |representation: Instance<'_>| {
        let view = representation.follow("ContextOfItems").and_then(|context| context.text("TargetView"));
        view.is_some_and(|view| view.contains("PLAN") || view == "SECTION_VIEW" || view == "ELEVATION_VIEW")
    };
    found.sort_by_key(|&(rank, representation)| (is_drawing(representation), rank));
    Ok(found)
}

/// Whether each side of a body's box touches a point of it that no cutter reaches.
fn keeps_bounds(body: &Body, cutters: &[Part]) -> bool {
    if cutters.is_empty() {
        return true;
    }
    let (bounds, reaches) = (body.bounds(), cutters.iter().map(|cutter| cutter.bounds().grown(2.0 * FLUSH)));
    let (reaches, mut is_kept): (Vec<Bounds>, _) = (reaches.collect(), [false; 6]);
    for point in body.parts().iter().flat_map(Part::points) {
        let touches = |side: usize| point[side % 3] == [bounds.min, bounds.max][side / 3][side % 3];
        if (0..6).any(|side| !is_kept[side] && touches(side))
            && !reaches.iter().any(|reach| reach.contains(point))
        {
            (0..6).for_each(|side| is_kept[side] |= touches(side));
        }
    }
    is_kept == [true; 6]
}
