//! Translates calls of helpers and of other functions.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value as Word};
use rulevm_compiler::bytecode::{Operands, Reg};

use super::helpers;
use super::translate::{Translator, signature};
use super::words::TRUSTED;
use crate::Value;
use crate::machine::Machine;

impl Translator<'_> {
    fn call_address(&mut self, address: Word, arguments: &[Word]) -> Word {
        let builder = &mut self.w.builder;
        let signature = *self.signatures[arguments.len()].get_or_insert_with(|| {
            builder.import_signature(signature(arguments.len(), builder.func.signature.call_conv))
        });
        let call = builder.ins().call_indirect(signature, address, &[&[self.machine], arguments].concat());
        builder.inst_results(call)[0]
    }

    /// Calls a helper that cannot fail.
    pub fn help(&mut self, helper: *const (), arguments: &[Word]) -> Word {
        let address = self.w.address(helper);
        self.call_address(address, arguments)
    }

    /// Calls a helper, and returns from the function if it fails.
    pub fn attempt(&mut self, helper: *const (), arguments: &[Word]) -> Word {
        let result = self.help(helper, arguments);
        self.stop_on_failure(result)
    }

    pub fn attempt_on<const N: usize>(&mut self, helper: *const (), registers: [Reg; N]) -> Word {
        let arguments = registers.map(|register| self.read(register));
        self.attempt(helper, &arguments)
    }

    fn stop_on_failure(&mut self, result: Word) -> Word {
        let failed = self.w.is(result, Value::UNSET);
        self.leave_if(failed, true, self.stop);
        result
    }

    /// Stores the operands in the stack frame, and gives their address and number.
    pub fn spill(&mut self, operands: Operands) -> [Word; 2] {
        let size = &mut self.w.builder.func.sized_stack_slots[self.operands].size;
        *size = (*size).max(8 * u32::from(operands.count));
        for (offset, &register) in (0..).step_by(8).zip(self.source.operands(operands)) {
            let value = self.read(register);
            self.w.builder.ins().stack_store(I64, value, self.operands, offset);
        }
        [self.w.builder.ins().stack_addr(I64, self.operands, 0), self.w.integer(operands.count.into())]
    }

    pub fn burn_fuel(&mut self) {
        let offset = offset_of!(Machine<'_>, cx.meter.fuel);
        let fuel = self.w.load(self.machine, offset);
        let fuel = self.w.add(fuel, -1);
        self.w.builder.ins().store(TRUSTED, fuel, self.machine, offset as i32);
        let spent = self.w.compare(IntCC::SignedLessThan, fuel, 0);
        self.rarely(spent, fuel, |this| this.attempt(helpers::settle as _, &[]));
    }

    pub fn call(&mut self, function: u32, arguments: Operands) -> Word {
        self.burn_fuel();
        if !self.linked.program.functions[function as usize].recursive {
            return self.enter(function, arguments);
        }
        let offset = offset_of!(Machine<'_>, calls.depth) as i32;
        let depth = self.w.builder.ins().load(I32, TRUSTED, self.machine, offset);
        self.record(depth, function, arguments);
        let deeper = |this: &mut Self| {
            let left = this.w.add(depth, -1);
            this.w.builder.ins().store(TRUSTED, left, this.machine, offset);
            let result = this.enter(function, arguments);
            this.w.builder.ins().store(TRUSTED, depth, this.machine, offset);
            result
        };
        self.either(depth, false, deeper, |this| this.attempt(helpers::call_past_limit as _, &[]))
    }

    /// As `Calls::record`. The stores are in bounds: the depth never exceeds the limit that the record was made
    /// for, its width is this program's, and the verifier has matched the arguments to the parameters.
    fn record(&mut self, depth: Word, function: u32, arguments: Operands) {
        let words = self.w.load(self.machine, offset_of!(Machine<'_>, calls.address));
        let depth = self.w.builder.ins().uextend(I64, depth);
        let call = self.w.item(words, depth, 8 * self.linked.call_width);
        let function = self.w.integer(function.into());
        self.w.builder.ins().store(TRUSTED, function, call, 0);
        for (offset, &register) in (8..).step_by(8).zip(self.source.operands(arguments)) {
            let value = self.read(register);
            self.w.builder.ins().store(TRUSTED, value, call, offset);
        }
    }

    fn enter(&mut self, function: u32, arguments: Operands) -> Word {
        let [arguments, _] = self.spill(arguments);
        let slot = self.w.address(self.jit.slots[function as usize].entry.as_ptr());
        let entry = self.w.builder.ins().atomic_load(I64, TRUSTED, slot);
        let floor = self.w.load(self.machine, offset_of!(Machine<'_>, frame.stack_floor));
        let (too_deep, interpreter) =
            (self.w.below(arguments, floor), self.w.address(helpers::interpret as *const ()));
        let (address, function) =
            (self.w.select(too_deep, interpreter, entry), self.w.integer(function.into()));
        let result = self.call_address(address, &[arguments, function]);
        self.stop_on_failure(result)
    }
}
