//! The places of a cross section that is swept along a chain of straight stretches.

use super::{Transform, Vec3};

/// A point of a path, and the unit vectors in which the path arrives there and leaves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Station {
    pub point: Vec3,
    pub arriving: Vec3,
    pub leaving: Vec3,
}

impl Station {
    /// The stations of points of which no two in a row are the same. A curve leaves its ends in other directions
    /// than its chords do, and `ends` gives those.
    pub fn along(points: &[Vec3], ends: Option<[Vec3; 2]>) -> Option<Vec<Station>> {
        let chords: Vec<Vec3> =
            points.windows(2).map(|ends| (ends[1] - ends[0]).unit()).collect::<Option<_>>()?;
        let [first, last] = ends.unwrap_or([*chords.first()?, *chords.last()?]);
        let is_closed = points[0] == points[chords.len()];
        let station = |(at, &point): (usize, &Vec3)| {
            let [arriving, leaving] = match at {
                _ if 0 < at && at < chords.len() => [chords[at - 1], chords[at]],
                _ if is_closed => [chords[chords.len() - 1], chords[0]],
                0 => [first; 2],
                _ => [last; 2],
            };
            Station { point, arriving, leaving }
        };
        Some(points.iter().enumerate().map(station).collect())
    }

    /// The direction between the two; `None` where the path doubles back.
    pub fn tangent(&self) -> Option<Vec3> {
        Some(self.arriving + self.leaving).filter(|sum| sum.square() > 1e-6)?.unit()
    }

    /// The place of a section whose x axis leans towards a reference. At a corner it is stretched into a mitre.
    pub fn place(&self, reference: Vec3) -> Option<Transform> {
        let z = self.tangent()?;
        let y = Some(z.cross(reference)).filter(|y| y.square() > 1e-18 * reference.square())?.unit()?;
        let across = (self.leaving - self.arriving).unit().unwrap_or(Vec3::ZERO);
        let stretch = |axis: Vec3| axis + across * (axis.dot(across) * (z.dot(self.leaving).recip() - 1.0));
        Some(Transform { axes: [stretch(y.cross(z)), stretch(y), z], origin: self.point })
    }
}

/// The places of a section that does not twist about the path.
pub(crate) fn untwisted(stations: &[Station]) -> Option<Vec<Transform>> {
    let mut heading = stations.first()?.leaving;
    let mut reference = Vec3::Z.cross(heading).unit().unwrap_or(Vec3::X);
    let mut carry = |to: Vec3| {
        reference = reference - (heading + to) * (reference.dot(to) / (1.0 + heading.dot(to)));
        heading = to;
        reference
    };
    let place = |station: &Station| {
        let place = station.place(carry(station.tangent()?));
        carry(station.leaving);
        place
    };
    stations.iter().map(place).collect()
}

/// A chain of points whose parameter grows by 1 along each stretch.
#[derive(Clone, Debug)]
pub(crate) struct Polyline(pub Vec<Vec3>);

impl Polyline {
    pub fn stretches(&self) -> usize {
        self.0.len() - 1
    }

    pub fn is_closed(&self) -> bool {
        self.0[0] == self.0[self.stretches()]
    }

    /// Beyond its ends a closed one goes round again, and an open one goes straight on.
    pub fn at(&self, t: f64) -> Vec3 {
        let t = if self.is_closed() { t.rem_euclid(self.stretches() as f64) } else { t };
        let stretch = (t as usize).min(self.stretches() - 1);
        self.0[stretch].towards(self.0[stretch + 1], t - stretch as f64)
    }

    /// The parameter of the nearest point, which may be beyond the ends of an open one.
    pub fn nearest(&self, point: Vec3) -> f64 {
        let share = |stretch: usize| {
            let along = self.0[stretch + 1] - self.0[stretch];
            (point - self.0[stretch]).dot(along) / along.square().max(f64::MIN_POSITIVE)
        };
        let gap = |stretch: usize| {
            (self.0[stretch].towards(self.0[stretch + 1], share(stretch).clamp(0.0, 1.0)) - point).square()
        };
        let gaps = (0..self.stretches()).map(|stretch| (gap(stretch), stretch));
        let stretch = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, stretch)| stretch);
        let low = if stretch == 0 && !self.is_closed() { f64::MIN } else { 0.0 };
        let high = if stretch + 1 == self.stretches() && !self.is_closed() { f64::MAX } else { 1.0 };
        stretch as f64 + share(stretch).clamp(low, high)
    }

    /// The corners that lie between two points on it, but for those within `margin` of either. `is_forwards` says
    /// which way round a closed one is followed. From a point to itself is all the way round.
    pub fn between(&self, from: Vec3, to: Vec3, is_forwards: bool, margin: f64) -> Vec<Vec3> {
        let count = self.stretches() as f64;
        let [start, mut end] = [from, to].map(|point| self.nearest(point).clamp(0.0, count));
        if self.is_closed() {
            let sense = if is_forwards { 1.0 } else { -1.0 };
            end = start + sense * if from == to { count } else { (sense * (end - start)).rem_euclid(count) };
        }
        let steps = start.min(end).floor() as i64 + 1..start.max(end).ceil() as i64;
        let mut corners: Vec<Vec3> = steps.map(|step| self.at(step as f64)).collect();
        corners.retain(|&corner| (corner - from).length() > margin && (corner - to).length() > margin);
        if end < start {
            corners.reverse();
        }
        corners
    }
}
