//! Counts a rule's findings and keeps the first of them in report order.
//!
//! The order uses only what the file and the rule fix, so any sharing out of rows keeps the same findings.

use std::collections::BinaryHeap;

use crate::heap::Texts;
use crate::{Context, Fault, Row, Symbol};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// None for a finding about the whole model.
    pub subject: Option<Row>,
    pub site: Option<Row>,
    /// The position in the rule's checks.
    pub check: u32,
    pub message: Option<String>,
    pub expected: Option<String>,
    pub observed: Option<String>,
}

/// Ordered by its fields from the top.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    subject_id: Option<u64>,
    site_id: Option<u64>,
    check: u32,
    /// The pipeline and the first row of the part that found it, and then its number in that part.
    part: (u32, Row),
    number: u64,
    subject: Option<Row>,
    site: Option<Row>,
    texts: [Option<u32>; 3],
}

#[derive(Default)]
pub(crate) struct Findings {
    /// 0 for no limit.
    limit: usize,
    pub count: u64,
    pub part: (u32, Row),
    kept: BinaryHeap<Entry>,
    /// The finding that is being described, and the meter's reading when that began.
    open: Option<(Entry, i64)>,
    /// How many of the next findings are already counted.
    repeats: u64,
}

impl Findings {
    pub fn new(limit: usize) -> Self {
        Self { limit, ..Self::default() }
    }

    /// Tells whether the finding is among the first so far.
    pub fn count(&mut self, cx: &Context<'_>, check: u32, subject: Option<Row>, site: Option<Row>) -> bool {
        if self.repeats > 0 {
            self.repeats -= 1;
            return false;
        }
        let id = |row: Option<Row>| row.map(|row| cx.model().id(row));
        self.count += 1;
        let entry = Entry {
            subject_id: id(subject),
            site_id: id(site),
            check,
            part: self.part,
            number: self.count,
            subject,
            site,
            texts: [None; 3],
        };
        let wanted = !self.is_full() || self.kept.peek().is_some_and(|last| entry < *last);
        self.open = wanted.then(|| (entry, cx.meter.reading()));
        wanted
    }

    pub fn describe(&mut self, cx: &Context<'_>, texts: [Option<Symbol>; 3]) -> Result<(), Fault> {
        let Some((entry, reading)) = self.open.take() else { return Ok(()) };
        if self.limit == 0 {
            // Every finding is described, so the work is the same on every run and stays counted.
            cx.meter.budget().hold(size_of::<Entry>())?;
        } else {
            // Which findings get this far depends on the threads, and the rule's count must not.
            cx.meter.set_aside(reading)?;
        }
        self.keep(Entry { texts: texts.map(|text| text.map(|symbol| symbol.0)), ..entry });
        Ok(())
    }

    /// Notes that the findings since the count was this will arrive once more, in the same order.
    #[cfg(feature = "jit")]
    pub fn expect_again(&mut self, count: u64) {
        if self.count > count {
            self.count -= u64::from(self.open.take().is_some());
            self.repeats = self.count - count;
        }
    }

    pub fn merge(&mut self, other: Findings) {
        self.count += other.count;
        other.kept.into_iter().for_each(|entry| self.keep(entry));
    }

    pub fn finish(self, texts: &Texts<'_>) -> Vec<Finding> {
        let mut entries = self.kept.into_vec();
        entries.sort_unstable();
        let finding = |entry: Entry| {
            let [message, expected, observed] =
                entry.texts.map(|text| text.map(|symbol| texts.get(Symbol(symbol)).to_owned()));
            Finding {
                subject: entry.subject,
                site: entry.site,
                check: entry.check,
                message,
                expected,
                observed,
            }
        };
        entries.into_iter().map(finding).collect()
    }

    fn is_full(&self) -> bool {
        self.limit != 0 && self.kept.len() >= self.limit
    }

    fn keep(&mut self, entry: Entry) {
        if !self.is_full() {
            self.kept.push(entry);
        } else if let Some(mut last) = self.kept.peek_mut().filter(|last| entry < **last) {
            *last = entry;
        }
    }
}
