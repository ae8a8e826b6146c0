//! The link step: binds a verified program to one model's rows, columns and texts, and to the native functions.
//!
//! Shared values and inverse indexes get empty slots here, and are filled by the first worker that needs them.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashMap;
use rulevm_compiler::bytecode::Program;
use rulevm_compiler::plan::{Constant, Inverse, Test};
use rulevm_compiler::schema::{AttributeId, EntitySet, TypeId};

use crate::heap::{Account, Heap, InverseIndex, lock};
use crate::natives::Native;
use crate::recursion::Calls;
use crate::shared::SharedSlot;
use crate::value::{Address, tag};
use crate::{Fault, Model, Natives, Row, Value};

type InverseSlot = Arc<OnceLock<Result<InverseIndex, Fault>>>;

/// The inverse indexes of a run, which its programs share.
#[derive(Default)]
struct Inverses(Mutex<HashMap<Inverse, InverseSlot>>);

/// The program's tables, entry for entry, as they apply to the model.
pub(crate) struct Linked<'a> {
    pub program: &'a Program,
    pub heap: &'a Heap<'a>,
    pub constants: Vec<Value>,
    pub sets: Vec<Rows>,
    pub tests: Vec<LinkedTest<'a>>,
    /// By test.
    pub spans: Vec<Span>,
    /// By attribute.
    pub columns: Vec<Column<'a>>,
    /// Without the columns that have no rows.
    pub choices: Vec<Vec<Column<'a>>>,
    /// A function that is missing fails the rules that call it.
    pub natives: Vec<Option<&'a Native>>,
    pub inverses: Vec<InverseSlot>,
    pub shared: Vec<SharedSlot>,
    /// See [`Calls::width`].
    pub call_width: usize,
}

/// Sorted row ranges that are not empty and do not touch.
pub(crate) struct Rows(pub Vec<Range<Row>>);

pub(crate) enum LinkedTest<'a> {
    Absent,
    Bool,
    Number,
    Text,
    List,
    Entity(Rows),
    Wrapped(&'a [TypeId]),
}

/// A range of words that holds all the values that pass a test. For most tests it holds no others.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    first: u64,
    count: u64,
    pub is_exact: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    /// The instance whose value is the first cell.
    pub first: Value,
    pub cells: &'a [Value],
}

impl<'a> Linked<'a> {
    pub fn new(program: &'a Program, heap: &'a Heap<'a>, natives: &'a Natives) -> Result<Self, Fault> {
        let model = heap.model;
        if program.schema != model.schema_id() {
            return Err(Fault::new(format!("the rules were compiled for {}", program.schema)));
        }
        let attributes = 0..program.schema.schema().attributes().len() as u16;
        let columns: Vec<_> = attributes.map(|id| Column::new(model, AttributeId(id))).collect();
        let choice = |attributes: &Vec<AttributeId>| {
            attributes.iter().map(|id| columns[usize::from(id.0)]).filter(|c| !c.cells.is_empty()).collect()
        };
        let tests: Vec<_> = program.tests.iter().map(|test| LinkedTest::new(model, test)).collect();
        let mut inverses = lock(&heap.cache.slot().get_or_init(Inverses::default).0);
        Ok(Self {
            program,
            heap,
            constants: link_constants(&program.constants, heap)?,
            sets: program.sets.iter().map(|set| Rows::new(model, set)).collect(),
            spans: tests.iter().map(Span::new).collect(),
            tests,
            choices: program.choices.iter().map(choice).collect(),
            columns,
            natives: program.natives.iter().map(|n| natives.find(&n.name, n.arity as usize)).collect(),
            inverses: program.inverses.iter().map(|&key| inverses.entry(key).or_default().clone()).collect(),
            shared: program.shared.iter().map(|_| SharedSlot::default()).collect(),
            call_width: Calls::width(program),
        })
    }
}

