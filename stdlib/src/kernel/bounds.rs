//! Boxes along the axes.

use super::{Transform, Vec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Bounds {
    /// The box around nothing, which meets no other.
    pub const EMPTY: Bounds = Bounds { min: Vec3([f64::INFINITY; 3]), max: Vec3([f64::NEG_INFINITY; 3]) };

    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Bounds {
        points
            .into_iter()
            .fold(Bounds::EMPTY, |bounds, point| bounds.union(Bounds { min: point, max: point }))
    }

    pub fn is_empty(&self) -> bool {
        (0..3).any(|axis| self.min[axis] > self.max[axis])
    }

    #[inline]
    pub fn union(self, other: Bounds) -> Bounds {
        let min = self.min.zip(other.min, |a, b| if b < a { b } else { a });
        Bounds { min, max: self.max.zip(other.max, |a, b| if b > a { b } else { a }) }
    }

    /// Larger by a margin on every side, or smaller for a negative one.
    #[inline]
    pub fn grown(self, margin: f64) -> Bounds {
        Bounds { min: self.min - Vec3([margin; 3]), max: self.max + Vec3([margin; 3]) }
    }

    /// Whether the boxes touch or overlap.
    #[inline]
    pub fn meets(&self, other: &Bounds) -> bool {
        let along = |axis: usize| (self.min[axis] <= other.max[axis]) & (other.min[axis] <= self.max[axis]);
        along(0) & along(1) & along(2)
    }

    #[inline]
    pub fn contains(&self, point: Vec3) -> bool {
        self.meets(&Bounds { min: point, max: point })
    }

    #[inline]
    pub fn size(&self) -> Vec3 {
        self.max - self.min
    }

    #[inline]
    pub fn centre(&self) -> Vec3 {
        self.min.towards(self.max, 0.5)
    }

    /// Bit `n` of a corner's position says whether it is at the upper end of axis `n`.
    pub fn corners(&self) -> [Vec3; 8] {
        let ends = [self.min, self.max];
        std::array::from_fn(|corner| Vec3([0, 1, 2].map(|axis| ends[corner >> axis & 1][axis])))
    }

    /// The box around this one's image.
    pub fn transformed(&self, transform: &Transform) -> Bounds {
        if self.is_empty() { *self } else { Bounds::around(self.corners().map(|at| transform.point(at))) }
    }
}
