//! Tables by entity, for the type tests and attributes that span too many row ranges to compare with each.

use std::sync::OnceLock;

use crate::link::{Column, Linked, Rows};
use crate::{Model, Row, Value};

/// Each table has a last, zero entry for values that are no instances. It lives as long as the code that reads it.
pub(super) struct Tables {
    tests: Vec<OnceLock<Box<[u8]>>>,
    choices: Vec<OnceLock<Box<[usize]>>>,
    /// The position of that last entry.
    pub no_entity: Box<u16>,
}

impl Tables {
    pub fn new(linked: &Linked<'_>) -> Tables {
        Tables {
            tests: linked.tests.iter().map(|_| OnceLock::new()).collect(),
            choices: linked.choices.iter().map(|_| OnceLock::new()).collect(),
            no_entity: Box::new(linked.heap.model.schema().entities().len() as u16),
        }
    }

    /// One for each entity whose instances pass the test.
    pub fn test(&self, model: &Model, test: u32, rows: &Rows) -> &[u8] {
        self.tests[test as usize]
            .get_or_init(|| self.by_entity(model, |first, _| rows.contains(first).into()))
    }

    /// For each entity that has one of the columns, the address that the column's cell for row 0 would have,
    /// plus one so that it is never zero.
    pub fn choice(&self, model: &Model, choice: u32, columns: &[Column<'_>]) -> &[usize] {
        let base = |first: Row, last: Row| {
            let covers = |column: &&Column<'_>| {
                [first, last].iter().all(|&row| column.get(Value::entity(row)).is_some())
            };
            columns.iter().find(covers).map_or(0, |column| {
                (column.cells.as_ptr() as usize)
                    .wrapping_sub(column.first.0 as Row as usize * size_of::<Value>())
                    + 1
            })
        };
        self.choices[choice as usize].get_or_init(|| self.by_entity(model, base))
    }

    /// `entry` is given the first and the last row of each entity that has instances.
    fn by_entity<T: Default>(&self, model: &Model, entry: impl Fn(Row, Row) -> T) -> Box<[T]> {
        let rows = (0..*self.no_entity).map(|entity| model.rows(entity..entity + 1));
        let entries =
            rows.map(|rows| if rows.is_empty() { T::default() } else { entry(rows.start, rows.end - 1) });
        entries.chain([T::default()]).collect()
    }
}
