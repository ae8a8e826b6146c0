//! Equality of any two values, and a hash that agrees with it.
//!
//! A rule can nest lists to any depth and share one list many times, so both walk with a work list and pay for
//! each element.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;
use smallvec::{SmallVec, smallvec};

use super::Context;
use crate::{Fault, Value};

impl Context<'_> {
    /// As `==`, except that two absent values are equal.
    #[inline]
    pub fn equal(&self, a: Value, b: Value) -> Result<bool, Fault> {
        let (a, b) = (self.key(a), self.key(b));
        if a == b || !a.is_list() || !b.is_list() { Ok(a == b) } else { self.equal_lists(a, b) }
    }

    /// The word that all values equal to this one share, unless it is a list.
    #[inline]
    pub(super) fn key(&self, value: Value) -> Value {
        let value = self.unwrap(value);
        if value == Value::number(-0.0) { Value::number(0.0) } else { value }
    }

    fn equal_lists(&self, a: Value, b: Value) -> Result<bool, Fault> {
        let mut pending: SmallVec<[_; 8]> = smallvec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.elements(a), self.elements(b));
            if a.len() != b.len() {
                return Ok(false);
            }
            self.charge(a.len())?;
            for (&a, &b) in a.iter().zip(b).filter(|(a, b)| a != b) {
                let (a, b) = (self.key(a), self.key(b));
                if a.is_list() && b.is_list() {
                    pending.push((a, b));
                } else if a != b {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// A hash that is the same for [equal](Context::equal) values. It differs from run to run.
    #[inline]
    pub fn hash(&self, value: Value) -> Result<u64, Fault> {
        let value = self.key(value);
        if value.is_list() { self.hash_list(value) } else { Ok(self.hasher().hash_one(value)) }
    }

    fn hash_list(&self, list: Value) -> Result<u64, Fault> {
        let mut hasher = self.hasher().build_hasher();
        let mut pending: SmallVec<[_; 8]> = smallvec![list];
        while let Some(list) = pending.pop() {
            let elements = self.elements(list);
            self.charge(elements.len())?;
            hasher.write_usize(elements.len());
            for element in elements.iter().map(|&element| self.key(element)) {
                if element.is_list() { pending.push(element) } else { hasher.write_u64(element.0) }
            }
        }
        Ok(hasher.finish())
    }

    #[inline]
    fn hasher(&self) -> FixedState {
        FixedState::with_seed(self.heap.seed)
    }
}
