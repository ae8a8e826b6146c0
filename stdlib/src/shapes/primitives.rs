//! The primitives of constructive solid geometry.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::builder::Builder;
use super::read::Result;
use crate::curves::instance::Instance;
use crate::kernel::budget::Fineness;
use crate::kernel::loft::{self, Turn};
use crate::kernel::outline::{Outline, ellipse};
use crate::kernel::{Bounds, Mesh, Vec3};

pub(super) const KINDS: [&str; 5] =
    ["IfcBlock", "IfcRectangularPyramid", "IfcRightCircularCone", "IfcRightCircularCylinder", "IfcSphere"];

impl Builder<'_> {
    /// A block and a pyramid have a corner at the origin, and the round ones have their axis through it.
    pub(super) fn primitive(&mut self, item: Instance<'_>) -> Result<Mesh> {
        let circle = |name| item.size(name).map(|radius| ellipse(radius, radius, self.fineness));
        let mesh = match item.entity() {
            "IfcBlock" => {
                let max = Vec3([item.size("XLength")?, item.size("YLength")?, item.size("ZLength")?]);
                Mesh::cuboid(Bounds { min: Vec3::ZERO, max })
            }
            "IfcRectangularPyramid" => {
                let (x, y) = (item.size("XLength")?, item.size("YLength")?);
                let base = [(0.0, 0.0), (x, 0.0), (x, y), (0.0, y)].map(|(x, y)| Vec3::plan(x, y));
                pyramid(base.into(), Vec3([x / 2.0, y / 2.0, item.size("Height")?]))
            }
            "IfcRightCircularCone" => pyramid(circle("BottomRadius")?, Vec3::Z * item.size("Height")?),
            "IfcRightCircularCylinder" => {
                let disk = Outline { rings: vec![circle("Radius")?], is_area: true };
                loft::extrude(&disk, Vec3::Z * item.size("Height")?)
            }
            _ => return self.sphere(item),
        };
        self.spend(item, mesh.triangles().len()).map(|()| mesh)
    }

    fn sphere(&mut self, item: Instance<'_>) -> Result<Mesh> {
        // The chords of its two directions each take their share of the deviation.
        let fineness = Fineness { deviation: self.fineness.deviation / 2.0, per_quarter: 12 };
        let radius = item.size("Radius")?;
        let chords = fineness.chords(PI, radius);
        let corner = |chord| Vec3::heading(PI * f64::from(chord) / f64::from(chords) - FRAC_PI_2) * radius;
        let half = Outline { rings: vec![(0..=chords).map(corner).collect()], is_area: true };
        let turn = Turn { through: Vec3::ZERO, about: Vec3::Y, angle: TAU };
        self.work(item, |budget| loft::revolve(&half, None, turn, fineness, budget))
    }
}

/// The base must be convex.
fn pyramid(mut points: Vec<Vec3>, apex: Vec3) -> Mesh {
    let count = points.len() as u32;
    let sides = (0..count).map(|corner| [corner, (corner + 1) % count, count]);
    let triangles = sides.chain((2..count).map(|corner| [0, corner, corner - 1])).collect();
    points.push(apex);
    Mesh::closed(points, triangles)
}
