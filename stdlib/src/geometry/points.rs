//! Reads the points that rules pass in, which are instances of IfcCartesianPoint or lists of coordinates.

use std::sync::OnceLock;

use rulevm_compiler::schema::{AttributeId, SchemaId};
use rulevm_vm::{Context, Fault, Value};
use smallvec::SmallVec;

use super::Vec3;

/// Products of four coordinates of this size are still finite, so no calculation meets a NaN.
const LARGEST: f64 = 1e60;

/// Holds the corners of nearly every face without an allocation.
pub(crate) type Points = SmallVec<[Vec3; 16]>;

pub(crate) struct Reader<'c, 'a> {
    cx: &'c Context<'a>,
    first_row: u32,
    coordinates: &'a [Value],
}

impl<'c, 'a> Reader<'c, 'a> {
    #[inline]
    pub fn new(cx: &'c Context<'a>) -> Self {
        static COORDINATES: [OnceLock<Option<AttributeId>>; SchemaId::ALL.len()] =
            [const { OnceLock::new() }; SchemaId::ALL.len()];
        let (model, schema) = (cx.model(), cx.schema());
        let find = || schema.find_attribute(schema.find_entity("IfcCartesianPoint")?, "Coordinates");
        let attribute = COORDINATES[model.schema_id() as usize].get_or_init(find);
        let (first_row, coordinates) = attribute.map(|id| model.column(id)).unwrap_or_default();
        Self { cx, first_row, coordinates }
    }

    /// The list of coordinates that a point is or has.
    #[inline]
    pub fn coordinates(&self, point: Value) -> Value {
        let Some(row) = point.as_entity() else { return point };
        self.coordinates.get(row.wrapping_sub(self.first_row) as usize).copied().unwrap_or(Value::ABSENT)
    }

    /// The position of a point, if it has one.
    #[inline(always)]
    pub fn point(&self, point: Value) -> Result<Option<Vec3>, Fault> {
        let Some(position) = self.position(point) else { return Ok(None) };
        check(size(position))?;
        Ok(Some(position))
    }

    /// Appends the positions of a list's points, leaving out those that have none.
    #[inline(always)]
    pub fn extend(&self, points: &mut Points, list: Value) -> Result<(), Fault> {
        let mut largest = 0.0;
        for position in self.cx.list(list).iter().filter_map(|&point| self.position(point)) {
            largest = if size(position) > largest { size(position) } else { largest };
            points.push(position);
        }
        check(largest)
    }

    #[inline(always)]
    fn position(&self, point: Value) -> Option<Vec3> {
        match *self.cx.elements(self.coordinates(point)) {
            [x, y, z] => Some(Vec3([x.as_number()?, y.as_number()?, z.as_number()?])),
            [x, y] => Some(Vec3::plan(x.as_number()?, y.as_number()?)),
            _ => None,
        }
    }

    /// The positions of a list's points, leaving out those that have none.
    pub fn all(&self, list: Value) -> Result<Points, Fault> {
        let mut points = Points::new();
        self.extend(&mut points, list)?;
        Ok(points)
    }
}

#[inline(always)]
fn size(Vec3([x, y, z]): Vec3) -> f64 {
    x.abs() + y.abs() + z.abs()
}

#[inline(always)]
fn check(size: f64) -> Result<(), Fault> {
    if size <= LARGEST { Ok(()) } else { Err(too_large(size)) }
}

#[cold]
fn too_large(size: f64) -> Fault {
    Fault::new(format!(
        "coordinates of size {size:e} are too large to calculate with; the limit is {LARGEST:e}"
    ))
}
