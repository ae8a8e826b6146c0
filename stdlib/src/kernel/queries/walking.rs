//! Walking: the shortest way across a floor, and the steps of a stair.

use super::Effort;
use super::above::treads;
use super::outline::{Outline, Ring};
use super::solid::Solid;
use crate::kernel::{Body, Vec3};

/// How far a way keeps from the edge of the floor, so that no line of sight runs along one.
const MARGIN: f64 = 1e-4;

/// Faces whose heights differ by less are one step.
const SAME_STEP: f64 = 1e-3;

type Side = [Vec3; 2];

/// Each corner between the one before it and the one after it.
fn corners(outline: &Outline) -> impl Iterator<Item = [Vec3; 3]> {
    let corner = |ring: &Ring, at: usize| Vec3::plan(ring[at % ring.len()][0], ring[at % ring.len()][1]);
    let rings = outline.0.iter();
    rings.flat_map(move |ring| (0..ring.len()).map(move |at| [at, at + 1, at + 2].map(|at| corner(ring, at))))
}

fn sides(outline: &Outline) -> Vec<Side> {
    corners(outline).map(|[a, b, _]| [a, b]).collect()
}

fn inward_corners(outline: &Outline) -> impl Iterator<Item = Vec3> {
    corners(outline).filter(|&[a, b, c]| turn([a, b], c) < 0.0).map(|[_, b, _]| b)
}

/// Positive for a point to the left of a side.
fn turn([a, b]: Side, point: Vec3) -> f64 {
    (b - a).cross(point - a)[2]
}

/// An end that lies on the other's line counts as being to its right, so no way slips through a corner.
fn cross(one: Side, other: Side) -> bool {
    let parts = |side: Side, [a, b]: Side| (turn(side, a) > 0.0) != (turn(side, b) > 0.0);
    parts(one, other) && parts(other, one)
}

/// The point itself if the sides enclose it, and otherwise the nearest point of them.
fn brought_within(sides: &[Side], point: Vec3) -> Option<Vec3> {
    let is_passed = |&&[a, b]: &&Side| {
        (a[1] > point[1]) != (b[1] > point[1]) && (turn([a, b], point) > 0.0) == (b[1] > a[1])
    };
    if sides.iter().filter(is_passed).count() % 2 == 1 {
        return Some(point);
    }
    let nearest = |&[a, b]: &Side| a.towards(b, ((point - a).dot(b - a) / (b - a).square()).clamp(0.0, 1.0));
    sides.iter().map(nearest).min_by(|&a, &b| (a - point).square().total_cmp(&(b - point).square()))
}

/// The length in plan of the shortest way that stays on a floor. An end beside the floor first goes straight to it.
/// There is none between separate regions.
pub(crate) fn distance_within(floor: &Outline, ends: [[f64; 2]; 2], effort: &Effort) -> Option<f64> {
    let shrunk = floor.grown(-MARGIN);
    let (walls, inner) = (sides(floor), sides(&shrunk));
    let [from, to] = ends.map(|[x, y]| Vec3::plan(x, y));
    let (start, goal) = (brought_within(&inner, from)?, brought_within(&inner, to)?);

    // A shortest way bends only at corners that point into the floor. The search over those is A*.
    let mut open: Vec<_> = inward_corners(&shrunk).chain([goal]).map(|at| (at, f64::INFINITY)).collect();
    let (mut here, mut walked) = (start, 0.0);
    while here != goal {
        for (corner, best) in &mut open {
            let length = walked + (*corner - here).length();
            if length < *best
                && effort.take(walls.len())
                && !walls.iter().any(|&it| cross(it, [here, *corner]))
            {
                *best = length;
            }
        }
        let estimate = |at: usize| open[at].1 + (goal - open[at].0).length();
        let nearest = (0..open.len()).min_by(|&a, &b| estimate(a).total_cmp(&estimate(b)))?;
        (here, walked) = open.swap_remove(nearest);
        if walked.is_infinite() || !effort.take(open.len()) {
            return None;
        }
    }
    Some((start - from).length() + walked + (to - goal).length())
}

/// The level faces that one can stand on, from the lowest up: each height with what they cover there.
pub(crate) fn levels(body: &Body, effort: &Effort) -> Vec<(f64, Outline)> {
    let origin = body.bounds().min;
    let mut faces = treads(&Solid::new(body, origin, effort));
    faces.retain(|[a, b, c]| (a[2] - b[2]).abs().max((a[2] - c[2]).abs()) <= SAME_STEP);
    faces.sort_by(|a, b| a[0][2].total_cmp(&b[0][2]));
    effort.take(32 * faces.len());
    let ring = |face: &[Vec3; 3]| face.map(|corner| [corner[0] + origin[0], corner[1] + origin[1]]).to_vec();
    faces
        .chunk_by(|a, b| b[0][2] - a[0][2] < SAME_STEP)
        .map(|level| (level[0][0][2] + origin[2], Outline(level.iter().map(ring).collect()).merged()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(low: [f64; 2], high: [f64; 2]) -> Outline {
        Outline(vec![vec![low, [high[0], low[1]], high, [low[0], high[1]]]])
    }

    fn walk(floor: &Outline, from: [f64; 2], to: [f64; 2]) -> Option<f64> {
        let length = distance_within(floor, [from, to], &Effort::new(u64::MAX));
        length.map(|length| (length * 100.0).round() / 100.0)
    }

    #[test]
    fn a_way_goes_round_corners_and_holes() {
        let room = square([0.0, 0.0], [10.0, 10.0]);
        assert_eq!(walk(&room, [1.0, 1.0], [4.0, 5.0]), Some(5.0));
        assert_eq!(walk(&room, [0.0, 0.0], [10.0, 0.0]), Some(10.0));
        let bent = room.without(&square([4.0, 4.0], [11.0, 11.0]));
        assert_eq!(walk(&bent, [8.0, 1.0], [1.0, 8.0]), Some(10.0));
        let round_a_core = room.without(&square([4.0, 2.0], [6.0, 8.0]));
        assert_eq!(walk(&round_a_core, [0.0, 5.0], [10.0, 5.0]), Some(12.0));
        assert_eq!(walk(&round_a_core, [4.0, 2.0], [6.0, 8.0]), Some(8.0));
    }

    #[test]
    fn an_end_beside_the_floor_goes_straight_to_it() {
        assert_eq!(walk(&square([0.0, 0.0], [10.0, 10.0]), [-2.0, 1.0], [3.0, 5.0]), Some(7.0));
    }

    #[test]
    fn there_is_no_way_between_regions_or_on_no_floor() {
        let halves = square([0.0, 0.0], [10.0, 10.0]).without(&square([4.0, -1.0], [6.0, 11.0]));
        assert_eq!(walk(&halves, [1.0, 1.0], [9.0, 1.0]), None);
        assert_eq!(walk(&Outline::default(), [1.0, 1.0], [9.0, 1.0]), None);
    }

    #[test]
    fn a_covered_face_is_no_level() {
        let block = |to: f64, bottom: f64, top: f64| square([0.0, 0.0], [to, 1.0]).prism(bottom, top);
        let blocks = [block(2.0, 5.0, 5.25), block(1.0, 5.25, 5.4), block(1.0, 5.4, 5.5)];
        let stair = Body::new(blocks.iter().flat_map(|block| block.parts().to_vec()).collect());
        let found = levels(&stair, &Effort::new(u64::MAX));
        assert_eq!(found.iter().map(|(height, _)| *height).collect::<Vec<_>>(), [5.25, 5.5]);
    }
}
