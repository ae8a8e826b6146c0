//! B-spline and Bezier curves, rational or not.

use smallvec::SmallVec;

use super::instance::Instance;
use crate::geometry::Vec3;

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
