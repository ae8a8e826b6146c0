//! SARIF 2.1.0: one run, with a result for each listed finding.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::path::{MAIN_SEPARATOR, Path};

use rulevm_compiler::rule::Severity;
use serde_json::{Value, json};

use super::wording::{counted, grouped};
use super::{Finding, ModelReport, RuleReport};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// GitHub refuses a run with more.
const MAX_RESULTS: usize = 25_000;
/// How many different pieces of advice a rule's help gathers from its findings.
const MAX_HELPS: usize = 10;

/// A finding that is to become a result.
struct Listed<'a> {
    model: &'a ModelReport,
    rule: &'a RuleReport,
    finding: &'a Finding,
    /// The position of the rule's descriptor, and that of the finding among the rule's.
    descriptor: usize,
    rank: usize,
    /// How many findings of the rule have had this fingerprint, this one included.
    occurrence: usize,
}

pub(super) fn log(models: &[ModelReport]) -> Value {
    let (mut descriptors, mut positions) = (Vec::new(), BTreeMap::new());
    let (mut listed, mut notes, mut notifications) = (Vec::new(), Vec::new(), Vec::new());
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
                descriptors.push((rule, Vec::new()));
                descriptors.len() - 1
            });
            rule.error.iter().for_each(|error| notify("error", format!("{}: {error}", rule.code)));
            for unchecked in &rule.unchecked {
                notify("error", literal(&format!("{} could not check {unchecked}", rule.code)));
            }
            rule.unlisted_remark()
                .iter()
                .for_each(|remark| notify("note", format!("{}: {remark}", rule.code)));
            notes.extend(rule.notes.iter().map(|note| remark(&model.path, rule, position, note)));
            let (helps, mut seen) = (&mut descriptors[position].1, HashMap::new());
            for (rank, finding) in rule.findings.iter().enumerate() {
                if helps.len() < MAX_HELPS {
                    helps.extend(finding.help.as_deref().filter(|help| !helps.contains(help)));
                }
                let occurrence = seen.entry(finding.fingerprint.map(|it| it.key)).or_insert(0);
                *occurrence += 1;
                listed.push(Listed {
                    model,
                    rule,
                    finding,
                    descriptor: position,
                    rank,
                    occurrence: *occurrence,
                });
            }
        }
    }
    notifications.extend(
        cap(&mut listed, &mut notes).map(|text| json!({"level": "warning", "message": {"text": text}})),
    );
    let descriptors: Vec<_> = descriptors.iter().map(|(rule, helps)| descriptor(rule, helps)).collect();
    let mut run = json!({
        "tool": {"driver": {"name": "rulevm", "version": env!("CARGO_PKG_VERSION"), "rules": descriptors}},
        "invocations": [{
            "executionSuccessful": models.iter().all(ModelReport::is_complete),
            "toolExecutionNotifications": notifications,
        }],
        "columnKind": "unicodeCodePoints",
    });
    run["results"] = listed.iter().map(result).chain(notes).collect();
    let mut log = json!({"$schema": SCHEMA, "version": "2.1.0"});
    log["runs"] = Value::Array(vec![run]);
    log
}

/// Keeps errors, then warnings, then notes, and the first findings of every rule, so that none crowds the others out.
/// Gives what to say about those that are left out.
fn cap(listed: &mut Vec<Listed>, notes: &mut Vec<Value>) -> Option<String> {
    if listed.len() + notes.len() <= MAX_RESULTS {
        return None;
    }
    let is_warning = |it: &Listed| it.rule.severity == Severity::Warning;
    listed.sort_by_key(|it| (is_warning(it), it.rank));
    let left_out = listed.split_off(MAX_RESULTS.min(listed.len()));
    let notes = notes.split_off(MAX_RESULTS - listed.len()).len();
    let warnings = left_out.iter().filter(|it| is_warning(it)).count();
    Some(format!(
        "{}, {} and {} are left out, since code scanning takes at most {} results; the JSON report has them",
        counted((left_out.len() - warnings) as u64, "error"),
        counted(warnings as u64, "warning"),
        counted(notes as u64, "note"),
        grouped(MAX_RESULTS as u64)
    ))
}

fn descriptor(rule: &RuleReport, helps: &[&str]) -> Value {
    let description = if rule.description.is_empty() { &rule.title } else { &rule.description };
    let help = [&[description.as_str()], helps].concat().join("\n\n");
    json!({
        "id": rule.code,
        "shortDescription": {"text": rule.title},
        "fullDescription": {"text": description},
        "help": {"text": help},
        "defaultConfiguration": {"level": rule.severity.name()},
        "properties": {"version": rule.version, "mender": rule.mender.name(), "tags": [rule.stage.name()]},
    })
}

fn result(&Listed { model, rule, finding, descriptor: position, occurrence, .. }: &Listed) -> Value {
    // The line is the site's, and so must the file be.
    let elsewhere = finding.site.as_ref().map_or(&finding.model, |site| &site.model);
    let uri = uri(elsewhere.as_ref().unwrap_or(&model.path));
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
            "cause": rule.causes.get(finding.cause).map(|cause| &cause.message),
        },
    });
    if let Some(fingerprint) = finding.fingerprint {
        // GitHub reads only the second name, and would otherwise hash the line, whose ids change with each export.
        let print = format!("{:016x}:{occurrence}", fingerprint.key);
        result["partialFingerprints"] = json!({"rulevmFinding/v1": print, "primaryLocationLineHash": print});
    }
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
    // The long forms of Windows, and then its servers and drives.
    let path = path.replacen("//?/UNC/", "//", 1).replacen("//?/", "", 1);
    let mut uri = String::from(match path.as_bytes() {
        _ if !is_absolute => "",
        [b'/', b'/', ..] if cfg!(windows) => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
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

    #[cfg(windows)]
    #[test]
    fn drives_and_servers_become_file_uris() {
        let paths = [
            r".\models\a.ifc",
            r"C:\a b.ifc",
            r"\\?\C:\a.ifc",
            r"\\host\share\a.ifc",
            r"\\?\UNC\host\share\a.ifc",
        ];
        let shared = "file://host/share/a.ifc";
        assert_eq!(
            paths.map(uri),
            ["models/a.ifc", "file:///C:/a%20b.ifc", "file:///C:/a.ifc", shared, shared]
        );
    }

    #[test]
    fn a_name_makes_no_link_or_placeholder() {
        assert_eq!(literal("[a](b) {0} in [1, 2]"), r"[a\](b) {{0}} in [1, 2]");
    }
}
