//! The first pass: finds every record's id, entity and place, without reading its attributes.
//!
//! Chunks are surveyed in parallel, each from a guess at its first boundary. A guess counts only if the chunk
//! before it ends exactly there; otherwise the chunk is surveyed again. So the result is that of one pass from
//! the start, whatever strings and comments hold.

use std::ops::Range;

use rulevm_compiler::schema::{Declaration, Schema};

use super::charset::Charset;
use super::lexer::{Lexer, Token, after_trivia};
use super::memo::Memo;
use super::sections::Statement;
use super::workers::{self, Queue};
use super::{ReadOptions, numbers, search, statements};
use crate::store::lines::Lines;
use crate::store::{Input, memory, release_behind};

/// Stands for an entity that the schema does not have, and for a complex instance.
pub(super) const UNKNOWN: u16 = u16::MAX;
pub(super) const MAX_FILE_BYTES: u64 = 1 << 40;
/// Few files have shorter records on average.
const BYTES_PER_RECORD: usize = 32;

/// The start of a record: `#12=IFCWALL`.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub id: u64,
    packed: u64,
}

impl Head {
    fn new(id: u64, offset: usize, entity: u16, length: u8) -> Head {
        Head { id, packed: (offset as u64) << 24 | u64::from(length) << 16 | u64::from(entity) }
    }

    pub fn offset(self) -> usize {
        (self.packed >> 24) as usize
    }

    pub fn entity(self) -> u16 {
        self.packed as u16
    }

    /// Where the parameters start, if the head is known to be flawless.
    pub fn end(self) -> Option<usize> {
        let length = usize::from((self.packed >> 16) as u8);
        (length > 0).then(|| self.offset() + length)
    }
}

pub(super) struct Chunk {
    pub bytes: Range<usize>,
    worker: usize,
    heads: Range<usize>,
    /// The number of records of each entity.
    pub counts: Vec<u32>,
    pub highest_id: u64,
    pub unknown_ids: Vec<u64>,
    /// The statements other than records, and the first record after each.
    pub statements: Vec<Statement>,
}

pub(super) struct Survey {
    pub chunks: Vec<Chunk>,
    heads: Vec<Vec<Head>>,
}

impl Survey {
    /// Counts the lines too, while each chunk is in the cache. A pass of its own would take four times as long.
    pub fn new(
        input: &dyn Input,
        start: usize,
        chunk_size: usize,
        schema: &'static Schema,
    ) -> (Survey, Lines) {
        let bytes = input.bytes();
        let tasks = (bytes.len() - start).div_ceil(chunk_size);
        let range = |task: usize| start + task * chunk_size..bytes.len().min(start + (task + 1) * chunk_size);
        let (queue, count) = (Queue::new(tasks), workers::count(tasks));
        let charset = Charset::new(&[]);
        let surveyor = |worker, capacity| Surveyor {
            bytes,
            schema,
            worker,
            heads: memory::with_capacity(capacity),
            entities: Memo::new(),
            lexer: Lexer::new(&charset, &ReadOptions { max_faults: 0, ..ReadOptions::default() }),
        };
        let results = workers::map(count, |worker| {
            let mut surveyor = surveyor(worker, bytes.len() / BYTES_PER_RECORD / count);
            let chunks = std::iter::from_fn(|| queue.take()).map(|task| {
                let from =
                    if task == 0 { Some(start) } else { statements::guess_boundary(bytes, range(task)) };
                let chunk = from.map(|from| surveyor.chunk(from, range(task).end));
                let line_ends = Lines::count(bytes, range(task));
                // Mapping the pages again costs little, and the file never counts in full towards peak memory.
                release_behind(input, range(task), chunk_size, count);
                (task, chunk, line_ends)
            });
            (chunks.collect::<Vec<_>>(), surveyor.heads)
        });
        input.release(0..bytes.len());
        let (mut survey, mut guessed) =
            (Survey { chunks: Vec::with_capacity(tasks), heads: Vec::new() }, Vec::new());
        for (chunks, heads) in results {
            guessed.extend(chunks);
            survey.heads.push(heads);
        }
        guessed.sort_unstable_by_key(|&(task, ..)| task);
        let (mut at, mut again, mut line_ends) = (start, None, Lines::count(bytes, 0..start));
        for (task, guess, counts) in guessed {
            line_ends.extend(counts);
            if at < range(task).end {
                let chunk = guess.filter(|chunk| chunk.bytes.start == at).unwrap_or_else(|| {
                    again.get_or_insert_with(|| surveyor(count, 0)).chunk(at, range(task).end)
                });
                at = chunk.bytes.end;
                survey.chunks.push(chunk);
            }
        }
        survey.heads.extend(again.map(|surveyor| surveyor.heads));
        (survey, Lines::new(line_ends))
    }

