//! The texts of a run: the model's table, continued by those that rules make.

use std::hash::BuildHasher;
use std::sync::Mutex;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::lock;
use crate::{Model, Symbol};

const SHARDS: usize = 16;

pub(crate) struct Texts<'m> {
    model: &'m Model,
    /// The symbol of the first added text.
    first: u32,
    added: boxcar::Vec<Box<str>>,
    /// Positions in `added`, split by hash so that workers seldom wait for each other.
    shards: [Mutex<HashTable<u32>>; SHARDS],
    hasher: RandomState,
}

impl<'m> Texts<'m> {
    pub fn new(model: &'m Model) -> Self {
        let first = model.symbol_count();
        Self { model, first, added: boxcar::Vec::new(), shards: Default::default(), hasher: <_>::default() }
    }

    #[inline]
    pub fn get(&self, symbol: Symbol) -> &str {
        match symbol.0.checked_sub(self.first) {
            None => self.model.text(symbol),
            Some(position) => self.added(position),
        }
    }

    /// The text's symbol, and whether it is new.
    pub fn intern(&self, text: &str) -> (Symbol, bool) {
        if let Some(symbol) = self.model.symbol(text) {
            return (symbol, false);
        }
        let hash = self.hasher.hash_one(text);
        let mut shard = lock(&self.shards[(hash >> 40) as usize % SHARDS]);
        if let Some(position) = shard.find(hash, |&position| self.added(position) == text) {
            return (Symbol(self.first + position), false);
        }
        let position = self.added.push(text.into()) as u32;
        shard.insert_unique(hash, position, |&position| self.hasher.hash_one(self.added(position)));
        (Symbol(self.first + position), true)
    }

    fn added(&self, position: u32) -> &str {
        self.added.get(position as usize).map_or("", |text| text)
    }
}
