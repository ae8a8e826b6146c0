//! A model in columns.
//!
//! Rows are grouped by entity, in the schema's preorder, and ordered by instance id within an entity. So the
//! order of the records in the file does not show, and an attribute's column covers one range of rows.
//! The numbers of symbols and the addresses of lists do depend on how the reader's threads were scheduled.

mod header;
mod input;
pub(crate) mod lines;
pub(crate) mod memory;
pub(crate) mod numbers;
pub(crate) mod rows;
pub(crate) mod texts;

use std::ops::Range;

use rulevm_compiler::schema::{AttributeId, EntityId, Schema, SchemaId, TypeId};

pub use header::{Header, SchemaMatch};
pub use input::Input;
pub(crate) use input::release_behind;
pub use lines::{Excerpt, Position};

use crate::conformance::Faults;
use crate::value::{Address, Row, Symbol, Value};
use lines::Lines;
use rows::Rows;
use texts::Texts;

/// A model that has been read, with the faults that reading it found.
pub struct Model {
    pub(crate) input: Box<dyn Input>,
    pub(crate) schema: &'static Schema,
    pub(crate) header: Header,
    pub(crate) rows: Rows,
    pub(crate) columns: Vec<Column>,
    /// The cells of all columns.
    pub(crate) cells: Vec<Value>,
    pub(crate) pools: Vec<Vec<Value>>,
    /// The cells that are absent although the record has something there, sorted.
    pub(crate) written_but_absent: Vec<(Row, AttributeId)>,
    pub(crate) texts: Texts,
    pub(crate) faults: Faults,
    pub(crate) lines: Lines,
    pub(crate) joint: Option<crate::joint::Joint>,
}

/// The rows that have an attribute, and where their cells start.
#[derive(Clone)]
pub(crate) struct Column {
    pub rows: Range<Row>,
    pub start: usize,
}

