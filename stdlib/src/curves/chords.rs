//! Replaces the pieces of a curve by chords that stay within a given deviation of them.

use super::instance::Axes;
use super::pieces::{Form, MOST_PIECES, Piece};
use crate::kernel::Vec3;
use crate::kernel::budget::Fineness;

/// The most halvings of a span of a spline. Beyond them the deviation is not kept.
const MOST_HALVINGS: u32 = 8;

/// Appends the corners of all pieces' chords. Where a piece starts within `snap` of the end of the one before, that
/// end moves to the start; a wider gap gets a chord of its own.
pub(crate) fn trace(corners: &mut Vec<Vec3>, pieces: &[Piece], fineness: Fineness, snap: f64) -> Option<()> {
    for piece in pieces {
        let start = piece.at(piece.from)?;
        corners.pop_if(|end| (*end - start).length() <= snap);
        corners.push(start);
        extend(corners, piece, fineness)?;
        (corners.len() <= MOST_PIECES).then_some(())?;
    }
    Some(())
}

/// Appends the end of each chord of a piece.
fn extend(corners: &mut Vec<Vec3>, piece: &Piece, fineness: Fineness) -> Option<()> {
    let Piece { from, to, .. } = *piece;
    let count = match &piece.form {
        Form::Line(..) => 1,
        Form::Conic(Axes { x, y, .. }) => fineness.chords(to - from, x.length().max(y.length())),
        Form::Segment(segment) => {
            let eighth = |i: u32| segment.length() * f64::from(i) / 8.0;
            let turning = |i| segment.turning(eighth(i), eighth(i + 1));
            let sharpest = (0..8).try_fold(0.0, |sharpest, i| Some(turning(i)?.abs().max(sharpest)))?;
            if sharpest == 0.0 { 1 } else { fineness.chords(8.0 * sharpest, eighth(1) / sharpest) }
        }
        Form::Spline(spline) => {
            let mut breaks = spline.breaks(from.min(to), from.max(to));
            if to < from {
                breaks.reverse();
            }
            return breaks.windows(2).try_for_each(|span| halve(corners, piece, span[0], span[1], fineness));
        }
    };
    for chord in 1..count {
        corners.push(piece.at(from + (to - from) * f64::from(chord) / f64::from(count))?);
    }
    corners.push(piece.at(to)?);
    Some(())
}

/// Halves a span until the middle of each part is near its chord.
fn halve(corners: &mut Vec<Vec3>, piece: &Piece, from: f64, to: f64, fineness: Fineness) -> Option<()> {
    let mut pending = vec![(from, to, 0)];
    while let Some((from, to, halvings)) = pending.pop() {
        let middle = f64::midpoint(from, to);
        let (start, end) = (piece.at(from)?, piece.at(to)?);
        let offset = piece.at(middle)? - start;
        let miss = (end - start).unit().map_or(offset, |along| offset.cross(along)).length();
        if fineness.is_coarse(miss, (end - start).length()) && halvings < MOST_HALVINGS {
            pending.extend([(middle, to, halvings + 1), (from, middle, halvings + 1)]);
        } else {
            corners.push(end);
        }
    }
    (corners.len() <= MOST_PIECES).then_some(())
}
