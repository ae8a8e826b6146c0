//! `rulevm list` and `rulevm explain`: what the rules are.

use std::io::{self, Write};

use clap::{Args, ValueEnum};
use rulevm::{Entry, Options, Pack, Rules, printable, write_json};
use serde::Serialize;

use crate::flags::{RuleFlags, SelectionFlags};
use crate::terminal::{self, printable_lines};
use crate::{Exit, Failure, environment};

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
    mender: &'static str,
    has_fix: bool,
    severity: &'static str,
    /// `on` if a run with the same flags and configuration would check it.
    state: &'static str,
    description: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pack: Option<&'static str>,
}

pub fn list(arguments: ListArguments) -> Result<Exit, Failure> {
    let (rules, config) = arguments.rules.load(&arguments.selection.select)?;
    let options = arguments.selection.options(&rules, &config, &[])?;
    let mut rows = rows_of(&rules, &options);

    // The packs that would not run are listed too, as off.
    let mut sources = environment::sources()?;
    let is_listed = |pack: &&Pack| rows.iter().any(|row| row.pack == Some(pack.name()));
    for &pack in Pack::all().iter().filter(|pack| arguments.rules.are_shipped(&config) && !is_listed(pack)) {
        sources.add_pack(pack);
    }
    let others = Rules::compile(&sources)?;
    let mut unasked = rows_of(&others, &options);
    unasked.retain(|other| other.pack.is_some() && rows.iter().all(|row| row.code != other.code));
    rows.extend(unasked.into_iter().map(|row| Row { state: "off", ..row }));
    terminal::print(|out| match arguments.format {
        ListFormat::Json => write_json(&rows, out),
        ListFormat::Text => write_rows(&rows, out),
    })?;
    Ok(Exit::Clean)
}

fn rows_of<'a>(rules: &'a Rules, options: &Options) -> Vec<Row<'a>> {
    let running = rules.select(options);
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
            mender: entry.mender().name(),
            has_fix: entry.has_fix(),
            severity: same_code.severity.name(),
            state: match (runs, entry.is_superseded()) {
                (true, _) => "on",
                (false, true) => "superseded",
                (false, false) => "off",
            },
            description: entry.description(),
            pack: rules.pack_of(entry).map(Pack::name),
        });
    }
    rows
}

fn write_rows(rows: &[Row], out: &mut dyn Write) -> io::Result<()> {
    let width = rows.iter().map(|row| row.code.len()).max().unwrap_or(0);
    for Row { code, version, stage, severity, state, title, pack, .. } in rows {
        let pack = pack.map(|name| format!(" (pack {name})")).unwrap_or_default();
        let (code, title) = (printable(code), printable(title));
        writeln!(out, "{code:<width$}  v{version:<2} {stage:<6}  {severity:<7}  {state:<10}  {title}{pack}")?;
    }
    Ok(())
}

pub fn explain(arguments: ExplainArguments) -> Result<Exit, Failure> {
    let (rules, config) = arguments.rules.load(std::slice::from_ref(&arguments.code))?;
    let mut options = Options::default();
    options.select = vec![arguments.code.clone()];
    options.all_rules = true;
    rules.validate(&options)?;
    arguments.rules.set(&rules, &config, &mut options)?;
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
    terminal::print(|out| write_explanation(&rules, entry, &options, out))?;
    Ok(Exit::Clean)
}

fn write_explanation(rules: &Rules, entry: Entry, options: &Options, out: &mut dyn Write) -> io::Result<()> {
    let strong = if terminal::has_color() { anstyle::Style::new().bold() } else { anstyle::Style::new() };
    let (code, title) = (printable(entry.code()), printable(entry.title()));
    writeln!(out, "{strong}{code} v{}: {title}{strong:#}", entry.version())?;
    let state = match (entry.is_on(), entry.is_superseded()) {
        (true, _) => "on by default",
        (false, true) => "superseded",
        (false, false) => "off by default",
    };
    let state = match rules.pack_of(entry) {
        Some(pack) if entry.is_on() => format!("on with `--pack {}`", pack.name()),
        Some(pack) => format!("{state}, in the pack {}", pack.name()),
        None => state.to_owned(),
    };
    let (stage, kind, severity) = (entry.stage().name(), printable(entry.kind()), entry.severity().name());
    writeln!(out, "Stage {stage}, kind {kind}, severity {severity}, {state}.")?;
    let fix = if entry.has_fix() { "; `rulevm fix` can mend some" } else { "" };
    writeln!(out, "Findings: {}{fix}.", entry.mender().advice())?;
    if !entry.description().is_empty() {
        writeln!(out, "\n{}", printable_lines(entry.description()))?;
    }
    if let Some(help) = entry.help() {
        writeln!(out, "\n{strong}How to fix{strong:#}\n{}", printable_lines(help))?;
    }
    for (position, parameter) in rules.parameters_of(entry).into_iter().enumerate() {
        if position == 0 {
            writeln!(out, "\n{strong}Parameters{strong:#} (--set NAME=VALUE)")?;
        }
        let value = match parameter.value(options) {
            Some(value) => format!("{value} (default: {})", parameter.default()),
            None => parameter.default().split_whitespace().collect::<Vec<_>>().join(" "),
        };
        writeln!(out, "{} = {}", parameter.name(), printable(&value))?;
        parameter.description().lines().try_for_each(|line| writeln!(out, "    {}", printable(line)))?;
    }
    match rules.source_of(entry) {
        Some(source) => {
            let (name, text) = (printable(source.name), printable_lines(source.text));
            writeln!(out, "\n{strong}Source{strong:#} ({name})\n{text}")
        }
        None => Ok(()),
    }
}
