//! What notes need to know about a unit's rules, worked out once for each schema.

use std::sync::{Arc, Mutex, PoisonError};

use rulevm_compiler::notes::{Companions, Review, review};
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Bundle, Options};

pub(crate) struct Reviewed {
    pub reviews: Vec<Review>,
    /// None when there is nothing to ask the model.
    pub companions: Option<Result<Companions, String>>,
}

impl Reviewed {
    /// `shared` are definitions that the sources see as they do the standard library's.
    ///
    /// Probes are always optimised and never traced, so that notes are the same under every option.
    pub fn new(reviews: Vec<Review>, sources: &[Source], shared: &[Source], schema: SchemaId) -> Self {
        let companions = reviews.iter().any(|review| !review.probes.is_empty()).then(|| {
            let library = [&rulevm_stdlib::sources(), &rulevm_stdlib::note_sources(), shared].concat();
            let options = Options { schemas: vec![schema], ..Options::default() };
            Companions::compile(sources, &library, &reviews, &options)
        });
        Self { reviews, companions }
    }
}

#[derive(Default)]
pub(crate) struct Reviews(Mutex<Vec<Known>>);

/// A review, after the schema and the sources that it is of.
type Known = (SchemaId, Vec<Source>, Arc<Reviewed>);

impl Reviews {
    /// `settings` are the sources that give parameters and tables their values.
    pub fn of(&self, bundle: &Bundle, settings: Vec<Source>, schema: SchemaId) -> Arc<Reviewed> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((.., reviewed)) =
            known.iter().find(|(other, with, _)| *other == schema && *with == settings)
        {
            return Arc::clone(reviewed);
        }
        let sources = [bundle.sources(), &settings].concat();
        let reviews = review(&sources, bundle.rules(), Some(schema));
        let reviewed = Arc::new(Reviewed::new(reviews, &sources, &[], schema));
        known.retain(|(other, ..)| *other != schema);
        known.push((schema, settings, Arc::clone(&reviewed)));
        reviewed
    }
}
