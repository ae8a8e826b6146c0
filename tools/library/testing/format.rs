//! Parses an `.examples` file. Names and values are checked later, against each case's schema.

use rulevm_compiler::diagnostic::Diagnostic;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Span;
use rulevm_compiler::syntax::MAX_DEPTH;
use rulevm_compiler::syntax::ast::Name;

use super::codes;
use crate::RuleStatus;

#[derive(Default)]
pub struct Examples {
    /// The statements above the first `==` line, which every case starts with.
    pub defaults: Vec<Statement>,
    pub sections: Vec<Section>,
}

/// A case, or a base, which has no verdict.
pub struct Section {
    pub verdict: Option<RuleStatus>,
    pub name: String,
    pub span: Span,
    pub statements: Vec<Statement>,
}

pub enum Statement {
    Schema(SchemaId),
    Rule(Name),
    Use(Name),
    /// A parameter and its value.
    Set(Name, Name),
    File(Name),
    /// Starts one of the several models of a case: its name and role, or none for the earlier revision.
    Model(Span, Option<(String, Option<String>)>),
    Header(Name, Value),
    Record(Option<u64>, Call),
    Change(Id, Name, Value),
    Remove(Id),
}

#[derive(Clone, Copy)]
pub struct Id {
    pub number: u64,
    pub span: Span,
}

/// An instance, or a value wrapped in its type.
pub struct Call {
    pub name: Name,
    pub arguments: Vec<(Option<Name>, Value)>,
    /// Whether it is a STEP record, to be copied without checks.
    pub is_plain: bool,
}

pub struct Value {
    pub kind: ValueKind,
    pub span: Span,
}

pub enum ValueKind {
    /// STEP's own spelling: `$`, `*`, `'text'`, `.VALUE.`, or any argument of a plain record.
    Verbatim(String),
    Number(f64),
    Text(String),
    Reference(u64),
    List(Vec<Value>),
    Call(Call),
}

type Parsed<T> = Result<T, Diagnostic>;

pub fn parse(file: u32, text: &str) -> Parsed<Examples> {
    let mut parser = Parser { file, text, at: 0, is_plain: false };
    let mut examples = Examples::default();
    while !parser.rest().is_empty() {
        if parser.eat("==") {
            examples.sections.push(parser.section()?);
        } else {
            let section = examples.sections.last_mut();
            section
                .map_or(&mut examples.defaults, |section| &mut section.statements)
                .push(parser.statement()?);
        }
    }
    Ok(examples)
}

struct Parser<'a> {
    file: u32,
    text: &'a str,
    at: usize,
    /// Whether the record being read is spelt as in a STEP file, where a backslash escapes no quote.
    is_plain: bool,
}

impl<'a> Parser<'a> {
    /// Skips blanks and comments, and gives what is left.
    fn rest(&mut self) -> &'a str {
        loop {
            let rest =
                self.text[self.at..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
            self.at = self.text.len() - rest.len();
            if !rest.starts_with("//") {
                return rest;
            }
            self.at += rest.find('\n').unwrap_or(rest.len());
        }
    }

