//! B-spline surfaces, with the grid that stands for them and the search for a point on them.

use super::Vec3;
use super::budget::{Budget, Fineness, Trouble};
use super::soup::Soup;
use super::spline::{Knots, Weighted};
use super::surface::ordered;
use super::triangulate::Point;

/// The most halvings of a span of a spline. Beyond them the deviation is not kept.
const MOST_HALVINGS: u32 = 6;

/// How many crossings of the grid the search for a point starts from, at most.
const MOST_STARTS: usize = 8;

pub(crate) struct SplineSurface {
    knots: [Knots; 2],
    /// A row for each control point of the first direction.
    controls: Vec<Vec<Weighted>>,
    /// The spline's own parameters at the lines of the grid.
    pub(super) lines: [Vec<f64>; 2],
    /// The points where those lines cross, row by row.
    pub(super) grid: Vec<Vec3>,
    pub(super) is_closed: [bool; 2],
    deviation: f64,
}

impl SplineSurface {
    pub fn new(
        knots: [Knots; 2],
        controls: Vec<Vec<Weighted>>,
        fineness: Fineness,
        budget: &mut Budget,
    ) -> Result<SplineSurface, Trouble> {
        let coarse = knots
            .each_ref()
            .map(|knots| knots.breaks(knots.domain().0, knots.domain().1, knots.degree.min(2)));
        let mut surface = SplineSurface {
            knots,
            controls,
            lines: coarse,
            grid: Vec::new(),
            is_closed: [false; 2],
            deviation: fineness.deviation,
        };
        let cost = 1 + surface.degrees() / 64;
        budget.spend(cost * 64 * (surface.lines[0].len() + surface.lines[1].len()))?;
        surface.lines = [0, 1].map(|axis| surface.refined(axis, fineness));
        budget.spend(surface.lines[0].len().saturating_mul(surface.lines[1].len() * cost))?;
        let [us, vs] = &surface.lines;
        surface.grid =
            us.iter().flat_map(|&u| vs.iter().map(move |&v| [u, v])).map(|at| surface.exact(at)).collect();
        if us.len() < 2 || vs.len() < 2 || !surface.grid.iter().all(|point| point.square().is_finite()) {
            return Err(Trouble::Degenerate);
        }
        surface.is_closed = [0, 1].map(|axis| {
            let at = |end, step| surface.crossing(ordered(axis, end, step));
            let gap = |step| (at(0, step) - at(surface.lines[axis].len() - 1, step)).length();
            (0..surface.lines[1 - axis].len()).all(|step| gap(step) <= fineness.deviation / 100.0)
        });
        Ok(surface)
    }

    /// The whole surface.
    pub fn into_soup(self) -> Soup {
        let (rows, width) = (self.lines[0].len() as u32, self.lines[1].len() as u32);
        let cells = (1..rows).flat_map(|row| (1..width).map(move |at| row * width + at));
        let halves = |last| [[last - width - 1, last - 1, last], [last - width - 1, last, last - width]];
        Soup { triangles: cells.flat_map(halves).collect(), points: self.grid }
    }

    pub(super) fn degrees(&self) -> usize {
        self.knots[0].degree * self.knots[1].degree.pow(2)
    }

    pub(super) fn crossing(&self, [u, v]: [usize; 2]) -> Vec3 {
        self.grid[u * self.lines[1].len() + v]
    }

    fn exact(&self, [u, v]: Point) -> Vec3 {
        let (point, weight) =
            self.knots[0].blend(u, |row| self.knots[1].blend(v, |at| self.controls[row][at]));
        point * weight.recip()
    }

