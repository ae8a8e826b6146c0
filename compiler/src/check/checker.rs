//! The state of checking one stage against one schema, and the services that every part of the checker uses.

use crate::FastMap;

use super::build::{self, Bindings};
use super::codes;
use super::definitions::Definitions;
use super::measures::Units;
use super::modules::{Modules, unused};
use super::paths::Members;
use super::reporter::{Question, Reporter, Topic};
use super::scope::{Scope, Typed};
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Help};
use crate::plan::{Constant, Expr, Local, Plan};
use crate::rule::Stage;
use crate::schema::{Schema, SchemaId};
use crate::source::Span;
use crate::syntax::ast;

/// How deeply expressions may nest once functions that take functions are inlined. Later stages recurse.
pub const MAX_DEPTH: u32 = 300;
/// How many expressions one rule or definition may expand to, over all its table rows.
const MAX_EXPRESSIONS: u32 = 500_000;

pub struct Checker<'a, 'r> {
    pub modules: &'a Modules<'a>,
    pub members: &'a Members,
    pub schema: &'static Schema,
    pub plan: Plan,
    pub definitions: Definitions<'a>,
    pub reporter: &'r mut Reporter,
    /// Whether every schema is being checked, so that a name which none had is really unknown.
    pub all_schemas: bool,
    /// Set while source that was checked already is checked again.
    pub muted: bool,
    pub units: Units,
    pub depth: u32,
    pub expressions: u32,
    /// What is wrong with each regular expression seen, since rules repeat them for each table row.
    patterns: FastMap<String, Option<String>>,
}

impl<'a, 'r> Checker<'a, 'r> {
    pub fn new(
        modules: &'a Modules<'a>,
        members: &'a Members,
        stage: Stage,
        reporter: &'r mut Reporter,
    ) -> Self {
        let (rules, functions, shared, natives) = Default::default();
        Checker {
            modules,
            members,
            schema: members.schema.schema(),
            plan: Plan { schema: members.schema, stage, rules, functions, shared, natives, locals: 0 },
            definitions: Definitions::default(),
            reporter,
            all_schemas: false,
            muted: false,
            units: Units::default(),
            depth: 0,
            expressions: 0,
            patterns: FastMap::default(),
        }
    }

    pub fn other_schemas(&self) -> impl Iterator<Item = SchemaId> + use<> {
        let current = self.plan.schema;
        SchemaId::ALL.into_iter().filter(move |schema| *schema != current)
    }

