//! Turns the cases of an `.examples` file into models.

use std::path::Path;

use rulevm_compiler::diagnostic::Diagnostic;
use rulevm_compiler::rule::Stage;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Span;
use rulevm_compiler::syntax::ast::Name;
use rulevm_vm::conformance::Check;

use super::draft::Draft;
use super::format::{Examples, Section};
use super::{codes, step};
use crate::{Model, RuleStatus};

pub struct Case {
    pub verdict: RuleStatus,
    pub name: String,
    pub span: Span,
    /// The one rule of the file that the case is about, as `CODE` or `CODE@N`.
    pub rule: Option<Name>,
    /// Parameters with their values.
    pub settings: Vec<(Name, Name)>,
    pub schema: SchemaId,
    pub model: Model,
    /// The model's text, unless it came from a file.
    pub step: Option<String>,
}

/// The cases of `own`, which may use the bases of `shared` and name files relative to `folder`.
pub fn cases(own: &Examples, shared: &Examples, folder: &Path) -> Result<Vec<Case>, Vec<Diagnostic>> {
    let sections = own.sections.iter().chain(&shared.sections);
    let bases: Vec<_> = sections.filter(|section| section.verdict.is_none()).collect();
    let (mut cases, mut errors) = (Vec::new(), Vec::new());
    for section in &own.sections {
        let Some(verdict) = section.verdict else { continue };
        let mut draft = Draft::default();
        let applied =
            [&own.defaults, &section.statements].into_iter().try_for_each(|part| draft.apply(part, &bases));
        match applied.and_then(|()| case(verdict, section, &draft, folder)) {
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
    draft: &Draft<'_>,
    folder: &Path,
) -> Result<Case, Diagnostic> {
    let span = draft.file.map_or(section.span, |file| file.span);
    let unreadable = |cause: String| Diagnostic::new(codes::EXAMPLE_UNREADABLE, span, cause);
    let (model, step) = match draft.file {
        Some(_) if draft.has_content() => {
            return Err(unreadable("a case takes either a file or records, not both".into()));
        }
        Some(file) => (Model::open(folder.join(&file.text)), None),
        None => {
            let text = step::write(draft)?;
            // An example has no file, so the name in its header stands in for one.
            let named = |model: Model| {
                let name = model.store.header().text("name").unwrap_or("").to_owned();
                Model { store: model.store.found_at(&name), ..model }
            };
            (Model::from_bytes("example", text.clone().into_bytes()).map(named), Some(text))
        }
    };
    let model = model.map_err(|error| unreadable(error.to_string()))?;
    // The reader leaves out what it cannot parse, so a slip in a plain record would go unseen.
    let syntax = Check::ALL.iter().copied().filter(|check| check.stage() == Stage::Syntax && step.is_some());
    if let Some(fault) = syntax.flat_map(|check| model.store.faults().listed(check)).next() {
        let error = unreadable(format!("this example is not valid STEP: {}", fault.message));
        return Err(error.help("correct the record, or keep a model that is broken on purpose in a `file`"));
    }
    let schema = model.store.schema_id();
    Ok(Case {
        verdict,
        name: section.name.clone(),
        span: section.span,
        rule: draft.rule.cloned(),
        settings: draft.settings.iter().map(|&(name, value)| (name.clone(), value.clone())).collect(),
        schema,
        model,
        step,
    })
}
