//! Takes stock of a model for a rule's author: `facts.rule` reads it, and this counts.

mod data;
mod text;

use std::collections::{BTreeMap, BTreeSet, HashMap};

pub use data::{CommonValue, EntityInUse, FieldInUse, Inventory, StoreyInUse, UnitInUse};
use rulevm_compiler::compile_query;
use rulevm_compiler::notes::quoted;
use rulevm_compiler::source::Source;
use rulevm_vm::{Datum, Row};

use crate::workers::on_workers;
use crate::{Diagnostic, Error, Model, Options};

const COMMON_VALUES: usize = 5;

/// The names and expressions of an object's `facts`.
const FACTS: [(&str, &str); 6] = [
    ("Name", ".Name"),
    ("LongName", ".LongName"),
    ("predefined type", ".predefined_type"),
    ("type", ".type_of.Name"),
    ("materials", ".all_materials.Name"),
    ("classification", ".classifications.system"),
];

impl Model {
    /// What there is to check in the model: units, storeys, entities, and the properties in use with their types,
    /// fill rates and common values. The options give the engine and the limits.
    pub fn inspect(&self, options: &Options) -> Result<Inventory, Error> {
        let mut sources = rulevm_stdlib::sources();
        sources.push(Source::new("inspect", include_str!("facts.rule")));
        let facts = on_workers(|| {
            let query = compile_query(&sources, self.store.schema_id(), options.passes)
                .map_err(|errors| Error::Rejected { diagnostics: Diagnostic::all(&errors, &sources) })?;
            rulevm_vm::evaluate(
                &self.store,
                &query.program,
                query.value,
                rulevm_stdlib::natives(),
                &options.for_engine(),
            )
            .map_err(|fault| Error::unusable(&self.name, options.explain(&fault)))
        })?;
        let [units, storeys, objects, sets, properties, quantities] = fields(&facts).map(list);
        let unit = |unit| {
            let [kind, name, size] = fields(unit);
            UnitInUse {
                kind: text(kind).unwrap_or("").to_owned(),
                name: text(name).map(str::to_owned),
                size: number(size),
            }
        };
        let mut on_storey = HashMap::new();
        objects.iter().for_each(|object| *on_storey.entry(row(fields::<3>(object)[2])).or_insert(0) += 1);
        let storey = |storey| {
            let [item, name, elevation] = fields(storey);
            let (instance, objects) =
                (self.store.id(row(item)?), on_storey.get(&row(item)).copied().unwrap_or(0));
            Some(StoreyInUse {
                instance,
                name: text(name).map(str::to_owned),
                elevation: number(elevation),
                objects,
            })
        };
        Ok(Inventory {
            path: self.name.clone(),
            schema: self.store.schema_id().name(),
            exporter: self
                .store
                .header()
                .text("originating_system")
                .filter(|name| !name.is_empty())
                .map(str::to_owned),
            units: units.iter().map(unit).collect(),
            storeys: storeys.iter().filter_map(storey).collect(),
            entities: self.entities(objects, &by_row(sets), &by_row(properties.iter().chain(quantities))),
        })
    }

