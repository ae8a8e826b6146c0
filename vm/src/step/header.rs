//! Reads the entities of the HEADER section, and chooses the schema.

use rulevm_compiler::schema::SchemaId;

use super::grammar::Parsed;
use super::lexer::{Lexer, Token, quote};
use crate::conformance::{Check, Fault};
use crate::store::{Header, SchemaMatch};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Text,
    List,
}

/// The entities that every header has, in their order.
const REQUIRED: [(&str, &[(&str, Kind)]); 3] = [
    ("FILE_DESCRIPTION", &[("description", Kind::List), ("implementation_level", Kind::Text)]),
    (
        "FILE_NAME",
        &[
            ("name", Kind::Text),
            ("time_stamp", Kind::Text),
            ("author", Kind::List),
            ("organization", Kind::List),
            ("preprocessor_version", Kind::Text),
            ("originating_system", Kind::Text),
            ("authorization", Kind::Text),
        ],
    ),
    ("FILE_SCHEMA", &[("schema_identifiers", Kind::List)]),
];

const OPTIONAL: [&str; 4] = ["FILE_POPULATION", "SCHEMA_POPULATION", "SECTION_LANGUAGE", "SECTION_CONTEXT"];

#[derive(Default)]
pub(super) struct HeaderReader {
    pub fields: Header,
    seen: [bool; 3],
    pub check_schema: bool,
}

impl HeaderReader {
    /// Reads the parameters of the entity whose keyword the lexer has just read.
    pub fn entity(&mut self, keyword: &str, lexer: &mut Lexer) -> Parsed<()> {
        let start = lexer.start;
        let Some(index) = REQUIRED.iter().position(|(name, _)| *name == keyword) else {
            if !OPTIONAL.contains(&keyword) && !keyword.starts_with('!') {
                lexer.report(Check::Structure, || {
                    Fault::new(format!("{} is no header entity", quote(keyword.as_bytes())))
                        .help("Remove it, or start its name with ! to mark it as user-defined.")
                });
            }
            return lexer.skip_list();
        };
        if self.seen[index..].contains(&true) {
            lexer.report(Check::Structure, || {
                Fault::new(format!("{keyword} is repeated or out of order"))
                    .expected("FILE_DESCRIPTION, FILE_NAME, FILE_SCHEMA")
            });
        }
        if std::mem::replace(&mut self.seen[index], true) {
            return lexer.skip_list();
        }
        let fields = REQUIRED[index].1;
        lexer.expect(b'(', "`(`")?;
        let (mut count, mut more) = (0, lexer.enter()?);
        while more {
            let token = lexer.parameter()?;
            match fields.get(count) {
                Some(&(name, kind)) => self.field(name, kind, token, lexer)?,
                None => lexer.skip(token)?,
            }
            (count, more) = (count + 1, lexer.more()?);
        }
        if count != fields.len() {
            lexer.start = start;
            // The standard's grammar and its header schema both fix the number, so both stages report it.
            for check in
                [Check::Structure].into_iter().chain(self.check_schema.then_some(Check::HeaderFields))
            {
                lexer.report(check, || {
                    Fault::new(format!("{keyword} has the wrong number of fields"))
                        .expected(fields.len().to_string())
                        .observed(count.to_string())
                        .help(Check::HeaderFields.help())
                });
            }
        }
        Ok(())
    }

    fn field(&mut self, name: &'static str, kind: Kind, token: Token, lexer: &mut Lexer) -> Parsed<()> {
        let start = lexer.start;
        self.fields.offsets.push((name, start));
        let mut fits = token == Token::Bad;
        match (kind, token) {
            (Kind::Text, Token::Text) => {
                self.fields.texts.push((name, lexer.text.clone()));
                fits = true;
            }
            (Kind::List, Token::Text) => self.fields.lists.push((name, vec![lexer.text.clone()])),
            (Kind::List, Token::Open) => {
                let (mut texts, mut more) = (Vec::new(), lexer.enter()?);
                fits = more;
                while more {
                    let token = lexer.parameter()?;
                    texts.extend((token == Token::Text).then(|| lexer.text.clone()));
                    fits &= matches!(token, Token::Text | Token::Bad);
                    lexer.skip(token)?;
                    more = lexer.more()?;
                }
                self.fields.lists.push((name, texts));
            }
            _ => lexer.skip(token)?,
        }
        if !fits && self.check_schema {
            lexer.start = start;
            let source = lexer.source();
            let expected = if kind == Kind::Text { "a text" } else { "a list of one or more texts" };
            lexer.report(Check::HeaderFields, || {
                Fault::new(format!("the header's {name} is not {expected}"))
                    .expected(expected)
                    .observed(quote(source))
            });
        }
        Ok(())
    }

    pub fn finish(&self, lexer: &mut Lexer) {
        for ((name, _), _) in REQUIRED.iter().zip(self.seen).filter(|(_, seen)| !seen) {
            lexer.report(Check::Structure, || Fault::new(format!("the header has no {name}")));
        }
    }
}

/// The schema to check against, given the identifier in `FILE_SCHEMA`.
pub(super) fn choose_schema(identifier: Option<&str>) -> (SchemaId, SchemaMatch) {
    let identifier = identifier.unwrap_or_default();
    if let Some(id) = SchemaId::ALL.into_iter().find(|id| id.identifier() == identifier) {
        return (id, SchemaMatch::Official);
    }
    let letters: String = identifier.chars().filter(char::is_ascii_alphanumeric).collect();
    match letters.to_ascii_uppercase().as_bytes() {
        [b'I', b'F', b'C', b'2', ..] => (SchemaId::Ifc2x3, SchemaMatch::Nearest),
        // IFC4X1 and IFC4X2 are the steps towards IFC4X3 that brought alignments and bridges.
        [b'I', b'F', b'C', b'4', b'X', b'1'..=b'9', ..] => (SchemaId::Ifc4x3, SchemaMatch::Nearest),
        [b'I', b'F', b'C', b'4', ..] => (SchemaId::Ifc4, SchemaMatch::Nearest),
        _ => (SchemaId::Ifc4, SchemaMatch::Assumed),
    }
}
