//! The numbers of the checker's errors and warnings. A number keeps its meaning for good.

use crate::diagnostic::Code;

pub const UNKNOWN_NAME: Code = Code(100);
pub const UNKNOWN_ENTITY: Code = Code(101);
pub const UNKNOWN_ATTRIBUTE: Code = Code(102);
pub const UNKNOWN_FUNCTION: Code = Code(103);
pub const UNKNOWN_FIELD: Code = Code(104);
pub const UNKNOWN_ENUMERATION_VALUE: Code = Code(105);
pub const UNKNOWN_SCHEMA: Code = Code(106);
pub const UNKNOWN_MODULE: Code = Code(107);
pub const UNKNOWN_COLUMN: Code = Code(108);
pub const UNKNOWN_LABEL: Code = Code(109);
pub const OTHER_SCHEMA: Code = Code(110);
pub const WRONG_TYPE: Code = Code(120);
pub const INCOMPARABLE: Code = Code(121);
pub const LIST_AGAINST_VALUE: Code = Code(122);
pub const ARGUMENT_COUNT: Code = Code(123);
pub const MISPLACED_FUNCTION: Code = Code(124);
pub const MISPLACED_TYPE: Code = Code(125);
pub const NOTHING_GIVEN: Code = Code(126);
pub const BAD_PATTERN: Code = Code(127);
pub const UNIT_MISMATCH: Code = Code(130);
pub const UNIT_MISSING: Code = Code(131);
pub const DEFINED_TWICE: Code = Code(140);
pub const CIRCULAR: Code = Code(141);
pub const BAD_HEADING: Code = Code(142);
pub const UNKNOWN_OUTCOME: Code = Code(143);
pub const BAD_DEFINITION: Code = Code(144);
pub const FIXED_TEXT: Code = Code(145);
pub const NO_CHECK: Code = Code(146);
pub const TOO_COMPLEX: Code = Code(147);

pub const UNUSED: Code = Code(910);
pub const IMPOSSIBLE: Code = Code(911);
pub const EMPTY_PATH: Code = Code(912);
pub const PARTIAL_ATTRIBUTE: Code = Code(913);
pub const MISLEADING: Code = Code(919);
