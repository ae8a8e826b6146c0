//! Remembers what recently seen words meant. Files repeat a few keywords and texts over and over.
//!
//! Words are copied in. Pointing into the file would miss the cache, and bring back pages that were released.

const SLOTS: usize = 512;
/// How much of a word is kept beside its first and last eight bytes. Longer words are not remembered.
const MIDDLE: usize = 32;

/// A word that collides with another only evicts it, so no input can make this slow.
pub(super) struct Memo<T> {
    slots: Vec<Option<Slot<T>>>,
}

#[derive(Clone, Copy)]
struct Slot<T> {
    ends: (u64, u64),
    length: u8,
    middle: [u8; MIDDLE],
    meaning: T,
}

impl<T: Copy> Memo<T> {
    pub fn new() -> Self {
        Memo { slots: vec![None; SLOTS] }
    }

    #[inline(always)]
    pub fn get(&self, word: &[u8]) -> Option<T> {
        let ends = ends(word);
        let slot = self.slots[place(ends, word.len())].as_ref()?;
        let is_same = slot.ends == ends
            && usize::from(slot.length) == word.len()
            && match word.len() {
                ..=16 => true,
                17..=24 => slot.middle[..8] == word[8..16],
                length => slot.middle[..length - 16] == word[8..length - 8],
            };
        is_same.then_some(slot.meaning)
    }

    pub fn put(&mut self, word: &[u8], meaning: T) -> T {
        if word.len() <= MIDDLE + 16 {
            let mut slot = Slot { ends: ends(word), length: word.len() as u8, middle: [0; MIDDLE], meaning };
            let rest = word.get(8..word.len().min(8 + MIDDLE)).unwrap_or_default();
            slot.middle[..rest.len()].copy_from_slice(rest);
            self.slots[place(slot.ends, word.len())] = Some(slot);
        }
        meaning
    }
}

/// Two numbers that hold all of a word of up to 16 bytes, and both ends of a longer one.
#[inline(always)]
fn ends(word: &[u8]) -> (u64, u64) {
    if let (Some(first), Some(last)) = (word.first_chunk(), word.last_chunk()) {
        (u64::from_le_bytes(*first), u64::from_le_bytes(*last))
    } else if let (Some(first), Some(last)) = (word.first_chunk(), word.last_chunk()) {
        (u32::from_le_bytes(*first).into(), u32::from_le_bytes(*last).into())
    } else {
        (word.iter().fold(0, |all, &byte| all << 8 | u64::from(byte)), 0)
    }
}

#[inline(always)]
fn place((first, last): (u64, u64), length: usize) -> usize {
    let mixed =
        (first.rotate_left(29) ^ last).wrapping_add(length as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed >> (64 - SLOTS.ilog2())) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_that_differ_in_one_byte_are_told_apart() {
        for length in 0..60 {
            let (mut memo, word) = (Memo::new(), vec![b'a'; length]);
            memo.put(&word, ());
            assert_eq!(memo.get(&word).is_some(), length <= 48);
            for at in 0..length {
                let mut other = word.clone();
                other[at] = b'b';
                assert_eq!(memo.get(&other), None);
            }
        }
    }
}
