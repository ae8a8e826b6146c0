//! The grammar's actions: makes the nodes of the tree, and keeps it shallow enough to walk by recursion.

use std::convert::Infallible;

use lalrpop_util::{ErrorRecovery, ParseError};

use super::ast::*;
use super::token::{Lexeme, Token};
use super::{MAX_DEPTH, codes, table, text, unexpected};
use crate::diagnostic::{Diagnostic, Help};
use crate::source::Span;

pub enum Parsed {
    Items(Vec<Item>),
    Expression(Expr),
}

/// Tells when the parser should stop. Error recovery takes time in proportion to the parser's stack for each
/// token that it drops, which on a file of nonsense would be quadratic.
#[derive(Default)]
pub struct Patience {
    /// The tokens read since the last node was made.
    idle: std::cell::Cell<usize>,
    /// What earlier recoveries cost, in tokens.
    wasted: std::cell::Cell<usize>,
}

impl Patience {
    /// Well above the longest run of tokens without a node, which is a union of every entity.
    const TOKENS: usize = 10_000;
    const TOKENS_PER_ERROR: usize = 40;

    pub fn allows_token(&self) -> bool {
        self.idle.update(|idle| idle + 1);
        self.idle.get() + self.wasted.get() <= Self::TOKENS
    }
}

pub struct Builder<'s> {
    patience: &'s Patience,
    text: &'s str,
    /// Where in it the parser starts.
    start: u32,
    /// The tokens without comments. The parser's locations are positions in this list.
    lexemes: &'s [Lexeme],
    /// The start and depth of each finished node that has no parent yet.
    orphans: Vec<(u32, usize)>,
    pub diagnostics: Vec<Diagnostic>,
    /// Where the parser gave up on an item.
    pub lost: Vec<u32>,
    last_error: u32,
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(codes::TOO_DEEP, span, format!("this is nested more than {MAX_DEPTH} levels deep"))
        .help("each operator of a chain is a level: name the parts with `let` steps, or test `x in [a, b]`")
}

impl<'s> Builder<'s> {
    pub fn new(
        text: &'s str,
        start: u32,
        lexemes: &'s [Lexeme],
        diagnostics: Vec<Diagnostic>,
        patience: &'s Patience,
    ) -> Self {
        Self {
            patience,
            text,
            start,
            lexemes,
            orphans: Vec::new(),
            diagnostics,
            lost: Vec::new(),
            last_error: 0,
        }
    }

    pub fn slice(&self, span: Span) -> &'s str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// Notes a new node, whose children are the orphans inside its span, and says whether it may be kept.
    fn fits(&mut self, span: Span) -> bool {
        self.patience.idle.set(0);
        let mut depth = 1;
        while let Some((_, child)) = self.orphans.pop_if(|(start, _)| *start >= span.start) {
            depth = depth.max(child + 1);
        }
        self.orphans.push((span.start, depth));
        if depth == MAX_DEPTH + 1 {
            self.diagnostics.push(too_deep(span));
        }
        depth <= MAX_DEPTH
    }

    pub fn expr(&mut self, span: Span, kind: ExprKind) -> Expr {
        Expr { kind: if self.fits(span) { kind } else { ExprKind::Broken }, span }
    }

    pub fn ty(&mut self, span: Span, kind: TypeKind) -> Type {
        Type { kind: if self.fits(span) { kind } else { TypeKind::Record(Vec::new()) }, span }
    }

    pub fn step(&mut self, start: Span, end: Span, kind: StepKind) -> Step {
        let span = start.to(end);
        Step { kind: if self.fits(span) { kind } else { StepKind::Broken }, span }
    }

