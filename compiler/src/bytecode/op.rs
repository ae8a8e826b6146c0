//! The instructions.
//!
//! A function has registers, which hold values, and cursors, which hold two plain integers `next` and `end`.
//! A worker has *scratch*, where new lists live, and a *pile*, a stack of the elements of unfinished lists.
//!
//! Every instruction is total: an operand of an unexpected kind gives an absent value. An instruction reads its
//! operands before it writes `to`. Only the `Next…` instructions jump backwards. Each of their jumps, and each
//! call, burns one unit of *fuel*; without fuel the run stops with an error.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::plan::Binary;
use crate::schema::AttributeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Reg(pub u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Cursor(pub u16);

/// A position in the function's code.
pub type Target = u32;

/// A run of the function's `operands`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Operands {
    pub start: u32,
    pub count: u16,
}

impl Operands {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + usize::from(self.count)
    }
}

/// Absent unless both operands are numbers, and when the result is NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Absent when dividing by zero.
    Divide,
    /// `a - b * floor(a / b)`.
    Remainder,
}

impl Arithmetic {
    pub(crate) fn of(op: Binary) -> Option<Self> {
        match op {
            Binary::Add => Some(Self::Add),
            Binary::Subtract => Some(Self::Subtract),
            Binary::Multiply => Some(Self::Multiply),
            Binary::Divide => Some(Self::Divide),
            Binary::Remainder => Some(Self::Remainder),
            _ => None,
        }
    }

    /// The result, with NaN for an absent one.
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide if b == 0.0 => f64::NAN,
            Self::Divide => a / b,
            Self::Remainder => a - b * (a / b).floor(),
        }
    }
}

/// Each gives true, false or an absent value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Comparison {
    /// These three are absent unless both operands are numbers.
    NumberEqual,
    Less,
    LessOrEqual,
    /// Absent if either is; otherwise whether they are the same word.
    Same,
    /// Absent if either is; otherwise as [`Binary::Equal`].
    Equal,
    /// Absent unless both are texts.
    TextLess,
    /// Absent if `a` is; otherwise whether `b` is a list with an element `Equal` to `a`.
    In,
    /// Absent if `a` is; otherwise whether it is an instance whose bit is set in `b`, the result of [`Op::Walk`].
    Member,
}

impl Comparison {
    pub(crate) fn of(op: Binary) -> Option<Self> {
        match op {
            Binary::NumberEqual => Some(Self::NumberEqual),
            Binary::Less => Some(Self::Less),
            Binary::LessOrEqual => Some(Self::LessOrEqual),
            Binary::Same => Some(Self::Same),
            Binary::Equal => Some(Self::Equal),
            Binary::TextLess => Some(Self::TextLess),
            Binary::In => Some(Self::In),
            Binary::Member => Some(Self::Member),
            _ => None,
        }
    }
}

/// Fields named after a table of the program (`constant`, `test`, `set`, …) are positions in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[rustfmt::skip]
pub enum Op {
    Constant { to: Reg, constant: u32 },
    Move { to: Reg, from: Reg },
    /// Computed on first use, at call depth 0, with fuel and scratch of its own.
    Shared { to: Reg, shared: u32 },
    /// The attribute's stored value; absent unless `of` is an instance that has it.
    Load { to: Reg, of: Reg, attribute: AttributeId },
    /// [`Op::Load`] of whichever attribute of the choice the instance has.
    LoadAny { to: Reg, of: Reg, choice: u32 },
    /// The list of instances that refer to `of`, which may be empty; absent unless `of` is an instance.
    Referrers { to: Reg, of: Reg, inverse: u32 },
    /// A new list of the instances that `of` refers to; absent unless it is an instance.
    References { to: Reg, of: Reg },
    /// The instances in the list `start` and all that the walk's links lead to, as a new list of words. Row `r` is
    /// bit `r % 32` of word `r / 32`, which leaves each word a number.
    Walk { to: Reg, start: Reg, walk: u32 },

    /// True or false.
    Is { to: Reg, value: Reg, test: u32 },
    /// Swaps true and false; absent for anything else.
    Not { to: Reg, value: Reg },
    /// False if either is false, else true if both are true, else absent.
    And { to: Reg, a: Reg, b: Reg },
    /// True if either is true, else false if both are false, else absent.
    Or { to: Reg, a: Reg, b: Reg },
    Negate { to: Reg, value: Reg },
    Arithmetic { op: Arithmetic, to: Reg, a: Reg, b: Reg },
    Compare { op: Comparison, to: Reg, a: Reg, b: Reg },
    /// What a wrapped value holds; any other value as it is.
    Unwrap { to: Reg, value: Reg },
    /// The number of elements; 0 for anything but a list.
    Length { to: Reg, list: Reg },
    /// Absent unless `position` is a whole number from 1 to the length of the list.
    Index { to: Reg, list: Reg, position: Reg },
    /// A new list with the elements of both; anything but a list has none.
    Concat { to: Reg, a: Reg, b: Reg },
    /// A new list.
    List { to: Reg, elements: Operands },
    /// One text made of the values as people read them, with texts left as they are.
    Format { to: Reg, parts: Operands },
    /// Like [`Op::Format`] of one value, but with texts quoted.
    Show { to: Reg, value: Reg },

