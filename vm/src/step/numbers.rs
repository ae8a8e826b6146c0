//! Reads instance ids, integers and reals in exactly the forms that ISO 10303-21 allows.

const POWERS: [u64; 20] = {
    let mut powers = [1; 20];
    let mut exponent = 1;
    while exponent < 20 {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

/// No number of this many digits overflows 64 bits.
const SAFE_DIGITS: usize = 19;

pub(super) struct Number {
    pub value: f64,
    pub is_real: bool,
    pub end: usize,
}

/// Appends the digits from `at` to `value`, wrapping on overflow, and gives the position after them.
#[inline(always)]
fn digits(bytes: &[u8], mut at: usize, mut value: u64) -> (u64, usize) {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    while let Some(word) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let word = u64::from_le_bytes(*word) ^ (ONES * 0x30);
        let count = ((word.wrapping_add(ONES * 0x76) | word) & (ONES * 0x80)).trailing_zeros() as usize / 8;
        if count == 0 {
            return (value, at);
        }
        // Three multiplications join the digits into pairs, fours and one number.
        let word = word << (64 - 8 * count);
        let word = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
        let word = (word.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
        value = value.wrapping_mul(POWERS[count]).wrapping_add(word.wrapping_mul(10_000 << 32 | 1) >> 32);
        at += count;
        if count < 8 {
            return (value, at);
        }
    }
    while let Some(digit @ b'0'..=b'9') = bytes.get(at) {
        value = value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
        at += 1;
    }
    (value, at)
}

/// An id of up to 19 digits, and the position after it.
#[inline(always)]
pub(super) fn id(bytes: &[u8], at: usize) -> Option<(u64, usize)> {
    let (id, end) = digits(bytes, at, 0);
    (1..=SAFE_DIGITS).contains(&(end - at)).then_some((id, end))
}

/// The position and the number of each `#12`, in texts and comments too. A line may be wrapped anywhere. A number past
/// 64 bits wraps around.
#[inline]
pub fn mentions(bytes: &[u8]) -> impl Iterator<Item = (usize, u64)> {
    let mut at = 0;
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let start =
                Some(super::search::any_of(bytes, at, [b'#'])).filter(|&start| start < bytes.len())?;
            let mut id;
            (id, at) = digits(bytes, start + 1, 0);
            while matches!(bytes.get(at), Some(b'\r' | b'\n')) {
                (id, at) = digits(bytes, at + 1, id);
            }
            Some((start, id))
        },
    )
}

/// `None` if no well-formed number starts at `start`, or if it is too large for 64 bits.
#[inline(always)]
pub(super) fn number(bytes: &[u8], start: usize) -> Option<Number> {
    let sign = *bytes.get(start)?;
    let first = start + usize::from(sign == b'-' || sign == b'+');
    let (whole, point) = digits(bytes, first, 0);
    if point == first {
        return None;
    }
    let is_real = bytes.get(point) == Some(&b'.');
    let (mantissa, end) = if is_real { digits(bytes, point + 1, whole) } else { (whole, point) };
    let decimals = end - point - usize::from(is_real);
    let has_exponent = is_real && bytes.get(end) == Some(&b'E');
    if has_exponent || point - first + decimals > SAFE_DIGITS || mantissa > 1 << 53 {
        return long_number(bytes, start, end, has_exponent).map(|(value, end)| Number {
            value,
            is_real,
            end,
        });
    }
    // Both are exact as floats, so their quotient is correctly rounded.
    let value = mantissa.cast_signed() as f64 / POWERS[decimals].cast_signed() as f64;
    let value = f64::from_bits(value.to_bits() | u64::from(sign == b'-') << 63);
    Some(Number { value, is_real, end })
}

#[inline(never)]
fn long_number(bytes: &[u8], start: usize, mut end: usize, has_exponent: bool) -> Option<(f64, usize)> {
    if has_exponent {
        let first = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'-' | b'+')));
        end = digits(bytes, first, 0).1;
    }
    let value: f64 = fast_float2::parse(&bytes[start..end]).ok()?;
    value.is_finite().then_some((value, end))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn numbers_agree_with_the_standard_library(
            text in r"[-+]?[0-9]{1,21}(\.[0-9]{0,21}(E[-+]?[0-9]{1,2})?)?",
            rest in r"(,.{0,12})?",
        ) {
            let read = number(format!("{text}{rest}").as_bytes(), 0).unwrap();
            prop_assert_eq!(read.value.to_bits(), text.parse::<f64>().unwrap().to_bits());
            prop_assert_eq!((read.end, read.is_real), (text.len(), text.contains('.')));
        }
    }

    #[test]
    fn mentions_are_found_across_line_ends_and_in_texts() {
        let found: Vec<_> = mentions(b"#1=A(#23\r\n4,'#5',#1234567890123);\n#").collect();
        assert_eq!(found, [(0, 1), (5, 234), (13, 5), (17, 1_234_567_890_123), (34, 0)]);
    }

    #[test]
    fn malformed_numbers_are_refused() {
        for text in ["-", ".5", "1.E", "1.E+", "1.E999", "-nan."] {
            assert!(number(text.as_bytes(), 0).is_none(), "{text}");
        }
    }
}
