//! Whether one body lies within another, and whether two are the same.

use super::inside::SKEW;
use super::pieces::{Patch, Piece, Side, pieces};
use super::reach::{Goal, reach};
use super::solid::{Solid, pair};
use super::triangle::Polygon;
use super::{CONTACT, Effort};
use crate::kernel::{Body, Vec3};

fn fits_in_box(inner: &Body, outer: &Body, margin: f64) -> bool {
    let room = outer.bounds().grown(margin + CONTACT);
    room.contains(inner.bounds().min) && room.contains(inner.bounds().max)
}

fn stray(polygons: Vec<Polygon>, surface: &Solid<'_>, tolerance: f64) -> bool {
    reach(polygons, surface, Goal::Beyond(tolerance.max(CONTACT)), |_| true).is_some()
}

/// Whether no point of `inner` is more than a tolerance outside `outer`.
pub(crate) fn encloses(outer: &Body, inner: &Body, tolerance: f64, effort: &Effort) -> bool {
    let tolerance = tolerance.max(CONTACT);
    if !fits_in_box(inner, outer, tolerance) {
        return false;
    }
    let ([outer, inner], _) = pair(outer, inner, effort);
    let is_held =
        |point: Vec3| outer.holds(point) || outer.nearest(point, tolerance * (1.0 + 1e-6)).is_some();
    if inner.bounds.size().extent() <= CONTACT {
        return is_held(inner.bounds.centre());
    }
    let region = inner.bounds.grown(CONTACT);
    let (mut outside, mut largest) = (Vec::new(), None::<Piece>);
    let (inner_patch, outer_patch) = (Patch::of(&inner, &region), Patch::of(&outer, &region));
    pieces(
        &inner_patch,
        (&outer, &outer_patch),
        |_| true,
        |piece| {
            outside.extend((piece.side == Side::Outside).then(|| piece.polygon.clone()));
            if largest.as_ref().is_none_or(|largest| piece.area > largest.area) {
                largest = Some(piece);
            }
        },
    );
    if stray(outside, &outer, tolerance) {
        return false;
    }
    // The surface is held. What is left is a hollow of the outer body that the inner one fills or surrounds.
    let is_hollow = |from: &Piece, direction: Vec3| {
        let (direction, limit) = (direction + SKEW * 1e-3, region.size().length());
        let start = from.centre + direction * (2.0 * CONTACT);
        let across =
            [&outer, &inner].iter().filter_map(|it| it.ahead(start, direction, limit)).reduce(f64::min);
        across
            .map(|across| start + direction * (across / 2.0))
            .is_some_and(|at| inner.holds(at) && !is_held(at))
    };
    let mut is_held_throughout = largest.is_none_or(|piece| !is_hollow(&piece, piece.normal * -1.0));
    pieces(
        &outer_patch,
        (&inner, &inner_patch),
        |side| side == Side::Inside,
        |piece| {
            is_held_throughout = is_held_throughout && !is_hollow(&piece, piece.normal);
        },
    );
    is_held_throughout
}

/// Whether every point of each surface is within a tolerance of the other, however they are cut into triangles.
pub(crate) fn same_shape(a: &Body, b: &Body, tolerance: f64, effort: &Effort) -> bool {
    let tolerance = tolerance.max(CONTACT);
    if !fits_in_box(a, b, tolerance) || !fits_in_box(b, a, tolerance) {
        return false;
    }
    effort.take(a.triangle_count() + b.triangle_count());
    let faces = |body| Body::parts(body).iter().flat_map(|part| part.faces());
    let are_close = |(a, b): (Vec3, Vec3)| (a - b).square() <= tolerance * tolerance;
    if a.triangle_count() == b.triangle_count() && faces(a).flatten().zip(faces(b).flatten()).all(are_close) {
        return true;
    }
    let ([first, second], origin) = pair(a, b, effort);
    let polygons = |body| faces(body).map(|face| Polygon::from_slice(&face.map(|at| at - origin))).collect();
    !stray(polygons(a), &second, tolerance) && !stray(polygons(b), &first, tolerance)
}
