//! How the loops of a shell use their edges and hang together. Corners with equal coordinates are one vertex.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashMapExt};
use rulevm_vm::{Context, Fault, Value};
use smallvec::SmallVec;

use super::Reader;

/// Numbers the vertices from 0 in the order of their arrival.
struct Vertices<'c, 'a> {
    reader: Reader<'c, 'a>,
    numbers: HashMap<(u64, u64, u64), u32>,
    /// The list of coordinates of each vertex.
    coordinates: Vec<Value>,
}

impl<'c, 'a> Vertices<'c, 'a> {
    fn new(cx: &'c Context<'a>, capacity: usize) -> Self {
        let (numbers, coordinates) = (HashMap::with_capacity(capacity), Vec::with_capacity(capacity));
        Self { reader: Reader::new(cx), numbers, coordinates }
    }

    #[inline]
    fn number(&mut self, point: Value) -> Result<Option<u32>, Fault> {
        let Some(at) = self.reader.point(point)? else { return Ok(None) };
        // Adding 0 turns -0 into 0.
        let bits = |axis: usize| (at[axis] + 0.0).to_bits();
        Ok(Some(*self.numbers.entry((bits(0), bits(1), bits(2))).or_insert_with(|| {
            self.coordinates.push(self.reader.coordinates(point));
            self.coordinates.len() as u32 - 1
        })))
    }
}

/// An edge in the direction of its first use, and how often loops run along it and against it.
struct Edge {
    ends: [u32; 2],
    uses: [u32; 2],
}

/// `edge_usage(loops, points)`: a record for each way in which edges are used.
pub(super) fn edge_usage(cx: &mut Context<'_>, [loops, points]: [Value; 2]) -> Result<Value, Fault> {
    let (edges, coordinates) = edges(cx, cx.list(loops), cx.elements(points))?;
    // Sound shells have one kind, and no shell has more than about the root of twice its corners.
    let mut kinds: SmallVec<[(&Edge, usize); 4]> = SmallVec::new();
    for edge in &edges {
        cx.charge(kinds.len())?;
        match kinds.iter_mut().find(|(first, _)| first.uses == edge.uses) {
            Some((_, count)) => *count += 1,
            None => kinds.push((edge, 1)),
        }
    }
    let record = |(edge, count): (&Edge, usize)| {
        let [along, against] = edge.uses.map(|uses| Value::from(f64::from(uses)));
        let [start, end] = edge.ends.map(|vertex| coordinates[vertex as usize]);
        cx.make_list(&[along, against, (count as f64).into(), start, end])
    };
    let records: SmallVec<[_; 4]> = kinds.into_iter().map(record).collect::<Result<_, _>>()?;
    cx.make_list(&records)
}

/// The edges, and the coordinates of the vertices.
fn edges(cx: &Context<'_>, loops: &[Value], points: &[Value]) -> Result<(Vec<Edge>, Vec<Value>), Fault> {
    let mut vertices = Vertices::new(cx, 2 * loops.len());
    let mut numbers = HashMap::<u64, u32>::with_capacity(2 * loops.len());
    let (mut edges, mut ring) = (Vec::with_capacity(2 * loops.len()), Vec::new());
    for &corners in loops {
        ring.clear();
        for &corner in cx.list(corners) {
            let listed = |position: f64| points.get((position as usize).wrapping_sub(1)).copied().into();
            ring.extend(vertices.number(corner.as_number().map_or(corner, listed))?);
        }
        cx.charge(ring.len())?;
        let Some(&(mut from)) = ring.last() else { continue };
        for &to in &ring {
            match numbers.entry(u64::from(from.min(to)) << 32 | u64::from(from.max(to))) {
                Entry::Occupied(number) => {
                    let edge: &mut Edge = &mut edges[*number.get() as usize];
                    let uses = &mut edge.uses[usize::from(edge.ends[0] != from)];
                    *uses = uses.saturating_add(1);
                }
                Entry::Vacant(number) => {
                    number.insert(edges.len() as u32);
                    edges.push(Edge { ends: [from, to], uses: [1, 0] });
                }
            }
            from = to;
        }
    }
    Ok((edges, vertices.coordinates))
}

/// `pieces(groups)`: the first point of each set of groups that shared points hold together.
pub(super) fn pieces(cx: &mut Context<'_>, [groups]: [Value; 1]) -> Result<Value, Fault> {
    let groups = cx.list(groups);
    let mut vertices = Vertices::new(cx, 2 * groups.len());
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
    let coordinates = vertices.coordinates;
    cx.collect(coordinates.into_iter().enumerate().filter(is_root).map(|(_, point)| point))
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
