//! Repeats a command when its files change.
//!
//! Rule folders are small, so polling is cheap, and it works on every platform and file system.

use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, SystemTime};

use walkdir::WalkDir;

use crate::output::{self, Failure, Verdict};

const INTERVAL: Duration = Duration::from_millis(200);
const WATCHED: [&str; 7] = ["rule", "csv", "xlsx", "examples", "snap", "ifc", "ifczip"];

/// Runs `command` once, or with `watch` after every change until the process is interrupted.
pub fn run(
    watch: bool,
    paths: &[PathBuf],
    command: impl Fn() -> Result<Verdict, Failure>,
) -> Result<Verdict, Failure> {
    if !watch {
        return command();
    }
    loop {
        let before = state(paths);
        output::conclude(command());
        output::say("watching for changes; press Ctrl-C to stop\n\n");
        while state(paths) == before {
            sleep(INTERVAL);
        }
    }
}

fn state(paths: &[PathBuf]) -> Vec<(PathBuf, u64, Option<SystemTime>)> {
    // A single file depends on the examples, snapshots and models around it.
    let paths = crate::wildcards::expanded(paths);
    let walks = paths.iter().map(|path| match path.parent().filter(|_| path.is_file()) {
        Some(folder) => WalkDir::new(Path::new(".").join(folder)).max_depth(2),
        None => WalkDir::new(path),
    });
    walks
        .flat_map(|walk| walk.follow_links(true).sort_by_file_name())
        .filter_map(Result::ok)
        .filter(|entry| {
            entry.path().extension().is_some_and(|found| WATCHED.iter().any(|known| found == *known))
        })
        .filter_map(|entry| {
            let metadata = entry.metadata().ok()?;
            Some((entry.into_path(), metadata.len(), metadata.modified().ok()))
        })
        .collect()
}
