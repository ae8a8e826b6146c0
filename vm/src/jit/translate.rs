//! Translates a function's registers and control flow to Cranelift's IR, instruction by instruction.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{
    self, AbiParam, Block, BlockArg, InstBuilder, SigRef, Signature, StackSlot, StackSlotData, StackSlotKind,
    Value as Word,
};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use rulevm_compiler::bytecode::{Cursor, Function, Op, Reg, Target};
use rulevm_compiler::plan::Constant;

use super::origins::{Origin, origins};
use super::words::{TRUSTED, Words};
use super::{Jit, helpers};
use crate::Value;
use crate::link::Linked;
use crate::machine::Machine;

pub(super) struct Translator<'a> {
    pub w: Words<'a>,
    pub jit: &'a Jit,
    pub linked: &'a Linked<'a>,
    pub machine: Word,
    pub source: &'a Function,
    registers: Vec<Variable>,
    /// The function's cursors as `[next, end]`, and last the rows that a pipeline is given.
    cursors: Vec<[Variable; 2]>,
    /// The block that starts at each instruction that is jumped to.
    blocks: Vec<Option<Block>>,
    /// Returns after a helper has failed.
    pub stop: Block,
    /// Where operands are stored for a call.
    pub operands: StackSlot,
    /// For calls, by the number of arguments after the machine.
    pub signatures: [Option<SigRef>; 5],
    /// The register that the instruction before this one set to a constant, and that constant.
    constant: Option<(Reg, u32)>,
    /// Where the list that this instruction reads can lie.
    pub origin: Origin,
}

pub(super) fn signature(arguments: usize, convention: CallConv) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); 1 + arguments],
        returns: vec![AbiParam::new(I64)],
        call_conv: convention,
    }
}

/// The function must be verified. The result has the signature of [`helpers::Entry`].
pub(super) fn function(
    jit: &Jit,
    linked: &Linked<'_>,
    source: &Function,
    isa: &dyn TargetIsa,
    listing: bool,
) -> ir::Function {
    let mut function =
        ir::Function::with_name_signature(<_>::default(), signature(2, isa.default_call_conv()));
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut function, &mut context);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let (machine, arguments) = (builder.block_params(entry)[0], builder.block_params(entry)[1]);
    let regions = builder.ins().load(I64, TRUSTED, machine, offset_of!(Machine<'_>, frame.regions) as i32);
    let mut blocks = vec![None; source.code.len()];
    for target in source.code.iter().filter_map(|op| op.target()) {
        blocks[target as usize].get_or_insert_with(|| builder.create_block());
    }
    let mut translator = Translator {
        registers: (0..source.registers).map(|_| builder.declare_var(I64)).collect(),
        cursors: (0..=source.cursors).map(|_| [I64; 2].map(|kind| builder.declare_var(kind))).collect(),
        stop: builder.create_block(),
        operands: builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3)),
        w: Words { builder, regions, listing },
        jit,
        linked,
        machine,
        source,
        blocks,
        signatures: [None; 5],
        constant: None,
        origin: Origin::Anywhere,
    };
    translator.start(arguments);
    translator.body();
    translator.w.builder.seal_all_blocks();
    translator.w.builder.finalize(isa.frontend_config());
    function
}

impl<'a> Translator<'a> {
    fn start(&mut self, arguments: Word) {
        let (absent, zero) = (self.w.value(Value::ABSENT), self.w.integer(0));
        for register in 0..self.source.registers {
            let is_parameter = register < self.source.parameters;
            let value = if is_parameter { self.w.load(arguments, 8 * usize::from(register)) } else { absent };
            self.write(Reg(register), value);
        }
        (0..self.source.cursors).for_each(|cursor| self.place(Cursor(cursor), [zero; 2]));
        if self.source.code.iter().any(|op| matches!(op, Op::NextGiven { .. })) {
            let rows = [0, 8].map(|offset| self.w.load(arguments, offset));
            self.place(Cursor(self.source.cursors), rows);
        }
    }

    fn body(&mut self) {
        let mut reachable = true;
        let origins = origins(self.source);
        for (at, &op) in self.source.code.iter().enumerate() {
            self.origin = origins.inner[at];
            if let Some(block) = self.blocks[at] {
                if reachable {
                    self.w.builder.ins().jump(block, &[]);
                }
                self.w.builder.switch_to_block(block);
                (reachable, self.constant) = (true, None);
            }
            if reachable {
                for (list, origin) in origins.steady_lists(self.source, at) {
                    self.find_ahead(list, origin);
                }
                self.instruction(op);
                reachable = !matches!(op, Op::Jump { .. } | Op::Return { .. });
            }
            self.constant = if let Op::Constant { to, constant } = op { Some((to, constant)) } else { None };
        }
        self.w.builder.set_cold_block(self.stop);
        self.w.builder.switch_to_block(self.stop);
        let stopped = self.w.value(Value::UNSET);
        self.w.builder.ins().return_(&[stopped]);
    }

