//! A model that has been read, and the name that reports know it by.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use rulevm_compiler::schema::SchemaId;
use rulevm_vm::{Input, ReadError, ReadOptions, Stopwatch};

use crate::input::{self, InputError, ModelFile};
use crate::workers::on_workers_with;
use crate::{Error, Options, Setting, Stage};

/// Enough of a file for its header to name the schema.
const HEADER_BYTES: usize = 4096;

/// An IFC model in memory. It can be checked any number of times, from any thread.
#[derive(Debug)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) store: Arc<rulevm_vm::Model>,
    pub(crate) read_time: Duration,
    /// Whether the reader ran the `schema` stage.
    pub(crate) has_schema_stage: bool,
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
    pub options: &'a Options,
}

impl Model {
    /// Reads a file in STEP format, which may be packed with ZIP or gzip.
    ///
    /// The model keeps its own copy of the text, so the file may change afterwards.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = ModelFile::open(path).and_then(|file| file.read());
        Self::from_bytes(
            &path.to_string_lossy(),
            bytes.map_err(|cause| Error::unusable(path.display(), cause))?,
        )
    }

    /// Reads a model from the bytes of such a file. Reports show `name` as its path.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self, Error> {
        Self::read(name, bytes.into(), &Options::default())
    }

    /// Like [`Model::from_bytes`], from any holder of bytes and under the options' limits. The `schema` stage is
    /// part of reading, so if the options leave it out, it has the status `error` in any later check.
    pub fn read(name: &str, input: impl Input, options: &Options) -> Result<Self, Error> {
        let check_schema = options.stages.is_empty() || options.stages.contains(&Stage::Schema);
        Self::read_as(name, input, Reading { prepare: None, check_schema, options })
            .map_err(|reason| Error::unusable(name, reason.reason(options)))
    }

    /// The name or path that it was read under.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The schema that it was read with: `IFC2X3`, `IFC4` or `IFC4X3`.
    pub fn schema(&self) -> &'static str {
        self.store.schema_id().name()
    }

    /// Tells rules that the file has this name, unless the model is in use already.
    pub(crate) fn found_at(self, path: &str) -> Self {
        let store =
            Arc::try_unwrap(self.store).map_or_else(|shared| shared, |store| Arc::new(store.found_at(path)));
        Self { store, ..self }
    }

    pub(crate) fn read_as(name: &str, input: impl Input, reading: Reading) -> Result<Self, Unreadable> {
        let started = Stopwatch::start();
        let store = match input::unpack(input.bytes(), reading.options.limits.unpacked_bytes)? {
            Some(unpacked) => {
                drop(input);
                read_store(unpacked, reading)?
            }
            None => read_store(input, reading)?,
        };
        let (store, has_schema_stage) = (Arc::new(store.found_at(name)), reading.check_schema);
        Ok(Self { name: name.to_owned(), store, read_time: started.elapsed(), has_schema_stage })
    }
}

fn read_store(input: impl Input, reading: Reading) -> Result<rulevm_vm::Model, ReadError> {
    let Reading { prepare, check_schema, options } = reading;
    let options =
        ReadOptions { check_schema, max_faults: options.list_limit(), nesting: options.limits.step_nesting };
    let prepare = prepare.zip(input.bytes().get(..HEADER_BYTES).map(<[u8]>::to_vec));
    let aside = || {
        if let Some((prepare, start)) = prepare
            && let Ok(start) = rulevm_vm::Model::read(start, &ReadOptions { check_schema: false, ..options })
        {
            prepare(start.schema_id());
        }
    };
    on_workers_with(aside, || rulevm_vm::Model::read(input, &options))
}

impl Unreadable {
    /// The cause, and what to do about it.
    pub(crate) fn reason(&self, options: &Options) -> String {
        match self {
            Self::Input(error @ InputError::TooLarge(_)) => options.past_limit(error, Setting::UnpackLimit),
            Self::Input(error) => error.to_string(),
            Self::Content(error @ ReadError::TooDeep { .. }) => {
                options.past_limit(error, Setting::NestingLimit)
            }
            Self::Content(error) => format!("{error}. {}", help(error, options)),
        }
    }
}

pub(crate) fn help(error: &ReadError, options: &Options) -> String {
    match (error, options.setting_names.get(&Setting::Ids)) {
        (ReadError::Specification, Some(name)) => format!("Give it with {name}, beside a model."),
        _ => error.help().to_owned(),
    }
}
