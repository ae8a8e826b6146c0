//! The topics of a model: what could not be checked, its groups of findings, and the doubts about its rules.

use std::collections::BTreeSet;

use rulevm_compiler::rule::Severity;

use super::guid;
use crate::report::groups::Group;
use crate::report::shown::Marks;
use crate::report::wording::{counted, grouped};
use crate::report::{ModelReport, Note, RuleReport};

const FINDINGS_DESCRIBED: usize = 25;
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
    let mut rules = Vec::from_iter(&model.rules);
    rules.sort_by_key(|rule| rule.rank());
    for rule in rules {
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
        for group in rule.groups() {
            let separator = if group.message.is_empty() { "" } else { ": " };
            let title = format!("{code} {}{separator}{}", rule.title, group.message);
            topics.push(Topic {
                kind: if rule.severity == Severity::Error { ERROR } else { WARNING },
                labels: vec![code, rule.stage.name()],
                marks: group.findings.iter().map(|finding| model.marks(finding)).collect(),
                ..topic(&format!("{code}@{} {}", rule.version, group.key), &title, &description(rule, &group))
            });
        }
    }
    topics
}

fn description(rule: &RuleReport, group: &Group) -> String {
    let findings = &group.findings;
    let mut lines = vec![match group.count {
        Some(count) => counted(count, "finding") + ".",
        None => format!(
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
    lines.join("\n")
}
