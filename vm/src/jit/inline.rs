//! Translates the instructions that read the model, test values and compute.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value as Word};
use rulevm_compiler::bytecode::{Arithmetic, Comparison, Reg};
use rulevm_compiler::plan::Constant;

use super::helpers;
use super::origins::Origin;
use super::translate::Translator;
use super::words::TRUSTED;
use crate::Value;
use crate::context::SET_WORD_ROWS;
use crate::heap::Account;
use crate::heap::InverseIndex;
use crate::link::{Column, LinkedTest};
use crate::machine::Machine;
use crate::value::tag;

/// Up to this many row ranges are compared one by one; more are looked up by entity.
const MOST_RANGES: usize = 2;
/// A written-out list up to this length is searched by comparing with each element.
const MOST_COMPARED: usize = 16;

impl Translator<'_> {
    pub fn shared(&mut self, shared: u32) -> Word {
        let table = self.w.load(self.machine, offset_of!(Machine<'_>, frame.shared));
        let value = self.w.load(table, shared as usize * size_of::<Value>());
        let missing = self.w.is(value, Value::UNSET);
        self.rarely(missing, value, |this| {
            let shared = this.w.integer(shared.into());
            this.attempt(helpers::shared as _, &[shared])
        })
    }

    pub fn load(&mut self, of: Word, columns: &[Column<'_>]) -> Word {
        if columns.iter().all(|column| column.cells.is_empty()) {
            return self.w.value(Value::ABSENT);
        }
        let mut address = self.w.absent_cell();
        for column in columns.iter().rev() {
            let (offset, inside) = self.w.row_offset(of, column.first, column.cells.len());
            let cells = self.w.address(column.cells.as_ptr());
            let cell = self.w.item(cells, offset, size_of::<Value>());
            address = self.w.select(inside, cell, address);
        }
        self.w.load_fixed(address, 0)
    }

    pub fn load_any(&mut self, of: Word, choice: u32) -> Word {
        let columns = &self.linked.choices[choice as usize];
        if columns.len() <= MOST_RANGES {
            return self.load(of, columns);
        }
        let table = self.w.address(self.jit.tables.choice(self.linked.heap.model, choice, columns).as_ptr());
        let (row, entity) = self.entity(of);
        let entry = self.w.item(table, entity, size_of::<usize>());
        let base = self.w.load(entry, 0);
        let cell = self.w.item(base, row, size_of::<Value>());
        let cell = self.w.add(cell, -1);
        self.w.load_if(base, cell, Origin::Model)
    }

    /// The row of an instance, and its entity's position in the tables.
    fn entity(&mut self, value: Word) -> (Word, Word) {
        let entities = self.linked.heap.model.entity_ids();
        let (row, inside) = self.w.row_offset(value, Value::entity(0), entities.len());
        let (entities, none) =
            (self.w.address(entities.as_ptr()), self.w.address(&*self.jit.tables.no_entity));
        let address = self.w.item(entities, row, size_of::<u16>());
        let address = self.w.select(inside, address, none);
        (row, self.w.builder.ins().uload16(I64, TRUSTED, address, 0))
    }

    pub fn referrers(&mut self, of: Word, inverse: u32) -> Word {
        let table = self.w.load(self.machine, offset_of!(Machine<'_>, frame.inverses));
        let index = self.w.load(table, inverse as usize * size_of::<Option<&InverseIndex>>());
        let missing = self.w.compare(IntCC::Equal, index, 0);
        let fetch = |this: &mut Self| {
            let inverse = this.w.integer(inverse.into());
            this.attempt(helpers::referrers as _, &[of, inverse])
        };
        self.either(missing, true, fetch, |Self { w, .. }| {
            static EMPTY: u32 = 0;
            let (row, is_instance) = w.row_offset(of, Value::entity(0), 1 << 32);
            let offsets = w.load(index, offset_of!(InverseIndex, extent.0));
            let count = w.load(index, offset_of!(InverseIndex, extent.1));
            let (inside, address, empty) = (w.below(row, count), w.item(offsets, row, 4), w.address(&EMPTY));
            let address = w.select(inside, address, empty);
            let offset = w.builder.ins().uload32(TRUSTED, address, 0);
            let region =
                w.builder.ins().uload16(I64, TRUSTED, index, offset_of!(InverseIndex, region) as i32);
            let list = w.item(offset, region, 1 << 32);
            let (list, absent) = (w.add(list, tag::LIST as i64), w.value(Value::ABSENT));
            w.select(is_instance, list, absent)
        })
    }

    /// A condition: whether the value passes the test.
    pub fn passes(&mut self, value: Word, test: u32) -> Word {
        match &self.linked.tests[test as usize] {
            LinkedTest::Absent => self.w.is(value, Value::ABSENT),
            LinkedTest::Number => self.w.compare(IntCC::UnsignedLessThan, value, tag::ABSENT),
            LinkedTest::Bool => self.w.has_tag(value, tag::BOOL),
            LinkedTest::Text => self.w.has_tag(value, tag::TEXT),
            LinkedTest::List => self.w.has_tag(value, tag::LIST),
            LinkedTest::Entity(rows) if rows.0.len() <= MOST_RANGES => {
                let inside = rows
                    .0
                    .iter()
                    .map(|rows| self.w.row_offset(value, Value::entity(rows.start), rows.len()).1);
                let inside = inside.collect();
                self.any(inside)
            }
            LinkedTest::Entity(rows) => {
                let table = self.w.address(self.jit.tables.test(self.linked.heap.model, test, rows).as_ptr());
                let (_, entity) = self.entity(value);
                let entry = self.w.builder.ins().iadd(table, entity);
                self.w.builder.ins().load(I8, TRUSTED, entry, 0)
            }
            LinkedTest::Wrapped(types) if types.len() <= MOST_COMPARED => {
                let wrapper = self.w.wrapper(value);
                let matches =
                    types.iter().map(|id| self.w.compare(IntCC::Equal, wrapper, id.0.into())).collect();
                self.any(matches)
            }
            LinkedTest::Wrapped(_) => {
                let test = self.w.integer(test.into());
                let passes = self.help(helpers::is as _, &[value, test]);
                self.w.is(passes, Value::TRUE)
            }
        }
    }

    fn any(&mut self, conditions: Vec<Word>) -> Word {
        let any = conditions.into_iter().reduce(|a, b| self.w.builder.ins().bor(a, b));
        any.unwrap_or_else(|| self.w.builder.ins().iconst(I8, 0))
    }

    /// `or` when true decides the result, `and` when false does.
    pub fn connect(&mut self, deciding: bool, a: Word, b: Word) -> Word {
        let [decides, other] =
            [deciding, !deciding].map(|truth| [a, b].map(|word| self.w.is(word, truth.into())));
        let decided = self.w.builder.ins().bor(decides[0], decides[1]);
        let both = self.w.builder.ins().band(other[0], other[1]);
        if deciding { self.w.logical(decided, both) } else { self.w.logical(both, decided) }
    }

    pub fn arithmetic(&mut self, op: Arithmetic, a: Word, b: Word) -> Word {
        let (a, b) = (self.w.float(a), self.w.float(b));
        let builder = &mut self.w.builder;
        let result = match op {
            Arithmetic::Add => builder.ins().fadd(a, b),
            Arithmetic::Subtract => builder.ins().fsub(a, b),
            Arithmetic::Multiply => builder.ins().fmul(a, b),
            Arithmetic::Divide => builder.ins().fdiv(a, b),
            Arithmetic::Remainder => {
                let quotient = builder.ins().fdiv(a, b);
                let quotient = builder.ins().floor(quotient);
                let multiple = builder.ins().fmul(b, quotient);
                builder.ins().fsub(a, multiple)
            }
        };
        let result = self.w.number(result);
        if op != Arithmetic::Divide {
            return result;
        }
        let zero = self.w.builder.ins().f64const(0.0);
        let by_zero = self.w.builder.ins().fcmp(FloatCC::Equal, b, zero);
        self.w.value_if(by_zero, Value::ABSENT, result)
    }

    pub fn unwrap(&mut self, value: Word) -> Word {
        let wrapped = self.w.has_tag(value, tag::WRAPPED);
        self.either(wrapped, false, |this| this.w.inner(value), |_| value)
    }

    pub fn length(&mut self, list: Word) -> Word {
        let (_, length) = self.w.list(list, self.origin);
        let length = self.w.builder.ins().fcvt_from_sint(F64, length);
        self.w.bits(length)
    }

    pub fn index(&mut self, list: Word, position: Reg) -> Word {
        let (elements, length) = self.w.list(list, self.origin);
        let whole = match self.constant_in(position) {
            Some((&Constant::Number(at), _)) if at.fract() == 0.0 => self.w.integer(at as u64),
            _ => {
                let position = self.read(position);
                let position = self.w.float(position);
                let whole = self.w.builder.ins().fcvt_to_sint_sat(I64, position);
                let rounded = self.w.builder.ins().fcvt_from_sint(F64, whole);
                let (exact, none) =
                    (self.w.builder.ins().fcmp(FloatCC::Equal, rounded, position), self.w.integer(0));
                self.w.select(exact, whole, none)
            }
        };
        let offset = self.w.add(whole, -1);
        let (inside, element) =
            (self.w.below(offset, length), self.w.item(elements, offset, size_of::<Value>()));
        self.w.load_if(inside, element, self.origin)
    }

    /// For each of the truth values, a condition: whether the comparison gives it.
    pub fn compare<const N: usize>(
        &mut self,
        op: Comparison,
        a: Reg,
        b: Reg,
        truths: [bool; N],
    ) -> [Word; N] {
        let known = self.constant_in(b);
        let (a, b) = (self.read(a), self.read(b));
        let words = match (op, known) {
            (Comparison::NumberEqual | Comparison::Less | Comparison::LessOrEqual, _) => {
                return truths.map(|truth| self.order(op, a, b, truth));
            }
            (Comparison::Member, _) => {
                let found = self.is_member(a, b);
                return truths.map(|truth| if truth { found } else { self.neither(found, &[a]) });
            }
            (Comparison::Same, Some((constant, value))) if *constant != Constant::Absent => Some(vec![value]),
            (Comparison::Equal, Some((Constant::Text(_) | Constant::Bool(_), value))) => Some(vec![value]),
            (Comparison::In, Some((Constant::List(elements), _))) => self.equal_words(elements),
            _ => None,
        };
        if let Some(words) = words {
            let key = if op == Comparison::Same { a } else { self.unwrap(a) };
            let matches = words.into_iter().map(|word| self.w.is(key, word)).collect();
            let found = self.any(matches);
            return truths.map(|truth| if truth { found } else { self.neither(found, &[a]) });
        }
        let result = match op {
            Comparison::Same => {
                self.unless_absent(a, b, |this| this.w.builder.ins().icmp(IntCC::Equal, a, b))
            }
            Comparison::Equal => self.equal(a, b),
            Comparison::In => self.attempt(helpers::contains as _, &[a, b]),
            _ => self.attempt(helpers::text_less as _, &[a, b]),
        };
        truths.map(|truth| self.w.is(result, truth.into()))
    }

    /// A condition: whether the set has the value. Any other value than an instance is far past its last word.
    fn is_member(&mut self, value: Word, set: Word) -> Word {
        let ((words, length), w) = (self.w.list(set, self.origin), &mut self.w);
        let row = w.add(value, Value::entity(0).0.wrapping_neg() as i64);
        let position = w.builder.ins().ushr_imm_u(row, i64::from(SET_WORD_ROWS.ilog2()));
        let (inside, address) = (w.below(position, length), w.item(words, position, size_of::<Value>()));
        // The low half of an absent value is zero, and a shift of that half counts modulo 32.
        let word = w.load_if(inside, address, self.origin);
        let word = w.builder.ins().ireduce(I32, word);
        let word = w.builder.ins().ushr(word, row);
        let bit = w.builder.ins().band_imm_u(word, 1);
        w.compare(IntCC::NotEqual, bit, 0)
    }

    fn order(&mut self, op: Comparison, a: Word, b: Word, truth: bool) -> Word {
        let (holds, fails) = match op {
            Comparison::Less => (FloatCC::LessThan, FloatCC::GreaterThanOrEqual),
            Comparison::LessOrEqual => (FloatCC::LessThanOrEqual, FloatCC::GreaterThan),
            _ => (FloatCC::Equal, FloatCC::OrderedNotEqual),
        };
        let (a, b) = (self.w.float(a), self.w.float(b));
        if !truth && fails == FloatCC::OrderedNotEqual {
            // Not every target has this comparison in one piece.
            let either = [(a, b), (b, a)].map(|(a, b)| self.w.builder.ins().fcmp(FloatCC::LessThan, a, b));
            return self.any(either.to_vec());
        }
        self.w.builder.ins().fcmp(if truth { holds } else { fails }, a, b)
    }

    /// The words of the present values that equal one of these elements, if they are few and none is a list.
    fn equal_words(&self, elements: &[Constant]) -> Option<Vec<Value>> {
        let mut words = Vec::new();
        for element in Some(elements).filter(|elements| elements.len() <= MOST_COMPARED)? {
            match *element {
                Constant::Absent | Constant::List(_) => return None,
                Constant::Bool(truth) => words.push(truth.into()),
                Constant::Number(0.0) => words.extend([0.0, -0.0].map(Value::number)),
                Constant::Number(number) => words.push(Value::number(number)),
                Constant::Text(ref text) => {
                    words.push(Value::text(self.linked.heap.texts.intern(text, Account::NOBODY).0))
                }
            }
        }
        Some(words)
    }

    /// A condition: that `condition` does not hold and none of the values is absent.
    fn neither(&mut self, condition: Word, values: &[Word]) -> Word {
        let absent = values.iter().map(|&value| self.w.is(value, Value::ABSENT));
        let reasons = absent.chain([condition]).collect();
        let any = self.any(reasons);
        self.w.compare(IntCC::Equal, any, 0)
    }

    fn unless_absent(&mut self, a: Word, b: Word, condition: impl FnOnce(&mut Self) -> Word) -> Word {
        let condition = condition(self);
        let truth = self.w.truth(condition);
        [a, b].into_iter().fold(truth, |result, operand| {
            let absent = self.w.is(operand, Value::ABSENT);
            self.w.select(absent, operand, result)
        })
    }

    /// Only lists and wrapped values, which have the highest tags, need a closer look.
    fn equal(&mut self, a: Word, b: Word) -> Word {
        let highest = self.w.builder.ins().umax(a, b);
        let compound = self.w.compare(IntCC::UnsignedGreaterThanOrEqual, highest, tag::LIST);
        let simple = |this: &mut Self| {
            this.unless_absent(a, b, |this| {
                let same = this.w.builder.ins().icmp(IntCC::Equal, a, b);
                let numbers = this.order(Comparison::NumberEqual, a, b, true);
                this.any(vec![same, numbers])
            })
        };
        self.either(compound, false, |this| this.attempt(helpers::equal as _, &[a, b]), simple)
    }
}