    fn entities(
        &self,
        objects: &[Datum],
        sets: &HashMap<Row, &Datum>,
        members: &HashMap<Row, &Datum>,
    ) -> Vec<EntityInUse> {
        let mut entities: BTreeMap<_, (u64, BTreeMap<Field, Tally>)> = BTreeMap::new();
        for object in objects {
            let [item, kind, _, own_sets, facts] = fields(object);
            let Some(item) = row(item) else { continue };
            let entity = self.store.schema().entity(self.store.entity(item)).name;
            let (count, tallies) = entities.entry((entity, text(kind).unwrap_or(entity))).or_default();
            *count += 1;
            for (position, values) in
                list(facts).iter().map(list).enumerate().filter(|(_, values)| !values.is_empty())
            {
                tallies.entry(Field::Fact(position)).or_default().add(item, None, values.iter().map(fields));
            }
            for [_, set, held] in
                list(own_sets).iter().filter_map(|set| sets.get(&row(set)?)).map(|set| fields(set))
            {
                for member in list(held).iter().filter_map(|member| members.get(&row(member)?)) {
                    let [_, name, is_quantity, data_type, content, is_filled] = fields(member);
                    let Some((set, name)) = text(set).zip(text(name)) else { continue };
                    let field = Field::Member { set, name, is_quantity: *is_quantity == Datum::Bool(true) };
                    tallies.entry(field).or_default().add(item, text(data_type), [[content, is_filled]]);
                }
            }
        }
        let entity = |((entity, kind), (count, tallies)): ((_, &str), (_, BTreeMap<Field, Tally>))| {
            let fields = tallies.into_iter().map(|(field, tally)| tally.finish(field)).collect();
            EntityInUse { entity, kind: kind.to_owned(), count, fields }
        };
        entities.into_iter().map(entity).collect()
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Field<'a> {
    /// By position in [`FACTS`].
    Fact(usize),
    Member {
        set: &'a str,
        name: &'a str,
        is_quantity: bool,
    },
}

#[derive(Default)]
struct Tally<'a> {
    last: Option<Row>,
    present: u64,
    filled: u64,
    types: BTreeSet<&'a str>,
    values: HashMap<&'a str, u64>,
}

impl<'a> Tally<'a> {
    /// Counts an object once, so that its own property hides that of its type.
    fn add(
        &mut self,
        object: Row,
        data_type: Option<&'a str>,
        values: impl IntoIterator<Item = [&'a Datum; 2]>,
    ) {
        if self.last.replace(object) == Some(object) {
            return;
        }
        let mut is_filled = false;
        for [content, filled] in values {
            is_filled |= *filled == Datum::Bool(true);
            text(content).into_iter().for_each(|content| *self.values.entry(content).or_default() += 1);
        }
        self.types.extend(data_type);
        (self.present, self.filled) = (self.present + 1, self.filled + u64::from(is_filled));
    }

    fn finish(self, field: Field) -> FieldInUse {
        let (set, name, expression) = match field {
            Field::Fact(position) => (None, FACTS[position].0, FACTS[position].1.to_owned()),
            Field::Member { set, name, is_quantity } => {
                let function = if is_quantity { "quantity" } else { "property" };
                (Some(set.to_owned()), name, format!(".{function}({}, {})", quoted(set), quoted(name)))
            }
        };
        let mut values: Vec<_> = self.values.into_iter().collect();
        values.sort_unstable_by_key(|&(value, count)| (std::cmp::Reverse(count), value));
        let common = values
            .iter()
            .take(COMMON_VALUES)
            .map(|&(value, count)| CommonValue { value: value.to_owned(), count });
        FieldInUse {
            set,
            name: name.to_owned(),
            expression,
            types: self.types.into_iter().map(str::to_owned).collect(),
            present: self.present,
            filled: self.filled,
            distinct: values.len() as u64,
            values: common.collect(),
        }
    }
}

fn list(datum: &Datum) -> &[Datum] {
    if let Datum::List(items) = datum { items } else { &[] }
}

/// The first fields of a record.
fn fields<const N: usize>(record: &Datum) -> [&Datum; N] {
    static ABSENT: Datum = Datum::Absent;
    std::array::from_fn(|position| list(record).get(position).unwrap_or(&ABSENT))
}

/// Records by the instance in their first field.
fn by_row<'a>(records: impl IntoIterator<Item = &'a Datum>) -> HashMap<Row, &'a Datum> {
    records.into_iter().filter_map(|record| Some((row(list(record).first()?)?, record))).collect()
}

fn text(datum: &Datum) -> Option<&str> {
    if let Datum::Text(text) = datum { Some(text) } else { None }
}

fn number(datum: &Datum) -> Option<f64> {
    if let Datum::Number(number) = datum { Some(*number) } else { None }
}

fn row(datum: &Datum) -> Option<Row> {
    if let Datum::Instance(row) = datum { Some(*row) } else { None }
}
