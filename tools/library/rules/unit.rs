//! Rules that are compiled together, and the other builds of them that a run may ask for.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rulevm_compiler::diagnostic::{Diagnostic, render};
use rulevm_compiler::inputs::{Parameter, parameters};
use rulevm_compiler::rule::RuleInfo;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::{Source, Span};
use rulevm_compiler::{Bundle, Options, Passes, compile};

use super::ids::Specifications;
use super::reviews::Reviews;
use crate::Pack;

/// A program that tries many settings must not keep a build for each.
const KEPT_BUILDS: usize = 16;

pub(crate) struct Unit {
    content: Content,
    pub pack: Option<Pack>,
    parameters: OnceLock<Vec<Parameter>>,
    /// Each with the settings that it was compiled with.
    builds: Mutex<Vec<(Variant, Vec<Source>, Build)>>,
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
        Self::new(Content::Compiled(Arc::new(bundle)))
    }

    /// With the library that it was tested with, a pack is compiled only for the schemas that models turn out to have.
    pub(super) fn of_pack(pack: Pack, sources: &[Source], is_tested: bool) -> Result<Self, Vec<Diagnostic>> {
        let schemas = if is_tested { Vec::new() } else { SchemaId::ALL.to_vec() };
        let bundle = compile(sources, &Options { schemas, ..Options::default() })?.bundle;
        Ok(Self { pack: Some(pack), ..Self::compiled(bundle) })
    }

    fn new(content: Content) -> Self {
        Self { content, pack: None, parameters: OnceLock::new(), builds: Mutex::default(), reviews: None }
    }

    pub fn with_notes(self) -> Self {
        Self { reviews: Some(Reviews::default()), ..self }
    }

    pub fn reviews(&self) -> Option<(&Reviews, &Bundle)> {
        let Content::Compiled(bundle) = &self.content else { return None };
        Some((self.reviews.as_ref()?, bundle))
    }

    pub(super) fn specifications(specifications: Specifications) -> Self {
        Self::new(Content::Specifications(specifications))
    }

    pub fn rules(&self) -> &[RuleInfo] {
        match &self.content {
            Content::Compiled(bundle) => bundle.rules(),
            Content::Specifications(specifications) => &specifications.rules,
        }
    }

    /// Whether its rules were written as such, and not made from an IDS file.
    pub fn has_code(&self) -> bool {
        matches!(self.content, Content::Compiled(_))
    }

    pub fn parameters(&self) -> &[Parameter] {
        self.parameters.get_or_init(|| parameters(self.sources()))
    }

    pub fn sources(&self) -> &[Source] {
        match &self.content {
            Content::Compiled(bundle) => bundle.sources(),
            Content::Specifications(specifications) => &specifications.sources,
        }
    }

    pub fn source_of(&self, info: &RuleInfo) -> Option<(&Source, Span)> {
        Some((self.sources().get(info.span.file as usize)?, info.span))
    }

    /// Compiles the variant when it is first asked for.
    pub fn build(&self, variant: Variant, settings: Vec<Source>) -> Build {
        let mut builds = self.builds.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((.., build)) =
            builds.iter().find(|(built, with, _)| *built == variant && *with == settings)
        {
            return build.clone();
        }
        let options = Options { passes: variant.passes, schemas: vec![variant.schema], trace: variant.trace };
        let build = match &self.content {
            Content::Compiled(bundle)
                if self.pack.is_none()
                    && variant.passes == Passes::ALL
                    && !variant.trace
                    && settings.is_empty() =>
            {
                Build { bundle: Ok(Arc::clone(bundle)), rejected: Vec::new() }
            }
            Content::Compiled(bundle) => {
                let sources = [bundle.sources(), &settings].concat();
                let compiled = compile(&sources, &options).map_err(|e| render(&e, &sources, false));
                Build { bundle: compiled.map(|compiled| Arc::new(compiled.bundle)), rejected: Vec::new() }
            }
            Content::Specifications(specifications) => {
                let (bundle, rejected) = specifications.compile(&options);
                Build { bundle: bundle.map(Arc::new), rejected }
            }
        };
        if builds.len() == KEPT_BUILDS {
            builds.remove(0);
        }
        builds.push((variant, settings, build.clone()));
        build
    }
}
