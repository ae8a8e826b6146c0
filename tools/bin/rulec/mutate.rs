//! The report of `rulec test --mutate`.

use rulevm::testing::{Effect, Outcome, RuleFile, Suite, map_in_parallel};

use crate::output::{self, counted};

/// Tries every mutation of files whose examples pass, and gives the percentage that the examples notice.
pub fn run(passed: &[(&RuleFile, Suite<'_>, Outcome)]) -> f64 {
    let mut effects = Vec::new();
    for (file, suite, outcome) in passed.iter().filter(|(file, ..)| file.codes().next().is_some()) {
        let mutations = suite.mutations();
        let found = map_in_parallel(&mutations, |mutation| suite.effect(mutation, outcome));
        for (mutation, _) in mutations.iter().zip(&found).filter(|(_, effect)| **effect == Effect::None) {
            output::say(&format!(
                "{}:{}: not noticed: {}\n",
                file.source.name, mutation.line, mutation.description
            ));
        }
        effects.extend(found);
    }
    let count = |wanted| effects.iter().filter(|effect| **effect == wanted).count();
    let noticed = count(Effect::Findings) + count(Effect::Wording);
    let tried = noticed + count(Effect::None);
    let percentage = if tried == 0 { 100.0 } else { 100.0 * noticed as f64 / tried as f64 };
    output::say(&format!(
        "the examples notice {noticed} of {} ({percentage:.1}%), {} by wording alone; {} more did not compile\n",
        counted(tried, "mutation"),
        count(Effect::Wording),
        count(Effect::Rejected),
    ));
    percentage
}
