//! Where measures come from: literals, attributes of measure types, and values with a unit of their own.

use super::super::build::{self, Bindings};
use super::super::checker::Checker;
use super::super::scope::Typed;
use super::super::types::Type;
use super::conversion::code;
use super::{Basis, Measure};
use crate::plan::{Expr, Sink, Step};
use crate::schema::{AttributeId, DataType, Declaration, Schema, TypeKind};
use crate::units::{Dimension, Unit, dimension_of_measure};

impl Type {
    /// Like [`Type::of_data`], but it knows which numbers are in the project's units.
    pub fn of_stored(schema: &'static Schema, data: &DataType) -> Type {
        match data {
            DataType::Aggregate { element, .. } => Type::list(Type::of_stored(schema, element)),
            DataType::Named(Declaration::Type(id)) => {
                let name = schema.bases(*id).last().map_or("", |base| schema.named_type(base).name);
                match (dimension_of_measure(name), &schema.named_type(*id).kind) {
                    (Some(dimension), _) => Measure::new(Basis::Model(name), Some(dimension)).into_type(),
                    (None, TypeKind::Defined(data)) => Type::of_stored(schema, data),
                    _ => Type::of_data(schema, data),
                }
            }
            _ => Type::of_data(schema, data),
        }
    }

    /// The type that a signature calls `length`, `area` and so on, or `measure` for any of them.
    pub fn of_dimension(name: &str) -> Option<Type> {
        let dimension = Dimension::named(name);
        (dimension.is_some() || name == "measure").then(|| Measure::new(Basis::Si, dimension).into_type())
    }
}

impl<'a> Checker<'a, '_> {
    pub fn amount(&mut self, amount: f64, unit: &Unit) -> Typed {
        let value = Typed::new(build::number(unit.to_si(amount)), Measure::written(unit.clone()).into_type());
        self.meet_units(&value.of);
        value
    }

    /// Whether these are the values of properties or quantities, and units are on.
    pub fn have_own_units(&self, attributes: &[AttributeId]) -> bool {
        self.units.is_on
            && attributes.iter().map(|id| self.schema.attribute(*id)).any(|attribute| {
                let owner = self.schema.entity(attribute.owner).name;
                (attribute.name.ends_with("Value") || attribute.name.ends_with("Values"))
                    && (owner.starts_with("IfcProperty") || owner.starts_with("IfcQuantity"))
            })
    }

    /// Makes a value that was read from a property or quantity remember the unit beside it.
    pub fn with_own_unit(&mut self, value: Typed, holder: &Expr) -> Typed {
        let read = |of: Expr, name: &str| {
            let stored = self.members.stored(name, &self.schema.all_entities());
            Expr::Attribute { of: Box::new(of), attributes: stored.into_iter().map(|(id, _)| id).collect() }
        };
        let of_enumeration = read(read(holder.clone(), "EnumerationReference"), "Unit");
        let unit = build::default(read(holder.clone(), "Unit"), of_enumeration);
        self.in_unit(value, unit)
    }

    fn in_unit(&mut self, value: Typed, unit: Expr) -> Typed {
        match &value.of {
            Type::Value(_) => Typed::new(self.library("measure_owned", vec![value.expr, unit]), value.of),
            Type::Measure(measure) if let Basis::Model(name) = measure.basis => {
                let unit = build::default(unit, self.project_unit(name));
                let expr = self.library("measure_in", vec![value.expr, unit, code(measure.dimension)]);
                Typed::new(expr, Measure::new(Basis::Both, measure.dimension).into_type())
            }
            Type::List(element) => {
                let (local, mut bindings) = (self.local(), Bindings::default());
                let list = self.share(value.expr, &mut bindings);
                let element = self.in_unit(Typed::new(Expr::Local(local), (**element).clone()), unit);
                let steps = vec![Step::Each { local, list: list.clone() }];
                let each = build::repeat(steps, Sink::Collect(element.expr));
                let expr = build::choose(build::is_present(list), each, build::ABSENT);
                Typed::new(bindings.around(expr), Type::list(element.of))
            }
            _ => value,
        }
    }

    /// The project's unit for a measure type, found once for the whole model.
    pub(super) fn project_unit(&mut self, measure_type: &str) -> Expr {
        let unit = self.library("measure_unit", vec![build::text(measure_type)]);
        self.shared_once(format!("unit of {measure_type}"), unit)
    }

    pub(super) fn shared_once(&mut self, name: String, value: Expr) -> Expr {
        match self.plan.shared.iter().position(|shared| shared.name == name) {
            Some(known) => Expr::Shared(known as u32),
            None => self.shared(&name, value),
        }
    }
}
