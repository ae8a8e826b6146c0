//! Regular expressions, compiled once per run.

use std::rc::Rc;
use std::sync::Mutex;

use foldhash::HashMap;
use regex::{Regex, RegexBuilder};

use super::Context;
use crate::heap::lock;
use crate::{Fault, Symbol, Value};

/// How many expressions are kept. Only a rule that makes its patterns from the model comes near it.
const KEPT: usize = 256;
/// Nearly all expressions compile to less than this many bytes, which costs at most about this many steps.
const SMALL: usize = 1 << 20;
const SMALL_STEPS: usize = 100_000;

/// A worker's copies, which share the compiled program but not the matcher's lock.
#[derive(Default)]
pub(super) struct Patterns(HashMap<Symbol, Rc<Regex>>);

#[derive(Default)]
struct Compiled(Mutex<HashMap<Symbol, Regex>>);

impl Context<'_> {
    /// The regular expression that a text spells; none for any other value.
    pub fn pattern(&mut self, value: Value) -> Result<Option<Rc<Regex>>, Fault> {
        let Some(symbol) = self.unwrap(value).as_text() else { return Ok(None) };
        if let Some(regex) = self.patterns.0.get(&symbol) {
            return Ok(Some(regex.clone()));
        }
        let compiled = &self.cached(Compiled::default).0;
        let known = lock(compiled).get(&symbol).cloned();
        let regex = match known {
            Some(regex) => regex,
            None => {
                let regex = self.compile(self.heap.texts.get(symbol))?;
                keep(&mut lock(compiled), symbol, regex.clone());
                regex
            }
        };
        let regex = Rc::new(regex);
        keep(&mut self.patterns.0, symbol, regex.clone());
        Ok(Some(regex))
    }

    fn compile(&self, pattern: &str) -> Result<Regex, Fault> {
        self.charge(SMALL_STEPS + 100 * pattern.len())?;
        let limit = self.heap.limits.regex_bytes;
        let within = |limit| RegexBuilder::new(pattern).size_limit(limit).build();
        let mut compiled = within(limit.min(SMALL));
        // The size of the result cannot be read, so it is found by trying, and paid for.
        let mut size = SMALL;
        while size < limit && matches!(compiled, Err(regex::Error::CompiledTooBig(_))) {
            size = limit.min(size.saturating_mul(4));
            self.charge(size / 2)?;
            compiled = within(size);
        }
        if size > SMALL && compiled.is_ok() {
            self.meter.budget().hold(size)?;
        }
        compiled.map_err(|error| {
            let shown: String = pattern.chars().take(80).collect();
            match error {
                regex::Error::CompiledTooBig(_) => Fault::LargePattern(
                    format!("the pattern `{shown}` is over the limit of {limit} bytes").into(),
                ),
                error => {
                    let error = error.to_string();
                    let cause = error.lines().last().unwrap_or("").trim_start_matches("error: ");
                    Fault::new(format!("`{shown}` is not a regular expression: {cause}"))
                }
            }
        })
    }
}

fn keep<T>(kept: &mut HashMap<Symbol, T>, symbol: Symbol, regex: T) {
    if kept.len() >= KEPT {
        kept.clear();
    }
    kept.insert(symbol, regex);
}
