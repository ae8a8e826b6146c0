//! The plane curves that alignment segments are cut from, as functions of the distance along them.

use super::Vec3;

/// The positive nodes and the weights of Gauss-Legendre quadrature with eight points.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_27),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_48),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_26),
];

/// A spiral that turns through more radians than this is not followed.
const MOST_TURNING: f64 = 256.0;

/// A place on a plane curve, and the angle of its tangent from the x axis.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pose {
    pub point: Vec3,
    pub heading: f64,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    /// Constant curvature: a circle, or a line for 0.
    Arc(f64),
    Spiral(Spiral),
    /// The coefficients of x and y in a parameter, from the constant one up.
    Polynomial([Vec<f64>; 2]),
}

/// The curvature at `s` is the sum of `powers[n] s^n`, `cosine cos(frequency s)` and `sine sin(frequency s)`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spiral {
    pub powers: [f64; 8],
    pub cosine: f64,
    pub sine: f64,
    pub frequency: f64,
}

impl Shape {
    /// Where the curve is `length` after `start`, for an observer at `start` who looks along the x axis. For a
    /// negative length the observer looks and moves backwards along the curve.
    pub fn advance(&self, start: f64, length: f64) -> Option<Pose> {
        let Pose { point, heading } = match self {
            _ if length == 0.0 => Pose::default(),
            Shape::Arc(curvature) => {
                let half = curvature * length / 2.0;
                let chord = if half == 0.0 { length } else { length * half.sin() / half };
                Pose { point: Vec3::heading(half) * chord, heading: 2.0 * half }
            }
            Shape::Spiral(spiral) => spiral.advance(start, length)?,
            Shape::Polynomial(polynomials) => advance_polynomial(polynomials, start, length)?,
        };
        let point = point * length.signum();
        (point.square() + heading).is_finite().then_some(Pose { point, heading })
    }

    /// How much of its change over `length` a spiral's curvature has made after `distance`. For other shapes it
    /// is the share of the length.
    pub fn progress(&self, start: f64, length: f64, distance: f64) -> f64 {
        let share = match self {
            Shape::Spiral(spiral) => {
                let change = |distance| spiral.curvature(start + distance) - spiral.curvature(start);
                change(distance) / change(length)
            }
            _ => distance / length,
        };
        if share.is_finite() { share } else { 0.0 }
    }
}

impl Spiral {
    fn curvature(&self, s: f64) -> f64 {
        let (sin, cos) = (self.frequency * s).sin_cos();
        value(&self.powers, s) + self.cosine * cos + self.sine * sin
    }

    /// The integral of the curvature from 0.
    fn heading(&self, s: f64) -> f64 {
        let terms = self.powers.iter().enumerate().rev();
        let polynomial = terms.fold(0.0, |total, (power, term)| (total + term / (power + 1) as f64) * s);
        if self.frequency == 0.0 {
            return polynomial;
        }
        let (sin, cos) = (self.frequency * s).sin_cos();
        polynomial + (self.cosine * sin + self.sine * (1.0 - cos)) / self.frequency
    }

    fn advance(&self, start: f64, length: f64) -> Option<Pose> {
        let sharpest = (0..=8).map(|i| self.curvature(start + length * f64::from(i) / 8.0).abs());
        let turning = (sharpest.fold(0.0, f64::max) + self.frequency.abs()) * length.abs();
        let panels = (turning <= MOST_TURNING).then_some(4 + (2.0 * turning) as usize)?;
        let first = self.heading(start);
        let point = integrate(|s| Vec3::heading(self.heading(start + s) - first), length, panels);
        Some(Pose { point, heading: self.heading(start + length) - first })
    }
}

fn advance_polynomial([x, y]: &[Vec<f64>; 2], start: f64, length: f64) -> Option<Pose> {
    let velocity = |t| Vec3::plan(slope(x, t), slope(y, t));
    // Newton's method finds the parameter at a distance from another.
    let parameter = |from: f64, distance: f64| {
        let mut step = distance / Some(velocity(from).length()).filter(|&speed| speed > 0.0).unwrap_or(1.0);
        for _ in 0..40 {
            let excess = integrate(|t| Vec3::X * velocity(from + t).length(), step, 16)[0] - distance;
            if excess.abs() <= 1e-14 * distance.abs() {
                return Some(from + step);
            }
            step -= excess / velocity(from + step).length();
        }
        None
    };
    let from = if start == 0.0 { 0.0 } else { parameter(0.0, start)? };
    let to = parameter(from, length)?;
    // Without the constant terms, which are often map coordinates and would cost digits.
    let moved = |terms: &[f64]| {
        let rest = terms.get(1..).unwrap_or_default();
        value(rest, to) * to - value(rest, from) * from
    };
    let first = velocity(from).angle();
    let heading = velocity(to).turned(-first).angle();
    Some(Pose { point: Vec3::plan(moved(x), moved(y)).turned(-first), heading })
}

fn value(terms: &[f64], t: f64) -> f64 {
    terms.iter().rev().fold(0.0, |total, term| total * t + term)
}

fn slope(terms: &[f64], t: f64) -> f64 {
    terms.iter().enumerate().skip(1).rev().fold(0.0, |total, (power, term)| total * t + term * power as f64)
}

