//! Numbers distinct values from 0 in the order of their arrival, which is what grouping and graphs start from.

use hashbrown::HashTable;
use rulevm_vm::{Context, Fault, Value};
use smallvec::SmallVec;

/// Up to this many values are searched one by one, without any allocation.
const FEW: usize = 12;

#[derive(Default)]
pub(crate) struct Numbering {
    values: SmallVec<[Value; FEW]>,
    /// Hashes and numbers; empty while there are few values.
    table: HashTable<(u32, u32)>,
}

impl Numbering {
    /// The first of each set of equal values, by number.
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// The value's number, and whether it is new.
    pub fn insert(&mut self, cx: &Context<'_>, value: Value) -> Result<(usize, bool), Fault> {
        if self.values.len() < FEW {
            for (number, &known) in self.values.iter().enumerate() {
                if cx.equal(known, value)? {
                    return Ok((number, false));
                }
            }
        } else {
            for number in self.table.len()..self.values.len() {
                self.enter(cx.hash(self.values[number])? as u32, number);
            }
            let hash = cx.hash(value)? as u32;
            for &(_, number) in self.table.iter_hash(spread(hash)).filter(|entry| entry.0 == hash) {
                if cx.equal(self.values[number as usize], value)? {
                    return Ok((number as usize, false));
                }
            }
            self.enter(hash, self.values.len());
        }
        self.values.push(value);
        Ok((self.values.len() - 1, true))
    }

    fn enter(&mut self, hash: u32, number: usize) {
        self.table.insert_unique(spread(hash), (hash, number as u32), |entry| spread(entry.0));
    }
}

/// The table reads both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// Items sorted into numbered buckets, each in the order of arrival.
pub(crate) struct Buckets<T> {
    /// Where each bucket starts in `items`, and then the end of the last.
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy> Buckets<T> {
    pub fn new(count: usize, entries: &[(usize, T)]) -> Self {
        let mut starts = vec![0; count + 1];
        entries.iter().for_each(|&(bucket, _)| starts[bucket] += 1);
        (1..=count).for_each(|bucket| starts[bucket] += starts[bucket - 1]);
        let mut items: Vec<T> = entries.iter().map(|&(_, item)| item).collect();
        for &(bucket, item) in entries.iter().rev() {
            starts[bucket] -= 1;
            items[starts[bucket]] = item;
        }
        Self { starts, items }
    }

    pub fn get(&self, bucket: usize) -> &[T] {
        &self.items[self.starts[bucket]..self.starts[bucket + 1]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.starts.windows(2).map(|bounds| &self.items[bounds[0]..bounds[1]])
    }
}
