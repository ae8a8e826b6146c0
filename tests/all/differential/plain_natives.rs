//! The native functions that generated rules call, written again from their descriptions.

use std::cmp::Ordering;

use rulevm_vm::Datum::{self, Absent, Bool, Instance, List, Number, Text};
use rulevm_vm::Model;

use super::plain::{elements, equal, stored, unwrap};

/// None for a fault.
pub fn call(model: &Model, name: &str, arguments: Vec<Datum>) -> Option<Datum> {
    let arguments: Vec<Datum> = arguments.into_iter().map(unwrap).collect();
    let list = |at: usize| elements(arguments[at].clone());
    let count = |items: &[Datum], wanted: &Datum| items.iter().filter(|item| equal(item, wanted)).count();
    // The present or absent elements that have this many equal ones before them.
    let repeats = |items: Vec<Datum>, earlier: usize| {
        let positions = (0..items.len()).filter(|&at| count(&items[..at], &items[at]) == earlier);
        Vec::from_iter(positions.map(|at| items[at].clone()))
    };
    let present = |items: Vec<Datum>| Vec::from_iter(items.into_iter().filter(|item| !equal(item, &Absent)));
    Some(match (name, &arguments[..]) {
        ("atan2", [Number(y), Number(x)]) => Number(y.atan2(*x)),
        ("floor", [Number(x)]) => Number(x.floor()),
        ("upper", [Text(text)]) => Text(text.to_uppercase()),
        ("id", [Instance(row)]) => Number(model.id(*row) as f64),
        ("attribute", [Instance(row), Text(name)]) => {
            let attribute = model.schema().find_attribute(model.entity(*row), name);
            attribute.map_or(Absent, |attribute| stored(model, model.get(*row, attribute)))
        }
        // Generated patterns are made of letters, and of brackets that nothing closes.
        ("matches", [Text(_), Text(pattern)]) if pattern.contains('(') => return None,
        ("matches", [Text(text), Text(pattern)]) => Bool(text.contains(pattern)),
        ("reverse", _) => List(list(0).into_iter().rev().collect()),
        ("distinct", _) => List(repeats(list(0), 0)),
        ("duplicates", _) => List(repeats(present(list(0)), 1)),
        ("lookup", [_, key]) => {
            let has_key = |row: &Datum| elements(row.clone()).first().is_some_and(|first| equal(first, key));
            List(list(0).into_iter().filter(|row| *key != Absent && has_key(row)).collect())
        }
        ("group_with", _) => {
            let keys = Vec::from_iter(list(1).into_iter().take(list(0).len()));
            let group = |key: Datum| {
                let members = list(0).into_iter().zip(&keys).filter(|(_, other)| equal(&key, other));
                List(vec![key.clone(), List(members.map(|(item, _)| item).collect())])
            };
            List(repeats(present(keys.clone()), 0).into_iter().map(group).collect())
        }
        ("sort_with", _) => {
            let keys = list(1).into_iter().chain(std::iter::repeat(Absent));
            let mut pairs = Vec::from_iter(list(0).into_iter().zip(keys));
            pairs.sort_by(|a, b| order(model, &a.1, &b.1));
            List(pairs.into_iter().map(|(item, _)| item).collect())
        }
        ("atan2" | "floor" | "upper" | "id" | "attribute" | "matches", _) => Absent,
        _ => panic!("generated rules do not call `{name}`"),
    })
}

fn order(model: &Model, a: &Datum, b: &Datum) -> Ordering {
    let rank = |value: &Datum| match value {
        Number(_) => 0,
        Bool(_) => 1,
        Text(_) => 2,
        Instance(_) => 3,
        List(_) => 4,
        _ => 5,
    };
    match (unwrap(a.clone()), unwrap(b.clone())) {
        (Number(a), Number(b)) => a.partial_cmp(&b).expect("no number is NaN"),
        (Bool(a), Bool(b)) => a.cmp(&b),
        (Text(a), Text(b)) => a.cmp(&b),
        (Instance(a), Instance(b)) => model.id(a).cmp(&model.id(b)),
        (List(a), List(b)) => {
            let mut orders = a.iter().zip(&b).map(|(a, b)| order(model, a, b));
            orders.find(|order| order.is_ne()).unwrap_or(a.len().cmp(&b.len()))
        }
        (a, b) => rank(&a).cmp(&rank(&b)),
    }
}
