//! Answers an editor's questions about rule and examples files. The language server and the page share this code.
//!
//! A document is known by its path with `/`, or by any name if it has no file. Positions are bytes.

mod examples;
mod files;
mod navigation;
mod problems;
mod vocabulary;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub use navigation::Location;
pub use problems::{Level, Problem, Replacement};
use rulevm_compiler::analysis::Analysis;
pub use rulevm_compiler::analysis::{
    Completion, Completions, Hover, Kind, SignatureHelp, Symbol, Vocabulary,
};
use rulevm_compiler::source::Source;
pub use vocabulary::vocabulary_of;

use crate::Sources;

/// The longest document that is looked into.
pub const MOST_BYTES: usize = 4 << 20;

/// The open documents, and what they can `use`. Its methods need a stack of [`Limits::STACK_BYTES`](crate::Limits).
pub struct Workspace {
    analysis: Analysis,
    /// What the editor holds, which counts in the place of a file.
    open: BTreeMap<String, String>,
    /// Rule files and spreadsheets that are not on disk.
    held: Sources,
    /// None if nothing may be read from disk.
    folders: Option<Vec<PathBuf>>,
    /// The rule and examples files below the folders, once they have been listed.
    listed: std::cell::OnceCell<Vec<String>>,
    standard: std::cell::LazyCell<Vocabulary>,
    of_model: Vocabulary,
}

impl Workspace {
    /// With the standard library, the texts and the spreadsheets of `held`. With `folders`, files on disk count too.
    pub fn new(held: Sources, folders: Option<Vec<PathBuf>>) -> Self {
        Self {
            analysis: Analysis::new(held.own_library().unwrap_or_else(rulevm_stdlib::sources)),
            open: BTreeMap::new(),
            held,
            folders,
            listed: <_>::default(),
            standard: std::cell::LazyCell::new(vocabulary::standard),
            of_model: Vocabulary::default(),
        }
    }

    /// The names and texts of the standard library's files.
    pub fn library(&self) -> impl Iterator<Item = (&str, &str)> {
        self.analysis.library().iter().map(|source| (&*source.name, &*source.text))
    }

    /// Opens a document or changes it. Without a text, closes it.
    pub fn set(&mut self, name: &str, text: Option<String>) {
        match text {
            Some(text) => self.open.insert(name.to_owned(), text),
            None => self.open.remove(name),
        };
    }

    /// Has completion offer a model's own sets, properties and values.
    pub fn set_vocabulary(&mut self, vocabulary: Vocabulary) {
        self.of_model = vocabulary;
    }

    /// What could be written at a position.
    pub fn complete(&mut self, name: &str, offset: usize) -> Completions {
        if is_examples(name) {
            return self.complete_example(name, offset).unwrap_or_default();
        }
        let Some(file) = self.load(name) else { return Completions::default() };
        let is_use = self.analysis.sources()[file as usize].text.get(..offset).is_some_and(|before| {
            before.rsplit('\n').next().is_some_and(|line| line.trim_start().starts_with("use "))
        });
        let others = if is_use { self.modules_for(name) } else { Vec::new() };
        self.analysis.complete(file, offset, &[&self.of_model, &self.standard], &others)
    }

    /// What there is to say of the word at a position.
    pub fn hover(&mut self, name: &str, offset: usize) -> Option<Hover> {
        if is_examples(name) {
            return self.hover_example(name, offset);
        }
        let file = self.load(name)?;
        self.analysis.hover(file, offset)
    }

    /// The call or the record around a position.
    pub fn signature_help(&mut self, name: &str, offset: usize) -> Option<SignatureHelp> {
        if is_examples(name) {
            return self.signature_of_record(name, offset);
        }
        let file = self.load(name)?;
        self.analysis.signature_help(file, offset)
    }

    /// The rules and definitions of a document, or its cases.
    pub fn outline(&mut self, name: &str) -> Vec<Symbol> {
        if is_examples(name) {
            return self.small_text(name).map_or_else(Vec::new, |text| examples::outline(&text));
        }
        self.load(name).map_or_else(Vec::new, |file| self.analysis.outline(file))
    }

    /// A rule file as `rulec fmt` would write it, unless it does not parse.
    pub fn formatted(&self, name: &str) -> Option<String> {
        rulevm_compiler::syntax::format(&self.small_text(name).filter(|_| !is_examples(name))?).ok()
    }

    /// Hands the analysis a rule file with all that it needs, and gives its position among the sources.
    fn load(&mut self, name: &str) -> Option<u32> {
        let library = self.analysis.library();
        let (count, own) = (library.len(), library.iter().position(|source| source.name == name));
        let sources =
            if own.is_some() { Vec::new() } else { self.gather(Source::new(name, self.small_text(name)?)) };
        self.analysis.load(sources);
        Some(own.unwrap_or(count) as u32)
    }
}

fn is_examples(name: &str) -> bool {
    files::has_extension(name, "examples")
}
