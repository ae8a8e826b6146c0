//! The topics of a model: what could not be checked, the causes of its findings, and the doubts about its rules.

use std::collections::BTreeSet;

use rulevm_compiler::rule::Severity;

use super::guid;
use crate::report::causes::Group;
use crate::report::shown::Marks;
use crate::report::wording::counted;
use crate::report::{ModelReport, Note, RuleReport};

const FINDINGS_DESCRIBED: usize = 25;
/// How many causes of a rule get a topic each. The smaller ones share one.
const CAUSES: usize = 500;
const ERROR: &str = "Error";
const WARNING: &str = "Warning";
const INFO: &str = "Info";
pub(super) const KINDS: [&str; 3] = [ERROR, WARNING, INFO];

pub(super) struct Topic<'a> {
    pub id: String,
    pub model: &'a ModelReport,
    pub title: String,
    pub kind: &'static str,
    pub labels: Vec<&'a str>,
    pub description: String,
    /// One for each finding.
    pub marks: Vec<Marks<'a>>,
}

/// `name` is what the topics call the model.
pub(super) fn of<'a>(model: &'a ModelReport, name: &str) -> Vec<Topic<'a>> {
    let topic = |key: &str, title: &str, description: &str| Topic {
        id: guid(&[name, key]),
        model,
        title: format!("{title} ({name})"),
        kind: ERROR,
        labels: Vec::new(),
        description: description.to_owned(),
        marks: Vec::new(),
    };
    let mut topics = Vec::from_iter(model.error.iter().map(|e| topic("", "The model cannot be read", e)));
    for rule in model.ranked() {
        let code = &rule.code;
        topics.extend(rule.error.iter().map(|e| topic(code, &format!("{code} was not checked"), e)));
        if let Some(list) = rule.unchecked_paragraph() {
            topics.push(Topic {
                marks: rule.unchecked.iter().map(|unchecked| model.unchecked_marks(unchecked)).collect(),
                ..topic(&format!("{code} unchecked"), &format!("{code} was not checked in full"), &list)
            });
        }
        if !rule.notes.is_empty() {
            let notes = rule.notes.iter().map(Note::paragraph).collect::<Vec<_>>().join("\n");
            let title = format!("{code} may not check what was meant");
            topics.push(Topic { kind: INFO, ..topic(&format!("{code} notes"), &title, &notes) });
        }
        let mut groups = rule.groups();
        let rest = groups.split_off(groups.len().min(CAUSES));
        let of_rule = |key: &str, title: &str, description: &str| Topic {
            kind: if rule.severity == Severity::Error { ERROR } else { WARNING },
            labels: vec![code, rule.stage.name(), rule.mender.name()],
            ..topic(&format!("{code}@{} {key}", rule.version), &format!("{code} {title}"), description)
        };
        for group in &groups {
            topics.push(Topic {
                marks: group.findings.iter().map(|finding| model.marks(finding)).collect(),
                ..of_rule(&group.cause.key, &group.headline(), &description(rule, group))
            });
        }
        if !rest.is_empty() {
            let count = counted(rest.iter().map(|group| group.count).sum(), "finding");
            let lines =
                rest.iter().take(FINDINGS_DESCRIBED).map(Group::headline).collect::<Vec<_>>().join("\n");
            topics.push(Topic {
                marks: rest
                    .iter()
                    .flat_map(|group| &group.findings)
                    .map(|finding| model.marks(finding))
                    .collect(),
                ..of_rule(
                    "",
                    &counted(rest.len() as u64, "smaller cause"),
                    &format!("{count}, among them:\n{lines}"),
                )
            });
        }
    }
    topics
}

fn description(rule: &RuleReport, group: &Group) -> String {
    let findings = &group.findings[..group.findings.len().min(FINDINGS_DESCRIBED)];
    let mut lines =
        vec![format!("{}. {} ({}).", counted(group.count, "finding"), rule.title, rule.mender.advice())];
    lines.extend(group.types().map(|types| format!("Types: {types}")));
    lines.extend(findings.iter().filter_map(|finding| finding.help.clone()).collect::<BTreeSet<_>>());
    lines.push(String::new());
    lines.extend(findings.iter().map(|finding| finding.paragraph()));
    if group.count > findings.len() as u64 {
        lines.push(format!("and {} more", group.count - findings.len() as u64));
    }
    if group.count > group.findings.len() as u64 {
        let listed = counted(group.findings.len() as u64, "finding");
        lines.push(format!("The viewpoints show {listed}{}.", rule.listing_advice()));
    }
    lines.join("\n")
}
