//! The texts of a run: the model's table, continued by those that rules make.

use std::hash::BuildHasher;
use std::sync::Mutex;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::HashSet;
use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::lock;
use crate::{Model, Symbol};

const SHARDS: usize = 16;

/// Who pays for a text. Each pays once for each text that it makes, whoever made that first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Account(u32);

impl Account {
    pub const NOBODY: Account = Account(0);
}

#[derive(Default)]
struct Shard {
    /// Positions in `added`, each with its first payer.
    known: HashTable<(u32, Account)>,
    later_payers: HashSet<(u32, Account)>,
}

pub(crate) struct Texts<'m> {
    model: &'m Model,
    /// The symbol of the first added text.
    first: u32,
    added: boxcar::Vec<Box<str>>,
    /// Split by hash, so that workers seldom wait for each other.
    shards: [Mutex<Shard>; SHARDS],
    accounts: AtomicU32,
    hasher: RandomState,
}

impl<'m> Texts<'m> {
    pub fn new(model: &'m Model) -> Self {
        let first = model.symbol_count();
        let (added, shards, accounts, hasher) = Default::default();
        Self { model, first, added, shards, accounts, hasher }
    }

    pub fn open_account(&self) -> Account {
        Account(self.accounts.fetch_add(1, Relaxed) + 1)
    }

    #[inline]
    pub fn get(&self, symbol: Symbol) -> &str {
        match symbol.0.checked_sub(self.first) {
            None => self.model.text(symbol),
            Some(position) => self.added(position),
        }
    }

    /// The text's symbol, and whether the account has yet to pay for it.
    pub fn intern(&self, text: &str, account: Account) -> (Symbol, bool) {
        if let Some(symbol) = self.model.symbol(text) {
            return (symbol, false);
        }
        let hash = self.hasher.hash_one(text);
        let mut shard = lock(&self.shards[(hash >> 40) as usize % SHARDS]);
        if let Some(&(position, payer)) = shard.known.find(hash, |known| self.added(known.0) == text) {
            let is_unpaid = payer != account && shard.later_payers.insert((position, account));
            return (Symbol(self.first + position), is_unpaid);
        }
        let position = self.added.push(text.into()) as u32;
        shard
            .known
            .insert_unique(hash, (position, account), |known| self.hasher.hash_one(self.added(known.0)));
        (Symbol(self.first + position), true)
    }

    fn added(&self, position: u32) -> &str {
        self.added.get(position as usize).map_or("", |text| text)
    }
}
