//! What a quoted text can be: an enumeration's value, or the name of a set, a property, an attribute or an entity.

use super::completion::Request;
use super::declarations::{self, AcrossSchemas, attributes};
use super::{Completion, Kind, KnownProperty, KnownSet, item_at, mentions};
use crate::check::observing::Types;
use crate::check::types::Type;
use crate::notes::quoted;
use crate::schema::{DataType, Declaration, Schema, SchemaId, TypeKind};
use crate::syntax::ast::{Expr, ExprKind, ItemKind, Operator, Pattern};

/// The values of an attribute whose type is an enumeration, or a list of one.
pub fn choices<'s>(schema: &'s Schema, of: &DataType) -> &'s [&'static str] {
    match of {
        DataType::Aggregate { element, .. } => choices(schema, element),
        DataType::Named(Declaration::Type(id)) => match &schema.named_type(*id).kind {
            TypeKind::Enumeration(values) => values,
            _ => &[],
        },
        _ => &[],
    }
}

/// Whether the set is for some of the entities that a value may be. Where nothing is known of it, all are.
pub(super) fn suits(set: &KnownSet, holder: Option<&Types>) -> bool {
    let Some(holder) = holder.filter(|it| it.iter().any(|(_, of)| *of != Type::Never)) else { return true };
    holder.iter().filter(|(id, _)| set.schema.is_none_or(|own| own == *id)).any(|(id, of)| {
        let (schema, entities) = (id.schema(), of.held_entities());
        // What is meant for an occurrence is meant for its type too.
        let names = set.entities.iter().flat_map(|name| [name.clone(), format!("{name}Type")]);
        let mut targets = names.filter_map(|name| schema.find_entity(&name));
        targets.any(|target| !schema.subtypes(target).intersection(&entities).is_empty())
    })
}

pub(super) struct Texts<'a>(pub &'a Request<'a>);

impl<'a> Texts<'a> {
    /// For a cursor between the quotes.
    pub fn inside(&self) -> Vec<Completion> {
        let is_closed = self.0.cursor.rest().starts_with('"');
        let written = |offer: Completion| {
            let text = quoted(&offer.label);
            offer.inserting(&text[1..text.len() - usize::from(is_closed)], "")
        };
        self.offers().into_iter().map(written).collect()
    }

    /// For a cursor where a text could start.
    pub fn quoted(&self) -> Vec<Completion> {
        let written = |offer: Completion| {
            let text = quoted(&offer.label);
            offer.inserting(text, "")
        };
        self.offers().into_iter().filter(|offer| offer.kind != Kind::Entity).map(written).collect()
    }

