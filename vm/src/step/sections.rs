//! The statements around the records: the first and last line, the sections and their order.

use std::ops::Range;

use super::grammar::Parsed;
use super::header::HeaderReader;
use super::lexer::{Lexer, Token, after_trivia, quote};
use super::statements;
use crate::conformance::{Check, Fault};

pub(super) enum Statement {
    /// A run of records starts here.
    Records(usize),
    /// A run of statements that are no records.
    Others(Range<usize>),
}

fn is_padding(byte: u8) -> bool {
    matches!(byte, 0 | 0x1A)
}

impl Statement {
    /// Where the statement that starts at `start` ends. A run of NULs or Ctrl-Z counts as one.
    pub fn end(bytes: &[u8], start: usize) -> usize {
        match bytes[start..].iter().take_while(|&&byte| is_padding(byte)).count() {
            0 => statements::end(bytes, start),
            padding => start + padding,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Start,
    BeforeHeader,
    Header,
    BetweenSections,
    Data,
    End,
}

pub(super) struct Sections<'a> {
    bytes: &'a [u8],
    pub lexer: Lexer<'a>,
    pub header: HeaderReader,
    place: Place,
    data_sections: usize,
    has_unnamed_data: bool,
}

impl<'a> Sections<'a> {
    pub fn new(bytes: &'a [u8], lexer: Lexer<'a>) -> Self {
        let header = HeaderReader::default();
        Sections { bytes, lexer, header, place: Place::Start, data_sections: 0, has_unnamed_data: false }
    }

    /// Reads up to the first DATA section or record, and gives the position there.
    pub fn prologue(&mut self, mut at: usize) -> usize {
        loop {
            at = after_trivia(self.bytes, at);
            if self.place >= Place::Data || matches!(self.bytes.get(at), None | Some(b'#')) {
                return at;
            }
            at = self.other(at);
        }
    }

    pub fn follow(&mut self, statement: &Statement) {
        match statement {
            &Statement::Records(at) if self.place != Place::Data => {
                self.lexer.start = at;
                self.open_data(Some("DATA; is missing before this record"));
            }
            Statement::Records(_) => {}
            Statement::Others(run) => {
                let mut at = run.start;
                while at < run.end {
                    at = after_trivia(self.bytes, self.other(at));
                }
            }
        }
    }

    pub fn finish(&mut self) {
        let text = self.bytes.iter().rposition(|&byte| !is_padding(byte) && !byte.is_ascii_whitespace());
        self.lexer.start = text.map_or(0, |last| last + 1);
        let place = match self.place {
            Place::End if self.data_sections == 0 => return self.complain("the file has no DATA section"),
            Place::End => return,
            Place::Start | Place::BeforeHeader | Place::Header => "in the header",
            Place::Data => "in the DATA section",
            Place::BetweenSections => "before END-ISO-10303-21;",
        };
        self.lexer.report(Check::Complete, || Fault::new(format!("the file is truncated: it ends {place}")));
    }

    fn complain(&mut self, message: &'static str) {
        self.lexer.report(Check::Structure, || Fault::new(message));
    }

    /// Reads one statement that is no record, and gives its end.
    fn other(&mut self, start: usize) -> usize {
        let end = Statement::end(self.bytes, start);
        self.lexer.begin(&self.bytes[..end], start, None);
        self.lexer.start = start;
        match self.bytes[start] {
            0 => self.complain("the file is padded with NUL bytes"),
            0x1A => self.complain("the file holds Ctrl-Z, the end-of-file mark of DOS"),
            _ if self.place == Place::End => self.complain("text follows END-ISO-10303-21;"),
            // A broken statement has been reported, and the next one is read regardless.
            _ => _ = self.statement(),
        }
        end
    }

    fn statement(&mut self) -> Parsed<()> {
        match self.lexer.token() {
            Token::Keyword => {}
            Token::Reference(_) => return self.lexer.expect(b'=', "`=` after the id of a record"),
            token => return Err(self.lexer.unexpected(token, "a record")),
        }
        let keyword = std::mem::take(&mut self.lexer.text);
        if self.place == Place::Start && keyword != "ISO-10303-21" {
            self.complain("the file does not start with ISO-10303-21;");
            self.place = Place::BeforeHeader;
        }
        match (keyword.as_str(), self.place) {
            ("ISO-10303-21", Place::Start) => self.place = Place::BeforeHeader,
            ("HEADER", Place::BeforeHeader) => self.place = Place::Header,
            ("ENDSEC", Place::Header | Place::Data) => self.close_section(),
            ("DATA", _) => self.data()?,
            ("END-ISO-10303-21", _) => {
                self.leave_section();
                self.place = Place::End;
            }
            ("ISO-10303-21" | "HEADER" | "ENDSEC", _) => {
                self.lexer.report(Check::Structure, || Fault::new(format!("{keyword}; is out of place")));
            }
            (_, Place::Header) => self.header.entity(&keyword, &mut self.lexer)?,
            (_, Place::BeforeHeader) if keyword.starts_with("FILE_") => {
                self.complain("HEADER; is missing");
                self.place = Place::Header;
                self.header.entity(&keyword, &mut self.lexer)?;
            }
            _ => {
                self.lexer.report(Check::Records, || {
                    Fault::new(format!("`{}` starts no record: an id is missing", quote(keyword.as_bytes())))
                });
                return Ok(());
            }
        }
        self.lexer.end_statement()
    }

    fn data(&mut self) -> Parsed<()> {
        self.open_data(None);
        let is_named = self.lexer.eat(b'(');
        self.has_unnamed_data |= !is_named;
        if self.data_sections > 1 && self.has_unnamed_data {
            self.lexer.report(Check::Structure, || {
                Fault::new("the file has several DATA sections, and not all of them are named")
                    .help("Join the sections, or open each with its name and schema: DATA('one',('IFC4'));")
            });
        }
        if is_named { self.lexer.skip(Token::Open) } else { Ok(()) }
    }

    fn open_data(&mut self, complaint: Option<&'static str>) {
        self.leave_section();
        if self.place == Place::End {
            self.complain("records follow END-ISO-10303-21;");
        } else if let Some(complaint) = complaint {
            self.complain(complaint);
        }
        (self.place, self.data_sections) = (Place::Data, self.data_sections + 1);
    }

    /// Reports what should have come before a DATA section or the last line.
    fn leave_section(&mut self) {
        match self.place {
            Place::Start | Place::BeforeHeader => self.complain("the file has no HEADER section"),
            Place::Header | Place::Data => {
                self.complain("ENDSEC; is missing before this");
                self.close_section();
            }
            Place::BetweenSections | Place::End => {}
        }
    }

    fn close_section(&mut self) {
        if self.place == Place::Header {
            self.header.finish(&mut self.lexer);
        }
        self.place = Place::BetweenSections;
    }
}
