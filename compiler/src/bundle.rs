//! A bundle: compiled rules with their sources, in memory and as a file.
//!
//! The file starts with a mark, the format's version, a CRC-32 of all that follows it, and the compiler's
//! fingerprint; each number takes four little-endian bytes. Then come sections, each after its length: the
//! sources, the index, and one for each program. Only the index and the programs may change within a version,
//! since a compiler with another fingerprint reads no further than the sources.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use crate::bytecode::Program;
use crate::rule::{RuleInfo, Stage};
use crate::schema::SchemaId;
use crate::source::Source;

const MARK: &[u8; 8] = b"\x89RULEVM\n";
const VERSION: u32 = 1;
const CHECKSUM: Range<usize> = 12..16;

#[derive(Debug, thiserror::Error)]
pub enum BundleError {
    #[error("this is not a rule bundle; make one with `rulec compile`")]
    NotABundle,
    #[error(
        "the bundle has format version {0}, and this release reads up to version {VERSION}; upgrade rulevm"
    )]
    Newer(u32),
    #[error("the bundle is damaged ({0}); compile it again with `rulec compile`")]
    Damaged(&'static str),
    #[error("the bundle was made by another release, and its sources do not compile with this one:\n{0}")]
    Outdated(String),
}

/// Compiled rules. Sources and programs that come from a file are decoded when first asked for.
#[derive(Debug)]
pub struct Bundle {
    bytes: Cow<'static, [u8]>,
    sources: Section<Vec<Source>>,
    rules: Vec<RuleInfo>,
    programs: Vec<((SchemaId, Stage), Section<Program>)>,
}

pub(crate) enum Decoded {
    Ready(Bundle),
    /// The sources of a bundle whose programs another compiler made.
    Foreign(Vec<Source>),
}

/// The rules' headings, and the schema and stage of each program.
type Index = (Vec<RuleInfo>, Vec<(SchemaId, Stage)>);

#[derive(Debug)]
struct Section<T> {
    /// Empty when the value was never encoded.
    range: Range<usize>,
    value: OnceLock<Option<T>>,
}

impl<T: Serialize + for<'de> Deserialize<'de>> Section<T> {
    fn holding(value: T) -> Self {
        Section { range: 0..0, value: OnceLock::from(Some(value)) }
    }

    fn at(range: Range<usize>) -> Self {
        Section { range, value: OnceLock::new() }
    }

    fn get(&self, bytes: &[u8], finish: impl FnOnce(T) -> T) -> Option<&T> {
        self.value.get_or_init(|| postcard::from_bytes(&bytes[self.range.clone()]).ok().map(finish)).as_ref()
    }

    fn encoded<'a>(&self, bytes: &'a [u8]) -> Cow<'a, [u8]> {
        match self.value.get() {
            Some(Some(value)) => Cow::Owned(encode(value)),
            _ => Cow::Borrowed(&bytes[self.range.clone()]),
        }
    }
}

impl Bundle {
    pub(crate) fn new(sources: Vec<Source>, rules: Vec<RuleInfo>, programs: Vec<Program>) -> Bundle {
        let programs =
            programs.into_iter().map(|program| ((program.schema, program.stage), Section::holding(program)));
        Bundle {
            bytes: Cow::Borrowed(&[]),
            sources: Section::holding(sources),
            rules,
            programs: programs.collect(),
        }
    }

    /// Whether the bytes start as a bundle does.
    pub fn is_bundle(bytes: &[u8]) -> bool {
        bytes.starts_with(MARK)
    }

    /// Reads a bundle file.
    pub(crate) fn decode(bytes: &[u8]) -> Result<Decoded, BundleError> {
        let (header, mut reader) = Header::read(bytes)?;
        if header.checksum != crc32fast::hash(&bytes[CHECKSUM.end..]) {
            return Err(BundleError::Damaged("its checksum does not match"));
        }
        let sources: Vec<Source> = reader.decode("its sources cannot be read")?;
        if header.fingerprint != fingerprint() {
            return Ok(Decoded::Foreign(sources));
        }
        let bundle = Bundle::open(Cow::Owned(bytes.to_vec()))?;
        Ok(Decoded::Ready(Bundle { sources: Section::holding(sources), ..bundle }))
    }

    /// Opens a bundle that this same compiler made while the program was built, without reading all of it.
    /// The build must have verified its programs, since no run will.
    pub fn from_embedded(bytes: &'static [u8]) -> Result<Bundle, BundleError> {
        Bundle::open(Cow::Borrowed(bytes))
    }

