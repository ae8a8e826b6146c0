//! A seeded supply of choices for the generators.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

pub struct Choices {
    seed: u64,
    made: u64,
    /// Once this many are made, every choice is the first, which ends any generator with its simplest parts.
    most: u64,
}

impl Choices {
    pub fn new(seed: u64) -> Choices {
        Choices { seed, made: 0, most: u64::MAX }
    }

    /// A supply of its own, with this many free choices.
    pub fn part(&mut self, most: u64) -> Choices {
        Choices { most, ..Choices::new(self.next()) }
    }

    fn next(&mut self) -> u64 {
        self.made += 1;
        BuildHasherDefault::<DefaultHasher>::default().hash_one((self.seed, self.made))
    }

    pub fn below(&mut self, limit: usize) -> usize {
        if self.made >= self.most { 0 } else { (self.next() % limit as u64) as usize }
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
