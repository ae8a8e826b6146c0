//! Walks through a rule and the functions that it calls, and asks at each place what could be a slip there.

use super::place::{Meaning, Origin, Place};
use super::{Kind, Probe, Remark};
use crate::schema::SchemaId;
use crate::source::{Source, Span};
use crate::syntax::ast::{Expr, ExprKind, File, Item, ItemKind, Operator, Step, StepKind, Table, TypeKind};

/// Bounds on the work for one rule. What lies past them is not examined.
const MOST_EXPRESSIONS: u32 = 5000;
const MOST_CALLS: u32 = 3;
const MOST_PROBES: usize = 200;

/// What the truth of an expression decides.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Rows go on when it has this truth.
    Selects(bool),
    /// A check passes when it has this truth.
    Passes(bool),
    Other,
}

impl Role {
    fn negated(self) -> Role {
        match self {
            Role::Selects(truth) => Role::Selects(!truth),
            Role::Passes(truth) => Role::Passes(!truth),
            Role::Other => Role::Other,
        }
    }
}

pub(super) struct Survey<'a> {
    pub sources: &'a [Source],
    files: &'a [File],
    pub rule: &'a Item,
    /// Without one there are no probes.
    pub schema: Option<SchemaId>,
    /// Whether the rule has units, so that it converts what it compares.
    pub has_units: &'a dyn Fn() -> bool,
    expressions: u32,
    /// The definitions that have been walked through.
    reached: Vec<Span>,
    /// Each with the step that it is in.
    pub remarks: Vec<(Span, Remark)>,
    pub probes: Vec<(Span, Probe)>,
}

impl<'a> Survey<'a> {
    pub fn of(
        rule: &'a Item,
        sources: &'a [Source],
        files: &'a [File],
        schema: Option<SchemaId>,
        has_units: &'a dyn Fn() -> bool,
    ) -> Self {
        let (reached, remarks, probes) = Default::default();
        let mut survey =
            Survey { sources, files, rule, schema, has_units, expressions: 0, reached, remarks, probes };
        if let ItemKind::Rule(written) = &rule.kind {
            survey.block(&written.steps, Place::new(sources, rule.span));
        }
        survey
    }

    pub fn remark(&mut self, kind: Kind, span: Span, place: &Place, message: String, help: String) {
        if !self.remarks.iter().any(|(_, known)| (known.kind, known.span) == (kind, span)) {
            self.remarks.push((place.step, Remark { kind, span, message, help, replacement: None }));
        }
    }

    /// Has the run look for `doubts` at a place, and for the keys in `clears` that refute them.
    pub fn probe(&mut self, kind: Kind, span: Span, place: &Place, doubts: String, clears: Option<String>) {
        let probe = Probe::new(kind, span, place, &doubts, clears.as_deref());
        if self.probes.len() < MOST_PROBES && self.probes.iter().all(|(_, known)| *known != probe) {
            self.probes.push((place.step, probe));
        }
    }

