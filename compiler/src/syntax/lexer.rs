//! Splits a source into tokens.
//!
//! logos finds the plain tokens. This module adds what needs context: texts with inserted expressions,
//! table rows, and spellings from other languages, which it reports and then reads as they were meant.

use logos::Logos;

use super::token::{Lexeme, Token};
use super::{codes, table};
use crate::diagnostic::{Code, Diagnostic, Help};
use crate::source::Span;
use crate::units::{self, Unit};

/// How deep texts may be inserted in texts. The lexer recurses on them.
const DEEPEST_TEXT: usize = 16;

const BLANKS: [char; 7] = [' ', '\t', '\r', '\n', '\x0C', '\u{A0}', '\u{FEFF}'];

const FOREIGN_OPERATORS: [(&str, Token, &str); 11] = [
    ("===", Token::Comparison, "=="),
    ("!==", Token::Comparison, "!="),
    ("<>", Token::Comparison, "!="),
    ("=<", Token::Comparison, "<="),
    ("≠", Token::Comparison, "!="),
    ("≤", Token::Comparison, "<="),
    ("≥", Token::Comparison, ">="),
    ("&&", Token::And, "and"),
    ("&", Token::And, "and"),
    ("||", Token::Or, "or"),
    (":=", Token::Assign, "="),
];

/// The tokens of `text`, comments included.
pub fn lex(file: u32, text: &str) -> (Vec<Lexeme>, Vec<Diagnostic>) {
    lex_from(file, text, 0)
}

pub(super) fn lex_from(file: u32, text: &str, at: usize) -> (Vec<Lexeme>, Vec<Diagnostic>) {
    let mut lexer = Lexer { file, text, at, open_braces: 0, lexemes: Vec::new(), diagnostics: Vec::new() };
    while lexer.token(0).is_some() {}
    (lexer.lexemes, lexer.diagnostics)
}

