//! BCF 2.1 and 3.0: a topic for each group of findings, with viewpoints that open on the products concerned.
//!
//! A topic's GUID follows from the model's file name and the group, so importing a later report updates the
//! topics of an earlier one instead of doubling them.

mod markup;
mod names;
mod topics;
mod views;
mod visualization;

use std::collections::BTreeSet;
use std::io::{self, Cursor, Write};

use quick_xml::Writer;
use sha2::{Digest, Sha256};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::ModelReport;
use super::shown::Ensemble;
use super::xml::{document, text_element};
use topics::Topic;
use views::View;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Version {
    Two,
    Three,
}

type Archive = ZipWriter<Cursor<Vec<u8>>>;
type Xml<'a> = Writer<&'a mut Vec<u8>>;

pub(super) fn write(models: &[ModelReport], version: Version, out: &mut dyn Write) -> io::Result<()> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    add(&mut archive, "bcf.version", |xml| {
        let element = xml.create_element("Version");
        match version {
            Version::Two => element
                .with_attribute(("VersionId", "2.1"))
                .write_inner_content(|xml| text_element(xml, "DetailedVersion", "2.1")),
            Version::Three => element.with_attribute(("VersionId", "3.0")).write_empty(),
        }
        .map(drop)
    })?;
    let names = names::short(&models.iter().map(|model| model.path.as_str()).collect::<Vec<_>>());
    let (mut written, mut labels) = (BTreeSet::new(), BTreeSet::new());
    for ensemble in Ensemble::all(models) {
        let mut topics: Vec<_> =
            ensemble.reports.iter().flat_map(|&at| topics::of(&models[at], &names[at])).collect();
        // A model that was named twice has the same topics twice.
        topics.retain(|topic| written.insert(topic.id.clone()));
        for (topic, views) in topics.iter().zip(views::of(&topics, &ensemble)?) {
            add_topic(&mut archive, topic, &views, version)?;
            labels.extend(topic.labels.iter().copied());
        }
    }
    if version == Version::Three {
        add(&mut archive, "extensions.xml", |xml| markup::write_extensions(xml, &labels))?;
    }
    out.write_all(archive.finish()?.get_ref())
}

fn add_topic(archive: &mut Archive, topic: &Topic, views: &[View], version: Version) -> io::Result<()> {
    // Some viewers find the topics by their folders.
    archive.add_directory(&topic.id, entry_options())?;
    for (position, view) in views.iter().enumerate() {
        let (viewpoint, snapshot) = file_names(position);
        add(archive, &format!("{}/{viewpoint}", topic.id), |xml| visualization::write(xml, view, version))?;
        if let Some(png) = &view.snapshot {
            let stored = entry_options().compression_method(CompressionMethod::Stored);
            archive.start_file(format!("{}/{snapshot}", topic.id), stored)?;
            archive.write_all(png)?;
        }
    }
    add(archive, &format!("{}/markup.bcf", topic.id), |xml| markup::write(xml, topic, views, version))
}

/// Of a viewpoint and its snapshot. Older viewers know the first pair by its names alone.
fn file_names(position: usize) -> (String, String) {
    let number = if position == 0 { String::new() } else { (position + 1).to_string() };
    (format!("viewpoint{number}.bcfv"), format!("snapshot{number}.png"))
}

fn add(archive: &mut Archive, name: &str, fill: impl FnOnce(&mut Xml) -> io::Result<()>) -> io::Result<()> {
    let mut text = Vec::new();
    document(&mut text, fill)?;
    archive.start_file(name, entry_options())?;
    archive.write_all(&text)
}

fn entry_options() -> SimpleFileOptions {
    SimpleFileOptions::default().last_modified_time(zip::DateTime::default())
}

fn nest(xml: &mut Xml, name: &str, fill: impl FnOnce(&mut Xml) -> io::Result<()>) -> io::Result<()> {
    xml.create_element(name).write_inner_content(fill).map(drop)
}

impl Version {
    /// BCF 3.0 has an element around each list, where 2.1 has the items alone.
    fn list(
        self,
        xml: &mut Xml,
        name: &str,
        fill: impl FnOnce(&mut Xml) -> io::Result<()>,
    ) -> io::Result<()> {
        if self == Self::Three { nest(xml, name, fill) } else { fill(xml) }
    }
}

/// A name-based UUID (version 8).
fn guid(parts: &[&str]) -> String {
    let mut bytes = Sha256::digest(parts.join("\0"));
    bytes[6] = bytes[6] & 0x0f | 0x80;
    bytes[8] = bytes[8] & 0x3f | 0x80;
    let hex: String = bytes[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{}-{}-{}-{}-{}", &hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..])
}
