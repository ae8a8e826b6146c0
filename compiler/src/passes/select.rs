//! Selection: a scan visits only the entities that the filters after it let through, and what a scan or a type
//! test has shown about an instance decides later tests and the column that an attribute is read from.
//!
//! An attribute's declared type shows nothing, since a malformed model may refer to any instance there.

use crate::plan::build::truth;
use crate::plan::{BodyReads, Expr, Local, Plan, Step, Test, Unary};
use crate::schema::{EntitySet, Schema};

pub fn run(plan: &mut Plan) {
    let mut selector =
        Selector { schema: plan.schema.schema(), facts: Vec::new(), reads: BodyReads::of(plan) };
    plan.functions.iter_mut().for_each(|function| selector.expr(&mut function.body));
    plan.shared.iter_mut().for_each(|shared| selector.expr(&mut shared.value));
    plan.pipelines_mut().for_each(|steps| selector.scope(|this| this.steps(steps)));
}

struct Selector {
    schema: &'static Schema,
    /// Locals that hold an instance of one of these entities. Later facts are narrower.
    facts: Vec<(Local, EntitySet)>,
    reads: BodyReads,
}

impl Selector {
    fn scope(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.facts.len();
        visit(self);
        self.facts.truncate(outer);
    }

    fn known(&self, value: &Expr) -> Option<&EntitySet> {
        let Expr::Local(local) = value else { return None };
        self.facts.iter().rfind(|(known, _)| known == local).map(|(_, entities)| entities)
    }

    /// Records what follows from the condition having this truth value or being unknown, which a type test
    /// inside it never is.
    fn learn(&mut self, condition: &Expr, holds: bool) {
        match condition {
            Expr::Is { value, test: Test::Entity(tested) } if let Expr::Local(local) = **value => {
                let entities = match (self.known(value), holds) {
                    (Some(known), true) => known.intersection(tested),
                    (Some(known), false) => known.difference(tested),
                    (None, true) => tested.clone(),
                    (None, false) => return,
                };
                self.facts.push((local, entities));
            }
            Expr::Unary(Unary::Not, operand) => self.learn(operand, !holds),
            Expr::And(a, b) | Expr::Or(a, b) if matches!(condition, Expr::And(..)) == holds => {
                self.learn(a, holds);
                self.learn(b, holds);
            }
            _ => {}
        }
    }

    /// Visits code that runs only when the condition does not have this truth value.
    fn unless(&mut self, condition: &Expr, holds: bool, code: &mut Expr) {
        self.scope(|this| {
            this.learn(condition, !holds);
            this.expr(code);
        });
    }

    /// Those of `entities` for whose instances, as `row`, the condition can have this truth value.
    fn narrowed(&self, entities: EntitySet, row: &Expr, condition: &Expr, holds: bool) -> EntitySet {
        match condition {
            Expr::Is { value, test: Test::Entity(tested) } if **value == *row => {
                if holds {
                    entities.intersection(tested)
                } else {
                    entities.difference(tested)
                }
            }
            Expr::Is { value, test } if (*test == Test::Absent) != holds => match &**value {
                Expr::Attribute { of, attributes } if **of == *row => {
                    let owners =
                        attributes.iter().map(|&id| self.schema.subtypes(self.schema.attribute(id).owner));
                    entities.intersection(&owners.fold(EntitySet::default(), |all, owner| all.union(&owner)))
                }
                _ => entities,
            },
            Expr::Unary(Unary::Not, operand) => self.narrowed(entities, row, operand, !holds),
            Expr::And(a, b) | Expr::Or(a, b) if matches!(condition, Expr::And(..)) == holds => {
                self.narrowed(self.narrowed(entities, row, a, holds), row, b, holds)
            }
            Expr::And(a, b) | Expr::Or(a, b) => {
                self.narrowed(entities.clone(), row, a, holds).union(&self.narrowed(entities, row, b, holds))
            }
            _ => entities,
        }
    }

    fn name(&mut self, local: Local, value: &mut Expr) {
        self.expr(value);
        if let Some(entities) = self.known(value) {
            self.facts.push((local, entities.clone()));
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Is { value, test } if let Some(known) = self.known(value) => match test {
                Test::Entity(tested) if known.is_subset(tested) => *expr = truth(true),
                Test::Entity(tested) if !known.intersection(tested).is_empty() => {}
                _ => *expr = truth(false),
            },
            Expr::Attribute { of, attributes } if let Some(known) = self.known(of) => {
                attributes.retain(|&id| {
                    let owner = self.schema.subtype_range(self.schema.attribute(id).owner);
                    known.ranges().iter().any(|range| range.start < owner.end && owner.start < range.end)
                })
            }
            Expr::And(a, b) => {
                self.expr(a);
                self.unless(a, false, b);
            }
            Expr::Or(a, b) => {
                self.expr(a);
                self.unless(a, true, b);
            }
            Expr::If { condition, then, otherwise } => {
                self.expr(condition);
                self.scope(|this| {
                    this.learn(condition, true);
                    this.expr(then);
                });
                self.unless(condition, true, otherwise);
            }
            Expr::Let { local, value, body } => self.scope(|this| {
                this.name(*local, value);
                this.expr(body);
            }),
            Expr::Loop { steps, sink } => {
                let (start, last) = sink.parts_mut();
                start.into_iter().for_each(|start| self.expr(start));
                self.scope(|this| {
                    this.steps(steps);
                    this.expr(last);
                });
            }
            _ => expr.children_mut(&mut |child| self.expr(child)),
        }
    }

    fn steps(&mut self, mut steps: &mut [Step]) {
        while let Some((step, rest)) = steps.split_first_mut() {
            match step {
                Step::Scan { local, entities } => {
                    for later in rest.iter() {
                        match later {
                            _ if self.reads.in_step(later) => break,
                            Step::Keep(condition) => {
                                let all = std::mem::take(entities);
                                *entities = self.narrowed(all, &Expr::Local(*local), condition, true);
                            }
                            Step::Branch(_) | Step::Check(_) | Step::Count(_) | Step::Probe(_) => break,
                            _ => {}
                        }
                    }
                    self.facts.push((*local, entities.clone()));
                }
                Step::Each { local, list } => {
                    self.expr(list);
                    if let Expr::Referrers { inverse, .. } = list {
                        self.facts.push((*local, self.schema.subtypes(inverse.from)));
                    }
                }
                Step::Let { local, value } => self.name(*local, value),
                Step::Keep(condition) => {
                    self.expr(condition);
                    self.learn(condition, true);
                }
                Step::Branch(inner) => self.scope(|this| this.steps(inner)),
                Step::Check(_) | Step::Count(_) | Step::Probe(_) => {
                    step.children_mut(&mut |child| self.expr(child))
                }
            }
            steps = rest;
        }
    }
}
