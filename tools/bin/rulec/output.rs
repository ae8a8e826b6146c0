//! How commands speak and end.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rulevm_compiler::diagnostic::{Diagnostic, render};
use rulevm_compiler::source::Source;

use crate::atomic::write_atomically;

/// More diagnostics than this scroll the first ones, which matter most, off the screen.
const MOST_SHOWN: usize = 100;

/// The exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    #[default]
    Success = 0,
    Faults = 1,
    Unable = 2,
}

/// Why a command could not do its job.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Library(#[from] rulevm::Error),
    #[error("cannot {action} {}: {cause}", path.display())]
    File { action: &'static str, path: PathBuf, cause: io::Error },
    #[error("{0}")]
    Refused(String),
}

impl Failure {
    pub fn file(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::File { action, path: path.to_owned(), cause }
    }
}

pub fn conclude(result: Result<Verdict, Failure>) -> Verdict {
    result.unwrap_or_else(|failure| {
        complain(&format!("error: {failure}\n"));
        Verdict::Unable
    })
}

/// Prints progress. Colours are dropped unless a terminal shows them, and a closed pipe is no error.
pub fn say(text: &str) {
    let _ = anstream::stdout().write_all(text.as_bytes());
}

pub fn complain(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

pub fn show(diagnostics: &[Diagnostic], sources: &[Source]) {
    let (errors, warnings): (Vec<_>, Vec<_>) = diagnostics.iter().cloned().partition(Diagnostic::is_error);
    let shown: Vec<_> = errors.into_iter().chain(warnings).take(MOST_SHOWN).collect();
    complain(&render(&shown, sources, true));
    if diagnostics.len() > shown.len() {
        complain(&format!("… and {} more\n", diagnostics.len() - shown.len()));
    }
}

/// Shows why sources do not compile.
pub fn rejected(diagnostics: &[Diagnostic], sources: &[Source]) -> Failure {
    show(diagnostics, sources);
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    Failure::Refused(format!("the rules have {}", counted(errors, "error")))
}

/// Writes a command's product to a file, or else to standard output.
pub fn deliver(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
    let Some(path) = path.filter(|path| *path != Path::new("-")) else {
        return match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written.map_err(Failure::file("write to", Path::new("standard output"))),
        };
    };
    write_atomically(path, |out| out.write_all(bytes)).map_err(Failure::file("write", path))
}

/// Refuses an output that would replace one of the command's own inputs.
pub fn protect<'a>(output: Option<&Path>, inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), Failure> {
    match output {
        Some(output)
            if inputs.into_iter().any(|input| same_file::is_same_file(input, output).unwrap_or(false)) =>
        {
            Err(Failure::Refused(format!("{} is an input; choose another output", output.display())))
        }
        _ => Ok(()),
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The changed lines between two texts, with a little context.
pub fn diff(old: &str, new: &str) -> String {
    let diff = similar::TextDiff::from_lines(old, new).unified_diff().context_radius(2).to_string();
    let paint = |line: &str| {
        let style = match line.as_bytes().first() {
            Some(b'-') => anstyle::AnsiColor::Red.on_default(),
            Some(b'+') => anstyle::AnsiColor::Green.on_default(),
            _ => anstyle::Style::new(),
        };
        format!("{style}{line}{style:#}\n")
    };
    diff.lines().map(paint).collect()
}
