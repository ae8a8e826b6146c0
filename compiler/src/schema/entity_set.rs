//! Sets of entities as ranges of ids. An entity with all its subtypes is a single range.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::EntityId;

/// The ranges are sorted, not empty and do not touch, so equal sets have equal ranges.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct EntitySet(Vec<Range<u16>>);

impl EntitySet {
    pub fn from_range(range: Range<u16>) -> EntitySet {
        EntitySet(Some(range).filter(|range| !range.is_empty()).into_iter().collect())
    }

    pub fn single(id: EntityId) -> EntitySet {
        EntitySet::from_range(id.0..id.0 + 1)
    }

    pub fn union(&self, other: &EntitySet) -> EntitySet {
        self.combine(other, |left, right| left || right)
    }

    pub fn intersection(&self, other: &EntitySet) -> EntitySet {
        self.combine(other, |left, right| left && right)
    }

    pub fn difference(&self, other: &EntitySet) -> EntitySet {
        self.combine(other, |left, right| left && !right)
    }

    #[inline]
    pub fn contains(&self, id: EntityId) -> bool {
        self.0.get(self.0.partition_point(|range| range.end <= id.0)).is_some_and(|range| range.start <= id.0)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_subset(&self, other: &EntitySet) -> bool {
        self.difference(other).is_empty()
    }

    pub fn ranges(&self) -> &[Range<u16>] {
        &self.0
    }

    pub fn iter(&self) -> impl Iterator<Item = EntityId> {
        self.0.iter().cloned().flatten().map(EntityId)
    }

    fn combine(&self, other: &EntitySet, keep: fn(bool, bool) -> bool) -> EntitySet {
        let mut edges: Vec<u16> = self.0.iter().chain(&other.0).flat_map(|r| [r.start, r.end]).collect();
        edges.sort_unstable();
        edges.dedup();
        let mut result = EntitySet::default();
        for pair in edges.windows(2) {
            if keep(self.contains(EntityId(pair[0])), other.contains(EntityId(pair[0]))) {
                result.append(pair[0]..pair[1]);
            }
        }
        result
    }

    fn append(&mut self, range: Range<u16>) {
        match self.0.last_mut() {
            Some(last) if last.end >= range.start => last.end = range.end,
            _ => self.0.push(range),
        }
    }
}

impl FromIterator<EntityId> for EntitySet {
    fn from_iter<I: IntoIterator<Item = EntityId>>(ids: I) -> EntitySet {
        let mut ids: Vec<EntityId> = ids.into_iter().collect();
        ids.sort_unstable();
        let mut set = EntitySet::default();
        ids.into_iter().for_each(|id| set.append(id.0..id.0 + 1));
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(bits: u8) -> EntitySet {
        (0..8).filter(|bit| bits >> bit & 1 == 1).map(EntityId).collect()
    }

    #[test]
    fn operations_agree_with_bit_sets() {
        for (a, b) in (0..32).flat_map(|a| (0..32).map(move |b| (a, b))) {
            assert_eq!(set(a).union(&set(b)), set(a | b));
            assert_eq!(set(a).intersection(&set(b)), set(a & b));
            assert_eq!(set(a).difference(&set(b)), set(a & !b));
            assert_eq!(set(a).is_subset(&set(b)), a & !b == 0);
        }
    }
}
