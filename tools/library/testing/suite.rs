//! Runs one rule file, or a mutation of it, on its examples.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use rulevm_compiler::diagnostic::{Diagnostic, render};
use rulevm_compiler::encoding::decode_unicode;
use rulevm_compiler::rule::{Activation, RuleInfo};
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::{Source, Span};

use super::case::{Case, cases};
use super::draft::unknown;
use super::mutate::{Mutation, mutations};
use super::{codes, coverage, format, snapshot};
use crate::printable;
use crate::project::{Project, RuleFile};
use crate::{Options, RuleReport, RuleStatus, Rules};

/// Diagnostics with the sources that they point into.
#[derive(Debug, Default)]
pub struct Problems {
    /// In the order in which they should be shown.
    pub diagnostics: Vec<Diagnostic>,
    /// What their spans refer to.
    pub sources: Vec<Source>,
}

impl Problems {
    /// The diagnostics with their excerpts.
    pub fn render(&self, color: bool) -> String {
        render(&self.diagnostics, &self.sources, color)
    }
}

/// What a run of the examples found.
pub struct Outcome {
    /// The findings, as a snapshot's body.
    pub snapshot: String,
    /// The same in the words of the first release, which a stored snapshot may still have.
    pub released_snapshot: String,
    /// The cases whose verdict is not the declared one.
    pub wrong_verdicts: Problems,
    /// The scenarios that no case makes fail.
    pub never_failing: Problems,
    reports: Vec<Vec<RuleReport>>,
}

/// What a mutation does to the examples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The mutated file does not compile, so the mutation says nothing about the examples.
    Rejected,
    /// A verdict changes, or which instances are reported.
    Findings,
    /// Only the words of a finding change, which the snapshot shows.
    Wording,
    /// No example notices.
    None,
}

/// A rule file with the models of its examples.
pub struct Suite<'a> {
    file: &'a RuleFile,
    /// The rule file, then what it needs.
    sources: Vec<Source>,
    /// The file's examples, then the folder's shared ones.
    examples: Vec<Source>,
    cases: Vec<Case>,
    draws_notes: bool,
}

impl<'a> Suite<'a> {
    /// Reads the examples beside `file`. Without any, the suite has no cases.
    pub fn load(project: &Project, file: &'a RuleFile) -> Result<Self, Problems> {
        let own = file.examples_path();
        let examples = vec![read(&own)?, read(&own.with_file_name("shared.examples"))?];
        let parse =
            |index: u32| format::parse(index, &examples[index as usize].text).map_err(|error| vec![error]);
        let folder = own.parent().unwrap_or(Path::new(""));
        match parse(0).and_then(|parsed| cases(&parsed, &parse(1)?, folder)) {
            Ok(cases) => {
                Ok(Self { file, sources: project.sources_for(file), examples, cases, draws_notes: false })
            }
            Err(diagnostics) => Err(Problems { diagnostics, sources: examples }),
        }
    }

    /// Has [`Suite::run`] look for notes too.
    pub fn with_notes(self) -> Self {
        Self { draws_notes: true, ..self }
    }

