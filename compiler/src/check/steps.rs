//! Turns a rule's steps into pipelines: one for each block that has checks, starting with the steps above it.

use super::checker::Checker;
use super::labels::Labelled;
use super::narrowing::assuming;
use super::scope::{Meaning, Row, Scope, Typed};
use super::types::Type;
use super::{build, codes, heading, occurrences};
use crate::diagnostic::{Diagnostic, Help};
use crate::plan::{Check, Expr, RulePlan, Step};
use crate::rule::{CheckInfo, RuleInfo};
use crate::schema::{DataType, Declaration, TypeId};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, ItemKind, Name, StepKind, Word};

/// What a step sees of the steps above it.
#[derive(Clone)]
pub struct Context<'a> {
    pub scope: Scope<'a>,
    /// Alternative beginnings, each of which makes a pipeline of its own.
    heads: Vec<Vec<Step>>,
    /// The selecting steps, which scenarios repeat.
    selection: Vec<Step>,
    has_given: bool,
    /// Whether the subject is still to be counted among those that the rule is about.
    is_uncounted: bool,
    pub subject: Option<Typed>,
    /// The defined type whose values are visited.
    pub visited_type: Option<TypeId>,
    site: Expr,
    scenario: String,
    outcome: &'a str,
    help: Option<String>,
}

/// A block's own pipeline: the inherited selection, then its steps with their checks.
struct Block<'a, 'p> {
    context: Context<'a>,
    steps: Vec<Step>,
    /// How many of the steps lead up to the last check or probe.
    needed: usize,
    rule: &'p mut RulePlan,
    trace: bool,
}

impl Block<'_, '_> {
    fn select(&mut self, step: Step) {
        self.context.selection.push(step.clone());
        self.steps.push(step);
    }

    fn observe(&mut self, step: Step) {
        self.steps.push(step);
        self.needed = self.steps.len();
    }

    /// A rule is about the subjects that get as far as a check, or a second `given`.
    fn count_subject(&mut self) {
        if self.context.has_given
            && std::mem::take(&mut self.context.is_uncounted)
            && let Some(subject) = self.context.subject.clone()
        {
            self.select(Step::Count(subject.expr));
        }
    }

    fn probe(&mut self, span: Span) {
        if self.trace {
            let known = self.rule.probes.iter().position(|probe| *probe == span);
            self.rule.probes.extend(known.is_none().then_some(span));
            self.observe(Step::Probe(known.unwrap_or(self.rule.probes.len() - 1) as u32));
        }
    }

    /// Emits the checks so far. Later steps start again from the selection.
    fn flush(&mut self) {
        let steps = std::mem::replace(&mut self.steps, self.context.selection.clone());
        if self.needed > 0 {
            let pipelines = self.context.heads.iter().map(|head| [head, &steps[..self.needed]].concat());
            self.rule.pipelines.extend(pipelines);
        }
        self.needed = 0;
    }
}

pub fn is_attribute(member: &Word) -> bool {
    !matches!(member, Word::Plain(name) if !name.text.starts_with(char::is_uppercase))
}

