//! Numbers the vertices of a shell from 0, in the order of their arrival.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use rulevm_vm::{Context, Fault, Value};

use super::{Reader, Vec3};

/// No vertex.
pub(super) const NONE: u32 = u32::MAX;

/// Which corners are one vertex.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Weld {
    /// All with equal coordinates.
    Equal,
    /// Most repeats of one instance, and never two corners that differ. This spares comparing coordinates.
    Repeated,
}

pub(super) struct Vertices<'c, 'a> {
    reader: Reader<'c, 'a>,
    weld: Weld,
    /// The points that corners name by their positions.
    listed: &'c [Value],
    /// The list of coordinates of each vertex.
    pub coordinates: Vec<Value>,
    positions: Positions,
    /// Corners seen lately with their vertices, by row or position. Most come again, and need no hashing then.
    recent: Vec<(Value, u32)>,
}

impl<'c, 'a> Vertices<'c, 'a> {
    pub fn new(cx: &'c Context<'a>, weld: Weld, listed: &'c [Value], loops: usize) -> Self {
        Self {
            reader: Reader::new(cx),
            weld,
            listed,
            coordinates: Vec::with_capacity(2 * loops),
            positions: Positions::new(if weld == Weld::Equal { loops } else { 0 }),
            recent: vec![(Value::ABSENT, NONE); (2 * loops).next_power_of_two()],
        }
    }

    /// A corner without coordinates has no vertex.
    #[inline(always)]
    pub fn number(&mut self, corner: Value) -> Result<Option<u32>, Fault> {
        let key = corner.as_entity().or_else(|| Some(corner.as_number()? as u32)).unwrap_or(0);
        let slot = key as usize & (self.recent.len() - 1);
        let (known, mut vertex) = self.recent[slot];
        if known != corner {
            vertex = self.look_up(corner)?;
            self.recent[slot] = (corner, vertex);
        }
        Ok(Some(vertex).filter(|&vertex| vertex != NONE))
    }

    #[inline(always)]
    fn look_up(&mut self, corner: Value) -> Result<u32, Fault> {
        let listed = |position: f64| self.listed.get((position as usize).wrapping_sub(1)).copied().into();
        let point = corner.as_number().map_or(corner, listed);
        let Some(at) = self.reader.point(point)? else { return Ok(NONE) };
        let new = self.coordinates.len() as u32;
        let vertex = if self.weld == Weld::Equal { self.positions.number(at) } else { new };
        if vertex == new {
            self.coordinates.push(self.reader.coordinates(point));
        }
        Ok(vertex)
    }
}

/// The distinct positions, in a table with linear probing. Shells are mostly small, and their tables then fit the
/// first cache, where a general hash map's bookkeeping is most of the cost.
struct Positions {
    bits: Vec<[u64; 3]>,
    /// Numbers, or [`NONE`]. At most a quarter are taken.
    slots: Vec<u32>,
    hasher: RandomState,
}

impl Positions {
    fn new(expected: usize) -> Self {
        let slots = vec![NONE; (8 * expected).next_power_of_two()];
        Self { bits: Vec::with_capacity(slots.len() / 4), slots, hasher: RandomState::default() }
    }

    #[inline(always)]
    fn number(&mut self, at: Vec3) -> u32 {
        if 4 * self.bits.len() >= self.slots.len() - 1 {
            self.grow();
        }
        // Adding 0 turns -0 into 0.
        let bits = [0, 1, 2].map(|axis| (at[axis] + 0.0).to_bits());
        let slot = self.find(bits);
        if self.slots[slot] == NONE {
            self.slots[slot] = self.bits.len() as u32;
            self.bits.push(bits);
        }
        self.slots[slot]
    }

    /// The slot that has the position, or the empty one where it belongs.
    #[inline(always)]
    fn find(&self, [x, y, z]: [u64; 3]) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = self.hasher.hash_one((x, y, z)) as usize & mask;
        while self.bits.get(self.slots[slot] as usize).is_some_and(|&[a, b, c]| (a, b, c) != (x, y, z)) {
            slot = (slot + 1) & mask;
        }
        slot
    }

    #[cold]
    fn grow(&mut self) {
        self.slots = vec![NONE; 4 * self.slots.len()];
        for number in 0..self.bits.len() {
            let slot = self.find(self.bits[number]);
            self.slots[slot] = number as u32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_keep_their_numbers_while_the_table_grows() {
        let mut positions = Positions::new(0);
        let point = |i: u32| Vec3([f64::from(i % 10), f64::from(i / 10), 0.0]);
        (0..1000).for_each(|i| assert_eq!(positions.number(point(i)), i));
        (0..1000).for_each(|i| assert_eq!(positions.number(point(i)), i));
        assert_eq!(positions.number(Vec3([-0.0, 1.0, -0.0])), 10);
    }
}
