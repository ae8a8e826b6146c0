//! Cuts one solid's surface where another's meets it, and says where each piece lies.

use super::solid::Solid;
use super::triangle::{Plane, Polygon, Triangle, area, around, clip, fan, middle};
use super::{CONTACT, IN_PLANE};
use crate::kernel::{Bounds, Vec3};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Outside,
    /// On the other's surface, with the other in front.
    Touching,
    /// On the other's surface, with the other behind, where the piece's own solid is too.
    Flush,
    Inside,
}

pub(super) struct Piece {
    pub polygon: Polygon,
    pub centre: Vec3,
    /// Outwards, if its mesh is closed.
    pub normal: Vec3,
    pub area: f64,
    pub side: Side,
    /// How many of the other's parts hold it, where lying on a surface counts half.
    pub weight: f64,
}

/// The line in which a triangle of the other solid meets the one that is being cut.
#[derive(Clone, Copy)]
struct Cut {
    ends: [Vec3; 2],
    /// Through the line, square to the triangle that is being cut.
    plane: Plane,
}

/// The triangles of a solid that meet a region, with their boxes. Neighbours in the list are neighbours in space.
pub(super) struct Patch(Vec<(Bounds, Triangle)>);

impl Patch {
    pub fn of(solid: &Solid<'_>, region: &Bounds) -> Patch {
        let mut triangles = Vec::with_capacity(32);
        solid
            .triangles_in(&region.grown(CONTACT), |triangle, _| triangles.push((around(triangle), triangle)));
        Patch(triangles)
    }
}

/// Visits the pieces of a patch that are on one of the wanted sides of another solid. Both patches are of one region,
/// which holds all that the solids' boxes share.
pub(super) fn pieces(
    own: &Patch,
    (other, cutters): (&Solid<'_>, &Patch),
    is_wanted: impl Fn(Side) -> bool,
    mut visit: impl FnMut(Piece),
) {
    let mut cutter = Cutter {
        other,
        cutters: &cutters.0,
        near: (0..cutters.0.len()).collect(),
        cuts: Vec::new(),
        waiting: Vec::new(),
        is_wanted: &is_wanted,
        visit: &mut visit,
    };
    cutter.run(&own.0, 0);
}

struct Cutter<'a> {
    other: &'a Solid<'a>,
    cutters: &'a [(Bounds, Triangle)],
    /// A stack of lists of cutters, each near a smaller run of triangles than the one below.
    near: Vec<usize>,
    /// A stack of lists of cuts, one for each waiting polygon.
    cuts: Vec<Cut>,
    /// Each with the start of its cuts.
    waiting: Vec<(Polygon, usize)>,
    is_wanted: &'a dyn Fn(Side) -> bool,
    visit: &'a mut dyn FnMut(Piece),
}

impl Cutter<'_> {
    /// The cutters that may be near this run stand from `start` to the top. The recursion halves the run.
    fn run(&mut self, run: &[(Bounds, Triangle)], start: usize) {
        let end = self.near.len();
        if run.is_empty() || !self.other.effort.take((run.len() + end - start) / 4 + 1) {
            return;
        }
        let bounds = run.iter().fold(Bounds::EMPTY, |all, own| all.union(own.0)).grown(CONTACT);
        for at in start..end {
            if self.cutters[self.near[at]].0.meets(&bounds) {
                self.near.push(self.near[at]);
            }
        }
        match run {
            &[(_, triangle)] => self.cut(triangle, end),
            _ if self.near.len() == end && self.is_on_one_side(run) => self.whole(run),
            _ => run.chunks(run.len().div_ceil(2)).for_each(|half| self.run(half, end)),
        }
        self.near.truncate(end);
    }

    /// For a run whose box no surface passes through. The inside of an open mesh also ends where it has none.
    fn is_on_one_side(&self, run: &[(Bounds, Triangle)]) -> bool {
        let is_held = |at: usize| self.other.holds(middle(&run[at].1));
        !self.other.has_open_part
            || run.len() > 4 && {
                let first = is_held(0);
                [run.len() / 2, run.len() - 1].into_iter().all(|at| is_held(at) == first)
            }
    }

    fn whole(&mut self, run: &[(Bounds, Triangle)]) {
        let mut windings = None;
        for &(_, triangle) in run {
            let Some(Plane { normal, .. }) = Plane::of(triangle) else { continue };
            let windings = *windings.get_or_insert_with(|| self.other.around(middle(&triangle), normal));
            if !self.offer(&triangle, normal, windings) {
                return;
            }
        }
    }

    fn cut(&mut self, triangle: Triangle, start: usize) {
        let Some(plane) = Plane::of(triangle) else { return };
        let normal = plane.normal;
        for &cutter in &self.near[start..] {
            // A face that only ends on this one still bounds the area in which the two are in contact.
            if let Some(ends) = plane.trace(self.cutters[cutter].1, CONTACT)
                && (ends[1] - ends[0]).square() > 1e-16
                && let Some(within) = clip(ends, &triangle, normal, IN_PLANE)
                && let Some(across) = (ends[1] - ends[0]).cross(normal).unit()
            {
                self.cuts.push(Cut { ends: within, plane: Plane { normal: across, point: ends[0] } });
            }
        }
        self.other.effort.take(self.near.len() - start);
        self.waiting.push((Polygon::from_slice(&triangle), 0));
        while let Some((polygon, first)) = self.waiting.pop() {
            if self.other.effort.take(4 + 4 * (self.cuts.len() - first)) {
                self.divide(&polygon, normal, first);
            } else {
                self.cuts.truncate(first);
            }
        }
    }

    /// Takes the cuts from `first` off the stack, and leaves those of the polygon's halves in their place.
    fn divide(&mut self, polygon: &[Vec3], normal: Vec3, first: usize) {
        while self.cuts.len() > first {
            // Neighbours in the list are neighbours in space, so the middle one divides them best.
            let cut = self.cuts.remove((first + self.cuts.len()) / 2);
            let Some(halves) = cut.plane.split(polygon) else { continue };
            let end = self.cuts.len();
            for (half, sign) in halves.into_iter().zip([1.0, -1.0]) {
                let own = first + self.cuts.len() - end;
                for at in first..end {
                    let other = self.cuts[at];
                    // What runs along the cut, or stays on its far side, has nothing left to divide.
                    if other.ends.iter().any(|&end| cut.plane.height(end) * sign > IN_PLANE) {
                        let within = clip(other.ends, &half, normal, IN_PLANE);
                        self.cuts.extend(within.map(|ends| Cut { ends, ..other }));
                    }
                }
                self.waiting.push((half, own));
            }
            self.cuts.drain(first..end);
            return;
        }
        self.offer(polygon, normal, self.other.around(middle(polygon), normal));
    }

    /// Tells whether such a piece is wanted.
    fn offer(&mut self, polygon: &[Vec3], normal: Vec3, [behind, in_front]: [i32; 2]) -> bool {
        let side = match (behind > 0, in_front > 0) {
            (false, false) => Side::Outside,
            (false, true) => Side::Touching,
            (true, false) => Side::Flush,
            (true, true) => Side::Inside,
        };
        let is_wanted = (self.is_wanted)(side) && self.other.effort.take(2);
        if is_wanted {
            let (weight, area) = (f64::from(behind + in_front) / 2.0, fan(polygon).map(area).sum());
            (self.visit)(Piece {
                centre: middle(polygon),
                normal,
                area,
                side,
                weight,
                polygon: Polygon::from_slice(polygon),
            });
        }
        is_wanted
    }
}
