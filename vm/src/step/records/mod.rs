//! The second pass: reads each record's attributes straight into their columns.
//!
//! Every row is known by now, so a reference is resolved and checked against its type where it is read.
//! `values` reads what is plain and fits; all else goes to `misfits`, which reads any form and says what is wrong.

mod misfits;
mod values;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rulevm_compiler::schema::{AttributeId, EntityId, Schema, TypeId};

use super::ReadOptions;
use super::charset::Charset;
use super::grammar::Parsed;
use super::lexer::{Lexer, Token, after_trivia, quote};
use super::memo::Memo;
use super::shapes::{Field, Presence, Shapes};
use super::survey::{Head, UNKNOWN};
use crate::conformance::{Check, Fault, Kind, describe};
use crate::store::memory;
use crate::store::rows::Rows;
use crate::store::texts::Interner;
use crate::value::{Row, Value};

/// What all workers share.
pub(super) struct Context<'a> {
    pub bytes: &'a [u8],
    pub schema: &'static Schema,
    pub options: &'a ReadOptions,
    pub charset: &'a Charset<'a>,
    pub rows: &'a Rows,
    pub shapes: Shapes<'a>,
    pub cells: &'a [AtomicU64],
    pub interner: &'a Interner,
    /// The ids of the records that have no row, sorted.
    pub unknown_ids: Vec<u64>,
}

pub(super) struct Worker<'a> {
    context: &'a Context<'a>,
    rows: &'a Rows,
    pub lexer: Lexer<'a>,
    pub pool: Vec<Value>,
    pub written_but_absent: Vec<(Row, AttributeId)>,
    region: u16,
    /// The elements of the lists that are open.
    stack: Vec<Value>,
    texts: Memo<Value>,
    enumerations: Memo<(TypeId, Value)>,
    types: Memo<TypeId>,
    /// What is being read, for messages.
    entity: EntityId,
    attribute: AttributeId,
}

impl<'a> Worker<'a> {
    pub fn new(context: &'a Context<'a>, region: u16, pool_words: usize) -> Self {
        Worker {
            context,
            rows: context.rows,
            lexer: Lexer::new(context.charset, context.options),
            pool: memory::with_capacity(pool_words),
            written_but_absent: Vec::new(),
            region,
            stack: Vec::new(),
            texts: Memo::new(),
            enumerations: Memo::new(),
            types: Memo::new(),
            entity: EntityId(0),
            attribute: AttributeId(0),
        }
    }

    /// Reads records that follow each other in the file, up to `end`.
    pub fn read(&mut self, heads: &[Head], end: usize) {
        for (index, &head) in heads.iter().enumerate() {
            let limit = heads.get(index + 1).map_or(end, |next| next.offset());
            super::search::look_ahead(self.context.bytes, head.offset());
            self.lexer.begin(&self.context.bytes[..limit], head.offset(), Some(head.id));
            if head.id == 0 || self.rows.has_duplicates || !self.context.unknown_ids.is_empty() {
                self.check_id(head);
            }
            // A broken record has been reported, and the next one is read regardless.
            _ = if head.entity() == UNKNOWN { self.unknown_record() } else { self.record(head) };
        }
    }

    #[inline(always)]
    fn record(&mut self, head: Head) -> Parsed<()> {
        let row = match self.rows.find(head.id) {
            Some(row) if !self.rows.has_duplicates => row,
            _ => self.rows.find_record(head.entity(), head.id, head.offset() as u64),
        };
        let context = self.context;
        let fields = context.shapes.fields(head.entity());
        self.entity = EntityId(head.entity());
        match head.end() {
            Some(end) => self.lexer.at = end,
            None => (0..3).for_each(|_| _ = self.lexer.token()),
        }
        let mut count = 0;
        let read = self.attributes(fields, row, &mut count);
        if count != fields.len() {
            fields.iter().skip(count).for_each(|field| self.store(field, row, Value::ABSENT));
            if read.is_ok() {
                self.wrong_count(head, count);
            }
        }
        read?;
        self.lexer.end_statement()
    }

