//! Decides when a function is worth compiling, from the instructions that the interpreter has run for it.
//!
//! A scan is compiled as soon as its first rows show that the rest will repay the cost. For anything else the
//! future is unknown, so it is compiled once interpreting it has cost about as much as compiling would. If that
//! happens in the middle of one long run, the run is undone and starts again in generated code.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::code::Code;
use crate::machine::Machine;
use crate::{Fault, Row, Stopwatch, Value, interpreter};

/// Compiling an instruction costs what generated code saves on this many interpreted ones.
const COST_OF_INSTRUCTION: u64 = 12_000;
/// The fixed costs of compiling a function and of entering the interpreter, in instructions of each kind.
const COST_OF_FUNCTION: u64 = 6;
const COST_OF_ENTRY: u64 = 30;

/// What the interpreter has done for one function.
#[derive(Default)]
pub(super) struct Heat {
    instructions: AtomicU64,
    rows: AtomicU64,
    /// Whether a worker has set about compiling it. The others interpret meanwhile.
    claimed: AtomicBool,
}

pub(super) enum Tier<'a> {
    Interpreted(Result<Value, Fault>),
    Compiled(&'a Code),
}

/// Gives the function's code if it is worth having, and otherwise interprets it. `rows` is a part of the
/// `total_rows` that a pipeline scans.
pub(super) fn choose<'a>(
    machine: &mut Machine<'a>,
    function: u32,
    arguments: &[Value],
    rows: Range<Row>,
    total_rows: u64,
) -> Tier<'a> {
    let (jit, linked) = (&machine.engines.jit, machine.linked);
    let slot = &jit.slots[function as usize];
    let heat = &slot.heat;
    let size = linked.program.functions[function as usize].code.len() as u64;
    let cost = COST_OF_INSTRUCTION * (size + COST_OF_FUNCTION);
    let compile = if jit.eager || slot.code.get().is_some() {
        true
    } else if heat.claimed.load(Relaxed) {
        false
    } else {
        if !heat.repays(cost, total_rows)
            && let Some((result, instructions)) = attempt(machine, function, arguments, rows.clone(), cost)
        {
            heat.instructions.fetch_add(instructions + COST_OF_ENTRY, Relaxed);
            heat.rows.fetch_add(rows.len() as u64, Relaxed);
            return Tier::Interpreted(result);
        }
        !heat.claimed.swap(true, Relaxed)
    };
    let started = (compile && slot.code.get().is_none()).then(Stopwatch::start);
    let code = compile.then(|| jit.code(linked, function)).flatten();
    machine.compiling += started.map(|started| started.elapsed()).unwrap_or_default();
    match code {
        Some(code) => Tier::Compiled(code),
        None => Tier::Interpreted(interpreter::run(machine, function, arguments, rows)),
    }
}

impl Heat {
    fn repays(&self, cost: u64, total_rows: u64) -> bool {
        let (instructions, rows) = (self.instructions.load(Relaxed), self.rows.load(Relaxed));
        match rows {
            0 => instructions > cost,
            _ => instructions.saturating_mul(total_rows.saturating_sub(rows)) / rows > cost,
        }
    }
}

/// Interprets the function and counts its instructions, or undoes the run if they are more than the allowance.
fn attempt(
    machine: &mut Machine<'_>,
    function: u32,
    arguments: &[Value],
    rows: Range<Row>,
    allowance: u64,
) -> Option<(Result<Value, Fault>, u64)> {
    let start = machine.checkpoint();
    let mut left = allowance as i64;
    let result = interpreter::run_within(machine, function, arguments, rows, &mut left).transpose();
    if result.is_none() {
        machine.undo(start);
    }
    Some((result?, (allowance as i64 - left) as u64))
}
