//! Measures of polygons and shells, and the precision that they are judged by.

mod mesh;
mod points;
mod precision;
mod vertices;

use rulevm_vm::{Context, Fault, Natives, Value};

use crate::kernel::plane::Plane;
use crate::kernel::{Vec3, polygon};
pub(crate) use points::Reader;

pub(crate) fn register(natives: &mut Natives) {
    natives.add("stated_precision", |cx, [item]| Ok(precision::stated_precision(cx, item).into()));
    natives.add("nearest_pair", nearest_pair);
    natives.add("without_repeats", without_repeats);
    natives.add("distance_from_line", distance_from_line);
    natives.add("distance_from_plane", distance_from_plane);
    natives.add("self_contact", self_contact);
    natives.add("edge_usage", mesh::edge_usage);
    natives.add("pieces", mesh::pieces);
}

fn nearest_pair(cx: &mut Context<'_>, [list, limit]: [Value; 2]) -> Result<Value, Fault> {
    let Some(limit) = cx.number(limit) else { return Ok(Value::ABSENT) };
    let pair = Reader::new(cx).with_points(
        list,
        #[inline(always)]
        |points| polygon::nearest_pair(points, limit, &|steps| cx.charge(steps)),
    )??;
    pair.map_or(Ok(Value::ABSENT), |pair| write_pair(cx, list, pair))
}

fn self_contact(cx: &mut Context<'_>, [list, gap, angle]: [Value; 3]) -> Result<Value, Fault> {
    let (Some(gap), Some(angle)) = (cx.number(gap), cx.number(angle)) else { return Ok(Value::ABSENT) };
    let search = |path: &[Vec3]| polygon::self_contact(path, gap, angle, &|steps| cx.charge(steps));
    let pair = Reader::new(cx).with_points(list, search)??;
    pair.map_or(Ok(Value::ABSENT), |pair| write_pair(cx, list, pair))
}

/// The record `{first, second, distance}`, with the points as the list has them.
#[cold]
fn write_pair(cx: &mut Context<'_>, list: Value, pair: polygon::Pair) -> Result<Value, Fault> {
    let reader = Reader::new(cx);
    let readable = cx.list(list).iter().filter(|&&point| matches!(reader.point(point), Ok(Some(_))));
    let coordinates = readable.map(|&point| reader.coordinates(point));
    let [first, second] = pair.positions.map(|position| coordinates.clone().nth(position).into());
    cx.make_list(&[first, second, pair.distance.into()])
}

fn without_repeats(cx: &mut Context<'_>, [list, gap]: [Value; 2]) -> Result<Value, Fault> {
    let Some(gap) = cx.number(gap) else { return Ok(Value::ABSENT) };
    let (reader, mut previous) = (Reader::new(cx), None::<Vec3>);
    let mut kept = smallvec::SmallVec::<[Value; 16]>::new();
    for &point in cx.list(list) {
        let is_new = |at: &Vec3| previous.is_none_or(|previous| (*at - previous).length() >= gap);
        if let Some(at) = reader.point(point)?.filter(is_new) {
            kept.push(point);
            previous = Some(at);
        }
    }
    cx.make_list(&kept)
}

fn distance_from_line(cx: &mut Context<'_>, points: [Value; 3]) -> Result<Value, Fault> {
    let reader = Reader::new(cx);
    let [point, a, b] = points.map(|point| reader.point(point));
    let (Some(point), Some(a), Some(b)) = (point?, a?, b?) else { return Ok(Value::ABSENT) };
    Ok((b - a).unit().map(|along| (point - a).cross(along).length()).into())
}

fn distance_from_plane(cx: &mut Context<'_>, [list, outline]: [Value; 2]) -> Result<Value, Fault> {
    // By value, since the optimiser decides whether equal lists are one list.
    let is_own = cx.equal(list, outline)?;
    // A triangle lies in its own plane, and one without area in many.
    if is_own && cx.elements(cx.unwrap(outline)).len() <= 3 {
        return Ok(0.0.into());
    }
    warp(cx, (!is_own).then_some(list), outline)
}

/// Without `others`, the polygon's own corners are measured.
#[inline(never)]
fn warp(cx: &Context<'_>, others: Option<Value>, outline: Value) -> Result<Value, Fault> {
    let reader = Reader::new(cx);
    let warp = reader.with_points(outline, |corners| {
        if others.is_none() && corners.len() <= 3 {
            return Ok(0.0);
        }
        let Some(plane) = Plane::fit(corners) else { return Ok(0.0) };
        let furthest =
            |points: &[Vec3]| points.iter().map(|&point| plane.distance(point)).fold(0.0, f64::max);
        others.map_or_else(|| Ok(furthest(corners)), |others| reader.with_points(others, furthest))
    })??;
    Ok(warp.into())
}
