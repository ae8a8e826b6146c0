//! Texts that people would take for the same, and wildcards.

use rulevm_vm::{Context, Fault, Natives, Value};

pub(crate) fn register(natives: &mut Natives) {
    natives.add("simplified", |cx, [text]| match cx.text(text) {
        Some(text) => cx.make_text(&significant(text).collect::<String>()),
        None => Ok(Value::ABSENT),
    });
    natives.add("resembles", |cx, texts| test(cx, texts, resembles));
    natives.add("like", |cx, texts| test(cx, texts, like));
}

fn test(cx: &Context<'_>, [a, b]: [Value; 2], test: fn(&str, &str) -> bool) -> Result<Value, Fault> {
    let Some((a, b)) = cx.text(a).zip(cx.text(b)) else { return Ok(Value::ABSENT) };
    cx.charge(4 + a.len().saturating_mul(b.len()) / 64)?;
    Ok(test(a, b).into())
}

fn significant(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase)
}

/// The runs of letters and the runs of digits, in small letters.
fn words(text: &str) -> Vec<String> {
    let characters: Vec<char> = text.chars().flat_map(char::to_lowercase).collect();
    let runs = characters
        .chunk_by(|a, b| (a.is_alphabetic(), a.is_numeric()) == (b.is_alphabetic(), b.is_numeric()));
    runs.filter(|run| run[0].is_alphanumeric()).map(String::from_iter).collect()
}

fn resembles(a: &str, b: &str) -> bool {
    // No slip changes the first letter, and most pairs end here.
    if significant(a).next().is_none_or(|first| significant(b).next() != Some(first)) {
        return false;
    }
    let (a, b) = (words(a), words(b));
    let numbers = |words: &[String]| words.iter().filter(|word| word.starts_with(char::is_numeric)).count();
    if a.concat() == b.concat() {
        // "1.10" is not "11.0".
        return numbers(&a) == numbers(&b) && (numbers(&a) < 2 || a == b);
    }
    let mut differing = a.iter().zip(&b).filter(|(a, b)| a != b);
    a.len() == b.len() && differing.next().is_some_and(|(a, b)| is_slip(a, b)) && differing.next().is_none()
}

/// Numbers and short words are codes, in which every character counts.
fn is_slip(a: &str, b: &str) -> bool {
    let longest = a.chars().count().max(b.chars().count());
    let allowed = if longest >= 14 { 2 } else { usize::from(longest >= 5) };
    a.starts_with(char::is_alphabetic)
        && a.chars().next() == b.chars().next()
        && strsim::osa_distance(a, b) <= allowed
}

pub fn like(text: &str, wildcard: &str) -> bool {
    let (text, wildcard): (Vec<char>, Vec<char>) = (text.chars().collect(), wildcard.chars().collect());
    // Only the last star ever has to take more.
    let (mut at, mut next, mut star) = (0, 0, None);
    while at < text.len() {
        match (wildcard.get(next), star) {
            (Some('*'), _) => (next, star) = (next + 1, Some((at, next + 1))),
            (Some(&wanted), _) if wanted == '?' || wanted == text[at] => (at, next) = (at + 1, next + 1),
            (_, Some((taken, after))) => (at, next, star) = (taken + 1, after, Some((taken + 1, after))),
            (_, None) => return false,
        }
    }
    wildcard[next..].iter().all(|&rest| rest == '*')
}
