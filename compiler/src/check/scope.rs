//! What names mean at one place in a rule or definition.

use std::rc::Rc;

use super::types::Type;
use crate::plan::{Constant, Expr};
use crate::schema::EntitySet;
use crate::source::Span;
use crate::syntax::ast;

/// A checked expression.
#[derive(Clone, Debug)]
pub struct Typed {
    pub expr: Expr,
    pub of: Type,
}

impl Typed {
    pub const ABSENT: Typed = Typed { expr: Expr::Constant(Constant::Absent), of: Type::Never };

    pub fn new(expr: Expr, of: Type) -> Typed {
        Typed { expr, of }
    }

    pub fn truth(truth: bool) -> Typed {
        Typed::new(Expr::Constant(Constant::Bool(truth)), Type::Bool)
    }
}

/// A function passed as an argument. It is checked anew, and inlined, wherever it is applied.
#[derive(Clone)]
pub enum Callable<'a> {
    Lambda {
        parameters: &'a [ast::Name],
        body: &'a ast::Expr,
        scope: Scope<'a>,
    },
    Named {
        name: &'a ast::Name,
        scope: Scope<'a>,
    },
    /// A parameter of a function that is being checked on its own, or an argument with an error.
    Opaque(Type),
}

#[derive(Clone)]
pub enum Meaning<'a> {
    /// The expression is a local, a constant or a shared value, so it can be repeated freely.
    Value(Typed),
    /// With the type that it has to give.
    Function(Callable<'a>, Type),
}

enum Entry<'a> {
    Name {
        name: &'a str,
        span: Span,
        meaning: Meaning<'a>,
    },
    /// A type test has shown that this expression is one of these entities.
    Narrowed(Expr, EntitySet),
}

struct Link<'a> {
    entry: Entry<'a>,
    outer: Option<Rc<Link<'a>>>,
}

/// The row that a `scenario … for` is being checked with.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub table: &'a ast::Table,
    pub cells: &'a [ast::Cell],
}

/// Scopes are persistent: extending one leaves it as it was.
#[derive(Clone)]
pub struct Scope<'a> {
    pub file: u32,
    /// Innermost last.
    pub rows: Rc<[Row<'a>]>,
    innermost: Option<Rc<Link<'a>>>,
}

impl<'a> Scope<'a> {
    pub fn of_file(file: u32) -> Self {
        Scope { file, rows: Rc::new([]), innermost: None }
    }

    fn with_entry(&self, entry: Entry<'a>) -> Self {
        Scope { innermost: Some(Rc::new(Link { entry, outer: self.innermost.clone() })), ..self.clone() }
    }

    pub fn with(&self, name: &'a str, span: Span, meaning: Meaning<'a>) -> Self {
        self.with_entry(Entry::Name { name, span, meaning })
    }

    pub fn with_value(&self, name: &'a ast::Name, value: Typed) -> Self {
        self.with(&name.text, name.span, Meaning::Value(value))
    }

    pub fn with_narrowed(&self, expr: Expr, entities: EntitySet) -> Self {
        self.with_entry(Entry::Narrowed(expr, entities))
    }

    pub fn with_row(&self, row: Row<'a>) -> Self {
        Scope { rows: self.rows.iter().copied().chain([row]).collect(), ..self.clone() }
    }

    fn entries(&self) -> impl Iterator<Item = &Entry<'a>> {
        std::iter::successors(self.innermost.as_deref(), |link| link.outer.as_deref()).map(|link| &link.entry)
    }

    /// The names in scope, innermost first, each with where it was introduced.
    pub fn names(&self) -> impl Iterator<Item = (&'a str, Span, &Meaning<'a>)> {
        self.entries().filter_map(|entry| match entry {
            Entry::Name { name, span, meaning } => Some((*name, *span, meaning)),
            Entry::Narrowed(..) => None,
        })
    }

    pub fn value(&self, wanted: &str) -> Option<(Span, Typed)> {
        self.names().find_map(|(name, span, meaning)| match meaning {
            Meaning::Value(value) if name == wanted => Some((span, self.narrow(value.clone()))),
            _ => None,
        })
    }

    pub fn function(&self, wanted: &str) -> Option<(Callable<'a>, Type)> {
        self.names().find_map(|(name, _, meaning)| match meaning {
            Meaning::Function(callable, result) if name == wanted => Some((callable.clone(), result.clone())),
            _ => None,
        })
    }

    /// The value with what type tests have shown about it.
    pub fn narrow(&self, mut value: Typed) -> Typed {
        for entry in self.entries() {
            let Entry::Narrowed(expr, shown) = entry else { continue };
            if *expr == value.expr {
                let known = value.of.entities().map(|declared| declared.intersection(shown));
                // A test can hold against the declared type, because models break their schema.
                value.of =
                    Type::Entity(known.filter(|known| !known.is_empty()).unwrap_or_else(|| shown.clone()));
                break;
            }
        }
        value
    }
}
