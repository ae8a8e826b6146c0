//! The least distance between two bodies.

use super::Effort;
use super::solid::{Opened, Solid, pair};
use super::tree::separation;
use super::triangle::nearest_points;
use crate::kernel::{Body, Bounds, Vec3};

/// A distance this small is the rounding of coordinates.
const ROUNDING: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    /// 0 where the bodies touch or overlap.
    pub width: f64,
    /// Half way across.
    pub point: Vec3,
}

/// The narrowest gap between two bodies, if it is less than a limit.
pub(crate) fn gap(a: &Body, b: &Body, limit: f64, effort: &Effort) -> Option<Gap> {
    if separation(&a.bounds(), &b.bounds()) >= limit * limit {
        return None;
    }
    let ([first, second], origin) = pair(a, b, effort);
    let gap = between_surfaces(&first, &second, limit);
    // Surfaces that do not meet leave each shell wholly inside or outside.
    let buried = |inner: &Body, outer: &Solid<'_>| {
        let mut corners =
            inner.parts().iter().filter(|part| part.envelope().meets(&outer.bounds.moved(origin)));
        corners.find_map(|part| {
            effort.take(part.mesh.points().len() / 4);
            let mut within =
                part.points().map(|point| point - origin).filter(|&at| outer.bounds.contains(at));
            [within.next(), within.last()].into_iter().flatten().find(|&corner| outer.holds(corner))
        })
    };
    let gap = match gap {
        Some(Gap { width: 0.0, .. }) => gap,
        _ => buried(a, &second).or_else(|| buried(b, &first)).map(|point| Gap { width: 0.0, point }).or(gap),
    };
    gap.map(|gap| Gap { point: gap.point + origin, ..gap })
}

/// Whether the surfaces keep a distance, even if one is inside the other.
pub(crate) fn surfaces_are_apart(a: &Body, b: &Body, distance: f64, effort: &Effort) -> bool {
    let ([a, b], _) = pair(a, b, effort);
    between_surfaces(&a, &b, distance.max(0.0)).is_none()
}

impl Bounds {
    pub(super) fn moved(&self, by: Vec3) -> Bounds {
        Bounds { min: self.min + by, max: self.max + by }
    }
}

fn between_surfaces(a: &Solid<'_>, b: &Solid<'_>, limit: f64) -> Option<Gap> {
    let (mut square, mut found) = (limit * limit, None);
    let mut waiting = vec![(0.0, a.root(), b.root())];
    while let Some((least, own, other)) = waiting.pop().filter(|_| a.effort.take(4)) {
        if least >= square {
            continue;
        }
        let is_larger = own.bounds.size().square() >= other.bounds.size().square();
        let pairs = match (a.open(&own), b.open(&other)) {
            (Opened::Branches(halves), Opened::Triangles(_)) => halves.map(|half| (half, other)),
            (Opened::Branches(halves), _) if is_larger => halves.map(|half| (half, other)),
            (_, Opened::Branches(halves)) => halves.map(|half| (own, half)),
            (Opened::Triangles(owns), Opened::Triangles(others)) => {
                for (&own, &other) in owns.iter().flat_map(|own| others.iter().map(move |other| (own, other)))
                {
                    if separation(&Bounds::around(own), &Bounds::around(other)) < square && a.effort.take(16)
                    {
                        let [start, end] = nearest_points(own, other);
                        if (end - start).square() < square {
                            (square, found) = ((end - start).square(), Some(start.towards(end, 0.5)));
                        }
                    }
                }
                if found.is_some() && square <= ROUNDING * ROUNDING {
                    return found.map(|point| Gap { width: 0.0, point });
                }
                continue;
            }
        };
        let [x, y] = pairs.map(|(own, other)| (separation(&own.bounds, &other.bounds), own, other));
        waiting.extend(if x.0 < y.0 { [y, x] } else { [x, y] });
    }
    found.map(|point| Gap { width: square.sqrt(), point })
}
