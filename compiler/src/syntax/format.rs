//! The standard layout of a rule file.
//!
//! The formatter works on tokens, so comments survive. It keeps the author's line breaks, and sets spacing,
//! indentation, blank lines and the columns of tables.

use std::collections::BTreeSet;

use super::ast::{File, ItemKind, StepKind};
use super::table::Line;
use super::{Lexeme, Token, lex, parse};
use crate::diagnostic::Diagnostic;

const INDENT: &str = "  ";

/// A longer cell sticks out of its column instead of widening every row.
const WIDEST_COLUMN: usize = 100;

/// The source laid out in the standard way, or its syntax errors.
pub fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    let (file, errors) = parse(0, text);
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut layout = Layout { text, statements: statements(&file), ..Layout::default() };
    for lexeme in whole_texts(lex(0, text).0) {
        layout.add(lexeme);
    }
    layout.flush_comments(0);
    let out = if layout.out.is_empty() { layout.out } else { layout.out + "\n" };
    let uses_crlf = text.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r'));
    Ok(if uses_crlf { out.replace('\n', "\r\n") } else { out })
}

/// Where each item and step starts.
fn statements(file: &File) -> BTreeSet<u32> {
    let mut starts: BTreeSet<u32> = file.items.iter().map(|item| item.span.start).collect();
    let rules = file
        .items
        .iter()
        .filter_map(|item| if let ItemKind::Rule(rule) = &item.kind { Some(rule) } else { None });
    let mut steps: Vec<_> = rules.flat_map(|rule| &rule.steps).collect();
    while let Some(step) = steps.pop() {
        starts.insert(step.span.start);
        if let StepKind::Scenario(scenario) = &step.kind {
            steps.extend(&scenario.steps);
        }
    }
    starts
}

/// Joins each text, with all that is inserted in it, into one [`Token::TextEnd`].
fn whole_texts(lexemes: Vec<Lexeme>) -> impl Iterator<Item = Lexeme> {
    let mut open = Vec::new();
    lexemes.into_iter().filter_map(move |mut lexeme| {
        match lexeme.token {
            Token::TextStart => open.push(lexeme.span),
            Token::TextEnd => lexeme.span = open.pop()?.to(lexeme.span),
            _ => {}
        }
        open.is_empty().then_some(lexeme)
    })
}

/// An open bracket.
#[derive(Clone, Copy, Default)]
struct Frame {
    /// The level of the line that it opens on.
    level: usize,
    /// Whether it is the brace of a rule, scenario or `match`, which has spaces inside.
    is_spaced: bool,
}

#[derive(Default)]
struct Layout<'a> {
    text: &'a str,
    statements: BTreeSet<u32>,
    out: String,
    /// Where the last token or comment ended.
    end: usize,
    previous: Option<Token>,
    /// Whether the last token ended a value, so that `-` subtracts and `(` calls.
    after_value: bool,
    /// Whether the next token follows without a space.
    is_glued: bool,
    open_type_brackets: usize,
    frames: Vec<Frame>,
    /// For each level up to the current line's, the column that the author gave its last line.
    columns: Vec<usize>,
    /// The level and bracket depth of the current item or step.
    statement: (usize, usize),
    /// Comment lines that wait for the level of the code below, and whether a blank line precedes each.
    comments: Vec<(bool, &'a str)>,
}

impl<'a> Layout<'a> {
    fn add(&mut self, Lexeme { token, span }: Lexeme) {
        let gap = &self.text[self.end..span.start as usize];
        let written = &self.text[span.start as usize..span.end as usize];
        let starts_line = gap.contains('\n') || self.end == 0;
        let after_blank = gap.matches('\n').count() > 1;
        self.end = span.end as usize;
        if token == Token::Comment {
            if starts_line {
                self.comments.push((after_blank, written.trim_end()));
            } else {
                self.out.extend([" ", written.trim_end()]);
            }
            return;
        }

        let closes = matches!(token, Token::CloseParen | Token::CloseBracket | Token::CloseBrace);
        let closed = closes.then(|| self.frames.pop()).flatten();
        let is_statement = self.statements.contains(&span.start);
        let is_type_bracket = match token {
            Token::Less => self.previous == Some(Token::List) && gap.is_empty(),
            Token::Greater => self.open_type_brackets > 0,
            _ => false,
        };
        if starts_line {
            let column = gap.rsplit('\n').next().map_or(0, str::len);
            let level = closed.map_or_else(|| self.level(column, is_statement), |frame| frame.level);
            self.flush_comments(level + usize::from(closes));
            self.new_line(level, after_blank && !closes);
            self.columns.resize(level, column);
            self.columns.push(column);
        } else if !is_type_bracket && self.wants_space(token, closed, gap) {
            self.out.push(' ');
        }
        let level = self.columns.len() - 1;
        if is_statement {
            self.statement = (self.inner_level(), self.frames.len());
        }

        match token {
            Token::Rows if written.starts_with('{') => self.table(written, level),
            Token::TextEnd => self.text(written, level),
            _ => self.out.push_str(written),
        }
        let is_spaced = token == Token::OpenBrace && self.after_value;
        let opens = matches!(token, Token::OpenParen | Token::OpenBracket | Token::OpenBrace);
        if opens {
            self.frames.push(Frame { level, is_spaced });
        }
        if is_type_bracket {
            self.open_type_brackets = self.open_type_brackets + usize::from(token == Token::Less) * 2 - 1;
        }
        self.is_glued = match token {
            Token::Dot => true,
            Token::Range => gap.is_empty(),
            Token::Minus => !self.after_value,
            Token::Less => is_type_bracket,
            _ => opens && !is_spaced,
        };
        let is_keyword = is_statement || token == Token::Clause && self.after_value;
        self.after_value = token.ends_value() && !is_keyword || is_type_bracket && token == Token::Greater;
        self.previous = Some(token);
    }

