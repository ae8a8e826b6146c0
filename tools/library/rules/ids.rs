//! The specifications of an IDS file as rules. One that cannot be compiled spoils no other.

use std::path::Path;
use std::time::Instant;

use rulevm_compiler::diagnostic::render;
use rulevm_compiler::ids::{Specification, translate};
use rulevm_compiler::rule::{RuleInfo, Stage};
use rulevm_compiler::source::{Source, Span};
use rulevm_compiler::{Bundle, Options, compile};

use super::{Rules, Unit, heading, read};
use crate::Error;
use crate::sources::stdlib_sources;
use crate::workers::on_workers;

const CODE_PREFIX: &str = "IDS";

pub(super) struct Specifications {
    pub rules: Vec<RuleInfo>,
    /// The standard library, and then a file for each rule.
    pub sources: Vec<Source>,
    /// The codes of those that could not be translated, each with the reason.
    rejected: Vec<(String, String)>,
}

impl Rules {
    /// Adds the specifications of an IDS file as `IDS1`, `IDS2` and so on, numbered on from any that are loaded.
    ///
    /// A specification with a mistake adds to [`Rules::warnings`], and has the status `error` in every report.
    pub fn add_ids(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, started) = (path.as_ref(), Instant::now());
        let (name, bytes) = (path.to_string_lossy(), read(path)?);
        let translation = on_workers(|| translate(&name, &bytes))
            .map_err(|problem| Error::Compile { diagnostics: problem.to_string() })?;

        let taken =
            self.own().filter_map(|rule| rule.code.strip_prefix(CODE_PREFIX)?.parse::<u32>().ok()).max();
        let mut all = Specifications { rules: Vec::new(), sources: stdlib_sources()?, rejected: Vec::new() };
        for (number, specification) in (u64::from(taken.unwrap_or(0)) + 1..).zip(translation.specifications) {
            self.warnings.extend(specification.rule.as_ref().err().map(ToString::to_string));
            all.add(&name, format!("{CODE_PREFIX}{number}"), specification);
        }
        self.units.push(Unit::specifications(all));
        self.files.push(path.to_owned());
        self.load_time += started.elapsed();
        Ok(())
    }
}

impl Specifications {
    fn add(&mut self, file: &str, code: String, specification: Specification) {
        let own_start = format!("rule {} ", specification.code);
        let rename = |line: &str| match line.strip_prefix(&own_start) {
            Some(rest) => format!("rule {code} {rest}\n"),
            None => format!("{line}\n"),
        };
        let text = match specification.rule {
            Ok(text) => text.lines().map(rename).collect(),
            Err(problem) => {
                self.rejected.push((code.clone(), format!("{file}: {}", problem.message)));
                String::new()
            }
        };
        let description: Vec<_> =
            text.lines().map_while(|line| Some(line.strip_prefix("///")?.trim())).collect();
        self.rules.push(RuleInfo {
            kind: "specification".to_owned(),
            description: description.join("\n"),
            span: Span { file: self.sources.len() as u32, start: 0, end: text.len() as u32 },
            ..heading(&code, &specification.title, Stage::Ids)
        });
        self.sources.push(Source::new(format!("{file}/{code}.rule"), text));
    }

    /// A bundle of the rules that compile, and the codes of the others with the reasons.
    pub fn compile(&self, options: &Options) -> (Result<Bundle, String>, Vec<(String, String)>) {
        let mut rejected = self.rejected.clone();
        let errors = match compile(&self.sources, options) {
            Ok(compiled) => return (Ok(compiled.bundle), rejected),
            Err(errors) => errors,
        };
        let mut sources = self.sources.clone();
        for rule in &self.rules {
            let own = errors.iter().filter(|error| error.is_error() && error.span.file == rule.span.file);
            let own: Vec<_> = own.cloned().collect();
            if !own.is_empty() {
                rejected.push((rule.code.clone(), render(&own, &self.sources, false)));
                sources[rule.span.file as usize].text.clear();
            }
        }
        let compiled = compile(&sources, options).map_err(|errors| render(&errors, &sources, false));
        (compiled.map(|compiled| compiled.bundle), rejected)
    }
}
