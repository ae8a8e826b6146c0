//! Reads the values that are written plainly and fit their type, which is nearly all of them.

use rulevm_compiler::schema::{Bounds, Declaration, TypeId, TypeKind};

use super::Worker;
use crate::conformance::{is_global_id, repeats};
use crate::step::grammar::Parsed;
use crate::step::shapes::{List, Select, Shape};
use crate::step::strings::{self, Flaws};
use crate::step::{numbers, search};
use crate::store::rows::Rows;
use crate::value::{Address, Row, Value};

/// Whether a token ends at `at`. A line break would not end it.
#[inline(always)]
fn ends_token(bytes: &[u8], at: usize) -> bool {
    matches!(bytes.get(at), Some(b',' | b')'))
}

impl Worker<'_> {
    #[inline(always)]
    pub(super) fn value(&mut self, shape: &Shape) -> Parsed<Value> {
        self.lexer.at += usize::from(self.lexer.peek() == b' ');
        let (bytes, at) = (self.lexer.bytes, self.lexer.at);
        let plain = match shape {
            Shape::Reference(rows) => self.reference(at).filter(|(row, _)| rows.contains(row)).map(entity),
            Shape::Real => number(bytes, at, true),
            Shape::List(list) if self.lexer.peek() == b'(' => {
                self.lexer.at += 1;
                return self.list(list, at);
            }
            Shape::Boolean | Shape::Logical => match bytes.get(at..at + 3) {
                Some(&[b'.', truth @ (b'T' | b'F'), b'.']) => Some((Value::bool(truth == b'T'), at + 3)),
                _ => None,
            },
            _ => return self.rarer_value(shape),
        };
        self.accept(plain, shape)
    }

    #[inline(never)]
    fn rarer_value(&mut self, shape: &Shape) -> Parsed<Value> {
        let (bytes, at) = (self.lexer.bytes, self.lexer.at);
        let plain = match shape {
            Shape::Integer => number(bytes, at, false),
            Shape::Number => {
                numbers::number(bytes, at).map(|number| (Value(number.value.to_bits()), number.end))
            }
            &Shape::Text(width) => self.flawless_text(width, at),
            Shape::GlobalId => plain_text(bytes, at)
                .filter(|text| is_global_id(text))
                .and_then(|text| Some((self.intern(text)?, at + text.len() + 2))),
            &Shape::Enumeration(id) => self.enumeration(id, at),
            Shape::Select(select) => {
                if let Some((id, open)) = self.type_name(select, at) {
                    self.lexer.at = open;
                    return self.wrapped(id);
                }
                self.reference(at)
                    .filter(|&(row, _)| select.allows_entity(self.rows.entities[row as usize]))
                    .map(entity)
            }
            _ => None,
        };
        self.accept(plain, shape)
    }

    #[inline(always)]
    fn accept(&mut self, plain: Option<(Value, usize)>, shape: &Shape) -> Parsed<Value> {
        match plain {
            Some((value, end)) if ends_token(self.lexer.bytes, end) => {
                self.lexer.at = end;
                Ok(value)
            }
            _ => self.any_value(shape),
        }
    }

    #[inline(always)]
    fn reference(&self, at: usize) -> Option<(Row, usize)> {
        reference(self.context.bytes, at, self.rows)
    }

    fn flawless_text(&mut self, width: Bounds, at: usize) -> Option<(Value, usize)> {
        let bytes = self.lexer.bytes;
        let plain = plain_text(bytes, at);
        let raw = match plain {
            Some(raw) => raw,
            None if self.lexer.peek() == b'\'' => &bytes[at + 1..strings::end(bytes, at)? - 1],
            None => return None,
        };
        // Decoding only shortens a text.
        if !width.contains(raw.len()) || width.min > 0 {
            return None;
        }
        let value = match self.texts.get(raw) {
            Some(value) => value,
            None if plain.is_some() => self.texts.put(raw, self.intern(raw)?),
            None => {
                let flaws = strings::decode(raw, self.context.charset, &mut self.lexer.text);
                (flaws == Flaws::default()).then(|| self.texts.put(raw, self.text()))?
            }
        };
        Some((value, at + raw.len() + 2))
    }

    fn intern(&self, text: &[u8]) -> Option<Value> {
        Some(Value::text(self.context.interner.intern(str::from_utf8(text).ok()?)))
    }

    fn enumeration(&mut self, id: TypeId, at: usize) -> Option<(Value, usize)> {
        let bytes = self.lexer.bytes;
        if bytes.get(at) != Some(&b'.') {
            return None;
        }
        let end = search::any_of(bytes, at + 1, [b'.', b',']);
        let name = &bytes[at + 1..end];
        let value = match self.enumerations.get(name) {
            Some((known, value)) if known == id => value,
            _ if self.values_of(id).iter().any(|value| value.as_bytes() == name) => {
                self.enumerations.put(name, (id, self.intern(name)?)).1
            }
            _ => return None,
        };
        (bytes.get(end) == Some(&b'.')).then_some((value, end + 1))
    }

    pub(super) fn values_of(&self, enumeration: TypeId) -> &'static [&'static str] {
        match &self.context.schema.named_type(enumeration).kind {
            TypeKind::Enumeration(values) => values,
            _ => &[],
        }
    }

    /// The member of the SELECT that is named at `at`, and the end of the name.
    fn type_name(&mut self, select: &Select, at: usize) -> Option<(TypeId, usize)> {
        let bytes = self.lexer.bytes;
        if bytes.get(at) != Some(&b'I') {
            return None;
        }
        let open = search::any_of(bytes, at, [b'(', b',']);
        let name = &bytes[at..open];
        let id = self.types.get(name).or_else(|| match self.context.schema.find_bytes(name)? {
            Declaration::Type(id) if !name.iter().any(u8::is_ascii_lowercase) => {
                Some(self.types.put(name, id))
            }
            _ => None,
        })?;
        select.allows_type(id).then_some((id, open))
    }

    /// After the name of a type that is no SELECT.
    pub(super) fn wrapped(&mut self, id: TypeId) -> Parsed<Value> {
        self.lexer.enter_typed()?;
        let context = self.context;
        let inner = self.value(context.shapes.of_type(id))?;
        self.lexer.leave_typed()?;
        // `IFCLOGICAL(.U.)` is a value of a known type; one that could not be read is no value at all.
        if inner.is_absent() && !matches!(context.shapes.of_type(id), Shape::Logical) {
            return Ok(inner);
        }
        let at = self.address();
        self.pool.extend([Value(id.0.into()), inner]);
        Ok(Value::wrapped(at))
    }

    /// After the opening parenthesis at `start`.
    #[inline(never)]
    pub(super) fn list(&mut self, list: &List, start: usize) -> Parsed<Value> {
        let at = if list.is_flat {
            self.flat_elements(&list.element)?
        } else {
            self.nested_elements(&list.element)?
        };
        let elements = &self.pool[at + 1..];
        let length = elements.len();
        let repeat = match list.unique && length > 1 && self.context.options.check_schema {
            true if list.is_flat => repeats::among_words(elements),
            true => repeats::among_values(elements, &self.pool),
            false => None,
        };
        self.pool[at] = Value(length as u64);
        if repeat.is_some() || !list.bounds.contains(length) {
            self.wrong_list(list, start, at, repeat);
        }
        Ok(Value::list(Address { region: self.region, offset: at as u32 }))
    }

    /// Reads the elements to the end of the pool, after a word for their number, and gives that word's place.
    #[inline(always)]
    fn flat_elements(&mut self, element: &Shape) -> Parsed<usize> {
        let at = self.pool.len();
        self.pool.push(Value(0));
        let mut more = self.lexer.enter()?;
        // The whole file, so that digits are read by the word up to the record's end too.
        let (bytes, rows) = (self.context.bytes, self.rows);
        match element {
            _ if !more => {}
            Shape::Real => self.plain_elements(
                #[inline(always)]
                |at| number(bytes, at, true),
                &mut more,
            ),
            Shape::Integer => self.plain_elements(
                #[inline(always)]
                |at| number(bytes, at, false),
                &mut more,
            ),
            Shape::Reference(allowed) => self.plain_elements(
                #[inline(always)]
                |at| reference(bytes, at, rows).filter(|(row, _)| allowed.contains(row)).map(entity),
                &mut more,
            ),
            _ => {}
        }
        while more {
            let value = self.value(element)?;
            self.pool.push(value);
            more = self.lexer.more()?;
        }
        Ok(at)
    }

    /// Reads elements for as long as they are plain, with the position in a register.
    #[inline(always)]
    fn plain_elements(&mut self, read: impl Fn(usize) -> Option<(Value, usize)>, more: &mut bool) {
        let (bytes, mut at) = (self.lexer.bytes, self.lexer.at);
        while let Some((value, end)) = read(at) {
            match bytes.get(end) {
                Some(b',') => at = end + 1,
                Some(b')') => {
                    self.pool.push(value);
                    (at, self.lexer.depth, *more) = (end + 1, self.lexer.depth - 1, false);
                    break;
                }
                _ => break,
            }
            self.pool.push(value);
        }
        self.lexer.at = at;
    }

    #[inline(never)]
    fn nested_elements(&mut self, element: &Shape) -> Parsed<usize> {
        let first = self.stack.len();
        let mut read = || {
            let mut more = self.lexer.enter()?;
            while more {
                let value = self.value(element)?;
                self.stack.push(value);
                more = self.lexer.more()?;
            }
            Ok(self.pool.len())
        };
        let at = read();
        self.pool.push(Value(0));
        self.pool.extend(self.stack.drain(first..));
        at
    }

    fn address(&self) -> Address {
        Address { region: self.region, offset: self.pool.len() as u32 }
    }
}

#[inline(always)]
fn reference(bytes: &[u8], at: usize, rows: &Rows) -> Option<(Row, usize)> {
    if bytes.get(at) != Some(&b'#') {
        return None;
    }
    let (id, end) = numbers::id(bytes, at + 1)?;
    Some((rows.find(id)?, end))
}

#[inline(always)]
fn entity((row, end): (Row, usize)) -> (Value, usize) {
    (Value::entity(row), end)
}

#[inline(always)]
fn number(bytes: &[u8], at: usize, is_real: bool) -> Option<(Value, usize)> {
    let number = numbers::number(bytes, at).filter(|number| number.is_real == is_real)?;
    Some((Value(number.value.to_bits()), number.end))
}

/// The content of a string at `at` that needs no decoding.
#[inline(always)]
fn plain_text(bytes: &[u8], at: usize) -> Option<&[u8]> {
    if bytes.get(at) != Some(&b'\'') {
        return None;
    }
    let end = search::plain_text_end(bytes, at + 1);
    (bytes.get(end) == Some(&b'\'') && ends_token(bytes, end + 1)).then(|| &bytes[at + 1..end])
}
