//! Calls of defined and native functions, and of functions passed as arguments.

use super::build::Bindings;
use super::checker::Checker;
use super::codes;
use super::lists::BUILT_IN;
use super::measures::Call;
use super::scope::{Callable, Meaning, Scope, Typed};
use super::types::{Substitution, Type};
use crate::diagnostic::Help;
use crate::plan::Expr;
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Item, ItemKind, Name, TypeKind, Word};

#[derive(Clone)]
pub enum Argument<'a> {
    Written(&'a ast::Expr),
    Checked(Typed, Span),
}

impl Argument<'_> {
    pub fn span(&self) -> Span {
        match self {
            Argument::Written(expr) => expr.span,
            Argument::Checked(_, span) => *span,
        }
    }

    /// Where to report what a function argument results in.
    pub fn result_span(&self) -> Span {
        match self {
            Argument::Written(ast::Expr { kind: ExprKind::Lambda { body, .. }, .. }) => body.span,
            other => other.span(),
        }
    }
}

pub fn takes_function(function: &ast::Function) -> bool {
    function.body.is_some()
        && function.parameters.iter().any(|(_, of)| matches!(of.kind, TypeKind::Function(..)))
}

impl<'a> Checker<'a, '_> {
    pub fn argument(&mut self, argument: &Argument<'a>, scope: &Scope<'a>) -> Typed {
        match argument {
            Argument::Written(expr) => self.expression(expr, scope),
            Argument::Checked(value, _) => value.clone(),
        }
    }

    pub fn is_function(&self, name: &str, scope: &Scope<'a>) -> bool {
        BUILT_IN.contains(&name)
            || scope.function(name).is_some()
            || self
                .modules
                .find(scope.file, name)
                .iter()
                .any(|item| matches!(item.kind, ItemKind::Function(_)))
    }

    pub fn call(
        &mut self,
        name: &'a Name,
        arguments: Vec<Argument<'a>>,
        span: Span,
        scope: &Scope<'a>,
    ) -> Typed {
        if let Some((callable, result)) = scope.function(&name.text) {
            let values: Vec<Typed> =
                arguments.iter().map(|argument| self.argument(argument, scope)).collect();
            return self.apply(&callable, &values, Some(&result), span);
        }
        if BUILT_IN.contains(&name.text.as_str()) {
            return self.built_in(name, &arguments, span, scope);
        }
        let mut namesake = None;
        for item in self.modules.find(scope.file, &name.text) {
            match &item.kind {
                ItemKind::Broken => return Typed::ABSENT,
                ItemKind::Function(function) if function.parameters.len() == arguments.len() => {
                    self.mark_used(item.name.span);
                    return match takes_function(function) {
                        true => self.inline(item, function, &arguments, scope),
                        false => self.call_defined(item, function, &arguments, scope),
                    };
                }
                ItemKind::Function(function) => namesake = namesake.or(Some((item, function))),
                _ => {}
            }
        }
        let Some((item, function)) = namesake else { return self.unknown_function(name, scope) };
        let message = format!(
            "`{}` takes {} argument(s), not {}",
            name.text,
            function.parameters.len(),
            arguments.len()
        );
        let help = format!("it is declared as `{}`", self.quote(item.name.span.to(function.result.span)));
        self.error(codes::ARGUMENT_COUNT, span, message, help)
    }

    fn unknown_function(&mut self, name: &Name, scope: &Scope<'a>) -> Typed {
        let text = name.text.as_str();
        let synonym = match text.to_ascii_lowercase().as_str() {
            "len" | "size" | "sizeof" => Some("count"),
            "every" | "forall" => Some("all"),
            "some" => Some("any"),
            "find" => Some("first"),
            "select" | "query" => Some("filter"),
            "reduce" => Some("fold"),
            "is_empty" | "empty" | "isnull" | "defined" => Some("exists"),
            _ => None,
        };
        let defined = self.modules.names(scope.file, |kind| matches!(kind, ItemKind::Function(_)));
        let help = match self.modules.hidden_home(scope.file, text) {
            Some(home) => Help::import(home),
            None => synonym
                .map(Help::meant)
                .unwrap_or_else(|| Help::closest(text, BUILT_IN.into_iter().chain(defined))),
        };
        self.error(codes::UNKNOWN_FUNCTION, name.span, format!("there is no function `{text}`"), help)
    }

    fn call_defined(
        &mut self,
        item: &'a Item,
        function: &'a ast::Function,
        arguments: &[Argument<'a>],
        scope: &Scope<'a>,
    ) -> Typed {
        let signature = self.signature(item, function);
        let values: Vec<Typed> = arguments.iter().map(|argument| self.argument(argument, scope)).collect();
        let mut substitution = Substitution::new();
        signature
            .parameters
            .iter()
            .zip(&values)
            .for_each(|(wanted, value)| wanted.infer(&value.of, &mut substitution));
        signature.parameters.iter().chain([&signature.result]).for_each(|of| self.meet_units(of));
        let values: Vec<(Typed, Span)> =
            values.into_iter().zip(arguments.iter().map(Argument::span)).collect();
        let call =
            Call { item, function, signature: &signature, substitution: &substitution, arguments: &values };
        if let Some(result) = self.call_with_units(&call) {
            return result;
        }
        let coerced = signature.parameters.iter().zip(values).map(|(wanted, (value, span))| {
            self.coerce(value, &wanted.substitute(&substitution, Type::Variable), span)
        });
        let arguments = coerced.collect();
        let expr = match function.body {
            Some(_) => Expr::Call { function: self.function(item, function), arguments },
            None => Expr::Native { native: self.native(item, function), arguments },
        };
        let declared = || signature.result.substitute(&substitution, |_| Type::Never);
        Typed::new(expr, self.conversion_type(item).unwrap_or_else(declared))
    }

    /// Checks the body of a function that takes functions in the place of the call, with the arguments' types.
    fn inline(
        &mut self,
        item: &'a Item,
        function: &'a ast::Function,
        arguments: &[Argument<'a>],
        scope: &Scope<'a>,
    ) -> Typed {
        let Some(body) = &function.body else { return Typed::ABSENT };
        let (home, mut bindings) = (Scope::of_file(item.span.file), Bindings::default());
        let mut inner = home.clone();
        for ((name, written), argument) in function.parameters.iter().zip(arguments) {
            let meaning = if let TypeKind::Function(_, result) = &written.kind {
                Meaning::Function(self.callable(argument, scope), self.resolve_type(result, &home))
            } else {
                let (value, wanted) = (self.argument(argument, scope), self.resolve_type(written, &home));
                self.meet_units(&wanted);
                let wanted = self.refined(&wanted, &value.of);
                let mut substitution = Substitution::new();
                wanted.infer(&value.of, &mut substitution);
                let of = wanted.substitute(&substitution, |_| Type::Never);
                let expr =
                    self.coerce(value, &wanted.substitute(&substitution, Type::Variable), argument.span());
                Meaning::Value(Typed::new(self.share(expr, &mut bindings), of))
            };
            inner = inner.with(&name.text, name.span, meaning);
        }
        if !self.enter(item) {
            return Typed::ABSENT;
        }
        let result = self.expression(body, &inner);
        self.leave();
        Typed::new(bindings.around(result.expr), result.of)
    }

    fn callable(&mut self, argument: &Argument<'a>, scope: &Scope<'a>) -> Callable<'a> {
        if let Argument::Written(expr) = argument {
            match &expr.kind {
                ExprKind::Lambda { parameters, body } => {
                    return Callable::Lambda { parameters, body, scope: scope.clone() };
                }
                ExprKind::Name(Word::Plain(name)) if self.is_function(&name.text, scope) => {
                    return Callable::Named { name, scope: scope.clone() };
                }
                ExprKind::Broken => return Callable::Opaque(Type::Never),
                _ => {}
            }
        }
        let help = "name the element and use the name, as in `x => x.Name == \"A\"`".to_owned();
        self.error(codes::MISPLACED_FUNCTION, argument.span(), "a function is needed here".into(), help);
        Callable::Opaque(Type::Never)
    }

    pub fn apply_argument(
        &mut self,
        function: &Argument<'a>,
        values: &[Typed],
        result: Option<&Type>,
        scope: &Scope<'a>,
    ) -> Typed {
        let callable = self.callable(function, scope);
        self.apply(&callable, values, result, function.span())
    }

    fn apply(
        &mut self,
        callable: &Callable<'a>,
        values: &[Typed],
        wanted: Option<&Type>,
        span: Span,
    ) -> Typed {
        let mut bindings = Bindings::default();
        // A function's argument is not part of its body, so it may call the function again.
        let active = std::mem::take(&mut self.definitions.inlining);
        let (result, span) = match callable {
            Callable::Opaque(of) => (Typed::new(Typed::ABSENT.expr, of.clone()), span),
            Callable::Named { name, scope } => {
                let arguments =
                    values.iter().map(|value| Argument::Checked(value.clone(), name.span)).collect();
                let result =
                    self.nested(1, name.span, |checker| checker.call(name, arguments, name.span, scope));
                (result.unwrap_or(Typed::ABSENT), name.span)
            }
            Callable::Lambda { parameters, body, .. } if parameters.len() != values.len() => {
                let message = format!(
                    "this function has to take {} argument(s), not {}",
                    values.len(),
                    parameters.len()
                );
                (self.error(codes::ARGUMENT_COUNT, body.span, message, None), body.span)
            }
            Callable::Lambda { parameters, body, scope } => {
                let mut inner = scope.clone();
                for (name, value) in parameters.iter().zip(values) {
                    let expr = self.share(value.expr.clone(), &mut bindings);
                    inner = inner.with_value(name, Typed::new(expr, value.of.clone()));
                }
                (self.expression(body, &inner), body.span)
            }
        };
        self.definitions.inlining = active;
        let Some(wanted) = wanted else { return Typed::new(bindings.around(result.expr), result.of) };
        let wanted = self.refined(wanted, &result.of);
        let mut substitution = Substitution::new();
        wanted.infer(&result.of, &mut substitution);
        let of = wanted.substitute(&substitution, |_| Type::Never);
        let expr = self.coerce(result, &wanted.substitute(&substitution, Type::Variable), span);
        Typed::new(bindings.around(expr), of)
    }
}