    /// Halves the spans in one direction until some curves along it are near their chords, and no cell is twisted by
    /// more than the deviation.
    fn refined(&self, axis: usize, fineness: Fineness) -> Vec<f64> {
        let across = &self.lines[1 - axis];
        let others: Vec<f64> =
            across.iter().step_by(across.len() / 6 + 1).chain(across.last()).copied().collect();
        let is_coarse = |from: f64, to: f64, halvings: u32| {
            let curve = |&other: &f64| {
                [from, f64::midpoint(from, to), to].map(|t| self.exact(ordered(axis, t, other)))
            };
            let curves: Vec<[Vec3; 3]> = others.iter().map(curve).collect();
            let is_bent = |&[start, middle, end]: &[Vec3; 3]| {
                let miss = (end - start).unit().map_or(middle - start, |along| (middle - start).cross(along));
                fineness.is_coarse(miss.length(), (end - start).length())
            };
            // The other direction is taken to be halved as often as this one.
            let is_twisted = |pair: &[[Vec3; 3]]| {
                let ([a, _, b], [d, _, c]) = (pair[0], pair[1]);
                let twist = (c - a).cross(d - b).unit().map_or(0.0, |normal| (b - a).dot(normal).abs());
                twist / 2.0 > fineness.deviation * f64::from(1 << halvings)
            };
            curves.iter().any(is_bent) || curves.windows(2).any(is_twisted)
        };
        let mut lines = self.lines[axis][..1].to_vec();
        let mut pending: Vec<_> =
            self.lines[axis].windows(2).rev().map(|span| (span[0], span[1], 0)).collect();
        while let Some((from, to, halvings)) = pending.pop() {
            if halvings < MOST_HALVINGS && is_coarse(from, to, halvings) {
                let middle = f64::midpoint(from, to);
                pending.extend([(middle, to, halvings + 1), (from, middle, halvings + 1)]);
            } else {
                lines.push(to);
            }
        }
        lines
    }

    /// Brings parameters back into the grid.
    fn within(&self, at: Point) -> Point {
        [0, 1].map(|axis| {
            let cells = (self.lines[axis].len() - 1) as f64;
            if self.is_closed[axis] { at[axis].rem_euclid(cells) } else { at[axis].clamp(0.0, cells) }
        })
    }

    pub(super) fn at(&self, at: Point) -> Vec3 {
        let at = self.within(at);
        self.exact([0, 1].map(|axis| {
            let (lines, cell) = (&self.lines[axis], (at[axis] as usize).min(self.lines[axis].len() - 2));
            lines[cell] + (lines[cell + 1] - lines[cell]) * (at[axis] - cell as f64)
        }))
    }

    /// Where cells are long, the nearest crossing of the grid may be on another fold of the surface, and the next ones
    /// are tried.
    pub(super) fn locate(&self, point: Vec3) -> Point {
        let mut gaps: Vec<(f64, usize)> =
            self.grid.iter().map(|&at| (at - point).length()).zip(0..).collect();
        let (by_gap, few) =
            (|a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0), gaps.len().min(MOST_STARTS));
        gaps.select_nth_unstable_by(few - 1, by_gap);
        gaps[..few].sort_by(by_gap);
        let mut best = (f64::MAX, [0.0; 2]);
        for &(gap, crossing) in &gaps[..few] {
            let found = self.descend(point, crossing, gap);
            if found.0 < best.0 {
                best = found;
            }
            if best.0 <= self.deviation {
                break;
            }
        }
        best.1
    }

    /// The gap and the parameters that Gauss-Newton steps lead to from a crossing, or from a neighbouring cell if that
    /// leads nowhere, as at a pole or a crease.
    fn descend(&self, point: Vec3, crossing: usize, gap: f64) -> (f64, Point) {
        let start = [crossing / self.lines[1].len(), crossing % self.lines[1].len()].map(|at| at as f64);
        let mut best = (gap, start);
        for shift in [[0.0, 0.0], [0.5, 0.5], [-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5]] {
            let mut at = self.within([start[0] + shift[0], start[1] + shift[1]]);
            for _ in 0..12 {
                let here = self.at(at);
                if (point - here).length() < best.0 {
                    best = ((point - here).length(), at);
                }
                let [du, dv] = [0, 1].map(|axis| {
                    let step = if at[axis].fract() > 0.5 || at[axis] + 1.0 >= self.lines[axis].len() as f64 {
                        -1e-4
                    } else {
                        1e-4
                    };
                    (self.at(ordered(axis, at[axis] + step, at[1 - axis])) - here) * step.recip()
                });
                let normal = du.cross(dv);
                let step =
                    [dv.cross(normal), normal.cross(du)].map(|dual| dual.dot(point - here) / normal.square());
                let next = self.within([0, 1].map(|axis| at[axis] + step[axis].clamp(-2.0, 2.0)));
                if !(next[0] + next[1]).is_finite()
                    || (next[0] - at[0]).abs() + (next[1] - at[1]).abs() < 1e-7
                {
                    break;
                }
                at = next;
            }
            if best.0 <= self.deviation / 10.0 {
                break;
            }
        }
        best
    }
}
