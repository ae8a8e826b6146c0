//! Translates loops, and the instructions that build and free lists.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value as Word};
use rulevm_compiler::bytecode::{Cursor, Op, Reg, Target};

use super::helpers;
use super::origins::Origin;
use super::translate::Translator;
use super::words::{TRUSTED, Words};
use crate::Value;
use crate::heap::Region;
use crate::machine::Machine;

const PILE_HEIGHT: usize = offset_of!(Machine<'_>, pile.height);

impl Translator<'_> {
    /// Translates one of the `Next…` instructions.
    pub fn next(&mut self, op: Op) {
        match op {
            Op::NextGiven { to, body } => self.next_row(to, Cursor(self.source.cursors), body),
            Op::NextRow { to, cursor, set, body } => {
                self.next_range(cursor, set);
                self.next_row(to, cursor, body);
            }
            Op::NextElement { to, cursor, list, body } => {
                let (list, [next, _]) = (self.read(list), self.cursor(cursor));
                let (elements, length) = self.w.list(list, self.origin);
                let more = self.w.below(next, length);
                self.turn(more, to, cursor, body, |w| {
                    let element = w.item(elements, next, size_of::<Value>());
                    w.load(element, 0)
                });
            }
            Op::NextNumber { to, cursor, first, last, body } => {
                let [first, last] =
                    [first, last].map(|register| self.read(register)).map(|word| self.w.float(word));
                let [next, _] = self.cursor(cursor);
                let steps = self.w.builder.ins().fcvt_from_sint(F64, next);
                let span = self.w.builder.ins().fsub(last, first);
                let more = self.w.builder.ins().fcmp(FloatCC::LessThanOrEqual, steps, span);
                self.turn(more, to, cursor, body, |w| {
                    let number = w.builder.ins().fadd(first, steps);
                    w.bits(number)
                });
            }
            Op::NextPushed { to, cursor, body } => {
                let [next, _] = self.cursor(cursor);
                let [words, _, height] = self.pile();
                let more = self.w.below(next, height);
                self.turn(more, to, cursor, body, |w| {
                    let element = w.item(words, next, size_of::<Value>());
                    w.load(element, 0)
                });
            }
            _ => unreachable!("{op:?} is no loop"),
        }
    }

    /// Finds a list's elements in front of a loop, for Cranelift to reuse inside. It would not move that work out
    /// by itself. The sum lets it see that the register keeps one value, and the store holds the work in place.
    pub fn find_ahead(&mut self, list: Reg, origin: Origin) {
        let value = self.read(list);
        let value = self.w.add(value, 0);
        self.write(list, value);
        let (_, length) = self.w.list(value, origin);
        self.w.builder.ins().stack_store(I64, length, self.operands, 0);
    }

    fn next_row(&mut self, to: Reg, cursor: Cursor, body: Target) {
        let [next, end] = self.cursor(cursor);
        let more = self.w.below(next, end);
        self.turn(more, to, cursor, body, |w| w.add(next, Value::entity(0).0 as i64));
    }

    /// Moves a cursor that is at the end of a row range to the set's next one, if there is any.
    fn next_range(&mut self, cursor: Cursor, set: u32) {
        let [next, end] = self.cursor(cursor);
        let finished = self.w.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, next, end);
        self.rarely(finished, next, |this| {
            let set = this.w.integer(set.into());
            let range = this.help(helpers::next_range as _, &[set, end]);
            let next = this.w.builder.ins().band_imm_u(range, 0xFFFF_FFFF);
            let end = this.w.builder.ins().ushr_imm_u(range, 32);
            this.place(cursor, [next, end]);
            next
        });
    }

    /// Starts another turn of a loop with `value`, if the condition holds.
    fn turn(
        &mut self,
        more: Word,
        to: Reg,
        cursor: Cursor,
        body: Target,
        value: impl FnOnce(&mut Words<'_>) -> Word,
    ) {
        let done = self.w.builder.create_block();
        self.leave_if(more, false, done);
        let (value, [next, end]) = (value(&mut self.w), self.cursor(cursor));
        let next = self.w.add(next, 1);
        self.write(to, value);
        self.place(cursor, [next, end]);
        self.burn_fuel();
        self.jump(body);
        self.w.builder.seal_block(done);
        self.w.builder.switch_to_block(done);
    }

    /// Translates the instructions that keep cursors, the pile and scratch in order.
    pub fn bookkeeping(&mut self, op: Op) {
        match op {
            Op::Reset { cursor } => {
                let zero = self.w.integer(0);
                self.place(cursor, [zero; 2]);
            }
            Op::Begin { cursor, distinct } => {
                if distinct {
                    self.attempt(helpers::open_set as _, &[]);
                }
                let height = self.w.load(self.machine, PILE_HEIGHT);
                self.place(cursor, [height; 2]);
            }
            Op::Push { value } => self.push(value),
            Op::PushNew { value } => _ = self.attempt_on(helpers::push_new as _, [value]),
            Op::Mark { cursor } => {
                let ([next, _], size) = (self.cursor(cursor), self.scratch_size());
                self.place(cursor, [next, size]);
            }
            Op::Release { cursor } => {
                let ([_, mark], size) = (self.cursor(cursor), self.scratch_size());
                let grown = self.w.below(mark, size);
                self.either(grown, false, |this| this.help(helpers::release as _, &[mark]), |_| mark);
            }
            _ => unreachable!("{op:?} is translated elsewhere"),
        }
    }

    /// The address of the pile's words, their number, and how many of them are in use.
    fn pile(&mut self) -> [Word; 3] {
        [offset_of!(Machine<'_>, pile.extent.0), offset_of!(Machine<'_>, pile.extent.1), PILE_HEIGHT]
            .map(|offset| self.w.load(self.machine, offset))
    }

    fn push(&mut self, value: Reg) {
        let (value, [words, room, height]) = (self.read(value), self.pile());
        let is_full = self.w.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, height, room);
        let store = |Self { w, machine, .. }: &mut Self| {
            let (top, height) = (w.item(words, height, size_of::<Value>()), w.add(height, 1));
            w.builder.ins().store(TRUSTED, value, top, 0);
            w.builder.ins().store(TRUSTED, height, *machine, PILE_HEIGHT as i32);
            value
        };
        self.either(is_full, true, |this| this.attempt(helpers::push as _, &[value]), store);
    }

    fn scratch_size(&mut self) -> Word {
        let scratch = usize::from(self.linked.heap.scratch_region());
        self.w.load(self.w.regions, scratch * size_of::<Region>() + offset_of!(Region, len))
    }
}
