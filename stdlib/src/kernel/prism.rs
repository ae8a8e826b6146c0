//! Cuts in two dimensions what passes straight through a prism, as most openings do through walls and slabs.
//!
//! A prism is told by its mesh and not by how it was made, so a wall that was extruded upwards and clipped to a gable
//! is still one through its thickness.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;

use super::edges::{self, sides};
use super::outline::Outline;
use super::soup::Soup;
use super::triangulate::Point;
use super::{Mesh, Transform, Vec3, loft};

/// A mesh seen as a section in the plane z = 0 of a frame, which reaches up to `height`.
pub(crate) struct Prism {
    frame: Transform,
    height: f64,
    section: Vec<Vec<Point>>,
    /// How far a point may be from where a perfect prism has it.
    slack: f64,
}

impl Prism {
    /// The ways of seeing a closed mesh as a prism: across its largest face and along its own axes.
    pub fn of(mesh: &Mesh, slack: f64) -> impl Iterator<Item = Prism> {
        let normals = mesh.faces().map(|[a, b, c]| (b - a).cross(c - a));
        let largest = normals.max_by(|a, b| a.square().total_cmp(&b.square())).and_then(Vec3::unit);
        let is_other = move |axis: &Vec3| largest.is_none_or(|largest| largest.dot(*axis).abs() < 0.999);
        let axes = largest.into_iter().chain([Vec3::Z, Vec3::Y, Vec3::X].into_iter().filter(is_other));
        axes.filter_map(move |axis| Prism::along(mesh, axis, slack))
    }

    fn along(mesh: &Mesh, z: Vec3, slack: f64) -> Option<Prism> {
        let levels = || mesh.points().iter().map(|point| point.dot(z));
        let (low, high) = (levels().reduce(f64::min)?, levels().reduce(f64::max)?);
        let x = if z[2].abs() < 0.9 { Vec3::Z.cross(z) } else { Vec3::Y.cross(z) }.unit()?;
        let frame = Transform { axes: [x, z.cross(x), z], origin: z * low };
        let prism = Prism { frame, height: high - low, section: Vec::new(), slack };
        Some(Prism { section: prism.passage(mesh)?, ..prism })
    }

    /// The section of a closed mesh that passes from below the prism to above it without changing.
    pub fn passage(&self, mesh: &Mesh) -> Option<Vec<Vec<Point>>> {
        let [x, y, z] = self.frame.axes;
        let level = |point: Vec3| (point - self.frame.origin).dot(z);
        let is_clear = |&point: &Vec3| level(point) <= self.slack || level(point) >= self.height - self.slack;
        mesh.points().iter().all(is_clear).then_some(())?;
        let mut top = Vec::new();
        for (&triangle, face @ [a, b, c]) in mesh.triangles().iter().zip(mesh.faces()) {
            match face.iter().filter(|&&corner| level(corner) > self.height / 2.0).count() {
                0 => {}
                3 => top.extend(sides(triangle)),
                _ => {
                    // Seen along the prism, a side is no wider than the slack.
                    let longest =
                        [b - a, c - a].map(|side| side.cross(z).length()).into_iter().fold(0.0, f64::max);
                    ((b - a).cross(c - a).dot(z).abs() <= self.slack * longest).then_some(())?;
                }
            }
        }
        let flat = |&corner: &u32| [x, y].map(|axis| mesh.points()[corner as usize].dot(axis));
        let rings = edges::rings(&edges::unpaired(top.into_iter()));
        Some(rings.iter().map(|ring| ring.iter().map(flat).collect()).collect())
    }

    /// The prism without what passes through it.
    pub fn without(&self, passages: &Vec<Vec<Point>>) -> Mesh {
        let mut soup = Soup::default();
        for rings in self.section.overlay_as::<i64>(passages, OverlayRule::Difference, FillRule::NonZero) {
            let rings = rings.iter().map(|ring| ring.iter().map(|&[x, y]| Vec3::plan(x, y)).collect());
            if let Some(outline) = Outline::area(rings.collect()) {
                let piece = loft::extrude(&outline, Vec3::Z * self.height);
                soup.add(piece.points().iter().map(|&point| self.frame.point(point)), piece.triangles());
            }
        }
        Mesh::closed(soup.points, soup.triangles)
    }
}
