//! The syntax tree. Names are unresolved, and words such as a rule's kind are not yet validated.

use crate::source::Span;
use crate::units::Unit;

#[derive(Clone, Debug, Default)]
pub struct File {
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A name written out, or a `$column` that supplies names from a table's row.
#[derive(Clone, Debug)]
pub enum Word {
    Plain(Name),
    /// The column's name, without the `$`.
    Column(Name),
}

impl Word {
    pub fn name(&self) -> &Name {
        let (Word::Plain(name) | Word::Column(name)) = self;
        name
    }
}

#[derive(Clone, Debug)]
pub struct Item {
    /// The `///` lines above the item, without their markers, joined by line breaks.
    pub doc: String,
    pub name: Name,
    pub kind: ItemKind,
    /// Whether only its own file sees it.
    pub private: bool,
    /// Whether it is a `let` that was written as `param`.
    pub is_parameter: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Use,
    Rule(Rule),
    Let(Expr),
    Function(Function),
    Derive(Function),
    Type(Type),
    Table(Table),
    /// An item that did not parse. Its name is kept so that its uses draw no further errors.
    Broken,
}

#[derive(Clone, Debug)]
pub struct Rule {
    /// The version, kind and flags, as written between the code and the title.
    pub words: Vec<Name>,
    pub title: Text,
    pub outcome: Option<Name>,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub parameters: Vec<(Name, Type)>,
    pub result: Type,
    /// `None` for a `native fn`.
    pub body: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Table {
    pub columns: Vec<Name>,
    /// Each row has one cell per column.
    pub rows: Vec<Vec<Cell>>,
    /// The spreadsheet that it comes from, with any `#worksheet`. It is empty until that has been read.
    pub file: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub kind: CellKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum CellKind {
    Empty,
    Bool(bool),
    Number(f64),
    /// A number under a heading with a unit.
    Amount(f64, Unit),
    /// A quoted text.
    Text(String),
    Word(String),
    /// A spreadsheet's text that also serves as a number, such as a room's.
    Digits(String),
    List(Vec<Cell>),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub kind: StepKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StepKind {
    Schema(Vec<Word>),
    Given {
        name: Option<Name>,
        value: Expr,
    },
    Where(Expr),
    Let {
        name: Name,
        value: Expr,
    },
    Check(Box<Check>),
    Help(Text),
    Scenario(Scenario),
    /// A step that did not parse.
    Broken,
}

#[derive(Clone, Debug)]
pub struct Scenario {
    pub name: Text,
    pub outcome: Option<Name>,
    pub table: Option<Name>,
    pub steps: Vec<Step>,
}

/// `then`, which has no labels, or `constraint`, which has at least one.
#[derive(Clone, Debug)]
pub struct Check {
    pub labels: Vec<Label>,
    pub condition: Expr,
    pub message: Option<Expr>,
    pub expected: Option<Expr>,
    pub observed: Option<Expr>,
    pub at: Option<Expr>,
    pub cause: Option<Expr>,
    pub fix: Option<Expr>,
}

/// `WR1`, `IfcWall.WR1`, `$label` or `time_stamp`.
#[derive(Clone, Debug)]
pub struct Label {
    pub owner: Option<Word>,
    pub name: Word,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// `number`, `absent`, `T`, `IfcWall | $entity`, `exactly IfcWall`.
    Named {
        exactly: bool,
        words: Vec<Word>,
    },
    List(Box<Type>),
    Record(Vec<(Name, Type)>),
    Function(Vec<Type>, Box<Type>),
}

/// A quoted text, with its escapes decoded.
#[derive(Clone, Debug)]
pub struct Text {
    pub parts: Vec<TextPart>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TextPart {
    Literal(String),
    Value(Expr),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Absent,
    Bool(bool),
    Number(f64),
    /// A number with a unit.
    Amount(f64, Box<Unit>),
    Text(Text),
    /// Any single name: `it`, `wall`, `IfcWall`, `entity`, `schema`, `$column`.
    Name(Word),
    /// `IfcA | IfcB` or `exactly IfcA` as a value; the type is always [`TypeKind::Named`].
    Entities(Type),
    List(Vec<Expr>),
    Record(Vec<(Name, Expr)>),
    /// `base.member`; a leading dot has no base.
    Member {
        base: Option<Box<Expr>>,
        member: Word,
    },
    Index {
        list: Box<Expr>,
        position: Box<Expr>,
    },
    /// `f(a, b)` and `a.f(b)` alike; `.f(b)` has the name `it` as its first argument.
    Call {
        function: Name,
        arguments: Vec<Expr>,
    },
    Lambda {
        parameters: Vec<Name>,
        body: Box<Expr>,
    },
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary {
        operator: Operator,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    Is {
        value: Box<Expr>,
        negated: bool,
        of: Type,
    },
    As {
        value: Box<Expr>,
        of: Type,
    },
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Let {
        name: Name,
        value: Box<Expr>,
        body: Box<Expr>,
    },
    Match {
        value: Box<Expr>,
        arms: Vec<(Pattern, Expr)>,
    },
    /// An expression that did not parse.
    Broken,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    /// Always [`TypeKind::Named`].
    Type(Type),
    /// Texts or numbers, separated by `|`.
    Literals(Vec<Expr>),
    Else,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Implies,
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    NotIn,
    Default,
    Range,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}
