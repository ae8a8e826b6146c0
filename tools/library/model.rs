//! A model that has been read, and the name that reports know it by.

use std::path::Path;
use std::time::{Duration, Instant};

use rulevm_compiler::schema::SchemaId;
use rulevm_vm::{Input, Limits, ReadError, ReadOptions, Row};

use crate::Error;
use crate::input::{self, Bytes, InputError};
use crate::workers::on_workers_with;

/// Enough of a file for its header to name the schema.
const HEADER_BYTES: usize = 4096;

/// An IFC model in memory. It can be checked any number of times, from any thread.
#[derive(Debug)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) store: rulevm_vm::Model,
    pub(crate) read_time: Duration,
}

/// Why there is no model.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unreadable {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Content(#[from] ReadError),
}

/// How much the reader checks and keeps.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    /// Work that needs only the schema, and so can be done while the records are read. It may be left undone.
    pub prepare: Option<&'a (dyn Fn(SchemaId) + Sync)>,
    pub check_schema: bool,
    pub max_faults: usize,
    pub limits: Limits,
}

impl Default for Reading<'_> {
    fn default() -> Self {
        Self { prepare: None, check_schema: true, max_faults: usize::MAX, limits: Limits::default() }
    }
}

impl Model {
    /// Reads a file in STEP format, which may be packed with ZIP or gzip.
    ///
    /// The file is mapped into memory, and must not be changed while the model exists.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::read_file(path, Reading::default()).map_err(|reason| reason.into_error(path.display()))
    }

    /// Reads a model from the bytes of such a file. Reports show `name` as its path.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self, Error> {
        let bytes = bytes.into();
        let reading = Reading::default();
        Self::read(name, reading, || input::from_bytes(bytes, reading.limits.unpacked_bytes))
            .map_err(|reason| reason.into_error(name))
    }

    pub(crate) fn read_file(path: &Path, reading: Reading) -> Result<Self, Unreadable> {
        Self::read(&path.to_string_lossy(), reading, || input::open(path, reading.limits.unpacked_bytes))
    }

    fn read(
        name: &str,
        reading: Reading,
        bytes: impl FnOnce() -> Result<Bytes, InputError>,
    ) -> Result<Self, Unreadable> {
        let started = Instant::now();
        let bytes = bytes()?;
        let Reading { prepare, check_schema, max_faults, limits } = reading;
        let options = ReadOptions { check_schema, max_faults, nesting: limits.step_nesting };
        let prepare = prepare.zip(bytes.bytes().get(..HEADER_BYTES).map(<[u8]>::to_vec));
        let aside = || {
            if let Some((prepare, start)) = prepare
                && let Ok(start) =
                    rulevm_vm::Model::read(start, &ReadOptions { check_schema: false, ..options })
            {
                prepare(start.schema_id());
            }
        };
        let store = on_workers_with(aside, || rulevm_vm::Model::read(bytes, &options))?;
        Ok(Self { name: name.to_owned(), store, read_time: started.elapsed() })
    }
}

impl Unreadable {
    /// The cause, and what to do about it.
    pub(crate) fn reason(&self) -> String {
        match self {
            Self::Input(error) => error.to_string(),
            Self::Content(error @ ReadError::TooDeep { .. }) => format!("{error}; --nesting-limit raises it"),
            Self::Content(error) => format!("{error}. {}", error.help()),
        }
    }

    pub(crate) fn into_error(self, name: impl ToString) -> Error {
        Error::unusable(name, self.reason())
    }
}

/// An instance's attribute, if it has one of this name and that holds a text.
pub(crate) fn text_attribute<'a>(store: &'a rulevm_vm::Model, row: Row, name: &str) -> Option<&'a str> {
    let attribute = store.schema().find_attribute(store.entity(row), name)?;
    Some(store.text(store.get(row, attribute).as_text()?))
}
