//! The symbols that units are made of, with their exact sizes in SI units.

use std::f64::consts::PI;

use super::Dimension as D;

const INCH: f64 = 0.0254;
const FOOT: f64 = 0.3048;
const MILE: f64 = 1609.344;
const POUND: f64 = 0.453_592_37;
const POUND_FORCE: f64 = POUND * 9.806_65;
const US_GALLON: f64 = 231.0 * INCH * INCH * INCH;
const BTU: f64 = 1_055.055_852_62;
const FAHRENHEIT: f64 = 5.0 / 9.0;

/// The spellings of each unit, what it measures, and its size.
const SYMBOLS: &[(&[&str], D, f64)] = &[
    (&["um", "µm", "μm"], D::LENGTH, 1e-6),
    (&["mm", "millimetre", "millimetres", "millimeter", "millimeters"], D::LENGTH, 1e-3),
    (&["cm", "centimetre", "centimetres", "centimeter", "centimeters"], D::LENGTH, 1e-2),
    (&["dm"], D::LENGTH, 0.1),
    (&["m", "metre", "metres", "meter", "meters"], D::LENGTH, 1.0),
    (&["km"], D::LENGTH, 1e3),
    (&["inch", "inches"], D::LENGTH, INCH),
    (&["ft", "foot", "feet"], D::LENGTH, FOOT),
    (&["yd", "yard", "yards"], D::LENGTH, 3.0 * FOOT),
    (&["mi", "mile", "miles"], D::LENGTH, MILE),
    (&["sqm"], D::AREA, 1.0),
    (&["sqft"], D::AREA, FOOT * FOOT),
    (&["in2", "in²"], D::AREA, INCH * INCH),
    (&["ha"], D::AREA, 1e4),
    (&["acre", "acres"], D::AREA, 43_560.0 * FOOT * FOOT),
    (&["ml", "mL"], D::VOLUME, 1e-6),
    (&["l", "L", "litre", "litres", "liter", "liters"], D::VOLUME, 1e-3),
    (&["in3", "in³"], D::VOLUME, INCH * INCH * INCH),
    (&["gal"], D::VOLUME, US_GALLON),
    (&["gal_uk"], D::VOLUME, 4.546_09e-3),
    (&["rad", "radian", "radians"], D::ANGLE, 1.0),
    (&["deg", "°", "degree", "degrees"], D::ANGLE, PI / 180.0),
    (&["gon"], D::ANGLE, PI / 200.0),
    (&["mg"], D::MASS, 1e-6),
    (&["g"], D::MASS, 1e-3),
    (&["kg"], D::MASS, 1.0),
    (&["t", "tonne", "tonnes"], D::MASS, 1e3),
    (&["oz"], D::MASS, POUND / 16.0),
    (&["lb", "lbs"], D::MASS, POUND),
    (&["ms"], D::TIME, 1e-3),
    (&["s", "sec", "second", "seconds"], D::TIME, 1.0),
    (&["min", "minute", "minutes"], D::TIME, 60.0),
    (&["h", "hr", "hour", "hours"], D::TIME, 3600.0),
    (&["day", "days"], D::TIME, 86_400.0),
    (&["K", "kelvin"], D::TEMPERATURE, 1.0),
    (&["degC", "°C"], D::TEMPERATURE, 1.0),
    (&["degF", "°F"], D::TEMPERATURE, FAHRENHEIT),
    (&["N"], D::FORCE, 1.0),
    (&["kN"], D::FORCE, 1e3),
    (&["MN"], D::FORCE, 1e6),
    (&["lbf"], D::FORCE, POUND_FORCE),
    (&["kip"], D::FORCE, 1e3 * POUND_FORCE),
    (&["Pa"], D::PRESSURE, 1.0),
    (&["hPa", "mbar"], D::PRESSURE, 1e2),
    (&["kPa"], D::PRESSURE, 1e3),
    (&["MPa"], D::PRESSURE, 1e6),
    (&["GPa"], D::PRESSURE, 1e9),
    (&["bar"], D::PRESSURE, 1e5),
    (&["psi"], D::PRESSURE, POUND_FORCE / (INCH * INCH)),
    (&["ksi"], D::PRESSURE, 1e3 * POUND_FORCE / (INCH * INCH)),
    (&["psf"], D::PRESSURE, POUND_FORCE / (FOOT * FOOT)),
    (&["J", "Nm"], D::ENERGY, 1.0),
    (&["kJ", "kNm"], D::ENERGY, 1e3),
    (&["MJ"], D::ENERGY, 1e6),
    (&["Wh"], D::ENERGY, 3600.0),
    (&["kWh"], D::ENERGY, 3.6e6),
    (&["MWh"], D::ENERGY, 3.6e9),
    (&["Btu", "BTU"], D::ENERGY, BTU),
    (&["W", "VA"], D::POWER, 1.0),
    (&["kW", "kVA"], D::POWER, 1e3),
    (&["MW"], D::POWER, 1e6),
    (&["hp"], D::POWER, 550.0 * FOOT * POUND_FORCE),
    (&["mph"], D::of(1, 0, -1), MILE / 3600.0),
    (&["fpm"], D::of(1, 0, -1), FOOT / 60.0),
    (&["cfm"], D::of(3, 0, -1), FOOT * FOOT * FOOT / 60.0),
    (&["gpm"], D::of(3, 0, -1), US_GALLON / 60.0),
    (&["Hz"], D::of(0, 0, -1), 1.0),
    (&["kHz"], D::of(0, 0, -1), 1e3),
    (&["mA"], D::NONE.amperes(1), 1e-3),
    (&["A"], D::NONE.amperes(1), 1.0),
    (&["kA"], D::NONE.amperes(1), 1e3),
    (&["V"], D::POWER.amperes(-1), 1.0),
    (&["kV"], D::POWER.amperes(-1), 1e3),
    (&["ohm", "Ω"], D::POWER.amperes(-2), 1.0),
    (&["mol"], D::NONE.moles(1), 1.0),
    (&["cd"], D::NONE.candelas(1), 1.0),
    (&["lm"], D::NONE.candelas(1).radians(2), 1.0),
    (&["lx", "lux"], D::of(-2, 0, 0).candelas(1).radians(2), 1.0),
    // The building trades write these two without a sign between the factors: `W/mK`, `J/kgK`.
    (&["mK"], D::LENGTH.kelvins(1), 1.0),
    (&["kgK"], D::MASS.kelvins(1), 1.0),
    (&["percent"], D::NONE, 1e-2),
    (&["permille"], D::NONE, 1e-3),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    SYMBOLS.iter().flat_map(|(names, ..)| names.iter().copied())
}

/// The usual spelling of each unit.
pub fn usual_names() -> impl Iterator<Item = &'static str> {
    SYMBOLS.iter().map(|(names, ..)| names[0])
}

/// The dimension, size and zero of a symbol.
pub fn find(symbol: &str) -> Option<(D, f64, f64)> {
    let &(names, dimension, size) = SYMBOLS.iter().find(|(names, ..)| names.contains(&symbol))?;
    let zero = match names[0] {
        "degC" => 273.15,
        "degF" => 459.67 * FAHRENHEIT,
        _ => 0.0,
    };
    Some((dimension, size, zero))
}
