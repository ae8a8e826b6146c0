//! The model's interned texts. The table is split by hash, so that the reader's threads seldom wait for each other.

use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::value::Symbol;

/// A symbol is `index in its shard * SHARDS + shard`.
const SHARDS: usize = 32;

/// The table while it is being filled.
#[derive(Default)]
pub(crate) struct Interner {
    hasher: RandomState,
    shards: [Mutex<Shard>; SHARDS],
}

pub(crate) struct Texts {
    hasher: RandomState,
    shards: Box<[Shard; SHARDS]>,
}

#[derive(Default)]
#[repr(align(128))]
struct Shard {
    /// A text's index and part of its hash, which spares reading the texts when the table grows.
    table: HashTable<(u32, u32)>,
    characters: String,
    ends: Vec<usize>,
}

/// A hash's shard, and the part that the shard keeps.
fn split(hash: u64) -> (usize, u32) {
    ((hash >> 32) as usize % SHARDS, hash as u32)
}

fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

fn symbol(shard: usize, index: u32) -> Symbol {
    Symbol(index.wrapping_mul(SHARDS as u32) + shard as u32)
}

impl Shard {
    #[inline]
    fn get(&self, index: usize) -> &str {
        let Some(&end) = self.ends.get(index) else { return "" };
        &self.characters[index.checked_sub(1).map_or(0, |previous| self.ends[previous])..end]
    }

    fn find(&self, hash: u32, text: &str) -> Option<u32> {
        let is_same = |&(index, other): &(u32, u32)| other == hash && self.get(index as usize) == text;
        self.table.find(widen(hash), is_same).map(|&(index, _)| index)
    }

    fn insert(&mut self, hash: u32, text: &str) -> u32 {
        let index = self.ends.len() as u32;
        self.characters.push_str(text);
        self.ends.push(self.characters.len());
        self.table.insert_unique(widen(hash), (index, hash), |&(_, hash)| widen(hash));
        index
    }
}

impl Interner {
    pub fn intern(&self, text: &str) -> Symbol {
        let (number, hash) = split(self.hasher.hash_one(text));
        let mut shard = self.shards[number].lock().unwrap_or_else(PoisonError::into_inner);
        symbol(number, shard.find(hash, text).unwrap_or_else(|| shard.insert(hash, text)))
    }

    /// `None` if the texts would leave less than half of the symbols for those that rules make.
    pub fn finish(self) -> Option<Texts> {
        let shards = self.shards.map(|shard| shard.into_inner().unwrap_or_else(PoisonError::into_inner));
        let fits = shards.iter().all(|shard| shard.ends.len() <= i32::MAX as usize / SHARDS);
        fits.then(|| Texts { hasher: self.hasher, shards: Box::new(shards) })
    }
}

impl Texts {
    #[inline]
    pub fn get(&self, symbol: Symbol) -> &str {
        self.shards[symbol.0 as usize % SHARDS].get(symbol.0 as usize / SHARDS)
    }

    pub fn find(&self, text: &str) -> Option<Symbol> {
        let (number, hash) = split(self.hasher.hash_one(text));
        self.shards[number].find(hash, text).map(|index| symbol(number, index))
    }

    pub fn limit(&self) -> u32 {
        (self.shards.iter().map(|shard| shard.ends.len()).max().unwrap_or(0) * SHARDS) as u32
    }
}
