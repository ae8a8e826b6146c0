//! Reads the attributes of curves and placements by name. What is missing or malformed reads as `None`.

use rulevm_vm::{Model, Row, Value};

use crate::kernel::Vec3;

/// Products of four coordinates of this size are still finite, so no calculation meets a NaN.
const LARGEST: f64 = 1e60;

#[derive(Clone, Copy)]
pub(crate) struct Instance<'m> {
    pub model: &'m Model,
    pub row: Row,
}

/// The origin and the first two axes of a placement.
#[derive(Clone, Copy)]
pub(crate) struct Axes {
    pub origin: Vec3,
    pub x: Vec3,
    pub y: Vec3,
}

impl<'m> Instance<'m> {
    #[inline]
    pub fn new(model: &'m Model, value: Value) -> Option<Self> {
        Some(Self { model, row: value.as_entity()? })
    }

    /// The name of the exact entity.
    #[inline]
    pub fn entity(self) -> &'static str {
        self.model.schema().entity(self.model.entity(self.row)).name
    }

    /// The name must be spelt as in the schema. Inlined, the search compares with a constant.
    #[inline(always)]
    pub fn get(self, name: &str) -> Value {
        let schema = self.model.schema();
        let mut attributes = schema.entity(self.model.entity(self.row)).attributes.iter();
        attributes
            .rfind(|&&id| schema.attribute(id).name == name)
            .map(|&id| self.model.get(self.row, id))
            .into()
    }

    #[inline]
    pub fn follow(self, name: &str) -> Option<Self> {
        Self::new(self.model, self.get(name))
    }

    /// What a SELECT's wrapped value holds; any other value as it is.
    #[inline]
    pub fn unwrap(self, value: Value) -> Value {
        self.model.wrapped(value).map_or(value, |(_, inner)| inner)
    }

    /// A value that is no list has none.
    #[inline]
    pub fn elements(self, value: Value) -> &'m [Value] {
        self.model.list(value).unwrap_or_default()
    }

    #[inline]
    pub fn list(self, name: &str) -> &'m [Value] {
        self.elements(self.get(name))
    }

    pub fn text(self, name: &str) -> Option<&'m str> {
        Some(self.model.text(self.unwrap(self.get(name)).as_text()?))
    }

    #[inline]
    pub fn number(self, name: &str) -> Option<f64> {
        self.unwrap(self.get(name)).as_number().filter(|number| number.is_finite())
    }

    pub fn numbers(self, name: &str) -> Option<Vec<f64>> {
        self.list(name).iter().map(|number| number.as_number()).collect()
    }

    pub fn is_false(self, name: &str) -> bool {
        self.get(name) == Value::FALSE
    }

    /// The name of the defined type that a SELECT's value is wrapped in.
    pub fn wrapper(self, value: Value) -> Option<&'static str> {
        Some(self.model.schema().named_type(self.model.wrapped(value)?.0).name)
    }

    /// The position of a point of the model, or of a list of coordinates.
    #[inline]
    pub fn position(self, point: Value) -> Option<Vec3> {
        let coordinates = Self::new(self.model, point).map_or(point, |point| point.get("Coordinates"));
        let position = match *self.elements(coordinates) {
            [x, y, z] => Vec3([x, y, z].map(Value::number_or_nan)),
            [x, y] => Vec3::plan(x.number_or_nan(), y.number_or_nan()),
            _ => return None,
        };
        (position[0].abs() + position[1].abs() + position[2].abs() <= LARGEST).then_some(position)
    }

    pub fn point(self, name: &str) -> Option<Vec3> {
        self.position(self.get(name))
    }

    pub fn points(self, name: &str) -> Option<Vec<Vec3>> {
        self.list(name).iter().map(|&point| self.position(point)).collect()
    }

    pub fn direction(self, name: &str) -> Option<Vec3> {
        self.position(self.follow(name)?.get("DirectionRatios"))?.unit()
    }

    /// The axes of the placement in an attribute, with the schema's defaults.
    pub fn axes(self, name: &str) -> Option<Axes> {
        let placement = self.follow(name)?;
        let z = placement.direction("Axis").unwrap_or(Vec3::Z);
        let default = if z[1] == 0.0 && z[2] == 0.0 { Vec3::Y } else { Vec3::X };
        let y = z.cross(placement.direction("RefDirection").unwrap_or(default)).unit()?;
        Some(Axes { origin: placement.point("Location")?, x: y.cross(z), y })
    }
}
