//! Where the points or the edges of a polygon come too close to each other.

use robust::{Coord, orient2d};

use super::Vec3;
use super::proximity::{Charge, FEW, near_pairs};

/// Two points or edges by their positions, the lower first, and their distance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pair {
    pub positions: [usize; 2],
    pub distance: f64,
}

/// The two points that are nearest to each other, if they are closer than `limit`.
#[inline(always)]
pub(crate) fn nearest_pair<E>(
    points: &[Vec3],
    limit: f64,
    charge: &impl Charge<E>,
) -> Result<Option<Pair>, E> {
    if points.len() <= FEW && are_apart(points, limit) {
        return Ok(None);
    }
    search_pairs(points, limit, charge)
}

/// A quick test that passes no pair within the limit, and nearly all polygons without one.
#[inline(always)]
fn are_apart(points: &[Vec3], limit: f64) -> bool {
    let least = 2.0 * limit * limit;
    (1..points.len()).all(|j| points[..j].iter().all(|&point| (point - points[j]).square() > least))
}

#[inline(never)]
fn search_pairs<E>(points: &[Vec3], limit: f64, charge: &impl Charge<E>) -> Result<Option<Pair>, E> {
    let (mut nearest, mut reach) = (None, limit);
    let mut measure = |i: usize, j: usize| {
        let square = (points[i] - points[j]).square();
        // The first test only spares the root.
        if square <= 2.0 * reach * reach && square.sqrt() < reach {
            reach = square.sqrt();
            nearest = Some(Pair { positions: [i, j], distance: reach });
        }
        reach
    };
    if points.len() <= FEW {
        for j in 1..points.len() {
            (0..j).for_each(|i| _ = measure(i, j));
        }
    } else {
        near_pairs(points.iter().map(|&point| [point; 2]), limit, charge, measure)?;
    }
    Ok(nearest)
}

/// Two edges of a path that are closer than `gap`, or neighbours that run back over each other at an angle whose
/// sine is below `angle`. The last edge and the first are neighbours.
pub(crate) fn self_contact<E>(
    path: &[Vec3],
    gap: f64,
    angle: f64,
    charge: &impl Charge<E>,
) -> Result<Option<Pair>, E> {
    let edge = |i: usize| [path[i], path[i + 1]];
    let (edges, mut contact) = (path.len().saturating_sub(1), None);
    near_pairs((0..edges).map(edge), gap, charge, |i, j| {
        let distance = if j == i + 1 || j - i == edges - 1 {
            overlaps(edge(j), edge(i), gap, angle).then_some(0.0)
        } else {
            Some(edge_distance(edge(i), edge(j))).filter(|&distance| distance < gap)
        };
        contact = distance.map(|distance| Pair { positions: [i, j], distance });
        if contact.is_some() { 0.0 } else { gap }
    })?;
    Ok(contact)
}

fn overlaps([a, b]: [Vec3; 2], [c, d]: [Vec3; 2], gap: f64, angle: f64) -> bool {
    let (along, other) = (b - a, d - c);
    if along.cross(other).square() >= angle * angle * along.square() * other.square() {
        return false;
    }
    let length = along.length();
    let [c, d] = [c, d].map(|end| (end - a).dot(along) / length);
    c.max(d) > gap && c.min(d) < length - gap
}

fn edge_distance([a, b]: [Vec3; 2], [c, d]: [Vec3; 2]) -> f64 {
    let ends = [(a, c, d), (b, c, d), (c, a, b), (d, a, b)];
    let nearest_end =
        ends.map(|(point, from, to)| square_to_edge(point, from, to)).into_iter().reduce(f64::min);
    nearest_end.unwrap_or_default().sqrt().min(crossing_distance([a, b], [c, d]).unwrap_or(f64::INFINITY))
}

fn square_to_edge(point: Vec3, from: Vec3, to: Vec3) -> f64 {
    let (point, edge) = (point - from, to - from);
    let fraction = if edge.square() > 0.0 { (point.dot(edge) / edge.square()).clamp(0.0, 1.0) } else { 0.0 };
    (point - edge * fraction).square()
}

