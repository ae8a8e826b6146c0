//! `in` and `lookup`, which index a long list once it is searched again and again.
//!
//! Indexes belong to a worker and are found by the list's address, so those of scratch lists go when the lists do.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::HashMap;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::Context;
use crate::value::Address;
use crate::{Fault, Value};

/// Lists up to this length are always scanned.
const SHORT: usize = 16;
/// Building an index costs about as much as this many scans.
const SCANS_BEFORE_INDEX: u32 = 4;
const END: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum By {
    Element,
    FirstField,
}

#[derive(Default)]
pub(super) struct Indexes {
    frozen: HashMap<(Address, By), Slot>,
    scratch: BTreeMap<(usize, By), Slot>,
    /// The index that was used last, since a loop mostly searches the same list.
    recent: Option<(Address, By, Rc<Index>)>,
}

#[derive(Default)]
struct Slot {
    scans: u32,
    index: Option<Rc<Index>>,
}

enum Index {
    /// For a list of instances: one bit per row.
    Rows(Vec<u64>),
    /// The first position of each key, and for each position the next with that key.
    Keys { first: HashTable<(u64, u32)>, next: Vec<u32> },
}

impl Indexes {
    #[inline]
    pub fn release(&mut self, size: usize) {
        while self.scratch.last_key_value().is_some_and(|(&(offset, _), _)| offset >= size) {
            self.scratch.pop_last();
            self.recent = None;
        }
    }

    fn slot(&mut self, at: Address, by: By, in_scratch: bool) -> &mut Slot {
        if in_scratch {
            self.scratch.entry((at.offset as usize, by)).or_default()
        } else {
            self.frozen.entry((at, by)).or_default()
        }
    }
}

#[inline]
fn has_row(bits: &[u64], value: Value) -> bool {
    value
        .as_entity()
        .is_some_and(|row| bits.get(row as usize / 64).is_some_and(|word| word >> (row % 64) & 1 == 1))
}

impl Context<'_> {
    /// Whether the list has an element [equal](Context::equal) to the value.
    #[inline]
    pub fn contains(&mut self, list: Value, value: Value) -> Result<bool, Fault> {
        if let Some((at, By::Element, index)) = &self.indexes.recent
            && let Index::Rows(bits) = &**index
            && list == Value::list(*at)
        {
            return Ok(has_row(bits, value));
        }
        self.search(list, self.key(value))
    }

    fn search(&mut self, list: Value, key: Value) -> Result<bool, Fault> {
        if self.elements(list).len() > SHORT
            && let Some(index) = self.index(list, By::Element)?
        {
            return Ok(match &*index {
                Index::Rows(bits) => has_row(bits, key),
                Index::Keys { first, .. } => self.probe(first, list, By::Element, key)? != END,
            });
        }
        for &element in self.elements(list) {
            if self.equal(element, key)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The list of the records whose first field is [equal](Context::equal) to the key.
    pub fn lookup(&mut self, records: Value, key: Value) -> Result<Value, Fault> {
        let is_long = self.elements(records).len() > SHORT;
        let index = if is_long { self.index(records, By::FirstField)? } else { None };
        let mut found = smallvec::SmallVec::<[Value; 8]>::new();
        if let Some(Index::Keys { first, next }) = index.as_deref() {
            let mut position = self.probe(first, records, By::FirstField, key)? as usize;
            while let Some(&following) = next.get(position) {
                found.extend(self.elements(records).get(position).copied());
                position = following as usize;
            }
        } else {
            for &record in self.elements(records) {
                if self.equal(self.key_of(record, By::FirstField), key)? {
                    found.push(record);
                }
            }
        }
        self.make_list(&found)
    }

    fn key_of(&self, element: Value, by: By) -> Value {
        match by {
            By::Element => element,
            By::FirstField => self.elements(element).first().copied().unwrap_or(Value::ABSENT),
        }
    }

    /// The first position with this key, or [`END`].
    fn probe(&self, first: &HashTable<(u64, u32)>, list: Value, by: By, key: Value) -> Result<u32, Fault> {
        let hash = self.hash(key)?;
        for &(_, position) in first.iter_hash(hash).filter(|entry| entry.0 == hash) {
            if let Some(&element) = self.elements(list).get(position as usize)
                && self.equal(self.key_of(element, by), key)?
            {
                return Ok(position);
            }
        }
        Ok(END)
    }

    /// The list's index, or none while scanning is cheaper.
    #[inline]
    fn index(&mut self, list: Value, by: By) -> Result<Option<Rc<Index>>, Fault> {
        match (&self.indexes.recent, list.as_list()) {
            (Some((known, known_by, index)), Some(at)) if (*known, *known_by) == (at, by) => {
                Ok(Some(index.clone()))
            }
            (_, Some(at)) => self.find_index(at, by),
            (_, None) => Ok(None),
        }
    }

    fn find_index(&mut self, at: Address, by: By) -> Result<Option<Rc<Index>>, Fault> {
        let in_scratch = at.region == self.regions.scratch_region();
        let slot = self.indexes.slot(at, by, in_scratch);
        let index = match &slot.index {
            Some(index) => index.clone(),
            // This goes uncharged: it is a few times the work of making the list, which was paid for.
            None if slot.scans < SCANS_BEFORE_INDEX => {
                slot.scans += 1;
                return Ok(None);
            }
            None => {
                let index = Rc::new(self.build_index(self.regions.list(at), by)?);
                self.indexes.slot(at, by, in_scratch).index.insert(index).clone()
            }
        };
        self.indexes.recent = Some((at, by, index.clone()));
        Ok(Some(index))
    }

    fn build_index(&self, elements: &[Value], by: By) -> Result<Index, Fault> {
        let words = self.model().row_count() as usize / 64 + 1;
        if by == By::Element
            && words <= 4 * elements.len()
            && elements.iter().all(|e| e.as_entity().is_some())
        {
            let mut bits = vec![0; words];
            for row in elements.iter().filter_map(|element| element.as_entity()) {
                if let Some(word) = bits.get_mut(row as usize / 64) {
                    *word |= 1 << (row % 64);
                }
            }
            return Ok(Index::Rows(bits));
        }
        let mut first = HashTable::<(u64, u32)>::with_capacity(elements.len());
        let mut next = vec![END; elements.len()];
        for (position, &element) in elements.iter().enumerate().rev() {
            let key = self.key_of(element, by);
            let hash = self.hash(key)?;
            // A spent budget that `equal` meets here is met again by the next charge.
            let same = |&(other, at): &(u64, u32)| {
                other == hash && self.equal(self.key_of(elements[at as usize], by), key).unwrap_or(true)
            };
            match first.entry(hash, same, |entry| entry.0) {
                Entry::Occupied(mut entry) => {
                    next[position] = std::mem::replace(&mut entry.get_mut().1, position as u32);
                }
                Entry::Vacant(entry) => drop(entry.insert((hash, position as u32))),
            }
        }
        Ok(Index::Keys { first, next })
    }
}
