//! Remembers what recently seen words meant. Files repeat a few keywords and texts over and over.

const SLOTS: usize = 1024;

/// A word that collides with another only evicts it, so no input can make this slow.
pub(super) struct Memo<'a, T> {
    slots: Vec<Option<(&'a [u8], T)>>,
}

impl<'a, T: Copy> Memo<'a, T> {
    pub fn new() -> Self {
        Memo { slots: vec![None; SLOTS] }
    }

    #[inline(always)]
    pub fn get(&self, word: &[u8]) -> Option<T> {
        self.slots[slot(word)].filter(|(known, _)| same(known, word)).map(|(_, meaning)| meaning)
    }

    pub fn put(&mut self, word: &'a [u8], meaning: T) -> T {
        self.slots[slot(word)] = Some((word, meaning));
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
fn slot(word: &[u8]) -> usize {
    let (first, last) = ends(word);
    let mixed =
        (first.rotate_left(29) ^ last).wrapping_add(word.len() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed >> (64 - SLOTS.ilog2())) as usize
}

#[inline(always)]
fn same(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len()
        && ends(a) == ends(b)
        && match a.len() {
            ..=16 => true,
            17..=24 => a[8..16] == b[8..16],
            _ => a == b,
        }
}
