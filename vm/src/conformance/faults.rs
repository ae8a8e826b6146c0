//! The findings of the `syntax` and `schema` stages. All are counted; only the first of each check are kept.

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
        }
    }

    pub(crate) fn expected(self, expected: impl Into<String>) -> Fault {
        Fault { expected: Some(expected.into()), ..self }
    }

    pub(crate) fn observed(self, observed: impl Into<String>) -> Fault {
        Fault { observed: Some(observed.into()), ..self }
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

    pub(crate) fn new(keep: usize) -> Faults {
        Faults { keep, tallies: Vec::new() }
    }

    #[cold]
    pub(crate) fn add(
        &mut self,
        check: Check,
        instance: Option<u64>,
        offset: usize,
        fault: impl FnOnce() -> Fault,
    ) {
        self.tallies.resize_with(Check::ALL.len(), Tally::default);
        let tally = &mut self.tallies[check as usize];
        tally.count += 1;
        if self.keep > 0 && tally.horizon.is_none_or(|horizon| (instance, offset) <= horizon) {
            tally.kept.push(Fault { instance, offset, ..fault() });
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
            if tally.kept.len() / 2 >= self.keep {
                tally.trim(self.keep);
            }
        }
    }

    pub(crate) fn finish(&mut self) {
        self.tallies.iter_mut().for_each(|tally| tally.trim(self.keep));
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
