//! What a facet's parameter admits: one value, or a restriction.

use super::xml::Element;
use super::{codes, pattern, quoted};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Default)]
pub struct Constraint {
    /// Any of these, if there are some.
    pub values: Vec<String>,
    /// Any of these, as written and as translated.
    patterns: Vec<(String, String)>,
    /// Operators with their right sides.
    bounds: Vec<(&'static str, String)>,
    lengths: Vec<(&'static str, u32)>,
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
        let bound = || {
            let bound = value()?.trim();
            let is_date = bound.starts_with(|c: char| c.is_ascii_digit()) && bound.contains(['-', ':']);
            match bound.parse::<f64>() {
                Ok(number) if number.is_finite() => {
                    Ok(format!("{number:?}").trim_end_matches(".0").to_owned())
                }
                _ if is_date => Ok(quoted(bound)),
                _ => Err(fault(codes::BAD_VALUE, format!("the bound `{bound}` is no number or date"))
                    .help("write numbers like `2.5`")),
            }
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
            "minInclusive" => self.bounds.push((">=", bound()?)),
            "maxInclusive" => self.bounds.push(("<=", bound()?)),
            "minExclusive" => self.bounds.push((">", bound()?)),
            "maxExclusive" => self.bounds.push(("<", bound()?)),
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
        let bounds = self.bounds.iter().map(|(operator, bound)| {
            format!("{} {operator} {bound}", if bound.starts_with('"') { text } else { number })
        });
        let lengths =
            self.lengths.iter().map(|(operator, length)| format!("length({text}) {operator} {length}"));
        let all: Vec<String> = values.into_iter().chain(patterns).chain(bounds).chain(lengths).collect();
        (!all.is_empty()).then(|| all.join(" and "))
    }

    /// A test of names, for those that are resolved against the schemas before the rule runs.
    pub fn matcher(&self) -> Result<impl Fn(&str) -> bool, Diagnostic> {
        let patterns = regex::RegexSet::new(self.patterns.iter().map(|(_, pattern)| pattern));
        let patterns =
            patterns.map_err(|error| Diagnostic::new(codes::BAD_PATTERN, self.span, error.to_string()))?;
        Ok(move |name: &str| {
            let fits = |(operator, bound): &(&str, u32)| match *operator {
                "==" => name.len() == *bound as usize,
                ">=" => name.len() >= *bound as usize,
                _ => name.len() <= *bound as usize,
            };
            (self.values.is_empty() || self.values.iter().any(|value| value == name))
                && (patterns.is_empty() || patterns.is_match(name))
                && self.lengths.iter().all(fits)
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
        let bounds = self.bounds.iter().map(|(operator, bound)| format!("{operator} {bound}"));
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
