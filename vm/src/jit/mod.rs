//! The JIT: translates bytecode functions to machine code for one linked program.
//!
//! The code has the model's row ranges, column addresses and constants built in. It checks every access to a
//! list that the reader did not make, and has no instruction that traps. A function that has no code runs in the
//! interpreter, so the two engines mix freely and every result is the interpreter's.

mod calls;
mod code;
mod helpers;
mod inline;
mod listing;
mod loops;
mod origins;
mod tables;
mod tiers;
mod translate;
mod words;

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

pub(crate) use helpers::Frame;
pub use listing::clif;

use crate::link::Linked;
use crate::machine::Machine;
use crate::{Fault, Row, Stopwatch, Value};
use code::Code;
use tables::Tables;
use tiers::{Heat, Tier};

/// Larger functions stay with the interpreter: their compile time and stack frames grow out of proportion.
const MOST_INSTRUCTIONS: usize = 20_000;
const MOST_VALUES: usize = 1024;

/// Why no machine code could be made.
#[derive(Clone, Debug, thiserror::Error)]
pub enum JitError {
    #[error("this processor is not supported by the JIT ({0})")]
    Unsupported(String),
    #[error("executable memory could not be had ({0})")]
    Memory(String),
    #[error("machine code could not be generated ({0})")]
    Failed(String),
}

/// The machine code of one linked program. Each function is compiled when it is first wanted.
pub(crate) struct Jit {
    slots: Box<[Slot]>,
    tables: Tables,
    /// Whether every function that runs is compiled, whatever that costs.
    eager: bool,
    failure: OnceLock<JitError>,
    nanoseconds: AtomicU64,
}

struct Slot {
    /// The address that generated code calls: [`helpers::call`] until the function has code.
    entry: AtomicUsize,
    heat: Heat,
    code: OnceLock<Option<Code>>,
}

impl Jit {
    pub fn new(linked: &Linked<'_>, eager: bool) -> Jit {
        let slot = |_| Slot {
            entry: AtomicUsize::new(helpers::call as *const () as usize),
            heat: Heat::default(),
            code: OnceLock::new(),
        };
        Jit {
            slots: linked.program.functions.iter().map(slot).collect(),
            tables: Tables::new(linked),
            eager,
            failure: OnceLock::new(),
            nanoseconds: AtomicU64::new(0),
        }
    }

    /// Runs a function of the machine's program that has no parameters, on whichever engine suits it.
    pub fn run(
        machine: &mut Machine<'_>,
        function: u32,
        rows: Range<Row>,
        total_rows: u64,
    ) -> Result<Value, Fault> {
        match tiers::choose(machine, function, &[], rows.clone(), total_rows) {
            Tier::Compiled(code) => helpers::enter(machine, code, rows),
            Tier::Interpreted(result) => result,
        }
    }

    pub fn is_compiled(&self, function: u32) -> bool {
        matches!(self.slots[function as usize].code.get(), Some(Some(_)))
    }

    pub fn compile_time(&self) -> Duration {
        Duration::from_nanos(self.nanoseconds.load(Ordering::Relaxed))
    }

    /// The first failure, after which nothing more is compiled.
    pub fn failure(&self) -> Option<&JitError> {
        self.failure.get()
    }

    fn code(&self, linked: &Linked<'_>, function: u32) -> Option<&Code> {
        let (slot, source) = (&self.slots[function as usize], &linked.program.functions[function as usize]);
        let compile = || {
            let values = usize::from(source.registers) + 2 * usize::from(source.cursors);
            let fits =
                source.code.len().max(source.operands.len()) <= MOST_INSTRUCTIONS && values <= MOST_VALUES;
            if !fits || self.failure().is_some() {
                return None;
            }
            let started = Stopwatch::start();
            let code = Code::new(|isa| translate::function(self, linked, source, isa, false));
            self.nanoseconds.fetch_add(started.elapsed().as_nanos() as u64, Ordering::Relaxed);
            let code = code.map_err(|error| self.failure.set(error)).ok()?;
            slot.entry.store(code.entry() as usize, Ordering::Release);
            Some(code)
        };
        slot.code.get_or_init(compile).as_ref()
    }
}
