//! Wrapped values that are made at run time and carry two more words, which only native functions see.
//!
//! The words are `type, inner, mark, first, second`. To everything else the value is an ordinary wrapped one.

use rulevm_compiler::schema::TypeId;

use super::Context;
use crate::value::Address;
use crate::{Fault, Value};

/// No list or wrapped value is followed by this word.
const MARK: Value = Value::UNSET;

impl Context<'_> {
    /// A wrapped value with an annotation. Like a list, it lasts until the native function's caller is done with it.
    pub fn make_annotated(
        &mut self,
        wrapper: TypeId,
        inner: Value,
        [first, second]: [Value; 2],
    ) -> Result<Value, Fault> {
        let words = self.make_list(&[Value(wrapper.0.into()), inner, MARK, first, second])?;
        Ok(words.as_list().map(|at| Value::wrapped(Address { offset: at.offset + 1, ..at })).into())
    }

    pub fn annotation(&self, value: Value) -> Option<[Value; 2]> {
        match self.regions.tail(value.as_wrapped()?) {
            &[_, _, MARK, first, second, ..] => Some([first, second]),
            _ => None,
        }
    }
}
