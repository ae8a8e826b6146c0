//! How the loops of a shell use their edges and hang together. Corners with equal coordinates are one vertex.

use std::hint::select_unpredictable;

use rulevm_vm::{Context, Fault, Value};
use smallvec::SmallVec;

use super::vertices::{NONE, Vertices, Weld};

/// An edge in the direction of its first use, and how often loops run along it and against it.
#[derive(Clone, Copy)]
struct Edge {
    ends: [u32; 2],
    uses: [u32; 2],
}

/// `edge_usage(loops, points)`: a record for each way in which edges are used.
pub(super) fn edge_usage(cx: &mut Context<'_>, [loops, points]: [Value; 2]) -> Result<Value, Fault> {
    let (sides, coordinates) = sides(cx, loops, points)?;
    let edges = edges(&sides, coordinates.len());
    // Sound shells have one kind, and no shell has more than about the root of twice its corners.
    let mut kinds: SmallVec<[(&Edge, usize); 4]> = SmallVec::new();
    for edge in &edges {
        match kinds.iter_mut().find(|(first, _)| first.uses == edge.uses) {
            Some((_, count)) => *count += 1,
            None => kinds.push((edge, 1)),
        }
    }
    cx.charge(edges.len() * kinds.len())?;
    let record = |(edge, count): (&Edge, usize)| {
        let [along, against] = edge.uses.map(|uses| Value::from(f64::from(uses)));
        let [start, end] = edge.ends.map(|vertex| coordinates[vertex as usize]);
        cx.make_list(&[along, against, (count as f64).into(), start, end])
    };
    let records: SmallVec<[_; 4]> = kinds.into_iter().map(record).collect::<Result<_, _>>()?;
    cx.make_list(&records)
}

/// The sides of all loops as the vertices that they run from and to, and the coordinates of the vertices.
fn sides(cx: &Context<'_>, loops: Value, points: Value) -> Result<(Vec<[u32; 2]>, Vec<Value>), Fault> {
    let loops = cx.list(loops);
    let mut vertices = Vertices::new(cx, Weld::Equal, cx.elements(points), loops.len());
    let mut sides = Vec::<[u32; 2]>::with_capacity(4 * loops.len());
    for &corners in loops {
        let (first, mut from) = (sides.len(), NONE);
        for &corner in cx.list(corners) {
            if let Some(to) = vertices.number(corner)? {
                sides.push([from, to]);
                from = to;
            }
        }
        if let Some([closing, _]) = sides.get_mut(first) {
            *closing = from;
        }
        cx.check_size(4 * size_of_val(&sides[..]))?;
    }
    Ok((sides, vertices.coordinates))
}

/// Sorts the sides by their lower vertex. Among those of one vertex, the higher vertex then tells the edge.
fn edges(sides: &[[u32; 2]], vertices: usize) -> Vec<Edge> {
    let mut ends = vec![0u32; vertices];
    sides.iter().for_each(|&[from, to]| ends[from.min(to) as usize] += 1);
    (1..vertices).for_each(|vertex| ends[vertex] += ends[vertex - 1]);
    let mut sorted = vec![[0; 2]; sides.len()];
    for &[from, to] in sides.iter().rev() {
        let end = &mut ends[from.min(to) as usize];
        *end -= 1;
        sorted[*end as usize] = [from, to];
    }
    // For each higher vertex, the lower one of its latest edge, and that edge.
    let mut latest = vec![(NONE, 0u32); vertices];
    let (mut edges, mut count) = (vec![Edge { ends: [0; 2], uses: [0; 2] }; sides.len()], 0);
    // Half the sides start an edge, in no pattern, so nothing here branches on that.
    for [from, to] in sorted {
        let latest = &mut latest[from.max(to) as usize];
        let is_new = latest.0 != from.min(to);
        *latest = (from.min(to), select_unpredictable(is_new, count, latest.1));
        edges[count as usize].ends = [from, to];
        count += u32::from(is_new);
        let edge = &mut edges[latest.1 as usize];
        edge.uses[usize::from(edge.ends[0] != from)] += 1;
    }
    edges.truncate(count as usize);
    edges
}

/// `pieces(groups)`: the first point of each set of groups that shared points hold together.
pub(super) fn pieces(cx: &mut Context<'_>, [groups]: [Value; 1]) -> Result<Value, Fault> {
    // Welding more corners can only join pieces, so one piece stays one.
    let mut firsts = first_points(cx, groups, Weld::Repeated)?;
    if firsts.len() > 1 {
        firsts = first_points(cx, groups, Weld::Equal)?;
    }
    cx.make_list(&firsts)
}

fn first_points(cx: &Context<'_>, groups: Value, weld: Weld) -> Result<Vec<Value>, Fault> {
    let groups = cx.list(groups);
    let mut vertices = Vertices::new(cx, weld, &[], groups.len());
    let mut parents = Vec::<u32>::with_capacity(2 * groups.len());
    for &group in groups {
        let mut joined = None;
        for &point in cx.list(group) {
            let Some(vertex) = vertices.number(point)? else { continue };
            if vertex as usize == parents.len() {
                parents.push(vertex);
            }
            let own = root(&mut parents, vertex);
            let other = joined.unwrap_or(own);
            parents[own.max(other) as usize] = own.min(other);
            joined = Some(own.min(other));
        }
        cx.charge(1)?;
    }
    let is_root = |&(vertex, _): &(usize, Value)| parents[vertex] as usize == vertex;
    Ok(vertices.coordinates.into_iter().enumerate().filter(is_root).map(|(_, point)| point).collect())
}

/// The lowest vertex of a set. The search halves the path that it takes.
#[inline]
fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
    while parents[vertex as usize] != vertex {
        parents[vertex as usize] = parents[parents[vertex as usize] as usize];
        vertex = parents[vertex as usize];
    }
    vertex
}
