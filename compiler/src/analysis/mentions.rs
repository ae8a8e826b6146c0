//! Which definition each name in a file refers to.
//!
//! This walks the tree itself, since the checker leaves out what an error or a schema makes unreachable, and a rename
//! must miss nothing. It asks the checker only what a member after a dot is.

use super::{Analysis, item_at};
use crate::check::lists::BUILT_IN;
use crate::check::modules::Modules;
use crate::check::observing::{Observations, observe};
use crate::check::types::Type as Checked;
use crate::source::Span;
use crate::syntax::ast::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An item. The derived attributes of one name in one file count as one.
    Item,
    Local,
    /// A table's column, or a field of a named record type.
    Field,
    File,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Definition {
    pub role: Role,
    /// Its name.
    pub span: Span,
}

/// A name as it is written at one place, without any `$`.
#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub span: Span,
    /// None for what the schemas or the language define, and for what nothing does.
    pub definition: Option<Definition>,
}

impl Analysis {
    /// All names of a file, in the order of the tree.
    pub fn mentions(&self, file: u32) -> Vec<Mention> {
        let (modules, items) = (self.modules(), Vec::from_iter(self.items(file)));
        mentions(&modules, &observe(&modules, file, &items, None), &items)
    }

    pub fn mention_at(&self, file: u32, offset: usize) -> Option<Mention> {
        let modules = self.modules();
        let seen = super::observe_at(&modules, file, offset);
        at(&mentions(&modules, &seen, item_at(&modules, file, offset).as_slice()), offset)
    }
}

/// The name that an offset is in, or else at the end of.
pub(super) fn at(mentions: &[Mention], offset: usize) -> Option<Mention> {
    let touching = mentions.iter().filter(|it| (it.span.start..=it.span.end).contains(&(offset as u32)));
    touching.max_by_key(|mention| mention.span.start).copied()
}

pub(super) fn mentions<'a>(
    modules: &'a Modules<'a>,
    seen: &'a Observations,
    items: &[&'a Item],
) -> Vec<Mention> {
    let mut walk = Walk::new(modules, seen, None);
    items.iter().for_each(|item| walk.item(item));
    walk.found
}

/// What is in scope at the name that starts at an offset.
fn scope_at<'a>(modules: &'a Modules<'a>, seen: &'a Observations, file: u32, offset: usize) -> Scope<'a> {
    let mut walk = Walk::new(modules, seen, Some(offset as u32));
    item_at(modules, file, offset).into_iter().for_each(|item| walk.item(item));
    walk.at_cursor
}

pub(super) fn locals_at<'a>(modules: &'a Modules<'a>, file: u32, offset: usize) -> Vec<String> {
    scope_at(modules, &<_>::default(), file, offset)
        .locals
        .iter()
        .map(|(name, _)| name.text.clone())
        .collect()
}

pub(super) fn columns_at<'a>(modules: &'a Modules<'a>, file: u32, offset: usize) -> Vec<String> {
    let seen = Observations::default();
    let tables = scope_at(modules, &seen, file, offset).tables;
    tables.iter().flat_map(|table| &table.columns).map(|column| column.text.clone()).collect()
}

/// The outermost expressions of an item.
pub(super) fn expressions(item: &Item) -> Vec<&Expr> {
    fn of_steps(steps: &[Step]) -> Vec<&Expr> {
        let of_step = |step| match step {
            &Step {
                kind:
                    StepKind::Given { ref value, .. }
                    | StepKind::Let { ref value, .. }
                    | StepKind::Where(ref value),
                ..
            } => vec![value],
            Step { kind: StepKind::Check(check), .. } => of_check(check).collect(),
            Step { kind: StepKind::Scenario(scenario), .. } => of_steps(&scenario.steps),
            _ => Vec::new(),
        };
        steps.iter().flat_map(of_step).collect()
    }
    match &item.kind {
        ItemKind::Rule(rule) => of_steps(&rule.steps),
        ItemKind::Let(value) => vec![value],
        ItemKind::Function(function) | ItemKind::Derive(function) => function.body.iter().collect(),
        _ => Vec::new(),
    }
}

fn of_check(check: &Check) -> impl Iterator<Item = &Expr> {
    let Check { condition, message, expected, observed, at, cause, fix, .. } = check;
    [condition].into_iter().chain([message, expected, observed, at, cause, fix].into_iter().flatten())
}

#[derive(Clone, Default)]
struct Scope<'a> {
    /// Innermost last, each with whether it is a function.
    locals: Vec<(&'a Name, bool)>,
    tables: Vec<&'a Table>,
}

struct Walk<'a> {
    modules: &'a Modules<'a>,
    seen: &'a Observations,
    scope: Scope<'a>,
    found: Vec<Mention>,
    cursor: Option<u32>,
    at_cursor: Scope<'a>,
}

impl<'a> Walk<'a> {
    fn new(modules: &'a Modules<'a>, seen: &'a Observations, cursor: Option<u32>) -> Self {
        Self {
            modules,
            seen,
            scope: Scope::default(),
            found: Vec::new(),
            cursor,
            at_cursor: Scope::default(),
        }
    }

