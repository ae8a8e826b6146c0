//! What the schema declares about attributes and types, read by name.

use rulevm_compiler::schema::{DataType, Declaration, Schema, TypeKind};
use rulevm_vm::{Context, Fault, Natives, Value};

pub(crate) fn register(natives: &mut Natives) {
    natives.add("attribute_names", attribute_names);
    natives.add("attribute_type", attribute_type);
    natives.add("underlying_type", underlying_type);
    natives.add("enumeration_values", enumeration_values);
    natives.add("written_file_name", |cx, []| {
        crate::reflection::header(cx)?
            .file_name
            .as_deref()
            .map_or(Ok(Value::ABSENT), |name| cx.make_text(name))
    });
    natives.add("holds_integers", |cx, [name]| {
        Ok(cx
            .text(name)
            .map(|name| name == "INTEGER" || is_integer(cx.schema(), cx.schema().find(name)))
            .into())
    });
}

fn attribute_names(cx: &mut Context<'_>, [instance]: [Value; 1]) -> Result<Value, Fault> {
    let (Some(row), schema) = (instance.as_entity(), cx.schema()) else { return Ok(Value::ABSENT) };
    let attributes = &schema.entity(cx.model().entity(row)).attributes;
    let names: Vec<_> =
        attributes.iter().map(|&id| cx.make_text(schema.attribute(id).name)).collect::<Result<_, _>>()?;
    cx.make_list(&names)
}

fn attribute_type(cx: &mut Context<'_>, [instance, name]: [Value; 2]) -> Result<Value, Fault> {
    let (Some((row, name)), schema) = (instance.as_entity().zip(cx.text(name)), cx.schema()) else {
        return Ok(Value::ABSENT);
    };
    let Some(id) = schema.find_attribute(cx.model().entity(row), name) else { return Ok(Value::ABSENT) };
    cx.make_text(spelling(schema, &schema.attribute(id).data_type))
}

fn underlying_type(cx: &mut Context<'_>, [name]: [Value; 1]) -> Result<Value, Fault> {
    let schema = cx.schema();
    let Some(Declaration::Type(id)) = cx.text(name).and_then(|name| schema.find(name)) else {
        return Ok(Value::ABSENT);
    };
    match schema.bases(id).last().map(|base| &schema.named_type(base).kind) {
        Some(TypeKind::Defined(data_type)) => cx.make_text(spelling(schema, data_type)),
        _ => Ok(Value::ABSENT),
    }
}

fn spelling(schema: &Schema, data_type: &DataType) -> &'static str {
    match data_type {
        DataType::Named(declaration) => schema.name(*declaration),
        DataType::Boolean => "BOOLEAN",
        DataType::Logical => "LOGICAL",
        DataType::Integer => "INTEGER",
        DataType::Real => "REAL",
        DataType::Number => "NUMBER",
        DataType::String { .. } => "STRING",
        DataType::Binary { .. } => "BINARY",
        DataType::Aggregate { .. } => "AGGREGATE",
    }
}

fn enumeration_values(cx: &mut Context<'_>, [name]: [Value; 1]) -> Result<Value, Fault> {
    let schema = cx.schema();
    let Some(Declaration::Type(id)) = cx.text(name).and_then(|name| schema.find(name)) else {
        return Ok(Value::ABSENT);
    };
    let TypeKind::Enumeration(values) = &schema.named_type(id).kind else { return Ok(Value::ABSENT) };
    let values: Vec<_> = values.iter().map(|value| cx.make_text(value)).collect::<Result<_, _>>()?;
    cx.make_list(&values)
}

fn is_integer(schema: &Schema, declaration: Option<Declaration>) -> bool {
    let Some(Declaration::Type(id)) = declaration else { return false };
    schema.bases(id).any(|base| matches!(schema.named_type(base).kind, TypeKind::Defined(DataType::Integer)))
}
