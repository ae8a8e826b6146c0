//! Turns byte offsets into lines, columns and excerpts. LF, CRLF and CR each end a line.

use std::ops::Range;

/// Both count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u64,
    /// In characters; in bytes far into a very long line.
    pub column: u64,
}

/// Part of one line, without control characters. `…` marks where it was cut.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    pub text: String,
    /// How many characters of `text` come before the offset that was asked for.
    pub caret: usize,
}

const BLOCK: usize = 2048;
const EXCERPT_BEFORE: usize = 80;
const EXCERPT_LENGTH: usize = 160;

/// For the start of each block of the file, how many lines have ended before it.
pub(crate) struct Lines(Vec<u64>);

impl Lines {
    /// The line ends in each block that starts in the range.
    pub fn count(bytes: &[u8], range: Range<usize>) -> Vec<u64> {
        let starts = (range.start.next_multiple_of(BLOCK)..range.end).step_by(BLOCK);
        starts.map(|at| line_ends(bytes, at, bytes.len().min(at + BLOCK))).collect()
    }

    /// Takes the counts of ranges that cover the file, in order.
    pub fn new(counts: impl IntoIterator<Item = u64>) -> Lines {
        let mut totals = vec![0];
        counts.into_iter().for_each(|count| totals.push(totals[totals.len() - 1] + count));
        Lines(totals)
    }

    pub fn position(&self, bytes: &[u8], offset: usize) -> Position {
        let offset = offset.min(bytes.len());
        let block = offset / BLOCK;
        let ended = self.0[block] + line_ends(bytes, block * BLOCK, offset);
        // The block in which the previous line ends; searching back from the offset could cross the whole file.
        let after = self.0.partition_point(|&count| count < ended);
        let window = after.saturating_sub(1) * BLOCK..offset.min(after * BLOCK);
        let start =
            memchr::memrchr2(b'\n', b'\r', &bytes[window.clone()]).map_or(0, |at| window.start + at + 1);
        let before = &bytes[start..offset];
        let width = if before.len() > BLOCK { before.len() } else { printable(before).count() };
        Position { line: ended + 1, column: width as u64 + 1 }
    }
}

fn line_ends(bytes: &[u8], start: usize, end: usize) -> u64 {
    const RUN: usize = 128;
    let ends_line = |byte: u8, next: u8| u8::from((byte == b'\n') | ((byte == b'\r') & (next != b'\n')));
    let (mut total, mut at) = (0, start);
    // Sums that fit a byte, over runs of a fixed length, are what the compiler vectorises.
    while let Some(run) = bytes[at..].first_chunk::<{ RUN + 1 }>().filter(|_| at + RUN <= end) {
        total += u64::from((0..RUN).fold(0u8, |sum, i| sum.wrapping_add(ends_line(run[i], run[i + 1]))));
        at += RUN;
    }
    let rest = (at..end).map(|at| ends_line(bytes[at], bytes.get(at + 1).copied().unwrap_or(0)));
    total + rest.map(u64::from).sum::<u64>()
}

pub(super) fn excerpt(bytes: &[u8], offset: usize) -> Excerpt {
    let offset = offset.min(bytes.len());
    let is_break = |at: usize| matches!(bytes.get(at), None | Some(b'\n' | b'\r'));
    let splits_character = |at: usize| bytes.get(at).is_some_and(|byte| byte & 0xC0 == 0x80);
    let mut start = offset;
    // On a line with many records, the excerpt of one should not start in the one before.
    let starts_record = |at: usize| bytes[at - 1] == b';' && bytes.get(at) == Some(&b'#');
    while start > 0 && !is_break(start - 1) && !starts_record(start) && offset - start < EXCERPT_BEFORE {
        start -= 1;
    }
    let cut_before = offset - start == EXCERPT_BEFORE && start > 0 && !is_break(start - 1);
    while start < offset && cut_before && splits_character(start) {
        start += 1;
    }
    let mut end = offset;
    let is_last = |end: usize| is_break(end) || (end > offset && starts_record(end));
    while !is_last(end) && end - start < EXCERPT_LENGTH + if splits_character(end) { 3 } else { 0 } {
        end += 1;
    }
    let mut text: String =
        cut_before.then_some('…').into_iter().chain(printable(&bytes[start..offset])).collect();
    let caret = text.chars().count();
    text.extend(printable(&bytes[offset..end]).chain((!is_last(end)).then_some('…')));
    Excerpt { text, caret }
}

fn printable(bytes: &[u8]) -> impl Iterator<Item = char> {
    bytes.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().chars().map(|character| match character {
            '\t' => ' ',
            _ if character.is_control() => char::REPLACEMENT_CHARACTER,
            _ => character,
        });
        valid.chain(chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_hold_across_blocks_for_every_line_end() {
        for end in ["\n", "\r\n", "\r"] {
            let (mut text, mut expected) = (String::new(), Vec::new());
            for (line, length) in (1..).zip([0, 5, 2040, 1, 5000, 0, 0, 2047, 2048, 3]) {
                expected.extend((0..=length).step_by(7).map(|at| (text.len() + at, line, at as u64 + 1)));
                text = text + &"x".repeat(length) + end;
            }
            expected.push((text.len(), 11, 1));
            let parts = [0..1, 1..2048, 2048..5000, 5000..text.len()];
            let lines = Lines::new(parts.into_iter().flat_map(|part| Lines::count(text.as_bytes(), part)));
            for (offset, line, column) in expected {
                assert_eq!(lines.position(text.as_bytes(), offset), Position { line, column });
            }
        }
    }

    #[test]
    fn excerpts_stop_at_records_and_are_cut_when_long() {
        assert_eq!(
            excerpt(b"#1=A();#2=B(\x1b);#3=C();", 10),
            Excerpt { text: "#2=B(\u{fffd});".into(), caret: 3 }
        );
        let long = excerpt("é".repeat(500).as_bytes(), 500);
        assert_eq!(long, Excerpt { text: format!("…{}…", "é".repeat(80)), caret: 41 });
    }
}
