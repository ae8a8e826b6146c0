//! The whole compiler: check, optimise, lower.

use std::fmt::Write;

use crate::bundle::{Bundle, BundleError, Decoded};
use crate::bytecode::Program;
use crate::check::{Checked, check, check_query};
use crate::diagnostic::{Code, Diagnostic, render};
use crate::lower::{TooLarge, lower};
use crate::passes::{Passes, optimize};
use crate::plan::Plan;
use crate::rule::RuleInfo;
use crate::schema::SchemaId;
use crate::source::{Source, Span};

/// A rule or function has more values at once than the bytecode has registers.
const TOO_LARGE: Code = Code(300);

#[derive(Clone, Debug)]
pub struct Options {
    pub passes: Passes,
    /// The schemas to make programs for.
    pub schemas: Vec<SchemaId>,
    /// Whether rules count the rows that get past each step.
    pub trace: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options { passes: Passes::ALL, schemas: SchemaId::ALL.to_vec(), trace: false }
    }
}

#[derive(Debug)]
pub struct Compiled {
    pub bundle: Bundle,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
pub struct CompiledQuery {
    pub program: Program,
    /// The position of the result in the program's shared values.
    pub value: u32,
    pub is_list: bool,
    /// The fields, if the result is a record or a list of them.
    pub columns: Vec<String>,
}

/// A stage of compilation that [`emit`] can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Plan,
    /// The plan after each pass that changes it.
    Passes,
    Optimized,
    Bytecode,
}

/// Compiles rules. The error holds every diagnostic, warnings included.
pub fn compile(sources: &[Source], options: &Options) -> Result<Compiled, Vec<Diagnostic>> {
    let Checked { rules, plans, diagnostics, .. } = checked(sources, options)?;
    let programs = plans.into_iter().map(|plan| program(plan, options.passes, None, &rules));
    let programs = programs.collect::<Result<_, _>>()?;
    Ok(Compiled { bundle: Bundle::new(sources.to_vec(), rules, programs), warnings: diagnostics })
}

/// Opens a bundle file. One that another compiler made is compiled again from its sources.
pub fn open_bundle(bytes: &[u8]) -> Result<Bundle, BundleError> {
    match Bundle::decode(bytes)? {
        Decoded::Ready(bundle) => Ok(bundle),
        Decoded::Foreign(sources) => match compile(&sources, &Options::default()) {
            Ok(compiled) => Ok(compiled.bundle),
            Err(diagnostics) => Err(BundleError::Outdated(render(&diagnostics, &sources, false))),
        },
    }
}

/// Compiles the expression that is the last of the sources.
pub fn compile_query(
    sources: &[Source],
    schema: SchemaId,
    passes: Passes,
) -> Result<CompiledQuery, Vec<Diagnostic>> {
    let query = check_query(sources, schema)?;
    let program = program(query.plan, passes, Some(query.value), &[])?;
    Ok(CompiledQuery { program, value: 0, is_list: query.is_list, columns: query.columns })
}

/// Shows a stage of compilation as text, for each schema.
pub fn emit(sources: &[Source], options: &Options, form: Form) -> Result<String, Vec<Diagnostic>> {
    let Checked { rules, plans, .. } = checked(sources, options)?;
    let mut text = String::new();
    for mut plan in plans {
        let _ = writeln!(text, "== {}, stage {}", plan.schema, plan.stage.name());
        if form == Form::Bytecode {
            text += &program(plan, options.passes, None, &rules)?.show(&rules);
            continue;
        }
        let recursive = plan.recursive_functions();
        let mut shown = plan.show(&rules);
        if form != Form::Optimized {
            text += &shown;
        }
        if form != Form::Plan {
            optimize(&mut plan, options.passes, &recursive, &mut |pass, plan| {
                let before = std::mem::replace(&mut shown, plan.show(&rules));
                if form == Form::Passes && shown != before {
                    let _ = write!(text, "-- after {}\n{shown}", pass.name());
                }
            });
        }
        if form == Form::Optimized {
            text += &shown;
        }
    }
    Ok(text)
}

fn checked(sources: &[Source], options: &Options) -> Result<Checked, Vec<Diagnostic>> {
    let checked = check(sources, &options.schemas, options.trace);
    if checked.diagnostics.iter().any(Diagnostic::is_error) { Err(checked.diagnostics) } else { Ok(checked) }
}

fn program(
    mut plan: Plan,
    passes: Passes,
    root: Option<u32>,
    rules: &[RuleInfo],
) -> Result<Program, Vec<Diagnostic>> {
    let recursive = plan.recursive_functions();
    optimize(&mut plan, passes, &recursive, &mut |_, _| {});
    lower(&plan, &recursive, root).map_err(|too_large| {
        let (span, what) = match too_large {
            TooLarge::Rule(rule) => (rules[rule as usize].span, "this rule".to_owned()),
            TooLarge::Definition(name) => (Span::default(), format!("`{name}`")),
        };
        let message = format!("{what} needs more than {} values at once", u16::MAX);
        vec![Diagnostic::new(TOO_LARGE, span, message).help("Split it into smaller rules or functions.")]
    })
}
