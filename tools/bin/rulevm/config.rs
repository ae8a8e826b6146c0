//! `rulevm.toml`: what a project checks, so that everyone runs the same thing.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{env, fs};

use rulevm::{Error, Options, Pack, Rules, Severity, Stage};
use rulevm_compiler::diagnostic::suggest;
use serde::Deserialize;
use toml::Spanned;

use crate::{Failure, packs};

const FILE_NAME: &str = "rulevm.toml";
const VERSION: u64 = 1;
const BACKSLASHES: &str = r"write a path with backslashes in single quotes: 'C:\models\rules'";
const KEYS: [&str; 16] = [
    "format",
    "rules",
    "ids",
    "stages",
    "select",
    "ignore",
    "all-rules",
    "deny-warnings",
    "deny-notes",
    "max-findings",
    "baseline",
    "severity",
    "packs",
    "together",
    "roles",
    "set",
];

/// The file as it is written.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Written {
    rules: Vec<PathBuf>,
    ids: Vec<PathBuf>,
    stages: Vec<Spanned<String>>,
    select: Vec<Spanned<String>>,
    ignore: Vec<Spanned<String>>,
    all_rules: bool,
    deny_warnings: bool,
    deny_notes: bool,
    max_findings: Option<usize>,
    baseline: Option<PathBuf>,
    severity: BTreeMap<Spanned<String>, Spanned<String>>,
    packs: Vec<Spanned<String>>,
    together: bool,
    roles: BTreeMap<Spanned<String>, Files>,
    set: BTreeMap<Spanned<String>, toml::Value>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a role takes a file's name, or a list of them")]
enum Files {
    One(String),
    Several(Vec<String>),
}

/// Paths are relative to the working folder.
#[derive(Default)]
pub struct Config {
    pub path: Option<PathBuf>,
    pub rules: Vec<PathBuf>,
    pub ids: Vec<PathBuf>,
    pub stages: Vec<Stage>,
    pub select: Vec<String>,
    pub ignore: Vec<String>,
    pub all_rules: bool,
    pub deny_warnings: bool,
    pub deny_notes: bool,
    pub max_findings: Option<usize>,
    pub baseline: Option<PathBuf>,
    pub severities: BTreeMap<String, Severity>,
    pub packs: Vec<Pack>,
    pub together: bool,
    /// Each with a wildcard, in the order of the file.
    pub roles: Vec<(String, String)>,
    /// Each parameter, its value, and where it stands.
    settings: Vec<(String, String, String)>,
    /// Each rule code or prefix in the file, and where it stands.
    codes: Vec<(String, String)>,
}

impl Config {
    pub fn nearest() -> Result<Self, Failure> {
        let depth = env::current_dir().map_or(1, |folder| folder.ancestors().count());
        let mut candidates =
            (0..depth).map(|up| std::iter::repeat_n("..", up).chain([FILE_NAME]).collect::<PathBuf>());
        candidates.find(|path| path.is_file()).map_or_else(|| Ok(Self::default()), |path| Self::read(&path))
    }

    pub fn read(path: &Path) -> Result<Self, Failure> {
        let text = fs::read(path).and_then(|bytes| {
            rulevm_compiler::encoding::decode_unicode(&bytes).map_err(std::io::Error::other)
        });
        let text = text.map_err(|cause| Error::Io { path: path.to_owned(), cause })?;
        let file = File { path, text: &text };
        file.check_keys()?;
        let written: Written = file.parse()?;

        let mut paths = written.rules.iter().chain(&written.ids).chain(&written.baseline);
        if let Some(garbled) = paths.find(|path| path.to_string_lossy().contains(char::is_control)) {
            return Err(Failure::Usage(format!("{}: {garbled:?} is no path; {BACKSLASHES}", path.display())));
        }
        let beside = |other: PathBuf| beside(path, &other.to_string_lossy());
        let texts = |list: &[Spanned<String>]| list.iter().map(|text| text.get_ref().clone()).collect();
        let codes = written.select.iter().chain(&written.ignore).chain(written.severity.keys());
        let stages = written.stages.iter().map(|stage| file.choose("stage", stage, &Stage::ALL, Stage::name));
        let severities = written.severity.iter().map(|(code, severity)| {
            let severity =
                file.choose("severity", severity, &[Severity::Error, Severity::Warning], Severity::name)?;
            Ok((code.get_ref().clone(), severity))
        });
        let packs = written.packs.iter().map(|name| file.choose("pack", name, Pack::all(), Pack::name));
        let mut settings = Vec::new();
        for (name, value) in &written.set {
            let place = file.place(name.span());
            // TOML takes the dot in `FILE.name` for a table.
            match value.as_table() {
                Some(table) => settings.extend(table.iter().map(|(own, value)| {
                    (format!("{}.{own}", name.get_ref()), as_typed(value), place.clone())
                })),
                None => settings.push((name.get_ref().clone(), as_typed(value), place)),
            }
        }
        let mut roles = Vec::from_iter(&written.roles);
        roles.sort_by_key(|(role, _)| role.span().start);
        let roles = roles.into_iter().flat_map(|(role, files)| {
            let wildcards = match files {
                Files::One(wildcard) => std::slice::from_ref(wildcard),
                Files::Several(wildcards) => wildcards,
            };
            wildcards.iter().map(|wildcard| (role.get_ref().clone(), wildcard.clone()))
        });
        Ok(Self {
            together: written.together,
            roles: roles.collect(),
            path: Some(path.to_owned()),
            packs: packs.collect::<Result<_, _>>()?,
            settings,
            codes: codes.map(|code| (code.get_ref().clone(), file.place(code.span()))).collect(),
            stages: stages.collect::<Result<_, _>>()?,
            severities: severities.collect::<Result<_, Failure>>()?,
            select: texts(&written.select),
            ignore: texts(&written.ignore),
            rules: written
                .rules
                .into_iter()
                .map(|p| if p == Path::new("builtin") { p } else { beside(p) })
                .collect(),
            ids: written.ids.into_iter().map(beside).collect(),
            baseline: written.baseline.map(beside),
            all_rules: written.all_rules,
            deny_warnings: written.deny_warnings,
            deny_notes: written.deny_notes,
            max_findings: written.max_findings,
        })
    }

