//! A place in a rule, as the steps that lead to it, so that a probe can be put there.

use std::rc::Rc;

use super::reading::quoted;
use crate::source::{Source, Span};
use crate::syntax::ast::{Cell, Expr, ExprKind, Table, Word};

/// The name of the whole condition that a test is a part of.
pub(super) const WHOLE: &str = "note_whole";

#[derive(Clone)]
enum Frame {
    /// A step that holds for the whole model.
    Model(String),
    /// A step that selects rows or works on one.
    Row(String),
    /// A scenario that is repeated for the table of this name.
    Table(String),
}

/// An expression, and the place in which its names have their meaning.
#[derive(Clone)]
pub(super) struct Origin<'a> {
    pub expr: &'a Expr,
    pub place: Rc<Place<'a>>,
}

#[derive(Clone)]
pub(super) enum Meaning<'a> {
    Value(Origin<'a>),
    ElementOf(Origin<'a>),
    /// It belongs to an outer loop that the steps leave out.
    Lost,
}

#[derive(Clone)]
pub(super) struct Binding<'a> {
    pub name: &'a str,
    pub meaning: Meaning<'a>,
    pub varies: bool,
}

#[derive(Clone)]
pub(super) struct Place<'a> {
    sources: &'a [Source],
    frames: Vec<Frame>,
    bindings: Vec<Binding<'a>>,
    tables: Vec<&'a Table>,
    /// The rule's step that the place is in, or was called from.
    pub step: Span,
    /// How many calls deep it is.
    pub calls: u32,
}

impl<'a> Place<'a> {
    pub fn new(sources: &'a [Source], step: Span) -> Self {
        Place { sources, frames: Vec::new(), bindings: Vec::new(), tables: Vec::new(), step, calls: 0 }
    }

    pub fn origin(&self, expr: &'a Expr) -> Origin<'a> {
        Origin { expr, place: Rc::new(self.clone()) }
    }

    pub fn binding(&self, name: &str) -> Option<&Binding<'a>> {
        self.bindings.iter().rfind(|binding| binding.name == name)
    }

    /// Whether the value can differ from row to row.
    pub fn varies(&self, expr: &Expr) -> bool {
        expr.mentions(&|name| self.binding(name).is_some_and(|binding| binding.varies))
    }

    /// The expression as an operand, unless it needs a name that is lost.
    pub fn code(&self, expr: &Expr) -> Option<String> {
        let is_lost = |name: &str| matches!(self.binding(name), Some(Binding { meaning: Meaning::Lost, .. }));
        let written = expr.plain_name().unwrap_or_else(|| expr.span.text(self.sources));
        (!expr.mentions(&is_lost)).then(|| format!("({written})"))
    }

    /// The expression as a message shows it.
    pub fn show(&self, expr: &Expr) -> String {
        let written = expr.plain_name().unwrap_or_else(|| expr.span.text(self.sources));
        let line = written.split_whitespace().collect::<Vec<_>>().join(" ");
        if line.chars().count() > 100 { "…".to_owned() } else { line }
    }

    /// The source of a text that holds [`Self::show`].
    pub fn quote(&self, expr: &Expr) -> String {
        quoted(&self.show(expr))
    }

