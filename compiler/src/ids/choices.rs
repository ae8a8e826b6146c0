//! Points out what a valid specification asks for in vain: names and values that no model can have.

use std::collections::BTreeSet;

use super::bound::Limit;
use super::codes;
use super::constraint::Constraint;
use super::entities::{self, Entities};
use super::xml::Element;
use crate::diagnostic::{Diagnostic, suggest};
use crate::schema::{DataType, Declaration, Schema, SchemaId, TypeKind};

/// What the values of a type are written as.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Truth,
    Integer,
    Real,
    Text,
    Enumeration(&'static [&'static str]),
    /// A SELECT, which may hold any of these.
    Any,
    /// An instance or a list, which equals no value of IDS.
    Other,
}

/// The warnings about a specification that translates.
pub fn doubts(specification: &Element) -> Vec<Diagnostic> {
    let scanned = specification.child("applicability").and_then(|selection| selection.child("entity"));
    let entities = scanned.and_then(|facet| Entities::matching(&parameter(facet, "name")?).ok());
    let mut audit = Audit { entities, found: Vec::new() };
    for facet in specification.children.iter().flat_map(|part| &part.children) {
        audit.facet(facet.child("entity").unwrap_or(facet));
    }
    audit.found
}

struct Audit {
    /// Those that the specification applies to, if it says.
    entities: Option<Entities>,
    found: Vec<Diagnostic>,
}

fn parameter(facet: &Element, name: &str) -> Option<Constraint> {
    Constraint::read(facet, name).ok().flatten()
}

fn schemas() -> impl Iterator<Item = &'static Schema> {
    SchemaId::ALL.into_iter().map(SchemaId::schema)
}

impl Audit {
    fn never(&mut self, constraint: &Constraint, message: String, help: Option<String>) {
        let warning = Diagnostic::new(codes::NEVER_MATCHES, constraint.span, message);
        self.found.push(help.into_iter().fold(warning, Diagnostic::help));
    }

    fn facet(&mut self, facet: &Element) {
        for element in &facet.children {
            parameter(facet, &element.name).inspect(|constraint| self.contradictions(constraint));
            let spacing = element.child("restriction").and_then(|parts| parts.child("whiteSpace"));
            if let Some(spacing) = spacing.filter(|spacing| spacing.attribute("value") != Some("preserve")) {
                let message = "`<whiteSpace>` has no effect: values are compared as they are written";
                self.found.push(Diagnostic::new(codes::WITHOUT_EFFECT, spacing.span, message));
            }
        }
        let kinds = match (facet.name.as_str(), parameter(facet, "name")) {
            ("entity", Some(name)) => return self.entity_names(&name),
            ("attribute", Some(name)) => self.attribute_names(&name),
            ("property", _) => self.data_type(facet),
            _ => return,
        };
        if let Some(value) = parameter(facet, "value").filter(|_| !kinds.is_empty()) {
            self.values(&value, &kinds);
        }
    }

    /// Parts of one restriction that rule each other out.
    fn contradictions(&mut self, constraint: &Constraint) {
        let has_form = constraint.form_matcher().ok().filter(|_| !constraint.values.is_empty());
        for value in &constraint.values {
            let limit = Limit::read(value.trim());
            let is_within = constraint.bounds.iter().all(|bound| {
                limit
                    .as_ref()
                    .and_then(|limit| limit.order(&bound.limit))
                    .is_some_and(|order| bound.admits(order))
            });
            if value.is_empty() {
                self.never(constraint, "an empty value can never match".into(), None);
            } else if !is_within || has_form.as_ref().is_some_and(|has_form| !has_form(value)) {
                self.never(
                    constraint,
                    format!("`{value}` can never match: the rest of its restriction excludes it"),
                    None,
                );
            }
        }
        let (least, most): (Vec<_>, Vec<_>) = constraint.bounds.iter().partition(|bound| bound.is_minimum());
        let is_crossed = least.iter().flat_map(|a| most.iter().map(move |b| (a, b))).any(|(a, b)| {
            !a.limit.is_of_the_kind_of(&b.limit)
                || a.limit.order(&b.limit).is_some_and(|order| !b.admits(order) || !a.admits(order.reverse()))
        });
        let length = |skipped| {
            constraint.lengths.iter().filter(move |(it, _)| *it != skipped).map(|(_, length)| length)
        };
        if is_crossed || length("<=").max().zip(length(">=").min()).is_some_and(|(least, most)| least > most)
        {
            self.never(constraint, format!("no value is {}", constraint.describe()), None);
        }
    }

    fn entity_names(&mut self, name: &Constraint) {
        if name.values.is_empty() && Entities::matching(name).is_ok_and(|found| found.is_empty()) {
            let help = "IDS spells entities in capitals".to_owned();
            self.never(name, format!("no IFC entity has a name {}", name.describe()), Some(help));
        }
        for value in name.values.iter().filter(|value| !value.is_empty()) {
            let found: Vec<_> =
                schemas().filter_map(|schema| Some(schema.entity(schema.find_entity(value)?))).collect();
            if found.is_empty() || value.contains(char::is_lowercase) {
                let message = format!("`{value}` can never match: no IFC entity has that name");
                self.never(name, message, entities::correction(value));
            } else if found.iter().all(|entity| entity.is_abstract) {
                let help = "an entity facet leaves subtypes out, so list them".to_owned();
                self.never(name, format!("`{value}` can never match: it is abstract"), Some(help));
            }
        }
    }

