//! The findings of the `syntax` and `schema` stages. All are counted; only the first of each check are kept.

use std::collections::BTreeMap;
use std::panic::Location;

use super::Check;

/// One place where a file breaks ISO 10303-21 or its schema.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    /// The id of the record that it is in. The model has no row for it if its entity is unknown.
    pub instance: Option<u64>,
    pub offset: usize,
    pub message: String,
    pub expected: Option<String>,
    pub observed: Option<String>,
    /// More specific advice than [`Check::help`].
    pub help: Option<&'static str>,
    pub mend: Option<Mend>,
    pub kind: Kind,
}

/// What would mend a fault.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mend {
    /// The same value as STEP asks for it, in place of this many bytes from the fault's offset.
    Respell { length: usize, text: String },
    /// The instance needs a GlobalId of its own.
    NewGlobalId,
}

/// What the faults of one cause share: the place in the reader that finds them, and the attribute or entity that
/// they are about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Kind(&'static Location<'static>, u16);

impl Kind {
    #[track_caller]
    pub(crate) fn here(declaration: u16) -> Kind {
        Kind(Location::caller(), declaration)
    }
}

/// All the faults of one kind.
#[derive(Clone, Debug)]
pub struct Cause {
    pub count: u64,
    /// The ids of their records, each once.
    pub instances: Vec<u64>,
    pub first: Fault,
}

impl Fault {
    pub(crate) fn new(message: impl Into<String>) -> Fault {
        Fault {
            instance: None,
            offset: 0,
            message: message.into(),
            expected: None,
            observed: None,
            help: None,
            mend: None,
            kind: Kind::here(0),
        }
    }

    pub(crate) fn expected(self, expected: impl Into<String>) -> Fault {
        Fault { expected: Some(expected.into()), ..self }
    }

    pub(crate) fn observed(self, observed: impl Into<String>) -> Fault {
        Fault { observed: Some(observed.into()), ..self }
    }

    pub(crate) fn respelt(self, length: usize, text: Option<String>) -> Fault {
        Fault { mend: text.map(|text| Mend::Respell { length, text }), ..self }
    }

    pub(crate) fn help(self, help: &'static str) -> Fault {
        Fault { help: Some(help), ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Faults {
    keep: usize,
    /// One per check, or none while nothing has been found.
    tallies: Vec<Tally>,
}

#[derive(Clone, Debug, Default)]
struct Tally {
    count: u64,
    kept: Vec<Fault>,
    causes: BTreeMap<Kind, Cause>,
    /// Enough faults are known up to this place, so later ones need no words.
    horizon: Option<(Option<u64>, usize)>,
}

impl Faults {
    /// The true number of faults.
    pub fn count(&self, check: Check) -> u64 {
        self.tallies.get(check as usize).map_or(0, |tally| tally.count)
    }

    /// The first faults by instance id, then by offset.
    pub fn listed(&self, check: Check) -> &[Fault] {
        self.tallies.get(check as usize).map_or(&[], |tally| &tally.kept)
    }

    /// All faults by kind, the commonest first.
    pub fn causes(&self, check: Check) -> Vec<&Cause> {
        let mut causes =
            Vec::from_iter(self.tallies.get(check as usize).into_iter().flat_map(|it| it.causes.values()));
        causes.sort_by_key(|cause| (std::cmp::Reverse(cause.count), &cause.first));
        causes
    }

    pub(crate) fn new(keep: usize) -> Faults {
        Faults { keep, tallies: Vec::new() }
    }

    #[cold]
    pub(crate) fn add(
        &mut self,
        (check, kind): (Check, Kind),
        instance: Option<u64>,
        offset: usize,
        fault: impl FnOnce() -> Fault,
    ) {
        self.tallies.resize_with(Check::ALL.len(), Tally::default);
        let tally = &mut self.tallies[check as usize];
        tally.count += 1;
        let is_kept = self.keep > 0 && tally.horizon.is_none_or(|horizon| (instance, offset) <= horizon);
        if let Some(cause) = tally.causes.get_mut(&kind) {
            cause.count += 1;
            cause.instances.extend(instance.filter(|id| cause.instances.last() != Some(id)));
            if !is_kept && (cause.first.instance, cause.first.offset) < (instance, offset) {
                return;
            }
        }
        let fault = Fault { instance, offset, kind, ..fault() };
        let new = || Cause { count: 1, instances: Vec::from_iter(instance), first: fault.clone() };
        let first = &mut tally.causes.entry(kind).or_insert_with(new).first;
        if fault < *first {
            first.clone_from(&fault);
        }
        if is_kept {
            tally.kept.push(fault);
            if tally.kept.len() / 2 >= self.keep {
                tally.trim(self.keep);
            }
        }
    }

    pub(crate) fn merge(&mut self, other: Faults) {
        self.tallies.resize_with(self.tallies.len().max(other.tallies.len()), Tally::default);
        for (tally, other) in self.tallies.iter_mut().zip(other.tallies) {
            tally.count += other.count;
            tally.kept.extend(other.kept);
            for (kind, mut cause) in other.causes {
                if let Some(known) = tally.causes.remove(&kind) {
                    cause.count += known.count;
                    cause.instances.extend(known.instances);
                    cause.first = cause.first.min(known.first);
                }
                tally.causes.insert(kind, cause);
            }
            if tally.kept.len() / 2 >= self.keep {
                tally.trim(self.keep);
            }
        }
    }

    pub(crate) fn finish(&mut self) {
        for tally in &mut self.tallies {
            tally.trim(self.keep);
            for cause in tally.causes.values_mut() {
                cause.instances.sort_unstable();
                cause.instances.dedup();
            }
        }
    }
}

impl Tally {
    fn trim(&mut self, keep: usize) {
        self.kept.sort_unstable();
        if self.kept.len() > keep {
            self.kept.truncate(keep);
            self.horizon = self.kept.last().map(|last| (last.instance, last.offset));
        }
    }
}
