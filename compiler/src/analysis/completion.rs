//! What can be written at a position, going by the tokens before it.

use super::cursor::{Cursor, Open};
use super::declarations;
use super::signatures::signatures;
use super::texts::Texts;
use super::words::{self, Keyword};
use super::{Analysis, Completion, Completions, Kind, Vocabulary, hover, members, mentions, observe_at};
use crate::check::heading::{FLAGS, KINDS};
use crate::check::lists::BUILT_IN;
use crate::check::modules::Modules;
use crate::check::observing::Observations;
use crate::check::type_names::PLAIN;
use crate::rule::Mender;
use crate::schema::SchemaId;
use crate::syntax::Token;
use crate::syntax::ast::ItemKind;
use crate::units::{self, Dimension, Unit};

/// The kinds of places, of which each takes other words.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// A comment, a new name, or a number.
    Free,
    Item,
    Heading,
    Module,
    Schema,
    Table,
    Cell,
    Column,
    Type,
    Unit,
    Member,
    Text,
    Operand,
    /// After a whole value, or at the start of a block.
    Continuation,
}

/// A question with all that it is answered from.
pub(super) struct Request<'a> {
    pub modules: &'a Modules<'a>,
    pub file: u32,
    pub cursor: &'a Cursor<'a>,
    pub seen: Observations,
    pub vocabularies: &'a [&'a Vocabulary],
}

impl Analysis {
    /// `others` are the names of further files that `use` could bring in.
    pub fn complete(
        &mut self,
        file: u32,
        offset: usize,
        vocabularies: &[&Vocabulary],
        others: &[String],
    ) -> Completions {
        let text = self.text(file).to_owned();
        let cursor = Cursor::new(&text, offset);
        let items = match place(&cursor) {
            Place::Free => Vec::new(),
            Place::Item => keywords(words::ITEMS, 0).collect(),
            Place::Heading => {
                let words = KINDS
                    .map(|(kind, ..)| kind)
                    .into_iter()
                    .chain(FLAGS)
                    .chain(Mender::ALL.map(Mender::name));
                words.map(|word| Completion::new(word, Kind::Keyword, 0)).collect()
            }
            Place::Module => others.iter().map(|name| Completion::new(name, Kind::File, 0)).collect(),
            Place::Schema => SchemaId::ALL.map(|id| Completion::new(id.name(), Kind::Choice, 0)).into(),
            Place::Cell => declarations::offers(&SchemaId::ALL, true, 0),
            Place::Unit => unit_offers()
                .map(|unit| {
                    let spaced = format!(" {}", unit.label);
                    unit.inserting(spaced, "")
                })
                .collect(),
            Place::Continuation => continuations(&cursor),
            place => self.with_closed(file, &cursor, |modules| {
                let needs_types = matches!(place, Place::Member | Place::Text | Place::Operand);
                let seen =
                    if needs_types { observe_at(modules, file, cursor.typed.start) } else { <_>::default() };
                let request = Request { modules, file, cursor: &cursor, seen, vocabularies };
                match place {
                    Place::Table => request.definitions(|kind| matches!(kind, ItemKind::Table(_)), 0),
                    Place::Column => request.columns(),
                    Place::Type => request.types(),
                    Place::Member => members::offers(&request),
                    Place::Text => Texts(&request).inside(),
                    _ => request.operands(),
                }
            }),
        };
        Completions::new(cursor.typed, items)
    }
}

