//! The plan: typed loops and expressions for one schema, which the passes rewrite.
//!
//! Every operation is total. On an operand of a kind it does not expect it gives an absent value, so a
//! malformed model cannot make a well-typed plan go wrong. Nothing has side effects but [`Step::Check`],
//! [`Step::Count`] and [`Step::Probe`], and every [`Local`] is bound in one place of a pipeline, function or shared value.

use serde::{Deserialize, Serialize};

use crate::rule::{CheckInfo, Stage};
use crate::schema::{AttributeId, EntityId, EntitySet, SchemaId, TypeId};
use crate::source::Span;

/// The rules of one stage, with the functions and shared values that they reach.
#[derive(Clone, Debug)]
pub struct Plan {
    pub schema: SchemaId,
    pub stage: Stage,
    pub rules: Vec<RulePlan>,
    pub functions: Vec<Function>,
    pub shared: Vec<Shared>,
    pub natives: Vec<NativeSignature>,
    /// How many locals exist. They are numbered across the whole plan.
    pub locals: u32,
}

#[derive(Clone, Debug)]
pub struct RulePlan {
    /// The rule's position in the list of all compiled rules.
    pub rule: u32,
    /// In source order.
    pub checks: Vec<CheckInfo>,
    /// The steps that [`Step::Probe`] counts, when compiled for tracing.
    pub probes: Vec<Span>,
    /// Independent sequences of steps. One that starts with [`Step::Scan`] can be split by rows.
    pub pipelines: Vec<Vec<Step>>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<Local>,
    pub body: Expr,
}

/// A value of the whole model, computed at most once. None depends on itself.
#[derive(Clone, Debug)]
pub struct Shared {
    pub name: String,
    pub value: Expr,
}

/// What the link step binds a Rust body to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NativeSignature {
    pub name: String,
    pub arity: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Local(pub u32);

/// A step runs the steps after it zero or more times.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// For each instance of exactly these entities.
    Scan {
        local: Local,
        entities: EntitySet,
    },
    /// For each element; anything but a list has none.
    Each {
        local: Local,
        list: Expr,
    },
    Let {
        local: Local,
        value: Expr,
    },
    /// Goes on only when the condition is true.
    Keep(Expr),
    /// Runs these steps, then goes on once whatever they did. Only in pipelines.
    Branch(Vec<Step>),
    /// Only in pipelines.
    Check(Box<Check>),
    /// Counts an instance among those that its rule is about, once however often it arrives. Only in pipelines.
    Count(Expr),
    /// Counts an arrival, by position in [`RulePlan::probes`]. Only in pipelines.
    Probe(u32),
}

/// Marks its rule as reached, records a finding if it fails, and goes on either way.
#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    /// The position in [`RulePlan::checks`].
    pub id: u32,
    /// Fails unless this is true.
    pub condition: Expr,
    /// These three are evaluated on failure. Anything but an instance means the whole model.
    pub subject: Expr,
    pub site: Expr,
    /// The text that the findings of one cause share, or absent.
    pub cause: Expr,
    /// The others are evaluated for the findings that are kept. These three are texts, or absent.
    pub message: Expr,
    pub expected: Expr,
    pub observed: Expr,
    /// The edits that mend the fault, or absent.
    pub fix: Expr,
}

/// Two constants compare equal when either can replace the other, which 0 and -0 cannot.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Constant {
    Absent,
    Bool(bool),
    /// Never NaN.
    Number(f64),
    Text(String),
    /// Records are lists too, with their fields in order.
    List(Vec<Constant>),
}

impl Constant {
    /// As [`Binary::Equal`], except that two absent values are equal.
    pub(crate) fn equals(&self, other: &Constant) -> bool {
        match (self, other) {
            (Constant::Number(a), Constant::Number(b)) => a == b,
            (Constant::List(a), Constant::List(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.equals(b))
            }
            _ => self == other,
        }
    }
}

