//! Recognises, around an error, a habit from a spreadsheet, another language or another checker, and says what
//! to write instead.
//!
//! The parser and the checker know what is wrong but not what was meant. That shows in the words around the
//! place, so habits are patterns on the error's line. They only ever change the advice of an error.

mod functions;
mod names;
mod phrases;

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::diagnostic::{Diagnostic, Edit};
use crate::source::{Source, Span};

/// The numbers of the errors that it explains; a pattern, which has to touch the error's place; what to write in
/// the place of the match, if that is certain; and the advice, in which `{}` stands for that.
///
/// In a pattern `<v>` captures an operand and `<a>` an argument, and `$1` inserts the first capture in the texts.
type Habit = (&'static [u16], &'static str, Option<&'static str>, &'static str);

const OPERAND: &str =
    r#"((?:[\w.$]|\((?:[^()]|\([^()]*\))*\)|"[^"]*")+(?: (?:mm|cm|m|m2|m3|inch|ft|deg)\b)?)"#;
const ARGUMENT: &str = r#"\s*((?:[^(),;"]|"[^"]*"|\((?:[^()]|\([^()]*\))*\))+?)\s*"#;

/// Longer lines are not written by hand, and no file has this many errors that are worth advice.
const LONGEST_LINE: usize = 400;
const MOST_ADVISED: usize = 200;

/// The errors that a slip in the syntax brings with it on its line.
const FOLLOWING: [u16; 3] = [1, 120, 146];

static HABITS: LazyLock<Vec<(&Habit, Regex)>> = LazyLock::new(|| {
    let compiled = |habit: &'static Habit| {
        let pattern = habit.1.replace("<v>", OPERAND).replace("<a>", ARGUMENT);
        (habit, Regex::new(&pattern).expect("the patterns are fixed, and a test compiles them"))
    };
    [phrases::HABITS, functions::HABITS, names::HABITS].into_iter().flatten().map(compiled).collect()
});

/// Improves the advice of the errors that a habit explains, and drops those that only follow from one.
pub(crate) fn advise(diagnostics: &mut Vec<Diagnostic>, sources: &[Source]) {
    let (mut position, mut tried) = (0, 0);
    while position < diagnostics.len() && tried < MOST_ADVISED {
        let error = &mut diagnostics[position];
        tried += usize::from(error.is_error());
        let line = line_of(error.span, sources).filter(|_| error.is_error());
        let Some((line, habit)) = line.and_then(|line| Some((line, recognise(error, line, sources)?))) else {
            position += 1;
            continue;
        };
        let explained = error.clone();
        let is_syntax = explained.code.0 < 100;
        let follows = |other: &Diagnostic| {
            other.is_error()
                && (touches(other.span, habit)
                    || is_syntax && touches(other.span, line) && FOLLOWING.contains(&other.code.0))
        };
        diagnostics.retain(|other| *other == explained || !follows(other));
        position = diagnostics.iter().rposition(|other| *other == explained).map_or(position, |at| at + 1);
    }
}

fn touches(a: Span, b: Span) -> bool {
    a.file == b.file && a.start <= b.end && b.start <= a.end
}

/// An error at the start of a line is often about how the line before it ends, so that line comes with it.
fn line_of(span: Span, sources: &[Source]) -> Option<Span> {
    let text = &sources.get(span.file as usize).filter(|source| source.is_code())?.text;
    let (before, after) = text.split_at_checked(span.start as usize)?;
    let start = before.trim_end().rfind('\n').map_or(0, |end| end + 1);
    let end = before.len() + after.find('\n').unwrap_or(after.len());
    (end - start <= LONGEST_LINE).then_some(Span { start: start as u32, end: end as u32, ..span })
}

/// Gives the error the advice of the first habit that fits, and says where that is.
fn recognise(error: &mut Diagnostic, line: Span, sources: &[Source]) -> Option<Span> {
    let text = line.text(sources);
    for ((_, _, replacement, advice), pattern) in
        HABITS.iter().filter(|(habit, _)| habit.0.contains(&error.code.0))
    {
        for found in pattern.captures_iter(text) {
            let whole = found.get(0)?;
            let span = Span {
                start: line.start + whole.start() as u32,
                end: line.start + whole.end() as u32,
                ..line
            };
            // What ends a line is only noticed on the next.
            let gap = Span { start: span.end, end: error.span.start, ..span };
            let is_adjacent = gap.start < gap.end && gap.text(sources).trim().is_empty();
            if !touches(span, error.span) && !is_adjacent {
                continue;
            }
            let expanded = |template: &str| {
                let mut text = String::new();
                found.expand(template, &mut text);
                text
            };
            let replacement = replacement.map(expanded);
            error.help =
                Some(expanded(advice).replace("{}", replacement.as_deref().unwrap_or_default().trim()));
            error.edits = Vec::from_iter(replacement.map(|replacement| Edit { span, replacement }));
            return Some(span);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_pattern_compiles_and_has_what_its_texts_insert() {
        for ((_, written, replacement, advice), pattern) in super::HABITS.iter() {
            let texts = format!("{advice} {}", replacement.unwrap_or_default());
            let missing = pattern.captures_len();
            assert!(
                !texts.contains(&format!("${missing}")) && !texts.contains(&format!("${{{missing}}}")),
                "{written}"
            );
            assert!(replacement.is_some() || !advice.contains("{}"), "{written}");
        }
    }
}
