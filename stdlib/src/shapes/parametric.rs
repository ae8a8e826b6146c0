//! The rings of profiles that are given by their dimensions, about the centre of the box around them.

use super::builder::Builder;
use super::read::Result;
use crate::curves::instance::Instance;
use crate::kernel::Vec3;
use crate::kernel::outline::{ellipse, rounded};

/// A corner's x and y, and the radius that it is rounded with.
type Corner = [f64; 3];

impl Builder<'_> {
    pub(super) fn parametric(&self, profile: Instance<'_>) -> Result<Vec<Vec<Vec3>>> {
        let of = Dimensions { profile, radians: self.cache.radians };
        let ring = |corners: Vec<Corner>| {
            let corners: Vec<_> =
                corners.into_iter().map(|[x, y, radius]| (Vec3::plan(x, y), radius)).collect();
            rounded(&corners, true, self.fineness)
        };
        let corners = match profile.entity() {
            "IfcRectangleProfileDef" => {
                let (x, y) = (of.half("XDim")?, of.half("YDim")?);
                return Ok(vec![[(-x, -y), (x, -y), (x, y), (-x, y)].map(|(x, y)| Vec3::plan(x, y)).into()]);
            }
            "IfcCircleProfileDef" | "IfcCircleHollowProfileDef" => {
                let radius = profile.size("Radius")?;
                let inner = radius - profile.amount_or("WallThickness", radius)?;
                let radii = [radius, inner].into_iter().filter(|&radius| radius > 0.0);
                let radii =
                    (inner < radius).then_some(radii).ok_or_else(|| profile.lacks("WallThickness"))?;
                // Both have their corners at the same angles, or a thin wall's would cross.
                let outer = ellipse(radius, radius, self.fineness);
                return Ok(radii
                    .map(|own| outer.iter().map(|&corner| corner * (own / radius)).collect())
                    .collect());
            }
            "IfcEllipseProfileDef" => {
                return Ok(vec![ellipse(
                    profile.size("SemiAxis1")?,
                    profile.size("SemiAxis2")?,
                    self.fineness,
                )]);
            }
            "IfcRectangleHollowProfileDef" => {
                let (x, y, wall) = (of.half("XDim")?, of.half("YDim")?, profile.size("WallThickness")?);
                let inner = rectangle(x - wall, y - wall, of.radius("InnerFilletRadius")?);
                let outer = rectangle(x, y, of.radius("OuterFilletRadius")?);
                return Ok([outer].into_iter().chain((wall < x.min(y)).then_some(inner)).map(ring).collect());
            }
            "IfcRoundedRectangleProfileDef" => {
                rectangle(of.half("XDim")?, of.half("YDim")?, of.radius("RoundingRadius")?)
            }
            "IfcTrapeziumProfileDef" => of.trapezium()?,
            "IfcIShapeProfileDef" | "IfcAsymmetricIShapeProfileDef" => of.i_shape()?,
            "IfcLShapeProfileDef" => of.l_shape()?,
            "IfcUShapeProfileDef" => of.u_shape()?,
            "IfcCShapeProfileDef" => of.c_shape()?,
            "IfcTShapeProfileDef" => of.t_shape()?,
            "IfcZShapeProfileDef" => of.z_shape()?,
            "IfcCraneRailAShapeProfileDef" | "IfcCraneRailFShapeProfileDef" => of.crane_rail()?,
            _ => return Err(profile.unsupported("a profile")),
        };
        Ok(vec![ring(corners)])
    }
}

fn rectangle(x: f64, y: f64, radius: f64) -> Vec<Corner> {
    vec![[-x, -y, radius], [x, -y, radius], [x, y, radius], [-x, y, radius]]
}

/// Half of a ring, and its mirror image in the other direction of an axis.
fn mirrored(half: &[Corner], axis: usize) -> Vec<Corner> {
    let image = |&(mut corner): &Corner| {
        corner[axis] = -corner[axis];
        corner
    };
    half.iter().copied().chain(half.iter().rev().map(image)).collect()
}

