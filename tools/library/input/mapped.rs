//! A file that is mapped into memory, whose pages can be handed back once they have been read.

use std::fs::File;
use std::io;
use std::ops::Range;

use memmap2::Mmap;

pub(super) struct Mapped(Mmap);

impl Mapped {
    pub fn new(file: &File) -> io::Result<Mapped> {
        // SAFETY: the mapping is read-only, and the manual asks that a file is not changed while it is checked.
        // The reader makes no unchecked access that relies on the content.
        unsafe { Mmap::map(file) }.map(Mapped)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    #[cfg(unix)]
    pub fn release(&self, range: Range<usize>) {
        /// A smaller file is not worth the system calls.
        const FROM_BYTES: usize = 8 << 20;
        if self.0.len() >= FROM_BYTES && self.0.get(range.clone()).is_some() {
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: the range is inside a shared, read-only mapping of a file, so the next access brings back
            // the same bytes. A refusal only leaves the pages where they are.
            _ = unsafe { self.0.unchecked_advise_range(advice, range.start, range.len()) };
        }
    }

    #[cfg(not(unix))]
    pub fn release(&self, _range: Range<usize>) {}
}
