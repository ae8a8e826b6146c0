//! A model's geometry for pictures, packed so that it can stay with a report after the model has gone.

mod capture;
mod contents;
mod joining;
mod packing;

use std::fmt;
use std::sync::Arc;

use rulevm_stdlib::shapes::Transform;

use capture::Capture;
pub(crate) use contents::{Contents, Element, Kind};

/// How much of a model's geometry its report keeps for the 3D view and for BCF. Past a limit, elements become boxes
/// and then are left out: those without findings first, and the smaller before the larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SceneLimits {
    /// The compressed size. An HTML report grows by 4 bytes for every 3.
    pub bytes: u64,
    /// The triangles to draw, counting every placed copy.
    pub triangles: u64,
}

impl Default for SceneLimits {
    fn default() -> Self {
        Self { bytes: 5 << 20, triangles: 5_000_000 }
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Scene {
    /// The path of the model that it shows.
    pub path: String,
    /// From the model's coordinates to those of its project. All scenes that have one are drawn together.
    pub frame: Option<Transform>,
    /// The records of `packing.rs`, in a zlib stream.
    pub packed: Arc<[u8]>,
    pub losses: Losses,
}

/// How many elements are not drawn as they are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Losses {
    pub boxed: u64,
    pub left_out: u64,
    pub unbuilt: u64,
}

impl fmt::Debug for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Scene({:?}, {} bytes, {:?})", self.path, self.packed.len(), self.losses)
    }
}
