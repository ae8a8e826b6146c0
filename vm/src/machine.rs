//! One worker's state, and the instructions that are too heavy for an engine to do inline.
//!
//! Both engines call these methods, so each such instruction is written once.

use std::ops::Range;
use std::time::Duration;

use rulevm_compiler::bytecode::Comparison;

use crate::engine::Engines;
use crate::heap::InverseIndex;
use crate::link::{Linked, LinkedTest};
use crate::pile::Pile;
use crate::recursion::Calls;
use crate::run::{Findings, export};
use crate::shared::Chain;
use crate::{Context, Fault, Row, Value, interpreter};

/// More sets of seen rows than this are open only in damaged code.
const MAX_OPEN_SETS: usize = 1 << 14;
/// A list of more elements takes over the pile's buffer instead of being copied.
const LARGE_LIST: usize = 1 << 20;

pub(crate) struct Machine<'a> {
    pub cx: Context<'a>,
    pub linked: &'a Linked<'a>,
    pub engines: &'a Engines<'a>,
    #[cfg(feature = "jit")]
    pub frame: crate::jit::Frame,
    pub calls: Calls,
    pub reached: bool,
    /// The shared values that this worker has fetched, and [`Value::UNSET`] for the others.
    pub shared: Vec<Value>,
    /// The inverse indexes that this worker has fetched.
    pub inverses: Vec<Option<&'a InverseIndex>>,
    pub pile: Pile,
    pub findings: Findings,
    pub probes: Vec<u64>,
    /// The steps that this worker took for shared values.
    pub shared_work: u64,
    /// The time that it has spent generating code, or waiting for that, since it took up its rule.
    pub compiling: Duration,
    pub chain: Chain,
    /// One bit per row for each open set, innermost last, and cleared sets for reuse.
    seen: Vec<Vec<u64>>,
    spare: Vec<Vec<u64>>,
    text: String,
}

/// What a run changes in its machine, as it was before.
#[cfg(feature = "jit")]
pub(crate) struct Checkpoint {
    depth: u32,
    pile: usize,
    seen: usize,
    scratch: usize,
    work: i64,
    findings: u64,
    probes: Vec<u64>,
}

#[cfg(feature = "jit")]
impl Machine<'_> {
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            depth: self.calls.depth,
            pile: self.pile.height,
            seen: self.seen.len(),
            scratch: self.mark(),
            work: self.cx.meter.reading(),
            findings: self.findings.count,
            probes: self.probes.clone(),
        }
    }

    /// Goes back to a checkpoint. The caller must then repeat the run that it broke off.
    pub fn undo(&mut self, to: Checkpoint) {
        (self.calls.depth, self.probes) = (to.depth, to.probes);
        self.pile.truncate(to.pile);
        self.seen.truncate(to.seen);
        self.release(to.scratch);
        self.cx.meter.rewind(to.work);
        self.cx.take_doubt();
        self.findings.expect_again(to.findings);
    }
}

impl<'a> Machine<'a> {
    pub fn new(engines: &'a Engines<'a>) -> Self {
        let mut machine = Self {
            cx: Context::new(engines.linked.heap),
            linked: &engines.linked,
            engines,
            #[cfg(feature = "jit")]
            frame: <_>::default(),
            calls: Calls::new(&engines.linked.heap.limits, 0),
            reached: false,
            shared: Vec::new(),
            inverses: Vec::new(),
            pile: Pile::new(),
            findings: Findings::default(),
            probes: Vec::new(),
            shared_work: 0,
            compiling: Duration::ZERO,
            chain: Chain::default(),
            seen: Vec::new(),
            spare: Vec::new(),
            text: String::new(),
        };
        machine.switch_to(engines);
        machine
    }

    /// Turns to a program of the same run.
    pub fn switch_to(&mut self, engines: &'a Engines<'a>) {
        (self.engines, self.linked) = (engines, &engines.linked);
        self.shared = vec![Value::UNSET; self.linked.shared.len()];
        self.inverses = vec![None; self.linked.inverses.len()];
        self.calls = Calls::new(&self.linked.heap.limits, self.linked.call_width);
        self.cx.regions.refresh();
    }

    /// Runs a function that has no parameters.
    pub fn enter(&mut self, function: u32, rows: Range<Row>, total_rows: u64) -> Result<Value, Fault> {
        self.guarded(|machine| machine.engines.run(machine, function, rows, total_rows))
    }

