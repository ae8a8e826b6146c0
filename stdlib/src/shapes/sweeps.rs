//! Solids and surfaces that a profile sweeps out: along a vector, about an axis, or along a curve.

use std::f64::consts::TAU;

use super::Cause;
use super::builder::Builder;
use super::directrix::Mark;
use super::read::Result;
use crate::curves::instance::Instance;
use crate::kernel::loft::{self, Loft, Turn};
use crate::kernel::outline::{Outline, ellipse, rounded};
use crate::kernel::path::{Station, untwisted};
use crate::kernel::{Mesh, Transform, Vec3};

impl Builder<'_> {
    /// The outlines that are swept. Those of a surface are lines.
    pub(super) fn swept(&mut self, item: Instance<'_>) -> Result<Vec<Outline>> {
        let Some(profile) = item.optional("SweptCurve")? else {
            return self.profile(item.need("SweptArea")?);
        };
        // The curve of a surface need not be flat, and exporters put open ones into closed profiles.
        if let Some(curve) = profile.follow("OuterCurve") {
            return Ok(vec![Outline { rings: vec![self.trace(curve)?], is_area: false }]);
        }
        let outlines = self.profile(profile)?;
        Ok(outlines.into_iter().flat_map(Outline::into_lines).collect())
    }

    /// Each outline with the one that it tapers to, if the solid tapers.
    fn tapers(&mut self, item: Instance<'_>) -> Result<Vec<(Outline, Option<Outline>)>> {
        let starts = self.swept(item)?;
        if !item.entity().ends_with("Tapered") {
            return Ok(starts.into_iter().map(|start| (start, None)).collect());
        }
        let ends = self.profile(item.need("EndSweptArea")?)?;
        are_like(item, &starts, &ends)?;
        Ok(starts.into_iter().zip(ends.into_iter().map(Some)).collect())
    }

    pub(super) fn extrusion(&mut self, item: Instance<'_>) -> Result<Vec<Mesh>> {
        let along = item.heading("ExtrudedDirection")? * item.amount("Depth")?;
        let tapers = self.tapers(item)?;
        let extrude = |(start, end): (Outline, Option<Outline>)| {
            let (last, is_flat) = (end.as_ref().unwrap_or(&start), along[2].abs() <= 1e-12 * along.extent());
            if along == Vec3::ZERO
                || (start.is_area && is_flat && start.points().all(|corner| corner[2] == 0.0))
            {
                return Err(item.fault(Cause::Malformed, "has no depth out of its profile's plane"));
            }
            self.spend(item, start.point_count() + 2 * last.point_count())?;
            let mut loft = Loft::new(&start, &Transform::IDENTITY);
            loft.extend(last, &Transform::translation(along));
            Ok(loft.capped(&start, last))
        };
        tapers.into_iter().map(extrude).collect()
    }

    pub(super) fn revolution(&mut self, item: Instance<'_>) -> Result<Vec<Mesh>> {
        let is_surface = item.entity() == "IfcSurfaceOfRevolution";
        let axis = item.need(if is_surface { "AxisPosition" } else { "Axis" })?;
        let angle = if is_surface { TAU } else { item.amount("Angle")? * self.cache.radians };
        let angle = Some(angle).filter(|angle| angle.abs() > 0.0).ok_or_else(|| item.lacks("Angle"))?;
        let about = axis.optional_heading("Axis")?.unwrap_or(Vec3::Z);
        let (turn, fineness) = (Turn { through: axis.place("Location")?, about, angle }, self.fineness);
        let tapers = self.tapers(item)?.into_iter();
        tapers
            .map(|(start, end)| {
                self.work(item, |budget| loft::revolve(&start, end.as_ref(), turn, fineness, budget))
            })
            .collect()
    }

    pub(super) fn swept_disk(&mut self, item: Instance<'_>) -> Result<Mesh> {
        let (radius, inner) = (item.size("Radius")?, item.amount_or("InnerRadius", 0.0)?);
        let outer = ellipse(radius, radius, self.fineness);
        let bore = (inner > 0.0).then(|| outer.iter().map(|&corner| corner * (inner / radius)).collect());
        let disk = Outline::area([outer].into_iter().chain(bore).collect()).filter(|_| inner < radius);
        let disk = disk.ok_or_else(|| item.lacks("InnerRadius"))?;
        let marks = self.directrix(item, item.need("Directrix")?, 0.0)?;
        let mut stations: Vec<Station> = marks.iter().map(|mark| mark.station).collect();
        let fillet = item.amount_or("FilletRadius", 0.0)?;
        if fillet > 0.0 {
            self.spend(item, stations.len() * self.fineness.chords(TAU, fillet) as usize)?;
            let mut corners: Vec<_> = stations.iter().map(|station| (station.point, fillet)).collect();
            let is_closed = corners[0] == corners[corners.len() - 1];
            corners.truncate(corners.len() - usize::from(is_closed));
            let mut points = rounded(&corners, is_closed, self.fineness);
            points.extend(is_closed.then(|| points[0]));
            points.dedup_by(|a, b| (*a - *b).extent() <= self.weld);
            stations = Station::along(&points, None).ok_or_else(|| item.lacks("FilletRadius"))?;
        }
        let places =
            untwisted(&stations).ok_or_else(|| item.fault(Cause::Malformed, "doubles back on itself"))?;
        self.work(item, |budget| loft::sweep(&disk, &places, budget))
    }

    pub(super) fn directrix_sweep(&mut self, item: Instance<'_>) -> Result<Vec<Mesh>> {
        let (outlines, curve) = (self.swept(item)?, item.need("Directrix")?);
        let marks = self.directrix(item, curve, reach(&outlines))?;
        let references = match item.entity() {
            "IfcSurfaceCurveSweptAreaSolid" => {
                self.normals(item.need("ReferenceSurface")?, marks.iter().map(|mark| mark.station.point))?
            }
            "IfcDirectrixDerivedReferenceSweptAreaSolid"
                if curve.entity() == "IfcSegmentedReferenceCurve" =>
            {
                let (fixed, start) = (item.heading("FixedReference")?, self.route(curve)?.frame(0.0));
                let first = start.map_or(0.0, |start| roll(start.along, start.left));
                let rolled = |Mark { station, left, .. }: &Mark| {
                    Transform::rotation(station.leaving, roll(station.leaving, *left) - first).vector(fixed)
                };
                marks.iter().map(rolled).collect()
            }
            _ => vec![item.heading("FixedReference")?; marks.len()],
        };
        let places = marks.iter().zip(references).map(|(mark, reference)| mark.station.place(reference));
        let places: Option<Vec<Transform>> = places.collect();
        let places = places
            .ok_or_else(|| item.fault(Cause::Malformed, "doubles back, or runs along its reference"))?;
        outlines
            .iter()
            .map(|outline| self.work(item, |budget| loft::sweep(outline, &places, budget)))
            .collect()
    }
}

/// The angle by which a curve's left is raised from the level.
fn roll(along: Vec3, left: Vec3) -> f64 {
    let level = Vec3::Z.cross(along);
    level.cross(left).dot(along).atan2(level.dot(left))
}

/// How far outlines reach from their origin.
pub(super) fn reach(outlines: &[Outline]) -> f64 {
    outlines.iter().flat_map(Outline::points).map(Vec3::length).fold(0.0, f64::max)
}

pub(super) fn are_like(item: Instance<'_>, these: &[Outline], those: &[Outline]) -> Result<()> {
    let are_like = these.len() == those.len() && these.iter().zip(those).all(|(a, b)| a.is_like(b));
    if are_like {
        Ok(())
    } else {
        Err(item.fault(Cause::Malformed, "has profiles with different numbers of rings"))
    }
}
