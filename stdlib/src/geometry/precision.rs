//! Finds the precision of the representation context that each geometric item is used in.
//!
//! Walking up from every item would be quadratic in a deep tree. One walk down from all representations, the
//! coarsest first, labels each instance once.

use foldhash::HashMap;
use rulevm_vm::{Context, Model, Value};

pub(super) fn stated_precision(cx: &Context<'_>, item: Value) -> Option<f64> {
    let row = item.as_entity()?;
    let (model, schema) = (cx.model(), cx.schema());
    let is_a = |name| schema.find_entity(name).is_some_and(|entity| model.rows_of(entity).contains(&row));
    // Most of a large model lies inside its faces, so the walk goes no deeper than the question needs.
    let labels = if is_a("IfcFace") {
        &cx.cached(|| ToFaces(Labels::new(model, "IfcFace"))).0
    } else if is_a("IfcCartesianPoint") {
        &cx.cached(|| ToPoints(Labels::new(model, "IfcCartesianPoint"))).0
    } else {
        &cx.cached(|| ToLoops(Labels::new(model, "IfcPolyLoop"))).0
    };
    let labels = labels.as_ref()?;
    let label = labels.of_rows.get(row as usize)?.checked_sub(1)?;
    Some(labels.precisions[label as usize])
}

struct ToFaces(Option<Labels>);
struct ToLoops(Option<Labels>);
struct ToPoints(Option<Labels>);

struct Labels {
    /// A position in `precisions`, counted from 1; 0 for none.
    of_rows: Vec<u32>,
    precisions: Vec<f64>,
}

impl Labels {
    /// The walk labels the instances of the entity `last`, but not their parts.
    fn new(model: &Model, last: &str) -> Option<Labels> {
        let schema = model.schema();
        let representation = schema.find_entity("IfcRepresentation")?;
        let context = schema.find_attribute(representation, "ContextOfItems")?;
        let (of_contexts, representations) = (context_precisions(model)?, model.rows_of(representation));
        let precision = |row| *of_contexts.get(&model.get(row, context).as_entity()?)?;
        let mut roots: Vec<_> =
            representations.clone().filter_map(|row| Some((precision(row)?, row))).collect();
        roots.sort_by(|a, b| b.0.total_cmp(&a.0));

        let last = model.rows_of(schema.find_entity(last)?);
        let (mut of_rows, mut pending) = (vec![0; model.row_count() as usize], Vec::new());
        for (label, &(_, root)) in (1..).zip(&roots) {
            of_rows[root as usize] = label;
            pending.push(root);
            while let Some(row) = pending.pop() {
                model.each_reference(row, |part| {
                    // What a mapped item maps has a representation, and so a context, of its own.
                    if of_rows[part as usize] == 0 && !representations.contains(&part) {
                        of_rows[part as usize] = label;
                        pending.extend((!last.contains(&part)).then_some(part));
                    }
                });
            }
        }
        Some(Labels { of_rows, precisions: roots.into_iter().map(|(precision, _)| precision).collect() })
    }
}

/// The precision of each geometric context, which a sub-context takes from its parent.
fn context_precisions(model: &Model) -> Option<HashMap<u32, Option<f64>>> {
    let schema = model.schema();
    let context = schema.find_entity("IfcGeometricRepresentationContext")?;
    let precision = schema.find_attribute(context, "Precision")?;
    let sub_context = schema.find_entity("IfcGeometricRepresentationSubContext")?;
    let parent = schema.find_attribute(sub_context, "ParentContext")?;
    let (mut known, mut chain) = (HashMap::default(), Vec::new());
    for mut row in model.rows_of(context) {
        let found = loop {
            if let Some(&found) = known.get(&row) {
                break found;
            }
            // Entered at once, so that a cycle of parents ends with no precision.
            known.insert(row, None);
            chain.push(row);
            match model.get(row, parent).as_entity() {
                Some(parent) => row = parent,
                None => break model.get(row, precision).as_number(),
            }
        };
        known.extend(chain.drain(..).map(|row| (row, found)));
    }
    Some(known)
}
