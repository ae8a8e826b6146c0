//! The tokens of ISO 10303-21 in every form that they take, with a finding for each form that is forbidden.
//!
//! This is the general path. The common forms are read by shortcuts that fall back to it. Line breaks are ignored
//! everywhere, even inside a token, as the standard says.

use super::charset::Charset;
use super::strings::after_line_breaks;
use super::{ReadOptions, numbers, strings};
use crate::conformance::{Check, Fault, Faults, Kind};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token {
    Open,
    Close,
    Comma,
    Semicolon,
    Equals,
    Dollar,
    Star,
    Reference(u64),
    Integer(f64),
    Real(f64),
    /// This and the next three leave their content in [`Lexer::text`]; all but a text in upper case.
    Text,
    Enumeration,
    Binary,
    Keyword,
    /// A value that cannot be read, which has been reported.
    Bad,
    End,
}

pub(super) struct Lexer<'a> {
    /// The file up to the end of the current statement.
    pub bytes: &'a [u8],
    pub at: usize,
    /// Where the last token starts.
    pub start: usize,
    pub text: String,
    pub instance: Option<u64>,
    pub faults: Faults,
    /// How many parentheses are open.
    pub depth: u32,
    pub max_depth: u32,
    /// The first place that nests too deeply.
    pub too_deep: Option<usize>,
    charset: &'a Charset<'a>,
    word: Vec<u8>,
}

/// The position of the next byte that is no white space and in no comment. A comment that never ends is not
/// skipped.
#[inline]
pub(super) fn after_trivia(bytes: &[u8], mut at: usize) -> usize {
    loop {
        match bytes.get(at) {
            Some(b' ' | b'\n' | b'\r' | b'\t') => at += 1,
            Some(b'/') => match after_comment(bytes, at) {
                Some(end) => at = end,
                None => return at,
            },
            _ => return at,
        }
    }
}

#[inline(never)]
pub(super) fn after_comment(bytes: &[u8], at: usize) -> Option<usize> {
    let body = comment_body(bytes, at)?;
    let mut after_stars =
        memchr::memchr_iter(b'*', &bytes[body..]).map(|star| after_line_breaks(bytes, body + star + 1));
    after_stars.find(|&next| bytes.get(next) == Some(&b'/')).map(|slash| slash + 1)
}

/// The position after the `/*` at `at`, if a comment starts there.
pub(super) fn comment_body(bytes: &[u8], at: usize) -> Option<usize> {
    let star = after_line_breaks(bytes, at + 1);
    (bytes.get(at) == Some(&b'/') && bytes.get(star) == Some(&b'*')).then_some(star + 1)
}

/// A piece of the file, short and printable enough for a message.
pub(super) fn quote(bytes: &[u8]) -> String {
    const LENGTH: usize = 60;
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(4 * LENGTH + 4)]);
    crate::conformance::shorten(&text.replace(['\n', '\r'], ""), LENGTH)
}

impl<'a> Lexer<'a> {
    pub fn new(charset: &'a Charset<'a>, options: &ReadOptions) -> Self {
        Lexer {
            bytes: &[],
            at: 0,
            start: 0,
            text: String::new(),
            instance: None,
            faults: Faults::new(options.max_faults),
            depth: 0,
            max_depth: options.nesting,
            too_deep: None,
            charset,
            word: Vec::new(),
        }
    }

    #[inline]
    pub fn begin(&mut self, bytes: &'a [u8], at: usize, instance: Option<u64>) {
        (self.bytes, self.at, self.instance, self.depth) = (bytes, at, instance, 0);
    }

    /// The next byte, or 0 at the end.
    #[inline(always)]
    pub fn peek(&self) -> u8 {
        self.bytes.get(self.at).copied().unwrap_or(0)
    }

    /// Reports a fault at the last token.
    #[track_caller]
    pub fn report(&mut self, check: Check, fault: impl FnOnce() -> Fault) {
        self.faults.add((check, Kind::here(0)), self.instance, self.start, fault);
    }

