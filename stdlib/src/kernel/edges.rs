//! The borders of sets of triangles, found by cancelling each edge against its reverse.

use foldhash::HashMap;
use smallvec::SmallVec;

pub(crate) type Edge = [u32; 2];
pub(crate) type Triangle = [u32; 3];

#[inline]
pub(crate) fn sides([a, b, c]: Triangle) -> [Edge; 3] {
    [[a, b], [b, c], [c, a]]
}

pub(crate) fn ring_sides(ring: &[u32]) -> impl Iterator<Item = Edge> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

#[inline]
pub(crate) fn is_proper(&[a, b, c]: &Triangle) -> bool {
    a != b && b != c && c != a
}

/// The edges that are left when each is cancelled against its reverse.
pub(crate) fn unpaired(edges: impl Iterator<Item = Edge>) -> Vec<Edge> {
    let key = |[a, b]: Edge| u64::from(a.min(b)) << 33 | u64::from(a.max(b)) << 1 | u64::from(a > b);
    let mut keys: Vec<u64> = edges.filter(|[a, b]| a != b).map(key).collect();
    keys.sort_unstable();
    let mut left = Vec::new();
    for same in keys.chunk_by(|a, b| a >> 1 == b >> 1) {
        let (low, high) = ((same[0] >> 33) as u32, (same[0] >> 1) as u32);
        let upwards = same.iter().filter(|&&key| key & 1 == 0).count();
        let edge = if 2 * upwards > same.len() { [low, high] } else { [high, low] };
        left.extend(std::iter::repeat_n(edge, (2 * upwards).abs_diff(same.len())));
    }
    left
}

/// A sum over a triangle's sides in which an edge cancels its reverse. The sum over a closed mesh is 0, and that
/// over an open one is so only by a chance of one in 2^64. Unlike [`unpaired`] it needs no memory and no sorting.
#[inline]
pub(crate) fn imbalance(triangle: Triangle) -> u64 {
    let mix = |from: u32, to: u32| {
        let word = (u64::from(from) << 32 | u64::from(to)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let word = (word ^ word >> 32).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        word ^ word >> 29
    };
    sides(triangle).into_iter().fold(0, |sum, [a, b]| sum.wrapping_add(mix(a, b)).wrapping_sub(mix(b, a)))
}

pub(crate) fn is_balanced(triangles: &[Triangle]) -> bool {
    triangles.iter().fold(0u64, |sum, &triangle| sum.wrapping_add(imbalance(triangle))) == 0
}

/// Strings edges into rings in which no point occurs twice. Edges that lead nowhere are left out.
pub(crate) fn rings(edges: &[Edge]) -> Vec<Vec<u32>> {
    let mut onward: HashMap<u32, SmallVec<[u32; 2]>> = HashMap::default();
    edges.iter().for_each(|&[from, to]| onward.entry(from).or_default().push(to));
    let (mut rings, mut path, mut positions) = (Vec::new(), Vec::new(), HashMap::default());
    for &[start, _] in edges {
        let mut at = start;
        while let Some(next) = onward.get_mut(&at).and_then(SmallVec::pop) {
            positions.insert(at, path.len());
            path.push(at);
            if let Some(&position) = positions.get(&next) {
                path[position..].iter().for_each(|point| _ = positions.remove(point));
                rings.push(path.split_off(position));
            }
            at = next;
        }
        path.drain(..).for_each(|point| _ = positions.remove(&point));
    }
    rings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn triangles_that_touch_at_a_corner_have_a_ring_each() {
        let triangles = [[0, 1, 2], [0, 2, 3], [2, 4, 5]];
        let mut lengths: Vec<_> =
            rings(&unpaired(triangles.into_iter().flat_map(sides))).iter().map(Vec::len).collect();
        lengths.sort();
        assert_eq!(lengths, [3, 4]);
        assert!(!is_balanced(&triangles));
        assert!(is_balanced(&[[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]));
    }
}
