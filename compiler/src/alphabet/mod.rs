//! Keeps regular expressions such as `\w{1,255}` small.
//!
//! A Unicode class compiles to tens of kilobytes, and a counted repetition copies it. Yet a pattern tells only a few
//! groups of characters apart. It is therefore rewritten for one character of each group, and so is each text.

mod postponed;

use std::ops::Range;

use postponed::Compiled;
use regex::RegexBuilder;
use regex_syntax::hir::{Capture, Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

use crate::FastMap;

/// Finding the groups takes a pass over all ranges for each class, so a pattern with more stays as it is.
const MAX_CLASSES: usize = 256;

/// A compiled pattern, over all of Unicode or over an alphabet of its own.
#[derive(Clone)]
pub struct Matcher {
    regex: Compiled,
    alphabet: Option<Alphabet>,
}

impl Matcher {
    /// Compiles the pattern as it is, into at most `limit` bytes.
    pub fn plain(pattern: &str, limit: usize) -> Result<Matcher, regex::Error> {
        Ok(Matcher {
            regex: Compiled::Now(RegexBuilder::new(pattern).size_limit(limit).build()?),
            alphabet: None,
        })
    }

    /// A matcher that compiles the pattern once that pays, if it is sure to fit in a megabyte.
    pub fn postponed(pattern: &str) -> Option<Matcher> {
        Some(Matcher { regex: Compiled::later(pattern)?, alphabet: None })
    }

    /// Compiles the pattern for its own alphabet. It matches the same, and each text costs a little more.
    pub fn narrow(pattern: &str, limit: usize) -> Result<Matcher, regex::Error> {
        let narrowed = regex_syntax::parse(pattern).ok().and_then(|hir| {
            let alphabet = Alphabet::of(&hir)?;
            Some((alphabet.rewrite(&hir).to_string(), alphabet))
        });
        let Some((narrowed, alphabet)) = narrowed else { return Matcher::plain(pattern, limit) };
        // Printing adds groups, so the pattern may nest more deeply than it did.
        let regex = RegexBuilder::new(&narrowed).size_limit(limit).nest_limit(1000).build()?;
        Ok(Matcher { regex: Compiled::Now(regex), alphabet: Some(alphabet) })
    }

    /// For a pattern that the compiler itself tries on names.
    pub(crate) fn for_names(pattern: &str) -> Result<Matcher, regex::Error> {
        Matcher::narrow(pattern, 10 << 20)
    }

    pub fn is_match(&self, text: &str) -> bool {
        match &self.alphabet {
            None if let Some(slow) = self.regex.slow_for(text) => slow.is_match(text),
            None => self.regex.proper().is_match(text),
            Some(alphabet) => self.regex.proper().is_match(&alphabet.spell(text)),
        }
    }

    /// What each group holds at the first match.
    pub fn captures<'t>(&self, text: &'t str) -> Option<Vec<Option<&'t str>>> {
        if let Some(slow) = self.regex.slow_for(text) {
            return Some(slow.captures(text)?.iter().skip(1).map(|group| Some(group?.as_str())).collect());
        }
        let places = |text| -> Option<Vec<Option<Range<usize>>>> {
            Some(
                self.regex
                    .proper()
                    .captures(text)?
                    .iter()
                    .skip(1)
                    .map(|group| Some(group?.range()))
                    .collect(),
            )
        };
        let Some(alphabet) = &self.alphabet else {
            return Some(places(text)?.into_iter().map(|place| Some(&text[place?])).collect());
        };
        let spelt = alphabet.spell(text);
        let starts =
            |text: &str| text.char_indices().map(|(at, _)| at).chain([text.len()]).collect::<Vec<_>>();
        let (theirs, ours) = (starts(&spelt), starts(text));
        let own = |at: usize| ours[theirs.partition_point(|&start| start < at)];
        let piece = |place: Range<usize>| &text[own(place.start)..own(place.end)];
        Some(places(&spelt)?.into_iter().map(|place| place.map(piece)).collect())
    }
}

#[derive(Clone)]
struct Alphabet {
    /// Where each run of characters starts, and the first character that the pattern cannot tell from them.
    runs: std::sync::Arc<[(char, char)]>,
    letters: ClassUnicode,
}

impl Alphabet {
    fn of(hir: &Hir) -> Option<Alphabet> {
        // Anchors and word boundaries tell characters apart too.
        let implied = regex_syntax::parse(r"(\n)(\r)([\x00-\x7F])([0-9A-Za-z_])(\w)").ok()?;
        let (mut classes, mut literals, mut pending) = (Vec::new(), Vec::new(), vec![hir, &implied]);
        while let Some(hir) = pending.pop() {
            match hir.kind() {
                HirKind::Literal(literal) => literals.extend(str::from_utf8(&literal.0).ok()?.chars()),
                HirKind::Class(class) => {
                    let class = unicode(class)?;
                    if !classes.contains(&class) {
                        classes.push(class);
                    }
                }
                kind => pending.extend(kind.subs()),
            }
            if classes.len() > MAX_CLASSES {
                return None;
            }
        }
        literals.sort_unstable();
        let ranges = classes.iter().flat_map(ClassUnicode::iter).map(|range| (range.start(), range.end()));
        let edges = ranges.chain(literals.iter().map(|&literal| (literal, literal)));
        let mut starts: Vec<char> =
            edges.flat_map(|(first, last)| [Some(first), (last..=char::MAX).nth(1)]).flatten().collect();
        starts.sort_unstable();
        starts.dedup();
        let mut firsts = FastMap::default();
        let runs = starts.into_iter().map(|start| {
            let memberships: Vec<bool> = classes.iter().map(|class| contains(class, start)).collect();
            (
                start,
                *firsts
                    .entry((literals.binary_search(&start).is_ok().then_some(start), memberships))
                    .or_insert(start),
            )
        });
        let runs = runs.collect();
        let letters = ClassUnicode::new(firsts.values().map(|&first| ClassUnicodeRange::new(first, first)));
        Some(Alphabet { runs, letters })
    }