    /// The notes of a run, each once, with the code of its rule and the name of the first case that drew it.
    pub fn notes<'o>(&'o self, outcome: &'o Outcome) -> Vec<(&'o str, &'o str, &'o crate::Note)> {
        let rules = self
            .cases
            .iter()
            .zip(&outcome.reports)
            .flat_map(|(case, rules)| rules.iter().map(move |rule| (case, rule)));
        let notes = rules
            .flat_map(|(case, rule)| rule.notes.iter().map(move |note| (&*rule.code, &*case.name, note)));
        let mut seen = std::collections::BTreeSet::new();
        notes.filter(|(_, _, note)| seen.insert((&note.file, note.line, note.column, note.kind))).collect()
    }

    /// How many cases there are.
    pub fn cases(&self) -> usize {
        self.cases.len()
    }

    /// The name and STEP text of each case that is written inline.
    pub fn models(&self) -> impl Iterator<Item = (&str, &str)> {
        let parts = self.cases.iter().flat_map(|case| case.parts.iter().map(move |part| (case, part)));
        parts.filter_map(|(case, part)| Some((&*case.name, part.step.as_deref()?)))
    }

    /// Runs every case. `options` sets the engine; the rules to run are the file's.
    pub fn run(&self, options: &Options) -> Result<Outcome, Problems> {
        let reports =
            self.reports(self.sources.clone(), SchemaId::ALL.to_vec(), options, self.draws_notes)?;
        let cases = self.cases.iter().zip(&reports);
        let wrong = cases.filter(|(case, rules)| verdict(rules) != case.verdict);
        let wrong = wrong.map(|(case, rules)| wrong_verdict(case, rules)).collect();
        let findings = reports.iter().flatten().flat_map(|rule| &rule.findings);
        let failed: Vec<_> = findings.filter_map(|finding| finding.step).collect();
        Ok(Outcome {
            snapshot: self.snapshot(&reports),
            released_snapshot: self.snapshot(&as_released(reports.clone())),
            wrong_verdicts: Problems { diagnostics: wrong, sources: self.examples.clone() },
            never_failing: Problems {
                diagnostics: coverage::never_failing(&self.file.tree, &failed),
                sources: vec![self.file.source.clone()],
            },
            reports,
        })
    }

    /// The one-step changes to the rule file.
    pub fn mutations(&self) -> Vec<Mutation> {
        mutations(&self.file.tree, &self.file.source.text)
    }

    /// How the examples' results differ from `unchanged` under a mutation.
    pub fn effect(&self, mutation: &Mutation, unchanged: &Outcome) -> Effect {
        let mut sources = self.sources.clone();
        sources[0].text = mutation.apply(&sources[0].text);
        let is_used = |schema: &SchemaId| {
            self.cases.iter().flat_map(|case| &case.parts).any(|part| part.model.store.schema_id() == *schema)
        };
        let schemas = SchemaId::ALL.into_iter().filter(is_used).collect();
        let Ok(reports) = self.reports(sources, schemas, &Options::default(), false) else {
            return Effect::Rejected;
        };
        let substance = |rules: &Vec<RuleReport>| {
            let findings = rules.iter().flat_map(|rule| &rule.findings);
            let places =
                findings.map(|finding| (finding.instance, finding.site.as_ref().map(|site| site.instance)));
            (verdict(rules), places.collect::<Vec<_>>())
        };
        if !reports.iter().map(substance).eq(unchanged.reports.iter().map(substance)) {
            Effect::Findings
        } else if self.snapshot(&reports) != unchanged.snapshot {
            Effect::Wording
        } else {
            Effect::None
        }
    }

    /// For each case, the reports of the rules that it is about.
    fn reports(
        &self,
        sources: Vec<Source>,
        schemas: Vec<SchemaId>,
        options: &Options,
        draws_notes: bool,
    ) -> Result<Vec<Vec<RuleReport>>, Problems> {
        let compiled =
            rulevm_compiler::compile(&sources, &rulevm_compiler::Options { schemas, ..Default::default() });
        let bundle = compiled.map_err(|diagnostics| Problems { diagnostics, sources })?.bundle;
        let own: Vec<_> = bundle.rules().iter().filter(|rule| rule.span.file == 0).cloned().collect();
        let mut rules = Rules::from_bundle(bundle);
        if draws_notes {
            rules.units = rules.units.into_iter().map(crate::rules::Unit::with_notes).collect();
        }
        let run = |case: &Case| {
            let chosen = choose(&own, case)
                .map_err(|error| Problems { diagnostics: vec![error], sources: self.examples.clone() })?;
            let mut options = options.clone();
            self.apply_settings(case, &rules, &mut options)?;
            options.select = chosen.iter().map(|rule| versioned(rule)).collect();
            options.stages = chosen.iter().map(|rule| rule.stage).collect();
            let mut reports = case.check(&rules, options);
            reports.retain(|report| {
                chosen.iter().any(|rule| rule.code == report.code && rule.version == report.version)
            });
            Ok(reports)
        };
        self.cases.iter().map(run).collect()
    }

    /// A table's file is looked for beside the examples.
    fn apply_settings(&self, case: &Case, rules: &Rules, options: &mut Options) -> Result<(), Problems> {
        let problem = |error| Problems { diagnostics: vec![error], sources: self.examples.clone() };
        for (name, value) in &case.settings {
            let all = rules.parameters();
            let Some(parameter) = all.iter().find(|parameter| parameter.is_named(&name.text)) else {
                return Err(problem(unknown(
                    name,
                    "a parameter of this file",
                    all.iter().map(|known| known.name()),
                )));
            };
            let beside = || {
                self.file.path().with_file_name("").join(value.text.trim_matches('"')).display().to_string()
            };
            options
                .parameters
                .insert(name.text.clone(), if parameter.is_table() { beside() } else { value.text.clone() });
            rules.validate(options).map_err(|error| {
                problem(Diagnostic::new(codes::EXAMPLE_SYNTAX, value.span, error.to_string()))
            })?;
        }
        Ok(())
    }

    fn snapshot(&self, reports: &[Vec<RuleReport>]) -> String {
        let has_several = self.file.codes().count() > 1;
        let mut text = snapshot::first_line();
        for (case, rules) in self.cases.iter().zip(reports) {
            snapshot::write_case(&mut text, case.verdict, &case.name, rules, has_several);
            if let [part] = &case.parts[..] {
                snapshot::write_edits(&mut text, &part.model, rules);
            }
        }
        text
    }
}

