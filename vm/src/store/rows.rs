//! What identifies each row: its entity, instance id and offset, and the index from ids to rows.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::HashMap;

use super::memory;
use crate::step::workers;
use crate::value::Row;

/// Ids up to this many times the number of rows are looked up in an array; exporters leave gaps, but small ones.
const DENSE_FACTOR: usize = 8;
const ROWS_PER_TASK: usize = 1 << 16;

pub(crate) struct Rows {
    /// The first row of each entity, and the number of rows at the end.
    starts: Vec<Row>,
    pub entities: Vec<u16>,
    pub ids: Vec<u64>,
    pub offsets: Vec<u64>,
    /// The row plus one, or 0, by id.
    dense: Vec<u32>,
    sparse: HashMap<u64, Row>,
    pub has_duplicates: bool,
}

impl Rows {
    /// Takes rows that are grouped by entity, and in the order of the file within each entity.
    pub fn new(starts: Vec<Row>, ids: Vec<u64>, offsets: Vec<u64>, highest_id: u64) -> Rows {
        let mut rows = Rows { offsets, ..Rows::unindexed(starts, ids) };
        rows.sort();
        rows.index(highest_id);
        rows
    }

    /// Rows as they are given, with no place in a file and no way to find one by its id.
    pub fn unindexed(starts: Vec<Row>, ids: Vec<u64>) -> Rows {
        let mut entities = memory::with_capacity(ids.len());
        for (entity, &end) in (0..).zip(&starts[1..]) {
            entities.resize(end as usize, entity);
        }
        let (dense, sparse) = (Vec::new(), HashMap::default());
        Rows { starts, entities, ids, offsets: Vec::new(), dense, sparse, has_duplicates: false }
    }

    #[inline]
    pub fn range(&self, entities: Range<u16>) -> Range<Row> {
        self.starts[usize::from(entities.start)]..self.starts[usize::from(entities.end)]
    }

    #[inline]
    pub fn find(&self, id: u64) -> Option<Row> {
        match usize::try_from(id).ok().and_then(|id| self.dense.get(id)) {
            Some(entry) => entry.checked_sub(1),
            None => self.find_sparse(id),
        }
    }

    #[inline(never)]
    fn find_sparse(&self, id: u64) -> Option<Row> {
        self.sparse.get(&id).copied()
    }

    /// The row of one particular record, for ids that have several.
    pub fn find_record(&self, entity: u16, id: u64, offset: u64) -> Row {
        let rows = self.range(entity..entity + 1);
        let ids = &self.ids[rows.start as usize..rows.end as usize];
        let first = rows.start as usize + ids.partition_point(|&other| other < id);
        let end = rows.start as usize + ids.partition_point(|&other| other <= id);
        (first + self.offsets[first..end].partition_point(|&other| other < offset)) as Row
    }

    fn sort(&mut self) {
        let (mut ids, mut offsets) = (&mut self.ids[..], &mut self.offsets[..]);
        let parallel = ids.len() > ROWS_PER_TASK;
        let entities = self.starts.windows(2).map(|pair| &ids[pair[0] as usize..pair[1] as usize]);
        let lengths: Vec<_> = entities.flat_map(separately_sortable).collect();
        let groups = lengths
            .into_iter()
            .filter_map(|length| Some((ids.split_off_mut(..length)?, offsets.split_off_mut(..length)?)));
        workers::each(groups.collect(), parallel, |(ids, offsets)| {
            if !ids.is_sorted() {
                let mut pairs: Vec<_> = ids.iter().copied().zip(offsets.iter().copied()).collect();
                pairs.sort_by_key(|&(id, _)| id);
                for (at, pair) in pairs.into_iter().enumerate() {
                    (ids[at], offsets[at]) = pair;
                }
            }
        });
    }

    fn index(&mut self, highest_id: u64) {
        let count = self.ids.len();
        let limit = highest_id.min((count * DENSE_FACTOR + 1024) as u64) as usize + 1;
        self.dense = memory::zeroed(limit);
        let (ids, dense) = (&self.ids, memory::shared_u32(&mut self.dense));
        let left_over = workers::map(count.div_ceil(ROWS_PER_TASK), |task| {
            let rows = task * ROWS_PER_TASK..count.min((task + 1) * ROWS_PER_TASK);
            let claim = |row: usize| {
                let entry = usize::try_from(ids[row]).ok().and_then(|id| dense.get(id));
                entry.is_some_and(|entry| entry.compare_exchange(0, row as u32 + 1, Relaxed, Relaxed).is_ok())
            };
            rows.filter(|&row| !claim(row)).map(|row| row as Row).collect::<Vec<_>>()
        });
        self.sparse.reserve(left_over.iter().map(Vec::len).sum());
        for row in left_over.into_iter().flatten() {
            let id = self.ids[row as usize];
            let rival = self.find(id);
            self.has_duplicates |= rival.is_some();
            if rival.is_some_and(|rival| self.offsets[rival as usize] < self.offsets[row as usize]) {
                continue;
            }
            if id < limit as u64 {
                self.dense[id as usize] = row + 1;
            } else {
                self.sparse.insert(id, row);
            }
        }
    }
}

/// The lengths of stretches such that no id belongs before its own. Exporters write nearly in order, so these are
/// short enough to be sorted in the cache, and in parallel.
fn separately_sortable(ids: &[u64]) -> Vec<usize> {
    const SHORTEST: usize = 4096;
    // Where each later stretch starts, with the highest id before it.
    let (mut earlier, mut last, mut highest) = (Vec::new(), (0, 0), 0);
    for (at, &id) in ids.iter().enumerate() {
        if id >= highest && at - last.0 >= SHORTEST {
            earlier.push(std::mem::replace(&mut last, (at, highest)));
        }
        while id < last.1 {
            last = earlier.pop().unwrap_or_default();
        }
        highest = highest.max(id);
    }
    let starts = Vec::from_iter(earlier.iter().map(|stretch| stretch.0).chain([last.0, ids.len()]));
    starts.windows(2).map(|pair| pair[1] - pair[0]).filter(|&length| length > 0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorting_each_stretch_sorts_the_whole() {
        for (period, stray, stretches) in
            [(1, None, 8), (5000, None, 6), (5000, Some(7000), 2), (1, Some(0), 1)]
        {
            let mut ids: Vec<u64> =
                (0..30_000).map(|at| at / period * period + period - at % period).collect();
            ids.extend(stray);
            let (lengths, mut rest) = (separately_sortable(&ids), &mut ids[..]);
            lengths.iter().for_each(|&length| rest.split_off_mut(..length).unwrap().sort_unstable());
            assert!(rest.is_empty() && ids.is_sorted());
            assert_eq!(lengths.len(), stretches);
        }
    }
}
