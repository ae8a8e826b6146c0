//! The standard library, parsed a definition at a time when one is first looked for.
//!
//! A rule uses a few dozen of its definitions, and parsing them all takes longer than the rest of a compilation.

use std::cell::OnceCell;
use std::ops::Range;

use super::ast::Item;
use super::{Parsed, run};
use crate::FastMap;
use crate::diagnostic::Diagnostic;
use crate::source::Source;

struct Part<'a> {
    file: u32,
    text: &'a str,
    range: Range<usize>,
    parsed: OnceCell<(Vec<Item>, Vec<Diagnostic>)>,
}

#[derive(Default)]
pub struct Parts<'a>(FastMap<&'a str, Vec<Part<'a>>>);

/// The name that a line defines. `rulec fmt` indents all other lines of a definition.
fn defined_by(line: &str) -> Option<&str> {
    let line = line.strip_prefix("private ").unwrap_or(line);
    let rest = ["fn ", "native fn ", "let ", "derive ", "type ", "table "]
        .iter()
        .find_map(|word| line.strip_prefix(word))?;
    rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next()
}

impl<'a> Parts<'a> {
    /// Takes a file that ships as the standard library, and says whether it did. Any other has to be parsed whole,
    /// so that each of its faults is found.
    pub fn add(&mut self, file: u32, source: &'a Source) -> bool {
        let name = source.name.strip_prefix("stdlib/notes/").or(source.name.strip_prefix("stdlib/"));
        if !source.prelude || name.is_none_or(|name| name.contains('/')) {
            return false;
        }
        // Each starts where the code above it ends, and so has its comments.
        let (mut starts, mut code_end, mut at) = (Vec::new(), 0, 0);
        for line in source.text.split_inclusive('\n') {
            at += line.len();
            match line.as_bytes()[0] {
                b'/' | b'\r' | b'\n' => continue,
                b' ' | b'}' | b']' | b')' if !starts.is_empty() => {}
                _ => match defined_by(line) {
                    Some(name) => starts.push((name, code_end)),
                    None => return false,
                },
            }
            code_end = at;
        }
        for (position, &(name, start)) in starts.iter().enumerate() {
            let range = start..starts.get(position + 1).map_or(at, |next| next.1);
            self.0.entry(name).or_default().push(Part {
                file,
                text: &source.text,
                range,
                parsed: OnceCell::new(),
            });
        }
        true
    }

    pub fn named(&self, name: &str) -> impl Iterator<Item = &Item> {
        self.0.get(name).into_iter().flatten().flat_map(Part::items)
    }

    pub fn all(&self) -> impl Iterator<Item = &Item> {
        self.0.values().flatten().flat_map(Part::items)
    }

    /// Of those that have been parsed.
    pub fn faults(&self) -> impl Iterator<Item = Diagnostic> {
        self.0.values().flatten().filter_map(|part| part.parsed.get()).flat_map(|(_, faults)| faults.clone())
    }
}

impl Part<'_> {
    fn items(&self) -> &[Item] {
        let parse = || match run(self.file, &self.text[..self.range.end], self.range.start, None) {
            (Some(Parsed::Items(items)), faults, _) => (items, faults),
            (_, faults, _) => (Vec::new(), faults),
        };
        &self.parsed.get_or_init(parse).0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shipped(text: &str) -> Source {
        Source { prelude: true, ..Source::new("stdlib/a.rule", text) }
    }

    #[test]
    fn the_parts_are_the_items_of_the_whole() {
        let source = shipped(
            "// A file.\n\n/// One.\nfn a(x: number) -> number =\n  let y = x;\n  y\n\n/// Two.\nprivate table b {\n  | c |\n}\n\nnative fn a() -> bool\n",
        );
        let mut parts = Parts::default();
        assert!(parts.add(3, &source));
        let mut items = Vec::from_iter(parts.all());
        items.sort_by_key(|item| item.span);
        assert_eq!(format!("{items:?}"), format!("{:?}", crate::syntax::parse(3, &source.text).0.items));
        let others = [shipped("use a\n"), Source::new("stdlib/a.rule", "")];
        assert!(others.iter().all(|source| !Parts::default().add(4, source)));
    }

    #[test]
    fn a_fault_in_a_definition_that_is_used_is_an_error() {
        let sources = [shipped("let a = (\n"), Source::new("b.rule", "rule B \"b\" { then a }")];
        assert!(crate::compile(&sources, &<_>::default()).is_err());
    }
}
