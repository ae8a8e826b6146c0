//! Look-ups in the fact tables, which are sorted lines of tab-separated cells.
//!
//! A table is searched where it lies in the executable, so a run pays only for the rows that it reads.

use rulevm_vm::{Context, Fault, Natives, Value};

static TABLES: [(&str, &str); 5] = [
    ("epsg_datum_names", include_str!("../facts/epsg_datum_names.tsv")),
    ("epsg_datums", include_str!("../facts/epsg_datums.tsv")),
    ("epsg_systems", include_str!("../facts/epsg_systems.tsv")),
    ("properties", include_str!("../facts/properties.tsv")),
    ("property_sets", include_str!("../facts/property_sets.tsv")),
];

pub(crate) fn register(natives: &mut Natives) {
    natives.add("facts", facts);
}

/// The rows of a table, each with tabs between its cells.
pub fn rows(table: &str) -> impl Iterator<Item = &'static str> + use<> {
    TABLES.iter().find(|(known, _)| *known == table).into_iter().flat_map(|(_, text)| body(text).lines())
}

fn facts(cx: &mut Context<'_>, [name, key]: [Value; 2]) -> Result<Value, Fault> {
    let name = cx.text(name).unwrap_or_default();
    let Some((_, table)) = TABLES.iter().find(|(known, _)| *known == name) else {
        return Err(Fault::new(format!("there is no fact table called '{name}'")));
    };
    // A tab in a model's text must not reach into the next column.
    let cell =
        |&cell: &Value| cx.text(cell).filter(|text| !text.contains('\t')).map(|text| [text, "\t"].concat());
    let Some(prefix) = cx.list(key).iter().map(cell).collect::<Option<String>>() else {
        return cx.make_list(&[]);
    };
    let rows: Vec<_> =
        rows_after(body(table), &prefix).map(|row| cells(cx, row)).collect::<Result<_, _>>()?;
    cx.make_list(&rows)
}

fn cells(cx: &mut Context<'_>, row: &str) -> Result<Value, Fault> {
    let cell = |text: &str| if text.is_empty() { Ok(Value::ABSENT) } else { cx.make_text(text) };
    let cells: Vec<_> = row.split('\t').map(cell).collect::<Result<_, _>>()?;
    cx.make_list(&cells)
}

/// A table without the comments that it starts with.
fn body(table: &str) -> &str {
    let comments = table.split_inclusive('\n').take_while(|line| line.starts_with('#'));
    &table[comments.map(str::len).sum()..]
}

/// What follows the prefix in each line that starts with it.
fn rows_after<'a>(lines: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    let bytes = lines.as_bytes();
    let (mut low, mut high) = (0, bytes.len());
    while low < high {
        let middle = low.midpoint(high);
        let start = bytes[..middle].iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        let line = lines[start..].split_inclusive('\n').next().unwrap_or_default();
        if line < prefix {
            low = start + line.len();
        } else {
            high = start;
        }
    }
    lines[low..].lines().map_while(move |line| line.strip_prefix(prefix))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_are_sorted() {
        for (name, table) in TABLES {
            assert!(body(table).lines().is_sorted_by(|a, b| a < b), "{name}");
        }
    }

    #[test]
    fn search_agrees_with_a_scan() {
        let lines = body("# heading\n1\ta\n10\tb\n10\tc\n2\té\né\td\n");
        for prefix in ["", "0\t", "1\t", "10\t", "11\t", "2\t", "3\t", "é\t", "ü\t"] {
            let scanned: Vec<_> = lines.lines().filter_map(|line| line.strip_prefix(prefix)).collect();
            assert_eq!(rows_after(lines, prefix).collect::<Vec<_>>(), scanned, "{prefix:?}");
        }
    }

    #[test]
    fn every_row_is_found_by_its_first_cell() {
        let lines = body(TABLES[2].1);
        for (code, rest) in lines.lines().filter_map(|line| line.split_once('\t')) {
            assert_eq!(rows_after(lines, &format!("{code}\t")).collect::<Vec<_>>(), [rest]);
        }
    }
}
