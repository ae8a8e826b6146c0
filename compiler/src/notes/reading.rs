//! Plain questions about an expression as it is written.

use std::sync::LazyLock;

use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Name, Operator, TextPart, Word};

/// What a leading dot reads from.
static IT: LazyLock<Expr> = LazyLock::new(|| {
    let name = Name { text: "it".to_owned(), span: Span::default() };
    Expr { kind: ExprKind::Name(Word::Plain(name)), span: Span::default() }
});

impl Expr {
    /// The function and arguments of `f(a, b)`, `a.f(b)` or `a.f`. A record's field looks the same.
    pub(crate) fn call(&self) -> Option<(&str, Vec<&Expr>)> {
        match &self.kind {
            ExprKind::Call { function, arguments } => Some((&function.text, arguments.iter().collect())),
            ExprKind::Member { base, member: Word::Plain(name) } if self.attribute().is_none() => {
                Some((&name.text, vec![base.as_deref().unwrap_or(&IT)]))
            }
            _ => None,
        }
    }

    /// The holder and the name of `holder.Attribute`.
    pub(super) fn attribute(&self) -> Option<(&Expr, &Word)> {
        let ExprKind::Member { base, member } = &self.kind else { return None };
        let is_attribute =
            matches!(member, Word::Column(_)) || member.name().text.starts_with(char::is_uppercase);
        is_attribute.then(|| (base.as_deref().unwrap_or(&IT), member))
    }

    pub(super) fn plain_name(&self) -> Option<&str> {
        if let ExprKind::Name(Word::Plain(name)) = &self.kind { Some(&name.text) } else { None }
    }

    /// A quoted text without inserted values.
    pub(crate) fn literal(&self) -> Option<String> {
        let ExprKind::Text(text) = &self.kind else { return None };
        let parts = text.parts.iter().map(|part| match part {
            TextPart::Literal(literal) => Some(literal.as_str()),
            TextPart::Value(_) => None,
        });
        parts.collect()
    }

    pub(super) fn comparison(&self) -> Option<(Operator, &Expr, &Expr)> {
        use Operator::{Equal, In, NotEqual, NotIn};
        let ExprKind::Binary { operator, left, right } = &self.kind else { return None };
        (operator.orders() || matches!(operator, Equal | NotEqual | In | NotIn))
            .then_some((*operator, left, right))
    }

    pub(crate) fn operands(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Text(text) => {
                let values = text.parts.iter().filter_map(|part| match part {
                    TextPart::Value(value) => Some(value),
                    TextPart::Literal(_) => None,
                });
                values.collect()
            }
            ExprKind::List(elements) | ExprKind::Call { arguments: elements, .. } => {
                elements.iter().collect()
            }
            ExprKind::Record(fields) => fields.iter().map(|(_, value)| value).collect(),
            ExprKind::Member { base, .. } => vec![base.as_deref().unwrap_or(&IT)],
            ExprKind::Lambda { body: one, .. }
            | ExprKind::Not(one)
            | ExprKind::Negate(one)
            | ExprKind::Is { value: one, .. }
            | ExprKind::As { value: one, .. } => vec![one],
            ExprKind::Index { list: a, position: b }
            | ExprKind::Binary { left: a, right: b, .. }
            | ExprKind::Let { value: a, body: b, .. } => vec![a, b],
            ExprKind::If { condition, then, otherwise } => vec![condition, then, otherwise],
            ExprKind::Match { value, arms } => {
                [&**value].into_iter().chain(arms.iter().map(|arm| &arm.1)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether a name that it does not bind itself passes the test.
    pub(super) fn mentions(&self, test: &dyn Fn(&str) -> bool) -> bool {
        match &self.kind {
            ExprKind::Name(Word::Plain(name)) => test(&name.text),
            ExprKind::Lambda { parameters, body } => {
                body.mentions(&|name| parameters.iter().all(|own| own.text != name) && test(name))
            }
            _ => self.operands().iter().any(|operand| operand.mentions(test)),
        }
    }
}

impl Operator {
    pub(super) fn orders(self) -> bool {
        matches!(self, Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual)
    }
}

/// The source of a text with this content.
pub fn quoted(content: &str) -> String {
    let escaped = content.chars().map(|character| match character {
        '"' | '\\' | '{' | '}' => format!("\\{character}"),
        _ if character.is_control() => format!("\\u{{{:x}}}", u32::from(character)),
        _ => character.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
