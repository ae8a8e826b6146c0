//! The rules of a run: where they come from, and which take the place of which.

mod ids;
mod selection;
mod unit;

use std::collections::HashSet;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use rulevm_compiler::diagnostic::render;
use rulevm_compiler::rule::{Activation, RuleInfo, Severity, Stage};
use rulevm_compiler::source::{Source, Span};
use rulevm_compiler::{Bundle, compile};
use rulevm_vm::conformance::Check;

pub use selection::Selected;
pub(crate) use unit::{Build, Unit, Variant};

use crate::Error;
use crate::sources::{rule_files, stdlib_sources};
use crate::testing::Project;
use crate::workers::on_workers;

static BUILTIN: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/builtin.rvm"));

/// The syntax and schema checks, under the same kind of heading as rules have.
static READER_CHECKS: LazyLock<Vec<RuleInfo>> = LazyLock::new(|| {
    let heading = |check: &Check| RuleInfo {
        help: Some(check.help().to_owned()),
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
    files: Vec<PathBuf>,
}

/// One rule among those loaded.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub info: &'a RuleInfo,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Reader(Check),
    /// By position in [`Rules::units`].
    Unit(usize),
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
        let started = Instant::now();
        let mut rules = Self::builtin();
        let (mut joins, mut source_files) = (paths.is_empty(), Vec::new());
        for path in paths.iter().map(AsRef::as_ref) {
            if path == Path::new("builtin") {
                joins = true;
            } else if is_bundle(path) {
                let bundle = on_workers(|| Ok::<_, Error>(Bundle::from_bytes(&read(path)?)))?;
                rules
                    .units
                    .push(Unit::compiled(bundle.map_err(|error| Error::unusable(path.display(), error))?));
                rules.files.push(path.to_owned());
            } else {
                source_files.extend(rule_files(path)?);
            }
        }
        if !source_files.is_empty() {
            let project = on_workers(|| Project::load(&source_files))?;
            let sources = project.sources();
            rules.files.extend(
                sources.iter().filter(|source| !source.prelude).map(|source| source.name.clone().into()),
            );
            rules.add_sources(&sources, |span| !project.is_borrowed(span))?;
        }
        if !joins {
            rules.replace_builtin();
        }
        let mut codes = HashSet::new();
        if let Some(twice) = rules.own().find(|info| !codes.insert((&info.code, info.version))) {
            return Err(Error::DuplicateRule { code: twice.code.clone() });
        }
        rules.load_time = started.elapsed();
        Ok(rules)
    }

    /// Like [`Rules::load`] of one file with this text.
    pub fn from_source(name: &str, text: &str) -> Result<Self, Error> {
        let mut rules = Self::builtin();
        let mut sources = stdlib_sources()?;
        sources.push(Source::new(name, text));
        rules.add_sources(&sources, |_| true)?;
        rules.replace_builtin();
        Ok(rules)
    }

    /// The rules of a bundle, without the built-in ones.
    #[doc(hidden)]
    pub fn from_bundle(bundle: Bundle) -> Self {
        let units = vec![Unit::compiled(bundle)];
        Self { units, builtin: None, load_time: Duration::ZERO, warnings: Vec::new(), files: Vec::new() }
    }

    /// The compiler's warnings, and the diagnostics of IDS specifications that cannot be compiled.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The files that the rules were read from.
    #[doc(hidden)]
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Every rule, in the order of a report.
    #[doc(hidden)]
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
            let rules = unit.rules().iter().filter(|info| !is_replaced(info));
            entries.extend(rules.map(|info| Entry { info, origin: Origin::Unit(position) }));
        }
        // Specifications keep the order of their documents.
        entries.sort_by_key(|Entry { info, .. }| {
            (info.stage, (info.stage != Stage::Ids).then_some((&info.code, info.version)))
        });
        entries
    }

    /// The file that defines a rule, and the rule's place in it.
    #[doc(hidden)]
    pub fn source_of(&self, entry: Entry<'_>) -> Option<(&Source, Span)> {
        let Origin::Unit(unit) = entry.origin else { return None };
        self.units[unit].source_of(entry.info)
    }

    /// The rules that are not built in.
    fn own(&self) -> impl Iterator<Item = &RuleInfo> {
        self.units[usize::from(self.builtin.is_some())..].iter().flat_map(Unit::rules)
    }

    fn replace_builtin(&mut self) {
        self.builtin = Some(self.own().map(|info| info.stage).chain([Stage::Rules]).collect());
    }

    fn add_sources(&mut self, sources: &[Source], is_warned_of: impl Fn(Span) -> bool) -> Result<(), Error> {
        let mut compiled = on_workers(|| compile(sources, &rulevm_compiler::Options::default()))
            .map_err(|errors| Error::Compile { diagnostics: render(&errors, sources, false) })?;
        compiled.warnings.retain(|warning| is_warned_of(warning.span));
        if !compiled.warnings.is_empty() {
            self.warnings.push(render(&compiled.warnings, sources, false));
        }
        self.units.push(Unit::compiled(compiled.bundle));
        Ok(())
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
        quiet: false,
        span: Span::default(),
    }
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path).map_err(|cause| Error::Io { path: path.to_owned(), cause })
}

/// By its name too, so that a damaged bundle is refused as one rather than parsed as source.
fn is_bundle(path: &Path) -> bool {
    let mut start = Vec::new();
    // Looking into a pipe would take its first bytes away.
    let is_read =
        path.is_file() && fs::File::open(path).and_then(|file| file.take(64).read_to_end(&mut start)).is_ok();
    is_read && (Bundle::is_bundle(&start) || path.extension().is_some_and(|extension| extension == "rvm"))
}