struct Lexer<'a> {
    file: u32,
    text: &'a str,
    at: usize,
    open_braces: usize,
    lexemes: Vec<Lexeme>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn line(&self) -> &'a str {
        self.rest().split(['\r', '\n']).next().unwrap_or("")
    }

    fn span(&self, length: usize) -> Span {
        Span { file: self.file, start: self.at as u32, end: (self.at + length) as u32 }
    }

    fn push(&mut self, token: Token, length: usize) -> Token {
        self.lexemes.push(Lexeme { token, span: self.span(length) });
        match token {
            Token::OpenBrace => self.open_braces += 1,
            Token::CloseBrace => self.open_braces = self.open_braces.saturating_sub(1),
            _ => {}
        }
        self.at += length;
        token
    }

    fn report(&mut self, code: Code, length: usize, message: impl Into<String>, help: impl Into<Help>) {
        self.diagnostics.push(Diagnostic::new(code, self.span(length), message).help(help));
    }

    /// Reads one token, or a whole text, inside `depth` texts. Gives `None` at the end, and for an unclosed
    /// text inside another.
    fn token(&mut self, depth: usize) -> Option<Token> {
        // Unless it is optimised, logos skips by recursion, and a long run of blanks would exhaust the stack.
        self.at = self.text.len() - self.rest().trim_start_matches(BLANKS).len();
        let mut plain = Token::lexer(self.rest());
        let found = plain.next()?;
        let (rest, length) = (self.rest(), plain.span().len());
        if let Some((wrong, token, right)) = FOREIGN_OPERATORS.iter().find(|(op, ..)| rest.starts_with(op)) {
            let message = format!("`{wrong}` is not an operator");
            self.report(codes::FOREIGN_OPERATOR, wrong.len(), message, Help::write(right));
            return Some(self.push(*token, wrong.len()));
        }
        Some(match found {
            Ok(Token::Word)
                if self.follows_table_name()
                    && let Some((length, _)) = table::file_clause(rest) =>
            {
                self.push(Token::Rows, length)
            }
            Ok(Token::Word) if &rest[..length] == "param" && self.starts_parameter(&rest[length..]) => {
                self.push(Token::Let, length)
            }
            Ok(Token::Word) => {
                let is_member = self
                    .lexemes
                    .last()
                    .is_some_and(|last| last.token == Token::Dot && last.span.end as usize == self.at);
                self.push(if is_member { Token::Word } else { Token::of_word(&rest[..length]) }, length)
            }
            Ok(Token::Number) => self.number(),
            Ok(Token::Comment) => self.push(Token::Comment, self.line().len()),
            Ok(Token::TextStart) if depth > 0 => self.quoted(length, depth + 1)?,
            Ok(Token::TextStart) => self.outer_text(length),
            Ok(Token::OpenBrace) if self.follows_table_name() => self.push(Token::Rows, table::extent(rest)),
            Ok(Token::Product) if rest.starts_with("/*") => {
                self.foreign_comment(rest[2..].find("*/").map_or(rest.len(), |end| end + 4))
            }
            Ok(token) => self.push(token, length),
            Err(()) => self.stray(rest.chars().next()?),
        })
    }

    fn follows_table_name(&self) -> bool {
        let mut before = self.lexemes.iter().rev().map(|l| l.token).filter(|token| *token != Token::Comment);
        before.next().is_some_and(Token::is_name) && before.next() == Some(Token::Table)
    }

    /// `param` is a keyword only before `name =`, outside every rule.
    fn starts_parameter(&self, after: &str) -> bool {
        let name = after.trim_start();
        let rest = name.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let is_assigned =
            rest.trim_start().strip_prefix('=').is_some_and(|rest| !rest.starts_with(['=', '>']));
        rest.len() < name.len() && is_assigned && self.open_braces == 0
    }

    /// A number, with the unit that follows it on its line.
    fn number(&mut self) -> Token {
        let rest = self.rest();
        let length = number_length(rest);
        if rest[..length].parse().is_ok_and(f64::is_infinite) {
            self.report(
                codes::BAD_NUMBER,
                length,
                "this number is too large",
                "the largest is about 1.8e308",
            );
        }
        let after = rest[length..].trim_start_matches([' ', '\t', '\u{A0}', '\u{202F}']);
        let (start, word) = (rest.len() - after.len(), &after[..units::word_length(after)]);
        if let Some(unit) = Unit::at_start(after) {
            return self.push(Token::Number, start + unit.symbol.len());
        }
        let meant = if word == "in" { Some("inch") } else { Unit::suggestion(word) };
        let is_apart = start > length;
        // A keyword, or a slip in one, may follow a number.
        if word.is_empty() || is_apart && (meant.is_none() || Token::of_word(word) != Token::Word) {
            return self.push(Token::Number, length);
        }
        let end = start + word.len();
        let (message, help) = match meant {
            Some(unit) => (format!("there is no unit `{word}`"), Help::meant(&format!("{} {unit}", &rest[..length]))),
            None => (
                format!("`{}` is not a number", &rest[..end]),
                "write the digits without separators, then a unit such as `mm` or none; a name cannot start with a digit"
                    .into(),
            ),
        };
        self.report(codes::BAD_NUMBER, end, message, help);
        self.push(Token::Number, end)
    }

    fn foreign_comment(&mut self, length: usize) -> Token {
        self.report(
            codes::FOREIGN_COMMENT,
            length,
            "this is not a comment",
            "start each comment line with `//`",
        );
        self.push(Token::Comment, length)
    }

    fn stray(&mut self, character: char) -> Token {
        let width = character.len_utf8();
        let next = self.rest()[width..].chars().next();
        let help = match character {
            '!' => {
                self.report(
                    codes::FOREIGN_OPERATOR,
                    1,
                    "`!` is not an operator",
                    Help::replace("write `not`", "not "),
                );
                return self.push(Token::Not, 1);
            }
            '\'' | '‘' | '’' | '“' | '”' | '„' | '«' | '`' => return self.foreign_text(width),
            '#' if next.is_some_and(|c| c.is_ascii_digit()) => {
                "a rule cannot name one instance; select it by its attributes, such as `.GlobalId`"
            }
            '#' => return self.foreign_comment(self.line().len()),
            '$' => "`$name` is a table's column; an unset value is written `absent`",
            '?' => "for a choice write `if … then … else …`; a path is already safe on absent values",
            '^' => "there is no operator for powers; multiply, or call `pow(a, b)`",
            '\\' => "narrow an instance to a subtype with `as`: `(it as IfcWall).Name`",
            _ if character.is_alphabetic() => {
                "names hold only A-Z, a-z, digits and `_`; texts need \"quotes\""
            }
            _ => "remove it, or put it in a \"quoted text\"",
        };
        let shown = if character == '\\' { "\\".into() } else { character.escape_debug().to_string() };
        self.report(codes::UNEXPECTED_CHARACTER, width, format!("unexpected character `{shown}`"), help);
        self.push(Token::Invalid, width)
    }

    fn foreign_text(&mut self, width: usize) -> Token {
        let closers = ['\'', '’', '‘', '”', '“', '»', '`', '"'];
        let closer = self.rest()[width..].char_indices().find(|(_, c)| *c == '\n' || closers.contains(c));
        let closer = closer.filter(|(_, c)| *c != '\n');
        let (inside, closing) = closer.map_or((0, 0), |(at, c)| (at, c.len_utf8()));
        let content = &self.rest()[width..width + inside];
        let advice = format!("write \"{content}\"");
        let help = if closer.is_some() {
            Help::replace(advice, crate::notes::quoted(content))
        } else {
            advice.into()
        };
        self.report(
            codes::FOREIGN_QUOTES,
            width + inside + closing,
            "a text needs straight double quotes",
            help,
        );
        self.push(Token::TextStart, width);
        self.push(Token::RawCharacters, inside);
        self.push(Token::TextEnd, closing)
    }

    /// An unclosed text is taken to end with its line, so that the lines below are still checked.
    fn outer_text(&mut self, opening: usize) -> Token {
        let before = (self.at, self.lexemes.len(), self.diagnostics.len());
        if let Some(token) = self.quoted(opening, 1) {
            return token;
        }
        self.at = before.0;
        self.lexemes.truncate(before.1);
        self.diagnostics.truncate(before.2);
        let line = self.line();
        let help = if opening == 1
            && line.matches('{').count() > line.matches('}').count()
            && line.matches('"').count() > 1
        {
            "`{` starts an inserted value: close it with `}`, or write `\\{` for the character"
        } else {
            "add the closing `\"`"
        };
        self.report(codes::UNCLOSED_TEXT, line.len(), "this text is not closed", help);
        self.push(Token::Invalid, line.len())
    }

    fn quoted(&mut self, opening: usize, depth: usize) -> Option<Token> {
        if depth > DEEPEST_TEXT {
            return None;
        }
        let raw = opening == 2;
        self.push(Token::TextStart, opening);
        loop {
            let length = characters_length(self.rest(), raw)?;
            let spans_lines = self.rest()[..length].contains('\n');
            if length > 0 {
                self.push(if raw { Token::RawCharacters } else { Token::Characters }, length);
            }
            if let Some(after) = self.rest().strip_prefix('"') {
                // On a later line, a quote that a word follows at once opens the next text.
                let opens = spans_lines && after.starts_with(char::is_alphanumeric);
                return (!opens).then(|| self.push(Token::TextEnd, 1));
            }
            self.insertion(depth)?;
        }
    }

    fn insertion(&mut self, depth: usize) -> Option<()> {
        self.push(Token::InsertStart, 1);
        let mut open = 1;
        while open > 0 {
            match self.token(depth)? {
                Token::OpenBrace => open += 1,
                Token::CloseBrace => open -= 1,
                Token::Given | Token::Where | Token::Scenario => return None,
                _ => {}
            }
        }
        self.lexemes.last_mut()?.token = Token::InsertEnd;
        Some(())
    }
}

/// The length of the digits, fraction and exponent at the start of `text`.
pub(crate) fn number_length(text: &str) -> usize {
    let digits = |from: usize| text.bytes().skip(from).take_while(u8::is_ascii_digit).count();
    let mut length = digits(0);
    if length > 0 && text[length..].starts_with('.') && digits(length + 1) > 0 {
        length += 1 + digits(length + 1);
    }
    if length > 0 && text[length..].starts_with(['e', 'E']) {
        let exponent = length + 1 + usize::from(text[length + 1..].starts_with(['+', '-']));
        if digits(exponent) > 0 {
            length = exponent + digits(exponent);
        }
    }
    length
}

/// The distance to the closing quote or the next insertion, unless a block or the file ends first.
fn characters_length(text: &str, raw: bool) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = 0;
    loop {
        match *bytes.get(at)? {
            b'"' => return Some(at),
            b'{' if !raw => return Some(at),
            b'\\' if !raw => at += if bytes[at..].starts_with(b"\\u{") { 2 } else { 1 },
            b'\n' if raw || text[at + 1..].trim_start_matches([' ', '\t']).starts_with('}') => return None,
            _ => {}
        }
        at += 1;
    }
}
