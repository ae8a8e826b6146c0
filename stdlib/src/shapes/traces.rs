//! Curves as chains of points, whole or between two parameters.

use super::Cause;
use super::builder::Builder;
use super::read::{Result, is_usable};
use crate::curves::chords;
use crate::curves::instance::Instance;
use crate::curves::pieces::{Form, Piece, pieces};
use crate::kernel::Vec3;
use crate::kernel::outline::offset;
use crate::kernel::path::Station;

/// A piece of a curve, and how far the curve's parameter runs along it.
type Span = (Piece, f64);

/// The curve itself where it is given as one on a surface.
pub(super) fn in_space(curve: Instance<'_>) -> Instance<'_> {
    curve.follow("Curve3D").unwrap_or(curve)
}

/// Whether a curve is a layer over another, which gives it its distances.
pub(super) fn is_layered(curve: Instance<'_>) -> bool {
    matches!(curve.entity(), "IfcGradientCurve" | "IfcSegmentedReferenceCurve" | "IfcOffsetCurveByDistances")
}

impl Builder<'_> {
    /// At least two points along a curve; of a line, the ends of its vector. A closed curve ends exactly as it starts.
    pub(super) fn trace(&mut self, curve: Instance<'_>) -> Result<Vec<Vec3>> {
        let curve = in_space(curve);
        let points = match curve.entity() {
            "IfcPolyline" => {
                self.spend(curve, curve.list("Points").len())?;
                curve.points("Points").ok_or_else(|| curve.lacks("Points"))?
            }
            "IfcOffsetCurve2D" => {
                let basis = self.within(curve, |it| it.trace(curve.need("BasisCurve")?))?;
                offset(&basis, curve.amount("Distance")?).ok_or_else(|| curve.lacks("BasisCurve"))?
            }
            "IfcPcurve" => self.within(curve, |it| {
                let plane = curve
                    .need("BasisSurface")?
                    .plane()?
                    .ok_or_else(|| curve.unsupported("a curve off a plane"))?;
                Ok(it
                    .trace(curve.need("ReferenceCurve")?)?
                    .into_iter()
                    .map(|point| plane.point(point))
                    .collect())
            })?,
            "IfcCompositeCurveOnSurface" | "IfcBoundaryCurve" | "IfcOuterBoundaryCurve" => {
                self.within(curve, |it| {
                    let mut points = Vec::new();
                    for segment in curve.some("Segments")? {
                        let (segment, start) = (segment?, points.len());
                        points.extend(it.trace(segment.need("ParentCurve")?)?);
                        if segment.is_false("SameSense") {
                            points[start..].reverse();
                        }
                    }
                    Ok(points)
                })?
            }
            _ if is_layered(curve) => {
                self.directrix(curve, curve, 0.0)?.iter().map(|mark| mark.station.point).collect()
            }
            _ => {
                let pieces = self.pieces(curve)?;
                self.chords(curve, &pieces)?
            }
        };
        self.tidy(curve, points)
    }

    fn pieces(&mut self, curve: Instance<'_>) -> Result<Vec<Piece>> {
        if curve.entity() == "IfcLine" {
            let (start, vector) = (curve.place("Pnt")?, curve.need("Dir")?);
            return Ok(vec![Piece::line(
                start,
                start + vector.heading("Orientation")? * vector.size("Magnitude")?,
            )]);
        }
        let mut parts = 0;
        let pieces = pieces(curve, self.cache.radians, &mut parts);
        self.spend(curve, parts)?;
        pieces.ok_or_else(|| unfollowable(curve))
    }

    fn chords(&mut self, curve: Instance<'_>, pieces: &[Piece]) -> Result<Vec<Vec3>> {
        let mut points = Vec::new();
        let traced = chords::trace(&mut points, pieces, self.fineness, self.fineness.deviation);
        self.spend(curve, points.len())?;
        traced.map(|()| points).ok_or_else(|| unfollowable(curve))
    }

    fn tidy(&self, curve: Instance<'_>, mut points: Vec<Vec3>) -> Result<Vec<Vec3>> {
        points.dedup_by(|a, b| (*a - *b).extent() <= self.weld / 100.0);
        if let [first, _, _, .., last] = &mut points[..]
            && (*first - *last).extent() <= self.weld
        {
            *last = *first;
        }
        if points.len() > 1 && points.iter().all(|&point| is_usable(point)) {
            Ok(points)
        } else {
            Err(unfollowable(curve))
        }
    }

    /// The stations of a curve that is no layer, or of its stretch between two parameters.
    pub(super) fn stations(&mut self, curve: Instance<'_>, ends: [Option<f64>; 2]) -> Result<Vec<Station>> {
        let is_pieces =
            curve.is("IfcBoundedCurve") && !curve.is("IfcCompositeCurveOnSurface") || curve.is("IfcConic");
        let (points, tangents) = if is_pieces || curve.entity() == "IfcLine" {
            let pieces = self.stretch(curve, ends, true)?;
            let tangent = |piece: &Piece, from: f64, to: f64| {
                let at = |share: f64| piece.at(piece.from + (piece.to - piece.from) * share);
                let is_curved = !matches!(piece.form, Form::Line(..));
                (at(if is_curved { to } else { 1.0 })? - at(if is_curved { from } else { 0.0 })?).unit()
            };
            let first = pieces.iter().find_map(|piece| tangent(piece, 0.0, 1e-5));
            let last = pieces.iter().rev().find_map(|piece| tangent(piece, 1.0 - 1e-5, 1.0));
            let mut points = self.chords(curve, &pieces)?;
            // The direction of a stretch as short as this is noise, which a mitre would follow.
            points.dedup_by(|a, b| (*a - *b).extent() <= self.weld);
            (self.tidy(curve, points)?, first.zip(last).map(Into::into))
        } else {
            (self.trace(curve)?, None)
        };
        Station::along(&points, tangents).ok_or_else(|| unfollowable(curve))
    }

    /// The length of a curve up to a parameter.
    pub(super) fn length_to(&mut self, curve: Instance<'_>, parameter: f64) -> Result<f64> {
        if parameter == 0.0 {
            return Ok(0.0);
        }
        let pieces = self.stretch(curve, [None, Some(parameter)], false)?;
        let length = |piece: &Piece| match &piece.form {
            Form::Segment(_) => Some((piece.to - piece.from).abs()),
            Form::Line(from, to) => Some((*to - *from).length() * (piece.to - piece.from).abs()),
            _ => {
                let at =
                    |step: u32| piece.at(piece.from + (piece.to - piece.from) * f64::from(step) / 1024.0);
                (0..1024).map(|step| Some((at(step + 1)? - at(step)?).length())).sum()
            }
        };
        self.spend(curve, 32 * pieces.len())?;
        pieces.iter().map(length).sum::<Option<f64>>().ok_or_else(|| unfollowable(curve))
    }

    /// The pieces between two parameters. With `is_lenient`, the ways in which exporters say "all of it" count.
    fn stretch(
        &mut self,
        curve: Instance<'_>,
        [from, to]: [Option<f64>; 2],
        is_lenient: bool,
    ) -> Result<Vec<Piece>> {
        let mut pieces = self.pieces(curve)?;
        if let [piece] = &mut pieces[..]
            && !matches!(
                curve.entity(),
                "IfcPolyline" | "IfcIndexedPolyCurve" | "IfcTrimmedCurve" | "IfcCompositeCurve"
            )
        {
            let unit = if let Form::Conic(_) = piece.form { self.cache.radians } else { 1.0 };
            let turn = piece.to;
            (piece.from, piece.to) =
                (from.map_or(piece.from, |it| it * unit), to.map_or(piece.to, |it| it * unit));
            if matches!(piece.form, Form::Conic(_)) && piece.to <= piece.from {
                piece.to += turn;
            }
            return Ok(pieces);
        }
        let segments = curve.list("Segments").len().max(1) as f64;
        let is_all =
            |to: f64| is_lenient && (to == 1.0 || (to == segments && curve.entity() == "IfcCompositeCurve"));
        if from.unwrap_or(0.0) == 0.0 && to.is_none_or(is_all) {
            return Ok(pieces);
        }
        let (from, to, mut start) = (from.unwrap_or(0.0), to.unwrap_or(f64::MAX), 0.0);
        let cut = |(piece, width): Span| {
            let [low, high] = [from, to].map(|end| ((end - start) / width).clamp(0.0, 1.0));
            let at = |share: f64| {
                if share == 1.0 { piece.to } else { piece.from + (piece.to - piece.from) * share }
            };
            start += width;
            (high - low > 1e-9).then(|| (at(low), at(high))).map(|(from, to)| Piece { from, to, ..piece })
        };
        Ok(self.spans(curve)?.into_iter().filter_map(cut).collect())
    }

    /// A polyline's parameter grows by 1 along each side, a trimmed curve's as that of its basis does, and a composite
    /// curve's as those of its segments do.
    fn spans(&mut self, curve: Instance<'_>) -> Result<Vec<Span>> {
        let mut spans = Vec::new();
        if curve.entity() == "IfcCompositeCurve" {
            for segment in curve.each("Segments") {
                let (segment, start) = (segment?, spans.len());
                let parent = segment.follow("ParentCurve").filter(|_| segment.entity() != "IfcCurveSegment");
                spans.extend(self.within(curve, |it| it.spans(parent.unwrap_or(segment)))?);
                let own: &mut [Span] = &mut spans[start..];
                if segment.is_false("SameSense") {
                    own.reverse();
                    own.iter_mut().for_each(|(piece, _)| std::mem::swap(&mut piece.from, &mut piece.to));
                }
                if let Some(width) = segment.number("ParamLength") {
                    let scale = width / own.iter().map(|span| span.1).sum::<f64>();
                    own.iter_mut().for_each(|span| span.1 *= scale);
                }
            }
            return Ok(spans);
        }
        let pace = curve.follow("BasisCurve").and_then(|line| line.follow("Dir")?.number("Magnitude"));
        for piece in self.pieces(curve)? {
            let width = match (&piece.form, pace) {
                (Form::Line(from, to), Some(pace)) => (*to - *from).length() / pace,
                (Form::Conic(_), _) => (piece.to - piece.from).abs() / self.cache.radians,
                _ => (piece.to - piece.from).abs(),
            };
            spans.push((piece, width));
        }
        Ok(spans)
    }
}

pub(super) fn unfollowable(curve: Instance<'_>) -> super::ShapeError {
    curve.fault(
        Cause::Malformed,
        "cannot be followed: it is malformed, without length or of an unsupported kind",
    )
}