    fn instruction(&mut self, op: Op) {
        if let Some((to, value)) = self.result(op) {
            return self.write(to, value);
        }
        match op {
            Op::Jump { target } => self.jump(target),
            Op::JumpTruth { value, truth, when, target } => {
                let value = self.read(value);
                let holds = self.w.is(value, truth.into());
                self.jump_if(holds, when, target);
            }
            Op::JumpIs { value, test, when, target } => {
                let value = self.read(value);
                let passes = self.passes(value, test);
                self.jump_if(passes, when, target);
            }
            Op::JumpCompare { op, a, b, truth, when, target } => {
                let [holds] = self.compare(op, a, b, [truth]);
                self.jump_if(holds, when, target);
            }
            Op::Return { value } => {
                let value = self.read(value);
                self.w.builder.ins().return_(&[value]);
            }
            Op::Reach => {
                let yes = self.w.builder.ins().iconst(I8, 1);
                self.w.builder.ins().store(
                    TRUSTED,
                    yes,
                    self.machine,
                    offset_of!(Machine<'_>, reached) as i32,
                );
            }
            Op::Count { subject } => {
                let subject = self.read(subject);
                self.help(helpers::count as _, &[subject]);
            }
            Op::Fail { check, subject, site, cause, skip } => {
                let arguments =
                    [self.w.integer(check.into()), self.read(subject), self.read(site), self.read(cause)];
                let kept = self.help(helpers::fail as _, &arguments);
                let kept = self.w.is(kept, Value::TRUE);
                self.jump_if(kept, false, skip);
            }
            Op::Explain { function, arguments } => {
                let ([arguments, _], function) = (self.spill(arguments), self.w.integer(function.into()));
                self.help(helpers::explain as _, &[arguments, function]);
            }
            Op::Describe { message, expected, observed, fix } => {
                self.attempt_on(helpers::describe as _, [message, expected, observed, fix]);
            }
            Op::Probe { probe } => {
                let probe = self.w.integer(probe.into());
                self.help(helpers::probe as _, &[probe]);
            }
            _ if op.is_loop() => self.next(op),
            _ => self.bookkeeping(op),
        }
    }

    /// Translates an instruction that only gives a value.
    fn result(&mut self, op: Op) -> Option<(Reg, Word)> {
        let linked = self.linked;
        let mut read = |register| self.read(register);
        Some(match op {
            Op::Constant { to, constant } => (to, self.w.value(linked.constants[constant as usize])),
            Op::Move { to, from } => (to, read(from)),
            Op::Shared { to, shared } => (to, self.shared(shared)),
            Op::Load { to, of, attribute } => {
                let of = read(of);
                (to, self.load(of, &[linked.columns[usize::from(attribute.0)]]))
            }
            Op::LoadAny { to, of, choice } => {
                let of = read(of);
                (to, self.load_any(of, choice))
            }
            Op::Referrers { to, of, inverse } => {
                let of = read(of);
                (to, self.referrers(of, inverse))
            }
            Op::References { to, of } => (to, self.attempt_on(helpers::references as _, [of])),
            Op::Walk { to, start, walk } => {
                let arguments = [read(start), self.w.integer(walk.into())];
                (to, self.attempt(helpers::walk as _, &arguments))
            }
            Op::Is { to, value, test } => {
                let value = read(value);
                let passes = self.passes(value, test);
                (to, self.w.truth(passes))
            }
            Op::Not { to, value } => {
                let value = read(value);
                let [is_false, is_true] = [Value::FALSE, Value::TRUE].map(|truth| self.w.is(value, truth));
                (to, self.w.logical(is_false, is_true))
            }
            Op::And { to, a, b } | Op::Or { to, a, b } => {
                let (a, b) = (read(a), read(b));
                (to, self.connect(matches!(op, Op::Or { .. }), a, b))
            }
            Op::Negate { to, value } => {
                let value = read(value);
                let value = self.w.float(value);
                let negated = self.w.builder.ins().fneg(value);
                (to, self.w.number(negated))
            }
            Op::Arithmetic { op, to, a, b } => {
                let (a, b) = (read(a), read(b));
                (to, self.arithmetic(op, a, b))
            }
            Op::Compare { op, to, a, b } => {
                let [is_true, is_false] = self.compare(op, a, b, [true, false]);
                (to, self.w.logical(is_true, is_false))
            }
            Op::Unwrap { to, value } => {
                let value = read(value);
                (to, self.unwrap(value))
            }
            Op::Length { to, list } => {
                let list = read(list);
                (to, self.length(list))
            }
            Op::Index { to, list, position } => {
                let list = read(list);
                (to, self.index(list, position))
            }
            Op::Concat { to, a, b } => (to, self.attempt_on(helpers::concat as _, [a, b])),
            Op::Show { to, value } => (to, self.attempt_on(helpers::show as _, [value])),
            Op::List { to, elements: operands } | Op::Format { to, parts: operands } => {
                let helper = if matches!(op, Op::List { .. }) { helpers::list } else { helpers::format };
                let operands = self.spill(operands);
                (to, self.attempt(helper as _, &operands))
            }
            Op::End { to, cursor, distinct } => {
                let arguments = [self.cursor(cursor)[1], self.w.integer(distinct.into())];
                (to, self.attempt(helpers::end as _, &arguments))
            }
            Op::Call { to, function, arguments } => (to, self.call(function, arguments)),
            Op::Native { to, native, arguments } => {
                let ([arguments, count], native) = (self.spill(arguments), self.w.integer(native.into()));
                (to, self.attempt(helpers::native as _, &[arguments, count, native]))
            }
            _ => return None,
        })
    }

    pub fn read(&mut self, register: Reg) -> Word {
        self.w.builder.use_var(self.registers[usize::from(register.0)])
    }

    pub fn write(&mut self, register: Reg, value: Word) {
        self.w.builder.def_var(self.registers[usize::from(register.0)], value);
    }

    pub fn constant_in(&self, register: Reg) -> Option<(&'a Constant, Value)> {
        let (_, constant) = self.constant.filter(|&(to, _)| to == register)?;
        Some((&self.linked.program.constants[constant as usize], self.linked.constants[constant as usize]))
    }

    pub fn cursor(&mut self, cursor: Cursor) -> [Word; 2] {
        self.cursors[usize::from(cursor.0)].map(|variable| self.w.builder.use_var(variable))
    }

    pub fn place(&mut self, cursor: Cursor, words: [Word; 2]) {
        for (variable, word) in self.cursors[usize::from(cursor.0)].into_iter().zip(words) {
            self.w.builder.def_var(variable, word);
        }
    }

    fn block_at(&self, target: Target) -> Block {
        self.blocks[target as usize].expect("every target was given a block")
    }

    pub fn jump(&mut self, target: Target) {
        let block = self.block_at(target);
        self.w.builder.ins().jump(block, &[]);
    }

    fn jump_if(&mut self, condition: Word, when: bool, target: Target) {
        self.leave_if(condition, when, self.block_at(target));
    }

    /// Goes to the block if `condition == when`, and otherwise on to the code that is written next.
    pub fn leave_if(&mut self, condition: Word, when: bool, block: Block) {
        let next = self.w.builder.create_block();
        let (then, otherwise) = if when { (block, next) } else { (next, block) };
        self.w.builder.ins().brif(condition, then, &[], otherwise, &[]);
        self.w.builder.seal_block(next);
        self.w.builder.switch_to_block(next);
    }

    /// The result of one of two pieces of code.
    pub fn either(
        &mut self,
        condition: Word,
        is_rare: bool,
        then: impl FnOnce(&mut Self) -> Word,
        otherwise: impl FnOnce(&mut Self) -> Word,
    ) -> Word {
        let (first, end) = (self.w.builder.create_block(), self.w.builder.create_block());
        let result = self.w.builder.append_block_param(end, I64);
        if is_rare {
            self.w.builder.set_cold_block(first);
        }
        self.leave_if(condition, true, first);
        let value = otherwise(self);
        self.w.builder.ins().jump(end, &[BlockArg::Value(value)]);
        self.w.builder.seal_block(first);
        self.w.builder.switch_to_block(first);
        let value = then(self);
        if let Some(last) = self.w.builder.current_block().filter(|_| is_rare) {
            self.w.builder.set_cold_block(last);
        }
        self.w.builder.ins().jump(end, &[BlockArg::Value(value)]);
        self.w.builder.seal_block(end);
        self.w.builder.switch_to_block(end);
        result
    }

    /// `usual`, or in the rare case that the condition holds, the result of some code.
    pub fn rarely(&mut self, condition: Word, usual: Word, code: impl FnOnce(&mut Self) -> Word) -> Word {
        self.either(condition, true, code, |_| usual)
    }
}
