//! What a facet's parameter admits: one value, or a restriction.

use super::bound::{Bound, Limit};
use super::xml::Element;
use super::{codes, pattern, quoted};
use crate::alphabet::Matcher;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Default)]
pub struct Constraint {
    /// Any of these, if there are some.
    pub values: Vec<String>,
    /// Any of these, as written and as translated.
    pub patterns: Vec<(String, String)>,
    pub bounds: Vec<Bound>,
    pub lengths: Vec<(&'static str, u32)>,
    pub span: Span,
}

impl Constraint {
    /// Reads the parameter `name` of a facet, if it has it.
    pub fn read(facet: &Element, name: &str) -> Result<Option<Constraint>, Diagnostic> {
        let Some(parameter) = facet.child(name) else { return Ok(None) };
        let mut constraint = Constraint { span: parameter.span, ..Constraint::default() };
        match &parameter.children[..] {
            [simple] if simple.name == "simpleValue" => constraint.values.push(simple.text.clone()),
            [restriction] if restriction.name == "restriction" => {
                restriction.children.iter().try_for_each(|part| constraint.restrict(part))?;
            }
            _ => {
                let message = format!("`<{name}>` has to hold one `<simpleValue>` or one `<xs:restriction>`");
                return Err(Diagnostic::new(codes::BAD_STRUCTURE, parameter.span, message));
            }
        }
        Ok(Some(constraint))
    }

    pub fn require(facet: &Element, name: &str) -> Result<Constraint, Diagnostic> {
        Constraint::read(facet, name)?.ok_or_else(|| {
            Diagnostic::new(codes::BAD_STRUCTURE, facet.span, format!("`<{}>` has no `<{name}>`", facet.name))
        })
    }

    fn restrict(&mut self, part: &Element) -> Result<(), Diagnostic> {
        let fault = |code, message: String| Diagnostic::new(code, part.span, message);
        let value = || {
            part.attribute("value")
                .ok_or_else(|| fault(codes::BAD_STRUCTURE, format!("`<{}>` has no `value`", part.name)))
        };
        let length = || {
            value()?
                .trim()
                .parse()
                .map_err(|_| fault(codes::BAD_VALUE, "a length has to be a whole number".into()))
        };
        let bound = |operator| {
            let written = value()?.trim();
            let limit = Limit::read(written).ok_or_else(|| {
                fault(codes::BAD_VALUE, format!("the bound `{written}` is no number, date, time or duration"))
                    .help("write it like `2.5`, `2030-01-31`, `2030-01-31T12:00:00Z`, `12:00:00` or `P2Y6M`")
            })?;
            Ok::<_, Diagnostic>(Bound { operator, limit })
        };
        match part.name.as_str() {
            "annotation" | "whiteSpace" => {}
            "enumeration" => self.values.push(value()?.to_owned()),
            "pattern" => {
                let translated = pattern::translate(value()?);
                let translated = translated.map_err(|cause| {
                    fault(codes::BAD_PATTERN, format!("this is no valid pattern: {cause}"))
                })?;
                self.patterns.push((value()?.to_owned(), translated));
            }
            "minInclusive" => self.bounds.push(bound(">=")?),
            "maxInclusive" => self.bounds.push(bound("<=")?),
            "minExclusive" => self.bounds.push(bound(">")?),
            "maxExclusive" => self.bounds.push(bound("<")?),
            "length" => self.lengths.push(("==", length()?)),
            "minLength" => self.lengths.push((">=", length()?)),
            "maxLength" => self.lengths.push(("<=", length()?)),
            other => {
                let help = "IDS has enumerations, patterns, bounds and lengths";
                return Err(
                    fault(codes::BAD_STRUCTURE, format!("`<{other}>` is no restriction of IDS")).help(help)
                );
            }
        }
        Ok(())
    }

