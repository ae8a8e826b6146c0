//! The grammar of parameters, apart from any schema: separators, nesting, and stepping over a value.

use super::lexer::{Lexer, Token, after_trivia, quote};
use crate::conformance::{Check, Fault};

/// The rest of the statement cannot be read. The cause has been reported.
pub(super) struct Broken;

pub(super) type Parsed<T> = Result<T, Broken>;

pub(super) const DECIMAL_COMMA: &str = "If this is a decimal comma, write a point: 1.5, not 1,5.";

impl Lexer<'_> {
    #[cold]
    pub fn unexpected(&mut self, token: Token, expected: &'static str) -> Broken {
        let source = self.source();
        match token {
            Token::Bad => {}
            Token::End => {
                self.start = self.bytes.trim_ascii_end().len();
                self.report(Check::Records, || {
                    Fault::new(format!("the record ends where {expected} should follow"))
                });
            }
            _ => self.report(Check::Records, || {
                let found = quote(source);
                Fault::new(format!("expected {expected}, found `{found}`")).expected(expected).observed(found)
            }),
        }
        Broken
    }

    #[inline(always)]
    pub fn expect(&mut self, byte: u8, description: &'static str) -> Parsed<()> {
        if self.eat(byte) {
            return Ok(());
        }
        let token = self.token();
        Err(self.unexpected(token, description))
    }

    #[inline(always)]
    pub fn eat(&mut self, byte: u8) -> bool {
        if matches!(self.peek(), 0..=b' ' | b'/') {
            self.at = after_trivia(self.bytes, self.at);
        }
        let found = self.peek() == byte;
        self.at += usize::from(found);
        found
    }

    /// After an opening parenthesis: whether a first parameter follows.
    #[inline(always)]
    pub fn enter(&mut self) -> Parsed<bool> {
        if self.depth >= self.max_depth {
            self.too_deep.get_or_insert(self.at);
            return Err(Broken);
        }
        let is_empty = self.eat(b')');
        self.depth += u32::from(!is_empty);
        Ok(!is_empty)
    }

    /// After a parameter: whether another follows.
    #[inline(always)]
    pub fn more(&mut self) -> Parsed<bool> {
        match self.peek() {
            b',' => {
                self.at += 1;
                Ok(true)
            }
            b')' => {
                (self.at, self.depth) = (self.at + 1, self.depth - 1);
                Ok(false)
            }
            _ => self.more_after_trivia(),
        }
    }

    #[inline(never)]
    fn more_after_trivia(&mut self) -> Parsed<bool> {
        let follows_string = self.bytes[..self.at].ends_with(b"'");
        self.at = after_trivia(self.bytes, self.at);
        if matches!(self.peek(), b',' | b')') {
            return self.more();
        }
        if follows_string && !matches!(self.peek(), 0 | b';' | b'\'' | b'$' | b'#') {
            self.start = self.at;
            self.report(Check::Records, || {
                Fault::new("text follows the quote that ends a string")
                    .help("Write a quote inside a string as ''.")
            });
            return Err(Broken);
        }
        let token = self.token();
        Err(self.unexpected(token, "`,` or `)`"))
    }

    /// The first token of a parameter. One that is left out reads as a bad one.
    pub fn parameter(&mut self) -> Parsed<Token> {
        match self.token() {
            Token::Comma | Token::Close => {
                self.at = self.start;
                self.report(Check::Records, || {
                    Fault::new("a value is left out").help("Write $ for an attribute that has no value.")
                });
                Ok(Token::Bad)
            }
            token @ (Token::Semicolon | Token::Equals | Token::End) => Err(self.unexpected(token, "a value")),
            Token::Bad if self.at == self.bytes.len() => Err(Broken),
            token => Ok(token),
        }
    }

    /// After the keyword of a typed parameter, up to its value.
    #[inline(always)]
    pub fn enter_typed(&mut self) -> Parsed<()> {
        self.expect(b'(', "`(` after the name of a type")?;
        if self.enter()? {
            return Ok(());
        }
        self.start = self.at - 1;
        Err(self.unexpected(Token::Close, "a value"))
    }

    /// After the value of a typed parameter.
    #[inline(always)]
    pub fn leave_typed(&mut self) -> Parsed<()> {
        if !self.more()? {
            return Ok(());
        }
        self.start = self.at - 1;
        let between_digits = self.bytes[self.start - 1].is_ascii_digit() && self.peek().is_ascii_digit();
        self.report(Check::Records, || match between_digits {
            true => Fault::new("a number has a decimal comma").help(DECIMAL_COMMA),
            false => Fault::new("a typed value holds more than one value"),
        });
        Err(Broken)
    }

    /// Checks and steps over the parameter that starts with `token`.
    pub fn skip(&mut self, mut token: Token) -> Parsed<()> {
        // For each open parenthesis, whether it belongs to a typed parameter.
        let mut open = Vec::new();
        loop {
            match token {
                Token::Open if self.enter()? => open.push(false),
                Token::Keyword => {
                    self.enter_typed()?;
                    open.push(true);
                }
                _ => loop {
                    match open.last() {
                        None => return Ok(()),
                        Some(true) => self.leave_typed()?,
                        Some(false) if self.more()? => break,
                        Some(false) => {}
                    }
                    open.pop();
                },
            }
            token = self.parameter()?;
        }
    }

    /// Checks and steps over a list of parameters in parentheses.
    pub fn skip_list(&mut self) -> Parsed<()> {
        self.expect(b'(', "`(`")?;
        self.skip(Token::Open)
    }

    #[inline(always)]
    pub fn end_statement(&mut self) -> Parsed<()> {
        self.expect(b';', "`;`")
    }
}
