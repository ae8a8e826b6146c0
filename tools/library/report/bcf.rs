//! BCF 2.1: a topic for each check that failed on a model, with viewpoints that select the products concerned.
//!
//! A topic's GUID follows from the model's file name and the check, so importing a later report updates the
//! topics of an earlier one instead of doubling them.

mod names;

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Cursor, Write};

use quick_xml::Writer;
use rulevm_compiler::rule::Severity;
use sha2::{Digest, Sha256};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::wording::{counted, grouped};
use super::xml::{document, text_element};
use super::{Finding, ModelReport, RuleReport};

/// BCF advises against viewpoints with more components than this.
const COMPONENTS_PER_VIEWPOINT: usize = 1000;
const FINDINGS_DESCRIBED: usize = 25;
/// BCF demands a date. The clock would make equal runs differ, so this stands in where the model gives none.
const NO_DATE: &str = "1980-01-01T00:00:00";

struct Topic<'a> {
    /// What tells the topic from others of its model.
    key: String,
    title: String,
    kind: &'static str,
    labels: Vec<&'a str>,
    description: String,
    selection: Vec<&'a str>,
}

pub(super) fn write(models: &[ModelReport], out: &mut dyn Write) -> io::Result<()> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    add(&mut archive, "bcf.version", |xml| {
        let version = xml.create_element("Version").with_attribute(("VersionId", "2.1"));
        version.write_inner_content(|xml| text_element(xml, "DetailedVersion", "2.1")).map(drop)
    })?;
    let mut written = BTreeSet::new();
    let paths: Vec<_> = models.iter().map(|model| model.path.as_str()).collect();
    for (model, name) in models.iter().zip(names::short(&paths)) {
        for mut topic in topics(model) {
            let id = guid(&[&name, &topic.key]);
            topic.title = format!("{} ({name})", topic.title);
            // A model that was named twice has the same topics twice.
            if written.insert(id.clone()) {
                add_topic(&mut archive, model, &topic, &id)?;
            }
        }
    }
    out.write_all(archive.finish()?.get_ref())
}

type Archive = ZipWriter<Cursor<Vec<u8>>>;
type Xml<'a> = Writer<&'a mut Vec<u8>>;

fn add(archive: &mut Archive, name: &str, fill: impl FnOnce(&mut Xml) -> io::Result<()>) -> io::Result<()> {
    let mut text = Vec::new();
    document(&mut text, fill)?;
    archive.start_file(name, entry_options())?;
    archive.write_all(&text)
}

fn entry_options() -> SimpleFileOptions {
    SimpleFileOptions::default().last_modified_time(zip::DateTime::default())
}

fn add_topic(archive: &mut Archive, model: &ModelReport, topic: &Topic, id: &str) -> io::Result<()> {
    // Some viewers find the topics by their folders.
    archive.add_directory(id, entry_options())?;
    let mut viewpoints = Vec::new();
    for (position, selection) in topic.selection.chunks(COMPONENTS_PER_VIEWPOINT).enumerate() {
        let name =
            if position == 0 { "viewpoint.bcfv".into() } else { format!("viewpoint{}.bcfv", position + 1) };
        // A viewpoint never changes in BCF, so a tracker keeps the one that it has under this GUID.
        let selected: BTreeSet<_> = selection.iter().copied().collect();
        let view = guid(&[id].into_iter().chain(selected).collect::<Vec<_>>());
        add(archive, &format!("{id}/{name}"), |xml| write_viewpoint(xml, &view, selection))?;
        viewpoints.push((view, name));
    }
    add(archive, &format!("{id}/markup.bcf"), |xml| {
        let markup = xml.create_element("Markup").write_inner_content(|xml| {
            write_header(xml, model)?;
            write_topic(xml, model, topic, id)?;
            for (view, name) in &viewpoints {
                let entry = xml.create_element("Viewpoints").with_attribute(("Guid", view.as_str()));
                entry.write_inner_content(|xml| text_element(xml, "Viewpoint", name))?;
            }
            Ok(())
        });
        markup.map(drop)
    })
}