impl<'a> Checker<'a, '_> {
    /// Adds a rule to the plan, and says whether it has units.
    pub fn rule(&mut self, position: u32, info: &RuleInfo, rule: &'a ast::Rule, trace: bool) -> bool {
        let outcome = rule.outcome.as_ref().map(|name| heading::outcome(name, self.reporter));
        let context = Context {
            scope: Scope::of_file(info.span.file),
            heads: vec![Vec::new()],
            selection: Vec::new(),
            has_given: false,
            is_uncounted: heading::counts_subjects(info, rule),
            subject: None,
            visited_type: None,
            site: build::ABSENT,
            scenario: info.title.clone(),
            outcome: outcome.unwrap_or(heading::default_outcome(info.stage)),
            help: None,
        };
        self.expressions = 0;
        let (plan, has_units) = self.with_own_units(|checker| {
            let mut plan =
                RulePlan { rule: position, checks: Vec::new(), probes: Vec::new(), pipelines: Vec::new() };
            checker.block(&rule.steps, context.clone(), &mut plan, trace);
            plan
        });
        self.plan.rules.push(plan);
        has_units
    }

    fn block(&mut self, steps: &'a [ast::Step], mut context: Context<'a>, rule: &mut RulePlan, trace: bool) {
        for step in steps.iter().rev() {
            if let StepKind::Help(help) = &step.kind {
                context.help = Some(self.fixed_text(help, &context.scope));
            }
        }
        let (checks, gaps) = (rule.checks.len(), self.reporter.gaps.len());
        let mut block = Block { steps: context.selection.clone(), context, needed: 0, rule, trace };
        for step in steps {
            // Each selecting step nests the later ones in the code that is made of them.
            let depth = block.context.selection.len() as u32;
            if self.nested(depth, step.span, |checker| checker.step(step, &mut block)) != Some(true) {
                break;
            }
        }
        block.flush();
        if rule.checks.len() == checks {
            // Nothing is checked in this schema, so it does not matter which attributes it lacks.
            self.reporter.gaps.truncate(gaps);
        }
    }

    /// Adds a step, and says whether the later ones can be reached in this schema.
    fn step(&mut self, step: &'a ast::Step, block: &mut Block<'a, '_>) -> bool {
        let scope = &block.context.scope.clone();
        match &step.kind {
            StepKind::Schema(words) => return self.is_schema(words, scope),
            StepKind::Help(_) => {}
            // While a step is being typed, an editor still wants the types below it.
            StepKind::Broken if self.reporter.observer.is_some() && scope.value("it").is_some() => {}
            StepKind::Broken => {
                block.context.scope = scope.with("it", step.span, Meaning::Value(Typed::ABSENT))
            }
            StepKind::Given { name, value } => {
                let Some(it) = self.given(value, block) else { return false };
                let mut scope = block.context.scope.with("it", step.span, Meaning::Value(it.clone()));
                if let Some(name) = name {
                    self.expect_use(name);
                    scope = scope.with_value(name, it);
                }
                block.context.scope = scope;
                block.probe(step.span);
            }
            StepKind::Where(condition) => {
                let condition = self.expect(condition, &Type::Bool, scope);
                if build::known_truth(&condition) == Some(false) {
                    return false;
                }
                block.context.scope = assuming(self.schema, scope, &condition, true);
                block.select(Step::Keep(condition));
                block.probe(step.span);
            }
            StepKind::Let { name, value } => {
                let Typed { expr, of } = self.expression(value, scope);
                let expr = if !block.context.has_given {
                    self.shared(&name.text, expr)
                } else if build::is_repeatable(&expr) {
                    expr
                } else {
                    let local = self.local();
                    block.select(Step::Let { local, value: expr });
                    Expr::Local(local)
                };
                self.expect_use(name);
                block.context.scope = scope.with_value(name, Typed::new(expr, of));
            }
            StepKind::Check(check) => self.check(check, step.span, block),
            StepKind::Scenario(scenario) => self.scenario(scenario, block),
        }
        true
    }

    fn scenario(&mut self, scenario: &'a ast::Scenario, block: &mut Block<'a, '_>) {
        let outer = &block.context.scope;
        let scopes = match &scenario.table {
            None => vec![outer.clone()],
            Some(name) => self.rows(name, outer).into_iter().map(|row| outer.with_row(row)).collect(),
        };
        for scope in scopes {
            let mut context =
                Context { scenario: self.fixed_text(&scenario.name, &scope), scope, ..block.context.clone() };
            if let Some(outcome) = &scenario.outcome {
                context.outcome = heading::outcome(outcome, self.reporter);
            }
            self.block(&scenario.steps, context, block.rule, block.trace);
        }
    }

    fn rows(&mut self, name: &Name, scope: &Scope<'a>) -> Vec<Row<'a>> {
        for item in self.modules.find(scope.file, &name.text) {
            self.mark_used(item.name.span);
            match &item.kind {
                ItemKind::Table(table) => {
                    return table.rows.iter().map(|cells| Row { table, cells }).collect();
                }
                ItemKind::Broken => return Vec::new(),
                _ => {}
            }
        }
        let help = Help::closest(
            &name.text,
            self.modules.names(scope.file, |kind| matches!(kind, ItemKind::Table(_))),
        )
        .or_else(|| format!("define it beside the rule: `table {} {{ | column | … }}`", name.text));
        self.error(codes::UNKNOWN_NAME, name.span, format!("there is no table `{}`", name.text), help);
        Vec::new()
    }

    /// Adds the steps of a `given` and gives the new `it`, unless the schema has nothing to select.
    fn given(&mut self, value: &'a ast::Expr, block: &mut Block<'a, '_>) -> Option<Typed> {
        let scope = &block.context.scope.clone();
        block.count_subject();
        if !std::mem::replace(&mut block.context.has_given, true) {
            // A pipeline that starts with its scan can be split across threads.
            block.flush();
        }
        let (mut head, mut path) = (value, Vec::new());
        while let ExprKind::Member { base: Some(base), member } = &head.kind
            && is_attribute(member)
        {
            path.push((base.span, member));
            head = base;
        }
        let Some(named) = self.alternatives_named_by(head, scope) else {
            self.warn_of_entity_list(value);
            let value = self.expression(value, scope);
            return Some(self.each(value, block));
        };
        if let (None, [visited, ..], true) = (&named.entities, &named.defined[..], path.is_empty())
            && block.context.subject.is_none()
        {
            return Some(self.given_values(*visited, block));
        }
        let entities = self.entity_set(named, head.span);
        if entities.is_empty() {
            return None;
        }
        let local = self.local();
        block.select(Step::Scan { local, entities: entities.clone() });
        let mut it = Typed::new(Expr::Local(local), Type::Entity(entities));
        self.arrive(&it, block);
        if path.is_empty() {
            return Some(it);
        }
        for (span, member) in path.into_iter().rev() {
            it = self.member(it, span, member, scope);
        }
        Some(self.each(it, block))
    }

    fn warn_of_entity_list(&mut self, value: &ast::Expr) {
        let ExprKind::List(elements) = &value.kind else { return };
        let names: Vec<String> = elements.iter().map(|element| self.quote(element.span)).collect();
        let is_entity =
            |name: &String| name.starts_with("Ifc") && name.bytes().all(|b| b.is_ascii_alphanumeric());
        if !names.is_empty() && names.iter().all(is_entity) {
            let (message, joined) =
                ("this visits a list of instances for each entity, and no instance", names.join(" | "));
            let help = Help::replace(format!("to visit the instances write `{joined}`"), joined);
            self.reporter.report(Diagnostic::new(codes::MISLEADING, value.span, message).help(help));
        }
    }

    fn each(&mut self, value: Typed, block: &mut Block<'a, '_>) -> Typed {
        let local = self.local();
        let of = match value.of {
            Type::List(element) => {
                block.select(Step::Each { local, list: value.expr });
                (*element).clone()
            }
            single => {
                block.select(Step::Let { local, value: value.expr });
                single
            }
        };
        let it = Typed::new(Expr::Local(local), of);
        block.select(Step::Keep(it.clone().presence()));
        self.arrive(&it, block);
        it
    }

    fn given_values(&mut self, visited: TypeId, block: &mut Block<'a, '_>) -> Typed {
        let (holder, value) = (self.local(), self.local());
        block.context.heads = occurrences::heads(self.schema, visited, holder, value, &mut || self.local());
        block.context.visited_type = Some(visited);
        self.arrive(&Typed::new(Expr::Local(holder), Type::Entity(self.schema.all_entities())), block);
        Typed::new(
            Expr::Local(value),
            Type::of_stored(self.schema, &DataType::Named(Declaration::Type(visited))),
        )
    }

    /// Makes a selected instance the site, and the subject if it is the first.
    fn arrive(&mut self, it: &Typed, block: &mut Block<'a, '_>) {
        let context = &mut block.context;
        context.site = match &it.of {
            Type::Entity(_) => it.expr.clone(),
            Type::Value(entities) if !entities.is_empty() => {
                let is_instance = build::is_entity(it.expr.clone(), self.schema.all_entities());
                build::choose(is_instance, it.expr.clone(), context.site.clone())
            }
            Type::Never => context.site.clone(),
            _ => return,
        };
        if context.subject.is_none() {
            context.subject = Some(it.clone());
            context.scope = context.scope.with("subject", Span::default(), Meaning::Value(it.clone()));
        }
    }

    fn edits(&mut self, fix: &'a ast::Expr, scope: &Scope<'a>) -> Expr {
        let Typed { expr, of } = self.expression(fix, scope);
        let is_edit = |of: &Type| match of {
            Type::Record(fields) => fields.first().is_some_and(|(name, _)| &**name == "edit"),
            other => *other == Type::Never,
        };
        if is_edit(&of) || matches!(&of, Type::List(element) if is_edit(element)) {
            return expr;
        }
        let help = "make one with `remove`, `set_attribute` or `set_property`";
        self.error(
            codes::WRONG_TYPE,
            fix.span,
            "a fix is an edit, or a list of edits".to_owned(),
            help.to_owned(),
        )
        .expr
    }

    fn check(&mut self, check: &'a ast::Check, span: Span, block: &mut Block<'a, '_>) {
        block.count_subject();
        for Labelled { label, guard } in self.labels(&check.labels, &block.context) {
            let context = &block.context;
            let scope = &guard
                .as_ref()
                .map_or(context.scope.clone(), |guard| assuming(self.schema, &context.scope, guard, true));
            let mut condition = self.expect(&check.condition, &Type::Bool, scope);
            if label.is_some() {
                condition = build::default(condition, build::truth(true));
            }
            let instance = Type::Entity(self.schema.all_entities());
            let mut site = || match &check.at {
                Some(at) => build::default(self.expect(at, &instance, scope), context.site.clone()),
                None => context.site.clone(),
            };
            let subject = match &context.subject {
                Some(subject) => subject.expr.clone(),
                None if context.has_given => site(),
                None => build::ABSENT,
            };
            let site = site();
            let message = check
                .message
                .as_ref()
                .map_or(build::ABSENT, |message| self.expect(message, &Type::Text, scope));
            let (expected, observed) = self.expected_and_observed(check, scope);
            let cause =
                check.cause.as_ref().map_or(build::ABSENT, |cause| self.expect(cause, &Type::Text, scope));
            let fix = check.fix.as_ref().map_or(build::ABSENT, |fix| self.edits(fix, scope));
            let id = block.rule.checks.len() as u32;
            block.rule.checks.push(CheckInfo {
                scenario: context.scenario.clone(),
                span,
                outcome: context.outcome.to_owned(),
                constraint: label,
                help: context.help.clone(),
                has_one_message: message.free_locals().is_empty(),
                has_fix: check.fix.is_some(),
            });
            let step = Step::Check(Box::new(Check {
                id,
                condition,
                subject,
                site,
                cause,
                message,
                expected,
                observed,
                fix,
            }));
            block.observe(match guard {
                Some(guard) => Step::Branch(vec![Step::Keep(guard), step]),
                None => step,
            });
        }
    }
}
