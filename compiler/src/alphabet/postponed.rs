//! Puts off compiling a short pattern that may be tried only once, as on a field of the header. Compiling it properly
//! takes a hundred times as long as matching it slowly, and on ASCII both engines agree.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use regex::{Regex, RegexBuilder};

/// Matching this many bytes slowly costs about as much as compiling. Each text counts for some bytes more.
const SLOW_BYTES: usize = 4096;
const BYTES_PER_TEXT: usize = 64;

#[derive(Clone)]
pub(super) enum Compiled {
    Now(Regex),
    Later(Arc<Postponed>),
}

pub(super) struct Postponed {
    slow: regex_lite::Regex,
    spent: AtomicUsize,
    proper: OnceLock<Regex>,
}

impl Compiled {
    pub fn later(pattern: &str) -> Option<Compiled> {
        let slow = is_plain(pattern)
            .then(|| regex_lite::RegexBuilder::new(pattern).size_limit(8 << 10).build())?
            .ok()?;
        Some(Compiled::Later(Arc::new(Postponed {
            slow,
            spent: AtomicUsize::new(0),
            proper: OnceLock::new(),
        })))
    }

    pub fn slow_for(&self, text: &str) -> Option<&regex_lite::Regex> {
        let Compiled::Later(later) = self else { return None };
        let may_be_slow = later.proper.get().is_none() && text.is_ascii();
        (may_be_slow && later.spent.fetch_add(text.len() + BYTES_PER_TEXT, Relaxed) + text.len() < SLOW_BYTES)
            .then_some(&later.slow)
    }

    pub fn proper(&self) -> &Regex {
        match self {
            Compiled::Now(regex) => regex,
            Compiled::Later(later) => later.proper.get_or_init(|| {
                let regex = RegexBuilder::new(later.slow.as_str()).size_limit(usize::MAX).build();
                regex.expect("only a pattern that both engines take is postponed")
            }),
        }
    }
}

/// Whether a pattern is valid, means the same to both engines, and has few enough Unicode classes to be small.
fn is_plain(pattern: &str) -> bool {
    let has_flags = pattern.split("(?").skip(1).any(|group| !group.starts_with(':'));
    let is_usual = |escaped: &str| {
        escaped.starts_with(|c: char| "dsw".contains(c) || c.is_ascii_punctuation() && !"<>".contains(c))
    };
    let is_counted = pattern.contains(r"\w") && pattern.contains('{');
    pattern.len() <= 256
        && pattern.is_ascii()
        && !has_flags
        && !is_counted
        && pattern.matches(r"\w").count() <= 4
        && pattern.split('\\').skip(1).all(is_usual)
        && regex_syntax::parse(pattern).is_ok()
}