fn link_constants(constants: &[Constant], heap: &Heap<'_>) -> Result<Vec<Value>, Fault> {
    fn link(constant: &Constant, heap: &Heap<'_>, region: u16, words: &mut Vec<Value>) -> Value {
        match constant {
            Constant::Absent => Value::ABSENT,
            Constant::Bool(truth) => Value::bool(*truth),
            Constant::Number(number) => Value::number(*number),
            Constant::Text(text) => Value::text(heap.texts.intern(text, Account::NOBODY).0),
            Constant::List(elements) => {
                let offset = words.len();
                words.resize(offset + 1 + elements.len(), Value(elements.len() as u64));
                for (position, element) in elements.iter().enumerate() {
                    words[offset + 1 + position] = link(element, heap, region, words);
                }
                Value::list(Address { region, offset: offset as u32 })
            }
        }
    }
    let mut values = Vec::new();
    heap.freeze(|region| {
        let mut words = Vec::new();
        values.extend(constants.iter().map(|constant| link(constant, heap, region, &mut words)));
        words
    })?;
    Ok(values)
}

impl Rows {
    fn new(model: &Model, set: &EntitySet) -> Rows {
        let mut ranges: Vec<Range<Row>> = Vec::new();
        for rows in set.ranges().iter().map(|range| model.rows(range.clone())).filter(|rows| !rows.is_empty())
        {
            match ranges.last_mut() {
                Some(last) if last.end == rows.start => last.end = rows.end,
                _ => ranges.push(rows),
            }
        }
        Rows(ranges)
    }

    pub fn count(&self) -> u64 {
        self.0.iter().map(|rows| rows.len() as u64).sum()
    }

    #[inline]
    pub fn contains(&self, row: Row) -> bool {
        match &self.0[..] {
            [only] => only.contains(&row),
            all => all.get(all.partition_point(|rows| rows.end <= row)).is_some_and(|rows| rows.start <= row),
        }
    }

    /// The first range that starts at or after the row.
    pub fn from(&self, row: Row) -> Option<&Range<Row>> {
        self.0.get(self.0.partition_point(|rows| rows.start < row))
    }
}

impl<'a> LinkedTest<'a> {
    fn new(model: &Model, test: &'a Test) -> Self {
        match test {
            Test::Absent => Self::Absent,
            Test::Bool => Self::Bool,
            Test::Number => Self::Number,
            Test::Text => Self::Text,
            Test::List => Self::List,
            Test::Entity(set) => Self::Entity(Rows::new(model, set)),
            Test::Wrapped(types) => Self::Wrapped(types),
        }
    }
}

impl Span {
    fn new(test: &LinkedTest<'_>) -> Span {
        let kind = |first, is_exact| Span { first, count: 1 << 48, is_exact };
        match test {
            LinkedTest::Absent => kind(tag::ABSENT, true),
            LinkedTest::Bool => kind(tag::BOOL, true),
            LinkedTest::Text => kind(tag::TEXT, true),
            LinkedTest::List => kind(tag::LIST, true),
            LinkedTest::Wrapped(_) => kind(tag::WRAPPED, false),
            LinkedTest::Number => Span { first: 0, count: tag::ABSENT, is_exact: true },
            LinkedTest::Entity(Rows(ranges)) => {
                let (start, end) =
                    ranges.first().zip(ranges.last()).map_or((0, 0), |(a, b)| (a.start, b.end));
                Span {
                    first: Value::entity(start).0,
                    count: (end - start).into(),
                    is_exact: ranges.len() == 1,
                }
            }
        }
    }

    #[inline]
    pub fn contains(self, value: Value) -> bool {
        value.0.wrapping_sub(self.first) < self.count
    }
}

impl<'a> Column<'a> {
    fn new(model: &'a Model, attribute: AttributeId) -> Self {
        let (first, cells) = model.column(attribute);
        Self { first: Value::entity(first), cells }
    }

    /// Subtracting whole words tests the kind and the row in one comparison.
    #[inline]
    pub fn get(self, of: Value) -> Option<Value> {
        self.cells.get(usize::try_from(of.0.wrapping_sub(self.first.0)).ok()?).copied()
    }
}
