//! B-spline and Bezier curves, rational or not.

use smallvec::SmallVec;

use super::instance::Instance;
use crate::kernel::Vec3;

/// A curve of a higher degree is not followed.
const HIGHEST_DEGREE: usize = 25;

#[derive(Clone)]
pub(super) struct Spline {
    degree: usize,
    /// Each control point times its weight, and the weight.
    controls: Vec<(Vec3, f64)>,
    /// In ascending order, each as often as its multiplicity.
    knots: Vec<f64>,
}

impl Spline {
    pub fn read(curve: Instance<'_, '_>) -> Option<Spline> {
        let (degree, points) = (curve.number("Degree")? as usize, curve.points("ControlPointsList")?);
        if !(1..=HIGHEST_DEGREE).contains(&degree) || points.len() <= degree {
            return None;
        }
        let weights = curve.numbers("WeightsData")?.into_iter().chain(std::iter::repeat(1.0));
        let controls: Vec<_> =
            points.iter().zip(weights).map(|(&point, weight)| (point * weight, weight)).collect();
        let count = points.len() + degree + 1;
        let knots: Vec<_> = match curve.numbers("Knots")? {
            // A Bezier curve lists none: it has a span for each `degree` control points.
            knots if knots.is_empty() => {
                (0..count).map(|i| (i.clamp(1, count - 2) - 1) / degree).map(|knot| knot as f64).collect()
            }
            knots => {
                let repeated = |(knot, times): (f64, f64)| std::iter::repeat_n(knot, times as usize);
                knots
                    .into_iter()
                    .zip(curve.numbers("KnotMultiplicities")?)
                    .flat_map(repeated)
                    .take(count + 1)
                    .collect()
            }
        };
        (knots.len() == count && knots.is_sorted()).then_some(Spline { degree, controls, knots })
    }

    pub fn control_count(&self) -> usize {
        self.controls.len()
    }

    /// The first and the last parameter.
    pub fn domain(&self) -> (f64, f64) {
        (self.knots[self.degree], self.knots[self.controls.len()])
    }

    /// The point at a parameter, by de Boor's algorithm.
    pub fn at(&self, t: f64) -> Vec3 {
        let degree = self.degree;
        let first = self.knots[degree + 1..self.controls.len()].partition_point(|&knot| knot <= t);
        let mut level: SmallVec<[_; 4]> = self.controls[first..=first + degree].into();
        for round in 1..=degree {
            for i in (round..=degree).rev() {
                let (low, high) = (self.knots[first + i], self.knots[first + i + 1 + degree - round]);
                let share = if high > low { (t - low) / (high - low) } else { 0.0 };
                let ((from, from_weight), (to, to_weight)) = (level[i - 1], level[i]);
                level[i] = (from.towards(to, share), from_weight + (to_weight - from_weight) * share);
            }
        }
        level[degree].0 * level[degree].1.recip()
    }

    /// Ascending parameters from one to another, between which the curve has no room to wind.
    pub fn breaks(&self, from: f64, to: f64) -> Vec<f64> {
        let inner = self.knots.iter().copied().filter(|&knot| from < knot && knot < to);
        let mut knots: Vec<_> = [from].into_iter().chain(inner).chain([to]).collect();
        knots.dedup();
        let steps = 2 * self.degree - 1;
        let divide = |span: &[f64]| {
            let (start, width) = (span[0], span[1] - span[0]);
            (0..steps).map(move |step| start + width * step as f64 / steps as f64)
        };
        knots.windows(2).flat_map(divide).chain([to]).collect()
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
        Spline { degree: 2, controls, knots: vec![0.0, 0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 2.0] }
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
