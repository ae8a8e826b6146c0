//! The threads that read models and run rules. They are started when first needed, with the stack that rules need.

use std::num::NonZero;
use std::sync::OnceLock;

use rulevm_vm::Limits;

static THREADS: OnceLock<usize> = OnceLock::new();

/// Fixes the number of threads, unless they have been started.
pub fn set_threads(count: NonZero<usize>) {
    THREADS.get_or_init(|| count.get());
}

/// How many threads do the work.
pub fn threads() -> usize {
    let available = || std::thread::available_parallelism().map_or(1, NonZero::get);
    if cfg!(feature = "threads") { *THREADS.get_or_init(available) } else { 1 }
}

/// A process that was forked has none of its parent's threads, and gets a pool of its own.
#[cfg(feature = "threads")]
fn pool() -> Option<&'static rayon::ThreadPool> {
    static POOL: std::sync::Mutex<(u32, Option<&rayon::ThreadPool>)> = std::sync::Mutex::new((0, None));
    let mut pool = POOL.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    if pool.0 != std::process::id() {
        let started =
            rayon::ThreadPoolBuilder::new().num_threads(threads()).stack_size(Limits::STACK_BYTES).build();
        *pool = (std::process::id(), started.ok().map(|pool| &*Box::leak(Box::new(pool))));
    }
    pool.1
}

#[cfg(feature = "threads")]
pub(crate) fn on_workers<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match pool() {
        Some(pool) => pool.install(work),
        // Where no thread can be started, the caller's own has to do.
        None => match rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build() {
            Ok(pool) => pool.install(work),
            Err(_) => work(),
        },
    }
}

#[cfg(not(feature = "threads"))]
pub(crate) fn on_workers<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let done = std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(Limits::STACK_BYTES);
        let worker = builder.spawn_scoped(scope, || work.take().map(|work| work())).ok()?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    // Where no thread can be started, the caller's own has to do.
    done.or_else(|| work.map(|work| work())).expect("the work has run on one thread or the other")
}

/// Does `work` on the workers, and `aside` at the same time if there is a thread to spare.
pub(crate) fn on_workers_with<T: Send>(aside: impl FnOnce() + Send, work: impl FnOnce() -> T + Send) -> T {
    #[cfg(feature = "threads")]
    if threads() > 1 {
        return on_workers(|| rayon::join(aside, work).1);
    }
    drop(aside);
    on_workers(work)
}

/// In the order of the items. It must be called on the workers.
pub(crate) fn map_in_parallel<T: Sync, U: Send>(items: &[T], map: impl Fn(&T) -> U + Send + Sync) -> Vec<U> {
    #[cfg(feature = "threads")]
    {
        use rayon::prelude::*;
        items.par_iter().map(map).collect()
    }
    #[cfg(not(feature = "threads"))]
    items.iter().map(map).collect()
}
