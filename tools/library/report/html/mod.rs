//! One self-contained page. The verdicts are plain markup; a script draws the rest from embedded data.

use std::collections::HashMap;
use std::io::{self, Write};

use quick_xml::escape::escape;
use rulevm_compiler::rule::Severity;
use serde::Serialize;

use super::wording::{counted, escape_characters, grouped, printable, steers_terminal};
use super::{Finding, ModelReport, ModelStatus, RuleReport, RuleStatus, write_json_escaped};

const BODY: &str = include_str!("body.html");
const STYLE: &str = include_str!("style.css");
const SCRIPT: &str = include_str!("script.js");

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
    write_notes(models, out)?;
    write!(out, r#"{BODY}<script id="data" type="application/json">"#)?;
    write_json_escaped(&serde_json::to_string(&Data::of(models))?, true, out)?;
    let advice = models.iter().flat_map(|model| &model.rules).next().map(RuleReport::listing_advice);
    // The advice goes into a string of the script, so it keeps only what cannot end one.
    let advice =
        advice.unwrap_or_default().replace(|c: char| !c.is_alphanumeric() && !" ;-_=.".contains(c), "");
    let script = SCRIPT.replace("[ADVICE]", &advice);
    write!(out, "</script>\n<script>\n{script}</script>\n</body>\n</html>\n")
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

fn write_notes(models: &[ModelReport], out: &mut dyn Write) -> io::Result<()> {
    let rules = models.iter().flat_map(|model| model.rules.iter().map(move |rule| (model, rule)));
    let mut notes =
        rules.flat_map(|(model, rule)| rule.notes.iter().map(move |note| (model, rule, note))).peekable();
    if notes.peek().is_none() {
        return Ok(());
    }
    writeln!(out, r#"<section id="notes"><h2>Rules that may not check what was meant</h2><table><tbody>"#)?;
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
    writeln!(out, "</table></section>")
}

/// What the script reads. Findings repeat their texts, so they hold positions in one list of them.
#[derive(Default, Serialize)]
struct Data<'a> {
    models: Vec<String>,
    rules: Vec<Rule<'a>>,
    texts: Vec<String>,
    /// The rule's position, then texts in the order of `FIELDS` in the script.
    findings: Vec<[usize; 15]>,
    #[serde(skip)]
    positions: HashMap<String, usize>,
}

#[derive(Serialize)]
struct Rule<'a> {
    model: usize,
    code: &'a str,
    title: &'a str,
    description: &'a str,
    stage: &'static str,
    severity: &'static str,
    status: &'static str,
    error: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unchecked: Vec<String>,
    count: u64,
    unlisted: u64,
}

impl<'a> Data<'a> {
    fn of(models: &'a [ModelReport]) -> Self {
        let mut data = Data::default();
        for (position, model) in models.iter().enumerate() {
            data.models.push(printable(&model.path).into_owned());
            for rule in &model.rules {
                for finding in &rule.findings {
                    data.add(data.rules.len(), finding);
                }
                data.rules.push(Rule {
                    model: position,
                    code: &rule.code,
                    title: &rule.title,
                    description: &rule.description,
                    stage: rule.stage.name(),
                    severity: rule.severity.name(),
                    status: rule.status.name(),
                    error: rule.error.as_deref(),
                    unchecked: rule
                        .unchecked_lines()
                        .iter()
                        .map(|line| printable(line).into_owned())
                        .collect(),
                    count: rule.new_count(),
                    unlisted: rule.unlisted(),
                });
            }
        }
        data
    }

    fn add(&mut self, rule: usize, finding: &Finding) {
        // Ids are written as texts, since a script's numbers cannot hold 64 bits.
        let subject = finding.instance.map(|id| format!("#{id} {}", finding.entity.as_deref().unwrap_or("")));
        let line = finding.line.map(|line| line.to_string());
        let site = finding.details().into_iter().find(|(label, _)| *label == "at").map(|(_, site)| site);
        let product = finding.product.as_ref();
        let product_label = product.map(|product| {
            format!("#{} {} {}", product.instance, product.entity, product.name.as_deref().unwrap_or(""))
        });
        let contact = finding.contact.map(|contact| contact.to_string());
        let texts = [
            subject.as_deref(),
            finding.name.as_deref(),
            finding.global_id.as_deref(),
            line.as_deref(),
            site.as_deref(),
            product_label.as_deref(),
            product.and_then(|product| product.global_id.as_deref()),
            finding.constraint.as_deref(),
            Some(&finding.message),
            finding.expected.as_deref(),
            finding.observed.as_deref(),
            finding.help.as_deref(),
            finding.excerpt.as_deref(),
            contact.as_deref(),
        ];
        let mut row = [rule; 15];
        for (cell, text) in row[1..].iter_mut().zip(texts) {
            *cell = self.position(text.unwrap_or(""));
        }
        self.findings.push(row);
    }

    fn position(&mut self, text: &str) -> usize {
        if let Some(&position) = self.positions.get(text) {
            return position;
        }
        self.positions.insert(text.to_owned(), self.texts.len());
        self.texts.push(escape_characters(text, |c| c != '\n' && steers_terminal(c)).into_owned());
        self.texts.len() - 1
    }
}
