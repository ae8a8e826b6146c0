//! Runs the examples in the README and under `docs/`, each page in a folder of its own.
//!
//! | Fence | Test |
//! |---|---|
//! | `rule` | compiles |
//! | `examples` | gives its verdicts on the `rule` above it; above the first, it holds shared bases |
//! | `console` | each `$` line runs, and prints the lines below it in order, with `...` for an omission |
//! | `sh` | each call of the two commands runs, on samples in the place of `model.ifc` and the like |
//!
//! `file=PATH` or `append=PATH` after a fence's language also writes it to that file.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Output, Stdio};

use rulevm::Rules;
use rulevm::testing::{Project, Suite, map_in_parallel};
use walkdir::WalkDir;

/// The folders of the checkout that pages other than the tutorial may use.
const CHECKOUT: [&str; 2] = ["rules", "examples"];

/// The names that pages use for a reader's own files, and the samples that stand in for them.
const PLACEHOLDERS: [(&str, &str); 4] = [
    ("model.ifc", "examples/house.ifc"),
    ("models/house.ifc", "examples/house.ifc"),
    ("company/project.rule", "tests/samples/project.rule"),
    ("delivery.ids", "examples/doors.ids"),
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn page(name: &str) -> String {
    fs::read_to_string(root().join(name)).unwrap()
}

/// The heading and content of each fenced block.
fn fences(page: &str) -> impl Iterator<Item = (&str, String)> {
    let blocks = page.split("\n```").skip(1).step_by(2);
    blocks.map(|block| {
        block
            .split_once('\n')
            .map_or((block, String::new()), |(heading, body)| (heading, format!("{body}\n")))
    })
}

/// Splits a command line as a shell would, up to a comment, a pipe or a redirection.
fn words(line: &str) -> Vec<String> {
    let (mut words, mut rest) = (Vec::new(), line.trim());
    while !rest.is_empty() && !rest.starts_with(['#', '|', '>', '<', '&', ';']) {
        let (word, after) = match rest.chars().next() {
            Some(quote @ ('\'' | '"')) => rest[1..].split_once(quote).unwrap(),
            _ => rest.split_once(' ').unwrap_or((rest, "")),
        };
        words.push(word.to_owned());
        rest = after.trim_start();
    }
    words
}

fn run(words: &[String], folder: &Path) -> Option<Output> {
    let mut command = match words.first()?.as_str() {
        "rulec" => crate::programs::rulec(),
        "rulevm" => crate::programs::rulevm(),
        _ => return None,
    };
    command.args(&words[1..]).current_dir(folder).env("NO_COLOR", "1").stdin(Stdio::null());
    Some(command.output().unwrap())
}

fn console(body: &str, folder: &Path) {
    for session in format!("\n{}", body.replace("\\\n", " ")).split("\n$ ").skip(1) {
        let (line, shown) = session.split_once('\n').unwrap_or((session, ""));
        let output =
            run(&words(line), folder).unwrap_or_else(|| panic!("`{line}` is neither of the two commands"));
        let printed = String::from_utf8([output.stderr, output.stdout].concat()).unwrap().replace('\\', "/");
        let status = line.split_once("# exits with ").map_or(0, |(_, status)| status.trim().parse().unwrap());
        assert_eq!(output.status.code(), Some(status), "{line}\n{printed}");
        let mut rest = printed.as_str();
        for part in shown.replace('\\', "/").lines().flat_map(|line| line.split("...")).map(str::trim) {
            rest = rest
                .split_once(part)
                .unwrap_or_else(|| panic!("`{line}` does not print `{part}`:\n{printed}"))
                .1;
        }
    }
}

/// Runs the calls of the two commands, which may find faults but must be able to do their job.
fn shell(body: &str, folder: &Path) {
    for (placeholder, sample) in PLACEHOLDERS {
        write(folder.join(placeholder), &fs::read(root().join(sample)).unwrap(), false);
    }
    for line in body.replace("\\\n", " ").lines() {
        let mut words = words(line);
        // The whole catalogue takes minutes to mutate in a debug build, so `.ci/run` does that.
        let is_gate = line.starts_with("rulec test rules");
        if is_gate {
            words.extend(["--select".into(), "SPS007".into()]);
        }
        if let Some(output) = run(&words, folder) {
            let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap_or_default();
            let worst = if is_gate { 0 } else { 1 };
            assert!(output.status.code().is_some_and(|status| status <= worst), "{line}\n{said}");
        }
    }
}

fn examples_hold(rule: &str, examples: &str, shared: &str) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("page.rule", rule), ("page.examples", examples), ("shared.examples", shared)] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let project = Project::load(&[folder.path().to_owned()]).unwrap();
    let outcome = Suite::load(&project, &project.files()[0]).and_then(|suite| suite.run(&Default::default()));
    let outcome = outcome.unwrap_or_else(|problems| panic!("{}", problems.render(false)));
    let problems = outcome.wrong_verdicts.render(false) + &outcome.never_failing.render(false);
    assert!(problems.is_empty(), "{problems}");
}

