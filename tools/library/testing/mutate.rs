//! Makes the small changes to a rule file that its examples ought to notice.

use rulevm_compiler::source::Span;
use rulevm_compiler::syntax::ast::{Expr, ExprKind, File, ItemKind, Operator, Step, StepKind, TextPart};

/// One change to a rule file.
pub struct Mutation {
    /// What is changed, in words.
    pub description: String,
    /// The line of the change, from 1.
    pub line: usize,
    span: Span,
    replacement: String,
}

impl Mutation {
    pub(super) fn apply(&self, text: &str) -> String {
        [&text[..self.span.start as usize], &self.replacement, &text[self.span.end as usize..]].concat()
    }
}

/// Every mutation of the file's steps and definitions, in order. What only words a finding is left alone.
pub(super) fn mutations(file: &File, text: &str) -> Vec<Mutation> {
    let mut finder = Finder { text, found: Vec::new() };
    for item in &file.items {
        match &item.kind {
            ItemKind::Rule(rule) => finder.steps(&rule.steps),
            ItemKind::Let(value) => finder.expression(value),
            ItemKind::Function(function) | ItemKind::Derive(function) => {
                function.body.iter().for_each(|body| finder.expression(body));
            }
            _ => {}
        }
    }
    finder.found.sort_by_key(|mutation| mutation.span);
    finder.found
}

struct Finder<'a> {
    text: &'a str,
    found: Vec<Mutation>,
}

impl<'a> Finder<'a> {
    fn slice(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    fn add(&mut self, action: &str, shown: Span, span: Span, replacement: String) {
        let words = self.slice(shown).split_whitespace().collect::<Vec<_>>().join(" ");
        let kept = words.floor_char_boundary(70);
        let description =
            format!("{action} `{}{}`", &words[..kept], if kept < words.len() { "…" } else { "" });
        let line = self.text[..shown.start as usize].matches('\n').count() + 1;
        self.found.push(Mutation { description, line, span, replacement });
    }

    fn steps(&mut self, steps: &[Step]) {
        for step in steps {
            match &step.kind {
                StepKind::Where(condition) => {
                    self.add("drop", step.span, step.span, String::new());
                    self.expression(condition);
                }
                StepKind::Given { value, .. } | StepKind::Let { value, .. } => self.expression(value),
                StepKind::Check(check) => self.expression(&check.condition),
                StepKind::Scenario(scenario) => self.steps(&scenario.steps),
                StepKind::Schema(_) | StepKind::Help(_) | StepKind::Broken => {}
            }
        }
    }

    fn expression(&mut self, expression: &Expr) {
        use Operator::*;
        let span = expression.span;
        match &expression.kind {
            ExprKind::Is { .. }
            | ExprKind::Binary {
                operator: Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | In | NotIn,
                ..
            } => self.add("flip", span, span, format!("(not ({}))", self.slice(span))),
            ExprKind::Call { function, arguments } if function.text == "filter" => {
                if let [_, test] = &arguments[..] {
                    self.add("drop the filter", test.span, test.span, "_ => true".into());
                }
            }
            ExprKind::List(members) if members.len() > 1 => {
                for (position, member) in members.iter().enumerate() {
                    let with_comma = match members.get(position + 1) {
                        Some(next) => Span { end: next.span.start, ..member.span },
                        None => Span { start: members[position - 1].span.end, ..member.span },
                    };
                    self.add("remove the member", member.span, with_comma, String::new());
                }
            }
            _ => {}
        }
        for child in children(expression) {
            self.expression(child);
        }
    }
}

fn children(expression: &Expr) -> Vec<&Expr> {
    match &expression.kind {
        ExprKind::Absent
        | ExprKind::Bool(_)
        | ExprKind::Number(_)
        | ExprKind::Amount(..)
        | ExprKind::Name(_)
        | ExprKind::Entities(_)
        | ExprKind::Broken => Vec::new(),
        ExprKind::Text(text) => text
            .parts
            .iter()
            .filter_map(|part| if let TextPart::Value(value) = part { Some(value) } else { None })
            .collect(),
        ExprKind::List(parts) | ExprKind::Call { arguments: parts, .. } => parts.iter().collect(),
        ExprKind::Record(fields) => fields.iter().map(|(_, value)| value).collect(),
        ExprKind::Member { base, .. } => base.as_deref().into_iter().collect(),
        ExprKind::Lambda { body: value, .. }
        | ExprKind::Not(value)
        | ExprKind::Negate(value)
        | ExprKind::Is { value, .. }
        | ExprKind::As { value, .. } => vec![value],
        ExprKind::Index { list: first, position: second }
        | ExprKind::Binary { left: first, right: second, .. }
        | ExprKind::Let { value: first, body: second, .. } => vec![first, second],
        ExprKind::If { condition, then, otherwise } => vec![condition, then, otherwise],
        ExprKind::Match { value, arms } => {
            std::iter::once(&**value).chain(arms.iter().map(|(_, arm)| arm)).collect()
        }
    }
}
