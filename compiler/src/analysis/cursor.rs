//! Reads the tokens up to a position: what is open there, and what would close it.
//!
//! All that decides the meaning of a name stands before it. So the item is cut at the cursor and closed, and the parser
//! and the checker get a whole tree whatever is still missing after it.

use std::ops::Range;

use crate::syntax::{Lexeme, Token, lex};

/// Stands in for the word that is being typed.
const MARKER: &str = "at_the_cursor";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Open {
    /// With its position among the tokens, and the commas since.
    Paren(usize, usize),
    Bracket,
    Block,
    Record,
    /// Between `match` and its brace.
    Match,
    Pattern,
    Arm,
    If,
    Then,
    Let,
    Text,
    Insertion,
}

pub struct Cursor<'a> {
    text: &'a str,
    /// The part of the word, or of the quoted text, that a completion replaces.
    pub typed: Range<usize>,
    /// The kind of token that the position is in.
    pub inside: Token,
    /// Those of the item before that token, without comments.
    pub before: Vec<Lexeme>,
    /// Innermost last.
    pub open: Vec<Open>,
    /// Where the next item starts.
    end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, offset: usize) -> Self {
        let offset = text.floor_char_boundary(offset);
        let word = text[..offset].trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_').len();
        let start = offset - text[word..offset].trim_start_matches(|c: char| c.is_ascii_digit()).len();
        let item = item_around(text, start);
        let at = (start - item.start) as u32;
        let read = |ending: &str| {
            let mut lexemes = lex(0, &[&text[item.start..start], MARKER, ending].concat()).0;
            lexemes.truncate(lexemes.partition_point(|lexeme| lexeme.span.start <= at));
            let inside = lexemes.pop().filter(|inside| inside.token != Token::Invalid)?;
            Some((lexemes, inside))
        };
        let endings = [&text[offset..item.end.max(offset)], "\"", "}\"", "\"}\""];
        let (mut before, inside) = endings.into_iter().find_map(read).unzip();
        let mut before = before.take().unwrap_or_default();
        before.retain(|lexeme| lexeme.token != Token::Comment);
        for lexeme in &mut before {
            lexeme.span.start += item.start as u32;
            lexeme.span.end += item.start as u32;
        }
        let typed = match inside {
            Some(Lexeme { token: Token::Characters | Token::RawCharacters, span }) => {
                let line = text[..offset].rfind('\n').map_or(0, |end| end + 1);
                let rest = text[offset..]
                    .find(['"', '\r', '\n', ',', ')'])
                    .filter(|at| text[offset + at..].starts_with('"'));
                line.max(item.start + span.start as usize)..offset + rest.unwrap_or(0)
            }
            _ => start..offset,
        };
        let inside = inside.map_or(Token::Invalid, |inside| inside.token);
        Self { text, typed, inside, open: open_after(&before), before, end: item.end.max(offset) }
    }

    /// The token that many before the last.
    pub fn token(&self, back: usize) -> Option<Token> {
        Some(self.before.iter().nth_back(back)?.token)
    }

    pub fn word(&self, position: usize) -> &'a str {
        self.before.get(position).map_or("", |it| &self.text[it.span.start as usize..it.span.end as usize])
    }

    pub fn last_word(&self) -> &'a str {
        self.word(self.before.len().wrapping_sub(1))
    }

    /// What stands on the line before the word.
    pub fn line(&self) -> &'a str {
        self.text[..self.typed.start].rsplit('\n').next().unwrap_or("")
    }

    /// What follows the word, or the quoted text.
    pub fn rest(&self) -> &'a str {
        &self.text[self.typed.end..]
    }

    /// The function whose parentheses are the innermost, with the argument's position. A receiver is the first.
    pub fn call(&self) -> Option<(&'a str, usize)> {
        self.open.iter().rev().take_while(|open| **open != Open::Block).find_map(|open| {
            let Open::Paren(position, commas) = *open else { return None };
            let [name, lead] = [1, 2].map(|back| position.checked_sub(back).map(|at| self.before[at].token));
            let is_call = name == Some(Token::Word) && !matches!(lead, Some(Token::Fn | Token::Derive));
            is_call.then(|| (self.word(position - 1), commas + usize::from(lead == Some(Token::Dot))))
        })
    }

    /// The whole file, with the item closed after a name that starts where the typed word does.
    pub fn closed(&self) -> String {
        let mut text = [&self.text[..self.typed.start], MARKER].concat();
        text.extend(self.open.iter().rev().map(|open| match open {
            Open::Paren(..) => ")",
            Open::Bracket => "]",
            Open::Block | Open::Record | Open::Arm | Open::Insertion => "}",
            Open::Match => " {}",
            Open::Pattern => " => absent}",
            Open::If => " then absent else absent",
            Open::Then => " else absent",
            Open::Let => "; absent",
            Open::Text => "\"",
        }));
        text + "\n" + &self.text[self.end..]
    }
}

