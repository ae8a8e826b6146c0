//! From source text to the syntax tree.
//!
//! Parsing always gives a tree: a part that does not parse becomes a `Broken` node with a diagnostic, and the
//! parser resumes at the next step or item.

pub mod ast;
mod builder;
mod codes;
mod format;
mod lexer;
mod parts;
mod print;
mod privacy;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod token;
mod unexpected;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks, unused)]
    grammar,
    "/syntax/grammar.rs"
);

use builder::{Builder, Parsed, Patience};
pub use format::format;
pub use lexer::lex;
pub(crate) use lexer::number_length;
pub(crate) use parts::Parts;
pub use print::print;
pub use token::{Lexeme, Token};

use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// No tree is deeper than this, so later stages may recurse over it.
pub const MAX_DEPTH: usize = 100;

/// A file with more syntax errors than this is not a rule file at all.
const MOST_ERRORS: usize = 200;

/// Parses the source at position `file` of a compilation.
pub fn parse(file: u32, text: &str) -> (ast::File, Vec<Diagnostic>) {
    let (parsed, mut diagnostics, lost) = run(file, text, 0, None);
    let mut items = if let Some(Parsed::Items(items)) = parsed { items } else { Vec::new() };

    // After giving up on an item, the parser may take the rest of it for further items. Real ones
    // start a line.
    let starts_line = |at: u32| text[..at as usize].ends_with('\n');
    let anchors: Vec<u32> = items.iter().map(|item| item.span.start).filter(|at| starts_line(*at)).collect();
    let is_debris = |at: u32| {
        let anchor = anchors[..anchors.partition_point(|anchor| *anchor <= at)].last().copied().unwrap_or(0);
        lost.get(lost.partition_point(|error| *error <= anchor && anchor > 0))
            .is_some_and(|error| *error < at)
    };
    items.retain(|item| !is_debris(item.span.start));
    diagnostics.retain(|error| error.code != codes::UNEXPECTED_TOKEN || !is_debris(error.span.start));

    if !diagnostics.is_empty()
        && let Some(foreign) = unexpected::model(file, text).or_else(|| unexpected::gherkin(file, text))
    {
        return (ast::File::default(), vec![foreign]);
    }
    (ast::File { items }, diagnostics)
}

/// Parses a source that is one expression.
pub fn parse_expression(file: u32, text: &str) -> (ast::Expr, Vec<Diagnostic>) {
    let span = Span { file, start: 0, end: 0 };
    match run(file, text, 0, Some(Lexeme { token: Token::ExpressionStart, span })) {
        (Some(Parsed::Expression(expression)), diagnostics, _) => (expression, diagnostics),
        (_, diagnostics, _) => (ast::Expr { kind: ast::ExprKind::Broken, span }, diagnostics),
    }
}

fn run(
    file: u32,
    text: &str,
    from: usize,
    start: Option<Lexeme>,
) -> (Option<Parsed>, Vec<Diagnostic>, Vec<u32>) {
    let (lexemes, diagnostics) = lexer::lex_from(file, text, from);
    let mut lexemes: Vec<_> =
        start.into_iter().chain(lexemes).filter(|l| l.token != Token::Comment).collect();
    let marks = privacy::take_marks(text, &mut lexemes);
    let (patience, mut unread) = (Patience::default(), None);
    let mut builder = Builder::new(text, from as u32, &lexemes, diagnostics, &patience);
    let allowed = lexemes.iter().take_while(|lexeme| {
        unread = (!patience.allows_token()).then_some(lexeme.span);
        unread.is_none()
    });
    let tokens = allowed.enumerate().map(|(position, lexeme)| (position, *lexeme, position + 1));
    let parsed = grammar::StartParser::new().parse(&mut builder, tokens);
    let mut parsed = parsed.map_err(|error| builder.reject(error)).ok();
    if let Some(Parsed::Items(items)) = &mut parsed {
        privacy::apply_marks(&marks, items);
    }
    if let Some(unread) = unread {
        builder.diagnostics.retain(|error| error.span.start < unread.start);
        if builder.diagnostics.is_empty() {
            builder.diagnostics.push(builder::too_deep(unread));
        }
    }
    builder.lost.sort_unstable();
    (parsed, first_causes(text, builder.diagnostics), builder.lost)
}

/// Drops an error that repeats the one before it on its line, and an unexpected token that follows any error
/// there, as it most likely results from it.
fn first_causes(text: &str, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|error| (error.span.start, error.code == codes::UNEXPECTED_TOKEN));
    let mut kept: Vec<Diagnostic> = Vec::new();
    let mut line_end = 0;
    for error in diagnostics {
        let start = error.span.start as usize;
        let repeats = |last: &Diagnostic| error.code == codes::UNEXPECTED_TOKEN || error.code == last.code;
        if start < line_end && kept.last().is_some_and(repeats) {
            continue;
        }
        line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        kept.push(error);
        if kept.len() == MOST_ERRORS {
            break;
        }
    }
    kept
}
