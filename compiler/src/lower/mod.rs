//! Lowering: from the plan to bytecode. Only what the rules reach is lowered.

mod builder;
mod checks;
mod condition;
mod doubt;
mod loops;
mod tables;
mod value;

use crate::bytecode::{Function, Op, Pipeline, Program, Rule};
use crate::plan::{Constant, Expr, Local, Plan, Step};
use builder::Builder;
use tables::{Pending, Tables};

/// A function or pipeline needs more registers or operands than an instruction can name.
#[derive(Debug)]
pub(crate) enum TooLarge {
    Rule(u32),
    Definition(String),
}

/// Lowers the rules, and the shared value `root`, which becomes the program's first.
///
/// `recursive` describes the functions as they were checked, so that no pass moves the limit on call depth.
pub(crate) fn lower(plan: &Plan, recursive: &[bool], root: Option<u32>) -> Result<Program, TooLarge> {
    let mut tables = Tables::new(plan);
    if let Some(root) = root {
        tables.shared(root);
    }
    for rule in &plan.rules {
        let mut pipelines = Vec::new();
        for (number, steps) in rule.pipelines.iter().enumerate() {
            pipelines.push(
                pipeline(&mut tables, format!("pipeline {}", number + 1), steps)
                    .ok_or(TooLarge::Rule(rule.rule))?,
            );
        }
        let (checks, probes) = (rule.checks.clone().into(), rule.probes.clone());
        let reads_bodies = rule.pipelines.iter().flatten().any(|step| tables.reads.in_step(step));
        tables.program.rules.push(Rule { rule: rule.rule, checks, probes, pipelines, reads_bodies });
    }
    while let Some((slot, pending)) = tables.pending.pop() {
        tables.program.functions[slot as usize] = match pending {
            Pending::Function(index) => {
                let source = &plan.functions[index as usize];
                let lowered = function(&mut tables, &source.name, &source.parameters, &source.body)?;
                Function { recursive: recursive[index as usize], ..lowered }
            }
            Pending::Shared(index) => {
                let source = &plan.shared[index as usize];
                function(&mut tables, &source.name, &[], &source.value)?
            }
        };
    }
    Ok(tables.program)
}

fn pipeline(tables: &mut Tables, name: String, steps: &[Step]) -> Option<Pipeline> {
    let scan = match steps.first() {
        Some(Step::Scan { entities, .. }) => Some(tables.set(entities)),
        _ => None,
    };
    let mut builder = Builder::new(tables, &[]);
    builder.pipeline(steps);
    let value = builder.value(&Expr::Constant(Constant::Absent));
    builder.emit(Op::Return { value });
    let function = builder.finish(name)?;
    Some(Pipeline { scan, function: tables.add_function(function) })
}

fn function(
    tables: &mut Tables,
    name: &str,
    parameters: &[Local],
    body: &Expr,
) -> Result<Function, TooLarge> {
    let mut builder = Builder::new(tables, parameters);
    let value = builder.value(body);
    builder.emit(Op::Return { value });
    builder.finish(name.to_owned()).ok_or_else(|| TooLarge::Definition(name.to_owned()))
}
