//! The `syntax` and `schema` stages: whether a file conforms to ISO 10303-21 and to its schema.
//!
//! What one record shows is found while it is read. `population` checks what takes the whole model.

mod check;
pub(crate) mod describe;
mod faults;
mod population;
pub(crate) mod repeats;

pub use check::Check;
pub(crate) use describe::shorten;
pub use faults::{Cause, Fault, Faults, Kind, Mend};
pub(crate) use population::check_population;

/// Whether a text is a 128-bit number in IFC's base 64.
#[inline]
pub(crate) fn is_global_id(text: &[u8]) -> bool {
    let is_digit = |byte: &u8| byte.is_ascii_alphanumeric() | (*byte == b'_') | (*byte == b'$');
    text.len() == 22
        && matches!(text[0], b'0'..=b'3')
        && text.iter().fold(true, |all, byte| all & is_digit(byte))
}
