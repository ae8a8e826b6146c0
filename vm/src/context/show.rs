//! Values as people read them in findings.

use std::fmt::Write;

use super::Context;
use crate::{Fault, Value};

/// The elements shown of a list; and, over all its levels, of a list of lists.
const ELEMENTS: usize = 12;
const ELEMENTS_IN_ALL: usize = 48;
/// The characters shown of a quoted text.
const CHARACTERS: usize = 200;

impl Context<'_> {
    /// Appends a value as `"{value}"` shows it: a text as it is, anything else as in a finding.
    pub fn write(&self, out: &mut String, value: Value) -> Result<(), Fault> {
        match self.text(value) {
            Some(text) => {
                self.check_size(out.len() + text.len())?;
                out.push_str(text);
            }
            None => self.show(out, self.unwrap(value)),
        }
        self.charge(8)
    }

    /// Appends a value as a finding shows it.
    pub(crate) fn show(&self, out: &mut String, value: Value) {
        let mut room = ELEMENTS_IN_ALL;
        self.show_within(out, value, &mut room);
    }

    /// Each level of nesting takes from `room`, which bounds the recursion.
    fn show_within(&self, out: &mut String, value: Value, room: &mut usize) {
        if let Some(number) = value.as_number() {
            write_number(out, number);
        } else if let Some(truth) = value.as_bool() {
            out.push_str(if truth { "true" } else { "false" });
        } else if let Some(row) = value.as_entity() {
            let entity = self.schema().entity(self.model().entity(row));
            let _ = write!(out, "#{} {}", self.model().id(row), entity.name);
        } else if let Some(symbol) = value.as_text() {
            let text = self.heap.texts.get(symbol);
            let _ = match text.char_indices().nth(CHARACTERS) {
                Some((end, _)) => write!(out, "\"{}…\"", &text[..end]),
                None => write!(out, "\"{text}\""),
            };
        } else if let Some(wrapper) = self.wrapper(value) {
            let _ = write!(out, "{}(", self.schema().named_type(wrapper).name);
            self.show_within(out, self.unwrap(value), room);
            out.push(')');
        } else if value.is_list() {
            self.show_list(out, self.elements(value), room);
        } else {
            out.push_str("nothing");
        }
    }

    fn show_list(&self, out: &mut String, elements: &[Value], room: &mut usize) {
        out.push('[');
        for (position, &element) in elements.iter().enumerate() {
            if position > 0 {
                out.push_str(", ");
            }
            if position == ELEMENTS || *room == 0 {
                let _ = write!(out, "… {} more", elements.len() - position);
                break;
            }
            *room -= 1;
            self.show_within(out, element, room);
        }
        out.push(']');
    }
}

/// Whole numbers in full; others to twelve digits, which hides the noise of arithmetic.
fn write_number(out: &mut String, number: f64) {
    let _ = if number.is_infinite() {
        out.write_str(if number < 0.0 { "-infinity" } else { "infinity" })
    } else if number.fract() == 0.0 && number.abs() < 1e18 {
        write!(out, "{}", number as i64)
    } else {
        let rounded: f64 = format!("{number:.11e}").parse().unwrap_or(number);
        if (1e-4..1e15).contains(&rounded.abs()) {
            write!(out, "{rounded}")
        } else {
            write!(out, "{rounded:e}")
        }
    };
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_are_tidy() {
        let cases = [
            (3.0, "3"),
            (-0.0, "0"),
            (0.1 + 0.2, "0.3"),
            (-2.5, "-2.5"),
            (1e-5, "1e-5"),
            (1e300, "1e300"),
            (123456789012345.0, "123456789012345"),
            (1.0 / 3.0, "0.333333333333"),
            (f64::NEG_INFINITY, "-infinity"),
        ];
        for (number, expected) in cases {
            let mut text = String::new();
            super::write_number(&mut text, number);
            assert_eq!(text, expected);
        }
    }
}
