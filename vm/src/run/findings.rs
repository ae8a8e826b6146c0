//! Counts a rule's findings and keeps the first of them in report order.
//!
//! The order uses only what the file and the rule fix, so any sharing out of rows keeps the same findings.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::sync::Arc;

use foldhash::HashMap;

use super::causes::{Cause, Causes, Group, Key};
use super::subjects::Subjects;
use crate::context::{Budget, Meter};
use crate::heap::Texts;
use crate::{Context, Datum, Fault, Row, Symbol};

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// None for a finding about the whole model.
    pub subject: Option<Row>,
    pub site: Option<Row>,
    /// The position in the rule's checks.
    pub check: u32,
    /// The position in the rule's causes.
    pub cause: usize,
    pub message: Option<String>,
    pub expected: Option<String>,
    pub observed: Option<String>,
    /// The value of the check's `fix`.
    pub fix: Option<Arc<Datum>>,
}

/// Ordered by its fields from the top.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    subject_id: Option<u64>,
    site_id: Option<u64>,
    check: u32,
    /// The pipeline and the first row of the part that found it, and then its number in that part.
    part: (u32, Row),
    number: u64,
}

/// Ordered by its rank.
#[derive(Clone)]
pub(super) struct Entry {
    rank: Rank,
    pub key: Key,
    pub subject: Option<Row>,
    site: Option<Row>,
    /// The symbols of its texts, or why it has none.
    texts: Result<[Option<u32>; 3], Box<str>>,
    fix: Option<Arc<Datum>>,
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank.cmp(&other.rank)
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl Eq for Entry {}

#[derive(Default)]
pub(crate) struct Findings {
    limit: usize,
    pub count: u64,
    pub part: (u32, Row),
    pub subjects: Subjects,
    causes: Causes,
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

    /// Tells whether the finding is among the first so far, of the rule or of its cause.
    pub fn count(
        &mut self,
        cx: &Context<'_>,
        check: u32,
        [subject, site]: [Option<Row>; 2],
        cause: Option<Symbol>,
    ) -> bool {
        if self.repeats > 0 {
            self.repeats -= 1;
            return false;
        }
        self.count += 1;
        self.subjects.fault([subject, site]);
        let [subject_id, site_id] = [subject, site].map(|row| row.map(|row| cx.model().id(row)));
        let member = subject.or(site).and_then(|row| cx.model().member_of(row));
        let entry = Entry {
            rank: Rank { subject_id, site_id, check, part: self.part, number: self.count },
            key: Key { check: cause.is_none().then_some(check), text: cause.map(|symbol| symbol.0), member },
            subject,
            site,
            texts: Ok([None; 3]),
            fix: None,
        };
        let is_example = self.causes.count(&entry);
        let wanted = is_example || !self.is_full() || self.kept.peek().is_some_and(|last| entry < *last);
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

    pub fn describe(&mut self, texts: [Option<Symbol>; 3], fix: Option<Datum>) {
        if let Some(entry) = &mut self.open {
            entry.texts = Ok(texts.map(|text| text.map(|symbol| symbol.0)));
            entry.fix = fix.map(Arc::new);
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
        self.subjects.merge(other.subjects);
        self.causes.merge(other.causes);
        other.kept.into_iter().for_each(|entry| self.keep(entry));
    }

    pub fn finish(mut self, texts: &Texts<'_>) -> (Vec<Finding>, Vec<Cause>) {
        let text = |symbol: Option<u32>| symbol.map(|symbol| texts.get(Symbol(symbol)));
        let mut groups = self.causes.finish();
        groups.sort_unstable_by_key(|it| (Reverse(it.count), it.key.check, text(it.key.text), it.key.member));
        let positions: HashMap<Key, usize> = groups.iter().map(|group| group.key).zip(0..).collect();
        let finding = |entry: Entry| {
            let symbols = self.spent.as_ref().map_or(entry.texts, |fault| Err(fault.to_string().into()));
            let fix = entry.fix.filter(|_| symbols.is_ok());
            let [message, expected, observed] = match symbols {
                Ok(symbols) => symbols.map(|symbol| text(symbol).map(str::to_owned)),
                Err(reason) => [None, None, Some(format!("the finding could not be worded: {reason}"))],
            };
            let (check, cause) = (entry.rank.check, positions[&self.causes.key(entry.key)]);
            Finding {
                subject: entry.subject,
                site: entry.site,
                check,
                cause,
                message,
                expected,
                observed,
                fix,
            }
        };
        let cause = |Group { key, count, subjects, first }| Cause {
            check: key.check,
            text: text(key.text).map(str::to_owned),
            member: key.member,
            count,
            subjects,
            first: first.map(&finding),
        };
        let mut entries = self.kept.into_vec();
        entries.sort_unstable();
        (entries.into_iter().map(&finding).collect(), groups.into_iter().map(cause).collect())
    }

    fn is_full(&self) -> bool {
        self.kept.len() >= self.limit
    }

    fn keep(&mut self, entry: Entry) {
        self.causes.offer(&entry);
        if !self.is_full() {
            self.kept.push(entry);
        } else if let Some(mut last) = self.kept.peek_mut().filter(|last| entry < **last) {
            *last = entry;
        }
    }
}
