//! What rules take from outside their own text: the values of parameters, and spreadsheets as tables.
//!
//! Both reach the compiler as further [`Source`]s, so that a bundle carries them and diagnostics can quote them.
//! The end of a source's name says what it is.

mod columns;
mod grid;
mod heading;
mod numbers;
mod parameters;
mod sheets;

pub use parameters::{Parameter, parameters, reached};
pub use sheets::wanted_sheets;

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Source, Span};
use crate::syntax::ast::{File, Item, ItemKind};

const BAD_PARAMETER: Code = Code(150);
const UNREADABLE_SHEET: Code = Code(151);
const SHEET_CELL: Code = Code(152);

const SETTING: &str = " (setting)";
const SHEET: &str = " (table)";
const UNREADABLE: &str = " (unreadable table)";

/// The most cells of one spreadsheet, empty ones included.
pub const MOST_CELLS: usize = 500_000;

impl Source {
    /// The value of the parameter `FILE.name`; for a table, the name of the [`Source::sheet`] that replaces it.
    pub fn setting(name: &str, value: &str) -> Source {
        Source::new(format!("{name}{SETTING}"), value)
    }

    /// A spreadsheet as CSV, or the reason why it could not be read.
    pub fn sheet(name: &str, content: Result<String, String>) -> Source {
        match content {
            Ok(text) => Source::new(format!("{name}{SHEET}"), text),
            Err(reason) => Source::new(format!("{name}{UNREADABLE}"), reason),
        }
    }

    /// The name that was given to [`Source::sheet`].
    pub fn sheet_name(&self) -> Option<&str> {
        self.name.strip_suffix(SHEET).or_else(|| self.name.strip_suffix(UNREADABLE))
    }

    /// Whether it holds rules and definitions, and not a setting or a spreadsheet.
    pub fn is_code(&self) -> bool {
        self.sheet_name().is_none() && !self.name.ends_with(SETTING)
    }
}

/// What putting the inputs in place found.
#[derive(Default)]
pub(crate) struct Applied {
    pub diagnostics: Vec<Diagnostic>,
    /// The files in which a table could not be filled.
    incomplete: Vec<u32>,
    /// The columns that are texts only because of some cells, each with advice that names the first of them.
    mixed: Vec<(String, String)>,
}

impl Applied {
    /// Tells an error about a text, where a number was meant, which cell is to blame. Says whether to keep the
    /// error: without its table, a field such as `area` is taken for the function of that name.
    pub fn explain(&self, error: &mut Diagnostic, sources: &[Source]) -> bool {
        let words = || error.span.text(sources).split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        if error.message.contains("`text`")
            && let Some((_, advice)) =
                self.mixed.iter().find(|(column, _)| words().any(|word| word == column))
        {
            error.help = Some(advice.clone());
        }
        error.code != crate::check::codes::WRONG_TYPE || !self.incomplete.contains(&error.span.file)
    }
}

/// Fills the tables that come from spreadsheets, and gives parameters their settings.
pub(crate) fn apply(sources: &[Source], files: &mut [File]) -> Applied {
    let mut applied = Applied::default();
    for (file, source) in files.iter_mut().zip(sources) {
        for item in &mut file.items {
            let setting = || setting_of(item, source, sources);
            let setting = matches!(item.kind, ItemKind::Let(_) | ItemKind::Table(_)).then(setting).flatten();
            match &item.kind {
                ItemKind::Let(_) if item.is_parameter => {
                    applied.diagnostics.extend(parameters::apply(item, setting, sources).err());
                }
                ItemKind::Table(_) => sheets::apply(item, source, setting, sources, &mut applied),
                _ => {}
            }
        }
    }
    applied
}

fn setting_of(item: &Item, home: &Source, sources: &[Source]) -> Option<Span> {
    let names_it = |source: &Source| {
        source.name.strip_suffix(SETTING).is_some_and(|name| is_named(name, home.module(), &item.name.text))
    };
    let file = sources.iter().rposition(names_it).filter(|_| !home.prelude)?;
    Some(Span { file: file as u32, start: 0, end: sources[file].text.len() as u32 })
}

fn is_named(written: &str, module: &str, name: &str) -> bool {
    written == name || written.rsplit_once('.') == Some((module, name))
}
