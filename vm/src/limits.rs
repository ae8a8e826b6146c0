//! The limits on what a model or a rule may ask for. `docs/limits.md` explains each.

/// The limits that a caller can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// How deep lists may nest in a STEP record.
    pub step_nesting: u32,
    /// The size of a model once it is unpacked from an archive.
    pub unpacked_bytes: u64,
    /// The size of one compiled regular expression.
    pub regex_bytes: usize,
    /// How deep recursive functions may call each other, up to [`Limits::MAX_CALL_DEPTH`].
    pub call_depth: u32,
    /// The steps that a rule may take for each started [`Limits::WORK_UNIT`] bytes of the model.
    pub work: u64,
    /// The bytes that a rule may hold for each started [`Limits::MEMORY_UNIT`] bytes of the model.
    pub memory: u64,
}

impl Limits {
    pub const WORK_UNIT: u64 = 4 << 20;
    pub const MEMORY_UNIT: u64 = 32 << 20;
    /// The most that [`Limits::call_depth`] counts for.
    pub const MAX_CALL_DEPTH: u32 = 1000;
    /// How many shared values wait for each other on one thread's stack. A longer chain is computed from its far end.
    pub const SHARED_DEPTH: u32 = 100;
    /// How deep the lists of a query's result may nest, so that its readers can recurse.
    pub const RESULT_NESTING: u32 = 100;
    /// How many causes a rule may tell apart.
    pub const CAUSES: usize = 10_000;
    /// Up to how many causes of a rule each has an example, whether or not one of its findings is listed.
    pub const CAUSES_WITH_EXAMPLES: usize = 200;
    /// The stack that a thread should have if it runs rules.
    pub const STACK_BYTES: usize = 16 << 20;

    pub(crate) fn work_for(&self, model_bytes: u64) -> u64 {
        self.work.saturating_mul(model_bytes / Self::WORK_UNIT + 1)
    }

    pub(crate) fn memory_for(&self, model_bytes: u64) -> u64 {
        self.memory.saturating_mul(model_bytes / Self::MEMORY_UNIT + 1)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            step_nesting: 64,
            unpacked_bytes: 16 << 30,
            regex_bytes: 10 << 20,
            call_depth: 200,
            work: 250_000_000,
            memory: 256 << 20,
        }
    }
}
