//! Reads XML into a tree of elements with their places. Elements lose their prefixes, and no entity is ever
//! resolved beyond XML's own five and character references.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::ResolveResult;
use quick_xml::{NsReader, Reader};

use super::codes;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// How deeply elements may nest. IDS itself needs ten levels.
pub const MAX_DEPTH: usize = 100;

#[derive(Default)]
pub struct Element {
    pub name: String,
    /// Empty if it is in none.
    pub namespace: String,
    /// With their prefixes, and without the declarations of namespaces.
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    pub text: String,
    /// The start tag.
    pub span: Span,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn child(&self, name: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn descendant(&self, name: &str) -> Option<&Element> {
        self.child(name).or_else(|| self.children.iter().find_map(|child| child.descendant(name)))
    }
}

/// The document's text, by its byte-order mark, its first character or its declaration, and an error at the
/// first byte sequence that is not of that encoding.
pub fn decode(bytes: &[u8]) -> (String, Option<Diagnostic>) {
    let encoding = match bytes {
        [b'<', 0, ..] => UTF_16LE,
        [0, b'<', ..] => UTF_16BE,
        _ => declared_encoding(bytes).unwrap_or(UTF_8),
    };
    let (text, encoding, is_damaged) = encoding.decode(bytes);
    let fault = text.find(char::REPLACEMENT_CHARACTER).filter(|_| is_damaged).map(|at| {
        let message = format!("these bytes are not {}", encoding.name());
        Diagnostic::new(codes::BAD_XML, span(at as u64, at as u64 + 3), message)
            .help("save the file as UTF-8")
    });
    (text.into_owned(), fault)
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let Ok(Event::Decl(declaration)) = Reader::from_reader(bytes).read_event() else { return None };
    // A declaration that can be read bytewise is not in UTF-16, whatever it says.
    Some(Encoding::for_label(&declaration.encoding()?.ok()?)?.output_encoding())
}

fn span(start: u64, end: u64) -> Span {
    Span { file: 0, start: start as u32, end: end as u32 }
}

pub fn parse(text: &str) -> Result<Element, Diagnostic> {
    let mut reader = NsReader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut current, mut outer) = (Element::default(), Vec::new());
    loop {
        let start = reader.buffer_position();
        let event = reader.read_event();
        let here = span(start, reader.buffer_position().min(text.len() as u64));
        let fault = |cause: &dyn std::fmt::Display| {
            Diagnostic::new(codes::BAD_XML, here, format!("this is not well-formed XML: {cause}"))
        };
        match event.map_err(|error| fault(&error))? {
            Event::Start(_) if outer.len() == MAX_DEPTH => {
                return Err(Diagnostic::new(
                    codes::BAD_XML,
                    here,
                    format!("elements nest deeper than the limit of {MAX_DEPTH}"),
                ));
            }
            Event::Start(_) if outer.is_empty() && !current.children.is_empty() => {
                return Err(fault(&"a second document follows the first"));
            }
            Event::Start(tag) => {
                let mut opened = element(&tag, here).map_err(|error| fault(&error))?;
                if let (ResolveResult::Bound(namespace), _) = reader.resolve_element(tag.name()) {
                    opened.namespace = String::from_utf8_lossy(namespace.as_ref()).into_owned();
                }
                outer.push(std::mem::replace(&mut current, opened));
            }
            Event::End(_) => {
                let closed =
                    std::mem::replace(&mut current, outer.pop().ok_or_else(|| fault(&"nothing is open"))?);
                current.children.push(closed);
            }
            Event::Text(content) => {
                current.text += &content.xml10_content().map_err(|error| fault(&error))?
            }
            Event::CData(content) => {
                current.text += &content.xml10_content().map_err(|error| fault(&error))?
            }
            Event::GeneralRef(reference) => {
                match reference.resolve_char_ref().map_err(|error| fault(&error))? {
                    Some(character) => current.text.push(character),
                    None => {
                        let name = String::from_utf8_lossy(&reference);
                        current.text += resolve_predefined_entity(&name).ok_or_else(|| {
                            let message = format!("the entity `&{name};` is not resolved");
                            Diagnostic::new(codes::BAD_XML, here, message)
                                .help("write its text out; `&` itself is `&amp;`")
                        })?;
                    }
                }
            }
            Event::Eof if !outer.is_empty() => {
                let message = format!("the file ends inside `<{}>`, so it is truncated", current.name);
                return Err(Diagnostic::new(codes::BAD_XML, current.span, message));
            }
            Event::Eof => {
                let root = current.children.into_iter().next();
                return root.ok_or_else(|| {
                    Diagnostic::new(codes::NOT_IDS, span(0, 0), "this is no XML document, so no IDS file")
                });
            }
            _ => {}
        }
    }
}

fn element(tag: &BytesStart, span: Span) -> Result<Element, quick_xml::Error> {
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let mut element = Element { name: text(tag.local_name().as_ref()), span, ..Element::default() };
    for attribute in tag.attributes() {
        let attribute = attribute?;
        if attribute.key.as_namespace_binding().is_some() {
            continue;
        }
        let (key, mut written) =
            (text(attribute.key.as_ref()), text(&attribute.value).replace("\r\n", "\n").replace('\r', "\n"));
        // XML reads a line break in an attribute as a space. Prose is better off with its lines.
        if !["description", "instructions"].contains(&key.as_str()) {
            written = written.replace(['\n', '\t'], " ");
        }
        element.attributes.push((key, quick_xml::escape::unescape(&written)?.into_owned()));
    }
    Ok(element)
}
