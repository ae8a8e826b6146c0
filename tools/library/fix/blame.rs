//! Finds what a round has made worse, and the fixes that are nearest to it.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rulevm_vm::{Model, mentions};

use super::Refusals;
use super::plan::Plan;
use super::survey::{Part, Place, Survey};
use crate::rules::Selected;

/// How many references are followed from a new finding's subject in search of an edit.
const LEVELS: usize = 6;

pub(super) struct Harm {
    suspect: Suspect,
    pub reason: Arc<str>,
}

enum Suspect {
    Proposal(usize),
    /// The subject of a new finding.
    Near(u64),
    Unknown,
}

/// New findings, and fixes that have changed data without ending their own.
pub(super) fn harms(before: &Survey, after: &Survey, plan: &Plan, selected: &[Selected]) -> Vec<Harm> {
    let mut harms = Vec::new();
    for (rule, (earlier, tallies)) in selected.iter().zip(before.tallies.iter().zip(&after.tallies)) {
        for (part, tally) in tallies {
            let reason: Arc<str> = match part {
                Part::Unchecked => format!("{} could no longer be checked in full", rule.entry.code()),
                _ => format!("it would make a new finding of {}", rule.entry.code()),
            }
            .into();
            let (count, subjects) = earlier.get(part).map_or((0, &[][..]), |it| (it.count, &it.subjects));
            let known = harms.len();
            let new = tally.subjects.iter().filter(|id| subjects.binary_search(id).is_err());
            harms.extend(new.map(|&id| Harm { suspect: Suspect::Near(id), reason: reason.clone() }));
            if tally.count > count && harms.len() == known {
                harms.push(Harm { suspect: Suspect::Unknown, reason });
            }
        }
    }
    let place = |at: usize| before.proposals[at].place;
    let mut ended: HashMap<Place, i64> = plan.editing.iter().map(|&at| (place(at), 0)).collect();
    for (places, sign) in [(&before.places, 1), (&after.places, -1)] {
        places.iter().for_each(|place| ended.get_mut(place).into_iter().for_each(|count| *count += sign));
    }
    let reason: Arc<str> = "it would not end the finding".into();
    let idle = plan.editing.iter().filter(|&&at| ended[&place(at)] <= 0);
    harms.extend(idle.map(|&at| Harm { suspect: Suspect::Proposal(at), reason: reason.clone() }));
    harms
}

/// `model` is the one that the plan was made for.
pub(super) fn culprits(model: &Model, survey: &Survey, plan: &Plan, harms: &[Harm]) -> Refusals {
    // A fix touches the records that it changes and its own subject, and less closely what the changed parts refer to.
    let [mut changing, mut referring] = [(); 2].map(|()| HashMap::<u64, Vec<usize>>::default());
    for splice in &plan.splices {
        splice.instance.iter().for_each(|&id| changing.entry(id).or_default().push(splice.proposal));
        for (_, id) in mentions(&model.bytes()[splice.range.clone()]).chain(mentions(splice.text.as_bytes()))
        {
            referring.entry(id).or_default().push(splice.proposal);
        }
    }
    for &at in &plan.editing {
        survey.proposals[at].place.subject.iter().for_each(|&id| changing.entry(id).or_default().push(at));
    }
    let nearest = |subject: u64| {
        if let Some(found) = changing.get(&subject).or_else(|| referring.get(&subject)) {
            return found.clone();
        }
        let (mut level, mut seen) = (vec![subject], HashSet::default());
        for _ in 0..LEVELS {
            let records =
                level.iter().filter_map(|&id| Some(&model.bytes()[model.record(model.row(id)?).bytes]));
            level = records.flat_map(mentions).map(|(_, id)| id).filter(|&id| seen.insert(id)).collect();
            let found: Vec<_> = level.iter().filter_map(|id| changing.get(id)).flatten().copied().collect();
            if !found.is_empty() {
                return found;
            }
        }
        Vec::new()
    };
    let mut culprits = Refusals::new();
    for Harm { suspect, reason } in harms {
        let found = match *suspect {
            Suspect::Proposal(at) => vec![at],
            Suspect::Near(subject) => nearest(subject),
            Suspect::Unknown => Vec::new(),
        };
        found.into_iter().for_each(|at| _ = culprits.entry(at).or_insert_with(|| reason.clone()));
    }
    culprits
}
