//! Finds the models in folders, and checks several at a time within a bound on memory.

use std::io::{self, IsTerminal};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;

use indicatif::{ProgressBar, ProgressStyle};
use rulevm::{ModelReport, is_model_path, printable, threads};
use walkdir::WalkDir;

use crate::wildcards;

/// The bytes of models that are open at once. A larger model is checked alone, on all threads.
const OPEN_BYTES: u64 = 256 << 20;
/// About how much larger than its archive a model is.
const PACKING_RATIO: u64 = 10;

pub enum Input {
    File(PathBuf),
    /// A folder that cannot be listed or has no model, and why.
    Barren(PathBuf, String),
}

impl Input {
    pub fn path(&self) -> &Path {
        let (Self::File(path) | Self::Barren(path, _)) = self;
        path
    }

    fn weight(&self) -> u64 {
        let is_plain = self.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ifc"));
        let size = self.path().metadata().map_or(0, |metadata| metadata.len());
        size.saturating_mul(if is_plain { 1 } else { PACKING_RATIO }).min(OPEN_BYTES)
    }
}

/// The files in the order of the arguments, and those of a folder by name.
pub fn find(paths: &[PathBuf]) -> Vec<Input> {
    let mut inputs = Vec::new();
    for path in &wildcards::expanded(paths) {
        if wildcards::has_wildcard(path) && !path.exists() {
            inputs.push(Input::Barren(path.clone(), "no file has such a name".into()));
            continue;
        } else if !path.is_dir() {
            inputs.push(Input::File(path.clone()));
            continue;
        }
        let before = inputs.len();
        let is_shown = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_shown) {
            match entry {
                Ok(entry) if is_model_path(entry.path()) && !entry.path().is_dir() => {
                    inputs.push(Input::File(entry.into_path()));
                }
                Ok(_) => {}
                Err(error) => {
                    inputs.push(Input::Barren(error.path().unwrap_or(path).to_owned(), error.to_string()))
                }
            }
        }
        if inputs.len() == before {
            inputs.push(Input::Barren(path.clone(), "the folder holds no IFC model".into()));
        }
    }
    inputs
}

/// A report for each input, in order.
pub fn check(inputs: &[Input], check_file: impl Fn(&Path) -> ModelReport + Sync) -> Vec<ModelReport> {
    let report = |input: &Input| match input {
        // A defect that one model brings out must not cost the reports on the others.
        Input::File(path) => catch_unwind(AssertUnwindSafe(|| check_file(path))).unwrap_or_else(|_| {
            let reason = "rulevm failed on this file, which is a defect of rulevm; please report it";
            ModelReport::unreadable(&path.to_string_lossy(), reason)
        }),
        Input::Barren(path, reason) => ModelReport::unreadable(&path.to_string_lossy(), reason),
    };
    if let [input] = inputs {
        return vec![report(input)];
    }
    let queue = Queue::new(inputs.iter().map(Input::weight).collect());
    let progress = progress_bar(inputs.len());
    let drive = || {
        let mut reports = Vec::new();
        while let Some(turn) = queue.next() {
            let input = &inputs[turn.position];
            progress.set_message(printable(&input.path().to_string_lossy()).into_owned());
            reports.push((turn.position, report(input)));
            progress.inc(1);
        }
        reports
    };
    // These threads only hand models to the workers, which all help with whichever are open.
    let mut reports = thread::scope(|scope| {
        let others = 1..threads().min(inputs.len());
        let others: Vec<_> =
            others.filter_map(|_| thread::Builder::new().spawn_scoped(scope, drive).ok()).collect();
        let mut reports = drive();
        for other in others {
            reports.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        reports
    });
    progress.finish_and_clear();
    reports.sort_by_key(|&(position, _)| position);
    reports.into_iter().map(|(_, report)| report).collect()
}

fn progress_bar(length: usize) -> ProgressBar {
    match ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}") {
        Ok(style) if io::stderr().is_terminal() => ProgressBar::new(length as u64).with_style(style),
        _ => ProgressBar::hidden(),
    }
}

/// Hands out positions in order, each once the weights of those still out leave room for it.
struct Queue {
    weights: Vec<u64>,
    /// The next position, and the weight that is out.
    state: Mutex<(usize, u64)>,
    returned: Condvar,
}

struct Turn<'a> {
    queue: &'a Queue,
    position: usize,
}

impl Queue {
    fn new(weights: Vec<u64>) -> Self {
        Self { weights, state: Mutex::default(), returned: Condvar::new() }
    }

    fn next(&self) -> Option<Turn<'_>> {
        let is_full = |&mut (next, out): &mut (usize, u64)| {
            self.weights.get(next).is_some_and(|w| out + w > OPEN_BYTES)
        };
        let state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let mut state = self.returned.wait_while(state, is_full).unwrap_or_else(PoisonError::into_inner);
        let (position, out) = *state;
        *state = (position + 1, out + self.weights.get(position)?);
        Some(Turn { queue: self, position })
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.queue.state.lock().unwrap_or_else(PoisonError::into_inner).1 -=
            self.queue.weights[self.position];
        self.queue.returned.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering};

    use super::*;

    #[test]
    fn the_weight_that_is_out_stays_within_the_bound() {
        let queue = Queue::new((0..400).map(|n| OPEN_BYTES / (1 + n % 4)).collect());
        let (out, turns) = (AtomicU64::new(0), AtomicU64::new(0));
        let drive = || {
            while let Some(turn) = queue.next() {
                let weight = queue.weights[turn.position];
                assert!(out.fetch_add(weight, Ordering::SeqCst) + weight <= OPEN_BYTES);
                thread::yield_now();
                out.fetch_sub(weight, Ordering::SeqCst);
                turns.fetch_add(1, Ordering::SeqCst);
            }
        };
        thread::scope(|scope| (0..8).for_each(|_| drop(scope.spawn(drive))));
        assert_eq!(turns.into_inner(), 400);
    }
}