impl PartialEq for Constant {
    fn eq(&self, other: &Constant) -> bool {
        match (self, other) {
            (Constant::Absent, Constant::Absent) => true,
            (Constant::Bool(a), Constant::Bool(b)) => a == b,
            (Constant::Number(a), Constant::Number(b)) => a.to_bits() == b.to_bits(),
            (Constant::Text(a), Constant::Text(b)) => a == b,
            (Constant::List(a), Constant::List(b)) => a == b,
            _ => false,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Constant(Constant),
    Local(Local),
    /// By position in [`Plan::shared`].
    Shared(u32),
    /// The stored value of whichever of these attributes the instance has; they belong to disjoint entities.
    Attribute {
        of: Box<Expr>,
        attributes: Vec<AttributeId>,
    },
    /// The list of instances that refer to `of`.
    Referrers {
        of: Box<Expr>,
        inverse: Inverse,
    },
    /// True or false, never absent.
    Is {
        value: Box<Expr>,
        test: Test,
    },
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// Three-valued; the right side need not be evaluated when the left decides.
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    /// The left side if it is present, otherwise the right.
    Default(Box<Expr>, Box<Expr>),
    /// Takes `otherwise` unless the condition is true.
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Let {
        local: Local,
        value: Box<Expr>,
        body: Box<Expr>,
    },
    List(Vec<Expr>),
    /// One text made of the values as people read them, with texts left as they are.
    Format(Vec<Expr>),
    /// By position in [`Plan::functions`]. At the limit on call depth: absent in a cycle, else a fault.
    Call {
        function: u32,
        arguments: Vec<Expr>,
    },
    /// By position in [`Plan::natives`].
    Native {
        native: u32,
        arguments: Vec<Expr>,
    },
    Loop {
        steps: Vec<Step>,
        sink: Box<Sink>,
    },
    /// The distinct instances of the list `start` and of the lists that `next` gives for each of them,
    /// breadth first. Elements that are no instances are dropped.
    Closure {
        start: Box<Expr>,
        local: Local,
        next: Box<Expr>,
    },
    /// The instances of the list `start` and all that the links lead to from them, as a set that only
    /// [`Binary::Member`] can read.
    Walk {
        start: Box<Expr>,
        links: Vec<Link>,
    },
}

/// The instances of `from` and its subtypes, looked up by what they refer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Inverse {
    pub from: EntityId,
    /// Without one, all stored attributes count.
    pub attribute: Option<AttributeId>,
}

/// A way on from the instances of exactly these entities.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    pub of: EntitySet,
    /// To their referrers, or without this, to what they refer to.
    pub inverse: Option<Inverse>,
}

/// What a loop does each time its steps run to their end, and what it results in.
#[derive(Clone, Debug, PartialEq)]
pub enum Sink {
    Collect(Expr),
    /// Three-valued `or` and `and`, ending early.
    Any(Expr),
    All(Expr),
    /// The first value, or absent when there is none.
    First(Expr),
    /// The only value, or absent unless there is exactly one.
    Only(Expr),
    /// The elements of all the values, of which anything but a list has none.
    Join(Expr),
    /// `start` is evaluated before the steps, and sees none of their locals.
    Fold {
        total: Local,
        start: Expr,
        next: Expr,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Test {
    Absent,
    Bool,
    Number,
    Text,
    List,
    /// An instance of exactly one of these entities.
    Entity(EntitySet),
    /// A SELECT's value that is wrapped in exactly one of these defined types, which are sorted.
    Wrapped(Vec<TypeId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unary {
    Not,
    Negate,
    /// The number of elements; 0 for anything but a list.
    Length,
    /// What a SELECT's wrapped value holds; any other value as it is.
    Unwrap,
    /// The value as a finding shows it: like [`Expr::Format`], but with texts quoted.
    Show,
    /// The list of instances that an instance's stored attributes refer to, in order and with any repeats.
    References,
}

/// Each gives an absent value when an operand is absent, unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// Absent when dividing by zero.
    Divide,
    /// With the sign of the divisor.
    Remainder,
    /// On numbers.
    NumberEqual,
    Less,
    LessOrEqual,
    /// On truth values, texts and instances, which are equal when they are the same.
    Same,
    /// On any values: lists by their elements, wrapped values by what they hold. Different kinds are unequal,
    /// and absent elements of lists equal each other.
    Equal,
    /// On texts, by code points.
    TextLess,
    /// Whether the right list has an element `Equal` to the left value. False for an absent list.
    In,
    /// Whether the right side, the result of an [`Expr::Walk`], has the left value.
    Member,
    /// The left list's element at the right position, counted from 1.
    Index,
    /// The elements of both lists; an absent list has none.
    Concat,
    /// The list of numbers from the left one up to and including the right one, in steps of 1.
    Range,
}
