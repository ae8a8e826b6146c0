//! What a front end can show of a loaded rule.

use rulevm_compiler::rule::{Activation, Mender, RuleInfo, Severity, Stage};
use rulevm_compiler::source::Span;
use rulevm_vm::conformance::Check;

use super::Rules;

/// One rule among those loaded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry<'a> {
    pub(crate) info: &'a RuleInfo,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Reader(Check),
    /// By position in [`Rules::units`].
    Unit(usize),
}

/// Where a rule is written.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RuleSource<'a> {
    /// The file's name or path.
    pub name: &'a str,
    /// The whole file, with the definitions that the rule uses, unless it holds other rules too.
    pub text: &'a str,
}

impl<'a> Entry<'a> {
    /// Such as `DOOR1`.
    pub fn code(self) -> &'a str {
        &self.info.code
    }

    /// 1 unless the rule says otherwise.
    pub fn version(self) -> u32 {
        self.info.version
    }

    /// One line.
    pub fn title(self) -> &'a str {
        &self.info.title
    }

    /// The kind as written, such as `agreement`.
    pub fn kind(self) -> &'a str {
        &self.info.kind
    }

    /// Why the rule exists; it may be empty.
    pub fn description(self) -> &'a str {
        &self.info.description
    }

    /// How to satisfy it.
    pub fn help(self) -> Option<&'a str> {
        self.info.help.as_deref()
    }

    /// The stage in which it runs.
    pub fn stage(self) -> Stage {
        self.info.stage
    }

    /// Its own severity, which the options may override.
    pub fn severity(self) -> Severity {
        self.info.severity
    }

    /// Who can mend what it finds.
    pub fn mender(self) -> Mender {
        self.info.mender
    }

    /// Whether [`Rules::fix`] can mend some of its findings.
    pub fn has_fix(self) -> bool {
        self.info.has_fix
    }

    /// Whether it runs without being asked for.
    pub fn is_on(self) -> bool {
        self.info.activation == Activation::On
    }

    /// Whether it is an older version, which runs only when selected as `CODE@N`.
    pub fn is_superseded(self) -> bool {
        self.info.activation == Activation::Superseded
    }
}

impl Rules {
    /// The pack that a rule is from, if any.
    pub fn pack_of(&self, entry: Entry<'_>) -> Option<crate::Pack> {
        let Origin::Unit(unit) = entry.origin else { return None };
        self.units.get(unit)?.pack
    }

    /// None for the checks of the `syntax` and `schema` stages, which are not written in the rule language.
    pub fn source_of(&self, entry: Entry<'_>) -> Option<RuleSource<'_>> {
        let Origin::Unit(unit) = entry.origin else { return None };
        let unit = self.units.get(unit)?;
        let (source, span) = unit.source_of(entry.info)?;
        let is_alone = unit.rules().iter().filter(|rule| rule.span.file == span.file).count() == 1;
        let text =
            if is_alone { &source.text } else { Span { file: 0, ..span }.text(std::slice::from_ref(source)) };
        Some(RuleSource { name: &source.name, text })
    }
}
