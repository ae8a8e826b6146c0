//! Finds the row of a spreadsheet that names its columns, and makes the names of fields from it.

use super::grid::{Grid, Row, letters};
use super::numbers::narrow;
use crate::FastSet;
use crate::diagnostic::Diagnostic;
use crate::units::{Unit, split_heading};

/// How far down the heading may be, not counting empty rows.
const MOST_TITLE_ROWS: usize = 30;

const TOTALS: [&str; 9] =
    ["total", "totals", "subtotal", "grand total", "sum", "summe", "gesamt", "totaal", "totale"];

pub struct Column {
    pub position: usize,
    pub field: String,
    pub unit: Option<Unit>,
}

/// The position of the heading among the rows: the one that names the most of the fields that rules read, or
/// else the first that is as wide as most rows.
pub fn find(grid: &Grid, read: &FastSet<&str>) -> Option<usize> {
    let candidates = || grid.rows.iter().enumerate().take(MOST_TITLE_ROWS);
    let filled = |row: &Row| row.filled().count();
    let named = |row: &Row| {
        let is_read =
            |cell: &str| [split_heading(cell).0, cell].iter().any(|name| read.contains(&*field_name(name)));
        row.filled().filter(|(_, cell)| is_read(cell) && !cell.ends_with(':')).count()
    };
    let alike = |width: usize| candidates().filter(|(_, row)| filled(row) == width).count();
    let usual = candidates().map(|(_, row)| filled(row)).max_by_key(|width| (alike(*width), *width))?;
    let is_wide = |row: &Row| filled(row) >= usual && !row.filled().any(|(_, cell)| cell.ends_with(':'));
    let first_wide = candidates().find(|(_, row)| is_wide(row)).map_or(0, |(position, _)| position);
    // A row of data may hold a field's name by chance, so it has to do better than the obvious heading.
    let to_beat = named(&grid.rows[first_wide]);
    let better = candidates().filter(|(at, row)| {
        named(row) > to_beat && (to_beat == 0 || filled(row) >= usual || *at < first_wide)
    });
    let best = better.min_by_key(|(at, row)| (std::cmp::Reverse((named(row), filled(row))), *at));
    Some(best.map_or(first_wide, |(position, _)| position))
}

/// Whether a row has only the units of the columns above it, or only dashes.
pub fn has_only_units(row: &Row, heading: &Row) -> bool {
    // An entry has something in its first column, and a type called `A` is no ampere.
    let first = heading.filled().next().map_or("", |(column, _)| row.cell(column));
    is_dashes(first) && row.filled().all(|(_, cell)| is_dashes(cell) || Unit::parse_freely(cell).is_some())
}

/// Whether a row holds no entry: it is a line, a total, or the heading again, as on each page of a print.
pub fn is_filler(row: &Row, heading: &Row) -> bool {
    let label = row.filled().next().and_then(|(_, cell)| cell.split(':').next()).unwrap_or_default();
    TOTALS.contains(&label.trim().to_lowercase().as_str())
        || row.filled().all(|(_, cell)| is_dashes(cell))
        || row.filled().eq(heading.filled())
}

fn is_dashes(cell: &str) -> bool {
    cell.chars().all(|c| matches!(c, '-' | '–' | '=' | ':'))
}

/// The named columns. One with a unit, such as `Area (m2)`, is also there as a plain `area_m2` if that is read.
pub fn columns(heading: &Row, units: Option<&Row>, read: &FastSet<&str>) -> Result<Vec<Column>, Diagnostic> {
    let mut columns: Vec<Column> = Vec::new();
    for (position, cell) in heading.filled() {
        let cell = &narrow(cell);
        let (name, unit) = split_heading(cell);
        let unit = unit.or_else(|| Unit::parse_freely(units?.cell(position)));
        let (mut field, whole) = (field_name(name), field_name(cell));
        if !field.starts_with(|c: char| c.is_ascii_lowercase()) {
            let rest = if field.is_empty() { letters(position).to_lowercase() } else { field };
            field = format!("column_{rest}");
        }
        let plain = (unit.is_some() && whole != field && read.contains(&*whole)).then_some(whole);
        match columns.iter().find(|other| other.field == field) {
            Some(other) if read.contains(&*field) => {
                let fault =
                    format!("which names the field `{field}`, as {} does", heading.address(other.position));
                return Err(heading.fault(position, &fault, "rename one of the two columns"));
            }
            Some(_) => {}
            None => columns.push(Column { position, field, unit }),
        }
        columns.extend(plain.map(|field| Column { position, field, unit: None }));
    }
    Ok(columns)
}

/// `Room Number` gives `room_number`, and `Fläche` gives `flache`.
fn field_name(heading: &str) -> String {
    let plain = heading.chars().map(|c| match c {
        _ if c.is_ascii() => c.to_string(),
        // An accent that is stored apart from its letter.
        '\u{300}'..='\u{36F}' => String::new(),
        _ if c.is_alphanumeric() => deunicode::deunicode_char(c).unwrap_or(" ").to_owned(),
        _ => " ".to_owned(),
    });
    let plain = plain.collect::<String>().to_ascii_lowercase();
    plain
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

#[cfg(test)]
mod tests {
    #[test]
    fn headings_become_names() {
        let cases = [
            ("Room Number", "room_number"),
            (" ROOM\nNO. ", "room_no"),
            ("Fläche", "flache"),
            ("Fla\u{308}che", "flache"),
            ("Größe", "grosse"),
            ("Area (m²)", "area_m2"),
            ("Номер", "nomer"),
        ];
        for (heading, field) in cases {
            assert_eq!(super::field_name(heading), field);
        }
    }
}
