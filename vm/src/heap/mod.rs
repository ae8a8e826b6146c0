//! What the workers of one run share beyond the model: new texts, finished lists, indexes and caches.
//!
//! Regions are numbered in this order: the model's pools, a worker's own scratch, then the frozen regions in the
//! order in which they were finished. A frozen region never changes and lives as long as the run.

mod cache;
mod inverse;
mod references;
mod regions;
mod texts;

use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use cache::Cache;
pub(crate) use inverse::InverseIndex;
#[cfg(feature = "jit")]
pub(crate) use regions::Region;
pub(crate) use regions::Regions;
pub(crate) use texts::{Account, Texts};

use references::References;

use crate::{Fault, Limits, Model, Value};

pub(crate) struct Heap<'m> {
    pub model: &'m Model,
    pub limits: Limits,
    pub texts: Texts<'m>,
    pub cache: Cache,
    /// For hashing values, which a model supplies.
    pub seed: u64,
    pools: Vec<&'m [Value]>,
    pub references: References<'m>,
    frozen: boxcar::Vec<Vec<Value>>,
    /// Held while a region is added, so that `frozen` has no gaps.
    freezing: Mutex<()>,
}

impl<'m> Heap<'m> {
    pub fn new(model: &'m Model, limits: Limits) -> Self {
        Self {
            model,
            limits,
            texts: Texts::new(model),
            cache: Cache::default(),
            seed: foldhash::fast::RandomState::default().hash_one(0),
            pools: model.pools().collect(),
            references: References::new(model),
            frozen: boxcar::Vec::new(),
            freezing: Mutex::new(()),
        }
    }

    pub fn scratch_region(&self) -> u16 {
        self.pools.len() as u16
    }

    /// Keeps the words that `make` gives for the new region's number, and returns that number.
    pub fn freeze(&self, make: impl FnOnce(u16) -> Vec<Value>) -> Result<u16, Fault> {
        let _guard = lock(&self.freezing);
        let region = u16::try_from(self.pools.len() + 1 + self.frozen.count())
            .map_err(|_| Fault::new("the rules have more shared values than one run can hold"))?;
        self.frozen.push(make(region));
        Ok(region)
    }
}

/// What these locks guard is whole between any two statements, so a panic elsewhere does not spoil it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
