//! Decodes the characters between a text's quotes.

use super::codes;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// Resolves the escapes of `written`, found at `span`, and turns each line break with the indentation
/// around it into one space.
pub(super) fn decode(written: &str, span: Span, diagnostics: &mut Vec<Diagnostic>) -> String {
    let mut decoded = String::with_capacity(written.len());
    let mut rest = written;
    while let Some(at) = rest.find(['\\', '\r', '\n']) {
        let (plain, special) = rest.split_at(at);
        if !special.starts_with('\\') {
            decoded.extend([plain.trim_end(), " "]);
            rest = special.trim_start();
            continue;
        }
        decoded.push_str(plain);
        let (character, length) = escape(special).unwrap_or_else(|| {
            let start = span.start + (written.len() - special.len()) as u32;
            let shown: String = special.chars().take(2).collect();
            let span = Span { start, end: start + shown.len() as u32, ..span };
            let help = r#"write a pattern as r"…", or `\\` for a backslash; the escapes are \" \\ \n \t \{ \} \u{e9}"#;
            let message = format!("unknown escape `{}`", shown.trim_end());
            diagnostics.push(Diagnostic::new(codes::BAD_ESCAPE, span, message).help(help));
            ('\\', 1)
        });
        decoded.push(character);
        rest = &special[length..];
    }
    decoded + rest
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
fn escape(text: &str) -> Option<(char, usize)> {
    match text.chars().nth(1)? {
        character @ ('"' | '\\' | '{' | '}') => Some((character, 2)),
        'n' => Some(('\n', 2)),
        't' => Some(('\t', 2)),
        'u' => {
            let rest = text.strip_prefix("\\u{")?;
            let digits = &rest[..rest.bytes().take(7).position(|byte| byte == b'}')?];
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 4))
        }
        _ => None,
    }
}
