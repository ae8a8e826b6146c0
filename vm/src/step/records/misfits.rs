//! Reads a value in any form against its type, and reports how it fails to fit.
//!
//! A value whose meaning is plain is kept even so: an integer for a real, a text that is too long, a reference to
//! an instance of the wrong entity. The others are absent.

use rulevm_compiler::schema::{AggregateKind, Bounds, DataType, Declaration, EntityId, TypeId, TypeKind};

use super::Worker;
use crate::conformance::{Check, Fault, Mend, describe, is_global_id};
use crate::step::grammar::{DECIMAL_COMMA, Parsed};
use crate::step::lexer::{Token, quote};
use crate::step::shapes::{List, Select, Shape};
use crate::value::Value;

impl Worker<'_> {
    #[inline(never)]
    pub(super) fn any_value(&mut self, shape: &Shape) -> Parsed<Value> {
        let token = self.lexer.parameter()?;
        if let (Token::Keyword, Shape::Select(select)) = (token, shape) {
            return self.typed_value(select);
        } else if token != Token::Keyword {
            return self.untyped_value(token, shape);
        }
        // A type's name where none belongs. What it wraps may still be what the attribute asks for.
        let start = self.lexer.start;
        self.lexer.enter_typed()?;
        let token = self.lexer.parameter()?;
        let value = self.untyped_value(token, shape)?;
        self.lexer.leave_typed()?;
        self.wrong_type(
            start,
            Some("Write the value alone: only a SELECT attribute names the type of its value."),
        );
        Ok(value)
    }

    fn untyped_value(&mut self, token: Token, shape: &Shape) -> Parsed<Value> {
        let start = self.lexer.start;
        let text = self.lexer.text.as_str();
        Ok(match (token, shape) {
            (Token::Bad, _) => Value::ABSENT,
            (Token::Dollar | Token::Star, _) => self.no_value(token),
            (Token::Reference(id), Shape::Reference(_) | Shape::Select(_)) => self.any_reference(id, shape),
            (Token::Open, Shape::List(list)) => self.list(list, start)?,
            (Token::Real(number), Shape::Real | Shape::Number)
            | (Token::Integer(number), Shape::Integer | Shape::Number) => Value::number(number),
            (Token::Integer(number), Shape::Real) => {
                let comma = matches!(self.lexer.bytes[self.lexer.at..], [b',', b'0'..=b'9', ..]);
                let help =
                    if comma { DECIMAL_COMMA } else { "Write a real with a decimal point, as in 3.0." };
                self.wrong_spelling(start, Some(help), |digits| Some(format!("{digits}.")));
                Value::number(number)
            }
            (Token::Real(number), Shape::Integer) if number.fract() == 0.0 => {
                let help = "Write an integer without a decimal point.";
                self.wrong_spelling(start, Some(help), |_| {
                    (number.abs() < 1e15).then(|| (number as i64).to_string())
                });
                Value::number(number)
            }
            (Token::Enumeration, Shape::Boolean | Shape::Logical) if text == "T" || text == "F" => {
                Value::bool(text == "T")
            }
            (Token::Enumeration, Shape::Logical) if text == "U" => Value::ABSENT,
            (Token::Enumeration, &Shape::Enumeration(id)) => self.any_enumeration(id),
            (Token::Text, &Shape::Text(width)) => self.sized(width, text.chars().count(), "character"),
            (Token::Text, &Shape::Enumeration(id)) if self.values_of(id).contains(&text) => {
                self.wrong_type(
                    start,
                    Some("Write an enumeration value between points, not quotes: .VALUE."),
                );
                self.text()
            }
            (Token::Text, Shape::GlobalId) => self.global_id(),
            (Token::Binary, &Shape::Binary(width)) => {
                let unused = usize::from(text.as_bytes()[0] - b'0');
                self.sized(width, (4 * (text.len() - 1)).saturating_sub(unused), "bit")
            }
            (Token::Text | Token::Integer(_) | Token::Real(_), Shape::Select(select))
                if select.has_types() =>
            {
                self.wrong_type(
                    start,
                    Some("Name the type of the value, as in IFCLABEL('text') or IFCREAL(1.5)."),
                );
                match token {
                    Token::Integer(number) | Token::Real(number) => Value::number(number),
                    _ => self.text(),
                }
            }
            _ => {
                self.lexer.skip(token)?;
                self.wrong_type(start, None);
                Value::ABSENT
            }
        })
    }

    fn typed_value(&mut self, select: &Select) -> Parsed<Value> {
        let (start, schema) = (self.lexer.start, self.context.schema);
        let (value, fits) = match schema.find(&self.lexer.text) {
            Some(Declaration::Type(id)) if !matches!(schema.named_type(id).kind, TypeKind::Select(_)) => {
                (self.wrapped(id)?, select.allows_type(id))
            }
            _ => (self.lexer.skip(Token::Keyword).map(|()| Value::ABSENT)?, false),
        };
        if !fits {
            self.wrong_type(start, None);
        }
        Ok(value)
    }

    /// The text that the lexer holds.
    pub(super) fn text(&self) -> Value {
        Value::text(self.context.interner.intern(&self.lexer.text))
    }

    #[track_caller]
    fn wrong_type(&mut self, start: usize, help: Option<&'static str>) {
        self.wrong_spelling(start, help, |_| None);
    }

    #[track_caller]
    fn wrong_spelling(
        &mut self,
        start: usize,
        help: Option<&'static str>,
        right: impl FnOnce(&str) -> Option<String>,
    ) {
        let source = &self.lexer.bytes[start..self.lexer.at];
        self.misfit(Check::Types, start, |place| Fault {
            help,
            ..Fault::new(format!("{place} has a value of the wrong type"))
                .expected(place.declared())
                .observed(quote(source))
                .respelt(source.len(), str::from_utf8(source).ok().and_then(right))
        });
    }

    fn no_value(&mut self, token: Token) -> Value {
        let (start, is_inner) = (self.lexer.start, self.lexer.depth > 1);
        match token {
            Token::Star => self.misfit(Check::Derived, start, |place| {
                Fault::new(format!("{place} is not derived, but holds *"))
                    .expected(place.declared())
                    .observed("*")
            }),
            _ => self.misfit(Check::Required, start, |place| {
                let fault = match is_inner {
                    true => Fault::new(format!("{place} has $ inside its value"))
                        .help("Give a value or leave the element out: only a whole attribute may be $."),
                    false => Fault::new(format!("{place} is required, but has no value")),
                };
                fault.expected(place.declared()).observed("$")
            }),
        }
        Value::ABSENT
    }

    /// Steps over what stands in the place of a `*`.
    #[cold]
    pub(super) fn not_derived(&mut self) -> Parsed<Value> {
        let token = self.lexer.parameter()?;
        let start = self.lexer.start;
        self.lexer.skip(token)?;
        let source = &self.lexer.bytes[start..self.lexer.at];
        self.misfit(Check::Derived, start, |place| {
            Fault::new(format!("{place} is derived, but is not written as *"))
                .expected("*")
                .observed(quote(source))
        });
        Ok(Value::ABSENT)
    }

    fn any_reference(&mut self, id: u64, shape: &Shape) -> Value {
        let start = self.lexer.start;
        let Some(row) = self.rows.find(id) else {
            let exists = self.context.unknown_ids.binary_search(&id).is_ok();
            let reason = if exists { "whose entity is unknown" } else { "which is not in the file" };
            self.misfit(Check::References, start, |place| {
                Fault::new(format!("{place} refers to #{id}, {reason}"))
                    .expected(place.declared())
                    .observed(format!("#{id}"))
            });
            return Value::ABSENT;
        };
        let entity = self.rows.entities[row as usize];
        let fits = match shape {
            Shape::Select(select) => select.allows_entity(entity),
            _ => matches!(shape, Shape::Reference(rows) if rows.contains(&row)),
        };
        if !fits {
            self.misfit(Check::Types, start, |place| {
                Fault::new(format!("{place} refers to an instance of the wrong entity"))
                    .expected(place.declared())
                    .observed(format!("#{id} {}", place.schema.entity(EntityId(entity)).name))
            });
        }
        Value::entity(row)
    }

    fn any_enumeration(&mut self, id: TypeId) -> Value {
        let values = self.values_of(id);
        if values.contains(&self.lexer.text.as_str()) {
            return self.text();
        }
        let source = self.lexer.source();
        self.misfit(Check::Enumerations, self.lexer.start, |place| {
            Fault::new(format!("{place} has a value that {} lacks", place.schema.named_type(id).name))
                .expected(format!("one of {}", values.join(", ")))
                .observed(quote(source))
        });
        Value::ABSENT
    }

    fn sized(&mut self, width: Bounds, length: usize, unit: &'static str) -> Value {
        if !width.contains(length) {
            self.misfit(Check::Widths, self.lexer.start, |place| {
                Fault::new(format!("{place} has {}", describe::count(length, unit)))
                    .expected(describe::bounds(width, unit))
                    .observed(describe::count(length, unit))
            });
        }
        self.text()
    }

    fn global_id(&mut self) -> Value {
        if !is_global_id(self.lexer.text.as_bytes()) {
            let source = self.lexer.source();
            self.misfit(Check::GlobalIds, self.lexer.start, |place| {
                Fault {
                    mend: Some(Mend::NewGlobalId),
                    ..Fault::new(format!("{place} is not a valid GlobalId"))
                }
                .expected("22 of the characters 0-9, A-Z, a-z, _ and $, the first from 0 to 3")
                .observed(quote(source))
            });
        }
        self.text()
    }

    /// For the list that was read from `start` to the end of the pool from `at`.
    #[cold]
    pub(super) fn wrong_list(
        &mut self,
        list: &List,
        start: usize,
        at: usize,
        repeat: Option<(usize, usize)>,
    ) {
        let length = self.pool.len() - at - 1;
        if !list.bounds.contains(length) {
            self.misfit(Check::Bounds, start, |place| {
                Fault::new(format!("{place} has a list of {}", describe::count(length, "element")))
                    .expected(describe::bounds(list.bounds, "element"))
                    .observed(describe::count(length, "element"))
            });
        }
        if let Some((first, second)) = repeat {
            let id = self.pool[at + 1 + first].as_entity().map(|row| self.rows.ids.get(row as usize));
            let (source, each_once) = (self.lexer.at - start, self.set_without_repeats(at));
            self.misfit(Check::Distinct, start, |place| {
                let element = id.map_or("a value".to_owned(), |id| format!("#{id}"));
                Fault::new(format!("{place} holds {element} more than once"))
                    .expected(place.declared())
                    .observed(format!("elements {} and {} are the same", first + 1, second + 1))
                    .respelt(source, each_once)
            });
        }
    }

    /// Only for a set of instances. In a list, a repeat has a place that may matter.
    fn set_without_repeats(&self, at: usize) -> Option<String> {
        let declared = &self.context.schema.attribute(self.attribute).data_type;
        let DataType::Aggregate { kind: AggregateKind::Set, .. } = declared else { return None };
        let (mut seen, mut names) = (std::collections::HashSet::new(), Vec::new());
        for element in &self.pool[at + 1..] {
            let id = self.rows.ids.get(element.as_entity()? as usize);
            names.extend(seen.insert(id).then(|| format!("#{id}")));
        }
        Some(format!("({})", names.join(",")))
    }
}