fn write_header(xml: &mut Xml, model: &ModelReport) -> io::Result<()> {
    let name = names::parts(&model.path).pop().unwrap_or_default();
    let header = xml.create_element("Header").write_inner_content(|xml| {
        xml.create_element("File").write_inner_content(|xml| text_element(xml, "Filename", name)).map(drop)
    });
    header.map(drop)
}

fn write_topic(xml: &mut Xml, model: &ModelReport, topic: &Topic, id: &str) -> io::Result<()> {
    xml.create_element("Topic")
        .with_attributes([("Guid", id), ("TopicType", topic.kind), ("TopicStatus", "Open")])
        .write_inner_content(|xml| {
            text_element(xml, "Title", &topic.title)?;
            topic.labels.iter().try_for_each(|label| text_element(xml, "Labels", label))?;
            let date = model.time_stamp.as_deref().and_then(date_time).unwrap_or(NO_DATE);
            text_element(xml, "CreationDate", date)?;
            text_element(xml, "CreationAuthor", "rulevm")?;
            // Trackers update a topic that they know only when this is later than theirs.
            text_element(xml, "ModifiedDate", date)?;
            text_element(xml, "ModifiedAuthor", "rulevm")?;
            text_element(xml, "Description", &topic.description)
        })
        .map(drop)
}

fn write_viewpoint(xml: &mut Xml, id: &str, selection: &[&str]) -> io::Result<()> {
    let components = |xml: &mut Xml| {
        let hints = [("SpacesVisible", "true"), ("OpeningsVisible", "true")];
        xml.create_element("ViewSetupHints").with_attributes(hints).write_empty()?;
        xml.create_element("Selection").write_inner_content(|xml| {
            selection.iter().try_for_each(|id| {
                xml.create_element("Component").with_attribute(("IfcGuid", *id)).write_empty().map(drop)
            })
        })?;
        xml.create_element("Visibility").with_attribute(("DefaultVisibility", "true")).write_empty().map(drop)
    };
    xml.create_element("VisualizationInfo")
        .with_attribute(("Guid", id))
        .write_inner_content(|xml| xml.create_element("Components").write_inner_content(components).map(drop))
        .map(drop)
}

fn topics(model: &ModelReport) -> Vec<Topic<'_>> {
    let trouble = |key: &str, title: String, error: &String| Topic {
        key: key.to_owned(),
        title,
        kind: "Error",
        labels: Vec::new(),
        description: error.clone(),
        selection: Vec::new(),
    };
    let mut topics =
        Vec::from_iter(model.error.iter().map(|e| trouble("", "The model cannot be read".into(), e)));
    for rule in &model.rules {
        topics.extend(
            rule.error.iter().map(|e| trouble(&rule.code, format!("{} was not checked", rule.code), e)),
        );
        if let Some(list) = rule.unchecked_paragraph() {
            let ids = rule.unchecked.iter().filter_map(|unchecked| unchecked.global_id.as_deref());
            let (key, title) =
                (format!("{} unchecked", rule.code), format!("{} was not checked in full", rule.code));
            topics.push(Topic {
                selection: ids.filter(|id| is_global_id(id)).collect(),
                ..trouble(&key, title, &list)
            });
        }
        if !rule.notes.is_empty() {
            let notes = rule.notes.iter().map(super::Note::paragraph).collect::<Vec<_>>().join("\n");
            let title = format!("{} may not check what was meant", rule.code);
            topics.push(Topic { kind: "Info", ..trouble(&format!("{} notes", rule.code), title, &notes) });
        }
        let mut checks: BTreeMap<&str, Vec<&Finding>> = BTreeMap::new();
        for finding in &rule.findings {
            checks.entry(finding.constraint.as_ref().unwrap_or(&finding.scenario)).or_default().push(finding);
        }
        topics.extend(checks.iter().map(|(check, findings)| topic(rule, check, findings)));
    }
    topics
}

