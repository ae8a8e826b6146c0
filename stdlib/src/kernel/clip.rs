//! Cuts meshes with planes, and cuts surfaces that have no inside with solids.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::budget::{Budget, Trouble};
use super::edges::{self, sides};
use super::shells::winding;
use super::soup::Soup;
use super::{Bounds, Mesh, Transform, Vec3, triangulate};

/// The space on the side of a plane that its unit normal points to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HalfSpace {
    pub point: Vec3,
    pub normal: Vec3,
}

impl HalfSpace {
    #[inline]
    pub fn depth(&self, point: Vec3) -> f64 {
        (point - self.point).dot(self.normal)
    }

    pub fn opposite(self) -> HalfSpace {
        HalfSpace { normal: self.normal * -1.0, ..self }
    }

    /// The half space that a transform takes to this one.
    pub fn before(self, transform: &Transform) -> Option<HalfSpace> {
        let point = Transform::translation(self.point).relative_to(transform)?.origin;
        Some(HalfSpace { point, normal: Vec3(transform.axes.map(|axis| axis.dot(self.normal))).unit()? })
    }
}

/// What is left of a mesh outside a half space, closed again if it was closed; `None` if nothing is taken away.
/// Points within `tolerance` of the plane count as on it, so no skin is left and none is taken.
pub(crate) fn clip(mesh: &Mesh, space: HalfSpace, tolerance: f64) -> Option<Mesh> {
    let depth =
        |&point: &Vec3| Some(space.depth(point)).filter(|depth| depth.abs() > tolerance).unwrap_or(0.0);
    let depths: Vec<f64> = mesh.points().iter().map(depth).collect();
    depths.iter().any(|&depth| depth > 0.0).then_some(())?;
    let mut soup = Soup { points: mesh.points().into(), triangles: Vec::new() };
    let (mut crossings, mut border) = (HashMap::default(), Vec::new());
    for &triangle in mesh.triangles() {
        let deeps = triangle.map(|corner| depths[corner as usize]);
        if deeps.iter().all(|&depth| depth >= 0.0) && (mesh.is_closed() || deeps != [0.0; 3]) {
            continue;
        }
        let mut kept: SmallVec<[u32; 4]> = SmallVec::new();
        for [from, to] in sides(triangle) {
            let (start, end) = (depths[from as usize], depths[to as usize]);
            kept.extend((start <= 0.0).then_some(from));
            if start * end < 0.0 {
                let point =
                    soup.points[from as usize].towards(soup.points[to as usize], start / (start - end));
                kept.push(
                    *crossings.entry([from.min(to), from.max(to)]).or_insert_with(|| soup.add_point(point)),
                );
            }
        }
        let is_on_plane = |corner: u32| depths.get(corner as usize).is_none_or(|&depth| depth == 0.0);
        border.extend(edges::ring_sides(&kept).filter(|side| side.map(is_on_plane) == [true; 2]));
        soup.triangles.extend(kept.windows(2).skip(1).map(|ends| [kept[0], ends[0], ends[1]]));
    }
    if mesh.is_closed() {
        let rings = edges::rings(&edges::unpaired(border.into_iter().map(|[from, to]| [to, from])));
        let flatten = triangulate::view(space.normal);
        let at = |corner: u32| flatten(soup.points[corner as usize]);
        triangulate::nest(&rings, at)
            .iter()
            .for_each(|group| triangulate::fill(group, at, &mut soup.triangles));
    }
    Some(soup.into_mesh(mesh.is_closed()))
}

/// The pieces of a surface that are outside a solid, or those that are inside. A piece on the solid's skin is inside.
pub(crate) fn trim(
    surface: &Mesh,
    solid: &Mesh,
    keeps_inside: bool,
    tolerance: f64,
    budget: &mut Budget,
) -> Result<Mesh, Trouble> {
    let plane = |face @ [a, b, c]: [Vec3; 3]| {
        Some((
            Bounds::around(face).grown(tolerance),
            HalfSpace { point: a, normal: (b - a).cross(c - a).unit()? },
        ))
    };
    let planes: Vec<(Bounds, HalfSpace)> = solid.faces().filter_map(plane).collect();
    let (reach, mut soup) =
        (solid.bounds().grown(tolerance), Soup { points: surface.points().into(), triangles: vec![] });
    for (&triangle, face @ [a, b, c]) in surface.triangles().iter().zip(surface.faces()) {
        if !reach.meets(&Bounds::around(face)) {
            soup.triangles.extend((!keeps_inside).then_some(triangle));
            continue;
        }
        let off = (b - a).cross(c - a).unit().unwrap_or(Vec3::ZERO) * tolerance;
        let mut pending = vec![(face.to_vec(), 0)];
        while let Some((piece, next)) = pending.pop() {
            budget.spend(1 + planes.len() / 4)?;
            let bounds = Bounds::around(piece.iter().copied());
            let mut near = planes.iter().enumerate().skip(next).filter(|(_, plane)| plane.0.meets(&bounds));
            if let Some((at, halves)) =
                near.find_map(|(at, plane)| Some((at, split(&piece, plane.1, tolerance)?)))
            {
                pending.extend(halves.map(|half| (half, at + 1)));
                continue;
            }
            let middle =
                piece.iter().fold(Vec3::ZERO, |sum, &corner| sum + corner) * (piece.len() as f64).recip();
            let is_inside = |probe: Vec3| reach.contains(probe) && winding(solid.faces(), probe) > 0.5;
            if (is_inside(middle + off) || is_inside(middle - off)) == keeps_inside {
                let fan: Vec<_> = (2..piece.len() as u32).map(|corner| [0, corner - 1, corner]).collect();
                soup.add(piece.into_iter(), &fan);
            }
        }
    }
    Ok(soup.into_mesh(false))
}

/// The halves of a convex polygon, if a plane passes through it.
fn split(polygon: &[Vec3], plane: HalfSpace, tolerance: f64) -> Option<[Vec<Vec3>; 2]> {
    let depth = |point: Vec3| Some(plane.depth(point)).filter(|depth| depth.abs() > tolerance).unwrap_or(0.0);
    (polygon.iter().any(|&at| depth(at) > 0.0) && polygon.iter().any(|&at| depth(at) < 0.0)).then_some(())?;
    Some([1.0, -1.0].map(|side| {
        let mut half = Vec::new();
        for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let (start, end) = (side * depth(from), side * depth(to));
            half.extend((start >= 0.0).then_some(from));
            half.extend((start * end < 0.0).then(|| from.towards(to, start / (start - end))));
        }
        half
    }))
}
