//! The instances that a rule could not judge, as native functions report them.
//!
//! They are kept with the budget, so a rule, a shared value and the wording of findings each have their own. A rule
//! takes on those of each shared value that it reads.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::Arc;

use super::{Budget, Context};
use crate::heap::lock;
use crate::{Model, Row, Value};

/// An instance that could not be judged.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unchecked {
    pub row: Row,
    pub reason: Arc<str>,
}

#[derive(Default)]
pub(crate) struct Doubts {
    reasons: BTreeMap<Row, Arc<str>>,
    /// The budgets of the shared values whose instances are among `reasons`.
    taken_on: Vec<Arc<Budget>>,
}

impl Doubts {
    /// Of several reasons for one instance the least is kept, since their order depends on the threads.
    fn add(&mut self, row: Row, reason: &Arc<str>) {
        let kept = self.reasons.entry(row).or_insert_with(|| reason.clone());
        if reason < kept {
            *kept = reason.clone();
        }
    }
}

impl Budget {
    pub(crate) fn has_unchecked(&self) -> bool {
        !lock(&self.doubts).reasons.is_empty()
    }

    /// By STEP id.
    pub(crate) fn unchecked(&self, model: &Model) -> Vec<Unchecked> {
        let entry = |(&row, reason): (&Row, &Arc<str>)| Unchecked { row, reason: reason.clone() };
        let mut all: Vec<_> = lock(&self.doubts).reasons.iter().map(entry).collect();
        all.sort_by_key(|unchecked| model.id(unchecked.row));
        all
    }
}

impl Context<'_> {
    /// Lists an instance as unchecked. Only the compiler's `BODY_READERS` may, since passes move other calls freely.
    #[cold]
    pub fn cannot_judge(&self, row: Row, reason: &dyn Display) {
        lock(&self.meter.budget().doubts).add(row, &reason.to_string().into());
        self.meter.is_in_doubt.set(true);
    }

    /// Whether this worker has met an unchecked instance since it last asked.
    #[inline]
    pub fn take_doubt(&self) -> bool {
        self.meter.is_in_doubt.take()
    }

    /// Notes that a shared value was read, whose budget this was.
    pub(crate) fn take_on(&self, shared: &Arc<Budget>) {
        let own = &mut *lock(&self.meter.budget().doubts);
        if !own.taken_on.iter().any(|known| Arc::ptr_eq(known, shared)) {
            lock(&shared.doubts).reasons.iter().for_each(|(&row, reason)| own.add(row, reason));
            own.taken_on.push(shared.clone());
        }
        self.meter.is_in_doubt.set(true);
    }

    /// Whether a list stays as it is until the run ends, so that a cache may know it by its value.
    pub fn is_lasting(&self, list: Value) -> bool {
        list.as_list().is_some_and(|at| at.region != self.regions.scratch_region())
    }
}
