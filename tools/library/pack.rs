//! The packs: sets of project rules that ship with the library and run on request.
//!
//! They are embedded as source and compiled when they are asked for, so a run without one does no work for them.

use rulevm_compiler::diagnostic::suggest;
use rulevm_compiler::inputs::{parameters, wanted_sheets};
use rulevm_compiler::source::Source;

use crate::{Error, spreadsheet};

static PACKS: &[Pack] = include!(concat!(env!("OUT_DIR"), "/packs.rs"));

/// A folder of `rules/packs/`. [`Sources::add_pack`](crate::Sources::add_pack) loads its rules.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Pack {
    name: &'static str,
    files: &'static [(&'static str, &'static [u8])],
}

impl Pack {
    /// Every pack, by name.
    pub fn all() -> &'static [Pack] {
        PACKS
    }

    /// The pack of this name, in any letter case.
    pub fn named(name: &str) -> Result<Pack, Error> {
        PACKS.iter().copied().find(|pack| pack.name.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
            let names = || PACKS.iter().map(|pack| pack.name);
            let advice = match suggest(name, names()) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => format!("the packs are {}", names().collect::<Vec<_>>().join(", ")),
            };
            Error::unusable(name, format!("there is no such pack; {advice}"))
        })
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Its rules, tables, examples and snapshots, each with its path inside the pack's folder.
    pub fn files(self) -> impl Iterator<Item = (&'static str, &'static [u8])> {
        self.files.iter().copied()
    }

    /// The codes of its rules, found without compiling them.
    pub fn codes(self) -> impl Iterator<Item = &'static str> {
        let lines = self.rule_files().flat_map(|(_, text)| text.lines());
        lines.filter_map(|line| line.strip_prefix("rule ")?.split_whitespace().next())
    }

    /// Whether a setting of this name is for one of its parameters or tables.
    pub fn has_parameter(self, name: &str) -> bool {
        parameters(&self.sources()).iter().any(|parameter| parameter.is_named(name))
    }

    fn rule_files(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let rules = self.files().filter(|(path, _)| path.ends_with(".rule"));
        rules.filter_map(|(path, bytes)| Some((path, str::from_utf8(bytes).ok()?)))
    }

    /// Its rule files and the tables that they read, without the standard library.
    pub(crate) fn sources(self) -> Vec<Source> {
        let folder = format!("rules/packs/{}/", self.name);
        let mut sources: Vec<_> =
            self.rule_files().map(|(path, text)| Source::new(folder.clone() + path, text)).collect();
        let held =
            |file: &str| Some(self.files().find(|(path, _)| file.strip_prefix(&folder) == Some(path))?.1);
        let sheets: Vec<_> = sources.iter().flat_map(wanted_sheets).collect();
        sources.extend(sheets.iter().map(|(name, table)| spreadsheet::source(name, table, held, false)));
        sources
    }
}

impl std::fmt::Debug for Pack {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}
