//! The rules of a run: where they come from, and which take the place of which.

mod entry;
mod ids;
mod parameters;
mod reviews;
mod selection;
mod unit;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use rulevm_compiler::rule::{Activation, Mender, RuleInfo, Scope, Severity, Stage};
use rulevm_compiler::source::{Source, Span};
use rulevm_compiler::{Bundle, compile, open_bundle};
use rulevm_vm::Stopwatch;
use rulevm_vm::conformance::Check;

pub(crate) use entry::Origin;
pub use entry::{Entry, RuleSource};
pub use parameters::Parameter;
pub(crate) use reviews::Reviewed;
pub use selection::Selected;
pub(crate) use unit::{Build, Unit, Variant};

use crate::workers::on_workers;
use crate::{Diagnostic, Error, Pack, Sources};

static BUILTIN: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/builtin.rvm"));

/// The syntax and schema checks, under the same kind of heading as rules have.
static READER_CHECKS: LazyLock<Vec<RuleInfo>> = LazyLock::new(|| {
    let heading = |check: &Check| RuleInfo {
        help: Some(check.help().to_owned()),
        mender: check.mender(),
        has_fix: check.has_fix(),
        ..heading(check.code(), check.title(), check.stage())
    };
    Check::ALL.iter().map(heading).collect()
});

/// Compiled rules. They can check any number of models, from any thread.
///
/// The `syntax` and `schema` stages are part of reading a model, and so of every set of rules.
pub struct Rules {
    pub(crate) units: Vec<Unit>,
    /// Whether the first unit holds the built-in rules, and if so the stages in which they have been replaced.
    builtin: Option<Vec<Stage>>,
    pub(crate) load_time: Duration,
    warnings: Vec<String>,
    diagnostics: Vec<Diagnostic>,
    /// What stands in for the standard library.
    library: Option<Vec<Source>>,
    files: Vec<PathBuf>,
}

impl Rules {
    /// buildingSMART's rules and header policy, and the constraints of the schemas.
    pub fn builtin() -> Self {
        let bundle =
            Bundle::from_embedded(BUILTIN).expect("the embedded bundle is from this build's compiler");
        Self { builtin: Some(Vec::new()), ..Self::from_bundle(bundle) }
    }

    /// The built-in rules, with those of the `rules` stage replaced by the ones in these `.rule` files, folders
    /// and bundles. Rules of another stage replace the built-in ones of that stage too.
    ///
    /// With the path `builtin` among them, they join the built-in rules, and replace only those with the same
    /// code and version.
    pub fn load(paths: &[impl AsRef<Path>]) -> Result<Self, Error> {
        let mut sources = Sources::new();
        sources.keeps_builtin = paths.is_empty();
        for path in paths {
            sources.add_path(path)?;
        }
        Self::compile(&sources).map_err(Error::into_text)
    }

    /// Like [`Rules::load`] of one file with this text.
    pub fn from_source(name: &str, text: &str) -> Result<Self, Error> {
        Self::compile(Sources::new().add_text(name, text)).map_err(Error::into_text)
    }

    /// Like [`Rules::load`], from any sources. Those that do not compile give [`Error::Rejected`].
    pub fn compile(sources: &Sources) -> Result<Self, Error> {
        let started = Stopwatch::start();
        let mut rules = Self { library: sources.own_library(), ..Self::builtin() };
        for file in &sources.bundles {
            let bundle = on_workers(|| open_bundle(&file.bytes));
            rules.units.push(
                Unit::compiled(bundle.map_err(|error| Error::unusable(&file.name, error))?).with_notes(),
            );
            rules.files.extend(file.path.clone());
        }
        if sources.has_rule_files() {
            on_workers(|| rules.add_rule_files(sources))?;
        }
        if !sources.keeps_builtin {
            rules.builtin = Some(rules.own().map(|info| info.stage).chain([Stage::Rules]).collect());
        }
        let mut codes = HashSet::new();
        if let Some(twice) = rules.own().find(|info| !codes.insert((&info.code, info.version))) {
            return Err(Error::DuplicateRule { code: twice.code.clone() });
        }
        for &pack in &sources.packs {
            on_workers(|| rules.add_pack(pack))?;
        }
        rules.load_time = started.elapsed();
        Ok(rules)
    }

