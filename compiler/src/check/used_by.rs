//! `used_by`: the instances that refer to one, where the schema has no inverse attribute for that.

use super::build::{self, Bindings};
use super::checker::Checker;
use super::codes;
use super::reporter::Topic;
use super::scope::{Scope, Typed};
use super::types::{Type, roots};
use crate::diagnostic::Diagnostic;
use crate::plan::{Binary, Expr, Inverse, Sink, Step};
use crate::schema::{AttributeId, EntitySet};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Word};

impl<'a> Checker<'a, '_> {
    /// `used_by(target, IfcEntity.Attribute)`, or `used_by(target, IfcEntity)` for any of its attributes.
    pub fn used_by(&mut self, target: Typed, path: &'a ast::Expr, scope: &Scope<'a>) -> Typed {
        let (named, member) = match &path.kind {
            ExprKind::Member { base: Some(base), member } => (&**base, Some(member)),
            _ => (path, None),
        };
        let Some(entities) = self.alternatives_named_by(named, scope).and_then(|named| named.entities) else {
            let message = "`used_by` needs an entity, with or without one of its attributes".to_owned();
            let help = "write it like `used_by(it, IfcRelNests.RelatedObjects)`".to_owned();
            return self.error(codes::MISPLACED_TYPE, path.span, message, help);
        };
        let inverses = match member {
            Some(member) => self.inverses_through(member, &entities, scope),
            None => roots(self.schema, &entities).map(|from| Inverse { from, attribute: None }).collect(),
        };
        if inverses.is_empty() {
            return Typed::ABSENT;
        }
        self.through_lists(target, &mut |checker, target| {
            checker.check_reference(&target.of, &inverses, path.span);
            checker.all_referrers(target.expr, &inverses, &entities)
        })
    }

    fn inverses_through(
        &mut self,
        member: &'a Word,
        entities: &EntitySet,
        scope: &Scope<'a>,
    ) -> Vec<Inverse> {
        let Some(name) = self.words(member, scope).into_iter().next().filter(|_| !entities.is_empty()) else {
            return Vec::new();
        };
        let mut inverses = Vec::new();
        for (attribute, owners) in self.members.stored(&name.text, entities) {
            inverses
                .extend(roots(self.schema, &owners).map(|from| Inverse { from, attribute: Some(attribute) }));
        }
        if inverses.is_empty() {
            self.missing_attribute(&name, entities, scope);
        } else {
            let question = self.question(name.span, Topic::Exists, scope);
            self.reporter.clear(question);
        }
        inverses
    }

    fn check_reference(&mut self, target: &Type, inverses: &[Inverse], span: Span) {
        let schema = self.schema;
        let holds = |attribute: AttributeId| {
            let held = Type::of_data(schema, &schema.attribute(attribute).data_type).held_entities();
            target.entities().is_some_and(|target| target.is_empty() || !held.intersection(target).is_empty())
        };
        let reaches = |inverse: &Inverse| match inverse.attribute {
            Some(attribute) => holds(attribute),
            None => schema
                .subtypes(inverse.from)
                .iter()
                .any(|id| schema.entity(id).attributes.iter().copied().any(holds)),
        };
        self.possible(span, *target == Type::Never || inverses.iter().any(reaches), |checker| {
            let message =
                format!("this never refers to `{}`, so the list is empty", target.describe(checker.schema));
            Diagnostic::new(codes::EMPTY_PATH, span, message)
                .help("name the attribute that points at the instance")
        });
    }

    fn all_referrers(&mut self, target: Expr, inverses: &[Inverse], entities: &EntitySet) -> Typed {
        let mut bindings = Bindings::default();
        let target = if inverses.len() > 1 { self.share(target, &mut bindings) } else { target };
        let lists = inverses.iter().map(|&inverse| self.referrers(target.clone(), inverse).expr);
        let mut list = lists.reduce(|a, b| build::binary(Binary::Concat, a, b)).unwrap_or(build::ABSENT);
        if !inverses.iter().all(|inverse| self.schema.subtypes(inverse.from).is_subset(entities)) {
            let local = self.local();
            let wanted = Step::Keep(build::is_entity(Expr::Local(local), entities.clone()));
            list = build::repeat(vec![Step::Each { local, list }, wanted], Sink::Collect(Expr::Local(local)));
        }
        Typed::new(bindings.around(list), Type::list(Type::Entity(entities.clone())))
    }
}
