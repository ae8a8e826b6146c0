//! The bytes that a model is read from. The model keeps them, for line numbers and excerpts.

use std::ops::Range;

pub trait Input: Send + Sync + 'static {
    /// The same bytes on every call.
    fn bytes(&self) -> &[u8];

    /// A hint that these bytes will not be needed soon. They must stay readable.
    fn release(&self, _range: Range<usize>) {}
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