    fn open(bytes: Cow<'static, [u8]>) -> Result<Bundle, BundleError> {
        let (_, mut reader) = Header::read(&bytes)?;
        let sources = Section::at(reader.section()?);
        let (rules, keys): Index = reader.decode("its index cannot be read")?;
        let programs = keys.into_iter().map(|key| Ok((key, Section::at(reader.section()?))));
        let programs = programs.collect::<Result<_, BundleError>>()?;
        Ok(Bundle { bytes, sources, rules, programs })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = MARK.to_vec();
        bytes.extend([VERSION, 0, fingerprint()].map(u32::to_le_bytes).as_flattened());
        let mut write = |section: &[u8]| {
            bytes.extend((section.len() as u32).to_le_bytes());
            bytes.extend(section);
        };
        write(&self.sources.encoded(&self.bytes));
        write(&encode(&(&self.rules, self.programs.iter().map(|(key, _)| key).collect::<Vec<_>>())));
        self.programs.iter().for_each(|(_, program)| write(&program.encoded(&self.bytes)));
        let checksum = crc32fast::hash(&bytes[CHECKSUM.end..]);
        bytes[CHECKSUM].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }

    /// Every rule, whichever schemas it applies to.
    pub fn rules(&self) -> &[RuleInfo] {
        &self.rules
    }

    pub fn sources(&self) -> &[Source] {
        self.sources.get(&self.bytes, |sources| sources).map_or(&[], Vec::as_slice)
    }

    /// The program of a stage, unless the stage has no rules for the schema.
    pub fn program(&self, schema: SchemaId, stage: Stage) -> Result<Option<&Program>, BundleError> {
        let Some((_, section)) = self.programs.iter().find(|(key, _)| *key == (schema, stage)) else {
            return Ok(None);
        };
        let is_embedded = matches!(self.bytes, Cow::Borrowed(_));
        let program = section
            .get(&self.bytes, |program| Program { is_embedded, ..program })
            .ok_or(BundleError::Damaged("a program cannot be read"))?;
        let listed = |rule: u32| self.rules.get(rule as usize).is_some_and(|info| info.stage == stage);
        if (program.schema, program.stage) != (schema, stage)
            || !program.rules.iter().all(|rule| listed(rule.rule))
        {
            return Err(BundleError::Damaged("a program does not match the index"));
        }
        Ok(Some(program))
    }
}

struct Header {
    checksum: u32,
    fingerprint: u32,
}

impl Header {
    fn read(bytes: &[u8]) -> Result<(Header, Reader<'_>), BundleError> {
        if !Bundle::is_bundle(bytes) {
            return Err(BundleError::NotABundle);
        }
        let mut reader = Reader { bytes, at: MARK.len() };
        match reader.number()? {
            VERSION => Ok((Header { checksum: reader.number()?, fingerprint: reader.number()? }, reader)),
            0 => Err(BundleError::Damaged("it has no format version")),
            newer => Err(BundleError::Newer(newer)),
        }
    }
}

struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Reader<'a> {
    const CUT_SHORT: BundleError = BundleError::Damaged("it is cut short");

    fn number(&mut self) -> Result<u32, BundleError> {
        let number = self.bytes[self.at..].first_chunk().ok_or(Self::CUT_SHORT)?;
        self.at += number.len();
        Ok(u32::from_le_bytes(*number))
    }

    fn section(&mut self) -> Result<Range<usize>, BundleError> {
        let length = self.number()? as usize;
        if length > self.bytes.len() - self.at {
            return Err(Self::CUT_SHORT);
        }
        self.at += length;
        Ok(self.at - length..self.at)
    }

    fn decode<T: Deserialize<'a>>(&mut self, fault: &'static str) -> Result<T, BundleError> {
        postcard::from_bytes(&self.bytes[self.section()?]).map_err(|_| BundleError::Damaged(fault))
    }
}

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("every sequence has a known length, and a vector has room")
}

/// Covers the release, and everything that gives the bytes of a program their meaning.
fn fingerprint() -> u32 {
    let parts = [
        env!("CARGO_PKG_VERSION"),
        include_str!("bytecode/constants.rs"),
        include_str!("bytecode/op.rs"),
        include_str!("bytecode/packed.rs"),
        include_str!("bytecode/program.rs"),
        include_str!("plan/ir.rs"),
        include_str!("rule.rs"),
    ];
    let mut hasher = crc32fast::Hasher::new();
    for part in parts.into_iter().chain(SchemaId::ALL.map(SchemaId::table)) {
        hasher.update(part.as_bytes());
    }
    hasher.finalize()
}