fn write(path: PathBuf, text: &[u8], append: bool) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let file = fs::File::options().create(true).write(true).append(append).truncate(!append).open(path);
    file.unwrap().write_all(text).unwrap();
}

fn run_page(name: &str) {
    let text = page(name);
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    if (text.contains("```console") || text.contains("```sh")) && name != "docs/tutorial.md" {
        let entries = CHECKOUT.iter().flat_map(|kept| WalkDir::new(root().join(kept))).map(Result::unwrap);
        for file in entries.filter(|entry| entry.file_type().is_file()) {
            write(
                folder.join(file.path().strip_prefix(root()).unwrap()),
                &fs::read(file.path()).unwrap(),
                false,
            );
        }
    }
    let (mut rule, mut shared) = (None, String::new());
    for (heading, body) in fences(&text) {
        let (language, target) = heading.split_once(' ').unwrap_or((heading, ""));
        if let Some((mode, path)) = target.split_once('=') {
            write(folder.join(path), body.as_bytes(), mode == "append");
        }
        match (language, &rule) {
            ("rule", _) => {
                Rules::from_source(name, &body).unwrap_or_else(|error| panic!("{error}"));
                rule = Some(body);
            }
            ("examples", _) if !target.is_empty() => {}
            ("examples", None) => shared = body,
            ("examples", Some(rule)) => examples_hold(rule, &body, &shared),
            ("console", _) => console(&body, folder),
            ("sh", _) => shell(&body, folder),
            _ => {}
        }
    }
}

#[test]
fn every_example_runs() {
    let files = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let names = files.map(|name| format!("docs/{}", name.display())).filter(|name| name.ends_with(".md"));
    let names: Vec<_> = names.chain(["README.md".to_owned()]).collect();
    let passed = map_in_parallel(&names, |name| std::panic::catch_unwind(|| run_page(name)).is_ok());
    let failed: Vec<_> =
        names.iter().zip(passed).filter(|(_, passed)| !passed).map(|(name, _)| name).collect();
    assert!(failed.is_empty(), "{failed:?}");
}

#[test]
fn the_steps_that_stand_for_gherkin_compile() {
    let text = page("docs/gherkin.md");
    let rows = text.split_once("## Given").unwrap().1.lines();
    let steps: Vec<_> = rows.filter_map(|row| row.strip_suffix("` |")?.split_once(" | `")).collect();
    assert!(steps.len() > 25);
    let rule = |(index, (_, steps)): (usize, &(&str, &str))| {
        format!("rule R{index} \"t\" {{ {steps} then true }}\n")
    };
    let rules: String = steps.iter().enumerate().map(rule).collect();
    Rules::from_source("gherkin", &rules.replace("\\|", "|")).unwrap_or_else(|error| panic!("{error}"));
}

#[test]
fn the_rules_of_the_cookbook_are_short() {
    let text = page("docs/cookbook.md");
    let rules: Vec<_> = fences(&text).filter(|(heading, _)| *heading == "rule").collect();
    assert!(rules.len() >= 10);
    for (_, rule) in rules {
        let logic = rule
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with(['|', '}']) && !line.starts_with("table "));
        assert!(logic.count() <= 10, "{rule}");
    }
}

#[test]
fn the_generated_reference_is_current() {
    for (name, command) in [("docs/rules.md", "rulec doc rules"), ("docs/stdlib.md", "rulec doc --stdlib")] {
        let written = run(&words(command), root()).unwrap().stdout;
        assert!(written == page(name).as_bytes(), "run `{command} -o {name}`");
    }
}