    /// A definition of the author's, in the rule's file or one that it uses.
    pub fn definition(&self, name: &str, wanted: impl Fn(&ItemKind) -> bool) -> Option<&'a Item> {
        let own = &self.files[self.rule.span.file as usize];
        let is_used = |source: &Source| {
            own.items
                .iter()
                .any(|item| matches!(item.kind, ItemKind::Use) && item.name.text == source.module())
        };
        let used = self.files.iter().zip(self.sources).filter(|(_, source)| is_used(source));
        let mut items = [own].into_iter().chain(used.map(|(file, _)| file)).flat_map(|file| &file.items);
        items.find(|item| item.name.text == name && wanted(&item.kind))
    }

    pub fn table(&self, name: &str) -> Option<&'a Table> {
        match &self.definition(name, |kind| matches!(kind, ItemKind::Table(_)))?.kind {
            ItemKind::Table(table) => Some(table),
            _ => None,
        }
    }

    /// A call of a function of the language or the library.
    pub fn library_call(&self, expr: &'a Expr) -> Option<(&'a str, Vec<&'a Expr>)> {
        expr.call().filter(|(name, arguments)| self.function(name, arguments.len()).is_none())
    }

    fn function(&self, name: &str, arity: usize) -> Option<&'a Item> {
        self.definition(name, |kind| matches!(kind, ItemKind::Function(f) if f.parameters.len() == arity))
    }

    /// The body of the author's function that the expression calls, or of the top-level `let` that it names.
    fn inside(&self, expr: &'a Expr, place: &Place<'a>) -> Option<Origin<'a>> {
        let (body, mut inner) = if let Some(name) =
            expr.plain_name().filter(|name| place.binding(name).is_none())
        {
            let ItemKind::Let(value) = &self.definition(name, |kind| matches!(kind, ItemKind::Let(_)))?.kind
            else {
                return None;
            };
            (value, Place::new(self.sources, place.step))
        } else {
            let (name, arguments) = expr.call()?;
            let ItemKind::Function(function) = &self.function(name, arguments.len())?.kind else {
                return None;
            };
            if function.parameters.iter().any(|(_, of)| matches!(of.kind, TypeKind::Function(..))) {
                return None;
            }
            let names = function.parameters.iter().map(|(name, _)| name.text.as_str());
            (function.body.as_ref()?, place.naming(&names.zip(arguments).collect::<Vec<_>>()))
        };
        inner.calls = place.calls + 1;
        (inner.calls <= MOST_CALLS).then(|| inner.origin(body))
    }

    /// Where a value is written out, behind any names and calls of the author's functions.
    pub fn origin(&self, expr: &'a Expr, place: &Place<'a>) -> Origin<'a> {
        let mut origin = place.origin(expr);
        for _ in 0..32 {
            let binding = origin.expr.plain_name().and_then(|name| origin.place.binding(name));
            origin = match binding.map(|binding| &binding.meaning) {
                Some(Meaning::Value(value)) => value.clone(),
                _ => match self.inside(origin.expr, &origin.place) {
                    Some(inner) => inner,
                    None => break,
                },
            };
        }
        origin
    }

    /// Like [`Self::origin`], but for an element it is that of its list.
    pub fn source_list(&self, expr: &'a Expr, place: &Place<'a>) -> Origin<'a> {
        let origin = self.origin(expr, place);
        match origin.expr.plain_name().and_then(|name| origin.place.binding(name)).map(|it| &it.meaning) {
            Some(Meaning::ElementOf(list)) => self.origin(list.expr, &list.place),
            _ => origin,
        }
    }

    fn block(&mut self, steps: &'a [Step], mut place: Place<'a>) {
        for (position, step) in steps.iter().enumerate() {
            place.step = step.span;
            self.expressions += 1;
            if self.expressions > MOST_EXPRESSIONS {
                return;
            }
            match &step.kind {
                StepKind::Schema(_) => place.add_schema(step.span),
                StepKind::Given { name, value } => {
                    self.expression(value, &place, Role::Other);
                    self.skipped(value, &place);
                    let name = name.as_ref().map(|name| name.text.as_str());
                    let Some(inner) = place.visiting(name, value, true) else { return };
                    place = inner;
                }
                StepKind::Where(condition) => {
                    let fails = |step: &Step| matches!(&step.kind, StepKind::Check(check) if matches!(check.condition.kind, ExprKind::Bool(false)));
                    self.selection(condition, &place, steps[position..].iter().any(fails));
                    self.expression(condition, &place, Role::Selects(true));
                    place = place.assuming(condition, true);
                }
                StepKind::Let { name, value } => {
                    self.expression(value, &place, Role::Other);
                    place = place.naming(&[(&name.text, value)]);
                }
                StepKind::Check(check) => self.expression(&check.condition, &place, Role::Passes(true)),
                StepKind::Scenario(scenario) => {
                    let mut inner = place.clone();
                    if let Some(name) = &scenario.table {
                        self.columns(&name.text, &place);
                        inner.add_table(&name.text, self.table(&name.text));
                    }
                    self.block(&scenario.steps, inner);
                }
                _ => {}
            }
        }
    }

    fn expression(&mut self, expr: &'a Expr, place: &Place<'a>, role: Role) {
        self.expressions += 1;
        if self.expressions > MOST_EXPRESSIONS {
            return;
        }
        self.examine(expr, place, role);
        if let Some(inner) = self.inside(expr, place) {
            let is_value = expr.plain_name().is_some();
            if !(is_value && self.reached.contains(&inner.expr.span)) {
                self.reached.push(inner.expr.span);
                self.expression(inner.expr, &inner.place, role);
            }
        }
        match &expr.kind {
            ExprKind::Not(operand) => self.expression(operand, place, role.negated()),
            ExprKind::Binary {
                operator: operator @ (Operator::And | Operator::Or | Operator::Implies),
                left,
                right,
            } => {
                // A premise selects, as a `where` does.
                self.expression(
                    left,
                    place,
                    if *operator == Operator::Implies { Role::Selects(true) } else { role },
                );
                self.expression(right, &place.assuming(left, *operator != Operator::Or), role);
            }
            ExprKind::If { condition, then, otherwise } => {
                self.expression(condition, place, Role::Other);
                self.expression(then, &place.assuming(condition, true), role);
                self.expression(otherwise, &place.assuming(condition, false), role);
            }
            ExprKind::Let { name, value, body } => {
                self.expression(value, place, Role::Other);
                self.expression(body, &place.naming(&[(&name.text, value)]), role);
            }
            // No steps lead to an arm, or into a function that is not applied to a list's elements.
            ExprKind::Match { value, .. } => self.expression(value, place, Role::Other),
            ExprKind::Lambda { .. } => {}
            _ => {
                expr.operands().into_iter().for_each(|operand| self.expression(operand, place, Role::Other));
                self.each_element(expr, place, role);
            }
        }
    }

    /// Enters the function of `list.any(x => …)` and its like.
    fn each_element(&mut self, expr: &'a Expr, place: &Place<'a>, role: Role) -> Option<()> {
        let (function, arguments) = self.library_call(expr)?;
        let [list, Expr { kind: ExprKind::Lambda { parameters, body }, .. }] = arguments[..] else {
            return None;
        };
        let role = match function {
            "any" | "all" | "some" => role,
            "none" => role.negated(),
            "filter" | "count" | "first" => Role::Selects(true),
            "map" | "flat_map" | "sum" | "sort_by" | "group_by" => Role::Other,
            _ => return None,
        };
        let inner = place.visiting(Some(&parameters.first()?.text), list, false)?;
        if matches!(function, "filter" | "count") {
            self.selection(body, &inner, false);
        }
        self.expression(body, &inner, role);
        Some(())
    }

    /// Each of these gives up with `None` when the expression is not of its form.
    fn examine(&mut self, expr: &'a Expr, place: &Place<'a>, role: Role) {
        self.compared(expr, place, role);
        self.searched(expr, place);
        self.looked_up(expr, place);
        self.emptiness(expr, place, role);
        self.entities(expr, place);
        self.bare_number(expr, place);
        self.converted(expr, place);
        self.pattern(expr, place);
        self.path(expr, place);
        self.own_type(expr, place, role);
        self.scale(expr, place);
        self.repeats(expr, place);
        if let Some(name) = expr.plain_name().filter(|name| place.binding(name).is_none()) {
            self.columns(name, place);
        }
    }
}