    /// The rules of a bundle, without the built-in ones.
    pub(crate) fn from_bundle(bundle: Bundle) -> Self {
        Self {
            units: vec![Unit::compiled(bundle)],
            builtin: None,
            load_time: Duration::ZERO,
            warnings: Vec::new(),
            diagnostics: Vec::new(),
            library: None,
            files: Vec::new(),
        }
    }

    /// The compiler's warnings, and the diagnostics of IDS specifications that cannot be compiled.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// [`Rules::warnings`] as data.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The files that the rules were read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Every rule, in the order of a report.
    pub fn entries(&self) -> Vec<Entry<'_>> {
        let reader = Check::ALL.iter().zip(READER_CHECKS.iter());
        let mut entries: Vec<_> =
            reader.map(|(&check, info)| Entry { info, origin: Origin::Reader(check) }).collect();
        let own: HashSet<_> = self.own().map(|info| (&info.code, info.version)).collect();
        for (position, unit) in self.units.iter().enumerate() {
            let replaced = self.builtin.as_ref().filter(|_| position == 0);
            let is_replaced = |info: &RuleInfo| {
                replaced.is_some_and(|stages| {
                    stages.contains(&info.stage) || own.contains(&(&info.code, info.version))
                })
            };
            let gives_way =
                |info: &RuleInfo| unit.pack.is_some() && own.contains(&(&info.code, info.version));
            let rules = unit.rules().iter().filter(|info| !is_replaced(info) && !gives_way(info));
            entries.extend(rules.map(|info| Entry { info, origin: Origin::Unit(position) }));
        }
        // Specifications keep the order of their documents.
        entries.sort_by_key(|Entry { info, .. }| {
            (info.stage, (info.stage != Stage::Ids).then_some((&info.code, info.version)))
        });
        entries
    }

    /// The rules that are neither built in nor of a pack.
    fn own(&self) -> impl Iterator<Item = &RuleInfo> {
        self.units[usize::from(self.builtin.is_some())..]
            .iter()
            .filter(|unit| unit.pack.is_none())
            .flat_map(Unit::rules)
    }

    fn add_pack(&mut self, pack: Pack) -> Result<(), Error> {
        let mut sources = self.library.clone().unwrap_or_else(rulevm_stdlib::sources);
        sources.extend(pack.sources());
        let unit = Unit::of_pack(pack, &sources, self.library.is_none());
        self.units.push(
            unit.map_err(|errors| Error::Rejected { diagnostics: Diagnostic::all(&errors, &sources) })?,
        );
        Ok(())
    }

    fn add_rule_files(&mut self, given: &Sources) -> Result<(), Error> {
        let project = given.project()?;
        let sources = project.sources();
        self.files.extend(given.files_among(&sources));
        let mut compiled = compile(&sources, &rulevm_compiler::Options::default())
            .map_err(|errors| Error::Rejected { diagnostics: Diagnostic::all(&errors, &sources) })?;
        compiled.warnings.retain(|warning| !project.is_borrowed(warning.span));
        self.warn(Diagnostic::all(&compiled.warnings, &sources));
        self.units.push(Unit::compiled(compiled.bundle).with_notes());
        Ok(())
    }

    fn warn(&mut self, diagnostics: Vec<Diagnostic>) {
        self.warnings.extend((!diagnostics.is_empty()).then(|| Diagnostic::joined(&diagnostics)));
        self.diagnostics.extend(diagnostics);
    }
}

impl std::fmt::Debug for Rules {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.entries().iter().map(|entry| &entry.info.code)).finish()
    }
}

/// The heading of a check that is not written in the rule language.
fn heading(code: &str, title: &str, stage: Stage) -> RuleInfo {
    RuleInfo {
        code: code.to_owned(),
        version: 1,
        kind: "error".to_owned(),
        title: title.to_owned(),
        description: String::new(),
        help: None,
        stage,
        severity: Severity::Error,
        activation: Activation::On,
        scope: Scope::Model,
        mender: Mender::Modeller,
        has_fix: false,
        quiet: false,
        span: Span::default(),
    }
}
