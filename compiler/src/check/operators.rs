//! Binary operators: logic, arithmetic, comparison and membership.

use super::build::{self, Bindings};
use super::calls::Argument;
use super::checker::Checker;
use super::narrowing::assuming;
use super::reporter::Topic;
use super::scope::{Scope, Typed};
use super::types::Type;
use super::{codes, tables};
use crate::diagnostic::{Diagnostic, Help};
use crate::plan::{Binary, Constant, Expr};
use crate::schema::{Schema, TypeId, TypeKind};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Name, Operator, TextPart, Word};

/// A checked operand, with its source if it has one.
type Operand<'a> = (Typed, Option<&'a ast::Expr>);

impl<'a> Checker<'a, '_> {
    pub fn binary(
        &mut self,
        operator: Operator,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
        scope: &Scope<'a>,
    ) -> Typed {
        let span = left.span.to(right.span);
        let mut arithmetic = |operation| {
            let [left, right] = [left, right].map(|operand| {
                let value = self.expression(operand, scope);
                self.numeric(value, operand.span)
            });
            self.arithmetic(operation, left, right, span)
        };
        match operator {
            Operator::Subtract => arithmetic(Binary::Subtract),
            Operator::Multiply => arithmetic(Binary::Multiply),
            Operator::Divide => arithmetic(Binary::Divide),
            Operator::Remainder => arithmetic(Binary::Remainder),
            Operator::Range => {
                let [left, right] = [left, right].map(|operand| self.expect(operand, &Type::Number, scope));
                Typed::new(build::binary(Binary::Range, left, right), Type::list(Type::Number))
            }
            Operator::Add => self.add(left, right, scope),
            Operator::And | Operator::Or | Operator::Implies => self.logic(operator, left, right, scope),
            Operator::Default => {
                let (left, right) = (self.expression(left, scope), self.expression(right, scope));
                let own = left.of.clone();
                let (left, right, of) = self.unified_pair(left, right, span);
                Typed::new(self.or_else(Typed::new(left, own), right), of)
            }
            Operator::In => Typed::new(self.membership(left, right, scope), Type::Bool),
            Operator::NotIn => Typed::new(build::not(self.membership(left, right, scope)), Type::Bool),
            _ => {
                let [left, right] =
                    [left, right].map(|operand| (self.expression(operand, scope), Some(operand)));
                Typed::new(self.compare(operator, left, right, span, scope), Type::Bool)
            }
        }
    }

    fn logic(
        &mut self,
        operator: Operator,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
        scope: &Scope<'a>,
    ) -> Typed {
        let left = self.expect(left, &Type::Bool, scope);
        // The truth of the left side for which the right side matters.
        let open = operator != Operator::Or;
        let right = match build::known_truth(&left) {
            Some(truth) if truth != open => build::ABSENT,
            _ => self.expect(right, &Type::Bool, &assuming(self.schema, scope, &left, open)),
        };
        let expr = match operator {
            Operator::And => build::and(left, right),
            Operator::Or => build::or(left, right),
            _ => build::or(build::not(left), right),
        };
        Typed::new(expr, Type::Bool)
    }

    fn add(&mut self, left: &'a ast::Expr, right: &'a ast::Expr, scope: &Scope<'a>) -> Typed {
        let span = left.span.to(right.span);
        let operands = [left, right].map(|operand| (self.expression(operand, scope), operand.span));
        if operands.iter().all(|(operand, _)| operand.of == Type::Never) {
            return Typed::ABSENT;
        }
        if operands.iter().any(|(operand, _)| matches!(operand.of, Type::List(_))) {
            let [left, right] =
                operands.map(|(operand, span)| self.elements(Argument::Checked(operand, span), scope));
            let [left, right] = [left, right].map(|(list, of)| Typed::new(list, Type::list(of)));
            let (left, right, of) = self.unified_pair(left, right, span);
            return Typed::new(build::binary(Binary::Concat, left, right), of);
        }
        let is_sum = self.adds_amounts(&operands[0].0.of, &operands[1].0.of);
        if !is_sum && operands.iter().any(|(operand, _)| operand.of.is_text()) {
            let mut bindings = Bindings::default();
            let parts = operands.map(|(operand, span)| {
                let text = self.coerce(operand, &Type::Text, span);
                self.share(text, &mut bindings)
            });
            let [left, right] = parts.clone().map(build::is_present);
            let joined = build::choose(build::and(left, right), Expr::Format(parts.into()), build::ABSENT);
            return Typed::new(bindings.around(joined), Type::Text);
        }
        let [left, right] = operands.map(|(operand, span)| self.numeric(operand, span));
        self.arithmetic(Binary::Add, left, right, span)
    }

    pub fn compare(
        &mut self,
        operator: Operator,
        left: Operand<'a>,
        right: Operand<'a>,
        span: Span,
        scope: &Scope<'a>,
    ) -> Expr {
        if !self.comparable((&left.0.of, left.1), (&right.0.of, right.1), span, scope) {
            return build::ABSENT;
        }
        let (left, right) = (left.0, right.0);
        if self.units_matter(operator, &left.of, &right.of) {
            return self.compare_measures(operator, left, right, span);
        }
        if let Operator::Equal | Operator::NotEqual = operator {
            let operation = match left.of.join(&right.of) {
                Type::Number | Type::Measure(_) => Binary::NumberEqual,
                Type::Bool
                | Type::Text
                | Type::Spelled(_)
                | Type::Pattern
                | Type::Enumeration(_)
                | Type::Entity(_) => Binary::Same,
                _ => Binary::Equal,
            };
            let equal = build::binary(operation, left.content(), right.content());
            return if operator == Operator::Equal { equal } else { build::not(equal) };
        }
        let wanted = if left.of.is_text() || right.of.is_text() { Type::Text } else { Type::Number };
        let mut operands = [left, right].map(|operand| self.coerce(operand, &wanted, span));
        if matches!(operator, Operator::Greater | Operator::GreaterOrEqual) {
            operands.reverse();
        }
        let [lower, upper] = operands;
        match (wanted, matches!(operator, Operator::Less | Operator::Greater)) {
            (Type::Number, true) => build::binary(Binary::Less, lower, upper),
            (Type::Number, false) => build::binary(Binary::LessOrEqual, lower, upper),
            (_, true) => build::binary(Binary::TextLess, lower, upper),
            (_, false) => build::not(build::binary(Binary::TextLess, upper, lower)),
        }
    }

    fn membership(&mut self, element: &'a ast::Expr, list: &'a ast::Expr, scope: &Scope<'a>) -> Expr {
        let span = element.span.to(list.span);
        let (value, candidates) = (self.expression(element, scope), self.expression(list, scope));
        if matches!(list.kind, ExprKind::Binary { operator: Operator::Range, .. })
            && value.of.measure().is_some()
            && !self.muted
        {
            let message = "a range holds whole numbers only, so a measure between two of them is not in it";
            self.reporter
                .report(Diagnostic::new(codes::MISLEADING, span, message).help("write `x >= a and x <= b`"));
        }
        if candidates.of.is_text() {
            let help = "to search in a text write `contains(text, part)`; a list is written `[\"a\", \"b\"]`"
                .to_owned();
            return self
                .error(codes::WRONG_TYPE, list.span, "`in` needs a list, but this is a text".into(), help)
                .expr;
        }
        let (candidates, of) = self.elements(Argument::Checked(candidates, list.span), scope);
        if !self.comparable((&value.of, Some(element)), (&of, Some(list)), span, scope) {
            return build::ABSENT;
        }
        // Two values of any kind are most often texts, which an index finds at once.
        let are_values = matches!((&value.of, &of), (Type::Value(_), Type::Value(_)));
        if !are_values && self.units_matter(Operator::Equal, &value.of, &of) {
            return self.among_measures(value, candidates, of, span);
        }
        match (&value.expr, &candidates) {
            (Expr::Constant(text @ Constant::Text(_)), Expr::Constant(Constant::List(all))) => {
                build::truth(all.contains(text))
            }
            _ => build::binary(Binary::In, value.content(), candidates),
        }
    }

    /// Reports values that can never be equal, and says whether to go on.
    fn comparable(
        &mut self,
        left: (&Type, Option<&'a ast::Expr>),
        right: (&Type, Option<&'a ast::Expr>),
        span: Span,
        scope: &Scope<'a>,
    ) -> bool {
        for ((of, source), (other, other_source)) in [(left, right), (right, left)] {
            if let (Type::Enumeration(types), Some(literals)) = (of, other_source) {
                self.check_enumeration_values(types, literals, scope);
            }
            if let Some(ExprKind::Absent) = source.map(|source| &source.kind) {
                self.possible(span, false, |_| {
                    let help = "write `exists(…)` or `… is absent`";
                    Diagnostic::new(codes::IMPOSSIBLE, span, "a comparison with `absent` is never true")
                        .help(help)
                });
            }
            let (Type::List(element), false) = (of, matches!(other, Type::List(_)) || of.accepts(other))
            else {
                continue;
            };
            let names_entity = matches!(source.map(|source| &source.kind), Some(ExprKind::Entities(_)))
                || matches!(source.map(|source| &source.kind), Some(ExprKind::Name(name)) if name.name().text.starts_with("Ifc"));
            let help = match (names_entity, &**element) {
                (true, _) => "to test an instance's type write `is`, as in `it is IfcWall`",
                (_, element) if other.is_number() && !element.is_number() => {
                    "to compare its size write `count(…)`"
                }
                _ => {
                    "write `value in list`, or test each element with `list.all(x => …)` or `list.any(x => …)`"
                }
            };
            self.error(
                codes::LIST_AGAINST_VALUE,
                span,
                "this compares a list with one value".into(),
                help.to_owned(),
            );
            return false;
        }
        let (a, b) = (left.0, right.0);
        if let (Type::Entity(a), Type::Entity(b)) = (a, b) {
            self.possible(span, a.is_empty() || b.is_empty() || !a.intersection(b).is_empty(), |checker| {
                let [a, b] = [left.0, right.0].map(|of| of.describe(checker.schema));
                Diagnostic::new(
                    codes::IMPOSSIBLE,
                    span,
                    format!("`{a}` and `{b}` are never the same instance"),
                )
            });
        }
        let fits = a.accepts(b) || b.accepts(a);
        if !fits {
            let has = |wanted: fn(&Type) -> bool| wanted(a) || wanted(b);
            let help = match has(Type::is_text) {
                true if has(Type::is_number) => {
                    Some("write a number without quotes, or read one with `to_number`")
                }
                true if has(|of| *of == Type::Bool) => Some("write `true` or `false` without quotes"),
                true if has(|of| of.entities().is_some()) => {
                    Some("compare its `.Name`, or test its type with `is`")
                }
                _ => None,
            };
            let message = format!(
                "`{}` cannot be compared with `{}`",
                a.describe(self.schema),
                b.describe(self.schema)
            );
            self.error(codes::INCOMPARABLE, span, message, help.map(str::to_owned));
        }
        fits
    }

    fn check_enumeration_values(&mut self, types: &[TypeId], literals: &'a ast::Expr, scope: &Scope<'a>) {
        let names = match &literals.kind {
            ExprKind::List(elements) => {
                return elements
                    .iter()
                    .for_each(|element| self.check_enumeration_values(types, element, scope));
            }
            ExprKind::Name(Word::Column(column)) => {
                self.cell(column, scope).map_or_else(Vec::new, tables::texts)
            }
            ExprKind::Text(text) => match &text.parts[..] {
                [TextPart::Literal(text)] => vec![Name { text: text.clone(), span: literals.span }],
                _ => return,
            },
            _ => return,
        };
        for name in names {
            let values = || types.iter().flat_map(|id| enumeration_values(self.schema, *id)).copied();
            let (known, all) = (values().any(|value| value == name.text), values());
            let question = self.question(name.span, Topic::Exists, &Scope::of_file(scope.file));
            let all: Vec<&str> = if known { Vec::new() } else { all.collect() };
            self.answer(question, known, |checker| {
                let of = Type::Enumeration(types.to_vec()).describe(checker.schema);
                let help = Help::closest(name.text.trim_matches('.'), all.iter().copied());
                let help = help
                    .written_as(|value| format!("\"{value}\""))
                    .or_else(|| format!("its values include {}", all[..all.len().min(20)].join(", ")));
                let message = format!("`{of}` has no value \"{}\"", name.text);
                Diagnostic::new(codes::UNKNOWN_ENUMERATION_VALUE, name.span, message).help(help)
            });
        }
    }
}

fn enumeration_values(schema: &'static Schema, id: TypeId) -> &'static [&'static str] {
    match &schema.named_type(id).kind {
        TypeKind::Enumeration(values) => values,
        _ => &[],
    }
}
