//! What is measured on one solid. Each result is absent for a product without a body.

use rulevm_vm::{Context, Fault, Natives, Value};

use super::Solids;
use super::operand::{self, Operand, Solid, write_point, write_points};
use crate::kernel::queries::{self, OrientedBox};
use crate::shapes::Vec3;

pub(super) fn register(natives: &mut Natives) {
    natives.add("bounds", |cx, [solid]| {
        measure(cx, solid, 0, |cx, solid| write_points(cx, &[solid.bounds().min, solid.bounds().max]))
    });
    natives.add("volume", |cx, [solid]| {
        measure(cx, solid, 0, |_, solid| Ok(solid.ungrown("volume")?.volume().into()))
    });
    natives.add("surface_area", |cx, [solid]| {
        measure(cx, solid, 1, |_, solid| Ok(queries::surface_area(solid.ungrown("surface_area")?).into()))
    });
    natives.add("centre", |cx, [solid]| {
        measure(cx, solid, 1, |cx, solid| write_point(cx, queries::centroid(&solid.body)))
    });
    natives.add("upright_box", |cx, [solid]| {
        measure(cx, solid, 4, |cx, solid| write_box(cx, OrientedBox::upright(&solid.body), solid))
    });
    natives.add("box_along", |cx, [solid, axes]| {
        measure(cx, solid, 1, |cx, solid| {
            write_box(
                cx,
                operand::axes(cx, axes).and_then(|axes| OrientedBox::along(&solid.body, axes)),
                solid,
            )
        })
    });
    natives.add("world_placement", world_placement);
}

fn measure(
    cx: &mut Context<'_>,
    solid: Value,
    steps_per_triangle: usize,
    measure: impl FnOnce(&mut Context<'_>, &Solid) -> Result<Value, Fault>,
) -> Result<Value, Fault> {
    let Some(solid) = Operand::read(cx, solid)?.solid(cx) else { return Ok(Value::ABSENT) };
    cx.charge(solid.body.parts().len() + steps_per_triangle * solid.body.triangle_count())?;
    measure(cx, &solid)
}

fn write_box(cx: &mut Context<'_>, found: Option<OrientedBox>, solid: &Solid) -> Result<Value, Fault> {
    let Some(OrientedBox { centre, axes, size }) = found else { return Ok(Value::ABSENT) };
    let size = size + Vec3([2.0 * solid.margin; 3]);
    let fields = [write_point(cx, centre)?, write_points(cx, &axes)?, write_point(cx, size)?];
    cx.make_list(&fields)
}

fn world_placement(cx: &mut Context<'_>, [product]: [Value; 1]) -> Result<Value, Fault> {
    let Some(row) = product.as_entity() else { return Ok(Value::ABSENT) };
    cx.charge(16)?;
    let placement =
        Solids::of(cx).placement(cx.model(), row).inspect_err(|error| cx.cannot_judge(row, error));
    let Ok(Some(placement)) = placement else { return Ok(Value::ABSENT) };
    let fields = [write_point(cx, placement.origin)?, write_points(cx, &placement.axes)?];
    cx.make_list(&fields)
}
