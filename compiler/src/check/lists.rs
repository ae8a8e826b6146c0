//! The functions that the language itself provides, most of which become loops.

use super::build::{self, Bindings};
use super::calls::Argument;
use super::checker::Checker;
use super::codes;
use super::scope::{Scope, Typed};
use super::types::Type;
use crate::plan::{Binary, Expr, Local, Sink, Step, Test, Unary};
use crate::source::Span;
use crate::syntax::ast::{ExprKind, Name};

pub const BUILT_IN: [&str; 14] = [
    "all",
    "any",
    "closure",
    "count",
    "exists",
    "filter",
    "first",
    "flat_map",
    "fold",
    "map",
    "only",
    "references",
    "sum",
    "used_by",
];

/// A loop over a list's elements, under construction.
struct Visit {
    steps: Vec<Step>,
    local: Local,
    element: Typed,
}

impl Visit {
    fn collect(self) -> Typed {
        Typed::new(build::repeat(self.steps, Sink::Collect(self.element.expr)), Type::list(self.element.of))
    }
}

impl<'a> Checker<'a, '_> {
    pub fn built_in(
        &mut self,
        name: &Name,
        arguments: &[Argument<'a>],
        span: Span,
        scope: &Scope<'a>,
    ) -> Typed {
        match (name.text.as_str(), arguments) {
            ("exists", [value]) => self.exists(value, scope),
            ("used_by", [target, Argument::Written(path)]) => {
                let target = self.argument(target, scope);
                self.used_by(target, path, scope)
            }
            ("references", [instance]) => {
                let (value, any) = (self.argument(instance, scope), Type::Entity(self.schema.all_entities()));
                let instance = self.coerce(value, &any, instance.span());
                Typed::new(build::unary(Unary::References, instance), Type::list(any))
            }
            ("count", [list]) => {
                Typed::new(build::unary(Unary::Length, self.elements(list.clone(), scope).0), Type::Number)
            }
            ("first", [list]) => {
                let (list, of) = self.elements(list.clone(), scope);
                Typed::new(build::binary(Binary::Index, list, build::number(1.0)), of)
            }
            ("any" | "all", [list, test]) => {
                let visit = self.visit(list, scope);
                let test = self.apply_argument(test, &[visit.element], Some(&Type::Bool), scope).expr;
                let sink = if name.text == "any" { Sink::Any(test) } else { Sink::All(test) };
                Typed::new(build::repeat(visit.steps, sink), Type::Bool)
            }
            ("filter", [list, test]) => self.filtered(list, test, scope).collect(),
            ("count", [list, test]) => {
                let visit = self.filtered(list, test, scope);
                self.total(visit.steps, Typed::new(build::number(1.0), Type::Number))
            }
            ("first", [list, test]) => {
                let visit = self.filtered(list, test, scope);
                Typed::new(build::repeat(visit.steps, Sink::First(visit.element.expr)), visit.element.of)
            }
            ("only", [list, of]) => self.only(list, of, span, scope),
            ("map", [list, function]) => {
                let visit = self.visit(list, scope);
                Visit { element: self.apply_argument(function, &[visit.element], None, scope), ..visit }
                    .collect()
            }
            ("flat_map", [list, function]) => self.flat_map(list, function, scope),
            ("sum", [list]) => {
                let visit = self.visit(list, scope);
                let term = self.numeric(visit.element, list.span());
                self.total(visit.steps, term)
            }
            ("sum", [list, function]) => {
                let visit = self.visit(list, scope);
                let term = self.apply_argument(function, &[visit.element], Some(&Type::Number), scope);
                self.total(visit.steps, term)
            }
            ("fold", [list, start, function]) => self.fold(list, start, function, scope),
            ("closure", [start, function]) => self.closure(start, function, scope),
            (name, _) => {
                let message = format!("`{name}` cannot be called with {} argument(s)", arguments.len());
                self.error(codes::ARGUMENT_COUNT, span, message, format!("write it like `{}`", usage(name)))
            }
        }
    }

    /// An argument that has to be a list, and the type of its elements.
    pub fn elements(&mut self, list: Argument<'a>, scope: &Scope<'a>) -> (Expr, Type) {
        let span = list.span();
        let list = match list {
            Argument::Written(expr) => self.collection(expr, scope),
            Argument::Checked(list, _) => list,
        };
        match &list.of {
            Type::List(element) => (list.expr, (**element).clone()),
            Type::Value(_) => (build::unary(Unary::Unwrap, list.expr), list.of),
            _ => (self.coerce(list, &Type::list(Type::Value(Default::default())), span), Type::Never),
        }
    }

    fn visit(&mut self, list: &Argument<'a>, scope: &Scope<'a>) -> Visit {
        let (list, of) = self.elements(list.clone(), scope);
        let local = self.local();
        Visit { steps: vec![Step::Each { local, list }], local, element: Typed::new(Expr::Local(local), of) }
    }

    fn filtered(&mut self, list: &Argument<'a>, test: &Argument<'a>, scope: &Scope<'a>) -> Visit {
        let mut visit = self.visit(list, scope);
        let test =
            self.apply_argument(test, std::slice::from_ref(&visit.element), Some(&Type::Bool), scope).expr;
        let inner = scope.with("", Span::default(), super::scope::Meaning::Value(visit.element.clone()));
        visit.element = super::narrowing::assuming(self.schema, &inner, &test, true).narrow(visit.element);
        visit.steps.push(Step::Keep(test));
        visit
    }

    fn only(&mut self, list: &Argument<'a>, of: &Argument<'a>, span: Span, scope: &Scope<'a>) -> Typed {
        let mut visit = self.visit(list, scope);
        let named = match of {
            Argument::Written(expr) => match &expr.kind {
                ExprKind::Name(word) => Some(self.alternatives_of_word(word, scope)),
                _ => self.alternatives_named_by(expr, scope),
            },
            Argument::Checked(..) => None,
        };
        let Some(named) = named else {
            let help = "write it like `.Items.only(IfcPolyline)`; for a condition use `filter`".to_owned();
            return self.error(codes::MISPLACED_TYPE, of.span(), "`only` needs a type".into(), help);
        };
        visit.steps.push(Step::Keep(self.test(&visit.element, &named, span)));
        Visit { element: self.cast(visit.element, &named), ..visit }.collect()
    }

    fn flat_map(&mut self, list: &Argument<'a>, function: &Argument<'a>, scope: &Scope<'a>) -> Typed {
        let mut outer = self.visit(list, scope);
        let lists = self.apply_argument(function, &[outer.element], None, scope);
        let inner = self.visit(&Argument::Checked(lists, function.result_span()), scope);
        outer.steps.extend(inner.steps);
        Typed::new(build::collect(outer.steps, inner.local), Type::list(inner.element.of))
    }

    fn total(&mut self, steps: Vec<Step>, term: Typed) -> Typed {
        let total = self.local();
        let Typed { expr: next, of } = self.added_to(total, term);
        Typed::new(build::repeat(steps, Sink::Fold { total, start: build::number(0.0), next }), of)
    }

    /// The type that a value has once `step` has been applied to it any number of times.
    fn widest(&mut self, mut of: Type, mut step: impl FnMut(&mut Self, &Type) -> Type) -> Type {
        let muted = std::mem::replace(&mut self.muted, true);
        for round in 0.. {
            let wider = of.join(&step(self, &of));
            if wider == of {
                break;
            }
            of = wider;
            if round == 4 {
                let all = self.schema.all_entities();
                of = if matches!(of, Type::Entity(_)) { Type::Entity(all) } else { Type::Value(all) };
                break;
            }
        }
        self.muted = muted;
        of
    }

    fn fold(
        &mut self,
        list: &Argument<'a>,
        start: &Argument<'a>,
        function: &Argument<'a>,
        scope: &Scope<'a>,
    ) -> Typed {
        let (start, visit, total) = (self.argument(start, scope), self.visit(list, scope), self.local());
        let next = |checker: &mut Self, of: &Type| {
            let arguments = [Typed::new(Expr::Local(total), of.clone()), visit.element.clone()];
            checker.apply_argument(function, &arguments, None, scope)
        };
        if self.units.is_on {
            let first = self.try_with_units(|checker| {
                checker.apply_argument(function, &[start.clone(), visit.element.clone()], None, scope).of
            });
            if let Some(of) = first.ok().and_then(|first| self.measure_of_fold(&start, &first)) {
                let (next, span) = (next(self, &of), function.result_span());
                let sink = Sink::Fold {
                    total,
                    start: self.coerce(start, &of, span),
                    next: self.coerce(next, &of, span),
                };
                return Typed::new(build::repeat(visit.steps, sink), of);
            }
        }
        let of = self.widest(start.of, |checker, of| next(checker, of).of);
        let sink = Sink::Fold { total, start: start.expr, next: next(self, &of).expr };
        Typed::new(build::repeat(visit.steps, sink), of)
    }

    fn closure(&mut self, start: &Argument<'a>, function: &Argument<'a>, scope: &Scope<'a>) -> Typed {
        let (seeds, local) = (self.argument(start, scope), self.local());
        let seeds = self.instance_list(seeds, start.span());
        let next = |checker: &mut Self, of: &Type| {
            let next =
                checker.apply_argument(function, &[Typed::new(Expr::Local(local), of.clone())], None, scope);
            checker.instance_list(next, function.result_span())
        };
        let of = self.widest(seeds.1, |checker, of| next(checker, of).1);
        let next = Box::new(next(self, &of).0);
        Typed::new(Expr::Closure { start: Box::new(seeds.0), local, next }, Type::list(of))
    }

    /// An instance or a list of them, as a list, with the type of its elements.
    fn instance_list(&mut self, value: Typed, span: Span) -> (Expr, Type) {
        let (list, element) = match value.of {
            Type::List(element) => (value.expr, (*element).clone()),
            either @ Type::Value(_) => {
                let mut bindings = Bindings::default();
                let content = self.share(build::unary(Unary::Unwrap, value.expr), &mut bindings);
                let (is_list, one) = (build::is(content.clone(), Test::List), vec![content.clone()]);
                (bindings.around(build::choose(is_list, content, Expr::List(one))), either)
            }
            single => (Expr::List(vec![value.expr]), single),
        };
        let entities = element.entities().cloned().unwrap_or_default();
        self.coerce(Typed::new(build::ABSENT, element), &Type::Entity(Default::default()), span);
        (list, Type::Entity(entities))
    }

    fn exists(&mut self, value: &Argument<'a>, scope: &Scope<'a>) -> Typed {
        let value = match value {
            Argument::Written(expr) => self.collection(expr, scope),
            Argument::Checked(value, _) => value.clone(),
        };
        let has_elements =
            |list| build::binary(Binary::Less, build::number(0.0), build::unary(Unary::Length, list));
        let test = match value.of {
            Type::List(_) if !matches!(value.expr, Expr::Constant(_)) => has_elements(value.expr),
            Type::List(_) => {
                build::truth(value.expr != build::list(Vec::new()) && value.expr != build::ABSENT)
            }
            Type::Value(_) | Type::Variable(_) => {
                let mut bindings = Bindings::default();
                let value = self.share(build::unary(Unary::Unwrap, value.expr), &mut bindings);
                let is_list = build::is(value.clone(), Test::List);
                bindings.around(build::choose(is_list, has_elements(value.clone()), build::is_present(value)))
            }
            _ => build::is_present(value.expr),
        };
        Typed::new(test, Type::Bool)
    }
}

fn usage(name: &str) -> String {
    match name {
        "exists" => "exists(.Name)".into(),
        "used_by" => "used_by(it, IfcRelNests.RelatedObjects)".into(),
        "references" => "it.references".into(),
        "only" => "list.only(IfcWall)".into(),
        "fold" => "list.fold(0, (total, x) => total + x)".into(),
        "closure" => "closure(it, x => x.IsDecomposedBy.RelatedObjects)".into(),
        "count" | "first" | "sum" => format!("{name}(list)` or `list.{name}(x => …)"),
        _ => format!("list.{name}(x => …)"),
    }
}
