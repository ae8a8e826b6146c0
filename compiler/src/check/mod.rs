//! The type checker: from sources to one plan for each schema and stage.
//!
//! Every rule is checked once per schema, so a plan holds no schema conditions and names nothing that its
//! schema lacks. Plans are naive, with a loop for each list operation; the passes fuse them.

mod calls;
mod checker;
pub mod codes;
mod definitions;
mod explaining;
mod expressions;
pub(crate) mod heading;
mod labels;
pub(crate) mod lists;
mod measures;
pub(crate) mod modules;
mod narrowing;
pub(crate) mod observing;
mod occurrences;
mod operators;
mod paths;
mod reporter;
mod rewording;
mod scope;
mod steps;
mod tables;
pub(crate) mod type_names;
pub(crate) mod types;
mod unwrapping;
mod used_by;

use self::checker::Checker;
use self::modules::Modules;
use self::paths::Members;
use self::reporter::Reporter;
use self::scope::Scope;
use self::types::Type;
use crate::diagnostic::Diagnostic;
use crate::plan::build;
use crate::plan::{Plan, Shared};
use crate::rule::{RuleInfo, Stage};
use crate::schema::SchemaId;
use crate::source::{Source, Span};
use crate::syntax::{self, Parts, ast};

pub struct Checked {
    pub rules: Vec<RuleInfo>,
    /// One for each schema and each stage that has rules. They mean nothing if a diagnostic is an error.
    pub plans: Vec<Plan>,
    pub diagnostics: Vec<Diagnostic>,
    /// The places of the rules that have units, and so convert what they compare.
    pub with_units: Vec<Span>,
}

/// An expression to evaluate on a model.
pub struct Query {
    /// A plan without rules.
    pub plan: Plan,
    /// The expression's position in [`Plan::shared`].
    pub value: u32,
    pub is_list: bool,
    /// The fields' names, if the value is a record or a list of records.
    pub columns: Vec<String>,
}

/// Whether the language itself has a function of this name.
pub fn is_built_in(name: &str) -> bool {
    lists::BUILT_IN.contains(&name)
}

/// Parses and checks the sources. With `trace`, the plans count the rows that pass each selecting step.
///
/// A name is only reported as missing from the rule's schemas when all of them are checked.
pub fn check(sources: &[Source], schemas: &[SchemaId], trace: bool) -> Checked {
    let mut reporter = Reporter::default();
    let (mut files, parts) = parse_all(sources, &mut reporter);
    let mut inputs = crate::inputs::apply(sources, &mut files);
    inputs.diagnostics.drain(..).for_each(|fault| reporter.report(fault));
    let modules = Modules::new(sources, &files, Some(&parts), &mut reporter);
    let rules = headings(&modules, &mut reporter);
    let all_schemas = SchemaId::ALL.iter().all(|schema| schemas.contains(schema));
    let (mut plans, mut with_units) = (Vec::new(), Vec::new());
    for members in schemas.iter().copied().map(Members::of_schema) {
        for stage in Stage::ALL.into_iter().filter(|stage| rules.iter().any(|(info, _)| info.stage == *stage))
        {
            let mut checker = Checker::new(&modules, members, stage, &mut reporter);
            checker.all_schemas = all_schemas;
            for (position, (info, rule)) in (0..).zip(&rules).filter(|(_, (info, _))| info.stage == stage) {
                with_units.extend(checker.rule(position, info, rule, trace).then_some(info.span));
            }
            plans.push(checker.finish());
        }
        let mut checker = Checker::new(&modules, members, Stage::Rules, &mut reporter);
        checker.all_schemas = all_schemas;
        for (file, _) in files.iter().zip(sources).filter(|(_, source)| !source.prelude) {
            file.items.iter().for_each(|item| checker.check_definition(item));
        }
        checker.finish();
    }
    parts.faults().for_each(|fault| reporter.report(fault));
    let mut diagnostics = reporter.finish();
    crate::advice::advise(&mut diagnostics, sources);
    diagnostics.retain_mut(|diagnostic| inputs.explain(diagnostic, sources));
    Checked { rules: rules.into_iter().map(|(info, _)| info).collect(), plans, with_units, diagnostics }
}

/// Checks the last source as an expression that sees the definitions of the prelude.
pub fn check_query(sources: &[Source], schema: SchemaId) -> Result<Query, Vec<Diagnostic>> {
    let Some((query, libraries)) = sources.split_last() else { return Err(Vec::new()) };
    let mut reporter = Reporter::default();
    let (mut files, parts) = parse_all(libraries, &mut reporter);
    crate::inputs::apply(libraries, &mut files)
        .diagnostics
        .into_iter()
        .for_each(|fault| reporter.report(fault));
    let file = files.len() as u32;
    files.push(ast::File::default());
    let (expression, faults) = syntax::parse_expression(file, &query.text);
    faults.into_iter().for_each(|fault| reporter.report(fault));

    let (modules, members) =
        (Modules::new(sources, &files, Some(&parts), &mut reporter), Members::of_schema(schema));
    let mut checker = Checker::new(&modules, members, Stage::Rules, &mut reporter);
    // The query is for this schema alone, so what it lacks is unknown.
    checker.all_schemas = true;
    let (result, _) = checker.with_own_units(|checker| {
        let result = checker.expression(&expression, &Scope::of_file(file));
        checker.without_units(result)
    });
    let value = checker.plan.shared.len() as u32;
    checker.plan.shared.push(Shared { name: "query".to_owned(), value: result.expr });
    let plan = checker.finish();

    parts.faults().for_each(|fault| reporter.report(fault));
    let mut errors: Vec<Diagnostic> = reporter.finish().into_iter().filter(Diagnostic::is_error).collect();
    if !errors.is_empty() {
        crate::advice::advise(&mut errors, sources);
        return Err(errors);
    }
    let row = if let Type::List(element) = &result.of { element } else { &result.of };
    let columns = match row {
        Type::Record(fields) => fields.iter().map(|(name, _)| name.clone()).collect(),
        _ => Vec::new(),
    };
    Ok(Query { plan, value, is_list: matches!(result.of, Type::List(_)), columns })
}

/// A file that is among the parts has an empty tree.
fn parse_all<'s>(sources: &'s [Source], reporter: &mut Reporter) -> (Vec<ast::File>, Parts<'s>) {
    let mut parts = Parts::default();
    let parse = |(file, source): (u32, &'s Source)| {
        let (parsed, faults) = if source.is_code() && !parts.add(file, source) {
            syntax::parse(file, &source.text)
        } else {
            Default::default()
        };
        faults.into_iter().for_each(|fault| reporter.report(fault));
        parsed
    };
    ((0..).zip(sources).map(parse).collect(), parts)
}

fn headings<'a>(modules: &Modules<'a>, reporter: &mut Reporter) -> Vec<(RuleInfo, &'a ast::Rule)> {
    let mut rules: Vec<(RuleInfo, &ast::Rule)> = Vec::new();
    for item in modules.files.iter().flat_map(|file| &file.items) {
        let ast::ItemKind::Rule(rule) = &item.kind else { continue };
        let info = heading::rule_info(item, rule, reporter);
        if let Some((other, _)) = rules.iter().find(|(other, _)| heading::clash(other, &info)) {
            let message = format!(
                "there is already a rule `{}` in {}",
                info.code, modules.sources[other.span.file as usize].name
            );
            let help = "give each rule its own code, or flag the older version `superseded`";
            reporter.report(Diagnostic::new(codes::DEFINED_TWICE, item.name.span, message).help(help));
        }
        rules.push((info, rule));
    }
    rules
}