fn as_released(mut reports: Vec<Vec<RuleReport>>) -> Vec<Vec<RuleReport>> {
    for finding in reports.iter_mut().flatten().flat_map(|rule| &mut rule.findings) {
        [finding.expected, finding.observed] = finding.as_released().map(Option::<&String>::cloned);
    }
    reports
}

/// A missing file reads as an empty one.
fn read(path: &Path) -> Result<Source, Problems> {
    match fs::read(path).and_then(|bytes| decode_unicode(&bytes).map_err(std::io::Error::other)) {
        Err(error) if error.kind() != ErrorKind::NotFound => {
            let message = format!("cannot read {}: {error}", path.display());
            let diagnostics = vec![Diagnostic::new(codes::EXAMPLE_UNREADABLE, Span::default(), message)];
            Err(Problems { diagnostics, sources: Vec::new() })
        }
        text => Ok(Source::new(path.display().to_string(), text.unwrap_or_default())),
    }
}

fn versioned(rule: &RuleInfo) -> String {
    format!("{}@{}", rule.code, rule.version)
}

/// The rules of the file that a case is about: the one that it names, or else all. A superseded version counts
/// only when there is no other.
fn choose<'r>(own: &'r [RuleInfo], case: &Case) -> Result<Vec<&'r RuleInfo>, Diagnostic> {
    let is_named = |rule: &&RuleInfo| {
        case.rule.as_ref().is_none_or(|name| name.text == rule.code || name.text == versioned(rule))
    };
    let (old, current): (Vec<_>, Vec<_>) =
        own.iter().filter(is_named).partition(|rule| rule.activation == Activation::Superseded);
    let chosen = if current.is_empty() { old } else { current };
    match &case.rule {
        _ if !chosen.is_empty() => Ok(chosen),
        Some(name) => Err(unknown(name, "a rule of this file", own.iter().map(|rule| &*rule.code))),
        None => Err(Diagnostic::new(
            codes::EXAMPLE_NAME,
            case.span,
            "the file beside this one has no rule to test",
        )),
    }
}

fn verdict(rules: &[RuleReport]) -> RuleStatus {
    let worst_first = [RuleStatus::Error, RuleStatus::Fail, RuleStatus::Pass];
    let found = worst_first.into_iter().find(|status| rules.iter().any(|rule| rule.status == *status));
    found.unwrap_or(RuleStatus::NotApplicable)
}

fn wrong_verdict(case: &Case, rules: &[RuleReport]) -> Diagnostic {
    let found = verdict(rules);
    let help = match found {
        RuleStatus::Pass => "checks were reached, and none failed".to_owned(),
        RuleStatus::NotApplicable => {
            format!("no check was reached in this {} model, or the rule is `quiet`", case.schema)
        }
        RuleStatus::Error => {
            let reasons =
                rules.iter().flat_map(|rule| rule.error.clone().into_iter().chain(rule.unchecked_lines()));
            reasons.map(|reason| printable(&reason).into_owned()).collect::<Vec<_>>().join("\n")
        }
        RuleStatus::Fail => {
            let findings = rules.iter().flat_map(|rule| &rule.findings).take(5);
            findings
                .map(|finding| printable(&snapshot::describe(finding)).to_string())
                .collect::<Vec<_>>()
                .join("\n")
        }
    };
    let message =
        format!("the example declares `{}`, and the verdict is `{}`", case.verdict.name(), found.name());
    Diagnostic::new(codes::WRONG_VERDICT, case.span, message).help(help)
}
