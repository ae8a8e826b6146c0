//! How the printers of plans and bytecode write constants, tests and the schema's names.

use super::{Constant, Inverse, Link, Test};
use crate::schema::{AttributeId, EntityId, EntitySet, Schema};

/// Longer lists are cut short.
const MOST_SHOWN: usize = 8;

pub(crate) fn joined(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().collect::<Vec<_>>().join(separator)
}

fn abridged(parts: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    let hidden = parts.len().saturating_sub(MOST_SHOWN);
    joined(parts.take(MOST_SHOWN).chain((hidden > 0).then(|| format!("{hidden} more"))), separator)
}

pub(crate) fn constant(value: &Constant) -> String {
    match value {
        Constant::Absent => "absent".to_owned(),
        Constant::Bool(truth) => truth.to_string(),
        Constant::Number(number) => number.to_string(),
        Constant::Text(text) => format!("{text:?}"),
        Constant::List(elements) => format!("[{}]", abridged(elements.iter().map(constant), ", ")),
    }
}

pub(crate) fn entities(schema: &Schema, set: &EntitySet) -> String {
    if set.is_empty() {
        return "nothing".to_owned();
    }
    if set.iter().count() == schema.entities().len() {
        return "entity".to_owned();
    }
    let mut names = Vec::new();
    for range in set.ranges() {
        let mut next = range.start;
        while next < range.end {
            let (name, subtypes) = (schema.entity(EntityId(next)).name, schema.subtype_range(EntityId(next)));
            let whole = subtypes.end <= range.end;
            names.push(if whole { name.to_owned() } else { format!("exactly {name}") });
            next = if whole { subtypes.end } else { next + 1 };
        }
    }
    abridged(names.into_iter(), " | ")
}

pub(crate) fn test(schema: &Schema, test: &Test) -> String {
    match test {
        Test::Absent => "absent".to_owned(),
        Test::Bool => "bool".to_owned(),
        Test::Number => "number".to_owned(),
        Test::Text => "text".to_owned(),
        Test::List => "list".to_owned(),
        Test::Entity(set) => entities(schema, set),
        Test::Wrapped(types) => {
            abridged(types.iter().map(|&id| schema.named_type(id).name.to_owned()), " | ")
        }
    }
}

/// The attribute's name, with the number of columns when there is a choice.
pub(crate) fn attribute(schema: &Schema, choice: &[AttributeId]) -> String {
    match choice {
        [] => "nothing".to_owned(),
        [only] => schema.attribute(*only).name.to_owned(),
        [first, ..] => format!("{}<{}>", schema.attribute(*first).name, choice.len()),
    }
}

pub(crate) fn inverse(schema: &Schema, inverse: Inverse) -> String {
    let attribute = inverse.attribute.map(|id| format!(".{}", schema.attribute(id).name));
    format!("{}{}", schema.entity(inverse.from).name, attribute.unwrap_or_default())
}

pub(crate) fn links(schema: &Schema, links: &[Link]) -> String {
    let link = |link: &Link| {
        let way =
            link.inverse.map_or("references".to_owned(), |by| format!("used_by {}", inverse(schema, by)));
        match schema.all_entities().difference(&link.of) {
            others if others.is_empty() => way,
            others if others.iter().count() < link.of.iter().count() => {
                format!("{way} unless {}", entities(schema, &others))
            }
            _ => format!("{way} if {}", entities(schema, &link.of)),
        }
    };
    format!("[{}]", abridged(links.iter().map(link), ", "))
}
