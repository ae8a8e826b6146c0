//! Which storey each product is on, which element it is a part of, and which type it has.

use std::ops::Range;

use foldhash::HashMap;
use rulevm_vm::{Model, Row};

/// Each relationship that places products, with the attributes for the parent and the children. Later ones win.
const PLACING: [(&str, &str, &str); 4] = [
    ("IfcRelVoidsElement", "RelatingBuildingElement", "RelatedOpeningElement"),
    ("IfcRelNests", "RelatingObject", "RelatedObjects"),
    ("IfcRelAggregates", "RelatingObject", "RelatedObjects"),
    ("IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements"),
];
/// How far up a storey is looked for, which also ends the search in a circle.
const LEVELS: usize = 64;

/// The rows of an entity and its subtypes; none if the schema lacks it.
pub(crate) fn rows(model: &Model, entity: &str) -> Range<Row> {
    model.schema().find_entity(entity).map_or(0..0, |entity| model.rows_of(entity))
}

pub(crate) struct Structure {
    storeys: Range<Row>,
    parents: HashMap<Row, Row>,
    wholes: HashMap<Row, Row>,
    types: HashMap<Row, Row>,
}

impl Structure {
    pub fn read(model: &Model) -> Self {
        let (mut parents, mut wholes) = (HashMap::default(), HashMap::default());
        let elements = rows(model, "IfcElement");
        for (relationship, above, below) in PLACING {
            for row in rows(model, relationship) {
                let Some(parent) = model.attribute_named(row, above).as_entity() else { continue };
                model.each_reference_in(model.attribute_named(row, below), &mut |child| {
                    parents.insert(child, parent);
                    if relationship == "IfcRelAggregates" && elements.contains(&parent) {
                        wholes.insert(child, parent);
                    }
                });
            }
        }
        let mut types = HashMap::default();
        for row in rows(model, "IfcRelDefinesByType") {
            let Some(own) = model.attribute_named(row, "RelatingType").as_entity() else { continue };
            model.each_reference_in(model.attribute_named(row, "RelatedObjects"), &mut |object| {
                types.entry(object).or_insert(own);
            });
        }
        Self { storeys: rows(model, "IfcBuildingStorey"), parents, wholes, types }
    }

    pub fn type_of(&self, object: Row) -> Option<Row> {
        self.types.get(&object).copied()
    }

    pub fn storeys(&self) -> Range<Row> {
        self.storeys.clone()
    }

    pub fn storey(&self, row: Row) -> Option<Row> {
        chain(&self.parents, row).find(|row| self.storeys.contains(row))
    }

    /// The elements that a product is a part of, the nearest first.
    pub fn wholes(&self, row: Row) -> impl Iterator<Item = Row> {
        chain(&self.wholes, row).take_while(move |&whole| whole != row)
    }
}

fn chain(links: &HashMap<Row, Row>, start: Row) -> impl Iterator<Item = Row> {
    std::iter::successors(links.get(&start), |&row| links.get(row)).take(LEVELS).copied()
}
