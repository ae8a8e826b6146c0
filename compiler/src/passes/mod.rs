//! The optimiser: rewrites of the plan that change the work done and never the findings.

mod borrow;
mod dead;
mod fold;
mod forward;
mod fuse;
mod hoist;
mod inline;
mod joins;
mod locals;
mod once;
mod select;
mod share;
mod unpack;
mod walk;

use crate::plan::Plan;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// Computes what does not depend on the model.
    Fold,
    /// Computes once what does not depend on the row.
    Hoist,
    /// Moves type tests into scans, and drops those whose answer is known.
    Select,
    /// Runs the steps that scenarios have in common once.
    Share,
    /// Replaces calls of small functions by their bodies.
    Inline,
    /// Moves a named value to its only use.
    Forward,
    /// Joins a loop that builds a list to the loop that reads it.
    Fuse,
    /// Keeps the fields of a record in registers.
    Unpack,
    /// Drops what nothing uses.
    Dead,
    /// Ends the loops in front of a check that cannot fail at its first arrival.
    Once,
    /// Uses a list as it is where it is the only part of a joined one.
    Borrow,
    /// Follows references a column at a time for a closure that is only searched.
    Walk,
    /// Visits only the near bodies in an inner loop where far ones lead to nothing.
    Near,
    /// Looks up the elements of an inner loop by a key that an outer loop gives.
    Join,
}

impl Pass {
    pub const ALL: [Pass; 14] = {
        use Pass::*;
        [Fold, Hoist, Select, Share, Inline, Forward, Fuse, Unpack, Dead, Once, Borrow, Walk, Near, Join]
    };

    pub fn name(self) -> &'static str {
        [
            "fold", "hoist", "select", "share", "inline", "forward", "fuse", "unpack", "dead", "once",
            "borrow", "walk", "near", "join",
        ][self as usize]
    }

    pub fn named(name: &str) -> Option<Pass> {
        Pass::ALL.into_iter().find(|pass| pass.name() == name)
    }

    fn run(self, plan: &mut Plan, recursive: &[bool]) {
        match self {
            Pass::Fold => fold::run(plan),
            Pass::Hoist => hoist::run(plan),
            Pass::Select => select::run(plan),
            Pass::Share => share::run(plan),
            Pass::Inline => inline::run(plan, recursive),
            Pass::Forward => forward::run(plan),
            Pass::Fuse => fuse::run(plan),
            Pass::Unpack => unpack::run(plan),
            Pass::Dead => dead::run(plan),
            Pass::Once => once::run(plan),
            Pass::Borrow => borrow::run(plan),
            Pass::Walk => walk::run(plan, recursive),
            Pass::Near => joins::near::run(plan, recursive),
            Pass::Join => joins::keys::run(plan, recursive),
        }
    }
}

/// Sharing comes before forwarding, which would copy a value that scenarios have in common into each of them.
/// The middle group runs twice, because fusing one level of lists uncovers the next.
const SCHEDULE: [&[Pass]; 4] = {
    use Pass::*;
    [
        &[Fold, Hoist, Select, Share, Inline],
        &[Dead, Forward, Fuse, Unpack, Select, Fold, Once],
        &[Dead, Forward, Fuse, Unpack, Select, Fold],
        &[Dead, Forward, Fold, Share, Walk, Near, Join, Borrow],
    ]
};

/// The passes that are switched on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passes(u16);

impl Passes {
    pub const NONE: Passes = Passes(0);
    pub const ALL: Passes = Passes((1 << Pass::ALL.len()) - 1);

    #[must_use]
    pub fn with(self, pass: Pass) -> Passes {
        Passes(self.0 | 1 << pass as u16)
    }

    #[must_use]
    pub fn without(self, pass: Pass) -> Passes {
        Passes(self.0 & !(1 << pass as u16))
    }

    pub fn contains(self, pass: Pass) -> bool {
        self.with(pass) == self
    }
}

/// Runs the passes, and shows the plan to `after` following each.
pub(crate) fn optimize(
    plan: &mut Plan,
    passes: Passes,
    recursive: &[bool],
    after: &mut dyn FnMut(Pass, &Plan),
) {
    for &pass in SCHEDULE.into_iter().flatten().filter(|&&pass| passes.contains(pass)) {
        pass.run(plan, recursive);
        after(pass, plan);
    }
}
