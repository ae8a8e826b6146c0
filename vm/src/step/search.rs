//! Finds the next interesting byte, 16 at a time where the processor can.
//!
//! The distances are a few dozen bytes, so the search has to be inlined: a call to `memchr` costs more than it.

/// The first position from `at` that holds one of `wanted`, or the length.
#[inline(always)]
pub(super) fn any_of<const N: usize>(bytes: &[u8], at: usize, wanted: [u8; N]) -> usize {
    find::<N, false>(bytes, at, wanted)
}

/// The same for a distance of a few dozen bytes that varies, where a loop's end would be mispredicted each time.
#[inline(always)]
pub(super) fn any_of_further<const N: usize>(bytes: &[u8], at: usize, wanted: [u8; N]) -> usize {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if let Some(run) = bytes.get(at..).and_then(<[u8]>::first_chunk::<64>) {
        let blocks = run.as_chunks().0.iter().rev();
        let hits =
            blocks.fold(0, |all, block| all << 16 | u64::from(hits_in_block::<N, false>(block, wanted)));
        return if hits == 0 { any_of(bytes, at + 64, wanted) } else { at + hits.trailing_zeros() as usize };
    }
    any_of(bytes, at, wanted)
}

/// The first position from `at` that holds a quote, a backslash or no printable ASCII, or the length.
#[inline(always)]
pub(super) fn plain_text_end(bytes: &[u8], at: usize) -> usize {
    find::<3, true>(bytes, at, [b'\'', b'\\', 0x7F])
}

/// Asks for the bytes that a reader at `at` will soon need. A processor's own guess ends with each page.
#[inline(always)]
pub(super) fn look_ahead(bytes: &[u8], at: usize) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    for distance in [2048, 2112] {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch reads nothing and cannot fault, wherever it points.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(bytes.as_ptr().wrapping_add(at + distance).cast()) };
    }
    #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
    let _ = (bytes, at);
}

#[inline(always)]
fn find<const N: usize, const UNPRINTABLE: bool>(bytes: &[u8], mut at: usize, wanted: [u8; N]) -> usize {
    while let Some(block) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        if let Some(index) = first_in_block::<N, UNPRINTABLE>(block, wanted) {
            return at + index;
        }
        at += 16;
    }
    let rest = bytes.get(at..).unwrap_or_default();
    first_in_slice::<N, UNPRINTABLE>(rest, wanted).map_or(bytes.len(), |index| at + index)
}

#[inline]
fn first_in_slice<const N: usize, const UNPRINTABLE: bool>(bytes: &[u8], wanted: [u8; N]) -> Option<usize> {
    bytes.iter().position(|byte| wanted.contains(byte) || (UNPRINTABLE && byte.cast_signed() < 0x20))
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
fn first_in_block<const N: usize, const UNPRINTABLE: bool>(
    block: &[u8; 16],
    wanted: [u8; N],
) -> Option<usize> {
    let hits = hits_in_block::<N, UNPRINTABLE>(block, wanted);
    (hits != 0).then(|| hits.trailing_zeros() as usize)
}

/// A bit for each byte.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
fn hits_in_block<const N: usize, const UNPRINTABLE: bool>(block: &[u8; 16], wanted: [u8; N]) -> u32 {
    use std::arch::x86_64::*;
    let block: __m128i = bytemuck::cast(*block);
    // SAFETY: these intrinsics touch no memory and need only SSE2, which this build's target has.
    unsafe {
        let mut hits =
            if UNPRINTABLE { _mm_cmplt_epi8(block, _mm_set1_epi8(0x20)) } else { _mm_setzero_si128() };
        for byte in wanted {
            hits = _mm_or_si128(hits, _mm_cmpeq_epi8(block, _mm_set1_epi8(byte.cast_signed())));
        }
        _mm_movemask_epi8(hits).cast_unsigned()
    }
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
use first_in_words as first_in_block;

/// The portable form, on two 64-bit words.
#[cfg(any(test, not(all(target_arch = "x86_64", target_feature = "sse2"))))]
#[inline(always)]
fn first_in_words<const N: usize, const UNPRINTABLE: bool>(
    block: &[u8; 16],
    wanted: [u8; N],
) -> Option<usize> {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    block.as_chunks::<8>().0.iter().enumerate().find_map(|(half, word)| {
        let word = u64::from_le_bytes(*word);
        // A borrow can mark a later byte wrongly, but never one before the first true hit.
        let mut hits = if UNPRINTABLE { word.wrapping_sub(ONES * 0x20) | word } else { 0 };
        for byte in wanted {
            let difference = word ^ (ONES * u64::from(byte));
            hits |= difference.wrapping_sub(ONES) & !difference;
        }
        hits &= ONES * 0x80;
        (hits != 0).then(|| half * 8 + hits.trailing_zeros() as usize / 8)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wide_search_finds_the_first_at_any_distance() {
        for (from, at) in (0..200).flat_map(|at| [(0, at), (at / 2, at), (at, at)]) {
            let bytes = [vec![b'a'; at], b";b;".to_vec(), vec![b'c'; at % 80]].concat();
            assert_eq!(any_of_further(&bytes, from, [b'=', b';']), at);
        }
    }

    #[test]
    fn vector_word_and_byte_searches_agree() {
        let wanted = [b'\'', b'\\', 0x7F];
        for (byte, at, filler) in
            (0..=255).flat_map(|b| (0..16).flat_map(move |at| [(b, at, b'&'), (b, at, b' ')]))
        {
            let mut block = [filler; 16];
            block[14] = b'\\' + (at % 2) as u8;
            block[at] = byte;
            let (plain, unprintable) =
                (first_in_slice::<3, false>(&block, wanted), first_in_slice::<3, true>(&block, wanted));
            assert_eq!(first_in_block::<3, false>(&block, wanted), plain);
            assert_eq!(first_in_words::<3, false>(&block, wanted), plain);
            assert_eq!(first_in_block::<3, true>(&block, wanted), unprintable);
            assert_eq!(first_in_words::<3, true>(&block, wanted), unprintable);
        }
    }
}
