//! Single triangles and convex polygons: nearest points, rays, crossings and cuts.

use smallvec::SmallVec;

use super::IN_PLANE;
use crate::kernel::{Bounds, Vec3};

pub(super) type Triangle = [Vec3; 3];

/// Flat and convex.
pub(super) type Polygon = SmallVec<[Vec3; 6]>;

#[derive(Clone, Copy)]
pub(super) struct Plane {
    /// A unit vector.
    pub normal: Vec3,
    pub point: Vec3,
}

impl Plane {
    /// A triangle too narrow to have a direction has none.
    #[inline]
    pub fn of([a, b, c]: Triangle) -> Option<Plane> {
        let normal = (b - a).cross(c - a);
        let longest = (b - a).square().max((c - a).square());
        (normal.square() > 1e-18 * longest).then_some(Plane { normal: normal.unit()?, point: a })
    }

    #[inline]
    pub fn height(&self, point: Vec3) -> f64 {
        (point - self.point).dot(self.normal)
    }

    /// The parts of a polygon above and below, unless it lies on one side.
    pub fn split(&self, polygon: &[Vec3]) -> Option<[Polygon; 2]> {
        let (mut lowest, mut highest) = (0.0, 0.0);
        for &corner in polygon {
            let height = self.height(corner);
            lowest = if height < lowest { height } else { lowest };
            highest = if height > highest { height } else { highest };
        }
        if highest <= IN_PLANE || lowest >= -IN_PLANE {
            return None;
        }
        let (mut above, mut below) = (Polygon::new(), Polygon::new());
        for [corner, next] in edges(polygon) {
            let (height, next_height) = (self.height(corner), self.height(next));
            if height >= -IN_PLANE {
                above.push(corner);
            }
            if height <= IN_PLANE {
                below.push(corner);
            }
            if height.min(next_height) < -IN_PLANE && height.max(next_height) > IN_PLANE {
                let cut = corner.towards(next, height / (height - next_height));
                above.push(cut);
                below.push(cut);
            }
        }
        Some([above, below])
    }

    /// The ends of the line in which a triangle touches or crosses the plane. One that lies in it has none.
    #[inline]
    pub fn trace(&self, triangle: Triangle, slack: f64) -> Option<[Vec3; 2]> {
        let height = |corner: Vec3| Some(self.height(corner)).filter(|it| it.abs() > slack).unwrap_or(0.0);
        let heights = [height(triangle[0]), height(triangle[1]), height(triangle[2])];
        if heights[0] * heights[1] > 0.0 && heights[1] * heights[2] > 0.0 {
            return None;
        }
        let (mut ends, mut count) = ([Vec3::ZERO; 3], 0);
        for (at, next) in [(0, 1), (1, 2), (2, 0)] {
            if heights[at] == 0.0 || heights[at] * heights[next] < 0.0 {
                let share =
                    if heights[at] == 0.0 { 0.0 } else { heights[at] / (heights[at] - heights[next]) };
                ends[count] = triangle[at].towards(triangle[next], share);
                count += 1;
            }
        }
        (count == 2).then_some([ends[0], ends[1]])
    }
}

#[inline(always)]
pub(super) fn around([a, b, c]: Triangle) -> Bounds {
    let (less, more) =
        (|a: f64, b: f64| if a < b { a } else { b }, |a: f64, b: f64| if a > b { a } else { b });
    Bounds { min: a.zip(b, less).zip(c, less), max: a.zip(b, more).zip(c, more) }
}

pub(super) fn edges(polygon: &[Vec3]) -> impl Iterator<Item = [Vec3; 2]> {
    (0..polygon.len()).map(|at| [polygon[at], polygon[if at + 1 == polygon.len() { 0 } else { at + 1 }]])
}

pub(super) fn fan(polygon: &[Vec3]) -> impl Iterator<Item = Triangle> {
    (2..polygon.len()).map(|at| [polygon[0], polygon[at - 1], polygon[at]])
}

pub(super) fn area([a, b, c]: Triangle) -> f64 {
    (b - a).cross(c - a).length() / 2.0
}

/// The mean of the corners.
pub(super) fn middle(polygon: &[Vec3]) -> Vec3 {
    polygon.iter().fold(Vec3::ZERO, |sum, &corner| sum + corner) * (polygon.len() as f64).recip()
}