impl Model {
    pub fn schema(&self) -> &'static Schema {
        self.schema
    }

    pub fn schema_id(&self) -> SchemaId {
        self.schema.id()
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    /// What the `syntax` and `schema` stages found.
    pub fn faults(&self) -> &Faults {
        &self.faults
    }

    /// The text that offsets refer to: the input, or its UTF-8 form if it was in UTF-16.
    pub fn bytes(&self) -> &[u8] {
        self.input.bytes()
    }

    /// The size of the file, or of all those that it is joined from.
    pub fn byte_len(&self) -> usize {
        self.bytes().len() + self.members().iter().map(|member| member.model.byte_len()).sum::<usize>()
    }

    pub fn row_count(&self) -> u32 {
        self.rows.ids.count() as u32
    }

    /// The rows of a range of entity ids.
    #[inline]
    pub fn rows(&self, entities: Range<u16>) -> Range<Row> {
        self.rows.range(entities)
    }

    /// The rows of an entity and its subtypes.
    #[inline]
    pub fn rows_of(&self, entity: EntityId) -> Range<Row> {
        self.rows(self.schema.subtype_range(entity))
    }

    #[inline]
    pub fn entity(&self, row: Row) -> EntityId {
        EntityId(self.rows.entities[row as usize])
    }

    /// The entity id of every row.
    #[inline]
    pub fn entity_ids(&self) -> &[u16] {
        &self.rows.entities
    }

    /// The instance id: 12 for `#12`.
    #[inline]
    pub fn id(&self, row: Row) -> u64 {
        self.rows.ids.get(row as usize)
    }

    /// The row of an instance id; of its first record, if it has several.
    pub fn row(&self, id: u64) -> Option<Row> {
        self.rows.find(id)
    }

    /// Where the row's record starts in the [bytes](Model::bytes) of its [source](Model::source).
    pub fn offset(&self, row: Row) -> usize {
        let (model, row) = self.source(row);
        model.rows.offsets.get(row as usize) as usize
    }

    /// The first row that has the attribute, and a value for it and each later row that has it.
    #[inline]
    pub fn column(&self, attribute: AttributeId) -> (Row, &[Value]) {
        let Column { rows, start } = &self.columns[usize::from(attribute.0)];
        (rows.start, &self.cells[*start..start + rows.len()])
    }

    /// Absent if the row does not have the attribute.
    #[inline]
    pub fn get(&self, row: Row, attribute: AttributeId) -> Value {
        let (first, cells) = self.column(attribute);
        cells.get(row.wrapping_sub(first) as usize).copied().unwrap_or(Value::ABSENT)
    }

    /// Like [`Model::get`], by the attribute's name.
    pub fn attribute_named(&self, row: Row, name: &str) -> Value {
        self.schema.find_attribute(self.entity(row), name).map(|attribute| self.get(row, attribute)).into()
    }

    /// The attribute of this name, if it holds a text.
    pub fn text_named(&self, row: Row, name: &str) -> Option<&str> {
        Some(self.text(self.attribute_named(row, name).as_text()?))
    }

    /// Whether the record has anything but `$` or `*` for the attribute, even if that is no value of its type.
    pub fn is_written(&self, row: Row, attribute: AttributeId) -> bool {
        !self.get(row, attribute).is_absent()
            || self.written_but_absent.binary_search(&(row, attribute)).is_ok()
    }

    /// The regions that hold the model's lists and wrapped values, numbered from 0.
    pub fn pools(&self) -> impl ExactSizeIterator<Item = &[Value]> {
        self.pools.iter().map(Vec::as_slice)
    }

    /// The elements, if the value is one of the model's own lists.
    #[inline]
    pub fn list(&self, value: Value) -> Option<&[Value]> {
        let (length, rest) = self.words(value.as_list()?)?.split_first()?;
        rest.get(..length.0 as usize)
    }

    /// The type and the inner value, if the value is one of the model's own wrapped values.
    #[inline]
    pub fn wrapped(&self, value: Value) -> Option<(TypeId, Value)> {
        let &[id, inner] = self.words(value.as_wrapped()?)?.first_chunk()?;
        Some((TypeId(id.0 as u16), inner))
    }

    /// Calls `visit` for each instance that a value of the model refers to, in the order of the record.
    #[inline(always)]
    pub fn each_reference_in(&self, value: Value, visit: &mut impl FnMut(Row)) {
        if let Some(row) = value.as_entity() {
            return visit(row);
        }
        match self.list(value) {
            // The elements of a list are nearly always of one kind, and most such lists hold instances.
            Some(elements) if elements.iter().all(|element| element.as_entity().is_some()) => {
                elements.iter().for_each(|element| visit(element.0 as Row));
            }
            None if value.as_wrapped().is_none() => {}
            _ => self.each_nested(value, visit),
        }
    }

    /// The recursion is shallow: stored values nest no deeper than the schema's types.
    #[inline(never)]
    fn each_nested(&self, value: Value, visit: &mut impl FnMut(Row)) {
        let inner = || self.words(value.as_wrapped()?)?.get(1..2);
        for &element in self.list(value).or_else(inner).unwrap_or_default() {
            self.each_reference_in(element, visit);
        }
    }

    /// Whether each list in a cell, and each list inside one, lies within a pool. Generated code reads them
    /// unchecked (see `jit/words.rs`), so whatever makes a model must see to this.
    pub(crate) fn lists_are_whole(&self) -> bool {
        self.cells.iter().all(|&cell| self.is_whole(cell))
    }

    fn is_whole(&self, value: Value) -> bool {
        match self.list(value) {
            Some(elements) => elements.iter().all(|&element| self.is_whole(element)),
            None => !value.is_list() && self.wrapped(value).is_none_or(|(_, inner)| self.is_whole(inner)),
        }
    }

    #[inline]
    pub(crate) fn words(&self, at: Address) -> Option<&[Value]> {
        self.pools.get(usize::from(at.region))?.get(at.offset as usize..)
    }

    /// The text of one of the model's symbols.
    #[inline]
    pub fn text(&self, symbol: Symbol) -> &str {
        self.texts.get(symbol)
    }

    /// The symbol of a text, if the model holds it.
    pub fn symbol(&self, text: &str) -> Option<Symbol> {
        self.texts.find(text)
    }

    /// Every symbol of the model is below this. Some numbers below it are unused, and read as empty texts.
    pub fn symbol_count(&self) -> u32 {
        self.texts.limit()
    }

    /// The line and column of an offset.
    pub fn position(&self, offset: usize) -> Position {
        self.lines.position(self.bytes(), offset)
    }

    /// The line that a row's record starts on.
    pub fn line(&self, row: Row) -> u64 {
        self.source(row).0.position(self.offset(row)).line
    }

    /// A printable piece of the line around an offset.
    pub fn excerpt(&self, offset: usize) -> Excerpt {
        lines::excerpt(self.bytes(), offset)
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Model({}, {} rows)", self.schema_id(), self.row_count())
    }
}
