//! Axis placements and transformation operators as transforms, with the schema's defaults.

use super::Cause;
use super::read::Result;
use crate::curves::instance::Instance;
use crate::kernel::{Transform, Vec3};

/// Right-handed unit axes about a unit vector, with the first leaning towards a reference.
pub(super) fn axes_about(z: Vec3, reference: Option<Vec3>) -> Option<[Vec3; 3]> {
    let y = match reference {
        Some(reference) => Some(z.cross(reference)).filter(|y| y.square() > 1e-24)?,
        None => Some(z.cross(Vec3::X)).filter(|y| y.square() > 1e-24).unwrap_or(z.cross(Vec3::Y)),
    };
    y.unit().map(|y| [y.cross(z), y, z])
}

impl Instance<'_> {
    /// The axes of an axis placement of any kind.
    pub(super) fn directions(self) -> Result<[Vec3; 3]> {
        let (z, reference) = (self.optional_heading("Axis")?, self.optional_heading("RefDirection")?);
        // Exporters that give an Axis along x often leave the usual RefDirection beside it.
        let reference = reference.filter(|&x| x != Vec3::X);
        axes_about(z.unwrap_or(Vec3::Z), reference)
            .ok_or_else(|| self.fault(Cause::Malformed, "has an Axis that is parallel to its RefDirection"))
    }

    /// The transform of the axis placement in an attribute, which may be omitted.
    pub(super) fn frame(self, name: &str) -> Result<Transform> {
        let Some(placement) = self.optional(name)? else { return Ok(Transform::IDENTITY) };
        Ok(Transform { axes: placement.directions()?, origin: placement.place("Location")? })
    }

    /// The transform of a Cartesian transformation operator.
    pub(super) fn operator(self) -> Result<Transform> {
        let [first, second, third] = ["Axis1", "Axis2", "Axis3"].map(|name| self.optional_heading(name));
        let (first, second, z) = (first?, second?, third?.unwrap_or(Vec3::Z));
        let is_flat = self.entity().contains("2D");
        let first = first.or(second.filter(|_| is_flat).map(|y| y.cross(z)));
        let [x, y, z] =
            axes_about(z, first).ok_or_else(|| self.fault(Cause::Malformed, "has axes that are parallel"))?;
        // The second axis only says on which side it lies, and so whether the operator mirrors.
        let y = if second.is_some_and(|second| second.dot(y) < 0.0) { y * -1.0 } else { y };
        let scale = self.amount_or("Scale", 1.0)?;
        let scales = [scale, self.amount_or("Scale2", scale)?, self.amount_or("Scale3", scale)?];
        if scales.contains(&0.0) {
            return Err(self.lacks("Scale"));
        }
        let axes = [x * scales[0], y * scales[1], z * scales[2]];
        Ok(Transform { axes, origin: self.place("LocalOrigin")? })
    }
}
