//! Matches the labels of a `constraint` with those that the schema declares.

use super::checker::Checker;
use super::reporter::{Question, Topic};
use super::steps::Context;
use super::types::roots;
use super::{build, codes};
use crate::diagnostic::{Diagnostic, Help};
use crate::plan::Expr;
use crate::rule::Stage;
use crate::schema::{Declaration, EntitySet};
use crate::syntax::ast::{self, Name};

/// One copy of a check.
pub struct Labelled {
    /// The label as reports give it; `None` for a `then`.
    pub label: Option<String>,
    /// The test for the subjects that have the label, if not all do.
    pub guard: Option<Expr>,
}

impl<'a> Checker<'a, '_> {
    /// The copies of a check in this schema: none if it lacks the labels, several if the subjects' entities
    /// declare them apart.
    pub fn labels(&mut self, labels: &[ast::Label], context: &Context<'a>) -> Vec<Labelled> {
        if labels.is_empty() {
            return vec![Labelled { label: None, guard: None }];
        }
        let subject = context.subject.clone().map(|subject| context.scope.narrow(subject));
        let selected =
            subject.as_ref().and_then(|subject| subject.of.entities()).cloned().unwrap_or_default();
        let (mut copies, mut unlabelled) = (Vec::new(), selected.clone());
        for label in labels {
            let owners = label.owner.as_ref().map(|owner| {
                let in_table = matches!(owner, ast::Word::Column(_));
                let names = self.words(owner, &context.scope);
                names
                    .iter()
                    .filter_map(|name| self.declaration(name, in_table, &context.scope))
                    .collect::<Vec<_>>()
            });
            let mut declared = false;
            for name in self.words(&label.name, &context.scope) {
                if owners.is_none()
                    && (self.plan.stage == Stage::Header || self.schema.global_rules().contains(&&*name.text))
                {
                    copies.extend(
                        copies.is_empty().then_some(Labelled { label: Some(name.text), guard: None }),
                    );
                    declared = true;
                    continue;
                }
                let candidates = owners.clone().unwrap_or_else(|| self.selected_owners(context, &selected));
                for (owner, members) in candidates.into_iter().filter_map(|owner| self.declarer(owner, &name))
                {
                    declared = true;
                    let label = Some(format!("{owner}.{}", name.text));
                    let covered = members.intersection(&unlabelled);
                    if members.intersection(&selected).is_empty() || context.visited_type.is_some() {
                        copies.extend(copies.is_empty().then_some(Labelled { label, guard: None }));
                    } else if !covered.is_empty() {
                        unlabelled = unlabelled.difference(&covered);
                        let subject = subject.as_ref().filter(|_| covered != selected);
                        let guard = subject.map(|subject| build::is_entity(subject.expr.clone(), covered));
                        copies.push(Labelled { label, guard });
                    }
                }
            }
            let name = label.name.name();
            self.answer(Question { span: name.span, topic: Topic::Exists, row: None }, declared, |checker| {
                checker.unknown_label(
                    name,
                    owners.unwrap_or_else(|| checker.selected_owners(context, &selected)),
                )
            });
        }
        copies
    }

    fn selected_owners(&self, context: &Context<'a>, selected: &EntitySet) -> Vec<Declaration> {
        match context.visited_type {
            Some(visited) => vec![Declaration::Type(visited)],
            None => roots(self.schema, selected).map(Declaration::Entity).collect(),
        }
    }

    /// The nearest declaration of a label, with the entities that it binds.
    fn declarer(&self, owner: Declaration, label: &Name) -> Option<(&'static str, EntitySet)> {
        match owner {
            Declaration::Type(id) => {
                let named = self.schema.named_type(id);
                named.labels.contains(&&*label.text).then(|| (named.name, EntitySet::default()))
            }
            Declaration::Entity(entity) => {
                let id = self
                    .schema
                    .ancestors(entity)
                    .find(|id| self.schema.entity(*id).labels.contains(&&*label.text))?;
                Some((self.schema.entity(id).name, self.schema.subtypes(entity)))
            }
        }
    }

    fn unknown_label(&self, name: &Name, owners: Vec<Declaration>) -> Diagnostic {
        let labels = owners.into_iter().flat_map(|owner| match owner {
            Declaration::Type(id) => self.schema.named_type(id).labels.clone(),
            Declaration::Entity(id) => {
                self.schema.ancestors(id).flat_map(|id| self.schema.entity(id).labels.clone()).collect()
            }
        });
        let help = Help::closest(&name.text, labels.chain(self.schema.global_rules().iter().copied()));
        let help = help.or_else(|| "`constraint` is for the schema's own labels; other checks use `then`");
        let message = format!("no schema declares the constraint `{}` for what is selected", name.text);
        Diagnostic::new(codes::UNKNOWN_LABEL, name.span, message).help(help)
    }
}
