//! Finds an element that a set or a unique list holds twice. Absent elements equal nothing.

use crate::value::Value;

/// Up to this length, comparing all pairs is quicker than sorting.
const SHORT: usize = 16;

/// Zero and minus zero are the same number.
#[inline(always)]
pub(crate) fn word(value: Value) -> u64 {
    if value.0 << 1 == 0 { 0 } else { value.0 }
}

/// The positions of the first element that repeats an earlier one, and of that one, for elements that are
/// neither lists nor wrapped.
#[inline]
pub(crate) fn among_words(elements: &[Value]) -> Option<(usize, usize)> {
    if elements.len() > SHORT {
        return among_many_words(elements);
    }
    for (second, &value) in elements.iter().enumerate().skip(1) {
        if let Some(first) = elements[..second].iter().position(|&earlier| word(earlier) == word(value))
            && !value.is_absent()
        {
            return Some((first, second));
        }
    }
    None
}

#[inline(never)]
fn among_many_words(elements: &[Value]) -> Option<(usize, usize)> {
    if elements.is_sorted_by(|&a, &b| word(a) < word(b)) {
        return None;
    }
    first_repeat(present(elements).map(|(at, value)| (word(value), at)).collect())
}

/// The same for any elements, whose lists and wrapped values are all in `pool`.
#[inline(never)]
pub(crate) fn among_values(elements: &[Value], pool: &[Value]) -> Option<(usize, usize)> {
    if elements.iter().all(|element| element.as_list().or(element.as_wrapped()).is_none()) {
        return among_words(elements);
    }
    let keyed = present(elements).map(|(at, value)| {
        let mut key = Vec::new();
        flatten(value, pool, &mut key);
        (key, at)
    });
    first_repeat(keyed.collect())
}

fn present(elements: &[Value]) -> impl Iterator<Item = (usize, Value)> {
    elements.iter().copied().enumerate().filter(|(_, value)| !value.is_absent())
}

fn first_repeat<K: Ord>(mut keyed: Vec<(K, usize)>) -> Option<(usize, usize)> {
    keyed.sort_unstable();
    let repeats = keyed.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    repeats.map(|pair| (pair[0].1, pair[1].1)).min_by_key(|&(_, second)| second)
}

/// The recursion is shallow: stored values nest no deeper than the schema's types.
fn flatten(value: Value, pool: &[Value], key: &mut Vec<u64>) {
    let Some(address) = value.as_list().or(value.as_wrapped()) else { return key.push(word(value)) };
    let at = address.offset as usize;
    let length = if value.as_list().is_some() { pool[at].0 as usize } else { 1 };
    key.extend([value.0 >> 48 << 48, pool[at].0]);
    pool[at + 1..].iter().take(length).for_each(|&inner| flatten(inner, pool, key));
}
