//! Puts declarations into words, for findings.

use std::fmt;

use rulevm_compiler::schema::{AggregateKind, AttributeId, Bounds, DataType, EntityId, Schema, SchemaId};

use super::Fault;

/// An attribute of an entity. It displays as `IfcWall.Name`.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub schema: &'static Schema,
    pub entity: EntityId,
    pub attribute: AttributeId,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.schema.entity(self.entity).name, self.schema.attribute(self.attribute).name)
    }
}

impl Place {
    /// The attribute's type.
    pub fn declared(self) -> String {
        data_type(self.schema, &self.schema.attribute(self.attribute).data_type)
    }
}

fn data_type(schema: &Schema, declared: &DataType) -> String {
    match declared {
        DataType::Boolean => ".T. or .F.".into(),
        DataType::Logical => ".T., .F. or .U.".into(),
        DataType::Integer => "integer".into(),
        DataType::Real => "real".into(),
        DataType::Number => "number".into(),
        DataType::String { .. } => "text".into(),
        DataType::Binary { .. } => "binary".into(),
        DataType::Named(declaration) => schema.name(*declaration).into(),
        DataType::Aggregate { element, kind, unique, .. } => {
            let kind = match kind {
                AggregateKind::Set => "set of",
                _ if *unique => "list of unique",
                _ => "list of",
            };
            format!("{kind} {}", data_type(schema, element))
        }
    }
}

pub(crate) fn count(number: usize, unit: &str) -> String {
    format!("{number} {unit}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn bounds(bounds: Bounds, unit: &str) -> String {
    match (bounds.min as usize, bounds.max.map(|max| max as usize)) {
        (min, None) => format!("at least {}", count(min, unit)),
        (0, Some(max)) => format!("at most {}", count(max, unit)),
        (min, Some(max)) if min == max => format!("exactly {}", count(min, unit)),
        (min, Some(max)) => format!("{min} to {}", count(max, unit)),
    }
}

pub(crate) fn unknown_entity(schema: &Schema, name: &str) -> Fault {
    let others = SchemaId::ALL.into_iter().filter(|other| other.schema().find_entity(name).is_some());
    let others: Vec<_> = others.map(SchemaId::name).collect();
    let elsewhere =
        if others.is_empty() { String::new() } else { format!(", but of {}", others.join(" and ")) };
    Fault::new(format!("{name} is not an entity of {}{elsewhere}", schema.id())).observed(name)
}

/// At most `length` characters of a text, none of them a control character.
pub(crate) fn shorten(text: &str, length: usize) -> String {
    let mut characters = text.chars().map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c });
    let mut short: String = characters.by_ref().take(length).collect();
    short.extend(characters.next().map(|_| '…'));
    short
}