    /// Leaves the calls, the pile and the open sets as they were, even after a fault.
    fn guarded(&mut self, run: impl FnOnce(&mut Self) -> Result<Value, Fault>) -> Result<Value, Fault> {
        let (depth, height, open) = (self.calls.depth, self.pile.height, self.seen.len());
        let result = run(self);
        self.calls.depth = depth;
        self.pile.truncate(height);
        self.seen.truncate(open);
        result
    }

    #[inline]
    pub fn referrers(&mut self, of: Value, inverse: u32) -> Result<Value, Fault> {
        let Some(row) = of.as_entity() else { return Ok(Value::ABSENT) };
        match self.inverses[inverse as usize] {
            Some(index) => Ok(index.get(row)),
            None => Ok(self.fetch_inverse(inverse as usize)?.get(row)),
        }
    }

    #[cold]
    fn fetch_inverse(&mut self, inverse: usize) -> Result<&'a InverseIndex, Fault> {
        let linked = self.linked;
        let build = || InverseIndex::build(linked.heap, linked.program.inverses[inverse]);
        let index = linked.inverses[inverse].get_or_init(build).as_ref().map_err(Fault::clone)?;
        self.cx.regions.refresh();
        Ok(self.inverses[inverse].insert(index))
    }

    pub fn walk(&mut self, start: Value, walk: u32) -> Result<Value, Fault> {
        self.cx.walk(start, &self.linked.program.walks[walk as usize])
    }

    #[inline(always)]
    pub fn is(&self, value: Value, test: u32) -> bool {
        let span = self.linked.spans[test as usize];
        span.contains(value) && (span.is_exact || self.is_member(value, test))
    }

    fn is_member(&self, value: Value, test: u32) -> bool {
        match &self.linked.tests[test as usize] {
            LinkedTest::Entity(rows) => value.as_entity().is_some_and(|row| rows.contains(row)),
            LinkedTest::Wrapped(types) => self.cx.wrapper(value).is_some_and(|id| types.contains(&id)),
            _ => true,
        }
    }

    #[inline(always)]
    pub fn compare(&mut self, op: Comparison, a: Value, b: Value) -> Result<Value, Fault> {
        let numbers = || a.as_number().zip(b.as_number());
        Ok(match op {
            Comparison::NumberEqual => numbers().map(|(a, b)| a == b).into(),
            Comparison::Less => numbers().map(|(a, b)| a < b).into(),
            Comparison::LessOrEqual => numbers().map(|(a, b)| a <= b).into(),
            _ if a.is_absent() => Value::ABSENT,
            Comparison::In => self.cx.contains(b, a)?.into(),
            Comparison::Member => self.cx.is_member(b, a).into(),
            _ if b.is_absent() => Value::ABSENT,
            Comparison::Same => (a == b).into(),
            Comparison::Equal => self.cx.equal(a, b)?.into(),
            Comparison::TextLess => {
                a.as_text().and(b.as_text()).map(|_| self.cx.text(a) < self.cx.text(b)).into()
            }
        })
    }

    #[inline]
    pub fn concat(&mut self, a: Value, b: Value) -> Result<Value, Fault> {
        if a.is_list() && self.cx.elements(b).is_empty() {
            Ok(a)
        } else if b.is_list() && self.cx.elements(a).is_empty() {
            Ok(b)
        } else {
            self.join(a, b)
        }
    }

    fn join(&mut self, a: Value, b: Value) -> Result<Value, Fault> {
        self.cx.check_room(self.cx.elements(a).len() + self.cx.elements(b).len())?;
        self.cx.build_list(|cx, list| {
            list.extend_from_slice(cx.elements(a));
            list.extend_from_slice(cx.elements(b));
        })
    }

    #[inline]
    pub fn list(&mut self, elements: &[Value]) -> Result<Value, Fault> {
        self.cx.make_list(elements)
    }

    pub fn format(&mut self, parts: &[Value]) -> Result<Value, Fault> {
        self.text.clear();
        parts.iter().try_for_each(|&part| self.cx.write(&mut self.text, part))?;
        self.cx.make_text(&self.text)
    }

    pub fn show(&mut self, value: Value) -> Result<Value, Fault> {
        self.text.clear();
        self.cx.show(&mut self.text, value);
        self.cx.make_text(&self.text)
    }

    /// Opens an empty set of seen rows.
    pub fn open_set(&mut self) -> Result<(), Fault> {
        if self.seen.len() == MAX_OPEN_SETS {
            return Err(Fault::new("too many closures are nested"));
        }
        let words = self.cx.model().row_count() as usize / 64 + 1;
        self.seen.push(self.spare.pop().unwrap_or_else(|| vec![0; words]));
        Ok(())
    }

    #[inline]
    pub fn push(&mut self, value: Value) -> Result<(), Fault> {
        if self.pile.is_full() {
            self.cx.check_room(self.pile.height)?;
        }
        self.pile.push(value);
        Ok(())
    }

    #[inline]
    pub fn push_new(&mut self, value: Value) -> Result<(), Fault> {
        let Some((row, seen)) = value.as_entity().zip(self.seen.last_mut()) else { return Ok(()) };
        match seen.get_mut(row as usize / 64) {
            Some(word) if *word >> (row % 64) & 1 == 0 => {
                *word |= 1 << (row % 64);
                self.push(value)
            }
            _ => Ok(()),
        }
    }

    /// Moves the pile's values from this height up into a new list.
    #[inline]
    pub fn end(&mut self, height: usize, distinct: bool) -> Result<Value, Fault> {
        let elements = self.pile.values().get(height..).unwrap_or(&[]);
        if distinct && let Some(mut seen) = self.seen.pop() {
            for row in elements.iter().filter_map(|element| element.as_entity()) {
                if let Some(word) = seen.get_mut(row as usize / 64) {
                    *word = 0;
                }
            }
            self.spare.push(seen);
        }
        if height == 0 && elements.len() > LARGE_LIST.max(self.mark()) {
            self.cx.charge(elements.len())?;
            self.cx.check_room(elements.len() + 1)?;
            return Ok(self.cx.regions.adopt(self.pile.take()));
        }
        let list = self.cx.make_list(elements);
        self.pile.truncate(height);
        list
    }

    #[inline]
    pub fn mark(&self) -> usize {
        self.cx.regions.scratch_len()
    }

    #[inline]
    pub fn release(&mut self, size: usize) {
        self.cx.release(size);
    }

    #[inline(always)]
    pub fn native(&mut self, native: u32, arguments: &[Value]) -> Result<Value, Fault> {
        match self.linked.natives[native as usize] {
            Some(native) => native.call(&mut self.cx, arguments),
            None => {
                let name = &self.linked.program.natives[native as usize].name;
                Err(Fault::new(format!("this release has no native function `{name}` with these parameters")))
            }
        }
    }

    #[inline]
    pub fn count(&mut self, subject: Value) {
        self.findings.subjects.select(subject.as_entity());
    }

    /// Counts a finding, and tells whether it is to be described.
    #[inline]
    pub fn fail(&mut self, check: u32, subject: Value, site: Value, cause: Value) -> bool {
        self.findings.count(&self.cx, check, [subject, site].map(Value::as_entity), cause.as_text())
    }

    /// Runs the function that words the last finding. Which findings get this far depends on the threads and on
    /// how many are listed, so neither its work nor its faults are the rule's.
    pub fn explain(&mut self, function: u32, arguments: &[Value]) {
        let Some(meter) = self.findings.begin_wording() else { return };
        let (own, scratch) = (std::mem::replace(&mut self.cx.meter, meter), self.mark());
        let result = self.guarded(|machine| interpreter::run(machine, function, arguments, 0..0));
        self.release(scratch);
        let meter = std::mem::replace(&mut self.cx.meter, own);
        let fault = meter.settle().and(result).err();
        self.findings.end_wording(meter, fault);
    }

    pub fn describe(&mut self, texts: [Value; 3], fix: Value) -> Result<(), Fault> {
        let fix = (!fix.is_absent()).then(|| export(&self.cx, fix, 0)).transpose()?;
        self.findings.describe(texts.map(Value::as_text), fix);
        Ok(())
    }

    #[inline]
    pub fn probe(&mut self, probe: u32) {
        if let Some(count) = self.probes.get_mut(probe as usize) {
            *count += 1;
        }
    }
}