    fn note(&mut self, name: &Name, definition: Option<(Role, Span)>) {
        // A `$` is no part of a name, and the `it` of a leading dot is not written.
        let span = Span { start: name.span.end.saturating_sub(name.text.len() as u32), ..name.span };
        if self.cursor == Some(span.start) {
            self.at_cursor = self.scope.clone();
        }
        if span.start >= name.span.start {
            self.found
                .push(Mention { span, definition: definition.map(|(role, span)| Definition { role, span }) });
        }
    }

    fn defined(&self, name: &Name, is_wanted: impl Fn(&ItemKind) -> bool) -> Option<(Role, Span)> {
        let items = self.modules.find(name.span.file, &name.text);
        let found = items.iter().find(|item| is_wanted(&item.kind));
        let found = found.or_else(|| items.iter().find(|item| matches!(item.kind, ItemKind::Broken)));
        found.map(|item| (Role::Item, item.name.span))
    }

    fn local(&self, name: &Name, is_function: bool) -> Option<(Role, Span)> {
        let found =
            self.scope.locals.iter().rfind(|local| local.0.text == name.text && local.1 == is_function);
        found.map(|(name, _)| (Role::Local, name.span))
    }

    fn function(&self, name: &Name, arguments: usize) -> Option<(Role, Span)> {
        self.local(name, true).or_else(|| {
            let takes =
                |kind: &ItemKind| matches!(kind, ItemKind::Function(it) if it.parameters.len() == arguments);
            let found = self
                .defined(name, takes)
                .or_else(|| self.defined(name, |kind| matches!(kind, ItemKind::Function(_))));
            found.filter(|_| !BUILT_IN.contains(&&*name.text))
        })
    }

    fn bind(&mut self, name: &'a Name, is_function: bool) {
        self.note(name, Some((Role::Local, name.span)));
        self.scope.locals.push((name, is_function));
    }

    fn within(&mut self, walk: impl FnOnce(&mut Self)) {
        let sizes = (self.scope.locals.len(), self.scope.tables.len());
        walk(self);
        self.scope.locals.truncate(sizes.0);
        self.scope.tables.truncate(sizes.1);
    }

    fn item(&mut self, item: &'a Item) {
        let name = &item.name;
        let definition = match &item.kind {
            ItemKind::Use => {
                let file =
                    self.modules.sources.iter().rposition(|it| it.is_code() && it.module() == name.text);
                file.map(|file| (Role::File, Span { file: file as u32, start: 0, end: 0 }))
            }
            ItemKind::Derive(_) => self.defined(name, |kind| matches!(kind, ItemKind::Derive(_))),
            _ => Some((Role::Item, name.span)),
        };
        self.note(name, definition);
        self.within(|walk| match &item.kind {
            ItemKind::Rule(rule) => walk.steps(&rule.steps),
            ItemKind::Let(value) => walk.expr(value),
            ItemKind::Type(of) => walk.written_type(of),
            ItemKind::Function(function) | ItemKind::Derive(function) => {
                for (name, of) in &function.parameters {
                    walk.bind(name, matches!(of.kind, TypeKind::Function(..)));
                    walk.written_type(of);
                }
                walk.written_type(&function.result);
                function.body.iter().for_each(|body| walk.expr(body));
            }
            ItemKind::Table(table) => {
                let own = table
                    .columns
                    .iter()
                    .filter(|column| column.span.text(walk.modules.sources).starts_with(&column.text));
                for column in own.filter(|column| column.span.file == name.span.file) {
                    let span = Span { end: column.span.start + column.text.len() as u32, ..column.span };
                    walk.found.push(Mention {
                        span,
                        definition: Some(Definition { role: Role::Field, span: column.span }),
                    });
                }
                table
                    .rows
                    .iter()
                    .flatten()
                    .filter(|cell| cell.span.file == name.span.file)
                    .for_each(|cell| walk.cell(cell));
            }
            ItemKind::Use | ItemKind::Broken => {}
        });
    }

    fn cell(&mut self, cell: &Cell) {
        match &cell.kind {
            CellKind::Word(text) if text.starts_with("Ifc") => {
                self.found.push(Mention { span: cell.span, definition: None })
            }
            CellKind::List(cells) => cells.iter().for_each(|cell| self.cell(cell)),
            _ => {}
        }
    }

    fn steps(&mut self, steps: &'a [Step]) {
        for step in steps {
            match &step.kind {
                StepKind::Schema(words) => words.iter().for_each(|word| self.type_word(word)),
                StepKind::Given { name, value } => {
                    self.expr(value);
                    name.iter().for_each(|name| self.bind(name, false));
                }
                StepKind::Where(condition) => self.expr(condition),
                StepKind::Let { name, value } => {
                    self.expr(value);
                    self.bind(name, false);
                }
                StepKind::Check(check) => {
                    let words = check.labels.iter().flat_map(|label| label.owner.iter().chain([&label.name]));
                    words.for_each(|word| self.type_word(word));
                    of_check(check).for_each(|expr| self.expr(expr));
                }
                StepKind::Help(text) => self.text(text),
                StepKind::Scenario(scenario) => self.within(|walk| {
                    if let Some(name) = &scenario.table {
                        walk.note(name, walk.defined(name, |kind| matches!(kind, ItemKind::Table(_))));
                        let mut items = walk.modules.find(name.span.file, &name.text).into_iter();
                        let table = items.find_map(|item| {
                            if let ItemKind::Table(table) = &item.kind { Some(table) } else { None }
                        });
                        walk.scope.tables.extend(table);
                    }
                    walk.text(&scenario.name);
                    walk.steps(&scenario.steps);
                }),
                StepKind::Broken => {}
            }
        }
    }

