//! Whether a run keeps the models' geometry for pictures, and how much of it.

use clap::Args;
use rulevm::{Format, SceneLimits};

use crate::flags::bytes;
use crate::outputs::Output;

/// Up to this many models get the whole budget each. More share what that many would get.
const FULL_SHARES: u64 = 8;

#[derive(Args)]
pub struct PictureFlags {
    /// Write HTML without its 3D view, and BCF without cameras and snapshots
    #[arg(long, help_heading = "Output")]
    no_geometry: bool,
    /// The compressed size of a model's geometry in HTML and BCF; what does not fit is drawn as boxes
    #[arg(long, help_heading = "Output", value_name = "BYTES", value_parser = bytes,
        default_value_t = SceneLimits::default().bytes, conflicts_with = "no_geometry")]
    geometry_budget: u64,
}

impl PictureFlags {
    /// None unless one of the outputs has pictures.
    pub fn limits(&self, outputs: &[Output], models: usize) -> Option<SceneLimits> {
        let has_pictures =
            |output: &Output| matches!(output.format, Format::Html | Format::Bcf | Format::Bcf3);
        let share = |whole: u64| whole.saturating_mul(FULL_SHARES) / FULL_SHARES.max(models as u64);
        let mut limits = SceneLimits::default();
        // The triangles grow with the budget, so that raising it always helps.
        let triangles = (self.geometry_budget / limits.bytes).max(1).saturating_mul(limits.triangles);
        (limits.bytes, limits.triangles) = (share(self.geometry_budget), share(triangles));
        (!self.no_geometry && outputs.iter().any(has_pictures)).then_some(limits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_formats_with_pictures_ask_for_geometry_and_many_models_share_it() {
        let bytes = |no_geometry, formats: &[Format], models| {
            let outputs: Vec<_> = formats.iter().map(|&format| Output { format, path: None }).collect();
            PictureFlags { no_geometry, geometry_budget: 1000 }
                .limits(&outputs, models)
                .map(|limits| limits.bytes)
        };
        assert_eq!(bytes(false, &[Format::Text, Format::Json, Format::Sarif, Format::Junit], 1), None);
        assert_eq!(bytes(true, &[Format::Html], 1), None);
        assert_eq!(bytes(false, &[Format::Text, Format::Bcf], 8), Some(1000));
        assert_eq!(bytes(false, &[Format::Html], 16), Some(500));
    }
}
