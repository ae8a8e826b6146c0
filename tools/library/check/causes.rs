//! Puts a cause into words: which elements have it, and what it is.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use rulevm_vm::{Model, Row};

use super::describe::shortened;
use crate::report::{Cause, TypeCount, counted, grouped};
use crate::structure::{Structure, rows};

const TYPES_NAMED: usize = 5;
/// The products that use a cause's resources are looked for if it has no more than this many.
pub(super) const TRACED: usize = 10_000;

/// What is known of a cause's fault.
pub(super) enum Fault<'a> {
    /// The text of a `cause` clause, or a message that all its findings have.
    Stated(&'a str),
    /// The message of its first finding.
    Example(&'a str),
    /// Only the name of what is not met.
    Unmet(&'a str),
}

/// Where the instances of a model belong.
pub(super) struct Whereabouts<'a> {
    pub model: &'a Model,
    /// For the resources that were asked about.
    pub products: HashMap<Row, Row>,
    structure: OnceCell<Structure>,
}

impl<'a> Whereabouts<'a> {
    pub fn new(model: &'a Model, resources: Vec<Row>) -> Self {
        Self { model, products: super::product::users(model, resources), structure: OnceCell::new() }
    }

    fn structure(&self) -> &Structure {
        self.structure.get_or_init(|| Structure::read(self.model))
    }

    fn name(&self, row: Row) -> &'a str {
        self.model
            .text_named(row, "Name")
            .filter(|name| !name.is_empty())
            .unwrap_or(self.model.written_entity(row))
    }

    /// The names of the storey and the type of a product.
    pub fn storey_and_type(&self, product: Row) -> [Option<String>; 2] {
        [self.structure().storey(product), self.structure().type_of(product)]
            .map(|row| Some(shortened(self.name(row?))))
    }

    /// With `is_traced`, the products of the subjects that are resources have been looked for.
    pub fn cause(&self, count: u64, subjects: &[Row], is_traced: bool, fault: Fault) -> Cause {
        let [objects, rooted] = ["IfcObject", "IfcRoot"].map(|entity| rows(self.model, entity));
        let (mut types, mut others) = (BTreeMap::<&str, u64>::new(), BTreeSet::new());
        for &subject in subjects {
            let product =
                self.products.get(&subject).copied().filter(|_| is_traced && !rooted.contains(&subject));
            let Some(object) = Some(subject).filter(|row| objects.contains(row)).or(product) else {
                continue;
            };
            match self.structure().type_of(object) {
                // Exporters write one type many times.
                Some(own) => *types.entry(self.name(own)).or_default() += 1,
                None => _ = others.insert(object),
            }
        }
        let mut types = Vec::from_iter(types);
        types.sort_by_key(|&(_, count)| Reverse(count));
        let kinds = match types[..] {
            [] => None,
            [(name, _)] => Some(format!("the type \"{}\"", shortened(name))),
            _ => Some(counted(types.len() as u64, "type")),
        };
        let owners = if subjects.iter().all(|row| objects.contains(row)) {
            kinds.filter(|_| others.is_empty()).map(|kinds| format!(" of {kinds}"))
        } else {
            let others = (!others.is_empty()).then(|| self.subjects(&Vec::from_iter(others)));
            kinds
                .into_iter()
                .chain(others)
                .reduce(|a, b| format!("{a} and {b}"))
                .map(|all| format!(" in {all}"))
        };
        let who = match subjects {
            [] => counted(count, "finding"),
            _ => self.subjects(subjects) + &owners.unwrap_or_default(),
        };
        let message = match fault {
            Fault::Stated(text) if text.starts_with(char::is_lowercase) && !subjects.is_empty() => {
                format!("{who} {text}")
            }
            Fault::Stated(text) | Fault::Example(text) if subjects.is_empty() && count == 1 => {
                text.to_owned()
            }
            Fault::Stated(text) if subjects.is_empty() => text.to_owned(),
            Fault::Example(text) if count > 1 => format!("{who}, for example: {text}"),
            Fault::Stated(text) | Fault::Example(text) => format!("{who}: {text}"),
            Fault::Unmet(text) => format!("{who} against \"{text}\""),
        };
        let types = types
            .into_iter()
            .take(TYPES_NAMED)
            .map(|(name, count)| TypeCount { name: shortened(name), count });
        Cause { message: shortened(&message), count, types: types.collect(), ..Cause::default() }
    }

    /// `182 doors`, `2 walls and 1 slab` or `40 elements`.
    fn subjects(&self, subjects: &[Row]) -> String {
        let mut nouns = BTreeMap::<String, u64>::new();
        // Rows are in the order of their entities.
        for run in subjects.chunk_by(|&a, &b| self.model.entity(a) == self.model.entity(b)) {
            *nouns.entry(noun(self.model.schema().entity(self.model.entity(run[0])).name)).or_default() +=
                run.len() as u64;
        }
        if nouns.len() > 2 {
            let is_all = |entity| {
                let rows = rows(self.model, entity);
                subjects.iter().all(|row| rows.contains(row))
            };
            let wider = ["IfcElement", "IfcObject", "IfcTypeObject", "IfcRelationship"]
                .into_iter()
                .find(|it| is_all(it));
            return counted(subjects.len() as u64, &wider.map_or_else(|| "instance".to_owned(), noun));
        }
        let mut nouns = Vec::from_iter(nouns);
        nouns.sort_by_key(|&(_, count)| Reverse(count));
        let words =
            nouns.iter().map(|(noun, count)| format!("{} {}", grouped(*count), inflected(noun, *count)));
        words.collect::<Vec<_>>().join(" and ")
    }
}

