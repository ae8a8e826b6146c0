//! What the page's form says, as the options of a check.

use std::collections::BTreeMap;

use rulevm::{Options, SceneLimits, Setting, Stage};
use serde::Deserialize;

/// `src/protocol.ts` has the same fields.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Settings {
    /// Whether the Validation Service's checks run.
    pub standard: bool,
    pub packs: Vec<String>,
    /// The only rule file whose rules run.
    pub only: Option<String>,
    parameters: BTreeMap<String, String>,
    roles: Vec<(String, String)>,
    pictures: bool,
    listed: usize,
    fingerprints: bool,
    most_bytes: u64,
}

impl Settings {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        if !self.standard {
            options.stages = vec![Stage::Rules, Stage::Ids];
        }
        (options.parameters, options.roles) = (self.parameters.clone(), self.roles.clone());
        (options.max_findings, options.fingerprints) = (self.listed, self.fingerprints);
        options.scene = self.pictures.then(SceneLimits::default);
        options.limits.unpacked_bytes = self.most_bytes;
        let names = [
            (Setting::AllFindings, "the Excel download"),
            (Setting::Together, "\"Check the models together\""),
            (Setting::Previous, "\"Earlier revision of\""),
            (Setting::UnpackLimit, "using the command rulevm in place of a browser"),
        ];
        options.setting_names.extend(names.map(|(setting, name)| (setting, name.to_owned())));
        options
    }
}
