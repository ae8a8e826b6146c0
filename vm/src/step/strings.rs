//! Finds the end of a STEP string and decodes its escapes.

use encoding_rs::Encoding;
use rulevm_compiler::encoding::CodePage;

use super::charset::Charset;
use super::search;

/// What the standard forbids in a string. Each is read as well as it can be.
#[derive(Default, PartialEq)]
pub(super) struct Flaws {
    /// The code page that bytes outside ASCII were read in, or none for UTF-8.
    pub raw_encoding: Option<Option<CodePage>>,
    pub control_character: Option<char>,
    /// The start of the first malformed escape.
    pub bad_escape: Option<String>,
    /// The start of the first escape with a small letter among its hexadecimal digits.
    pub lower_case_escape: Option<String>,
}

pub(super) fn after_line_breaks(bytes: &[u8], mut at: usize) -> usize {
    while matches!(bytes.get(at), Some(b'\n' | b'\r')) {
        at += 1;
    }
    at
}

/// The position after the closing quote of the string that opens at `open`.
#[inline]
pub(super) fn end(bytes: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at = search::any_of(bytes, at, [b'\'', b'\\']);
        if *bytes.get(at)? == b'\\' {
            at = after_escape(bytes, at);
            continue;
        }
        let next = after_line_breaks(bytes, at + 1);
        if bytes.get(next) != Some(&b'\'') {
            return Some(at + 1);
        }
        at = next + 1;
    }
}

/// Steps over a directive, so that its closing backslash opens no other and the quote of `\S\'` ends nothing.
fn after_escape(bytes: &[u8], at: usize) -> usize {
    if let [b'X', b'0' | b'2' | b'4', b'\\', ..] = bytes[at + 1..] {
        return at + 4;
    }
    // A line may be wrapped anywhere, even here.
    let (mut ahead, mut ends, mut next) = ([0; 4], [at + 1; 4], at + 1);
    for (byte, end) in ahead.iter_mut().zip(&mut ends) {
        next = after_line_breaks(bytes, next);
        *byte = bytes.get(next).copied().unwrap_or(0);
        next = bytes.len().min(next + 1);
        *end = next;
    }
    match ahead {
        [b'\\', ..] => ends[0],
        // Some exporters double this quote too; a single one would have to end the string.
        [b'S', b'\\', b'\'', b'\''] if !matches!(bytes.get(ends[3]), Some(b',' | b')' | b'\'')) => ends[3],
        [b'S', b'\\', ..] | [b'X', b'0' | b'2' | b'4', b'\\', _] | [b'P', b'A'..=b'I', b'\\', _] => ends[2],
        [b'X' | b'N' | b'F', b'\\', ..] => ends[1],
        _ => at + 1,
    }
}

/// Decodes what stands between the quotes into `text`, in place of its content.
pub(super) fn decode(raw: &[u8], charset: &Charset, text: &mut String) -> Flaws {
    let mut flaws = Flaws::default();
    text.clear();
    let joined: Vec<u8>;
    let mut raw = raw;
    let is_printable = raw.iter().fold(true, |all, byte| all & matches!(byte, b' '..=b'~'));
    if !is_printable {
        joined = raw.iter().copied().filter(|byte| !matches!(byte, b'\n' | b'\r')).collect();
        raw = &joined;
        flaws.control_character =
            raw.iter().find(|byte| byte.is_ascii_control()).map(|&byte| char::from(byte));
    }
    // This comes before the escapes because the second byte of an East Asian character can be a backslash.
    let (characters, encoding) = charset.decode(raw);
    flaws.raw_encoding = (!is_printable && !raw.is_ascii()).then_some(encoding);
    let (mut rest, mut page) = (&*characters, None);
    loop {
        let (plain, special) = rest.split_at(search::any_of(rest.as_bytes(), 0, [b'\'', b'\\']));
        text.push_str(plain);
        if special.is_empty() {
            return flaws;
        } else if let Some(after) = special.strip_prefix('\'') {
            text.push('\'');
            rest = after.strip_prefix('\'').unwrap_or(after);
            continue;
        }
        let length = text.len();
        rest = escape(special, &mut page, text).unwrap_or_else(|| {
            flaws.bad_escape.get_or_insert_with(|| special.chars().take(12).collect());
            text.truncate(length);
            text.push('\\');
            &special[1..]
        });
        let written = &special[..special.len() - rest.len()];
        if written.starts_with("\\X") && written.bytes().any(|byte| byte.is_ascii_lowercase()) {
            flaws.lower_case_escape.get_or_insert_with(|| written.chars().take(40).collect());
        }
    }
}