fn place(cursor: &Cursor) -> Place {
    use Token::*;
    let tokens = || cursor.before.iter().map(|lexeme| lexeme.token);
    let is_outside = cursor.open.is_empty();
    match cursor.inside {
        Characters | RawCharacters => return Place::Text,
        Column => return Place::Column,
        Number if !cursor.typed.is_empty() => return Place::Unit,
        Rows if cursor.line().trim_start().starts_with('|') && !cursor.typed.is_empty() => {
            return Place::Cell;
        }
        Word => {}
        _ => return Place::Free,
    }
    let first = tokens().nth(usize::from(cursor.word(0) == "private"));
    let in_signature = matches!(first, Some(Fn | Derive | Native)) && !tokens().any(|token| token == Assign);
    let union = tokens().rev().find(|token| !matches!(token, Bar | Word | Is | Not));
    let starts_item = is_outside && cursor.before.len() <= 2;
    match cursor.token(0) {
        None => Place::Item,
        Some(last)
            if is_outside
                && cursor.line().is_empty()
                && (last.ends_value() || matches!(last, Rows | Greater)) =>
        {
            Place::Item
        }
        Some(Word) if starts_item && cursor.last_word() == "private" => Place::Item,
        Some(Dot) => Place::Member,
        Some(Use) if starts_item => Place::Module,
        Some(Let | Fn | Scenario | Constraint) => Place::Free,
        Some(Rule | Derive | Type | Table) if starts_item => Place::Free,
        _ if is_outside && first == Some(Rule) && !tokens().any(|token| token == TextEnd) => Place::Heading,
        Some(Schema | Bar | Is | Not) if union == Some(Schema) => Place::Schema,
        Some(For) => Place::Table,
        Some(Is | As | Exactly | Arrow | Bar) => Place::Type,
        Some(Not) if cursor.token(1) == Some(Is) => Place::Type,
        Some(Colon | Less | Assign) if in_signature || first == Some(Type) => Place::Type,
        _ if in_signature || first == Some(Type) => Place::Free,
        Some(OpenBrace | Comma) if cursor.open.last() == Some(&Open::Pattern) => Place::Type,
        Some(OpenBrace | Comma) if cursor.open.last() == Some(&Open::Record) => Place::Free,
        Some(OpenParen | Comma) if cursor.call() == Some(("only", 1)) => Place::Type,
        Some(Clause) if cursor.token(1).is_some_and(Token::ends_value) => Place::Operand,
        Some(last) if last.ends_value() || matches!(last, OpenBrace | Invalid) => Place::Continuation,
        _ => Place::Operand,
    }
}

fn keywords(all: &'static [Keyword], rank: u8) -> impl Iterator<Item = Completion> {
    all.iter().map(move |&(word, before, after, doc)| {
        Completion::new(word, Kind::Keyword, rank).inserting(before, after).doc(doc)
    })
}

fn unit_offers() -> impl Iterator<Item = Completion> {
    const LIKELY: [&str; 7] = ["mm", "m", "m2", "m3", "deg", "inch", "ft"];
    const COMBINED: [&str; 9] = ["ft2", "ft3", "mm2", "m/s", "l/s", "m3/h", "kg/m3", "N/mm2", "W/m2K"];
    LIKELY.into_iter().chain(units::usual_names()).chain(COMBINED).filter_map(Unit::parse).map(|unit| {
        let rank = u8::from(!LIKELY.contains(&&*unit.symbol));
        Completion::new(&unit.symbol, Kind::Unit, rank).detail(unit.dimension.describe())
    })
}

fn continuations(cursor: &Cursor) -> Vec<Completion> {
    let (starts_line, mut offers) = (cursor.line().trim().is_empty(), Vec::new());
    if cursor.token(0) == Some(Token::Number) && cursor.last_word().parse::<f64>().is_ok() && !starts_line {
        offers.extend(unit_offers());
    }
    if cursor.token(0) != Some(Token::OpenBrace) {
        offers.extend(keywords(words::OPERATORS, 3));
    }
    let step = cursor.before.iter().map(|lexeme| lexeme.token).rfind(|token| {
        matches!(
            token,
            Token::Given | Token::Where | Token::Then | Token::Constraint | Token::Scenario | Token::Help
        )
    });
    match cursor.open.last() {
        Some(Open::Block) => {
            offers.extend(keywords(words::STEPS, if starts_line { 2 } else { 4 }));
            offers.extend(
                keywords(words::CLAUSES, 3).filter(|_| matches!(step, Some(Token::Then | Token::Constraint))),
            );
        }
        Some(Open::If) => offers.push(Completion::new("then", Kind::Keyword, 2)),
        Some(Open::Then) => offers.push(Completion::new("else", Kind::Keyword, 2)),
        _ => {}
    }
    offers
}

