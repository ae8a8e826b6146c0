//! Between the passes: gives every record its row and every attribute its column.

use rulevm_compiler::schema::Schema;

use super::survey::Survey;
use super::{ReadError, workers};
use crate::store::Column;
use crate::store::numbers::Numbers;
use crate::store::rows::Rows;

pub(crate) const MAX_ROWS: u64 = u32::MAX as u64 - 1;

pub(super) fn rows(survey: &Survey, schema: &Schema) -> Result<Rows, ReadError> {
    let entities = schema.entities().len();
    // For each chunk, the row of its first record of each entity.
    let mut next_rows = vec![vec![0; entities]; survey.chunks.len()];
    let (mut starts, mut total) = (vec![0], 0u64);
    for entity in 0..entities {
        for (next, chunk) in next_rows.iter_mut().zip(&survey.chunks) {
            next[entity] = total as u32;
            total += u64::from(chunk.counts[entity]);
        }
        starts.push(total as u32);
    }
    if total > MAX_ROWS {
        return Err(ReadError::TooLarge { what: "instances", limit: MAX_ROWS });
    }
    let highest_id = survey.chunks.iter().map(|chunk| chunk.highest_id).max().unwrap_or(0);
    let end = survey.chunks.last().map_or(0, |chunk| chunk.bytes.end as u64);
    let [mut ids, mut offsets] = [highest_id, end].map(|highest| Numbers::zeroed(total as usize, highest));
    let (shared_ids, shared_offsets) = (ids.shared(), offsets.shared());
    workers::each(survey.chunks.iter().zip(next_rows).collect(), true, |(chunk, mut next)| {
        for head in survey.heads(chunk) {
            if let Some(row) = next.get_mut(usize::from(head.entity())) {
                shared_ids.set(*row as usize, head.id);
                shared_offsets.set(*row as usize, head.offset() as u64);
                *row += 1;
            }
        }
    });
    Ok(Rows::new(starts, ids, offsets, highest_id))
}

/// The columns, and how many cells they have together.
pub(crate) fn columns(rows: &Rows, schema: &Schema) -> (Vec<Column>, usize) {
    let mut cells = 0;
    let columns = schema.attributes().iter().map(|attribute| {
        let column = Column { rows: rows.range(schema.subtype_range(attribute.owner)), start: cells };
        cells += column.rows.len();
        column
    });
    (columns.collect(), cells)
}
