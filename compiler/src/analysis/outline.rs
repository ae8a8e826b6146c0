//! A file's rules, scenarios and definitions, as a tree.

use std::ops::Range;

use super::signatures::{quote, signature};
use super::{Analysis, Kind, Symbol};
use crate::source::Span;
use crate::syntax::ast::{Item, ItemKind, Step, StepKind, Text};

pub(super) fn kind(item: &Item) -> Kind {
    match item.kind {
        ItemKind::Rule(_) => Kind::Rule,
        ItemKind::Function(_) => Kind::Function,
        ItemKind::Derive(_) => Kind::Attribute,
        ItemKind::Type(_) => Kind::Type,
        ItemKind::Table(_) => Kind::Table,
        ItemKind::Use => Kind::File,
        ItemKind::Let(_) | ItemKind::Broken => Kind::Value,
    }
}

fn range(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}

impl Analysis {
    pub fn outline(&self, file: u32) -> Vec<Symbol> {
        let symbol = |item: &Item| {
            let (detail, children) = match &item.kind {
                ItemKind::Rule(rule) => (self.unquoted(&rule.title), self.scenarios(&rule.steps)),
                ItemKind::Function(function) | ItemKind::Derive(function) => (
                    signature(item, function, &self.sources).label.split_off(item.name.text.len()),
                    Vec::new(),
                ),
                _ => Default::default(),
            };
            let (name, name_range) = (item.name.text.clone(), range(item.name.span));
            // An item that does not parse ends at its fault, which may be its name.
            let whole = item.span.start as usize..name_range.end.max(item.span.end as usize);
            Symbol { name, detail, kind: kind(item), range: whole, name_range, children }
        };
        self.items(file).iter().filter(|item| !matches!(item.kind, ItemKind::Use)).map(symbol).collect()
    }

    fn scenarios(&self, steps: &[Step]) -> Vec<Symbol> {
        let symbol = |step: &Step| {
            let StepKind::Scenario(scenario) = &step.kind else { return None };
            Some(Symbol {
                name: Some(self.unquoted(&scenario.name))
                    .filter(|name| !name.is_empty())
                    .unwrap_or("scenario".into()),
                detail: scenario
                    .table
                    .as_ref()
                    .map_or_else(String::new, |table| format!("for {}", table.text)),
                kind: Kind::Scenario,
                range: range(step.span),
                name_range: range(scenario.name.span),
                children: self.scenarios(&scenario.steps),
            })
        };
        steps.iter().filter_map(symbol).collect()
    }

    fn unquoted(&self, text: &Text) -> String {
        quote(text.span, &self.sources).trim_matches(['"', ' ']).to_owned()
    }
}
