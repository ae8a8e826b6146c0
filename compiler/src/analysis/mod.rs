//! What is at a position of a rule file: its type, its definition, and what could be written there.
//!
//! All of it works on text that does not compile. It knows no protocol and no file system, and positions are bytes.

mod answers;
mod completion;
mod cursor;
pub mod declarations;
mod hover;
mod members;
mod mentions;
mod outline;
mod signatures;
mod texts;
mod vocabulary;
mod words;

pub use answers::{Completion, Completions, Hover, Kind, Signature, SignatureHelp, Symbol};
pub use mentions::{Definition, Mention, Role};
pub use texts::choices;
pub use vocabulary::{KnownProperty, KnownSet, Vocabulary};

use crate::check::modules::Modules;
use crate::check::observing::{Observations, observe};
use crate::source::Source;
use crate::syntax::ast::{File, Item};
use crate::syntax::parse;

/// The standard library, which is parsed once, and the files that an editor asks about.
pub struct Analysis {
    sources: Vec<Source>,
    files: Vec<File>,
    library: usize,
}

impl Analysis {
    pub fn new(library: Vec<Source>) -> Self {
        let files = (0..).zip(&library).map(|(file, source)| parse(file, &source.text).0).collect();
        Self { library: library.len(), sources: library, files }
    }

    /// Puts these sources after the library, in the place of those that were there.
    pub fn load(&mut self, sources: Vec<Source>) {
        if self.sources[self.library..] == sources {
            return;
        }
        self.sources.truncate(self.library);
        self.files.truncate(self.library);
        for source in sources {
            let file = self.files.len() as u32;
            self.files.push(if source.is_code() { parse(file, &source.text).0 } else { File::default() });
            self.sources.push(source);
        }
        crate::inputs::apply(&self.sources, &mut self.files);
    }

    /// What spans refer to.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    pub fn library(&self) -> &[Source] {
        &self.sources[..self.library]
    }

    pub fn items(&self, file: u32) -> &[Item] {
        &self.files[file as usize].items
    }

    fn text(&self, file: u32) -> &str {
        &self.sources[file as usize].text
    }

    fn modules(&self) -> Modules<'_> {
        Modules::unchecked(&self.sources, &self.files)
    }
}

fn item_at<'a>(modules: &Modules<'a>, file: u32, offset: usize) -> Option<&'a Item> {
    modules.files[file as usize].items.iter().rfind(|item| item.span.start as usize <= offset)
}

/// The types in the item around an offset.
fn observe_at<'a>(modules: &'a Modules<'a>, file: u32, offset: usize) -> Observations {
    observe(modules, file, item_at(modules, file, offset).as_slice(), Some(offset as u32))
}
