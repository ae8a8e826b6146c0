//! The numbers of the errors and warnings in IDS files.

use crate::diagnostic::Code;

pub const BAD_XML: Code = Code(200);
pub const NOT_IDS: Code = Code(201);
pub const OLD_VERSION: Code = Code(202);
pub const BAD_STRUCTURE: Code = Code(203);
pub const BAD_VALUE: Code = Code(204);
pub const BAD_PATTERN: Code = Code(205);
pub const UNKNOWN_ENTITY: Code = Code(206);

pub const NEVER_MATCHES: Code = Code(970);
pub const BREAKS_XSD: Code = Code(971);
pub const WITHOUT_EFFECT: Code = Code(972);