/// Decodes the escape at the start of `from`, and gives what follows it.
fn escape<'a>(from: &'a str, page: &mut Option<&'static Encoding>, text: &mut String) -> Option<&'a str> {
    match from.as_bytes()[1..] {
        [b'\\', ..] => {
            text.push('\\');
            Some(&from[2..])
        }
        [b'S', b'\\', low @ b' '..=b'~', ..] => {
            match page {
                Some(page) => text.push_str(&page.decode_without_bom_handling(&[low + 0x80]).0),
                None => text.push(char::from(low + 0x80)),
            }
            let rest = &from[4..];
            let quotes = rest.bytes().take_while(|&byte| byte == b'\'').count();
            Some(&rest[usize::from(low == b'\'') * (quotes % 2)..])
        }
        [b'P', part @ b'A'..=b'I', b'\\', ..] => {
            *page = Encoding::for_label(format!("iso-8859-{}", part - b'A' + 1).as_bytes());
            Some(&from[4..])
        }
        [b'X', b'\\', ..] => {
            text.push(char::from_u32(hexadecimal(from.as_bytes().get(3..5)?)?)?);
            Some(&from[5..])
        }
        [b'X', width @ (b'2' | b'4'), b'\\', ..] => {
            let count = from[4..].bytes().take_while(u8::is_ascii_hexdigit).count();
            let (digits, rest) = from[4..].split_at(count);
            let (rest, size) = (rest.strip_prefix("\\X0\\")?, if width == b'2' { 4 } else { 8 });
            if count == 0 || count % size != 0 {
                return None;
            }
            let units = digits.as_bytes().chunks(size).filter_map(hexadecimal);
            if width == b'2' {
                let characters = char::decode_utf16(units.map(|unit| unit as u16));
                text.extend(characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)));
            } else {
                text.extend(units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)));
            }
            Some(rest)
        }
        // Directives for printing, which are no part of the text.
        [b'N' | b'F', b'\\', ..] => Some(&from[3..]),
        _ => None,
    }
}

/// A text as STEP writes it, with its quotes.
pub fn quoted(text: &str) -> String {
    let width = |character: char| match character {
        ' '..='~' => 0,
        '\0'..='\u{FFFF}' => 4,
        _ => 8,
    };
    let (characters, mut written) = (Vec::from_iter(text.chars()), String::from("'"));
    for run in characters.chunk_by(|&a, &b| width(a) == width(b)) {
        match width(run[0]) {
            0 => written += &String::from_iter(run).replace('\\', r"\\").replace('\'', "''"),
            width => {
                let digits: String = run.iter().map(|&it| format!("{:0width$X}", u32::from(it))).collect();
                written += &format!(r"\X{}\{digits}\X0\", width / 2);
            }
        }
    }
    written + "'"
}

fn hexadecimal(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |value, &digit| Some(value << 4 | char::from(digit).to_digit(16)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(quoted: &str) -> (String, bool) {
        let source = format!("{quoted},'next'");
        assert_eq!(end(source.as_bytes(), 0), Some(quoted.len()), "{quoted}");
        let mut text = String::new();
        let flaws = decode(&quoted.as_bytes()[1..quoted.len() - 1], &Charset::new(b""), &mut text);
        (text, flaws.bad_escape.is_some())
    }

    #[test]
    fn every_escape_is_decoded() {
        for (quoted, text) in [
            (r"''", ""),
            (r"'it''s'", "it's"),
            (r"'C:\\S\\'", r"C:\S\"),
            (r"'\X2\00E4D83DDE00\X0\S'", "ä😀S"),
            (r"'\X4\0001F600\X0\'", "😀"),
            (r"'\X\E4\S\d'", "ää"),
            (r"'\S\' 3'", "§ 3"),
            (r"'\S\'' 3'", "§ 3"),
            (r"'\S\''", "§"),
            (r"'\S\\'", "Ü"),
            (r"'\PE\\S\0\PA\\S\0'", "А°"),
            ("'a\r\nb\\X\n2\\00\nE4\\X0\\'\n'\\S\n\\''", "abä'§"),
        ] {
            assert_eq!(read(quoted), (text.to_owned(), false));
        }
    }

    #[test]
    fn what_is_quoted_reads_back() {
        assert_eq!(quoted("Tür's\t😀\\"), r"'T\X2\00FC\X0\r''s\X2\0009\X0\\X4\0001F600\X0\\\'");
        for text in ["", "''", r"\X2\00E4\X0\", r"\S\'", "壁\n😀ä"] {
            assert_eq!(read(&quoted(text)), (text.to_owned(), false));
        }
    }

    #[test]
    fn malformed_escapes_stay_as_they_are() {
        for text in [r"C:\path", r"end\", r"\X\G1", r"\X2\00E\X0\", r"\X2\00E4", r"\X\é"] {
            assert_eq!(read(&format!("'{text}'")), (text.to_owned(), true));
        }
    }
}