#[derive(Clone, Copy)]
struct Dimensions<'m> {
    profile: Instance<'m>,
    radians: f64,
}

impl Dimensions<'_> {
    fn half(self, name: &str) -> Result<f64> {
        Ok(self.profile.size(name)? / 2.0)
    }

    fn radius(self, name: &str) -> Result<f64> {
        self.profile.amount_or(name, 0.0)
    }

    /// The tangent of an angle.
    fn slope(self, name: &str) -> Result<f64> {
        Ok(if self.profile.omits(name) { 0.0 } else { (self.profile.amount(name)? * self.radians).tan() })
    }

    fn trapezium(self) -> Result<Vec<Corner>> {
        let [bottom, top] = ["BottomXDim", "TopXDim"].map(|name| self.profile.size(name));
        let (bottom, top, y, start) = (bottom?, top?, self.half("YDim")?, self.profile.amount("TopXOffset")?);
        let x = -f64::midpoint(start.min(0.0), bottom.max(start + top));
        Ok(vec![[x, -y, 0.0], [x + bottom, -y, 0.0], [x + start + top, y, 0.0], [x + start, y, 0.0]])
    }

    /// A sloping flange has its thickness halfway between the web and its edge.
    fn i_shape(self) -> Result<Vec<Corner>> {
        let (y, web) = (self.half("OverallDepth")?, self.half("WebThickness")?);
        let flange = |[width, thickness, fillet, edge, slope]: [&str; 5], usual: f64, side: f64| {
            let (x, thickness) = (self.half(width)?, self.profile.amount_or(thickness, usual)?);
            let rise = (x - web) / 2.0 * self.slope(slope)?;
            let tip = [x, side * (y - thickness + rise), self.radius(edge)?];
            Ok([[x, side * y, 0.0], tip, [web, side * (y - thickness - rise), self.radius(fillet)?]])
        };
        let plain = ["OverallWidth", "FlangeThickness", "FilletRadius", "FlangeEdgeRadius", "FlangeSlope"];
        let bottom = [
            "BottomFlangeWidth",
            "BottomFlangeThickness",
            "BottomFlangeFilletRadius",
            "BottomFlangeEdgeRadius",
            "BottomFlangeSlope",
        ];
        let top = [
            "TopFlangeWidth",
            "TopFlangeThickness",
            "TopFlangeFilletRadius",
            "TopFlangeEdgeRadius",
            "TopFlangeSlope",
        ];
        // In IFC2X3 the asymmetric shape has the plain one's names for its bottom flange.
        let bottom = if self.profile.omits(bottom[0]) { plain } else { bottom };
        let top = if self.profile.entity() == "IfcIShapeProfileDef" { plain } else { top };
        let usual = self.profile.size(bottom[1])?;
        let ([a, b, c], [d, e, f]) = (flange(bottom, usual, -1.0)?, flange(top, usual, 1.0)?);
        Ok(mirrored(&[a, b, c, f, e, d], 0))
    }

    /// Sloping legs have their thickness halfway along.
    fn l_shape(self) -> Result<Vec<Corner>> {
        let (y, thickness) = (self.half("Depth")?, self.profile.size("Thickness")?);
        let (x, slope) = (self.profile.amount_or("Width", 2.0 * y)? / 2.0, self.slope("LegSlope")?);
        let (fillet, edge) = (self.radius("FilletRadius")?, self.radius("EdgeRadius")?);
        let (wall, floor) = (thickness - x, thickness - y);
        let root = [wall - slope * floor, floor - slope * wall].map(|at| at / (1.0 - slope * slope));
        let inside = [[x, floor - slope * x, edge], [root[0], root[1], fillet], [wall - slope * y, y, edge]];
        Ok([&[[-x, -y, 0.0], [x, -y, 0.0]][..], &inside, &[[-x, y, 0.0]]].concat())
    }

    /// A sloping flange has its thickness at half its width.
    fn u_shape(self) -> Result<Vec<Corner>> {
        let (x, y, slope) = (self.half("FlangeWidth")?, self.half("Depth")?, self.slope("FlangeSlope")?);
        let (web, floor) =
            (self.profile.size("WebThickness")? - x, self.profile.size("FlangeThickness")? - y);
        let tip = [x, floor - slope * x, self.radius("EdgeRadius")?];
        Ok(mirrored(
            &[[-x, -y, 0.0], [x, -y, 0.0], tip, [web, floor - slope * web, self.radius("FilletRadius")?]],
            1,
        ))
    }

    fn c_shape(self) -> Result<Vec<Corner>> {
        let (x, y, wall) = (self.half("Width")?, self.half("Depth")?, self.profile.size("WallThickness")?);
        let (lip, inner) = (self.profile.size("Girth")? - y, self.radius("InternalFilletRadius")?);
        let outer = if inner > 0.0 { inner + wall } else { 0.0 };
        let outside = [[-x, -y, outer], [x, -y, outer], [x, lip, 0.0]];
        let inside = [[x - wall, lip, 0.0], [x - wall, wall - y, inner], [wall - x, wall - y, inner]];
        Ok(mirrored(&[outside, inside].concat(), 1))
    }

    /// A sloping web has its thickness at half the depth, and a sloping flange at a quarter of its width.
    fn t_shape(self) -> Result<Vec<Corner>> {
        let (x, y, web) = (self.half("FlangeWidth")?, self.half("Depth")?, self.half("WebThickness")?);
        let (web_slope, slope) = (self.slope("WebSlope")?, self.slope("FlangeSlope")?);
        let thickness = self.profile.size("FlangeThickness")?;
        let under = |at: f64| y - thickness + slope * (at - x / 2.0);
        let root = (web + web_slope * under(0.0)) / (1.0 - web_slope * slope);
        let foot = [web - web_slope * y, -y, self.radius("WebEdgeRadius")?];
        let tip = [x, under(x), self.radius("FlangeEdgeRadius")?];
        Ok(mirrored(&[foot, [root, under(root), self.radius("FilletRadius")?], tip, [x, y, 0.0]], 0))
    }

    fn z_shape(self) -> Result<Vec<Corner>> {
        let (y, web) = (self.half("Depth")?, self.half("WebThickness")?);
        let (x, floor) = (self.profile.size("FlangeWidth")? - web, self.profile.size("FlangeThickness")? - y);
        let (edge, fillet) = (self.radius("EdgeRadius")?, self.radius("FilletRadius")?);
        let half = [[-web, -y, 0.0], [x, -y, 0.0], [x, floor, edge], [web, floor, fillet]];
        Ok([half, half.map(|[x, y, radius]| [-x, -y, radius])].concat())
    }

    fn crane_rail(self) -> Result<Vec<Corner>> {
        let (y, head, web) =
            (self.half("OverallHeight")?, self.half("HeadWidth")?, self.half("WebThickness")?);
        let base = |x: f64, depth| Ok([x, self.profile.size(depth)? - y, 0.0]);
        let foot = if self.profile.entity() == "IfcCraneRailFShapeProfileDef" {
            vec![[head, -y, 0.0], base(head, "BaseDepth1")?, base(web, "BaseDepth2")?]
        } else {
            let (x, step) = (self.half("BaseWidth2")?, self.half("BaseWidth4")?);
            vec![[x, -y, 0.0], base(x, "BaseDepth1")?, base(step, "BaseDepth2")?, base(web, "BaseDepth3")?]
        };
        let (second, third) = (self.profile.size("HeadDepth2")?, self.profile.size("HeadDepth3")?);
        let top = [
            [web, y - second.max(third), 0.0],
            [head, y - second.min(third), 0.0],
            [head, y, self.radius("Radius")?],
        ];
        Ok(mirrored(&[&foot[..], &top].concat(), 0))
    }
}
