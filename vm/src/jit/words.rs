//! Writes the Cranelift instructions that take values apart and put them together.
//!
//! Checks choose between addresses instead of branching: a load that would be out of range reads a harmless
//! word instead. That keeps functions in few blocks, which is what makes them quick to compile.
//!
//! # Why the loads are sound
//!
//! A wrong load here would be undefined behaviour that no `unsafe` block shows. Two shortcuts need an argument,
//! which is given where each is taken: [`Words::place`] marks entries of the region table as unchanging, and
//! [`Words::list`] trusts the model's lists. Both rest on `origins.rs`, whose answer holds for any verified program.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value as Word};
use cranelift_frontend::FunctionBuilder;

use super::origins::Origin;
use crate::Value;
use crate::heap::Region;
use crate::value::tag;

pub(super) const TRUSTED: MemFlagsData = MemFlagsData::trusted();
/// For memory that never changes, at an address that is valid whichever way led to the load. Cranelift merges such
/// loads and drops those that are not needed.
const FIXED: MemFlagsData = TRUSTED.with_readonly().with_can_move();

/// What a load reads in place of a value, and in place of the length of a list.
static NOTHING: [Value; 2] = [Value(0), Value::ABSENT];

pub(super) struct Words<'f> {
    pub builder: FunctionBuilder<'f>,
    /// The address of the worker's table of regions.
    pub regions: Word,
    /// Whether the code is only to be read. Addresses are then zero, so that the text is the same on every run.
    pub listing: bool,
}

