//! How the loops of a shell use their edges and hang together. Corners with equal coordinates are one vertex.

use rulevm_vm::{Context, Fault, Value};
use smallvec::SmallVec;

use super::vertices::{NONE, Vertices, Weld};

/// An edge in the direction of its first use, and how often loops run along it and against it.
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

/// Chains the sides by their lower vertex. Within a chain, the higher vertex then tells the edge.
fn edges(sides: &[[u32; 2]], vertices: usize) -> Vec<Edge> {
    let (mut first, mut next) = (vec![NONE; vertices], vec![NONE; sides.len()]);
    for (side, &[from, to]) in sides.iter().enumerate().rev() {
        next[side] = std::mem::replace(&mut first[from.min(to) as usize], side as u32);
    }
    let (mut edges, mut latest) = (Vec::<Edge>::with_capacity(sides.len() / 2), vec![NONE; vertices]);
    for mut side in first {
        let chain = edges.len() as u32;
        while let Some(&[from, to]) = sides.get(side as usize) {
            let latest = &mut latest[from.max(to) as usize];
            match edges.get_mut(*latest as usize).filter(|_| *latest >= chain) {
                Some(edge) => edge.uses[usize::from(edge.ends[0] != from)] += 1,
                None => {
                    *latest = edges.len() as u32;
                    edges.push(Edge { ends: [from, to], uses: [1, 0] });
                }
            }
            side = next[side as usize];
        }
    }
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
