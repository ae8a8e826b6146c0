//! Parameters: values that a run may set, and whose default says what kind of value they take.

use super::BAD_PARAMETER;
use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};
use crate::syntax::ast::{Expr, ExprKind, Item, ItemKind, Text, TextPart};
use crate::syntax::{lex, parse};
use crate::units::{Dimension, parse_amount};

/// A `param`, or a table, which a spreadsheet may replace.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    /// The name of its file, without folders and extension.
    pub module: String,
    pub doc: String,
    /// As it is written; for a table, its columns or its file.
    pub default: String,
    pub span: Span,
    /// Missing for a table.
    value: Option<Expr>,
}

impl Parameter {
    pub fn is_table(&self) -> bool {
        self.value.is_none()
    }

    /// Whether a setting of this name is for this parameter.
    pub fn is_named(&self, written: &str) -> bool {
        super::is_named(written, &self.module, &self.name)
    }

    /// Says what is wrong with a value, if anything.
    pub fn check(&self, value: &str) -> Result<(), String> {
        self.value.as_ref().map_or(Ok(()), |default| read(value, default, Span::default()).map(drop))
    }
}

/// The parameters and tables of all sources but the standard library's.
pub fn parameters(sources: &[Source]) -> Vec<Parameter> {
    let may_have = |source: &Source| {
        !source.prelude
            && source.is_code()
            && (source.text.contains("param") || source.text.contains("table"))
    };
    let mut found = Vec::new();
    for (file, source) in (0..).zip(sources).filter(|(_, source)| may_have(source)) {
        for item in parse(file, &source.text).0.items {
            let (default, value) = match item.kind {
                ItemKind::Let(value) if item.is_parameter => {
                    (value.span.text(sources).to_owned(), Some(value))
                }
                ItemKind::Table(table) => {
                    let columns: Vec<&str> =
                        table.columns.iter().map(|column| column.text.as_str()).collect();
                    let own = || format!("a table of {}", columns.join(", "));
                    (table.file.map_or_else(own, |file| file.text), None)
                }
                _ => continue,
            };
            let module = source.module().to_owned();
            found.push(Parameter {
                name: item.name.text,
                module,
                doc: item.doc,
                default,
                span: item.span,
                value,
            });
        }
    }
    found
}

pub(super) fn apply(item: &mut Item, setting: Option<Span>, sources: &[Source]) -> Result<(), Diagnostic> {
    let ItemKind::Let(value) = &mut item.kind else { return Ok(()) };
    let is_literal = |value: &Expr| match &unsigned(value).kind {
        ExprKind::Text(text) => text.parts.iter().all(|part| matches!(part, TextPart::Literal(_))),
        kind => {
            matches!(kind, ExprKind::Number(_) | ExprKind::Amount(..) | ExprKind::Bool(_) | ExprKind::Broken)
        }
    };
    if !is_literal(value) && !matches!(&value.kind, ExprKind::List(all) if all.iter().all(is_literal)) {
        let help = "write a number with or without a unit, a text, `true`, `false` or a list of those; \
                    calculate from it with `let`";
        let message = "a parameter's default must be written out";
        return Err(Diagnostic::new(BAD_PARAMETER, value.span, message).help(help));
    }
    let Some(span) = setting else { return Ok(()) };
    *value = read(span.text(sources), value, span).map_err(|reason| {
        Diagnostic::new(BAD_PARAMETER, span, format!("`{}` cannot be set to this", item.name.text))
            .help(reason)
    })?;
    Ok(())
}

fn unsigned(value: &Expr) -> &Expr {
    if let ExprKind::Negate(inner) = &value.kind { inner } else { value }
}

/// A value of the default's kind, as people type one on a command line.
fn read(written: &str, default: &Expr, span: Span) -> Result<Expr, String> {
    let written = written.trim();
    let kind = match &unsigned(default).kind {
        ExprKind::Bool(_) => match written.to_lowercase().as_str() {
            "true" | "yes" | "on" => ExprKind::Bool(true),
            "false" | "no" | "off" => ExprKind::Bool(false),
            _ => return Err("it takes `true` or `false`".to_owned()),
        },
        ExprKind::Number(_) => ExprKind::Number(match (number(written), parse_amount(written)) {
            (Some(number), _) => number,
            (_, Some((amount, unit))) if unit.dimension == Dimension::NONE => unit.to_si(amount),
            _ => return Err(with_comma_advice("it takes a number without a unit".to_owned(), written)),
        }),
        ExprKind::Amount(amount, unit) => match parse_amount(written) {
            Some((amount, own)) if own.dimension == unit.dimension => ExprKind::Amount(amount, Box::new(own)),
            _ if number(written) == Some(0.0) && unit.zero == 0.0 => ExprKind::Amount(0.0, unit.clone()),
            _ => {
                let (what, symbol) = (unit.dimension.describe(), &unit.symbol);
                let advice = format!("it takes {what} with its unit, such as `{amount}{symbol}`");
                return Err(with_comma_advice(advice, written));
            }
        },
        ExprKind::List(elements) => {
            let inside = written.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(written);
            let text = Expr { kind: ExprKind::Text(Text { parts: Vec::new(), span }), span };
            let element = |part: &str| read(part, elements.first().unwrap_or(&text), span);
            ExprKind::List(split(inside).into_iter().map(element).collect::<Result<_, _>>()?)
        }
        _ => {
            let inside = written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(written);
            ExprKind::Text(Text { parts: vec![TextPart::Literal(inside.to_owned())], span })
        }
    };
    Ok(Expr { kind, span })
}

fn number(written: &str) -> Option<f64> {
    written.parse().ok().filter(|number: &f64| number.is_finite())
}

fn with_comma_advice(advice: String, written: &str) -> String {
    if written.contains(',') { advice + "; write decimals with a point" } else { advice }
}

/// The parts between the commas that are outside quotes.
pub(super) fn split(list: &str) -> Vec<&str> {
    let mut is_quoted = false;
    let parts = list.split(|c| {
        is_quoted ^= c == '"';
        c == ',' && !is_quoted
    });
    parts.map(str::trim).filter(|part| !part.is_empty()).collect()
}

/// The places of the definitions that the item at `start` names, directly or through others.
pub fn reached(sources: &[Source], start: Span) -> Vec<Span> {
    let parsed = |(file, source): (u32, &Source)| match source.is_code() && !source.prelude {
        true => parse(file, &source.text).0.items,
        false => Vec::new(),
    };
    let items: Vec<Item> = (0..).zip(sources).flat_map(parsed).collect();
    let sees = |file: u32, item: &Item| {
        let module = sources[item.span.file as usize].module();
        let is_its_use = |own: &Item| {
            own.span.file == file && matches!(own.kind, ItemKind::Use) && own.name.text == module
        };
        item.span.file == file || items.iter().any(is_its_use)
    };
    let holds_start = |item: &&Item| {
        item.span.file == start.file && (item.span.start..item.span.end).contains(&start.start)
    };
    let (mut found, mut next): (Vec<Span>, _) =
        (items.iter().filter(holds_start).map(|item| item.span).collect(), 0);
    while let Some(&span) = found.get(next) {
        let text = span.text(sources);
        let words = lex(0, text).0.into_iter().filter(|lexeme| lexeme.token.is_name());
        for word in words.map(|lexeme| &text[lexeme.span.start as usize..lexeme.span.end as usize]) {
            let named = items.iter().filter(|item| item.name.text == word && sees(span.file, item));
            let new: Vec<Span> = named.map(|item| item.span).filter(|span| !found.contains(span)).collect();
            found.extend(new);
        }
        next += 1;
    }
    found
}
