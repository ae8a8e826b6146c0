//! Why no model could be read at all. Faults in a file that can be read are findings instead.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    #[error("the file is empty")]
    Empty,
    /// A recognised format other than STEP.
    #[error("this is {format}, not an IFC file in STEP format")]
    Foreign { format: &'static str, help: &'static str },
    #[error("this is an IDS specification, not an IFC file in STEP format")]
    Specification,
    #[error("this is not an IFC file in STEP format: it starts with `{start}`, not `ISO-10303-21;`")]
    NotStep { start: String },
    #[error("this is a STEP file of another standard, not IFC: its schema is `{identifier}`")]
    OtherStandard { identifier: String },
    #[error("line {line} nests parentheses deeper than the limit of {limit}")]
    TooDeep { line: u64, limit: u32 },
    #[error("the model has more {what} than the limit of {limit}")]
    TooLarge { what: &'static str, limit: u64 },
}

impl ReadError {
    /// Whether the content is at fault, which makes this a finding of the `syntax` stage, rather than a limit.
    pub fn is_syntax(&self) -> bool {
        !matches!(self, ReadError::TooDeep { .. } | ReadError::TooLarge { .. })
    }

    /// What to do about it.
    pub fn help(&self) -> &'static str {
        match self {
            ReadError::Empty => "Export or transfer the file again.",
            ReadError::Foreign { help, .. } => help,
            ReadError::Specification => "Load it as a specification, beside a model.",
            ReadError::NotStep { .. } | ReadError::OtherStandard { .. } => "Export the model as IFC (.ifc).",
            ReadError::TooDeep { .. } => "No IFC attribute nests this deeply. Export the model again.",
            ReadError::TooLarge { .. } => "Split the model into several files.",
        }
    }
}
