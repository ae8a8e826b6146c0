//! Spreads the reader's tasks over the current thread pool, or runs them in turn in a build without threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[cfg(feature = "threads")]
use rayon::prelude::*;

/// How many workers `tasks` tasks can keep busy. A single task never starts the pool.
pub(crate) fn count(tasks: usize) -> usize {
    #[cfg(feature = "threads")]
    if tasks > 1 {
        // Each worker has a region of its own, and regions are numbered in 16 bits.
        return rayon::current_num_threads().min(tasks).min(256);
    }
    tasks.min(1)
}

pub(crate) fn each<T: Send, R: Send>(items: Vec<T>, parallel: bool, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    if parallel && count(items.len()) > 1 {
        #[cfg(feature = "threads")]
        return items.into_par_iter().with_max_len(1).map(&work).collect();
    }
    items.into_iter().map(work).collect()
}

pub(crate) fn map<R: Send>(tasks: usize, work: impl Fn(usize) -> R + Sync) -> Vec<R> {
    each((0..tasks).collect(), true, work)
}

/// Hands out the numbers below a count, each once, to workers that keep state from task to task.
pub(crate) struct Queue {
    next: AtomicUsize,
    tasks: usize,
}

impl Queue {
    pub fn new(tasks: usize) -> Queue {
        Queue { next: AtomicUsize::new(0), tasks }
    }

    pub fn take(&self) -> Option<usize> {
        Some(self.next.fetch_add(1, Relaxed)).filter(|&task| task < self.tasks)
    }
}