    fn text(&mut self, text: &'a Text) {
        for part in &text.parts {
            if let TextPart::Value(value) = part {
                self.expr(value);
            }
        }
    }

    fn column(&mut self, name: &Name) {
        let column =
            self.scope.tables.iter().rev().flat_map(|table| &table.columns).find(|it| it.text == name.text);
        self.note(name, column.map(|column| (Role::Field, column.span)));
    }

    fn type_word(&mut self, word: &Word) {
        match word {
            Word::Column(name) => self.column(name),
            Word::Plain(name) => {
                self.note(name, self.defined(name, |kind| matches!(kind, ItemKind::Type(_))))
            }
        }
    }

    fn written_type(&mut self, of: &Type) {
        match &of.kind {
            TypeKind::Named { words, .. } => words.iter().for_each(|word| self.type_word(word)),
            TypeKind::List(element) => self.written_type(element),
            TypeKind::Record(fields) => {
                for (name, of) in fields {
                    self.note(name, Some((Role::Field, name.span)));
                    self.written_type(of);
                }
            }
            TypeKind::Function(parameters, result) => {
                parameters.iter().chain([&**result]).for_each(|of| self.written_type(of))
            }
        }
    }

    fn member(&mut self, name: &Name) {
        let holder = self.seen.holders.get(&name.span);
        let fields = holder.iter().flat_map(|types| types.iter()).find_map(|(_, of)| match of.innermost() {
            Checked::Record(fields) if fields.iter().any(|field| field.0 == name.text) => Some(fields),
            _ => None,
        });
        let is_known = holder.is_some_and(|types| types.iter().any(|(_, of)| *of != Checked::Never));
        let definition = match fields {
            Some(fields) => self.field(name, &Vec::from_iter(fields.iter().map(|field| &*field.0))),
            None if !name.text.starts_with(char::is_uppercase) => self.function(name, 1),
            None if is_known && !self.seen.derived.contains(&name.span) => None,
            None => self.defined(name, |kind| matches!(kind, ItemKind::Derive(_))),
        };
        self.note(name, definition);
    }

    /// Records have no names, so this is the field of the nearest table or type that has the same ones.
    fn field(&self, name: &Name, all: &[&str]) -> Option<(Role, Span)> {
        let declared = self.modules.visible(name.span.file).into_iter().filter_map(|(item, distance)| {
            let fields: Vec<&Name> = match &item.kind {
                ItemKind::Table(table) => table.columns.iter().collect(),
                ItemKind::Type(Type { kind: TypeKind::Record(fields), .. }) => {
                    fields.iter().map(|it| &it.0).collect()
                }
                _ => return None,
            };
            let is_alike = fields.iter().map(|field| &field.text).eq(all);
            Some((distance, fields.into_iter().find(|field| is_alike && field.text == name.text)?.span))
        });
        declared.min().map(|(_, span)| (Role::Field, span))
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(Word::Column(name)) => self.column(name),
            ExprKind::Name(Word::Plain(name)) => {
                let is_value = |kind: &ItemKind| {
                    matches!(kind, ItemKind::Let(_) | ItemKind::Table(_) | ItemKind::Type(_))
                };
                let definition = self.local(name, false).or_else(|| self.defined(name, is_value));
                self.note(name, definition.or_else(|| self.function(name, 1)));
            }
            ExprKind::Entities(of) => self.written_type(of),
            ExprKind::Member { base, member } => {
                base.iter().for_each(|base| self.expr(base));
                match member {
                    Word::Column(name) => self.column(name),
                    Word::Plain(name) => self.member(name),
                }
            }
            ExprKind::Call { function, arguments } => {
                self.note(function, self.function(function, arguments.len()));
                arguments.iter().for_each(|argument| self.expr(argument));
            }
            ExprKind::Lambda { parameters, body } => self.within(|walk| {
                parameters.iter().for_each(|name| walk.bind(name, false));
                walk.expr(body);
            }),
            ExprKind::Let { name, value, body } => {
                self.expr(value);
                self.within(|walk| {
                    walk.bind(name, false);
                    walk.expr(body);
                });
            }
            ExprKind::Is { value, of, .. } | ExprKind::As { value, of } => {
                self.expr(value);
                self.written_type(of);
            }
            kind => {
                for (pattern, _) in if let ExprKind::Match { arms, .. } = kind { &arms[..] } else { &[] } {
                    if let Pattern::Type(of) = pattern {
                        self.written_type(of);
                    }
                }
                expr.operands().into_iter().for_each(|operand| self.expr(operand));
            }
        }
    }
}