/// `curtain wall` for `IfcCurtainWall`.
fn noun(entity: &str) -> String {
    let name =
        entity.trim_start_matches("Ifc").trim_end_matches("StandardCase").trim_end_matches("ElementedCase");
    if name.strip_prefix("Rel").is_some_and(|rest| rest.starts_with(char::is_uppercase)) {
        return "relationship".to_owned();
    }
    let (letters, mut words) = (Vec::from_iter(name.chars()), String::new());
    for (at, &letter) in letters.iter().enumerate() {
        let follows_word = at > 0 && letters[at - 1].is_lowercase();
        let starts_word =
            letter.is_uppercase() && letters.get(at + 1).is_some_and(|next| next.is_lowercase());
        if at > 0 && (starts_word || follows_word && !letter.is_lowercase()) {
            words.push(' ');
        }
        words.push(if starts_word { letter.to_ascii_lowercase() } else { letter });
    }
    words
}

fn inflected(noun: &str, count: u64) -> String {
    match noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o'])) {
        _ if count == 1 || noun.ends_with("ies") || noun.ends_with("ents") => noun.to_owned(),
        Some(stem) => format!("{stem}ies"),
        None if noun.ends_with("axis") => noun.replace("axis", "axes"),
        None if noun.ends_with(['s', 'x']) || noun.ends_with("sh") || noun.ends_with("ch") => {
            format!("{noun}es")
        }
        None => format!("{noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entities_become_plain_words() {
        for (entity, words) in [
            ("IfcWallStandardCase", "walls"),
            ("IfcBuildingElementProxy", "building element proxies"),
            ("IfcBuildingStorey", "building storeys"),
            ("IfcAxis2Placement3D", "axis 2 placement 3Ds"),
            ("IfcSIUnit", "SI units"),
            ("IfcGridAxis", "grid axes"),
            ("IfcBoundingBox", "bounding boxes"),
            ("IfcRelVoidsElement", "relationships"),
            ("IfcDoorLiningProperties", "door lining properties"),
        ] {
            assert_eq!(inflected(&noun(entity), 2), words);
        }
    }
}
