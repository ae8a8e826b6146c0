//! Finds where the lists that each instruction reads can lie.
//!
//! A list outside scratch never moves or changes, so its elements can be found once, ahead of a loop. The
//! answer follows from the instructions alone, and so holds for any verified program.

use std::collections::BTreeSet;

use rulevm_compiler::bytecode::{Comparison, Function, Op, Reg};

/// Compiled rules settle in two or three rounds.
const MOST_ROUNDS: usize = 8;
/// Each list that is found ahead of a loop takes two of the processor's registers throughout.
const MOST_STEADY: usize = 3;

/// The widest place that a value, and any value inside it, can refer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// The model's pools, or nowhere. The reader makes only lists that lie within their pools.
    Model,
    /// Any region but scratch.
    Frozen,
    Anywhere,
}

pub(super) struct Origins {
    /// For each instruction, the origin of the list that it looks into.
    pub inner: Vec<Origin>,
    /// The registers' origins at each instruction that a jump reaches, where they are known.
    arrivals: Vec<Option<Vec<Origin>>>,
}

impl Origins {
    /// For a jump that enters a loop, the fixed lists that the loop looks into and never replaces.
    pub fn steady_lists(&self, function: &Function, jump: usize) -> Vec<(Reg, Origin)> {
        let Op::Jump { target } = function.code[jump] else { return Vec::new() };
        let test = target as usize;
        let enters = function.code[test].is_loop() && function.code[test].target() == Some(jump as u32 + 1);
        let Some(registers) = self.arrivals[test].as_ref().filter(|_| enters) else { return Vec::new() };
        let body = || function.code[jump + 1..=test].iter().copied();
        let mut lists = BTreeSet::from_iter(body().filter_map(looks_into).map(|list| list.0));
        for (to, _) in body().filter_map(|op| writes(op, |_| Origin::Anywhere)) {
            lists.remove(&to.0);
        }
        let lists = lists.into_iter().map(|list| (Reg(list), registers[usize::from(list)]));
        lists.filter(|&(_, origin)| origin != Origin::Anywhere).take(MOST_STEADY).collect()
    }
}

pub(super) fn origins(function: &Function) -> Origins {
    let mut origins = vec![Origin::Anywhere; function.code.len()];
    let mut arrivals: Vec<Option<Vec<Origin>>> = vec![None; function.code.len()];
    let mut first = vec![Origin::Model; function.registers.into()];
    first[..function.parameters.into()].fill(Origin::Anywhere);
    arrivals[0] = Some(first);
    for _ in 0..MOST_ROUNDS {
        let (mut current, mut settled) = (None, true);
        for (at, &op) in function.code.iter().enumerate() {
            if let Some(arrived) = &arrivals[at] {
                widen(&mut current, arrived);
            }
            let Some(registers) = &mut current else { continue };
            let of = |register: Reg| registers[usize::from(register.0)];
            origins[at] = looks_into(op).map_or(Origin::Anywhere, of);
            let written = writes(op, of);
            let before =
                written.map(|(to, origin)| std::mem::replace(&mut registers[usize::from(to.0)], origin));
            if let Some(target) = op.target() {
                settled &= !widen(&mut arrivals[target as usize], registers) || target as usize > at;
            }
            // A loop that has ended leaves its variable as it was.
            if let (true, Some((to, _)), Some(before)) = (op.is_loop(), written, before) {
                registers[usize::from(to.0)] = before;
            }
            if matches!(op, Op::Jump { .. } | Op::Return { .. }) {
                current = None;
            }
        }
        if settled {
            return Origins { inner: origins, arrivals };
        }
    }
    Origins { inner: vec![Origin::Anywhere; function.code.len()], arrivals: vec![None; function.code.len()] }
}

/// Says whether that changed anything.
fn widen(known: &mut Option<Vec<Origin>>, more: &[Origin]) -> bool {
    let mut changed = known.is_none();
    for (known, &more) in known.get_or_insert_with(|| more.to_vec()).iter_mut().zip(more) {
        changed |= more > *known;
        *known = more.max(*known);
    }
    changed
}

fn looks_into(op: Op) -> Option<Reg> {
    match op {
        Op::Length { list, .. } | Op::Index { list, .. } | Op::NextElement { list, .. } => Some(list),
        Op::Compare { op: Comparison::Member, b, .. } | Op::JumpCompare { op: Comparison::Member, b, .. } => {
            Some(b)
        }
        _ => None,
    }
}

