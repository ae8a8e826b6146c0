//! The bytecode interpreter. Calls push frames on a list, so no rule can exhaust the thread's stack.

use std::ops::Range;

use rulevm_compiler::bytecode::{Function, Op, Reg};
use smallvec::SmallVec;

use crate::machine::Machine;
use crate::{Fault, Row, Value};

#[derive(Clone, Copy, Default)]
struct Cursor {
    next: usize,
    end: usize,
}

/// A running function. Its registers and cursors are the last of their stacks.
struct Frame<'a> {
    function: &'a Function,
    position: usize,
}

type Arguments = SmallVec<[Value; 8]>;

enum Exit {
    Call { function: u32, to: Reg },
    Return(Value),
    Spent,
}

/// Runs a function, on the given rows if it is a pipeline.
pub(crate) fn run(
    machine: &mut Machine<'_>,
    function: u32,
    arguments: &[Value],
    given: Range<Row>,
) -> Result<Value, Fault> {
    run_within(machine, function, arguments, given, &mut { i64::MAX }).map(Value::from)
}

/// Like [`run`], but takes each instruction from the allowance, and breaks off without a value when that is spent.
pub(crate) fn run_within(
    machine: &mut Machine<'_>,
    function: u32,
    arguments: &[Value],
    mut given: Range<Row>,
    allowance: &mut i64,
) -> Result<Option<Value>, Fault> {
    let functions = &machine.linked.program.functions;
    let mut frame = Frame { function: &functions[function as usize], position: 0 };
    let mut registers = vec![Value::ABSENT; frame.function.registers.into()];
    registers[..arguments.len()].copy_from_slice(arguments);
    let mut cursors = vec![Cursor::default(); frame.function.cursors.into()];
    let mut callers = Vec::new();
    let mut arguments = Arguments::new();
    loop {
        let first_register = registers.len() - usize::from(frame.function.registers);
        let first_cursor = cursors.len() - usize::from(frame.function.cursors);
        let own = (&mut registers[first_register..], &mut cursors[first_cursor..]);
        match execute(machine, &mut frame, own, &mut arguments, &mut given, allowance)? {
            Exit::Spent => return Ok(None),
            Exit::Call { .. } if *allowance < 0 => return Ok(None),
            Exit::Call { function, to } => {
                if functions[function as usize].recursive {
                    machine.calls.record(function, &arguments);
                    if machine.calls.depth == 0 {
                        registers[first_register + usize::from(to.0)] = machine.call_past_limit()?;
                        continue;
                    }
                    machine.calls.depth -= 1;
                }
                let function = &functions[function as usize];
                let size = registers.len() + usize::from(function.registers);
                registers.extend_from_slice(&arguments);
                registers.resize(size, Value::ABSENT);
                cursors.resize(cursors.len() + usize::from(function.cursors), Cursor::default());
                let caller = std::mem::replace(&mut frame, Frame { function, position: 0 });
                callers.push((caller, first_register + usize::from(to.0)));
            }
            Exit::Return(value) => {
                let Some((caller, to)) = callers.pop() else { return Ok(Some(value)) };
                machine.calls.depth += u32::from(frame.function.recursive);
                registers.truncate(first_register);
                cursors.truncate(first_cursor);
                registers[to] = value;
                frame = caller;
            }
        }
    }
}

