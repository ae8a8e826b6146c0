//! What a condition shows about the types of the values that it tests.

use super::scope::{Scope, Typed};
use super::types::Type;
use crate::plan::{Expr, Test, Unary};
use crate::schema::{EntitySet, Schema};

/// A value is, or is not, one of some entities.
struct Fact<'e> {
    value: &'e Expr,
    entities: EntitySet,
    holds: bool,
}

/// The scope in which `condition` has this truth. Tests are never unknown, so "not true" serves as false.
pub fn assuming<'a>(schema: &Schema, scope: &Scope<'a>, condition: &Expr, truth: bool) -> Scope<'a> {
    let mut scope = scope.clone();
    for Fact { value, entities, holds } in facts(condition, truth) {
        let declared = scope.names().find_map(|(_, _, meaning)| match meaning {
            super::scope::Meaning::Value(named) if named.expr == *value => Some(named.of.clone()),
            _ => None,
        });
        let declared = match declared {
            Some(of) => of,
            None if holds => Type::Value(schema.all_entities()),
            None => continue,
        };
        let shown = match (scope.narrow(Typed::new(value.clone(), declared)).of, holds) {
            (Type::Entity(known), true) if !known.intersection(&entities).is_empty() => {
                known.intersection(&entities)
            }
            (_, true) => entities,
            (Type::Entity(known), false) if !known.is_subset(&entities) => known.difference(&entities),
            (_, false) => continue,
        };
        scope = scope.with_narrowed(value.clone(), shown);
    }
    scope
}

fn facts(condition: &Expr, truth: bool) -> Vec<Fact<'_>> {
    match (condition, truth) {
        (Expr::Is { value, test: Test::Entity(entities) }, holds) => {
            vec![Fact { value, entities: entities.clone(), holds }]
        }
        (Expr::Unary(Unary::Not, inner), _) => facts(inner, !truth),
        (Expr::And(left, right), true) | (Expr::Or(left, right), false) => {
            facts(left, truth).into_iter().chain(facts(right, truth)).collect()
        }
        (Expr::And(left, right), false) | (Expr::Or(left, right), true) => {
            let others = facts(right, truth);
            let either = |fact: Fact<'_>| {
                let other =
                    others.iter().find(|other| fact.holds && other.holds && other.value == fact.value)?;
                Some(Fact { value: other.value, entities: fact.entities.union(&other.entities), holds: true })
            };
            facts(left, truth).into_iter().filter_map(either).collect()
        }
        _ => Vec::new(),
    }
}
