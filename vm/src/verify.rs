//! Checks that a program is safe to run, whoever made it.
//!
//! In a verified program every position names something that exists, every repetition burns fuel, calls nest
//! only as deep as the limit allows, and no shared value waits for itself. Whether lists are begun, ended and
//! released in a sensible order is left open: the engines check each access to a list.

use rulevm_compiler::bytecode::{Cursor, Function, Op, Operands, Program, Reg, Rule};
use rulevm_compiler::plan::Test;
use rulevm_compiler::schema::{AttributeId, EntitySet, Schema};

/// Why a program must not run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the compiled rules are damaged ({0}); compile them again with `rulec compile`")]
pub struct VerifyError(&'static str);

type Verified = Result<(), VerifyError>;

fn require(holds: bool, fault: &'static str) -> Verified {
    if holds { Ok(()) } else { Err(VerifyError(fault)) }
}

fn entry<T>(table: &[T], position: u32) -> Result<&T, VerifyError> {
    table.get(position as usize).ok_or(VerifyError("a table lacks an entry"))
}

/// Checks a program. [`run`](crate::run) does so itself, and gives each rule of a damaged program a fault.
pub fn verify(program: &Program) -> Result<(), VerifyError> {
    let schema = program.schema.schema();
    tables(program, schema)?;
    let mut owners = vec![None; program.functions.len()];
    for rule in &program.rules {
        for pipeline in &rule.pipelines {
            pipeline.scan.map(|set| entry(&program.sets, set)).transpose()?;
            require(
                entry(&program.functions, pipeline.function)?.parameters == 0,
                "a pipeline has parameters",
            )?;
            require(
                owners[pipeline.function as usize].replace(rule).is_none(),
                "a pipeline is listed twice",
            )?;
        }
    }
    let verifier = Verifier { program, schema, owners };
    for &function in &program.shared {
        verifier.callee(function, 0)?;
    }
    (0..program.functions.len()).try_for_each(|function| verifier.function(function))?;
    dependencies(program)
}

fn tables(program: &Program, schema: &Schema) -> Verified {
    program.sets.iter().try_for_each(|set| entities(schema, set))?;
    for test in &program.tests {
        match test {
            Test::Entity(set) => entities(schema, set)?,
            Test::Wrapped(types) => {
                types.iter().try_for_each(|id| entry(schema.types(), id.0.into()).map(drop))?
            }
            _ => {}
        }
    }
    program.choices.iter().flatten().try_for_each(|&id| attribute(schema, id))?;
    let links = || program.walks.iter().flatten();
    links().try_for_each(|link| entities(schema, &link.of))?;
    program.inverses.iter().chain(links().flat_map(|link| &link.inverse)).try_for_each(|inverse| {
        entry(schema.entities(), inverse.from.0.into())?;
        inverse.attribute.map_or(Ok(()), |id| attribute(schema, id))
    })
}

fn entities(schema: &Schema, set: &EntitySet) -> Verified {
    let edges = || set.ranges().iter().flat_map(|range| [range.start, range.end]);
    let known = edges().all(|edge| usize::from(edge) <= schema.entities().len());
    require(known && edges().is_sorted_by(|a, b| a < b), "a set of entities is malformed")
}

fn attribute(schema: &Schema, id: AttributeId) -> Verified {
    entry(schema.attributes(), id.0.into()).map(drop)
}

struct Verifier<'a> {
    program: &'a Program,
    schema: &'a Schema,
    /// For each function that is a pipeline, its rule.
    owners: Vec<Option<&'a Rule>>,
}

