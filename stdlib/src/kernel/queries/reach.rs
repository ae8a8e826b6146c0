//! The point of some polygons that is furthest from a surface.
//!
//! The distance from a triangle is convex, so a polygon whose corners are all near one triangle is near it throughout.
//! Any other is cut along the edges of the space that is near that triangle, and the parts are tried again.

use super::IN_PLANE;
use super::solid::Solid;
use super::triangle::{Plane, Polygon, Triangle, edges, middle, nearest_point};
use crate::kernel::Vec3;

/// The share of a distance by which the true one may be larger.
const PRECISION: f64 = 0.005;

#[derive(Clone, Copy, Debug)]
pub(super) struct Reach {
    pub distance: f64,
    pub point: Vec3,
}

#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// Any point that is further than this.
    Beyond(f64),
    /// The furthest, if it is further than this.
    Furthest(f64),
}

impl Goal {
    pub fn is_met_by(self, distance: f64) -> bool {
        matches!(self, Goal::Beyond(limit) if distance > limit + IN_PLANE)
    }
}

/// Only points that pass `counts` are answers.
pub(super) fn reach(
    mut polygons: Vec<Polygon>,
    surface: &Solid<'_>,
    goal: Goal,
    counts: impl Fn(Vec3) -> bool,
) -> Option<Reach> {
    let mut best: Option<Reach> = None;
    // A round at a time, so that a good answer comes early and rules out most of the rest.
    while !polygons.is_empty() {
        for polygon in std::mem::take(&mut polygons) {
            let centre = middle(&polygon);
            let nearest = surface.nearest(centre, f64::INFINITY).filter(|_| surface.effort.take(16));
            let Some(nearest) = nearest else { return best };
            let limit = |best: Option<Reach>| match goal {
                Goal::Beyond(limit) => limit + IN_PLANE,
                Goal::Furthest(least) => {
                    best.map_or(least, |best| best.distance) * (1.0 + PRECISION) + IN_PLANE
                }
            };
            if nearest.distance > limit(best) {
                if !counts(centre) {
                    continue;
                }
                best = Some(Reach { distance: nearest.distance, point: centre });
            }
            let away = |&corner: &Vec3| ((nearest_point(nearest.triangle, corner) - corner).length(), corner);
            let (most, corner) = polygon.iter().map(away).max_by(|a, b| a.0.total_cmp(&b.0))?;
            if most > limit(best)
                && let Some(own) =
                    surface.nearest(corner, f64::INFINITY).filter(|own| own.distance > limit(best))
                && counts(corner)
            {
                best = Some(Reach { distance: own.distance, point: corner });
            }
            if best.is_some_and(|best| goal.is_met_by(best.distance)) {
                return best;
            }
            let radius = polygon.iter().map(|&corner| (corner - centre).length()).fold(0.0, f64::max);
            let limit = limit(best);
            if most.min(nearest.distance + radius) > limit * (1.0 + PRECISION) + 2.0 * IN_PLANE {
                polygons.extend(divided(&polygon, nearest.triangle, limit, corner).into_iter().flatten());
            }
        }
    }
    best
}

/// `stray` is a corner that is further than the distance from the triangle.
fn divided(polygon: &[Vec3], near: Triangle, distance: f64, stray: Vec3) -> Option<[Polygon; 2]> {
    let around = Plane::of(near).and_then(|Plane { normal, point }| {
        let sides =
            edges(&near).filter_map(|[a, b]| Some(Plane { normal: normal.cross(b - a).unit()?, point: a }));
        let levels = [distance, -distance].map(|height| Plane { normal, point: point + normal * height });
        levels.into_iter().chain(sides).find_map(|plane| plane.split(polygon))
    });
    let tangent = || {
        let foot = nearest_point(near, stray);
        let normal = (stray - foot).unit()?;
        Plane { normal, point: foot + normal * distance }.split(polygon)
    };
    around.or_else(tangent).or_else(|| {
        let furthest = |from: Vec3| {
            polygon.iter().copied().max_by(|&a, &b| (a - from).square().total_cmp(&(b - from).square()))
        };
        let start = furthest(middle(polygon))?;
        let end = furthest(start)?;
        Plane { normal: (end - start).unit()?, point: start.towards(end, 0.5) }.split(polygon)
    })
}
