//! Reachability along the references of a whole model.
//!
//! `closure` gives the same set, but builds a list for each instance. This walk reads the columns directly,
//! which matters when it visits millions of points.

use rulevm_vm::{Context, Fault, Natives, Row, Value};

pub(crate) fn register(natives: &mut Natives) {
    natives.add("reachable", reachable);
}

struct RowSet(Vec<u64>);

impl RowSet {
    fn new(row_count: u32, rows: impl IntoIterator<Item = Row>) -> Self {
        let mut set = Self(vec![0; row_count.div_ceil(64) as usize]);
        rows.into_iter().for_each(|row| _ = set.insert(row));
        set
    }

    fn contains(&self, row: Row) -> bool {
        self.0[row as usize / 64] >> (row % 64) & 1 == 1
    }

    /// Says whether the row is new.
    fn insert(&mut self, row: Row) -> bool {
        let is_new = !self.contains(row);
        self.0[row as usize / 64] |= 1 << (row % 64);
        is_new
    }
}

fn rows<'a>(cx: &'a Context<'_>, list: Value) -> impl Iterator<Item = Row> + 'a {
    cx.list(list).iter().filter_map(|item| item.as_entity())
}

/// An arc from the first instance of each edge to each of its others, in order.
fn arcs(cx: &Context<'_>, edges: Value) -> Result<Vec<(Row, Row)>, Fault> {
    let mut arcs = Vec::new();
    for &edge in cx.list(edges) {
        if let Some(from) = cx.elements(edge).first().and_then(|first| first.as_entity()) {
            arcs.extend(rows(cx, edge).skip(1).map(|to| (from, to)));
            cx.check_size(size_of_val(&arcs[..]))?;
        }
    }
    arcs.sort_unstable();
    Ok(arcs)
}

fn reachable(cx: &mut Context<'_>, [start, edges, ends]: [Value; 3]) -> Result<Value, Fault> {
    let row_count = cx.model().row_count();
    cx.charge(row_count as usize)?;
    let arcs = arcs(cx, edges)?;
    let has_arcs = RowSet::new(row_count, arcs.iter().map(|arc| arc.0));
    let ends = RowSet::new(row_count, rows(cx, ends));

    let mut reached = RowSet::new(row_count, []);
    let mut pending: Vec<_> = rows(cx, start).filter(|&row| reached.insert(row)).collect();
    while let Some(row) = pending.pop() {
        if ends.contains(row) {
            continue;
        }
        let mut visit = |next| {
            if reached.insert(next) {
                pending.push(next);
            }
        };
        cx.each_reference(row, &mut visit);
        if has_arcs.contains(row) {
            let own = &arcs[arcs.partition_point(|arc| arc.0 < row)..];
            own.iter().take_while(|arc| arc.0 == row).for_each(|arc| visit(arc.1));
        }
    }
    cx.collect((0..row_count).filter(|&row| reached.contains(row)).map(Value::entity))
}
