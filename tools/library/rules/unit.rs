//! Rules that are compiled together, and the other builds of them that a run may ask for.

use std::sync::{Arc, Mutex, PoisonError};

use rulevm_compiler::diagnostic::render;
use rulevm_compiler::rule::RuleInfo;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::{Source, Span};
use rulevm_compiler::{Bundle, Options, Passes, compile};

use super::ids::Specifications;
use super::reviews::Reviews;

pub(crate) struct Unit {
    content: Content,
    builds: Mutex<Vec<(Variant, Build)>>,
    /// Only a user's own rules draw notes.
    reviews: Option<Reviews>,
}

enum Content {
    Compiled(Arc<Bundle>),
    /// Compiled only for the schemas that models turn out to have.
    Specifications(Specifications),
}

/// What a model and the options ask of the compiler.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Variant {
    pub schema: SchemaId,
    pub passes: Passes,
    pub trace: bool,
}

#[derive(Clone)]
pub(crate) struct Build {
    /// Or the diagnostics that stand in its way.
    bundle: Result<Arc<Bundle>, String>,
    /// The codes of the rules that had to be left out of it, each with the reason.
    rejected: Vec<(String, String)>,
}

impl Build {
    pub fn bundle_for(&self, rule: &RuleInfo) -> Result<&Bundle, String> {
        match self.rejected.iter().find(|(code, _)| *code == rule.code) {
            Some((_, reason)) => Err(reason.clone()),
            None => self.bundle.as_deref().map_err(String::clone),
        }
    }
}

impl Unit {
    pub fn compiled(bundle: Bundle) -> Self {
        Self { content: Content::Compiled(Arc::new(bundle)), builds: Mutex::default(), reviews: None }
    }

    pub fn with_notes(self) -> Self {
        Self { reviews: Some(Reviews::default()), ..self }
    }

    pub fn reviews(&self) -> Option<(&Reviews, &Bundle)> {
        let Content::Compiled(bundle) = &self.content else { return None };
        Some((self.reviews.as_ref()?, bundle))
    }

    pub(super) fn specifications(specifications: Specifications) -> Self {
        Self { content: Content::Specifications(specifications), builds: Mutex::default(), reviews: None }
    }

    pub fn rules(&self) -> &[RuleInfo] {
        match &self.content {
            Content::Compiled(bundle) => bundle.rules(),
            Content::Specifications(specifications) => &specifications.rules,
        }
    }

    pub fn source_of(&self, info: &RuleInfo) -> Option<(&Source, Span)> {
        let sources = match &self.content {
            Content::Compiled(bundle) => bundle.sources(),
            Content::Specifications(specifications) => &specifications.sources,
        };
        Some((sources.get(info.span.file as usize)?, info.span))
    }

    /// Compiles the variant when it is first asked for.
    pub fn build(&self, variant: Variant) -> Build {
        let mut builds = self.builds.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, build)) = builds.iter().find(|(built, _)| *built == variant) {
            return build.clone();
        }
        let options = Options { passes: variant.passes, schemas: vec![variant.schema], trace: variant.trace };
        let build = match &self.content {
            Content::Compiled(bundle) if variant.passes == Passes::ALL && !variant.trace => {
                Build { bundle: Ok(Arc::clone(bundle)), rejected: Vec::new() }
            }
            Content::Compiled(bundle) => {
                let compiled =
                    compile(bundle.sources(), &options).map_err(|e| render(&e, bundle.sources(), false));
                Build { bundle: compiled.map(|compiled| Arc::new(compiled.bundle)), rejected: Vec::new() }
            }
            Content::Specifications(specifications) => {
                let (bundle, rejected) = specifications.compile(&options);
                Build { bundle: bundle.map(Arc::new), rejected }
            }
        };
        builds.push((variant, build.clone()));
        build
    }
}
