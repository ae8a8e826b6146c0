//! Reads the arguments that stand for solids, and writes points.
//!
//! A shape that a rule makes is a plain record, so it needs no memory of its own and is the same on every thread.

use std::sync::Arc;

use rulevm_vm::{Context, Fault, Row, Value};

use super::{Solids, charged, outlines};
use crate::kernel::queries::{self, Effort, OrientedBox};
use crate::shapes::{Body, Bounds, Mesh, Part, ShapeError, Transform, Vec3};

/// A coordinate beyond this is no place on or near the earth, and leaves too few digits to calculate with.
const FURTHEST: f64 = 1e10;
/// How often a shape may be made of a shape.
const NESTING: u32 = 32;

/// All that is within a margin of a body.
pub(super) struct Solid {
    pub body: Arc<Body>,
    pub margin: f64,
}

pub(super) enum Operand {
    Solid(Solid),
    /// A product without a body, or a shape with nothing in it.
    Empty,
    /// An absent value, or one that is no solid.
    Unknown,
    Unbuilt(Row, ShapeError),
}

impl Solid {
    pub fn bounds(&self) -> Bounds {
        self.body.bounds().grown(self.margin)
    }

    /// For what needs a surface of triangles.
    pub fn ungrown(&self, function: &str) -> Result<&Body, Fault> {
        if self.margin > 0.0 {
            return Err(Fault::new(format!(
                "`{function}` cannot measure a grown body; use a box, or a prism over a grown outline"
            )));
        }
        Ok(&self.body)
    }
}

impl Operand {
    /// It notes nothing as unchecked.
    pub fn read(cx: &Context<'_>, value: Value) -> Result<Operand, Fault> {
        charged(cx, |effort| Operand::nested(cx, value, effort, 0))?
    }

    pub fn nested(cx: &Context<'_>, value: Value, effort: &Effort, depth: u32) -> Result<Operand, Fault> {
        if let Some(row) = value.as_entity() {
            return Ok(match Solids::of(cx).body(cx.model(), row) {
                Ok(body) => body.map_or(Operand::Empty, Operand::of),
                Err(error) => Operand::Unbuilt(row, error),
            });
        }
        match *cx.elements(value) {
            [kind, of, by] if kind.as_text().is_some() => {
                if depth == NESTING {
                    return Err(Fault::new(format!("a shape is made of shapes more than {NESTING} deep")));
                }
                match Operand::nested(cx, of, effort, depth + 1)? {
                    Operand::Solid(solid) => derived(cx, kind, solid, by, effort),
                    other => Ok(other),
                }
            }
            _ => Ok(plain(cx, value, effort).map_or(Operand::Unknown, |body| Operand::of(Arc::new(body)))),
        }
    }

    fn of(body: Arc<Body>) -> Operand {
        if body.bounds().is_empty() { Operand::Empty } else { Operand::Solid(Solid { body, margin: 0.0 }) }
    }

    /// A product that cannot be built is noted as unchecked.
    pub fn solid(self, cx: &Context<'_>) -> Option<Solid> {
        match self {
            Operand::Solid(solid) => return Some(solid),
            Operand::Unbuilt(row, error) => cx.cannot_judge(row, &error),
            Operand::Empty | Operand::Unknown => {}
        }
        None
    }
}

fn derived(
    cx: &Context<'_>,
    kind: Value,
    solid: Solid,
    by: Value,
    effort: &Effort,
) -> Result<Operand, Fault> {
    let Solid { body, margin } = &solid;
    Ok(match (cx.text(kind), length(cx, by).filter(|&by| by >= 0.0), point(cx, by)) {
        (Some("grown"), Some(by), _) => Operand::Solid(Solid { margin: margin + by, ..solid }),
        (Some("above"), Some(by), _) => {
            Operand::of(Arc::new(queries::above(solid.ungrown("above")?, by, effort)))
        }
        (Some("moved"), _, Some(by)) => {
            effort.take(body.triangle_count() / 4);
            let parts = body.parts().iter().map(|part| part.placed(&Transform::translation(by)));
            Operand::Solid(Solid { body: Arc::new(Body::new(parts.collect())), margin: *margin })
        }
        _ => Operand::Unknown,
    })
}

/// A point, a `Bounds`, a `Box` or a `Prism`.
fn plain(cx: &Context<'_>, value: Value, effort: &Effort) -> Option<Body> {
    effort.take(32);
    if let Some(at) = point(cx, value) {
        let mesh = Mesh::open(vec![Vec3::ZERO], vec![[0; 3]]);
        return Some(Body::new(vec![Part::new(mesh, Transform::translation(at))]));
    }
    let oriented = match *cx.elements(value) {
        [min, max] => {
            let bounds = Bounds::around([point(cx, min)?, point(cx, max)?]);
            OrientedBox { centre: bounds.centre(), axes: Transform::IDENTITY.axes, size: bounds.size() }
        }
        [centre, directions, size] if directions.is_list() => {
            let size = Vec3(point(cx, size)?.0.map(f64::abs));
            OrientedBox { centre: point(cx, centre)?, axes: axes(cx, directions)?, size }
        }
        [outline, bottom, top] => {
            let outline = outlines::read(cx, outline)?;
            effort.take(outlines::steps(outline.corner_count()));
            return Some(outline.prism(length(cx, bottom)?, length(cx, top)?));
        }
        _ => return None,
    };
    Some(oriented.body())
}

pub(super) fn length(cx: &Context<'_>, value: Value) -> Option<f64> {
    cx.number(value).filter(|length| length.abs() <= FURTHEST)
}

pub(super) fn point(cx: &Context<'_>, value: Value) -> Option<Vec3> {
    let [x, y, z] = *cx.elements(value) else { return None };
    Some(Vec3([length(cx, x)?, length(cx, y)?, length(cx, z)?]))
}

/// Three directions that span space, as unit vectors.
pub(super) fn axes(cx: &Context<'_>, value: Value) -> Option<[Vec3; 3]> {
    let [x, y, z] = *cx.elements(value) else { return None };
    let [x, y, z] = [point(cx, x)?.unit()?, point(cx, y)?.unit()?, point(cx, z)?.unit()?];
    (x.cross(y).dot(z).abs() > 1e-6).then_some([x, y, z])
}

pub(super) fn write_point(cx: &mut Context<'_>, point: Vec3) -> Result<Value, Fault> {
    // Adding 0 turns -0 into 0.
    cx.collect(point.0.map(|coordinate| coordinate + 0.0))
}

pub(super) fn write_points(cx: &mut Context<'_>, points: &[Vec3]) -> Result<Value, Fault> {
    let points = points.iter().map(|&point| write_point(cx, point)).collect::<Result<Vec<_>, _>>()?;
    cx.make_list(&points)
}
