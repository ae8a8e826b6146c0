//! Positions and directions along curves, and curves as polygons.

pub(crate) mod chords;
pub(crate) mod instance;
pub(crate) mod pieces;
pub(crate) mod route;
mod segment;
pub(crate) mod spline;

use rulevm_vm::{Context, Fault, Natives, Value};

use crate::kernel::Vec3;
use crate::kernel::budget::Fineness;
use instance::Instance;
use route::Routes;
use segment::Segment;

/// The steps that finding one point of a spiral is charged as.
const EVALUATION: usize = 200;

pub(crate) fn register(natives: &mut Natives) {
    natives.add("segment_length", |cx, [segment]| Ok(read_segment(cx, segment).map(|it| it.length()).into()));
    natives.add("along_segment", along_segment);
    natives.add("frame_along", frame_along);
    natives.add("chord_points", chord_points);
}

fn read_segment(cx: &Context<'_>, segment: Value) -> Option<Segment> {
    Segment::read(Instance::new(cx.model(), segment)?)
}

/// A list or a record of vectors.
fn write(cx: &mut Context<'_>, vectors: Option<impl AsRef<[Vec3]>>) -> Result<Value, Fault> {
    let Some(vectors) = vectors else { return Ok(Value::ABSENT) };
    let vectors = vectors.as_ref().iter().map(|vector| cx.make_list(&vector.0.map(Value::from)));
    let vectors: Vec<_> = vectors.collect::<Result<_, _>>()?;
    cx.make_list(&vectors)
}

fn along_segment(cx: &mut Context<'_>, [segment, distance]: [Value; 2]) -> Result<Value, Fault> {
    cx.charge(EVALUATION)?;
    let place = read_segment(cx, segment).zip(cx.number(distance)).and_then(|(segment, at)| segment.at(at));
    write(cx, place.map(<[Vec3; 2]>::from))
}

fn frame_along(cx: &mut Context<'_>, [curve, distance, radians]: [Value; 3]) -> Result<Value, Fault> {
    let frame = match (Instance::new(cx.model(), curve), cx.number(distance), cx.number(radians)) {
        (Some(curve), Some(distance), Some(radians)) => {
            let route = cx.cached(Routes::default).route(curve, radians, || cx.charge(EVALUATION))?;
            route.and_then(|route| route.frame(distance))
        }
        _ => None,
    };
    let vectors = frame.map(|frame| [frame.point, frame.along, frame.left, frame.up]);
    write(cx, vectors.filter(|vectors| vectors.iter().all(|vector| vector.square().is_finite())))
}

fn chord_points(cx: &mut Context<'_>, [curve, deviation, snap, radians]: [Value; 4]) -> Result<Value, Fault> {
    let (mut corners, mut parts) = (Vec::new(), 0);
    let mut trace = || {
        let pieces = pieces::pieces(Instance::new(cx.model(), curve)?, cx.number(radians)?, &mut parts)?;
        let fineness = Fineness::within(cx.number(deviation)?);
        chords::trace(&mut corners, &pieces, fineness, cx.number(snap)?)
    };
    let traced = trace();
    cx.charge(8 * (parts + corners.len()))?;
    write(cx, traced.map(|()| corners))
}
