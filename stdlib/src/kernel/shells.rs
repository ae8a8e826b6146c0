//! Sorts mended triangles into solids, each with its hollows, and what stays open.

use std::f64::consts::PI;

use super::budget::{Budget, Trouble};
use super::edges::{Triangle, imbalance};
use super::soup::Soup;
use super::{Bounds, Mesh, Vec3};

/// Triangles that hang together.
struct Shell {
    triangles: Vec<Triangle>,
    imbalance: u64,
    bounds: Bounds,
    /// Negative if the triangles face inwards.
    volume: f64,
}

/// How often faces wind round a point: 1 inside a closed mesh, 0 outside.
pub(crate) fn winding(faces: impl Iterator<Item = [Vec3; 3]>, point: Vec3) -> f64 {
    let half_solid_angle = |face: [Vec3; 3]| {
        let [a, b, c] = face.map(|corner| corner - point);
        let [p, q, r] = [a, b, c].map(Vec3::length);
        a.dot(b.cross(c)).atan2(p * q * r + a.dot(b) * r + b.dot(c) * p + c.dot(a) * q)
    };
    faces.map(half_solid_angle).sum::<f64>() / (2.0 * PI)
}

/// A closed mesh for each solid, and at the end an open one for the rest. A shell within another is a hollow if it
/// faces the other way, and a solid of its own if not.
pub(crate) fn meshes(soup: Soup, budget: &mut Budget) -> Result<Vec<Mesh>, Trouble> {
    let Soup { points, triangles } = soup;
    let (mut closed, open): (Vec<_>, Vec<_>) =
        shells(&points, triangles).into_iter().partition(Shell::is_solid);
    if closed.len() + open.len() == 1 {
        let is_closed = open.is_empty();
        let triangles = closed.into_iter().chain(open).flat_map(|shell| shell.triangles).collect();
        return Ok(vec![Soup { points, triangles }.into_mesh(is_closed)]);
    }
    closed.sort_by(|a, b| b.volume.abs().total_cmp(&a.volume.abs()));
    // The solids that face inwards and those that face outwards.
    let (mut solids, mut by_sense): (Vec<Shell>, [Vec<usize>; 2]) = Default::default();
    for shell in closed {
        let (is_outwards, mut around) = (shell.volume > 0.0, None);
        let others = &by_sense[usize::from(!is_outwards)];
        budget.spend(others.len() / 64)?;
        for &other in others.iter().rev() {
            if solids[other].holds(&shell, &points, budget)? {
                around = Some(other);
                break;
            }
        }
        match around {
            Some(solid) => solids[solid].triangles.extend(shell.triangles),
            None => {
                by_sense[usize::from(is_outwards)].push(solids.len());
                solids.push(shell);
            }
        }
    }
    let open: Vec<Triangle> = open.into_iter().flat_map(|shell| shell.triangles).collect();
    let groups = solids.into_iter().map(|solid| (solid.triangles, true)).chain([(open, false)]);
    // No point is in two shells, so one table serves them all.
    let mut positions = vec![u32::MAX; points.len()];
    let mesh = |(mut triangles, is_closed): (Vec<Triangle>, bool)| {
        let mut own = Vec::new();
        for corner in triangles.iter_mut().flatten() {
            if positions[*corner as usize] == u32::MAX {
                positions[*corner as usize] = own.len() as u32;
                own.push(points[*corner as usize]);
            }
            *corner = positions[*corner as usize];
        }
        if is_closed { Mesh::closed(own, triangles) } else { Mesh::open(own, triangles) }
    };
    Ok(groups.filter(|(triangles, _)| !triangles.is_empty()).map(mesh).collect())
}

fn shells(points: &[Vec3], triangles: Vec<Triangle>) -> Vec<Shell> {
    let mut parents: Vec<u32> = (0..points.len() as u32).collect();
    let root = |parents: &mut [u32], mut at: u32| {
        while parents[at as usize] != at {
            parents[at as usize] = parents[parents[at as usize] as usize];
            at = parents[at as usize];
        }
        at as usize
    };
    for triangle in &triangles {
        let roots = triangle.map(|corner| root(&mut parents, corner));
        roots.iter().for_each(|&at| parents[at] = roots[0].min(roots[1]).min(roots[2]) as u32);
    }
    let (mut shells, mut positions) = (Vec::new(), vec![u32::MAX; points.len()]);
    for triangle in triangles {
        let root = root(&mut parents, triangle[0]);
        if positions[root] == u32::MAX {
            positions[root] = shells.len() as u32;
            shells.push(Shell { triangles: Vec::new(), imbalance: 0, bounds: Bounds::EMPTY, volume: 0.0 });
        }
        let (shell, [a, b, c]) =
            (&mut shells[positions[root] as usize], triangle.map(|at| points[at as usize]));
        shell.triangles.push(triangle);
        shell.imbalance = shell.imbalance.wrapping_add(imbalance(triangle));
        shell.bounds = shell.bounds.union(Bounds::around([a, b, c]));
        shell.volume += (a - points[root]).dot((b - a).cross(c - a)) / 6.0;
    }
    shells
}

impl Shell {
    /// A sheet that is written once for each side has no border, but no inside either.
    fn is_solid(&self) -> bool {
        self.imbalance == 0 && self.volume.abs() > 1e-12 * self.bounds.size().extent().powi(3)
    }

    fn holds(&self, inner: &Shell, points: &[Vec3], budget: &mut Budget) -> Result<bool, Trouble> {
        if !(self.bounds.contains(inner.bounds.min) && self.bounds.contains(inner.bounds.max)) {
            return Ok(false);
        }
        budget.spend(self.triangles.len())?;
        let corners = |triangle: &Triangle| triangle.map(|corner| points[corner as usize]);
        let mut probes = inner.triangles.iter().step_by(inner.triangles.len() / 4 + 1).map(corners);
        let is_inside = |probe: Vec3| winding(self.triangles.iter().map(corners), probe).abs() > 0.25;
        Ok(probes.all(|[a, b, c]| is_inside((a + b + c) * (1.0 / 3.0))))
    }
}
