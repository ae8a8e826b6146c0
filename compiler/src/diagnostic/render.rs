//! Draws diagnostics with an excerpt of their source.

use std::collections::BTreeMap;
use std::io;

use ariadne::{Color, Config, IndexType, Label, Report, ReportKind};

use super::Diagnostic;
use crate::source::Source;

/// Beyond this many bytes a line is generated or not a rule at all, and an excerpt would flood the screen.
const LONGEST_EXCERPT: usize = 400;

/// The diagnostics as text, in the order given.
pub fn render(diagnostics: &[Diagnostic], sources: &[Source], color: bool) -> String {
    render_each(diagnostics, sources, color).concat()
}

/// The text of each diagnostic.
pub fn render_each(diagnostics: &[Diagnostic], sources: &[Source], color: bool) -> Vec<String> {
    let mut indexed = BTreeMap::new();
    let mut out = Vec::new();
    for diagnostic in diagnostics {
        let Some(source) = sources.get(diagnostic.span.file as usize) else {
            out.push(without_excerpt(diagnostic, ""));
            continue;
        };
        let lines =
            indexed.entry(diagnostic.span.file).or_insert_with(|| ariadne::Source::from(&*source.text));
        let text = &source.text;
        let start = text.floor_char_boundary(diagnostic.span.start as usize);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find(['\r', '\n']).map_or(text.len(), |at| start + at);
        let end = text.floor_char_boundary(diagnostic.span.end as usize).clamp(start, line_end);
        let drawn = (line_end - line_start <= LONGEST_EXCERPT && line_start < line_end)
            .then(|| with_excerpt(diagnostic, &source.name, lines, start..end, color).ok())
            .flatten();
        out.push(drawn.unwrap_or_else(|| {
            let line = text[..start].matches('\n').count() + 1;
            let column = text[line_start..start].chars().count() + 1;
            without_excerpt(diagnostic, &format!("  at {}:{line}:{column}\n", source.name))
        }));
    }
    out
}

fn heading(diagnostic: &Diagnostic) -> String {
    format!("{}[{}]", if diagnostic.is_error() { "error" } else { "warning" }, diagnostic.code)
}

fn without_excerpt(diagnostic: &Diagnostic, place: &str) -> String {
    let help = diagnostic.help.as_ref().map_or_else(String::new, |help| format!("  Help: {help}\n"));
    format!("{}: {}\n{place}{help}", heading(diagnostic), diagnostic.message)
}

fn with_excerpt(
    diagnostic: &Diagnostic,
    name: &str,
    lines: &ariadne::Source<&str>,
    range: std::ops::Range<usize>,
    color: bool,
) -> io::Result<String> {
    let tint = if diagnostic.is_error() { Color::Red } else { Color::Yellow };
    let heading = heading(diagnostic);
    let mut report = Report::build(ReportKind::Custom(&heading, tint), (name, range.clone()))
        .with_config(Config::new().with_color(color).with_index_type(IndexType::Byte))
        .with_message(&diagnostic.message)
        .with_label(Label::new((name, range)).with_color(tint).with_message("here"));
    if let Some(help) = &diagnostic.help {
        report.set_help(help);
    }
    let mut bytes = Vec::new();
    report.finish().write((name, lines), &mut bytes)?;
    let drawn = String::from_utf8_lossy(&bytes);
    let mut out: String = drawn.lines().flat_map(|line| [line.trim_end(), "\n"]).collect();
    // ariadne tints a custom heading whatever the configuration says.
    if !color && let Some(at) = out.find(&heading) {
        let message = out[at..].find(' ').map_or(at, |space| at + space);
        out.replace_range(..message, &format!("{heading}:"));
    }
    Ok(out)
}
