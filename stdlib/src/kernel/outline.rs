//! Cross sections: areas with holes, and open lines, in the plane z = 0.

use std::f64::consts::{PI, TAU};

use super::budget::Fineness;
use super::triangulate::ring_area;
use super::{Transform, Vec3};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outline {
    /// For an area its border, anticlockwise, and then its holes, clockwise. A line has one, which is not closed.
    pub rings: Vec<Vec<Vec3>>,
    pub is_area: bool,
}

impl Outline {
    /// The rings may run either way, and may repeat their first corner. A border without area gives `None`.
    pub fn area(mut rings: Vec<Vec<Vec3>>) -> Option<Outline> {
        for (position, ring) in rings.iter_mut().enumerate() {
            let reach = ring.iter().map(|&corner| (corner - ring[0]).extent()).fold(0.0, f64::max);
            let is_same = |a: Vec3, b: Vec3| (a - b).extent() <= 1e-9 * reach;
            ring.dedup_by(|a, b| is_same(*a, *b));
            if ring.len() > 1 && is_same(ring[0], ring[ring.len() - 1]) {
                ring.pop();
            }
            let area = ring_area(ring.iter().map(|corner| [corner[0], corner[1]]));
            if area.abs() <= 1e-14 * reach * reach || !area.is_finite() {
                ring.clear();
            } else if (area > 0.0) != (position == 0) {
                ring[1..].reverse();
            }
        }
        (!rings.first()?.is_empty()).then_some(())?;
        rings.retain(|ring| !ring.is_empty());
        Some(Outline { rings, is_area: true })
    }

    pub fn line(mut points: Vec<Vec3>) -> Option<Outline> {
        points.dedup();
        (points.len() > 1).then(|| Outline { rings: vec![points], is_area: false })
    }

    /// The borders of an area as lines that come back to their starts.
    pub fn into_lines(self) -> impl Iterator<Item = Outline> {
        self.rings.into_iter().map(move |mut ring| {
            ring.extend(self.is_area.then(|| ring[0]));
            Outline { rings: vec![ring], is_area: false }
        })
    }

    pub fn points(&self) -> impl Iterator<Item = Vec3> {
        self.rings.iter().flatten().copied()
    }

    pub fn point_count(&self) -> usize {
        self.rings.iter().map(Vec::len).sum()
    }

    /// Moved within its plane.
    pub fn transformed(mut self, transform: &Transform) -> Option<Outline> {
        self.rings.iter_mut().flatten().for_each(|corner| *corner = transform.point(*corner));
        if self.is_area { Outline::area(self.rings) } else { Some(self) }
    }

    /// Whether one can pass into the other.
    pub fn is_like(&self, other: &Outline) -> bool {
        self.is_area == other.is_area && self.rings.len() == other.rings.len()
    }

    /// Two like outlines with their corners in pairs. Rings with different numbers of corners get further ones, at
    /// equal shares of their lengths.
    pub fn paired(&self, other: &Outline) -> [Outline; 2] {
        let mut pair = [self.clone(), other.clone()];
        for (position, (a, b)) in self.rings.iter().zip(&other.rings).enumerate() {
            if a.len() != b.len() {
                let shares = [a, b].map(|ring| shares(ring, self.is_area));
                let mut all = shares.concat();
                all.sort_by(f64::total_cmp);
                all.dedup_by(|a, b| *a - *b < 1e-9);
                all.truncate(all.len() - usize::from(self.is_area));
                for ((outline, ring), shares) in pair.iter_mut().zip([a, b]).zip(&shares) {
                    outline.rings[position] =
                        all.iter().map(|&share| at_share(ring, shares, share)).collect();
                }
            }
        }
        pair
    }

    /// The outline at a fraction of the way to one that it is paired with.
    pub fn towards(&self, other: &Outline, fraction: f64) -> Outline {
        let blend = |(a, b): (&Vec<Vec3>, &Vec<Vec3>)| {
            a.iter().zip(b).map(|(a, &b)| a.towards(b, fraction)).collect()
        };
        Outline { rings: self.rings.iter().zip(&other.rings).map(blend).collect(), is_area: self.is_area }
    }
}

