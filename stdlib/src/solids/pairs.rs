//! What is asked of two solids.

use rulevm_vm::{Context, Fault, Natives, Value};

use super::operand::{Operand, Solid, write_point};
use super::{Solids, charged};
use crate::kernel::queries::{self, CONTACT, Effort};

pub(super) fn register(natives: &mut Natives) {
    natives.add("clashes", clashes);
    natives.add("clearance", |cx, [a, b]| {
        ask(cx, [a, b], f64::INFINITY.into(), |a, b, effort| {
            Ok(gap(a, b, f64::INFINITY, effort).map(|width| width.max(0.0)).into())
        })
    });
    natives.add("overlap_depth", |cx, [a, b]| {
        ask(cx, [a, b], 0.0.into(), |a, b, effort| {
            let margin = a.margin + b.margin;
            let depth = queries::overlap(&a.body, &b.body, effort).map(|overlap| overlap.depth + margin);
            Ok(depth.or_else(|| gap(a, b, 0.0, effort).map(|width| 0.0 - width)).unwrap_or(0.0).into())
        })
    });
    natives.add("overlap_volume", |cx, [a, b]| {
        ask(cx, [a, b], 0.0.into(), |a, b, effort| {
            if !a.bounds().meets(&b.bounds()) {
                return Ok(0.0.into());
            }
            let (a, b) = (a.ungrown("overlap_volume")?, b.ungrown("overlap_volume")?);
            Ok(queries::overlap_volume(a, b, effort).into())
        })
    });
    natives.add("encloses", |cx, [outer, inner, tolerance]| {
        let Some(tolerance) = cx.number(tolerance) else { return Ok(Value::ABSENT) };
        ask(cx, [outer, inner], Value::FALSE, |outer, inner, effort| {
            let slack = tolerance.max(0.0) + outer.margin - inner.margin;
            let (outer, inner) = (&outer.body, &inner.body);
            let is_clear =
                || slack >= 0.0 || queries::surfaces_are_apart(outer, inner, -slack - CONTACT, effort);
            Ok((queries::encloses(outer, inner, slack, effort) && is_clear()).into())
        })
    });
    natives.add("same_shape", |cx, [a, b, tolerance]| {
        let Some(tolerance) = cx.number(tolerance) else { return Ok(Value::ABSENT) };
        ask(cx, [a, b], Value::FALSE, |a, b, effort| {
            if !a.bounds().grown(tolerance.max(CONTACT)).meets(&b.bounds()) {
                return Ok(Value::FALSE);
            }
            Ok(queries::same_shape(a.ungrown("same_shape")?, b.ungrown("same_shape")?, tolerance, effort)
                .into())
        })
    });
    natives.add("headroom", |cx, [floor, ceiling]| {
        ask(cx, [floor, ceiling], f64::INFINITY.into(), |floor, ceiling, effort| {
            Ok(queries::headroom(floor.ungrown("headroom")?, ceiling.ungrown("headroom")?, effort).into())
        })
    });
    natives.add("meeting_point", meeting_point);
}

/// Where one has no body the answer is known, so it does not matter whether the other can be built.
fn read(cx: &Context<'_>, [a, b]: [Value; 2], for_empty: Value) -> Result<Result<[Solid; 2], Value>, Fault> {
    Ok(match (Operand::read(cx, a)?, Operand::read(cx, b)?) {
        (Operand::Empty, _) | (_, Operand::Empty) => Err(for_empty),
        (a, b) => a.solid(cx).zip(b.solid(cx)).map(<[Solid; 2]>::from).ok_or(Value::ABSENT),
    })
}

fn ask(
    cx: &Context<'_>,
    values: [Value; 2],
    for_empty: Value,
    query: impl FnOnce(&Solid, &Solid, &Effort) -> Result<Value, Fault>,
) -> Result<Value, Fault> {
    match read(cx, values, for_empty)? {
        Ok([a, b]) => charged(cx, |effort| query(&a, &b, effort))?,
        Err(answer) => Ok(answer),
    }
}

/// The gap, if it is less than a limit. It is negative where only the margins overlap.
fn gap(a: &Solid, b: &Solid, limit: f64, effort: &Effort) -> Option<f64> {
    let margin = a.margin + b.margin;
    queries::gap(&a.body, &b.body, limit + margin, effort).map(|gap| gap.width - margin)
}

fn clashes(cx: &mut Context<'_>, [a, b, tolerance]: [Value; 3]) -> Result<Value, Fault> {
    let Some(tolerance) = cx.number(tolerance).map(|it| it.max(0.0)) else { return Ok(Value::ABSENT) };
    let rows = a.as_entity().zip(b.as_entity());
    ask(cx, [a, b], Value::FALSE, |a, b, effort| {
        if !a.bounds().meets(&b.bounds())
            || rows.is_some_and(|(a, b)| Solids::of(cx).are_one(cx.model(), a, b))
        {
            return Ok(Value::FALSE);
        }
        let left = tolerance - a.margin - b.margin;
        Ok(Value::bool(if left < -CONTACT {
            gap(a, b, -tolerance - CONTACT, effort).is_some()
        } else {
            queries::clashes(&a.body, &b.body, left, effort)
        }))
    })
}

fn meeting_point(cx: &mut Context<'_>, values: [Value; 2]) -> Result<Value, Fault> {
    let Ok([a, b]) = read(cx, values, Value::ABSENT)? else { return Ok(Value::ABSENT) };
    let point = charged(cx, |effort| {
        let point = queries::overlap(&a.body, &b.body, effort).map(|overlap| overlap.point);
        point.or_else(|| Some(queries::gap(&a.body, &b.body, f64::INFINITY, effort)?.point))
    })?;
    point.map_or(Ok(Value::ABSENT), |point| write_point(cx, point))
}
