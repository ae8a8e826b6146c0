//! A rule's heading: its version, kind, flags and outcome.

use super::codes;
use super::reporter::Reporter;
use crate::diagnostic::{Diagnostic, Help};
use crate::rule::{Activation, Mender, RuleInfo, Scope, Severity, Stage};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Item, Name, StepKind, TextPart};

pub const KINDS: [(&str, Stage, Severity); 9] = [
    ("error", Stage::Rules, Severity::Error),
    ("critical", Stage::Rules, Severity::Error),
    ("agreement", Stage::Rules, Severity::Error),
    ("proposition", Stage::Rules, Severity::Error),
    ("warning", Stage::Rules, Severity::Warning),
    ("practice", Stage::Rules, Severity::Warning),
    ("constraints", Stage::Where, Severity::Error),
    ("header", Stage::Header, Severity::Error),
    ("specification", Stage::Ids, Severity::Error),
];
pub const FLAGS: [&str; 5] = ["off", "superseded", "quiet", "together", "previous"];
/// The kinds of a project's own requirements.
const PROJECT_KINDS: [&str; 3] = ["error", "warning", "specification"];

pub fn rule_info(item: &Item, rule: &ast::Rule, reporter: &mut Reporter) -> RuleInfo {
    let help = rule.steps.iter().find_map(|step| match &step.kind {
        StepKind::Help(help) => Some(literal_text(help, reporter)),
        _ => None,
    });
    let mut info = RuleInfo {
        code: item.name.text.clone(),
        version: 1,
        kind: KINDS[0].0.to_owned(),
        title: literal_text(&rule.title, reporter),
        description: item.doc.clone(),
        help,
        stage: KINDS[0].1,
        severity: KINDS[0].2,
        activation: Activation::On,
        scope: Scope::Model,
        mender: Mender::Modeller,
        has_fix: false,
        quiet: false,
        span: item.span,
    };
    for word in &rule.words {
        let version = word.text.strip_prefix('v').and_then(|digits| digits.parse().ok());
        match (word.text.as_str(), version, KINDS.iter().find(|(kind, ..)| *kind == word.text)) {
            (_, Some(version), _) => info.version = version,
            (_, _, Some((kind, stage, severity))) => {
                (info.kind, info.stage, info.severity) = ((*kind).into(), *stage, *severity)
            }
            ("off", ..) => info.activation = Activation::Off,
            ("superseded", ..) => info.activation = Activation::Superseded,
            ("quiet", ..) => info.quiet = true,
            ("together" | "previous", ..) if info.scope != Scope::Model => {
                let error = Diagnostic::new(
                    codes::BAD_HEADING,
                    word.span,
                    "the rule says already which models it sees",
                );
                reporter.report(error.help("a rule is either `together` or `previous`"));
            }
            ("together", ..) => info.scope = Scope::Together,
            ("previous", ..) => info.scope = Scope::Previous,
            (name, ..) if let Some(&mender) = Mender::ALL.iter().find(|it| it.name() == name) => {
                info.mender = mender
            }
            (other, ..) => {
                let words = KINDS.map(|(kind, ..)| kind).into_iter().chain(FLAGS);
                let help = Help::closest(other, words.chain(Mender::ALL.map(Mender::name)));
                let help = help.or_else(|| "a heading looks like `rule DOOR1 v2 warning \"Title\"`");
                let message = format!("`{other}` is no version, kind or flag of a rule");
                reporter.report(Diagnostic::new(codes::BAD_HEADING, word.span, message).help(help));
            }
        }
    }
    for fix in checks(&rule.steps).into_iter().filter_map(|check| check.fix.as_ref()) {
        info.has_fix = true;
        if info.scope != Scope::Model {
            let error =
                Diagnostic::new(codes::BAD_HEADING, fix.span, "a rule over several models can have no fix");
            reporter.report(
                error.help("a fix edits one file; put it in a rule without `together` or `previous`"),
            );
        }
    }
    if !has_check(&rule.steps) {
        let message = format!("`{}` checks nothing", info.code);
        let help = "state what must hold with `then`, as in `then exists(.Name)`";
        reporter.report(Diagnostic::new(codes::NO_CHECK, item.name.span, message).help(help));
    }
    info
}

/// Whether two rules would be selected by the same name.
pub fn clash(a: &RuleInfo, b: &RuleInfo) -> bool {
    let both_current = a.activation != Activation::Superseded && b.activation != Activation::Superseded;
    a.code == b.code && (a.version == b.version || both_current)
}

/// Whether reports give the share of the rule's subjects that pass.
pub fn counts_subjects(info: &RuleInfo, rule: &ast::Rule) -> bool {
    let can_fail = |check: &&ast::Check| !matches!(check.condition.kind, ExprKind::Bool(true));
    PROJECT_KINDS.contains(&&*info.kind) && checks(&rule.steps).iter().any(can_fail)
}

fn checks(steps: &[ast::Step]) -> Vec<&ast::Check> {
    let mut found = Vec::new();
    for step in steps {
        match &step.kind {
            StepKind::Check(check) => found.push(&**check),
            StepKind::Scenario(scenario) => found.extend(checks(&scenario.steps)),
            _ => {}
        }
    }
    found
}

fn has_check(steps: &[ast::Step]) -> bool {
    steps.iter().any(|step| match &step.kind {
        StepKind::Check(_) | StepKind::Broken => true,
        StepKind::Scenario(scenario) => has_check(&scenario.steps),
        _ => false,
    })
}

/// The outcome of checks that name none.
pub fn default_outcome(stage: Stage) -> &'static str {
    if stage == Stage::Where { "E00002" } else { "E00020" }
}

pub fn outcome<'a>(name: &'a Name, reporter: &mut Reporter) -> &'a str {
    let number =
        name.text.strip_prefix('E').filter(|digits| digits.len() == 5).and_then(|digits| digits.parse().ok());
    if !number.is_some_and(|number: u32| {
        matches!(number, 1 | 2) || (10..=160).contains(&number) && number.is_multiple_of(10)
    }) {
        let help = "outcomes run from E00010 to E00160 in tens, such as E00010 (type) and E00020 (value)";
        let message = format!("`{}` is no outcome code", name.text);
        reporter.report(Diagnostic::new(codes::UNKNOWN_OUTCOME, name.span, message).help(help));
    }
    &name.text
}

fn literal_text(text: &ast::Text, reporter: &mut Reporter) -> String {
    let part = |part: &TextPart| match part {
        TextPart::Literal(literal) => literal.clone(),
        TextPart::Value(value) => {
            reporter.report(not_fixed(value.span));
            String::new()
        }
    };
    text.parts.iter().map(part).collect()
}

pub fn not_fixed(span: Span) -> Diagnostic {
    Diagnostic::new(
        codes::FIXED_TEXT,
        span,
        "titles, scenario names and help cannot hold values from the model",
    )
    .help("put the value in the check's message, `then … else \"…\"`; a literal brace is `\\{`")
}
