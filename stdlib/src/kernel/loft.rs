//! Meshes that are stretched over a row of cross sections: extrusions, revolutions and sweeps.

use std::f64::consts::TAU;
use std::ops::Range;

use smallvec::SmallVec;

use super::budget::{Budget, Fineness, Trouble};
use super::edges::Triangle;
use super::outline::{Outline, shares};
use super::soup::Soup;
use super::{Mesh, Transform, Vec3, triangulate};

/// A quadrilateral whose diagonals pass each other by more than this share of the longer gets a point in its middle.
const MOST_TWIST: f64 = 1e-3;

/// The points of each ring of a section.
type Section = SmallVec<[Range<u32>; 2]>;

pub(crate) struct Loft {
    points: Vec<Vec3>,
    triangles: Vec<Triangle>,
    first: Section,
    last: Section,
    is_area: bool,
}

impl Loft {
    pub fn new(outline: &Outline, place: &Transform) -> Loft {
        let count = outline.point_count();
        let (points, triangles) = (Vec::with_capacity(2 * count), Vec::with_capacity(4 * count));
        let mut loft =
            Loft { points, triangles, first: Section::new(), last: Section::new(), is_area: outline.is_area };
        loft.first = loft.add(outline, place);
        Loft { last: loft.first.clone(), ..loft }
    }

    /// Goes on to a section that is like the ones before.
    pub fn extend(&mut self, outline: &Outline, place: &Transform) {
        let next = self.add(outline, place);
        self.join(next);
    }

    /// Goes back to the first section, which closes a ring.
    pub fn ring(mut self) -> Mesh {
        self.join(self.first.clone());
        self.finish()
    }

    /// Closes the ends with the first and the last outline.
    pub fn capped(mut self, first: &Outline, last: &Outline) -> Mesh {
        if self.is_area {
            let (start, end, mut lid) = (self.first[0].start, self.last[0].start, cap(first));
            self.triangles.extend(lid.iter().map(|&[a, b, c]| [a, c, b].map(|corner| start + corner)));
            if !std::ptr::eq(first, last) {
                lid = cap(last);
            }
            self.triangles.extend(lid.iter().map(|triangle| triangle.map(|corner| end + corner)));
        }
        self.finish()
    }

    fn finish(self) -> Mesh {
        if self.is_area {
            Mesh::closed(self.points, self.triangles)
        } else {
            Mesh::open(self.points, self.triangles)
        }
    }

    fn add(&mut self, outline: &Outline, place: &Transform) -> Section {
        let add = |ring: &Vec<Vec3>| {
            let start = self.points.len() as u32;
            self.points.extend(ring.iter().map(|&corner| place.point(corner)));
            start..self.points.len() as u32
        };
        outline.rings.iter().map(add).collect()
    }

    fn join(&mut self, next: Section) {
        for (from, to) in std::mem::replace(&mut self.last, next.clone()).into_iter().zip(next) {
            if from.len() != to.len() {
                self.stitch(from, to);
                continue;
            }
            let count = from.len() as u32;
            for at in 0..count - u32::from(!self.is_area) {
                let on = if at + 1 == count { 0 } else { at + 1 };
                self.quadrilateral([from.start + at, from.start + on, to.start + on, to.start + at]);
            }
        }
    }

    /// Two triangles for a twisted side would all bulge one way. Four about its middle enclose the right volume.
    fn quadrilateral(&mut self, [a, b, c, d]: [u32; 4]) {
        let [p, q, r, s] = [a, b, c, d].map(|corner| self.points[corner as usize]);
        let (normal, longer) = ((r - p).cross(s - q), (r - p).square().max((s - q).square()));
        if (q - p).dot(normal).powi(2) <= MOST_TWIST * MOST_TWIST * normal.square() * longer {
            return self.triangles.extend([[a, b, c], [a, c, d]]);
        }
        let middle = self.points.len() as u32;
        self.points.push(p.towards(r, 0.5).towards(q.towards(s, 0.5), 0.5));
        self.triangles.extend([[a, b, middle], [b, c, middle], [c, d, middle], [d, a, middle]]);
    }

