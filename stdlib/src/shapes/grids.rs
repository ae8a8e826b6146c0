//! Placements at the crossings of a grid's axes.

use super::Cause;
use super::axes::axes_about;
use super::builder::Builder;
use super::cache::Cache;
use super::read::Result;
use super::relations::instances;
use crate::curves::instance::Instance;
use crate::kernel::budget::Fineness;
use crate::kernel::outline::offset;
use crate::kernel::{Transform, Vec3};

impl Cache {
    /// The grid that a grid placement's axes belong to.
    pub(super) fn grid_of<'m>(&self, placement: Instance<'m>) -> Option<Instance<'m>> {
        let (model, axis) =
            (placement.model, placement.follow("PlacementLocation")?.list("IntersectingAxes").first()?);
        let axes = |grid: Instance<'m>| {
            ["UAxes", "VAxes", "WAxes"]
                .into_iter()
                .flat_map(move |name| grid.each(name))
                .flatten()
                .map(move |axis| (axis.row, grid.row))
        };
        let grids = self.grids.get_or_init(|| instances(model, "IfcGrid").flat_map(axes).collect());
        Some(Instance { model, row: *grids.get(&axis.as_entity()?)? })
    }
}

impl Builder<'_> {
    /// A grid placement within its grid.
    pub(super) fn grid_placement(mut self, placement: Instance<'_>) -> Result<Transform> {
        // An error here moves a whole element, so arcs are followed more closely than in a mesh.
        self.fineness = Fineness { deviation: self.weld, per_quarter: 256 };
        let (origin, tangent) = self.crossing(placement.need("PlacementLocation")?)?;
        let towards = match placement.optional("PlacementRefDirection")? {
            Some(other) if other.entity() == "IfcDirection" => placement.heading("PlacementRefDirection")?,
            Some(other) => self.crossing(other)?.0 - origin,
            None => tangent,
        };
        let axes =
            axes_about(Vec3::Z, Some(towards)).ok_or_else(|| placement.lacks("PlacementRefDirection"))?;
        Ok(Transform { axes, origin })
    }

    /// Where two axes cross, and the direction of the first there. Axes that stop short go straight on.
    fn crossing(&mut self, crossing: Instance<'_>) -> Result<(Vec3, Vec3)> {
        let offsets = crossing.numbers("OffsetDistances").ok_or_else(|| crossing.lacks("OffsetDistances"))?;
        let offset_of = |at: usize| offsets.get(at).copied().unwrap_or(0.0);
        let mut lines = Vec::new();
        for (at, axis) in crossing.each("IntersectingAxes").enumerate().take(3) {
            let axis = axis?;
            let mut points = self.trace(axis.need("AxisCurve")?)?;
            if axis.is_false("SameSense") {
                points.reverse();
            }
            lines.push(offset(&points, offset_of(at)).ok_or_else(|| axis.lacks("AxisCurve"))?);
        }
        let [first, second] = &lines[..] else { return Err(crossing.lacks("IntersectingAxes")) };
        self.spend(crossing, first.len().saturating_mul(second.len()) / 16)?;
        let pairs = first.windows(2).flat_map(|a| second.windows(2).map(move |b| (a, b)));
        let meeting = |(a, b): (&[Vec3], &[Vec3])| {
            let (u, v, apart) = (a[1] - a[0], b[1] - b[0], b[0] - a[0]);
            let slant =
                Some(u.cross(v)[2]).filter(|slant| slant * slant > 1e-18 * u.square() * v.square())?;
            let (s, t) = (apart.cross(v)[2] / slant, apart.cross(u)[2] / slant);
            let beyond = |share: f64, along: Vec3| (share - share.clamp(0.0, 1.0)).abs() * along.length();
            Some((beyond(s, u) + beyond(t, v), a[0] + u * s, u))
        };
        let nearest = pairs.filter_map(meeting).min_by(|a, b| a.0.total_cmp(&b.0));
        let (_, point, tangent) =
            nearest.ok_or_else(|| crossing.fault(Cause::Malformed, "has axes that do not cross"))?;
        Ok((point + Vec3::Z * offset_of(2), tangent))
    }
}
