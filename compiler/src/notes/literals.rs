//! Patterns and table cells that do not mean what they look like. These need no model.

use super::Kind;
use super::place::Place;
use super::survey::Survey;
use crate::syntax::ast::{Cell, CellKind, Expr};

impl<'a> Survey<'a> {
    pub fn pattern(&mut self, expr: &'a Expr, place: &Place<'a>) -> Option<()> {
        let (function, arguments) = self.library_call(expr)?;
        let written = match (function, &arguments[..]) {
            ("matches" | "captures" | "starts_with" | "ends_with" | "contains", &[_, text]) => text,
            ("property" | "quantity" | "property_in_si" | "find_property", &[_, set, _]) => set,
            _ => return None,
        };
        for (text, span) in self.written_texts(written, place) {
            let (message, help) = if matches!(function, "matches" | "captures") {
                let Some(wildcard) = as_wildcard(&text) else { continue };
                let message = format!(
                    "\"{text}\" is read as a regular expression, in which `*` and `?` apply to the character before them, and which may match anywhere in a text."
                );
                (message, format!("For a wildcard write `.like(\"{wildcard}\")`."))
            } else if text.contains('*') && text.contains(char::is_alphanumeric) {
                let help = match arguments.len() {
                    2 => format!("For a wildcard write `.like(\"{text}\")`."),
                    _ => "Leave the set out to look in all of them, or use `common_property`.".to_owned(),
                };
                (format!("`{function}` takes the `*` in \"{text}\" as a character like any other."), help)
            } else {
                continue;
            };
            self.remark(Kind::Pattern, span, place, message, help);
        }
        Some(())
    }

    /// Codes that a table reads as numbers.
    pub fn columns(&mut self, name: &str, place: &Place<'a>) -> Option<()> {
        let table = self.table(name)?;
        let source = self.rule.span.file;
        let text = &self.sources[source as usize].text;
        for (position, column) in table.columns.iter().enumerate() {
            let field = &column.text;
            let is_key = position == 0 && text.contains("lookup(");
            if !is_key && !text.contains(&format!("${field}")) && !text.contains(&format!(".{field}")) {
                continue;
            }
            let cells = || {
                table.rows.iter().filter_map(|row| row.get(position)).flat_map(super::spelling::single_cells)
            };
            let written = |cell: &Cell| cell.span.text(self.sources);
            let mut numbers = cells().filter(|cell| matches!(cell.kind, CellKind::Number(_)));
            let padded =
                numbers.clone().find(|cell| matches!(written(cell).as_bytes(), [b'0', b'0'..=b'9', ..]));
            let word = cells().find(|cell| matches!(cell.kind, CellKind::Word(_) | CellKind::Text(_)));
            // Rows that name different properties may well ask for values of different kinds.
            let is_mixed =
                word.is_some() && !self.names_members(table.columns.iter().map(|column| &*column.text), text);
            let Some(number) = padded.or(numbers.next().filter(|_| is_mixed)) else { continue };
            let spelt = written(number);
            let company =
                word.map_or_else(String::new, |word| format!(", beside texts such as {}", written(word)));
            let value = if let CellKind::Number(value) = number.kind { value } else { continue };
            let message = format!(
                "In the column `{field}` of `{name}`, {spelt} is the number {value}{company}. A number never equals a text such as a Name."
            );
            self.remark(
                Kind::Column,
                number.span,
                place,
                message,
                format!("Put each code in quotes: \"{spelt}\"."),
            );
        }
        Some(())
    }

    /// Whether one of the columns is read as the name of an attribute or a property.
    fn names_members<'c>(&self, mut columns: impl Iterator<Item = &'c str>, source: &str) -> bool {
        let lookups =
            ["property(", "quantity(", "attribute("].into_iter().flat_map(|call| source.split(call).skip(1));
        let lookups: Vec<_> = lookups.filter_map(|rest| rest.split(')').next()).collect();
        columns.any(|column| {
            let (cell, field) = (format!("${column}"), format!(".{column}"));
            source.contains(&format!(".{cell}"))
                || lookups.iter().any(|names| names.contains(&cell) || names.contains(&field))
        })
    }
}

/// The wildcard that a regular expression looks like, if it has `*` or `?` and little else of one.
fn as_wildcard(pattern: &str) -> Option<&str> {
    let inner = pattern.trim_start_matches('^').trim_end_matches('$');
    if inner.contains(['\\', '[', '(', '+', '{', '^', '$']) || inner.contains(".*") || inner.contains(".?") {
        return None;
    }
    // "colou?r" and "Doors?" make a small letter optional, and "EI ?30" or "EI-?30" a separator.
    let stray = |(at, mark): (usize, &str)| match (inner[..at].chars().next_back(), mark) {
        (Some(' ' | '-' | '_'), _) => {
            mark == "*" && !inner[at + 1..].starts_with(char::is_alphanumeric)
                || at + 1 == inner.len()
                || inner[at + 1..].starts_with('?')
        }
        (Some('0'), "*") => at + 1 == inner.len(),
        (Some(before), "?") => {
            !before.is_lowercase()
                && (at + 1 == inner.len()
                    || !before.is_uppercase()
                    || !inner[at + 1..].starts_with(char::is_alphabetic))
        }
        _ => true,
    };
    inner.match_indices(['*', '?']).any(stray).then_some(inner)
}

#[cfg(test)]
mod tests {
    use super::as_wildcard;

    #[test]
    fn wildcards_are_told_from_regular_expressions() {
        for wildcard in ["A1*", "Level*", "EG-*", "^D*$", "A??", "A?01", "R-??", "Wall*Ext", "1.0*", "A*|B*"]
        {
            assert!(as_wildcard(wildcard).is_some(), "{wildcard}");
        }
        for regex in [
            "A1", "^A1.*", r"^\d*$", "[A-Z]*", "colou?r", "^Doors?$", "EI ?30", "EI *30", "R?EI", "^0*1$",
            "(ab)*",
        ] {
            assert_eq!(as_wildcard(regex), None, "{regex}");
        }
    }
}
