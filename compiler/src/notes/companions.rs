//! Compiles the probes of reviewed rules, as two companion rules for each.

use super::Review;
use crate::bundle::Bundle;
use crate::compile::{Options, compile};
use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};

/// One faulty probe can hide the faults of others, so the compiler gets a few turns.
const MOST_TURNS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Doubts,
    Clears,
}

impl Part {
    /// The code of the companion of the review at this position.
    pub fn code(self, review: usize) -> String {
        format!("{self:?}{review}")
    }
}

pub struct Companions {
    pub bundle: Bundle,
    /// Where each probe's scenarios are, with the positions of its review and of the probe in that.
    scenarios: Vec<(Span, usize, usize)>,
}

impl Companions {
    /// `library` takes the place of the standard library among the sources, which may be an older one.
    ///
    /// Probes are written without knowing types, so one that does not compile does not apply, and is left out.
    pub fn compile(
        sources: &[Source],
        library: &[Source],
        reviews: &[Review],
        options: &Options,
    ) -> Result<Self, String> {
        let mut unfit = Vec::new();
        let mut turns = 0;
        loop {
            let (mut all, scenarios) = write(sources, reviews, &unfit);
            all.extend_from_slice(library);
            let errors: Vec<Diagnostic> = match compile(&all, options) {
                Ok(compiled) => return Ok(Companions { bundle: compiled.bundle, scenarios }),
                Err(diagnostics) => diagnostics.into_iter().filter(Diagnostic::is_error).collect(),
            };
            let known = unfit.len();
            unfit.extend(errors.iter().filter_map(|error| locate(&scenarios, error.span)));
            turns += 1;
            if unfit.len() == known || turns == MOST_TURNS {
                return Err(errors.first().map(|error| error.message.clone()).unwrap_or_default());
            }
        }
    }

    /// The position, in its review, of the probe that a companion's check belongs to.
    pub fn probe_of(&self, check: Span) -> Option<usize> {
        locate(&self.scenarios, check).map(|(_, probe)| probe)
    }
}

fn locate(scenarios: &[(Span, usize, usize)], span: Span) -> Option<(usize, usize)> {
    let holds =
        |scenario: Span| scenario.file == span.file && (scenario.start..scenario.end).contains(&span.start);
    scenarios.iter().find(|(scenario, ..)| holds(*scenario)).map(|&(_, review, probe)| (review, probe))
}

/// The sources with the companions in the place of the rules, so that they see the same definitions.
fn write(
    sources: &[Source],
    reviews: &[Review],
    unfit: &[(usize, usize)],
) -> (Vec<Source>, Vec<(Span, usize, usize)>) {
    let (mut written, mut scenarios) = (sources.to_vec(), Vec::new());
    written.iter_mut().filter(|source| source.prelude).for_each(|source| source.text.clear());
    for (position, review) in reviews.iter().enumerate() {
        let text = &mut written[review.rule.file as usize].text;
        let own = review.rule.start as usize..review.rule.end as usize;
        text.replace_range(own.clone(), &" ".repeat(own.len()));
        for part in [Part::Doubts, Part::Clears] {
            let fit =
                review.probes.iter().enumerate().filter(|(probe, _)| !unfit.contains(&(position, *probe)));
            let bodies: Vec<_> = fit
                .filter_map(|(number, probe)| {
                    Some((number, if part == Part::Doubts { &probe.doubts } else { probe.clears.as_ref()? }))
                })
                .collect();
            if bodies.is_empty() {
                continue;
            }
            *text += &format!("\nrule {} \"\" {{\n", part.code(position));
            for (probe, body) in bodies {
                let start = text.len() as u32;
                *text += body;
                scenarios.push((Span { start, end: text.len() as u32, ..review.rule }, position, probe));
            }
            *text += "}\n";
        }
    }
    (written, scenarios)
}
