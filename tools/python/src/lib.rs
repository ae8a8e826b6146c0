//! The native half of the Python package. It carries values across, and `rulevm/` gives them their Python form.

mod settings;
mod waiting;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rulevm::{Error, FixOptions, Format, Model, ModelFile, ModelReport, Options, Pack, Sources, Stage};
use serde_json::json;

use waiting::wait_for;

/// A name, and the bytes unless the name is the path of a file.
struct Named(PathBuf, Option<Vec<u8>>);

impl FromPyObject<'_, '_> for Named {
    type Error = PyErr;

    fn extract(pair: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (name, bytes): (PathBuf, Option<Bound<'_, PyBytes>>) = pair.extract()?;
        Ok(Named(name, bytes.map(|bytes| bytes.as_bytes().to_vec())))
    }
}

impl Named {
    fn name(&self) -> String {
        self.0.to_string_lossy().into_owned()
    }

    fn bytes(self) -> Result<Vec<u8>, Error> {
        let Named(path, bytes) = self;
        bytes.map_or_else(|| ModelFile::open(&path)?.read(), Ok).map_err(|cause| Error::Io { path, cause })
    }

    /// For a model whose own faults are not asked about.
    fn model(self, options: &Options) -> Result<Model, Error> {
        let mut options = options.clone();
        (options.stages, options.max_findings) = (vec![Stage::Rules], 1);
        Model::read(&self.name(), self.bytes()?, &options)
    }
}

fn raise(py: Python<'_>, error: Error) -> PyErr {
    let exception = || {
        let (module, message) = (py.import("rulevm._errors")?, error.to_string());
        match &error {
            Error::Io { cause, path } if let Some(code) = cause.raw_os_error().filter(|_| cfg!(unix)) => {
                Ok(PyOSError::new_err((code, cause.kind().to_string(), path.clone().into_os_string())))
            }
            Error::Io { cause, .. } => Ok(std::io::Error::new(cause.kind(), message).into()),
            Error::Rejected { diagnostics } => module
                .call_method1("CompileError", (message, json!(diagnostics).to_string()))
                .map(PyErr::from_value),
            _ => module.call_method1("Error", (message,)).map(PyErr::from_value),
        }
    };
    exception().unwrap_or_else(|other: PyErr| other)
}

fn sources(files: Vec<Named>) -> Result<Sources, Error> {
    let mut sources = Sources::new();
    for Named(path, bytes) in files {
        match bytes {
            Some(bytes) => sources.add_bytes(&path.to_string_lossy(), bytes)?,
            None => sources.add_path(path)?,
        };
    }
    Ok(sources)
}

#[pyclass(frozen, module = "rulevm._native")]
struct Rules(Arc<rulevm::Rules>);

#[pymethods]
impl Rules {
    #[new]
    fn new(py: Python<'_>, files: Vec<Named>, ids: Vec<Named>, packs: Vec<String>) -> PyResult<Self> {
        wait_for(py, "{}", move |_| {
            let mut sources = sources(files)?;
            for name in &packs {
                sources.add_pack(Pack::named(name)?);
            }
            let mut rules = rulevm::Rules::compile(&sources)?;
            ids.into_iter().try_for_each(|file| rules.add_ids_bytes(&file.name(), &file.bytes()?))?;
            Ok(Self(Arc::new(rules)))
        })
    }

    fn files(&self) -> Vec<PathBuf> {
        self.0.files().to_vec()
    }

    fn codes(&self) -> Vec<&str> {
        self.0
            .entries()
            .into_iter()
            .filter(|entry| !entry.is_superseded())
            .map(|entry| entry.code())
            .collect()
    }

    fn diagnostics(&self) -> String {
        json!(self.0.diagnostics()).to_string()
    }

    /// Each model comes with its earlier revision, if any.
    fn check(
        &self,
        py: Python<'_>,
        models: Vec<(Named, Option<Named>)>,
        together: bool,
        options: &str,
    ) -> PyResult<Vec<Report>> {
        let rules = self.0.clone();
        wait_for(py, options, move |options| {
            validate(&rules, options)?;
            let (kept, mut reports): (Vec<_>, Vec<_>) =
                models.into_iter().map(|(model, previous)| check(&rules, model, previous, options)).unzip();
            if together {
                rules.add_together(kept.iter().map(Option::as_ref).zip(&mut reports), options);
            }
            Ok(reports.into_iter().map(|report| Report(Arc::new(report))).collect())
        })
    }

