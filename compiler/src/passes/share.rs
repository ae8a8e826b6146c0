//! Sharing: the pipelines of a rule that start with the same steps run those once, and then branch.

use std::collections::VecDeque;

use super::locals::Renamer;
use crate::plan::{Plan, Step};

type Sequence = VecDeque<Step>;

pub fn run(plan: &mut Plan) {
    for rule in &mut plan.rules {
        for steps in &mut rule.pipelines {
            Renamer::by_depth().steps(steps);
        }
        let (effects, groups) = group(rule.pipelines.drain(..).map(Sequence::from).collect());
        rule.pipelines.extend(Some(effects).filter(|effects| !effects.is_empty()));
        rule.pipelines.extend(groups.into_iter().map(Group::merge));
        for steps in &mut rule.pipelines {
            Renamer::fresh(&mut plan.locals).steps(steps);
        }
    }
}

/// A step, and each of the sequences that follow it.
struct Group {
    first: Step,
    tails: Vec<Sequence>,
}

/// Takes the checks, counts and probes off the front of the sequences, and groups what remains by its first step.
/// Two equal checks stay two, because each records its finding.
fn group(mut work: VecDeque<Sequence>) -> (Vec<Step>, Vec<Group>) {
    let (mut effects, mut groups) = (Vec::new(), Vec::<Group>::new());
    while let Some(mut sequence) = work.pop_front() {
        match sequence.pop_front() {
            None => {}
            Some(effect @ (Step::Check(_) | Step::Probe(_))) => {
                effects.push(effect);
                work.push_front(sequence);
            }
            Some(count @ Step::Count(_)) => {
                effects.extend((!effects.contains(&count)).then_some(count));
                work.push_front(sequence);
            }
            Some(Step::Branch(inner)) => {
                work.push_front(sequence);
                work.push_front(inner.into());
            }
            Some(first) => match groups.iter_mut().find(|group| group.first == first) {
                Some(group) => group.tails.push(sequence),
                None => groups.push(Group { first, tails: vec![sequence] }),
            },
        }
    }
    (effects, groups)
}

impl Group {
    fn merge(mut self) -> Vec<Step> {
        let mut steps = Vec::new();
        loop {
            steps.push(self.first);
            let (effects, mut groups) = group(self.tails.into());
            steps.extend(effects);
            if groups.len() != 1 {
                steps.extend(groups.into_iter().map(|group| Step::Branch(group.merge())));
                return steps;
            }
            self = groups.remove(0);
        }
    }
}
