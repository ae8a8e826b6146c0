//! Reads the points that rules pass in, which are instances of IfcCartesianPoint or lists of coordinates.

use std::sync::OnceLock;

use rulevm_compiler::schema::{AttributeId, SchemaId};
use rulevm_vm::{Context, Fault, Value};
use smallvec::SmallVec;

use crate::kernel::Vec3;

/// Products of four coordinates of this size are still finite, so no calculation meets a NaN.
const LARGEST: f64 = 1e60;

pub(crate) struct Reader<'c, 'a> {
    cx: &'c Context<'a>,
    first_row: u32,
    coordinates: &'a [Value],
}

impl<'c, 'a> Reader<'c, 'a> {
    #[inline(always)]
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
        let coordinates = self.cx.elements(self.coordinates(point));
        let position = match *coordinates {
            [x, y, z] => Vec3([x, y, z].map(Value::number_or_nan)),
            [x, y] => Vec3::plan(x.number_or_nan(), y.number_or_nan()),
            _ => return Ok(None),
        };
        match position[0].abs() + position[1].abs() + position[2].abs() {
            size if size <= LARGEST => Ok(Some(position)),
            size if size.is_nan() => Ok(None),
            size => Err(too_large(size)),
        }
    }

    /// Gives the positions of a list's points to `work`, leaving out those that have none.
    #[inline(always)]
    pub fn with_points<T>(&self, list: Value, work: impl FnOnce(&[Vec3]) -> T) -> Result<T, Fault> {
        let points = self.cx.list(list);
        // Most faces are triangles, and a known length lets the compiler keep them in registers.
        if let [a, b, c] = *points
            && let (Some(a), Some(b), Some(c)) = (self.point(a)?, self.point(b)?, self.point(c)?)
        {
            return Ok(work(&[a, b, c]));
        }
        let mut positions = SmallVec::<[Vec3; 32]>::new();
        for &point in points {
            if let Some(position) = self.point(point)? {
                positions.push(position);
            }
        }
        Ok(work(&positions))
    }
}

#[cold]
fn too_large(size: f64) -> Fault {
    Fault::new(format!(
        "coordinates of size {size:e} are too large to calculate with; the limit is {LARGEST:e}"
    ))
}
