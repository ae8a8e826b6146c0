//! Takes a bounded curve apart into lines, arcs, curve segments and splines, in the order in which it runs.

use std::f64::consts::TAU;

use foldhash::HashSet;
use rulevm_vm::Value;

use super::instance::{Axes, Instance};
use super::segment::Segment;
use super::spline::Spline;
use crate::kernel::Vec3;

/// A curve with more parts and points than this is not followed.
pub(crate) const MOST_PIECES: usize = 1 << 22;

/// A stretch of a curve between two of its parameters, which may descend.
pub(crate) struct Piece {
    pub form: Form,
    pub from: f64,
    pub to: f64,
}

pub(crate) enum Form {
    /// The parameter is 0 at the first point and 1 at the second.
    Line(Vec3, Vec3),
    /// The axes are as long as the ellipse's half axes, and the parameter is the angle.
    Conic(Axes),
    /// The parameter is the distance from the start.
    Segment(Box<Segment>),
    Spline(Box<Spline>),
}

impl Piece {
    pub fn line(from: Vec3, to: Vec3) -> Piece {
        Piece { form: Form::Line(from, to), from: 0.0, to: 1.0 }
    }

    fn size(&self) -> usize {
        if let Form::Spline(spline) = &self.form { spline.control_count() } else { 1 }
    }

    pub fn at(&self, t: f64) -> Option<Vec3> {
        let point = match &self.form {
            Form::Line(_, to) if t == 1.0 => *to,
            Form::Line(from, to) => from.towards(*to, t),
            Form::Conic(Axes { origin, x, y }) => *origin + *x * t.cos() + *y * t.sin(),
            Form::Segment(segment) => segment.at(t)?.0,
            Form::Spline(spline) => spline.at(t),
        };
        point.square().is_finite().then_some(point)
    }
}

/// The pieces of a curve, whose trimming angles are in units of `radians`. A composite curve that occurs in
/// itself, or twice in another, has none. `parts` counts the instances and points that were read.
pub(crate) fn pieces(curve: Instance<'_>, radians: f64, parts: &mut usize) -> Option<Vec<Piece>> {
    let (mut pieces, mut pending, mut composites) = (Vec::new(), vec![(curve, false)], HashSet::default());
    while let Some((curve, is_reversed)) = pending.pop() {
        let start = pieces.len();
        match curve.entity() {
            "IfcCompositeCurve" | "Ifc2DCompositeCurve" => {
                composites.insert(curve.row).then_some(())?;
                let start = pending.len();
                for &segment in curve.list("Segments") {
                    pending.push((Instance::new(curve.model, segment)?, is_reversed));
                }
                if !is_reversed {
                    pending[start..].reverse();
                }
            }
            "IfcCompositeCurveSegment" | "IfcReparametrisedCompositeCurveSegment" => {
                // Were the parent another segment, the two could refer to each other for ever.
                let parent =
                    curve.follow("ParentCurve").filter(|parent| !parent.entity().ends_with("Segment"))?;
                pending.push((parent, is_reversed != curve.is_false("SameSense")));
            }
            "IfcPolyline" => pieces.extend(lines(&curve.points("Points")?)),
            "IfcIndexedPolyCurve" => indexed(curve, &mut pieces)?,
            "IfcTrimmedCurve" => pieces.push(trimmed(curve, radians)?),
            _ => pieces.push(whole(curve).filter(|_| curve.entity() != "IfcLine")?),
        }
        if is_reversed {
            pieces[start..].reverse();
            pieces[start..].iter_mut().for_each(|piece| std::mem::swap(&mut piece.from, &mut piece.to));
        }
        *parts += 1 + pieces[start..].iter().map(Piece::size).sum::<usize>();
        (*parts <= MOST_PIECES).then_some(())?;
    }
    Some(pieces)
}

fn lines(points: &[Vec3]) -> impl Iterator<Item = Piece> {
    points.windows(2).map(|ends| Piece::line(ends[0], ends[1]))
}

