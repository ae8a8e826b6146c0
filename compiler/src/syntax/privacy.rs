//! The word `private` in front of a definition.
//!
//! It is taken out before the grammar sees it, so that it stays free as a name everywhere else.

use super::ast::Item;
use super::{Lexeme, Token};
use crate::source::Span;

/// Removes each `private` that starts a line with a definition, and gives its span up to the next word.
pub fn take_marks(text: &str, lexemes: &mut Vec<Lexeme>) -> Vec<Span> {
    use Token::{Derive, Fn, Let, Native, Table, Type};
    let (mut marks, mut depth) = (Vec::new(), 0i32);
    for pair in lexemes.windows(2) {
        let (word, next) = (pair[0], pair[1]);
        depth += i32::from(word.token == Token::OpenBrace) - i32::from(word.token == Token::CloseBrace);
        if depth > 0
            || word.token != Token::Word
            || !matches!(next.token, Derive | Fn | Let | Native | Table | Type)
        {
            continue;
        }
        let (before, written) = text[..next.span.start as usize].split_at(word.span.start as usize);
        let before = before.trim_end_matches([' ', '\t', '\u{FEFF}']);
        if written.trim_end_matches([' ', '\t']) == "private" && (before.is_empty() || before.ends_with('\n'))
        {
            marks.push(Span { end: next.span.start, ..word.span });
        }
    }
    lexemes.retain(|lexeme| marks.binary_search_by_key(&lexeme.span.start, |mark| mark.start).is_err());
    marks
}

/// Makes the marks part of the items that follow them.
pub fn apply_marks(marks: &[Span], items: &mut [Item]) {
    for item in items {
        if let Ok(found) = marks.binary_search_by_key(&item.span.start, |mark| mark.end) {
            (item.private, item.span.start) = (true, marks[found].start);
        }
    }
}