/// From the last line that starts an item to the next one.
fn item_around(text: &str, offset: usize) -> Range<usize> {
    const STARTS: [&str; 9] =
        ["rule ", "fn ", "derive ", "type ", "table ", "use ", "native ", "param ", "private "];
    let (mut start, mut at, mut follows_gap) = (0, 0, true);
    for line in text.split_inclusive('\n') {
        if STARTS.iter().any(|word| line.starts_with(word)) || follows_gap && line.starts_with("let ") {
            if at > offset {
                return start..at;
            }
            start = at;
        }
        follows_gap = line.trim().is_empty() || line.starts_with(['/', '}']);
        at += line.len();
    }
    start..text.len()
}

fn open_after(lexemes: &[Lexeme]) -> Vec<Open> {
    let (mut open, mut in_heading) = (Vec::new(), false);
    for (position, lexeme) in lexemes.iter().enumerate() {
        let top = open.last().copied();
        let previous = position.checked_sub(1).map(|at| lexemes[at].token);
        let is_step =
            previous.is_none_or(|it| it.ends_value() || matches!(it, Token::OpenBrace | Token::Rows));
        let replace =
            |open: &mut Vec<Open>, new: Open| open.last_mut().into_iter().for_each(|top| *top = new);
        match (lexeme.token, top) {
            (Token::Rule, None) if is_step => in_heading = true,
            (Token::OpenParen, _) => open.push(Open::Paren(position, 0)),
            (Token::OpenBracket, _) => open.push(Open::Bracket),
            (Token::TextStart, _) => open.push(Open::Text),
            (Token::InsertStart, _) => open.push(Open::Insertion),
            (Token::If, _) => open.push(Open::If),
            (Token::Match, _) => open.push(Open::Match),
            (Token::Let, None | Some(Open::Block)) if is_step => {}
            (Token::Let, _) => open.push(Open::Let),
            (Token::OpenBrace, Some(Open::Match)) => replace(&mut open, Open::Pattern),
            (Token::OpenBrace, _) if std::mem::take(&mut in_heading) => open.push(Open::Block),
            (Token::OpenBrace, _) => open.push(Open::Record),
            (Token::FatArrow, Some(Open::Pattern)) => replace(&mut open, Open::Arm),
            (Token::Comma, Some(Open::Arm)) => replace(&mut open, Open::Pattern),
            (Token::Comma, Some(Open::Paren(at, commas))) => replace(&mut open, Open::Paren(at, commas + 1)),
            (Token::Then, Some(Open::If)) => replace(&mut open, Open::Then),
            (Token::Else, Some(Open::Then)) | (Token::Semicolon, Some(Open::Let)) => drop(open.pop()),
            (Token::CloseParen, _) => close(&mut open, |it| matches!(it, Open::Paren(..))),
            (Token::CloseBracket, _) => close(&mut open, |it| it == Open::Bracket),
            (Token::TextEnd, _) => close(&mut open, |it| it == Open::Text),
            (Token::InsertEnd, _) => close(&mut open, |it| it == Open::Insertion),
            (Token::CloseBrace, _) => {
                close(&mut open, |it| matches!(it, Open::Block | Open::Record | Open::Pattern | Open::Arm));
            }
            // A step ends whatever the one above it has left open.
            (Token::Given | Token::Where | Token::Then | Token::Constraint | Token::Scenario, _) => {
                open.truncate(open.iter().rposition(|it| *it == Open::Block).map_or(0, |block| block + 1));
                in_heading = lexeme.token == Token::Scenario;
            }
            _ => {}
        }
    }
    open
}

/// A bracket without a partner in its block closes nothing.
fn close(open: &mut Vec<Open>, is_partner: impl Fn(Open) -> bool) {
    if let Some(position) = open.iter().rposition(|it| is_partner(*it) || *it == Open::Block)
        && is_partner(open[position])
    {
        open.truncate(position);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_item_that_is_cut_anywhere_in_an_operand_parses_once_closed() {
        let cuts = [
            "rule A \"a\" { given IfcWall then .",
            "rule A \"a\" { scenario \"s\" { given IfcWall where f([1, (x",
            "rule A \"a\" { given IfcWall then if a then (let b = {c: d",
            "rule A \"a\" { given IfcWall then true else \"é {f(.Na",
            "rule A \"a\" { given IfcWall then match .Name { \"a\" => 1, \"b",
            "fn f(a: number) -> number = let b = a; if match a",
        ];
        for cut in cuts {
            let closed = Cursor::new(&format!("{cut}\n\nfn later() -> bool = true\n"), cut.len()).closed();
            let (file, faults) = crate::syntax::parse(0, &closed);
            assert!(faults.is_empty() && file.items.len() == 2, "{closed}");
        }
    }
}
