//! `rulevm list` and `rulevm explain`: what the rules are.

use std::io::{self, Write};

use clap::{Args, ValueEnum};
use rulevm::{Entry, Options, Rules, printable, write_json};
use serde::Serialize;

use crate::flags::{RuleFlags, SelectionFlags};
use crate::terminal::{self, printable_lines};
use crate::{Exit, Failure};

#[derive(Args)]
pub struct ListArguments {
    /// The list's format
    #[arg(short, long, default_value = "text")]
    format: ListFormat,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    selection: SelectionFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum ListFormat {
    Text,
    Json,
}

#[derive(Args)]
pub struct ExplainArguments {
    /// A rule's code, or CODE@N for a superseded version
    code: String,
    #[command(flatten)]
    rules: RuleFlags,
}

#[derive(Serialize)]
struct Row<'a> {
    code: &'a str,
    version: u32,
    title: &'a str,
    stage: &'static str,
    kind: &'a str,
    severity: &'static str,
    /// `on` if a run with the same flags and configuration would check it.
    state: &'static str,
    description: &'a str,
}

pub fn list(arguments: ListArguments) -> Result<Exit, Failure> {
    let (rules, config) = arguments.rules.load()?;
    let options = arguments.selection.options(&rules, &config, &[])?;
    let running = rules.select(&options);
    // Rules that are off, superseded or ignored are listed too, as such.
    let mut wider = options.clone();
    wider.all_rules = true;
    wider.ignore.clear();
    let listed = rules.select(&wider);

    let mut rows = Vec::new();
    for entry in rules.entries() {
        let Some(same_code) = listed.iter().find(|rule| rule.entry.code() == entry.code()) else { continue };
        let runs = running.iter().any(|rule| rule.entry == entry);
        rows.push(Row {
            code: entry.code(),
            version: entry.version(),
            title: entry.title(),
            stage: entry.stage().name(),
            kind: entry.kind(),
            severity: same_code.severity.name(),
            state: match (runs, entry.is_superseded()) {
                (true, _) => "on",
                (false, true) => "superseded",
                (false, false) => "off",
            },
            description: entry.description(),
        });
    }
    terminal::print(|out| match arguments.format {
        ListFormat::Json => write_json(&rows, out),
        ListFormat::Text => write_rows(&rows, out),
    })?;
    Ok(Exit::Clean)
}

fn write_rows(rows: &[Row], out: &mut dyn Write) -> io::Result<()> {
    let width = rows.iter().map(|row| row.code.len()).max().unwrap_or(0);
    for Row { code, version, stage, severity, state, title, .. } in rows {
        let (code, title) = (printable(code), printable(title));
        writeln!(out, "{code:<width$}  v{version:<2} {stage:<6}  {severity:<7}  {state:<10}  {title}")?;
    }
    Ok(())
}

pub fn explain(arguments: ExplainArguments) -> Result<Exit, Failure> {
    let (rules, _) = arguments.rules.load()?;
    let mut options = Options::default();
    options.select = vec![arguments.code.clone()];
    options.all_rules = true;
    rules.validate(&options)?;
    let code = arguments.code.split('@').next().unwrap_or_default().trim().to_uppercase();
    let mut named: Vec<_> = rules.select(&options).into_iter().map(|rule| rule.entry).collect();
    named.retain(|entry| entry.code().to_uppercase().starts_with(&code));
    let [entry] = named[..] else {
        let codes: Vec<_> = named.iter().map(|entry| entry.code()).collect();
        return Err(Failure::Usage(match codes.is_empty() {
            true => format!("`{code}` is superseded; name its version, as in `{code}@1`"),
            false => format!("`{code}` is a prefix; name one of {}", codes.join(", ")),
        }));
    };
    terminal::print(|out| write_explanation(&rules, entry, out))?;
    Ok(Exit::Clean)
}

fn write_explanation(rules: &Rules, entry: Entry, out: &mut dyn Write) -> io::Result<()> {
    let strong = if terminal::has_color() { anstyle::Style::new().bold() } else { anstyle::Style::new() };
    let (code, title) = (printable(entry.code()), printable(entry.title()));
    writeln!(out, "{strong}{code} v{}: {title}{strong:#}", entry.version())?;
    let state = match (entry.is_on(), entry.is_superseded()) {
        (true, _) => "on by default",
        (false, true) => "superseded",
        (false, false) => "off by default",
    };
    let (stage, kind, severity) = (entry.stage().name(), printable(entry.kind()), entry.severity().name());
    writeln!(out, "Stage {stage}, kind {kind}, severity {severity}, {state}.")?;
    if !entry.description().is_empty() {
        writeln!(out, "\n{}", printable_lines(entry.description()))?;
    }
    if let Some(help) = entry.help() {
        writeln!(out, "\n{strong}How to fix{strong:#}\n{}", printable_lines(help))?;
    }
    match rules.source_of(entry) {
        Some(source) => {
            let (name, text) = (printable(source.name), printable_lines(source.text));
            writeln!(out, "\n{strong}Source{strong:#} ({name})\n{text}")
        }
        None => Ok(()),
    }
}
