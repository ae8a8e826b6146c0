//! The findings that a project has accepted for now, so that a later run fails only on new ones.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::report::{Comparison, Fingerprint, ModelReport, RuleReport, RuleStatus, write_json};

const VERSION: u64 = 1;

/// Why bytes cannot be read as a baseline.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BaselineError {
    /// They are something else, or damaged.
    #[error("not a baseline ({0})")]
    Foreign(String),
    /// A later release wrote them.
    #[error("the baseline has format {0}, and this rulevm reads format {VERSION}; upgrade rulevm")]
    Newer(u64),
}

/// Accepted findings. It works on reports that were made with [`Options::fingerprints`](crate::Options) and list
/// every finding; any other finding counts as new.
#[derive(Debug, Serialize, Deserialize)]
pub struct Baseline {
    /// The version of the format, under a name that tells the file from a report.
    baseline: u64,
    /// By path, then by rule code.
    models: BTreeMap<String, BTreeMap<String, Vec<Fingerprint>>>,
    #[serde(skip)]
    folder: PathBuf,
}

impl Default for Baseline {
    fn default() -> Self {
        Self { baseline: VERSION, models: BTreeMap::new(), folder: PathBuf::new() }
    }
}

impl Baseline {
    /// Knows the models below this folder by their paths from there, however a report spells them.
    #[must_use]
    pub fn relative_to(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), ..self }
    }

    /// Accepts a report's findings, in place of any that the baseline holds for that model.
    pub fn record(&mut self, report: &ModelReport) {
        let rule = |rule: &RuleReport| {
            let mut fingerprints: Vec<_> =
                rule.findings.iter().filter_map(|finding| finding.fingerprint).collect();
            fingerprints.sort_unstable();
            (!fingerprints.is_empty()).then(|| (rule_key(rule, rule.version), fingerprints))
        };
        self.models.insert(self.model_key(&report.path), report.rules.iter().filter_map(rule).collect());
    }

    /// Reads what [`Baseline::write`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BaselineError> {
        #[derive(Deserialize)]
        struct Heading {
            baseline: u64,
        }
        let foreign = |cause: serde_json::Error| BaselineError::Foreign(cause.to_string());
        match serde_json::from_slice::<Heading>(bytes).map_err(foreign)?.baseline {
            VERSION => serde_json::from_slice(bytes).map_err(foreign),
            other => Err(BaselineError::Newer(other)),
        }
    }

    /// Writes the baseline as JSON.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json(self, out)
    }

    /// Takes the findings that the baseline holds off the report's lists, and counts them and the fixed ones.
    /// `is_alone` says that the run has no other model, so that it may have been renamed.
    pub fn compare(&self, report: &mut ModelReport, is_alone: bool) {
        if report.error.is_some() {
            return;
        }
        let only = || self.models.values().next().filter(|_| is_alone && self.models.len() == 1);
        let key = self.model_key(&report.path);
        // On Windows a path may have been typed in any letter case.
        let alike =
            || self.models.iter().find(|(path, _)| path.to_lowercase() == key.to_lowercase()).map(|it| it.1);
        let recorded = self.models.get(&key).or_else(alike).or_else(only);
        if recorded.is_none() {
            report.notes.push("the baseline has no model with this path, so every finding is new".into());
        }
        let mut comparison = Comparison::default();
        for rule in report.rules.iter_mut().filter(|rule| rule.status != RuleStatus::Error) {
            let mut versions = std::iter::once(&rule.version).chain(&rule.replaced_versions);
            let recorded = versions.find_map(|&version| recorded?.get(&rule_key(rule, version)));
            let recorded = recorded.map_or(&[][..], Vec::as_slice);
            remove_known(rule, recorded);
            comparison.new += rule.new_count();
            comparison.known += rule.known;
            // A finding that is gone may be about what could not be checked.
            if rule.unchecked.is_empty() {
                comparison.fixed += recorded.len() as u64 - rule.known;
            }
        }
        report.baseline = Some(comparison);
    }

    /// The same on every system.
    fn model_key(&self, path: &str) -> String {
        let path = Path::new(path);
        let below = path.strip_prefix(&self.folder).ok().filter(|_| path.is_absolute());
        let path = below.or_else(|| path.strip_prefix(".").ok()).unwrap_or(path);
        path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
    }
}

/// Each recorded finding excuses one present one: first those that are alike in every detail, then those that
/// are about the same things.
fn remove_known(rule: &mut RuleReport, recorded: &[Fingerprint]) {
    fn take<K: std::hash::Hash + Eq>(counts: &mut HashMap<K, u64>, key: Option<K>) -> bool {
        key.and_then(|key| counts.get_mut(&key))
            .filter(|count| **count > 0)
            .map(|count| *count -= 1)
            .is_some()
    }
    let before = rule.findings.len();
    rule.causes.iter_mut().for_each(|cause| cause.known = 0);
    rule.findings.iter().for_each(|finding| rule.causes[finding.cause].known += 1);
    let mut exact = HashMap::new();
    recorded.iter().for_each(|&fingerprint| *exact.entry(fingerprint).or_default() += 1);
    rule.findings.retain(|finding| !take(&mut exact, finding.fingerprint));

    let mut similar = HashMap::new();
    exact.iter().for_each(|(fingerprint, count)| *similar.entry(fingerprint.key).or_default() += count);
    rule.findings
        .retain(|finding| !take(&mut similar, finding.fingerprint.map(|fingerprint| fingerprint.key)));
    rule.known = (before - rule.findings.len()) as u64;
    rule.findings.iter().for_each(|finding| rule.causes[finding.cause].known -= 1);
}

fn rule_key(rule: &RuleReport, version: u32) -> String {
    format!("{}@{version}", rule.code)
}

impl Serialize for Fingerprint {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{:016x}-{:016x}", self.key, self.detail))
    }
}

impl<'de> Deserialize<'de> for Fingerprint {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let number = |digits| u64::from_str_radix(digits, 16).ok();
        let parsed = text
            .split_once('-')
            .and_then(|(key, detail)| Some(Self { key: number(key)?, detail: number(detail)? }));
        parsed.ok_or_else(|| serde::de::Error::custom("a fingerprint is damaged"))
    }
}