    fn spell(&self, text: &str) -> String {
        // The first run starts at U+0000, as the class of ASCII does.
        text.chars().map(|it| self.runs[self.runs.partition_point(|&(start, _)| start <= it) - 1].1).collect()
    }

    /// The parser's limit on nesting bounds the recursion.
    fn rewrite(&self, hir: &Hir) -> Hir {
        let all = |parts: &[Hir]| parts.iter().map(|part| self.rewrite(part)).collect();
        match hir.kind() {
            HirKind::Class(Class::Unicode(class)) => {
                let mut letters = self.letters.clone();
                letters.intersect(class);
                Hir::class(Class::Unicode(letters))
            }
            // The group keeps a repetition of a repetition from being printed as a lazy one.
            HirKind::Repetition(Repetition { min, max, greedy, sub }) => {
                let sub = self.rewrite(sub);
                let sub = if matches!(sub.kind(), HirKind::Repetition(_)) {
                    Hir::alternation(vec![sub, Hir::fail()])
                } else {
                    sub
                };
                Hir::repetition(Repetition { min: *min, max: *max, greedy: *greedy, sub: sub.into() })
            }
            HirKind::Capture(Capture { index, name, sub }) => {
                Hir::capture(Capture { index: *index, name: name.clone(), sub: self.rewrite(sub).into() })
            }
            HirKind::Concat(parts) => Hir::concat(all(parts)),
            HirKind::Alternation(parts) => Hir::alternation(all(parts)),
            _ => hir.clone(),
        }
    }
}

fn unicode(class: &Class) -> Option<ClassUnicode> {
    match class {
        Class::Unicode(class) => Some(class.clone()),
        Class::Bytes(class) => class.to_unicode_class(),
    }
}

fn contains(class: &ClassUnicode, character: char) -> bool {
    let ranges = class.ranges();
    ranges
        .get(ranges.partition_point(|range| range.end() < character))
        .is_some_and(|it| it.start() <= character)
}

#[cfg(test)]
mod tests {
    use super::Matcher;

    #[test]
    fn a_postponed_pattern_matches_what_the_plain_one_does() {
        let pieces = [
            "",
            "^",
            "$",
            ".",
            "a*",
            "b+?",
            "(a|ab)",
            "(b)?",
            "(a*)*",
            r"\d{2}",
            r"\s",
            r"\w+",
            r"\.",
            "[^a]",
            "[a-]",
            "[b-a]",
            "[]a]",
            "[a&&b]",
            "[[:alpha:]]",
            "{",
            "|",
            "(?:a|)",
            "(?i)A",
            r"\b",
            r"[\d-a]",
        ];
        let texts =
            ["", "a", "ab", "aab b", "12", "٣٤", "é", "\n", "\r\n", "\x0B", "\x1C", "-", "]", "&", "a.b"];
        let mut postponed = 0;
        for pattern in pieces.iter().flat_map(|first| pieces.map(|second| format!("{first}{second}"))) {
            let Some(later) = Matcher::postponed(&pattern) else { continue };
            let plain = Matcher::plain(&pattern, 1 << 20).unwrap();
            // Three rounds go past the point where it is compiled.
            for text in texts.repeat(3).into_iter().filter(|text| text.is_ascii()).chain(texts) {
                assert_eq!(later.is_match(text), plain.is_match(text), "{pattern} {text:?}");
                assert_eq!(later.captures(text), plain.captures(text), "{pattern} {text:?}");
            }
            postponed += 1;
        }
        assert!(postponed > 200, "{postponed}");
    }

    #[test]
    fn a_narrow_pattern_matches_what_the_plain_one_does() {
        let patterns = [
            r"^\w{1,3}$",
            r"^(\p{Lu})(\p{Ll}*)-?(\d+)?",
            r"(?i)tür|WAND",
            r"\bé(.)\b",
            r"(?m)^b$",
            r"^(?:\d{2})?$",
            r"^(?:a+)?(a*)b",
            r"([^\p{P}\p{Z}\p{C}]+)\s(\S)",
            r"(?-u:\w)壁",
            r"[\x{D7FF}-\x{E000}\x{10FFFF}]",
        ];
        let texts = [
            "",
            "12",
            "aab",
            "Tür-٣٤",
            "TÜR",
            "wand 壁x",
            "éa é!",
            "a\nb",
            "_壁",
            "ä壁",
            "Ωμέγα7",
            "\u{E000}",
            "😀 😀",
        ];
        for pattern in patterns {
            let [plain, narrow] =
                [Matcher::plain, Matcher::narrow].map(|compile| compile(pattern, 1 << 20).unwrap());
            assert!(narrow.alphabet.is_some());
            for text in texts {
                assert_eq!(narrow.is_match(text), plain.is_match(text), "{pattern} {text}");
                assert_eq!(narrow.captures(text), plain.captures(text), "{pattern} {text}");
            }
        }
    }

    #[test]
    fn long_repetitions_of_large_classes_are_small() {
        let matcher = Matcher::narrow(r"^[\w ]{1,4000}$", 1 << 20).unwrap();
        assert!(matcher.is_match(&"ä".repeat(4000)));
        assert!(!matcher.is_match(&"ä".repeat(4001)) && !matcher.is_match("a-b"));
    }
}
