//! Plain geometry in `f64`. Nothing here knows IFC, the store or the VM.

mod body;
mod bounds;
mod mesh;
pub(crate) mod plane;
pub(crate) mod plane_curve;
pub(crate) mod polygon;
pub(crate) mod proximity;
pub(crate) mod queries;
mod transform;
mod vector;

pub use body::{Body, Part};
pub use bounds::Bounds;
pub use mesh::Mesh;
pub use transform::Transform;
pub use vector::Vec3;
