//! Whether two thin bodies pass through each other. Sheets that cross have hardly any depth in common.
//!
//! They do where their surfaces cross steeply, and still cross nearby however one is moved by the tolerance.

use super::CONTACT;
use super::inside::SKEW;
use super::solid::Solid;
use super::triangle::{Plane, clip, middle};
use crate::kernel::{Bounds, Vec3};

/// The cosine of the least angle at which surfaces count as crossing. Facets of one curved surface cross at less.
const STEEP: f64 = 0.9;

struct Crossing {
    point: Vec3,
    normals: [Vec3; 2],
    are_closed: [bool; 2],
}

/// A point where they pass through each other.
pub(super) fn passage(solids: &[Solid<'_>; 2], region: &Bounds, tolerance: f64) -> Option<Vec3> {
    let (least, mut found) = (4.0 * CONTACT, None);
    let step = tolerance + least;
    crossings(solids, region, Vec3::ZERO, &mut |crossing| {
        let is_thin = |side: usize| {
            let inward = crossing.normals[side] * -1.0;
            let start = crossing.point + inward * CONTACT;
            !crossing.are_closed[side]
                || solids[side].ahead(start, inward + SKEW * 1e-3, 3.0 * step).is_some()
        };
        // The small move comes first: it frees surfaces that only touch, even in a narrow slot.
        if is_thin(0) && is_thin(1) && persists(solids, &crossing, least) && persists(solids, &crossing, step)
        {
            found = Some(crossing.point);
        }
        found.is_some()
    });
    found
}

fn persists(solids: &[Solid<'_>; 2], crossing: &Crossing, step: f64) -> bool {
    let [a, b] = crossing.normals;
    let along = a.cross(b).unit().unwrap_or(a);
    let region = Bounds { min: crossing.point, max: crossing.point }.grown(4.0 * step);
    let flat = [a, b, a + b, a - b];
    let directions =
        flat.into_iter().chain([along]).chain(flat.into_iter().flat_map(|it| [it + along, it - along]));
    directions
        .filter_map(Vec3::unit)
        .flat_map(|direction| [direction * step, direction * -step])
        .all(|shift| crossings(solids, &region, shift, &mut |_| true))
}

/// Visits the steep crossings in a region, with the first solid moved, until the visitor says that it is done.
fn crossings(
    [a, b]: &[Solid<'_>; 2],
    region: &Bounds,
    shift: Vec3,
    is_done: &mut dyn FnMut(Crossing) -> bool,
) -> bool {
    // Off the grid, so that no crossing runs exactly along an edge between two triangles.
    let (shift, mut done) = (shift + SKEW * 1e-6, false);
    a.triangles_in(&region.moved(shift * -1.0), |own, own_is_closed| {
        let own = own.map(|corner| corner + shift);
        let Some(plane) = Plane::of(own).filter(|_| !done) else { return };
        let bounds = Bounds::around(own);
        let near =
            Bounds { min: bounds.min.zip(region.min, f64::max), max: bounds.max.zip(region.max, f64::min) };
        b.triangles_in(&near.grown(1e-9), |other, other_is_closed| {
            if !done
                && let Some(ends) = plane.trace(other, 0.0)
                && let Some(ends) = clip(ends, &own, plane.normal, 0.0).and_then(|ends| within(ends, region))
                && let Some(across) = Plane::of(other).filter(|it| it.normal.dot(plane.normal).abs() < STEEP)
            {
                let (normals, are_closed) = ([plane.normal, across.normal], [own_is_closed, other_is_closed]);
                done = is_done(Crossing { point: middle(&ends), normals, are_closed });
            }
        });
    });
    done
}

fn within([start, end]: [Vec3; 2], region: &Bounds) -> Option<[Vec3; 2]> {
    let (mut first, mut last) = (0.0_f64, 1.0_f64);
    for axis in 0..3 {
        let [a, b] =
            [region.min, region.max].map(|side| (side[axis] - start[axis]) / (end[axis] - start[axis]));
        (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
    }
    (first <= last).then(|| [start.towards(end, first), start.towards(end, last)])
}