    pub fn item(&self, keyword: Lexeme, end: Span, name: Name, kind: ItemKind) -> Option<Item> {
        self.patience.idle.set(0);
        let before = self.lexemes.partition_point(|lexeme| lexeme.span.start < keyword.span.start);
        let gap_start = self.lexemes[..before].last().map_or(self.start, |previous| previous.span.end);
        let gap = self.slice(Span { start: gap_start, end: keyword.span.start, ..end });
        let lines =
            gap.trim_start_matches('\u{FEFF}').lines().filter_map(|line| line.trim().strip_prefix("///"));
        let lines: Vec<_> = lines.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
        let is_parameter = self.slice(keyword.span) == "param";
        Some(Item {
            doc: lines.join("\n"),
            name,
            kind,
            is_parameter,
            private: false,
            span: keyword.span.to(end),
        })
    }

    pub fn broken_item(&mut self, start: Option<(Lexeme, Name)>, error: Span) -> Option<Item> {
        self.lost.push(self.last_error);
        start.and_then(|(keyword, name)| self.item(keyword, error, name, ItemKind::Broken))
    }

    pub fn table(&mut self, keyword: Lexeme, name: Name, rows: Lexeme) -> Option<Item> {
        let table = table::parse(self.slice(rows.span), rows.span, &mut self.diagnostics);
        self.item(keyword, rows.span, name, table.map_or(ItemKind::Broken, ItemKind::Table))
    }

    pub fn check(
        &mut self,
        keyword: Lexeme,
        labels: Vec<Label>,
        condition: Expr,
        clauses: Vec<(Lexeme, Expr)>,
    ) -> Step {
        let mut end = condition.span;
        let [message, expected, observed, at, cause, fix] = <_>::default();
        let mut check = Check { labels, condition, message, expected, observed, at, cause, fix };
        for (clause, value) in clauses {
            end = value.span;
            let word = self.slice(clause.span);
            let slot = match word {
                "else" => &mut check.message,
                "expected" => &mut check.expected,
                "observed" => &mut check.observed,
                "cause" => &mut check.cause,
                "fix" => &mut check.fix,
                _ => &mut check.at,
            };
            if slot.replace(value).is_some() {
                let message = format!("this check already has `{word}`");
                self.diagnostics
                    .push(Diagnostic::new(codes::REPEATED_CLAUSE, clause.span, message).help("keep one"));
            }
        }
        self.step(keyword.span, end, StepKind::Check(Box::new(check)))
    }

    pub fn name(&self, lexeme: Lexeme) -> Name {
        Name { text: self.slice(lexeme.span).trim_start_matches('$').to_owned(), span: lexeme.span }
    }

    pub fn word(&self, lexeme: Lexeme) -> Word {
        if lexeme.token == Token::Column {
            Word::Column(self.name(lexeme))
        } else {
            Word::Plain(self.name(lexeme))
        }
    }

    pub fn span_of(&self, words: &[Word]) -> Span {
        words.iter().map(|word| word.name().span).reduce(Span::to).unwrap_or_default()
    }

    pub fn named(&self, exactly: Option<Lexeme>, words: Vec<Word>) -> Type {
        let span = self.span_of(&words);
        let span = exactly.map_or(span, |keyword| keyword.span.to(span));
        Type { kind: TypeKind::Named { exactly: exactly.is_some(), words }, span }
    }

    pub fn entities(&mut self, exactly: Option<Lexeme>, words: Vec<Word>) -> Expr {
        let set = self.named(exactly, words);
        self.expr(set.span, ExprKind::Entities(set))
    }

    pub fn characters(&mut self, lexeme: Lexeme) -> TextPart {
        let written = self.slice(lexeme.span);
        TextPart::Literal(match lexeme.token {
            Token::RawCharacters => written.to_owned(),
            _ => text::decode(written, lexeme.span, &mut self.diagnostics),
        })
    }

    pub fn number(&mut self, minus: Option<Lexeme>, digits: Lexeme) -> Expr {
        let sign = if minus.is_some() { -1.0 } else { 1.0 };
        let written = self.slice(digits.span);
        let kind = match crate::units::parse_amount(written) {
            Some((amount, unit)) => ExprKind::Amount(sign * amount, Box::new(unit)),
            None => written.parse().map_or(ExprKind::Broken, |n: f64| ExprKind::Number(sign * n)),
        };
        self.expr(minus.unwrap_or(digits).span.to(digits.span), kind)
    }

