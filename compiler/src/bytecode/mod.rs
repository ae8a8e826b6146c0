//! The register bytecode that both engines run.

mod constants;
mod op;
mod print;
mod program;

pub use op::{Arithmetic, Comparison, Cursor, Op, Operands, Reg, Target};
pub use program::{Function, Pipeline, Program, Rule};
