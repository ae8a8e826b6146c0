//! Runs the `rulevm` command under caps on memory and processor time, where the system has them.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// Far above what any of these runs needs: it is there to end a hang, not to measure.
const SECONDS: u32 = 600;

pub struct Run {
    pub status: i32,
    pub report: Value,
    pub stderr: String,
}

/// Runs `rulevm run model.ifc ARGUMENTS` in a folder that holds these files.
pub fn run(megabytes: u32, files: &[(&str, &[u8])], arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    let mut command = command(megabytes, Path::new(env!("CARGO_BIN_EXE_rulevm")));
    command.current_dir(&folder).args(["run", files[0].0, "--format", "json", "--threads", "2"]);
    let output = command.args(arguments).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    let status = output.status.code().filter(|code| (0..=2).contains(code));
    let status = status.unwrap_or_else(|| panic!("rulevm ended with {}: {stderr}", output.status));
    Run { status, report: serde_json::from_slice(&output.stdout).unwrap_or_default(), stderr }
}

fn command(megabytes: u32, program: &Path) -> Command {
    if !cfg!(target_os = "linux") {
        return Command::new(program);
    }
    let script = format!("ulimit -d {} && ulimit -t {SECONDS} && exec \"$0\" \"$@\"", megabytes * 1024);
    let mut command = Command::new("sh");
    command.arg("-c").arg(script).arg(program);
    command
}

impl Run {
    /// The report's entries that have this status.
    pub fn rules(&self, status: &str) -> impl Iterator<Item = &Value> {
        let rules = self.report["models"][0]["rules"].as_array().into_iter().flatten();
        rules.filter(move |rule| rule["status"] == status)
    }

    pub fn codes(&self, status: &str) -> Vec<&str> {
        self.rules(status).filter_map(|rule| rule["code"].as_str()).collect()
    }

    /// Whether the report or the standard error has this text.
    pub fn says(&self, text: &str) -> bool {
        self.stderr.contains(text) || self.report.to_string().contains(text)
    }
}