/// The integral from 0 to `end`.
fn integrate(function: impl Fn(f64) -> Vec3, end: f64, panels: usize) -> Vec3 {
    let half = end / (2 * panels) as f64;
    let terms = (0..panels).flat_map(|panel| GAUSS.map(|node| ((2 * panel + 1) as f64 * half, node)));
    let term = |(middle, (node, weight)): (f64, (f64, f64))| {
        (function(middle - node * half) + function(middle + node * half)) * weight
    };
    terms.map(term).fold(Vec3::ZERO, |total, term| total + term) * half
}

#[cfg(test)]
mod tests {
    //! The expected x, y and heading come from mpmath at 25 digits or more: from Fresnel integrals for the
    //! clothoid, and by integrating each transition's defining curvature twice for the others.

    use std::f64::consts::{FRAC_PI_2, PI};

    use super::*;

    /// The transitions lead from a straight to this curvature over this length.
    const CURVATURE: f64 = 1.0 / 300.0;
    const LENGTH: f64 = 120.0;

    #[track_caller]
    fn check(shape: &Shape, start: f64, length: f64, [x, y, heading]: [f64; 3]) {
        let pose = shape.advance(start, length).unwrap();
        assert!((pose.point - Vec3::plan(x, y)).length() < 1e-11, "{pose:?}");
        assert!((pose.heading - heading).abs() < 1e-13, "{pose:?}");
    }

    /// The curvature as a polynomial in the share of the length.
    fn transition(terms: &[f64]) -> Spiral {
        let power = |n: usize| terms.get(n).map_or(0.0, |term| term * CURVATURE / LENGTH.powi(n as i32));
        Spiral { powers: std::array::from_fn(power), ..Spiral::default() }
    }

    #[test]
    fn lines_and_arcs() {
        check(&Shape::Arc(0.0), 7.0, -5.0, [5.0, 0.0, 0.0]);
        check(&Shape::Arc(0.1), 3.0, 5.0 * PI, [10.0, 10.0, FRAC_PI_2]);
        check(&Shape::Arc(0.1), 3.0, -5.0 * PI, [10.0, -10.0, -FRAC_PI_2]);
    }

    #[test]
    fn a_clothoid_forwards_backwards_and_deep_into_its_coil() {
        let mut powers = [0.0; 8];
        powers[1] = 1.0 / (150.0 * 150.0);
        let clothoid = Shape::Spiral(Spiral { powers, ..Spiral::default() });
        check(&clothoid, 0.0, 100.0, [99.50730055961095, 7.381320005595773, 2.0 / 9.0]);
        check(&clothoid, 100.0, -80.0, [79.16614270590013, -10.381252235754078, -16.0 / 75.0]);
        check(&clothoid, 0.0, 1500.0, [128.85506347125354, 118.50317324750601, 50.0]);
        assert!(clothoid.advance(0.0, 1e9).is_none());
    }

    #[test]
    fn helmert_bloss_and_viennese_transitions() {
        let shape = |terms: &[f64]| Shape::Spiral(transition(terms));
        check(&shape(&[0.0, 0.0, 2.0]), 0.0, 60.0, [59.99523833264898, 0.49996296424894643, 1.0 / 30.0]);
        check(&shape(&[0.0, 0.0, 3.0, -2.0]), 0.0, LENGTH, [119.56273501188025, 7.178880545055212, 0.2]);
        let viennese = shape(&[0.0, 0.0, 0.0, 0.0, 35.0, -84.0, 70.0, -20.0]);
        check(&viennese, 0.0, LENGTH, [119.58468283717076, 6.646304922759671, 0.2]);
    }

    #[test]
    fn cosine_and_sine_transitions() {
        let cosine = Spiral { cosine: -CURVATURE / 2.0, frequency: PI / LENGTH, ..transition(&[0.5]) };
        check(&Shape::Spiral(cosine), 0.0, LENGTH, [119.56558344386073, 7.115565519695857, 0.2]);
        let (sine, frequency) = (-CURVATURE / (2.0 * PI), 2.0 * PI / LENGTH);
        let sine = Spiral { sine, frequency, ..transition(&[0.0, 1.0]) };
        check(&Shape::Spiral(sine), 0.0, LENGTH, [119.58031021867619, 6.763642679736575, 0.2]);
    }

    #[test]
    fn a_cubic_and_a_parabola() {
        let cubic = Shape::Polynomial([vec![0.0, 1.0], vec![0.0, 0.0, 0.0, CURVATURE / (6.0 * LENGTH)]]);
        check(&cubic, 0.0, LENGTH, [119.53183064404409, 7.9067309579845455, 0.19589749657536262]);
        // The length of y = x^2 / 2p up to the slope m is p (m sqrt(1 + m^2) + asinh m) / 2.
        let parabola = Shape::Polynomial([vec![0.0, 1.0], vec![55.0, 0.0, 1.0 / 200.0]]);
        let length = 50.0 * (0.75 * 1.25 + 0.75f64.asinh());
        check(&parabola, 0.0, length, [75.0, 28.125, 0.75f64.atan()]);
        check(&parabola, -length, 2.0 * length, [120.0, 90.0, 2.0 * 0.75f64.atan()]);
    }

    #[test]
    fn a_shape_that_gives_no_number_gives_no_pose() {
        assert!(Shape::Arc(f64::INFINITY).advance(0.0, 1.0).is_none());
        assert!(Shape::Polynomial([vec![1.0], vec![2.0]]).advance(0.0, 1.0).is_none());
    }
}
