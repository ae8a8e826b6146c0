//! What rules are loaded from: files and folders, or texts and bytes with a name.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use rulevm_compiler::Bundle;
use rulevm_compiler::source::Source;

use crate::project::Project;
use crate::rule_files::{decode_source, read_sources, rule_files};
use crate::{Error, Pack, spreadsheet};

/// The rule files and bundles for [`Rules::compile`](crate::Rules::compile), or the definitions for a
/// [query](crate::Model::query). Only the methods that take a path use the file system.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    library: Option<Vec<Source>>,
    held: Vec<Source>,
    spreadsheets: Vec<(String, Vec<u8>)>,
    paths: Vec<PathBuf>,
    pub(crate) packs: Vec<Pack>,
    pub(crate) bundles: Vec<BundleFile>,
    pub(crate) keeps_builtin: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct BundleFile {
    pub name: String,
    pub bytes: Vec<u8>,
    pub path: Option<PathBuf>,
}

impl Sources {
    /// No sources yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a rule file. Diagnostics show `name`, and `use` finds the file by the name's stem.
    pub fn add_text(&mut self, name: &str, text: &str) -> &mut Self {
        self.held.push(Source::new(name, text));
        self
    }

    /// Adds the content of a rule file, a bundle, or a CSV or XLSX file. For `table rooms from "rooms.csv"` in
    /// `checks/rooms.rule`, the spreadsheet's name is `checks/rooms.csv`, or just `rooms.csv`.
    pub fn add_bytes(&mut self, name: &str, bytes: impl Into<Vec<u8>>) -> Result<&mut Self, Error> {
        let bytes = bytes.into();
        if is_bundle(Path::new(name), &bytes) {
            self.bundles.push(BundleFile { name: name.to_owned(), bytes, path: None });
        } else if spreadsheet::has_extension(name) {
            self.spreadsheets.push((name.replace('\\', "/"), bytes));
        } else {
            self.held.push(decode_source(Path::new(name), bytes)?);
        }
        Ok(self)
    }

    /// Adds a rule file, the rule files below a folder, or a bundle. The path `builtin` stands for
    /// [`Sources::keep_builtin`].
    pub fn add_path(&mut self, path: impl AsRef<Path>) -> Result<&mut Self, Error> {
        let path = path.as_ref();
        if path == Path::new("builtin") {
            return Ok(self.keep_builtin());
        }
        if start_of(path).is_some_and(|start| is_bundle(path, &start)) {
            let (name, bytes) = (path.display().to_string(), Error::reading(path, fs::read(path))?);
            self.bundles.push(BundleFile { name, bytes, path: Some(path.to_owned()) });
        } else {
            self.paths.extend(rule_files(path)?);
        }
        Ok(self)
    }

    /// Adds a pack's rules. They join the others, and give way to any with the same code and version.
    pub fn add_pack(&mut self, pack: Pack) -> &mut Self {
        if !self.packs.contains(&pack) {
            self.packs.push(pack);
        }
        self
    }

    /// Lets these rules join the built-in ones, and replace only those with the same code and version.
    pub fn keep_builtin(&mut self) -> &mut Self {
        self.keeps_builtin = true;
        self
    }

    /// Reads the standard library's definitions from a folder, in place of the embedded ones.
    pub fn replace_library(&mut self, folder: impl AsRef<Path>) -> Result<&mut Self, Error> {
        let sources = read_sources(&[folder])?;
        self.library = Some(sources.into_iter().map(|source| Source { prelude: true, ..source }).collect());
        Ok(self)
    }

    /// Reads and parses the rule files.
    pub(crate) fn project(&self) -> Result<Project, Error> {
        Project::load_with(self, &self.paths)
    }

    pub(crate) fn held(&self) -> &[Source] {
        &self.held
    }

    /// By its whole name, or else by that of its file.
    pub(crate) fn spreadsheet(&self, name: &str) -> Option<&[u8]> {
        let named = |wanted: &str| self.spreadsheets.iter().rfind(|(own, _)| own == wanted);
        named(name).or_else(|| named(name.rsplit('/').next()?)).map(|(_, bytes)| &bytes[..])
    }

    pub(crate) fn own_library(&self) -> Option<Vec<Source>> {
        self.library.clone()
    }

    pub(crate) fn has_rule_files(&self) -> bool {
        !self.held.is_empty() || !self.paths.is_empty()
    }

    /// The files on disk among the sources of [`Sources::project`].
    pub(crate) fn files_among(&self, sources: &[Source]) -> impl Iterator<Item = PathBuf> {
        let own = sources.iter().filter(|source| !source.prelude).skip(self.held.len());
        own.map(|source| source.sheet_name().map_or(&*source.name, |name| spreadsheet::split(name).0))
            .filter(|name| self.spreadsheet(name).is_none())
            .map(PathBuf::from)
    }
}

/// By its name too, so that a damaged bundle is refused as one rather than parsed as source.
fn is_bundle(name: &Path, start: &[u8]) -> bool {
    Bundle::is_bundle(start) || name.extension().is_some_and(|extension| extension == "rvm")
}

/// None for a pipe, whose first bytes a look would take away.
fn start_of(path: &Path) -> Option<Vec<u8>> {
    let mut start = Vec::new();
    path.is_file().then(|| fs::File::open(path)?.take(64).read_to_end(&mut start))?.ok()?;
    Some(start)
}
