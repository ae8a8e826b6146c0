//! Identifies a finding without instance ids or lines, so that a baseline still knows it in a later export.
//!
//! An instance is known by its GlobalId. One that has none is known by its entity, its own values and the product
//! that uses it. Changing any of this changes the baseline format.

use std::cell::RefCell;
use std::collections::HashMap;

use rulevm_vm::{Model, Row, Value};
use sha2::{Digest, Sha256};

use crate::report::{Finding, Fingerprint};

/// How many references the detail follows. It is the depth from a face to the coordinates of its corners.
const DETAIL_DEPTH: u32 = 3;

pub(super) struct Fingerprinter<'a> {
    model: &'a Model,
    known: RefCell<HashMap<(Row, u32), u64>>,
}

impl<'a> Fingerprinter<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, known: RefCell::default() }
    }

    pub fn of(&self, finding: &Finding, subject: Option<Row>, site: Option<Row>) -> Fingerprint {
        let instances = |depth| [subject, site].map(|row| row.map_or(0, |row| self.instance(row, depth)));
        let [expected, observed] = finding.as_released();
        let words = [Some(&finding.message), expected, observed];
        let words = combine(words.map(|text| digest(without_places(text.map_or("", String::as_str)))));
        let product = finding.product.as_ref().and_then(|product| product.global_id.as_deref());
        let check = [Some(finding.scenario.as_str()), finding.constraint.as_deref(), product];
        let check = combine(check.map(|text| digest(text.unwrap_or(""))));
        let about = match (subject, site) {
            (Some(_), _) => combine(instances(0)),
            // A finding about the whole model points at an example, and which one may depend on the numbering.
            (None, Some(_)) => 0,
            // Only the words tell one such fault from another.
            (None, None) => words,
        };
        Fingerprint {
            key: combine([check, about]),
            detail: combine([words, combine(instances(DETAIL_DEPTH))]),
        }
    }

    /// The recursion is bounded by `depth` and by the nesting of the schema's types.
    fn instance(&self, row: Row, depth: u32) -> u64 {
        if let Some(&known) = self.known.borrow().get(&(row, depth)) {
            return known;
        }
        let entity = self.model.schema().entity(self.model.entity(row));
        let identity = self.model.text_named(row, "GlobalId").map(digest).unwrap_or_else(|| {
            let values =
                entity.attributes.iter().map(|&attribute| self.value(self.model.get(row, attribute), depth));
            combine(values.chain([digest(entity.name)]))
        });
        self.known.borrow_mut().insert((row, depth), identity);
        identity
    }

    fn value(&self, value: Value, depth: u32) -> u64 {
        if let Some(row) = value.as_entity() {
            depth.checked_sub(1).map_or(0, |depth| self.instance(row, depth))
        } else if let Some(elements) = self.model.list(value) {
            let mut parts: Vec<_> = elements.iter().map(|&element| self.value(element, depth)).collect();
            // Exporters write the members of a set in any order. At depth 0 it does not matter how many there are.
            if elements.iter().any(|element| element.as_entity().is_some()) {
                parts.sort_unstable();
                parts.dedup();
            }
            combine(parts)
        } else if let Some((_, inner)) = self.model.wrapped(value) {
            self.value(inner, depth)
        } else if let Some(symbol) = value.as_text() {
            digest(self.model.text(symbol))
        } else {
            value
                .as_number()
                .map(f64::to_bits)
                .or(value.as_bool().map(|truth| 1 + u64::from(truth)))
                .unwrap_or(3)
        }
    }
}

fn digest(bytes: impl AsRef<[u8]>) -> u64 {
    Sha256::digest(bytes)[..8].iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

fn combine(parts: impl IntoIterator<Item = u64>) -> u64 {
    digest(parts.into_iter().flat_map(u64::to_le_bytes).collect::<Vec<_>>())
}

/// Drops the numbers in `#12` and `line 12`.
fn without_places(text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    for character in text.chars() {
        if !(character.is_ascii_digit() && (kept.ends_with('#') || kept.ends_with("line "))) {
            kept.push(character);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    #[test]
    fn ids_and_lines_are_dropped_and_other_numbers_kept() {
        assert_eq!(
            super::without_places("#120 repeats #7 of line 31, 2 times"),
            "# repeats # of line , 2 times"
        );
    }
}
