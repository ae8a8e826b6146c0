//! An inventory for people at a terminal.

use std::io::{self, Write};

use super::{EntityInUse, FieldInUse, Inventory};
use crate::report::printable;

/// The characters shown of a value, and the widest that a column of names gets.
const WIDEST: usize = 40;
const VALUES_SHOWN: usize = 3;

impl Inventory {
    /// Writes the units, the storeys, and each entity with what its objects have, for people.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        write(self, out)
    }
}

fn write(inventory: &Inventory, out: &mut dyn Write) -> io::Result<()> {
    let exporter = inventory.exporter.as_ref().map_or_else(String::new, |name| format!(", from {name}"));
    writeln!(out, "{}", printable(&format!("{} ({}{exporter})", inventory.path, inventory.schema)))?;
    let units = inventory.units.iter().map(|unit| {
        let size = unit
            .size
            .filter(|size| *size != 1.0)
            .map(|size| format!("{} in SI", (size * 1e12).round() / 1e12));
        vec![
            unit.kind.clone(),
            unit.name.clone().unwrap_or_else(|| "derived".to_owned()),
            size.unwrap_or_default(),
        ]
    });
    table("Units", units.collect(), out)?;
    let storeys = inventory.storeys.iter().map(|storey| {
        // Adding zero turns the minus zero that rounding can leave into a plain one.
        let elevation = storey.elevation.map(|metres| format!("{:.3} m", (metres * 1e3).round() / 1e3 + 0.0));
        vec![
            storey.name.clone().unwrap_or_default(),
            elevation.unwrap_or_default(),
            format!("{} objects", storey.objects),
        ]
    });
    table("Storeys", storeys.collect(), out)?;
    let entities = inventory.entities.iter().map(|entity| vec![label(entity), entity.count.to_string()]);
    table("Entities", entities.collect(), out)?;
    for entity in &inventory.entities {
        let mut rows = Vec::new();
        for fields in entity.fields.chunk_by(|a, b| a.set == b.set) {
            rows.extend(fields[0].set.iter().map(|set| vec![set.clone()]));
            rows.extend(fields.iter().map(|field| field_row(field, entity.count)));
        }
        table(&format!("{} ({})", label(entity), entity.count), rows, out)?;
    }
    Ok(())
}

fn label(entity: &EntityInUse) -> String {
    if entity.entity.starts_with(&entity.kind) {
        entity.entity.to_owned()
    } else {
        format!("{} of kind {}", entity.entity, entity.kind)
    }
}

fn field_row(field: &FieldInUse, objects: u64) -> Vec<String> {
    let is_text =
        field.types.iter().all(|name| ["IfcLabel", "IfcText", "IfcIdentifier"].contains(&name.as_str()));
    let values = field.values.iter().take(VALUES_SHOWN).map(|common| {
        let end = common.value.char_indices().nth(WIDEST);
        let value = end.map_or_else(|| common.value.clone(), |(end, _)| format!("{}…", &common.value[..end]));
        let quote = if is_text { "\"" } else { "" };
        format!("{quote}{value}{quote} ×{}", common.count)
    });
    let more = field
        .distinct
        .checked_sub(VALUES_SHOWN as u64)
        .filter(|more| *more > 0)
        .map(|more| format!("{more} more"));
    vec![
        format!("{}{}", if field.set.is_some() { "  " } else { "" }, field.name),
        field.types.join(" | "),
        format!("{:>3}% filled", field.filled * 100 / objects.max(1)),
        values.chain(more).collect::<Vec<_>>().join(", "),
    ]
}

/// A row of one cell is a subheading, and widens no column.
fn table(heading: &str, rows: Vec<Vec<String>>, out: &mut dyn Write) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    writeln!(out, "\n{heading}")?;
    let width = |column: usize| {
        let cells = rows.iter().filter(|row| row.len() > 1).filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).filter(|width| *width <= 2 * WIDEST).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..4).map(width).collect();
    for row in &rows {
        let cells: Vec<_> =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{:<width$}", printable(cell))).collect();
        writeln!(out, "  {}", cells.join("  ").trim_end())?;
    }
    Ok(())
}
