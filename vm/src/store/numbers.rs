//! A number for each row, in 32 bits where all of them fit: ids and offsets do in all but a few files.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use super::memory;

pub(crate) enum Numbers {
    Short(Vec<u32>),
    Long(Vec<u64>),
}

/// Lets several threads fill [`Numbers`].
pub(crate) enum Shared<'a> {
    Short(&'a [AtomicU32]),
    Long(&'a [AtomicU64]),
}

impl Numbers {
    pub fn zeroed(count: usize, highest: u64) -> Numbers {
        match u32::try_from(highest) {
            Ok(_) => Numbers::Short(memory::zeroed(count)),
            Err(_) => Numbers::Long(memory::zeroed(count)),
        }
    }

    #[inline]
    pub fn count(&self) -> usize {
        match self {
            Numbers::Short(numbers) => numbers.len(),
            Numbers::Long(numbers) => numbers.len(),
        }
    }

    #[inline]
    pub fn get(&self, at: usize) -> u64 {
        match self {
            Numbers::Short(numbers) => numbers[at].into(),
            Numbers::Long(numbers) => numbers[at],
        }
    }

    /// The first place in a sorted stretch whose number is not too low.
    pub fn partition_point(&self, stretch: std::ops::Range<usize>, is_low: impl Fn(u64) -> bool) -> usize {
        stretch.start
            + match self {
                Numbers::Short(numbers) => numbers[stretch].partition_point(|&number| is_low(number.into())),
                Numbers::Long(numbers) => numbers[stretch].partition_point(|&number| is_low(number)),
            }
    }

    pub fn shared(&mut self) -> Shared<'_> {
        match self {
            Numbers::Short(numbers) => Shared::Short(memory::shared_u32(numbers)),
            Numbers::Long(numbers) => Shared::Long(memory::shared_u64(numbers)),
        }
    }
}

impl Shared<'_> {
    #[inline]
    pub fn set(&self, at: usize, number: u64) {
        match self {
            Shared::Short(numbers) => numbers[at].store(number as u32, Relaxed),
            Shared::Long(numbers) => numbers[at].store(number, Relaxed),
        }
    }
}
