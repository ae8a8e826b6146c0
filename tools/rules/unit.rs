//! Rules that are compiled together, and the other builds of them that a run may ask for.

use std::sync::{Arc, Mutex, PoisonError};

use rulevm_compiler::diagnostic::render;
use rulevm_compiler::rule::RuleInfo;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::{Source, Span};
use rulevm_compiler::{Bundle, Options, Passes, compile};

/// A bundle, or the diagnostics that stand in its way.
pub(crate) type Build = Result<Arc<Bundle>, String>;

pub(crate) struct Unit {
    bundle: Arc<Bundle>,
    builds: Mutex<Vec<(Variant, Build)>>,
}

/// What a model and the options ask of the compiler.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Variant {
    pub schema: SchemaId,
    pub passes: Passes,
    pub trace: bool,
}

impl Unit {
    pub fn compiled(bundle: Bundle) -> Self {
        Self { bundle: Arc::new(bundle), builds: Mutex::default() }
    }

    pub fn rules(&self) -> &[RuleInfo] {
        self.bundle.rules()
    }

    pub fn source_of(&self, info: &RuleInfo) -> Option<(&Source, Span)> {
        Some((self.bundle.sources().get(info.span.file as usize)?, info.span))
    }

    /// Why a rule of the unit cannot run on any model.
    pub fn defect(&self, _info: &RuleInfo) -> Option<&str> {
        None
    }

    /// Compiles the variant when it is first asked for.
    pub fn build(&self, variant: Variant) -> Build {
        if variant.passes == Passes::ALL && !variant.trace {
            return Ok(Arc::clone(&self.bundle));
        }
        let mut builds = self.builds.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, build)) = builds.iter().find(|(built, _)| *built == variant) {
            return build.clone();
        }
        let sources = self.bundle.sources();
        let options = Options { passes: variant.passes, schemas: vec![variant.schema], trace: variant.trace };
        let build = match compile(sources, &options) {
            Ok(compiled) => Ok(Arc::new(compiled.bundle)),
            Err(errors) => Err(render(&errors, sources, false)),
        };
        builds.push((variant, build.clone()));
        build
    }
}
