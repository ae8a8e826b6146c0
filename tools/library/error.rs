//! Why rules, a model or a baseline could not be loaded.

use std::io;
use std::path::{Path, PathBuf};

use crate::Diagnostic;
use crate::rule_files::SourceError;

/// Why something could not be loaded. What is wrong within a model that can be read is a finding instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder could not be read.
    #[error("cannot read {}: {cause}", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file's content cannot be used: it is of another kind, damaged, too new or past a limit.
    #[error("{name}: {reason}")]
    Unusable {
        /// The file's path or name.
        name: String,
        /// The cause, and what to do about it.
        reason: String,
    },
    /// Rules, a query or an IDS file do not compile.
    #[error("{}", Diagnostic::joined(diagnostics).trim_end())]
    Rejected {
        /// The errors, and any warnings.
        diagnostics: Vec<Diagnostic>,
    },
    /// [`Error::Rejected`] as text, from [`Rules::load`](crate::Rules::load),
    /// [`Rules::from_source`](crate::Rules::from_source) and [`Rules::add_ids`](crate::Rules::add_ids).
    #[error("{}", diagnostics.trim_end())]
    Compile {
        /// Every diagnostic, with its place and an excerpt.
        diagnostics: String,
    },
    /// Two of the loaded rules have the same code and version.
    #[error("the rule {code} is loaded twice")]
    DuplicateRule {
        /// The code.
        code: String,
    },
    /// An option names no rule that is loaded.
    #[error("no rule has the code or prefix `{code}`{}", match suggestion {
        Some(suggestion) => format!("; did you mean `{suggestion}`?"),
        None => String::new(),
    })]
    UnknownRule {
        /// What the option says.
        code: String,
        /// The most similar code.
        suggestion: Option<String>,
    },
    /// An option names no parameter of the rules that are loaded.
    #[error("no rule has a parameter or table `{name}`{}", match suggestion {
        Some(suggestion) => format!("; did you mean `{suggestion}`?"),
        None => String::new(),
    })]
    UnknownParameter {
        /// What the option says.
        name: String,
        /// The most similar name.
        suggestion: Option<String>,
    },
}

impl Error {
    pub(crate) fn unusable(name: impl ToString, reason: impl ToString) -> Self {
        Self::Unusable { name: name.to_string(), reason: reason.to_string() }
    }

    pub(crate) fn reading<T>(path: &Path, read: io::Result<T>) -> Result<T, Self> {
        read.map_err(|cause| Self::Io { path: path.to_owned(), cause })
    }

    pub(crate) fn into_text(self) -> Self {
        match self {
            Self::Rejected { diagnostics } => Self::Compile { diagnostics: Diagnostic::joined(&diagnostics) },
            other => other,
        }
    }
}

impl From<SourceError> for Error {
    fn from(SourceError { path, cause }: SourceError) -> Self {
        Self::Io { path, cause }
    }
}