    Jump { target: Target },
    /// Jumps if `(value is the truth value) == when`.
    JumpTruth { value: Reg, truth: bool, when: bool, target: Target },
    /// Jumps if `(value passes the test) == when`.
    JumpIs { value: Reg, test: u32, when: bool, target: Target },
    /// Jumps if `(the comparison gives the truth value) == when`.
    JumpCompare { op: Comparison, a: Reg, b: Reg, truth: bool, when: bool, target: Target },

    /// Sets `next` and `end` to 0.
    Reset { cursor: Cursor },
    /// If the row range that the pipeline was given has another row: takes it and jumps. Only in pipelines.
    NextGiven { to: Reg, body: Target },
    /// If `next >= end`, moves the cursor to the set's first non-empty row range that starts at or after `end`,
    /// or goes on if there is none. Then takes row `next`, increments `next` and jumps.
    /// The cursor has no other use.
    NextRow { to: Reg, cursor: Cursor, set: u32, body: Target },
    /// If `list` is a list with more than `next` elements: takes that one, increments `next` and jumps.
    NextElement { to: Reg, cursor: Cursor, list: Reg, body: Target },
    /// If both are numbers and `next <= last - first`: takes `first + next`, increments `next` and jumps.
    NextNumber { to: Reg, cursor: Cursor, first: Reg, last: Reg, body: Target },
    /// If the pile has more than `next` values: takes that one, increments `next` and jumps.
    NextPushed { to: Reg, cursor: Cursor, body: Target },

    /// Sets `next` and `end` to the height of the pile. With `distinct`, also opens an empty set of seen rows.
    Begin { cursor: Cursor, distinct: bool },
    Push { value: Reg },
    /// Pushes `value` if it is an instance that the innermost open set has not seen, and adds it to that set.
    PushNew { value: Reg },
    /// Moves the pile's values from height `end` up into a new list. With `distinct`, closes the innermost set.
    End { to: Reg, cursor: Cursor, distinct: bool },
    /// Sets `end` to the size of scratch.
    Mark { cursor: Cursor },
    /// Shrinks scratch to at most `end`. Compiled code never reads the lists that this frees.
    Release { cursor: Cursor },

    /// A recursive function is not called at the limit on call depth. That gives an absent value if some running
    /// call repeats an outer one, and is a fault otherwise.
    Call { to: Reg, function: u32, arguments: Operands },
    Native { to: Reg, native: u32, arguments: Operands },
    Return { value: Reg },

    /// Notes that the rule has reached a check. This, [`Op::Count`], [`Op::Fail`], [`Op::Explain`] and
    /// [`Op::Probe`] occur only in pipelines.
    Reach,
    /// Notes that the rule is about this instance.
    Count { subject: Reg },
    /// Counts a finding of the rule's check, and jumps unless it is among those kept.
    Fail { check: u32, subject: Reg, site: Reg, cause: Reg, skip: Target },
    /// Calls a function to word the finding that the last [`Op::Fail`] kept. The call has budgets of its own, its
    /// lists are freed, and a fault in it spoils only the texts.
    Explain { function: u32, arguments: Operands },
    /// Gives the texts of the finding that is being worded. Each is a text, or absent; `fix` is any value.
    Describe { message: Reg, expected: Reg, observed: Reg, fix: Reg },
    Probe { probe: u32 },
}

impl Op {
    /// Whether this is one of the `Next…` instructions.
    pub fn is_loop(self) -> bool {
        use Op::*;
        matches!(
            self,
            NextGiven { .. } | NextRow { .. } | NextElement { .. } | NextNumber { .. } | NextPushed { .. }
        )
    }

    /// Where the instruction may jump.
    pub fn target(mut self) -> Option<Target> {
        self.target_mut().copied()
    }

    pub(crate) fn target_mut(&mut self) -> Option<&mut Target> {
        match self {
            Op::Jump { target }
            | Op::JumpTruth { target, .. }
            | Op::JumpIs { target, .. }
            | Op::JumpCompare { target, .. }
            | Op::Fail { skip: target, .. }
            | Op::NextGiven { body: target, .. }
            | Op::NextRow { body: target, .. }
            | Op::NextElement { body: target, .. }
            | Op::NextNumber { body: target, .. }
            | Op::NextPushed { body: target, .. } => Some(target),
            _ => None,
        }
    }
}
