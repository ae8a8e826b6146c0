//! Surfaces: as what faces lie on, as references for sweeps, and with bounds of their own as items.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::axes::axes_about;
use super::builder::Builder;
use super::read::Result;
use crate::curves::instance::Instance;
use crate::curves::spline::{read_knots, weighted};
use crate::kernel::outline::ellipse;
use crate::kernel::path::Polyline;
use crate::kernel::soup::Soup;
use crate::kernel::spline_surface::SplineSurface;
use crate::kernel::surface::Surface;
use crate::kernel::triangulate::fill_face;
use crate::kernel::{Transform, Vec3};

impl<'m> Instance<'m> {
    /// The surface that a bounded one is cut from.
    fn basis(self) -> Instance<'m> {
        self.follow("BasisSurface").unwrap_or(self)
    }

    /// The frame of a surface that is a plane.
    pub(super) fn plane(self) -> Result<Option<Transform>> {
        let plane = Some(self.basis()).filter(|basis| basis.entity() == "IfcPlane");
        plane.map(|plane| plane.need("Position").and(plane.frame("Position"))).transpose()
    }
}

impl Builder<'_> {
    /// A surface, unless it is a plane. The axis or direction of a swept surface is within its Position, but some
    /// exporters give it outside that, and `is_outside` reads it so.
    pub(super) fn curved(&mut self, surface: Instance<'_>, is_outside: bool) -> Result<Option<Surface>> {
        let (surface, fineness) = (surface.basis(), self.fineness);
        let position = || if is_outside { Ok(Transform::IDENTITY) } else { surface.frame("Position") };
        let meridian = match surface.entity() {
            "IfcPlane" => return Ok(None),
            "IfcCylindricalSurface" => {
                let radius = surface.size("Radius")?;
                vec![Vec3::plan(radius, 0.0), Vec3::plan(radius, radius)]
            }
            "IfcSphericalSurface" => {
                let radius = surface.size("Radius")?;
                let chords = fineness.chords(PI, radius);
                let corner =
                    |chord| Vec3::heading(PI * f64::from(chord) / f64::from(chords) - FRAC_PI_2) * radius;
                (0..=chords).map(corner).collect()
            }
            "IfcToroidalSurface" => {
                let (centre, radius) = (Vec3::X * surface.size("MajorRadius")?, surface.size("MinorRadius")?);
                let ring = ellipse(radius, radius, fineness);
                ring.iter().chain(ring.first()).map(|&corner| centre + corner).collect()
            }
            "IfcSurfaceOfRevolution" => return self.revolved(surface, position()?).map(Some),
            "IfcSurfaceOfLinearExtrusion" => {
                let along = position()?.vector(surface.heading("ExtrudedDirection")?);
                let curve = self.swept_curve(surface)?;
                let section = curve.iter().map(|&point| point - along * (point - curve[0]).dot(along));
                return Ok(Some(Surface::Extruded { section: Polyline(section.collect()), along }));
            }
            "IfcBSplineSurfaceWithKnots" | "IfcRationalBSplineSurfaceWithKnots" => {
                return Ok(Some(Surface::Spline(self.spline(surface)?.into())));
            }
            _ => return Err(surface.unsupported("a surface")),
        };
        self.spend(surface, meridian.len() / 4)?;
        Ok(Some(self.about(surface.frame("Position")?, meridian)))
    }

    fn about(&self, frame: Transform, meridian: Vec<Vec3>) -> Surface {
        let steps = self.fineness.chords(TAU, meridian.iter().map(|point| point[0]).fold(0.0, f64::max));
        Surface::Revolved { frame, meridian: Polyline(meridian), steps: steps.into() }
    }

    fn swept_curve(&mut self, surface: Instance<'_>) -> Result<Vec<Vec3>> {
        let (frame, lines) = (surface.frame("Position")?, self.swept(surface)?);
        Ok(lines[0].rings[0].iter().map(|&point| frame.point(point)).collect())
    }

    fn revolved(&mut self, surface: Instance<'_>, position: Transform) -> Result<Surface> {
        let axis = surface.need("AxisPosition")?;
        let z = position.vector(axis.optional_heading("Axis")?.unwrap_or(Vec3::Z));
        let (origin, mut curve) = (position.point(axis.place("Location")?), self.swept_curve(surface)?);
        // A straight line that is askew to the axis sweeps a curved meridian.
        if let [from, to] = curve[..]
            && (from - origin).cross(to - origin).dot(z).abs() > self.weld * (to - from).length()
        {
            curve = (0..=32).map(|step| from.towards(to, f64::from(step) / 32.0)).collect();
        }
        let flat = |point: Vec3| Vec3::plan((point - origin).cross(z).length(), (point - origin).dot(z));
        let axes = axes_about(z, None).ok_or_else(|| axis.lacks("Axis"))?;
        Ok(self.about(Transform { axes, origin }, curve.into_iter().map(flat).collect()))
    }

    fn spline(&mut self, surface: Instance<'_>) -> Result<SplineSurface> {
        let (rows, weights, mut controls) =
            (surface.list("ControlPointsList"), surface.list("WeightsData"), Vec::new());
        for (at, &row) in rows.iter().enumerate() {
            self.spend(surface, surface.elements(row).len())?;
            let points =
                surface.elements(row).iter().map(|&point| surface.place_of(point, "ControlPointsList"));
            let weights = weights.get(at).map_or(&[][..], |&row| surface.elements(row));
            controls
                .push(weighted(points.collect::<Result<_>>()?, weights.iter().map(|it| it.number_or_nan())));
        }
        let width =
            controls.first().map(Vec::len).filter(|&width| controls.iter().all(|row| row.len() == width));
        let width = width.ok_or_else(|| surface.lacks("ControlPointsList"))?;
        let u = read_knots(surface, ["UDegree", "UKnots", "UMultiplicities"], controls.len());
        let v = read_knots(surface, ["VDegree", "VKnots", "VMultiplicities"], width);
        let knots = [u.ok_or_else(|| surface.lacks("UKnots"))?, v.ok_or_else(|| surface.lacks("VKnots"))?];
        let fineness = self.fineness;
        self.work(surface, |budget| SplineSurface::new(knots, controls, fineness, budget))
    }

    /// Vectors that are square to a surface at some points on it.
    pub(super) fn normals(
        &mut self,
        surface: Instance<'_>,
        points: impl ExactSizeIterator<Item = Vec3>,
    ) -> Result<Vec<Vec3>> {
        let Some(curved) = self.curved(surface, false)? else {
            return Ok(vec![surface.basis().frame("Position")?.axes[2]; points.len()]);
        };
        self.spend(surface, points.len() * curved.search_cost())?;
        let normal = |[u, v]: [f64; 2]| {
            let across = |du: f64, dv: f64| curved.at([u + du, v + dv]) - curved.at([u - du, v - dv]);
            across(0.01, 0.0).cross(across(0.0, 0.01))
        };
        Ok(points.map(|point| normal(curved.locate(point))).collect())
    }

    /// A surface that is an item by itself.
    pub(super) fn bounded_surface(&mut self, item: Instance<'_>) -> Result<Soup> {
        let mut soup = Soup::default();
        let rings: Vec<Vec<Vec3>> = match (item.entity(), item.plane()?) {
            ("IfcCurveBoundedPlane", Some(plane)) => {
                let curves = [item.need("OuterBoundary")].into_iter().chain(item.each("InnerBoundaries"));
                let place = |ring: Vec<Vec3>| ring.into_iter().map(|corner| plane.point(corner)).collect();
                curves.map(|curve| self.trace(curve?).map(place)).collect::<Result<_>>()?
            }
            ("IfcCurveBoundedSurface", Some(_)) => {
                item.some("Boundaries")?.map(|curve| self.trace(curve?)).collect::<Result<_>>()?
            }
            ("IfcRectangularTrimmedSurface", Some(plane)) => {
                let corner = |(u, v)| Ok(plane.point(Vec3::plan(item.amount(u)?, item.amount(v)?)));
                vec![
                    [("U1", "V1"), ("U2", "V1"), ("U2", "V2"), ("U1", "V2")]
                        .into_iter()
                        .map(corner)
                        .collect::<Result<_>>()?,
                ]
            }
            ("IfcBSplineSurfaceWithKnots" | "IfcRationalBSplineSurfaceWithKnots", _) => {
                return Ok(self.spline(item)?.into_soup());
            }
            _ => return Err(item.unsupported("a piece of a curved surface")),
        };
        let add = |mut ring: Vec<Vec3>| {
            ring.truncate(ring.len() - usize::from(ring.first() == ring.last()));
            ring.into_iter().map(|corner| soup.add_point(corner)).collect()
        };
        let mut rings: Vec<Vec<u32>> = rings.into_iter().map(add).collect();
        fill_face(&soup.points, &mut rings, &mut soup.triangles);
        Ok(soup)
    }
}
