//! Replaces ranges of a file, and leaves all other bytes as they are.

use std::ops::Range;

use rulevm_vm::large_array;

use super::Change;
use crate::Input;

pub(super) struct Splice {
    pub range: Range<usize>,
    pub text: String,
    /// The id of the record that it changes, removes or adds; none in the header.
    pub instance: Option<u64>,
    /// That record as it is.
    pub record: Range<usize>,
    /// The position of a proposal that asks for it.
    pub proposal: usize,
}

/// The splices are in order and do not overlap.
pub(super) fn apply(file: &impl Input, splices: &[Splice]) -> Vec<u8> {
    /// A mapped file lets go of its pages in steps of this size.
    const STEP: usize = 16 << 20;
    let bytes = file.bytes();
    let mut out = large_array(bytes.len() + splices.iter().map(|splice| splice.text.len()).sum::<usize>());
    let (mut at, mut released) = (0, 0);
    let end = bytes.len()..bytes.len();
    for (range, text) in splices.iter().map(|splice| (&splice.range, &*splice.text)).chain([(&end, "")]) {
        for piece in bytes[at..range.start].chunks(STEP) {
            out.extend_from_slice(piece);
            at += piece.len();
            if at - released >= STEP {
                file.release(std::mem::replace(&mut released, at)..at);
            }
        }
        out.extend_from_slice(text.as_bytes());
        at = range.end;
    }
    file.release(0..bytes.len());
    out
}

/// The lines of a record that has them to itself, or else the record.
pub(super) fn lines(bytes: &[u8], record: &Range<usize>) -> Range<usize> {
    let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
    let start = record.start - bytes[..record.start].iter().rev().take_while(is_blank).count();
    let end = record.end + bytes[record.end..].iter().take_while(is_blank).count();
    match (bytes[..start].last(), &bytes[end..]) {
        (Some(b'\n' | b'\r'), [b'\r', b'\n', ..]) => start..end + 2,
        (Some(b'\n' | b'\r'), [b'\n' | b'\r', ..]) => start..end + 1,
        _ => record.clone(),
    }
}

/// Each record before and after. `code` gives the rule of a proposal.
pub(super) fn changes<'a>(bytes: &[u8], splices: &[Splice], code: impl Fn(usize) -> &'a str) -> Vec<Change> {
    let change = |own: &[Splice]| {
        let (record, mut after, mut at) = (&own[0].record, Vec::new(), own[0].record.start);
        for splice in own {
            after.extend_from_slice(&bytes[at..splice.range.start.max(at)]);
            after.extend_from_slice(splice.text.as_bytes());
            at = splice.range.end.min(record.end);
        }
        after.extend_from_slice(&bytes[at..record.end]);
        let text = |bytes: &[u8]| {
            Some(String::from_utf8_lossy(bytes.trim_ascii()).into_owned()).filter(|it| !it.is_empty())
        };
        let mut codes: Vec<_> = own.iter().map(|splice| code(splice.proposal).to_owned()).collect();
        codes.sort();
        codes.dedup();
        Change { instance: own[0].instance, codes, before: text(&bytes[record.clone()]), after: text(&after) }
    };
    let all = splices.chunk_by(|a, b| (a.instance, &a.record) == (b.instance, &b.record)).map(change);
    all.filter(|change| change.before != change.after).collect()
}