/// How much of a ring's length lies before each corner, and for a closed one before its end.
pub(crate) fn shares(ring: &[Vec3], is_closed: bool) -> Vec<f64> {
    let mut lengths = vec![0.0];
    for (from, &to) in ring.iter().zip(ring[1..].iter().chain(is_closed.then(|| &ring[0]))) {
        lengths.push(lengths[lengths.len() - 1] + (to - *from).length());
    }
    let total = lengths[lengths.len() - 1].max(f64::MIN_POSITIVE);
    lengths.into_iter().map(|length| length / total).collect()
}

fn at_share(ring: &[Vec3], shares: &[f64], share: f64) -> Vec3 {
    let side = shares.partition_point(|&start| start <= share).clamp(1, shares.len() - 1) - 1;
    let width = (shares[side + 1] - shares[side]).max(f64::MIN_POSITIVE);
    ring[side].towards(ring[(side + 1) % ring.len()], (share - shares[side]) / width)
}

/// The corners of an ellipse about the origin, from the x axis on.
pub(crate) fn ellipse(x: f64, y: f64, fineness: Fineness) -> Vec<Vec3> {
    let count = fineness.chords(TAU, x.max(y));
    let corner = |step| Vec3::heading(TAU * f64::from(step) / f64::from(count));
    (0..count).map(corner).map(|unit| Vec3::plan(unit[0] * x, unit[1] * y)).collect()
}

/// A chain of corners, each rounded by its radius, or by less where its sides are too short for that.
pub(crate) fn rounded(corners: &[(Vec3, f64)], is_closed: bool, fineness: Fineness) -> Vec<Vec3> {
    let count = corners.len();
    let neighbours = |at: usize| [(at + count - 1) % count, (at + 1) % count];
    let legs = |at: usize| neighbours(at).map(|other| corners[other].0 - corners[at].0);
    let bend = |[back, on]: [Vec3; 2]| PI - back.cross(on).length().atan2(back.dot(on));
    let is_round = |at: usize| corners[at].1 > 0.0 && (is_closed || (0 < at && at + 1 < count));
    let wanted = |at: usize| if is_round(at) { corners[at].1 * (bend(legs(at)) / 2.0).tan() } else { 0.0 };
    let wanted: Vec<f64> = (0..count).map(wanted).collect();
    let mut points = Vec::with_capacity(count);
    for (at, &(corner, _)) in corners.iter().enumerate() {
        let [back, on] = legs(at);
        let room = |leg: Vec3, other: usize| leg.length() / (wanted[at] + wanted[other]);
        let setback = wanted[at] * room(back, neighbours(at)[0]).min(room(on, neighbours(at)[1])).min(1.0);
        let axis = on.cross(back).unit().filter(|_| setback > 0.0);
        let Some((axis, back)) = axis.zip(back.unit()) else {
            points.push(corner);
            continue;
        };
        let angle = bend([back, on]);
        let radius = setback / (angle / 2.0).tan();
        let (start, inwards, chords) =
            (corner + back * setback, back.cross(axis), fineness.chords(angle, radius));
        points.extend((0..=chords).map(|chord| {
            let (sin, cos) = (angle * f64::from(chord) / f64::from(chords)).sin_cos();
            start + inwards * (radius * (1.0 - cos)) - back * (radius * sin)
        }));
    }
    points
}

/// The line at a distance to the left of another, with mitred corners.
pub(crate) fn offset(line: &[Vec3], distance: f64) -> Option<Vec<Vec3>> {
    let lefts = line.windows(2).map(|ends| Vec3::Z.cross(ends[1] - ends[0]).unit());
    let lefts: Vec<Vec3> = lefts.collect::<Option<_>>().filter(|_| line.len() > 1)?;
    let (last, is_closed) = (lefts.len() - 1, line[0] == line[line.len() - 1]);
    let corner = |(at, &point): (usize, &Vec3)| {
        let before = lefts[at.checked_sub(1).unwrap_or(if is_closed { last } else { 0 })];
        let after = *lefts.get(at).unwrap_or(&lefts[if is_closed { 0 } else { last }]);
        let agreement = Some(1.0 + before.dot(after)).filter(|&agreement| agreement > 1e-6)?;
        Some(point + (before + after) * (distance / agreement))
    };
    line.iter().enumerate().map(corner).collect()
}
