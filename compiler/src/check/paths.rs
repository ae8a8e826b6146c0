//! Paths: stored, inverse and derived attributes, record fields, and their reading through lists.

use std::sync::OnceLock;

use crate::FastMap;

use super::build::{self, Bindings};
use super::checker::Checker;
use super::codes;
use super::reporter::Topic;
use super::scope::{Scope, Typed};
use super::types::{Type, describe_entities, roots};
use crate::diagnostic::{Diagnostic, Help};
use crate::plan::{Binary, Expr, Inverse, Step};
use crate::schema::{AttributeId, Declaration, EntityId, EntitySet, Schema, SchemaId};
use crate::source::Span;
use crate::syntax::ast::{ItemKind, Name, Word};

#[derive(Clone, Copy, PartialEq)]
enum Member {
    Stored(AttributeId),
    Inverse { from: EntityId, attribute: AttributeId, is_list: bool },
}

impl Member {
    fn stored(self) -> Option<AttributeId> {
        if let Member::Stored(id) = self { Some(id) } else { None }
    }
}

/// A schema's stored and inverse attributes by name, each with the entities that have it.
pub struct Members {
    pub schema: SchemaId,
    by_name: FastMap<&'static str, Vec<(Member, EntitySet)>>,
}

impl Members {
    pub fn of_schema(id: SchemaId) -> &'static Self {
        static ALL: [OnceLock<Members>; 3] = [const { OnceLock::new() }; 3];
        ALL[id as usize].get_or_init(|| Self::new(id))
    }

    fn new(id: SchemaId) -> Self {
        let schema = id.schema();
        let mut by_name: FastMap<&str, Vec<(Member, EntitySet)>> = FastMap::default();
        for (number, attribute) in (0..).zip(schema.attributes()) {
            let member = (Member::Stored(AttributeId(number)), schema.subtypes(attribute.owner));
            by_name.entry(attribute.name).or_default().push(member);
        }
        for (number, entity) in (0..).zip(schema.entities()) {
            for inverse in &entity.inverses {
                let member = Member::Inverse {
                    from: inverse.from,
                    attribute: inverse.attribute,
                    is_list: inverse.is_list,
                };
                let (namesakes, owners) =
                    (by_name.entry(inverse.name).or_default(), schema.subtypes(EntityId(number)));
                match namesakes.iter_mut().find(|(other, _)| *other == member) {
                    Some((_, others)) => *others = others.union(&owners),
                    None => namesakes.push((member, owners)),
                }
            }
        }
        Members { schema: id, by_name }
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    fn of(&self, name: &str, entities: &EntitySet) -> Vec<(Member, EntitySet)> {
        let namesakes = self.by_name.get(name).into_iter().flatten();
        namesakes.filter(|(_, owners)| !owners.intersection(entities).is_empty()).cloned().collect()
    }

    /// The stored attributes of this name, each with those of the entities that have it.
    pub fn stored(&self, name: &str, entities: &EntitySet) -> Vec<(AttributeId, EntitySet)> {
        let stored =
            |(member, owners): (Member, EntitySet)| Some((member.stored()?, owners.intersection(entities)));
        self.of(name, entities).into_iter().filter_map(stored).collect()
    }

    fn names_of(&self, entities: &EntitySet) -> Vec<&'static str> {
        let mut names: Vec<_> =
            self.by_name.keys().copied().filter(|name| !self.of(name, entities).is_empty()).collect();
        names.sort_unstable();
        names
    }
}

