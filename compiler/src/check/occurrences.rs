//! Finds every place in a schema where a value of a defined type can be stored.

use super::build;
use super::types::alternatives;
use crate::plan::{Expr, Local, Step, Test, Unary};
use crate::schema::{AttributeId, DataType, Declaration, Schema, TypeId, TypeKind};

/// One sequence of steps for each such place, binding `holder` to the instance and `value` to the value.
pub fn heads(
    schema: &Schema,
    wanted: TypeId,
    holder: Local,
    value: Local,
    fresh: &mut dyn FnMut() -> Local,
) -> Vec<Vec<Step>> {
    let mut search = Search { schema, wanted, value, fresh };
    let mut heads = Vec::new();
    for (id, attribute) in (0..).zip(schema.attributes()) {
        let stored = Expr::Attribute { of: Box::new(Expr::Local(holder)), attributes: vec![AttributeId(id)] };
        for steps in search.ways(&attribute.data_type, stored) {
            heads
                .push(after(Step::Scan { local: holder, entities: schema.subtypes(attribute.owner) }, steps));
        }
    }
    heads
}

struct Search<'s> {
    schema: &'s Schema,
    wanted: TypeId,
    value: Local,
    fresh: &'s mut dyn FnMut() -> Local,
}

impl Search<'_> {
    /// The ways from a stored value of this type to the values of the wanted type in it.
    fn ways(&mut self, data: &DataType, stored: Expr) -> Vec<Vec<Step>> {
        if !self.holds(data) {
            return Vec::new();
        }
        match data {
            DataType::Aggregate { element, .. } => {
                let local = (self.fresh)();
                let ways = self.ways(element, Expr::Local(local)).into_iter();
                ways.map(|steps| after(Step::Each { local, list: stored.clone() }, steps)).collect()
            }
            DataType::Named(Declaration::Type(id)) if self.schema.is_based_on(*id, self.wanted) => {
                let is_present = Step::Keep(build::is_present(Expr::Local(self.value)));
                vec![vec![Step::Let { local: self.value, value: stored }, is_present]]
            }
            DataType::Named(Declaration::Type(id)) => match &self.schema.named_type(*id).kind {
                TypeKind::Defined(inner) => self.ways(inner, stored),
                _ => self.ways_through_select(*id, stored),
            },
            _ => Vec::new(),
        }
    }

    fn ways_through_select(&mut self, select: TypeId, stored: Expr) -> Vec<Vec<Step>> {
        let (_, members) = alternatives(self.schema, Declaration::Type(select));
        let (direct, others): (Vec<_>, Vec<_>) =
            members.into_iter().partition(|id| self.schema.is_based_on(*id, self.wanted));
        let groups =
            others.into_iter().map(|id| vec![id]).chain(Some(direct).filter(|direct| !direct.is_empty()));
        let mut all = Vec::new();
        for group in groups {
            let inner = build::unary(Unary::Unwrap, stored.clone());
            for steps in self.ways(&DataType::Named(Declaration::Type(group[0])), inner) {
                all.push(after(Step::Keep(build::is(stored.clone(), Test::Wrapped(group.clone()))), steps));
            }
        }
        all
    }

    fn holds(&self, data: &DataType) -> bool {
        match data {
            DataType::Aggregate { element, .. } => self.holds(element),
            DataType::Named(Declaration::Type(id)) if *id == self.wanted => true,
            DataType::Named(Declaration::Type(id)) => match &self.schema.named_type(*id).kind {
                TypeKind::Defined(inner) => self.holds(inner),
                TypeKind::Select(members) => {
                    members.iter().any(|member| self.holds(&DataType::Named(*member)))
                }
                TypeKind::Enumeration(_) => false,
            },
            _ => false,
        }
    }
}

fn after(first: Step, mut steps: Vec<Step>) -> Vec<Step> {
    steps.insert(0, first);
    steps
}
