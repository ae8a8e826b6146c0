//! Rule files that are compiled together, with the files that they `use`.

use std::path::{Path, PathBuf};

use rulevm_compiler::inputs::wanted_sheets;
use rulevm_compiler::source::{Source, Span};
use rulevm_compiler::syntax::ast::{self, ItemKind};
use rulevm_compiler::syntax::parse;

use crate::rule_files::read_sources;
use crate::{Error, Sources, spreadsheet};

/// A parsed `.rule` file.
pub struct RuleFile {
    /// Its path and text.
    pub source: Source,
    /// Its tree, which is partial if the text has errors.
    pub tree: ast::File,
}

impl RuleFile {
    fn new(source: Source) -> Self {
        Self { tree: parse(0, &source.text).0, source }
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        Path::new(&self.source.name)
    }

    /// Where its examples belong.
    pub fn examples_path(&self) -> PathBuf {
        self.path().with_extension("examples")
    }

    /// The codes of its rules.
    pub fn codes(&self) -> impl Iterator<Item = &str> {
        self.names(|kind| matches!(kind, ItemKind::Rule(_)))
    }

    fn uses(&self) -> impl Iterator<Item = &str> {
        self.names(|kind| matches!(kind, ItemKind::Use))
    }

    fn names(&self, wanted: fn(&ItemKind) -> bool) -> impl Iterator<Item = &str> {
        self.tree.items.iter().filter(move |item| wanted(&item.kind)).map(|item| &*item.name.text)
    }
}

/// Rule files and the standard library.
pub struct Project {
    library: Vec<Source>,
    /// The files that were asked for, then those found beside them for a `use`.
    files: Vec<RuleFile>,
    asked: usize,
    /// The spreadsheets that the files read as tables.
    sheets: Vec<Source>,
}

impl Project {
    /// Reads files and folders. An examples file stands for its rule file.
    pub fn load(paths: &[PathBuf]) -> Result<Self, Error> {
        Self::load_with(&Sources::new(), paths)
    }

    /// Like [`Project::load`], with the library and the texts of `sources`. A `use` in those texts is not looked
    /// for on disk.
    pub fn load_with(sources: &Sources, paths: &[PathBuf]) -> Result<Self, Error> {
        let (library, held) = (sources.own_library().unwrap_or_else(rulevm_stdlib::sources), sources.held());
        let is_examples =
            |path: &Path| path.is_file() && path.extension().is_some_and(|found| found == "examples");
        let paths: Vec<_> = paths
            .iter()
            .map(|path| if is_examples(path) { path.with_extension("rule") } else { path.clone() })
            .collect();
        let mut next = held.len();
        let files: Vec<_> = held.iter().cloned().chain(read_sources(&paths)?).map(RuleFile::new).collect();
        let mut project = Self { library, asked: files.len(), files, sheets: Vec::new() };
        while let Some(file) = project.files.get(next) {
            let missing = file.uses().filter(|module| project.module(module).is_none());
            let beside = missing.map(|module| file.path().with_file_name(format!("{module}.rule")));
            let beside: Vec<_> = beside.filter(|path| path.is_file()).collect();
            if !beside.is_empty() {
                project.files.extend(read_sources(&beside)?.into_iter().map(RuleFile::new));
            }
            next += 1;
        }
        for (position, file) in project.files.iter().enumerate() {
            for (name, table) in wanted_sheets(&file.source) {
                if project.sheets.iter().all(|sheet| sheet.sheet_name() != Some(&name)) {
                    let may_open = position >= held.len();
                    project.sheets.push(spreadsheet::source(
                        &name,
                        &table,
                        |file| sources.spreadsheet(file),
                        may_open,
                    ));
                }
            }
        }
        Ok(project)
    }

    /// The standard library.
    pub fn library(&self) -> &[Source] {
        &self.library
    }

    /// The files that were asked for.
    pub fn files(&self) -> &[RuleFile] {
        &self.files[..self.asked]
    }

    /// Everything, ready to compile.
    pub fn sources(&self) -> Vec<Source> {
        self.library
            .iter()
            .chain(self.files.iter().map(|file| &file.source))
            .chain(&self.sheets)
            .cloned()
            .collect()
    }

    /// Whether a place among [`Project::sources`] is in a file that was only brought in by a `use`. Its other
    /// users are not being compiled, so its definitions may seem unused.
    pub fn is_borrowed(&self, span: Span) -> bool {
        span.file as usize >= self.library.len() + self.asked
    }

    /// What `file` needs to compile, with `file` first.
    pub(crate) fn sources_for(&self, file: &RuleFile) -> Vec<Source> {
        let mut needed = vec![file];
        let mut next = 0;
        while let Some(&user) = needed.get(next) {
            for used in user.uses().filter_map(|module| self.module(module)) {
                if !needed.iter().any(|known| std::ptr::eq(*known, used)) {
                    needed.push(used);
                }
            }
            next += 1;
        }
        needed
            .into_iter()
            .map(|file| &file.source)
            .chain(&self.library)
            .chain(&self.sheets)
            .cloned()
            .collect()
    }

    fn module(&self, name: &str) -> Option<&RuleFile> {
        self.files.iter().find(|file| file.source.module() == name)
    }
}
