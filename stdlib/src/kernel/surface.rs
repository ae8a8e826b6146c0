//! Curved surfaces, with parameters that count the cells of a grid which is fine enough to stand for them.

use std::f64::consts::TAU;

use super::path::Polyline;
use super::spline_surface::SplineSurface;
use super::triangulate::Point;
use super::{Transform, Vec3};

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
