//! What a unit measures, as powers of the base quantities.

/// The powers of length, mass, time, current, temperature, amount of substance, luminous intensity and angle.
/// Angles count as a base, so that one cannot be compared with a ratio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dimension([i8; 8]);

const BASE_SYMBOLS: [&str; 8] = ["m", "kg", "s", "A", "K", "mol", "cd", "rad"];

/// Keeps each power within one digit of [`Dimension::code`].
const HIGHEST_POWER: i8 = 15;

/// The dimensions that a signature can name, each with its SI unit and a usual amount.
const NAMED: [(&str, Dimension, &str, &str); 14] = [
    ("length", Dimension::LENGTH, "m", "900 mm"),
    ("area", Dimension::AREA, "m2", "1.85 m2"),
    ("volume", Dimension::VOLUME, "m3", "2.5 m3"),
    ("angle", Dimension::ANGLE, "rad", "30 deg"),
    ("mass", Dimension::MASS, "kg", "25 kg"),
    ("duration", Dimension::TIME, "s", "30 min"),
    ("temperature", Dimension::TEMPERATURE, "K", "20 degC"),
    ("force", Dimension::FORCE, "N", "5 kN"),
    ("pressure", Dimension::PRESSURE, "Pa", "25 MPa"),
    ("power", Dimension::POWER, "W", "3 kW"),
    ("energy", Dimension::ENERGY, "J", "10 kWh"),
    ("speed", Dimension::of(1, 0, -1), "m/s", "5 m/s"),
    ("density", Dimension::of(-3, 1, 0), "kg/m3", "2400 kg/m3"),
    ("flow_rate", Dimension::of(3, 0, -1), "m3/s", "30 l/s"),
];

const OTHER_SYMBOLS: [(Dimension, &str); 5] = [
    (Dimension::of(0, 1, -3).kelvins(-1), "W/m2K"),
    (Dimension::of(1, 1, -3).kelvins(-1), "W/mK"),
    (Dimension::of(0, -1, 3).kelvins(1), "m2K/W"),
    (Dimension::of(0, 1, -3), "W/m2"),
    (Dimension::of(2, 1, -3).amperes(-1), "V"),
];

impl Dimension {
    pub const NONE: Dimension = Dimension::of(0, 0, 0);
    pub const LENGTH: Dimension = Dimension::of(1, 0, 0);
    pub const AREA: Dimension = Dimension::of(2, 0, 0);
    pub const VOLUME: Dimension = Dimension::of(3, 0, 0);
    pub const MASS: Dimension = Dimension::of(0, 1, 0);
    pub const TIME: Dimension = Dimension::of(0, 0, 1);
    pub const FORCE: Dimension = Dimension::of(1, 1, -2);
    pub const PRESSURE: Dimension = Dimension::of(-1, 1, -2);
    pub const ENERGY: Dimension = Dimension::of(2, 1, -2);
    pub const POWER: Dimension = Dimension::of(2, 1, -3);
    pub const TEMPERATURE: Dimension = Dimension::NONE.kelvins(1);
    pub const ANGLE: Dimension = Dimension::NONE.radians(1);

    pub(super) const fn of(length: i8, mass: i8, time: i8) -> Dimension {
        Dimension([length, mass, time, 0, 0, 0, 0, 0])
    }

    const fn with(mut self, base: usize, power: i8) -> Dimension {
        self.0[base] = power;
        self
    }

    pub(super) const fn amperes(self, power: i8) -> Dimension {
        self.with(3, power)
    }

    pub(super) const fn kelvins(self, power: i8) -> Dimension {
        self.with(4, power)
    }

    pub(super) const fn moles(self, power: i8) -> Dimension {
        self.with(5, power)
    }

    pub(super) const fn candelas(self, power: i8) -> Dimension {
        self.with(6, power)
    }

    pub(super) const fn radians(self, power: i8) -> Dimension {
        self.with(7, power)
    }

    /// The names that a signature can use.
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMED.iter().map(|entry| entry.0)
    }

    /// The dimension that a signature calls by this name.
    pub fn named(name: &str) -> Option<Dimension> {
        NAMED.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    pub fn name(self) -> Option<&'static str> {
        NAMED.iter().find(|entry| entry.1 == self).map(|entry| entry.0)
    }

    /// An amount to show in advice.
    pub fn example(self) -> String {
        let named = NAMED.iter().find(|entry| entry.1 == self);
        named.map_or_else(|| format!("1 {}", self.si_symbol()), |entry| entry.3.to_owned())
    }

    /// As a message names it: "a length", "an amount of kg/m2".
    pub fn describe(self) -> String {
        match self.name() {
            Some(name) if name.starts_with(['a', 'e']) => format!("an {name}"),
            Some(name) => format!("a {}", name.replace('_', " ")),
            None if self == Dimension::NONE => "a ratio".to_owned(),
            None => format!("an amount of {}", self.si_symbol()),
        }
    }

    pub fn si_symbol(self) -> String {
        let mut usual = NAMED.iter().map(|entry| (entry.1, entry.2)).chain(OTHER_SYMBOLS);
        if let Some((_, symbol)) = usual.find(|(dimension, _)| *dimension == self) {
            return symbol.to_owned();
        }
        let side = |sign: i8| {
            let powers = BASE_SYMBOLS.iter().zip(self.0).filter(|(_, power)| power.signum() == sign);
            let parts = powers.map(|(symbol, power)| match power.abs() {
                1 => (*symbol).to_owned(),
                power => format!("{symbol}{power}"),
            });
            parts.collect::<Vec<_>>().join("·")
        };
        match (side(1), side(-1)) {
            (above, below) if below.is_empty() => above,
            (above, below) if above.is_empty() => format!("1/{below}"),
            (above, below) => format!("{above}/{below}"),
        }
    }

    /// Like the next two, it gives nothing when a power would be too high or no whole number.
    pub fn times(self, other: Dimension) -> Option<Dimension> {
        Dimension::checked(std::array::from_fn(|base| f64::from(self.0[base] + other.0[base])))
    }

    pub fn over(self, other: Dimension) -> Option<Dimension> {
        self.times(other.power(-1.0)?)
    }

    pub fn power(self, exponent: f64) -> Option<Dimension> {
        Dimension::checked(self.0.map(|power| f64::from(power) * exponent))
    }

    fn checked(powers: [f64; 8]) -> Option<Dimension> {
        let fits = |power: &f64| (power - power.round()).abs() < 1e-9 && power.abs() <= HIGHEST_POWER.into();
        powers.iter().all(fits).then(|| Dimension(powers.map(|power| power.round() as i8)))
    }

    /// The dimension as one number, for use at run time. The code of a product is the sum of the codes.
    pub fn code(self) -> f64 {
        self.0.iter().rev().fold(0.0, |code, power| code * 32.0 + f64::from(*power))
    }

    /// How far from zero, in SI units, a difference of two amounts may be and still be only rounding.
    pub fn absolute_slack(self) -> f64 {
        match self {
            Dimension::LENGTH | Dimension::ANGLE | Dimension::TEMPERATURE => 1e-9,
            Dimension::AREA | Dimension::VOLUME => 1e-12,
            _ => 0.0,
        }
    }
}