    fn wants_space(&self, token: Token, closed: Option<Frame>, gap: &str) -> bool {
        !self.is_glued
            && match token {
                Token::Comma | Token::Semicolon | Token::Colon => false,
                Token::CloseParen | Token::CloseBracket | Token::CloseBrace => {
                    closed.is_some_and(|frame| frame.is_spaced)
                }
                Token::OpenParen => !self.after_value && self.previous != Some(Token::Fn),
                Token::OpenBracket | Token::Dot => !self.after_value,
                Token::Range => !gap.is_empty(),
                _ => true,
            }
    }

    fn inner_level(&self) -> usize {
        self.frames.last().map_or(0, |frame| frame.level + 1)
    }

    /// Steps and list elements have a fixed level. A line that continues one keeps its rank among the lines
    /// above it, as the author knows best how a long expression reads.
    fn level(&self, column: usize, is_statement: bool) -> usize {
        use Token::*;
        if is_statement || matches!(self.previous, Some(Comma | OpenParen | OpenBracket | OpenBrace)) {
            return self.inner_level();
        }
        let least =
            if self.frames.len() == self.statement.1 { self.statement.0 + 1 } else { self.inner_level() };
        let ranked = self.columns.iter().position(|above| *above >= column).unwrap_or(self.columns.len());
        ranked.max(least)
    }

    fn new_line(&mut self, level: usize, after_blank: bool) {
        if !self.out.is_empty() {
            let after_blank = after_blank && !self.out.ends_with(['{', '(', '[']);
            self.out.push_str(if after_blank { "\n\n" } else { "\n" });
        }
        self.out.push_str(&INDENT.repeat(level));
    }

    fn flush_comments(&mut self, level: usize) {
        for (after_blank, comment) in std::mem::take(&mut self.comments) {
            self.new_line(level, after_blank);
            self.out.push_str(comment);
        }
    }

    fn text(&mut self, written: &str, level: usize) {
        for (index, line) in written.lines().map(str::trim).filter(|line| !line.is_empty()).enumerate() {
            if index > 0 {
                self.new_line(level + 1, false);
            }
            self.out.push_str(line);
        }
    }

    fn table(&mut self, written: &str, level: usize) {
        let lines: Vec<_> = written[1..written.len() - 1].split('\n').map(Line::new).collect();
        let mut widths: Vec<usize> = Vec::new();
        for line in lines.iter().filter(|line| !line.is_separator()) {
            widths.resize(widths.len().max(line.cells.len()), 0);
            for (width, cell) in widths.iter_mut().zip(&line.cells) {
                let length = cell.chars().count();
                *width = if length > WIDEST_COLUMN { *width } else { length.max(*width) };
            }
        }
        self.out.push('{');
        let mut after_blank = false;
        for line in &lines {
            let mut row = String::new();
            for (width, cell) in widths.iter().copied().zip(&line.cells) {
                row += &if line.is_separator() {
                    format!("|{}", "-".repeat(width + 2))
                } else {
                    format!("| {cell:width$} ")
                };
            }
            if !row.is_empty() {
                row += "| ";
            }
            row += line.tail;
            if !row.is_empty() {
                self.new_line(level + 1, after_blank);
                self.out.push_str(row.trim_end());
            }
            after_blank = row.is_empty();
        }
        self.new_line(level, false);
        self.out.push('}');
    }
}
