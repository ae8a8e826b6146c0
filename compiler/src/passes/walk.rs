//! Walking: a closure over the model's references that is only searched is never listed.
//!
//! Its order then does not show, so the VM can follow the references a column at a time and keep one bit for each
//! row. That costs a little for every row of the model, so it is done for shared values only.

use super::locals::Renamer;
use crate::FastMap;
use crate::plan::build::{ABSENT, bind};
use crate::plan::{Binary, Expr, Function, Link, Local, Plan, Shared, Test, Unary};
use crate::schema::EntitySet;

/// Bounds the search through functions that call each other many times.
const MOST_PARTS: usize = 1000;

pub fn run(plan: &mut Plan, recursive: &[bool]) {
    let mut sets = FastMap::default();
    for index in 0..plan.shared.len() {
        if let Some(mut value) = as_walk(plan, recursive, &plan.shared[index].value) {
            Renamer::fresh(&mut plan.locals).expr(&mut value);
            sets.insert(index as u32, plan.shared.len() as u32);
            plan.shared.push(Shared { name: plan.shared[index].name.clone(), value });
        }
    }
    // The closure stays for any other use, and is computed only if one is reached.
    plan.roots_mut(&mut |root| {
        root.ascend(&mut |expr| {
            if let Expr::Binary(op @ Binary::In, _, list) = expr
                && let Expr::Shared(shared) = &mut **list
                && let Some(&set) = sets.get(shared)
            {
                (*op, *shared) = (Binary::Member, set);
            }
        });
    });
}

fn as_walk(plan: &Plan, recursive: &[bool], value: &Expr) -> Option<Expr> {
    match value {
        Expr::Let { local, value, body } => {
            as_walk(plan, recursive, body).map(|walk| bind(*local, (**value).clone(), walk))
        }
        Expr::Closure { start, local, next } => {
            let mut search = Search { functions: &plan.functions, recursive, links: Vec::new(), parts: 0 };
            search.list(next, *local, plan.schema.schema().all_entities())?;
            let follows_references = search.links.iter().any(|link| link.inverse.is_none());
            follows_references.then(|| Expr::Walk { start: start.clone(), links: search.links })
        }
        _ => None,
    }
}

struct Search<'a> {
    functions: &'a [Function],
    recursive: &'a [bool],
    links: Vec<Link>,
    parts: usize,
}

impl Search<'_> {
    /// Adds the links that give the list's elements when `row` is an instance of one of `entities`, or gives up.
    fn list(&mut self, list: &Expr, row: Local, entities: EntitySet) -> Option<()> {
        self.parts = Some(self.parts + 1).filter(|&parts| parts <= MOST_PARTS)?;
        match list {
            _ if list.has_no_elements() => {}
            Expr::Binary(Binary::Concat, a, b) => {
                self.list(a, row, entities.clone())?;
                self.list(b, row, entities)?;
            }
            Expr::If { condition, then, otherwise } => {
                let chosen = satisfying(condition, row, &entities)?;
                let others = entities.difference(&chosen);
                self.list(then, row, chosen)?;
                self.list(otherwise, row, others)?;
            }
            Expr::Call { function, arguments }
                if *arguments == [Expr::Local(row)] && !self.recursive[*function as usize] =>
            {
                let function = &self.functions[*function as usize];
                self.list(&function.body, function.parameters[0], entities)?;
            }
            Expr::Unary(Unary::References, of) => {
                self.links.push(Link { of: kept_by(of, row, entities)?, inverse: None });
            }
            Expr::Referrers { of, inverse } => {
                self.links.push(Link { of: kept_by(of, row, entities)?, inverse: Some(*inverse) });
            }
            _ => return None,
        }
        Some(())
    }
}

/// Those of the entities for which the value is `row`, if it is absent for the others.
fn kept_by(value: &Expr, row: Local, entities: EntitySet) -> Option<EntitySet> {
    match value {
        Expr::If { condition, then, otherwise } if **otherwise == ABSENT => {
            kept_by(then, row, satisfying(condition, row, &entities)?)
        }
        _ => (*value == Expr::Local(row)).then_some(entities),
    }
}

/// Those of the entities for which the condition is true, if the entity of `row` alone decides it.
fn satisfying(condition: &Expr, row: Local, entities: &EntitySet) -> Option<EntitySet> {
    let inner = |condition| satisfying(condition, row, entities);
    match condition {
        Expr::Is { value, test: Test::Entity(tested) } if **value == Expr::Local(row) => {
            Some(entities.intersection(tested))
        }
        Expr::Unary(Unary::Not, operand) => Some(entities.difference(&inner(operand)?)),
        Expr::And(a, b) => Some(inner(a)?.intersection(&inner(b)?)),
        Expr::Or(a, b) => Some(inner(a)?.union(&inner(b)?)),
        _ => None,
    }
}
