//! An IfcCurveSegment: a stretch of its parent curve, moved so that it starts at its placement and along it.

use std::f64::consts::PI;

use super::instance::{Axes, Instance};
use crate::kernel::Vec3;
use crate::kernel::plane_curve::{Pose, Shape, Spiral};

/// The attribute of a spiral that gives each power of the distance in its curvature.
const TERMS: [&str; 8] = [
    "ConstantTerm",
    "LinearTerm",
    "QuadraticTerm",
    "CubicTerm",
    "QuarticTerm",
    "QuinticTerm",
    "SexticTerm",
    "SepticTerm",
];

/// A polynomial of more terms is not followed.
const MOST_TERMS: usize = 16;

#[derive(Clone)]
pub(crate) struct Segment {
    pub placement: Axes,
    shape: Shape,
    start: f64,
    /// Negative when the segment runs against its parent curve.
    length: f64,
}

impl Segment {
    pub fn read(segment: Instance<'_>) -> Option<Segment> {
        let parent = segment.follow("ParentCurve")?;
        let distance = |name| match (segment.number(name)?, segment.wrapper(segment.get(name))) {
            (parameter, Some("IfcParameterValue")) if parameter != 0.0 => Some(parameter * pace(parent)?),
            (length, _) => Some(length),
        };
        let (start, length) = (distance("SegmentStart")?, distance("SegmentLength")?);
        Some(Segment { placement: segment.axes("Placement")?, shape: shape(parent, length)?, start, length })
    }

    pub fn length(&self) -> f64 {
        self.length.abs()
    }

    /// The point and the unit tangent at a distance from the start.
    pub fn at(&self, distance: f64) -> Option<(Vec3, Vec3)> {
        let Pose { point, heading } = self.pose(distance)?;
        let Axes { origin, x, y } = self.placement;
        let place = |local: Vec3| x * local[0] + y * local[1];
        Some((origin + place(point), place(Vec3::heading(heading))))
    }

    /// The angle through which the segment turns between two distances.
    pub fn turning(&self, from: f64, to: f64) -> Option<f64> {
        Some(self.pose(to)?.heading - self.pose(from)?.heading)
    }

    /// How much of a transition is made at a distance from the start, from 0 to 1.
    pub fn progress(&self, distance: f64) -> f64 {
        self.shape.progress(self.start, self.length, distance * self.length.signum())
    }

    fn pose(&self, distance: f64) -> Option<Pose> {
        let pose = self.shape.advance(self.start, distance * self.length.signum())?;
        // `advance` looks the way that it moves, which before the start is against the segment.
        Some(Pose { point: pose.point * distance.signum(), ..pose })
    }
}

/// The length that one unit of a curve's parameter stands for.
fn pace(curve: Instance<'_>) -> Option<f64> {
    match curve.entity() {
        "IfcLine" => curve.follow("Dir")?.number("Magnitude"),
        "IfcPolyline" => chord(curve),
        "IfcCircle" => curve.number("Radius"),
        "IfcClothoid" => Some(curve.number("ClothoidConstant")?.abs() * PI.sqrt()),
        // Exporters write lengths here, whatever they call them.
        _ => Some(1.0),
    }
}

/// The length of a polyline that is one straight stretch.
fn chord(polyline: Instance<'_>) -> Option<f64> {
    let &[a, b] = polyline.list("Points") else { return None };
    Some((polyline.position(b)? - polyline.position(a)?).length())
}

/// The length matters to the cosine and sine spirals, whose period it sets.
fn shape(curve: Instance<'_>, length: f64) -> Option<Shape> {
    // A term A of the n-th power adds sign(A) s^n / |A|^(n+1) to the curvature, and one of 0 adds nothing.
    let term = |name, power: usize| {
        let size = curve.number(name).filter(|&size| size != 0.0);
        size.map_or(0.0, |size| size.signum() / size.abs().powi(power as i32 + 1))
    };
    let spiral = || Spiral { powers: std::array::from_fn(|n| term(TERMS[n], n)), ..Spiral::default() };
    let half_wave = if length == 0.0 { 0.0 } else { PI / length.abs() };
    Some(match curve.entity() {
        "IfcLine" => Shape::Arc(0.0),
        "IfcPolyline" => chord(curve).map(|_| Shape::Arc(0.0))?,
        "IfcCircle" => Shape::Arc(curve.number("Radius")?.recip()),
        "IfcClothoid" => {
            let mut powers = [0.0; 8];
            powers[1] = term("ClothoidConstant", 1);
            Shape::Spiral(Spiral { powers, ..Spiral::default() })
        }
        "IfcSecondOrderPolynomialSpiral"
        | "IfcThirdOrderPolynomialSpiral"
        | "IfcSeventhOrderPolynomialSpiral" => Shape::Spiral(spiral()),
        "IfcCosineSpiral" => {
            Shape::Spiral(Spiral { cosine: term("CosineTerm", 0), frequency: half_wave, ..spiral() })
        }
        "IfcSineSpiral" => {
            Shape::Spiral(Spiral { sine: term("SineTerm", 0), frequency: 2.0 * half_wave, ..spiral() })
        }
        "IfcPolynomialCurve" => {
            let terms = |name| (curve.list(name).len() <= MOST_TERMS).then(|| curve.numbers(name))?;
            Shape::Polynomial([terms("CoefficientsX")?, terms("CoefficientsY")?])
        }
        _ => return None,
    })
}