    /// Adds the file's settings for the parameters that the options leave unset. With `is_strict`, a name that
    /// neither the rules nor a pack have is a mistake.
    pub fn add_settings(&self, rules: &Rules, is_strict: bool, options: &mut Options) -> Result<(), Failure> {
        let mut own = Options::default();
        for (name, value, place) in &self.settings {
            let value = match rules.parameters().into_iter().find(|parameter| parameter.is_named(name)) {
                Some(parameter)
                    if options.parameters.contains_key(parameter.name())
                        || options.parameters.contains_key(name) =>
                {
                    continue;
                }
                Some(parameter) if parameter.is_table() => {
                    beside(self.path.as_deref().unwrap_or(Path::new("")), value).display().to_string()
                }
                None if !is_strict || packs::with_parameter(name).is_some() => continue,
                _ => value.clone(),
            };
            own.parameters.insert(name.clone(), value);
            rules
                .validate_values(&own)
                .map_err(|error| Failure::Usage(format!("{place}: {}", Failure::from(error))))?;
        }
        options.parameters.extend(own.parameters);
        Ok(())
    }

    /// Makes sure that each code in the file names a rule.
    pub fn validate(&self, rules: &Rules) -> Result<(), Failure> {
        let mut options = Options::default();
        // A pack may be named by a flag, in some runs only.
        for (code, place) in self.codes.iter().filter(|(code, _)| packs::with_prefix(code).next().is_none()) {
            options.select = vec![code.clone()];
            rules
                .validate(&options)
                .map_err(|error| Failure::Usage(format!("{place}: {}", Failure::from(error))))?;
        }
        Ok(())
    }
}

/// A path that the configuration gives. One that was written on Windows holds elsewhere too.
fn beside(config: &Path, path: &str) -> PathBuf {
    let folder = config.parent().unwrap_or(Path::new(""));
    Some(folder.join(path))
        .filter(|it| cfg!(windows) || it.exists())
        .unwrap_or(folder.join(path.replace('\\', "/")))
}

/// A value as it would be typed after `--set NAME=`.
fn as_typed(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Array(values) => {
            let quoted = |text: String| if text.contains(',') { format!("\"{text}\"") } else { text };
            values.iter().map(as_typed).map(quoted).collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    }
}

struct File<'a> {
    path: &'a Path,
    text: &'a str,
}

impl File<'_> {
    fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T, Failure> {
        toml::from_str(self.text).map_err(|error| {
            let span = error.span().unwrap_or_default();
            let line = self.text.get(..span.end).unwrap_or_default().rsplit('\n').next().unwrap_or_default();
            let advice = if line.contains('\\') { format!("; {BACKSLASHES}") } else { String::new() };
            self.mistake(span, &format!("{}{advice}", error.message()))
        })
    }

    /// The format comes first, since a newer one may have keys that this one lacks.
    fn check_keys(&self) -> Result<(), Failure> {
        #[derive(Deserialize)]
        struct Heading {
            format: Option<Spanned<u64>>,
        }
        if let Some(format) = self.parse::<Heading>()?.format.filter(|format| *format.get_ref() != VERSION) {
            let found = format.get_ref();
            let message = format!(
                "the file has format {found}, and this rulevm reads format {VERSION}; upgrade rulevm"
            );
            return Err(self.mistake(format.span(), &message));
        }
        let keys: BTreeMap<Spanned<String>, serde::de::IgnoredAny> = self.parse()?;
        keys.keys().try_for_each(|key| self.choose("key", key, &KEYS, |key| key).map(drop))
    }

    fn choose<T: Copy>(
        &self,
        kind: &str,
        word: &Spanned<String>,
        values: &[T],
        name: impl Fn(T) -> &'static str,
    ) -> Result<T, Failure> {
        values.iter().copied().find(|&value| name(value) == word.get_ref()).ok_or_else(|| {
            let names: Vec<_> = values.iter().map(|&value| name(value)).collect();
            let advice = match suggest(word.get_ref(), names.iter().copied()) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => format!("expected one of {}", names.join(", ")),
            };
            self.mistake(word.span(), &format!("unknown {kind} `{}`; {advice}", word.get_ref()))
        })
    }

    fn mistake(&self, span: Range<usize>, message: &str) -> Failure {
        Failure::Usage(format!("{}: {message}", self.place(span)))
    }

    fn place(&self, span: Range<usize>) -> String {
        let line = self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1;
        format!("{}:{line}", self.path.display())
    }
}
