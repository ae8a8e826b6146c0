//! The list functions that a loop in the language would make slow: sorting, grouping and removing repeats.

use std::cmp::Ordering;
use std::ops::Range;

use rulevm_vm::{Context, Fault, Natives, Value};
use smallvec::SmallVec;

use crate::numbering::{Buckets, Numbering};

/// Sorting takes lists that are nested deeper than this as equal.
const SORT_DEPTH: u32 = 16;

pub(crate) fn register(natives: &mut Natives) {
    natives.add("reverse", |cx, [items]| cx.build_list(|cx, out| out.extend(cx.list(items).iter().rev())));
    natives.add("slice", slice);
    natives.add("distinct", distinct);
    natives.add("duplicates", duplicates);
    natives.add("sort_with", sort_with);
    natives.add("group_with", group_with);
    natives.add(
        "lookup",
        |cx, [rows, key]| if cx.is_absent(key) { cx.make_list(&[]) } else { cx.lookup(rows, key) },
    );
    natives.add("join", join);
}

/// The offsets of the positions from `start` to `end`, cut to a length.
pub(crate) fn span(cx: &Context<'_>, start: Value, end: Value, length: usize) -> Option<Range<usize>> {
    let end = (cx.number(end)? as usize).min(length);
    Some(((cx.number(start)?.ceil() - 1.0) as usize).min(end)..end)
}

fn slice(cx: &mut Context<'_>, [items, start, end]: [Value; 3]) -> Result<Value, Fault> {
    let Some(span) = span(cx, start, end, cx.elements(items).len()) else { return Ok(Value::ABSENT) };
    cx.build_list(|cx, out| out.extend_from_slice(&cx.elements(items)[span]))
}

/// Files mostly list instances in order, which shows without any hashing that none is repeated.
fn is_ascending(cx: &Context<'_>, items: Value) -> bool {
    items.is_list()
        && cx.list(items).is_sorted_by(|a, b| a.as_entity().zip(b.as_entity()).is_some_and(|(a, b)| a < b))
}

fn distinct(cx: &mut Context<'_>, [items]: [Value; 1]) -> Result<Value, Fault> {
    if is_ascending(cx, items) {
        return Ok(items);
    }
    let mut seen = Numbering::default();
    for &item in cx.list(items) {
        seen.insert(cx, item)?;
    }
    cx.make_list(seen.values())
}

fn duplicates(cx: &mut Context<'_>, [items]: [Value; 1]) -> Result<Value, Fault> {
    if is_ascending(cx, items) {
        return cx.make_list(&[]);
    }
    let mut seen = Numbering::default();
    let mut is_listed = SmallVec::<[bool; 32]>::new();
    let mut repeats = Vec::new();
    for &item in cx.list(items).iter().filter(|&&item| !cx.is_absent(item)) {
        match seen.insert(cx, item)? {
            (_, true) => is_listed.push(false),
            (number, false) if !std::mem::replace(&mut is_listed[number], true) => repeats.push(item),
            _ => {}
        }
    }
    cx.make_list(&repeats)
}

fn group_with(cx: &mut Context<'_>, [items, keys]: [Value; 2]) -> Result<Value, Fault> {
    let mut seen = Numbering::default();
    let mut entries = Vec::new();
    for (&item, &key) in cx.list(items).iter().zip(cx.list(keys)).filter(|&(_, &key)| !cx.is_absent(key)) {
        entries.push((seen.insert(cx, key)?.0, item));
    }
    let mut groups = Vec::with_capacity(seen.values().len());
    for (&key, items) in seen.values().iter().zip(Buckets::new(seen.values().len(), &entries).iter()) {
        let items = cx.make_list(items)?;
        groups.push(cx.make_list(&[key, items])?);
    }
    cx.make_list(&groups)
}

fn sort_with(cx: &mut Context<'_>, [items, keys]: [Value; 2]) -> Result<Value, Fault> {
    let keys = cx.list(keys).iter().copied().chain(std::iter::repeat(Value::ABSENT));
    let mut pairs: Vec<_> = keys.zip(cx.list(items).iter().copied()).collect();
    // A comparison cannot fail, so the keys' whole size is paid for first, which hashing does.
    for &(key, _) in pairs.iter().filter(|(key, _)| key.is_list()) {
        cx.hash(key)?;
    }
    cx.charge(pairs.len() * (pairs.len() + 1).ilog2() as usize)?;
    pairs.sort_by(|a, b| order(cx, a.0, b.0, SORT_DEPTH));
    cx.collect(pairs.into_iter().map(|(_, item)| item))
}

fn order(cx: &Context<'_>, a: Value, b: Value, depth: u32) -> Ordering {
    let (a, b) = (cx.unwrap(a), cx.unwrap(b));
    if let Some((a, b)) = a.as_number().zip(b.as_number()) {
        return a.partial_cmp(&b).unwrap_or(Ordering::Equal);
    }
    if a.is_list() && b.is_list() {
        if depth == 0 {
            return Ordering::Equal;
        }
        let (a, b) = (cx.elements(a), cx.elements(b));
        let mut orders = a.iter().zip(b).map(|(&a, &b)| order(cx, a, b, depth - 1));
        return orders.find(|order| order.is_ne()).unwrap_or(a.len().cmp(&b.len()));
    }
    // Different kinds go in the reverse order of these fields.
    let rank = |value: Value| {
        let id = value.as_entity().map(|row| cx.model().id(row));
        (value.is_absent(), value.is_list(), id, cx.text(value), value.as_bool())
    };
    rank(a).cmp(&rank(b))
}

fn join(cx: &mut Context<'_>, [items, separator]: [Value; 2]) -> Result<Value, Fault> {
    if separator.is_absent() {
        return Ok(Value::ABSENT);
    }
    let mut text = String::new();
    for (position, &item) in cx.list(items).iter().filter(|&&item| !cx.is_absent(item)).enumerate() {
        if position > 0 {
            cx.write(&mut text, separator)?;
        }
        cx.write(&mut text, item)?;
    }
    cx.make_text(&text)
}