    /// Joins rings with different numbers of corners, at equal shares of their lengths.
    fn stitch(&mut self, from: Range<u32>, to: Range<u32>) {
        let [lower, upper] = [&from, &to]
            .map(|ring| shares(&self.points[ring.start as usize..ring.end as usize], self.is_area));
        let corner = |ring: &Range<u32>, at: usize| ring.start + (at % ring.len()) as u32;
        let (mut low, mut high) = (0, 0);
        while low + high + 2 < lower.len() + upper.len() {
            let (a, b) = (corner(&from, low), corner(&to, high));
            if high + 1 == upper.len() || (low + 1 < lower.len() && lower[low + 1] <= upper[high + 1]) {
                low += 1;
                self.triangles.push([a, corner(&from, low), b]);
            } else {
                high += 1;
                self.triangles.push([a, corner(&to, high), b]);
            }
        }
    }
}

/// Triangles over the positions of an area's corners.
fn cap(outline: &Outline) -> Vec<Triangle> {
    let corners: SmallVec<[Vec3; 16]> = outline.points().collect();
    let positions: SmallVec<[u32; 16]> = (0..corners.len() as u32).collect();
    let mut rest = &positions[..];
    let rings: SmallVec<[_; 2]> =
        outline.rings.iter().filter_map(|ring| rest.split_off(..ring.len())).collect();
    let mut triangles = Vec::with_capacity(corners.len());
    triangulate::fill(&rings, |at| [corners[at as usize][0], corners[at as usize][1]], &mut triangles);
    triangles
}

pub(crate) fn extrude(outline: &Outline, along: Vec3) -> Mesh {
    let mut loft = Loft::new(outline, &Transform::IDENTITY);
    loft.extend(outline, &Transform::translation(along));
    loft.capped(outline, outline)
}

/// An outline in each of a row of places. Where the last is the first again, the ends are joined.
pub(crate) fn sweep(outline: &Outline, places: &[Transform], budget: &mut Budget) -> Result<Mesh, Trouble> {
    let [first, between @ .., last] = places else { return Err(Trouble::Degenerate) };
    budget.spend(places.len().saturating_mul(2 * outline.point_count()))?;
    let mut loft = Loft::new(outline, first);
    between.iter().for_each(|place| loft.extend(outline, place));
    let reach = outline.points().map(Vec3::extent).fold(0.0, f64::max);
    if between.len() > 1
        && outline.points().all(|at| (first.point(at) - last.point(at)).extent() <= 1e-6 * reach)
    {
        return Ok(loft.ring());
    }
    loft.extend(outline, last);
    Ok(loft.capped(outline, outline))
}

/// An axis as a point and a unit vector, and an angle about it.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    pub through: Vec3,
    pub about: Vec3,
    pub angle: f64,
}

/// Turns an outline about an axis, during which it may pass into another that is like it.
pub(crate) fn revolve(
    outline: &Outline,
    end: Option<&Outline>,
    Turn { through, about, angle }: Turn,
    fineness: Fineness,
    budget: &mut Budget,
) -> Result<Mesh, Trouble> {
    let radii = || outline.points().chain(end.into_iter().flat_map(Outline::points));
    let radii = || radii().map(|point| (point - through).cross(about).length());
    let reach = radii().fold(0.0, f64::max);
    // A whole turn is often written with a rounded angle or unit.
    let angle = if angle.abs() > TAU - 1e-5 { TAU.copysign(angle) } else { angle };
    let steps = fineness.chords(angle, reach);
    let share = |step: u32| f64::from(step) / f64::from(steps);
    let place = |step| {
        Transform::translation(through)
            * Transform::rotation(about, angle * share(step))
            * Transform::translation(through * -1.0)
    };
    let mesh = match end.map(|end| outline.paired(end)) {
        None => sweep(outline, &(0..=steps).map(place).collect::<Vec<_>>(), budget)?,
        Some([start, end]) => {
            budget.spend(2 * steps as usize * start.point_count())?;
            let mut loft = Loft::new(&start, &place(0));
            (1..=steps).for_each(|step| loft.extend(&start.towards(&end, share(step)), &place(step)));
            loft.capped(&start, &end)
        }
    };
    // A corner on the axis stays where it is, and its copies become one.
    let tolerance = 1e-9 * reach;
    Ok(if radii().any(|radius| radius <= tolerance) { Soup::welded(&mesh, 2.0 * tolerance) } else { mesh })
}
