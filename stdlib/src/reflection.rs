//! Instances and the file's header, read by name or without regard to their types.

use rulevm_compiler::schema::{Declaration, Schema, TypeKind};
use rulevm_vm::{Context, Fault, Header, Natives, Row, Value};

pub(crate) fn register(natives: &mut Natives) {
    natives.add("id", |cx, [instance]| Ok(instance.as_entity().map(|row| cx.model().id(row) as f64).into()));
    natives.add("type_name", |cx, [item]| text(cx, declaration_of(cx, item).map(|it| cx.schema().name(it))));
    natives.add("is_a", is_a);
    natives.add("attribute", attribute);
    natives.add("has_attribute", has_attribute);
    natives.add("is_written", is_written);
    natives.add("attributes", attributes);
    natives.add("referrers", referrers);
    natives.add("header_text", |cx, [field]| {
        let header = header(cx)?;
        text(cx, cx.text(field).and_then(|field| header.text(field)))
    });
    natives.add("header_list", header_list);
}

pub(crate) fn text(cx: &Context<'_>, text: Option<&str>) -> Result<Value, Fault> {
    text.map_or(Ok(Value::ABSENT), |text| cx.make_text(text))
}

fn declaration_of(cx: &Context<'_>, item: Value) -> Option<Declaration> {
    let entity = item.as_entity().map(|row| Declaration::Entity(cx.model().entity(row)));
    entity.or_else(|| cx.wrapper(item).map(Declaration::Type))
}

fn is_a(cx: &mut Context<'_>, [item, name]: [Value; 2]) -> Result<Value, Fault> {
    let Some(name) = cx.text(name) else { return Ok(Value::ABSENT) };
    let pair = declaration_of(cx, item).zip(cx.schema().find(name));
    Ok(pair.is_some_and(|(actual, wanted)| conforms(cx.schema(), actual, wanted)).into())
}

/// The recursion follows the schema's declarations, which have no cycles.
fn conforms(schema: &Schema, actual: Declaration, wanted: Declaration) -> bool {
    if let Declaration::Type(id) = wanted
        && let TypeKind::Select(members) = &schema.named_type(id).kind
    {
        return members.iter().any(|&member| conforms(schema, actual, member));
    }
    match (actual, wanted) {
        (Declaration::Entity(actual), Declaration::Entity(wanted)) => schema.is_a(actual, wanted),
        (Declaration::Type(actual), Declaration::Type(wanted)) => schema.is_based_on(actual, wanted),
        _ => false,
    }
}

fn attribute(cx: &mut Context<'_>, [instance, name]: [Value; 2]) -> Result<Value, Fault> {
    let Some((row, name)) = instance.as_entity().zip(cx.text(name)) else { return Ok(Value::ABSENT) };
    let attribute = cx.schema().find_attribute(cx.model().entity(row), name);
    Ok(attribute.map(|attribute| cx.model().get(row, attribute)).into())
}

fn has_attribute(cx: &mut Context<'_>, [instance, name]: [Value; 2]) -> Result<Value, Fault> {
    let Some((row, name)) = instance.as_entity().zip(cx.text(name)) else { return Ok(Value::ABSENT) };
    Ok(cx.schema().find_attribute(cx.model().entity(row), name).is_some().into())
}

fn is_written(cx: &mut Context<'_>, [instance, name]: [Value; 2]) -> Result<Value, Fault> {
    let Some((row, name)) = instance.as_entity().zip(cx.text(name)) else { return Ok(Value::ABSENT) };
    let attribute = cx.schema().find_attribute(cx.model().entity(row), name);
    Ok(attribute.is_some_and(|attribute| cx.model().is_written(row, attribute)).into())
}

fn attributes(cx: &mut Context<'_>, [instance]: [Value; 1]) -> Result<Value, Fault> {
    let (Some(row), model) = (instance.as_entity(), cx.model()) else { return Ok(Value::ABSENT) };
    cx.collect(cx.schema().entity(model.entity(row)).attributes.iter().map(|&id| model.get(row, id)))
}

fn referrers(cx: &mut Context<'_>, [instance]: [Value; 1]) -> Result<Value, Fault> {
    let Some(row) = instance.as_entity() else { return Ok(Value::ABSENT) };
    let index = cx.cached(|| Referrers::new(cx));
    cx.collect(index.of(row).chunk_by(|a, b| a == b).map(|repeats| Value::entity(repeats[0])))
}

/// Every reference of the model, sorted by its target and then by its source.
struct Referrers {
    starts: Vec<usize>,
    sources: Vec<Row>,
}

impl Referrers {
    fn new(cx: &Context<'_>) -> Self {
        let rows = 0..cx.model().row_count();
        let mut starts = vec![0; rows.len() + 1];
        rows.clone().for_each(|row| cx.each_reference(row, |target| starts[target as usize] += 1));
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let mut sources = vec![0; starts[rows.len()]];
        for row in rows.rev() {
            cx.each_reference(row, |target| {
                starts[target as usize] -= 1;
                sources[starts[target as usize]] = row;
            });
        }
        Self { starts, sources }
    }

    fn of(&self, row: Row) -> &[Row] {
        &self.sources[self.starts[row as usize]..self.starts[row as usize + 1]]
    }
}

/// An absent answer would let a rule over several models pass in silence.
pub(crate) fn header<'a>(cx: &Context<'a>) -> Result<&'a Header, Fault> {
    match cx.model().members() {
        [] => Ok(cx.model().header()),
        _ => Err(Fault::new(
            "the rule sees several files; use `x.model` for a name, and `header_of` for a header",
        )),
    }
}

fn header_list(cx: &mut Context<'_>, [field]: [Value; 1]) -> Result<Value, Fault> {
    let header = header(cx)?;
    let Some(texts) = cx.text(field).and_then(|field| header.list(field)) else { return Ok(Value::ABSENT) };
    list_of_texts(cx, texts.iter().map(String::as_str))
}

pub(crate) fn list_of_texts<'t>(
    cx: &mut Context<'_>,
    texts: impl IntoIterator<Item = &'t str>,
) -> Result<Value, Fault> {
    let texts: Vec<_> = texts.into_iter().map(|text| cx.make_text(text)).collect::<Result<_, _>>()?;
    cx.make_list(&texts)
}