fn topic<'a>(rule: &'a RuleReport, check: &str, findings: &[&'a Finding]) -> Topic<'a> {
    // How the findings that are not listed divide among the rule's checks is not known.
    let mut lines = vec![match rule.unlisted() {
        0 => counted(findings.len() as u64, "finding") + ".",
        _ => format!(
            "{} of {} in all; this topic has {} of them.",
            counted(rule.new_count(), "finding"),
            rule.code,
            grouped(findings.len() as u64)
        ),
    }];
    lines.extend(findings.iter().filter_map(|finding| finding.help.clone()).collect::<BTreeSet<_>>());
    lines.push(String::new());
    lines.extend(findings.iter().take(FINDINGS_DESCRIBED).map(|finding| finding.paragraph()));
    if findings.len() > FINDINGS_DESCRIBED {
        lines.push(format!("and {} more", findings.len() - FINDINGS_DESCRIBED));
    }
    lines.extend(rule.unlisted_remark().map(|remark| format!("{}: {remark}", rule.code)));

    let mut seen = BTreeSet::new();
    let products = findings.iter().filter_map(|finding| match &finding.product {
        Some(product) => product.global_id.as_deref(),
        None => finding.global_id.as_deref().filter(|_| finding.is_product),
    });
    let products =
        products.chain(findings.iter().filter_map(|finding| finding.site.as_ref()?.global_id.as_deref()));
    let mut title = format!("{} {}", rule.code, rule.title);
    if !check.is_empty() && check != rule.title {
        title = format!("{title}: {check}");
    }
    Topic {
        key: format!("{}@{} {check}", rule.code, rule.version),
        title,
        kind: if rule.severity == Severity::Error { "Error" } else { "Warning" },
        labels: vec![&rule.code, rule.stage.name()],
        description: lines.join("\n"),
        selection: products.filter(|id| is_global_id(id) && seen.insert(*id)).collect(),
    }
}

/// A malformed GlobalId would make the whole viewpoint invalid.
fn is_global_id(text: &str) -> bool {
    text.len() == 22 && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$')
}

/// A name-based UUID (version 8).
fn guid(parts: &[&str]) -> String {
    let mut bytes = Sha256::digest(parts.join("\0"));
    bytes[6] = bytes[6] & 0x0f | 0x80;
    bytes[8] = bytes[8] & 0x3f | 0x80;
    let hex: String = bytes[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{}-{}-{}-{}-{}", &hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..])
}

/// The date and time that a header's time stamp starts with, if they exist.
fn date_time(time_stamp: &str) -> Option<&str> {
    let text = time_stamp.get(..NO_DATE.len())?;
    let fits =
        |(byte, like): (u8, u8)| if like.is_ascii_digit() { byte.is_ascii_digit() } else { byte == like };
    if !text.bytes().zip(NO_DATE.bytes()).all(fits) {
        return None;
    }
    let field = |at: usize| text[at..at + 2].parse::<u8>().ok();
    // ZIP's dates know the lengths of months; they only go on to accept leap seconds.
    zip::DateTime::from_date_and_time(
        text[..4].parse().ok()?,
        field(5)?,
        field(8)?,
        field(11)?,
        field(14)?,
        0,
    )
    .ok()?;
    (field(17)? < 60).then_some(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_real_dates_are_taken_from_a_header() {
        assert_eq!(date_time("2024-02-29T23:59:59+01:00"), Some("2024-02-29T23:59:59"));
        for wrong in
            ["", "2023-02-29T10:00:00", "2024-01-01 10:00:00", "2024-01-01T24:00:00", "2024-01-01T10:00:60"]
        {
            assert_eq!(date_time(wrong), None, "{wrong}");
        }
    }
}
