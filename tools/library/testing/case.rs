//! Turns the cases of an `.examples` file into models.

use std::path::Path;

use rulevm_compiler::diagnostic::Diagnostic;
use rulevm_compiler::rule::Stage;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Span;
use rulevm_compiler::syntax::ast::Name;
use rulevm_vm::conformance::Check;

use super::draft::Draft;
use super::format::{Examples, Section, Statement};
use super::{codes, format, step};
use crate::{Model, Options, RuleReport, RuleStatus, Rules};

pub struct Case {
    pub verdict: RuleStatus,
    pub name: String,
    pub span: Span,
    /// The one rule of the file that the case is about, as `CODE` or `CODE@N`.
    pub rule: Option<Name>,
    /// Parameters with their values.
    pub settings: Vec<(Name, Name)>,
    /// The newest among its models, which is the one that a rule over all of them sees.
    pub schema: SchemaId,
    /// At least one is no earlier revision.
    pub parts: Vec<Part>,
}

/// One model of a case.
pub struct Part {
    pub model: Model,
    pub role: Option<String>,
    pub is_previous: bool,
    /// The model's text, unless it came from a file.
    pub step: Option<String>,
}

impl Case {
    /// The results on each of its models, one after the other.
    pub fn check(&self, rules: &Rules, mut options: Options) -> Vec<RuleReport> {
        let (previous, parts): (Vec<_>, Vec<_>) = self.parts.iter().partition(|part| part.is_previous);
        let models: Vec<_> = parts.iter().map(|part| &part.model).collect();
        options.roles =
            parts.iter().filter_map(|part| Some((part.role.clone()?, part.model.name.clone()))).collect();
        let mut reports = rules.check_together(&models, &options);
        if let Some(previous) = previous.first() {
            rules.add_previous(models[0], Ok(&previous.model), &mut reports[0], &options);
        }
        for report in reports.iter_mut().filter(|_| models.len() > 1) {
            for finding in report.rules.iter_mut().flat_map(|rule| &mut rule.findings) {
                finding.model.get_or_insert_with(|| report.path.clone());
                finding
                    .site
                    .iter_mut()
                    .for_each(|site| _ = site.model.get_or_insert_with(|| report.path.clone()));
            }
        }
        reports.into_iter().flat_map(|report| report.rules).collect()
    }
}

/// Where the cases' files are.
#[derive(Clone, Copy)]
struct Folder<'a> {
    path: &'a Path,
    /// Whether a model is read from its file, or only looked for.
    opens: bool,
}

/// The cases of `own`, which may use the bases of `shared` and name files relative to `folder`.
pub fn cases(own: &Examples, shared: &Examples, folder: &Path) -> Result<Vec<Case>, Vec<Diagnostic>> {
    cases_in(own, shared, Folder { path: folder, opens: true })
}

/// What is wrong with the texts of an examples file and of the shared one, as sources 0 and 1. No file is read.
pub fn faults(own: &str, shared: &str, folder: &Path) -> Vec<Diagnostic> {
    match (format::parse(0, own), format::parse(1, shared)) {
        (Ok(own), Ok(shared)) => {
            cases_in(&own, &shared, Folder { path: folder, opens: false }).err().unwrap_or_default()
        }
        (Err(fault), _) | (_, Err(fault)) => vec![fault],
    }
}

fn cases_in(own: &Examples, shared: &Examples, folder: Folder) -> Result<Vec<Case>, Vec<Diagnostic>> {
    let sections = own.sections.iter().chain(&shared.sections);
    let bases: Vec<_> = sections.filter(|section| section.verdict.is_none()).collect();
    let (mut cases, mut errors) = (Vec::new(), Vec::new());
    for section in &own.sections {
        let Some(verdict) = section.verdict else { continue };
        match case(verdict, section, &own.defaults, &bases, folder) {
            Ok(case) => cases.push(case),
            Err(error) => errors.push(error),
        }
    }
    // A fault in a base shows in every case that uses it.
    errors.sort();
    errors.dedup();
    if errors.is_empty() { Ok(cases) } else { Err(errors) }
}

fn case(
    verdict: RuleStatus,
    section: &Section,
    defaults: &[Statement],
    bases: &[&Section],
    folder: Folder,
) -> Result<Case, Diagnostic> {
    let mut runs: Vec<_> =
        section.statements.chunk_by(|_, next| !matches!(next, Statement::Model(..))).collect();
    let common =
        if let Some([Statement::Model(..), ..]) | None = runs.first() { &[] } else { runs.remove(0) };
    if !runs.iter().any(|run| matches!(run[0], Statement::Model(_, Some(_)))) {
        runs.insert(0, &[]);
    }
    let (mut parts, mut rule, mut settings) = (Vec::new(), None, Vec::new());
    for run in runs {
        let mut draft = Draft::default();
        [defaults, common, run.get(1..).unwrap_or_default()]
            .into_iter()
            .try_for_each(|it| draft.apply(it, bases))?;
        let (name, role, is_previous) = match run.first() {
            Some(Statement::Model(_, Some((name, role)))) => (Some(&**name), role.clone(), false),
            Some(_) => (Some("previous"), None, true),
            None => (None, None, false),
        };
        let (model, step) = model(name, section, &draft, folder)?;
        parts.push(Part { model, role, is_previous, step });
        rule = draft.rule.cloned().or(rule);
        settings.extend(draft.settings.iter().map(|&(name, value)| (name.clone(), value.clone())));
    }
    let schema = parts.iter().map(|part| part.model.store.schema_id()).max().unwrap_or(SchemaId::Ifc4);
    Ok(Case { verdict, name: section.name.clone(), span: section.span, rule, settings, schema, parts })
}

/// The model, and its text unless it came from a file.
fn model(
    name: Option<&str>,
    section: &Section,
    draft: &Draft<'_>,
    folder: Folder,
) -> Result<(Model, Option<String>), Diagnostic> {
    let span = draft.file.map_or(section.span, |file| file.span);
    let unreadable = |cause: String| Diagnostic::new(codes::EXAMPLE_UNREADABLE, span, cause);
    let (model, step) = match draft.file {
        Some(_) if draft.has_content() => {
            return Err(unreadable("a case takes either a file or records, not both".into()));
        }
        Some(file) if folder.opens || !folder.path.join(&file.text).is_file() => {
            (Model::open(folder.path.join(&file.text)), None)
        }
        _ => {
            let text = step::write(draft)?;
            (Model::from_bytes(name.unwrap_or("example"), text.clone().into_bytes()), Some(text))
        }
    };
    let mut model = model.map_err(|error| unreadable(error.to_string()))?;
    if let Some(name) = name {
        model = model.found_at(name);
        name.clone_into(&mut model.name);
    } else if step.is_some() {
        // An example has no file, so the name in its header stands in for one.
        let name = model.store.header().text("name").unwrap_or("").to_owned();
        model = model.found_at(&name);
    }
    // The reader leaves out what it cannot parse, so a slip in a plain record would go unseen.
    let syntax = Check::ALL.iter().copied().filter(|check| check.stage() == Stage::Syntax && step.is_some());
    if let Some(fault) = syntax.flat_map(|check| model.store.faults().listed(check)).next() {
        let error = unreadable(format!("this example is not valid STEP: {}", fault.message));
        return Err(error.help("correct the record, or keep a model that is broken on purpose in a `file`"));
    }
    Ok((model, step))
}
