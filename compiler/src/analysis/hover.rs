//! What to say of the name, the amount or the keyword at a position.

use super::mentions::{self, Definition, Mention, Role};
use super::signatures::{quote, signature};
use super::{Analysis, Hover, declarations, item_at, observe_at, words};
use crate::check::observing::{Observations, Types};
use crate::check::types::{Type, roots};
use crate::schema::SchemaId;
use crate::source::{Source, Span};
use crate::syntax::ast::{Item, ItemKind};
use crate::syntax::{Token, lex};
use crate::units::parse_amount;

/// The most characters of a value that its declaration shows.
const SHOWN: usize = 80;

/// An item's heading on one line.
pub(super) fn declaration(item: &Item, sources: &[Source]) -> String {
    let name = &item.name.text;
    let short = |span: Span| match quote(span, sources) {
        text if text.chars().count() <= SHOWN => text,
        text => text.chars().take(SHOWN).chain(['…']).collect(),
    };
    match &item.kind {
        ItemKind::Rule(rule) => quote(item.span.to(rule.title.span), sources),
        ItemKind::Let(value) => {
            format!("{} {name} = {}", if item.is_parameter { "param" } else { "let" }, short(value.span))
        }
        ItemKind::Function(function) => format!("fn {}", signature(item, function, sources).label),
        ItemKind::Derive(function) => format!("derive {}", signature(item, function, sources).label),
        ItemKind::Type(of) => format!("type {name} = {}", quote(of.span, sources)),
        ItemKind::Table(table) => {
            format!(
                "table {name} {{ {} }}",
                Vec::from_iter(table.columns.iter().map(|it| &*it.text)).join(" | ")
            )
        }
        ItemKind::Use | ItemKind::Broken => name.clone(),
    }
}

/// The type in the newest schema in which there is one.
pub(super) fn described(types: &Types) -> Option<String> {
    types.iter().rfind(|(_, of)| **of != Type::Never).map(|(schema, of)| of.describe(schema.schema()))
}

impl Analysis {
    pub fn hover(&self, file: u32, offset: usize) -> Option<Hover> {
        let modules = self.modules();
        let seen = observe_at(&modules, file, offset);
        let all = mentions::mentions(&modules, &seen, item_at(&modules, file, offset).as_slice());
        let named = mentions::at(&all, offset).and_then(|it| Some((it.span, self.of_name(it, &all, &seen)?)));
        let (span, (code, doc)) = named.or_else(|| self.of_token(file, offset))?;
        Some(Hover { range: span.start as usize..span.end as usize, code, doc })
    }

    fn of_name(&self, mention: Mention, all: &[Mention], seen: &Observations) -> Option<(String, String)> {
        let name = mention.span.text(&self.sources);
        let type_at = |span: Span| {
            let with_dollar = Span { start: span.start.saturating_sub(1), ..span };
            seen.types.get(&span).or_else(|| seen.types.get(&with_dollar)).and_then(described)
        };
        let typed = |of: Option<String>| of.map(|of| (format!("{name}: {of}"), String::new()));
        match mention.definition {
            Some(Definition { role: Role::Item, span }) => {
                let item = self.items(span.file).iter().find(|item| item.name.span == span)?;
                let of = type_at(mention.span).filter(|_| matches!(item.kind, ItemKind::Let(_)));
                let code =
                    declaration(item, &self.sources) + &of.map_or_else(String::new, |of| format!(" // {of}"));
                Some((code, item.doc.clone()))
            }
            Some(Definition { role: Role::File, span }) => {
                Some((self.sources[span.file as usize].name.clone(), String::new()))
            }
            Some(definition) => {
                let mut others = all.iter().filter(|other| other.definition == Some(definition));
                typed(type_at(mention.span).or_else(|| others.find_map(|other| type_at(other.span))))
            }
            None if name.starts_with(char::is_uppercase) => match seen.holders.get(&mention.span) {
                Some(holder) => {
                    let mut holders = Vec::new();
                    for (id, of) in holder.iter() {
                        holders.extend(
                            roots(id.schema(), &of.held_entities()).map(|root| id.schema().entity(root).name),
                        );
                    }
                    declarations::describe_attribute(&holders, name)
                }
                None => {
                    let reached =
                        seen.types.values().flat_map(|types| types.iter().map(|(schema, _)| schema));
                    declarations::describe(name, &Vec::<SchemaId>::from_iter(reached))
                }
            },
            None => {
                let forms = words::built_in(name);
                let is_field = seen
                    .holders
                    .get(&mention.span)
                    .is_some_and(|holder| holder.iter().any(|(_, of)| matches!(of, Type::Record(_))));
                if forms.is_empty() || is_field {
                    return typed(type_at(mention.span));
                }
                let (code, doc): (Vec<_>, Vec<_>) =
                    forms.into_iter().map(|it| (format!("fn {}", it.label), it.doc)).unzip();
                Some((code.join("\n"), doc.join("\n\n")))
            }
        }
    }

    fn of_token(&self, file: u32, offset: usize) -> Option<(Span, (String, String))> {
        let lexemes = lex(file, self.text(file)).0;
        let lexeme =
            lexemes.into_iter().find(|it| (it.span.start..it.span.end).contains(&(offset as u32)))?;
        let written = lexeme.span.text(&self.sources);
        let doc = match lexeme.token {
            Token::Number => {
                let (amount, unit) = parse_amount(written)?;
                let in_si: f64 = format!("{:.9e}", unit.to_si(amount)).parse().ok()?;
                format!(
                    "This is {}: {}.",
                    unit.dimension.describe(),
                    format!("{in_si} {}", unit.dimension.si_symbol()).trim_end()
                )
            }
            Token::Word | Token::Characters | Token::RawCharacters => return None,
            _ => words::meaning(written)?.to_owned(),
        };
        Some((lexeme.span, (written.to_owned(), doc)))
    }
}
