//! The work and memory budgets of a rule.
//!
//! Workers run on credit and report their steps now and then, so a rule fails exactly when its total is over
//! the limit, however the rows were shared out.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};

use super::patterns::{Paid, Patterns};
use super::unchecked::Doubts;
use crate::Fault;
use crate::heap::{Account, Heap};

/// The steps between two reports.
const CREDIT: i64 = 1 << 16;

/// Lets another thread end a check early. Rules that have not finished then get the status `error`.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// It holds for all copies of this value.
    pub fn request(&self) {
        self.0.store(true, Relaxed);
    }
}

/// What one rule or shared value may use, and has used, on all workers together.
pub(crate) struct Budget {
    pub work: u64,
    pub memory: u64,
    spent: AtomicU64,
    held: AtomicU64,
    stop: Option<Stop>,
    pub(super) doubts: Mutex<Doubts>,
    pub account: Account,
    pub(super) patterns: Paid,
}

impl Budget {
    pub fn new(heap: &Heap<'_>) -> Arc<Budget> {
        let bytes = heap.model.byte_len() as u64;
        let (work, memory) = (heap.limits.work_for(bytes), heap.limits.memory_for(bytes));
        let (spent, held, patterns) = <_>::default();
        Arc::new(Budget {
            doubts: <_>::default(),
            work,
            memory,
            spent,
            held,
            stop: heap.cache.slot::<Stop>().get().cloned(),
            account: heap.texts.open_account(),
            patterns,
        })
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    /// Counts bytes that stay allocated until the run ends.
    pub fn hold(&self, bytes: usize) -> Result<(), Fault> {
        let held = self.held.fetch_add(bytes as u64, Relaxed) + bytes as u64;
        if held > self.memory { Err(Fault::Memory(self.memory)) } else { Ok(()) }
    }

    /// A negative amount is a refund.
    fn spend(&self, steps: i64) -> Result<(), Fault> {
        let spent = self.spent.fetch_add(steps as u64, Relaxed).wrapping_add(steps as u64);
        if self.stop.as_ref().is_some_and(|stop| stop.0.load(Relaxed)) {
            return Err(Fault::new("the check was stopped"));
        }
        if spent > self.work { Err(Fault::Work(self.work)) } else { Ok(()) }
    }
}

/// One worker's account with a budget.
pub(crate) struct Meter {
    /// The credit that is left. Whoever finds it negative calls [`Meter::settle`].
    pub fuel: Cell<i64>,
    reported: Cell<i64>,
    /// Whether this worker has lately met an instance that cannot be judged.
    pub is_in_doubt: Cell<bool>,
    budget: Arc<Budget>,
    /// Those that the budget has paid for and this worker has used.
    pub(super) patterns: Patterns,
}

impl Meter {
    pub fn new(budget: Arc<Budget>) -> Meter {
        Meter {
            fuel: Cell::new(CREDIT),
            reported: Cell::new(0),
            is_in_doubt: Cell::new(false),
            budget,
            patterns: <_>::default(),
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Counts steps, and leaves it to the next charge to notice if they were too many.
    #[inline]
    pub fn owe(&self, steps: usize) {
        self.fuel.set(self.fuel.get() - (steps as u64).min(1 << 48) as i64);
    }

    #[inline]
    pub fn charge(&self, steps: usize) -> Result<(), Fault> {
        self.owe(steps);
        if self.fuel.get() < 0 { self.settle() } else { Ok(()) }
    }

    /// Reports the steps taken, and renews the credit.
    #[cold]
    pub fn settle(&self) -> Result<(), Fault> {
        let steps = CREDIT - self.fuel.replace(CREDIT);
        self.reported.set(self.reported.get() + steps);
        self.budget.spend(steps)
    }

    /// The steps that this meter has counted.
    #[cfg(feature = "jit")]
    pub fn reading(&self) -> i64 {
        self.reported.get() + CREDIT - self.fuel.get()
    }

    /// Takes back the steps since an earlier reading.
    #[cfg(feature = "jit")]
    pub fn rewind(&self, reading: i64) {
        self.fuel.set(self.fuel.get() + self.reading() - reading);
    }
}
