//! How far two bodies reach into each other, and whether that is a clash.
//!
//! The depth is the furthest that a point of one body, inside the other, lies from where that other begins. A face
//! that the two share flush is no such place, so walls of one thickness overlap by the length that they share. A body
//! that is enclosed by the other, or passes through it, clashes however thin it is.

use super::crossing::passage;
use super::enclosure::same_shape;
use super::extents::surface_area;
use super::inside::SKEW;
use super::pieces::{Patch, Piece, Side, pieces};
use super::reach::{Goal, Reach, reach};
use super::solid::{Solid, pair};
use super::triangle::fan;
use super::{CONTACT, Effort};
use crate::kernel::{Body, Bounds, Mesh, Part, Transform, Vec3};

/// A body with this share of itself in another is enclosed by it.
const MOSTLY: f64 = 0.9;
/// How many pieces of each surface are looked behind for the inside of the overlap.
const PROBES: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Overlap {
    pub depth: f64,
    /// A point that both bodies hold.
    pub point: Vec3,
}

pub(crate) fn clashes(a: &Body, b: &Body, tolerance: f64, effort: &Effort) -> bool {
    let tolerance = tolerance.max(0.0);
    let Some(mut meeting) = Meeting::new(a, b, effort) else { return are_one_sheet(a, b, effort) };
    let goal = Goal::Beyond(tolerance);
    // Most clashes are plain, and show in the middle of the region that the boxes share.
    let limit = tolerance.max(2.0 * CONTACT) * 1.01;
    if meeting.depth_at(meeting.region.centre(), 2.0 * limit).is_some_and(|depth| depth > limit) {
        return true;
    }
    meeting.cut();
    meeting.is_enclosed()
        || meeting.deepest(goal).is_some_and(|reach| goal.is_met_by(reach.distance))
        || meeting.passage(tolerance).is_some()
        || (meeting.is_open() && same_shape(a, b, CONTACT, effort))
}

/// Bodies that are apart or only touch have none. Sheets that cross or coincide have one without depth.
pub(crate) fn overlap(a: &Body, b: &Body, effort: &Effort) -> Option<Overlap> {
    let coincident = || {
        let point = a.parts().iter().find_map(|part| part.points().next())?;
        (!(a.is_closed() && b.is_closed()) && same_shape(a, b, CONTACT, effort))
            .then_some(Overlap { depth: 0.0, point })
    };
    let Some(mut meeting) = Meeting::new(a, b, effort) else { return coincident() };
    meeting.cut();
    let deepest = meeting.deepest(Goal::Furthest(0.0));
    let deepest = deepest.or_else(|| Some(Reach { distance: 0.0, point: meeting.passage(0.0)? }));
    let Some(Reach { distance: depth, point }) = deepest else { return coincident() };
    let centre = meeting.centre().filter(|&centre| meeting.solids.iter().all(|solid| solid.holds(centre)));
    Some(Overlap { depth, point: centre.unwrap_or(point) + meeting.origin })
}

/// The volume that two bodies share. Where an open one is in the overlap there is none to be had.
pub(crate) fn overlap_volume(a: &Body, b: &Body, effort: &Effort) -> Option<f64> {
    let Some(mut meeting) = Meeting::new(a, b, effort) else { return Some(0.0) };
    meeting.cut();
    if meeting.deepest(Goal::Beyond(0.0)).is_none() {
        return Some(0.0);
    }
    Some(meeting.volume().clamp(0.0, a.volume()?.min(b.volume()?)))
}

fn are_one_sheet(a: &Body, b: &Body, effort: &Effort) -> bool {
    !a.is_closed() && !b.is_closed() && same_shape(a, b, CONTACT, effort)
}

