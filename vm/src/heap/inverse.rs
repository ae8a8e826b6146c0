//! Inverse indexes: for each instance, the list of those that refer to it in one way.

use rulevm_compiler::plan::Inverse;

use super::Heap;
use crate::value::Address;
use crate::{Fault, Row, Value};

/// The list of row `r` is at `offsets[r]` of the region, whose first word is the empty list.
///
/// `offsets` is allocated zeroed and written only where there are referrers, so a small relation in a large
/// model touches few pages.
pub(crate) struct InverseIndex {
    pub offsets: Vec<u32>,
    pub region: u16,
    /// The address and length of `offsets`, in a layout that generated code can read.
    #[cfg_attr(not(feature = "jit"), expect(dead_code))]
    pub extent: (usize, usize),
}

impl InverseIndex {
    pub fn build(heap: &Heap<'_>, inverse: Inverse) -> Result<InverseIndex, Fault> {
        let mut pairs: Vec<(Row, Row)> = Vec::new();
        heap.references.each_pair(inverse, |target, source| pairs.push((target, source)));
        // Files mostly refer to instances in order, and this sort is fast on such runs.
        pairs.sort();
        pairs.dedup();

        let mut offsets = vec![0; pairs.last().map_or(0, |&(target, _)| target as usize + 1)];
        let mut words = vec![Value(0)];
        for group in pairs.chunk_by(|a, b| a.0 == b.0) {
            offsets[group[0].0 as usize] = u32::try_from(words.len())
                .map_err(|_| Fault::new("the model has more references than an index can hold"))?;
            words.push(Value(group.len() as u64));
            words.extend(group.iter().map(|&(_, source)| Value::entity(source)));
        }
        let extent = (offsets.as_ptr() as usize, offsets.len());
        Ok(InverseIndex { offsets, extent, region: heap.freeze(|_| words)? })
    }

    #[inline]
    pub fn get(&self, row: Row) -> Value {
        let offset = self.offsets.get(row as usize).copied().unwrap_or(0);
        Value::list(Address { region: self.region, offset })
    }
}
