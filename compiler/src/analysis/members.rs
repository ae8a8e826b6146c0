//! What can follow a dot: attributes, fields, the functions that take the value, and an open model's properties.

use super::completion::Request;
use super::declarations::{AcrossSchemas, attributes};
use super::signatures::quote;
use super::texts::suits;
use super::{Completion, Kind, words};
use crate::check::observing::{Fit, Types};
use crate::check::types::Type;
use crate::notes::quoted;
use crate::syntax::ast::ItemKind;

pub(super) fn offers(request: &Request) -> Vec<Completion> {
    let at = request.cursor.typed.start as u32;
    let holder = request.seen.holders.iter().find(|(span, _)| span.start == at).map(|(_, types)| types);
    let mut offers = Vec::new();
    if let Some(holder) = holder {
        offers.extend(attributes_and_fields(holder));
        offers.extend(properties(request, holder));
    }
    for (item, distance) in request.modules.visible(request.file) {
        // Where the type is unknown, any function may be meant.
        let unknown = holder.is_none().then_some(Fit::Possible);
        let Some(fit) = request.seen.fitting.get(&item.name.span).copied().or(unknown) else { continue };
        let rank = if fit == Fit::Declared { 1 + u8::from(distance > 1) } else { 5 };
        match &item.kind {
            ItemKind::Function(_) => offers.push(request.function(&item.name.text, 1, rank)),
            ItemKind::Derive(function) if holder.is_some() => {
                let detail = format!("{}, derived", quote(function.result.span, request.modules.sources));
                offers.push(
                    Completion::new(&item.name.text, Kind::Attribute, rank).detail(detail).doc(&item.doc),
                );
            }
            _ => {}
        }
    }
    for (name, parameters, ..) in words::BUILT_IN {
        let takes = |(_, of): (_, &Type)| match of {
            Type::Value(_) | Type::Never => true,
            Type::List(_) => true,
            Type::Entity(_) => !parameters[0].contains("list<"),
            _ => parameters[0].ends_with("value"),
        };
        let rank = if parameters[0].contains("list<") { 1 } else { 5 };
        offers.extend(
            holder.is_none_or(|holder| holder.iter().any(takes)).then(|| request.function(name, 1, rank)),
        );
    }
    offers
}

fn attributes_and_fields(holder: &Types) -> impl Iterator<Item = Completion> {
    let mut offers = AcrossSchemas::default();
    for (id, of) in holder.iter() {
        let schema = id.schema();
        if let Type::Record(fields) = of.innermost() {
            for (name, of) in fields.iter() {
                offers.add(id, Completion::new(name, Kind::Field, 0).detail(of.describe(schema)));
            }
        }
        let Some(entities) = of.innermost().entities() else { continue };
        for attribute in attributes(schema, entities) {
            let (owner, on_all) =
                (schema.entity(attribute.owner).name, entities.is_subset(&schema.subtypes(attribute.owner)));
            let rank = match (on_all, attribute.manner) {
                (true, "inverse") => 3,
                (true, _) => 0,
                (false, _) if matches!(of, Type::Value(_)) => 6,
                (false, _) => 4,
            };
            let doc = format!("Of `{owner}`; {}.", attribute.manner);
            offers.add(
                id,
                Completion::new(attribute.name, Kind::Attribute, rank).detail(attribute.of).doc(doc),
            );
        }
    }
    offers.finish(holder.iter().filter(|(_, of)| **of != Type::Never).count())
}

/// Each is offered by its own name, and written as the call that reads it.
fn properties<'a>(request: &'a Request, holder: &'a Types) -> impl Iterator<Item = Completion> + 'a {
    let is_one = holder.iter().any(|(_, of)| matches!(of, Type::Entity(_)));
    let sets = request.vocabularies.iter().flat_map(|vocabulary| &vocabulary.sets);
    sets.filter(move |set| is_one && set.schema.is_none() && suits(set, Some(holder))).flat_map(|set| {
        set.properties.iter().map(|property| {
            let function = if property.is_quantity { "quantity" } else { "property" };
            Completion::new(format!("{} ({})", property.name, set.name), Kind::Property, 1)
                .detail(&property.detail)
                .inserting(format!("{function}({}, {})", quoted(&set.name), quoted(&property.name)), "")
        })
    })
}
