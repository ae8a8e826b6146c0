//! The specifications of an IDS file as rules. One that cannot be compiled spoils no other.

use std::fs;
use std::path::Path;

use rulevm_compiler::diagnostic::render;
use rulevm_compiler::ids::{CODE_PREFIX, Specification, translate_after};
use rulevm_compiler::rule::{RuleInfo, Stage};
use rulevm_compiler::source::{Source, Span};
use rulevm_compiler::{Bundle, Options, compile};
use rulevm_vm::Stopwatch;

use super::{Rules, Unit, heading};
use crate::workers::on_workers;
use crate::{Diagnostic, Error};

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
        self.add_ids_file(path).map_err(Error::into_text)
    }

    /// Like [`Rules::add_ids`], but a file that is no IDS gives [`Error::Rejected`].
    pub fn add_ids_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        self.add_ids_bytes(&path.to_string_lossy(), &Error::reading(path, fs::read(path))?)?;
        self.files.push(path.to_owned());
        Ok(())
    }

    /// Like [`Rules::add_ids_file`], from the file's content.
    pub fn add_ids_bytes(&mut self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        let started = Stopwatch::start();
        let taken =
            self.own().filter_map(|rule| rule.code.strip_prefix(CODE_PREFIX)?.parse::<u32>().ok()).max();
        let translation = on_workers(|| translate_after(taken.unwrap_or(0).into(), name, bytes))
            .map_err(|problem| Error::Rejected { diagnostics: Diagnostic::of_ids(&problem) })?;

        let sources = self.library.clone().unwrap_or_else(rulevm_stdlib::sources);
        let mut all = Specifications { rules: Vec::new(), sources, rejected: Vec::new() };
        for specification in translation.specifications {
            self.warn(specification.rule.as_ref().err().map(Diagnostic::of_ids).unwrap_or_default());
            all.add(name, specification);
        }
        self.warn(Diagnostic::of_ids_warnings(&translation.warnings));
        self.units.push(Unit::specifications(all));
        self.load_time += started.elapsed();
        Ok(())
    }
}

impl Specifications {
    fn add(&mut self, file: &str, specification: Specification) {
        let Specification { code, title, description, rule } = specification;
        let text = rule.unwrap_or_else(|problem| {
            self.rejected.push((code.clone(), format!("{file}: {}", problem.diagnostic.message)));
            String::new()
        });
        self.rules.push(RuleInfo {
            kind: "specification".to_owned(),
            description,
            span: Span { file: self.sources.len() as u32, start: 0, end: text.len() as u32 },
            ..heading(&code, &title, Stage::Ids)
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