    fn offers(&self) -> Vec<Completion> {
        let Request { modules, file, cursor, .. } = self.0;
        let holds = |expr: &&Expr| (expr.span.start..expr.span.end).contains(&(cursor.typed.start as u32));
        let roots =
            item_at(modules, *file, cursor.typed.start).map(mentions::expressions).unwrap_or_default();
        let inner = |expr: &&'a Expr| {
            let ExprKind::Match { arms, .. } = &expr.kind else {
                return expr.operands().into_iter().find(holds);
            };
            let literals =
                arms.iter().flat_map(|arm| if let Pattern::Literals(all) = &arm.0 { &all[..] } else { &[] });
            expr.operands().into_iter().chain(literals).find(holds)
        };
        let path: Vec<&Expr> = std::iter::successors(roots.into_iter().find(holds), inner).collect();
        let kinds: Vec<_> = path.iter().rev().map(|expr| &expr.kind).collect();
        match kinds[..] {
            [_, ExprKind::Binary { operator: Operator::Equal | Operator::NotEqual, left, .. }, ..]
            | [
                _,
                ExprKind::List(_),
                ExprKind::Binary { operator: Operator::In | Operator::NotIn, left, .. },
                ..,
            ] => self.values(left),
            [ExprKind::Text(_), ExprKind::Match { value, arms }, ..]
                if !arms.iter().any(|arm| holds(&&arm.1)) =>
            {
                self.values(value)
            }
            [_, ExprKind::Call { function, arguments }, ..] => self.arguments(&function.text, arguments),
            _ => Vec::new(),
        }
    }

    /// The type of a call's first argument.
    fn receiver(&self, call: &Expr) -> Option<&'a Types> {
        match &call.kind {
            ExprKind::Member { member, .. } => self.0.seen.holders.get(&member.name().span),
            ExprKind::Call { arguments, .. } => self.0.seen.types.get(&arguments.first()?.span),
            _ => None,
        }
    }

    /// The texts that an expression can be equal to.
    fn values(&self, expr: &Expr) -> Vec<Completion> {
        let (mut offers, schemas) = (AcrossSchemas::default(), self.0.schemas());
        let mut add = |id: SchemaId, of: &DataType| {
            let detail = declarations::type_name(id.schema(), of);
            for value in choices(id.schema(), of) {
                offers.add(id, Completion::new(*value, Kind::Choice, 0).detail(&detail));
            }
        };
        for (id, of) in self.0.seen.types.get(&expr.span).iter().flat_map(|types| types.iter()) {
            if let Type::Enumeration(types) = of.innermost() {
                types.iter().for_each(|named| add(id, &DataType::Named(Declaration::Type(*named))));
            }
        }
        match expr.call() {
            Some(("predefined_type", _)) => {
                for (id, of) in self.receiver(expr).iter().flat_map(|types| types.iter()) {
                    let (schema, entities) = (id.schema(), of.held_entities());
                    let attributes =
                        entities.iter().filter_map(|entity| schema.find_attribute(entity, "PredefinedType"));
                    attributes.for_each(|attribute| add(id, &schema.attribute(attribute).data_type));
                }
            }
            Some(("kind_of" | "type_name", _)) => return declarations::offers(&schemas, true, 0),
            Some((function, arguments)) if function.ends_with("property") => {
                let names: Vec<_> = arguments.iter().skip(1).map(|argument| argument.literal()).collect();
                let set = if let [set, _] = &names[..] { set.as_deref() } else { None };
                let named = self
                    .properties(self.receiver(expr), set)
                    .filter(|(_, it)| names.last() == Some(&Some(it.name.clone())));
                let choices = named
                    .flat_map(|(set, property)| property.choices.iter().map(move |choice| (set, choice)));
                return choices.map(|(set, choice)| offer(choice, Kind::Choice, set, "")).collect();
            }
            _ => {}
        }
        offers.finish(schemas.len()).collect()
    }

    fn sets(&self) -> impl Iterator<Item = &'a KnownSet> + use<'a> {
        let schemas = self.0.schemas();
        let sets = self.0.vocabularies.iter().flat_map(|vocabulary| &vocabulary.sets);
        sets.filter(move |set| set.schema.is_none_or(|own| schemas.contains(&own)))
    }

    /// Those of the named set, or else of every set that suits the holder.
    fn properties<'n>(
        &self,
        holder: Option<&'a Types>,
        name: Option<&'n str>,
    ) -> impl Iterator<Item = (&'a KnownSet, &'a KnownProperty)> + use<'a, 'n> {
        let is_wanted = move |set: &&KnownSet| {
            name.is_none_or(|name| set.name == name)
                && (name.is_some() && set.schema.is_some() || suits(set, holder))
        };
        self.sets()
            .filter(is_wanted)
            .flat_map(|set| set.properties.iter().map(move |property| (set, property)))
    }

    /// The last argument is the one at the cursor. What it means goes by the name of its parameter.
    fn arguments(&self, function: &str, arguments: &[Expr]) -> Vec<Completion> {
        let Some(position) = arguments.len().checked_sub(1) else { return Vec::new() };
        let holder = self.0.seen.types.get(&arguments[0].span);
        let is_followed = self.0.cursor.rest().trim_start_matches('"').trim_start().starts_with(',');
        let (is_quantity, mut offers) = (function.contains("quantity"), Vec::new());
        for item in self.0.modules.find(self.0.file, function) {
            let ItemKind::Function(declared) = &item.kind else { continue };
            let parameter = |at: usize| declared.parameters.get(at).map(|(name, _)| &*name.text);
            if is_followed && parameter(position + 1).is_none() {
                continue;
            }
            match (parameter(position), function) {
                (Some("set"), _) => {
                    let is_alike =
                        |set: &&KnownSet| set.properties.iter().any(|it| it.is_quantity == is_quantity);
                    let suited = self.sets().filter(is_alike).filter(|set| suits(set, holder));
                    offers.extend(suited.map(|set| offer(&set.name, Kind::Table, set, "set")));
                }
                (Some("name"), "is_a" | "is_kind" | "of_kind") => {
                    offers.extend(declarations::offers(&self.0.schemas(), false, 0))
                }
                (Some("name"), _) if is_quantity || function.contains("property") => {
                    let has_set = position > 0 && parameter(position - 1) == Some("set");
                    let set = has_set.then(|| arguments[position - 1].literal()).flatten();
                    let is_wanted = |(set, property): &(&KnownSet, &KnownProperty)| {
                        property.is_quantity == is_quantity
                            && (function != "common_property" || set.name.ends_with("Common"))
                    };
                    let properties = self.properties(holder, set.as_deref()).filter(is_wanted);
                    offers
                        .extend(properties.map(|(set, it)| offer(&it.name, Kind::Property, set, &it.detail)));
                }
                (Some("name"), _) if parameter(0) == Some("instance") => {
                    for (id, of) in holder.iter().flat_map(|types| types.iter()) {
                        let stored = attributes(id.schema(), &of.held_entities())
                            .into_iter()
                            .filter(|it| it.manner != "inverse");
                        offers.extend(
                            stored.map(|it| Completion::new(it.name, Kind::Attribute, 0).detail(it.of)),
                        );
                    }
                }
                _ => {}
            }
        }
        offers
    }
}

/// What the open model has comes first.
fn offer(label: &str, kind: Kind, set: &KnownSet, detail: &str) -> Completion {
    let origin = if set.schema.is_some() { "standard" } else { "in the model" };
    let detail = if detail.is_empty() { origin.to_owned() } else { format!("{detail}, {origin}") };
    Completion::new(label, kind, u8::from(set.schema.is_some())).detail(detail)
}
