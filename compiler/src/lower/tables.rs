//! The tables of the program being built. Each distinct entry is stored once.

use serde::Serialize;

use crate::FastMap;
use crate::bytecode::{Function, Program};
use crate::plan::{BodyReads, Constant, Inverse, Link, NativeSignature, Plan, Test};
use crate::schema::{AttributeId, EntitySet};

/// A body of the plan that has a place in the program but no code yet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Pending {
    Function(u32),
    Shared(u32),
}

pub(super) struct Tables<'a> {
    plan: &'a Plan,
    pub program: Program,
    pub reads: BodyReads,
    pub pending: Vec<(u32, Pending)>,
    bodies: FastMap<Pending, u32>,
    positions: Positions,
}

/// Entries are keyed by their table and their encoding, since numbers have no hash of their own.
#[derive(Default)]
struct Positions(FastMap<(&'static str, Vec<u8>), u32>);

impl Positions {
    fn of<T: Serialize + Clone>(&mut self, name: &'static str, table: &mut Vec<T>, entry: &T) -> u32 {
        *self.0.entry((name, crate::bundle::encode(entry))).or_insert_with(|| {
            table.push(entry.clone());
            table.len() as u32 - 1
        })
    }
}

impl<'a> Tables<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let program = Program::empty(plan.schema, plan.stage);
        Tables {
            plan,
            program,
            reads: BodyReads::of(plan),
            pending: Vec::new(),
            bodies: FastMap::default(),
            positions: Positions::default(),
        }
    }

    pub fn constant(&mut self, constant: &Constant) -> u32 {
        self.positions.of("constants", &mut self.program.constants, constant)
    }

    pub fn set(&mut self, set: &EntitySet) -> u32 {
        self.positions.of("sets", &mut self.program.sets, set)
    }

    pub fn test(&mut self, test: &Test) -> u32 {
        self.positions.of("tests", &mut self.program.tests, test)
    }

    pub fn choice(&mut self, attributes: &[AttributeId]) -> u32 {
        self.positions.of("choices", &mut self.program.choices, &attributes.to_vec())
    }

    pub fn inverse(&mut self, inverse: Inverse) -> u32 {
        self.positions.of("inverses", &mut self.program.inverses, &inverse)
    }

    pub fn walk(&mut self, links: &[Link]) -> u32 {
        self.positions.of("walks", &mut self.program.walks, &links.to_vec())
    }

    pub fn native(&mut self, native: u32) -> u32 {
        self.positions.of("natives", &mut self.program.natives, &self.plan.natives[native as usize])
    }

    pub fn native_named(&mut self, name: &str, arity: u32) -> u32 {
        self.positions.of(
            "natives",
            &mut self.program.natives,
            &NativeSignature { name: name.to_owned(), arity },
        )
    }

    pub fn function(&mut self, function: u32) -> u32 {
        self.body(Pending::Function(function))
    }

    pub fn shared(&mut self, shared: u32) -> u32 {
        let function = self.body(Pending::Shared(shared));
        self.positions.of("shared", &mut self.program.shared, &function)
    }

    pub fn add_once(&mut self, function: Function) -> u32 {
        self.positions.of("functions", &mut self.program.functions, &function)
    }

    pub fn add_function(&mut self, function: Function) -> u32 {
        self.program.functions.push(function);
        self.program.functions.len() as u32 - 1
    }

    fn body(&mut self, body: Pending) -> u32 {
        if let Some(&slot) = self.bodies.get(&body) {
            return slot;
        }
        let slot = self.add_function(Function::default());
        self.bodies.insert(body, slot);
        self.pending.push((slot, body));
        slot
    }
}
