//! Finds the precision of the representation context that each geometric item is used in.
//!
//! Walking up from every item would be quadratic in a deep tree. One walk down from all representations, the
//! coarsest first, labels each instance once.

use std::ops::Range;
use std::sync::OnceLock;

use foldhash::HashMap;
use rulevm_vm::{Block, Context, Model, Row, Value, Walk};

pub(super) fn stated_precision(cx: &Context<'_>, item: Value) -> Option<f64> {
    let row = item.as_entity()?;
    let Depths([faces, loops, points]) = cx.cached(|| Depths::new(cx.model()));
    // Most of a large model lies inside its faces, so the walk goes no deeper than the question needs.
    let depth = [faces, points].into_iter().find(|depth| depth.last.contains(&row)).unwrap_or(loops);
    let labels = depth.labels.get_or_init(|| Labels::new(cx, &depth.last)).as_ref()?;
    let label = labels.of_rows.get(row as usize)?.checked_sub(1)?;
    Some(labels.precisions[label as usize])
}

struct Depths([Depth; 3]);

struct Depth {
    /// The rows that get a label, though their parts do not.
    last: Range<Row>,
    labels: OnceLock<Option<Labels>>,
}

impl Depths {
    fn new(model: &Model) -> Depths {
        Depths(["IfcFace", "IfcPolyLoop", "IfcCartesianPoint"].map(|name| Depth {
            last: model.schema().find_entity(name).map(|entity| model.rows_of(entity)).unwrap_or_default(),
            labels: OnceLock::new(),
        }))
    }
}

struct Labels {
    /// A position in `precisions`, counted from 1; 0 for none.
    of_rows: Vec<u32>,
    precisions: Vec<f64>,
}

impl Labels {
    fn new(cx: &Context<'_>, last: &Range<Row>) -> Option<Labels> {
        let (model, schema) = (cx.model(), cx.schema());
        let representation = schema.find_entity("IfcRepresentation")?;
        let context = schema.find_attribute(representation, "ContextOfItems")?;
        let (of_contexts, representations) = (context_precisions(model)?, model.rows_of(representation));
        let precision = |row| *of_contexts.get(&model.get(row, context).as_entity()?)?;
        let mut roots: Vec<_> =
            representations.clone().filter_map(|row| Some((precision(row)?, row))).collect();
        roots.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut of_rows = vec![0; model.row_count() as usize];
        let mut walk = Walk::new(model.row_count());
        let alike = || roots.chunk_by(|a, b| a.0 == b.0);
        for (label, roots) in (1..).zip(alike()) {
            roots.iter().for_each(|&(_, root)| walk.reach(root));
            while let Some(block) = walk.take() {
                block.rows().for_each(|row| of_rows[row as usize] = label);
                cx.each_reference_in_block(
                    Block { bits: block.bits & !block.bits_of(last), ..block },
                    |part| {
                        // What a mapped item maps has a representation, and so a context, of its own.
                        if !representations.contains(&part) {
                            walk.reach(part);
                        }
                    },
                );
            }
        }
        Some(Labels { of_rows, precisions: alike().map(|roots| roots[0].0).collect() })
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