    /// The cells that a `$column` stands for in turn.
    pub fn cells(&self, word: &Word) -> Vec<&'a Cell> {
        let Word::Column(name) = word else { return Vec::new() };
        let column = |table: &&'a Table| {
            let position = table.columns.iter().position(|column| column.text == name.text)?;
            Some(table.rows.iter().filter_map(|row| row.get(position)).collect())
        };
        self.tables.iter().rev().find_map(column).unwrap_or_default()
    }

    fn has_rows(&self) -> bool {
        self.frames.iter().any(|frame| matches!(frame, Frame::Row(_)))
    }

    fn add(&mut self, step: String, varies: bool) {
        self.frames.push(if varies { Frame::Row(step) } else { Frame::Model(step) });
    }

    pub fn add_schema(&mut self, step: Span) {
        self.add(step.text(self.sources).to_owned(), false);
    }

    pub fn add_table(&mut self, name: &str, table: Option<&'a Table>) {
        self.frames.push(Frame::Table(name.to_owned()));
        self.tables.extend(table);
    }

    /// The place where the condition is true, or where it is not.
    pub fn assuming(&self, condition: &Expr, holds: bool) -> Self {
        let mut place = self.clone();
        if let Some(code) = self.code(condition) {
            let step = if holds { format!("where {code}") } else { format!("where not ({code} ?? false)") };
            place.add(step, self.varies(condition));
        }
        place
    }

    /// The place in which the names stand for the values, which do not see each other's names.
    pub fn naming(&self, values: &[(&'a str, &'a Expr)]) -> Self {
        let (mut place, outer) = (self.clone(), Rc::new(self.clone()));
        let mut names = Vec::new();
        for (position, &(name, expr)) in values.iter().enumerate() {
            let (mut meaning, varies) = (Meaning::Lost, self.varies(expr));
            if let Some(code) = self.code(expr) {
                place.add(format!("let note_{position} = {code}"), varies);
                names.push((format!("let {name} = note_{position}"), varies));
                meaning = Meaning::Value(Origin { expr, place: outer.clone() });
            }
            place.bindings.push(Binding { name, meaning, varies });
        }
        names.into_iter().for_each(|(step, varies)| place.add(step, varies));
        place
    }

    /// The place for each element of the list. A `given` step moves `it` there, and a function does not.
    ///
    /// A list that is the same for every row starts afresh, since the optimiser may spare the rule from visiting
    /// every pair, and could not spare a probe.
    pub fn visiting(&self, name: Option<&'a str>, list: &'a Expr, is_step: bool) -> Option<Self> {
        let code = self.code(list)?;
        let is_short = matches!(list.kind, ExprKind::List(_) | ExprKind::Name(Word::Column(_)));
        let mut place =
            if self.has_rows() && !self.varies(list) && !is_short { self.for_model() } else { self.clone() };
        let keeps_it = !is_step && place.binding("it").is_some_and(|it| !matches!(it.meaning, Meaning::Lost));
        let given = format!("given {}{code}", name.map_or_else(String::new, |name| format!("{name}: ")));
        place.add(if keeps_it { format!("let note_it = it {given} let it = note_it") } else { given }, true);
        let first = (is_step && self.binding("subject").is_none()).then_some("subject");
        for name in name.into_iter().chain(is_step.then_some("it")).chain(first) {
            place.bindings.push(Binding {
                name,
                meaning: Meaning::ElementOf(self.origin(list)),
                varies: true,
            });
        }
        Some(place)
    }

    /// The same place without any row.
    pub fn for_model(&self) -> Self {
        let mut place = self.clone();
        place.frames.retain(|frame| !matches!(frame, Frame::Row(_)));
        place
            .bindings
            .iter_mut()
            .filter(|binding| binding.varies)
            .for_each(|lost| lost.meaning = Meaning::Lost);
        place
    }

    pub fn after(mut self, step: String) -> Self {
        self.add(step, true);
        self
    }

    /// The place in which [`WHOLE`] stands for the condition.
    pub fn after_naming(&self, condition: &str) -> Self {
        let mut place = self.clone();
        place.add(format!("let {WHOLE} = {condition}"), self.has_rows());
        place
    }

    /// How many names stand for the elements of a list.
    pub fn loops(&self) -> usize {
        self.bindings.iter().filter(|binding| matches!(binding.meaning, Meaning::ElementOf(_))).count()
    }

    /// A scenario that takes these steps here.
    pub fn scenario(&self, steps: &str) -> String {
        let (mut source, mut open) = ("scenario \"\" {\n".to_owned(), 1);
        for frame in &self.frames {
            match frame {
                Frame::Model(step) | Frame::Row(step) => source.extend([step, "\n"]),
                Frame::Table(name) => {
                    source += &format!("scenario \"\" for {name} {{\n");
                    open += 1;
                }
            }
        }
        source + steps + &"}".repeat(open) + "\n"
    }
}
