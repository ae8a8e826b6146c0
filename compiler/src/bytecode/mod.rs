//! The register bytecode that both engines run.

mod constants;
mod op;
mod packed;
mod print;
mod program;

pub use op::{Arithmetic, Comparison, Cursor, Op, Operands, Reg, Target};
pub use packed::Packed;
pub use program::{Body, Function, Pipeline, Program, Rule};
