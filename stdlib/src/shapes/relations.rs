//! The relationships that bear on bodies: the openings of elements, and the parts of wholes.

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use rulevm_vm::{Model, Row};
use smallvec::SmallVec;

use crate::curves::instance::Instance;

/// The rows of an entity and its subtypes; none if the schema lacks it.
pub(super) fn rows_of(model: &Model, entity: &str) -> Range<Row> {
    model.schema().find_entity(entity).map_or(0..0, |entity| model.rows_of(entity))
}

pub(super) fn instances<'m>(model: &'m Model, entity: &str) -> impl Iterator<Item = Instance<'m>> + use<'m> {
    rows_of(model, entity).map(move |row| Instance { model, row })
}

#[derive(Default)]
struct Links(HashMap<Row, SmallVec<[Row; 4]>>);

impl Links {
    fn add(&mut self, from: Row, to: Row) {
        self.0.entry(from).or_default().push(to);
    }

    fn of(&self, row: Row) -> &[Row] {
        self.0.get(&row).map_or(&[], |rows| rows)
    }
}

#[derive(Default)]
pub(super) struct Relations {
    openings: Links,
    parts: Links,
    wholes: Links,
}

impl Relations {
    pub fn read(model: &Model) -> Relations {
        let (mut found, elements) = (Relations::default(), rows_of(model, "IfcElement"));
        for relation in instances(model, "IfcRelVoidsElement") {
            let ends =
                relation.follow("RelatingBuildingElement").zip(relation.follow("RelatedOpeningElement"));
            ends.inspect(|(host, opening)| found.openings.add(host.row, opening.row));
        }
        let features = rows_of(model, "IfcFeatureElementSubtraction");
        for relation in instances(model, "IfcRelAggregates") {
            let Some(whole) = relation.follow("RelatingObject").filter(|it| elements.contains(&it.row))
            else {
                continue;
            };
            for part in relation.each("RelatedObjects").flatten() {
                if elements.contains(&part.row) && !features.contains(&part.row) {
                    found.parts.add(whole.row, part.row);
                    found.wholes.add(part.row, whole.row);
                }
            }
        }
        found
    }

    pub fn parts(&self, whole: Row) -> &[Row] {
        self.parts.of(whole)
    }

    /// The wholes that an element is a part of, at any remove. In a circle it is among them.
    pub fn wholes(&self, part: Row) -> SmallVec<[Row; 4]> {
        let (mut wholes, mut seen, mut done) = (SmallVec::<[Row; 4]>::new(), HashSet::default(), 0);
        let mut at = Some(part);
        while let Some(part) = at {
            wholes.extend(self.wholes.of(part).iter().copied().filter(|&whole| seen.insert(whole)));
            (at, done) = (wholes.get(done).copied(), done + 1);
        }
        wholes
    }

    /// An element's own openings and those of its wholes, each once.
    pub fn openings(&self, element: Row) -> Vec<Row> {
        let hosts = self.wholes(element).into_iter().chain([element]);
        let mut openings: Vec<Row> = hosts.flat_map(|host| self.openings.of(host)).copied().collect();
        openings.sort_unstable();
        openings.dedup();
        openings
    }
}
