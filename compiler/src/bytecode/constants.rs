//! Stores constants as one flat sequence, so that reading a damaged bundle cannot exhaust the stack.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::plan::Constant;

/// Deeper than any source may nest.
const MAX_DEPTH: usize = 1024;

/// A list comes after its elements, and gives their number.
#[derive(Serialize, Deserialize)]
enum Item<'a> {
    Absent,
    Bool(bool),
    Number(f64),
    Text(&'a str),
    List(usize),
}

pub fn serialize<S: Serializer>(constants: &[Constant], serializer: S) -> Result<S::Ok, S::Error> {
    let mut items = Vec::new();
    flatten(constants, &mut items);
    items.serialize(serializer)
}

fn flatten<'a>(constants: &'a [Constant], items: &mut Vec<Item<'a>>) {
    for constant in constants {
        let item = match constant {
            Constant::Absent => Item::Absent,
            Constant::Bool(truth) => Item::Bool(*truth),
            Constant::Number(number) => Item::Number(*number),
            Constant::Text(text) => Item::Text(text),
            Constant::List(elements) => {
                flatten(elements, items);
                Item::List(elements.len())
            }
        };
        items.push(item);
    }
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Constant>, D::Error> {
    let (mut constants, mut depths) = (Vec::new(), Vec::new());
    for item in Vec::<Item>::deserialize(deserializer)? {
        let (constant, depth) = match item {
            Item::Absent => (Constant::Absent, 0),
            Item::Bool(truth) => (Constant::Bool(truth), 0),
            Item::Number(number) if number.is_nan() => return Err(Error::custom("a constant is NaN")),
            Item::Number(number) => (Constant::Number(number), 0),
            Item::Text(text) => (Constant::Text(text.to_owned()), 0),
            Item::List(length) => {
                let start = constants.len().checked_sub(length);
                let start = start.ok_or_else(|| Error::custom("a list lacks elements"))?;
                (Constant::List(constants.split_off(start)), depths.drain(start..).max().unwrap_or(0) + 1)
            }
        };
        if depth > MAX_DEPTH {
            return Err(Error::custom("a constant is nested too deeply"));
        }
        constants.push(constant);
        depths.push(depth);
    }
    Ok(constants)
}
