//! Which of the loaded rules the options ask for.

use rulevm_compiler::diagnostic::suggest;
use rulevm_compiler::rule::{Activation, RuleInfo, Severity, Stage};

use super::{Entry, Rules};
use crate::{Error, Options};

/// A rule that is to run.
#[derive(Clone, Copy, Debug)]
pub struct Selected<'a> {
    /// The rule.
    pub entry: Entry<'a>,
    /// How much its findings weigh, after any override.
    pub severity: Severity,
    pub(crate) traced: bool,
}

/// `DOOR`, `DOOR1` or `DOOR1@2`, in any case.
struct Selector<'a> {
    code: &'a str,
    version: Option<&'a str>,
    /// A rule's whole code is no prefix, or `DOOR1` would select `DOOR10`.
    is_whole: bool,
}

impl<'a> Selector<'a> {
    fn new(text: &'a str, entries: &[Entry]) -> Self {
        let text = text.trim();
        let (code, version) =
            text.split_once('@').map_or((text, None), |(code, version)| (code, Some(version)));
        let is_code = entries.iter().any(|entry| entry.info.code.eq_ignore_ascii_case(code));
        Self { code, version, is_whole: is_code || version.is_some() || code.is_empty() }
    }

    fn matches(&self, rule: &RuleInfo) -> bool {
        let start = if self.is_whole { Some(rule.code.as_str()) } else { rule.code.get(..self.code.len()) };
        start.is_some_and(|start| start.eq_ignore_ascii_case(self.code))
            && self.version.is_none_or(|version| version.parse() == Ok(rule.version))
    }

    fn turns_on(&self, rule: &RuleInfo) -> bool {
        self.matches(rule)
            && match rule.activation {
                Activation::On => true,
                Activation::Off => self.is_whole,
                Activation::Superseded => self.version.is_some(),
            }
    }
}

impl Rules {
    /// Makes sure that every code and prefix in the options names a rule, and that every parameter exists and can
    /// take its value. [`Rules::check`] passes over names that it does not know.
    pub fn validate(&self, options: &Options) -> Result<(), Error> {
        let entries = self.entries();
        let named = options
            .select
            .iter()
            .chain(&options.ignore)
            .chain(&options.trace)
            .chain(options.severities.keys());
        for text in named {
            let selector = Selector::new(text, &entries);
            if !entries.iter().any(|entry| selector.matches(entry.info)) {
                let same_code =
                    entries.iter().find(|entry| entry.info.code.eq_ignore_ascii_case(selector.code));
                let similar =
                    || suggest(&selector.code.to_uppercase(), entries.iter().map(|e| e.info.code.as_str()));
                let suggestion = match same_code {
                    Some(Entry { info, .. }) => Some(format!("{}@{}", info.code, info.version)),
                    None => similar().map(str::to_owned),
                };
                return Err(Error::UnknownRule { code: text.clone(), suggestion });
            }
        }
        self.validate_parameters(options)
    }

    /// The rules that run, in the order of a report.
    pub fn select(&self, options: &Options) -> Vec<Selected<'_>> {
        let entries = self.entries();
        let [select, ignore, trace] = [&options.select, &options.ignore, &options.trace]
            .map(|texts| texts.iter().map(|text| Selector::new(text, &entries)).collect::<Vec<_>>());
        let severities: Vec<_> = options
            .severities
            .iter()
            .map(|(text, &severity)| (Selector::new(text, &entries), severity))
            .collect();
        let any = |selectors: &[Selector], rule| selectors.iter().any(|selector| selector.matches(rule));
        let is_narrowed = Stage::ALL
            .map(|stage| entries.iter().any(|Entry { info, .. }| info.stage == stage && any(&select, info)));

        let runs = |rule| {
            let &RuleInfo { stage, activation, .. } = rule;
            let is_named = options.stages.contains(&stage);
            let is_in_scope = match is_narrowed[stage as usize] {
                true => any(&select, rule),
                false => select.is_empty() || is_named || stage == Stage::Ids,
            };
            let is_on = activation == Activation::On || (activation == Activation::Off && options.all_rules);
            let is_turned_on = select.iter().chain(&trace).any(|selector| selector.turns_on(rule));
            (is_named || options.stages.is_empty())
                && !any(&ignore, rule)
                && (is_turned_on || (is_in_scope && is_on))
        };
        let selected = |&entry: &Entry<'_>| {
            let overrides = severities.iter().filter(|(selector, _)| selector.matches(entry.info));
            let longest =
                overrides.max_by_key(|(selector, _)| (selector.code.len(), selector.version.is_some()));
            longest.map_or(entry.info.severity, |&(_, severity)| severity)
        };
        let chosen = entries.iter().filter(|entry| runs(entry.info));
        chosen
            .map(|entry| Selected {
                entry: *entry,
                severity: selected(entry),
                traced: any(&trace, entry.info),
            })
            .collect()
    }
}
