//! Counts a rule's findings and keeps the first of them in report order.
//!
//! The order uses only what the file and the rule fix, so any sharing out of rows keeps the same findings.

use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::context::{Budget, Meter};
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
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    subject_id: Option<u64>,
    site_id: Option<u64>,
    check: u32,
    /// The pipeline and the first row of the part that found it, and then its number in that part.
    part: (u32, Row),
    number: u64,
    subject: Option<Row>,
    site: Option<Row>,
    /// The symbols of its texts, or why it has none.
    texts: Result<[Option<u32>; 3], Box<str>>,
}

#[derive(Default)]
pub(crate) struct Findings {
    limit: usize,
    pub count: u64,
    pub part: (u32, Row),
    kept: BinaryHeap<Entry>,
    /// The finding that is being worded.
    open: Option<Entry>,
    /// The account for wording findings, which is lent to the machine meanwhile.
    meter: Option<Meter>,
    /// Why no finding has texts: they have used up a budget. Which of them did depends on the threads.
    spent: Option<Fault>,
    /// How many of the next findings are already counted.
    repeats: u64,
}

impl Findings {
    /// Keeps `limit` findings, or all for 0, as far as the memory budget for their texts has room for as many.
    pub fn new(limit: usize, wording: &Arc<Budget>) -> Self {
        let room = usize::try_from(wording.memory).unwrap_or(usize::MAX) / size_of::<Entry>();
        let limit = if limit == 0 { room } else { limit.min(room) };
        Self { limit, meter: Some(Meter::new(wording.clone())), ..Self::default() }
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
            texts: Ok([None; 3]),
        };
        let wanted = !self.is_full() || self.kept.peek().is_some_and(|last| entry < *last);
        self.open = wanted.then_some(entry);
        wanted
    }

    /// The meter to word the open finding with, unless it is to go without texts.
    pub fn begin_wording(&mut self) -> Option<Meter> {
        let entry = self.open.take()?;
        if self.spent.is_some() {
            self.keep(entry);
            return None;
        }
        self.open = Some(entry);
        self.meter.take()
    }

    pub fn describe(&mut self, texts: [Option<Symbol>; 3]) {
        if let Some(entry) = &mut self.open {
            entry.texts = Ok(texts.map(|text| text.map(|symbol| symbol.0)));
        }
    }

    pub fn end_wording(&mut self, meter: Meter, fault: Option<Fault>) {
        self.meter = Some(meter);
        let Some(mut entry) = self.open.take() else { return };
        match fault {
            Some(Fault::Work(_) | Fault::Memory(_)) => self.spent = fault,
            Some(fault) => entry.texts = Err(fault.to_string().into()),
            None => {}
        }
        self.keep(entry);
    }

    /// Notes that the findings since the count was this will arrive once more, in the same order.
    #[cfg(feature = "jit")]
    pub fn expect_again(&mut self, count: u64) {
        if self.count > count {
            self.repeats = self.count - count;
        }
    }

    pub fn merge(&mut self, other: Findings) {
        self.count += other.count;
        self.spent = self.spent.take().or(other.spent);
        other.kept.into_iter().for_each(|entry| self.keep(entry));
    }

    pub fn finish(self, texts: &Texts<'_>) -> Vec<Finding> {
        let mut entries = self.kept.into_vec();
        entries.sort_unstable();
        let finding = |entry: Entry| {
            let symbols = self.spent.as_ref().map_or(entry.texts, |fault| Err(fault.to_string().into()));
            let [message, expected, observed] = match symbols {
                Ok(symbols) => symbols.map(|text| text.map(|symbol| texts.get(Symbol(symbol)).to_owned())),
                Err(reason) => [None, None, Some(format!("the finding could not be worded: {reason}"))],
            };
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
        self.kept.len() >= self.limit
    }

    fn keep(&mut self, entry: Entry) {
        if !self.is_full() {
            self.kept.push(entry);
        } else if let Some(mut last) = self.kept.peek_mut().filter(|last| entry < **last) {
            *last = entry;
        }
    }
}
