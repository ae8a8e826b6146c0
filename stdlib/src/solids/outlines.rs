//! Outlines in plan, as records that hold their rings.

use rulevm_vm::{Context, Fault, Natives, Value};

use super::operand::{Operand, length};
use crate::kernel::queries::outline::{Outline, Ring, signed_area};

pub(super) fn register(natives: &mut Natives) {
    natives.add("outline", outline);
    natives.add("outline_through", |cx, [corners]| {
        let Some(mut ring) = ring(cx, corners) else { return Ok(Value::ABSENT) };
        if signed_area(&ring) < 0.0 {
            ring.reverse();
        }
        compute(cx, [Some(Outline(vec![ring]))], |[outline]| outline.merged())
    });
    natives.add("area", |cx, [outline]| Ok(read(cx, outline).map(|outline| outline.area()).into()));
    natives.add("perimeter", |cx, [outline]| Ok(read(cx, outline).map(|outline| outline.perimeter()).into()));
    natives.add("merged", |cx, [outlines]| {
        let all: Option<Vec<_>> =
            cx.list(outlines).iter().map(|&outline| Some(read(cx, outline)?.0)).collect();
        compute(cx, [all.map(|rings| Outline(rings.concat()))], |[all]| all.merged())
    });
    natives.add("common_part", |cx, [a, b]| compute(cx, [read(cx, a), read(cx, b)], |[a, b]| a.common(&b)));
    natives.add("without", |cx, [a, b]| compute(cx, [read(cx, a), read(cx, b)], |[a, b]| a.without(&b)));
    natives.add("widened", |cx, [outline, margin]| {
        let Some(margin) = length(cx, margin) else { return Ok(Value::ABSENT) };
        compute(cx, [read(cx, outline)], |[outline]| outline.grown(margin))
    });
    natives.add("regions", |cx, [outline]| {
        let Some(outline) = read(cx, outline) else { return Ok(Value::ABSENT) };
        cx.charge(steps(outline.corner_count()))?;
        let regions =
            outline.regions().iter().map(|region| write(cx, region)).collect::<Result<Vec<_>, _>>()?;
        cx.make_list(&regions)
    });
}

/// The work of a sweep over so many corners.
pub(super) fn steps(corners: usize) -> usize {
    64 + corners * (corners + 2).ilog2() as usize
}

fn outline(cx: &mut Context<'_>, [solid]: [Value; 1]) -> Result<Value, Fault> {
    let outline = match Operand::read(cx, solid)? {
        Operand::Empty => Outline::default(),
        operand => {
            let Some(solid) = operand.solid(cx) else { return Ok(Value::ABSENT) };
            cx.charge(steps(solid.body.triangle_count()))?;
            Outline::of(&solid.body).grown(solid.margin)
        }
    };
    write(cx, &outline)
}

fn compute<const N: usize>(
    cx: &mut Context<'_>,
    operands: [Option<Outline>; N],
    operation: impl FnOnce([Outline; N]) -> Outline,
) -> Result<Value, Fault> {
    if operands.iter().any(Option::is_none) {
        return Ok(Value::ABSENT);
    }
    let operands = operands.map(Option::unwrap_or_default);
    cx.charge(steps(operands.iter().map(Outline::corner_count).sum()))?;
    write(cx, &operation(operands))
}

fn ring(cx: &Context<'_>, corners: Value) -> Option<Ring> {
    let corner = |&corner: &Value| match *cx.list(corner) {
        [x, y] | [x, y, _] => Some([length(cx, x)?, length(cx, y)?]),
        _ => None,
    };
    cx.list(corners).iter().map(corner).collect()
}

pub(super) fn read(cx: &Context<'_>, outline: Value) -> Option<Outline> {
    let [rings] = *cx.elements(outline) else { return None };
    let rings: Option<_> = cx.list(rings).iter().map(|&corners| ring(cx, corners)).collect();
    rings.map(Outline)
}

pub(super) fn write(cx: &mut Context<'_>, outline: &Outline) -> Result<Value, Fault> {
    let mut rings = Vec::new();
    for ring in &outline.0 {
        let corners = ring.iter().map(|corner| cx.collect(corner.map(|at| (at * 1e9).round() / 1e9 + 0.0)));
        let corners = corners.collect::<Result<Vec<_>, _>>()?;
        rings.push(cx.make_list(&corners)?);
    }
    let rings = cx.make_list(&rings)?;
    cx.make_list(&[rings])
}
