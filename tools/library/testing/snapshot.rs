//! The text that records an example file's findings, and the file that holds it.
//!
//! The file is laid out as insta's are, so that `cargo test` and `rulec test` read and write the same ones.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::printable;
use crate::{Finding, Model, RuleReport, RuleStatus};

const FORMAT: u32 = 1;

pub(super) fn first_line() -> String {
    format!("rulec snapshot {FORMAT}\n")
}

/// Appends one case. Codes are shown when the file has several rules.
pub(super) fn write_case(
    out: &mut String,
    verdict: RuleStatus,
    name: &str,
    rules: &[RuleReport],
    codes: bool,
) {
    let _ = writeln!(out, "{}", format!("== {} {name}", verdict.name()).trim_end());
    for rule in rules {
        let code = if codes { format!("{} ", rule.code) } else { String::new() };
        for finding in &rule.findings {
            let cause = rule.causes.get(finding.cause).filter(|cause| cause.is_named);
            let cause = cause.map(|cause| format!(" | cause {}", cause.key)).unwrap_or_default();
            let fix = finding.fix.map(|safety| format!(" | {} fix", safety.name())).unwrap_or_default();
            let _ = writeln!(out, "  {code}{}", printable(&(describe(finding) + &cause + &fix)));
        }
        for unchecked in &rule.unchecked {
            let (id, entity, reason) = (unchecked.instance, &unchecked.entity, printable(&unchecked.reason));
            let _ = writeln!(out, "  {code}#{id} {entity} unchecked: {reason}");
        }
    }
}

/// Appends what the fixes of a case's findings would do to its model, the unsafe ones included.
pub(super) fn write_edits(out: &mut String, model: &Model, rules: &[RuleReport]) {
    let findings = rules.iter().flat_map(|rule| &rule.findings).filter(|finding| finding.fix.is_some());
    let fixes: Vec<_> =
        findings.filter_map(|finding| Some((finding.instance, finding.edits.clone()?))).collect();
    if fixes.is_empty() {
        return;
    }
    let (changes, refusals) = crate::fix::preview(&model.store, &fixes);
    for change in changes {
        for (sign, record) in [('-', change.before), ('+', change.after)] {
            record.iter().for_each(|record| _ = writeln!(out, "  {sign} {}", printable(record)));
        }
    }
    for (position, reason) in refusals {
        let subject = fixes[position].0.map_or_else(|| "the model".to_owned(), |id| format!("#{id}"));
        let _ = writeln!(out, "  for {subject}: {}", printable(&reason));
    }
}

pub(super) fn describe(finding: &Finding) -> String {
    let mut line = match (finding.instance, &finding.entity) {
        (Some(id), Some(entity)) => format!("#{id} {entity}"),
        _ => "model".to_owned(),
    };
    line.extend(finding.model.iter().map(|model| format!(" of {model}")));
    if let Some(site) = finding.site.as_ref().filter(|site| finding.is_elsewhere(site)) {
        let _ = write!(line, " at #{} {}", site.instance, site.entity);
        line.extend(site.model.iter().map(|model| format!(" of {model}")));
    }
    let _ = write!(line, " {}: {}", finding.constraint.as_ref().unwrap_or(&finding.outcome), finding.message);
    if let Some(contact) = finding.contact {
        let _ = write!(line, " | {contact}");
    }
    for (label, value) in [("expected", &finding.expected), ("observed", &finding.observed)] {
        if let Some(value) = value {
            let _ = write!(line, " | {label} {value}");
        }
    }
    line.trim_end().to_owned()
}

/// Where the snapshot of a rule file belongs.
pub fn path(rule_file: &Path) -> PathBuf {
    let name = rule_file.with_extension("snap");
    rule_file.with_file_name("snapshots").join(name.file_name().unwrap_or_default())
}

/// The content of a snapshot file with this `body`.
pub fn file(body: &str) -> String {
    format!("---\nsource: rulec test\n---\n{body}")
}

/// Why a file cannot be compared with.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unusable {
    /// Something else wrote it.
    #[error("this is not a snapshot of rulec; move it away")]
    Foreign,
    /// A later release wrote it.
    #[error("the snapshot has format {0}, and this rulec reads up to format {FORMAT}; install a newer one")]
    Newer(u32),
}

/// The body of a snapshot file.
pub fn body(file: &str) -> Result<String, Unusable> {
    let file = file.trim_start_matches('\u{FEFF}').replace("\r\n", "\n");
    let (_, body) = file.split_once("\n---\n").ok_or(Unusable::Foreign)?;
    let format = body.lines().next().and_then(|line| line.strip_prefix("rulec snapshot ")?.parse().ok());
    match format.ok_or(Unusable::Foreign)? {
        format if format > FORMAT => Err(Unusable::Newer(format)),
        _ => Ok(format!("{}\n", body.trim_end())),
    }
}
