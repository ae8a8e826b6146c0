//! What pictures show for a finding, and which models they draw together.

use rulevm_stdlib::shapes::Vec3;

use super::{Finding, ModelReport, Unchecked};
use crate::scene::Scene;

/// An instance that may have a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shown<'a> {
    /// The path of its model.
    pub model: &'a str,
    pub instance: u64,
    pub global_id: Option<&'a str>,
}

/// What a picture marks for one finding.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Marks<'a> {
    /// The subject, or the product that uses it.
    pub subject: Option<Shown<'a>>,
    /// The site, if it is another product.
    pub site: Option<Shown<'a>>,
    /// Where the two meet, in the coordinates of the picture.
    pub contact: Option<Vec3>,
}

impl ModelReport {
    pub(super) fn marks<'a>(&'a self, finding: &'a Finding) -> Marks<'a> {
        let shown = |model: &'a Option<String>, instance, global_id: &'a Option<String>| Shown {
            model: model.as_ref().unwrap_or(&self.path),
            instance,
            global_id: global_id.as_deref(),
        };
        let subject = match (&finding.product, finding.instance.filter(|_| finding.is_product)) {
            (Some(product), _) => Some(shown(&finding.model, product.instance, &product.global_id)),
            (None, instance) => instance.map(|instance| shown(&finding.model, instance, &finding.global_id)),
        };
        let site = finding.site.as_ref().filter(|site| site.global_id.is_some());
        let site = site.map(|site| shown(&site.model, site.instance, &site.global_id));
        // A rule over several models has already measured in their common frame.
        let frame = self.scenes.iter().find(|scene| scene.path == self.path).and_then(|scene| scene.frame);
        let frame = frame.filter(|_| finding.member.is_none());
        let contact = finding.contact.map(|contact| Vec3(contact.point));
        let contact = contact.map(|point| frame.map_or(point, |frame| frame.point(point)));
        Marks { subject, site: site.filter(|&site| Some(site) != subject), contact }
    }

    pub(super) fn unchecked_marks<'a>(&'a self, unchecked: &'a Unchecked) -> Marks<'a> {
        let (model, global_id) =
            (unchecked.model.as_ref().unwrap_or(&self.path), unchecked.global_id.as_deref());
        Marks { subject: Some(Shown { model, instance: unchecked.instance, global_id }), ..Marks::default() }
    }

    /// The ids that the listed findings show in the model of this path.
    pub(crate) fn shown_instances<'a>(&'a self, path: &'a str) -> impl Iterator<Item = u64> + 'a {
        let shown = self
            .rules
            .iter()
            .flat_map(|rule| rule.shown_findings())
            .flat_map(|finding| self.marks(finding).both())
            .flatten();
        shown.filter(move |shown| shown.model == path).map(|shown| shown.instance)
    }
}

impl<'a> Marks<'a> {
    /// In the order of their colours.
    pub fn both(self) -> [Option<Shown<'a>>; 2] {
        [self.subject, self.site]
    }
}

/// Scenes that are drawn together.
#[derive(Default)]
pub(super) struct Ensemble<'a> {
    /// The positions of the reports whose findings it shows.
    pub reports: Vec<usize>,
    pub scenes: Vec<&'a Scene>,
}

impl<'a> Ensemble<'a> {
    /// The parts of one project share an ensemble. Any other model has its own, which may be without a scene.
    pub fn all(models: &'a [ModelReport]) -> Vec<Self> {
        let (mut ensembles, mut project) = (Vec::<Self>::new(), None);
        for (position, model) in models.iter().enumerate() {
            let is_part = model.scenes.iter().any(|scene| scene.frame.is_some());
            let at = if is_part { *project.get_or_insert(ensembles.len()) } else { ensembles.len() };
            ensembles.resize_with(ensembles.len().max(at + 1), Self::default);
            ensembles[at].reports.push(position);
            ensembles[at].scenes.extend(&model.scenes);
        }
        ensembles
    }

    /// The position of a model's scene.
    pub fn find(&self, path: &str) -> Option<usize> {
        self.scenes.iter().position(|scene| scene.path == path)
    }
}