/// How far apart two edges pass, if they cross when seen along the axis that is nearest to their common normal.
/// Exact orientations decide this, so a crossing at the flattest angle is not rounded away.
fn crossing_distance([a, b]: [Vec3; 2], [c, d]: [Vec3; 2]) -> Option<f64> {
    let normal = (b - a).cross(d - c).unit()?;
    let axis = (0..3).find(|&axis| normal[axis].abs() == normal.extent())?;
    let flat = |point: Vec3| Coord { x: point[(axis + 1) % 3], y: point[(axis + 2) % 3] };
    let height = |[a, b]: [Vec3; 2], [c, d]: [Vec3; 2], base: f64| {
        let [at_a, at_b] = [a, b].map(|end| orient2d(flat(c), flat(d), flat(end)));
        let crosses = (at_a < 0.0 && at_b > 0.0) || (at_a > 0.0 && at_b < 0.0);
        crosses.then(|| a[axis] - base + (b[axis] - a[axis]) * (at_a / (at_a - at_b)))
    };
    let apart = height([a, b], [c, d], a[axis])? - height([c, d], [a, b], a[axis])?;
    Some((apart * normal[axis]).abs())
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::f64::consts::TAU;

    use super::*;

    fn free(_: usize) -> Result<(), ()> {
        Ok(())
    }

    fn closed(mut corners: Vec<Vec3>) -> Vec<Vec3> {
        corners.push(corners[0]);
        corners
    }

    fn contact(corners: &[(f64, f64)]) -> Option<[usize; 2]> {
        let path = closed(corners.iter().map(|&(x, y)| Vec3::plan(x, y)).collect());
        self_contact(&path, 1e-5, 1e-5, &free).unwrap().map(|pair| pair.positions)
    }

    /// Polygons that defeat bounding boxes or single kinds of cut, tilted out of every axis plane.
    fn awkward(count: usize) -> [Vec<Vec3>; 4] {
        let turn = |i: usize| Vec3::heading(TAU * i as f64 / count as f64);
        let circle = (0..count).map(|i| turn(i) * 1e3).collect();
        let star = (0..count).map(|i| turn(i) * [1e2, 1e5][i % 2]).collect();
        let teeth = (0..count).map(|i| Vec3::plan(i as f64 * 0.01, [0.0, 1e4][i.div_ceil(2) % 2]));
        let comb = teeth.chain([Vec3::plan(count as f64, -1.0), Vec3::plan(0.0, -1.0)]).collect();
        let coil = |i: usize, inset: f64| Vec3::heading(i as f64 * TAU / 4.0) * (9.0 + i as f64 - inset);
        let spiral = (0..count / 2).map(|i| coil(i, 0.0)).chain((0..count / 2).rev().map(|i| coil(i, 1.0)));
        let tilt = |point: Vec3| Vec3([point[0], point[1] * 0.8, point[1] * 0.6]).turned(0.7);
        [circle, star, comb, spiral.collect()].map(|corners: Vec<_>| corners.into_iter().map(tilt).collect())
    }

    fn counter(steps: &Cell<usize>) -> impl Charge<()> {
        |more| {
            steps.set(steps.get() + more);
            Ok(())
        }
    }

    #[test]
    fn edges_that_cross_touch_or_run_back_are_found() {
        assert_eq!(contact(&[(0.0, 0.0), (2.0, 0.0), (4.0, 0.0), (4.0, 4.0), (0.0, 4.0)]), None);
        assert_eq!(contact(&[(0.0, 0.0), (4.0, 4.0), (4.0, 0.0), (0.0, 4.0)]), Some([0, 2]));
        assert_eq!(contact(&[(0.0, 0.0), (4.0, 0.0), (2.0, 0.0)]), Some([0, 1]));
        let notched = |gap| contact(&[(0.0, 0.0), (4.0, 0.0), (4.0, 4.0), (2.0, gap), (0.0, 4.0)]);
        assert_eq!((notched(0.9e-5), notched(1.1e-5)), (Some([0, 2]), None));
    }

    #[test]
    fn skew_edges_are_as_far_apart_as_their_lines() {
        let low = [Vec3([-1.0, 0.0, 0.0]), Vec3([1.0, 0.0, 0.0])];
        // This line runs along (0, 4, 3) through (0, 0, 1), so it passes the x axis at 4/5.
        let high = [Vec3([0.0, -4.0, -2.0]), Vec3([0.0, 4.0, 4.0])];
        assert!((edge_distance(low, high) - 0.8).abs() < 1e-15);
    }

    #[test]
    fn a_crossing_at_a_flat_angle_counts() {
        let edge = |rise: f64| [Vec3::plan(-1e6, -rise), Vec3::plan(1e6, rise)];
        assert_eq!(edge_distance(edge(1e-4), edge(-1e-4)), 0.0);
    }

    #[test]
    fn the_search_agrees_with_comparing_every_pair() {
        for mut corners in awkward(200) {
            for moved in [17, 90, 151] {
                corners[moved] = corners[moved].towards(corners[moved + 2], 0.49);
                let path = closed(corners.clone());
                let pairs = || (0..corners.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
                let nearest = pairs().map(|(i, j)| (path[i] - path[j]).length()).fold(f64::MAX, f64::min);
                assert_eq!(nearest_pair(&corners, 1e9, &free).unwrap().unwrap().distance, nearest);

                let apart = pairs().filter(|&(i, j)| j - i > 1 && j - i < corners.len() - 1);
                let distance =
                    |(i, j): (usize, usize)| edge_distance([path[i], path[i + 1]], [path[j], path[j + 1]]);
                let clearance = apart.map(distance).fold(f64::MAX, f64::min);
                assert!(self_contact(&path, clearance * 1.001 + 1e-12, 0.0, &free).unwrap().is_some());
                assert_eq!(self_contact(&path, clearance * 0.999, 0.0, &free).unwrap(), None);
            }
        }
    }

    #[test]
    fn four_times_the_corners_take_far_less_than_sixteen_times_the_work() {
        let totals = |count| {
            awkward(count).map(|corners| {
                let steps = Cell::new(0);
                assert_eq!(nearest_pair(&corners, 1e-5, &counter(&steps)), Ok(None));
                assert_eq!(self_contact(&closed(corners), 1e-5, 1e-9, &counter(&steps)), Ok(None));
                steps.get()
            })
        };
        for (small, large) in totals(1000).into_iter().zip(totals(4000)) {
            assert!(large < 7 * small, "{small} steps grew to {large}");
        }
    }

    #[test]
    fn one_stray_point_does_not_blur_the_others() {
        let (steps, [mut points, ..]) = (Cell::new(0), awkward(4000));
        points.push(Vec3::X * 1e30);
        assert_eq!(nearest_pair(&points, 1e-5, &counter(&steps)), Ok(None));
        assert!(steps.get() < 100 * points.len(), "{} steps", steps.get());
    }

    #[test]
    fn a_heap_of_equal_points_ends_the_search_at_once() {
        let steps = Cell::new(0);
        let pair = nearest_pair(&[Vec3::X; 5000], 1e-5, &counter(&steps)).unwrap();
        assert_eq!(pair.map(|pair| pair.distance), Some(0.0));
        assert!(steps.get() < 5 * 5000, "more than one pass");
    }
}
