//! Evaluates one shared value of a program to plain data, as a query does.

use rulevm_compiler::bytecode::Program;

use super::{RunOptions, prepare};
use crate::heap::Heap;
use crate::machine::Machine;
use crate::{Context, Fault, Limits, Model, Natives, Row, Unchecked, Value};

/// A value that outlives its run.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Absent,
    Bool(bool),
    Number(f64),
    Text(String),
    Instance(Row),
    /// A list, or a record's fields.
    List(Vec<Datum>),
    /// A SELECT's value, with the name of its defined type.
    Wrapped(&'static str, Box<Datum>),
}

/// The value at this position of [`Program::shared`].
pub fn evaluate(
    model: &Model,
    program: &Program,
    shared: u32,
    natives: &Natives,
    options: &RunOptions,
) -> Result<Datum, Fault> {
    evaluate_partly(model, program, shared, natives, options).map(|(value, _)| value)
}

/// Like [`evaluate`], with the instances that could not be judged on the way.
pub fn evaluate_partly(
    model: &Model,
    program: &Program,
    shared: u32,
    natives: &Natives,
    options: &RunOptions,
) -> Result<(Datum, Vec<Unchecked>), Fault> {
    if shared as usize >= program.shared.len() {
        return Err(Fault::new("the program has no such value"));
    }
    let heap = Heap::new(model, options.limits);
    let engines = prepare(program, &heap, natives, options)?;
    let mut machine = Machine::new(&engines);
    let value = machine.shared(shared)?;
    Ok((export(&machine.cx, value, 0)?, machine.cx.meter.budget().unchecked(model)))
}

pub(crate) fn export(cx: &Context<'_>, value: Value, nesting: u32) -> Result<Datum, Fault> {
    if nesting > Limits::RESULT_NESTING {
        let limit = Limits::RESULT_NESTING;
        return Err(Fault::new(format!("the result has lists nested more than {limit} deep")));
    }
    cx.meter.budget().hold(size_of::<Datum>())?;
    Ok(if let Some(wrapper) = cx.wrapper(value) {
        let inner = export(cx, cx.unwrap(value), nesting + 1)?;
        Datum::Wrapped(cx.schema().named_type(wrapper).name, Box::new(inner))
    } else if value.is_list() {
        let elements = cx.elements(value).iter().map(|&element| export(cx, element, nesting + 1));
        Datum::List(elements.collect::<Result<_, _>>()?)
    } else if let Some(text) = cx.text(value) {
        cx.meter.budget().hold(text.len())?;
        Datum::Text(text.to_owned())
    } else {
        let simple = value.as_number().map(Datum::Number).or(value.as_bool().map(Datum::Bool));
        simple.or(value.as_entity().map(Datum::Instance)).unwrap_or(Datum::Absent)
    })
}
