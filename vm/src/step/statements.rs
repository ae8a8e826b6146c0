//! Finds where a statement ends without parsing it, and where to go on after a broken one.

use super::lexer::{after_comment, comment_body};
use super::{numbers, search, strings};

/// The position after the statement that `from` is in; always beyond `from`, unless the file ends there.
#[inline(always)]
pub(super) fn end(bytes: &[u8], from: usize) -> usize {
    let mut at = from;
    loop {
        at = search::any_of_further(bytes, at, [b';', b'\'', b'/', b'=', b'\\']);
        match bytes.get(at) {
            Some(b';') => return at + 1,
            None => return bytes.len(),
            Some(_) => match step_over(bytes, from, at) {
                Ok(next) => at = next,
                Err(end) => return end,
            },
        }
    }
}

/// Where the statement goes on after the string, comment or stray byte at `at`; or else where it breaks off.
#[inline(never)]
fn step_over(bytes: &[u8], from: usize, at: usize) -> Result<usize, usize> {
    match bytes[at] {
        // A stray quote turns the rest of the file inside out. It shows in what follows the supposed string.
        b'\'' => strings::end(bytes, at)
            .filter(|&end| {
                matches!(
                    bytes[end..].trim_ascii_start(),
                    [b',' | b')', ..] | [b'/', b'*' | b'\n' | b'\r', ..]
                )
            })
            .ok_or_else(|| recover(bytes, at)),
        b'/' if comment_body(bytes, at).is_some() => after_comment(bytes, at).ok_or(bytes.len()),
        b'\\' => Err(recover(bytes, at)),
        // `#12=` starts the next record, so this one lacks its semicolon.
        b'=' => {
            let before = bytes[from..at].trim_ascii_end();
            match before.iter().rposition(|byte| !byte.is_ascii_digit()) {
                Some(hash) if hash > 0 && hash + 1 < before.len() && before[hash] == b'#' => Err(from + hash),
                _ => Ok(at + 1),
            }
        }
        _ => Ok(at + 1),
    }
}

/// The next place after a semicolon or a line break that looks like the start of a statement.
fn recover(bytes: &[u8], mut at: usize) -> usize {
    const KEYWORDS: [&[u8]; 4] = [b"ENDSEC", b"END-ISO", b"FILE_", b"DATA;"];
    while at < bytes.len() {
        let after = bytes.len().min(search::any_of(bytes, at, [b';', b'\n', b'\r']) + 1);
        let rest = bytes[after..].trim_ascii_start();
        at = bytes.len() - rest.len();
        if starts_record(rest) || KEYWORDS.iter().any(|keyword| rest.starts_with(keyword)) {
            break;
        }
    }
    at
}

fn starts_record(bytes: &[u8]) -> bool {
    bytes.starts_with(b"#")
        && numbers::id(bytes, 1).is_some_and(|(_, end)| bytes[end..].trim_ascii_start().starts_with(b"="))
}

/// The first position in `range` that probably follows a statement. A string or a comment can mislead it.
pub(super) fn guess_boundary(bytes: &[u8], range: std::ops::Range<usize>) -> Option<usize> {
    let semicolons = memchr::memchr_iter(b';', &bytes[range.start - 1..range.end - 1]);
    semicolons.map(|at| range.start + at).find(|&at| {
        let rest = bytes[at..].trim_ascii_start();
        starts_record(rest) || rest.starts_with(b"/*")
    })
}
