//! The bodies of a model's products, built from their representations when they are first asked for.

mod error;
mod limits;

use std::sync::Arc;

use rulevm_vm::{Model, Row};

pub use crate::kernel::{Body, Bounds, Mesh, Part, Transform, Vec3};
pub use error::{Cause, ShapeError};
pub use limits::ShapeLimits;

/// The bodies of one model, in metres along the project's axes. Every call must be given that same model.
///
/// An answer of `None` means that the row is no product or has no body. No answer depends on what was asked before
/// or on other threads.
#[derive(Debug)]
pub struct Shapes {
    limits: ShapeLimits,
    frame: Transform,
}

impl Shapes {
    /// Nothing is read until something is asked for.
    pub fn new(limits: ShapeLimits) -> Shapes {
        Shapes { limits, frame: Transform::IDENTITY }
    }

    /// Moves every answer by a transform in metres, as from this project's axes to another's.
    pub fn in_frame(self, frame: Transform) -> Shapes {
        Shapes { frame, ..self }
    }

    pub fn frame(&self) -> Transform {
        self.frame
    }

    pub fn limits(&self) -> ShapeLimits {
        self.limits
    }

    /// A product's body with its openings cut. An element without one of its own has those of its parts.
    pub fn body(&self, _model: &Model, _row: Row) -> Result<Option<Arc<Body>>, ShapeError> {
        Err(ShapeError::new(Cause::Unsupported, "no kind of representation is built yet"))
    }

    /// The least box around the body.
    pub fn bounds(&self, model: &Model, row: Row) -> Result<Option<Bounds>, ShapeError> {
        Ok(self.body(model, row)?.map(|body| body.bounds()))
    }

    /// A box that holds the body and is found without cutting openings, for a spatial index.
    pub fn envelope(&self, model: &Model, row: Row) -> Result<Option<Bounds>, ShapeError> {
        self.bounds(model, row)
    }

    /// A product's origin in metres and its axes as unit vectors; `None` if it has no placement.
    pub fn placement(&self, _model: &Model, _row: Row) -> Result<Option<Transform>, ShapeError> {
        Err(ShapeError::new(Cause::Unsupported, "no kind of placement is built yet"))
    }

    /// Whether one element is a part of another, or of a part of it.
    pub fn is_part_of(&self, _model: &Model, _part: Row, _whole: Row) -> bool {
        false
    }
}
