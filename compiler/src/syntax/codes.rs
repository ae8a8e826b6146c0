//! The numbers of syntax errors.

use crate::diagnostic::Code;

pub const UNEXPECTED_TOKEN: Code = Code(1);
pub const UNEXPECTED_CHARACTER: Code = Code(2);
pub const UNCLOSED_TEXT: Code = Code(3);
pub const BAD_ESCAPE: Code = Code(4);
pub const BAD_NUMBER: Code = Code(5);
pub const FOREIGN_OPERATOR: Code = Code(6);
pub const TABLE_SHAPE: Code = Code(7);
pub const TABLE_CELL: Code = Code(8);
pub const TOO_DEEP: Code = Code(9);
pub const BAD_PARAMETER: Code = Code(10);
pub const REPEATED_CLAUSE: Code = Code(11);
pub const FOREIGN_QUOTES: Code = Code(12);
pub const GHERKIN: Code = Code(13);
pub const FOREIGN_COMMENT: Code = Code(14);
