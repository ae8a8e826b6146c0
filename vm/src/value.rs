//! The 64-bit word that columns, registers and native functions all hold.
//!
//! A number is its own IEEE 754 bits. Every other kind sits in the space of negative quiet NaNs, with a tag in
//! the top 16 bits. No number is ever NaN: a calculation that gives one gives [`Value::ABSENT`].

use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Value(pub(crate) u64);

/// An instance's position in the store.
pub type Row = u32;

/// An interned text. Equal texts have equal symbols; their order means nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub(crate) u32);

/// Where the words of a list (`length, elements…`) or of a wrapped value (`type, inner`) start. The length
/// and the type are plain integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Address {
    pub region: u16,
    pub offset: u32,
}

pub(crate) mod tag {
    pub const MASK: u64 = 0xFFFF << 48;
    /// The lowest tag: every word below it is a number.
    pub const ABSENT: u64 = 0xFFF9 << 48;
    pub const BOOL: u64 = 0xFFFA << 48;
    pub const ENTITY: u64 = 0xFFFB << 48;
    pub const TEXT: u64 = 0xFFFC << 48;
    pub const LIST: u64 = 0xFFFD << 48;
    pub const WRAPPED: u64 = 0xFFFE << 48;
}

impl Value {
    pub const ABSENT: Value = Value(tag::ABSENT);
    pub const FALSE: Value = Value(tag::BOOL);
    pub const TRUE: Value = Value(tag::BOOL | 1);
    /// Stands for a shared value that a worker has not fetched yet. No rule ever sees it.
    pub(crate) const UNSET: Value = Value(u64::MAX);

    #[inline]
    pub fn number(number: f64) -> Value {
        if number.is_nan() { Value::ABSENT } else { Value(number.to_bits()) }
    }

    #[inline]
    pub fn bool(truth: bool) -> Value {
        Value(tag::BOOL | u64::from(truth))
    }

    #[inline]
    pub fn entity(row: Row) -> Value {
        Value(tag::ENTITY | u64::from(row))
    }

    #[inline]
    pub fn text(symbol: Symbol) -> Value {
        Value(tag::TEXT | u64::from(symbol.0))
    }

    #[inline]
    pub(crate) fn list(at: Address) -> Value {
        Value(tag::LIST | u64::from(at.region) << 32 | u64::from(at.offset))
    }

    #[inline]
    pub(crate) fn wrapped(at: Address) -> Value {
        Value(tag::WRAPPED | u64::from(at.region) << 32 | u64::from(at.offset))
    }

    #[inline]
    pub fn is_absent(self) -> bool {
        self == Value::ABSENT
    }

    #[inline]
    pub fn as_number(self) -> Option<f64> {
        (self.0 < tag::ABSENT).then(|| f64::from_bits(self.0))
    }

    /// The number, or a NaN for any other kind. One comparison of a result then checks all its operands.
    #[inline]
    pub fn number_or_nan(self) -> f64 {
        f64::from_bits(self.0)
    }

    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        self.has(tag::BOOL).then_some(self == Value::TRUE)
    }

    #[inline]
    pub fn as_entity(self) -> Option<Row> {
        self.has(tag::ENTITY).then_some(self.0 as Row)
    }

    #[inline]
    pub fn as_text(self) -> Option<Symbol> {
        self.has(tag::TEXT).then_some(Symbol(self.0 as u32))
    }

    /// Whether it is a list or a record.
    #[inline]
    pub fn is_list(self) -> bool {
        self.has(tag::LIST)
    }

    #[inline]
    pub(crate) fn as_list(self) -> Option<Address> {
        self.has(tag::LIST).then(|| self.address())
    }

    #[inline]
    pub(crate) fn as_wrapped(self) -> Option<Address> {
        self.has(tag::WRAPPED).then(|| self.address())
    }

    #[inline]
    fn has(self, tag: u64) -> bool {
        self.0 & tag::MASK == tag
    }

    #[inline]
    fn address(self) -> Address {
        Address { region: (self.0 >> 32) as u16, offset: self.0 as u32 }
    }
}

impl From<f64> for Value {
    #[inline]
    fn from(number: f64) -> Value {
        Value::number(number)
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Value {
        Value::bool(truth)
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline]
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::ABSENT, Into::into)
    }
}
