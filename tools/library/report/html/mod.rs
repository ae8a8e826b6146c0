//! One self-contained page. The verdicts are plain markup; a script draws the rest from embedded data.
//!
//! The scripts are built from `tools/viewer/` and committed, so that building this crate needs no Node.

mod data;

use std::io::{self, Write};

use quick_xml::escape::escape;
use rulevm_compiler::rule::Severity;

use super::wording::{counted, grouped, printable};
use super::{ModelReport, ModelStatus, RuleStatus, write_json_escaped};
use data::Data;

const BODY: &str = include_str!("body.html");
const STYLE: &str = concat!(include_str!("theme.css"), include_str!("style.css"));
const PAGE: &str = include_str!("page.min.js");
const VIEWER: &str = include_str!("viewer.min.js");

pub(super) fn write(models: &[ModelReport], out: &mut dyn Write) -> io::Result<()> {
    let title = match models {
        [model] => markup(&model.path),
        _ => counted(models.len() as u64, "model"),
    };
    write!(
        out,
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>Model check: {title}</title>
<style>
{STYLE}</style>
</head>
<body>
<header><h1>Model check</h1><p>rulevm {}</p></header>
"#,
        env!("CARGO_PKG_VERSION")
    )?;
    write_verdicts(models, out)?;
    write_shares(models, out)?;
    write_notes(models, out)?;
    write!(out, r#"{BODY}<script id="data" type="application/json">"#)?;
    write_json_escaped(&serde_json::to_string(&Data::of(models))?, true, out)?;
    // Only a report with geometry carries the code that draws it.
    let viewer = if models.iter().any(|model| !model.scenes.is_empty()) { VIEWER } else { "" };
    write!(out, "</script>\n<script>\n{viewer}{PAGE}</script>\n</body>\n</html>\n")
}

fn markup(text: &str) -> String {
    escape(printable(text)).into_owned()
}

fn write_verdicts(models: &[ModelReport], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<section id="summary"><table><thead><tr><th>Model<th>Schema<th>Verdict"#)?;
    for heading in ["Errors", "Warnings", "Rules passed", "Not checked"] {
        write!(out, r#"<th class="number">{heading}"#)?;
    }
    writeln!(out, "<tbody>")?;
    for model in models {
        write!(out, "<tr><td><strong>{}</strong>", markup(&model.path))?;
        let tally =
            (model.baseline.is_some() || model.status == ModelStatus::Unreadable).then(|| model.tally());
        for remark in model.notes.iter().chain(&tally) {
            write!(out, r#"<p class="faint">{}</p>"#, markup(remark))?;
        }
        let status = model.status.name();
        write!(
            out,
            r#"<td>{}<td><span class="badge {status}">{status}</span>"#,
            model.schema.as_deref().unwrap_or("")
        )?;
        let with = |status| model.rules.iter().filter(|rule| rule.status == status).count() as u64;
        let (errors, warnings) = (model.count(Severity::Error), model.count(Severity::Warning));
        for count in [errors, warnings, with(RuleStatus::Pass), with(RuleStatus::Error)] {
            write!(out, r#"<td class="number">{}"#, grouped(count))?;
        }
        writeln!(out)?;
    }
    writeln!(out, "</table></section>")
}

fn write_shares(models: &[ModelReport], out: &mut dyn Write) -> io::Result<()> {
    let shares =
        models.iter().flat_map(|model| model.shares().map(move |(rule, share)| (model, rule, share)));
    let mut shares: Vec<_> = shares.collect();
    if shares.is_empty() {
        return Ok(());
    }
    shares.sort_by_key(|(_, _, share)| share.percent());
    writeln!(out, r#"<section id="shares"><h2>Elements that pass</h2><ul>"#)?;
    for (model, rule, share) in shares {
        let path = if models.len() > 1 { format!(" · {}", markup(&model.path)) } else { String::new() };
        let (code, title, percent) = (markup(&rule.code), markup(&rule.title), share.percent());
        let class = if share.passed == share.selected { "pass" } else { rule.severity.name() };
        write!(
            out,
            r#"<li title="{code} {title}{path}"><strong class="number {class}">{percent}%</strong>"#
        )?;
        write!(
            out,
            r#"<span class="track {class}"><span class="bar" style="width:{percent}%"></span></span>"#
        )?;
        writeln!(
            out,
            r#"<span>{title} <span class="faint">{code}{path}</span></span><span class="faint number">{}</span>"#,
            share.fraction()
        )?;
    }
    writeln!(out, "</ul></section>")
}

fn write_notes(models: &[ModelReport], out: &mut dyn Write) -> io::Result<()> {
    let rules = models.iter().flat_map(|model| model.rules.iter().map(move |rule| (model, rule)));
    let mut notes =
        rules.flat_map(|(model, rule)| rule.notes.iter().map(move |note| (model, rule, note))).peekable();
    if notes.peek().is_none() {
        return Ok(());
    }
    writeln!(out, r#"<section id="notes"><details><summary>Rules that may not check what was meant"#)?;
    writeln!(out, "</summary><table><tbody>")?;
    for (model, rule, note) in notes {
        write!(
            out,
            r#"<tr><td><strong>{}</strong><p class="faint">{}</p>"#,
            markup(&rule.code),
            markup(&model.path)
        )?;
        write!(out, r#"<td>{}<p class="faint">{}</p>"#, markup(&note.message), markup(&note.place()))?;
        for (label, value) in note.details() {
            write!(out, r#"<p class="faint">{label}: {}</p>"#, markup(&value))?;
        }
        writeln!(out)?;
    }
    writeln!(out, "</table></details></section>")
}
