//! Why a rule could not be evaluated.

/// Ends one rule with the status `error`. The other rules go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the rule took more than its work budget of {0} steps")]
    Work(u64),
    #[error("the rule needed more than its memory budget of {0} bytes")]
    Memory(u64),
    #[error("a chain of recursive calls is longer than the limit of {0}")]
    Depth(u32),
    /// A regular expression is past its limit.
    #[error("{0}")]
    LargePattern(Box<str>),
    #[error("{0}")]
    Failed(Box<str>),
}

impl Fault {
    /// A fault other than a spent budget. The message reaches the report.
    #[cold]
    pub fn new(message: impl Into<String>) -> Fault {
        Fault::Failed(message.into().into())
    }
}
