//! The hash join: where unequal keys lead to nothing, an inner loop looks up the elements with the outer key.

use super::miss::{FALSE, Known, Miss, TRUE, Truths, UNKNOWN, follow};
use super::{End, Inner, Joiner, Thinned, has_elements, unless_empty};
use crate::plan::build::{
    ABSENT, Bindings, and, binary, bind, choose, collect, is, is_absent, is_present, not, number, repeat,
    truth, unary,
};
use crate::plan::{Binary, Expr, Plan, Sink, Step, Test, Unary};

/// How many of a loop's equalities are tried.
const MOST_KEYS: usize = 8;

/// An equality, or an order of texts, between a value of the inner loop's element and one of the outer loops.
#[derive(Clone, PartialEq)]
struct Equality {
    op: Binary,
    own: Expr,
    outer: Expr,
    own_is_left: bool,
}

impl Equality {
    fn of(expr: &Expr, operands: &[Known]) -> Option<Equality> {
        let Expr::Binary(op @ (Binary::Same | Binary::Equal | Binary::NumberEqual | Binary::TextLess), ..) =
            *expr
        else {
            return None;
        };
        let ([Known::Own(own), Known::Outer(outer)] | [Known::Outer(outer), Known::Own(own)]) = operands
        else {
            return None;
        };
        let own_is_left = matches!(operands[0], Known::Own(_));
        (!outer.free_locals().is_empty()).then(|| Equality {
            op,
            own: own.clone(),
            outer: outer.clone(),
            own_is_left,
        })
    }

    /// One side as a key, which is absent just when that side makes the equality unknown.
    fn key(&self, joiner: &mut Joiner<'_>, side: &Expr) -> Expr {
        let side = joiner.copy(side);
        match self.op {
            Binary::NumberEqual => {
                let key = joiner.local();
                bind(key, side, choose(is(Expr::Local(key), Test::Number), Expr::Local(key), ABSENT))
            }
            Binary::Equal if !matches!(side, Expr::Unary(Unary::Unwrap, _)) => unary(Unary::Unwrap, side),
            _ => side,
        }
    }
}

pub fn run(plan: &mut Plan, recursive: &[bool]) {
    super::run(plan, recursive, thin);
}

pub(super) fn thin(joiner: &mut Joiner<'_>, inner: &Inner<'_>) -> Option<Thinned> {
    // A body that cannot be built casts doubt on the pairs that read it, and by way of an index it would on all.
    let reads_bodies = |expr: &Expr| joiner.effects.of(expr).reads_bodies;
    if inner
        .head
        .iter()
        .any(|step| matches!(step, Step::Let { value, .. } | Step::Keep(value) if reads_bodies(value)))
    {
        return None;
    }
    let mut equalities: Vec<Equality> = Vec::new();
    follow(joiner, inner, &mut |_, expr, operands| {
        let found = Equality::of(expr, operands).filter(|found| !equalities.contains(found));
        equalities.extend(found);
        None
    });
    equalities.retain(|found| !reads_bodies(&found.own) && !reads_bodies(&found.outer));
    let (orders, equalities): (Vec<_>, Vec<_>) =
        equalities.into_iter().partition(|found| found.op == Binary::TextLess);
    // The equalities for which a turn can be skipped when they have one of these results.
    let skipping = |joiner: &Joiner<'_>, results: Truths| -> Vec<(&Equality, Miss)> {
        let usable = |equality| Some((equality, miss_of(joiner, inner, equality, results)?));
        equalities.iter().take(MOST_KEYS).filter_map(usable).collect()
    };
    let is_search = takes_any_order(joiner, inner);
    let strict = skipping(joiner, FALSE | UNKNOWN);
    let (used, steps) = if !strict.is_empty() {
        let steps = equal(joiner, inner, &strict);
        (strict, steps)
    } else if let Some(found) =
        skipping(joiner, FALSE).into_iter().next().filter(|_| is_search || inner.is_exhaustive)
    {
        let steps = not_unequal(joiner, inner, found.0, is_search);
        (vec![found], steps)
    } else {
        // Skipping the one element that is the outer instance itself would save nothing.
        let groups = |found: &(&Equality, Miss)| is_search && found.0.own != Expr::Local(inner.local);
        let is_witness = matches!(inner.end, End::Sink { is_witness: true, .. });
        let ordered = |order| Some((order, miss_of(joiner, inner, order, FALSE | UNKNOWN)?));
        let ordered = || orders.iter().take(MOST_KEYS).filter(|_| is_witness).find_map(ordered);
        let found = skipping(joiner, TRUE | UNKNOWN).into_iter().find(groups).or_else(ordered)?;
        let steps = unequal(joiner, inner, found.0);
        (vec![found], steps)
    };
    let guard = used.iter().any(|(_, miss)| miss.needs_elements(joiner));
    let guard = guard.then(|| unless_empty(&joiner.elements(inner)));
    let misses_reach = used.iter().any(|(_, miss)| miss.reaches);
    Some(Thinned { steps: guard.into_iter().chain(steps).collect(), misses_reach })
}

/// A search ends at its first hit, so another order would give it other effects, if it has any.
fn takes_any_order(joiner: &Joiner<'_>, inner: &Inner<'_>) -> bool {
    let End::Sink { sink: Sink::Any(test) | Sink::All(test), is_witness, .. } = inner.end else {
        return false;
    };
    let mut is_harmless = joiner.effects.of(test).is_harmless();
    for step in inner.rest {
        step.children(&mut |value| is_harmless &= joiner.effects.of(value).is_harmless());
    }
    is_harmless || is_witness
}

