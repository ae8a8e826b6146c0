//! Curved surfaces, with parameters that count the cells of a grid which is fine enough to stand for them.

use std::f64::consts::TAU;

use super::budget::{Budget, Fineness, Trouble};
use super::path::Polyline;
use super::soup::Soup;
use super::spline::{Knots, Weighted};
use super::triangulate::Point;
use super::{Transform, Vec3};

/// The most halvings of a span of a spline. Beyond them the deviation is not kept.
const MOST_HALVINGS: u32 = 6;

pub(crate) enum Surface {
    /// A line in the plane of radius and height, turned about the z axis of a frame in some steps.
    Revolved {
        frame: Transform,
        meridian: Polyline,
        steps: f64,
    },
    /// A line that lies square to a unit vector, moved along that.
    Extruded {
        section: Polyline,
        along: Vec3,
    },
    Spline(Box<SplineSurface>),
}

pub(crate) struct SplineSurface {
    knots: [Knots; 2],
    /// A row for each control point of the first direction.
    controls: Vec<Vec<Weighted>>,
    /// The spline's own parameters at the lines of the grid.
    lines: [Vec<f64>; 2],
    /// The points where those lines cross, row by row.
    grid: Vec<Vec3>,
    is_closed: [bool; 2],
}

impl Surface {
    pub fn at(&self, [u, v]: Point) -> Vec3 {
        match self {
            Surface::Revolved { frame, meridian, steps } => {
                let Vec3([radius, height, _]) = meridian.at(v);
                frame.point(Vec3::heading(TAU * u / steps) * radius + Vec3::Z * height)
            }
            Surface::Extruded { section, along } => section.at(u) + *along * v,
            Surface::Spline(spline) => spline.at([u, v]),
        }
    }

    /// The parameters of the nearest point.
    pub fn locate(&self, point: Vec3) -> Point {
        match self {
            Surface::Revolved { frame, meridian, steps } => {
                let local = Vec3(frame.axes.map(|axis| axis.dot(point - frame.origin)));
                [
                    local.angle() / TAU * steps,
                    meridian.nearest(Vec3::plan(local[0].hypot(local[1]), local[2])),
                ]
            }
            Surface::Extruded { section, along } => {
                let height = (point - section.0[0]).dot(*along);
                [section.nearest(point - *along * height), height]
            }
            Surface::Spline(spline) => spline.locate(point),
        }
    }

    /// The cells in each direction; `None` where the surface is straight and needs no grid.
    pub fn cells(&self) -> [Option<f64>; 2] {
        let cells = |count: usize| (count > 1).then_some(count as f64);
        match self {
            Surface::Revolved { meridian, steps, .. } => [Some(*steps), cells(meridian.stretches())],
            Surface::Extruded { section, .. } => [cells(section.stretches()), None],
            Surface::Spline(spline) => [0, 1].map(|axis| cells(spline.lines[axis].len() - 1)),
        }
    }

    /// After how much each parameter comes round again, if it does.
    pub fn periods(&self) -> [Option<f64>; 2] {
        let is_closed = match self {
            Surface::Revolved { meridian, .. } => [true, meridian.is_closed()],
            Surface::Extruded { section, .. } => [section.is_closed(), false],
            Surface::Spline(spline) => spline.is_closed,
        };
        [0, 1].map(|axis| self.cells()[axis].filter(|_| is_closed[axis]))
    }

    /// The places where one parameter makes no difference, as that parameter's axis and the other's value.
    pub fn poles(&self, tolerance: f64) -> Vec<(usize, f64)> {
        match self {
            Surface::Revolved { meridian: Polyline(line), .. } if line.len() == 2 => {
                let apex = line[0][0] / (line[0][0] - line[1][0]);
                (apex.abs() < 1e6).then_some((0, apex)).into_iter().collect()
            }
            Surface::Revolved { meridian, .. } => {
                let ends = [0, meridian.stretches()].into_iter();
                ends.filter(|&end| meridian.0[end][0] <= tolerance).map(|end| (0, end as f64)).collect()
            }
            Surface::Extruded { .. } => Vec::new(),
            Surface::Spline(spline) => {
                let last = |axis: usize| spline.lines[axis].len() - 1;
                let is_point = |&(axis, end): &(usize, usize)| {
                    let at = |step| spline.crossing(ordered(axis, step, end));
                    (0..=last(axis)).all(|step| (at(step) - at(0)).length() <= tolerance)
                };
                let sides = [(0, 0), (0, last(1)), (1, 0), (1, last(0))].into_iter();
                sides.filter(is_point).map(|(axis, end)| (axis, end as f64)).collect()
            }
        }
    }

    /// What finding the parameters of one point costs, in triangles.
    pub fn search_cost(&self) -> usize {
        let size = match self {
            Surface::Revolved { meridian: line, .. } | Surface::Extruded { section: line, .. } => {
                line.0.len()
            }
            Surface::Spline(spline) => spline.grid.len() + 64 * spline.degrees(),
        };
        1 + size / 256
    }
}

/// A pair with one value on an axis and another on the other.
pub(crate) fn ordered<T>(axis: usize, on_axis: T, other: T) -> [T; 2] {
    if axis == 0 { [on_axis, other] } else { [other, on_axis] }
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
        let mut surface =
            SplineSurface { knots, controls, lines: coarse, grid: Vec::new(), is_closed: [false; 2] };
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

    fn degrees(&self) -> usize {
        self.knots[0].degree * self.knots[1].degree.pow(2)
    }

    fn crossing(&self, [u, v]: [usize; 2]) -> Vec3 {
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

    fn at(&self, at: Point) -> Vec3 {
        let at = self.within(at);
        self.exact([0, 1].map(|axis| {
            let (lines, cell) = (&self.lines[axis], (at[axis] as usize).min(self.lines[axis].len() - 2));
            lines[cell] + (lines[cell + 1] - lines[cell]) * (at[axis] - cell as f64)
        }))
    }

    /// Gauss-Newton steps from the nearest crossing of the grid, or from a neighbour if that leads nowhere, as at a
    /// pole or a crease.
    fn locate(&self, point: Vec3) -> Point {
        let gap = |at: usize| (self.grid[at] - point).square();
        let nearest = (0..self.grid.len()).min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(0);
        let start = [nearest / self.lines[1].len(), nearest % self.lines[1].len()].map(|at| at as f64);
        let size =
            (self.at([start[0] + 0.5, start[1] + 0.5]) - self.at([start[0] - 0.5, start[1] - 0.5])).length();
        let mut best = (gap(nearest).sqrt(), start);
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
            if best.0 <= 1e-3 * size {
                break;
            }
        }
        best.1
    }
}
