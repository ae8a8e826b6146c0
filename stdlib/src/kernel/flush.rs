//! Pushes out the faces of a cutter that are flush with what it cuts.
//!
//! An opening as deep as its wall would otherwise leave a skin as thick as the rounding in the file, which the window
//! then passes through. Growing the whole cutter would do too, but would take more than its volume away.

use smallvec::SmallVec;

use super::clip::HalfSpace;
use super::{Bounds, Mesh, Vec3};

/// Beyond this many pairs of faces none are compared, and every face is pushed a little.
const MOST_PAIRS: usize = 1 << 22;

/// A face with the outside as a half space.
pub(crate) struct Face {
    corners: [Vec3; 3],
    outside: HalfSpace,
    bounds: Bounds,
}

impl Face {
    /// A sliver's normal is mostly rounding error.
    pub fn new(corners @ [a, b, c]: [Vec3; 3]) -> Option<Face> {
        let (normal, bounds) = ((b - a).cross(c - a), Bounds::around(corners));
        let normal = normal.unit().filter(|_| normal.extent() > 1e-9 * bounds.size().square())?;
        Some(Face { corners, outside: HalfSpace { point: a, normal }, bounds })
    }

    pub fn all(mesh: &Mesh) -> Vec<Face> {
        mesh.faces().filter_map(Face::new).collect()
    }

    /// The same face as the border of what is outside.
    pub fn reversed(self) -> Face {
        Face { outside: self.outside.opposite(), ..self }
    }

    /// How far this face is behind another that faces the same way, if by no more than a tolerance.
    fn lag(&self, other: &Face, tolerance: f64) -> Option<f64> {
        if self.outside.normal.dot(other.outside.normal) < 0.9999
            || !self.bounds.grown(tolerance).meets(&other.bounds)
        {
            return None;
        }
        // Either may be the larger, whose far corners then stray from the other's plane.
        let lags =
            [self.corners.map(|at| -other.outside.depth(at)), other.corners.map(|at| self.outside.depth(at))];
        let lags = lags.into_iter().find(|lags| Vec3(*lags).extent() <= tolerance)?;
        Some(lags.into_iter().fold(0.0, f64::max))
    }
}

/// The cutter with each face that lies within `tolerance` of one of `skin` moved to a little beyond that one.
pub(crate) fn loosen<'f>(cutter: &Mesh, skin: impl Iterator<Item = &'f Face>, tolerance: f64) -> Mesh {
    let (reach, beyond) = (cutter.bounds().grown(tolerance), tolerance / 10.0);
    let near: Vec<&Face> = skin.filter(|face| face.bounds.meets(&reach)).collect();
    let is_too_many = near.len().saturating_mul(cutter.triangles().len()) > MOST_PAIRS;
    // For each point the normals of the planes that meet there, and how far each is to move.
    let mut planes = vec![SmallVec::<[(Vec3, f64); 3]>::new(); cutter.points().len()];
    for (triangle, face) in cutter.triangles().iter().zip(cutter.faces()) {
        let Some(face) = Face::new(face) else { continue };
        let lag = || near.iter().filter_map(|other| face.lag(other, tolerance)).reduce(f64::max);
        let push = if is_too_many { beyond } else { lag().map_or(0.0, |lag| lag + beyond) };
        for &corner in triangle {
            let (planes, normal) = (&mut planes[corner as usize], face.outside.normal);
            match planes.iter().position(|plane| plane.0.dot(normal) > 0.9999) {
                Some(same) => planes[same].1 = planes[same].1.max(push),
                None if planes.len() < 16 || push > 0.0 && planes.len() < 32 => planes.push((normal, push)),
                None => {}
            }
        }
    }
    let points = cutter.points().iter().zip(&mut planes).map(|(&point, planes)| point + shift(planes));
    Mesh::closed(points.collect(), cutter.triangles().into())
}

/// The least shift that moves planes by their distances. The largest come first, and a plane that the ones before
/// have nearly settled is left to follow them.
fn shift(planes: &mut [(Vec3, f64)]) -> Vec3 {
    planes.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (mut shift, mut settled) = (Vec3::ZERO, SmallVec::<[Vec3; 3]>::new());
    for &(normal, distance) in &*planes {
        let free = settled.iter().fold(normal, |free, &axis| free - axis * free.dot(axis));
        if let Some(axis) = free.unit().filter(|_| free.square() > 0.01) {
            shift = shift + axis * ((distance - shift.dot(normal)) / axis.dot(normal));
            settled.push(axis);
        }
    }
    shift
}
