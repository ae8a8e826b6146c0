//! Why rules, a model or a baseline could not be loaded.

use std::io;
use std::path::PathBuf;

use crate::sources::SourceError;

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
    /// Rules or a query do not compile.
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
        None => "; `rulevm list` shows them all".to_owned(),
    })]
    UnknownRule {
        /// What the option says.
        code: String,
        /// The most similar code.
        suggestion: Option<String>,
    },
}

impl Error {
    pub(crate) fn unusable(name: impl ToString, reason: impl ToString) -> Self {
        Self::Unusable { name: name.to_string(), reason: reason.to_string() }
    }
}

impl From<SourceError> for Error {
    fn from(SourceError { path, cause }: SourceError) -> Self {
        Self::Io { path, cause }
    }
}