fn miss_of(joiner: &Joiner<'_>, inner: &Inner<'_>, equality: &Equality, results: Truths) -> Option<Miss> {
    let mut may_share = None;
    let miss = follow(joiner, inner, &mut |miss, expr, operands| {
        Equality::of(expr, operands).filter(|found| found == equality)?;
        may_share.get_or_insert_with(|| {
            miss.moves(&equality.outer);
            miss.moves(&equality.own);
            joiner.may_share(&equality.own, miss.certain && inner.is_exhaustive)
        });
        Some(Known::Logical(results))
    });
    miss.filter(|_| may_share == Some(true))
}

/// The elements' keys, at their positions.
fn keys(joiner: &mut Joiner<'_>, inner: &Inner<'_>, key: Expr) -> Expr {
    let list = joiner.elements(inner);
    repeat(vec![Step::Each { local: inner.local, list }], Sink::Collect(key))
}

fn groups(joiner: &mut Joiner<'_>, items: Expr, keys: Expr) -> Expr {
    let groups = joiner.native("group_with", vec![items, keys]);
    joiner.share("groups", groups)
}

fn field(record: Expr, position: u8) -> Expr {
    binary(Binary::Index, record, number(position.into()))
}

fn members(joiner: &mut Joiner<'_>, groups: Expr, key: Expr) -> Expr {
    field(field(joiner.native("lookup", vec![groups, key]), 1), 2)
}

/// Visits the elements for which all the equalities hold.
fn equal(joiner: &mut Joiner<'_>, inner: &Inner<'_>, equalities: &[(&Equality, Miss)]) -> Vec<Step> {
    let mut key = |side: fn(&Equality) -> &Expr| {
        let mut parts: Vec<Expr> = equalities.iter().map(|(each, _)| each.key(joiner, side(each))).collect();
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let names = Bindings(parts.into_iter().map(|part| (joiner.local(), part)).collect());
        let parts: Vec<Expr> = names.0.iter().map(|name| Expr::Local(name.0)).collect();
        let is_whole = parts.iter().cloned().map(is_present).fold(truth(true), and);
        names.around(choose(is_whole, Expr::List(parts), ABSENT))
    };
    let (own, outer) = (key(|each| &each.own), key(|each| &each.outer));
    let (elements, keys) = (joiner.elements(inner), keys(joiner, inner, own));
    let groups = groups(joiner, elements, keys);
    vec![Step::Each { local: inner.local, list: members(joiner, groups, outer) }]
}

/// Visits the elements for which the equality holds or is unknown. A search needs them in no order.
fn not_unequal(
    joiner: &mut Joiner<'_>,
    inner: &Inner<'_>,
    equality: &Equality,
    is_search: bool,
) -> Vec<Step> {
    let (own, outer) = (equality.key(joiner, &equality.own), equality.key(joiner, &equality.outer));
    let (elements, keys) = (joiner.elements(inner), keys(joiner, inner, own));
    let keys = joiner.share("keys", keys);
    let [key, at, part, merged] = [(); 4].map(|()| joiner.local());
    let all = binary(Binary::Range, number(1.0), unary(Unary::Length, elements.clone()));
    let all = joiner.share("positions", all);
    let has_none = Step::Keep(is_absent(binary(Binary::Index, keys.clone(), Expr::Local(at))));
    let keyless =
        joiner.share("keyless", collect(vec![Step::Each { local: at, list: all.clone() }, has_none], at));
    let groups = groups(joiner, all.clone(), keys);
    let found = members(joiner, groups, Expr::Local(key));

    let (mut steps, is_open) = (vec![Step::Let { local: key, value: outer }], is_absent(Expr::Local(key)));
    let positions = if is_search {
        let parts = choose(is_open, Expr::List(vec![all]), Expr::List(vec![found, keyless]));
        steps.push(Step::Each { local: part, list: parts });
        Expr::Local(part)
    } else {
        let sorted = joiner.native("sort_with", vec![Expr::Local(merged); 2]);
        let both = bind(merged, binary(Binary::Concat, Expr::Local(part), keyless.clone()), sorted);
        choose(is_open, all, bind(part, found, choose(has_elements(&keyless), both, Expr::Local(part))))
    };
    steps.push(Step::Each { local: at, list: positions });
    steps.push(Step::Let { local: inner.local, value: binary(Binary::Index, elements, Expr::Local(at)) });
    steps
}

/// Visits the elements for which the equality is false or the order holds, a group at a time. A search for a partner from another
/// model then ends at once where there is only one.
fn unequal(joiner: &mut Joiner<'_>, inner: &Inner<'_>, equality: &Equality) -> Vec<Step> {
    let (own, outer) = (equality.key(joiner, &equality.own), equality.key(joiner, &equality.outer));
    let (elements, keys) = (joiner.elements(inner), keys(joiner, inner, own));
    let (groups, key, group) = (groups(joiner, elements, keys), joiner.local(), joiner.local());
    let (own, outer_key) = (field(Expr::Local(group), 1), Expr::Local(key));
    let is_wanted = match (equality.op, equality.own_is_left) {
        (Binary::TextLess, true) => binary(Binary::TextLess, own, outer_key),
        (Binary::TextLess, false) => binary(Binary::TextLess, outer_key, own),
        _ => not(binary(Binary::Equal, own, outer_key)),
    };
    vec![
        Step::Let { local: key, value: outer },
        Step::Keep(is_present(Expr::Local(key))),
        Step::Each { local: group, list: groups },
        Step::Keep(is_wanted),
        Step::Each { local: inner.local, list: field(Expr::Local(group), 2) },
    ]
}
