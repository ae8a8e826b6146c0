//! What identifies each row: its entity, instance id and offset, and the index from ids to rows.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::HashMap;

use super::memory;
use super::numbers::Numbers::{self, Long, Short};
use crate::step::workers;
use crate::value::Row;

/// Ids up to this many times the number of rows are looked up in an array; exporters leave gaps, but small ones.
const DENSE_FACTOR: usize = 8;
const ROWS_PER_TASK: usize = 1 << 16;

pub(crate) struct Rows {
    /// The first row of each entity, and the number of rows at the end.
    starts: Vec<Row>,
    pub entities: Vec<u16>,
    pub ids: Numbers,
    pub offsets: Numbers,
    /// The row plus one, or 0, by id.
    dense: Vec<u32>,
    sparse: HashMap<u64, Row>,
    pub has_duplicates: bool,
}

impl Rows {
    /// Takes rows that are grouped by entity, and in the order of the file within each entity.
    pub fn new(starts: Vec<Row>, ids: Numbers, offsets: Numbers, highest_id: u64) -> Rows {
        let mut rows = Rows { offsets, ..Rows::unindexed(starts, ids) };
        rows.sort();
        rows.index(highest_id);
        rows
    }

    /// Rows as they are given, with no place in a file and no way to find one by its id.
    pub fn unindexed(starts: Vec<Row>, ids: Numbers) -> Rows {
        let mut entities = memory::with_capacity(ids.count());
        for (entity, &end) in (0..).zip(&starts[1..]) {
            entities.resize(end as usize, entity);
        }
        let (dense, sparse) = (Vec::new(), HashMap::default());
        Rows { starts, entities, ids, offsets: Short(Vec::new()), dense, sparse, has_duplicates: false }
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
        let rows = rows.start as usize..rows.end as usize;
        let first = self.ids.partition_point(rows.clone(), |other| other < id);
        let end = self.ids.partition_point(rows, |other| other <= id);
        self.offsets.partition_point(first..end, |other| other < offset) as Row
    }

    fn sort(&mut self) {
        match (&mut self.ids, &mut self.offsets) {
            (Short(ids), Short(offsets)) => sort(&self.starts, ids, offsets),
            (Short(ids), Long(offsets)) => sort(&self.starts, ids, offsets),
            (Long(ids), Short(offsets)) => sort(&self.starts, ids, offsets),
            (Long(ids), Long(offsets)) => sort(&self.starts, ids, offsets),
        }
    }

    fn index(&mut self, highest_id: u64) {
        let count = self.ids.count();
        let limit = highest_id.min((count * DENSE_FACTOR + 1024) as u64) as usize + 1;
        self.dense = memory::zeroed(limit);
        let (ids, dense) = (&self.ids, memory::shared_u32(&mut self.dense));
        let entry = |row: usize| usize::try_from(ids.get(row)).ok().and_then(|id| dense.get(id));
        let tasks = count.div_ceil(ROWS_PER_TASK);
        let rows_of = |task: usize| task * ROWS_PER_TASK..count.min((task + 1) * ROWS_PER_TASK);
        workers::map(tasks, |task| {
            rows_of(task)
                .for_each(|row| entry(row).into_iter().for_each(|it| it.store(row as u32 + 1, Relaxed)));
        });
        // Counting the entries costs far less than claiming each one atomically.
        let stretches = Vec::from_iter(self.dense.chunks(4 * ROWS_PER_TASK));
        let filled =
            workers::each(stretches, true, |it| it.iter().map(|&row| u32::from(row != 0)).sum::<u32>());
        if filled.iter().sum::<u32>() as usize == count {
            return;
        }
        let left_over = workers::map(tasks, |task| {
            let has_entry = |row: usize| {
                usize::try_from(ids.get(row)).ok().and_then(|id| self.dense.get(id))
                    == Some(&(row as u32 + 1))
            };
            rows_of(task).filter(|&row| !has_entry(row)).map(|row| row as Row).collect::<Vec<_>>()
        });
        self.sparse.reserve(left_over.iter().map(Vec::len).sum());
        for row in left_over.into_iter().flatten() {
            let id = self.ids.get(row as usize);
            let rival = self.find(id);
            self.has_duplicates |= rival.is_some();
            if rival.is_some_and(|rival| self.offsets.get(rival as usize) < self.offsets.get(row as usize)) {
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

/// Sorts the rows of each entity by id. Those with one id stay in the order of the file.
fn sort<I: Copy + Ord + Default + Send + Sync, O: Copy + Send>(
    starts: &[Row],
    mut ids: &mut [I],
    mut offsets: &mut [O],
) {
    let parallel = ids.len() > ROWS_PER_TASK;
    let entities = starts.windows(2).map(|pair| &ids[pair[0] as usize..pair[1] as usize]);
    let lengths =
        workers::each(entities.filter(|ids| !ids.is_empty()).collect(), parallel, separately_sortable);
    let groups = lengths
        .into_iter()
        .flatten()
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

/// The lengths of stretches such that no id belongs before its own. Exporters write nearly in order, so these are
/// short enough to be sorted in the cache, and in parallel.
fn separately_sortable<I: Copy + Ord + Default>(ids: &[I]) -> Vec<usize> {
    const SHORTEST: usize = 4096;
    // Where each later stretch starts, with the highest id before it.
    let (mut earlier, mut last, mut highest) = (Vec::new(), (0, I::default()), I::default());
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