    fn since(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.at as u32 }
    }

    fn eat(&mut self, mark: &str) -> bool {
        let found = self.rest().starts_with(mark);
        self.at += if found { mark.len() } else { 0 };
        found
    }

    fn expected(&mut self, wanted: &str) -> Diagnostic {
        let width = self.rest().chars().next().map_or(0, char::len_utf8);
        let span = Span { end: (self.at + width) as u32, ..self.since(self.at) };
        Diagnostic::new(codes::EXAMPLE_SYNTAX, span, format!("expected {wanted}"))
    }

    fn expect(&mut self, mark: &str) -> Parsed<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn take(&mut self, length: usize) -> Name {
        let start = self.at;
        self.at += length;
        Name { text: self.text[start..self.at].to_owned(), span: self.since(start) }
    }

    fn word(&mut self, wanted: &str) -> Parsed<Name> {
        match self.rest().bytes().take_while(|b| b.is_ascii_alphanumeric() || *b == b'_').count() {
            0 => Err(self.expected(wanted)),
            length => Ok(self.take(length)),
        }
    }

    /// The rest of the line, without a comment.
    fn line(&mut self) -> Name {
        let rest = self.text[self.at..].trim_start_matches([' ', '\t']);
        self.at = self.text.len() - rest.len();
        let line = rest.split('\n').next().unwrap_or("");
        self.take(line.split(" //").next().unwrap_or("").trim_end().len())
    }

    fn section(&mut self) -> Parsed<Section> {
        let wanted = "`pass`, `fail`, `na`, `error` or `base`";
        let word = self.word(wanted)?;
        let verdict = match &*word.text {
            "pass" => Some(RuleStatus::Pass),
            "fail" => Some(RuleStatus::Fail),
            "na" => Some(RuleStatus::NotApplicable),
            "error" => Some(RuleStatus::Error),
            "base" => None,
            _ => return Err(Diagnostic::new(codes::EXAMPLE_SYNTAX, word.span, format!("expected {wanted}"))),
        };
        let name = self.line();
        Ok(Section { verdict, name: name.text, span: word.span.to(name.span), statements: Vec::new() })
    }

    fn id(&mut self) -> Parsed<Id> {
        self.expect("#")?;
        let start = self.at - 1;
        let digits = self.rest().bytes().take_while(u8::is_ascii_digit).count();
        let number =
            self.take(digits).text.parse::<u32>().map_err(|_| self.expected("an instance's number"))?;
        Ok(Id { number: number.into(), span: self.since(start) })
    }

    fn statement(&mut self) -> Parsed<Statement> {
        if self.rest().starts_with('#') {
            let id = self.id()?;
            if self.eat(".") {
                let attribute = self.word("an attribute")?;
                self.expect("=")?;
                return Ok(Statement::Change(id, attribute, self.value(0)?));
            }
            self.expect("=")?;
            let entity = self.word("an entity")?;
            return Ok(Statement::Record(Some(id.number), self.record(entity)?));
        }
        let wanted = "a record such as `#1 = IfcWall(Name: \"A\")`, or a line such as `== pass a named wall`";
        let word = self.word(wanted)?;
        Ok(match &*word.text {
            "schema" => {
                let name = self.line();
                let message = "expected `IFC2X3`, `IFC4` or `IFC4X3`";
                let unknown = || Diagnostic::new(codes::EXAMPLE_SYNTAX, name.span, message);
                Statement::Schema(SchemaId::from_name(&name.text).ok_or_else(unknown)?)
            }
            "rule" => Statement::Rule(self.line()),
            "use" => Statement::Use(self.line()),
            "set" => {
                let name = self.word("a parameter")?;
                self.expect("=")?;
                Statement::Set(name, self.line())
            }
            "file" => Statement::File(self.line()),
            "model" => {
                let line = self.line().text;
                let (name, role) =
                    line.split_once(" as ").map_or((&*line, None), |(name, role)| (name, Some(role)));
                if name.is_empty() {
                    return Err(self.expected("the model's name"));
                }
                Statement::Model(word.span, Some((name.trim().into(), role.map(|role| role.trim().into()))))
            }
            "previous" => Statement::Model(word.span, None),
            "remove" => Statement::Remove(self.id()?),
            "header" => {
                let field = self.word("a header field")?;
                self.expect("=")?;
                Statement::Header(field, self.value(0)?)
            }
            _ if self.rest().starts_with('(') => Statement::Record(None, self.record(word)?),
            _ => return Err(Diagnostic::new(codes::EXAMPLE_SYNTAX, word.span, format!("expected {wanted}"))),
        })
    }

    fn record(&mut self, entity: Name) -> Parsed<Call> {
        self.is_plain = !entity.text.contains(char::is_lowercase);
        let mut call = self.call(entity, 0)?;
        call.is_plain = self.eat(";") && std::mem::take(&mut self.is_plain);
        self.is_plain = false;
        for (_, value) in call.arguments.iter_mut().filter(|_| call.is_plain) {
            let written = &self.text[value.span.start as usize..value.span.end as usize];
            value.kind = ValueKind::Verbatim(written.to_owned());
        }
        Ok(call)
    }

    fn call(&mut self, name: Name, depth: usize) -> Parsed<Call> {
        self.expect("(")?;
        let arguments = self.separated(")", |parser| {
            let start = parser.at;
            let name = parser.word("").ok().filter(|_| parser.eat(":"));
            if name.is_none() {
                parser.at = start;
            }
            Ok((name, parser.value(depth + 1)?))
        })?;
        Ok(Call { name, arguments, is_plain: false })
    }

    fn separated<T>(&mut self, close: &str, element: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut elements = Vec::new();
        while !self.eat(close) {
            elements.push(element(self)?);
            if !self.eat(",") && !self.rest().starts_with(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(elements)
    }

    fn value(&mut self, depth: usize) -> Parsed<Value> {
        if depth > MAX_DEPTH {
            return Err(self.expected(&format!("at most {MAX_DEPTH} levels of nesting")));
        }
        let rest = self.rest();
        let start = self.at;
        let kind = match rest.bytes().next().unwrap_or(0) {
            b'#' => ValueKind::Reference(self.id()?.number),
            b'$' | b'*' => ValueKind::Verbatim(self.take(1).text),
            b'"' => ValueKind::Text(self.text()?),
            b'\'' => self.enclosed('\'')?,
            b'.' => self.enclosed('.')?,
            open @ (b'[' | b'(') => {
                self.at += 1;
                ValueKind::List(self.separated(if open == b'[' { "]" } else { ")" }, |p| p.value(depth + 1))?)
            }
            b'0'..=b'9' | b'-' | b'+' => {
                let length = rest.bytes().take_while(|b| b.is_ascii_digit() || b"+-.eE".contains(b)).count();
                let number = rest[..length].parse().ok().filter(|number: &f64| number.is_finite());
                let number = number.ok_or_else(|| self.expected("a number"))?;
                self.at += length;
                ValueKind::Number(number)
            }
            _ => {
                let word = self.word("a value")?;
                match &*word.text {
                    "true" => ValueKind::Verbatim(".T.".into()),
                    "false" => ValueKind::Verbatim(".F.".into()),
                    "unknown" => ValueKind::Verbatim(".U.".into()),
                    "absent" => ValueKind::Verbatim("$".into()),
                    _ if self.rest().starts_with('(') => ValueKind::Call(self.call(word, depth)?),
                    _ => {
                        let help = format!("write \"{}\" for a text or an enumeration value", word.text);
                        return Err(
                            Diagnostic::new(codes::EXAMPLE_SYNTAX, word.span, "expected a value").help(help)
                        );
                    }
                }
            }
        };
        Ok(Value { kind, span: self.since(start) })
    }

    /// A STEP string or enumeration value. In a string, a doubled mark stands for one.
    fn enclosed(&mut self, mark: char) -> Parsed<ValueKind> {
        let rest = self.rest();
        let mut length = 0;
        while rest[length..].starts_with(mark) {
            let inside =
                rest[length + 1..].find([mark, '\n']).filter(|at| rest[length + 1 + at..].starts_with(mark));
            length += inside.ok_or_else(|| self.expected(&format!("a closing `{mark}` for this")))? + 2;
        }
        Ok(ValueKind::Verbatim(self.take(length).text))
    }

    fn text(&mut self) -> Parsed<String> {
        let mut text = String::new();
        let mut characters = self.rest()[1..].chars();
        loop {
            match characters.next() {
                Some('"') => break,
                None | Some('\n') => return Err(self.expected("a closing `\"` for this")),
                Some('\\') if !self.is_plain => match characters.next() {
                    Some('n') => text.push('\n'),
                    Some('t') => text.push('\t'),
                    Some(character @ ('"' | '\\')) => text.push(character),
                    _ => return Err(self.expected(r#"only the escapes \" \\ \n and \t in this text"#)),
                },
                Some(character) => text.push(character),
            }
        }
        self.at = self.text.len() - characters.as_str().len();
        Ok(text)
    }
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn damaged_files_parse_or_draw_an_error_inside_the_text() {
        let sample = "schema IFC4 // c\n== base b\n#1 = IfcWall(Name: \"é\\n\", [1e-3, (#2)], IfcLabel('a''é'), .T., $)\n\
                      == fail é\nuse b\n#1.Tag = true\nheader name = \"x\"\n#2=IFCX(\"0F\",*);\nremove #2";
        assert_eq!(parse(0, sample).unwrap().sections[1].statements.len(), 5);
        for (at, character) in sample.char_indices() {
            let (before, after) = (&sample[..at], &sample[at + character.len_utf8()..]);
            for text in [before.to_owned(), format!("{before}{after}"), format!("{before}é{after}")] {
                let span = parse(0, &text).err().map(|error| error.span).unwrap_or_default();
                assert!(text.get(span.start as usize..span.end as usize).is_some(), "{text}");
            }
        }
        assert!(parse(0, &format!("IfcWall({}", "[".repeat(100_000))).is_err());
    }
}
