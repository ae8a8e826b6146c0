//! Shows the Cranelift IR of a program without a model.

use std::fmt::Write;

use rulevm_compiler::bytecode::Program;
use rulevm_compiler::schema::SchemaId;

use super::{Jit, code, translate};
use crate::heap::Heap;
use crate::link::Linked;
use crate::{Fault, Limits, Model, Natives, ReadOptions, verify};

/// The IR of each function, as it would be for a model with one instance of each entity. Addresses are zero.
pub fn clif(program: &Program) -> Result<String, Fault> {
    let fault = |error: &dyn std::fmt::Display| Fault::new(error.to_string());
    verify(program).map_err(|error| fault(&error))?;
    let isa = code::host().map_err(|error| fault(&error))?;
    let options = ReadOptions { check_schema: false, ..ReadOptions::default() };
    let model = Model::read(one_of_each(program.schema), &options).map_err(|error| fault(&error))?;
    let (heap, natives) = (Heap::new(&model, Limits::default()), Natives::default());
    let linked = Linked::new(program, &heap, &natives)?;
    let jit = Jit::new(&linked, true);
    let mut text = String::new();
    for (index, source) in program.functions.iter().enumerate() {
        let function = translate::function(&jit, &linked, source, &**isa, true);
        let _ = writeln!(text, "; {}#{index}\n{}", source.name, function.display());
    }
    Ok(text)
}

fn one_of_each(schema: SchemaId) -> String {
    let mut text = format!("ISO-10303-21;HEADER;FILE_SCHEMA(('{}'));ENDSEC;DATA;", schema.identifier());
    for (id, entity) in (1..).zip(schema.schema().entities()) {
        let _ = write!(
            text,
            "#{id}={}({});",
            entity.name.to_uppercase(),
            vec!["$"; entity.attributes.len()].join(",")
        );
    }
    text + "ENDSEC;END-ISO-10303-21;"
}
