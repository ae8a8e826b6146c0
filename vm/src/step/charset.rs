//! Reads bytes outside ASCII, which the standard forbids in strings and exporters write all the same.
//!
//! Valid UTF-8 is taken as that. For the rest, one legacy encoding is chosen for the whole file, because a single
//! word such as `Wände` is valid in both Windows-1252 and Shift-JIS.

use std::borrow::Cow;
use std::sync::OnceLock;

use encoding_rs::{SHIFT_JIS, WINDOWS_1252};

/// How many characters outside ASCII decide the encoding.
const SAMPLE: usize = 4096;

pub(super) struct Charset<'a> {
    file: &'a [u8],
    is_shift_jis: OnceLock<bool>,
}

impl<'a> Charset<'a> {
    pub fn new(file: &'a [u8]) -> Self {
        Charset { file, is_shift_jis: OnceLock::new() }
    }

    /// The characters, and the name of the encoding that they were read in.
    pub fn decode<'b>(&self, raw: &'b [u8]) -> (Cow<'b, str>, &'static str) {
        match str::from_utf8(raw) {
            Ok(text) => (text.into(), "UTF-8"),
            Err(_) if *self.is_shift_jis.get_or_init(|| is_shift_jis(self.file)) => {
                (SHIFT_JIS.decode_without_bom_handling(raw).0, "Shift-JIS")
            }
            Err(_) => (WINDOWS_1252.decode_without_bom_handling(raw).0, "Windows-1252"),
        }
    }
}

/// Kana and common kanji start with a byte from 0x81 to 0x9F, where Windows-1252 has only rare signs and
/// punctuation. Its accented letters lie above, and would be rare kanji or half-width kana.
fn is_shift_jis(file: &[u8]) -> bool {
    let (mut japanese, mut western) = (0, 0);
    let legacy = file.split(|&byte| byte == b'\'').filter(|piece| str::from_utf8(piece).is_err());
    for mut rest in legacy {
        while let Some(at) = rest.iter().position(|byte| !byte.is_ascii()) {
            let (is_japanese, length) = match rest[at..] {
                // Curly quotes and dashes before a letter, as in it’s, unless more Japanese follows.
                [0x91..=0x97, 0x40..=0x7E, 0x81..=0x9F, ..] => (Some(true), 2),
                [0x91..=0x97, 0x40..=0x7E, ..] => (None, 2),
                [0x81..=0x9F, 0x40..=0x7E | 0x80..=0xFC, ..] => (Some(true), 2),
                [0xA6..=0xDF, 0xA6..=0xDF, 0xA6..=0xDF, ..] => (Some(true), 3),
                _ => (Some(false), 1),
            };
            japanese += usize::from(is_japanese == Some(true));
            western += usize::from(is_japanese == Some(false));
            if japanese + western >= SAMPLE {
                return japanese > western;
            }
            rest = &rest[at + length..];
        }
    }
    japanese > western
}
