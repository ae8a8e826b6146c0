//! The state of a walk along the references of a whole model, kept by blocks of 64 rows.
//!
//! Neighbouring rows mostly refer to neighbouring rows, so a block's rows tend to be reached together, and a walk
//! pays for its work list and its tests once a block.

use std::ops::Range;

use crate::Row;

/// Some of the rows `first..first + 64`, a bit for each.
#[derive(Clone, Copy)]
pub struct Block {
    pub first: Row,
    pub bits: u64,
}

impl Block {
    #[inline(always)]
    pub fn rows(mut self) -> impl Iterator<Item = Row> {
        std::iter::from_fn(move || {
            let row = (self.bits != 0).then(|| self.first + self.bits.trailing_zeros())?;
            self.bits &= self.bits - 1;
            Some(row)
        })
    }

    /// The bits of the block's place that stand for rows of the range.
    #[inline]
    pub fn bits_of(self, rows: &Range<Row>) -> u64 {
        let from = |row: Row| u64::MAX.checked_shl(row.saturating_sub(self.first)).unwrap_or(0);
        from(rows.start) & !from(rows.end)
    }
}

pub struct Walk {
    /// For each block, the rows that are reached, and those of them that were handed out.
    blocks: Vec<[u64; 2]>,
    /// The blocks in which the two differ: those of this round, the lowest last, and those of the next.
    round: Vec<u32>,
    waiting: Vec<u32>,
}

impl Walk {
    pub fn new(row_count: Row) -> Walk {
        Walk { blocks: vec![[0; 2]; row_count.div_ceil(64) as usize], round: Vec::new(), waiting: Vec::new() }
    }

    #[inline(always)]
    pub fn reach(&mut self, row: Row) {
        let [reached, taken] = &mut self.blocks[row as usize / 64];
        let before = *reached;
        *reached |= 1 << (row % 64);
        if before == *taken && before != *reached {
            self.wake(row / 64);
        }
    }

    #[cold]
    fn wake(&mut self, block: u32) {
        self.waiting.push(block);
    }

    /// Hands out each reached row once.
    #[inline]
    pub fn take(&mut self) -> Option<Block> {
        if self.round.is_empty() {
            // Going through the rows in order lets the processor fetch the columns ahead.
            std::mem::swap(&mut self.round, &mut self.waiting);
            self.round.sort_unstable_by(|a, b| b.cmp(a));
        }
        let block = self.round.pop()?;
        let [reached, taken] = &mut self.blocks[block as usize];
        Some(Block { first: 64 * block, bits: *reached & !std::mem::replace(taken, *reached) })
    }

    /// The reached rows of each block.
    pub(crate) fn reached(&self) -> impl Iterator<Item = u64> {
        self.blocks.iter().map(|&[reached, _]| reached)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_row_is_handed_out_once_across_the_edges_of_blocks() {
        let mut walk = Walk::new(130);
        let taken =
            |walk: &mut Walk| std::iter::from_fn(|| walk.take()).flat_map(Block::rows).collect::<Vec<_>>();
        [64, 63, 0, 64, 129].into_iter().for_each(|row| walk.reach(row));
        assert_eq!(taken(&mut walk), [0, 63, 64, 129]);
        (0..128).for_each(|row| walk.reach(row));
        assert_eq!(taken(&mut walk), (1..63).chain(65..128).collect::<Vec<_>>());
        assert_eq!(walk.reached().collect::<Vec<_>>(), [u64::MAX, u64::MAX, 0b10]);
    }

    #[test]
    fn a_range_is_cut_to_the_block() {
        let bits = |rows| Block { first: 64, bits: 0 }.bits_of(&rows);
        assert_eq!([0..64, 0..66, 65..67, 127..500, 128..500].map(bits), [0, 0b11, 0b110, 1 << 63, 0]);
    }
}
