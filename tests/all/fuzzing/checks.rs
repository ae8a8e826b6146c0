//! The fuzz targets that go through the library: bodies and fixes of a model.

use std::sync::LazyLock;

use rulevm::{Engine, FixOptions, Model, Options, Rules, Stage};

/// What holds of any body that can be built.
const LAWS: &str = r#"
rule LAW1 "Measures" {
  given IfcElement
  then (.volume ?? 0) >= 0 and (.surface_area ?? 0) >= 0 and (.plan_area ?? 0) >= 0
  then (.bottom ?? 0) <= (.top ?? 0)
}
rule LAW2 "Pairs" {
  given a: IfcElement
  given b: IfcElement
  then (clearance(a, b) ?? 0) >= 0 and (overlap_depth(a, b) ?? 0) >= 0
  then clashes(a, b, 5 mm) == clashes(b, a, 5 mm)
}
"#;

fn options() -> Options {
    let mut options = Options::default();
    (options.limits.work, options.shape_limits.triangles) = (1_000_000, 20_000);
    options
}

/// Builds and measures every body, and compares each with each.
pub fn shapes(bytes: &[u8]) {
    static RULES: LazyLock<Rules> =
        LazyLock::new(|| Rules::from_source("laws.rule", LAWS).expect("they compile"));
    let Ok(model) = Model::from_bytes("model.ifc", bytes.to_vec()) else { return };
    let mut options = options();
    options.stages = vec![Stage::Rules];
    // Generating code is most of the work on a small model.
    options.engine = if bytes.len().is_multiple_of(16) { Engine::Jit } else { Engine::Interpreter };
    let report = RULES.check(&model, &options);
    // A truncated file is reported whatever the stages.
    let broken = report.findings().find(|(rule, _)| rule.code.starts_with("LAW"));
    assert_eq!(broken.map(|(rule, finding)| (&rule.code, &finding.message)), None);
}

/// Fixes a model. No rule may have more findings afterwards, and a second run must find nothing to change.
pub fn fixes(bytes: &[u8]) {
    static RULES: LazyLock<Rules> = LazyLock::new(Rules::builtin);
    let mut fixing = FixOptions::default();
    (fixing.is_unsafe, fixing.lists_changes) = (bytes.len().is_multiple_of(2), true);
    let Ok(fixed) = RULES.fix("model.ifc", bytes.to_vec(), &options(), fixing) else { return };
    for rule in &fixed.rules {
        assert!(rule.remaining <= rule.found, "{rule:?}");
    }
    if fixed.bytes != bytes {
        let again =
            RULES.fix("model.ifc", fixed.bytes.clone(), &options(), fixing).expect("the result is whole");
        assert_eq!(again.changes, []);
    }
}
