//! The parameters and tables of the loaded rules, and the values that the options give them.

use rulevm_compiler::diagnostic::suggest;
use rulevm_compiler::inputs;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;

use super::{Entry, Origin, Rules, Unit};
use crate::workers::on_workers;
use crate::{Diagnostic, Error, Options, spreadsheet};

/// Something that [`Options::parameters`] can set: a `param`, or a table that a spreadsheet can replace.
#[derive(Clone, Copy, Debug)]
pub struct Parameter<'a>(&'a inputs::Parameter);

impl<'a> Parameter<'a> {
    /// Its name.
    pub fn name(self) -> &'a str {
        &self.0.name
    }

    /// The documentation above it; it may be empty.
    pub fn description(self) -> &'a str {
        &self.0.doc
    }

    /// Its default as the rule writes it; for a table, its file or its columns.
    pub fn default(self) -> &'a str {
        &self.0.default
    }

    /// Whether its value is the name of a spreadsheet.
    pub fn is_table(self) -> bool {
        self.0.is_table()
    }

    /// Whether a setting of this name is for it: `name`, or `FILE.name` with the stem of its file.
    pub fn is_named(self, name: &str) -> bool {
        self.0.is_named(name)
    }

    /// The value that the options give it, if any.
    pub fn value(self, options: &Options) -> Option<&str> {
        let qualified = options.parameters.get(&format!("{}.{}", self.0.module, self.0.name));
        qualified.or_else(|| options.parameters.get(&self.0.name)).map(String::as_str)
    }
}

impl Rules {
    /// The parameters and tables of all rules but the built-in ones, which are buildingSMART's and have none.
    pub fn parameters(&self) -> Vec<Parameter<'_>> {
        self.settable().flat_map(Unit::parameters).map(Parameter).collect()
    }

    /// Those that a rule reads, directly or through its definitions.
    pub fn parameters_of(&self, entry: Entry<'_>) -> Vec<Parameter<'_>> {
        let Origin::Unit(position) = entry.origin else { return Vec::new() };
        let Some(unit) = self.units.get(position).filter(|_| self.is_settable(position)) else {
            return Vec::new();
        };
        let reached = inputs::reached(unit.sources(), entry.info.span);
        unit.parameters()
            .iter()
            .filter(|parameter| reached.contains(&parameter.span))
            .map(Parameter)
            .collect()
    }

    fn is_settable(&self, unit: usize) -> bool {
        (unit > 0 || self.builtin.is_none()) && self.units[unit].has_code()
    }

    fn settable(&self) -> impl Iterator<Item = &Unit> {
        (0..self.units.len()).filter(|unit| self.is_settable(*unit)).map(|unit| &self.units[unit])
    }

    /// What has to be compiled along with a unit for the options' values to hold in it.
    pub(crate) fn settings(&self, unit: usize, options: &Options) -> Vec<Source> {
        if options.parameters.is_empty() || !self.is_settable(unit) {
            return Vec::new();
        }
        let mut settings = Vec::new();
        for parameter in self.units[unit].parameters() {
            let Some(value) = Parameter(parameter).value(options) else { continue };
            settings.push(Source::setting(&format!("{}.{}", parameter.module, parameter.name), value));
            if parameter.is_table() {
                let held = |file: &str| options.spreadsheets.get(file).map(|bytes| &**bytes);
                settings.push(spreadsheet::source(value, &parameter.name, held, true));
            }
        }
        settings
    }

    /// The quick part of [`Rules::validate`]: makes sure that each setting names a parameter and has a value of
    /// its kind, but reads no spreadsheet.
    pub fn validate_values(&self, options: &Options) -> Result<(), Error> {
        if options.parameters.is_empty() {
            return Ok(());
        }
        let all = self.parameters();
        for (name, value) in &options.parameters {
            let mut named = all.iter().filter(|parameter| parameter.is_named(name)).peekable();
            if named.peek().is_none() {
                let suggestion =
                    suggest(name, all.iter().map(|parameter| parameter.name())).map(str::to_owned);
                return Err(Error::UnknownParameter { name: name.clone(), suggestion });
            }
            named
                .try_for_each(|parameter| parameter.0.check(value))
                .map_err(|reason| Error::unusable(format!("{name}={value}"), reason))?;
        }
        Ok(())
    }

    /// Makes sure that the rules compile with the settings.
    pub(super) fn validate_parameters(&self, options: &Options) -> Result<(), Error> {
        self.validate_values(options)?;
        for (position, unit) in self.units.iter().enumerate() {
            let settings = self.settings(position, options);
            if settings.is_empty() {
                continue;
            }
            let sources = [unit.sources(), &settings].concat();
            let mut errors =
                on_workers(|| rulevm_compiler::check::check(&sources, &SchemaId::ALL, false).diagnostics);
            errors.retain(rulevm_compiler::diagnostic::Diagnostic::is_error);
            if !errors.is_empty() {
                return Err(Error::Rejected { diagnostics: Diagnostic::all(&errors, &sources) });
            }
        }
        Ok(())
    }
}
