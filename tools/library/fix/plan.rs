//! Turns the fixes of one round into splices. A fix is applied whole or not at all, and one that conflicts with an
//! earlier one waits for the next round, where its finding may be gone.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rulevm_compiler::schema::{AttributeId, DataType};
use rulevm_vm::conformance::Check;
use rulevm_vm::{Datum, Model, Row};

use super::edits::{self, Edit};
use super::removal::{Candidate, are_needed};
use super::splice::{self, Splice};
use super::survey::{Action, Place, Proposal};
use super::values::Writer;
use super::{Change, Refusals, Safety};
use crate::structure::rows;

const MALFORMED: &str = "the record is malformed";
const CONFLICTING: &str = "another fix changes the same value";

#[derive(Default)]
pub(super) struct Plan {
    /// In the order of the file.
    pub splices: Vec<Splice>,
    /// The proposals that change values by a rule's edits, and so have to end their findings.
    pub editing: Vec<usize>,
    pub refusals: Refusals,
}

/// What becomes of one attribute.
#[derive(Clone, PartialEq)]
enum Rewrite {
    Set(String),
    /// Changes to the members of a list go together, whichever fixes make them.
    Members {
        added: Vec<String>,
        taken: HashSet<Row>,
    },
}

struct Planner<'a> {
    model: &'a Model,
    writer: Writer<'a>,
    /// The ids of records whose parts cannot be told apart for sure.
    malformed: HashSet<u64>,
    /// Those with a list of the wrong length, in which `1,5` may be one number.
    miscounted: HashSet<u64>,
    /// Each with its place in the file and its first proposal.
    rewrites: BTreeMap<(Row, AttributeId), (Rewrite, Range<usize>, usize)>,
    claimed: HashSet<Row>,
    removals: Vec<(Row, usize)>,
    /// For each of the writer's new records, its proposal.
    creators: Vec<usize>,
    respellings: Vec<Splice>,
    plan: Plan,
}

impl Plan {
    /// `batch` has positions among the proposals.
    pub fn new(model: &Model, proposals: &[Proposal], batch: &[usize]) -> Plan {
        let ids = |checks: &[Check]| {
            let causes = checks.iter().flat_map(|&check| model.faults().causes(check));
            causes.flat_map(|cause| cause.instances.iter().copied()).collect()
        };
        let mut planner = Planner {
            model,
            writer: Writer::new(model),
            malformed: ids(&[Check::Records, Check::Ids, Check::AttributeCount]),
            miscounted: ids(&[Check::Bounds]),
            rewrites: BTreeMap::new(),
            claimed: HashSet::default(),
            removals: Vec::new(),
            creators: Vec::new(),
            respellings: Vec::new(),
            plan: Plan::default(),
        };
        for &at in batch {
            if let Err(reason) = planner.add(at, &proposals[at]) {
                planner.writer.created.truncate(planner.creators.len());
                planner.plan.refusals.insert(at, reason.into());
            }
        }
        planner.finish()
    }
}

/// What one round would make of the edits of some findings, and why it would not apply the others.
pub(crate) fn preview(
    model: &Model,
    fixes: &[(Option<u64>, Arc<Datum>)],
) -> (Vec<Change>, Vec<(usize, Arc<str>)>) {
    let proposal = |(subject, edits): &(Option<u64>, Arc<Datum>)| Proposal {
        place: Place { subject: *subject, ..Place::default() },
        safety: Safety::Unsafe,
        action: Action::Edits(edits.clone()),
    };
    let proposals: Vec<_> = fixes.iter().map(proposal).collect();
    let plan = crate::workers::on_workers(|| Plan::new(model, &proposals, &Vec::from_iter(0..fixes.len())));
    (splice::changes(model.bytes(), &plan.splices, |_| ""), plan.refusals.into_iter().collect())
}

