//! Finds the text of a document, and the files that it needs or that may mention it.

use std::path::{MAIN_SEPARATOR, Path};

use rulevm_compiler::inputs::wanted_sheets;
use rulevm_compiler::source::Source;
use rulevm_compiler::syntax::ast::ItemKind;
use rulevm_compiler::syntax::parse;
use walkdir::WalkDir;

use super::{MOST_BYTES, Workspace};
use crate::spreadsheet;

/// How many entries below an editor's folder are looked at. It may be a whole drive.
const MOST_ENTRIES: usize = 50_000;

pub(super) fn has_extension(name: &str, extension: &str) -> bool {
    Path::new(name).extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// With its last `/`.
pub(super) fn folder_of(name: &str) -> &str {
    name.rfind('/').map_or("", |end| &name[..=end])
}

pub(super) fn stem_of(name: &str) -> &str {
    let file = &name[folder_of(name).len()..];
    file.rsplit_once('.').map_or(file, |(stem, _)| stem)
}

fn files_below(folder: &Path, depth: usize) -> impl Iterator<Item = String> {
    let is_wanted = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || name == "node_modules" || name == "target")
    };
    let entries =
        WalkDir::new(folder).max_depth(depth).sort_by_file_name().into_iter().filter_entry(is_wanted);
    let names = entries
        .take(MOST_ENTRIES)
        .flatten()
        .map(|it| it.path().to_string_lossy().replace(MAIN_SEPARATOR, "/"));
    names.filter(|name| has_extension(name, "rule") || has_extension(name, "examples"))
}

impl Workspace {
    /// Has the folders listed again, since files have come or gone.
    pub fn forget_listing(&mut self) {
        self.listed.take();
    }

    /// The text of a file of the standard library, of an open document, or else of the file on disk.
    pub fn text(&self, name: &str) -> Option<String> {
        let standard = self.library().find(|file| file.0 == name).map(|file| file.1);
        let held = self.held.held().iter().find(|source| source.name == name).map(|source| &source.text);
        standard.or(self.open.get(name).or(held).map(String::as_str)).map(str::to_owned).or_else(|| {
            let size =
                self.folders.as_ref().and(std::fs::metadata(name).ok()).filter(|it| it.is_file())?.len();
            let bytes = (size <= MOST_BYTES as u64).then(|| std::fs::read(name))?.ok()?;
            rulevm_compiler::encoding::decode_unicode(&bytes).ok()
        })
    }

    pub(super) fn small_text(&self, name: &str) -> Option<String> {
        self.text(name).filter(|text| text.len() <= MOST_BYTES)
    }

    /// The rule and examples files beside a document, then the open ones, then those below the folders.
    pub(super) fn neighbours(&self, name: &str) -> Vec<String> {
        let folders = self.folders.iter().flatten();
        let listed = self.listed.get_or_init(|| folders.flat_map(|it| files_below(it, usize::MAX)).collect());
        let has_folder = self.folders.is_some() && !folder_of(name).is_empty();
        let beside = has_folder.then(|| files_below(Path::new(folder_of(name)), 1)).into_iter().flatten();
        let (mut names, mut seen) = (Vec::from_iter(beside), std::collections::HashSet::new());
        let held = self.held.held().iter().map(|source| &source.name);
        names.extend(self.open.keys().chain(held).chain(listed).cloned());
        names.retain(|name| seen.insert(name.clone()));
        names
    }

    /// The names that a document could `use`.
    pub(super) fn modules_for(&self, name: &str) -> Vec<String> {
        let others =
            self.neighbours(name).into_iter().filter(|other| other != name && has_extension(other, "rule"));
        others.map(|other| stem_of(&other).to_owned()).collect()
    }

    /// The file beside the user, or else the one whose path starts most like the user's.
    fn module(&self, user: &str, module: &str) -> Option<Source> {
        let read = |name: String| Some(Source::new(&name, self.small_text(&name)?));
        read(format!("{}{module}.rule", folder_of(user))).or_else(|| {
            let namesakes = self
                .neighbours(user)
                .into_iter()
                .filter(|it| has_extension(it, "rule") && stem_of(it) == module);
            read(
                namesakes.max_by_key(|other| {
                    other.bytes().zip(user.bytes()).take_while(|(a, b)| a == b).count()
                })?,
            )
        })
    }

    /// A rule file, the files that it uses, and their spreadsheets.
    pub(super) fn gather(&self, first: Source) -> Vec<Source> {
        let (mut sources, mut sheets, mut next) = (vec![first], Vec::<Source>::new(), 0);
        while let Some(user) = sources.get(next).cloned() {
            for item in parse(0, &user.text).0.items.iter().filter(|item| matches!(item.kind, ItemKind::Use))
            {
                if sources.iter().all(|known| known.module() != item.name.text) {
                    sources.extend(self.module(&user.name, &item.name.text));
                }
            }
            for (name, table) in wanted_sheets(&user) {
                if sheets.iter().all(|sheet| sheet.sheet_name() != Some(&name)) {
                    sheets.push(spreadsheet::source(
                        &name,
                        &table,
                        |file| self.held.spreadsheet(file),
                        self.folders.is_some(),
                    ));
                }
            }
            next += 1;
        }
        sources.append(&mut sheets);
        sources
    }

    /// The files beside a document that mention one of these words, and that it does not use yet.
    pub(super) fn possible_homes(&self, name: &str, words: &[&str]) -> Vec<Source> {
        let is_new = |other: &String| {
            has_extension(other, "rule") && self.analysis.sources().iter().all(|known| known.name != *other)
        };
        let beside = self
            .neighbours(name)
            .into_iter()
            .filter(|other| folder_of(other) == folder_of(name))
            .filter(is_new);
        let sources = beside.filter_map(|other| Some(Source::new(&other, self.small_text(&other)?)));
        sources.filter(|source| words.iter().any(|word| source.text.contains(word))).collect()
    }
}
