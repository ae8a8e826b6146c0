//! The schema checks that look at all instances of an entity: abstract entities, the cardinalities of inverses
//! and UNIQUE rules.

use rulevm_compiler::schema::{Bounds, EntityId, Inverse, UniqueRule};

use super::{Check, Fault, Faults, Kind, Mend, describe, repeats};
use crate::step::workers;
use crate::store::Model;
use crate::value::{Row, Value};

/// Fewer rows than this are not worth waking other threads for.
const PARALLEL_ROWS: u32 = 50_000;
/// How many instances a finding lists.
const LISTED: usize = 5;

enum Task {
    Abstract,
    Inverse(&'static Inverse),
    Unique(&'static UniqueRule),
}

pub(crate) fn check_population(model: &Model, keep: usize) -> Vec<Faults> {
    let mut tasks = Vec::new();
    for (id, entity) in (0..).map(EntityId).zip(model.schema().entities()) {
        if !model.rows_of(id).is_empty() {
            let bounded =
                entity.inverses.iter().filter(|inverse| inverse.bounds != Bounds { min: 0, max: None });
            tasks.extend(bounded.map(|inverse| (id, Task::Inverse(inverse))));
            tasks.extend(entity.unique.iter().map(|rule| (id, Task::Unique(rule))));
            tasks.extend(entity.is_abstract.then_some((id, Task::Abstract)));
        }
    }
    workers::each(tasks, model.row_count() > PARALLEL_ROWS, |(entity, task)| {
        let mut checker = Checker { model, entity, faults: Faults::new(keep) };
        match task {
            Task::Abstract => checker.abstract_entity(),
            Task::Inverse(inverse) => checker.inverse(inverse),
            Task::Unique(rule) => checker.unique(rule),
        }
        checker.faults
    })
}

struct Checker<'a> {
    model: &'a Model,
    entity: EntityId,
    faults: Faults,
}

impl Checker<'_> {
    #[track_caller]
    fn report(&mut self, check: Check, declaration: u16, row: Row, fault: impl FnOnce(&str) -> Fault) {
        let name = self.model.schema().entity(self.model.entity(row)).name;
        self.faults.add(
            (check, Kind::here(declaration)),
            Some(self.model.id(row)),
            self.model.offset(row),
            || fault(name),
        );
    }

    fn abstract_entity(&mut self) {
        for row in self.model.rows(self.entity.0..self.entity.0 + 1) {
            self.report(Check::Entities, self.entity.0, row, |name| {
                Fault::new(format!("{name} is abstract"))
                    .expected(format!("a subtype of {name}"))
                    .observed(name)
            });
        }
    }

    fn inverse(&mut self, inverse: &Inverse) {
        let model = self.model;
        let targets = model.rows_of(self.entity);
        // A target in the high half and what refers to it in the low half.
        let mut links: Vec<u64> = Vec::new();
        for source in model.rows_of(inverse.from) {
            model.each_reference_in(model.get(source, inverse.attribute), &mut |target| {
                if targets.contains(&target) {
                    links.push(u64::from(target) << 32 | u64::from(source));
                }
            });
        }
        links.sort_unstable();
        links.dedup();
        let mut next = targets.start;
        for group in links.chunk_by(|a, b| a >> 32 == b >> 32) {
            let target = (group[0] >> 32) as Row;
            self.unreferenced(inverse, next..target);
            if !inverse.bounds.contains(group.len()) {
                self.wrong_cardinality(inverse, target, group);
            }
            next = target + 1;
        }
        self.unreferenced(inverse, next..targets.end);
    }

    fn unreferenced(&mut self, inverse: &Inverse, rows: std::ops::Range<Row>) {
        if inverse.bounds.min > 0 {
            rows.for_each(|row| self.wrong_cardinality(inverse, row, &[]));
        }
    }

    fn wrong_cardinality(&mut self, inverse: &Inverse, row: Row, links: &[u64]) {
        let (model, schema) = (self.model, self.model.schema());
        self.report(Check::Inverses, inverse.attribute.0, row, |name| {
            let (from, attribute) =
                (schema.entity(inverse.from).name, schema.attribute(inverse.attribute).name);
            let listed = links.iter().take(LISTED).map(|&link| format!("#{}", model.id(link as Row)));
            let listed: Vec<_> = listed.chain((links.len() > LISTED).then(|| "…".to_owned())).collect();
            Fault::new(format!("{name}.{} has {}", inverse.name, describe::count(links.len(), "instance")))
                .expected(format!(
                    "{} of {from} with this in {attribute}",
                    describe::bounds(inverse.bounds, "instance")
                ))
                .observed(if links.is_empty() { "none".to_owned() } else { listed.join(", ") })
        });
    }

    /// The instance with the lowest id keeps a value; each other one that has it is a finding.
    fn unique(&mut self, rule: &UniqueRule) {
        let (model, schema) = (self.model, self.model.schema());
        let values = |row: Row| rule.attributes.iter().map(move |&attribute| model.get(row, attribute));
        let key = |row: Row| values(row).map(repeats::word);
        let rows = model.rows_of(self.entity).filter(|&row| !values(row).any(Value::is_absent));
        // The first attribute nearly always decides, and sorting it inline spares most loads.
        let mut keyed: Vec<(u64, Row)> = rows.filter_map(|row| Some((key(row).next()?, row))).collect();
        keyed.sort_unstable_by_key(|&(first, _)| first);
        let owner = schema.entity(self.entity).name;
        for alike in keyed.chunk_by_mut(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            alike
                .sort_by(|&(_, a), &(_, b)| key(a).cmp(key(b)).then((model.id(a), a).cmp(&(model.id(b), b))));
            for group in alike.chunk_by(|a, b| key(a.1).eq(key(b.1))) {
                for &(_, row) in &group[1..] {
                    self.report(Check::Unique, rule.attributes[0].0, row, |name| {
                        let names: Vec<_> =
                            rule.attributes.iter().map(|&id| schema.attribute(id).name).collect();
                        let (names, first) = (names.join(" and "), model.id(group[0].1));
                        let observed: Vec<_> = values(row).map(|value| show(model, value)).collect();
                        let mend = (names == "GlobalId").then_some(Mend::NewGlobalId);
                        Fault { mend, ..Fault::new(format!("{name} has the same {names} as #{first}")) }
                            .expected(format!("its own {names} for every {owner} ({owner}.{})", rule.label))
                            .observed(observed.join(", "))
                    });
                }
            }
        }
    }
}

/// The schemas' UNIQUE rules are all on texts and references.
fn show(model: &Model, value: Value) -> String {
    let text = value.as_text().map(|symbol| format!("'{}'", describe::shorten(model.text(symbol), 60)));
    text.or_else(|| Some(format!("#{}", model.id(value.as_entity()?)))).unwrap_or_default()
}