impl Planner<'_> {
    fn add(&mut self, at: usize, Proposal { place, action, .. }: &Proposal) -> Result<(), String> {
        let model = self.model;
        let subject = place.subject.and_then(|id| model.row(id));
        let record = subject.map(|row| model.record(row).bytes);
        self.writer.seed = &model.bytes()[record.clone().unwrap_or_default()];
        match action {
            Action::Respell(check, range, text) => {
                let is_in = |ids: &HashSet<u64>| place.subject.is_some_and(|id| ids.contains(&id));
                if is_in(&self.malformed) {
                    return Err(MALFORMED.into());
                } else if *check == Check::Types && is_in(&self.miscounted) {
                    return Err("the record has a list of the wrong length, as decimal commas give".into());
                }
                let (range, text, record) = (range.clone(), text.clone(), record.unwrap_or(range.clone()));
                self.respellings.push(Splice { range, text, instance: place.subject, record, proposal: at });
                Ok(())
            }
            Action::NewGlobalId => self.add_edits(
                at,
                vec![Edit::Set(subject.ok_or(MALFORMED)?, "GlobalId", &edits::new_global_id())],
            ),
            Action::Edits(value) => {
                let edits = edits::of(value).ok_or("the fix holds something that is no edit")?;
                let is_editing = edits.iter().any(|edit| !matches!(edit, Edit::Remove(_)));
                self.add_edits(at, edits)?;
                self.plan.editing.extend(is_editing.then_some(at));
                Ok(())
            }
        }
    }

    fn add_edits(&mut self, at: usize, edits: Vec<Edit>) -> Result<(), String> {
        let (mut rewrites, mut claims, mut removals) =
            (Vec::<(_, Rewrite, _)>::new(), Vec::new(), Vec::new());
        for edit in edits {
            match edit {
                Edit::Remove(row) if self.malformed.contains(&self.model.id(row)) => {
                    return Err(MALFORMED.into());
                }
                Edit::Remove(row) => removals.push((row, at)),
                Edit::Claim(row) if self.claimed.contains(&row) => return Err(CONFLICTING.into()),
                Edit::Claim(row) => claims.push(row),
                Edit::Create(instance) => _ = self.writer.instance(instance)?,
                Edit::Set(row, name, _) | Edit::Add(row, name, _) | Edit::Take(row, name, _) => {
                    let (attribute, range) = self.locate(row, name)?;
                    let (key, rewrite) = ((row, attribute), self.rewrite(row, attribute, &edit)?);
                    let own = rewrites.iter().filter(|own| own.0 == key).map(|own| &own.1);
                    let clashes = |other: &Rewrite| {
                        *other != rewrite && [other, &rewrite].iter().any(|it| matches!(it, Rewrite::Set(_)))
                    };
                    if self.rewrites.get(&key).map(|known| &known.0).into_iter().chain(own).any(clashes) {
                        return Err(CONFLICTING.into());
                    }
                    rewrites.push((key, rewrite, range));
                }
            }
        }
        for (key, rewrite, range) in rewrites {
            match (self.rewrites.get_mut(&key), rewrite) {
                (
                    Some((Rewrite::Members { added, taken }, ..)),
                    Rewrite::Members { added: more, taken: fewer },
                ) => {
                    added.extend(more);
                    taken.extend(fewer);
                }
                (Some(_), _) => {}
                (None, rewrite) => _ = self.rewrites.insert(key, (rewrite, range, at)),
            }
        }
        self.claimed.extend(claims);
        self.removals.extend(removals);
        self.creators.resize(self.writer.created.len(), at);
        Ok(())
    }

    fn locate(&self, row: Row, name: &str) -> Result<(AttributeId, Range<usize>), String> {
        let (model, schema) = (self.model, self.model.schema());
        let entity = schema.entity(model.entity(row));
        let attribute =
            schema.find_attribute(model.entity(row), name).filter(|it| !entity.derived.contains(it));
        let attribute = attribute.ok_or_else(|| format!("{} has no stored attribute {name}", entity.name))?;
        if let Some((_, range, _)) = self.rewrites.get(&(row, attribute)) {
            return Ok((attribute, range.clone()));
        }
        let ranges =
            model.record(row).attributes(model.bytes()).filter(|_| !self.malformed.contains(&model.id(row)));
        let range =
            ranges.and_then(|ranges| ranges.get(usize::from(schema.attribute(attribute).position)).cloned());
        Ok((attribute, range.ok_or(MALFORMED)?))
    }

    fn rewrite(&mut self, row: Row, attribute: AttributeId, edit: &Edit) -> Result<Rewrite, String> {
        let declared = self.model.schema().attribute(attribute);
        let (mut added, mut taken) = (Vec::new(), HashSet::default());
        let is_whole =
            || self.rewrites.contains_key(&(row, attribute)) || self.members(row, attribute).is_some();
        match (edit, &declared.data_type) {
            (Edit::Set(.., value), _) => return self.writer.attribute(declared, value).map(Rewrite::Set),
            (Edit::Add(.., value), DataType::Aggregate { .. }) if is_whole() => {
                added.push(self.writer.instance(value)?)
            }
            (Edit::Take(.., value), DataType::Aggregate { .. }) if is_whole() => {
                taken.extend(if let Datum::Instance(member) = value { Some(*member) } else { None });
            }
            _ => return Err(format!("{} is no list of instances", declared.name)),
        }
        Ok(Rewrite::Members { added, taken })
    }

    /// None if the attribute holds anything else than instances, which writing it anew would lose.
    fn members(&self, row: Row, attribute: AttributeId) -> Option<Vec<Row>> {
        let list = self.model.list(self.model.get(row, attribute));
        let list = list.or((!self.model.is_written(row, attribute)).then_some(&[]))?;
        list.iter().map(|member| member.as_entity()).collect()
    }

    fn rewritten(&mut self) -> Vec<Splice> {
        let (model, mut splices) = (self.model, Vec::new());
        for ((row, attribute), (rewrite, range, proposal)) in std::mem::take(&mut self.rewrites) {
            let text = match rewrite {
                Rewrite::Set(text) => text,
                Rewrite::Members { added, taken } => {
                    let kept =
                        self.members(row, attribute).into_iter().flatten().filter(|it| !taken.contains(it));
                    let members: Vec<_> =
                        kept.map(|member| format!("#{}", model.id(member))).chain(added).collect();
                    if members.is_empty() && model.schema().attribute(attribute).optional {
                        "$".to_owned()
                    } else if members.is_empty() && rows(model, "IfcRelationship").contains(&row) {
                        self.removals.push((row, proposal));
                        continue;
                    } else {
                        format!("({})", members.join(","))
                    }
                }
            };
            if text.as_bytes() == &model.bytes()[range.clone()] {
                self.plan.refusals.insert(proposal, "it would change nothing".into());
            } else {
                splices.push(Splice {
                    range,
                    text,
                    instance: Some(model.id(row)),
                    record: model.record(row).bytes,
                    proposal,
                });
            }
        }
        splices
    }

    /// New records follow the last one, on lines of their own.
    fn created(&mut self) -> Vec<Splice> {
        let (model, bytes) = (self.model, self.model.bytes());
        let rows = 0..if self.creators.is_empty() { 0 } else { model.row_count() };
        let Some(last) = rows.max_by_key(|&row| model.offset(row)) else { return Vec::new() };
        let end = splice::lines(bytes, &model.record(last).bytes).end;
        let line_end = if bytes[..end].ends_with(b"\r\n") { "\r\n" } else { "\n" };
        let records = std::mem::take(&mut self.writer.created).into_iter().zip(&self.creators);
        let splice = |((id, record), &proposal): ((u64, String), &usize)| Splice {
            range: end..end,
            text: record + line_end,
            instance: Some(id),
            record: end..end,
            proposal,
        };
        records.map(splice).collect()
    }

    fn finish(mut self) -> Plan {
        let (model, bytes) = (self.model, self.model.bytes());
        let mut splices = self.rewritten();
        splices.extend(self.created());
        splices.append(&mut self.respellings);
        let mut splices = without_overlaps(splices);

        self.removals.sort_by_key(|&(row, _)| model.offset(row));
        let removals: Vec<_> = self.removals.chunk_by(|a, b| a.0 == b.0).collect();
        let candidate = |same: &&[(Row, usize)]| Candidate {
            id: model.id(same[0].0),
            record: model.record(same[0].0).bytes,
        };
        let candidates: Vec<_> = removals.iter().map(candidate).collect();
        let (are_needed, reason) =
            (are_needed(bytes, &candidates, &splices), Arc::from("something that stays refers to it"));
        let mut needed = HashMap::default();
        for ((Candidate { id, record }, same), is_needed) in
            candidates.into_iter().zip(removals).zip(are_needed)
        {
            if is_needed {
                needed.extend(same.iter().map(|&(_, proposal)| (proposal, Arc::clone(&reason))));
            } else {
                let range = splice::lines(bytes, &record);
                splices.push(Splice {
                    range,
                    text: String::new(),
                    instance: Some(id),
                    record,
                    proposal: same[0].1,
                });
            }
        }
        needed.extend(self.plan.refusals);
        Plan {
            splices: without_overlaps(splices),
            editing: self.plan.editing,
            refusals: needed.into_iter().collect(),
        }
    }
}

/// In order. Of two that overlap the outer one stays, which writes anew or removes what the other would have mended.
fn without_overlaps(mut splices: Vec<Splice>) -> Vec<Splice> {
    splices.sort_by_key(|it| (it.range.start, !it.range.is_empty(), std::cmp::Reverse(it.range.end)));
    let mut end = 0;
    splices.retain(|splice| {
        let is_clear = splice.range.start >= end;
        end = end.max(splice.range.end);
        is_clear
    });
    splices
}