    #[inline(always)]
    fn attributes(&mut self, fields: &[Field], row: Row, count: &mut usize) -> Parsed<()> {
        self.lexer.expect(b'(', "`(` after the name of the entity")?;
        let mut more = self.lexer.enter()?;
        while more {
            if let Some(field) = fields.get(*count) {
                let value = self.attribute(field, row)?;
                self.store(field, row, value);
            } else {
                let token = self.lexer.parameter()?;
                self.lexer.skip(token)?;
            }
            *count += 1;
            more = self.lexer.more()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn attribute(&mut self, field: &Field, row: Row) -> Parsed<Value> {
        self.attribute = field.attribute;
        let start = self.lexer.at;
        let value = match field.presence {
            Presence::Optional if self.lexer.eat(b'$') => return Ok(Value::ABSENT),
            Presence::Derived if self.lexer.eat(b'*') => return Ok(Value::ABSENT),
            Presence::Derived => self.not_derived()?,
            _ => self.value(&field.shape)?,
        };
        if value.is_absent() {
            self.note_absent(row, start);
        }
        Ok(value)
    }

    #[cold]
    fn note_absent(&mut self, row: Row, start: usize) {
        let first = self.lexer.bytes.get(after_trivia(self.lexer.bytes, start));
        if !matches!(first, Some(b'$' | b'*' | b',' | b')')) {
            self.written_but_absent.push((row, self.attribute));
        }
    }

    #[inline(always)]
    fn store(&self, field: &Field, row: Row, value: Value) {
        self.context.cells[field.base.wrapping_add(row as usize)].store(value.0, Relaxed);
    }

    #[cold]
    fn check_id(&mut self, head: Head) {
        self.lexer.start = head.offset();
        if head.id == 0 {
            self.lexer.report(Check::Ids, || Fault::new("#0 is not a valid id"));
        }
        let is_repeat = match self.rows.find(head.id) {
            Some(row) => self.rows.offsets.get(row as usize) != head.offset() as u64,
            None => {
                let unknown = &self.context.unknown_ids;
                unknown.get(unknown.partition_point(|&id| id < head.id) + 1) == Some(&head.id)
            }
        };
        if is_repeat {
            self.lexer
                .report(Check::Ids, || Fault::new(format!("another record has the id #{} too", head.id)));
        }
    }

    #[cold]
    fn wrong_count(&mut self, head: Head, count: usize) {
        let entity = self.context.schema.entity(self.entity);
        let (schema, expected) = (self.context.schema.id(), entity.attributes.len());
        self.misfit(Check::AttributeCount, head.offset(), |_| {
            Fault::new(format!(
                "{} has {} in {schema}, not {count}",
                entity.name,
                describe::count(expected, "attribute")
            ))
            .expected(expected.to_string())
            .observed(count.to_string())
        });
    }

    /// Checks the syntax of a record that gets no row.
    #[cold]
    fn unknown_record(&mut self) -> Parsed<()> {
        let start = self.lexer.at;
        (0..2).for_each(|_| _ = self.lexer.token());
        match self.lexer.token() {
            Token::Keyword => {
                let name = quote(self.lexer.text.as_bytes());
                self.misfit(Check::Entities, start, |place| describe::unknown_entity(place.schema, &name));
                self.lexer.skip_list()?;
            }
            Token::Open => {
                loop {
                    match self.lexer.token() {
                        Token::Keyword => self.lexer.skip_list()?,
                        token => return Err(self.lexer.unexpected(token, "the name of an entity")),
                    }
                    if self.lexer.eat(b')') {
                        break;
                    }
                }
                self.misfit(Check::Entities, start, |_| {
                    Fault::new("the record is a complex instance, which IFC does not use")
                });
            }
            token => return Err(self.lexer.unexpected(token, "the name of an entity")),
        }
        self.lexer.end_statement()
    }

    /// Reports a fault of the `schema` stage in the current record.
    #[cold]
    #[track_caller]
    fn misfit(&mut self, check: Check, offset: usize, fault: impl FnOnce(describe::Place) -> Fault) {
        if self.context.options.check_schema {
            let place = describe::Place {
                schema: self.context.schema,
                entity: self.entity,
                attribute: self.attribute,
            };
            let declaration = match check {
                Check::Entities | Check::Derived => 0,
                Check::AttributeCount => self.entity.0,
                _ => self.attribute.0,
            };
            self.lexer
                .faults
                .add((check, Kind::here(declaration)), self.lexer.instance, offset, || fault(place));
        }
    }
}
