//! The numbers of the errors in IDS files.

use crate::diagnostic::Code;

pub const BAD_XML: Code = Code(200);
pub const NOT_IDS: Code = Code(201);
pub const OLD_VERSION: Code = Code(202);
pub const BAD_STRUCTURE: Code = Code(203);
pub const BAD_VALUE: Code = Code(204);
pub const BAD_PATTERN: Code = Code(205);
pub const UNKNOWN_ENTITY: Code = Code(206);
