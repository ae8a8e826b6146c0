//! Fills flat polygons with triangles that use every side of them, so that neighbouring faces stay joined.

use earcut::Earcut;
use smallvec::SmallVec;

use super::Vec3;
use super::edges::{self, Triangle, ring_sides, sides};

pub(crate) type Point = [f64; 2];

/// Twice the area of a triangle, positive if it runs anticlockwise.
#[inline]
pub(crate) fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// Positive for a ring that runs anticlockwise.
pub(crate) fn ring_area(ring: impl IntoIterator<Item = Point>) -> f64 {
    let mut corners = ring.into_iter();
    let Some(first) = corners.next() else { return 0.0 };
    corners.fold((0.0, first), |(sum, last), next| (sum + turn(first, last, next), next)).0 / 2.0
}

/// The normal of a ring in space, as long as twice its area.
pub(crate) fn ring_normal(points: &[Vec3], ring: &[u32]) -> Vec3 {
    let from_first = |corner: u32| points[corner as usize] - points[ring[0] as usize];
    ring.windows(2).fold(Vec3::ZERO, |sum, ends| sum + from_first(ends[0]).cross(from_first(ends[1])))
}

/// The view along the axis nearest to a normal, in which a ring of that normal runs anticlockwise.
pub(crate) fn view(normal: Vec3) -> impl Fn(Vec3) -> Point + Copy {
    let axis = (0..3).rfind(|&axis| normal[axis].abs() == normal.extent()).unwrap_or(2);
    let (x, y) = ((axis + 1) % 3, (axis + 2) % 3);
    let (x, y) = if normal[axis] < 0.0 { (y, x) } else { (x, y) };
    move |point| [point[x], point[y]]
}

pub(crate) fn encloses(ring: &[u32], at: impl Fn(u32) -> Point, point: Point) -> bool {
    let crosses = |[a, b]: [Point; 2]| {
        (a[1] > point[1]) != (b[1] > point[1]) && (turn(a, b, point) > 0.0) == (b[1] > a[1])
    };
    ring_sides(ring).filter(|side| crosses(side.map(&at))).count() % 2 == 1
}

/// Whether a ring is inside another. Some of its corners may lie on that one.
fn is_within(inner: &[u32], outer: &[u32], at: impl Fn(u32) -> Point + Copy) -> bool {
    inner.iter().step_by(inner.len() / 8 + 1).any(|&corner| encloses(outer, at, at(corner)))
}

/// Fills the first ring, which runs anticlockwise, leaving out the others, which run clockwise.
pub(crate) fn fill(rings: &[&[u32]], at: impl Fn(u32) -> Point, out: &mut Vec<Triangle>) {
    if let [ring] = rings
        && (ring.len() <= 3 || is_convex(ring, &at))
    {
        return fan(ring, out);
    }
    let corners = rings.concat();
    let Some(origin) = corners.first().map(|&first| at(first)) else { return };
    let holes = rings[..rings.len() - 1].iter().scan(0, |start, ring| {
        *start += ring.len() as u32;
        Some(*start)
    });
    let (mut found, start) = (Vec::<u32>::new(), out.len());
    let flat = corners.iter().map(|&corner| at(corner)).map(|[x, y]| [x - origin[0], y - origin[1]]);
    Earcut::new().earcut(flat, &holes.collect::<Vec<_>>(), &mut found);
    out.extend(found.as_chunks::<3>().0.iter().map(|found| found.map(|found| corners[found as usize])));
    if out[start..].iter().map(|&[a, b, c]| turn(at(a), at(b), at(c))).sum::<f64>() < 0.0 {
        out[start..].iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }
    if out.len() - start + 4 != corners.len() + 2 * rings.len() {
        complete(rings, start, out);
    }
}

/// Adds what the triangles from `start` on lack to have the rings as their border. A triangulator passes over corners
/// on a straight line, and the triangles that bring those back have no area.
pub(crate) fn complete(rings: &[&[u32]], start: usize, out: &mut Vec<Triangle>) {
    let made = out[start..].iter().flat_map(|&triangle| sides(triangle)).map(|[from, to]| [to, from]);
    let missing = edges::unpaired(rings.iter().flat_map(|ring| ring_sides(ring)).chain(made));
    edges::rings(&missing).iter().for_each(|ring| fan(ring, out));
}

