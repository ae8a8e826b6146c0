//! The shortest walks over a graph whose edges have lengths, by Dijkstra's method.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rulevm_vm::{Context, Fault, Natives, Value};

use crate::numbering::{Buckets, Numbering};

pub(crate) fn register(natives: &mut Natives) {
    natives.add("walks_from", walks_from);
    natives.add("shortest_walk", shortest_walk);
}

/// The shortest way to a node.
#[derive(Clone, Copy)]
struct Arrival {
    node: usize,
    length: f64,
    /// A position among the arrivals.
    previous: Option<usize>,
}

/// The nodes, and an arrival at each that can be reached, nearest first.
fn search(cx: &Context<'_>, edges: Value, starts: Value) -> Result<(Numbering, Vec<Arrival>), Fault> {
    let (mut nodes, mut arcs) = (Numbering::default(), Vec::new());
    // The bits of numbers that are not negative are in the order of the numbers.
    let mut waiting = BinaryHeap::new();
    for &start in cx.list(starts).iter().filter(|start| !start.is_absent()) {
        waiting.push(Reverse((0, nodes.insert(cx, start)?.0, None)));
    }
    for &edge in cx.list(edges) {
        let [from, to, length] = *cx.list(edge) else { continue };
        let length = cx.number(length).filter(|&length| length < f64::INFINITY);
        let Some(length) = length.filter(|_| !from.is_absent() && !to.is_absent()) else { continue };
        if length < 0.0 {
            return Err(Fault::new(format!("an edge of a walk has the negative length {length}")));
        }
        let (from, to) = (nodes.insert(cx, from)?.0, nodes.insert(cx, to)?.0);
        arcs.extend([(from, (to, length)), (to, (from, length))]);
        cx.check_size(size_of_val(&arcs[..]))?;
    }
    cx.charge(arcs.len() * (arcs.len() + 2).ilog2() as usize)?;
    let neighbours = Buckets::new(nodes.values().len(), &arcs);
    let (mut is_reached, mut arrivals) = (vec![false; nodes.values().len()], Vec::new());
    while let Some(Reverse((bits, node, previous))) = waiting.pop() {
        if !std::mem::replace(&mut is_reached[node], true) {
            let length = f64::from_bits(bits);
            let onward = neighbours.get(node).iter().filter(|(next, _)| !is_reached[*next]);
            waiting.extend(
                onward.map(|&(next, step)| Reverse(((length + step).to_bits(), next, Some(arrivals.len())))),
            );
            arrivals.push(Arrival { node, length, previous });
        }
    }
    Ok((nodes, arrivals))
}

fn walks_from(cx: &mut Context<'_>, [edges, starts]: [Value; 2]) -> Result<Value, Fault> {
    let (nodes, arrivals) = search(cx, edges, starts)?;
    let node = |arrival: &Arrival| nodes.values()[arrival.node];
    let records = arrivals.iter().map(|arrival| {
        cx.make_list(&[
            node(arrival),
            arrival.length.into(),
            arrival.previous.map(|at| node(&arrivals[at])).into(),
        ])
    });
    let records = records.collect::<Result<Vec<_>, _>>()?;
    cx.make_list(&records)
}

fn shortest_walk(cx: &mut Context<'_>, [edges, starts, ends]: [Value; 3]) -> Result<Value, Fault> {
    let (mut nodes, arrivals) = search(cx, edges, starts)?;
    let mut is_end = vec![false; nodes.values().len()];
    for &end in cx.list(ends) {
        if let Some(is_end) = is_end.get_mut(nodes.insert(cx, end)?.0) {
            *is_end = true;
        }
    }
    let Some(last) = arrivals.iter().find(|arrival| is_end[arrival.node]) else { return Ok(Value::ABSENT) };
    let backwards = std::iter::successors(Some(last), |arrival| Some(&arrivals[arrival.previous?]));
    let backwards: Vec<_> = backwards.map(|arrival| nodes.values()[arrival.node]).collect();
    let walk = cx.collect(backwards.into_iter().rev())?;
    cx.make_list(&[last.length.into(), walk])
}
