//! Checks expressions: literals, names, choices and type tests here, and the rest in their own files.

use super::build::{self, Bindings};
use super::calls::Argument;
use super::checker::Checker;
use super::codes;
use super::narrowing::assuming;
use super::scope::{Scope, Typed};
use super::type_names::Alternatives;
use super::types::Type;
use crate::diagnostic::Help;
use crate::plan::{Binary, Constant, Expr, Step};
use crate::schema::{EntitySet, SchemaId};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, ItemKind, Name, Operator, Pattern, TextPart, TypeKind, Word};

const MAX_TYPE_PARTS: u32 = 500;

impl<'a> Checker<'a, '_> {
    pub fn expression(&mut self, expr: &'a ast::Expr, scope: &Scope<'a>) -> Typed {
        let value =
            self.nested(1, expr.span, |checker| checker.dispatch(expr, scope)).unwrap_or(Typed::ABSENT);
        if value.of.fits_in(&mut { MAX_TYPE_PARTS }) {
            if self.reporter.observer.is_some() {
                self.observe(expr, &value.of, scope);
            }
            return value;
        }
        let message =
            format!("the type of this passes the limit of {MAX_TYPE_PARTS} nested lists and fields");
        self.error(
            codes::TOO_COMPLEX,
            expr.span,
            message,
            "use a list in the place of many fields".to_owned(),
        )
    }

    pub fn expect(&mut self, expr: &'a ast::Expr, wanted: &Type, scope: &Scope<'a>) -> Expr {
        let value = self.expression(expr, scope);
        self.coerce(value, wanted, expr.span)
    }

    /// An expression in a place where `$column` means the instances of the entity that it names.
    pub fn collection(&mut self, expr: &'a ast::Expr, scope: &Scope<'a>) -> Typed {
        if let ExprKind::Name(Word::Column(column)) = &expr.kind
            && let value = self.cell_value(column, scope)
            && value.of == Type::Text
            && let Some(named) = self.alternatives_named_by(expr, scope)
        {
            return self.instances(named, expr.span);
        }
        self.expression(expr, scope)
    }

    fn dispatch(&mut self, expr: &'a ast::Expr, scope: &Scope<'a>) -> Typed {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Absent | ExprKind::Broken => Typed::ABSENT,
            ExprKind::Bool(truth) => Typed::truth(*truth),
            ExprKind::Number(number) => Typed::new(build::number(*number), Type::Number),
            ExprKind::Amount(amount, unit) => self.amount(*amount, unit),
            ExprKind::Text(text) => self.text(text, scope),
            ExprKind::Name(Word::Column(column)) => self.cell_value(column, scope),
            ExprKind::Name(Word::Plain(name)) => self.name(name, expr, scope),
            ExprKind::Entities(written) => {
                let named = self.alternatives(written, scope);
                self.instances(named, span)
            }
            ExprKind::List(elements) => self.list(elements, span, scope),
            ExprKind::Record(fields) => self.record(fields, scope),
            ExprKind::Member { base, member } => self.path(base.as_deref(), member, span, scope),
            ExprKind::Index { list, position } => self.index(list, position, scope),
            ExprKind::Call { function, arguments } => {
                self.call(function, arguments.iter().map(Argument::Written).collect(), span, scope)
            }
            ExprKind::Lambda { .. } => {
                let message =
                    "a function can only be an argument of another, such as `all` or `map`".to_owned();
                self.error(
                    codes::MISPLACED_FUNCTION,
                    span,
                    message,
                    "to name a function, use `fn`".to_owned(),
                )
            }
            ExprKind::Not(operand) => {
                Typed::new(build::not(self.expect(operand, &Type::Bool, scope)), Type::Bool)
            }
            // Five degrees below zero are not the opposite of five above, in kelvins.
            ExprKind::Negate(operand) if let ExprKind::Amount(amount, unit) = &operand.kind => {
                self.amount(-amount, unit)
            }
            ExprKind::Negate(operand) => {
                let value = self.expression(operand, scope);
                self.negated(value, operand.span)
            }
            ExprKind::Binary { operator, left, right } => self.binary(*operator, left, right, scope),
            ExprKind::Is { value, negated, of } => {
                let test = self.is(value, of, span, scope);
                Typed::new(if *negated { build::not(test) } else { test }, Type::Bool)
            }
            ExprKind::As { value, of } => self.as_type(value, of, span, scope),
            ExprKind::If { condition, then, otherwise } => {
                let condition = self.expect(condition, &Type::Bool, scope);
                self.choice(condition, then, scope, &mut |checker, scope| {
                    checker.expression(otherwise, scope)
                })
            }
            ExprKind::Let { name, value, body } => self.binding(name, value, body, scope),
            ExprKind::Match { value, arms } => self.matching(value, arms, scope),
        }
    }

    fn text(&mut self, text: &'a ast::Text, scope: &Scope<'a>) -> Typed {
        let part = |(position, part): (usize, &'a TextPart)| match part {
            TextPart::Literal(literal) => build::text(literal),
            TextPart::Value(written) => {
                let value = self.expression(written, scope);
                self.inserted(value, written, text.parts.get(position + 1))
            }
        };
        let parts: Vec<Expr> = text.parts.iter().enumerate().map(part).collect();
        let literals = parts.iter().map(|part| match part {
            Expr::Constant(Constant::Text(literal)) => Some(literal.as_str()),
            _ => None,
        });
        let whole: Option<String> = literals.collect();
        Typed::new(whole.map_or(Expr::Format(parts), build::text), Type::Text)
    }

    fn name(&mut self, name: &'a Name, expr: &'a ast::Expr, scope: &Scope<'a>) -> Typed {
        if let Some((origin, value)) = scope.value(&name.text) {
            self.mark_used(origin);
            return value;
        }
        let mut items = self.modules.find(scope.file, &name.text).into_iter();
        if let Some(item) =
            items.find(|item| matches!(item.kind, ItemKind::Let(_) | ItemKind::Table(_) | ItemKind::Broken))
        {
            return self.model_value(item);
        }
        if let Some(named) = self.alternatives_named_by(expr, scope) {
            return self.instances(named, expr.span);
        }
        match name.text.as_str() {
            "schema" => Typed::new(build::text(self.plan.schema.name()), Type::Text),
            "it" | "subject" => self.nothing_given(&name.text, name.span),
            _ => self.unknown_name(name, scope),
        }
    }

    fn nothing_given(&mut self, name: &str, span: Span) -> Typed {
        let help = "in a rule, select something first, as in `given IfcWall`; elsewhere start from a name: `wall.Name`";
        self.error(codes::NOTHING_GIVEN, span, format!("`{name}` stands for nothing here"), help.to_owned())
    }

    fn unknown_name(&mut self, name: &Name, scope: &Scope<'a>) -> Typed {
        let text = name.text.as_str();
        if self.is_function(text, scope) {
            let (message, help) = (format!("`{text}` is a function"), format!("call it: `{text}(…)`"));
            return self.error(codes::MISPLACED_FUNCTION, name.span, message, help);
        }
        let values =
            self.modules.names(scope.file, |kind| matches!(kind, ItemKind::Let(_) | ItemKind::Table(_)));
        let capitalised: String =
            text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect();
        let help = if let Some(home) = self.modules.hidden_home(scope.file, text) {
            Help::import(home)
        } else if let Some(entity) = self.schema.spelling(text) {
            Help::meant(entity)
        } else if ["null", "nil", "empty", "undefined"].contains(&text) {
            Help::replace("a missing value is `absent`; test for one with `exists(…)`", "absent")
        } else if ["this", "self"].contains(&text) {
            Help::meant("it")
        } else {
            let similar = Help::closest(text, scope.names().map(|(name, ..)| name).chain(values));
            similar.or_else(|| {
                if self.members.has(&capitalised) {
                    Help::meant(&format!(".{capitalised}"))
                } else {
                    Default::default()
                }
            })
        };
        self.error(codes::UNKNOWN_NAME, name.span, format!("nothing is named `{text}`"), help)
    }

    /// The entities of a written type that has to be an entity set.
    pub fn entity_set(&mut self, named: Alternatives, span: Span) -> EntitySet {
        if named.entities.is_none() && !(named.defined.is_empty() && named.plain.is_empty()) {
            let message = format!("`{}` is no entity, so it has no instances", self.quote(span));
            let help = "a type can follow `is` or `as`, or stand alone in a rule's first `given`".to_owned();
            self.error(codes::MISPLACED_TYPE, span, message, help);
        }
        named.entities.unwrap_or_default()
    }

    fn instances(&mut self, named: Alternatives, span: Span) -> Typed {
        let entities = self.entity_set(named, span);
        if entities.is_empty() {
            return Typed::ABSENT;
        }
        let local = self.local();
        let of = Type::list(Type::Entity(entities.clone()));
        Typed::new(build::collect(vec![Step::Scan { local, entities }], local), of)
    }

    fn list(&mut self, elements: &'a [ast::Expr], span: Span, scope: &Scope<'a>) -> Typed {
        let elements: Vec<Typed> = elements.iter().map(|element| self.expression(element, scope)).collect();
        let (elements, of) = self.unified(elements, span);
        Typed::new(build::list(elements), Type::list(of))
    }

    fn record(&mut self, fields: &'a [(Name, ast::Expr)], scope: &Scope<'a>) -> Typed {
        let (mut values, mut types) = (Vec::new(), Vec::<(String, Type)>::new());
        for (name, value) in fields {
            if types.iter().any(|(other, _)| *other == name.text) {
                self.error(
                    codes::DEFINED_TWICE,
                    name.span,
                    format!("the field `{}` is given twice", name.text),
                    None,
                );
            }
            let value = self.expression(value, scope);
            values.push(value.expr);
            types.push((name.text.clone(), value.of));
        }
        Typed::new(build::list(values), Type::Record(types.into()))
    }

    fn path(
        &mut self,
        base: Option<&'a ast::Expr>,
        member: &'a Word,
        span: Span,
        scope: &Scope<'a>,
    ) -> Typed {
        let (value, span) = match (base, scope.value("it")) {
            (Some(base), _) if super::steps::is_attribute(member) || member.name().text == "count" => {
                (self.collection(base, scope), base.span)
            }
            (Some(base), _) => (self.expression(base, scope), base.span),
            (None, Some((_, it))) => (it, span),
            (None, None) => return self.nothing_given("it", span),
        };
        self.member(value, span, member, scope)
    }

    fn index(&mut self, list: &'a ast::Expr, position: &'a ast::Expr, scope: &Scope<'a>) -> Typed {
        let (list, of) = self.elements(Argument::Written(list), scope);
        let at = self.expect(position, &Type::Number, scope);
        let is_before_start = matches!(at, Expr::Constant(Constant::Number(at)) if at < 1.0);
        self.possible(position.span, !is_before_start, |_| {
            let message = "no element has this position, so the result is always absent";
            let help = "positions start at 1, and the last element is `last(list)`";
            crate::diagnostic::Diagnostic::new(codes::EMPTY_PATH, position.span, message).help(help)
        });
        scope.narrow(Typed::new(build::binary(Binary::Index, list, at), of))
    }

    fn is(&mut self, value: &'a ast::Expr, of: &ast::Type, span: Span, scope: &Scope<'a>) -> Expr {
        if let (ExprKind::Name(Word::Plain(name)), TypeKind::Named { words, .. }) = (&value.kind, &of.kind)
            && name.text == "schema"
            && scope.value("schema").is_none()
        {
            return build::truth(self.is_schema(words, scope));
        }
        let (value, of) = (self.expression(value, scope), self.alternatives(of, scope));
        if matches!(value.of, Type::List(_)) && of.plain.is_empty() && !of.absent {
            let help =
                "test its elements with `.all(x => x is …)` or `.any(…)`, or go through them with `given`";
            let message = "this is a list, and the type is that of one value".to_owned();
            return self.error(codes::LIST_AGAINST_VALUE, span, message, help.to_owned()).expr;
        }
        self.test(&value, &of, span)
    }

    /// Whether the schema being checked is among those named.
    pub fn is_schema(&mut self, words: &[Word], scope: &Scope<'a>) -> bool {
        let names: Vec<Name> = words.iter().flat_map(|word| self.words(word, scope)).collect();
        let known = SchemaId::ALL.map(SchemaId::name);
        for name in names.iter().filter(|name| !known.contains(&name.text.as_str())) {
            let help =
                Help::closest(&name.text, known).or_else(|| format!("the schemas are {}", known.join(", ")));
            self.error(codes::UNKNOWN_SCHEMA, name.span, format!("there is no schema `{}`", name.text), help);
        }
        names.iter().any(|name| name.text == self.plan.schema.name() || !known.contains(&name.text.as_str()))
    }

    fn as_type(&mut self, value: &'a ast::Expr, of: &ast::Type, span: Span, scope: &Scope<'a>) -> Typed {
        let (value, of) = (self.expression(value, scope), self.alternatives(of, scope));
        if matches!(value.of, Type::List(_)) && of.plain.is_empty() {
            let message = "this is a list, and the type is that of one value".to_owned();
            return self.error(
                codes::LIST_AGAINST_VALUE,
                span,
                message,
                "keep some elements with `.only(…)`".to_owned(),
            );
        }
        let mut bindings = Bindings::default();
        let value = Typed::new(self.share(value.expr, &mut bindings), value.of);
        let (test, cast) = (self.test(&value, &of, span), self.cast(value, &of));
        Typed::new(bindings.around(build::choose(test, cast.expr, build::ABSENT)), cast.of)
    }

    /// Checks only the branches that can be taken in this schema.
    fn choice(
        &mut self,
        condition: Expr,
        then: &'a ast::Expr,
        scope: &Scope<'a>,
        otherwise: &mut dyn FnMut(&mut Self, &Scope<'a>) -> Typed,
    ) -> Typed {
        match build::known_truth(&condition) {
            Some(true) => self.expression(then, scope),
            Some(false) => otherwise(self, scope),
            None => {
                let span = then.span;
                let then = self.expression(then, &assuming(self.schema, scope, &condition, true));
                let otherwise = otherwise(self, &assuming(self.schema, scope, &condition, false));
                let (then, otherwise, of) = self.unified_pair(then, otherwise, span);
                Typed::new(build::choose(condition, then, otherwise), of)
            }
        }
    }

    fn binding(
        &mut self,
        name: &'a Name,
        value: &'a ast::Expr,
        body: &'a ast::Expr,
        scope: &Scope<'a>,
    ) -> Typed {
        let (value, mut bindings) = (self.expression(value, scope), Bindings::default());
        self.expect_use(name);
        let value = Typed::new(self.share(value.expr, &mut bindings), value.of);
        let body = self.expression(body, &scope.with_value(name, value));
        Typed::new(bindings.around(body.expr), body.of)
    }

    fn matching(
        &mut self,
        value: &'a ast::Expr,
        arms: &'a [(Pattern, ast::Expr)],
        scope: &Scope<'a>,
    ) -> Typed {
        let (mut value, mut bindings) = (self.expression(value, scope), Bindings::default());
        // A plain path stays as it is, so that the arms can repeat it with its narrowed type.
        if !is_plain_path(&value.expr) {
            value.expr = self.share(value.expr, &mut bindings);
        }
        let result = self.arms(&value, arms, scope);
        Typed::new(bindings.around(result.expr), result.of)
    }

    fn arms(&mut self, value: &Typed, arms: &'a [(Pattern, ast::Expr)], scope: &Scope<'a>) -> Typed {
        let Some(((pattern, result), rest)) = arms.split_first() else { return Typed::ABSENT };
        let condition = match pattern {
            Pattern::Else => build::truth(true),
            Pattern::Type(written) => {
                let of = self.alternatives(written, scope);
                self.test(&scope.narrow(value.clone()), &of, written.span)
            }
            Pattern::Literals(literals) => literals.iter().fold(build::truth(false), |any, literal| {
                let (left, right) = ((value.clone(), None), (self.expression(literal, scope), Some(literal)));
                build::or(any, self.compare(Operator::Equal, left, right, literal.span, scope))
            }),
        };
        self.choice(condition, result, scope, &mut |checker, scope| {
            checker
                .nested(1, result.span, |checker| checker.arms(value, rest, scope))
                .unwrap_or(Typed::ABSENT)
        })
    }
}

fn is_plain_path(expr: &Expr) -> bool {
    match expr {
        Expr::Attribute { of, .. } => is_plain_path(of),
        other => matches!(other, Expr::Local(_)),
    }
}
