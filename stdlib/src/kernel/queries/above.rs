//! The space over the faces of a body that one can stand on.

use std::collections::BTreeMap;

use super::solid::{Solid, pair};
use super::triangle::{Plane, Polygon, Triangle, edges, middle};
use super::{CONTACT, Effort, IN_PLANE};
use crate::kernel::{Body, Bounds, Mesh, Part, Transform, Vec3};

/// The upward share of the normal of the steepest face that counts, one of about 45 degrees.
const LEVEL: f64 = 0.7;

/// The faces that look up and have no part of the same body right on them.
pub(super) fn treads(solid: &Solid<'_>) -> Vec<Triangle> {
    let mut treads = Vec::new();
    solid.triangles_in(&solid.bounds.grown(CONTACT), |[a, b, c], is_closed| {
        let Some(Plane { normal, .. }) = Plane::of([a, b, c]) else { return };
        let is_level = normal[2] > LEVEL || (!is_closed && normal[2] < -LEVEL);
        if is_level && solid.around(middle(&[a, b, c]), normal * normal[2].signum())[1] == 0 {
            treads.push(if normal[2] > 0.0 { [a, b, c] } else { [a, c, b] });
        }
    });
    treads
}

/// What those faces sweep when they are raised.
pub(crate) fn above(body: &Body, height: f64, effort: &Effort) -> Body {
    let origin = body.bounds().min;
    let (mut points, mut numbers) = (Vec::new(), BTreeMap::new());
    let (mut triangles, mut rim) = (Vec::new(), BTreeMap::<[u32; 2], i32>::new());
    for tread in treads(&Solid::new(body, origin, effort)) {
        effort.take(32);
        // Each point is followed by the one over it.
        let [a, b, c] = tread.map(|corner| {
            *numbers.entry(corner.0.map(|at| (at * 1e6).round() as i64)).or_insert_with(|| {
                points.extend([corner, corner + Vec3::Z * height]);
                points.len() as u32 - 2
            })
        });
        triangles.extend([[a, c, b], [a + 1, b + 1, c + 1]]);
        for [from, to] in [[a, b], [b, c], [c, a]] {
            *rim.entry([from.min(to), from.max(to)]).or_default() += if from < to { 1 } else { -1 };
        }
    }
    for ([low, high], uses) in rim {
        let [a, b] = if uses > 0 { [low, high] } else { [high, low] };
        (0..uses.abs()).for_each(|_| triangles.extend([[a, b, b + 1], [a, b + 1, a + 1]]));
    }
    let part = (!points.is_empty())
        .then(|| Part::new(Mesh::closed(points, triangles), Transform::translation(origin)));
    Body::new(part.into_iter().collect())
}

/// The least height from those faces of one body up to another. It is infinite where the other is over none of them.
/// What overhangs an edge by no more than a millimetre is beside it.
pub(crate) fn headroom(floor: &Body, ceiling: &Body, effort: &Effort) -> f64 {
    const OVERHANG: f64 = 1e-3;
    let column = |bounds: Bounds| Bounds { max: Vec3([bounds.max[0], bounds.max[1], 1e12]), ..bounds };
    if !column(floor.bounds()).meets(&ceiling.bounds()) {
        return f64::INFINITY;
    }
    let ([floor, ceiling], _) = pair(floor, ceiling, effort);
    let mut least = f64::INFINITY;
    for tread in treads(&floor) {
        let Some(plane) = Plane::of(tread) else { continue };
        if ceiling.holds(middle(&tread) + Vec3::Z * OVERHANG) {
            return 0.0;
        }
        let inward = |[a, b]: [Vec3; 2]| Some(Plane { normal: Vec3::Z.cross(b - a).unit()?, point: a });
        let walls: Vec<_> = edges(&tread).filter_map(inward).collect();
        let raised = Plane { point: plane.point + Vec3::Z * OVERHANG, ..plane };
        let mut region = column(Bounds::around(tread));
        region.max.0[2] = ceiling.bounds.max[2] + CONTACT;
        ceiling.triangles_in(&region, |triangle, _| {
            effort.take(8);
            let keep = |polygon: Polygon, wall: &Plane, margin: f64| {
                let is_within = polygon.iter().any(|&corner| wall.height(corner) > margin.max(IN_PLANE));
                is_within.then(|| wall.split(&polygon).map_or(polygon, |[within, _]| within))
            };
            let over =
                walls.iter().try_fold(Polygon::from_slice(&triangle), |it, wall| keep(it, wall, OVERHANG));
            for corner in over.and_then(|over| keep(over, &raised, 0.0)).unwrap_or_default() {
                let height = plane.height(corner) / plane.normal[2];
                least = least.min(if height < 2.0 * OVERHANG { 0.0 } else { height });
            }
        });
    }
    least
}