    pub fn heads(&self, chunk: &Chunk) -> &[Head] {
        &self.heads[chunk.worker][chunk.heads.clone()]
    }
}

struct Surveyor<'a> {
    bytes: &'a [u8],
    schema: &'static Schema,
    worker: usize,
    heads: Vec<Head>,
    entities: Memo<u16>,
    /// Its findings are dropped: the second pass reads unusual heads again.
    lexer: Lexer<'a>,
}

impl Surveyor<'_> {
    /// Surveys the statements from `from` up to the first boundary at or after `until`.
    fn chunk(&mut self, from: usize, until: usize) -> Chunk {
        let (bytes, first) = (self.bytes, self.heads.len());
        let mut counts = vec![0; self.schema.entities().len()];
        let (mut unknown_ids, mut others, mut highest_id) = (Vec::new(), Vec::new(), 0);
        let (mut at, mut in_records) = (from, false);
        while at < until {
            search::look_ahead(bytes, at);
            let start = after_trivia(bytes, at);
            let head = if let Some((head, body)) = self.plain_head(start) {
                at = statements::end(bytes, body);
                head
            } else {
                let (head, end) = self.other_statement(start, &mut others);
                at = end;
                let Some(head) = head else {
                    in_records = false;
                    continue;
                };
                head
            };
            if !in_records {
                others.push(Statement::Records(start));
                in_records = true;
            }
            match counts.get_mut(usize::from(head.entity())) {
                Some(count) => *count += 1,
                None => unknown_ids.push(head.id),
            }
            highest_id = highest_id.max(head.id);
            self.heads.push(head);
        }
        let heads = first..self.heads.len();
        Chunk {
            bytes: from..at,
            worker: self.worker,
            heads,
            counts,
            highest_id,
            unknown_ids,
            statements: others,
        }
    }

    #[inline(always)]
    fn plain_head(&mut self, start: usize) -> Option<(Head, usize)> {
        let bytes = self.bytes;
        let is = |at: usize, byte: u8| bytes.get(at) == Some(&byte);
        if !is(start, b'#') {
            return None;
        }
        let (id, after) = numbers::id(bytes, start + 1)?;
        let equals = after + usize::from(is(after, b' '));
        if !is(equals, b'=') {
            return None;
        }
        let name = equals + 1 + usize::from(is(equals + 1, b' '));
        let open = search::any_of(bytes, name, [b'(', b'=']);
        let keyword = &bytes[name..open];
        let entity = self.entities.get(keyword).or_else(|| self.learn(keyword))?;
        Some((Head::new(id, start, entity, u8::try_from(open - start).ok()?), open))
    }

    #[inline(never)]
    fn learn(&mut self, keyword: &[u8]) -> Option<u16> {
        match self.schema.find_bytes(keyword.trim_ascii_end())? {
            Declaration::Entity(entity) if !keyword.iter().any(|&b| b.is_ascii_lowercase() || b == 0x0C) => {
                Some(self.entities.put(keyword, entity.0))
            }
            _ => None,
        }
    }

    /// A record with an unusual head, or no record at all. Gives where the statement ends too.
    #[inline(never)]
    fn other_statement(&mut self, start: usize, others: &mut Vec<Statement>) -> (Option<Head>, usize) {
        let end = Statement::end(self.bytes, start);
        self.lexer.begin(&self.bytes[..end], start, None);
        if let (Token::Reference(id), true) = (self.lexer.token(), self.lexer.eat(b'=')) {
            let named = self.lexer.token() == Token::Keyword;
            let entity = named.then(|| self.schema.find_entity(&self.lexer.text)).flatten();
            return (Some(Head::new(id, start, entity.map_or(UNKNOWN, |entity| entity.0), 0)), end);
        }
        match others.last_mut() {
            _ if start == end => {}
            Some(Statement::Others(run)) => run.end = end,
            _ => others.push(Statement::Others(start..end)),
        }
        (None, end)
    }
}
