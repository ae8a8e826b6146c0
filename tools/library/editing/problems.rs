//! The errors, warnings and notes of one document, with the edits that mend them.

use std::ops::Range;
use std::path::Path;

use rulevm_compiler::check::{check, codes};
use rulevm_compiler::diagnostic::{Diagnostic, Help};
use rulevm_compiler::notes;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::{Source, Span};
use rulevm_compiler::syntax::ast::ItemKind;
use rulevm_compiler::syntax::parse;
use serde::Serialize;

use super::files::folder_of;
use super::{MOST_BYTES, Workspace, is_examples};

/// How grave a problem is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// The rule does not compile.
    Error,
    /// It does.
    Warning,
    /// It may not check what was meant.
    Note,
}

/// What is wrong at one place of a document.
#[derive(Clone, Debug, Serialize)]
pub struct Problem {
    /// Where.
    pub range: Range<usize>,
    /// How grave it is.
    pub level: Level,
    /// Such as `E101`, or a note's kind.
    pub code: String,
    /// What is wrong.
    pub message: String,
    /// What to change.
    pub help: Option<String>,
    /// The changes that together follow the help.
    pub edits: Vec<Replacement>,
}

/// A change to a document.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Replacement {
    /// What goes.
    pub range: Range<usize>,
    /// What comes.
    pub text: String,
}

pub(super) fn range(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}

impl Problem {
    /// What its edits do, for a menu or a button.
    pub fn fix_title(&self) -> String {
        match &self.edits[..] {
            [edit] if edit.text.trim().is_empty() => "Remove it".to_owned(),
            [edit] if edit.range.is_empty() => format!("Add {}", edit.text.trim()),
            [edit] => format!("Change to {}", edit.text.trim()),
            _ => "Follow the advice".to_owned(),
        }
    }

    fn of(diagnostic: Diagnostic) -> Self {
        let level = if diagnostic.is_error() { Level::Error } else { Level::Warning };
        let Diagnostic { span, code, message, help, edits } = diagnostic;
        let edits =
            edits.into_iter().map(|edit| Replacement { range: range(edit.span), text: edit.replacement });
        Self { range: range(span), level, code: code.to_string(), message, help, edits: edits.collect() }
    }

    /// An error in another source, shown at the place that brings that in.
    fn elsewhere(diagnostic: Diagnostic, source: &Source, shown_at: Range<usize>) -> Self {
        let line =
            source.text.bytes().take(diagnostic.span.start as usize).filter(|&byte| byte == b'\n').count()
                + 1;
        let name = source.sheet_name().unwrap_or(&source.name);
        let message = format!("{}:{line}: {}", &name[folder_of(name).len()..], diagnostic.message);
        Self { range: shown_at, message, edits: Vec::new(), ..Self::of(diagnostic) }
    }
}

impl Workspace {
    /// What `rulec check` would say of a document, or `rulec test` before it runs the examples.
    pub fn problems(&mut self, name: &str) -> Vec<Problem> {
        if self.open.get(name).is_some_and(|text| text.len() > MOST_BYTES) {
            let message =
                format!("this file is not checked here, since it has more than {} MiB", MOST_BYTES >> 20);
            let help = Some("run `rulec check` on it".to_owned());
            return vec![Problem {
                range: 0..0,
                level: Level::Warning,
                code: "size".into(),
                message,
                help,
                edits: Vec::new(),
            }];
        }
        if is_examples(name) {
            return self.problems_of_examples(name);
        }
        match self.load(name) {
            Some(file) if file as usize == self.analysis.library().len() => {
                self.problems_of_rules(name, file)
            }
            _ => Vec::new(),
        }
    }

    fn problems_of_rules(&self, name: &str, file: u32) -> Vec<Problem> {
        let sources = self.analysis.sources();
        let mut checked = check(sources, &SchemaId::ALL, false);
        self.suggest_uses(name, file, &mut checked.diagnostics);
        let (own, others): (Vec<_>, Vec<_>) =
            checked.diagnostics.into_iter().partition(|it| it.span.file == file);
        let mut problems = Vec::from_iter(own.into_iter().map(Problem::of));
        let mut faults = Vec::from_iter(others.into_iter().filter(Diagnostic::is_error));
        faults.dedup_by_key(|fault| fault.span.file);
        for fault in faults {
            let source = &sources[fault.span.file as usize];
            let bringer = self.analysis.items(file).iter().find(|item| match &item.kind {
                ItemKind::Use => item.name.text == source.module(),
                ItemKind::Table(_) | ItemKind::Broken => {
                    let written = item.span.text(sources).split('"').nth(1);
                    source.sheet_name().zip(written).is_some_and(|(sheet, written)| sheet.contains(written))
                }
                _ => false,
            });
            problems.push(Problem::elsewhere(
                fault,
                source,
                bringer.map_or(0..0, |item| range(item.name.span)),
            ));
        }
        if problems.iter().all(|problem| problem.level != Level::Error) {
            checked.rules.retain(|rule| rule.span.file == file);
            let remarks =
                notes::review(sources, &checked.rules, None).into_iter().flat_map(|review| review.remarks);
            problems.extend(remarks.filter(|remark| remark.span.file == file).map(|remark| Problem {
                range: range(remark.span),
                level: Level::Note,
                code: remark.kind.name().to_owned(),
                message: remark.message,
                help: Some(remark.help),
                edits: Vec::from_iter(
                    remark.replacement.map(|text| Replacement { range: range(remark.span), text }),
                ),
            }));
        }
        problems
    }

    /// The compiler says so only of files that are compiled together, and here a file is alone.
    fn suggest_uses(&self, name: &str, file: u32, diagnostics: &mut [Diagnostic]) {
        let unknown = [codes::UNKNOWN_NAME, codes::UNKNOWN_FUNCTION, codes::UNKNOWN_ENTITY];
        let mut unknown = Vec::from_iter(
            diagnostics.iter_mut().filter(|it| it.span.file == file && unknown.contains(&it.code)),
        );
        let words = Vec::from_iter(unknown.iter().map(|it| it.span.text(self.analysis.sources())));
        for home in if words.is_empty() { Vec::new() } else { self.possible_homes(name, &words) } {
            let mut items = parse(0, &home.text).0.items;
            items.retain(|item| !item.private && !matches!(item.kind, ItemKind::Rule(_) | ItemKind::Use));
            for (error, word) in unknown.iter_mut().zip(&words) {
                if items.iter().any(|item| item.name.text == *word) {
                    **error = Diagnostic::new(error.code, error.span, &error.message)
                        .help(Help::import(home.module()));
                }
            }
        }
    }

    fn problems_of_examples(&self, name: &str) -> Vec<Problem> {
        let Some((own, shared)) = self.examples(name) else { return Vec::new() };
        let faults = crate::testing::faults(&own, &shared.text, Path::new(folder_of(name)));
        let convert = |fault: Diagnostic| match fault.span.file {
            0 => Problem::of(fault),
            _ => Problem::elsewhere(fault, &shared, 0..0),
        };
        faults.into_iter().map(convert).collect()
    }
}
