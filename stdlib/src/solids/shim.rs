//! What these natives will ask of the VM. Until it has them, a body that cannot be built gives absent values only.

use rulevm_vm::{Context, Row, Value};

pub(super) trait Shim {
    fn cannot_judge(&self, _: Row, _: &dyn std::fmt::Display) {}

    fn take_doubt(&self) -> bool {
        false
    }

    fn is_lasting(&self, _: Value) -> bool {
        false
    }

    fn work_limit(&self) -> u64 {
        1 << 30
    }
}

impl Shim for Context<'_> {}
