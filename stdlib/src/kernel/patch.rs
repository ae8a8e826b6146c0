//! Fills a face on a curved surface with triangles, keeping the points of its borders so that it stays joined to its
//! neighbours.

use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::Bounds;
use super::budget::{Budget, Trouble};
use super::chart::{Chart, Node, span};
use super::edges::is_proper;
use super::soup::Soup;
use super::surface::Surface;
use super::triangulate::{self, Point, ring_area};

/// A crossing of the grid that is nearer to a border than this many cells would only make slivers.
const CLEARANCE: f64 = 0.3;

/// Adds the face within some loops of the soup's points. The triangles run as the loops do. `is_same_sense` says
/// whether the face looks the way that the surface does.
pub(crate) fn patch(
    soup: &mut Soup,
    surface: &Surface,
    loops: &[Vec<u32>],
    is_same_sense: bool,
    deviation: f64,
    budget: &mut Budget,
) -> Result<(), Trouble> {
    budget.spend(loops.iter().map(Vec::len).sum::<usize>().saturating_mul(surface.search_cost()))?;
    let node = |&point: &u32| Node { at: surface.locate(soup.points[point as usize]), point };
    let mut loops: Vec<Vec<Node>> = loops.iter().map(|ring| ring.iter().map(node).collect()).collect();
    let place = |node: &Node| soup.points[node.point as usize];
    let allowed = 4.0 * deviation + Bounds::around(loops.iter().flatten().map(place)).size().extent() / 20.0;
    if !loops.iter().flatten().all(|node| (surface.at(node.at) - place(node)).length() <= allowed) {
        return Err(Trouble::Degenerate);
    }
    if !is_same_sense {
        loops.iter_mut().for_each(|nodes| nodes.reverse());
    }
    let rings = Chart::new(surface, deviation / 100.0).rings(&loops, soup).ok_or(Trouble::Degenerate)?;
    let runs_left = |ring: &[Node]| ring_area(ring.iter().map(|node| node.at)) > 0.0;
    let is_turned = runs_left(&rings[0]) != is_same_sense;
    // A ring that is within no larger one is a further piece of the face.
    let mut pieces: Vec<Vec<Vec<Node>>> = Vec::new();
    for mut ring in rings {
        budget.spend(pieces.iter().map(|piece| piece[0].len()).sum::<usize>() / 4)?;
        let around = pieces.iter().position(|piece| is_within(&ring, &piece[0]));
        if runs_left(&ring) != around.is_none() {
            ring.reverse();
        }
        match around {
            Some(piece) => pieces[piece].push(ring),
            None => pieces.push(vec![ring]),
        }
    }
    let start = soup.triangles.len();
    for rings in pieces {
        let start = soup.triangles.len();
        fill(soup, surface, &rings, budget)?;
        let borders: Vec<Vec<u32>> =
            rings.iter().map(|ring| ring.iter().map(|node| node.point).collect()).collect();
        triangulate::complete(
            &borders.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            start,
            &mut soup.triangles,
        );
    }
    if is_turned {
        soup.triangles[start..].iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }
    Ok(())
}

/// Whether most of a ring's corners are inside another, which it may touch.
fn is_within(inner: &[Node], outer: &[Node]) -> bool {
    let (positions, probes) =
        (Vec::from_iter(0..outer.len() as u32), inner.iter().step_by(inner.len() / 8 + 1));
    let is_inside = |node: &&Node| triangulate::encloses(&positions, |at| outer[at as usize].at, node.at);
    2 * probes.clone().filter(is_inside).count() > probes.count()
}

fn sides(rings: &[Vec<Node>]) -> impl Iterator<Item = [Node; 2]> {
    rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to]))
}