impl Verifier<'_> {
    fn callee(&self, function: u32, arguments: u16) -> Verified {
        let parameters = entry(&self.program.functions, function)?.parameters;
        require(parameters == arguments, "a call has the wrong number of arguments")?;
        require(self.owners[function as usize].is_none(), "a pipeline is called")
    }

    fn function(&self, index: usize) -> Verified {
        let function = &self.program.functions[index];
        require(function.parameters <= function.registers, "a parameter has no register")?;
        require(matches!(function.code.last(), Some(Op::Return { .. })), "a function does not return")?;
        let mut frame = Frame { function, walks_rows: vec![None; function.cursors.into()] };
        frame.registers(&function.operands)?;
        for (at, &op) in function.code.iter().enumerate() {
            frame.op(op)?;
            self.op(op, self.owners[index])?;
            if let Some(target) = op.target() {
                require((target as usize) < function.code.len(), "a jump leaves its function")?;
                require(target as usize > at || op.is_loop(), "a loop burns no fuel")?;
            }
        }
        Ok(())
    }

    /// Checks what an instruction names outside its function.
    fn op(&self, op: Op, rule: Option<&Rule>) -> Verified {
        let program = self.program;
        let rule = rule.ok_or(VerifyError("a check is outside a pipeline"));
        match op {
            Op::Constant { constant, .. } => entry(&program.constants, constant).map(drop),
            Op::Shared { shared, .. } => entry(&program.shared, shared).map(drop),
            Op::Load { attribute: id, .. } => attribute(self.schema, id),
            Op::LoadAny { choice, .. } => entry(&program.choices, choice).map(drop),
            Op::Referrers { inverse, .. } => entry(&program.inverses, inverse).map(drop),
            Op::Walk { walk, .. } => entry(&program.walks, walk).map(drop),
            Op::Is { test, .. } | Op::JumpIs { test, .. } => entry(&program.tests, test).map(drop),
            Op::NextRow { set, .. } => entry(&program.sets, set).map(drop),
            Op::Call { function, arguments, .. } => self.callee(function, arguments.count),
            Op::Explain { function, arguments } => rule.and(self.callee(function, arguments.count)),
            Op::Native { native, arguments, .. } => {
                let arity = entry(&program.natives, native)?.arity;
                require(arity == arguments.count.into(), "a call has the wrong number of arguments")
            }
            Op::NextGiven { .. } | Op::Reach | Op::Count { .. } => rule.map(drop),
            Op::Fail { check, .. } => entry(&rule?.checks, check).map(drop),
            Op::Probe { probe } => entry(&rule?.probes, probe).map(drop),
            _ => Ok(()),
        }
    }
}

struct Frame<'a> {
    function: &'a Function,
    /// For each cursor that has been met, whether it walks rows.
    walks_rows: Vec<Option<bool>>,
}

