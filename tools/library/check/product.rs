//! Finds the product that uses a piece of geometry, a property or another resource.
//!
//! The search goes up from the subjects of the listed findings, one level of referrers at a time. A level scans
//! only the columns whose type can refer to the rows in question, so no index of the whole model is built. The
//! answer is the nearest product and, among several, the one with the lowest GlobalId, which no renumbering changes.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use foldhash::fast::RandomState;
use rulevm_compiler::schema::{AttributeId, DataType, Declaration, EntityId, Schema, SchemaId, TypeKind};
use rulevm_vm::{Model, Row, Value};

use crate::structure::rows;
use crate::workers::map_in_parallel;

/// How many references may lie between a resource and the product that is named for it.
const LEVELS: u32 = 64;

/// References that do not make the referrer a user: what they lead to belongs to the whole model.
const AMBIENT: [&str; 4] = ["OwnerHistory", "ContextOfItems", "Unit", "PlacementRelTo"];
/// The other way round, these make their target the user of the instance that holds them. For each schema, they
/// are the links of the standard library's `belongings`, as the ids of an entity and an attribute.
const ATTACHING: [&[(u16, u16)]; SchemaId::ALL.len()] = include!(concat!(env!("OUT_DIR"), "/belongings.rs"));

const CELLS_PER_TASK: usize = 1 << 15;

type RowMap<T> = HashMap<Row, T, RandomState>;

/// The product for each subject that is no product itself and is used by one.
pub(super) fn users(model: &Model, mut subjects: Vec<Row>) -> HashMap<Row, Row> {
    let mut found = HashMap::new();
    if subjects.is_empty() {
        return found;
    }
    let mut search = Search::new(model);
    subjects.sort_unstable();
    subjects.dedup();
    subjects.retain(|&row| search.is_resource(row));
    for level in 1..=LEVELS {
        let frontier = search.frontier(&subjects);
        search.expand(&frontier);
        // A product further off than the search has gone may not be the nearest, unless there is no more to search.
        let nearest = search.nearest_products(if frontier.is_empty() { LEVELS } else { level });
        subjects.retain(|row| nearest.get(row).map(|&product| found.insert(*row, product)).is_none());
        if subjects.is_empty() || frontier.is_empty() {
            break;
        }
    }
    found
}

struct Search<'a> {
    model: &'a Model,
    products: Range<Row>,
    definitions: Range<Row>,
    types: Range<Row>,
    relationships: Range<Row>,
    /// The attributes that some row has, with the entities that they can refer to.
    columns: Vec<(AttributeId, Vec<EntityId>)>,
    /// The users of each row that has been expanded.
    users: RowMap<Vec<Row>>,
}

impl<'a> Search<'a> {
    fn new(model: &'a Model) -> Self {
        let schema = model.schema();
        let attributes = (0..).map(AttributeId).zip(schema.attributes());
        let used = attributes
            .filter(|(id, attribute)| !model.column(*id).1.is_empty() && !AMBIENT.contains(&attribute.name));
        Self {
            model,
            products: rows(model, "IfcProduct"),
            definitions: rows(model, "IfcObjectDefinition"),
            types: rows(model, "IfcTypeObject"),
            relationships: rows(model, "IfcRelationship"),
            columns: used.map(|(id, attribute)| (id, targets(schema, &attribute.data_type))).collect(),
            users: RowMap::default(),
        }
    }

    /// A type counts as a resource of its occurrences. Projects, groups and the like stand for themselves.
    fn is_resource(&self, row: Row) -> bool {
        !self.definitions.contains(&row) || self.types.contains(&row)
    }

    /// The rows above the subjects whose users are not known yet.
    fn frontier(&self, subjects: &[Row]) -> Vec<Row> {
        let mut seen: HashSet<Row, RandomState> = subjects.iter().copied().collect();
        let (mut waiting, mut frontier) = (subjects.to_vec(), Vec::new());
        while let Some(row) = waiting.pop() {
            match self.users.get(&row) {
                Some(users) => {
                    waiting.extend(users.iter().filter(|&&user| self.is_resource(user) && seen.insert(user)))
                }
                None => frontier.push(row),
            }
        }
        frontier
    }

