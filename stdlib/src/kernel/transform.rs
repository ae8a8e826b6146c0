//! Affine maps of space: placements, with any scaling and mirroring.

use std::ops::Mul;

use super::Vec3;

/// Where the three unit vectors and the origin go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    pub axes: [Vec3; 3],
    pub origin: Vec3,
}

impl Transform {
    pub const IDENTITY: Transform = Transform { axes: [Vec3::X, Vec3::Y, Vec3::Z], origin: Vec3::ZERO };

    pub fn translation(origin: Vec3) -> Transform {
        Transform { origin, ..Transform::IDENTITY }
    }

    pub fn scaling(factor: f64) -> Transform {
        Transform { axes: Transform::IDENTITY.axes.map(|axis| axis * factor), origin: Vec3::ZERO }
    }

    /// A turn about a unit vector through the origin, anticlockwise when the vector points at the viewer.
    pub fn rotation(about: Vec3, angle: f64) -> Transform {
        let (sin, cos) = angle.sin_cos();
        let turn =
            |axis: Vec3| axis * cos + about.cross(axis) * sin + about * (about.dot(axis) * (1.0 - cos));
        Transform { axes: Transform::IDENTITY.axes.map(turn), origin: Vec3::ZERO }
    }

    #[inline]
    pub fn vector(&self, vector: Vec3) -> Vec3 {
        self.axes[0] * vector[0] + self.axes[1] * vector[1] + self.axes[2] * vector[2]
    }

    #[inline]
    pub fn point(&self, point: Vec3) -> Vec3 {
        self.vector(point) + self.origin
    }

    /// The transform at a fraction of the way to another. Each point moves along a straight line.
    pub fn towards(&self, other: &Transform, fraction: f64) -> Transform {
        let axes = [0, 1, 2].map(|axis| self.axes[axis].towards(other.axes[axis], fraction));
        Transform { axes, origin: self.origin.towards(other.origin, fraction) }
    }

    /// The factor by which volumes grow. It is negative for a mirror image.
    pub fn determinant(&self) -> f64 {
        self.axes[0].cross(self.axes[1]).dot(self.axes[2])
    }

    pub fn is_mirroring(&self) -> bool {
        self.determinant() < 0.0
    }

    /// A transform that flattens space has none.
    pub fn inverse(&self) -> Option<Transform> {
        let ([x, y, z], scale) = (self.axes, Some(self.determinant().recip()).filter(|it| it.is_finite())?);
        let rows = [y.cross(z), z.cross(x), x.cross(y)];
        let axes = [0, 1, 2].map(|axis| Vec3(rows.map(|row| row[axis] * scale)));
        let linear = Transform { axes, origin: Vec3::ZERO };
        Some(Transform { axes, origin: linear.vector(self.origin) * -1.0 })
    }

    /// This transform as seen from a frame: `frame.inverse() * self`, but exact where both are far from the origin
    /// and near each other.
    pub fn relative_to(&self, frame: &Transform) -> Option<Transform> {
        let back = Transform { origin: Vec3::ZERO, ..*frame }.inverse()?;
        Some(back * Transform { origin: self.origin - frame.origin, ..*self })
    }
}

/// `a * b` applies `b` first.
impl Mul for Transform {
    type Output = Transform;

    #[inline]
    fn mul(self, inner: Transform) -> Transform {
        Transform { axes: inner.axes.map(|axis| self.vector(axis)), origin: self.point(inner.origin) }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    #[test]
    fn a_product_applies_its_right_factor_first_and_its_inverse_undoes_it() {
        let turn = Transform::rotation(Vec3::Z, FRAC_PI_2);
        let both = turn * Transform::translation(Vec3::X) * Transform::scaling(-2.0);
        let (point, image) = (Vec3([1.0, 2.0, 3.0]), Vec3([4.0, -1.0, -6.0]));
        assert!((both.point(point) - image).length() < 1e-14);
        assert!((both.inverse().unwrap().point(image) - point).length() < 1e-14);
        assert!(both.is_mirroring());
        assert_eq!(Transform::scaling(0.0).inverse(), None);
    }
}
