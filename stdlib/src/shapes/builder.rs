//! The state of building one body, and the choice of a builder for each kind of item.
//!
//! Items are built in the model's unit of length. Only a product's placement brings them into metres.

use rulevm_vm::Row;

use super::cache::Cache;
use super::read::{Result, is_usable};
use super::{Cause, ShapeError, ShapeLimits, faces, primitives};
use crate::curves::instance::Instance;
use crate::kernel::budget::{Budget, Fineness, Trouble};
use crate::kernel::{Mesh, Part, Transform, Vec3};

/// How far, in metres, a chord may stray from its curve.
const DEVIATION: f64 = 1e-3;

/// The fewest chords for a quarter of a circle. A disk then has 99.4% of its area.
const PER_QUARTER: u32 = 8;

/// Points within this many metres are one, where that closes a shell or a curve.
const WELD: f64 = 1e-5;

/// A cutter's face within this many metres of a face of its host is flush with it.
pub(super) const FLUSH: f64 = 1e-4;

/// Items that take no space.
const FLAT: [&str; 7] = [
    "IfcCurve",
    "IfcSegment",
    "IfcPoint",
    "IfcTextLiteral",
    "IfcAnnotationFillArea",
    "IfcStyledItem",
    "IfcLightSource",
];

pub(super) struct Builder<'c> {
    pub cache: &'c Cache,
    pub budget: Budget,
    pub fineness: Fineness,
    pub weld: f64,
    pub flush: f64,
    /// The instances that are being built, from the outermost in.
    pub path: Vec<Row>,
    /// The greatest length that the path has had.
    pub deepest: usize,
}

impl<'c> Builder<'c> {
    pub fn new(cache: &'c Cache) -> Result<Self> {
        let metres = cache.metres.clone()?;
        Ok(Builder {
            cache,
            budget: Budget(cache.limits.triangles.min(ShapeLimits::MAX_TRIANGLES)),
            fineness: Fineness { deviation: DEVIATION / metres, per_quarter: PER_QUARTER },
            weld: WELD / metres,
            flush: FLUSH / metres,
            path: Vec::new(),
            deepest: 0,
        })
    }

    pub fn depth_limit(&self) -> usize {
        self.cache.limits.depth.min(ShapeLimits::MAX_DEPTH) as usize
    }

    /// Builds something that may hold others of its kind.
    pub fn within<T>(
        &mut self,
        instance: Instance<'_>,
        build: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.path.contains(&instance.row) {
            return Err(instance.fault(Cause::Cyclic, "contains itself"));
        }
        if self.path.len() >= self.depth_limit() {
            let words = format!("is nested deeper than the limit of {} levels", self.depth_limit());
            return Err(instance.fault(Cause::Limit, &words));
        }
        self.path.push(instance.row);
        self.deepest = self.deepest.max(self.path.len());
        let built = build(self);
        self.path.pop();
        built
    }

    #[inline]
    pub fn spend(&mut self, instance: Instance<'_>, triangles: usize) -> Result<()> {
        self.work(instance, |budget| budget.spend(triangles))
    }

    /// Has the kernel do something for an instance.
    #[inline]
    pub fn work<T>(
        &mut self,
        instance: Instance<'_>,
        work: impl FnOnce(&mut Budget) -> std::result::Result<T, Trouble>,
    ) -> Result<T> {
        work(&mut self.budget).map_err(|trouble| self.explain(instance, trouble))
    }

    #[cold]
    pub fn explain(&self, instance: Instance<'_>, trouble: Trouble) -> ShapeError {
        match trouble {
            Trouble::OverBudget => {
                let limit = self.cache.limits.triangles.min(ShapeLimits::MAX_TRIANGLES);
                instance.fault(Cause::Limit, &format!("takes the body past the limit of {limit} triangles"))
            }
            Trouble::Open => {
                instance.fault(Cause::Malformed, "is cut by or joined to a shape that is not closed")
            }
            Trouble::Degenerate => instance.fault(Cause::Malformed, "describes no shape"),
            Trouble::Failed => {
                instance.fault(Cause::Failed, "could not be cut or joined: the boolean failed")
            }
        }
    }