impl Words<'_> {
    pub fn integer(&mut self, integer: u64) -> Word {
        self.builder.ins().iconst(I64, integer as i64)
    }

    pub fn value(&mut self, value: Value) -> Word {
        self.integer(value.0)
    }

    pub fn address<T>(&mut self, address: *const T) -> Word {
        self.integer(if self.listing { 0 } else { address as usize as u64 })
    }

    pub fn load(&mut self, address: Word, offset: usize) -> Word {
        self.builder.ins().load(I64, TRUSTED, address, offset as i32)
    }

    /// Reads a word of memory that never changes. The address must not rely on a branch to be valid.
    pub fn load_fixed(&mut self, address: Word, offset: usize) -> Word {
        self.builder.ins().load(I64, FIXED, address, offset as i32)
    }

    fn load_from(&mut self, origin: Origin, address: Word, offset: usize) -> Word {
        if origin == Origin::Anywhere { self.load(address, offset) } else { self.load_fixed(address, offset) }
    }

    pub fn add(&mut self, word: Word, amount: i64) -> Word {
        self.builder.ins().iadd_imm_s(word, amount)
    }

    pub fn compare(&mut self, condition: IntCC, word: Word, other: u64) -> Word {
        self.builder.ins().icmp_imm_s(condition, word, other as i64)
    }

    pub fn is(&mut self, word: Word, value: Value) -> Word {
        self.compare(IntCC::Equal, word, value.0)
    }

    pub fn below(&mut self, word: Word, limit: Word) -> Word {
        self.builder.ins().icmp(IntCC::UnsignedLessThan, word, limit)
    }

    pub fn has_tag(&mut self, word: Word, tag: u64) -> Word {
        let top = self.builder.ins().ushr_imm_u(word, 48);
        self.compare(IntCC::Equal, top, tag >> 48)
    }

    pub fn select(&mut self, condition: Word, then: Word, otherwise: Word) -> Word {
        self.builder.ins().select(condition, then, otherwise)
    }

    pub fn value_if(&mut self, condition: Word, then: Value, otherwise: Word) -> Word {
        let then = self.value(then);
        self.select(condition, then, otherwise)
    }

    /// The truth value of a condition.
    pub fn truth(&mut self, condition: Word) -> Word {
        let bit = self.builder.ins().uextend(I64, condition);
        self.builder.ins().bor_imm_s(bit, tag::BOOL as i64)
    }

    /// True, false, or absent when neither condition holds.
    pub fn logical(&mut self, is_true: Word, is_false: Word) -> Word {
        let absent = self.value(Value::ABSENT);
        let otherwise = self.value_if(is_false, Value::FALSE, absent);
        self.value_if(is_true, Value::TRUE, otherwise)
    }

    /// Any value but a number becomes a NaN, which arithmetic passes on and no comparison holds for.
    pub fn float(&mut self, word: Word) -> Word {
        self.builder.ins().bitcast(F64, MemFlagsData::new(), word)
    }

    pub fn bits(&mut self, float: Word) -> Word {
        self.builder.ins().bitcast(I64, MemFlagsData::new(), float)
    }

    pub fn number(&mut self, float: Word) -> Word {
        let (is_nan, bits) = (self.builder.ins().fcmp(FloatCC::Unordered, float, float), self.bits(float));
        self.value_if(is_nan, Value::ABSENT, bits)
    }

    /// The address of an array's item, whose size is a power of two.
    pub fn item(&mut self, array: Word, index: Word, size: usize) -> Word {
        let offset = self.builder.ins().ishl_imm_u(index, i64::from(size.ilog2()));
        self.builder.ins().iadd(array, offset)
    }

    pub fn absent_cell(&mut self) -> Word {
        self.address(&NOTHING[1])
    }

    /// The value at the address if the condition holds, and otherwise an absent one.
    pub fn load_if(&mut self, condition: Word, address: Word, origin: Origin) -> Word {
        let absent = self.absent_cell();
        let address = self.select(condition, address, absent);
        self.load_from(origin, address, 0)
    }

    /// The number of rows from `first` to the instance, and whether it is less than `count`. Subtracting whole
    /// words tests the kind and the row in one comparison.
    pub fn row_offset(&mut self, word: Word, first: Value, count: usize) -> (Word, Word) {
        let offset = self.add(word, first.0.wrapping_neg() as i64);
        (offset, self.compare(IntCC::UnsignedLessThan, offset, count as u64))
    }

    /// The entry of the region that a list or wrapped value refers to, the offset there, and the address. For any
    /// other value they mean nothing, but the entry can be read.
    ///
    /// Unless the origin is `Anywhere`, the entry is read as memory that never changes, although `Regions::refresh`
    /// fills entries during a run. The mark lets Cranelift merge two loads from one address, and move a load up as
    /// far as its address allows. Neither can show:
    ///
    /// - The table has an entry for each of the 2^16 region numbers, so the address is valid for any word.
    /// - Only the scratch entry changes more than once, and a list of such an origin never lies in scratch.
    /// - Any other entry is filled before the worker holds a list in it: the pools' and the constants' before the
    ///   function is entered, and that of a shared value or an inverse index by the helper that first gives it out.
    ///   The address is computed from the list's own word, so the load cannot move ahead of that helper.
    /// - For a word that is no list the entry may be changing, but the test of the tag discards what was read.
    fn place(&mut self, word: Word, origin: Origin) -> [Word; 3] {
        let region = self.builder.ins().ushr_imm_u(word, 32);
        let region = self.builder.ins().band_imm_u(region, 0xFFFF);
        let region = self.item(self.regions, region, size_of::<Region>());
        let words = self.load_from(origin, region, offset_of!(Region, words));
        let offset = self.builder.ins().ireduce(I32, word);
        let offset = self.builder.ins().uextend(I64, offset);
        [region, offset, self.item(words, offset, size_of::<Value>())]
    }

    /// The address that a list or wrapped value refers to, and how many words its region has from there on.
    /// That number is not positive when the value has another tag or the address is outside the region.
    fn tail(&mut self, word: Word, tag: u64, origin: Origin) -> (Word, Word) {
        let [region, offset, address] = self.place(word, origin);
        let length = self.load_from(origin, region, offset_of!(Region, len));
        let (tagged, rest, none) =
            (self.has_tag(word, tag), self.builder.ins().isub(length, offset), self.integer(0));
        (address, self.select(tagged, rest, none))
    }

    /// The address of a list's first element, and its length. Anything else has length 0.
    ///
    /// A list of the origin `Model` gets no bounds check. Such a word is a cell of the store or lies inside one, since
    /// the other instructions of that origin give no list at all. A model's lists lie whole within their pools, which
    /// never change. The reader writes a list's length from the elements that it has stored, not from the file, so
    /// this holds for any content; debug builds assert `Model::lists_are_whole` before each run.
    pub fn list(&mut self, word: Word, origin: Origin) -> (Word, Word) {
        let (address, inside, rest) = if origin == Origin::Model {
            (self.place(word, origin)[2], self.has_tag(word, tag::LIST), None)
        } else {
            let (address, rest) = self.tail(word, tag::LIST, origin);
            (address, self.compare(IntCC::SignedGreaterThan, rest, 0), Some(rest))
        };
        let empty = self.address(&NOTHING[0]);
        let address = self.select(inside, address, empty);
        let mut length = self.load_from(origin, address, 0);
        if let Some(rest) = rest {
            let (fits, none) = (self.below(length, rest), self.integer(0));
            length = self.select(fits, length, none);
        }
        (self.add(address, size_of::<Value>() as i64), length)
    }

    /// The number of the type that a value is wrapped in. Any other value gives a word that is no such number.
    pub fn wrapper(&mut self, word: Word) -> Word {
        let (address, rest) = self.tail(word, tag::WRAPPED, Origin::Anywhere);
        let inside = self.compare(IntCC::SignedGreaterThan, rest, 1);
        self.load_if(inside, address, Origin::Anywhere)
    }

    /// What a wrapped value holds.
    pub fn inner(&mut self, wrapped: Word) -> Word {
        let (address, rest) = self.tail(wrapped, tag::WRAPPED, Origin::Anywhere);
        let inside = self.compare(IntCC::SignedGreaterThan, rest, 1);
        let address = self.add(address, size_of::<Value>() as i64);
        self.load_if(inside, address, Origin::Anywhere)
    }
}
