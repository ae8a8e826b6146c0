//! Sorts all of a rule's findings, kept or not, into causes.
//!
//! Each limit here is on the number of different causes. A worker that passes it knows that the whole rule will, so the
//! result does not depend on how the rows were shared out.

use foldhash::HashMap;

use super::findings::{Entry, Finding};
use crate::{Limits, Row};

/// The findings of one check, or those with one text in their `cause` clauses.
#[derive(Clone, Debug, PartialEq)]
pub struct Cause {
    /// The position in the rule's checks, unless a text has grouped them.
    pub check: Option<u32>,
    /// None too where the rule has more than [`Limits::CAUSES`] texts, which then make one cause.
    pub text: Option<String>,
    /// In a joint store, the model that the findings are about.
    pub member: Option<usize>,
    pub count: u64,
    /// Each once, by row.
    pub subjects: Vec<Row>,
    /// Its first finding, unless the rule has more than [`Limits::CAUSES_WITH_EXAMPLES`] causes.
    pub first: Option<Finding>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub check: Option<u32>,
    /// A symbol.
    pub text: Option<u32>,
    pub member: Option<usize>,
}

pub(super) struct Group {
    pub key: Key,
    pub count: u64,
    pub subjects: Vec<Row>,
    pub first: Option<Entry>,
}

#[derive(Default)]
pub(super) struct Causes {
    groups: Vec<Group>,
    positions: HashMap<Key, usize>,
    /// The position of the group that was used last.
    last: usize,
    /// Whether texts no longer tell causes apart.
    is_crowded: bool,
}

impl Causes {
    pub fn key(&self, key: Key) -> Key {
        Key { text: key.text.filter(|_| !self.is_crowded), ..key }
    }

    fn has_examples(&self) -> bool {
        !self.is_crowded && self.groups.len() <= Limits::CAUSES_WITH_EXAMPLES
    }

    fn group(&mut self, key: Key) -> &mut Group {
        let key = self.key(key);
        if self.groups.get(self.last).is_none_or(|last| last.key != key) {
            self.last = *self.positions.entry(key).or_insert_with(|| {
                self.groups.push(Group { key, count: 0, subjects: Vec::new(), first: None });
                self.groups.len() - 1
            });
        }
        &mut self.groups[self.last]
    }

    /// Tells whether the finding is to be its cause's example.
    pub fn count(&mut self, entry: &Entry) -> bool {
        let group = self.group(entry.key);
        group.count += 1;
        group.subjects.extend(entry.subject.filter(|subject| group.subjects.last() != Some(subject)));
        let is_first = group.first.as_ref().is_none_or(|first| entry < first);
        self.thin_out();
        is_first && self.has_examples()
    }

    /// Offers a worded finding as its cause's example.
    pub fn offer(&mut self, entry: &Entry) {
        if self.has_examples() {
            let first = &mut self.group(entry.key).first;
            if first.as_ref().is_none_or(|first| entry < first) {
                *first = Some(entry.clone());
            }
        }
    }

    pub fn merge(&mut self, other: Causes) {
        if other.is_crowded {
            self.crowd();
        }
        other.groups.into_iter().for_each(|group| self.absorb(group));
        self.thin_out();
    }

    fn absorb(&mut self, other: Group) {
        let group = self.group(other.key);
        group.count += other.count;
        group.subjects.extend(other.subjects);
        group.first = group.first.take().into_iter().chain(other.first).min();
    }

    fn thin_out(&mut self) {
        if self.groups.len() > Limits::CAUSES {
            self.crowd();
        }
    }

    fn crowd(&mut self) {
        if !std::mem::replace(&mut self.is_crowded, true) {
            self.positions.clear();
            std::mem::take(&mut self.groups).into_iter().for_each(|group| self.absorb(group));
        }
    }

    /// In no particular order.
    pub fn finish(&mut self) -> Vec<Group> {
        let has_examples = self.has_examples();
        let mut groups = std::mem::take(&mut self.groups);
        for group in &mut groups {
            group.subjects.sort_unstable();
            group.subjects.dedup();
            group.first.take_if(|_| !has_examples);
        }
        groups
    }
}
