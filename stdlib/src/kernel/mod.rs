//! Plain geometry in `f64`. Nothing here knows IFC, the store or the VM.

mod body;
pub(crate) mod boolean;
mod bounds;
pub(crate) mod budget;
mod chart;
pub(crate) mod clip;
pub(crate) mod edges;
mod flush;
pub(crate) mod loft;
mod manifold;
mod mesh;
pub(crate) mod outline;
pub(crate) mod patch;
pub(crate) mod path;
pub(crate) mod plane;
pub(crate) mod plane_curve;
pub(crate) mod polygon;
mod prism;
pub(crate) mod proximity;
pub(crate) mod queries;
pub(crate) mod shells;
pub(crate) mod soup;
pub(crate) mod spline;
pub(crate) mod spline_surface;
pub(crate) mod surface;
mod transform;
pub(crate) mod triangulate;
mod vector;

pub use body::{Body, Part};
pub use bounds::Bounds;
pub use mesh::Mesh;
pub use transform::Transform;
pub use vector::Vec3;
