//! The instances that a rule is about, and how many of them pass.

use crate::{Model, Row, Unchecked};

/// Of the instances that a rule is about, in one model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub selected: u64,
    /// Those that were judged, and are neither the subject nor the site of a finding.
    pub passed: u64,
}

#[derive(Default)]
pub(crate) struct Subjects {
    selected: RowSet,
    faulted: RowSet,
}

/// A bit for each row, as far as the last one that is set.
#[derive(Default)]
struct RowSet(Vec<u64>);

impl RowSet {
    #[inline]
    fn insert(&mut self, row: Row) {
        let word = row as usize / 64;
        if word >= self.0.len() {
            self.0.resize(word + 1, 0);
        }
        self.0[word] |= 1 << (row % 64);
    }

    fn contains(&self, row: Row) -> bool {
        self.0.get(row as usize / 64).is_some_and(|word| word >> (row % 64) & 1 == 1)
    }

    fn merge(&mut self, mut other: RowSet) {
        if other.0.len() > self.0.len() {
            std::mem::swap(self, &mut other);
        }
        self.0.iter_mut().zip(other.0).for_each(|(word, other)| *word |= other);
    }

    fn rows(&self) -> impl Iterator<Item = Row> {
        let words = (0..).step_by(64).zip(&self.0).filter(|(_, word)| **word != 0);
        words.flat_map(|(first, word): (Row, _)| {
            (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| first + bit)
        })
    }
}

impl Subjects {
    #[inline]
    pub fn select(&mut self, row: Option<Row>) {
        row.into_iter().for_each(|row| self.selected.insert(row));
    }

    pub fn fault(&mut self, rows: [Option<Row>; 2]) {
        rows.into_iter().flatten().for_each(|row| self.faulted.insert(row));
    }

    pub fn merge(&mut self, other: Subjects) {
        self.selected.merge(other.selected);
        self.faulted.merge(other.faulted);
    }

    pub fn shares(&self, model: &Model, unchecked: &[Unchecked]) -> Vec<Share> {
        let (mut shares, mut unjudged) = (Vec::new(), RowSet::default());
        unchecked.iter().for_each(|unchecked| unjudged.insert(unchecked.row));
        for row in self.selected.rows() {
            shares.resize(model.members().len().max(1), Share::default());
            let share = &mut shares[model.member_of(row).unwrap_or(0)];
            share.selected += 1;
            share.passed += u64::from(!self.faulted.contains(row) && !unjudged.contains(row));
        }
        shares
    }
}