    /// The condition on a text.
    pub fn on_text(&self, text: &str) -> String {
        let values = match &self.values[..] {
            [] => None,
            [value] => Some(format!("{text} == {}", quoted(value))),
            _ => Some(format!("{text} in {}", self.value_list())),
        };
        self.condition(values, text, &format!("to_number({text})"))
            .unwrap_or_else(|| format!("exists({text})"))
    }

    /// The condition on a `Stated` value of the standard library.
    pub fn on_stated(&self, stated: &str) -> String {
        let values = match &self.values[..] {
            [] => None,
            [value] => Some(format!("{stated}.reads_as({})", quoted(value))),
            _ => Some(format!("{stated}.reads_as_any({})", self.value_list())),
        };
        self.condition(values, &format!("{stated}.wording"), &format!("{stated}.amount"))
            .unwrap_or_else(|| "true".into())
    }

    fn value_list(&self) -> String {
        format!("[{}]", self.values.iter().map(|value| quoted(value)).collect::<Vec<_>>().join(", "))
    }

    fn condition(&self, values: Option<String>, text: &str, number: &str) -> Option<String> {
        let patterns: Vec<String> =
            self.patterns.iter().map(|(_, pattern)| format!("r\"{pattern}\"")).collect();
        let patterns = match &patterns[..] {
            [] => None,
            [pattern] => Some(format!("matches({text}, {pattern})")),
            _ => Some(format!("[{}].any(p => matches({text}, p))", patterns.join(", "))),
        };
        let bounds = self.bounds.iter().map(|bound| bound.condition(text, number));
        let lengths =
            self.lengths.iter().map(|(operator, length)| format!("length({text}) {operator} {length}"));
        let all: Vec<String> = values.into_iter().chain(patterns).chain(bounds).chain(lengths).collect();
        (!all.is_empty()).then(|| all.join(" and "))
    }

    /// Whether a text meets the patterns and the lengths.
    pub fn form_matcher(&self) -> Result<impl Fn(&str) -> bool, Diagnostic> {
        let patterns = self.patterns.iter().map(|(_, pattern)| Matcher::for_names(pattern));
        let patterns = patterns
            .collect::<Result<Vec<_>, _>>()
            .map_err(|error| Diagnostic::new(codes::BAD_PATTERN, self.span, error.to_string()))?;
        Ok(move |text: &str| {
            let length = text.chars().count();
            let fits = |(operator, bound): &(&str, u32)| match *operator {
                "==" => length == *bound as usize,
                ">=" => length >= *bound as usize,
                _ => length <= *bound as usize,
            };
            (patterns.is_empty() || patterns.iter().any(|pattern| pattern.is_match(text)))
                && self.lengths.iter().all(fits)
        })
    }

    /// A test of names, for those that are resolved against the schemas before the rule runs.
    pub fn matcher(&self) -> Result<impl Fn(&str) -> bool, Diagnostic> {
        let has_form = self.form_matcher()?;
        Ok(move |name: &str| {
            (self.values.is_empty() || self.values.iter().any(|value| value == name))
                && has_form(name)
                && self.bounds.is_empty()
        })
    }

    /// The constraint in words.
    pub fn describe(&self) -> String {
        const SHOWN: usize = 8;
        let mut values =
            self.values.iter().take(SHOWN).map(|value| format!("'{value}'")).collect::<Vec<_>>().join(" or ");
        if self.values.len() > SHOWN {
            values += &format!(" or {} more", self.values.len() - SHOWN);
        }
        let patterns =
            self.patterns.iter().map(|(pattern, _)| format!("matching '{pattern}'")).collect::<Vec<_>>();
        let bounds = self.bounds.iter().map(Bound::describe);
        let lengths = self.lengths.iter().map(|(operator, length)| format!("of length {operator} {length}"));
        let all = [values, patterns.join(" or ")]
            .into_iter()
            .filter(|part| !part.is_empty())
            .chain(bounds)
            .chain(lengths);
        Some(all.collect::<Vec<_>>().join(" and "))
            .filter(|words| !words.is_empty())
            .unwrap_or_else(|| "of any kind".into())
    }
}
