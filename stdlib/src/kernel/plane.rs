//! The plane that fits a polygon: Newell's normal, through the mean of the corners.

use super::Vec3;

/// Below this share of its terms' size, a normal has lost too many digits to cancellation.
const DOUBTFUL: f64 = 1e-4;
/// Below this share, even the normal of doubled precision is rounding noise.
const VANISHED: f64 = 1e-28;

pub(crate) struct Plane {
    /// Distances are taken from a corner, since a model may lie millions of units from the origin.
    corner: Vec3,
    normal: Vec3,
    /// How far along the normal the plane lies from `corner`.
    offset: f64,
}

impl Plane {
    /// A polygon without area has no plane.
    #[inline]
    pub fn fit(polygon: &[Vec3]) -> Option<Plane> {
        let (&corner, others) = polygon.split_first()?;
        let (mut normal, mut sum, mut size, mut previous) = (Vec3::ZERO, Vec3::ZERO, 0.0, Vec3::ZERO);
        for &point in others {
            let point = point - corner;
            normal = normal + previous.cross(point);
            (sum, size, previous) = (sum + point, size + point.square(), point);
        }
        if normal.extent() <= DOUBTFUL * size {
            normal =
                Some(precise_normal(corner, others)).filter(|normal| normal.extent() > VANISHED * size)?;
        }
        let normal = normal.unit()?;
        Some(Plane { corner, normal, offset: normal.dot(sum) / polygon.len() as f64 })
    }

    /// The distance of a point, or 0 where rounding could account for it.
    #[inline]
    pub fn distance(&self, point: Vec3) -> f64 {
        let point = point - self.corner;
        let distance = (self.normal.dot(point) - self.offset).abs();
        if distance > 8.0 * f64::EPSILON * point.extent() { distance } else { 0.0 }
    }
}

#[cold]
fn precise_normal(corner: Vec3, others: &[Vec3]) -> Vec3 {
    let relative = |point: Vec3, axis: usize| Wide::sum(point[axis % 3], -corner[axis % 3]);
    Vec3(std::array::from_fn(|axis| {
        let terms = others.windows(2).flat_map(|edge| {
            let product = |a: usize, b: usize| relative(edge[0], axis + a).times(relative(edge[1], axis + b));
            [product(1, 2), product(2, 1).negated()]
        });
        terms.fold(Wide(0.0, 0.0), Wide::plus).0
    }))
}

/// A number of about 32 digits, as a float and its rounding error.
#[derive(Clone, Copy)]
struct Wide(f64, f64);

impl Wide {
    /// Exact, by Knuth's two-sum.
    fn sum(a: f64, b: f64) -> Wide {
        let sum = a + b;
        let share = sum - a;
        Wide(sum, (a - (sum - share)) + (b - share))
    }

    fn plus(self, other: Wide) -> Wide {
        let Wide(high, low) = Wide::sum(self.0, other.0);
        Wide::sum(high, low + self.1 + other.1)
    }

    fn times(self, other: Wide) -> Wide {
        let high = self.0 * other.0;
        Wide::sum(high, self.0.mul_add(other.0, -high) + self.0 * other.1 + self.1 * other.0)
    }

    fn negated(self) -> Wide {
        Wide(-self.0, -self.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warp(polygon: &[[f64; 3]]) -> Option<f64> {
        let polygon: Vec<_> = polygon.iter().copied().map(Vec3).collect();
        let plane = Plane::fit(&polygon)?;
        Some(polygon.iter().map(|&point| plane.distance(point)).fold(0.0, f64::max))
    }

    #[test]
    fn a_lifted_corner_of_a_square_warps_it_by_a_quarter_wherever_it_lies() {
        // The normal of a unit square with one corner lifted by h is (-h, -h, 2).
        let lift = 2f64.powi(-16);
        let expected = lift / 2.0 / (4.0 + 2.0 * lift * lift).sqrt();
        for at in [0.0, 2f64.powi(33)] {
            let square =
                [[at, at, at], [at + 1.0, at, at], [at + 1.0, at + 1.0, at + lift], [at, at + 1.0, at]];
            assert!((warp(&square).unwrap() / expected - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn a_polygon_without_area_has_no_plane() {
        assert_eq!(warp(&[[0.0, 0.0, 0.0], [1.0, 2.0, 3.0], [2.0, 4.0, 6.0], [4.0, 8.0, 12.0]]), None);
        assert_eq!(warp(&[[0.1, 0.2, 0.3], [1.7, 0.9, 0.4], [0.1, 0.2, 0.3], [0.6, 2.3, 1.9]]), None);
        assert_eq!(warp(&[]), None);
    }

    #[test]
    fn a_sliver_of_rounding_errors_is_flat() {
        // The points lie within 1e-13 of a line, and the noise in a plain normal would tilt it out of the plane.
        let along = |t: f64| [0.1 + 0.7 * t, 0.2 + 1.3 * t, 0.3 - 0.9 * t];
        assert!(warp(&[0.0, 11.1, 170.3, 52.9].map(along)).unwrap() < 1e-12);
    }
}
