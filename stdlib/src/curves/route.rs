//! Finds the place at a distance along a curve, as linear placements do.
//!
//! A gradient, cant or offset curve is a layer over its base curve, and distances are those along the lowest
//! curve. Each layer is read once for a model, and searched by bisection.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::{HashMap, HashSet};

use super::chords;
use super::instance::{Axes, Instance};
use super::pieces::{Form, Piece, pieces};
use super::segment::Segment;
use crate::kernel::Vec3;
use crate::kernel::budget::Fineness;

/// How closely, in length units, chords follow the curves whose length has no closed form.
const DEVIATION: f64 = 1e-6;

/// A distance that passes a joint by less than this, in length units, is at the joint.
pub(crate) const AT_JOINT: f64 = 1e-5;

/// A point, and unit vectors along the curve, to its left and upwards.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub point: Vec3,
    pub along: Vec3,
    pub left: Vec3,
    pub up: Vec3,
}

impl Frame {
    fn level(point: Vec3, tangent: Vec3) -> Option<Frame> {
        let along = tangent.unit()?;
        let left = Vec3::Z.cross(along).unit().unwrap_or(Vec3::Y);
        Some(Frame { point, along, left, up: along.cross(left) })
    }
}

/// Each entry holds from its distance on; the first also holds before it.
type Stations<T> = Vec<(f64, T)>;

enum Layer {
    /// Pieces, each with the length that one unit of its parameter stands for.
    Path(Stations<(Piece, f64)>),
    /// Segments in the plane of distance and height.
    Profile(Stations<Segment>),
    /// Segments whose placements give the lift and the roll at their starts.
    Cant(Stations<Segment>),
    /// Offsets to the left and upwards, which change linearly between stations.
    Offsets(Stations<[f64; 2]>),
}

/// A curve and the bits of its angle unit, which another rule may give otherwise.
type Reading = (u32, u64);

/// The layers of one model that have been read.
#[derive(Default)]
pub(crate) struct Routes(Mutex<HashMap<Reading, Option<Arc<Layer>>>>);

/// A curve as its layers, from the lowest up.
pub(crate) struct Route(Vec<Arc<Layer>>);

impl Routes {
    /// The route of a curve whose trimming angles are in units of `radians`. `charge` is called for each layer.
    pub fn route<E>(
        &self,
        curve: Instance<'_>,
        radians: f64,
        mut charge: impl FnMut() -> Result<(), E>,
    ) -> Result<Option<Route>, E> {
        let (mut layers, mut seen, mut next) = (Vec::new(), HashSet::default(), Some(curve));
        while let Some(curve) = next.filter(|curve| seen.insert(curve.row)) {
            charge()?;
            let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let layer = known
                .entry((curve.row, radians.to_bits()))
                .or_insert_with(|| Layer::read(curve, radians).map(Arc::new));
            let Some(layer) = layer else { break };
            layers.push(layer.clone());
            if let Layer::Path(_) = **layer {
                layers.reverse();
                return Ok(Some(Route(layers)));
            }
            next = curve.follow("BaseCurve").or_else(|| curve.follow("BasisCurve"));
        }
        Ok(None)
    }
}

impl Route {
    pub fn frame(&self, distance: f64) -> Option<Frame> {
        let Layer::Path(path) = &**self.0.first()? else { return None };
        self.0[1..].iter().try_fold(along_path(path, distance)?, |base, layer| layer.lay_over(base, distance))
    }

    pub fn layer_count(&self) -> usize {
        self.0.len()
    }

    /// The distances between two others at which some layer passes from one part to the next, in ascending order.
    pub fn joints(&self, from: f64, to: f64) -> Vec<f64> {
        fn starts<T>(stations: &Stations<T>, from: f64, to: f64) -> Vec<f64> {
            let onward = stations[position(stations, from)..].iter().map(|station| station.0);
            onward.take_while(|&start| start < to).filter(|&start| start > from).collect()
        }
        let of = |layer: &Arc<Layer>| match &**layer {
            Layer::Path(path) => starts(path, from, to),
            Layer::Profile(segments) | Layer::Cant(segments) => starts(segments, from, to),
            Layer::Offsets(offsets) => starts(offsets, from, to),
        };
        let mut joints: Vec<f64> = self.0.iter().flat_map(of).collect();
        joints.sort_by(f64::total_cmp);
        joints
    }

    /// The distances at which the curve starts and ends: those of its path, as far as its heights are given.
    pub fn extent(&self) -> Option<[f64; 2]> {
        self.0.iter().try_fold([0.0, f64::MAX], |[from, to], layer| match &**layer {
            Layer::Path(path) => {
                path.last().map(|(start, (piece, pace))| [from, start + (piece.to - piece.from).abs() * pace])
            }
            Layer::Profile(segments) => {
                let (_, last) = segments.last()?;
                Some([from.max(segments[0].0), to.min(last.at(last.length())?.0[0])])
            }
            _ => Some([from, to]),
        })
    }
}

