//! Translates XML Schema's regular expressions, which are anchored and take `^` and `$` literally.

use std::iter::Peekable;
use std::str::Chars;

const NAME_START: &str = r"_:\p{L}\p{Nl}";
const NAME_REST: &str = r"_:\p{L}\p{Nl}\p{Nd}\p{M}.\-\xB7";
const SPACE: &str = r" \t\n\r";
const NOT_WORD: &str = r"\p{P}\p{Z}\p{C}";

/// Unicode's blocks, as far as names in models are written in them.
const BLOCKS: [(&str, u32, u32); 14] = [
    ("IsBasicLatin", 0, 0x7F),
    ("IsLatin-1Supplement", 0x80, 0xFF),
    ("IsLatinExtended-A", 0x100, 0x17F),
    ("IsLatinExtended-B", 0x180, 0x24F),
    ("IsGreek", 0x370, 0x3FF),
    ("IsCyrillic", 0x400, 0x4FF),
    ("IsHebrew", 0x590, 0x5FF),
    ("IsArabic", 0x600, 0x6FF),
    ("IsDevanagari", 0x900, 0x97F),
    ("IsThai", 0xE00, 0xE7F),
    ("IsHiragana", 0x3040, 0x309F),
    ("IsKatakana", 0x30A0, 0x30FF),
    ("IsCJKUnifiedIdeographs", 0x4E00, 0x9FFF),
    ("IsHangulSyllables", 0xAC00, 0xD7A3),
];

/// The same pattern in the rule language's dialect, safe to put in a raw text; or what is wrong with it.
pub fn translate(pattern: &str) -> Result<String, String> {
    let (mut rest, mut out, mut open_classes) = (pattern.chars().peekable(), String::new(), 0_u32);
    while let Some(character) = rest.next() {
        match (character, open_classes > 0) {
            ('\\', _) => out += &escape(&mut rest)?,
            ('[', false) => {
                open_classes += 1;
                out += if rest.next_if_eq(&'^').is_some() { "[^" } else { "[" };
            }
            // A negation binds tighter than a subtraction in XML Schema, and looser here.
            ('-', true) if rest.next_if_eq(&'[').is_some() => {
                let start = class_start(&out);
                out.insert(start, '[');
                open_classes += 1;
                out += if rest.next_if_eq(&'^').is_some() { "]--[^" } else { "]--[" };
            }
            ('-', true) if out.ends_with('-') => out += r"\-",
            (']', true) => {
                open_classes -= 1;
                out.push(']');
            }
            ('(', false) if rest.peek() == Some(&'?') => return Err("XML Schema has no `(?…)` groups".into()),
            ('.', false) => out += r"[^\n\r]",
            ('^' | '$', _) | ('[' | '&' | '~', true) => out.extend(['\\', character]),
            _ => out += &literal(character),
        }
    }
    let fault = |error: Box<regex_syntax::Error>| {
        error.to_string().lines().last().unwrap_or_default().replace("error: ", "")
    };
    // Checked without its anchors, whose brackets could pair with stray ones.
    regex_syntax::parse(&out).map_err(|error| fault(Box::new(error)))?;
    Ok(if out.contains('|') { format!("^(?:{out})$") } else { format!("^{out}$") })
}

/// Where the class that is being written starts.
fn class_start(out: &str) -> usize {
    let (mut starts, mut characters) = (Vec::new(), out.char_indices());
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            '[' => starts.push(at),
            ']' => drop(starts.pop()),
            _ => {}
        }
    }
    starts.pop().unwrap_or(0)
}

fn literal(character: char) -> String {
    match character == '"' || character.is_control() {
        true => format!(r"\x{{{:X}}}", u32::from(character)),
        false => character.to_string(),
    }
}

fn escape(rest: &mut Peekable<Chars>) -> Result<String, String> {
    let class = |members: &str, negated: bool| format!("[{}{members}]", if negated { "^" } else { "" });
    let letter = rest.next().ok_or("it ends in a backslash")?;
    Ok(match letter {
        'n' | 'r' | 't' | 'd' | 'D' => format!("\\{letter}"),
        's' | 'S' => class(SPACE, letter == 'S'),
        'i' | 'I' => class(NAME_START, letter == 'I'),
        'c' | 'C' => class(NAME_REST, letter == 'C'),
        'w' | 'W' => class(NOT_WORD, letter == 'w'),
        'p' | 'P' if rest.next_if_eq(&'{').is_some() => {
            let name: String = rest.take_while(|character| *character != '}').collect();
            match BLOCKS.iter().find(|(block, ..)| *block == name) {
                Some((_, first, last)) => class(&format!(r"\x{{{first:X}}}-\x{{{last:X}}}"), letter == 'P'),
                None if name.len() <= 2 && name.chars().all(char::is_alphabetic) => {
                    format!("\\{letter}{{{name}}}")
                }
                None => return Err(format!("the character block `{name}` is not supported")),
            }
        }
        _ if letter.is_alphanumeric() => return Err(format!("XML Schema has no escape `\\{letter}`")),
        _ => regex_syntax::escape(&letter.to_string()).chars().map(literal).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::translate;

    #[test]
    fn patterns_are_anchored_and_take_anchors_literally() {
        assert_eq!(translate("a|b").unwrap(), "^(?:a|b)$");
        assert_eq!(translate("^a$").unwrap(), r"^\^a\$$");
        assert_eq!(translate("a.\"").unwrap(), r"^a[^\n\r]\x{22}$");
    }

    #[test]
    fn classes_are_subtracted_after_negation() {
        assert_eq!(translate("[a-z-[aeiou]]").unwrap(), "^[[a-z]--[aeiou]]$");
        assert_eq!(translate(r"[^\s-[0-9]]").unwrap(), r"^[[^[ \t\n\r]]--[0-9]]$");
        assert_eq!(translate("[a&&b]").unwrap(), r"^[a\&\&b]$");
    }

    #[test]
    fn other_dialects_are_refused() {
        for pattern in ["(?i)a", r"\bword", "a)(b", "[a", "a\\", r"\p{IsKlingon}"] {
            assert!(translate(pattern).is_err(), "{pattern}");
        }
    }
}
