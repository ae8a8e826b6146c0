//! The elements of a worker's unfinished lists, in a stack that generated code can push to.

use crate::Value;

const FIRST_ROOM: usize = 256;

pub(crate) struct Pile {
    /// Its length is the room. Only the words below `height` mean anything.
    words: Vec<Value>,
    /// At most the room.
    pub height: usize,
    /// The address of the words and the room, in a layout that generated code can read.
    pub extent: (usize, usize),
}

impl Pile {
    pub fn new() -> Pile {
        Pile { words: Vec::new(), height: 0, extent: (0, 0) }
    }

    #[inline]
    pub fn values(&self) -> &[Value] {
        &self.words[..self.height]
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.height == self.extent.1
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        if self.is_full() {
            self.grow();
        }
        self.words[self.height] = value;
        self.height += 1;
    }

    /// The room grows by less than the buffer, so that few pages are touched before they are needed.
    #[cold]
    fn grow(&mut self) {
        self.words.resize(self.height + FIRST_ROOM.max(self.height / 8), Value::ABSENT);
        self.extent = (self.words.as_mut_ptr() as usize, self.words.len());
    }

    #[inline]
    pub fn truncate(&mut self, height: usize) {
        self.height = self.height.min(height);
    }

    /// Gives away the values with their buffer.
    pub fn take(&mut self) -> Vec<Value> {
        let Pile { mut words, height, .. } = std::mem::replace(self, Pile::new());
        words.truncate(height);
        words
    }
}