impl<'a> Checker<'a, '_> {
    /// `base.member`, where `span` is the base's.
    pub fn member(&mut self, base: Typed, span: Span, member: &'a Word, scope: &Scope<'a>) -> Typed {
        let holder = self.reporter.observer.is_some().then(|| base.of.clone());
        let value = self.read_member(base, span, member, scope);
        if let Some(holder) = holder {
            self.observe_member(member.name().span, &holder, &value.of);
        }
        value
    }

    fn read_member(&mut self, base: Typed, span: Span, member: &'a Word, scope: &Scope<'a>) -> Typed {
        let name = match member {
            Word::Plain(name) if name.text.starts_with(char::is_uppercase) => name.clone(),
            Word::Plain(name) => return self.field_or_call(base, span, name, scope),
            Word::Column(_) => match self.words(member, scope).into_iter().next() {
                Some(name) => name,
                None => return Typed::ABSENT,
            },
        };
        let value =
            self.through_lists(base, &mut |checker, element| checker.attribute(element, &name, scope));
        scope.narrow(value)
    }

    fn field_or_call(&mut self, base: Typed, span: Span, name: &'a Name, scope: &Scope<'a>) -> Typed {
        let innermost = base.of.innermost();
        let fields = match innermost {
            Type::Record(fields) => fields.clone(),
            Type::Never if !self.is_function(&name.text, scope) => return Typed::ABSENT,
            _ => [].into(),
        };
        if let Some(position) = fields.iter().position(|(field, _)| *field == name.text) {
            let read = &mut |_: &mut Self, record: Typed| {
                let field = build::binary(Binary::Index, record.expr, build::number(position as f64 + 1.0));
                Typed::new(field, fields[position].1.clone())
            };
            return scope.narrow(self.through_lists(base, read));
        }
        if !self.is_function(&name.text, scope)
            || !fields.is_empty() && self.cannot_take(name, &base.of, scope)
        {
            let attributes =
                innermost.entities().map_or_else(Vec::new, |entities| self.members.names_of(entities));
            let attribute = attributes.iter().find(|attribute| attribute.eq_ignore_ascii_case(&name.text));
            if let Some(attribute) = attribute {
                let message = format!("there is no attribute `{}`", name.text);
                return self.error(codes::UNKNOWN_ATTRIBUTE, name.span, message, Help::meant(attribute));
            }
            if !fields.is_empty() {
                let names: Vec<&str> = fields.iter().map(|(field, _)| field.as_str()).collect();
                let help = Help::closest(&name.text, names.iter().copied());
                let help = help.or_else(|| format!("its fields are {}", names.join(", ")));
                return self.error(
                    codes::UNKNOWN_FIELD,
                    name.span,
                    format!("there is no field `{}`", name.text),
                    help,
                );
            }
        }
        self.call(name, vec![super::calls::Argument::Checked(base, span)], span.to(name.span), scope)
    }

    /// Whether every function of this name is declared for something else, so that a field was meant.
    fn cannot_take(&mut self, name: &Name, argument: &Type, scope: &Scope<'a>) -> bool {
        let items = self.modules.find(scope.file, &name.text);
        let refuses = |item: &&'a crate::syntax::ast::Item| match &item.kind {
            ItemKind::Function(function)
                if function.parameters.len() == 1 && !super::calls::takes_function(function) =>
            {
                let wanted =
                    self.signature(item, function).parameters[0].substitute(&Vec::new(), |_| Type::Never);
                !wanted.accepts(argument)
            }
            _ => false,
        };
        scope.function(&name.text).is_none() && !items.is_empty() && items.iter().all(refuses)
    }

    /// Applies `read` to a single value, or to each element of a list, dropping absent results and flattening.
    pub fn through_lists(&mut self, base: Typed, read: &mut dyn FnMut(&mut Self, Typed) -> Typed) -> Typed {
        let Type::List(element) = &base.of else { return read(self, base) };
        let (outer, inner) = (self.local(), self.local());
        let value = self.through_lists(Typed::new(Expr::Local(outer), (**element).clone()), read);
        let mut steps = vec![Step::Each { local: outer, list: base.expr }];
        let of = match value.of {
            Type::Never => return Typed::ABSENT,
            list @ Type::List(_) => {
                steps.push(Step::Each { local: inner, list: value.expr });
                list
            }
            single => {
                steps.push(Step::Let { local: inner, value: value.expr });
                steps.push(Step::Keep(Typed::new(Expr::Local(inner), single.clone()).presence()));
                Type::list(single)
            }
        };
        Typed::new(build::collect(steps, inner), of)
    }

    fn attribute(&mut self, base: Typed, name: &Name, scope: &Scope<'a>) -> Typed {
        let question = self.question(name.span, Topic::Exists, scope);
        let entities = match &base.of {
            Type::Never => return Typed::ABSENT,
            Type::Entity(entities) if entities.is_empty() => return Typed::ABSENT,
            Type::Entity(entities) | Type::Value(entities) if !entities.is_empty() => entities.clone(),
            other => {
                self.answer(question, false, |checker| {
                    let message =
                        format!("`{}` has no attributes; only instances do", other.describe(checker.schema));
                    Diagnostic::new(codes::UNKNOWN_ATTRIBUTE, name.span, message).help(match other {
                        Type::Text => "end the path before this step; an entity's name takes no quotes",
                        _ => "end the path before this step",
                    })
                });
                return Typed::ABSENT;
            }
        };
        let (members, derived) =
            (self.members.of(&name.text, &entities), self.derived(&name.text, &entities, scope));
        if members.is_empty() && derived.is_empty() {
            self.missing_attribute(name, &entities, scope);
            return Typed::ABSENT;
        }
        self.reporter.clear(question);
        if let Some(observer) = self.reporter.observer.as_mut().filter(|_| !derived.is_empty()) {
            observer.derived.insert(name.span);
        }

        let attributes: Vec<AttributeId> = members.iter().filter_map(|(member, _)| member.stored()).collect();
        let mut bindings = Bindings::default();
        let has_unit = self.have_own_units(&attributes);
        let reads_once = derived.is_empty()
            && !has_unit
            && (attributes.len() == members.len() || members.len() == 1 && entities.is_subset(&members[0].1));
        let instance = if reads_once { base.expr } else { self.share(base.expr, &mut bindings) };

        let types =
            attributes.iter().map(|id| Type::of_stored(self.schema, &self.schema.attribute(*id).data_type));
        let mut of = types.fold(Type::Never, |a, b| a.join(&b));
        let mut expr = match attributes.is_empty() {
            true => build::ABSENT,
            false => Expr::Attribute { of: Box::new(instance.clone()), attributes },
        };
        if has_unit {
            Typed { expr, of } = self.with_own_unit(Typed::new(expr, of), &instance);
        }
        for (member, owners) in members {
            let Member::Inverse { from, attribute, is_list } = member else { continue };
            let mut read = self.referrers(instance.clone(), Inverse { from, attribute: Some(attribute) });
            if !is_list {
                let first = build::binary(Binary::Index, read.expr, build::number(1.0));
                read = Typed::new(first, Type::Entity(self.schema.subtypes(from)));
            }
            let has_it =
                if reads_once { build::truth(true) } else { build::is_entity(instance.clone(), owners) };
            (expr, of) = (build::choose(has_it, read.expr, expr), of.join(&read.of));
        }
        for (owners, function, result) in derived.into_iter().rev() {
            let call = Expr::Call { function, arguments: vec![instance.clone()] };
            let (call, stored, both) =
                self.unified_pair(Typed::new(call, result), Typed::new(expr, of), name.span);
            (expr, of) = (build::choose(build::is_entity(instance.clone(), owners), call, stored), both);
        }
        Typed::new(bindings.around(expr), of)
    }

    pub fn referrers(&self, instance: Expr, inverse: Inverse) -> Typed {
        let of = Type::list(Type::Entity(self.schema.subtypes(inverse.from)));
        Typed::new(Expr::Referrers { of: Box::new(instance), inverse }, of)
    }

    pub fn missing_attribute(&mut self, name: &Name, entities: &EntitySet, scope: &Scope<'a>) {
        let question = self.question(name.span, Topic::Exists, scope);
        if !self.is_lenient(name.span) {
            if !self.muted {
                self.reporter.gaps.push((question, name.text.clone(), self.plan.schema));
            }
            return self.answer(question, false, |checker| checker.unknown_attribute(name, entities, scope));
        }
        let is_derived = !self.modules.find(scope.file, &name.text).is_empty();
        let has_it = |id: SchemaId| declares(id.schema(), &name.text, |_| true);
        if !self.muted && !is_derived && !self.members.has(&name.text) && !self.other_schemas().any(has_it) {
            let diagnostic = self.unknown_attribute(name, entities, scope);
            self.reporter.report(diagnostic);
        }
    }

    fn unknown_attribute(&self, name: &Name, entities: &EntitySet, scope: &Scope<'a>) -> Diagnostic {
        let (text, owner) = (&name.text, describe_entities(self.schema, entities));
        let has_it = |id: &SchemaId| {
            let other = id.schema();
            let counterparts =
                roots(self.schema, entities).filter_map(|root| other.find(self.schema.entity(root).name));
            counterparts.into_iter().any(|counterpart| {
                matches!(counterpart, Declaration::Entity(entity)
                    if declares(other, text, |owner| other.subtypes(owner).contains(entity)))
            })
        };
        let homes: Vec<&str> = self.other_schemas().filter(has_it).map(SchemaId::name).collect();
        if !homes.is_empty() {
            let message = format!("`{owner}` has the attribute `{text}` only in {}", homes.join(" and "));
            let help =
                format!("this part of the rule applies to {}; see its `schema`", self.plan.schema.name());
            return Diagnostic::new(codes::OTHER_SCHEMA, name.span, message).help(help);
        }
        let own = self.members.names_of(entities);
        let derived = self.modules.names(scope.file, |kind| matches!(kind, ItemKind::Derive(_)));
        let function = Some(text.to_lowercase()).filter(|lower| self.is_function(lower, scope));
        let candidates =
            own.iter().map(|name| name as &str).chain(derived.into_iter().filter(|name| name != text));
        let help = Help::closest(text, candidates.chain(function.as_deref())).or_else(|| {
            let stored =
                roots(self.schema, entities).take(1).flat_map(|root| &self.schema.entity(root).attributes);
            let stored: Vec<&str> = stored.map(|id| self.schema.attribute(*id).name).collect();
            let shown = if stored.is_empty() { &own[..own.len().min(12)] } else { &stored[..] };
            let properties = if own.contains(&"IsDefinedBy") {
                "; a property is read as `.property(\"Pset_DoorCommon\", \"FireRating\")`"
            } else {
                ""
            };
            format!("its attributes include {}{properties}", shown.join(", "))
        });
        Diagnostic::new(codes::UNKNOWN_ATTRIBUTE, name.span, format!("`{owner}` has no attribute `{text}`"))
            .help(help)
    }
}

/// Whether an entity that `owner` accepts declares a stored or inverse attribute of this name.
fn declares(schema: &Schema, name: &str, owner: impl Fn(EntityId) -> bool) -> bool {
    let inverse = |(id, entity): (u16, &crate::schema::Entity)| {
        entity.inverses.iter().any(|inverse| inverse.name == name) && owner(EntityId(id))
    };
    schema.attributes().iter().any(|attribute| attribute.name == name && owner(attribute.owner))
        || (0..).zip(schema.entities()).any(inverse)
}
