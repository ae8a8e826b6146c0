//! A worker's access to values: what native functions are given, and what the engines' heavy instructions use.

mod annotated;
mod budget;
mod equality;
mod index;
mod links;
mod patterns;
mod show;
mod unchecked;

use std::sync::Arc;

use rulevm_compiler::schema::{AttributeId, Schema, TypeId};

pub use budget::Stop;
pub(crate) use budget::{Budget, Meter};
#[cfg(feature = "jit")]
pub(crate) use links::SET_WORD_ROWS;

pub use unchecked::Unchecked;

use crate::heap::{Heap, Regions};
use crate::value::Address;
use crate::{Block, Fault, Model, Row, Value};

/// What a text costs beyond its bytes: its allocation and its entries in the table.
const TEXT_OVERHEAD: usize = 48;

/// Reads and makes values. A list that it makes is valid until the native function's caller is done with it,
/// so a cache must not keep one.
pub struct Context<'a> {
    pub(crate) heap: &'a Heap<'a>,
    pub(crate) regions: Regions<'a>,
    pub(crate) meter: Meter,
    /// How many words scratch may hold.
    room: usize,
    indexes: index::Indexes,
    /// Kept between calls of [`Context::build_list`] for its capacity.
    buffer: Vec<Value>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(heap: &'a Heap<'a>) -> Self {
        let budget = Budget::new(heap);
        Self {
            heap,
            regions: Regions::new(heap),
            room: (budget.memory / 8).min(u32::MAX.into()) as usize,
            meter: Meter::new(budget),
            indexes: <_>::default(),
            buffer: Vec::new(),
        }
    }

    #[inline]
    pub fn model(&self) -> &'a Model {
        self.heap.model
    }

    #[inline]
    pub fn schema(&self) -> &'static Schema {
        self.model().schema()
    }

    /// Counts steps against the rule's work budget. One step is about as much as one turn of a simple loop.
    #[inline]
    pub fn charge(&self, steps: usize) -> Result<(), Fault> {
        self.meter.charge(steps)
    }

    /// The steps that the rule may take in all.
    pub fn work_limit(&self) -> u64 {
        self.meter.budget().work
    }

    /// Fails if the rule's memory budget does not allow for a buffer of this size.
    pub fn check_size(&self, bytes: usize) -> Result<(), Fault> {
        self.check_room(bytes / 8)
    }

    #[inline]
    pub(crate) fn check_room(&self, words: usize) -> Result<(), Fault> {
        if words.saturating_add(self.regions.scratch_len()) > self.room {
            return Err(Fault::Memory(self.meter.budget().memory));
        }
        Ok(())
    }

    /// The run's one value of type `T`, made on first use while other workers that need it wait.
    pub fn cached<T: Send + Sync + 'static>(&self, make: impl FnOnce() -> T) -> &'a T {
        self.heap.cache.slot().get_or_init(make)
    }

    /// What a SELECT's wrapped value holds; any other value as it is.
    #[inline]
    pub fn unwrap(&self, value: Value) -> Value {
        match value.as_wrapped() {
            Some(at) => self.regions.wrapped(at).map_or(Value::ABSENT, |(_, inner)| inner),
            None => value,
        }
    }

    /// Whether the value is absent, as a wrapped UNKNOWN is too.
    #[inline]
    pub fn is_absent(&self, value: Value) -> bool {
        self.unwrap(value).is_absent()
    }

    /// The defined type that a SELECT's value is wrapped in.
    #[inline]
    pub fn wrapper(&self, value: Value) -> Option<TypeId> {
        self.regions.wrapped(value.as_wrapped()?).map(|(id, _)| TypeId(id))
    }

    /// A number, wrapped or not.
    #[inline]
    pub fn number(&self, value: Value) -> Option<f64> {
        value.as_number().or_else(|| self.unwrap(value).as_number())
    }

    /// A text, wrapped or not.
    #[inline]
    pub fn text(&self, value: Value) -> Option<&'a str> {
        let text = self.heap.texts.get(self.unwrap(value).as_text()?);
        self.meter.owe(text.len() / 16);
        Some(text)
    }

    /// The elements of a list, wrapped or not, or the fields of a record. Any other value has none.
    #[inline]
    pub fn list(&self, value: Value) -> &[Value] {
        let elements = self.elements(self.unwrap(value));
        self.meter.owe(elements.len());
        elements
    }

    /// Like [`Context::list`] but free of charge, for a function that reads only a few of the elements.
    #[inline]
    pub fn elements(&self, value: Value) -> &[Value] {
        value.as_list().map_or(&[], |at| self.regions.list(at))
    }

    /// The stored value of an attribute; absent unless `of` is an instance that has it.
    #[inline]
    pub fn attribute(&self, of: Value, attribute: AttributeId) -> Value {
        of.as_entity().map(|row| self.model().get(row, attribute)).into()
    }

    /// The value of a text, which is the same for equal texts.
    pub fn make_text(&self, text: &str) -> Result<Value, Fault> {
        self.charge(4 + text.len() / 16)?;
        self.check_size(text.len())?;
        let (symbol, is_unpaid) = self.heap.texts.intern(text, self.meter.budget().account);
        if is_unpaid {
            self.meter.budget().hold(text.len() + TEXT_OVERHEAD)?;
        }
        Ok(Value::text(symbol))
    }

    /// A new list, or a record with its fields in the order of their declaration.
    #[inline]
    pub fn make_list(&mut self, elements: &[Value]) -> Result<Value, Fault> {
        self.charge(elements.len())?;
        self.check_room(elements.len() + 1)?;
        Ok(self.regions.allocate(|list| list.extend_from_slice(elements)))
    }

    /// Visits the instances that a row's stored attributes refer to, in order and with any repeats.
    #[inline]
    pub fn each_reference(&self, row: Row, visit: impl FnMut(Row)) {
        self.heap.references.each(row, visit);
    }

    /// [`Context::each_reference`] for each row of a block, in no particular order.
    #[inline(always)]
    pub fn each_reference_in_block(&self, block: Block, visit: impl FnMut(Row)) {
        self.heap.references.each_in_block(block, visit);
    }

    /// The list of what [`Context::each_reference`] visits; absent unless `of` is an instance.
    #[inline]
    pub(crate) fn references(&mut self, of: Value) -> Result<Value, Fault> {
        let Some(row) = of.as_entity() else { return Ok(Value::ABSENT) };
        let (references, before) = (&self.heap.references, self.regions.scratch_len());
        let list =
            self.regions.allocate(|list| references.each(row, |target| list.push(Value::entity(target))));
        self.charge(self.regions.scratch_len() - before)?;
        self.check_room(0).map(|()| list)
    }

    /// A new list of what `fill` pushes, without a heap allocation. It may read other lists meanwhile.
    #[inline]
    pub fn build_list(&mut self, fill: impl FnOnce(&Self, &mut Vec<Value>)) -> Result<Value, Fault> {
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.clear();
        fill(self, &mut buffer);
        let list = self.make_list(&buffer);
        self.buffer = buffer;
        list
    }

    /// A new list of numbers, or of anything else that converts to values.
    pub fn collect<T: Into<Value>>(&mut self, items: impl IntoIterator<Item = T>) -> Result<Value, Fault> {
        self.build_list(|_, list| list.extend(items.into_iter().map(Into::into)))
    }

    /// Frees the lists that were made since scratch had this size.
    #[inline]
    pub(crate) fn release(&mut self, size: usize) {
        if size < self.regions.scratch_len() {
            self.regions.truncate(size);
            self.indexes.release(size);
        }
    }

    /// Sets aside the current work, so that a shared value gets empty scratch and a budget of its own.
    pub(crate) fn suspend(&mut self, budget: Arc<Budget>) -> Suspended {
        self.indexes.release(0);
        let meter = std::mem::replace(&mut self.meter, Meter::new(budget));
        Suspended { scratch: self.regions.replace_scratch(Vec::new()), meter }
    }

    /// Goes back to the suspended work. The result's lists are frozen, and so are valid for every worker.
    pub(crate) fn resume(&mut self, work: Suspended, result: Result<Value, Fault>) -> Result<Value, Fault> {
        self.indexes.release(0);
        let settled = std::mem::replace(&mut self.meter, work.meter).settle();
        let mut words = self.regions.replace_scratch(work.scratch);
        let value = settled.and(result)?;
        let scratch = self.regions.scratch_region();
        let moved = |value: Value, region| match (value.as_list(), value.as_wrapped()) {
            (Some(at), _) if at.region == scratch => Value::list(Address { region, ..at }),
            (_, Some(at)) if at.region == scratch => Value::wrapped(Address { region, ..at }),
            _ => value,
        };
        if value.as_list().or(value.as_wrapped()).is_none_or(|at| at.region != scratch) {
            return Ok(value);
        }
        words.shrink_to_fit();
        let region = self.heap.freeze(|region| {
            words.iter_mut().for_each(|word| *word = moved(*word, region));
            words
        })?;
        Ok(moved(value, region))
    }
}

pub(crate) struct Suspended {
    scratch: Vec<Value>,
    meter: Meter,
}
