//! Chooses between the interpreter and generated code.

use std::ops::Range;

use crate::link::Linked;
use crate::machine::Machine;
use crate::{Fault, Row, Value, interpreter};

/// What runs the rules. It never changes their results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Generates code where that pays.
    #[default]
    Auto,
    Interpreter,
    Jit,
}

impl Engine {
    pub fn name(self) -> &'static str {
        ["auto", "vm", "jit"][self as usize]
    }
}

/// A linked program, with the code that has been generated for it.
pub(crate) struct Engines<'a> {
    pub linked: Linked<'a>,
}

impl<'a> Engines<'a> {
    pub fn new(linked: Linked<'a>, _engine: Engine) -> Self {
        Self { linked }
    }

    /// Runs a function that has no parameters. `rows` is a part of the `total_rows` that a pipeline scans.
    pub fn run(
        &self,
        machine: &mut Machine<'_>,
        function: u32,
        rows: Range<Row>,
        _total_rows: u64,
    ) -> Result<Value, Fault> {
        interpreter::run(machine, function, rows)
    }

    pub fn is_compiled(&self, _function: u32) -> bool {
        false
    }

    pub fn compile_time(&self) -> std::time::Duration {
        std::time::Duration::ZERO
    }

    pub fn fallback(&self) -> Option<String> {
        None
    }
}
