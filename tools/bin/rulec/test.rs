//! `rulec test`.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{env, fs};

use rulevm::Options;
use rulevm::testing::{Outcome, Project, RuleFile, Suite, map_in_parallel, snapshot};
use walkdir::WalkDir;

use crate::output::{self, Failure, Verdict, counted};
use crate::{mutate, watch};

#[derive(clap::Args)]
pub struct Arguments {
    /// Rule files, or folders to search for them
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Test only the files with a rule whose code starts with one of these
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    select: Vec<String>,
    /// Write the findings as the new snapshots, and remove stale ones; refused when CI is set
    #[arg(long)]
    accept: bool,
    /// Also change one step at a time, and name the changes that no example notices
    #[arg(long)]
    mutate: bool,
    /// Exit with status 1 when the examples notice less than this share of the mutations
    #[arg(long, value_name = "PERCENT", requires = "mutate", default_value_t = 0)]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=100))]
    min_noticed: u8,
    /// Exit with status 1 when a scenario never fails or a file is stale
    #[arg(long)]
    deny_warnings: bool,
    /// Exit with status 1 when an example draws a note
    #[arg(long)]
    deny_notes: bool,
    /// Write the inline examples to this folder as IFC files, to explore with rulevm
    #[arg(long, value_name = "FOLDER", conflicts_with = "watch")]
    write_models: Option<PathBuf>,
    /// Test again whenever a file changes
    #[arg(long)]
    watch: bool,
}

pub fn run(arguments: &Arguments) -> Result<Verdict, Failure> {
    let in_ci = env::var("CI").is_ok_and(|value| !matches!(&*value.to_lowercase(), "" | "0" | "false"));
    if arguments.accept && in_ci {
        let advice =
            "CI is set, so no snapshot is written; run --accept on your own machine and commit the result";
        return Err(Failure::Refused(advice.into()));
    }
    watch::run(arguments.watch, &arguments.paths, || Session::new(arguments).run())
}

struct Session<'a> {
    arguments: &'a Arguments,
    verdict: Verdict,
    examples: usize,
    failed: usize,
    warnings: usize,
}

impl<'a> Session<'a> {
    fn new(arguments: &'a Arguments) -> Self {
        Self { arguments, verdict: Verdict::Success, examples: 0, failed: 0, warnings: 0 }
    }

    fn run(mut self) -> Result<Verdict, Failure> {
        let arguments = self.arguments;
        let project = crate::load(&arguments.paths)?;
        let files = select(&project, &arguments.select)?;
        let results = map_in_parallel(&files, |file| {
            let suite = Suite::load(&project, file)?.with_notes();
            suite.run(&Options::default()).map(|outcome| (suite, outcome))
        });
        let mut passed = Vec::new();
        for (file, result) in files.iter().zip(results) {
            match result {
                Ok((suite, outcome)) => {
                    self.write_models(file, &suite)?;
                    if self.judge(file, &suite, &outcome)? {
                        passed.push((*file, suite, outcome));
                    }
                }
                Err(problems) => self.fail(Verdict::Unable, &problems.render(true)),
            }
        }
        if arguments.select.is_empty() {
            crate::wildcards::expanded(&arguments.paths).iter().try_for_each(|path| self.find_stale(path))?;
        }
        output::say(&format!(
            "{} in {}: {} failed, {}\n",
            counted(self.examples, "example"),
            counted(files.len(), "file"),
            counted(self.failed, "file"),
            counted(self.warnings, "warning"),
        ));
        let too_few_noticed = arguments.mutate && mutate::run(&passed) < f64::from(arguments.min_noticed);
        let denied = too_few_noticed || arguments.deny_warnings && self.warnings > 0;
        Ok(self.verdict.max(if denied { Verdict::Faults } else { Verdict::Success }))
    }

    fn fail(&mut self, verdict: Verdict, text: &str) {
        output::say(text);
        self.verdict = self.verdict.max(verdict);
        self.failed += 1;
    }

    /// Reports on one file, and says whether its verdicts are right.
    fn judge(&mut self, file: &RuleFile, suite: &Suite<'_>, outcome: &Outcome) -> Result<bool, Failure> {
        self.examples += suite.cases();
        for (code, case, note) in suite.notes(outcome) {
            output::say(&format!("{}\n  example: {code}, {}\n", note.paragraph(), rulevm::printable(case)));
            if self.arguments.deny_notes {
                self.verdict = self.verdict.max(Verdict::Faults);
            }
        }
        if !outcome.wrong_verdicts.diagnostics.is_empty() {
            self.fail(Verdict::Faults, &outcome.wrong_verdicts.render(true));
            return Ok(false);
        }
        output::say(&outcome.never_failing.render(true));
        self.warnings += outcome.never_failing.diagnostics.len();
        let snapshot = snapshot::path(file.path());
        if suite.cases() > 0 || snapshot.exists() && file.examples_path().exists() {
            self.compare(&snapshot, outcome)?;
        }
        Ok(true)
    }