/// A curve that is one piece; of a line, the stretch of its vector.
fn whole(curve: Instance<'_>) -> Option<Piece> {
    let conic = |first, second| {
        let Axes { origin, x, y } = curve.axes("Position")?;
        let axes = Axes { origin, x: x * curve.number(first)?, y: y * curve.number(second)? };
        Some(Piece { form: Form::Conic(axes), from: 0.0, to: TAU })
    };
    match curve.entity() {
        "IfcLine" => {
            let (start, vector) = (curve.point("Pnt")?, curve.follow("Dir")?);
            Some(Piece::line(start, start + vector.direction("Orientation")? * vector.number("Magnitude")?))
        }
        "IfcCircle" => conic("Radius", "Radius"),
        "IfcEllipse" => conic("SemiAxis1", "SemiAxis2"),
        "IfcCurveSegment" => {
            let segment = Segment::read(curve)?;
            Some(Piece { from: 0.0, to: segment.length(), form: Form::Segment(Box::new(segment)) })
        }
        _ => {
            let spline = Spline::read(curve)?;
            let (from, to) = spline.domain();
            Some(Piece { form: Form::Spline(Box::new(spline)), from, to })
        }
    }
}

fn indexed(curve: Instance<'_>, pieces: &mut Vec<Piece>) -> Option<()> {
    let (list, segments) = (curve.follow("Points")?, curve.list("Segments"));
    if segments.is_empty() {
        pieces.extend(lines(&list.points("CoordList")?));
    }
    let points = list.list("CoordList");
    let point = |index: &Value| curve.position(*points.get((index.as_number()? as usize).checked_sub(1)?)?);
    for &segment in segments {
        let corners: Vec<_> =
            curve.elements(curve.unwrap(segment)).iter().map(point).collect::<Option<_>>()?;
        let arc = match (curve.wrapper(segment), &corners[..]) {
            (Some("IfcArcIndex"), &[start, middle, end]) => arc_through(start, middle, end),
            _ => None,
        };
        match arc {
            Some(arc) => pieces.push(arc),
            None => pieces.extend(lines(&corners)),
        }
    }
    Some(())
}

/// Points on a line, or so nearly that the centre would be mostly rounding error, have no arc.
fn arc_through(start: Vec3, middle: Vec3, end: Vec3) -> Option<Piece> {
    let (a, b) = (middle - start, end - start);
    let normal = Some(a.cross(b)).filter(|normal| normal.length() > 1e-7 * a.length() * b.length())?;
    let x = normal.cross(b * a.square() - a * b.square()) * (0.5 / normal.square());
    let y = normal.unit()?.cross(x);
    let sweep = (b + x).dot(y).atan2((b + x).dot(x)).rem_euclid(TAU);
    Some(Piece { form: Form::Conic(Axes { origin: start - x, x, y }), from: 0.0, to: sweep })
}

#[derive(Clone, Copy)]
enum Trim {
    Point(Vec3),
    Parameter(f64),
}

fn trimmed(curve: Instance<'_>, radians: f64) -> Option<Piece> {
    let prefers_parameters = curve.text("MasterRepresentation") == Some("PARAMETER");
    let trim = |name| {
        let point = curve.list(name).iter().find_map(|&trim| curve.position(trim)).map(Trim::Point);
        let parameter =
            curve.list(name).iter().find_map(|&trim| curve.unwrap(trim).as_number()).map(Trim::Parameter);
        if prefers_parameters { parameter.or(point) } else { point.or(parameter) }
    };
    let (basis, trims) = (whole(curve.follow("BasisCurve")?)?, [trim("Trim1")?, trim("Trim2")?]);
    let parameter = |trim| match (&basis.form, trim) {
        (Form::Conic(_), Trim::Parameter(angle)) => Some(angle * radians),
        (Form::Conic(Axes { origin, x, y }), Trim::Point(point)) => {
            Some(((point - *origin).dot(*y) / y.square()).atan2((point - *origin).dot(*x) / x.square()))
        }
        (Form::Spline(spline), Trim::Point(point)) => spline.parameter_of(point),
        (_, Trim::Parameter(t)) => Some(t),
        (_, Trim::Point(_)) => None,
    };
    if let Form::Line(..) = basis.form {
        let end = |trim| if let Trim::Point(point) = trim { Some(point) } else { basis.at(parameter(trim)?) };
        return Some(Piece::line(end(trims[0])?, end(trims[1])?));
    }
    let (from, mut to) = (parameter(trims[0])?, parameter(trims[1])?);
    if let Form::Conic(_) = basis.form {
        let sense = if curve.is_false("SenseAgreement") { -1.0 } else { 1.0 };
        // A whole turn, written with a rounded angle or unit, must not shrink to a sliver.
        let is_whole = ((to - from).abs() - TAU).abs() < 1e-5 || to == from;
        to = from + sense * if is_whole { TAU } else { (sense * (to - from)).rem_euclid(TAU) };
    }
    Some(Piece { form: basis.form, from, to })
}
