//! Counts the work of a query, and ends one that takes too much.

use std::cell::Cell;

/// Once it is spent, every search ends at once and the query's result means nothing. The count depends on the
/// bodies alone.
pub(crate) struct Effort {
    steps: Cell<u64>,
    limit: u64,
}

impl Effort {
    pub fn new(limit: u64) -> Effort {
        Effort { steps: Cell::new(0), limit }
    }

    /// Counts steps, each about a test of one box, and tells whether the work may go on.
    #[inline]
    pub fn take(&self, steps: usize) -> bool {
        self.steps.set(self.steps.get() + steps as u64);
        !self.is_spent()
    }

    #[inline]
    pub fn is_spent(&self) -> bool {
        self.steps.get() > self.limit
    }

    pub fn steps(&self) -> u64 {
        self.steps.get()
    }
}
