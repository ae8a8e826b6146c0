//! Completion, hover and signatures in an example's statements and records.

use rulevm_compiler::analysis::{
    Completion, Completions, Hover, Kind, Signature, SignatureHelp, choices, declarations,
};
use rulevm_compiler::schema::{Attribute, DataType, Declaration, Schema, SchemaId};

use super::{Examples, Line};
use crate::editing::Workspace;

const VERDICTS: [&str; 5] = ["pass", "fail", "na", "error", "base"];
const STATEMENTS: [&str; 9] =
    ["schema", "use", "set", "rule", "remove", "header", "file", "model", "previous"];

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// An open bracket. A list has no name.
#[derive(Clone, Copy, Default)]
struct Open<'a> {
    entity: &'a str,
    commas: usize,
    /// The name that the current argument has been given.
    attribute: Option<&'a str>,
}

/// What is open where a word starts.
struct Place<'a> {
    /// The statement's line up to the word.
    line: Line<'a>,
    start: usize,
    open: Vec<Open<'a>>,
    /// Where the quoted text starts that the word is in.
    text: Option<usize>,
    in_comment: bool,
}

impl<'a> Place<'a> {
    fn new(all: &'a str, offset: usize) -> Self {
        let start = all[..all.floor_char_boundary(offset)].trim_end_matches(is_word).len();
        let (before, mut open) = (&all[..start], Vec::<Open>::new());
        let (mut text, mut in_comment, mut line, mut is_escaped) = (None::<(usize, u8)>, false, 0, false);
        for (at, byte) in before.bytes().enumerate() {
            let word = || {
                let ahead = before[..at].trim_end();
                &ahead[ahead.trim_end_matches(is_word).len()..]
            };
            match (byte, text) {
                (b'\n', _) => {
                    (text, in_comment, line) = (None, false, at + 1);
                    // A new case or record ends whatever was left open.
                    let next = super::lines(all[line..].split('\n').next().unwrap_or("")).pop();
                    open.retain(|_| {
                        next.is_none_or(|next| next.after("==").is_none() && next.record().is_none())
                    });
                }
                _ if in_comment || std::mem::take(&mut is_escaped) => {}
                (b'\\', Some((_, b'"'))) => is_escaped = true,
                (_, Some((_, quote))) => text = text.filter(|_| byte != quote),
                (b'"' | b'\'', _) => text = Some((at + 1, byte)),
                (b'/', _) => in_comment = before[at..].starts_with("//"),
                (b'(', _) => open.push(Open { entity: word(), ..Open::default() }),
                (b'[', _) => open.push(Open::default()),
                (b')' | b']', _) => drop(open.pop()),
                (b',', _) => open
                    .last_mut()
                    .into_iter()
                    .for_each(|it| (it.commas, it.attribute) = (it.commas + 1, None)),
                (b':', _) => open.last_mut().into_iter().for_each(|it| it.attribute = Some(word())),
                _ => {}
            }
        }
        let line = Line { start: line, text: before[line..].trim() };
        Self { line, start, open, text: text.map(|(start, _)| start), in_comment }
    }

    /// The innermost record that is open.
    fn record(&self) -> Option<Open<'a>> {
        self.open.iter().rfind(|open| !open.entity.is_empty()).copied()
    }

    /// The entity of the `#1` in `#1.Name = …`, and the rest of the line.
    fn changed(&self, examples: &Examples<'a>) -> Option<(&'a str, &'a str)> {
        let (id, rest) = self.line.text.split_once('.')?;
        Some((examples.records(self.start).into_iter().find(|record| record.1.text == id)?.2, rest))
    }

    /// The attribute whose value is being written.
    fn attribute(&self, examples: &Examples<'a>, schema: &'static Schema) -> Option<&'static Attribute> {
        let id = match self.record() {
            Some(Open { entity, attribute: Some(name), .. }) => {
                schema.find_attribute(schema.find_entity(entity)?, name)
            }
            Some(Open { entity, commas, .. }) => {
                schema.entity(schema.find_entity(entity)?).attributes.get(commas).copied()
            }
            None => {
                let (entity, rest) = self.changed(examples)?;
                schema.find_attribute(schema.find_entity(entity)?, rest.split_once('=')?.0.trim())
            }
        };
        Some(schema.attribute(id?))
    }
}

fn words<'w>(all: impl IntoIterator<Item = &'w str>, kind: Kind) -> Vec<Completion> {
    all.into_iter().map(|word| Completion::new(word, kind, 0)).collect()
}

fn attribute_offers(schema: &Schema, entity: &str, mark: &str) -> Vec<Completion> {
    let Some(entity) = schema.find_entity(entity) else { return Vec::new() };
    let stored = schema.entity(entity).attributes.iter().map(|id| schema.attribute(*id));
    let mut offers =
        Vec::from_iter(stored.map(|it| (it.name, declarations::type_name(schema, &it.data_type))));
    if schema.find_attribute(entity, "ObjectPlacement").is_some() {
        offers.extend([("box", "two opposite corners".into()), ("turn", "degrees".into())]);
    }
    let offer = |(name, detail)| {
        Completion::new(name, Kind::Attribute, 0).detail(detail).inserting(format!("{name}{mark}"), "")
    };
    offers.into_iter().map(offer).collect()
}

