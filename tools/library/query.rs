//! Evaluates one expression on a model, and shapes the result as a table.

use std::fmt;

use rulevm_compiler::compile_query;
use rulevm_compiler::source::Source;
use rulevm_vm::Datum;
use serde::{Serialize, Serializer};

use crate::check::solids;
use crate::joint::Joined;
use crate::workers::on_workers;
use crate::{Diagnostic, Error, Model, Options, Sources};

/// The value of a query. Serialised, it is a list of rows or the one row, each an object if it has fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The fields of records; `instance`, `entity`, `global_id` and `name` for instances, after `model` where
    /// there are several; otherwise `value`.
    pub columns: Vec<String>,
    /// A cell for each column.
    pub rows: Vec<Vec<Cell>>,
    /// Whether the expression is a list, rather than the one row.
    pub is_list: bool,
    /// Whether the rows are records or instances, rather than plain values.
    pub has_fields: bool,
    /// How many faults the reader passed over, each of which may have cost a record.
    pub syntax_faults: u64,
    /// Reasons to doubt that the expression asks what was meant.
    pub notes: Vec<crate::Note>,
    /// The products whose bodies were asked for and could not be built. Their measures are absent.
    pub unchecked: Vec<crate::Unchecked>,
}

/// One value of a [`Table`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// No value.
    Absent,
    /// A truth value.
    Bool(bool),
    /// An integer or a real.
    Number(f64),
    /// The STEP id of the instance that the row is about.
    Id(u64),
    /// A text or an enumeration value.
    Text(String),
    /// A reference.
    Instance {
        /// Its STEP id.
        id: u64,
        /// Its entity.
        entity: &'static str,
    },
    /// A list, or the fields of a record within a row.
    List(Vec<Cell>),
}

impl Model {
    /// Evaluates an expression of the rule language, which sees what the rule files of `definitions` define.
    pub fn query(&self, expression: &str, definitions: &Sources, options: &Options) -> Result<Table, Error> {
        evaluate(&self.store, expression, definitions, options)
    }

    /// Like [`Model::query`], on all these models as a rule sees them that is flagged `together`.
    pub fn query_together(
        models: &[&Model],
        expression: &str,
        definitions: &Sources,
        options: &Options,
    ) -> Result<Table, Error> {
        let joined = on_workers(|| Joined::together(models.iter().copied().enumerate(), options));
        evaluate(
            &joined.map_err(|reason| Error::unusable("query", reason))?.store,
            expression,
            definitions,
            options,
        )
    }

    /// Like [`Model::query`], on two revisions as a rule sees them that is flagged `previous`.
    pub fn query_revision(
        &self,
        previous: &Model,
        expression: &str,
        definitions: &Sources,
        options: &Options,
    ) -> Result<Table, Error> {
        let joined = on_workers(|| Joined::revisions(self, previous, options));
        evaluate(
            &joined.map_err(|reason| Error::unusable("query", reason))?.store,
            expression,
            definitions,
            options,
        )
    }
}

fn evaluate(
    store: &rulevm_vm::Model,
    expression: &str,
    definitions: &Sources,
    options: &Options,
) -> Result<Table, Error> {
    on_workers(|| {
        let project = definitions.project()?;
        let mut sources: Vec<_> =
            project.sources().into_iter().map(|source| Source { prelude: true, ..source }).collect();
        sources.push(Source::new("query", expression));
        let query = compile_query(&sources, store.schema_id(), options.passes)
            .map_err(|errors| Error::Rejected { diagnostics: Diagnostic::all(&errors, &sources) })?;
        let (natives, engine) = (&solids::Bodies::new(options).natives, options.for_engine());
        let (value, unchecked) =
            rulevm_vm::evaluate_partly(store, &query.program, query.value, natives, &engine)
                .map_err(|fault| Error::unusable("query", options.explain(&fault)))?;
        let own = project.sources().into_iter().filter(|source| !source.prelude);
        let own: Vec<_> = own.map(|source| Source { prelude: true, ..source }).collect();
        let notes = crate::check::notes::query_notes(expression, &own, store, natives, options);
        let unchecked = solids::unchecked(store, &unchecked);
        Ok(Table { notes, unchecked, ..Table::new(store, value, query.is_list, query.columns) })
    })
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
                let text =
                    |name| store.text_named(row, name).map_or(Cell::Absent, |text| Cell::Text(text.into()));
                let entity = Cell::Text(store.written_entity(row).into());
                let model =
                    store.member_of(row).map(|member| Cell::Text(store.members()[member].name.clone()));
                model
                    .into_iter()
                    .chain([Cell::Id(store.id(row)), entity, text("GlobalId"), text("Name")])
                    .collect()
            }
            Datum::List(values) if has_fields => {
                values.into_iter().map(|value| Cell::new(store, value)).collect()
            }
            _ if has_fields => fields.iter().map(|_| Cell::Absent).collect(),
            value => vec![Cell::new(store, value)],
        };
        let rows = items.into_iter().map(row).collect();
        let columns = match (are_instances, has_fields) {
            (true, _) => {
                let all = ["model", "instance", "entity", "global_id", "name"].map(String::from);
                all[usize::from(store.members().is_empty())..].to_vec()
            }
            (false, true) => fields,
            (false, false) => vec!["value".into()],
        };
        let files = || store.members().iter().map(|member| &*member.model).chain([store]);
        let checks =
            rulevm_vm::conformance::Check::ALL.iter().filter(|check| check.stage() == crate::Stage::Syntax);
        let syntax_faults =
            checks.flat_map(|&check| files().map(move |file| file.faults().count(check))).sum();
        Self { columns, rows, is_list, has_fields, syntax_faults, notes: Vec::new(), unchecked: Vec::new() }
    }
}

impl Cell {
    fn new(store: &rulevm_vm::Model, value: Datum) -> Self {
        match value {
            Datum::Absent => Self::Absent,
            Datum::Bool(truth) => Self::Bool(truth),
            Datum::Number(number) => Self::Number(number),
            Datum::Text(text) => Self::Text(text),
            Datum::Instance(row) => Self::Instance { id: store.id(row), entity: store.written_entity(row) },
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

impl Serialize for Table {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut rows = self.rows.iter().map(|cells| Row { table: self, cells });
        if self.is_list { serializer.collect_seq(rows) } else { rows.next().serialize(serializer) }
    }
}

struct Row<'a> {
    table: &'a Table,
    cells: &'a [Cell],
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.table.has_fields {
            true => serializer.collect_map(self.table.columns.iter().zip(self.cells)),
            false => self.cells.first().serialize(serializer),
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