    fn compare(&mut self, path: &Path, outcome: &Outcome) -> Result<(), Failure> {
        let new = outcome.snapshot.as_str();
        let old = match fs::read_to_string(path).map(|text| snapshot::body(&text)) {
            Ok(Ok(body)) => body,
            Ok(Err(unusable)) => {
                self.fail(Verdict::Unable, &format!("error: {}: {unusable}\n", path.display()));
                return Ok(());
            }
            Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
            Err(error) => return Err(Failure::file("read", path)(error)),
        };
        if old == new || old == outcome.released_snapshot && !self.arguments.accept {
            return Ok(());
        }
        let (name, diff) = (path.display(), output::diff(&old, new));
        if self.arguments.accept {
            path.parent().map_or(Ok(()), fs::create_dir_all).map_err(Failure::file("write", path))?;
            output::deliver(Some(path), snapshot::file(new).as_bytes())?;
            output::say(&format!("wrote {name}\n{diff}"));
        } else {
            let fault = if old.is_empty() { "does not exist yet" } else { "differs from the findings" };
            let help = "if the lines with `+` are right, run again with --accept";
            self.fail(Verdict::Faults, &format!("error: {name} {fault}\n{diff}{help}\n"));
        }
        Ok(())
    }

    /// Names snapshots and examples whose rule file or cases are gone.
    fn find_stale(&mut self, root: &Path) -> Result<(), Failure> {
        for entry in WalkDir::new(root).sort_by_file_name().into_iter().filter_map(Result::ok) {
            let (path, name) = (entry.path(), entry.path().display());
            let read = |path: &Path| fs::read_to_string(path).unwrap_or_default();
            let warning = match path.extension().and_then(|extension| extension.to_str()) {
                Some("examples")
                    if !path.ends_with("shared.examples") && !path.with_extension("rule").exists() =>
                {
                    format!("warning: {name} has no rule file of the same name, so it never runs\n")
                }
                Some("snap") if snapshot::body(&read(path)).is_ok() => {
                    let Some(folder) = path.parent().filter(|folder| folder.ends_with("snapshots")) else {
                        continue;
                    };
                    let owner = folder.with_file_name(entry.file_name());
                    if owner.with_extension("rule").exists() && owner.with_extension("examples").exists() {
                        continue;
                    }
                    if self.arguments.accept {
                        fs::remove_file(path).map_err(Failure::file("remove", path))?;
                        output::say(&format!("removed {name}\n"));
                        continue;
                    }
                    format!(
                        "warning: {name} is stale, as its rule or examples are gone; --accept removes it\n"
                    )
                }
                _ => continue,
            };
            output::say(&warning);
            self.warnings += 1;
        }
        Ok(())
    }

    fn write_models(&self, file: &RuleFile, suite: &Suite<'_>) -> Result<(), Failure> {
        let Some(folder) = &self.arguments.write_models else { return Ok(()) };
        fs::create_dir_all(folder).map_err(Failure::file("make", folder))?;
        for (index, (name, text)) in suite.models().enumerate() {
            let words =
                name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).take(8);
            let words: String = words.flat_map(|word| ["-", word]).collect();
            let path = folder.join(format!("{}-{}{words}.ifc", file.source.module(), index + 1));
            output::deliver(Some(&path), text.as_bytes())?;
        }
        Ok(())
    }
}

fn select<'p>(project: &'p Project, prefixes: &[String]) -> Result<Vec<&'p RuleFile>, Failure> {
    let has = |file: &RuleFile, prefix: &str| {
        file.codes()
            .any(|code| code.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix)))
    };
    if let Some(prefix) = prefixes.iter().find(|prefix| !project.files().iter().any(|file| has(file, prefix)))
    {
        return Err(Failure::Refused(format!("no rule's code starts with `{prefix}`")));
    }
    let is_selected =
        |file: &&RuleFile| prefixes.is_empty() || prefixes.iter().any(|prefix| has(file, prefix));
    Ok(project.files().iter().filter(is_selected).collect())
}