    fn expand(&mut self, frontier: &[Row]) {
        let (model, schema) = (self.model, self.model.schema());
        let mut is_wanted = vec![0u64; (model.row_count() as usize).div_ceil(64)];
        let mut entities = Vec::new();
        for &row in frontier {
            is_wanted[row as usize / 64] |= 1 << (row % 64);
            entities.push(model.entity(row));
            let attached_to = self.attached_to(row);
            self.users.insert(row, attached_to);
        }
        entities.sort_unstable();
        entities.dedup();

        let mut stretches = Vec::new();
        for (attribute, targets) in &self.columns {
            let is_related = schema.attribute(*attribute).name.starts_with("Related");
            if !targets.iter().any(|&target| entities.iter().any(|&entity| schema.is_a(entity, target))) {
                continue;
            }
            let (first, cells) = model.column(*attribute);
            // A relationship passes on what it relates to its objects, and not one object to the others.
            if is_related && self.relationships.contains(&first) {
                continue;
            }
            stretches.extend((first..).step_by(CELLS_PER_TASK).zip(cells.chunks(CELLS_PER_TASK)));
        }
        let uses_in = |&(first, cells): &(Row, &[Value])| {
            let mut uses = Vec::new();
            for (user, &cell) in (first..).zip(cells) {
                model.each_reference_in(cell, &mut |row| {
                    if is_wanted[row as usize / 64] >> (row % 64) & 1 == 1 {
                        uses.push((row, user));
                    }
                });
            }
            uses
        };
        let uses = match stretches.iter().map(|stretch| stretch.1.len()).sum::<usize>() > CELLS_PER_TASK {
            true => map_in_parallel(&stretches, uses_in),
            false => stretches.iter().map(uses_in).collect(),
        };
        uses.into_iter().flatten().for_each(|(row, user)| self.users.entry(row).or_default().push(user));
    }

    fn attached_to(&self, row: Row) -> Vec<Row> {
        let (model, schema) = (self.model, self.model.schema());
        let mut users = Vec::new();
        for &(entity, attribute) in ATTACHING[model.schema_id() as usize] {
            if schema.is_a(model.entity(row), EntityId(entity)) {
                model.each_reference_in(model.get(row, AttributeId(attribute)), &mut |user| users.push(user));
            }
        }
        users
    }

    /// Goes down from the products that the search has met, for at most `levels` references.
    fn nearest_products(&self, levels: u32) -> RowMap<Row> {
        let mut used: RowMap<Vec<Row>> = RowMap::default();
        for (&row, users) in &self.users {
            users.iter().for_each(|&user| used.entry(user).or_default().push(row));
        }
        let mut level: Vec<_> =
            used.keys().filter(|row| self.products.contains(row)).map(|&row| (row, row)).collect();
        // Each level keeps this order, so the first to reach a row has the lowest GlobalId.
        level.sort_by_cached_key(|&(row, _)| (self.model.text_named(row, "GlobalId"), row));
        let mut nearest = RowMap::default();
        for _ in 0..levels {
            let mut next = Vec::new();
            for (user, product) in level {
                for &row in used.get(&user).into_iter().flatten() {
                    if let Entry::Vacant(entry) = nearest.entry(row) {
                        next.push((row, *entry.insert(product)));
                    }
                }
            }
            level = next;
        }
        nearest
    }
}

/// The entities that a value of the type can refer to, each standing for its subtypes too.
fn targets(schema: &Schema, data_type: &DataType) -> Vec<EntityId> {
    let (mut waiting, mut targets) = (vec![data_type], Vec::new());
    while let Some(data_type) = waiting.pop() {
        match data_type {
            DataType::Aggregate { element, .. } => waiting.push(element),
            DataType::Named(named) => {
                for alternative in schema.alternatives(*named) {
                    match alternative {
                        Declaration::Entity(entity) => targets.push(entity),
                        Declaration::Type(id) => {
                            if let TypeKind::Defined(inner) = &schema.named_type(id).kind {
                                waiting.push(inner);
                            }
                        }
                    }
                }
            }
            _ => {}
        }
    }
    targets
}
