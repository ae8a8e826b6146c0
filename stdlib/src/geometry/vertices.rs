//! Numbers the vertices of a shell from 0, in the order of their arrival.

use hashbrown::HashMap;
use rulevm_vm::{Context, Fault, Value};

use super::Reader;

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
    /// The vertices by the bits of their coordinates.
    numbers: HashMap<(u64, u64, u64), u32, foldhash::fast::RandomState>,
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
            numbers: HashMap::with_capacity_and_hasher(
                if weld == Weld::Equal { loops } else { 0 },
                <_>::default(),
            ),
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
        // Adding 0 turns -0 into 0.
        let bits = |axis: usize| (at[axis] + 0.0).to_bits();
        let vertex = match self.weld {
            Weld::Equal => *self.numbers.entry((bits(0), bits(1), bits(2))).or_insert(new),
            Weld::Repeated => new,
        };
        if vertex == new {
            self.coordinates.push(self.reader.coordinates(point));
        }
        Ok(vertex)
    }
}
