//! Reads the attributes that a shape cannot do without, and says which one is at fault.

use rulevm_vm::Value;

use super::{Cause, ShapeError};
use crate::curves::instance::Instance;
use crate::kernel::Vec3;

pub(super) type Result<T> = std::result::Result<T, ShapeError>;

/// No number of a shape may be larger, so that nothing overflows on the way to a mesh.
pub(super) const LARGEST: f64 = 1e15;

pub(super) fn is_usable(point: Vec3) -> bool {
    point.0.iter().all(|coordinate| coordinate.abs() <= LARGEST)
}

impl<'m> Instance<'m> {
    /// An error whose reason is the instance's name followed by some words.
    #[cold]
    pub(super) fn fault(self, cause: Cause, words: &str) -> ShapeError {
        ShapeError::new(cause, format!("#{} ({}) {words}", self.model.id(self.row), self.entity()))
    }

    #[cold]
    pub(super) fn lacks(self, name: &str) -> ShapeError {
        self.fault(Cause::Malformed, &format!("has no usable {name}"))
    }

    pub(super) fn unsupported(self, role: &str) -> ShapeError {
        self.fault(Cause::Unsupported, &format!("is not supported as {role}"))
    }

    /// Whether it is of an entity or of one of its subtypes.
    pub(super) fn is(self, entity: &str) -> bool {
        let schema = self.model.schema();
        schema.find_entity(entity).is_some_and(|entity| schema.is_a(self.model.entity(self.row), entity))
    }

    #[inline]
    pub(super) fn need(self, name: &str) -> Result<Instance<'m>> {
        self.follow(name).ok_or_else(|| self.lacks(name))
    }

    /// Whether an attribute is `$`, and not something that the reader could make nothing of.
    pub(super) fn omits(self, name: &str) -> bool {
        let (schema, entity) = (self.model.schema(), self.model.entity(self.row));
        schema.find_attribute(entity, name).is_none_or(|id| !self.model.is_written(self.row, id))
    }

    /// An optional reference. One that leads nowhere is a fault, since its default could be far from what was meant.
    #[inline]
    pub(super) fn optional(self, name: &str) -> Result<Option<Instance<'m>>> {
        match self.follow(name) {
            None if !self.omits(name) => Err(self.lacks(name)),
            found => Ok(found),
        }
    }

    /// The instances of a list.
    #[inline]
    pub(super) fn each(self, name: &'static str) -> impl ExactSizeIterator<Item = Result<Instance<'m>>> {
        self.list(name)
            .iter()
            .map(move |&value| Instance::new(self.model, value).ok_or_else(|| self.lacks(name)))
    }

    /// A list that must not be empty.
    #[inline]
    pub(super) fn some(
        self,
        name: &'static str,
    ) -> Result<impl ExactSizeIterator<Item = Result<Instance<'m>>>> {
        Some(self.each(name)).filter(|all| all.len() > 0).ok_or_else(|| self.lacks(name))
    }

    pub(super) fn amount(self, name: &str) -> Result<f64> {
        self.number(name).filter(|number| number.abs() <= LARGEST).ok_or_else(|| self.lacks(name))
    }

    pub(super) fn amount_or(self, name: &str, default: f64) -> Result<f64> {
        if self.omits(name) { Ok(default) } else { self.amount(name) }
    }

    /// A number above 0.
    pub(super) fn size(self, name: &str) -> Result<f64> {
        Some(self.amount(name)?).filter(|&size| size > 0.0).ok_or_else(|| self.lacks(name))
    }

    /// The position of a point that an attribute holds, alone or among others.
    #[inline]
    pub(super) fn place_of(self, point: Value, name: &str) -> Result<Vec3> {
        self.position(point).filter(|&point| is_usable(point)).ok_or_else(|| self.lacks(name))
    }

    pub(super) fn place(self, name: &str) -> Result<Vec3> {
        self.place_of(self.get(name), name)
    }

    /// A unit vector.
    pub(super) fn heading(self, name: &str) -> Result<Vec3> {
        self.direction(name).ok_or_else(|| self.lacks(name))
    }

    pub(super) fn optional_heading(self, name: &str) -> Result<Option<Vec3>> {
        self.optional(name)?.map(|_| self.heading(name)).transpose()
    }
}