    /// The file from the start of the last token to the current position.
    pub fn source(&self) -> &'a [u8] {
        &self.bytes[self.start..self.at]
    }

    pub fn token(&mut self) -> Token {
        self.at = after_trivia(self.bytes, self.at);
        self.start = self.at;
        let token = match self.bytes.get(self.at) {
            None => return Token::End,
            Some(b'(') => Token::Open,
            Some(b')') => Token::Close,
            Some(b',') => Token::Comma,
            Some(b';') => Token::Semicolon,
            Some(b'=') => Token::Equals,
            Some(b'$') => Token::Dollar,
            Some(b'*') => Token::Star,
            Some(b'\'') => return self.string(),
            Some(_) => return self.word(),
        };
        self.at += 1;
        token
    }

    fn string(&mut self) -> Token {
        let Some(end) = strings::end(self.bytes, self.at) else {
            self.at = self.bytes.len();
            return self
                .bad(|_| Fault::new("a string is not closed").help("Write a quote inside a string as ''."));
        };
        let flaws = strings::decode(&self.bytes[self.at + 1..end - 1], self.charset, &mut self.text);
        self.at = end;
        if flaws != strings::Flaws::default() {
            self.report_flaws(flaws);
        }
        Token::Text
    }

    #[cold]
    fn report_flaws(&mut self, flaws: strings::Flaws) {
        // What could not be decoded would be lost, and so would what a run of digits with no end was meant to say.
        let is_certain = !self.text.contains(char::REPLACEMENT_CHARACTER)
            && !flaws
                .bad_escape
                .as_ref()
                .is_some_and(|_| ["\\X2\\", "\\X4\\"].iter().any(|it| self.text.contains(it)));
        let (length, text) = (self.at - self.start, is_certain.then(|| strings::quoted(&self.text)));
        let mendable = |fault: Fault| fault.respelt(length, text.clone());
        if let Some(page) = flaws.raw_encoding {
            let observed = quote(self.text.as_bytes());
            self.report(Check::Encoding, || {
                let encoding = page.map_or_else(|| "UTF-8".to_owned(), |page| page.name());
                mendable(Fault::new(format!(
                    "a string holds characters outside ASCII, which were read as {encoding}"
                )))
                .observed(observed)
            });
        }
        if let Some(character) = flaws.control_character {
            self.report(Check::Encoding, || {
                mendable(Fault::new(format!(
                    "a string holds the control character U+{:04X}",
                    u32::from(character)
                )))
                .help("Write a control character as an escape: \\X\\09 for a tab.")
            });
        }
        if let Some(escape) = flaws.bad_escape {
            self.report(Check::Encoding, || {
                mendable(Fault::new("a backslash in a string starts no valid escape"))
                    .observed(quote(escape.as_bytes()))
                    .help("Write a backslash as \\\\, and end a run of \\X2\\ with \\X0\\.")
            });
        }
        if let Some(escape) = flaws.lower_case_escape {
            self.report(Check::Encoding, || {
                mendable(Fault::new("an escape in a string has lower-case hexadecimal digits"))
                    .expected(escape.to_ascii_uppercase())
                    .observed(escape)
                    .help("Write the digits A to F in upper case.")
            });
        }
    }

    fn word(&mut self) -> Token {
        self.word.clear();
        for (at, &byte) in self.bytes.iter().enumerate().skip(self.at) {
            match byte {
                b'\n' | b'\r' => continue,
                b',' | b'(' | b')' | b';' | b'=' | b'\'' | b' ' | b'\t' => break,
                b'/' if at > self.start => break,
                _ => self.word.push(byte),
            }
            self.at = at + 1;
        }
        let is_name = |name: &[u8]| {
            name.first().is_some_and(|first| first.is_ascii_alphabetic() || *first == b'_')
                && name.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
        };
        match &self.word[..] {
            [b'#', digits @ ..] if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit) => {
                match str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok()) {
                    Some(id) => Token::Reference(id),
                    None => {
                        self.bad(|word| Fault::new(format!("the id {word} is above the limit of 2^64 - 1")))
                    }
                }
            }
            [b'.', name @ .., b'.'] if is_name(name) => self.name(1, Token::Enumeration),
            [b'"', b'0'..=b'3', digits @ .., b'"'] if digits.iter().all(u8::is_ascii_hexdigit) => {
                self.name(1, Token::Binary)
            }
            word if is_not_finite(word) => self.bad(|word| {
                Fault::new(format!("`{word}` is not a finite number")).help(
                    "The exporter calculated no valid result here. Repair the element and export again.",
                )
            }),
            [b'!', name @ ..] | name if is_name(name) => self.name(0, Token::Keyword),
            word if [&b"ISO-10303-21"[..], b"END-ISO-10303-21"]
                .iter()
                .any(|k| k.eq_ignore_ascii_case(word)) =>
            {
                self.name(0, Token::Keyword)
            }
            [b'0'..=b'9' | b'-' | b'+' | b'.', ..] => self.number(),
            [b'/', b'*', ..] => {
                self.at = self.bytes.len();
                self.bad(|_| Fault::new("a comment is not closed").help("End the comment with */."))
            }
            _ => self.bad(|word| Fault::new(format!("`{word}` is not a STEP value or keyword"))),
        }
    }

    /// Keeps the word without `margin` bytes at each end.
    fn name(&mut self, margin: usize, token: Token) -> Token {
        let name = &self.word[margin..self.word.len() - margin];
        self.text.clear();
        self.text.extend(name.iter().map(|byte| char::from(byte.to_ascii_uppercase())));
        if self.text.as_bytes() != name {
            self.faults.add((Check::Records, Kind::here(0)), self.instance, self.start, || {
                Fault::new(format!("`{}` has lower-case letters", quote(&self.word)))
                    .expected(quote(&self.word.to_ascii_uppercase()))
                    .help("Write keywords and enumeration values in upper case.")
            });
        }
        token
    }

    fn number(&mut self) -> Token {
        if let Some(number) = numbers::number(&self.word, 0).filter(|number| number.end == self.word.len()) {
            return if number.is_real { Token::Real(number.value) } else { Token::Integer(number.value) };
        }
        match fast_float2::parse::<f64, _>(&self.word) {
            Ok(value) if value.is_finite() => {
                self.bad(|word| {
                    Fault::new(format!("`{word}` is not how STEP writes a real"))
                        .help("A real has a digit before its point, and a point before an upper-case E: 0.5, 1.E-5.")
                });
                Token::Real(value)
            }
            Ok(_) => self.bad(|word| Fault::new(format!("`{word}` is too large for a 64-bit number"))),
            Err(_) => {
                self.bad(|word| Fault::new(format!("`{word}` is not a number or an enumeration value")))
            }
        }
    }

    #[track_caller]
    fn bad(&mut self, fault: impl FnOnce(String) -> Fault) -> Token {
        let source = self.source();
        self.report(Check::Records, || fault(quote(source)));
        Token::Bad
    }
}

/// The ways in which C libraries and Java print NaN and the infinities.
fn is_not_finite(word: &[u8]) -> bool {
    let word = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(word);
    let name = word.split(|&byte| byte == b'.').next().unwrap_or_default();
    word.starts_with(b"1.#")
        || [&b"nan"[..], b"inf", b"infinity"].iter().any(|k| k.eq_ignore_ascii_case(name))
}
