//! The numbers of the diagnostics about examples.

use rulevm_compiler::diagnostic::Code;

pub const EXAMPLE_SYNTAX: Code = Code(400);
pub const EXAMPLE_NAME: Code = Code(401);
pub const EXAMPLE_VALUE: Code = Code(402);
pub const EXAMPLE_UNREADABLE: Code = Code(403);
pub const WRONG_VERDICT: Code = Code(404);
pub const NEVER_FAILS: Code = Code(950);
