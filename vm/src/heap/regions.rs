//! One worker's view of all regions, and its scratch.
//!
//! The table has an entry for every possible region number, so that any word can be looked up, by generated
//! code too, with a single check against the entry's length. Its untouched pages cost nothing.

use bytemuck::Zeroable;

use super::Heap;
use crate::Value;
use crate::value::Address;

#[derive(Clone, Copy, Zeroable)]
#[repr(C)]
pub(crate) struct Region {
    pub words: *const Value,
    pub len: usize,
}

impl Region {
    fn of(words: &[Value]) -> Region {
        Region { words: words.as_ptr(), len: words.len() }
    }
}

/// Each entry of `table` is empty, or a slice that `heap` keeps unchanged, or the current extent of `scratch`.
pub(crate) struct Regions<'a> {
    table: Box<[Region; 1 << 16]>,
    scratch: Vec<Value>,
    scratch_region: u16,
    /// How many of the heap's frozen regions the table has.
    known: usize,
    heap: &'a Heap<'a>,
}

impl<'a> Regions<'a> {
    pub fn new(heap: &'a Heap<'a>) -> Self {
        let table = bytemuck::zeroed_slice_box::<Region>(1 << 16).try_into();
        let Ok::<Box<[Region; 1 << 16]>, _>(mut table) = table else { unreachable!("the lengths are equal") };
        for (entry, pool) in table.iter_mut().zip(&heap.pools) {
            *entry = Region::of(pool);
        }
        Self { table, scratch: Vec::new(), scratch_region: heap.scratch_region(), known: 0, heap }
    }

    /// The table, which stays at this address and is current whenever no method is running.
    #[cfg_attr(not(feature = "jit"), expect(dead_code))]
    pub fn table(&self) -> *const Region {
        self.table.as_ptr()
    }

    /// Learns of the regions that were frozen since the last call.
    pub fn refresh(&mut self) {
        while let Some(words) = self.heap.frozen.get(self.known) {
            self.known += 1;
            self.table[usize::from(self.scratch_region) + self.known] = Region::of(words);
        }
    }

    /// The words from an address to the end of its region.
    #[inline]
    pub fn tail(&self, at: Address) -> &[Value] {
        let Region { words, len } = self.table[usize::from(at.region)];
        let offset = at.offset as usize;
        if offset >= len {
            return &[];
        }
        // SAFETY: the entry is not empty, so it is a live slice by the invariant of `Regions`, and `offset` is
        // inside it. Scratch cannot change while `self` is borrowed.
        unsafe { std::slice::from_raw_parts(words.add(offset), len - offset) }
    }

    #[inline]
    pub fn list(&self, at: Address) -> &[Value] {
        self.tail(at).split_first().and_then(|(length, rest)| rest.get(..length.0 as usize)).unwrap_or(&[])
    }

    /// The type's number and the inner value.
    #[inline]
    pub fn wrapped(&self, at: Address) -> Option<(u16, Value)> {
        self.tail(at).first_chunk().map(|&[id, inner]| (id.0 as u16, inner))
    }

    #[inline]
    pub fn scratch_region(&self) -> u16 {
        self.scratch_region
    }

    #[inline]
    pub fn scratch_len(&self) -> usize {
        self.scratch.len()
    }

    /// Adds a list of what `fill` pushes to scratch. The caller keeps scratch below 2^32 words.
    #[inline]
    pub fn allocate(&mut self, fill: impl FnOnce(&mut Vec<Value>)) -> Value {
        let offset = self.scratch.len();
        // Scratch may move, and `fill` may panic before the entry is renewed.
        self.table[usize::from(self.scratch_region)].len = 0;
        self.scratch.push(Value(0));
        fill(&mut self.scratch);
        self.scratch[offset] = Value((self.scratch.len() - offset - 1) as u64);
        self.publish_scratch();
        Value::list(Address { region: self.scratch_region, offset: offset as u32 })
    }

    /// Like [`Regions::allocate`], but scratch moves into the elements' buffer, which spares a second large one.
    pub fn adopt(&mut self, mut elements: Vec<Value>) -> Value {
        let at = Address { region: self.scratch_region, offset: self.scratch.len() as u32 };
        let length = Value(elements.len() as u64);
        elements.splice(0..0, self.scratch.iter().copied().chain([length]));
        self.replace_scratch(elements);
        Value::list(at)
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.scratch.truncate(len);
        self.publish_scratch();
    }

    pub fn replace_scratch(&mut self, scratch: Vec<Value>) -> Vec<Value> {
        let previous = std::mem::replace(&mut self.scratch, scratch);
        self.publish_scratch();
        previous
    }

    #[inline]
    fn publish_scratch(&mut self) {
        self.table[usize::from(self.scratch_region)] = Region::of(&self.scratch);
    }
}