/// The register that an instruction writes, and the origin of its new value.
fn writes(op: Op, of: impl Fn(Reg) -> Origin) -> Option<(Reg, Origin)> {
    Some(match op {
        Op::Load { to, .. }
        | Op::LoadAny { to, .. }
        | Op::Is { to, .. }
        | Op::Not { to, .. }
        | Op::And { to, .. }
        | Op::Or { to, .. }
        | Op::Negate { to, .. }
        | Op::Arithmetic { to, .. }
        | Op::Compare { to, .. }
        | Op::Length { to, .. }
        | Op::Format { to, .. }
        | Op::Show { to, .. }
        | Op::NextGiven { to, .. }
        | Op::NextRow { to, .. }
        | Op::NextNumber { to, .. } => (to, Origin::Model),
        Op::Constant { to, .. } | Op::Shared { to, .. } | Op::Referrers { to, .. } => (to, Origin::Frozen),
        Op::Move { to, from }
        | Op::Index { to, list: from, .. }
        | Op::NextElement { to, list: from, .. }
        | Op::Unwrap { to, value: from } => (to, of(from)),
        Op::Concat { to, .. }
        | Op::List { to, .. }
        | Op::References { to, .. }
        | Op::Walk { to, .. }
        | Op::End { to, .. }
        | Op::NextPushed { to, .. }
        | Op::Call { to, .. }
        | Op::Native { to, .. } => (to, Origin::Anywhere),
        Op::Jump { .. }
        | Op::JumpTruth { .. }
        | Op::JumpIs { .. }
        | Op::JumpCompare { .. }
        | Op::Reset { .. }
        | Op::Begin { .. }
        | Op::Push { .. }
        | Op::PushNew { .. }
        | Op::Mark { .. }
        | Op::Release { .. }
        | Op::Return { .. }
        | Op::Reach
        | Op::Count { .. }
        | Op::Fail { .. }
        | Op::Explain { .. }
        | Op::Describe { .. }
        | Op::Probe { .. } => return None,
    })
}

#[cfg(test)]
mod tests {
    use rulevm_compiler::bytecode::{Cursor, Operands};
    use rulevm_compiler::schema::AttributeId;

    use super::*;

    const LOAD: Op = Op::Load { to: Reg(1), of: Reg(0), attribute: AttributeId(0) };
    const BUILD: Op = Op::List { to: Reg(1), elements: Operands { start: 0, count: 0 } };
    const READ: Op = Op::Length { to: Reg(2), list: Reg(1) };

    /// A function with one parameter.
    fn function(code: &[Op]) -> Function {
        let code = [code, &[Op::Return { value: Reg(0) }]].concat();
        let body = rulevm_compiler::bytecode::Body { code, ..<_>::default() }.into();
        Function { parameters: 1, registers: 32, cursors: 1, body, ..Function::default() }
    }

    /// The origin at the first [`READ`].
    fn read_in(code: &[Op]) -> Origin {
        origins(&function(code)).inner[code.iter().position(|&op| op == READ).unwrap()]
    }

    fn next(to: u16, list: u16, body: u32) -> Op {
        Op::NextElement { to: Reg(to), cursor: Cursor(0), list: Reg(list), body }
    }

    #[test]
    fn a_list_has_the_widest_origin_of_the_ways_to_it() {
        let skip = Op::JumpTruth { value: Reg(0), truth: true, when: true, target: 3 };
        assert_eq!(read_in(&[BUILD, LOAD, READ]), Origin::Model);
        assert_eq!(read_in(&[Op::Move { to: Reg(1), from: Reg(0) }, READ]), Origin::Anywhere);
        assert_eq!(read_in(&[BUILD, skip, LOAD, READ]), Origin::Anywhere);
        assert_eq!(read_in(&[LOAD, skip, Op::Shared { to: Reg(1), shared: 0 }, READ]), Origin::Frozen);
    }

    #[test]
    fn a_later_turn_of_a_loop_counts_and_so_does_a_loop_without_turns() {
        assert_eq!(read_in(&[LOAD, READ, next(3, 0, 1)]), Origin::Model);
        assert_eq!(read_in(&[LOAD, READ, BUILD, next(3, 0, 1)]), Origin::Anywhere);
        assert_eq!(read_in(&[BUILD, next(1, 3, 1), READ]), Origin::Anywhere);
    }

    #[test]
    fn only_fixed_lists_that_a_loop_leaves_alone_are_steady() {
        let steady = |before, inside| {
            let function = function(&[before, Op::Jump { target: 4 }, inside, READ, next(3, 0, 2)]);
            origins(&function).steady_lists(&function, 1)
        };
        assert_eq!(steady(LOAD, READ), [(Reg(1), Origin::Model)]);
        assert_eq!((steady(BUILD, READ), steady(LOAD, LOAD)), (vec![], vec![]));
    }

    #[test]
    fn a_function_that_takes_too_many_rounds_is_not_trusted() {
        // Each turn hands the parameter down by one register, until it arrives in the one that is read.
        let relay = |length: u16| {
            let moves = (3..length).map(|to| Op::Move { to: Reg(to), from: Reg(to + 1) });
            let first = [READ, Op::Move { to: Reg(1), from: Reg(3) }];
            let last = [Op::Move { to: Reg(length), from: Reg(0) }, next(2, 0, 0)];
            read_in(&first.into_iter().chain(moves).chain(last).collect::<Vec<_>>())
        };
        assert_eq!((relay(4), relay(30)), (Origin::Anywhere, Origin::Anywhere));
    }
}
