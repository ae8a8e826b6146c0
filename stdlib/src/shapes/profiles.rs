//! Profile definitions as outlines.

use super::Cause;
use super::builder::Builder;
use super::read::{Result, is_usable};
use crate::curves::instance::Instance;
use crate::kernel::outline::{Outline, offset};
use crate::kernel::{Transform, Vec3};

impl Builder<'_> {
    /// One outline, or one for each member of a composite profile.
    pub(super) fn profile(&mut self, profile: Instance<'_>) -> Result<Vec<Outline>> {
        let outlines = match profile.entity() {
            "IfcCompositeProfileDef" => {
                let members =
                    |it: &mut Self| profile.some("Profiles")?.map(|member| it.profile(member?)).collect();
                return self.within(profile, members).map(|members: Vec<_>| members.concat());
            }
            entity @ ("IfcDerivedProfileDef" | "IfcMirroredProfileDef") => {
                let mirror = Transform { axes: [Vec3::X * -1.0, Vec3::Y, Vec3::Z], origin: Vec3::ZERO };
                let operator = if entity == "IfcDerivedProfileDef" {
                    profile.need("Operator")?.operator()?
                } else {
                    mirror
                };
                let parents = self.within(profile, |it| it.profile(profile.need("ParentProfile")?))?;
                parents.into_iter().map(|parent| parent.transformed(&operator)).collect()
            }
            _ => self.outline(profile)?.map(|outline| vec![outline]),
        };
        let outlines =
            outlines.filter(|all: &Vec<Outline>| all.iter().flat_map(Outline::points).all(is_usable));
        outlines.ok_or_else(|| profile.fault(Cause::Malformed, "has no area"))
    }

    fn outline(&mut self, profile: Instance<'_>) -> Result<Option<Outline>> {
        Ok(match profile.entity() {
            "IfcArbitraryClosedProfileDef" | "IfcArbitraryProfileDefWithVoids" => {
                let curves = [profile.need("OuterCurve")].into_iter().chain(profile.each("InnerCurves"));
                Outline::area(curves.map(|curve| self.trace(curve?)).collect::<Result<_>>()?)
            }
            "IfcArbitraryOpenProfileDef" => Outline::line(self.trace(profile.need("Curve")?)?),
            "IfcCenterLineProfileDef" => {
                let (line, half) = (self.trace(profile.need("Curve")?)?, profile.size("Thickness")? / 2.0);
                offset(&line, half).zip(offset(&line, -half)).and_then(|(left, right)| band(left, right))
            }
            "IfcOpenCrossProfileDef" => Outline::line(self.open_cross(profile)?),
            _ => {
                let (mut rings, frame) = (self.parametric(profile)?, profile.frame("Position")?);
                self.spend(profile, rings.iter().map(Vec::len).sum())?;
                rings.iter_mut().flatten().for_each(|corner| *corner = frame.point(*corner));
                Outline::area(rings)
            }
        })
    }

    fn open_cross(&mut self, profile: Instance<'_>) -> Result<Vec<Vec3>> {
        let [widths, slopes] =
            ["Widths", "Slopes"].map(|name| profile.numbers(name).ok_or_else(|| profile.lacks(name)));
        let (widths, slopes) = (widths?, slopes?);
        if widths.len() != slopes.len() {
            return Err(profile.lacks("Slopes"));
        }
        self.spend(profile, widths.len())?;
        let mut points =
            vec![if profile.omits("OffsetPoint") { Vec3::ZERO } else { profile.place("OffsetPoint")? }];
        for (width, slope) in widths.into_iter().zip(slopes) {
            let along = Vec3::heading(slope * self.cache.radians);
            let length = if profile.is_false("HorizontalWidths") { width } else { width / along[0].abs() };
            points.push(points[points.len() - 1] + along * length);
        }
        Ok(points)
    }
}

/// The area between the two sides of a line, which may be closed.
fn band(mut left: Vec<Vec3>, mut right: Vec<Vec3>) -> Option<Outline> {
    if left.first() != left.last() {
        right.reverse();
        left.append(&mut right);
        return Outline::area(vec![left]);
    }
    let size = |ring: &[Vec3]| ring.windows(2).map(|ends| (ends[1] - ends[0]).length()).sum::<f64>();
    Outline::area(if size(&left) > size(&right) { vec![left, right] } else { vec![right, left] })
}
