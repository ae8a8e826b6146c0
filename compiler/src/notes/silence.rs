//! The comments with which a rule silences notes: `// allow(empty): the reason`.

use super::{Kind, Remark};
use crate::source::Span;
use crate::syntax::{Token, lex};

#[derive(Default)]
pub(super) struct Silence {
    /// Each kind with the part of the file in which it is allowed.
    allowed: Vec<(Kind, Span)>,
    /// The comments that name no kind.
    pub slips: Vec<Remark>,
}

impl Silence {
    /// A comment behind code covers its line, and one on a line of its own the rest of the rule.
    pub fn of(rule: Span, file: &str) -> Self {
        let (mut silence, end) = (Silence::default(), rule.end as usize);
        let end = end + file[end..].find('\n').unwrap_or(file.len() - end);
        let text = &file[rule.start as usize..end];
        if !text.contains("allow(") {
            return silence;
        }
        for comment in lex(rule.file, text).0.into_iter().filter(|lexeme| lexeme.token == Token::Comment) {
            let span =
                Span { start: rule.start + comment.span.start, end: rule.start + comment.span.end, ..rule };
            let written = file[span.start as usize..span.end as usize].trim_start_matches(['/', ' ']);
            let Some((names, _)) = written.strip_prefix("allow(").and_then(|rest| rest.split_once(')'))
            else {
                continue;
            };
            let line = file[..span.start as usize].rfind('\n').map_or(0, |at| at + 1);
            let stands_alone = file[line..span.start as usize].trim().is_empty();
            let covered =
                Span { start: line as u32, end: if stands_alone { rule.end } else { span.end }, ..rule };
            for name in names.split(',').map(str::trim) {
                match Kind::ALL.into_iter().find(|kind| kind.name() == name) {
                    Some(kind) => silence.allowed.push((kind, covered)),
                    None => silence.slips.push(Remark {
                        replacement: None,
                        kind: Kind::Spelling,
                        span,
                        message: format!(
                            "There is no kind of note called `{name}`, so this silences nothing."
                        ),
                        help: format!("The kinds are {}.", Kind::ALL.map(Kind::name).join(", ")),
                    }),
                }
            }
        }
        silence
    }

    /// Whether a note is silenced that is about `span` and was reached from `step`.
    pub fn covers(&self, kind: Kind, span: Span, step: Span) -> bool {
        let overlap = |a: Span, b: Span| a.file == b.file && a.start < b.end && b.start < a.end;
        self.allowed
            .iter()
            .any(|&(allowed, part)| allowed == kind && (overlap(part, span) || overlap(part, step)))
    }
}
