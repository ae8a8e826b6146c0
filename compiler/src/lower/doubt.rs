//! Keeps a body that cannot be built from causing a finding.
//!
//! After each step of a pipeline that reads bodies, a register says whether a step so far has met such a body. A check
//! that fails then asks whether it was judged at all. Other pipelines get no code for this.

use super::builder::{Builder, Label};
use crate::bytecode::{Op, Reg};
use crate::plan::{Check, Constant};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Doubt {
    /// In a loop within an expression. The step that holds the expression answers for it.
    Untracked,
    /// No step so far reads bodies.
    None,
    In(Reg),
}

impl Builder<'_, '_> {
    fn call_by_name(&mut self, name: &str, arguments: &[Reg]) -> Reg {
        let native = self.tables.native_named(name, arguments.len() as u32);
        let (to, arguments, allocations) = (self.register(), self.operands(arguments), self.allocations);
        self.emit(Op::Native { to, native, arguments });
        self.allocations = allocations;
        to
    }

    pub fn doubt_after(&mut self, before: Doubt, result: Reg) -> Reg {
        let before = match before {
            Doubt::In(before) => before,
            Doubt::None | Doubt::Untracked => {
                let none = self.register();
                self.constant(&Constant::Absent, none);
                none
            }
        };
        self.call_by_name("doubt_after", &[before, result])
    }

    /// Jumps unless the check has failed, and gives the subject and the site.
    pub fn judge(&mut self, check: &Check, before: Doubt, end: Label) -> (Reg, Reg) {
        let condition = self.value(&check.condition);
        let doubt = self.doubt_after(before, condition);
        self.emit(Op::JumpTruth { value: condition, truth: true, when: true, target: end });
        let (subject, site) = (self.value(&check.subject), self.value(&check.site));
        let doubt = self.doubt_after(Doubt::In(doubt), site);
        let was_judged = self.call_by_name("was_judged", &[doubt, condition, subject, site]);
        self.emit(Op::JumpTruth { value: was_judged, truth: true, when: false, target: end });
        (subject, site)
    }
}
