//! Finds the pairs among many straight stretches that may come within reach of each other.
//!
//! Space is split by planes, and a stretch is clipped to each side that it reaches. Some of the planes tried
//! run along a stretch, so long slanting edges come apart too, such as those of a star or a comb, whose bounding
//! boxes all overlap and would make an R-tree quadratic.

use smallvec::SmallVec;

use super::Vec3;

/// Up to this many stretches are compared pair by pair.
pub(crate) const FEW: usize = 64;
/// How many stretches suggest planes for one split, and on how many the planes are tried.
const SUGGESTIONS: usize = 3;
const SAMPLE: usize = 24;
/// The share of a coordinate's size that all the rounding on the way down to a cell stays below.
const ROUNDING: f64 = 128.0 * f64::EPSILON;

/// Counts steps against a budget.
pub(crate) trait Charge<E>: Fn(usize) -> Result<(), E> {}
impl<E, F: Fn(usize) -> Result<(), E>> Charge<E> for F {}

#[derive(Clone, Copy)]
struct Stretch {
    ends: [Vec3; 2],
    number: usize,
    /// More than the rounding errors that clipping gathers in its ends.
    slack: f64,
}

impl Stretch {
    #[inline]
    fn new((number, ends): (usize, [Vec3; 2])) -> Stretch {
        Stretch { ends, number, slack: ROUNDING * (ends[0].extent() + ends[1].extent()) }
    }
}

/// Calls `visit` with the numbers, lower first, of all pairs of stretches that are closer than `reach`, and of
/// some others. It returns the reach for the rest of the search, where 0 ends it.
pub(crate) fn near_pairs<E>(
    stretches: impl Iterator<Item = [Vec3; 2]>,
    reach: f64,
    charge: &impl Charge<E>,
    visit: impl FnMut(usize, usize) -> f64,
) -> Result<(), E> {
    let all: SmallVec<[_; 16]> = stretches.enumerate().map(Stretch::new).collect();
    let mut search = Search { reach, visit, random: 0 };
    if all.len() <= FEW {
        search.compare_all(&all);
        return charge(all.len() * all.len() / 8);
    }
    let mut cells = vec![all.into_vec()];
    while let Some(mut cell) = cells.pop().filter(|_| search.reach > 0.0) {
        charge(4 * cell.len() + FEW * FEW / 8)?;
        if cell.len() <= FEW {
            search.compare_all(&cell);
        } else if let Some(halves) = search.split(&cell) {
            cells.extend(halves);
        } else {
            // Stretches that no plane parts are usually close, so settling one tends to end the search.
            let settled = cell.swap_remove(search.pick(cell.len()));
            cell.iter().for_each(|other| search.compare(&settled, other));
            cells.push(cell);
        }
    }
    Ok(())
}

struct Search<V> {
    reach: f64,
    visit: V,
    /// The state of a fixed sequence, so that every run visits the same pairs.
    random: u64,
}

impl<V: FnMut(usize, usize) -> f64> Search<V> {
    fn compare_all(&mut self, cell: &[Stretch]) {
        let bounds = |&Stretch { ends: [a, b], slack, .. }| {
            (a.zip(b, |a, b| a.min(b) - slack), a.zip(b, |a, b| a.max(b) + slack))
        };
        let boxes: SmallVec<[_; FEW]> = cell.iter().map(bounds).collect();
        for (j, &(low, high)) in boxes.iter().enumerate() {
            let margin = Vec3([self.reach; 3]);
            let (low, high) = (low - margin, high + margin);
            for (i, other) in boxes[..j].iter().enumerate() {
                if (0..3).all(|axis| other.0[axis] <= high[axis] && low[axis] <= other.1[axis]) {
                    self.compare(&cell[i], &cell[j]);
                }
            }
        }
    }

    #[inline]
    fn compare(&mut self, a: &Stretch, b: &Stretch) {
        if self.reach > 0.0 {
            self.reach = (self.visit)(a.number.min(b.number), a.number.max(b.number));
        }
    }

    /// Two cells that between them hold every close pair, if that leaves clearly fewer pairs to compare.
    fn split(&mut self, cell: &[Stretch]) -> Option<[Vec<Stretch>; 2]> {
        let margin = self.reach;
        let sample: [Stretch; SAMPLE] = std::array::from_fn(|_| cell[self.pick(cell.len())]);
        let cuts = sample[..SUGGESTIONS].iter().flat_map(|&Stretch { ends: [a, b], .. }| {
            let normals = [Vec3::X, Vec3::Y, Vec3::Z].map(|axis| [Some(axis), (b - a).cross(axis).unit()]);
            normals.into_iter().flatten().flatten().map(move |normal| Side { at: a.towards(b, 0.5), normal })
        });
        let pairs_left = |cut: &Side| {
            let kept = |side: Side| sample.iter().filter(|stretch| side.reaches(stretch, margin)).count();
            kept(*cut).pow(2) + kept(cut.opposite()).pow(2)
        };
        let cut = cuts.min_by_key(pairs_left)?;
        let halves: [Vec<_>; 2] = [cut, cut.opposite()]
            .map(|side| cell.iter().filter_map(|stretch| side.clip(stretch, margin)).collect());
        let share = |half: &Vec<_>| (half.len() as f64 / cell.len() as f64).powi(2);
        (halves.iter().map(share).sum::<f64>() < 0.95).then_some(halves)
    }

    fn pick(&mut self, count: usize) -> usize {
        self.random = self.random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        ((self.random >> 32) % count as u64) as usize
    }
}

/// The half of space that a unit normal points to.
#[derive(Clone, Copy)]
struct Side {
    at: Vec3,
    normal: Vec3,
}

impl Side {
    fn opposite(self) -> Side {
        Side { normal: self.normal * -1.0, ..self }
    }

    #[inline]
    fn depths(self, stretch: &Stretch, margin: f64) -> [f64; 2] {
        let margin = margin + stretch.slack + ROUNDING * self.at.extent();
        stretch.ends.map(|end| self.normal.dot(end - self.at) + margin)
    }

    #[inline]
    fn reaches(self, stretch: &Stretch, margin: f64) -> bool {
        self.depths(stretch, margin).iter().any(|&depth| depth >= 0.0)
    }

    /// The part of a stretch that is on this side or within the margin of it.
    #[inline]
    fn clip(self, stretch: &Stretch, margin: f64) -> Option<Stretch> {
        let ([a, b], [at_a, at_b]) = (stretch.ends, self.depths(stretch, margin));
        let border = || a.towards(b, at_a / (at_a - at_b));
        let ends = match (at_a >= 0.0, at_b >= 0.0) {
            (true, true) => [a, b],
            (true, false) => [a, border()],
            (false, true) => [border(), b],
            (false, false) => return None,
        };
        Some(Stretch { ends, ..*stretch })
    }
}
