//! Carries out a case's statements, and those of the bases that it uses, to find what its model holds.

use std::collections::BTreeMap;

use rulevm_compiler::diagnostic::{Diagnostic, Help, suggest};
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::syntax::MAX_DEPTH;
use rulevm_compiler::syntax::ast::Name;

use super::codes;
use super::format::{Call, Id, Section, Statement, Value};

#[derive(Default)]
pub struct Draft<'a> {
    pub schema: Option<SchemaId>,
    pub rule: Option<&'a Name>,
    pub file: Option<&'a Name>,
    pub settings: Vec<(&'a Name, &'a Name)>,
    pub header: Vec<(&'a Name, &'a Value)>,
    pub numbered: BTreeMap<u64, Record<'a>>,
    pub unnumbered: Vec<&'a Call>,
    /// The bases used so far. Each is carried out once, so two bases may share a third.
    used: Vec<&'a str>,
}

pub struct Record<'a> {
    pub call: &'a Call,
    pub changes: Vec<(&'a Name, &'a Value)>,
}

impl<'a> Draft<'a> {
    /// Of several `bases` with one name, the first counts.
    pub fn apply(&mut self, statements: &'a [Statement], bases: &[&'a Section]) -> Result<(), Diagnostic> {
        for statement in statements {
            match statement {
                Statement::Schema(schema) => self.schema = Some(*schema),
                Statement::Rule(code) => self.rule = Some(code),
                Statement::Set(name, value) => self.settings.push((name, value)),
                Statement::File(path) => self.file = Some(path),
                Statement::Model(span, _) => {
                    let message =
                        "only a case can have several models, not a base or the lines above the cases";
                    return Err(Diagnostic::new(codes::EXAMPLE_SYNTAX, *span, message));
                }
                Statement::Header(field, value) => self.header.push((field, value)),
                Statement::Record(None, call) => self.unnumbered.push(call),
                Statement::Record(Some(id), call) => {
                    self.numbered.insert(*id, Record { call, changes: Vec::new() });
                }
                Statement::Change(id, attribute, value) => {
                    self.numbered
                        .get_mut(&id.number)
                        .ok_or_else(|| undefined(*id))?
                        .changes
                        .push((attribute, value));
                }
                Statement::Remove(id) => {
                    self.numbered.remove(&id.number).ok_or_else(|| undefined(*id))?;
                }
                Statement::Use(name) if self.used.contains(&&*name.text) => {}
                Statement::Use(name) if self.used.len() == MAX_DEPTH => {
                    let message = format!("a case may use at most {MAX_DEPTH} bases");
                    return Err(Diagnostic::new(codes::EXAMPLE_SYNTAX, name.span, message));
                }
                Statement::Use(name) => {
                    let names = bases.iter().map(|base| &*base.name);
                    let base = bases.iter().find(|base| base.name == name.text);
                    let base = base.ok_or_else(|| unknown(name, "a base", names))?;
                    self.used.push(&name.text);
                    self.apply(&base.statements, bases)?;
                }
            }
        }
        Ok(())
    }

    pub fn has_content(&self) -> bool {
        !(self.header.is_empty() && self.numbered.is_empty() && self.unnumbered.is_empty())
    }
}

pub fn undefined(id: Id) -> Diagnostic {
    Diagnostic::new(codes::EXAMPLE_NAME, id.span, format!("this example has no record #{}", id.number))
}

/// The error for a `name` that is none of the `known` ones.
pub fn unknown<'a>(name: &Name, what: &str, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let error = Diagnostic::new(codes::EXAMPLE_NAME, name.span, format!("`{}` is not {what}", name.text));
    let known: Vec<_> = known.collect();
    match suggest(&name.text, known.iter().copied()) {
        Some(meant) => error.help(Help::meant(meant)),
        None if (1..=25).contains(&known.len()) => error.help(format!("choose from {}", known.join(", "))),
        None => error,
    }
}