    /// Appends the parts of a representation item.
    pub fn item(&mut self, item: Instance<'_>, out: &mut Vec<Part>) -> Result<()> {
        self.spend(item, 1)?;
        let (meshes, frame) = match item.entity() {
            "IfcMappedItem" => return self.mapped_item(item, out),
            "IfcBooleanResult" | "IfcBooleanClippingResult" => {
                return self.within(item, |it| it.boolean(item, out));
            }
            "IfcCsgSolid" => return self.within(item, |it| it.item(item.need("TreeRootExpression")?, out)),
            "IfcGeometricSet" | "IfcGeometricCurveSet" => {
                return self
                    .within(item, |it| item.each("Elements").try_for_each(|element| it.item(element?, out)));
            }
            "IfcExtrudedAreaSolid" | "IfcExtrudedAreaSolidTapered" | "IfcSurfaceOfLinearExtrusion" => {
                (self.extrusion(item)?, item.frame("Position")?)
            }
            "IfcRevolvedAreaSolid" | "IfcRevolvedAreaSolidTapered" | "IfcSurfaceOfRevolution" => {
                (self.revolution(item)?, item.frame("Position")?)
            }
            "IfcFixedReferenceSweptAreaSolid"
            | "IfcDirectrixDerivedReferenceSweptAreaSolid"
            | "IfcSurfaceCurveSweptAreaSolid" => (self.directrix_sweep(item)?, item.frame("Position")?),
            "IfcSweptDiskSolid" | "IfcSweptDiskSolidPolygonal" => {
                (vec![self.swept_disk(item)?], Transform::IDENTITY)
            }
            "IfcSectionedSolidHorizontal" | "IfcSectionedSurface" => {
                (self.sectioned(item)?, Transform::IDENTITY)
            }
            "IfcSectionedSpine" => (self.spine(item)?, Transform::IDENTITY),
            entity if primitives::KINDS.contains(&entity) => {
                (vec![self.primitive(item)?], item.frame("Position")?)
            }
            entity if faces::KINDS.contains(&entity) => (self.faces(item)?, Transform::IDENTITY),
            "IfcBoundingBox" => return Err(item.fault(Cause::Unsupported, "is only a box around the body")),
            _ if FLAT.iter().any(|flat| item.is(flat)) => return Ok(()),
            _ if item.is("IfcHalfSpaceSolid") => return Err(item.fault(Cause::Malformed, "has no end")),
            _ => return Err(item.unsupported("a part of a body")),
        };
        meshes.into_iter().try_for_each(|mesh| place(item, mesh, frame).map(|part| out.push(part)))
    }
}

/// A mesh that is far from its own origin, as one in map coordinates is, is moved there and placed back.
pub(super) fn place(item: Instance<'_>, mesh: Mesh, frame: Transform) -> Result<Part> {
    if mesh.triangles().is_empty() || !mesh.points().iter().all(|&point| is_usable(point)) {
        return Err(item.fault(Cause::Malformed, "describes no shape"));
    }
    let centre = mesh.bounds().centre();
    if centre.extent() <= 16.0 * mesh.bounds().size().extent() {
        return Ok(Part::new(mesh, frame));
    }
    Ok(Part::new(mesh.shifted(Vec3::ZERO - centre), frame * Transform::translation(centre)))
}

/// Moves a part on, unless scaling has then flattened it or blown it up.
pub(super) fn placed(by: Instance<'_>, part: &Part, transform: &Transform) -> Result<Part> {
    let part = part.placed(transform);
    let Transform { axes, origin } = part.transform;
    let is_fair = |axis: &Vec3| is_usable(*axis) && axis.extent() > 1e-15;
    if axes.iter().all(is_fair) && is_usable(origin) {
        Ok(part)
    } else {
        Err(by.fault(Cause::Malformed, "scales or moves a shape beyond what can be calculated with"))
    }
}
