//! A program: the compiled rules of one schema and stage, and the tables that their instructions name.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use super::{Op, Operands, Packed, Reg};
use crate::plan::{Constant, Inverse, Link, NativeSignature, Test};
use crate::rule::{CheckInfo, Stage};
use crate::schema::{AttributeId, EntitySet, SchemaId};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub schema: SchemaId,
    pub stage: Stage,
    pub rules: Vec<Rule>,
    /// The code of pipelines, functions and shared values alike.
    pub functions: Vec<Function>,
    /// For each shared value, the function without parameters that computes it. None depends on itself.
    pub shared: Vec<u32>,
    pub natives: Vec<NativeSignature>,
    #[serde(with = "super::constants")]
    pub constants: Vec<Constant>,
    /// What scans visit.
    pub sets: Vec<EntitySet>,
    pub tests: Vec<Test>,
    /// The choices of [`Op::LoadAny`]. The attributes of one choice belong to disjoint entities.
    pub choices: Vec<Vec<AttributeId>>,
    pub inverses: Vec<Inverse>,
    /// The links of each [`Op::Walk`].
    pub walks: Vec<Vec<Link>>,
    /// Whether it is embedded in this executable, whose build has verified it. No file can say so.
    #[serde(skip)]
    pub(crate) is_embedded: bool,
}

impl Program {
    pub fn empty(schema: SchemaId, stage: Stage) -> Program {
        Program {
            schema,
            stage,
            rules: Vec::new(),
            functions: Vec::new(),
            shared: Vec::new(),
            natives: Vec::new(),
            constants: Vec::new(),
            sets: Vec::new(),
            tests: Vec::new(),
            choices: Vec::new(),
            inverses: Vec::new(),
            walks: Vec::new(),
            is_embedded: false,
        }
    }

    pub fn needs_verifying(&self) -> bool {
        !self.is_embedded
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rule {
    /// The rule's position in the list of all compiled rules.
    pub rule: u32,
    /// In source order.
    pub checks: Packed<Vec<CheckInfo>>,
    /// The steps that [`Op::Probe`] counts.
    pub probes: Vec<Span>,
    pub pipelines: Vec<Pipeline>,
    /// Whether any of its steps reads the bodies of products.
    pub reads_bodies: bool,
}

/// A part of a rule that runs independently of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pipeline {
    /// With a position in [`Program::sets`], the function is run on row ranges that together cover the set,
    /// in any order and on any thread, and not at all when the set has no instances. Without, it is run once.
    pub scan: Option<u32>,
    /// A function without parameters, which nothing calls.
    pub function: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Function {
    /// The arguments arrive in the first registers. The others start absent.
    pub parameters: u16,
    pub registers: u16,
    /// Cursors start as zeros.
    pub cursors: u16,
    /// Only calls to recursive functions count towards the limit on call depth, so that inlining the others
    /// changes no result. Every cycle of calls includes one.
    pub recursive: bool,
    pub body: Packed<Body>,
}

/// What is needed of a function only once it runs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Body {
    pub name: String,
    /// Ends with [`Op::Return`].
    pub code: Vec<Op>,
    /// What [`Operands`] point into.
    pub operands: Vec<Reg>,
}

impl Deref for Function {
    type Target = Body;

    #[inline]
    fn deref(&self) -> &Body {
        &self.body
    }
}

impl DerefMut for Function {
    fn deref_mut(&mut self) -> &mut Body {
        &mut self.body
    }
}

impl Body {
    /// # Panics
    /// When the operands are out of range, which they never are in a verified program.
    #[inline]
    pub fn operands(&self, operands: Operands) -> &[Reg] {
        &self.operands[operands.range()]
    }
}