    /// The source at a place, on one line.
    pub fn quote(&self, span: Span) -> String {
        span.text(self.modules.sources).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn local(&mut self) -> Local {
        self.plan.locals += 1;
        Local(self.plan.locals - 1)
    }

    /// An expression for the same value that can be repeated freely.
    pub fn share(&mut self, expr: Expr, bindings: &mut Bindings) -> Expr {
        if build::is_repeatable(&expr) {
            return expr;
        }
        let local = self.local();
        bindings.0.push((local, expr));
        Expr::Local(local)
    }

    /// Runs `check` this many levels deeper, unless that passes a limit.
    pub fn nested<T>(&mut self, levels: u32, span: Span, check: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.expressions += 1;
        if self.depth + levels > MAX_DEPTH || self.expressions > MAX_EXPRESSIONS {
            let message = format!(
                "this passes the limit of {MAX_DEPTH} levels of nesting or {MAX_EXPRESSIONS} expressions in one rule"
            );
            if self.expressions <= MAX_EXPRESSIONS + 1 {
                let help =
                    "split it into smaller rules or functions, or move alternatives to a list or table";
                self.reporter.report(Diagnostic::new(codes::TOO_COMPLEX, span, message).help(help));
            }
            self.expressions = MAX_EXPRESSIONS + 1;
            return None;
        }
        self.depth += levels;
        let result = check(self);
        self.depth -= levels;
        Some(result)
    }

    /// Reports an error, and gives the value that stands in for the faulty expression.
    pub fn error(&mut self, code: Code, span: Span, message: String, help: impl Into<Help>) -> Typed {
        if !self.muted {
            self.reporter.report(Diagnostic::new(code, span, message).help(help));
        }
        Typed::ABSENT
    }

    /// Whether the code at a place may have been left unchecked for some schema.
    pub fn is_lenient(&self, span: Span) -> bool {
        !self.all_schemas || self.modules.sources[span.file as usize].prelude
    }

    pub fn question(&self, span: Span, topic: Topic, scope: &Scope) -> Question {
        let row = scope.rows.last().filter(|_| topic == Topic::Exists).and_then(|row| row.cells.first());
        Question { span, topic, row: row.map(|cell| cell.span) }
    }

    /// Answers a question. The diagnostic is reported if the answer is no for every schema and row.
    pub fn answer(&mut self, question: Question, yes: bool, diagnostic: impl FnOnce(&Self) -> Diagnostic) {
        if yes {
            self.reporter.clear(question);
        } else if !self.muted && !self.is_lenient(question.span) && self.reporter.is_open(question) {
            let diagnostic = diagnostic(self);
            self.reporter.doubt(question, diagnostic);
        }
    }

    pub fn possible(&mut self, span: Span, yes: bool, diagnostic: impl FnOnce(&Self) -> Diagnostic) {
        self.answer(Question { span, topic: Topic::Possible, row: None }, yes, diagnostic);
    }

    pub fn expect_use(&mut self, name: &ast::Name) {
        self.answer(Question { span: name.span, topic: Topic::Used, row: None }, false, |_| unused(name));
    }

    pub fn mark_used(&mut self, span: Span) {
        self.reporter.clear(Question { span, topic: Topic::Used, row: None });
    }

    /// Makes a value fit where `wanted` is asked for, or reports why it cannot.
    pub fn coerce(&mut self, value: Typed, wanted: &Type, span: Span) -> Expr {
        if !wanted.accepts(&value.of) {
            let (wanted_name, found) = (wanted.describe(self.schema), value.of.describe(self.schema));
            let help = conversion_hint(wanted, &value.of, &self.quote(span));
            let message = format!("expected `{wanted_name}`, but this is `{found}`");
            return self.error(codes::WRONG_TYPE, span, message, help).expr;
        }
        match (wanted, &value.of, &value.expr) {
            (Type::Pattern, _, Expr::Constant(Constant::Text(pattern))) => self.check_pattern(pattern, span),
            (Type::Entity(wanted), Type::Entity(found), _) if !wanted.is_empty() && !found.is_empty() => {
                self.possible(span, !wanted.intersection(found).is_empty(), |checker| {
                    let [wanted, found] =
                        [wanted, found].map(|set| Type::Entity(set.clone()).describe(checker.schema));
                    let message =
                        format!("this is `{found}`, which is never the `{wanted}` that is asked for");
                    Diagnostic::new(codes::IMPOSSIBLE, span, message)
                });
            }
            _ => {}
        }
        if self.needs_converting(&value.of, wanted) {
            return self.converted(value, wanted, span);
        }
        self.unwrapped(value, wanted)
    }

    fn check_pattern(&mut self, pattern: &str, span: Span) {
        let fault = self.patterns.entry(pattern.to_owned()).or_insert_with(|| {
            let fault = regex_syntax::parse(pattern).err()?.to_string();
            Some(fault.lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned())
        });
        if let Some(fault) = fault.clone() {
            let help = r#"write patterns as raw texts, such as r"^[A-Z]\d{3}$"; `\(` is a literal bracket"#;
            self.error(
                codes::BAD_PATTERN,
                span,
                format!("this is no regular expression: {fault}"),
                help.to_owned(),
            );
        }
    }
}

fn conversion_hint(wanted: &Type, found: &Type, source: &str) -> Option<String> {
    let source = if source.len() > 40 { "…" } else { source };
    Some(match (&wanted.without_measures(), found) {
        (Type::Bool, Type::List(element)) if **element == Type::Bool => {
            format!("for every element write `{source}.all(x => x)`, for at least one `any`")
        }
        (Type::Bool, _) => {
            format!("to ask whether it has a value write `exists({source})`, or compare it with `==`")
        }
        (Type::Number, Type::List(_)) => format!("its number of elements is `count({source})`"),
        (_, Type::List(element)) if wanted.accepts(element) => {
            "this is a list: take `first(…)` of it, or go through it with `given`, `all`, `any` or `map`"
                .into()
        }
        (Type::List(_), Type::Text) => format!("the number of characters of a text is `length({source})`"),
        (Type::List(_), found) if !matches!(found, Type::List(_)) => {
            format!("a list of this one value is `[{source}]`")
        }
        (Type::Number, Type::Text) => format!("`to_number({source})` reads a number from a text"),
        (Type::Text, Type::List(_)) => format!(
            "the number of elements of a list is `count({source})`, and `join` makes one text of them"
        ),
        (Type::Text, _) => format!("\"{{{source}}}\" makes a text of any value"),
        (Type::Record(_), Type::Record(_)) => {
            "records fit when they have the same fields in the same order".into()
        }
        _ => return None,
    })
}