    /// The file as it is to be written under the name `target`, and the account as JSON.
    fn fix<'py>(
        &self,
        py: Python<'py>,
        model: Named,
        target: String,
        is_unsafe: bool,
        options: &str,
    ) -> PyResult<(Bound<'py, PyBytes>, String)> {
        let (rules, mut fixing) = (self.0.clone(), FixOptions::default());
        (fixing.is_unsafe, fixing.lists_changes) = (is_unsafe, true);
        let (bytes, account) = wait_for(py, options, move |options| {
            validate(&rules, options)?;
            let (fixed, mut bytes) = (rules.fix(&model.name(), model.bytes()?, options, fixing)?, Vec::new());
            fixed.write_as(&target, &mut bytes).map_err(|cause| Error::Io { path: target.into(), cause })?;
            let (rules, left_out, changes) = (&fixed.rules, &fixed.left_out, &fixed.changes);
            Ok((
                bytes,
                json!({"summary": fixed.tally(), "rules": rules, "left_out": left_out, "changes": changes})
                    .to_string(),
            ))
        })?;
        Ok((PyBytes::new(py, &bytes), account))
    }
}

fn validate(rules: &rulevm::Rules, options: &Options) -> Result<(), Error> {
    rules.validate(options)?;
    if rules.select(options).is_empty() {
        return Err(Error::Unusable { name: "select".into(), reason: "no rule is left to run".into() });
    }
    Ok(())
}

fn check(
    rules: &rulevm::Rules,
    model: Named,
    previous: Option<Named>,
    options: &Options,
) -> (Option<Model>, ModelReport) {
    let name = model.name();
    let model = match model.bytes().map(|bytes| rules.read(&name, bytes, options)) {
        Ok(Ok(model)) => model,
        Ok(Err(report)) => return (None, *report),
        Err(Error::Io { cause, .. }) => return (None, ModelReport::unreadable(&name, cause)),
        Err(other) => return (None, ModelReport::unreadable(&name, other)),
    };
    let mut report = rules.check(&model, options);
    if let Some(previous) = previous.map(|previous| previous.model(options)) {
        rules.add_previous(&model, previous.as_ref().map_err(Error::to_string), &mut report, options);
    }
    (Some(model), report)
}

#[pyclass(frozen, module = "rulevm._native")]
struct Report(Arc<ModelReport>);

#[pymethods]
impl Report {
    #[new]
    fn new(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        ModelReport::from_bytes(bytes).map(|report| Self(Arc::new(report))).map_err(|error| raise(py, error))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &py.detach(|| self.0.to_bytes()))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| serde_json::to_string(&*self.0))
            .map_err(|error| PyValueError::new_err(error.to_string()))
    }

    fn status(&self) -> &'static str {
        self.0.status.name()
    }

    fn path(&self) -> &str {
        &self.0.path
    }

    fn is_complete(&self) -> bool {
        self.0.is_complete()
    }

    fn tally(&self) -> String {
        self.0.tally()
    }
}

#[pyfunction]
fn render<'py>(
    py: Python<'py>,
    reports: Vec<PyRef<'_, Report>>,
    format: &str,
) -> PyResult<Bound<'py, PyBytes>> {
    let format = settings::named("format", format, Format::ALL, Format::name)?;
    let reports: Vec<_> = reports.iter().map(|report| report.0.clone()).collect();
    let bytes = wait_for(py, "{}", move |_| {
        let (reports, mut bytes) =
            (Vec::from_iter(reports.iter().map(|report| (**report).clone())), Vec::new());
        format
            .write(&reports, &mut bytes)
            .map_err(|cause| Error::Io { path: format.name().into(), cause })?;
        Ok(bytes)
    })?;
    Ok(PyBytes::new(py, &bytes))
}

#[pyfunction]
fn format_of(path: PathBuf) -> &'static str {
    Format::of_path(Path::new(&path)).name()
}

/// The result as JSON, with what puts it in doubt.
#[pyfunction]
fn query(
    py: Python<'_>,
    models: Vec<Named>,
    previous: Option<Named>,
    expression: String,
    files: Vec<Named>,
    options: &str,
) -> PyResult<String> {
    wait_for(py, options, move |options| {
        let definitions = sources(files)?;
        let models = models.into_iter().map(|model| model.model(options)).collect::<Result<Vec<_>, _>>()?;
        let table = match (&models[..], previous) {
            ([model], Some(previous)) => {
                model.query_revision(&previous.model(options)?, &expression, &definitions, options)
            }
            ([model], None) => model.query(&expression, &definitions, options),
            (_, _) => Model::query_together(&Vec::from_iter(&models), &expression, &definitions, options),
        }?;
        let mut doubts = Vec::from_iter(table.notes.iter().map(rulevm::Note::paragraph));
        doubts.extend(table.unchecked.iter().map(|unchecked| format!("unchecked: {unchecked}")));
        doubts.extend(
            (table.syntax_faults > 0)
                .then(|| "the file has syntax faults, so records may be missing".to_owned()),
        );
        // Through a `Value`, the columns would lose their order.
        Ok(format!("[{}, {}]", serde_json::to_string(&table).unwrap_or_default(), json!(doubts)))
    })
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Rules>()?;
    module.add_class::<Report>()?;
    module.add_function(wrap_pyfunction!(render, module)?)?;
    module.add_function(wrap_pyfunction!(format_of, module)?)?;
    module.add_function(wrap_pyfunction!(query, module)?)
}
