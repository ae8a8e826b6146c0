//! Chooses what of a model goes into its scene: the elements of findings first, then the larger before the smaller.

use std::cmp::Reverse;
use std::io;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rulevm_stdlib::shapes::{Bounds, Cause, Mesh, Part, ShapeError, Transform, Vec3};
use rulevm_stdlib::solids::Solids;
use rulevm_vm::{Model, Row};

use super::packing::{Label, Packer};
use super::{Kind, Losses, Scene, SceneLimits};
use crate::structure::{Structure, rows};
use crate::workers::map_in_parallel;

/// Products that are not built. Of these, only spaces are kept without a finding, for the findings of other models.
const UNSEEN: [&str; 6] = [
    "IfcSpace",
    "IfcSpatialZone",
    "IfcExternalSpatialElement",
    "IfcFeatureElementSubtraction",
    "IfcVirtualElement",
    "IfcAnnotation",
];
/// The share of each limit that true shapes may take, in percent. The rest is for boxes.
const FOR_SHAPES: u64 = 90;
const BOX_TRIANGLES: u64 = 12;
const NAME_CHARACTERS: usize = 120;
/// In metres. No camera could show a body that reaches further together with any other.
const FURTHEST: f64 = 1e9;

pub(super) struct Capture<'a> {
    pub model: &'a Model,
    pub solids: &'a Solids,
    pub limits: SceneLimits,
    /// The ids of the instances that findings are about.
    pub concerned: HashSet<u64>,
    /// Whether only those are kept, and kept unseen, as for an earlier revision.
    pub is_aside: bool,
}

/// What is known of a body without holding it.
#[derive(Clone, Copy, PartialEq)]
struct Extent {
    bounds: Bounds,
    triangles: u64,
}

type Extents = HashMap<Row, Result<Extent, ShapeError>>;

