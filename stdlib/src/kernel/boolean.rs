//! Differences, unions and intersections of parts.
//!
//! The work is done in the coordinates of the first operand's mesh, which are small wherever it is placed. A
//! `tolerance` is the distance, in the coordinates that the parts are placed in, within which faces count as flush.

use super::budget::{Budget, Trouble};
use super::clip::{self, HalfSpace};
use super::flush::{self, Face};
use super::manifold::{Operation, combine};
use super::prism::Prism;
use super::soup::Soup;
use super::{Bounds, Mesh, Part, Transform};

/// A part without some others; `None` if nothing is left. A surface without an inside is only trimmed.
pub(crate) fn difference(
    host: &Part,
    cutters: &[Part],
    tolerance: f64,
    budget: &mut Budget,
) -> Result<Option<Part>, Trouble> {
    let tolerance = tolerance / scale(host);
    // What only touches a solid takes nothing from it.
    let core = host.mesh.bounds().grown(if host.mesh.is_closed() { -tolerance / 10.0 } else { tolerance });
    budget.spend(cutters.len() / 16)?;
    let mut near = Vec::new();
    for cutter in cutters {
        let transform = cutter.transform.relative_to(&host.transform).ok_or(Trouble::Degenerate)?;
        if cutter.mesh.bounds().transformed(&transform).meets(&core) {
            budget.spend(cutter.mesh.triangles().len())?;
            near.push(moved(&cutter.mesh, &transform));
        }
    }
    near.retain(|cutter| cutter.bounds().meets(&core));
    if near.iter().any(|cutter| !cutter.is_closed()) {
        return Err(Trouble::Open);
    }
    let mut left = None;
    if !host.mesh.is_closed() {
        for cutter in &near {
            budget.spend(host.mesh.triangles().len() / 4)?;
            left = Some(clip::trim(left.as_ref().unwrap_or(&*host.mesh), cutter, false, tolerance, budget)?);
        }
    } else if !near.is_empty() {
        let mut cutters = loosened(&host.mesh, &near, tolerance, budget)?;
        left = cut_through(&host.mesh, &mut cutters, tolerance, budget)?;
        for batch in apart(cutters) {
            left =
                Some(combine(left.as_ref().unwrap_or(&*host.mesh), &batch, Operation::Difference, budget)?);
        }
    }
    Ok(replaced(host, left))
}

/// A part without a half space; `None` if nothing is left.
pub(crate) fn clipped(
    host: &Part,
    space: HalfSpace,
    tolerance: f64,
    budget: &mut Budget,
) -> Result<Option<Part>, Trouble> {
    budget.spend(host.mesh.triangles().len())?;
    let space = space.before(&host.transform).ok_or(Trouble::Degenerate)?;
    Ok(replaced(host, clip::clip(&host.mesh, space, tolerance / scale(host))))
}

/// What two parts have in common, if anything. One of them may be a surface.
pub(crate) fn intersection(
    a: &Part,
    b: &Part,
    tolerance: f64,
    budget: &mut Budget,
) -> Result<Option<Part>, Trouble> {
    let (a, b) = if b.mesh.is_closed() { (a, b) } else { (b, a) };
    budget.spend(1)?;
    if !a.envelope().meets(&b.envelope()) {
        return Ok(None);
    }
    let other = beside(b, a)?;
    let common = match (a.mesh.is_closed(), other.is_closed()) {
        (false, true) => clip::trim(&a.mesh, &other, true, tolerance / scale(a), budget)?,
        _ => combine(&a.mesh, &other, Operation::Intersection, budget)?,
    };
    Ok(replaced(a, Some(common)))
}

/// Two closed parts as one.
pub(crate) fn union(a: &Part, b: &Part, budget: &mut Budget) -> Result<Part, Trouble> {
    Ok(Part::new(combine(&a.mesh, &beside(b, a)?, Operation::Union, budget)?, a.transform))
}

fn scale(part: &Part) -> f64 {
    part.transform.determinant().abs().cbrt()
}

/// A part with another mesh in its place, if there is one; `None` if that is empty.
fn replaced(part: &Part, mesh: Option<Mesh>) -> Option<Part> {
    match mesh {
        Some(mesh) => (!mesh.triangles().is_empty()).then(|| Part::new(mesh, part.transform)),
        None => Some(part.clone()),
    }
}

/// A part's mesh in the coordinates of another's.
fn beside(part: &Part, other: &Part) -> Result<Mesh, Trouble> {
    Ok(moved(&part.mesh, &part.transform.relative_to(&other.transform).ok_or(Trouble::Degenerate)?))
}

fn moved(mesh: &Mesh, transform: &Transform) -> Mesh {
    let points = mesh.points().iter().map(|&point| transform.point(point)).collect();
    (if mesh.is_closed() { Mesh::closed } else { Mesh::open })(points, mesh.triangles().into())
}

/// The cutters, pushed through the host's skin and into each other wherever they are flush.
fn loosened(
    host: &Mesh,
    cutters: &[Mesh],
    tolerance: f64,
    budget: &mut Budget,
) -> Result<Vec<Mesh>, Trouble> {
    budget.spend(cutters.len().saturating_mul(host.triangles().len() + cutters.len()) / 64)?;
    let skin = Face::all(host);
    let loosen = |cutter: &Mesh| {
        let reach = cutter.bounds().grown(tolerance);
        let others =
            cutters.iter().filter(|other| !std::ptr::eq(*other, cutter) && other.bounds().meets(&reach));
        let walls: Vec<Face> = others.flat_map(Face::all).map(Face::reversed).collect();
        budget.spend(walls.len() / 4)?;
        Ok(flush::loosen(cutter, skin.iter().chain(&walls), tolerance))
    };
    cutters.iter().map(loosen).collect()
}

/// Takes the cutters that pass straight through the host out of the list, and out of the host.
fn cut_through(
    host: &Mesh,
    cutters: &mut Vec<Mesh>,
    tolerance: f64,
    budget: &mut Budget,
) -> Result<Option<Mesh>, Trouble> {
    for prism in Prism::of(host, tolerance / 100.0) {
        let (mut passages, count) = (Vec::new(), cutters.len());
        cutters.retain(|cutter| prism.passage(cutter).map(|section| passages.extend(section)).is_none());
        if cutters.len() < count {
            // Each side of one section may cross each of the other's.
            let sides = passages.iter().map(Vec::len).sum::<usize>();
            budget.spend(host.triangles().len() + sides.saturating_mul(host.points().len() + sides) / 256)?;
            return Ok(Some(prism.without(&passages)));
        }
    }
    Ok(None)
}

/// Gathers meshes into few, each of pieces that do not meet, so that one boolean serves for many.
fn apart(meshes: Vec<Mesh>) -> impl Iterator<Item = Mesh> {
    let mut batches: Vec<(Vec<Bounds>, Soup)> = Vec::new();
    for mesh in meshes {
        let has_room =
            |(taken, _): &(Vec<Bounds>, Soup)| taken.iter().all(|other| !other.meets(&mesh.bounds()));
        let batch = batches.iter().position(has_room).unwrap_or(batches.len());
        batches.resize_with(batches.len().max(batch + 1), Default::default);
        batches[batch].0.push(mesh.bounds());
        batches[batch].1.add(mesh.points().iter().copied(), mesh.triangles());
    }
    batches.into_iter().map(|(_, soup)| Mesh::closed(soup.points, soup.triangles))
}
