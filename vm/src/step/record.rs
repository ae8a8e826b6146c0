//! Where the parts of a record stand in the file, for whoever edits it.

use std::ops::Range;

use super::lexer::after_trivia;
use super::{statements, strings};
use crate::{Model, Row};

/// Positions in a model's [bytes](Model::bytes).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// From its `#` to its semicolon.
    pub bytes: Range<usize>,
}

impl Model {
    pub fn record(&self, row: Row) -> Record {
        let start = self.offset(row);
        Record { bytes: start..statements::end(self.bytes(), start) }
    }
}

impl Record {
    /// The value of each attribute, without the space and comments around it. None if the parentheses do not pair up.
    pub fn attributes(&self, file: &[u8]) -> Option<Vec<Range<usize>>> {
        let bytes = &file[..self.bytes.end];
        let (mut values, mut value) = (Vec::new(), None::<Range<usize>>);
        let (mut at, mut depth) = (self.bytes.start, 0_u32);
        loop {
            at = after_trivia(bytes, at);
            let byte = *bytes.get(at)?;
            let end = if byte == b'\'' { strings::end(bytes, at)? } else { at + 1 };
            match (byte, depth) {
                (b',' | b')', 1) => values.push(value.take()?),
                (_, 1..) => value.get_or_insert(at..end).end = end,
                _ => {}
            }
            match byte {
                b'(' => depth += 1,
                b')' if depth == 1 => return Some(values),
                b')' => depth = depth.checked_sub(1)?,
                _ => {}
            }
            at = end;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Record;

    fn attributes(record: &str) -> Option<Vec<&str>> {
        let ranges = Record { bytes: 0..record.len() }.attributes(record.as_bytes())?;
        Some(ranges.into_iter().map(|range| &record[range]).collect())
    }

    #[test]
    fn strings_lists_and_comments_hide_their_commas() {
        let found = attributes("#1 /* ( */ = IFCX( 'a,'')' ,$,\n((1,2),(3)) /* , */, IFCLABEL('x') );");
        assert_eq!(found.unwrap(), ["'a,'')'", "$", "((1,2),(3))", "IFCLABEL('x')"]);
        assert_eq!([attributes("#1=IFCX((1,2);"), attributes("#1=IFCX(1,,2);")], [None, None]);
    }
}
