//! Why a body could not be built.

use std::fmt;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// A kind of geometry that is not built.
    Unsupported,
    /// Something is missing, of the wrong type, or describes no shape.
    Malformed,
    /// An instance is a part of itself.
    Cyclic,
    /// Past one of the [`ShapeLimits`](super::ShapeLimits).
    Limit,
    /// The calculation broke down.
    Failed,
}

/// It displays as a reason for users, which names the instance at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShapeError {
    cause: Cause,
    reason: Arc<str>,
}

impl ShapeError {
    pub fn new(cause: Cause, reason: impl Into<Arc<str>>) -> ShapeError {
        ShapeError { cause, reason: reason.into() }
    }

    pub fn cause(&self) -> Cause {
        self.cause
    }
}

impl fmt::Display for ShapeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)
    }
}

impl std::error::Error for ShapeError {}
