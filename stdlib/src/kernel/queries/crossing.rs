//! Whether two thin bodies pass through each other. Sheets that cross have hardly any depth in common.
//!
//! They do where their surfaces cross steeply, and still cross nearby however one is moved by the tolerance.

use super::CONTACT;
use super::inside::SKEW;
use super::solid::Solid;
use super::triangle::{Plane, Triangle, around, clip, middle, nearest_point};
use crate::kernel::{Bounds, Vec3};

/// The cosine of the least angle at which surfaces count as crossing. Facets of one curved surface cross at less.
const STEEP: f64 = 0.9;

/// Off the grid, so that no crossing runs exactly along an edge between two triangles.
const NUDGE: f64 = 1e-6;

/// How many of the last crossings a new one is compared with.
const REMEMBERED: usize = 16;

struct Face {
    triangle: Triangle,
    plane: Plane,
    is_closed: bool,
}

fn faces(solid: &Solid<'_>, region: &Bounds) -> Vec<Face> {
    let mut faces = Vec::new();
    solid.triangles_in(region, |triangle, is_closed| {
        faces.extend(Plane::of(triangle).map(|plane| Face { triangle, plane, is_closed }));
    });
    faces
}

/// Where two faces cross steeply within a region, once the first is moved.
fn crossing(own: &Face, other: &Face, shift: Vec3, region: &Bounds) -> Option<Vec3> {
    if own.plane.normal.dot(other.plane.normal).abs() >= STEEP {
        return None;
    }
    let (shift, [a, b, c]) = (shift + SKEW * NUDGE, other.triangle);
    let ends = own.plane.trace([a - shift, b - shift, c - shift], 0.0)?;
    let [start, end] = clip(ends, &own.triangle, own.plane.normal, 0.0)?;
    Some(middle(&within([start + shift, end + shift], region)?))
}

/// A point where they pass through each other.
pub(super) fn passage(solids: &[Solid<'_>; 2], region: &Bounds, tolerance: f64) -> Option<Vec3> {
    let (least, mut freeing) = (4.0 * CONTACT, [None; 2]);
    let (step, mut freed) = (tolerance + least, Vec::<(Vec3, [Vec3; 2])>::new());
    for own in faces(&solids[0], region) {
        let Bounds { min, max } = around(own.triangle).grown(2.0 * NUDGE);
        let near = Bounds { min: min.zip(region.min, f64::max), max: max.zip(region.max, f64::min) };
        for other in faces(&solids[1], &near) {
            let Some(point) = crossing(&own, &other, Vec3::ZERO, region) else { continue };
            let is_thin = |solid: &Solid<'_>, face: &Face| {
                let inward = face.plane.normal * -1.0;
                !face.is_closed
                    || solid.ahead(point + inward * CONTACT, inward + SKEW * 1e-3, 3.0 * step).is_some()
            };
            let normals = [own.plane.normal, other.plane.normal];
            // The triangles of two faces cross many times in one place.
            let is_known = |(at, [a, b]): &(Vec3, [Vec3; 2])| {
                (*at - point).square() < step * step && a.dot(normals[0]).min(b.dot(normals[1])) > 0.9999
            };
            if freed.iter().rev().take(REMEMBERED).any(is_known) {
                continue;
            }
            freed.push((point, normals));
            // The small move comes first: it frees surfaces that only touch, even in a narrow slot.
            if is_thin(&solids[0], &own)
                && is_thin(&solids[1], &other)
                && persists(solids, point, normals, least, &mut freeing[0])
                && persists(solids, point, normals, step, &mut freeing[1])
            {
                return Some(point);
            }
        }
    }
    None
}

/// `freeing` is the position of the move that freed the last crossing, and so is tried first.
fn persists(
    solids: &[Solid<'_>; 2],
    point: Vec3,
    [a, b]: [Vec3; 2],
    step: f64,
    freeing: &mut Option<usize>,
) -> bool {
    let region = Bounds { min: point, max: point }.grown(4.0 * step);
    let near = |solid: &Solid<'_>, region: Bounds| {
        // The box of a long, slanting triangle says little.
        let (mut faces, square) = (faces(solid, &region), region.size().square() / 4.0);
        faces.retain(|face| (nearest_point(face.triangle, point) - point).square() <= square);
        faces
    };
    let (owns, others) = (near(&solids[0], region.grown(step + 2.0 * NUDGE)), near(&solids[1], region));
    let along = a.cross(b).unit().unwrap_or(a);
    let flat = [a, b, a + b, a - b];
    let frees = |&at: &usize| {
        let direction = match at / 2 {
            line @ 0..4 => flat[line],
            4 => along,
            line => flat[(line - 5) / 2] + along * if line % 2 == 1 { 1.0 } else { -1.0 },
        };
        let Some(shift) = direction.unit().map(|it| it * if at % 2 == 0 { step } else { -step }) else {
            return false;
        };
        !owns.iter().any(|own| {
            solids[0].effort.take(others.len() / 2)
                && others.iter().any(|other| crossing(own, other, shift, &region).is_some())
        })
    };
    let found = freeing.iter().copied().chain(0..26).find(frees);
    *freeing = found.or(*freeing);
    found.is_none()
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
