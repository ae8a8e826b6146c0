//! Evaluates one expression on a model, and shapes the result as a table.

use std::fmt;
use std::path::{Path, PathBuf};

use rulevm_compiler::compile_query;
use rulevm_compiler::diagnostic::render;
use rulevm_compiler::source::Source;
use rulevm_vm::Datum;
use serde::{Serialize, Serializer};

use crate::model::{Reading, text_attribute};
use crate::sources::{read_sources, stdlib_sources};
use crate::workers::on_workers;
use crate::{Error, Model, Options};

pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// Whether the expression is a list, rather than the one row.
    pub is_list: bool,
    /// Whether the rows are records or instances, rather than plain values.
    pub has_fields: bool,
    /// How many faults the reader passed over, each of which may have cost a record.
    pub syntax_faults: u64,
}

pub enum Cell {
    Absent,
    Bool(bool),
    Number(f64),
    Id(u64),
    Text(String),
    Instance { id: u64, entity: &'static str },
    List(Vec<Cell>),
}

/// `definitions` are `.rule` files and folders whose definitions the expression can use.
pub fn query(
    path: &Path,
    expression: &str,
    definitions: &[PathBuf],
    options: &Options,
) -> Result<Table, Error> {
    let mut sources = stdlib_sources()?;
    sources.extend(read_sources(definitions)?.into_iter().map(|source| Source { prelude: true, ..source }));
    sources.push(Source::new("query", expression));
    let reading = Reading { prepare: None, check_schema: false, max_faults: 0, limits: options.limits };
    let model = Model::read_file(path, reading).map_err(|reason| reason.into_error(path.display()))?;
    let store = &model.store;

    let table = on_workers(|| {
        let query = compile_query(&sources, store.schema_id(), options.passes)
            .map_err(|errors| Error::Compile { diagnostics: render(&errors, &sources, false) })?;
        let natives = rulevm_stdlib::natives();
        let value = rulevm_vm::evaluate(store, &query.program, query.value, natives, &options.for_engine())
            .map_err(|fault| Error::unusable("query", fault))?;
        Ok(Table::new(store, value, query.is_list, query.columns))
    });
    if options.leak_model {
        std::mem::forget(model);
    }
    table
}

impl Table {
    fn new(store: &rulevm_vm::Model, value: Datum, is_list: bool, fields: Vec<String>) -> Self {
        let items = match value {
            Datum::List(items) if is_list => items,
            Datum::Absent if is_list => Vec::new(),
            single => vec![single],
        };
        let are_instances = !items.is_empty() && items.iter().all(|item| matches!(item, Datum::Instance(_)));
        let has_fields = are_instances || !fields.is_empty();
        let row = |item| match item {
            Datum::Instance(row) if are_instances => {
                let text = |name| {
                    text_attribute(store, row, name).map_or(Cell::Absent, |text| Cell::Text(text.into()))
                };
                let entity = store.schema().entity(store.entity(row)).name;
                vec![Cell::Id(store.id(row)), Cell::Text(entity.into()), text("GlobalId"), text("Name")]
            }
            Datum::List(values) if has_fields => {
                values.into_iter().map(|value| Cell::new(store, value)).collect()
            }
            _ if has_fields => fields.iter().map(|_| Cell::Absent).collect(),
            value => vec![Cell::new(store, value)],
        };
        let rows = items.into_iter().map(row).collect();
        let columns = match (are_instances, has_fields) {
            (true, _) => ["instance", "entity", "global_id", "name"].map(String::from).into(),
            (false, true) => fields,
            (false, false) => vec!["value".into()],
        };
        let checks =
            rulevm_vm::conformance::Check::ALL.iter().filter(|check| check.stage() == crate::Stage::Syntax);
        let syntax_faults = checks.map(|&check| store.faults().count(check)).sum();
        Self { columns, rows, is_list, has_fields, syntax_faults }
    }
}

impl Cell {
    fn new(store: &rulevm_vm::Model, value: Datum) -> Self {
        match value {
            Datum::Absent => Self::Absent,
            Datum::Bool(truth) => Self::Bool(truth),
            Datum::Number(number) => Self::Number(number),
            Datum::Text(text) => Self::Text(text),
            Datum::Instance(row) => {
                Self::Instance { id: store.id(row), entity: store.schema().entity(store.entity(row)).name }
            }
            Datum::List(items) => Self::List(items.into_iter().map(|item| Self::new(store, item)).collect()),
            Datum::Wrapped(_, inner) => Self::new(store, *inner),
        }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent => Ok(()),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Number(number) if *number == 0.0 || (1e-5..1e16).contains(&number.abs()) => {
                write!(f, "{number}")
            }
            Self::Number(number) => write!(f, "{number:e}"),
            Self::Id(id) => write!(f, "#{id}"),
            Self::Text(text) => f.write_str(text),
            Self::Instance { id, entity } => write!(f, "#{id} {entity}"),
            Self::List(items) => {
                let items = items.iter().map(|item| {
                    if matches!(item, Self::Absent) { "absent".into() } else { item.to_string() }
                });
                write!(f, "[{}]", items.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

impl Serialize for Cell {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        /// Up to here a float holds every whole number.
        const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        match self {
            Self::Absent => serializer.serialize_none(),
            Self::Bool(truth) => truth.serialize(serializer),
            Self::Number(number) if number.fract() == 0.0 && number.abs() <= EXACT => {
                (*number as i64).serialize(serializer)
            }
            Self::Number(number) => number.serialize(serializer),
            Self::Id(id) => id.serialize(serializer),
            Self::Text(text) => text.serialize(serializer),
            Self::Instance { id, entity } => {
                serde_json::json!({"instance": id, "entity": entity}).serialize(serializer)
            }
            Self::List(items) => items.serialize(serializer),
        }
    }
}
