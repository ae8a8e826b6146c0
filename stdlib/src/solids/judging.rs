//! Keeps a body that cannot be built from causing findings. The compiler calls these around steps that read bodies.

use rulevm_vm::{Context, Fault, Natives, Value};

use super::Solids;

/// Some step on the way to the check has met a body that cannot be built.
const MET: f64 = 1.0;
/// Such a step has a gap in its result, too.
const LEFT_A_GAP: f64 = 2.0;

pub(super) fn register(natives: &mut Natives) {
    natives.add("doubt_after", |cx, [before, result]| {
        if !cx.take_doubt() {
            return Ok(before);
        }
        let own = if has_gap(cx, result, 3) { LEFT_A_GAP } else { MET };
        Ok(before.as_number().map_or(own, |before| before.max(own)).into())
    });
    natives.add("was_judged", was_judged);
}

fn has_gap(cx: &Context<'_>, value: Value, depth: u32) -> bool {
    value.is_absent() || (depth > 0 && cx.list(value).iter().any(|&part| has_gap(cx, part, depth - 1)))
}

fn was_judged(cx: &mut Context<'_>, [doubt, condition, subject, site]: [Value; 4]) -> Result<Value, Fault> {
    let Some(doubt) = doubt.as_number() else { return Ok(Value::TRUE) };
    let is_unbuilt = |product: Value| {
        let error =
            product.as_entity().and_then(|row| Some((row, Solids::of(cx).body(cx.model(), row).err()?)));
        error.inspect(|(row, error)| cx.cannot_judge(*row, error)).is_some()
    };
    let is_unknown = doubt == LEFT_A_GAP && condition.is_absent();
    let is_judged = !(is_unknown || is_unbuilt(subject) || is_unbuilt(site));
    cx.take_doubt();
    Ok(is_judged.into())
}
