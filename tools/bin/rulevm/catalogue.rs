//! `rulevm list` and `rulevm explain`: what the rules are.

use std::io::{self, Write};

use clap::{Args, ValueEnum};
use rulevm::internal::{Entry, printable, severity_name, write_json};
use rulevm::{Options, Rules};
use rulevm_compiler::rule::{Activation, RuleInfo};
use rulevm_compiler::source::{Source, Span};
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
    for Entry { info, .. } in rules.entries() {
        let Some(same_code) = listed.iter().find(|rule| rule.entry.info.code == info.code) else { continue };
        let runs = running.iter().any(|rule| std::ptr::eq(rule.entry.info, info));
        rows.push(Row {
            code: &info.code,
            version: info.version,
            title: &info.title,
            stage: info.stage.name(),
            kind: &info.kind,
            severity: severity_name(same_code.severity),
            state: match info.activation {
                _ if runs => "on",
                Activation::Superseded => "superseded",
                Activation::On | Activation::Off => "off",
            },
            description: &info.description,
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
    named.retain(|entry| entry.info.code.to_uppercase().starts_with(&code));
    let [entry] = named[..] else {
        let codes: Vec<_> = named.iter().map(|entry| entry.info.code.as_str()).collect();
        return Err(Failure::Usage(match codes.is_empty() {
            true => format!("`{code}` is superseded; name its version, as in `{code}@1`"),
            false => format!("`{code}` is a prefix; name one of {}", codes.join(", ")),
        }));
    };
    terminal::print(|out| write_explanation(&rules, entry, out))?;
    Ok(Exit::Clean)
}

fn write_explanation(rules: &Rules, entry: Entry, out: &mut dyn Write) -> io::Result<()> {
    let RuleInfo { code, version, title, kind, stage, severity, activation, description, help, .. } =
        entry.info;
    let strong = if terminal::has_color() { anstyle::Style::new().bold() } else { anstyle::Style::new() };
    writeln!(out, "{strong}{} v{version}: {}{strong:#}", printable(code), printable(title))?;
    let state = match activation {
        Activation::On => "on by default",
        Activation::Off => "off by default",
        Activation::Superseded => "superseded",
    };
    writeln!(
        out,
        "Stage {}, kind {}, severity {}, {state}.",
        stage.name(),
        printable(kind),
        severity_name(*severity)
    )?;
    if !description.is_empty() {
        writeln!(out, "\n{}", printable_lines(description))?;
    }
    if let Some(help) = help {
        writeln!(out, "\n{strong}How to fix{strong:#}\n{}", printable_lines(help))?;
    }
    match rules.source_of(entry) {
        Some((source, span)) => {
            let shown = printable_lines(shown_source(rules, source, span));
            writeln!(out, "\n{strong}Source{strong:#} ({})\n{shown}", printable(&source.name))
        }
        None => Ok(()),
    }
}

/// The whole file, with the definitions that the rule uses, unless it holds other rules too.
fn shown_source<'a>(rules: &Rules, source: &'a Source, span: Span) -> &'a str {
    let in_file =
        |entry: &Entry| rules.source_of(*entry).is_some_and(|(other, _)| std::ptr::eq(other, source));
    if rules.entries().into_iter().filter(in_file).count() == 1 {
        return &source.text;
    }
    Span { file: 0, ..span }.text(std::slice::from_ref(source))
}
