//! B-spline and Bezier curves, rational or not.

use super::instance::Instance;
use crate::kernel::Vec3;
use crate::kernel::spline::{Knots, Weighted};

/// A curve of a higher degree is not followed.
const HIGHEST_DEGREE: usize = 25;

#[derive(Clone)]
pub(crate) struct Spline {
    knots: Knots,
    controls: Vec<Weighted>,
}

/// The knots for some control points, from the attributes that give the degree, the knots and their multiplicities.
pub(crate) fn read_knots(spline: Instance<'_>, names: [&str; 3], controls: usize) -> Option<Knots> {
    let degree = spline.number(names[0])? as usize;
    if !(1..=HIGHEST_DEGREE).contains(&degree) || controls <= degree {
        return None;
    }
    let count = controls + degree + 1;
    let knots: Vec<_> = match spline.numbers(names[1])? {
        // A Bezier curve lists none: it has a span for each `degree` control points.
        knots if knots.is_empty() => {
            (0..count).map(|i| (i.clamp(1, count - 2) - 1) / degree).map(|knot| knot as f64).collect()
        }
        knots => {
            let repeated = |(knot, times): (f64, f64)| std::iter::repeat_n(knot, times as usize);
            knots.into_iter().zip(spline.numbers(names[2])?).flat_map(repeated).take(count + 1).collect()
        }
    };
    (knots.len() == count && knots.is_sorted()).then_some(Knots { degree, knots })
}

/// Points without a weight have a weight of 1.
pub(crate) fn weighted(points: Vec<Vec3>, weights: impl IntoIterator<Item = f64>) -> Vec<Weighted> {
    let weights = weights.into_iter().chain(std::iter::repeat(1.0));
    points.into_iter().zip(weights).map(|(point, weight)| (point * weight, weight)).collect()
}

impl Spline {
    pub fn read(curve: Instance<'_>) -> Option<Spline> {
        let controls = weighted(curve.points("ControlPointsList")?, curve.numbers("WeightsData")?);
        let knots = read_knots(curve, ["Degree", "Knots", "KnotMultiplicities"], controls.len())?;
        Some(Spline { knots, controls })
    }

    pub fn control_count(&self) -> usize {
        self.controls.len()
    }

    /// The first and the last parameter.
    pub fn domain(&self) -> (f64, f64) {
        self.knots.domain()
    }

    pub fn at(&self, t: f64) -> Vec3 {
        let (point, weight) = self.knots.blend(t, |at| self.controls[at]);
        point * weight.recip()
    }

    /// Ascending parameters from one to another, between which the curve has no room to wind.
    pub fn breaks(&self, from: f64, to: f64) -> Vec<f64> {
        self.knots.breaks(from, to, 2 * self.knots.degree - 1)
    }

    /// The parameter of a point on the curve.
    pub fn parameter_of(&self, point: Vec3) -> Option<f64> {
        let gap = |t: f64| (self.at(t) - point).square();
        let (from, to) = self.domain();
        let breaks = self.breaks(from, to);
        let nearest = (0..breaks.len()).min_by(|&a, &b| gap(breaks[a]).total_cmp(&gap(breaks[b])))?;
        let (mut low, mut high) =
            (breaks[nearest.saturating_sub(1)], *breaks.get(nearest + 1).unwrap_or(&to));
        for _ in 0..80 {
            let third = (high - low) / 3.0;
            if gap(low + third) < gap(high - third) { high -= third } else { low += third }
        }
        Some(low)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_1_SQRT_2;

    use super::*;

    /// The upper half of the unit circle, which a rational spline of degree 2 gives exactly.
    fn half_circle() -> Spline {
        let points = [(1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (-1.0, 1.0), (-1.0, 0.0)];
        let weights = [1.0, FRAC_1_SQRT_2].into_iter().cycle();
        let weigh = |((x, y), weight)| (Vec3::plan(x, y) * weight, weight);
        let controls = points.into_iter().zip(weights).map(weigh).collect();
        Spline { controls, knots: Knots { degree: 2, knots: vec![0.0, 0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 2.0] } }
    }

    #[test]
    fn a_rational_spline_stays_on_its_circle() {
        let spline = half_circle();
        assert_eq!(spline.domain(), (0.0, 2.0));
        assert_eq!([0.0, 1.0, 2.0].map(|t| spline.at(t)), [Vec3::X, Vec3::Y, Vec3::X * -1.0]);
        for step in 0..=20 {
            assert!((spline.at(f64::from(step) / 10.0).length() - 1.0).abs() < 1e-15);
        }
    }

    #[test]
    fn the_middle_of_a_quarter_circle_is_the_middle_of_its_span() {
        let found = half_circle().parameter_of(Vec3::plan(-FRAC_1_SQRT_2, FRAC_1_SQRT_2)).unwrap();
        assert!((found - 1.5).abs() < 1e-12);
    }
}