fn fan(ring: &[u32], out: &mut Vec<Triangle>) {
    out.extend(ring.windows(2).skip(1).map(|ends| [ring[0], ends[0], ends[1]]));
}

fn is_convex(ring: &[u32], at: impl Fn(u32) -> Point) -> bool {
    let (mut before, mut here) = (at(ring[ring.len() - 2]), at(ring[ring.len() - 1]));
    ring.iter().all(|&corner| {
        let next = at(corner);
        let is_left = turn(before, here, next) > 0.0;
        (before, here) = (here, next);
        is_left
    })
}

/// Groups rings as an anticlockwise one followed by the clockwise ones that are holes in it.
pub(crate) fn nest(rings: &[Vec<u32>], at: impl Fn(u32) -> Point + Copy) -> Vec<Vec<&[u32]>> {
    let measured = rings.iter().map(|ring| (ring_area(ring.iter().map(|&corner| at(corner))), &ring[..]));
    let (mut outer, holes): (Vec<_>, Vec<_>) = measured.partition(|&(area, _)| area >= 0.0);
    outer.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut groups: Vec<_> = outer.iter().map(|&(_, ring)| vec![ring]).collect();
    for (size, hole) in holes {
        match outer.iter().position(|&(area, ring)| area >= -size && is_within(hole, ring, at)) {
            Some(group) => groups[group].push(hole),
            None => groups.push(vec![hole]),
        }
    }
    groups
}

/// Fills a face in space, which faces as its largest ring runs. The rings within that one are holes whichever way
/// they run, and any others are further pieces of the face.
pub(crate) fn fill_face(points: &[Vec3], rings: &mut [Vec<u32>], out: &mut Vec<Triangle>) {
    if let [ring] = rings {
        return fill_ring(points, ring, out);
    }
    let normals: SmallVec<[Vec3; 4]> = rings.iter().map(|ring| ring_normal(points, ring)).collect();
    let by_size = |&a: &usize, &b: &usize| normals[a].square().total_cmp(&normals[b].square());
    let Some(largest) = (0..rings.len()).max_by(by_size) else { return };
    let flatten = view(normals[largest]);
    let at = |corner: u32| flatten(points[corner as usize]);
    for ring in (0..rings.len()).filter(|&ring| ring != largest) {
        if is_within(&rings[ring], &rings[largest], at) == (normals[ring].dot(normals[largest]) > 0.0) {
            rings[ring].reverse();
        }
    }
    nest(rings, at).iter().for_each(|group| fill(group, at, out));
}

/// [`fill_face`] for a face without holes.
#[inline]
pub(crate) fn fill_ring(points: &[Vec3], ring: &[u32], out: &mut Vec<Triangle>) {
    if let [a, b, c] = *ring {
        return out.push([a, b, c]);
    }
    let flatten = view(ring_normal(points, ring));
    fill(&[ring], |corner| flatten(points[corner as usize]), out);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corners_on_a_straight_side_stay_in_the_border() {
        let outer = [[0., 0.], [1., 0.], [2., 0.], [4., 0.], [4., 2.], [4., 4.], [0., 4.]];
        let hole = [[1., 1.], [1., 2.], [1., 3.], [3., 3.], [3., 1.]];
        let (points, mut out) = ([&outer[..], &hole[..]].concat(), Vec::new());
        let at = |corner: u32| points[corner as usize];
        fill(&[&[0, 1, 2, 3, 4, 5, 6], &[7, 8, 9, 10, 11]], at, &mut out);
        assert_eq!(out.iter().map(|&[a, b, c]| turn(at(a), at(b), at(c)).abs()).sum::<f64>(), 24.0);
        assert_eq!(edges::unpaired(out.into_iter().flat_map(sides)).len(), 12);
    }
}
