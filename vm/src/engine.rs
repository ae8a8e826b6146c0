//! Chooses between the interpreter and generated code.

use std::ops::Range;
use std::time::Duration;

#[cfg(feature = "jit")]
use crate::jit::Jit;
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
    engine: Engine,
    #[cfg(feature = "jit")]
    pub jit: Jit,
}

#[cfg(feature = "jit")]
impl<'a> Engines<'a> {
    pub fn new(linked: Linked<'a>, engine: Engine) -> Self {
        let jit = Jit::new(&linked, engine == Engine::Jit);
        Self { linked, engine, jit }
    }

    /// Runs a function that has no parameters. `rows` is a part of the `total_rows` that a pipeline scans.
    pub fn run(
        &self,
        machine: &mut Machine<'_>,
        function: u32,
        rows: Range<Row>,
        total_rows: u64,
    ) -> Result<Value, Fault> {
        match self.engine {
            Engine::Interpreter => interpreter::run(machine, function, &[], rows),
            Engine::Auto | Engine::Jit => Jit::run(machine, function, rows, total_rows),
        }
    }

    pub fn is_compiled(&self, function: u32) -> bool {
        self.jit.is_compiled(function)
    }

    pub fn compile_time(&self) -> Duration {
        self.jit.compile_time()
    }

    pub fn fallback(&self) -> Option<String> {
        self.jit.failure().map(ToString::to_string)
    }
}

#[cfg(not(feature = "jit"))]
impl<'a> Engines<'a> {
    pub fn new(linked: Linked<'a>, engine: Engine) -> Self {
        Self { linked, engine }
    }

    pub fn run(
        &self,
        machine: &mut Machine<'_>,
        function: u32,
        rows: Range<Row>,
        _: u64,
    ) -> Result<Value, Fault> {
        interpreter::run(machine, function, &[], rows)
    }

    pub fn is_compiled(&self, _function: u32) -> bool {
        false
    }

    pub fn compile_time(&self) -> Duration {
        Duration::ZERO
    }

    pub fn fallback(&self) -> Option<String> {
        (self.engine == Engine::Jit).then(|| "this build has no JIT".to_owned())
    }
}
