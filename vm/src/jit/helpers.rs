//! The boundary between Rust and generated code.
//!
//! Generated code is given the running machine and hands it back to each helper, and while a helper runs nothing
//! else uses it. A helper that fails leaves its fault in the [`Frame`] and returns [`Value::UNSET`], and each
//! generated function then returns that word in turn.

use std::ops::Range;

use rulevm_compiler::bytecode::Comparison;

use super::code::Code;
use super::tiers::{self, Tier};
use crate::machine::Machine;
use crate::{Fault, Row, Value, interpreter};

/// How much of the thread's stack generated code may take. Deeper calls go to the interpreter, which takes none.
const STACK_BYTES: usize = 256 << 10;

/// A function, given its arguments and its own position in the program. A pipeline's arguments are the first
/// row and the end of its range, as plain integers.
pub(super) type Entry = unsafe extern "C" fn(&mut Machine<'_>, *const Value, u64) -> Value;

/// The addresses that generated code needs of its machine.
#[derive(Default)]
pub(crate) struct Frame {
    pub(super) regions: usize,
    pub(super) shared: usize,
    pub(super) inverses: usize,
    /// Zero while no generated code is running.
    pub(super) stack_floor: usize,
    fault: Option<Fault>,
}

/// Runs code that was made for the machine's program.
pub(super) fn enter(machine: &mut Machine<'_>, code: &Code, rows: Range<Row>) -> Result<Value, Fault> {
    let arguments = [rows.start, rows.end].map(|row| Value(row.into()));
    machine.frame.regions = machine.cx.regions.table() as usize;
    machine.frame.shared = machine.shared.as_ptr() as usize;
    machine.frame.inverses = machine.inverses.as_ptr() as usize;
    let outer_floor = machine.frame.stack_floor;
    if outer_floor == 0 {
        machine.frame.stack_floor = (arguments.as_ptr() as usize).saturating_sub(STACK_BYTES);
    }
    // SAFETY: the code was made from a verified function without parameters, for the linked program that the
    // machine borrows. The tables in the frame move only when the machine turns to another program.
    let value = unsafe { code.entry()(machine, arguments.as_ptr(), 0) };
    machine.frame.stack_floor = outer_floor;
    machine.frame.fault.take().map_or(Ok(value), Err)
}

#[inline]
fn attempt<'a>(
    machine: &mut Machine<'a>,
    work: impl FnOnce(&mut Machine<'a>) -> Result<Value, Fault>,
) -> Value {
    work(machine).unwrap_or_else(|fault| {
        machine.frame.fault = Some(fault);
        Value::UNSET
    })
}

/// Writes helpers that return the result of their body, or fail.
macro_rules! helpers {
    ($machine:ident; $(fn $name:ident($($parameter:ident: $kind:ty),*) $body:block)*) => {$(
        pub(super) extern "C" fn $name($machine: &mut Machine<'_> $(, $parameter: $kind)*) -> Value {
            attempt($machine, |$machine| $body)
        }
    )*};
}

fn done(_: ()) -> Value {
    Value::ABSENT
}

helpers! { machine;
    fn settle() { machine.cx.meter.settle().map(done) }
    fn call_past_limit() { machine.call_past_limit() }
    fn shared(shared: u64) { machine.shared(shared as u32) }
    fn referrers(of: Value, inverse: u64) { machine.referrers(of, inverse as u32) }
    fn references(of: Value) { machine.cx.references(of) }
    fn walk(start: Value, walk: u64) { machine.walk(start, walk as u32) }
    fn is(value: Value, test: u64) { Ok(machine.is(value, test as u32).into()) }
    fn equal(a: Value, b: Value) { machine.compare(Comparison::Equal, a, b) }
    fn text_less(a: Value, b: Value) { machine.compare(Comparison::TextLess, a, b) }
    fn contains(a: Value, b: Value) { machine.compare(Comparison::In, a, b) }
    fn concat(a: Value, b: Value) { machine.concat(a, b) }
    fn show(value: Value) { machine.show(value) }
    fn open_set() { machine.open_set().map(done) }
    fn push(value: Value) { machine.push(value).map(done) }
    fn push_new(value: Value) { machine.push_new(value).map(done) }
    fn end(height: usize, distinct: u64) { machine.end(height, distinct != 0) }
    fn count(subject: Value) {
        machine.count(subject);
        Ok(Value::ABSENT)
    }
    fn fail(check: u64, subject: Value, site: Value, cause: Value) {
        Ok(machine.fail(check as u32, subject, site, cause).into())
    }
    fn describe(message: Value, expected: Value, observed: Value, fix: Value) {
        machine.describe([message, expected, observed], fix).map(done)
    }
}

/// The set's first row range from a row on, or an empty one there, with its end in the upper half of the word.
pub(super) extern "C" fn next_range(machine: &mut Machine<'_>, set: usize, from: u64) -> u64 {
    let range = machine.linked.sets[set].from(from as Row);
    range.map_or(from << 32 | from, |rows| u64::from(rows.end) << 32 | u64::from(rows.start))
}

pub(super) extern "C" fn release(machine: &mut Machine<'_>, size: usize) -> Value {
    machine.release(size);
    Value::ABSENT
}

pub(super) extern "C" fn probe(machine: &mut Machine<'_>, probe: u64) -> Value {
    machine.probe(probe as u32);
    Value::ABSENT
}

/// The operands of an instruction, in the calling function's stack frame.
#[repr(transparent)]
pub(super) struct Operands(*const Value);

impl Operands {
    #[inline]
    fn get(&self, count: usize) -> &[Value] {
        // SAFETY: only generated code makes an `Operands`. It has stored `count` aligned words there, and waits
        // for the helper to return.
        unsafe { std::slice::from_raw_parts(self.0, count) }
    }

    fn of(&self, machine: &Machine<'_>, function: u64) -> &[Value] {
        self.get(machine.linked.program.functions[function as usize].parameters.into())
    }
}

helpers! { machine;
    fn list(elements: Operands, count: usize) { machine.list(elements.get(count)) }
    fn format(parts: Operands, count: usize) { machine.format(parts.get(count)) }
    fn native(arguments: Operands, count: usize, native: u64) { machine.native(native as u32, arguments.get(count)) }
    fn explain(arguments: Operands, function: u64) {
        machine.explain(function as u32, arguments.of(machine, function));
        Ok(Value::ABSENT)
    }
    fn interpret(arguments: Operands, function: u64) {
        let arguments = arguments.of(machine, function);
        interpreter::run(machine, function as u32, arguments, 0..0)
    }
}

/// Stands for a function that has no code yet.
pub(super) extern "C" fn call(machine: &mut Machine<'_>, arguments: Operands, function: u64) -> Value {
    match tiers::choose(machine, function as u32, arguments.of(machine, function), 0..0, 0) {
        // SAFETY: the code is this function's, for the machine's program, and the verifier has matched the
        // number of arguments to its parameters.
        Tier::Compiled(code) => unsafe { code.entry()(machine, arguments.0, function) },
        Tier::Interpreted(result) => attempt(machine, |_| result),
    }
}
