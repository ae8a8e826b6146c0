//! Questions about bodies in metres: distances, overlaps, containment, extents and outlines.
//!
//! Everything here works on triangles alone, so it holds for open meshes and for parts that overlap.

mod above;
mod crossing;
mod distance;
mod effort;
mod enclosure;
mod extents;
mod inside;
pub(crate) mod outline;
mod overlap;
mod pieces;
mod reach;
mod solid;
#[cfg(test)]
mod tests;
mod tree;
mod triangle;
pub(crate) mod walking;

pub(crate) use above::{above, headroom};
pub(crate) use distance::{gap, surfaces_are_apart};
pub(crate) use effort::Effort;
pub(crate) use enclosure::{encloses, same_shape};
pub(crate) use extents::{OrientedBox, centroid, surface_area};
pub(crate) use overlap::{clashes, overlap, overlap_volume};

/// Surfaces this close are in contact. Exporters round to about a hundredth of a millimetre.
pub(crate) const CONTACT: f64 = 5e-5;

/// A corner this close to a plane lies in it.
const IN_PLANE: f64 = 1e-5;
