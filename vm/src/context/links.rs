//! Follows links through the whole model, and searches the set of rows that results.

use rulevm_compiler::plan::Link;
use rulevm_compiler::schema::EntitySet;

use super::Context;
use crate::{Block, Fault, Row, Value, Walk};

/// The rows in each word of a set.
pub(crate) const SET_WORD_ROWS: Row = 32;

impl Context<'_> {
    /// The set of the instances in `start` and of all that the links lead to.
    pub(crate) fn walk(&mut self, start: Value, links: &[Link]) -> Result<Value, Fault> {
        let model = self.model();
        self.charge(model.row_count() as usize)?;
        let forward = links.iter().filter(|link| link.inverse.is_none());
        let refers = self.blocks_of(&forward.fold(EntitySet::default(), |all, link| all.union(&link.of)));
        let (arcs, mut has_arcs) = (self.arcs(links)?, vec![0u64; refers.len()]);
        arcs.iter().for_each(|&(row, _)| has_arcs[row as usize / 64] |= 1 << (row % 64));

        let mut walk = Walk::new(model.row_count());
        self.elements(start).iter().filter_map(|item| item.as_entity()).for_each(|row| walk.reach(row));
        while let Some(Block { first, bits }) = walk.take() {
            let among = |rows: &[u64]| Block { first, bits: bits & rows[first as usize / 64] };
            self.each_reference_in_block(among(&refers), |next| walk.reach(next));
            for row in among(&has_arcs).rows() {
                let own = &arcs[arcs.partition_point(|arc| arc.0 < row)..];
                own.iter().take_while(|arc| arc.0 == row).for_each(|arc| walk.reach(arc.1));
            }
        }
        self.collect(
            walk.reached().flat_map(|bits| [bits as u32, (bits >> 32) as u32]).map(|bits| Value(bits.into())),
        )
    }

    /// For each block, the rows of these entities.
    fn blocks_of(&self, entities: &EntitySet) -> Vec<u64> {
        let mut blocks = vec![0; self.model().row_count().div_ceil(64) as usize];
        for rows in entities.ranges().iter().map(|range| self.model().rows(range.clone())) {
            for block in rows.start / 64..rows.end.div_ceil(64) {
                blocks[block as usize] |= Block { first: 64 * block, bits: 0 }.bits_of(&rows);
            }
        }
        blocks
    }

    /// What the inverse links lead from and to, sorted.
    fn arcs(&self, links: &[Link]) -> Result<Vec<(Row, Row)>, Fault> {
        let (model, mut arcs) = (self.model(), Vec::new());
        for link in links {
            let Some(inverse) = link.inverse else { continue };
            self.charge(model.rows_of(inverse.from).len())?;
            self.heap.references.each_pair(inverse, |target, source| {
                arcs.extend(link.of.contains(model.entity(target)).then_some((target, source)));
            });
            self.check_size(size_of_val(&arcs[..]))?;
        }
        arcs.sort();
        Ok(arcs)
    }

    /// Whether a set from [`Context::walk`] has the value.
    #[inline]
    pub(crate) fn is_member(&self, set: Value, value: Value) -> bool {
        let bit = |row: Row| {
            Some(self.elements(set).get((row / SET_WORD_ROWS) as usize)?.0 >> (row % SET_WORD_ROWS) & 1)
        };
        value.as_entity().and_then(bit) == Some(1)
    }
}