fn record_offers(schema: &Schema, declarations: impl Iterator<Item = Declaration>) -> Vec<Completion> {
    let offer = |declaration| {
        let kind = if matches!(declaration, Declaration::Entity(_)) { Kind::Entity } else { Kind::Type };
        Completion::new(schema.name(declaration), kind, 2)
            .inserting(format!("{}(", schema.name(declaration)), ")")
    };
    let is_abstract =
        |it: &Declaration| matches!(it, Declaration::Entity(id) if schema.entity(*id).is_abstract);
    declarations.filter(|it| !is_abstract(it)).map(offer).collect()
}

/// The values that an attribute of this type can take.
fn value_offers(schema: &Schema, of: &DataType) -> Vec<Completion> {
    match of {
        _ if !choices(schema, of).is_empty() => {
            let quoted =
                |value: &&str| Completion::new(*value, Kind::Choice, 1).inserting(format!("\"{value}\""), "");
            choices(schema, of).iter().map(quoted).collect()
        }
        DataType::Boolean | DataType::Logical => words(["true", "false"], Kind::Keyword),
        DataType::Aggregate { element, .. } => value_offers(schema, element),
        DataType::Named(Declaration::Type(id))
            if let rulevm_compiler::schema::TypeKind::Defined(inner) = &schema.named_type(*id).kind =>
        {
            value_offers(schema, inner)
        }
        DataType::Named(declaration) => {
            let all =
                schema.alternatives(*declaration).into_iter().flat_map(|alternative| match alternative {
                    Declaration::Entity(id) => schema.subtypes(id).iter().map(Declaration::Entity).collect(),
                    defined => vec![defined],
                });
            record_offers(schema, all)
        }
        _ => Vec::new(),
    }
}

impl Workspace {
    pub(in crate::editing) fn complete_example(&mut self, name: &str, offset: usize) -> Option<Completions> {
        let (own, shared) = self.examples(name)?;
        let offset = own.floor_char_boundary(offset);
        let (examples, place) = (Examples::new(name, &own, &shared), Place::new(&own, offset));
        let (schema, line) = (examples.schema(offset).schema(), place.line);
        let values = || {
            place.attribute(&examples, schema).map_or_else(Vec::new, |it| value_offers(schema, &it.data_type))
        };
        let entities = || record_offers(schema, schema.all_entities().iter().map(Declaration::Entity));
        let mut start = place.start;
        let items = match line.text {
            _ if place.in_comment => Vec::new(),
            _ if let Some(text) = place.text => {
                start = text;
                let of = &place.attribute(&examples, schema)?.data_type;
                words(choices(schema, of).iter().copied(), Kind::Choice)
            }
            written if written.ends_with('#') => {
                let records = examples.records(offset).into_iter();
                records
                    .map(|(_, id, entity)| Completion::new(&id.text[1..], Kind::Value, 0).detail(entity))
                    .collect()
            }
            _ if let Some(open) = place.open.last() => {
                let names = if open.attribute.is_none() {
                    attribute_offers(schema, open.entity, ": ")
                } else {
                    Vec::new()
                };
                [names, values()].concat()
            }
            "" => [words(STATEMENTS, Kind::Keyword), entities()].concat(),
            "==" => words(VERDICTS, Kind::Keyword),
            "schema" => words(SchemaId::ALL.map(SchemaId::name), Kind::Choice),
            "header" => words(crate::testing::header_fields(), Kind::Field),
            "use" => words(examples.bases().map(|(_, name, _)| name.text), Kind::Value),
            lead @ ("rule" | "set") => {
                let named = self.named_by(name).into_iter().filter(|named| named.lead == lead);
                named.map(|named| Completion::new(named.name, Kind::Value, 0).doc(named.doc)).collect()
            }
            _ if line.record().is_some_and(|(_, entity)| entity.is_empty()) => entities(),
            _ if let Some((entity, "")) = place.changed(&examples) => attribute_offers(schema, entity, " = "),
            _ => values(),
        };
        Some(Completions::new(start..offset, items))
    }

    pub(in crate::editing) fn hover_example(&self, name: &str, offset: usize) -> Option<Hover> {
        let (own, shared) = self.examples(name)?;
        let (examples, place) = (Examples::new(name, &own, &shared), Place::new(&own, offset));
        let range = place.start..own.len() - own[place.start..].trim_start_matches(is_word).len();
        let (word, schema) = (&own[range.clone()], examples.schema(offset));
        let spelt = |name| schema.schema().spelling(name).unwrap_or(name);
        let holder = place.record().map(|open| open.entity).or_else(|| Some(place.changed(&examples)?.0));
        let (code, doc) = declarations::describe(spelt(word), &[schema])
            .or_else(|| declarations::describe_attribute(&[spelt(holder?)], word))
            .filter(|_| place.text.is_none() && !place.in_comment)?;
        Some(Hover { range, code, doc })
    }

    pub(in crate::editing) fn signature_of_record(&self, name: &str, offset: usize) -> Option<SignatureHelp> {
        let (own, shared) = self.examples(name)?;
        let (examples, place) = (Examples::new(name, &own, &shared), Place::new(&own, offset));
        let schema = examples.schema(offset).schema();
        let entity = schema.entity(schema.find_entity(place.record()?.entity)?);
        let attributes = entity.attributes.iter().map(|id| schema.attribute(*id));
        let parameters =
            attributes.map(|it| format!("{}: {}", it.name, declarations::type_name(schema, &it.data_type)));
        let argument =
            place.attribute(&examples, schema).map_or(entity.attributes.len(), |it| it.position.into());
        Some(SignatureHelp {
            signatures: vec![Signature::new(entity.name, parameters, "", "")],
            active: 0,
            argument,
        })
    }
}
