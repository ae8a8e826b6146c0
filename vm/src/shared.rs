//! Values of the whole model, computed once by the first worker that needs them.
//!
//! A value gets scratch, a pile, a call depth and budgets of its own, and a chain of values may have any length. So
//! its result, or its fault, is the same whichever rule asks first.

use std::mem::replace;
use std::sync::{Arc, Mutex, OnceLock};

use crate::context::Budget;
use crate::heap::lock;
use crate::machine::Machine;
use crate::pile::Pile;
use crate::recursion::Calls;
use crate::{Fault, Limits, Value};

#[derive(Default)]
pub(crate) struct SharedSlot {
    result: OnceLock<Result<Value, Fault>>,
    /// Its budget, if that lists unchecked instances.
    doubts: OnceLock<Arc<Budget>>,
    /// Held by the worker that is computing it, who may give up without a result.
    computing: Mutex<()>,
}

/// The values that one worker is computing, each for the one before.
#[derive(Default)]
pub(crate) struct Chain {
    length: u32,
    /// The value that found the chain too long for the thread's stack. The others are given up until it is known.
    postponed: Option<usize>,
}

impl Machine<'_> {
    #[inline]
    pub fn shared(&mut self, shared: u32) -> Result<Value, Fault> {
        match self.shared[shared as usize] {
            Value::UNSET => self.fetch_shared(shared as usize),
            value => Ok(value),
        }
    }

    #[cold]
    fn fetch_shared(&mut self, shared: usize) -> Result<Value, Fault> {
        let mut result = self.result_of(shared);
        if self.chain.length == 0 {
            let (mut current, mut given_up) = (shared, Vec::new());
            loop {
                if let Some(first) = self.chain.postponed.take() {
                    given_up.push(replace(&mut current, first));
                } else {
                    let Some(again) = given_up.pop() else { break };
                    current = again;
                }
                result = self.result_of(current);
            }
        }
        let value = result?;
        self.cx.regions.refresh();
        match self.linked.shared[shared].doubts.get() {
            // It stays unfetched, so that every read comes by here.
            Some(budget) => self.cx.take_on(budget),
            None => self.shared[shared] = value,
        }
        Ok(value)
    }

    /// A worker may wait here for another. That cannot deadlock, since no shared value depends on itself.
    fn result_of(&mut self, shared: usize) -> Result<Value, Fault> {
        let linked = self.linked;
        let slot = &linked.shared[shared];
        let _computing = slot.result.get().is_none().then(|| lock(&slot.computing));
        if let Some(result) = slot.result.get() {
            return result.clone();
        }
        if self.chain.length == Limits::SHARED_DEPTH {
            self.chain.postponed = Some(shared);
            // This only unwinds the chain. No rule gets it.
            return Err(Fault::new("a shared value was postponed"));
        }
        let budget = Budget::new(linked.heap);
        let result = self.compute(linked.program.shared[shared], &budget);
        if self.chain.postponed.is_none() && budget.has_unchecked() {
            slot.doubts.get_or_init(|| budget);
        }
        if self.chain.postponed.is_some() { result } else { slot.result.get_or_init(|| result).clone() }
    }

    fn compute(&mut self, function: u32, budget: &Arc<Budget>) -> Result<Value, Fault> {
        let suspended = self.cx.suspend(budget.clone());
        let calls = replace(&mut self.calls, Calls::new(&self.linked.heap.limits, self.linked.call_width));
        let pile = replace(&mut self.pile, Pile::new());
        self.chain.length += 1;
        let result = self.enter(function, 0..0, 0);
        self.chain.length -= 1;
        (self.calls, self.pile) = (calls, pile);
        let result = self.cx.resume(suspended, result);
        self.shared_work += budget.spent();
        result
    }
}
