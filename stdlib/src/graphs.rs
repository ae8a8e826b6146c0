//! Connected components and cycles of a graph that is given by its edges. Neither walk recurses.

use rulevm_vm::{Context, Fault, Natives, Value};

use crate::numbering::{Buckets, Numbering};

pub(crate) fn register(natives: &mut Natives) {
    natives.add("components", components);
    natives.add("on_cycles", on_cycles);
}

/// The nodes, and an arc from the first node of each edge to each of its others.
fn read(cx: &Context<'_>, edges: Value) -> Result<(Numbering, Vec<(usize, usize)>), Fault> {
    let (mut nodes, mut arcs) = (Numbering::default(), Vec::new());
    for &edge in cx.list(edges) {
        let mut from = None;
        for (position, &node) in cx.list(edge).iter().enumerate().filter(|&(_, &node)| !cx.is_absent(node)) {
            let node = nodes.insert(cx, node)?.0;
            match from {
                Some(from) => arcs.push((from, node)),
                None if position == 0 => from = Some(node),
                None => {}
            }
        }
        cx.check_size(size_of_val(&arcs[..]))?;
    }
    Ok((nodes, arcs))
}

fn components(cx: &mut Context<'_>, [edges]: [Value; 1]) -> Result<Value, Fault> {
    let (nodes, arcs) = read(cx, edges)?;
    let members: Vec<_> =
        roots(nodes.values().len(), &arcs).into_iter().zip(nodes.values().iter().copied()).collect();
    let buckets = Buckets::new(members.len(), &members);
    let components = buckets.iter().filter(|nodes| !nodes.is_empty()).map(|nodes| cx.make_list(nodes));
    let components: Vec<_> = components.collect::<Result<_, _>>()?;
    cx.make_list(&components)
}

fn on_cycles(cx: &mut Context<'_>, [edges]: [Value; 1]) -> Result<Value, Fault> {
    let (nodes, arcs) = read(cx, edges)?;
    let is_cyclic = cyclic(nodes.values().len(), &arcs);
    cx.collect(
        nodes.values().iter().zip(is_cyclic).filter_map(|(&node, is_cyclic)| is_cyclic.then_some(node)),
    )
}

/// For each node, the lowest one that it is connected to.
fn roots(count: usize, arcs: &[(usize, usize)]) -> Vec<usize> {
    fn find(parents: &mut [usize], mut node: usize) -> usize {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    }
    let mut parents: Vec<_> = (0..count).collect();
    for &(a, b) in arcs {
        let (a, b) = (find(&mut parents, a), find(&mut parents, b));
        parents[a.max(b)] = a.min(b);
    }
    // A parent is never above its child, so it is final by the time the child asks.
    (0..count).for_each(|node| parents[node] = parents[parents[node]]);
    parents
}

/// For each node, whether a path leads back to it, by Tarjan's strongly connected components.
fn cyclic(count: usize, arcs: &[(usize, usize)]) -> Vec<bool> {
    const NEW: usize = 0;
    const DONE: usize = usize::MAX;
    let successors = Buckets::new(count, arcs);
    let mut is_cyclic = vec![false; count];
    // The lowest height of `open` that each node is known to reach.
    let mut lowest = vec![NEW; count];
    let (mut open, mut path) = (Vec::new(), Vec::new());
    for start in 0..count {
        let mut entering = (lowest[start] == NEW).then_some(start);
        loop {
            if let Some(node) = entering.take() {
                open.push(node);
                lowest[node] = open.len();
                path.push((node, open.len(), successors.get(node)));
            }
            let Some((node, height, rest)) = path.last_mut() else { break };
            match rest.first() {
                Some(&next) if lowest[next] == NEW => entering = Some(next),
                Some(&next) => {
                    is_cyclic[*node] |= lowest[next] != DONE;
                    lowest[*node] = lowest[*node].min(lowest[next]);
                    *rest = &rest[1..];
                }
                None => {
                    if lowest[*node] == *height {
                        open.drain(*height - 1..).for_each(|member| lowest[member] = DONE);
                    }
                    path.pop();
                }
            }
        }
    }
    is_cyclic
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a path of one arc or more leads from one node to another, by Warshall's closure.
    fn paths(arcs: impl Iterator<Item = (usize, usize)>) -> [[bool; 4]; 4] {
        let mut paths = [[false; 4]; 4];
        arcs.for_each(|(a, b)| paths[a][b] = true);
        for (via, a, b) in (0..64).map(|n| (n / 16, n / 4 % 4, n % 4)) {
            paths[a][b] |= paths[a][via] && paths[via][b];
        }
        paths
    }

    #[test]
    fn every_graph_of_four_nodes_agrees_with_its_closure() {
        for bits in 0..=u16::MAX {
            let arcs: Vec<_> =
                (0..16).filter(|bit| bits >> bit & 1 == 1).map(|bit| (bit / 4, bit % 4)).collect();
            let directed = paths(arcs.iter().copied());
            assert_eq!(cyclic(4, &arcs), [0, 1, 2, 3].map(|node| directed[node][node]), "{arcs:?}");
            let linked = paths(arcs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]));
            let lowest =
                [0, 1, 2, 3].map(|node| (0..node).find(|&other| linked[node][other]).unwrap_or(node));
            assert_eq!(roots(4, &arcs), lowest, "{arcs:?}");
        }
    }

    #[test]
    fn a_long_ring_needs_no_stack() {
        let count = 300_000;
        let arcs: Vec<_> = (0..count).map(|node| (node, (node + 1) % count)).collect();
        assert!(cyclic(count, &arcs).into_iter().all(|is_cyclic| is_cyclic));
    }
}
