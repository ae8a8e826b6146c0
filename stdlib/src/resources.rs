//! Reachability along the references of a whole model.
//!
//! `closure` gives the same set, but builds a list for each instance. This walk reads the columns directly,
//! which matters when it visits millions of points.

use rulevm_compiler::schema::{DataType, Declaration, Schema, TypeKind};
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

/// The recursion follows the schema's declarations, which have no cycles.
fn may_refer(schema: &Schema, data_type: &DataType) -> bool {
    match data_type {
        DataType::Named(Declaration::Entity(_)) => true,
        DataType::Named(Declaration::Type(id)) => match &schema.named_type(*id).kind {
            TypeKind::Defined(base) => may_refer(schema, base),
            TypeKind::Enumeration(_) => false,
            TypeKind::Select(members) => members.iter().any(|&it| may_refer(schema, &DataType::Named(it))),
        },
        DataType::Aggregate { element, .. } => may_refer(schema, element),
        _ => false,
    }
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
    let (model, schema) = (cx.model(), cx.schema());
    let row_count = model.row_count();
    cx.charge(row_count as usize)?;
    let arcs = arcs(cx, edges)?;
    let has_arcs = RowSet::new(row_count, arcs.iter().map(|arc| arc.0));
    let ends = RowSet::new(row_count, rows(cx, ends));
    let mut referring = vec![None; schema.entities().len()];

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
        let entity = model.entity(row);
        let attributes = referring[usize::from(entity.0)].get_or_insert_with(|| {
            let all = schema.entity(entity).attributes.iter().copied();
            all.filter(|&id| may_refer(schema, &schema.attribute(id).data_type)).collect::<Vec<_>>()
        });
        attributes.iter().for_each(|&id| model.each_reference_in(model.get(row, id), &mut visit));
        if has_arcs.contains(row) {
            let own = &arcs[arcs.partition_point(|arc| arc.0 < row)..];
            own.iter().take_while(|arc| arc.0 == row).for_each(|arc| visit(arc.1));
        }
    }
    cx.collect((0..row_count).filter(|&row| reached.contains(row)).map(Value::entity))
}
