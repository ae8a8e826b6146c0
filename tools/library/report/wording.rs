//! The phrases that several formats share, and the escaping that keeps a model's text from acting as anything else.

use std::borrow::Cow;
use std::fmt::Write;

use rulevm_compiler::rule::Severity;

use super::{Finding, ModelReport, Product, RuleReport};

/// Control characters, and those that reorder or break lines.
pub(super) fn steers_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with anything that could steer a terminal written as an escape such as `\u{1b}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    escape_characters(text, steers_terminal)
}

pub(super) fn escape_characters(text: &str, escapes: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&escapes) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        if escapes(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    Cow::Owned(escaped)
}

/// `50,000`
pub(crate) fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (position, digit) in digits.chars().enumerate() {
        if position > 0 && (digits.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 error`, `2 errors`
pub(crate) fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

pub(super) fn instance(id: u64, entity: Option<&str>, name: Option<&str>, global_id: Option<&str>) -> String {
    let mut text = format!("#{id}");
    if let Some(entity) = entity {
        let _ = write!(text, " {entity}");
    }
    if let Some(name) = name.filter(|name| !name.is_empty()) {
        let _ = write!(text, " \"{name}\"");
    }
    if let Some(global_id) = global_id {
        let _ = write!(text, " ({global_id})");
    }
    text
}

impl Product {
    pub(super) fn label(&self) -> String {
        instance(self.instance, Some(&self.entity), self.name.as_deref(), self.global_id.as_deref())
    }
}

impl Finding {
    /// `#12 IfcWall "North" (2O2Fr$t4X7Zf8NOew3FLOH)`
    pub(super) fn subject(&self) -> Option<String> {
        let id = self.instance?;
        Some(instance(id, self.entity.as_deref(), self.name.as_deref(), self.global_id.as_deref()))
    }

    /// What there is to say besides the subject, the message and the help, as labels and values.
    pub(super) fn details(&self) -> Vec<(&'static str, String)> {
        let site = self.site.as_ref().filter(|site| self.is_elsewhere(site));
        let place = |site: &super::Site| {
            let label =
                instance(site.instance, Some(&site.entity), site.name.as_deref(), site.global_id.as_deref());
            let model = site.model.as_ref().map_or_else(String::new, |model| format!(" of {model}"));
            format!("{label}, line {}{model}", site.line)
        };
        let details = [
            ("in", self.model.clone()),
            ("at", site.map(place)),
            ("contact", self.contact.map(|contact| contact.to_string())),
            ("used by", self.product.as_ref().map(Product::label)),
            ("constraint", self.constraint.clone()),
            ("expected", self.expected.clone()),
            ("observed", self.observed.clone()),
            ("fix", self.fix.map(|safety| safety.name().to_owned())),
        ];
        details.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
    }

    /// Whether the site is another instance than the subject. Models reuse ids.
    pub(crate) fn is_elsewhere(&self, site: &super::Site) -> bool {
        Some(site.instance) != self.instance || site.model != self.model
    }

    /// The subject, the message and the details, on lines of their own.
    pub(super) fn paragraph(&self) -> String {
        let mut text = self.subject().map_or_else(String::new, |subject| subject + ": ");
        text.push_str(&self.message);
        for (label, value) in self.details() {
            let _ = write!(text, "\n  {label}: {value}");
        }
        text
    }

    /// The line of the excerpt, which is where the fault shows.
    pub(super) fn site_line(&self) -> Option<u64> {
        match (&self.site, self.column) {
            (Some(site), None) => Some(site.line),
            _ => self.line,
        }
    }
}

impl RuleReport {
    pub(super) fn unlisted_remark(&self) -> Option<String> {
        let unlisted = self.unlisted();
        (unlisted > 0)
            .then(|| format!("{} not listed{}", counted(unlisted, "more finding"), self.listing_advice()))
    }

    pub(super) fn listing_advice(&self) -> String {
        self.lists_all.as_ref().map_or_else(String::new, |name| format!("; {name} lists all"))
    }
}

impl ModelReport {
    /// `2 errors, 1 warning`, and what else bears on the verdict.
    pub fn tally(&self) -> String {
        if let Some(error) = &self.error {
            return error.clone();
        }
        let new = if self.baseline.is_some() { "new " } else { "" };
        let errors = counted(self.count(Severity::Error), &format!("{new}error"));
        let warnings = counted(self.count(Severity::Warning), &format!("{new}warning"));
        let mut text = format!("{errors}, {warnings}");
        if let Some(baseline) = self.baseline {
            let _ = write!(
                text,
                ", {} in the baseline, {} fixed",
                grouped(baseline.known),
                grouped(baseline.fixed)
            );
        }
        let notes: usize = self.rules.iter().map(|rule| rule.notes.len()).sum();
        if notes > 0 {
            let _ = write!(text, ", {} on the rules", counted(notes as u64, "note"));
        }
        let unevaluated = self.rules.iter().filter(|rule| rule.error.is_some()).count();
        if unevaluated > 0 {
            let _ = write!(text, ", {} not evaluated", counted(unevaluated as u64, "rule"));
        }
        let unchecked =
            self.rules.iter().flat_map(|rule| &rule.unchecked).map(|unchecked| unchecked.instance);
        let unchecked = unchecked.collect::<std::collections::BTreeSet<_>>().len();
        if unchecked > 0 {
            let _ = write!(text, ", {} unchecked", counted(unchecked as u64, "instance"));
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_controls_and_reordering_but_not_letters() {
        assert_eq!(printable("a\u{1b}[2J\n\u{9b}\u{202e}é壁"), r"a\u{1b}[2J\n\u{9b}\u{202e}é壁");
    }

    #[test]
    fn groups_digits_in_threes() {
        assert_eq!([0, 999, 1000, 1_234_567].map(grouped), ["0", "999", "1,000", "1,234,567"]);
    }
}
