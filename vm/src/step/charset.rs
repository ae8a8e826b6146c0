//! Reads bytes outside ASCII, which the standard forbids in strings and exporters write all the same.
//!
//! Valid UTF-8 is taken as that. For the rest, one code page is chosen for the whole file, because a single word
//! such as `Wände` is valid in most of them.

use std::borrow::Cow;
use std::sync::OnceLock;

use rulevm_compiler::encoding::CodePage;

/// How many strings outside ASCII decide whether a file is mostly UTF-8.
const SAMPLE: usize = 16;

pub(super) struct Charset<'a> {
    file: &'a [u8],
    page: OnceLock<CodePage>,
    is_double_byte: OnceLock<bool>,
}

impl<'a> Charset<'a> {
    pub fn new(file: &'a [u8]) -> Self {
        Charset { file, page: OnceLock::new(), is_double_byte: OnceLock::new() }
    }

    /// The characters, and the code page that they were read in unless that is UTF-8.
    pub fn decode<'b>(&self, raw: &'b [u8]) -> (Cow<'b, str>, Option<CodePage>) {
        match str::from_utf8(raw) {
            // One Chinese or Korean character in ten is by chance a letter of two bytes in UTF-8.
            Ok(text) if raw.is_ascii() || raw.iter().any(|&byte| byte >= 0xE0) || !self.is_double_byte() => {
                (text.into(), None)
            }
            _ => (self.page().decode(raw), Some(self.page())),
        }
    }

    fn page(&self) -> CodePage {
        *self.page.get_or_init(|| CodePage::guess(self.raw_strings()))
    }

    fn is_double_byte(&self) -> bool {
        *self.is_double_byte.get_or_init(|| {
            let votes =
                self.raw_strings().take(SAMPLE).map(|raw| if str::from_utf8(raw).is_ok() { -1 } else { 1 });
            votes.sum::<i32>() >= 0 && self.page().is_double_byte()
        })
    }

    fn raw_strings(&self) -> impl Iterator<Item = &'a [u8]> {
        let (file, mut start) = (self.file, 0);
        let pieces = memchr::memchr_iter(b'\'', file)
            .map(move |end| &file[std::mem::replace(&mut start, end + 1)..end]);
        pieces.filter(|piece| !piece.is_ascii())
    }
}
