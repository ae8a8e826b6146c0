//! What the XML formats share: a document's opening, and text that XML 1.0 can hold.

use std::borrow::Cow;
use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::wording::{escape_characters, steers_terminal};

pub(super) fn document<W: Write>(
    out: W,
    fill: impl FnOnce(&mut Writer<W>) -> io::Result<()>,
) -> io::Result<()> {
    let mut writer = Writer::new_with_indent(out, b' ', 2);
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    fill(&mut writer)?;
    writer.get_mut().write_all(b"\n")
}

/// XML has no way to write most control characters, not even as references, so they are spelt out.
pub(super) fn legal(text: &str) -> Cow<'_, str> {
    escape_characters(text, |c| (c != '\n' && steers_terminal(c)) || matches!(c, '\u{fffe}' | '\u{ffff}'))
}

pub(super) fn text_element<W: Write>(writer: &mut Writer<W>, name: &str, text: &str) -> io::Result<()> {
    writer.create_element(name).write_text_content(BytesText::new(&legal(text))).map(drop)
}
