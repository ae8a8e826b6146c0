//! Points and directions in three dimensions. Those of the plane have a z of 0.

use std::ops::{Add, Index, Mul, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vec3(pub [f64; 3]);

impl Vec3 {
    pub const ZERO: Vec3 = Vec3([0.0; 3]);
    pub const X: Vec3 = Vec3([1.0, 0.0, 0.0]);
    pub const Y: Vec3 = Vec3([0.0, 1.0, 0.0]);
    pub const Z: Vec3 = Vec3([0.0, 0.0, 1.0]);

    pub fn plan(x: f64, y: f64) -> Vec3 {
        Vec3([x, y, 0.0])
    }

    /// The unit vector at an angle from the x axis.
    pub fn heading(angle: f64) -> Vec3 {
        let (sin, cos) = angle.sin_cos();
        Vec3::plan(cos, sin)
    }

    /// The angle from the x axis, seen from above.
    pub fn angle(self) -> f64 {
        self[1].atan2(self[0])
    }

    /// Turned about the z axis.
    pub fn turned(self, angle: f64) -> Vec3 {
        let (sin, cos) = angle.sin_cos();
        Vec3([self[0] * cos - self[1] * sin, self[0] * sin + self[1] * cos, self[2]])
    }

    #[inline]
    pub fn dot(self, other: Vec3) -> f64 {
        self[0] * other[0] + self[1] * other[1] + self[2] * other[2]
    }

    #[inline]
    pub fn cross(self, other: Vec3) -> Vec3 {
        let (Vec3([ax, ay, az]), Vec3([bx, by, bz])) = (self, other);
        Vec3([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])
    }

    #[inline]
    pub fn square(self) -> f64 {
        self.dot(self)
    }

    #[inline]
    pub fn length(self) -> f64 {
        self.square().sqrt()
    }

    #[inline]
    pub fn unit(self) -> Option<Vec3> {
        let length = self.length();
        (length > 0.0 && length.is_finite()).then(|| self * length.recip())
    }

    /// The point at a fraction of the way to another.
    #[inline]
    pub fn towards(self, other: Vec3, fraction: f64) -> Vec3 {
        self + (other - self) * fraction
    }

    /// The largest coordinate, without its sign.
    #[inline]
    pub fn extent(self) -> f64 {
        self[0].abs().max(self[1].abs()).max(self[2].abs())
    }

    #[inline]
    pub fn zip(self, other: Vec3, operation: impl Fn(f64, f64) -> f64) -> Vec3 {
        Vec3([operation(self[0], other[0]), operation(self[1], other[1]), operation(self[2], other[2])])
    }
}

impl Index<usize> for Vec3 {
    type Output = f64;

    #[inline]
    fn index(&self, axis: usize) -> &f64 {
        &self.0[axis]
    }
}

impl Add for Vec3 {
    type Output = Vec3;

    #[inline]
    fn add(self, other: Vec3) -> Vec3 {
        self.zip(other, |a, b| a + b)
    }
}

impl Sub for Vec3 {
    type Output = Vec3;

    #[inline]
    fn sub(self, other: Vec3) -> Vec3 {
        self.zip(other, |a, b| a - b)
    }
}

impl Mul<f64> for Vec3 {
    type Output = Vec3;

    #[inline]
    fn mul(self, factor: f64) -> Vec3 {
        Vec3([self[0] * factor, self[1] * factor, self[2] * factor])
    }
}