impl Request<'_> {
    /// Those in which the checker got as far as the cursor, or else all.
    pub fn schemas(&self) -> Vec<SchemaId> {
        let at = self.cursor.typed.start as u32;
        let around = self.seen.types.iter().filter(|(span, _)| span.start <= at && at < span.end);
        let innermost = around.min_by_key(|(span, _)| span.end - span.start);
        innermost.map_or(SchemaId::ALL.into(), |(_, types)| types.iter().map(|(schema, _)| schema).collect())
    }

    fn definitions(&self, is_wanted: impl Fn(&ItemKind) -> bool, rank: u8) -> Vec<Completion> {
        let wanted = self.modules.visible(self.file).into_iter().filter(|(item, _)| is_wanted(&item.kind));
        let offers = wanted.map(|(item, distance)| {
            let rank = rank + 2 * u8::from(distance > 1);
            match &item.kind {
                ItemKind::Function(_) => self.function(&item.name.text, 0, rank),
                _ => Completion::new(&item.name.text, super::outline::kind(item), rank)
                    .detail(hover::declaration(item, self.modules.sources))
                    .doc(&item.doc),
            }
        });
        offers.collect()
    }

    /// A call of the function, of which `given` arguments stand before its name.
    pub fn function(&self, name: &str, given: usize, rank: u8) -> Completion {
        let (all, offer) =
            (signatures(self.modules, self.file, name), Completion::new(name, Kind::Function, rank));
        let Some(shortest) = all.iter().find(|it| it.parameters.len() >= given) else { return offer };
        let offer = offer.detail(&shortest.label[name.len()..]).doc(&shortest.doc);
        match shortest.parameters.get(given).map(|range| &shortest.label[range.clone()]) {
            _ if self.cursor.rest().starts_with('(') => offer,
            None if given > 0 => offer,
            None => offer.inserting(format!("{name}()"), ""),
            Some(next) if next.contains(": fn(") => offer.inserting(format!("{name}(x => x"), ")"),
            Some(next) if given > 0 && next.ends_with(": text") => {
                offer.inserting(format!("{name}(\""), "\")")
            }
            Some(_) => offer.inserting(format!("{name}("), ")"),
        }
    }

    fn columns(&self) -> Vec<Completion> {
        let columns = mentions::columns_at(self.modules, self.file, self.cursor.typed.start);
        columns.into_iter().map(|column| Completion::new(column, Kind::Field, 0)).collect()
    }

    fn types(&self) -> Vec<Completion> {
        let plain = PLAIN.into_iter().chain(Dimension::names()).chain(["measure"]);
        let mut offers = self.definitions(|kind| matches!(kind, ItemKind::Type(_)), 0);
        offers.extend(plain.map(|name| Completion::new(name, Kind::Type, 1)));
        offers.push(Completion::new("list", Kind::Type, 1).inserting("list<", ">"));
        offers.extend(declarations::offers(&SchemaId::ALL, true, 1));
        offers
    }

    fn operands(&self) -> Vec<Completion> {
        let mut offers = Texts(self).quoted();
        for (name, types) in self.seen.locals.iter().filter(|(name, _)| !name.is_empty()) {
            offers.push(
                Completion::new(name, Kind::Local, 2).detail(hover::described(types).unwrap_or_default()),
            );
        }
        let locals = mentions::locals_at(self.modules, self.file, self.cursor.typed.start);
        offers.extend(locals.into_iter().map(|name| Completion::new(name, Kind::Local, 2)));
        let selects = self.cursor.token(0) == Some(Token::Given)
            || self.cursor.token(0) == Some(Token::Colon) && self.cursor.token(2) == Some(Token::Given);
        offers.extend(self.definitions(|kind| !matches!(kind, ItemKind::Derive(_) | ItemKind::Broken), 3));
        offers.extend(BUILT_IN.map(|name| self.function(name, 0, 4)));
        offers.extend(keywords(words::OPERANDS, 4));
        let is_first = selects && !self.seen.locals.contains_key("it");
        offers.extend(declarations::offers(&self.schemas(), false, if is_first { 0 } else { 6 }));
        offers
    }
}