impl Capture<'_> {
    /// A model without any body has none.
    pub fn scene(&self, path: &str) -> Option<Scene> {
        let (packed, losses) = self.pack().ok()??;
        Some(Scene { path: path.to_owned(), frame: None, packed: packed.into(), losses })
    }

    fn pack(&self) -> io::Result<Option<(Vec<u8>, Losses)>> {
        let (model, structure) = (self.model, Structure::read(self.model));
        let (unseen, spaces) = (UNSEEN.map(|entity| rows(model, entity)), rows(model, "IfcSpace"));
        let is_unseen = |row: Row| self.is_aside || unseen.iter().any(|rows| rows.contains(&row));
        let is_concerned =
            |row: Row| structure.wholes(row).chain([row]).any(|row| self.concerned.contains(&model.id(row)));
        let is_wanted =
            |&row: &Row| !is_unseen(row) || is_concerned(row) || (spaces.contains(&row) && !self.is_aside);
        let extents = self.extents(rows(model, "IfcProduct").filter(is_wanted).collect(), &structure);
        if extents.is_empty() {
            return Ok(None);
        }

        let mut order: Vec<(Row, Extent)> =
            extents.iter().filter_map(|(&row, extent)| Some((row, *extent.as_ref().ok()?))).collect();
        order.sort_by_cached_key(|&(row, extent)| {
            let (size, is_concerned) = (extent.bounds.size().length().to_bits(), is_concerned(row));
            (!is_concerned, !is_concerned && is_unseen(row), Reverse(size), model.id(row), row)
        });
        let mut losses = Losses { unbuilt: (extents.len() - order.len()) as u64, ..Losses::default() };
        let mut packer = Packer::new();
        let storeys = self.pack_storeys(&order, &structure, &mut packer)?;
        let label = |row: Row| Label {
            id: model.id(row),
            entity: model.schema().entity(model.entity(row)).name,
            name: self.name(row),
            kind: if is_unseen(row) { Kind::Unseen } else { Kind::Built },
            storey: structure.storey(row).and_then(|storey| storeys.get(&storey)).copied(),
            wholes: structure.wholes(row).map(|whole| model.id(whole)).collect(),
        };

        let SceneLimits { bytes, triangles, .. } = self.limits;
        let for_shapes = |limit: u64| limit / 100 * FOR_SHAPES;
        let cube = Arc::new(Mesh::cuboid(Bounds { min: Vec3::ZERO, max: Vec3([1.0; 3]) }));
        let mut drawn = 0;
        for (row, extent) in order {
            let (label, has_room) = (label(row), drawn + extent.triangles <= for_shapes(triangles));
            if has_room
                && let Ok(Some(body)) = self.solids.body(model, row)
                && packer.element(&label, body.parts(), for_shapes(bytes))?
            {
                drawn += extent.triangles;
            } else if drawn + BOX_TRIANGLES <= triangles
                && packer.element(&label, &[boxed(&cube, extent.bounds)], bytes)?
            {
                drawn += BOX_TRIANGLES;
                losses.boxed += 1;
            } else {
                losses.left_out += 1;
            }
        }
        Ok(Some((packer.finish()?, losses)))
    }

    /// The products that have a body of their own. A whole that only has those of its parts would draw them twice.
    fn extents(&self, products: Vec<Row>, structure: &Structure) -> Extents {
        let extent = |&row: &Row| {
            let body = self.solids.body(self.model, row).transpose()?;
            let extent =
                body.map(|body| Extent { bounds: body.bounds(), triangles: body.triangle_count() as u64 });
            Some((row, extent.and_then(within_reach)))
        };
        let mut extents: Extents = map_in_parallel(&products, extent).into_iter().flatten().collect();
        let mut sums = Extents::default();
        for (&row, extent) in &extents {
            let Some(whole) = structure.wholes(row).next() else { continue };
            let sum = sums.entry(whole).or_insert(Ok(Extent { bounds: Bounds::EMPTY, triangles: 0 }));
            *sum = sum.clone().and_then(|sum| {
                let part = extent.clone()?;
                Ok(Extent {
                    bounds: sum.bounds.union(part.bounds),
                    triangles: sum.triangles + part.triangles,
                })
            });
        }
        extents.retain(|row, own| sums.get(row).is_none_or(|sum| sum.as_ref().ok() != own.as_ref().ok()));
        extents
    }

    /// Writes the storeys that have elements, and gives their positions. The height of their elements orders them,
    /// since many exporters leave `Elevation` out.
    fn pack_storeys(
        &self,
        elements: &[(Row, Extent)],
        structure: &Structure,
        packer: &mut Packer,
    ) -> io::Result<HashMap<Row, usize>> {
        let mut heights = HashMap::<Row, Vec<f64>>::default();
        for (row, extent) in elements {
            if let Some(storey) = structure.storey(*row) {
                heights.entry(storey).or_default().push(extent.bounds.min[2]);
            }
        }
        let median = |storey: Row| {
            let heights = heights.get_mut(&storey)?;
            heights.sort_by(f64::total_cmp);
            Some((storey, heights[heights.len() / 2]))
        };
        let mut storeys: Vec<_> = structure.storeys().filter_map(median).collect();
        storeys.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut positions = HashMap::default();
        for (storey, _) in storeys {
            if packer.storey(self.model.id(storey), self.name(storey), self.limits.bytes)? {
                positions.insert(storey, positions.len());
            }
        }
        Ok(positions)
    }

    fn name(&self, row: Row) -> &str {
        let name = self.model.text_named(row, "Name").unwrap_or_default();
        name.char_indices().nth(NAME_CHARACTERS).map_or(name, |(end, _)| &name[..end])
    }
}

fn within_reach(extent: Extent) -> Result<Extent, ShapeError> {
    let is_near = [extent.bounds.min, extent.bounds.max].iter().all(|corner| corner.length() < FURTHEST);
    let too_far = || ShapeError::new(Cause::Limit, "it is too far away to draw");
    is_near.then_some(extent).ok_or_else(too_far)
}

fn boxed(cube: &Arc<Mesh>, bounds: Bounds) -> Part {
    let axes = [0, 1, 2].map(|axis| Transform::IDENTITY.axes[axis] * bounds.size()[axis]);
    Part { mesh: cube.clone(), transform: Transform { axes, origin: bounds.min } }
}
