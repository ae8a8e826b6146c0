//! Shares the rules out among the threads.
//!
//! A worker first takes whole rules, so that workers seldom wait for the same shared value. When no rule is
//! left it helps with those still running, a part of a scan at a time. No worker ever waits for the thread pool.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex};

use rulevm_compiler::bytecode::Rule;

use super::{Findings, RuleOutcome};
use crate::context::{Budget, Meter};
use crate::engine::Engines;
use crate::heap::lock;
use crate::machine::Machine;
use crate::{Fault, Row, Stopwatch};

/// A scan is cut into about this many parts, of sizes within these bounds.
const PARTS: u64 = 64;
const PART_ROWS: (u64, u64) = (32, 8192);

/// Some rows of one pipeline, or the whole of one that has no scan.
struct Part {
    pipeline: u32,
    rows: Range<Row>,
    /// The rows of the whole scan.
    total: u64,
}

struct Task<'a> {
    engines: &'a Engines<'a>,
    rule: &'a Rule,
    parts: Vec<Part>,
    next: AtomicUsize,
    budget: Arc<Budget>,
    /// The budget for the texts of findings.
    wording: Arc<Budget>,
    max_findings: usize,
    progress: Mutex<Progress>,
}

struct Progress {
    outcome: RuleOutcome,
    findings: Findings,
    /// The fault of the earliest part that had one.
    fault: Option<(usize, Fault)>,
}

/// Returns the rules' results in their order, and the work done for shared values.
pub(super) fn run<'a>(
    rules: impl Iterator<Item = (&'a Engines<'a>, usize)>,
    max_findings: &dyn Fn(&Rule) -> usize,
) -> (Vec<RuleOutcome>, u64) {
    let tasks: Vec<_> = rules.map(|(engines, rule)| Task::new(engines, rule, max_findings)).collect();
    let mut queue: Vec<_> = tasks.iter().filter(|task| !task.parts.is_empty()).collect();
    // A late start on work that cannot be split leaves the other threads idle. The rules most likely to have
    // some, in a pipeline or in a shared value, are those without a scan and those with the largest.
    queue.sort_by_cached_key(|task| task.parts.iter().map(|part| Reverse(part.total.wrapping_sub(1))).min());
    let (next, shared_work) = (AtomicUsize::new(0), AtomicU64::new(0));
    if let Some(first) = queue.first() {
        on_each_thread(|| {
            let mut machine = Machine::new(first.engines);
            let own = std::iter::from_fn(|| queue.get(next.fetch_add(1, Relaxed)));
            own.chain(&queue).for_each(|task| task.work(&mut machine));
            shared_work.fetch_add(machine.shared_work, Relaxed);
        });
    }
    (tasks.into_iter().map(Task::finish).collect(), shared_work.into_inner())
}

#[cfg(feature = "threads")]
fn on_each_thread(work: impl Fn() + Sync) {
    rayon::in_place_scope(|scope| {
        (1..rayon::current_num_threads()).for_each(|_| scope.spawn(|_| work()));
        work();
    });
}

#[cfg(not(feature = "threads"))]
fn on_each_thread(work: impl Fn() + Sync) {
    work();
}

impl<'a> Task<'a> {
    fn new(engines: &'a Engines<'a>, rule: usize, max_findings: &dyn Fn(&Rule) -> usize) -> Self {
        let linked = &engines.linked;
        let rule = &linked.program.rules[rule];
        let max_findings = max_findings(rule);
        let mut outcome = RuleOutcome { probes: vec![0; rule.probes.len()], ..<_>::default() };
        let mut parts = Vec::new();
        for (pipeline, scan) in (0..).zip(rule.pipelines.iter().map(|pipeline| pipeline.scan)) {
            let Some(set) = scan.map(|set| &linked.sets[set as usize]) else {
                parts.push(Part { pipeline, rows: 0..0, total: 0 });
                continue;
            };
            let total = set.count();
            // One body can take as long as all the others.
            let (parts_wanted, fewest) =
                if rule.reads_bodies { (16 * PARTS, 1) } else { (PARTS, PART_ROWS.0) };
            let size = (total / parts_wanted).clamp(fewest, PART_ROWS.1) as Row;
            for rows in &set.0 {
                let part = |start: Row| Part {
                    pipeline,
                    rows: start..rows.end.min(start.saturating_add(size)),
                    total,
                };
                parts.extend(rows.clone().step_by(size as usize).map(part));
            }
            outcome.rows += total;
        }
        let (budget, wording) = (Budget::new(linked.heap), Budget::new(linked.heap));
        let findings = Findings::new(max_findings, &wording);
        let progress = Mutex::new(Progress { outcome, findings, fault: None });
        Self { engines, rule, parts, next: AtomicUsize::new(0), budget, wording, max_findings, progress }
    }

    /// Runs parts until none is left.
    fn work(&self, machine: &mut Machine<'a>) {
        if self.next.load(Relaxed) >= self.parts.len() {
            return;
        }
        let started = Stopwatch::start();
        if !std::ptr::eq(machine.linked, &self.engines.linked) {
            machine.switch_to(self.engines);
        }
        machine.cx.meter = Meter::new(self.budget.clone());
        machine.findings = Findings::new(self.max_findings, &self.wording);
        machine.probes = vec![0; self.rule.probes.len()];
        machine.reached = false;
        let fault = self.run_parts(machine).err();

        let progress = &mut *lock(&self.progress);
        progress.fault = [progress.fault.take(), fault].into_iter().flatten().min_by_key(|fault| fault.0);
        progress.findings.merge(std::mem::take(&mut machine.findings));
        progress.outcome.reached |= machine.reached;
        progress.outcome.probes.iter_mut().zip(&machine.probes).for_each(|(total, count)| *total += count);
        progress.outcome.time += started.elapsed().saturating_sub(std::mem::take(&mut machine.compiling));
    }

    /// Parts are taken in order, so all those before a faulty one run to their end, and the earliest fault is
    /// the same on every run.
    fn run_parts(&self, machine: &mut Machine<'a>) -> Result<(), (usize, Fault)> {
        loop {
            let position = self.next.fetch_add(1, Relaxed);
            let Some(part) = self.parts.get(position) else { return Ok(()) };
            machine.findings.part = (part.pipeline, part.rows.start);
            let function = self.rule.pipelines[part.pipeline as usize].function;
            let result = machine.enter(function, part.rows.clone(), part.total);
            machine.release(0);
            if let Err(fault) = result.and_then(|_| machine.cx.meter.settle()) {
                self.next.store(self.parts.len(), Relaxed);
                return Err((position, fault));
            }
        }
    }

    fn finish(self) -> RuleOutcome {
        let progress = self.progress.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        let jit = self.rule.pipelines.iter().any(|pipeline| self.engines.is_compiled(pipeline.function));
        let outcome = RuleOutcome { jit, work: self.budget.spent(), ..progress.outcome };
        match progress.fault {
            Some((_, fault)) => RuleOutcome { fault: Some(fault), reached: false, ..outcome },
            None => {
                let (heap, count) = (self.engines.linked.heap, progress.findings.count);
                let unchecked = self.budget.unchecked(heap.model);
                let shares = progress.findings.subjects.shares(heap.model, &unchecked);
                let (findings, causes) = progress.findings.finish(&heap.texts);
                RuleOutcome { count, unchecked, findings, causes, shares, ..outcome }
            }
        }
    }
}
