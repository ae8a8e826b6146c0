//! The bodies of a model's products, built from their representations when they are first asked for.

mod axes;
mod booleans;
mod builder;
mod cache;
mod directrix;
mod error;
mod face_sets;
mod faces;
mod grids;
mod limits;
mod mapped;
mod parametric;
mod placements;
mod primitives;
mod products;
mod profiles;
mod read;
mod relations;
mod sectioned;
mod surfaces;
mod sweeps;
#[cfg(test)]
mod tests;
mod traces;
mod units;

use std::fmt;
use std::sync::{Arc, OnceLock};

use rulevm_vm::{Model, Row};

pub use crate::kernel::{Body, Bounds, Mesh, Part, Transform, Vec3};
use cache::Cache;
pub use error::{Cause, ShapeError};
pub use limits::ShapeLimits;
use products::Products;

/// The bodies of one model, in metres along the project's axes. Every call must be given that same model.
///
/// An answer of `None` means that the row is no product or has no body. No answer depends on what was asked before
/// or on other threads.
pub struct Shapes {
    limits: ShapeLimits,
    frame: Transform,
    cache: OnceLock<Cache>,
}

impl Shapes {
    /// Nothing is read until something is asked for.
    pub fn new(limits: ShapeLimits) -> Shapes {
        Shapes { limits, frame: Transform::IDENTITY, cache: OnceLock::new() }
    }

    /// Moves every answer by a transform in metres, as from this project's axes to another's.
    pub fn in_frame(self, frame: Transform) -> Shapes {
        Shapes { frame, ..Shapes::new(self.limits) }
    }

    pub fn frame(&self) -> Transform {
        self.frame
    }

    pub fn limits(&self) -> ShapeLimits {
        self.limits
    }

    /// A product's body with its openings cut. An element without one of its own has those of its parts. A body that
    /// its openings take all of is none.
    pub fn body(&self, model: &Model, row: Row) -> Result<Option<Arc<Body>>, ShapeError> {
        self.products(model).body(row)
    }

    /// The least box around the body. Openings are cut only if they could change it.
    pub fn bounds(&self, model: &Model, row: Row) -> Result<Option<Bounds>, ShapeError> {
        self.products(model).bounds(row)
    }

    /// A box that holds the body and is found without looking at openings, for a spatial index. The body itself may
    /// yet fail, or be none.
    pub fn envelope(&self, model: &Model, row: Row) -> Result<Option<Bounds>, ShapeError> {
        self.products(model).envelope(row)
    }

    /// A product's origin in metres and its axes as unit vectors; `None` if it has no placement.
    pub fn placement(&self, model: &Model, row: Row) -> Result<Option<Transform>, ShapeError> {
        self.products(model).placement(row)
    }

    /// Whether one element is a part of another, or of a part of it.
    pub fn is_part_of(&self, model: &Model, part: Row, whole: Row) -> bool {
        let relations = &self.products(model).cache.relations;
        !relations.parts(whole).is_empty() && relations.wholes(part).contains(&whole)
    }

    fn products<'a>(&'a self, model: &'a Model) -> Products<'a> {
        Products {
            model,
            cache: self.cache.get_or_init(|| Cache::new(model, self.limits)),
            frame: &self.frame,
        }
    }
}

impl fmt::Debug for Shapes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shapes")
            .field("limits", &self.limits)
            .field("frame", &self.frame)
            .finish_non_exhaustive()
    }
}
