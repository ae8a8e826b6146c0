//! Finds the scenarios that no example makes fail.

use rulevm_compiler::diagnostic::Diagnostic;
use rulevm_compiler::source::Span;
use rulevm_compiler::syntax::ast::{ExprKind, File, ItemKind, Step, StepKind};

use super::codes;

/// A warning for each rule or scenario with checks of its own, none of which is among the `failed` steps.
///
/// A scenario that a table repeats counts once, and `then true` cannot fail.
pub(super) fn never_failing(file: &File, failed: &[Span]) -> Vec<Diagnostic> {
    let mut blocks: Vec<(&str, Span, &[Step])> = Vec::new();
    for item in &file.items {
        if let ItemKind::Rule(rule) = &item.kind {
            blocks.push(("rule", item.name.span, &rule.steps));
        }
    }
    let mut warnings = Vec::new();
    while let Some((what, name, steps)) = blocks.pop() {
        let (mut can_fail, mut has_failed) = (false, false);
        for step in steps {
            match &step.kind {
                StepKind::Scenario(scenario) => {
                    blocks.push(("scenario", scenario.name.span, &scenario.steps))
                }
                StepKind::Check(check) => {
                    can_fail |= !matches!(check.condition.kind, ExprKind::Bool(true));
                    has_failed |=
                        failed.iter().any(|span| (step.span.start..step.span.end).contains(&span.start));
                }
                _ => {}
            }
        }
        if can_fail && !has_failed {
            let warning =
                Diagnostic::new(codes::NEVER_FAILS, name, format!("no example makes this {what} fail"));
            warnings.push(warning.help("add a `== fail` case to the `.examples` file beside the rule"));
        }
    }
    warnings.sort();
    warnings
}
