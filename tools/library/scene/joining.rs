//! Gives reports their scenes, and brings those of models that were checked together into one frame.

use rulevm_stdlib::shapes::Transform;
use rulevm_stdlib::solids::{Solids, frames};

use super::{Capture, Losses};
use crate::joint::Joined;
use crate::{ModelReport, Options};

impl ModelReport {
    /// Does nothing unless the options ask for a scene.
    pub(crate) fn add_scene(&mut self, model: &rulevm_vm::Model, solids: &Solids, options: &Options) {
        let Some(limits) = options.scene else { return };
        let concerned = self.shown_instances(&self.path).collect();
        self.scenes.extend(Capture { model, solids, limits, concerned, is_aside: false }.scene(&self.path));
    }
}

impl Joined<'_> {
    /// To be called when the reports have the findings of the joint rules.
    pub(crate) fn place_scenes(&self, reports: &mut [&mut ModelReport], options: &Options) {
        let Some(limits) = options.scene else { return };
        let members = self.store.members();
        for (member, &(position, model)) in members.iter().zip(&self.sources) {
            let capture = |reports: &[&mut ModelReport]| {
                let concerned =
                    reports.iter().flat_map(|report| report.shown_instances(&model.name)).collect();
                let (solids, is_aside) = (&Solids::new(options.shape_limits), member.is_previous);
                Capture { model: &model.store, solids, limits, concerned, is_aside }.scene(&model.name)
            };
            // An earlier revision has no report of its own.
            let home = position.min(reports.len() - 1);
            let own = reports[home].scenes.iter().position(|scene| scene.path == model.name);
            let scene = match own.map(|at| reports[home].scenes.remove(at)) {
                Some(whole) if matches!(whole.losses, Losses { boxed: 0, left_out: 0, .. }) => Some(whole),
                // The joint findings change which elements come first.
                Some(_) => capture(reports),
                None => member.is_previous.then(|| capture(reports)).flatten(),
            };
            let frame = Some(frames::frame(members, member).unwrap_or(Transform::IDENTITY));
            reports[home].scenes.extend(scene.map(|scene| super::Scene { frame, ..scene }));
        }
    }
}
