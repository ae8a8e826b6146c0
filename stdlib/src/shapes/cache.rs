//! What has been worked out about a model so far. Whether something is kept never changes an answer.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use rulevm_vm::{Model, Row};

use super::mapped::Mapped;
use super::read::Result;
use super::relations::{Relations, rows_of};
use super::units::project_unit;
use super::{Body, Bounds, Cause, Part, ShapeLimits, Transform};
use crate::curves::instance::Instance;
use crate::curves::route::Routes;

pub(super) type Built = Result<Option<Arc<Body>>>;

pub(super) struct Cache {
    pub limits: ShapeLimits,
    /// The sizes of the units of length and angle.
    pub metres: Result<f64>,
    pub radians: f64,
    pub relations: Relations,
    pub routes: Routes,
    /// The grid of each axis.
    pub grids: OnceLock<HashMap<Row, Row>>,
    /// In the model's unit.
    pub placements: Slots<Result<Transform>>,
    pub maps: Slots<Mapped>,
    /// What each product's own representation gives, before openings are cut. `None` is what did not fit.
    pub uncut: Slots<Option<Built>>,
    pub bodies: Slots<Option<Built>>,
    pub bounds: Slots<Result<Option<Bounds>>>,
    held: AtomicU64,
}

impl Cache {
    pub fn new(model: &Model, limits: ShapeLimits) -> Cache {
        let products = rows_of(model, "IfcProduct");
        let sizeless =
            |unit: Instance<'_>| unit.fault(Cause::Malformed, "is the unit of length, but has no size");
        Cache {
            limits,
            metres: project_unit(model, "LENGTHUNIT").map_err(sizeless),
            // Most shapes have no angles. Those that do fail on this number.
            radians: project_unit(model, "PLANEANGLEUNIT").unwrap_or(f64::NAN),
            relations: Relations::read(model),
            routes: Routes::default(),
            grids: OnceLock::new(),
            placements: Slots::new(rows_of(model, "IfcObjectPlacement")),
            maps: Slots::new(rows_of(model, "IfcRepresentationMap")),
            uncut: Slots::new(products.clone()),
            bodies: Slots::new(products.clone()),
            bounds: Slots::new(products),
            held: AtomicU64::new(0),
        }
    }

    /// Counts parts against the limit, if they fit. A mesh that something else holds has been counted there.
    pub fn has_room_for(&self, parts: &[Part]) -> bool {
        let own = parts.iter().filter(|part| Arc::strong_count(&part.mesh) == 1);
        let bytes = (size_of_val(parts) + own.map(|part| part.mesh.bytes()).sum::<usize>()) as u64;
        let add = |held: u64| Some(held + bytes).filter(|&held| held <= self.limits.cache_bytes);
        self.held.fetch_update(Relaxed, Relaxed, add).is_ok()
    }

    /// A product's body from its slot, built by one thread while any others wait. `None` for another row.
    pub fn body_in(&self, slots: &Slots<Option<Built>>, row: Row, build: impl Fn() -> Built) -> Built {
        let (Some(slot), mut unkept) = (slots.slot(row), None) else { return Ok(None) };
        let kept = slot.get_or_init(|| {
            let built = build();
            match &built {
                Ok(Some(body)) if !self.has_room_for(body.parts()) => unkept = Some(built),
                _ => return Some(built),
            }
            None
        });
        kept.clone().or(unkept).unwrap_or_else(build)
    }
}

/// A place for a value for each of some rows, allocated on first use.
pub(super) struct Slots<T> {
    rows: Range<Row>,
    slots: OnceLock<Box<[OnceLock<T>]>>,
}

impl<T> Slots<T> {
    fn new(rows: Range<Row>) -> Slots<T> {
        Slots { rows, slots: OnceLock::new() }
    }

    #[inline]
    pub fn slot(&self, row: Row) -> Option<&OnceLock<T>> {
        let slots = self.slots.get_or_init(|| self.rows.clone().map(|_| OnceLock::new()).collect());
        slots.get(row.wrapping_sub(self.rows.start) as usize)
    }
}