    /// Gives the kinds of the attributes that are named.
    fn attribute_names(&mut self, name: &Constraint) -> BTreeSet<Kind> {
        let mut known = Vec::new();
        for schema in schemas() {
            match &self.entities {
                Some(entities) => {
                    let ids = entities.names().filter_map(|entity| schema.find_entity(entity));
                    let ids: BTreeSet<_> = ids.flat_map(|id| &schema.entity(id).attributes).collect();
                    known.extend(ids.into_iter().map(|&id| (schema, schema.attribute(id))));
                }
                None => known.extend(schema.attributes().iter().map(|attribute| (schema, attribute))),
            }
        }
        let names = || known.iter().map(|(_, attribute)| attribute.name);
        let Ok(matches) = name.matcher() else { return BTreeSet::new() };
        if name.values.is_empty() && !names().any(&matches) {
            self.never(
                name,
                format!("nothing that this applies to has an attribute {}", name.describe()),
                None,
            );
        }
        for value in
            name.values.iter().filter(|value| !value.is_empty() && !names().any(|name| name == *value))
        {
            let message =
                format!("`{value}` can never match: nothing that this applies to stores such an attribute");
            self.never(
                name,
                message,
                suggest(value, names()).map(|meant| format!("did you mean `{meant}`?")),
            );
        }
        let named = known.iter().filter(|(_, attribute)| matches(attribute.name));
        named.map(|(schema, attribute)| kind(schema, &attribute.data_type)).collect()
    }

    fn data_type(&mut self, facet: &Element) -> BTreeSet<Kind> {
        let Some(name) = facet.attribute("dataType") else { return BTreeSet::new() };
        let kinds = schemas().filter_map(|schema| match schema.find(name)? {
            named @ Declaration::Type(_) => Some(kind(schema, &DataType::Named(named))),
            Declaration::Entity(_) => None,
        });
        let kinds: BTreeSet<_> = kinds.filter(|kind| *kind != Kind::Any).collect();
        if kinds.is_empty() {
            let message = format!("`{name}` can never match: no value in IFC has that data type");
            let meant = suggest(name, schemas().flat_map(Schema::types).map(|named| named.name));
            let help = meant.map(|meant| meant.to_ascii_uppercase()).filter(|meant| meant != name);
            let warning = Diagnostic::new(codes::NEVER_MATCHES, facet.span, message);
            self.found.push(
                help.into_iter().fold(warning, |it, meant| it.help(format!("did you mean `{meant}`?"))),
            );
        }
        kinds
    }

    fn values(&mut self, constraint: &Constraint, kinds: &BTreeSet<Kind>) {
        let choices = kinds.iter().flat_map(|kind| match kind {
            Kind::Enumeration(values) => *values,
            _ => &[],
        });
        for value in constraint.values.iter().filter(|value| !value.is_empty()) {
            if !kinds.iter().any(|kind| kind.spells(value)) {
                let meant =
                    suggest(value, choices.clone().copied()).map(|meant| format!("did you mean `{meant}`?"));
                let help = meant.or(kinds.first().map(|kind| kind.advice().to_owned()));
                self.never(
                    constraint,
                    format!("`{value}` can never match: it is no value of this type"),
                    help,
                );
            }
        }
        let has = |wanted: fn(&Kind) -> bool| kinds.iter().any(|kind| *kind == Kind::Any || wanted(kind));
        let is_number = |limit: &Limit| matches!(limit, Limit::Number(_));
        let limits = || constraint.bounds.iter().map(|bound| &bound.limit);
        let needs_text =
            !constraint.patterns.is_empty() || !constraint.lengths.is_empty() || !limits().all(is_number);
        if needs_text && !has(|kind| matches!(kind, Kind::Text | Kind::Enumeration(_))) {
            let message =
                "this can never match: patterns, lengths and dates apply to texts, and this type is none";
            self.never(constraint, message.into(), None);
        } else if limits().any(is_number) && !has(|kind| matches!(kind, Kind::Integer | Kind::Real)) {
            let message = "this can never match: the bounds are numbers, and this type is none";
            self.never(constraint, message.into(), None);
        }
    }
}

fn kind(schema: &'static Schema, data_type: &DataType) -> Kind {
    match data_type {
        DataType::Boolean | DataType::Logical => Kind::Truth,
        DataType::Integer => Kind::Integer,
        DataType::Real | DataType::Number => Kind::Real,
        DataType::String { .. } | DataType::Binary { .. } => Kind::Text,
        DataType::Named(Declaration::Type(id)) => match &schema.named_type(*id).kind {
            TypeKind::Defined(base) => kind(schema, base),
            TypeKind::Enumeration(values) => Kind::Enumeration(values),
            TypeKind::Select(_) => Kind::Any,
        },
        DataType::Named(Declaration::Entity(_)) | DataType::Aggregate { .. } => Kind::Other,
    }
}

impl Kind {
    fn spells(&self, value: &str) -> bool {
        match self {
            Kind::Truth => ["true", "false", "1", "0"].contains(&value),
            Kind::Integer => value.parse::<i128>().is_ok(),
            Kind::Real => value.trim().parse().is_ok_and(f64::is_finite),
            Kind::Enumeration(values) => values.contains(&value),
            Kind::Text | Kind::Any => true,
            Kind::Other => false,
        }
    }

    fn advice(&self) -> &'static str {
        match self {
            Kind::Truth => "write `true` or `false`",
            Kind::Integer => "write a whole number, such as `42`",
            Kind::Real => "write a number in SI units, such as `2.5`",
            Kind::Enumeration(_) => "write one of the enumeration's values, in capitals",
            Kind::Text | Kind::Any | Kind::Other => {
                "IDS cannot compare an instance or a list; leave the value out"
            }
        }
    }
}
