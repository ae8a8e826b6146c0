//! A supply of choices for the generators. Proptest shrinks the bytes, and zeros give the simplest result.

use proptest::prelude::*;

pub struct Choices(std::vec::IntoIter<u8>);

pub fn bytes(count: usize) -> impl Strategy<Value = Vec<u8>> {
    proptest::collection::vec(any::<u8>(), count)
}

impl Choices {
    pub fn new(bytes: Vec<u8>) -> Choices {
        Choices(bytes.into_iter())
    }

    pub fn below(&mut self, limit: usize) -> usize {
        usize::from(self.0.next().unwrap_or(0)) * limit / 256
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn pick<'a, T>(&mut self, options: &'a [T]) -> &'a T {
        &options[self.below(options.len())]
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for end in (1..items.len()).rev() {
            items.swap(end, end - self.below(end + 1));
        }
    }
}