/// Runs the frame up to its next call or its return.
#[inline]
fn execute(
    machine: &mut Machine<'_>,
    frame: &mut Frame<'_>,
    (registers, cursors): (&mut [Value], &mut [Cursor]),
    arguments: &mut Arguments,
    given: &mut Range<Row>,
    allowance: &mut i64,
) -> Result<Exit, Fault> {
    let (linked, function) = (machine.linked, &*frame.function.body);
    let (code, mut position, mut left) = (&function.code[..], frame.position, *allowance);

    macro_rules! r {
        ($register:expr) => {
            registers[usize::from($register.0)]
        };
    }
    macro_rules! c {
        ($cursor:expr) => {
            cursors[usize::from($cursor.0)]
        };
    }
    macro_rules! gather {
        ($operands:expr) => {{
            arguments.clear();
            function.operands($operands).iter().for_each(|register| arguments.push(r!(register)));
            &arguments[..]
        }};
    }
    macro_rules! jump_if {
        ($condition:expr, $target:expr) => {
            if $condition {
                position = $target as usize;
            }
        };
    }
    // Starts another turn of a loop, if there is a value for it.
    macro_rules! turn {
        ($value:expr, $to:expr, $body:expr $(, $cursor:expr)?) => {
            if let Some(value) = $value {
                if left < 0 {
                    return Ok(Exit::Spent);
                }
                machine.cx.charge(1)?;
                r!($to) = value;
                $(c!($cursor).next += 1;)?
                position = $body as usize;
            }
        };
    }

    loop {
        let op = &code[position];
        position += 1;
        left -= 1;
        match *op {
            Op::Constant { to, constant } => r!(to) = linked.constants[constant as usize],
            Op::Move { to, from } => r!(to) = r!(from),
            Op::Shared { to, shared } => r!(to) = machine.shared(shared)?,
            Op::Load { to, of, attribute } => {
                r!(to) = linked.columns[usize::from(attribute.0)].get(r!(of)).into();
            }
            Op::LoadAny { to, of, choice } => {
                r!(to) = linked.choices[choice as usize].iter().find_map(|column| column.get(r!(of))).into();
            }
            Op::Referrers { to, of, inverse } => r!(to) = machine.referrers(r!(of), inverse)?,
            Op::References { to, of } => r!(to) = machine.cx.references(r!(of))?,
            Op::Walk { to, start, walk } => r!(to) = machine.walk(r!(start), walk)?,

            Op::Is { to, value, test } => r!(to) = machine.is(r!(value), test).into(),
            Op::Not { to, value } => r!(to) = r!(value).as_bool().map(|truth| !truth).into(),
            Op::And { to, a, b } => r!(to) = connect(r!(a), r!(b), false),
            Op::Or { to, a, b } => r!(to) = connect(r!(a), r!(b), true),
            Op::Negate { to, value } => r!(to) = r!(value).as_number().map(|number| -number).into(),
            Op::Arithmetic { op, to, a, b } => {
                r!(to) = r!(a).as_number().zip(r!(b).as_number()).map(|(a, b)| op.apply(a, b)).into();
            }
            Op::Compare { op, to, a, b } => r!(to) = machine.compare(op, r!(a), r!(b))?,
            Op::Unwrap { to, value } => r!(to) = machine.cx.unwrap(r!(value)),
            Op::Length { to, list } => r!(to) = Value::number(machine.cx.elements(r!(list)).len() as f64),
            Op::Index { to, list, position } => {
                r!(to) = element_at(machine.cx.elements(r!(list)), r!(position))
            }
            Op::Concat { to, a, b } => r!(to) = machine.concat(r!(a), r!(b))?,
            Op::List { to, elements } => r!(to) = machine.list(gather!(elements))?,
            Op::Format { to, parts } => r!(to) = machine.format(gather!(parts))?,
            Op::Show { to, value } => r!(to) = machine.show(r!(value))?,

            Op::Jump { target } => position = target as usize,
            Op::JumpTruth { value, truth, when, target } => {
                jump_if!((r!(value) == truth.into()) == when, target)
            }
            Op::JumpIs { value, test, when, target } => jump_if!(machine.is(r!(value), test) == when, target),
            Op::JumpCompare { op, a, b, truth, when, target } => {
                jump_if!((machine.compare(op, r!(a), r!(b))? == truth.into()) == when, target);
            }

            Op::Reset { cursor } => c!(cursor) = Cursor::default(),
            Op::NextGiven { to, body } => turn!(given.next().map(Value::entity), to, body),
            Op::NextRow { to, cursor, set, body } => {
                if c!(cursor).next >= c!(cursor).end
                    && let Some(rows) = linked.sets[set as usize].from(c!(cursor).end as Row)
                {
                    c!(cursor) = Cursor { next: rows.start as usize, end: rows.end as usize };
                }
                let Cursor { next, end } = c!(cursor);
                turn!((next < end).then(|| Value::entity(next as Row)), to, body, cursor);
            }
            Op::NextElement { to, cursor, list, body } => {
                turn!(machine.cx.elements(r!(list)).get(c!(cursor).next).copied(), to, body, cursor);
            }
            Op::NextNumber { to, cursor, first, last, body } => {
                turn!(number_at(r!(first), r!(last), c!(cursor).next), to, body, cursor);
            }
            Op::NextPushed { to, cursor, body } => {
                turn!(machine.pile.values().get(c!(cursor).next).copied(), to, body, cursor);
            }

            Op::Begin { cursor, distinct } => {
                if distinct {
                    machine.open_set()?;
                }
                c!(cursor) = Cursor { next: machine.pile.height, end: machine.pile.height };
            }
            Op::Push { value } => machine.push(r!(value))?,
            Op::PushNew { value } => machine.push_new(r!(value))?,
            Op::End { to, cursor, distinct } => r!(to) = machine.end(c!(cursor).end, distinct)?,
            Op::Mark { cursor } => c!(cursor).end = machine.mark(),
            Op::Release { cursor } => machine.release(c!(cursor).end),

            Op::Call { to, function, arguments } => {
                machine.cx.charge(1)?;
                let _ = gather!(arguments);
                (frame.position, *allowance) = (position, left);
                return Ok(Exit::Call { function, to });
            }
            Op::Native { to, native, arguments } => r!(to) = machine.native(native, gather!(arguments))?,
            Op::Return { value } => {
                *allowance = left;
                return Ok(Exit::Return(r!(value)));
            }

            Op::Reach => machine.reached = true,
            Op::Count { subject } => machine.count(r!(subject)),
            Op::Fail { check, subject, site, cause, skip } => {
                jump_if!(!machine.fail(check, r!(subject), r!(site), r!(cause)), skip)
            }
            Op::Explain { function, arguments } => machine.explain(function, gather!(arguments)),
            Op::Describe { message, expected, observed, fix } => {
                machine.describe([r!(message), r!(expected), r!(observed)], r!(fix))?;
            }
            Op::Probe { probe } => machine.probe(probe),
        }
    }
}

/// Three-valued `and` and `or`, by the truth value that decides the result alone.
#[inline]
fn connect(a: Value, b: Value, decisive: bool) -> Value {
    let (decisive, other) = (Value::bool(decisive), Value::bool(!decisive));
    if a == decisive || b == decisive {
        decisive
    } else if a == other && b == other {
        other
    } else {
        Value::ABSENT
    }
}

#[inline]
fn element_at(elements: &[Value], position: Value) -> Value {
    let position = position.as_number().filter(|&position| position == f64::from(position as u32));
    position.and_then(|position| elements.get((position as usize).wrapping_sub(1))).copied().into()
}

#[inline]
fn number_at(first: Value, last: Value, steps: usize) -> Option<Value> {
    let (first, last, steps) = (first.as_number()?, last.as_number()?, steps as f64);
    (steps <= last - first).then(|| Value::number(first + steps))
}
