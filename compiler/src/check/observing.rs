//! Keeps what the checker learns about the types in one file, for an editor's questions.

use super::checker::Checker;
use super::heading;
use super::modules::Modules;
use super::paths::Members;
use super::reporter::Reporter;
use super::scope::{Meaning, Scope};
use super::types::Type;
use crate::rule::Stage;
use crate::schema::SchemaId;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Item, ItemKind};
use crate::{FastMap, FastSet};

/// A type in each schema in which a place was reached.
#[derive(Clone, Debug, Default)]
pub struct Types([Option<Type>; 3]);

impl Types {
    /// A place is reached once for each row of a table, and for each call of a function that takes one.
    fn add(&mut self, schema: SchemaId, of: &Type) {
        let known = &mut self.0[schema as usize];
        *known = Some(known.as_ref().map_or_else(|| of.clone(), |known| known.join(of)));
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (SchemaId, &Type)> {
        SchemaId::ALL.into_iter().zip(&self.0).filter_map(|(schema, of)| Some((schema, of.as_ref()?)))
    }
}

/// How well a function or a derived attribute suits the value before a dot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// It is declared for such values.
    Declared,
    /// It takes any value, or the value may be anything.
    Possible,
}

#[derive(Default)]
pub struct Observations {
    file: u32,
    /// The start of the name that is being completed.
    cursor: Option<u32>,
    /// Of expressions, and of members by the place of their name.
    pub types: FastMap<Span, Types>,
    /// Of what stands before a member, by the place of the member's name.
    pub holders: FastMap<Span, Types>,
    /// The members that read a derived attribute.
    pub derived: FastSet<Span>,
    /// The values that have a name at the cursor.
    pub locals: FastMap<String, Types>,
    /// The definitions that can follow the dot before the cursor, by the place of their name.
    pub fitting: FastMap<Span, Fit>,
}

/// Checks these items of a file in every schema. Faults are passed over.
pub fn observe<'a>(
    modules: &'a Modules<'a>,
    file: u32,
    items: &[&'a Item],
    cursor: Option<u32>,
) -> Observations {
    let mut reporter = Reporter::default();
    reporter.observer = Some(Observations { file, cursor, ..Observations::default() });
    for schema in SchemaId::ALL {
        let mut checker = Checker::new(modules, Members::of_schema(schema), Stage::Rules, &mut reporter);
        for item in items {
            if let ItemKind::Rule(rule) = &item.kind {
                let info = heading::rule_info(item, rule, checker.reporter);
                checker.plan.stage = info.stage;
                checker.rule(0, &info, rule, false);
            } else {
                checker.check_definition(item);
            }
        }
        checker.check_bodies(|item| item.span.file == file);
        checker.find_fitting();
    }
    reporter.observer.unwrap_or_default()
}

impl<'a> Checker<'a, '_> {
    fn observer_at(&mut self, span: Span) -> Option<&mut Observations> {
        self.reporter.observer.as_mut().filter(|observer| observer.file == span.file)
    }

    pub(super) fn observe(&mut self, expr: &'a Expr, of: &Type, scope: &Scope<'a>) {
        let schema = self.plan.schema;
        let Some(observer) = self.observer_at(expr.span) else { return };
        observer.types.entry(expr.span).or_default().add(schema, of);
        match &expr.kind {
            ExprKind::Name(word) => {
                let span = word.name().span;
                observer.types.entry(span).or_default().add(schema, of);
                for (name, ..) in scope.names().filter(|_| observer.cursor == Some(span.start)) {
                    let value = scope.value(name).map(|(_, value)| value.of);
                    observer
                        .locals
                        .entry(name.to_owned())
                        .or_default()
                        .add(schema, &value.unwrap_or(Type::Never));
                }
            }
            // A call that is still being written has too few arguments, and the checker has looked at none.
            ExprKind::Call { arguments, .. } => {
                let is_seen = |argument: &Expr| {
                    observer.types.get(&argument.span).is_some_and(|types| types.0[schema as usize].is_some())
                };
                let unseen: Vec<_> = arguments.iter().filter(|argument| !is_seen(argument)).collect();
                unseen.into_iter().for_each(|argument| self.look_into(argument, scope));
            }
            _ => {}
        }
    }

    fn look_into(&mut self, argument: &'a Expr, scope: &Scope<'a>) {
        let ExprKind::Lambda { parameters, body } = &argument.kind else {
            return drop(self.expression(argument, scope));
        };
        if self.observer_at(body.span).is_some_and(|observer| !observer.types.contains_key(&body.span)) {
            let unknown = || Meaning::Value(super::scope::Typed::ABSENT);
            let inner = parameters
                .iter()
                .fold(scope.clone(), |scope, name| scope.with(&name.text, name.span, unknown()));
            self.expression(body, &inner);
        }
    }

    pub(super) fn observe_member(&mut self, name: Span, holder: &Type, of: &Type) {
        let schema = self.plan.schema;
        let Some(observer) = self.observer_at(name) else { return };
        observer.holders.entry(name).or_default().add(schema, holder);
        observer.types.entry(name).or_default().add(schema, of);
    }

    fn find_fitting(&mut self) {
        let Some(observer) = &self.reporter.observer else { return };
        let at_cursor = observer.holders.iter().find(|(span, _)| Some(span.start) == observer.cursor);
        let Some(holder) = at_cursor.and_then(|(_, types)| types.0[self.plan.schema as usize].clone()) else {
            return;
        };
        for (item, _) in self.modules.visible(observer.file) {
            let (function, given) = match &item.kind {
                ItemKind::Function(function) => (function, &holder),
                ItemKind::Derive(function) => (function, holder.innermost()),
                _ => continue,
            };
            let Some((_, first)) = function.parameters.first() else { continue };
            let wanted = self.resolve_type(first, &Scope::of_file(item.span.file));
            if let (Some(fit), Some(observer)) = (fit(&wanted, given), &mut self.reporter.observer) {
                observer.fitting.insert(item.name.span, fit);
            }
        }
    }
}

fn fit(wanted: &Type, given: &Type) -> Option<Fit> {
    match (wanted, given) {
        (Type::Never, _) => None,
        (Type::Entity(wanted), Type::Entity(given)) => {
            (!wanted.intersection(given).is_empty()).then_some(Fit::Declared)
        }
        (Type::List(wanted), Type::List(_)) if matches!(**wanted, Type::Variable(_)) => Some(Fit::Declared),
        (Type::List(wanted), Type::List(given)) => fit(wanted, given),
        (Type::Value(_) | Type::Variable(_), _) | (_, Type::Value(_) | Type::Never) => Some(Fit::Possible),
        _ => wanted.substitute(&Vec::new(), |_| Type::Never).accepts(given).then_some(Fit::Declared),
    }
}