    /// The `it` that a leading dot implies.
    pub fn it(dot: Lexeme) -> Expr {
        Expr { kind: ExprKind::Name(Word::Plain(Name { text: "it".into(), span: dot.span })), span: dot.span }
    }

    pub fn call(&mut self, receiver: Option<Expr>, function: Name, (rest, end): (Vec<Expr>, Lexeme)) -> Expr {
        let span = receiver.as_ref().map_or(function.span, |receiver| receiver.span).to(end.span);
        self.expr(span, ExprKind::Call { function, arguments: receiver.into_iter().chain(rest).collect() })
    }

    pub fn lambda(&mut self, open: Lexeme, first: Expr, more: Vec<Expr>, body: Expr) -> Expr {
        let span = open.span.to(body.span);
        let mut parameters = Vec::new();
        for parameter in std::iter::once(first).chain(more) {
            let ExprKind::Name(Word::Plain(name)) = parameter.kind else {
                let error =
                    Diagnostic::new(codes::BAD_PARAMETER, parameter.span, "a parameter must be a name");
                self.diagnostics
                    .push(error.help("write `x => …` or `(x, y) => …`; for a condition, use `implies`"));
                return self.expr(span, ExprKind::Broken);
            };
            parameters.push(name);
        }
        self.expr(span, ExprKind::Lambda { parameters, body: Box::new(body) })
    }

    pub fn binary(&mut self, left: Expr, written: Lexeme, right: Expr) -> Expr {
        let operator = match (written.token, self.slice(written.span)) {
            (Token::Implies, _) => Operator::Implies,
            (Token::Or, _) => Operator::Or,
            (Token::And, _) => Operator::And,
            (Token::Not, _) => Operator::NotIn,
            (Token::Assign, _) => {
                let error =
                    Diagnostic::new(codes::FOREIGN_OPERATOR, written.span, "`=` does not compare values");
                self.diagnostics.push(error.help(Help::write("==")));
                Operator::Equal
            }
            (_, "in") => Operator::In,
            (_, "!=") => Operator::NotEqual,
            (_, "<") => Operator::Less,
            (_, "<=" | "=<" | "≤") => Operator::LessOrEqual,
            (_, ">") => Operator::Greater,
            (_, ">=" | "≥") => Operator::GreaterOrEqual,
            (_, "??") => Operator::Default,
            (_, "..") => Operator::Range,
            (_, "+") => Operator::Add,
            (_, "-") => Operator::Subtract,
            (_, "*") => Operator::Multiply,
            (_, "/") => Operator::Divide,
            (_, "%") => Operator::Remainder,
            _ => Operator::Equal,
        };
        self.expr(
            left.span.to(right.span),
            ExprKind::Binary { operator, left: Box::new(left), right: Box::new(right) },
        )
    }

    pub fn recover(&mut self, recovery: ErrorRecovery<usize, Lexeme, Infallible>) -> Span {
        self.patience
            .wasted
            .update(|wasted| wasted + Patience::TOKENS_PER_ERROR + recovery.dropped_tokens.len());
        self.reject(recovery.error)
    }

    /// Reports a token that the grammar has no place for, and gives its span.
    pub fn reject(&mut self, error: ParseError<usize, Lexeme, Infallible>) -> Span {
        let (position, expected) = match error {
            ParseError::UnrecognizedToken { token, expected } => (token.0, expected),
            ParseError::ExtraToken { token } => (token.0, Vec::new()),
            ParseError::UnrecognizedEof { expected, .. } => (self.lexemes.len(), expected),
            ParseError::InvalidToken { location } => (location, Vec::new()),
        };
        let diagnostic = unexpected::explain(self.text, self.lexemes, position, &expected);
        let span = diagnostic.span;
        self.last_error = span.start;
        self.diagnostics.push(diagnostic);
        span
    }
}
