//! Ways across a floor, and the steps of a stair.

use rulevm_vm::{Context, Fault, Natives, Value};

use super::operand::{Operand, length};
use super::{charged, outlines};
use crate::kernel::queries::walking;

pub(super) fn register(natives: &mut Natives) {
    natives.add("distance_within", distance_within);
    natives.add("level_faces", level_faces);
}

fn distance_within(cx: &mut Context<'_>, [floor, from, to]: [Value; 3]) -> Result<Value, Fault> {
    let in_plan = |point: Value| match *cx.list(point) {
        [x, y] | [x, y, _] => Some([length(cx, x)?, length(cx, y)?]),
        _ => None,
    };
    let (Some(floor), Some(from), Some(to)) = (outlines::read(cx, floor), in_plan(from), in_plan(to)) else {
        return Ok(Value::ABSENT);
    };
    cx.charge(outlines::steps(floor.corner_count()))?;
    Ok(charged(cx, |effort| walking::distance_within(&floor, [from, to], effort))?.into())
}

fn level_faces(cx: &mut Context<'_>, [solid]: [Value; 1]) -> Result<Value, Fault> {
    let Some(solid) = Operand::read(cx, solid)?.solid(cx) else { return Ok(Value::ABSENT) };
    let body = solid.ungrown("level_faces")?;
    let mut levels = Vec::new();
    for (height, outline) in charged(cx, |effort| walking::levels(body, effort))? {
        let fields = [Some(height).into(), outlines::write(cx, &outline)?];
        levels.push(cx.make_list(&fields)?);
    }
    cx.make_list(&levels)
}
