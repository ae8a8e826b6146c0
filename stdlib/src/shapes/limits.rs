//! The limits on what the bodies of a model may ask for. `docs/limits.md` explains each.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShapeLimits {
    /// The triangles of one body, counting every placed copy and those that cutting it goes through.
    pub triangles: u64,
    /// How deep mapped items, operands, profiles and curves may nest, up to
    /// [`ShapeLimits::MAX_DEPTH`].
    pub depth: u32,
    /// The memory for the bodies of one model. Those that do not fit are built again when they are needed.
    pub cache_bytes: u64,
}

impl ShapeLimits {
    /// The most that [`ShapeLimits::triangles`] counts for, so that positions in a mesh fit 31 bits.
    pub const MAX_TRIANGLES: u64 = 1 << 28;
    /// The most that [`ShapeLimits::depth`] counts for.
    pub const MAX_DEPTH: u32 = 128;
}

impl Default for ShapeLimits {
    fn default() -> Self {
        Self { triangles: 10_000_000, depth: 64, cache_bytes: 1 << 30 }
    }
}