impl Layer {
    fn read(curve: Instance<'_>, radians: f64) -> Option<Layer> {
        let parts = |name| curve.list(name).iter().map(|&part| Instance::new(curve.model, part));
        let segments = || {
            let station = |segment: Segment| (segment.placement.origin[0], segment);
            parts("Segments").map(|part| Segment::read(part?).map(station)).collect::<Option<_>>()
        };
        let offset = |point: Instance<'_>| {
            let offsets = ["OffsetLateral", "OffsetVertical"].map(|name| point.number(name).unwrap_or(0.0));
            Some((point.number("DistanceAlong")?, offsets))
        };
        Some(match curve.entity() {
            "IfcGradientCurve" => Layer::Profile(segments()?),
            "IfcSegmentedReferenceCurve" => Layer::Cant(segments()?),
            "IfcOffsetCurveByDistances" => {
                Layer::Offsets(parts("OffsetValues").map(|part| offset(part?)).collect::<Option<_>>()?)
            }
            "IfcLine" => {
                let (start, along) = (curve.point("Pnt")?, curve.follow("Dir")?.direction("Orientation")?);
                Layer::Path(vec![(0.0, (Piece::line(start, start + along), 1.0))])
            }
            _ => Layer::Path(measure(pieces(curve, radians, &mut 0)?)?),
        })
    }

    fn lay_over(&self, base: Frame, distance: f64) -> Option<Frame> {
        match self {
            Layer::Path(_) => Some(base),
            Layer::Profile(segments) => {
                let (point, slope) = above(&segments.get(position(segments, distance))?.1, distance)?;
                let tangent = base.along * slope[0] + Vec3::Z * slope[1];
                Frame::level(base.point + Vec3::Z * point[1], tangent)
            }
            Layer::Cant(segments) => {
                let ((start, segment), (_, next)) = neighbours(segments, distance)?;
                let share = segment.progress(distance - start);
                let blend =
                    |of: fn(Axes) -> f64| of(segment.placement) * (1.0 - share) + of(next.placement) * share;
                let (sin, cos) = blend(|axes| axes.y[2].atan2(axes.y[1])).sin_cos();
                let (left, up) = (base.left * cos + base.up * sin, base.up * cos - base.left * sin);
                Some(Frame { point: base.point + Vec3::Z * blend(|axes| axes.origin[1]), left, up, ..base })
            }
            Layer::Offsets(offsets) => {
                let (&(start, from), &(end, to)) = neighbours(offsets, distance)?;
                let [from, to] = [from, to].map(|[left, up]| base.left * left + base.up * up);
                let drift = if start <= distance && start < end {
                    (to - from) * (end - start).recip()
                } else {
                    Vec3::ZERO
                };
                let point = base.point + from + drift * (distance - start);
                if drift == Vec3::ZERO {
                    Some(Frame { point, ..base })
                } else {
                    Frame::level(point, base.along + drift)
                }
            }
        }
    }
}

fn position<T>(stations: &Stations<T>, distance: f64) -> usize {
    stations.partition_point(|&(start, _)| start <= distance).saturating_sub(1)
}

type Neighbours<'s, T> = (&'s (f64, T), &'s (f64, T));

/// The station that holds at a distance and the next one, which for the last is itself.
fn neighbours<T>(stations: &Stations<T>, distance: f64) -> Option<Neighbours<'_, T>> {
    let position = position(stations, distance);
    let station = stations.get(position)?;
    Some((station, stations.get(position + 1).unwrap_or(station)))
}

/// Gives each piece its station, after turning those that do not run at an even pace into chords.
fn measure(pieces: Vec<Piece>) -> Option<Stations<(Piece, f64)>> {
    let (mut stations, mut distance) = (Vec::new(), 0.0);
    let mut add = |piece: Piece, pace: f64| {
        let length = (piece.to - piece.from).abs() * pace;
        // A line without length has no direction, but a curve segment has its placement.
        if pace > 0.0 {
            stations.push((distance, (piece, pace)));
            distance += length;
        }
    };
    for piece in pieces {
        match piece.form {
            Form::Line(from, to) => add(piece, (to - from).length()),
            Form::Segment(_) => add(piece, 1.0),
            Form::Conic(Axes { x, y, .. }) if (x.length() / y.length() - 1.0).abs() < 1e-12 => {
                add(piece, x.length())
            }
            _ => {
                let mut corners = Vec::new();
                chords::trace(&mut corners, &[piece], Fineness::within(DEVIATION), 0.0)?;
                corners
                    .windows(2)
                    .for_each(|ends| add(Piece::line(ends[0], ends[1]), (ends[1] - ends[0]).length()));
            }
        }
    }
    Some(stations)
}

/// At a joint the earlier piece governs, as IFC has it. Beyond its ends, a path goes on as its first or last
/// piece does.
fn along_path(path: &Stations<(Piece, f64)>, distance: f64) -> Option<Frame> {
    let (start, (piece, pace)) = path.get(position(path, distance - AT_JOINT))?;
    let sense = if piece.to < piece.from { -1.0 } else { 1.0 };
    let t = piece.from + sense * (distance - start) / pace;
    let (point, tangent) = match &piece.form {
        Form::Line(from, to) => (piece.at(t)?, *to - *from),
        Form::Conic(Axes { x, y, .. }) => (piece.at(t)?, *y * t.cos() - *x * t.sin()),
        Form::Segment(segment) => segment.at(t)?,
        Form::Spline(_) => return None,
    };
    Frame::level(point, tangent * sense)
}

/// The point and tangent of a profile's segment above a distance, by Newton's method.
fn above(segment: &Segment, distance: f64) -> Option<(Vec3, Vec3)> {
    let mut length = 0.0;
    for _ in 0..20 {
        let (point, tangent) = segment.at(length)?;
        let short = distance - point[0];
        if short.abs() <= 1e-12 * distance.abs().max(1.0) {
            return Some((point, tangent));
        }
        length += short / tangent[0];
    }
    None
}
