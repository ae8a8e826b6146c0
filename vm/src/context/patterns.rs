//! Regular expressions, compiled once per run.

use std::sync::{Arc, Mutex};

use foldhash::{HashMap, HashSet};
use rulevm_compiler::alphabet::Matcher;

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
pub(super) struct Patterns(HashMap<Symbol, Arc<Matcher>>);

/// The expressions that a budget has paid for. Each budget pays as if it had been the first to need them, so
/// that what is left of it does not depend on other rules.
#[derive(Default)]
pub(super) struct Paid(Mutex<HashSet<Symbol>>);

/// Each with the size that it was found to fit in.
#[derive(Default)]
struct Compiled(Mutex<HashMap<Symbol, (Matcher, usize)>>);

impl Context<'_> {
    /// The regular expression that a text spells; none for any other value.
    pub fn pattern(&mut self, value: Value) -> Result<Option<Arc<Matcher>>, Fault> {
        let Some(symbol) = self.unwrap(value).as_text() else { return Ok(None) };
        if let Some(regex) = self.meter.patterns.0.get(&symbol) {
            return Ok(Some(regex.clone()));
        }
        let (compiled, pattern) = (&self.cached(Compiled::default).0, self.heap.texts.get(symbol));
        let known = lock(compiled).get(&symbol).cloned();
        let (regex, size) = match known {
            Some(known) => known,
            None => {
                let (result, size) = self.compile(pattern);
                let regex = result.or_else(|fault| self.charge(steps(pattern, size)).and(Err(fault)))?;
                keep(&mut lock(compiled), symbol, (regex.clone(), size));
                (regex, size)
            }
        };
        if self.meter.budget().patterns.is_due(symbol) {
            self.charge(steps(pattern, size))?;
            self.meter.budget().hold(if size > SMALL { size } else { 0 })?;
        }
        let regex = Arc::new(regex);
        keep(&mut self.meter.patterns.0, symbol, regex.clone());
        Ok(Some(regex))
    }

    fn compile(&self, pattern: &str) -> (Result<Matcher, Fault>, usize) {
        let limit = self.heap.limits.regex_bytes;
        if let Some(matcher) = Matcher::postponed(pattern).filter(|_| limit >= SMALL) {
            return (Ok(matcher), SMALL);
        }
        let within = |limit| Matcher::narrow(pattern, limit);
        let mut compiled = Matcher::plain(pattern, limit.min(SMALL));
        if matches!(compiled, Err(regex::Error::CompiledTooBig(_))) {
            compiled = within(limit.min(SMALL));
        }
        // The size of the result cannot be read, so it is found by trying.
        let mut size = SMALL;
        while size < limit && matches!(compiled, Err(regex::Error::CompiledTooBig(_))) {
            size = limit.min(size.saturating_mul(4));
            compiled = within(size);
        }
        let compiled = compiled.map_err(|error| {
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
        });
        (compiled, size)
    }
}

impl Paid {
    /// More expressions than are kept may be compiled again and again, and are paid for each time.
    fn is_due(&self, symbol: Symbol) -> bool {
        let mut paid = lock(&self.0);
        paid.len() > KEPT || paid.insert(symbol)
    }
}

/// What compiling an expression of this size costs.
fn steps(pattern: &str, size: usize) -> usize {
    SMALL_STEPS + 100 * pattern.len() + if size > SMALL { size / 2 } else { 0 }
}

fn keep<T>(kept: &mut HashMap<Symbol, T>, symbol: Symbol, regex: T) {
    if kept.len() >= KEPT {
        kept.clear();
    }
    kept.insert(symbol, regex);
}
