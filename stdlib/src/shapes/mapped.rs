//! Mapped items, whose meshes are built once for each representation map.

use super::Cause;
use super::builder::{Builder, placed};
use super::read::Result;
use crate::curves::instance::Instance;
use crate::kernel::{Part, Transform};

/// What placing a part counts as, in triangles. It is about the ratio of their memory.
const PLACING: usize = 8;

/// The parts of a map, and what building them took of the limits.
pub(super) struct Mapped {
    parts: Result<Vec<Part>>,
    triangles: u64,
    depth: usize,
}

impl Builder<'_> {
    pub(super) fn mapped_item(&mut self, item: Instance<'_>, out: &mut Vec<Part>) -> Result<()> {
        let map = item.need("MappingSource")?;
        let slot = self.cache.maps.slot(map.row).ok_or_else(|| item.lacks("MappingSource"))?;
        let transform = item.need("MappingTarget")?.operator()? * map.frame("MappingOrigin")?;
        // A kept map counts as if it were built again. One that would pass a limit is built again, to fail as it
        // would have without the cache.
        let fits = |kept: &&Mapped| {
            kept.triangles <= self.budget.0 && self.path.len() + kept.depth <= self.depth_limit()
        };
        if let Some(kept) = slot.get().filter(fits) {
            self.budget.0 -= kept.triangles;
            self.deepest = self.deepest.max(self.path.len() + kept.depth);
            return self.place_all(item, kept, &transform, out);
        }
        let built = self.map(map);
        let may_keep = match &built.parts {
            Ok(parts) => slot.get().is_none() && self.cache.has_room_for(parts),
            // These two depend on the way by which the map was reached.
            Err(error) => !matches!(error.cause(), Cause::Cyclic | Cause::Limit),
        };
        let done = self.place_all(item, &built, &transform, out);
        if may_keep {
            _ = slot.set(built);
        }
        done
    }

    fn map(&mut self, map: Instance<'_>) -> Mapped {
        let (budget, deepest) = (self.budget.0, std::mem::replace(&mut self.deepest, self.path.len()));
        let parts = self.within(map, |builder| builder.representation(map.need("MappedRepresentation")?));
        let depth = self.deepest - self.path.len();
        self.deepest = self.deepest.max(deepest);
        Mapped { parts, triangles: budget - self.budget.0, depth }
    }

    fn place_all(
        &mut self,
        item: Instance<'_>,
        map: &Mapped,
        to: &Transform,
        out: &mut Vec<Part>,
    ) -> Result<()> {
        let parts = map.parts.as_ref().map_err(Clone::clone)?;
        self.spend(item, PLACING * parts.len())?;
        parts.iter().try_for_each(|part| placed(item, part, to).map(|part| out.push(part)))
    }

    pub(super) fn representation(&mut self, representation: Instance<'_>) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        representation.some("Items")?.try_for_each(|item| self.item(item?, &mut parts))?;
        Ok(parts)
    }
}
