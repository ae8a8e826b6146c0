//! The project's units of length and angle, found as `units.rule` finds them.

use rulevm_vm::Model;

use super::relations::instances;
use crate::curves::instance::Instance;

const PREFIXES: [(&str, f64); 16] = [
    ("EXA", 1e18),
    ("PETA", 1e15),
    ("TERA", 1e12),
    ("GIGA", 1e9),
    ("MEGA", 1e6),
    ("KILO", 1e3),
    ("HECTO", 1e2),
    ("DECA", 1e1),
    ("DECI", 1e-1),
    ("CENTI", 1e-2),
    ("MILLI", 1e-3),
    ("MICRO", 1e-6),
    ("NANO", 1e-9),
    ("PICO", 1e-12),
    ("FEMTO", 1e-15),
    ("ATTO", 1e-18),
];

/// A longer chain of conversions is taken for a circle.
const MOST_CONVERSIONS: usize = 32;

/// The project's unit of a kind, if it names one. Its size in SI units is `Err` with the unit if it has none.
pub(super) fn project_unit<'m>(model: &'m Model, kind: &str) -> Result<f64, Instance<'m>> {
    let assignment =
        instances(model, "IfcProject").next().and_then(|project| project.follow("UnitsInContext"));
    let mut units = assignment.into_iter().flat_map(|assignment| assignment.each("Units")).flatten();
    match units.find(|unit| unit.text("UnitType") == Some(kind)) {
        Some(unit) => size(unit).filter(|size| (1e-12..=1e12).contains(size)).ok_or(unit),
        None => Ok(1.0),
    }
}

fn size(mut unit: Instance<'_>) -> Option<f64> {
    let mut size = 1.0;
    for _ in 0..MOST_CONVERSIONS {
        if unit.entity() == "IfcSIUnit" {
            let prefix = PREFIXES.iter().find(|prefix| unit.text("Prefix") == Some(prefix.0));
            return Some(size * prefix.map_or(1.0, |prefix| prefix.1));
        }
        let factor = unit.follow("ConversionFactor")?;
        (size, unit) = (size * factor.number("ValueComponent")?, factor.follow("UnitComponent")?);
    }
    None
}
