//! Reads the attributes of curves and placements by name. What is missing or malformed reads as `None`.

use rulevm_vm::{Context, Value};

use crate::geometry::Reader;
use crate::kernel::Vec3;

#[derive(Clone, Copy)]
pub(super) struct Instance<'c, 'a> {
    pub cx: &'c Context<'a>,
    pub row: u32,
}

/// The origin and the first two axes of a placement.
#[derive(Clone, Copy)]
pub(super) struct Axes {
    pub origin: Vec3,
    pub x: Vec3,
    pub y: Vec3,
}

impl<'c, 'a> Instance<'c, 'a> {
    pub fn new(cx: &'c Context<'a>, value: Value) -> Option<Self> {
        Some(Self { cx, row: value.as_entity()? })
    }

    /// The name of the exact entity.
    pub fn entity(self) -> &'static str {
        self.cx.schema().entity(self.cx.model().entity(self.row)).name
    }

    pub fn get(self, name: &str) -> Value {
        let model = self.cx.model();
        model.schema().find_attribute(model.entity(self.row), name).map(|id| model.get(self.row, id)).into()
    }

    pub fn follow(self, name: &str) -> Option<Self> {
        Self::new(self.cx, self.get(name))
    }

    pub fn list(self, name: &str) -> &'c [Value] {
        self.cx.elements(self.get(name))
    }

    pub fn number(self, name: &str) -> Option<f64> {
        self.cx.number(self.get(name)).filter(|number| number.is_finite())
    }

    pub fn numbers(self, name: &str) -> Option<Vec<f64>> {
        self.list(name).iter().map(|number| number.as_number()).collect()
    }

    pub fn is_false(self, name: &str) -> bool {
        self.get(name) == Value::FALSE
    }

    /// The name of the defined type that a SELECT's value is wrapped in.
    pub fn wrapper(self, value: Value) -> Option<&'static str> {
        Some(self.cx.schema().named_type(self.cx.wrapper(value)?).name)
    }

    /// The position of a point of the model, or of a list of coordinates.
    pub fn position(self, point: Value) -> Option<Vec3> {
        Reader::new(self.cx).point(point).ok()?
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
