//! Turns the bytes of a text file into text, however the editor or the spreadsheet program saved it.

mod code_page;

pub use code_page::CodePage;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// A file that is neither UTF-8 nor UTF-16.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line} is not UTF-8; save the file with that encoding")]
pub struct NotUnicode {
    pub line: usize,
}

/// The text of a file in UTF-8 or UTF-16, without its byte-order mark. A CR that stands alone becomes an LF.
///
/// This is for source files, where a wrong guess at a code page would change what a rule compares with.
pub fn decode_unicode(bytes: &[u8]) -> Result<String, NotUnicode> {
    let (text, _, is_damaged) = utf16_of(bytes).unwrap_or(UTF_8).decode(bytes);
    let text = without_lone_returns(&text);
    match text.split_once(char::REPLACEMENT_CHARACTER).filter(|_| is_damaged) {
        Some((before, _)) => Err(NotUnicode { line: before.matches('\n').count() + 1 }),
        None => Ok(text),
    }
}

/// The text of a file in UTF-8, UTF-16 or the likeliest Windows code page, with LF for every line end.
pub fn decode(bytes: &[u8]) -> String {
    let text = decode_unicode(bytes).unwrap_or_else(|_| {
        let encoding = Encoding::for_bom(bytes).map(|(marked, _)| marked).or(utf16_of(bytes));
        without_lone_returns(&match encoding {
            Some(encoding) => encoding.decode(bytes).0,
            None => CodePage::guess(bytes.split(|byte| matches!(byte, b'\n' | b'\r'))).decode(bytes),
        })
    });
    text.replace("\r\n", "\n")
}

/// Without a mark, UTF-16 shows in the zero byte of a first character from ASCII.
fn utf16_of(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=0x7F, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7F, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn without_lone_returns(text: &str) -> String {
    let mut pieces = text.split('\r');
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.flat_map(|piece| [if piece.starts_with('\n') { "\r" } else { "\n" }, piece]);
    std::iter::once(first).chain(rest).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_unicode_gives_the_same_text() {
        for text in ["a;Tür\nb;壁\n", "\u{feff}a;Tür\r\nb;壁\r\n", "a;Tür\rb;壁\r"] {
            let wide = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
            for bytes in [text.into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
                assert_eq!(decode(&bytes), "a;Tür\nb;壁\n");
            }
        }
        assert_eq!(decode_unicode(b"a\r\nb\rc").unwrap(), "a\r\nb\nc");
    }

    #[test]
    fn a_code_page_is_guessed_for_data_and_refused_for_source() {
        let bytes = b"Raum\rK\xFCche;12 m\xB2\r\n";
        assert_eq!(decode(bytes), "Raum\nKüche;12 m²\n");
        assert_eq!(decode_unicode(bytes), Err(NotUnicode { line: 2 }));
    }
}
