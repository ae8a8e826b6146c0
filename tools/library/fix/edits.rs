//! Reads the value of a `fix` clause, which the functions of `stdlib/dsl/edits.rule` have made.

use rulevm_vm::conformance::Mend;
use rulevm_vm::{Datum, Row};
use serde::Serialize;

/// What the first field of an `Edit` starts with, so that no list of a model is taken for one.
const MARK: char = '\u{FDD3}';

/// Whether a fix changes anything that a person or another program would see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Safety {
    /// It does not.
    Safe,
    /// It changes data, and is applied only on request.
    Unsafe,
}

pub(super) enum Edit<'a> {
    /// Unless something that stays refers to it.
    Remove(Row),
    Set(Row, &'a str, &'a Datum),
    Add(Row, &'a str, &'a Datum),
    Take(Row, &'a str, &'a Datum),
    Create(&'a Datum),
    /// No other fix that claims the instance is applied in the same round.
    Claim(Row),
}

/// The fields of an `Edit`: its kind, target, name and content.
pub(super) fn fields(datum: &Datum) -> Option<(&str, &Datum, &str, &Datum)> {
    let Datum::List(fields) = datum else { return None };
    let [Datum::Text(kind), target, name, content] = &fields[..] else { return None };
    Some((kind.strip_prefix(MARK)?, target, if let Datum::Text(name) = name { name } else { "" }, content))
}

pub(super) fn new_global_id() -> Datum {
    Datum::List(vec![Datum::Text(format!("{MARK}global id")), Datum::Absent, Datum::Absent, Datum::Absent])
}

/// Visits each edit, and tells whether it is declared safe. What is about an absent instance is passed over.
fn visit<'a>(datum: &'a Datum, is_safe: bool, each: &mut impl FnMut(Option<Edit<'a>>, bool)) {
    let edit = match (fields(datum), datum) {
        (Some(("safe", .., content)), _) => return visit(content, true, each),
        (Some(("all", .., content)), _) => return visit(content, is_safe, each),
        (Some(("new", ..)), _) => Some(Edit::Create(datum)),
        (Some(("remove", &Datum::Instance(row), ..)), _) => Some(Edit::Remove(row)),
        (Some(("claim", &Datum::Instance(row), ..)), _) => Some(Edit::Claim(row)),
        (Some(("set", &Datum::Instance(row), name, content)), _) => Some(Edit::Set(row, name, content)),
        (Some(("add", &Datum::Instance(row), name, content)), _) => Some(Edit::Add(row, name, content)),
        (Some(("take", &Datum::Instance(row), name, content)), _) => Some(Edit::Take(row, name, content)),
        (Some(("remove" | "claim" | "set" | "add" | "take", ..)), _) | (None, Datum::Absent) => return,
        (None, Datum::List(edits)) => return edits.iter().for_each(|edit| visit(edit, is_safe, each)),
        _ => None,
    };
    each(edit, is_safe);
}

/// None if the value holds anything but edits.
pub(super) fn of(datum: &Datum) -> Option<Vec<Edit<'_>>> {
    let mut edits = Vec::new();
    visit(datum, false, &mut |edit, _| edits.push(edit));
    edits.into_iter().collect()
}

impl Safety {
    /// The word that reports use.
    pub fn name(self) -> &'static str {
        if self == Safety::Safe { "safe" } else { "unsafe" }
    }

    /// None if there is no edit.
    pub(crate) fn of_edits(datum: &Datum) -> Option<Safety> {
        let mut all_safe = None;
        visit(datum, false, &mut |_, is_safe| *all_safe.get_or_insert(true) &= is_safe);
        all_safe.map(|all_safe| if all_safe { Safety::Safe } else { Safety::Unsafe })
    }

    pub(crate) fn of_mend(mend: &Mend) -> Safety {
        match mend {
            Mend::Respell { .. } => Safety::Safe,
            Mend::NewGlobalId => Safety::Unsafe,
        }
    }
}
