//! Reads ISO 10303-21 into a model, in two parallel passes over the file.
//!
//! `survey` finds every record's id and entity, `layout` gives each a row, and `records` reads the attributes
//! into their columns. A fault is reported where it is met, and reading goes on at the next value or record.

mod charset;
mod error;
mod format;
mod grammar;
mod header;
pub(crate) mod layout;
mod lexer;
mod memo;
mod numbers;
mod record;
mod records;
mod search;
mod sections;
mod shapes;
mod statements;
mod strings;
mod survey;
#[cfg(test)]
mod tests;
pub(crate) mod workers;

pub use error::ReadError;
pub use numbers::mentions;
pub use record::Record;
pub use strings::quoted;

use crate::conformance::{self, Check, Fault, Faults, Kind};
use crate::store::texts::Interner;
use crate::store::{Input, Model, SchemaMatch, memory, release_behind};
use crate::value::Value;
use charset::Charset;
use lexer::Lexer;
use records::{Context, Worker};
use sections::Sections;
use shapes::Shapes;
use survey::{MAX_FILE_BYTES, Survey, UNKNOWN};
use workers::Queue;

#[derive(Clone, Copy, Debug)]
pub struct ReadOptions {
    /// Whether to run the `schema` stage. The model is the same either way.
    pub check_schema: bool,
    /// How many faults of each check to keep. All are counted.
    pub max_faults: usize,
    /// How many parentheses may be open at once, a record's own included.
    pub nesting: u32,
}

impl Default for ReadOptions {
    fn default() -> Self {
        ReadOptions { check_schema: true, max_faults: usize::MAX, nesting: 64 }
    }
}

impl Model {
    /// Reads a file in STEP format, on the current thread pool.
    pub fn read(input: impl Input, options: &ReadOptions) -> Result<Model, ReadError> {
        let chunk_size = (input.bytes().len() / 64).clamp(128 << 10, 2 << 20);
        read(Box::new(input), options, chunk_size)
    }
}

fn read(mut input: Box<dyn Input>, options: &ReadOptions, chunk_size: usize) -> Result<Model, ReadError> {
    let mut faults = Faults::new(options.max_faults);
    let start = normalise(&mut input, &mut faults)?;
    let bytes = input.bytes();
    let charset = Charset::new(bytes);
    let mut sections = Sections::new(bytes, Lexer::new(&charset, options));
    sections.header.check_schema = options.check_schema;
    let start = sections.prologue(start);
    let (schema, schema_match) = header::choose_schema(sections.header.fields.schema_identifier());
    let schema = schema.schema();

    let (mut survey, lines) = Survey::new(&*input, start, chunk_size, schema);
    survey.chunks.iter().flat_map(|chunk| &chunk.statements).for_each(|statement| sections.follow(statement));
    sections.finish();
    let Sections { lexer, header, .. } = sections;
    let mut header = header.fields;
    header.schema_match = schema_match;
    if let (SchemaMatch::Assumed, Some(identifier)) = (schema_match, header.schema_identifier())
        && !identifier.to_ascii_uppercase().starts_with("IFC")
        && survey.chunks.iter().flat_map(|chunk| survey.heads(chunk)).all(|head| head.entity() == UNKNOWN)
    {
        return Err(ReadError::OtherStandard { identifier: lexer::quote(identifier.as_bytes()) });
    }

    let rows = layout::rows(&survey, schema)?;
    let (columns, cell_count) = layout::columns(&rows, schema);
    let mut cells: Vec<Value> = memory::zeroed(cell_count);
    let interner = Interner::default();
    let mut unknown_ids: Vec<u64> =
        survey.chunks.iter_mut().flat_map(|chunk| std::mem::take(&mut chunk.unknown_ids)).collect();
    unknown_ids.sort_unstable();
    let context = Context {
        bytes,
        schema,
        options,
        charset: &charset,
        rows: &rows,
        shapes: Shapes::new(schema, &rows, &columns),
        cells: memory::shared_u64(bytemuck::cast_slice_mut(&mut cells)),
        interner: &interner,
        unknown_ids,
    };
    let (mut pools, mut written_but_absent, mut too_deep) =
        (Vec::new(), Vec::new(), Vec::from_iter(lexer.too_deep));
    faults.merge(lexer.faults);
    for worker in read_records(&context, survey, &*input, chunk_size) {
        pools.push(worker.pool);
        written_but_absent.extend(worker.written_but_absent);
        too_deep.extend(worker.lexer.too_deep);
        faults.merge(worker.lexer.faults);
    }
    input.release(0..bytes.len());
    written_but_absent.sort_unstable();
    if let Some(&offset) = too_deep.iter().min() {
        let line = lines.position(bytes, offset).line;
        return Err(ReadError::TooDeep { line, limit: options.nesting });
    }
    if pools.iter().any(|pool| u32::try_from(pool.len()).is_err()) {
        return Err(ReadError::TooLarge { what: "list elements for each thread", limit: u32::MAX.into() });
    }
    drop(context);
    let texts =
        interner.finish().ok_or(ReadError::TooLarge { what: "distinct texts", limit: i32::MAX as u64 })?;

    let mut model = Model {
        input,
        schema,
        header,
        rows,
        columns,
        cells,
        pools,
        written_but_absent,
        texts,
        faults,
        lines,
        joint: None,
    };
    if options.check_schema {
        let found = conformance::check_population(&model, options.max_faults);
        found.into_iter().for_each(|faults| model.faults.merge(faults));
    }
    model.faults.finish();
    Ok(model)
}

/// Makes sure that the input is STEP in an encoding that extends ASCII, and gives where its text starts.
fn normalise(input: &mut Box<dyn Input>, faults: &mut Faults) -> Result<usize, ReadError> {
    let mut complain = |message: &'static str, mark: usize| {
        let fault =
            Fault::new(message).help("Save the file as plain ASCII.").respelt(mark, Some(String::new()));
        faults.add((Check::Encoding, Kind::here(0)), None, 0, || fault);
    };
    if let Some(text) = format::from_utf16(input.bytes()) {
        *input = Box::new(text);
        complain("the file is encoded in UTF-16", 0);
    }
    let bytes = input.bytes();
    let text = bytes.strip_prefix(format::UTF8_MARK).unwrap_or(bytes);
    if text.len() < bytes.len() {
        complain("the file starts with a UTF-8 byte-order mark", format::UTF8_MARK.len());
    }
    format::recognise(text)?;
    if bytes.len() as u64 >= MAX_FILE_BYTES {
        return Err(ReadError::TooLarge { what: "bytes", limit: MAX_FILE_BYTES });
    }
    Ok(bytes.len() - text.len())
}

/// Runs the second pass. A worker's position is the number of its pool's region.
fn read_records<'a>(
    context: &'a Context<'a>,
    survey: Survey,
    input: &dyn Input,
    chunk_size: usize,
) -> Vec<Worker<'a>> {
    /// Enough for most files; a pool that is too small grows.
    const BYTES_PER_WORD: usize = 10;
    let (queue, count) = (Queue::new(survey.chunks.len()), workers::count(survey.chunks.len()));
    workers::map(count, |region| {
        let mut worker = Worker::new(context, region as u16, context.bytes.len() / BYTES_PER_WORD / count);
        while let Some(task) = queue.take() {
            let chunk = &survey.chunks[task];
            worker.read(survey.heads(chunk), chunk.bytes.end);
            release_behind(input, chunk.bytes.clone(), chunk_size, count);
        }
        worker
    })
}
