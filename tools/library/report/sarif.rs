//! SARIF 2.1.0: one run, with a result for each listed finding.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{MAIN_SEPARATOR, Path};

use serde_json::{Value, json};

use super::{Finding, ModelReport, RuleReport};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub(super) fn log(models: &[ModelReport]) -> Value {
    let (mut descriptors, mut positions) = (Vec::new(), BTreeMap::new());
    let (mut results, mut notifications) = (Vec::new(), Vec::new());
    for model in models {
        let uri = uri(&model.path);
        let mut notify = |level: &str, text: String| {
            let location = json!({"physicalLocation": {"artifactLocation": {"uri": uri}}});
            notifications.push(json!({"level": level, "message": {"text": text}, "locations": [location]}));
        };
        model.error.iter().for_each(|error| notify("error", error.clone()));
        model.notes.iter().for_each(|note| notify("note", note.clone()));
        for rule in &model.rules {
            let position = *positions.entry((&rule.code, rule.version)).or_insert_with(|| {
                descriptors.push(descriptor(rule));
                descriptors.len() - 1
            });
            rule.error.iter().for_each(|error| notify("error", format!("{}: {error}", rule.code)));
            for unchecked in &rule.unchecked {
                notify("error", literal(&format!("{} could not check {unchecked}", rule.code)));
            }
            rule.unlisted_remark()
                .iter()
                .for_each(|remark| notify("note", format!("{}: {remark}", rule.code)));
            results.extend(rule.notes.iter().map(|note| remark(&model.path, rule, position, note)));
            results.extend(rule.findings.iter().map(|finding| result(&uri, rule, position, finding)));
        }
    }
    let mut run = json!({
        "tool": {"driver": {"name": "rulevm", "version": env!("CARGO_PKG_VERSION"), "rules": descriptors}},
        "invocations": [{
            "executionSuccessful": models.iter().all(ModelReport::is_complete),
            "toolExecutionNotifications": notifications,
        }],
        "columnKind": "unicodeCodePoints",
    });
    run["results"] = Value::Array(results);
    let mut log = json!({"$schema": SCHEMA, "version": "2.1.0"});
    log["runs"] = Value::Array(vec![run]);
    log
}

fn descriptor(rule: &RuleReport) -> Value {
    let description = if rule.description.is_empty() { &rule.title } else { &rule.description };
    json!({
        "id": rule.code,
        "shortDescription": {"text": rule.title},
        "fullDescription": {"text": description},
        "defaultConfiguration": {"level": rule.severity.name()},
        "properties": {"version": rule.version, "tags": [rule.stage.name()]},
    })
}

fn result(uri: &str, rule: &RuleReport, position: usize, finding: &Finding) -> Value {
    let mut text = finding.paragraph();
    if let Some(help) = &finding.help {
        let _ = write!(text, "\n  help: {help}");
    }
    // Code scanning drops a result without a region, so one about the whole model points at its first line.
    let mut region = json!({"startLine": finding.site_line().unwrap_or(1)});
    if let Some(column) = finding.column {
        region["startColumn"] = json!(column);
    }
    if let Some(excerpt) = &finding.excerpt {
        region["snippet"] = json!({"text": excerpt});
    }
    let mut location = json!({"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}});
    if let (Some(id), Some(subject)) = (finding.instance, finding.subject()) {
        location["logicalLocations"] =
            json!([{"name": format!("#{id}"), "fullyQualifiedName": subject, "kind": "object"}]);
    }
    let mut result = json!({
        "ruleId": rule.code,
        "ruleIndex": position,
        "level": rule.severity.name(),
        "message": {"text": literal(&text)},
        "locations": [location],
        "properties": {
            "instance": finding.instance,
            "globalId": finding.global_id,
            "product": finding.product,
            "outcome": finding.outcome,
            "constraint": finding.constraint,
        },
    });
    if let Some(contact) = finding.contact {
        result["properties"]["contact"] = json!(contact);
        result["properties"]["site"] = json!(finding.site);
    }
    result
}

/// A note is a result at its place in the rule's file, so that a review of the rule shows it there.
fn remark(model: &str, rule: &RuleReport, position: usize, note: &super::Note) -> Value {
    let details = note.details().into_iter().map(|(label, value)| format!("\n  {label}: {value}"));
    let text = format!("{}\n  model: {model}{}", note.message, details.collect::<String>());
    let region = json!({"startLine": note.line, "startColumn": note.column});
    json!({
        "ruleId": rule.code,
        "ruleIndex": position,
        "level": "note",
        "message": {"text": literal(&text)},
        "locations": [{"physicalLocation": {"artifactLocation": {"uri": uri(&note.file)}, "region": region}}],
        "properties": {"note": note.kind, "count": note.count},
    })
}

/// In a SARIF message `[text](target)` is a link and `{0}` a placeholder, which a model must not be able to make.
fn literal(text: &str) -> String {
    text.replace("](", r"\](").replace('{', "{{").replace('}', "}}")
}

/// A relative path becomes a relative reference, which code scanning resolves against the repository.
fn uri(path: &str) -> String {
    let is_absolute = Path::new(path).is_absolute();
    let path = path.replace(MAIN_SEPARATOR, "/");
    let mut uri = String::from(match (is_absolute, path.starts_with('/')) {
        (false, _) => "",
        (true, true) => "file://",
        (true, false) => "file:///",
    });
    for byte in path.strip_prefix("./").unwrap_or(&path).bytes() {
        if byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) || (byte == b':' && is_absolute) {
            uri.push(byte as char);
        } else {
            let _ = write!(uri, "%{byte:02X}");
        }
    }
    uri
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_become_uri_references() {
        assert_eq!(uri("./models/Büro #2.ifc"), "models/B%C3%BCro%20%232.ifc");
    }

    #[test]
    fn a_name_makes_no_link_or_placeholder() {
        assert_eq!(literal("[a](b) {0} in [1, 2]"), r"[a\](b) {{0}} in [1, 2]");
    }
}
