//! B-splines in homogeneous coordinates, for curves and surfaces alike.

use smallvec::SmallVec;

use super::Vec3;

/// A point times its weight, and the weight.
pub(crate) type Weighted = (Vec3, f64);

/// The degree and the knots of a spline in one direction.
#[derive(Clone, Debug)]
pub(crate) struct Knots {
    pub degree: usize,
    /// In ascending order, each as often as its multiplicity.
    pub knots: Vec<f64>,
}

impl Knots {
    pub fn control_count(&self) -> usize {
        self.knots.len() - self.degree - 1
    }

    /// The first and the last parameter.
    pub fn domain(&self) -> (f64, f64) {
        (self.knots[self.degree], self.knots[self.control_count()])
    }

    /// The blend of control points at a parameter, by de Boor's algorithm.
    pub fn blend(&self, t: f64, control: impl Fn(usize) -> Weighted) -> Weighted {
        let degree = self.degree;
        let first = self.knots[degree + 1..self.control_count()].partition_point(|&knot| knot <= t);
        let mut level: SmallVec<[_; 4]> = (first..=first + degree).map(control).collect();
        for round in 1..=degree {
            for i in (round..=degree).rev() {
                let (low, high) = (self.knots[first + i], self.knots[first + i + 1 + degree - round]);
                let share = if high > low { (t - low) / (high - low) } else { 0.0 };
                let ((from, from_weight), (to, to_weight)) = (level[i - 1], level[i]);
                level[i] = (from.towards(to, share), from_weight + (to_weight - from_weight) * share);
            }
        }
        level[degree]
    }

    /// Ascending parameters from one to another, which divide each span between knots into some steps.
    pub fn breaks(&self, from: f64, to: f64, steps: usize) -> Vec<f64> {
        let inner = self.knots.iter().copied().filter(|&knot| from < knot && knot < to);
        let mut knots: Vec<_> = [from].into_iter().chain(inner).chain([to]).collect();
        knots.dedup();
        let divide = |span: &[f64]| {
            let (start, width) = (span[0], span[1] - span[0]);
            (0..steps).map(move |step| start + width * step as f64 / steps as f64)
        };
        knots.windows(2).flat_map(divide).chain([to]).collect()
    }
}
