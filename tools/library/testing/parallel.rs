//! Spreads whole compilations over threads.
//!
//! They stay off the pool that runs rules, where a worker that waits would start another compilation on top of
//! its own stack.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::Limits;
use crate::workers::threads;

/// `f` of each item, in order.
pub fn map_in_parallel<'a, T: Sync, R: Send>(items: &'a [T], f: impl Fn(&'a T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let work = || {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        claimed.map_while(|index| Some((index, f(items.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results: Vec<_> = thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().stack_size(Limits::STACK_BYTES).spawn_scoped(scope, work).ok();
        let workers: Vec<_> = (0..threads().min(items.len())).filter_map(spawn).collect();
        let joined = workers.into_iter().map(|worker| worker.join());
        joined.flat_map(|done| done.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    });
    // Nothing is left, unless no thread could be started.
    results.extend(work());
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
