//! The bytes that a model is read from. The model keeps them, for line numbers and excerpts.

use std::ops::Range;

pub trait Input: Send + Sync + 'static {
    /// The same bytes on every call.
    fn bytes(&self) -> &[u8];

    /// A hint that these bytes will not be needed soon. They must stay readable.
    fn release(&self, _range: Range<usize>) {}
}

/// For a pass whose `workers` take equal ranges in order: releases the range that lies safely behind them all.
///
/// Releasing the range that was just read would not last. The system maps up to 2 MB around a byte that is
/// touched, so reading a neighbour brings it back.
pub(crate) fn release_behind(input: &dyn Input, done: Range<usize>, task_size: usize, workers: usize) {
    let lag = (workers + 1) * task_size + (2 << 20);
    if done.end > lag {
        input.release(done.start.saturating_sub(lag)..done.end - lag);
    }
}

impl Input for Vec<u8> {
    fn bytes(&self) -> &[u8] {
        self
    }
}

impl Input for String {
    fn bytes(&self) -> &[u8] {
        self.as_bytes()
    }
}

impl Input for &'static str {
    fn bytes(&self) -> &[u8] {
        self.as_bytes()
    }
}