impl Frame<'_> {
    fn registers(&self, registers: &[Reg]) -> Verified {
        require(
            registers.iter().all(|register| register.0 < self.function.registers),
            "a register is missing",
        )
    }

    fn operands(&self, operands: Operands) -> Verified {
        let end = u64::from(operands.start) + u64::from(operands.count);
        require(end <= self.function.operands.len() as u64, "an operand is missing")
    }

    /// A cursor that walks rows does nothing else, so that it only ever holds rows of the model.
    fn cursor(&mut self, cursor: Cursor, walks_rows: bool) -> Verified {
        let earlier =
            self.walks_rows.get_mut(usize::from(cursor.0)).ok_or(VerifyError("a cursor is missing"))?;
        require(*earlier.get_or_insert(walks_rows) == walks_rows, "a scan's cursor has another use")
    }

    /// Checks what an instruction names inside its function.
    fn op(&mut self, op: Op) -> Verified {
        match op {
            Op::Jump { .. } | Op::Reach | Op::Probe { .. } => Ok(()),
            Op::Constant { to: a, .. }
            | Op::Shared { to: a, .. }
            | Op::JumpTruth { value: a, .. }
            | Op::JumpIs { value: a, .. }
            | Op::NextGiven { to: a, .. }
            | Op::Count { subject: a }
            | Op::Push { value: a }
            | Op::PushNew { value: a }
            | Op::Return { value: a } => self.registers(&[a]),
            Op::Move { to: a, from: b }
            | Op::Load { to: a, of: b, .. }
            | Op::LoadAny { to: a, of: b, .. }
            | Op::Referrers { to: a, of: b, .. }
            | Op::References { to: a, of: b }
            | Op::Walk { to: a, start: b, .. }
            | Op::Is { to: a, value: b, .. }
            | Op::Not { to: a, value: b }
            | Op::Negate { to: a, value: b }
            | Op::Unwrap { to: a, value: b }
            | Op::Length { to: a, list: b }
            | Op::Show { to: a, value: b }
            | Op::JumpCompare { a, b, .. } => self.registers(&[a, b]),
            Op::Fail { subject, site, cause, .. } => self.registers(&[subject, site, cause]),
            Op::And { to, a, b }
            | Op::Or { to, a, b }
            | Op::Arithmetic { to, a, b, .. }
            | Op::Compare { to, a, b, .. }
            | Op::Index { to, list: a, position: b }
            | Op::Concat { to, a, b } => self.registers(&[to, a, b]),
            Op::Describe { message, expected, observed, fix } => {
                self.registers(&[message, expected, observed, fix])
            }
            Op::List { to, elements: operands }
            | Op::Format { to, parts: operands }
            | Op::Call { to, arguments: operands, .. }
            | Op::Native { to, arguments: operands, .. } => {
                self.registers(&[to]).and(self.operands(operands))
            }
            Op::Explain { arguments, .. } => self.operands(arguments),
            Op::Reset { cursor } => require(cursor.0 < self.function.cursors, "a cursor is missing"),
            Op::Begin { cursor, .. } | Op::Mark { cursor } | Op::Release { cursor } => {
                self.cursor(cursor, false)
            }
            Op::NextRow { to, cursor, .. } => self.registers(&[to]).and(self.cursor(cursor, true)),
            Op::NextPushed { to, cursor, .. } | Op::End { to, cursor, .. } => {
                self.registers(&[to]).and(self.cursor(cursor, false))
            }
            Op::NextElement { to, cursor, list, .. } => {
                self.registers(&[to, list]).and(self.cursor(cursor, false))
            }
            Op::NextNumber { to, cursor, first, last, .. } => {
                self.registers(&[to, first, last]).and(self.cursor(cursor, false))
            }
        }
    }
}

fn dependencies(program: &Program) -> Verified {
    let (mut calls, mut reads) = (Vec::new(), Vec::new());
    for (from, function) in program.functions.iter().enumerate() {
        for op in &function.code {
            match *op {
                Op::Call { function, .. } => calls.push((from, function as usize)),
                Op::Shared { shared, .. } => reads.push((from, program.shared[shared as usize] as usize)),
                _ => {}
            }
        }
    }
    let count = program.functions.len();
    let component = components(count, &[&calls[..], &reads].concat());
    require(reads.iter().all(|&(from, to)| component[from] != component[to]), "a shared value needs itself")?;
    calls.retain(|&(_, to)| !program.functions[to].recursive);
    let component = components(count, &calls);
    require(calls.iter().all(|&(from, to)| component[from] != component[to]), "calls can nest without limit")
}

/// Labels the nodes of a graph, so that two have the same label when each leads to the other (Kosaraju).
fn components(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let (mut forward, mut backward) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &(from, to) in edges {
        forward[from].push(to);
        backward[to].push(from);
    }
    let (mut seen, mut finished) = (vec![false; count], Vec::new());
    let mut work: Vec<(usize, bool)> = (0..count).map(|node| (node, false)).collect();
    while let Some((node, leaving)) = work.pop() {
        if leaving {
            finished.push(node);
        } else if !std::mem::replace(&mut seen[node], true) {
            work.push((node, true));
            work.extend(forward[node].iter().map(|&next| (next, false)));
        }
    }
    let mut labels = vec![usize::MAX; count];
    let mut work: Vec<(usize, usize)> = finished.into_iter().map(|root| (root, root)).collect();
    while let Some((node, root)) = work.pop() {
        if labels[node] == usize::MAX {
            labels[node] = root;
            work.extend(backward[node].iter().map(|&previous| (previous, root)));
        }
    }
    labels
}