/// The part of a line in the plane of a polygon that lies within `slack` of its inside.
pub(super) fn clip([start, end]: [Vec3; 2], polygon: &[Vec3], normal: Vec3, slack: f64) -> Option<[Vec3; 2]> {
    let (mut first, mut last) = (0.0_f64, 1.0_f64);
    for [a, b] in edges(polygon) {
        let inward = normal.cross(b - a);
        let (from, to) = ((start - a).dot(inward), (end - a).dot(inward));
        if from >= 0.0 && to >= 0.0 {
            continue;
        }
        let margin = slack * inward.length();
        let (from, to) = (from + margin, to + margin);
        match (from < 0.0, to < 0.0) {
            (true, true) => return None,
            (true, false) => first = first.max(from / (from - to)),
            (false, true) => last = last.min(from / (from - to)),
            (false, false) => {}
        }
    }
    (first <= last).then(|| [start.towards(end, first), start.towards(end, last)])
}

#[inline]
fn nearest_on_line([start, end]: [Vec3; 2], point: Vec3) -> Vec3 {
    let (along, square) = ((point - start).dot(end - start), (end - start).square());
    if along <= 0.0 {
        start
    } else if along >= square {
        end
    } else {
        start.towards(end, along / square)
    }
}

/// The point of a triangle that is nearest to another. The triangle need have no area.
#[inline]
pub(super) fn nearest_point([a, b, c]: Triangle, point: Vec3) -> Vec3 {
    let normal = (b - a).cross(c - a);
    let is_narrow = normal.square() <= 1e-18 * (b - a).square().max((c - a).square());
    let mut nearest = (f64::INFINITY, None);
    for [start, end] in [[a, b], [b, c], [c, a]] {
        if is_narrow || (end - start).cross(point - start).dot(normal) < 0.0 {
            let foot = nearest_on_line([start, end], point);
            if (foot - point).square() <= nearest.0 {
                nearest = ((foot - point).square(), Some(foot));
            }
        }
    }
    nearest.1.unwrap_or_else(|| point - normal * ((point - a).dot(normal) / normal.square()))
}

/// The nearest points of two triangles, one on each.
pub(super) fn nearest_points(a: Triangle, b: Triangle) -> [Vec3; 2] {
    let mut best = (f64::INFINITY, [a[0], b[0]]);
    let mut offer = |pair: [Vec3; 2]| {
        if (pair[0] - pair[1]).square() < best.0 {
            best = ((pair[0] - pair[1]).square(), pair);
        }
    };
    for at in 0..3 {
        offer([a[at], nearest_point(b, a[at])]);
        offer([nearest_point(a, b[at]), b[at]]);
    }
    for ([p, q], [r, s]) in edges(&a).flat_map(|own| edges(&b).map(move |other| (own, other))) {
        let normal = (q - p).cross(s - r);
        let share = (r - p).cross(s - r).dot(normal) / normal.square();
        if share > 0.0 && share < 1.0 {
            let point = p.towards(q, share);
            offer([point, nearest_on_line([r, s], point)]);
        }
    }
    let crossing = Plane::of(a).and_then(|plane| clip(plane.trace(b, 0.0)?, &a, plane.normal, 0.0));
    crossing.map_or(best.1, |ends| [middle(&ends); 2])
}

/// Where a line meets a triangle, in steps of `direction`, and whether it comes from behind. Triangles that share an
/// edge compute the same number for it with opposite signs, so no line slips between them or meets both.
#[inline(always)]
pub(super) fn meeting(triangle: Triangle, origin: Vec3, direction: Vec3) -> Option<(f64, bool)> {
    let (a, b, c) = (triangle[0] - origin, triangle[1] - origin, triangle[2] - origin);
    let (u, v, w) = (b.cross(c).dot(direction), c.cross(a).dot(direction), a.cross(b).dot(direction));
    let is_leaving = u > 0.0 && v > 0.0 && w > 0.0;
    (is_leaving || (u < 0.0 && v < 0.0 && w < 0.0)).then(|| {
        let normal = (b - a).cross(c - a);
        (normal.dot(a) / normal.dot(direction), is_leaving)
    })
}
