//! Plain geometry in `f64`. Nothing here knows IFC, the store or the VM.

pub(crate) mod plane;
pub(crate) mod plane_curve;
pub(crate) mod polygon;
pub(crate) mod proximity;
mod vector;

pub(crate) use vector::Vec3;
