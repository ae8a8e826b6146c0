//! The `rulevm` command, run as its users run it.

mod baseline;
mod catalogue;
mod changing;
mod config;
mod fix;
mod ids;
mod outputs;
mod parameters;
mod pictures;
mod products;
mod project;
mod query;
mod run;
mod solids;
mod windows;
mod wording;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// A folder with `house.ifc`, `hostile.ifc` and `project.rule` in it.
struct Project(tempfile::TempDir);

struct Done {
    status: i32,
    stdout: String,
    stderr: String,
}

fn sample(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

impl Project {
    fn new() -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.write("house.ifc", &sample("examples/house.ifc"));
        project.write("hostile.ifc", &sample("tests/samples/hostile.ifc"));
        project.write("project.rule", &sample("tests/samples/project.rule"));
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Replaces a text that the house has once.
    fn edit_house(&self, old: &str, new: &str) {
        let house = self.read("house.ifc");
        assert_eq!(house.matches(old).count(), 1, "{old}");
        self.write("house.ifc", &house.replace(old, new));
    }

    fn command(&self, words: &str) -> Command {
        let mut command = crate::programs::rulevm();
        command.current_dir(self.0.path()).args(words.split_whitespace());
        command
    }

    fn rulevm(&self, words: &str) -> Done {
        Done::of(&mut self.command(words))
    }

    /// `rulevm run` with only the sample rules.
    fn run(&self, words: &str) -> Done {
        self.rulevm(&format!("run --rules project.rule --stage rules {words}"))
    }
}

impl Done {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}\n{}", self.stderr))
    }

    fn model(&self) -> Value {
        self.json()["models"][0].take()
    }

    fn rules(&self) -> Vec<Value> {
        self.model()["rules"].as_array().unwrap().clone()
    }

    fn rule(&self, code: &str) -> Value {
        self.rules().into_iter().find(|rule| rule["code"] == code).unwrap_or_else(|| panic!("no rule {code}"))
    }

    /// One field of every rule, with spaces between.
    fn each_rule(&self, field: &str) -> String {
        self.rules().iter().map(|rule| rule[field].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    fn assert_refused(&self, words: &str) {
        assert!(self.stderr.contains(words), "{}", self.stderr);
        assert_eq!(self.status, 2);
    }
}
