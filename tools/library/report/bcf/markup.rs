//! A topic's `markup.bcf`, and the list of allowed values that BCF 3.0 wants beside the topics.

use std::collections::BTreeSet;
use std::io;

use super::topics::{KINDS, Topic};
use super::views::View;
use super::{Version, Xml, file_names, names, nest};
use crate::report::xml::text_element;

const AUTHOR: &str = "rulevm";
const STATUS: &str = "Open";
/// BCF demands a date. The clock would make equal runs differ, so this stands in where the model gives none.
const NO_DATE: &str = "1980-01-01T00:00:00";

pub(super) fn write(xml: &mut Xml, topic: &Topic, views: &[View], version: Version) -> io::Result<()> {
    let date = topic.model.time_stamp.as_deref().and_then(date_time).unwrap_or(NO_DATE);
    let fill = |xml: &mut Xml| {
        text_element(xml, "Title", &topic.title)?;
        let label = if version == Version::Three { "Label" } else { "Labels" };
        version.list(xml, "Labels", |xml| {
            topic.labels.iter().try_for_each(|text| text_element(xml, label, text))
        })?;
        text_element(xml, "CreationDate", date)?;
        text_element(xml, "CreationAuthor", AUTHOR)?;
        // Trackers update a topic that they know only when this is later than theirs.
        text_element(xml, "ModifiedDate", date)?;
        text_element(xml, "ModifiedAuthor", AUTHOR)?;
        text_element(xml, "Description", &topic.description)?;
        match version {
            Version::Two => Ok(()),
            Version::Three => nest(xml, "Viewpoints", |xml| write_views(xml, "ViewPoint", views)),
        }
    };
    nest(xml, "Markup", |xml| {
        nest(xml, "Header", |xml| version.list(xml, "Files", |xml| write_files(xml, topic)))?;
        let attributes = [("Guid", topic.id.as_str()), ("TopicType", topic.kind), ("TopicStatus", STATUS)];
        xml.create_element("Topic").with_attributes(attributes).write_inner_content(fill)?;
        write_views(xml, "Viewpoints", if version == Version::Two { views } else { &[] })
    })
}

/// The topic's model, and then the others that a viewer needs to show it.
fn write_files(xml: &mut Xml, topic: &Topic) -> io::Result<()> {
    let shown = topic.marks.iter().flat_map(|marks| marks.both()).flatten();
    let others: BTreeSet<_> =
        shown.map(|shown| shown.model).filter(|&path| path != topic.model.path).collect();
    for path in [topic.model.path.as_str()].into_iter().chain(others) {
        let name = names::parts(path).pop().filter(|name| !name.trim().is_empty());
        nest(xml, "File", |xml| name.map_or(Ok(()), |name| text_element(xml, "Filename", name)))?;
    }
    Ok(())
}

fn write_views(xml: &mut Xml, element: &str, views: &[View]) -> io::Result<()> {
    for (position, view) in views.iter().enumerate() {
        let (viewpoint, snapshot) = file_names(position);
        xml.create_element(element).with_attribute(("Guid", view.id.as_str())).write_inner_content(
            |xml| {
                text_element(xml, "Viewpoint", &viewpoint)?;
                if view.snapshot.is_some() {
                    text_element(xml, "Snapshot", &snapshot)?;
                }
                text_element(xml, "Index", &position.to_string())
            },
        )?;
    }
    Ok(())
}

pub(super) fn write_extensions(xml: &mut Xml, labels: &BTreeSet<&str>) -> io::Result<()> {
    let labels = Vec::from_iter(labels.iter().copied());
    let lists: [(&str, &str, &[&str]); 4] = [
        ("TopicTypes", "TopicType", &KINDS),
        // A viewer offers only these, and whoever mends a fault must be able to close its topic.
        ("TopicStatuses", "TopicStatus", &[STATUS, "In Progress", "Resolved", "Closed"]),
        ("TopicLabels", "TopicLabel", &labels),
        ("Users", "User", &[AUTHOR]),
    ];
    nest(xml, "Extensions", |xml| {
        lists.iter().try_for_each(|(list, item, values)| {
            nest(xml, list, |xml| values.iter().try_for_each(|value| text_element(xml, item, value)))
        })
    })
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
