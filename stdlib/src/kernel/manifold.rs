//! General booleans of closed meshes. This is the one module that knows the `manifold-rust` crate.

use std::panic::{AssertUnwindSafe, catch_unwind};

use manifold_rust::manifold::Manifold;
use manifold_rust::types::{BooleanEngine, Error, MeshGLP, OpType};
use rstar::{AABB, RTree, primitives::Rectangle};

use super::budget::{Budget, Trouble};
use super::soup::Soup;
use super::{Bounds, Mesh, Vec3, edges};

/// What a boolean costs, in triangles: for each that goes in, and for the call.
const COST: (usize, usize) = (8, 256);

/// With fewer pairs of triangles than this, the result cannot be large enough to matter.
const FEW_PAIRS: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Union,
    Difference,
    Intersection,
}

/// The quick engine needs operands that do not pass through themselves. Where it fails or its result cannot be right,
/// the slow one is asked.
pub(crate) fn combine(
    a: &Mesh,
    b: &Mesh,
    operation: Operation,
    budget: &mut Budget,
) -> Result<Mesh, Trouble> {
    let (Some(first), Some(second)) = (a.volume(), b.volume()) else { return Err(Trouble::Open) };
    let size = a.triangles().len() + b.triangles().len();
    budget.spend(COST.0 * size + COST.1)?;
    spend_on_crossings(a, b, budget)?;
    let (kind, least, most) = match operation {
        Operation::Union => (OpType::Add, first.max(second), first + second),
        Operation::Difference => (OpType::Subtract, first - second, first),
        Operation::Intersection => (OpType::Intersect, 0.0, first.min(second)),
    };
    let slack = 1e-6 * if operation == Operation::Union { most } else { first };
    let attempt = |engine| {
        let run = || export(&import(a)?.boolean_with_engine(&import(b)?, kind, engine));
        let mesh = catch_unwind(AssertUnwindSafe(run)).ok()??;
        (least - slack..=most + slack).contains(&mesh.volume()?).then_some(mesh)
    };
    match attempt(BooleanEngine::Exact) {
        Some(mesh) => Ok(mesh),
        None => budget
            .spend(16 * COST.0 * size)
            .and_then(|()| attempt(BooleanEngine::Robust).ok_or(Trouble::Failed)),
    }
}

/// Two combs laid across each other have a result as large as the product of their sizes.
fn spend_on_crossings(a: &Mesh, b: &Mesh, budget: &mut Budget) -> Result<(), Trouble> {
    if a.triangles().len().saturating_mul(b.triangles().len()) <= FEW_PAIRS {
        return Ok(());
    }
    let around = |face: [Vec3; 3]| AABB::from_corners(Bounds::around(face).min.0, Bounds::around(face).max.0);
    let tree = RTree::bulk_load(b.faces().map(around).map(Rectangle::from_aabb).collect());
    a.faces().try_for_each(|face| budget.spend(tree.locate_in_envelope_intersecting(&around(face)).count()))
}

/// The crate takes an operand in error for an empty one, so each status is read.
fn import(mesh: &Mesh) -> Option<Manifold> {
    let solid = Manifold::from_mesh_glp_robust(&MeshGLP::<f64, u32> {
        num_prop: 3,
        vert_properties: mesh.points().iter().flat_map(|point| point.0).collect(),
        tri_verts: mesh.triangles().as_flattened().into(),
        ..Default::default()
    });
    (solid.status() == Error::NoError).then_some(solid)
}

fn export(solid: &Manifold) -> Option<Mesh> {
    (solid.status() == Error::NoError).then_some(())?;
    let (points, sides) = (&solid.as_impl().vert_pos, solid.as_impl().halfedge.as_chunks::<3>().0);
    let soup = Soup {
        points: points.iter().map(|point| Vec3([point.x, point.y, point.z])).collect(),
        triangles: sides.iter().map(|sides| [0, 1, 2].map(|side| sides[side].start_vert as u32)).collect(),
    };
    edges::is_balanced(&soup.triangles).then(|| soup.into_mesh(true))
}
