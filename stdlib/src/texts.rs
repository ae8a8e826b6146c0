//! Texts and regular expressions.

mod moments;

use rulevm_vm::{Context, Fault, Natives, Value};

use crate::lists::span;

pub(crate) fn register(natives: &mut Natives) {
    moments::register(natives);
    natives.add("lower", |cx, [text]| change(cx, text, str::to_lowercase));
    natives.add("upper", |cx, [text]| change(cx, text, str::to_uppercase));
    natives.add("trim", |cx, [text]| change(cx, text, str::trim));
    natives.add("length", |cx, [text]| Ok(cx.text(text).map(|text| text.chars().count() as f64).into()));
    natives.add("starts_with", |cx, texts| test(cx, texts, |text, prefix| text.starts_with(prefix)));
    natives.add("ends_with", |cx, texts| test(cx, texts, |text, suffix| text.ends_with(suffix)));
    natives.add("contains", |cx, texts| test(cx, texts, |text, part| text.contains(part)));
    natives.add("substring", substring);
    natives.add("split", split);
    natives.add("replace", replace);
    natives.add("matches", matches);
    natives.add("captures", captures);
    natives.add("to_number", |cx, [text]| Ok(cx.text(text).and_then(to_number).into()));
    natives.add("bit_length", |cx, [binary]| Ok(cx.text(binary).and_then(bit_length).into()));
}

fn change<'a, T: AsRef<str>>(
    cx: &Context<'a>,
    value: Value,
    change: fn(&'a str) -> T,
) -> Result<Value, Fault> {
    let Some(text) = cx.text(value) else { return Ok(Value::ABSENT) };
    match change(text).as_ref() {
        same if same == text => Ok(cx.unwrap(value)),
        changed => cx.make_text(changed),
    }
}

fn test(cx: &Context<'_>, [a, b]: [Value; 2], test: fn(&str, &str) -> bool) -> Result<Value, Fault> {
    Ok(cx.text(a).zip(cx.text(b)).map(|(a, b)| test(a, b)).into())
}

fn substring(cx: &mut Context<'_>, [text, start, end]: [Value; 3]) -> Result<Value, Fault> {
    let Some((text, span)) = cx.text(text).zip(span(cx, start, end, usize::MAX)) else {
        return Ok(Value::ABSENT);
    };
    let offset = |position| text.char_indices().nth(position).map_or(text.len(), |(offset, _)| offset);
    cx.make_text(&text[offset(span.start)..offset(span.end)])
}

fn split(cx: &mut Context<'_>, [text, separator]: [Value; 2]) -> Result<Value, Fault> {
    let Some((text, separator)) = cx.text(text).zip(cx.text(separator)) else { return Ok(Value::ABSENT) };
    let mut pieces = Vec::new();
    for piece in text.split(separator).filter(|piece| !(piece.is_empty() && separator.is_empty())) {
        cx.check_size(size_of_val(&pieces[..]))?;
        pieces.push(cx.make_text(piece)?);
    }
    cx.make_list(&pieces)
}

fn replace(cx: &mut Context<'_>, texts: [Value; 3]) -> Result<Value, Fault> {
    let [Some(text), Some(old), Some(new)] = texts.map(|text| cx.text(text)) else {
        return Ok(Value::ABSENT);
    };
    let count = text.matches(old).count();
    cx.charge(count)?;
    cx.check_size(count.saturating_mul(new.len()))?;
    cx.make_text(&text.replace(old, new))
}

fn matches(cx: &mut Context<'_>, [text, pattern]: [Value; 2]) -> Result<Value, Fault> {
    let Some(text) = cx.text(text) else { return Ok(Value::ABSENT) };
    cx.charge(4 + text.len() / 4)?;
    Ok(cx.pattern(pattern)?.map(|regex| regex.is_match(text)).into())
}

fn captures(cx: &mut Context<'_>, [text, pattern]: [Value; 2]) -> Result<Value, Fault> {
    let Some(text) = cx.text(text) else { return Ok(Value::ABSENT) };
    cx.charge(16 + text.len())?;
    let Some(groups) = cx.pattern(pattern)?.and_then(|regex| regex.captures(text)) else {
        return Ok(Value::ABSENT);
    };
    let groups = groups.into_iter().map(|group| group.map(|group| cx.make_text(group)).transpose());
    let groups: Vec<_> = groups.collect::<Result<_, _>>()?;
    cx.collect(groups)
}

/// Rust also reads `inf` and `NaN`, which are words and not numbers here.
fn to_number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// STEP writes a binary as the number of unused bits, and then hexadecimal digits.
fn bit_length(binary: &str) -> Option<f64> {
    let unused = binary.chars().next()?.to_digit(4)?;
    (4 * (binary.len() - 1)).checked_sub(unused as usize).map(|bits| bits as f64)
}