struct Meeting<'a> {
    bodies: [&'a Body; 2],
    solids: [Solid<'a>; 2],
    origin: Vec3,
    /// What their boxes share.
    region: Bounds,
    /// Of each surface, those that are not outside the other body, the largest first.
    pieces: [Vec<Piece>; 2],
}

impl<'a> Meeting<'a> {
    /// There is none when a plane parts the bodies, as it does for nearly all that touch.
    fn new(a: &'a Body, b: &'a Body, effort: &'a Effort) -> Option<Self> {
        let (own, other) = (a.bounds(), b.bounds());
        if !own.grown(-CONTACT).meets(&other) {
            return None;
        }
        let (solids, origin) = pair(a, b, effort);
        let is_parted = |axis: Vec3| {
            let [[low, high], [other_low, other_high]] = solids.each_ref().map(|solid| solid.span(axis));
            (high - other_low).min(other_high - low) < CONTACT
        };
        if solids.iter().flat_map(Solid::axes).any(is_parted) {
            return None;
        }
        let region = Bounds { min: own.min.zip(other.min, f64::max), max: own.max.zip(other.max, f64::min) };
        let region = region.moved(origin * -1.0).grown(2.0 * CONTACT);
        Some(Self { bodies: [a, b], solids, origin, region, pieces: <_>::default() })
    }

    fn cut(&mut self) {
        let patches = self.solids.each_ref().map(|solid| Patch::of(solid, &self.region));
        for (side, kept) in self.pieces.iter_mut().enumerate() {
            let other = (&self.solids[1 - side], &patches[1 - side]);
            pieces(&patches[side], other, |side| side != Side::Outside, |piece| kept.push(piece));
            kept.sort_by(|a, b| b.area.total_cmp(&a.area));
        }
    }

    fn is_open(&self) -> bool {
        self.solids.iter().any(|solid| solid.has_open_part)
    }

    /// The pieces of a surface that have the overlap next to them.
    fn bounding(&self, side: usize) -> impl Iterator<Item = &Piece> {
        // An open mesh does not say which way it faces.
        let is_open = self.solids[side].has_open_part;
        self.pieces[side].iter().filter(move |piece| is_open || piece.side != Side::Touching)
    }

    /// The pieces of a surface that are inside the other body by more than rounding.
    fn buried(&self, side: usize) -> impl Iterator<Item = &Piece> {
        self.pieces[side].iter().filter(move |piece| {
            piece.side == Side::Inside && self.solids[1 - side].nearest(piece.centre, 2.0 * CONTACT).is_none()
        })
    }

    /// If both bodies hold a point, its distance from the further of their surfaces, up to a limit.
    fn depth_at(&self, point: Vec3, limit: f64) -> Option<f64> {
        let depth = |solid: &Solid<'_>| solid.nearest(point, limit).map_or(limit, |nearest| nearest.distance);
        let [a, b] =
            self.solids.iter().all(|solid| solid.holds(point)).then(|| self.solids.each_ref().map(depth))?;
        (a.min(b) > CONTACT).then_some(a.max(b))
    }

    /// Points in the middle of the overlap. Where the surfaces nearly coincide, only these show its depth.
    fn probes(&self) -> impl Iterator<Item = Reach> {
        let limit = self.region.size().length();
        let starts = (0..2).flat_map(|side| {
            let signs: &[f64] = if self.solids[side].has_open_part { &[-1.0, 1.0] } else { &[-1.0] };
            self.bounding(side)
                .take(PROBES)
                .flat_map(move |piece| signs.iter().map(move |&sign| (piece, sign)))
        });
        starts.filter_map(move |(piece, sign)| {
            let inward = piece.normal * sign + SKEW * 1e-3;
            let start = piece.centre + inward * (1.5 * CONTACT);
            let across =
                self.solids.iter().filter_map(|solid| solid.ahead(start, inward, limit)).reduce(f64::min)?;
            let point = start + inward * (across / 2.0 - 0.75 * CONTACT);
            Some(Reach { distance: self.depth_at(point, limit)?, point })
        })
    }

    fn deepest(&self, goal: Goal) -> Option<Reach> {
        let mut best: Option<Reach> = None;
        for found in self.probes() {
            if goal.is_met_by(found.distance) {
                return Some(found);
            }
            best = best.filter(|best| best.distance >= found.distance).or(Some(found));
        }
        for side in 0..2 {
            let goal = match goal {
                Goal::Furthest(least) => Goal::Furthest(best.map_or(least, |best| best.distance)),
                Goal::Beyond(_) => goal,
            };
            best = self.reach_of(side, goal).or(best);
            if best.is_some_and(|best| goal.is_met_by(best.distance)) {
                break;
            }
        }
        best
    }

    /// How far one surface goes into the other body.
    fn reach_of(&self, side: usize, goal: Goal) -> Option<Reach> {
        let polygons: Vec<_> = self.buried(side).map(|piece| piece.polygon.clone()).collect();
        let other = &self.solids[1 - side];
        if polygons.is_empty() {
            return None;
        }
        let entrance = self.pieces[1 - side].iter().filter(|piece| piece.side != Side::Flush);
        let corners: Vec<_> = entrance.flat_map(|piece| fan(&piece.polygon)).flatten().collect();
        if self.is_open() || corners.is_empty() {
            // The inside of an open mesh may end in the middle of a piece.
            return reach(polygons, other, goal, |point| !other.has_open_part || other.holds(point));
        }
        other.effort.take(4 * corners.len());
        let triangles = (0..corners.len() as u32).step_by(3).map(|at| [at, at + 1, at + 2]).collect();
        let entrance = Body::new(vec![Part::new(Mesh::open(corners, triangles), Transform::IDENTITY)]);
        reach(polygons, &Solid::new(&entrance, Vec3::ZERO, other.effort), goal, |_| true)
    }

    fn is_enclosed(&self) -> bool {
        (0..2).any(|side| {
            let (body, covered) =
                (self.bodies[side], self.bounding(side).map(|piece| piece.area).sum::<f64>());
            let is_large = || {
                // The cheap bound spares most pairs a pass over all the triangles.
                let other = self.bodies[1 - side].bounds().grown(0.1 * body.bounds().size().length());
                other.contains(body.bounds().min)
                    && other.contains(body.bounds().max)
                    && self.solids[side].effort.take(body.triangle_count())
            };
            covered > 0.0
                && is_large()
                && match body.volume().filter(|_| !self.is_open()) {
                    Some(volume) => covered > 0.4 * surface_area(body) && self.volume() >= MOSTLY * volume,
                    None => covered >= MOSTLY * surface_area(body),
                }
                && (self.buried(side).next().is_some() || self.probes().next().is_some())
        })
    }

    fn passage(&self, tolerance: f64) -> Option<Vec3> {
        let may_cross =
            self.is_open() || (0..2).all(|side| self.pieces[side].iter().any(|it| it.side == Side::Inside));
        may_cross.then(|| passage(&self.solids, &self.region, tolerance)).flatten()
    }

    fn centre(&self) -> Option<Vec3> {
        let pieces = (0..2).flat_map(|side| self.bounding(side));
        let (sum, area) = pieces.fold((Vec3::ZERO, 0.0), |(sum, area), piece| {
            (sum + piece.centre * piece.area, area + piece.area)
        });
        (area > 0.0).then(|| sum * area.recip())
    }

    /// By the divergence theorem: the pieces are the surface of the overlap.
    fn volume(&self) -> f64 {
        let apex = self.centre().unwrap_or_default();
        let cone = |piece: &Piece| piece.weight * piece.area * (piece.centre - apex).dot(piece.normal) / 3.0;
        self.pieces.iter().flatten().map(cone).sum()
    }
}