fn fill(soup: &mut Soup, surface: &Surface, rings: &[Vec<Node>], budget: &mut Budget) -> Result<(), Trouble> {
    // A straight direction is squeezed, so that triangles run along it and not across the bend.
    let spans = [0, 1].map(|axis| span(&rings[0], axis));
    let scales = [0, 1].map(|axis| match surface.cells()[axis] {
        Some(_) => 1.0,
        None => 0.1 / (spans[axis][1] - spans[axis][0]).max(1e-12),
    });
    let mut plane = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    // The soup's point for each vertex of the plane. Those inside the face get theirs when a triangle needs them.
    let mut points: Vec<Option<u32>> = Vec::new();
    let mut insert = |at: Point, point: Option<u32>| {
        let [x, y] = [0, 1].map(|axis| (at[axis] - spans[axis][0]) * scales[axis]);
        let vertex =
            plane.insert(spade::mitigate_underflow(Point2::new(x, y))).map_err(|_| Trouble::Degenerate)?;
        points.extend((vertex.index() == points.len()).then_some(point));
        Ok(vertex)
    };
    let mut constraints = Vec::new();
    for [from, to] in sides(rings) {
        constraints.push([insert(from.at, Some(from.point))?, insert(to.at, Some(to.point))?]);
    }
    if surface.cells().iter().all(Option::is_some) {
        budget.spend(((spans[0][1] - spans[0][0] + 1.0) * (spans[1][1] - spans[1][0] + 1.0)) as usize)?;
        for u in spans[0][0].ceil() as i64..=spans[0][1].floor() as i64 {
            budget.spend(constraints.len() / 64)?;
            inner_crossings(rings, u as f64).into_iter().try_for_each(|at| insert(at, None).map(drop))?;
        }
    }
    for [from, to] in constraints.into_iter().filter(|[from, to]| from != to) {
        if plane.can_add_constraint(from, to) {
            plane.add_constraint(from, to);
        } else {
            budget.spend(plane.num_vertices())?;
            plane.add_constraint_and_split(from, to, |crossing| crossing);
        }
    }
    points.resize(plane.num_vertices(), None);
    // A triangle is inside if the way to it from outside crosses an odd number of borders.
    let mut is_seen = vec![false; plane.num_all_faces()];
    let mut pending: Vec<_> = plane.convex_hull().map(|edge| (edge.rev(), false)).collect();
    while let Some((entry, was_inside)) = pending.pop() {
        let Some(face) = entry.face().as_inner() else { continue };
        if std::mem::replace(&mut is_seen[face.index()], true) {
            continue;
        }
        let is_inside = was_inside != entry.is_constraint_edge();
        pending.extend([entry.next().rev(), entry.prev().rev()].map(|edge| (edge, is_inside)));
        if is_inside {
            let triangle = face.vertices().map(|vertex| {
                let flat = [vertex.position().x, vertex.position().y];
                let at = [0, 1].map(|axis| flat[axis] / scales[axis] + spans[axis][0]);
                *points[vertex.index()].get_or_insert_with(|| soup.add_point(surface.at(at)))
            });
            soup.triangles.extend(Some(triangle).filter(is_proper));
        }
    }
    Ok(())
}

/// The crossings on one line of the grid that are inside the rings and clear of them.
fn inner_crossings(rings: &[Vec<Node>], u: f64) -> Vec<Point> {
    let is_near = |[a, b]: &[Point; 2]| a[0].min(b[0]) - CLEARANCE <= u && u <= a[0].max(b[0]) + CLEARANCE;
    let near: Vec<[Point; 2]> = sides(rings).map(|side| side.map(|node| node.at)).filter(is_near).collect();
    let crossing = |&[a, b]: &[Point; 2]| {
        ((a[0] > u) != (b[0] > u)).then(|| a[1] + (b[1] - a[1]) * (u - a[0]) / (b[0] - a[0]))
    };
    let mut levels: Vec<f64> = near.iter().filter_map(crossing).collect();
    levels.sort_by(f64::total_cmp);
    let is_clear = |&[u, v]: &Point| {
        near.iter().all(|&[a, b]| {
            let (along, off) = ([b[0] - a[0], b[1] - a[1]], [u - a[0], v - a[1]]);
            let length = (along[0] * along[0] + along[1] * along[1]).max(f64::MIN_POSITIVE);
            let share = ((off[0] * along[0] + off[1] * along[1]) / length).clamp(0.0, 1.0);
            (off[0] - along[0] * share).hypot(off[1] - along[1] * share) > CLEARANCE
        })
    };
    let inside =
        levels.as_chunks::<2>().0.iter().flat_map(|&[low, high]| low.ceil() as i64..=high.floor() as i64);
    inside.map(|v| [u, v as f64]).filter(is_clear).collect()
}
