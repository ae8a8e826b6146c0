//! Cuts one solid's surface where another's meets it, and says where each piece lies.

use super::solid::Solid;
use super::triangle::{Plane, Polygon, Triangle, area, clip, fan, middle};
use super::{CONTACT, IN_PLANE};
use crate::kernel::{Bounds, Vec3};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Outside,
    /// On the other's surface, with the other in front.
    Touching,
    /// On the other's surface, with the other behind, where the piece's own solid is too.
    Flush,
    Inside,
}

pub(super) struct Piece {
    pub polygon: Polygon,
    pub centre: Vec3,
    /// Outwards, if its mesh is closed.
    pub normal: Vec3,
    pub area: f64,
    pub side: Side,
    /// How many of the other's parts hold it, where lying on a surface counts half.
    pub weight: f64,
}

/// The line in which a triangle of the other solid meets the one that is being cut.
#[derive(Clone, Copy)]
struct Cut {
    ends: [Vec3; 2],
    /// Through the line, square to the triangle that is being cut.
    plane: Plane,
}

/// Visits the pieces of the triangles of `own` that meet a region.
pub(super) fn pieces(own: &Solid<'_>, other: &Solid<'_>, region: &Bounds, mut visit: impl FnMut(Piece)) {
    own.triangles_in(region, |triangle, _| {
        let Some(plane) = Plane::of(triangle) else { return };
        let (mut waiting, normal) = (Vec::new(), plane.normal);
        let mut next = Some((Polygon::from_slice(&triangle), cuts(triangle, &plane, other)));
        while let Some((polygon, mut cuts)) = next.take().or_else(|| waiting.pop()) {
            if !own.effort.take(4 + 4 * cuts.len()) {
                return;
            }
            // Neighbours in the list are neighbours in space, so the middle one divides them best.
            let mut take_cut = || (!cuts.is_empty()).then(|| cuts.remove(cuts.len() / 2));
            match std::iter::from_fn(&mut take_cut).find_map(|cut| cut.plane.split(&polygon)) {
                Some(halves) => waiting.extend(halves.map(|half| {
                    let crosses = |cut: &&Cut| clip(cut.ends, &half, normal, IN_PLANE).is_some();
                    let cuts = cuts.iter().filter(crosses).copied().collect();
                    (half, cuts)
                })),
                None => visit(judged(polygon, normal, other)),
            }
        }
    });
}

fn cuts(triangle: Triangle, plane: &Plane, other: &Solid<'_>) -> Vec<Cut> {
    let mut cuts = Vec::new();
    other.triangles_in(&Bounds::around(triangle).grown(CONTACT), |cutter, _| {
        // A face that only ends on this one still bounds the area in which the two are in contact.
        let Some(ends) = plane.trace(cutter, CONTACT) else { return };
        other.effort.take(2);
        if (ends[1] - ends[0]).square() > 1e-16
            && let Some(within) = clip(ends, &triangle, plane.normal, IN_PLANE)
            && let Some(normal) = (ends[1] - ends[0]).cross(plane.normal).unit()
        {
            cuts.push(Cut { ends: within, plane: Plane { normal, point: ends[0] } });
        }
    });
    cuts
}

fn judged(polygon: Polygon, normal: Vec3, other: &Solid<'_>) -> Piece {
    let centre = middle(&polygon);
    let [behind, in_front] = other.around(centre, normal);
    let side = match (behind > 0, in_front > 0) {
        (false, false) => Side::Outside,
        (false, true) => Side::Touching,
        (true, false) => Side::Flush,
        (true, true) => Side::Inside,
    };
    let weight = f64::from(behind + in_front) / 2.0;
    Piece { centre, normal, area: fan(&polygon).map(area).sum(), side, weight, polygon }
}
