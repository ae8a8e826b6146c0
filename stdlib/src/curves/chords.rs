//! Replaces the pieces of a curve by chords that stay within a given deviation of them.

use super::instance::Axes;
use super::pieces::{Form, MOST_PIECES, Piece};
use crate::kernel::Vec3;

/// The most chords for one arc or curve segment, and the most halvings of a span of a spline. Beyond them the
/// deviation is not kept.
const MOST_CHORDS: f64 = 4096.0;
const MOST_HALVINGS: u32 = 8;

/// Appends the corners of all pieces' chords. Where a piece starts within `snap` of the end of the one before, that
/// end moves to the start; a wider gap gets a chord of its own.
pub(super) fn trace(corners: &mut Vec<Vec3>, pieces: &[Piece], deviation: f64, snap: f64) -> Option<()> {
    for piece in pieces {
        let start = piece.at(piece.from)?;
        corners.pop_if(|end| (*end - start).length() <= snap);
        corners.push(start);
        extend(corners, piece, deviation)?;
        (corners.len() <= MOST_PIECES).then_some(())?;
    }
    Some(())
}

/// Appends the end of each chord of a piece.
fn extend(corners: &mut Vec<Vec3>, piece: &Piece, deviation: f64) -> Option<()> {
    let Piece { from, to, .. } = *piece;
    // A chord over the angle a of a circle of radius r misses it by r (1 - cos(a / 2)).
    let chords = |angle: f64, radius: f64| angle / (2.0 * (1.0 - deviation / radius).max(0.5).acos());
    let count = match &piece.form {
        Form::Line(..) => 1.0,
        Form::Conic(Axes { x, y, .. }) => chords((to - from).abs(), x.length().max(y.length())),
        Form::Segment(segment) => {
            let eighth = |i: u32| segment.length() * f64::from(i) / 8.0;
            let turning = |i| segment.turning(eighth(i), eighth(i + 1));
            let sharpest = (0..8).try_fold(0.0, |sharpest, i| Some(turning(i)?.abs().max(sharpest)))?;
            if sharpest == 0.0 { 1.0 } else { chords(8.0 * sharpest, eighth(1) / sharpest) }
        }
        Form::Spline(spline) => {
            let mut breaks = spline.breaks(from.min(to), from.max(to));
            if to < from {
                breaks.reverse();
            }
            return breaks.windows(2).try_for_each(|span| halve(corners, piece, span[0], span[1], deviation));
        }
    };
    let count = if count >= 1.0 { count.ceil().min(MOST_CHORDS) } else { 1.0 };
    for chord in 1..count as u32 {
        corners.push(piece.at(from + (to - from) * f64::from(chord) / count)?);
    }
    corners.push(piece.at(to)?);
    Some(())
}

/// Halves a span until the middle of each part is near its chord.
fn halve(corners: &mut Vec<Vec3>, piece: &Piece, from: f64, to: f64, deviation: f64) -> Option<()> {
    let mut pending = vec![(from, to, 0)];
    while let Some((from, to, halvings)) = pending.pop() {
        let middle = f64::midpoint(from, to);
        let (start, end) = (piece.at(from)?, piece.at(to)?);
        let offset = piece.at(middle)? - start;
        let miss = (end - start).unit().map_or(offset, |along| offset.cross(along)).length();
        if miss > deviation && halvings < MOST_HALVINGS {
            pending.extend([(middle, to, halvings + 1), (from, middle, halvings + 1)]);
        } else {
            corners.push(end);
        }
    }
    (corners.len() <= MOST_PIECES).then_some(())
}
