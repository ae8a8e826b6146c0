//! Units of measurement as rules write them: `900 mm`, `1.85 m2`, `0.3 W/m2K`.

mod dimension;
mod measure_types;
mod symbols;

pub use dimension::Dimension;
pub use measure_types::dimension_of_measure;
pub use symbols::usual_names;

use crate::diagnostic::suggest;

/// Two amounts are equal when they differ by less than this share. It is far above the noise of converting
/// units, and far below what anyone models.
pub const RELATIVE_SLACK: f64 = 1e-9;

#[derive(Clone, Debug, PartialEq)]
pub struct Unit {
    /// As it was written.
    pub symbol: String,
    pub dimension: Dimension,
    /// One of it, in SI units.
    pub size: f64,
    /// Its zero, in SI units. Only degrees Celsius and Fahrenheit have one.
    pub zero: f64,
}

impl Unit {
    /// The unit that the whole text spells.
    pub fn parse(text: &str) -> Option<Unit> {
        Unit::at_start(text).filter(|unit| unit.symbol.len() == text.len())
    }

    /// Like [`Unit::parse`], for places where no operator can be meant, so that `%`, `in` and `"` are units too.
    pub fn parse_freely(text: &str) -> Option<Unit> {
        let spelt = |name| Unit::parse(name).map(|unit| Unit { symbol: text.to_owned(), ..unit });
        match text {
            "%" => spelt("percent"),
            "in" | "\"" => spelt("inch"),
            "'" => spelt("ft"),
            // One spelling of powers keeps findings the same whichever a spreadsheet has.
            _ => Unit::parse(&text.replace('^', "").replace('²', "2").replace('³', "3")),
        }
    }

    /// The longest unit that the text starts with. A `/` belongs to it only if a unit follows at once.
    pub fn at_start(text: &str) -> Option<Unit> {
        let above = word_length(text);
        let mut unit = product(&text[..above])?;
        let Some(rest) = text[above..].strip_prefix('/') else { return Some(unit) };
        let (below, length) = match rest.strip_prefix('(').and_then(|inside| inside.split_once(')')) {
            Some((inside, _)) => (inside, inside.len() + 2),
            None => (&rest[..word_length(rest)], word_length(rest)),
        };
        let is_path = rest[length..].starts_with('(')
            || rest[length..].strip_prefix('.').is_some_and(|after| after.starts_with(char::is_alphabetic));
        if let Some(divisor) = product(below).filter(|_| !is_path)
            && let Some(dimension) = unit.dimension.over(divisor.dimension)
        {
            let symbol = text[..above + 1 + length].to_owned();
            unit = Unit { symbol, dimension, size: unit.size / divisor.size, zero: 0.0 };
        }
        Some(unit)
    }

    /// The SI unit of a dimension.
    pub fn si(dimension: Dimension) -> Unit {
        Unit { symbol: dimension.si_symbol(), dimension, size: 1.0, zero: 0.0 }
    }

    pub fn to_si(&self, amount: f64) -> f64 {
        amount * self.size + self.zero
    }

    /// The unit that a word was probably meant to be.
    pub fn suggestion(word: &str) -> Option<&'static str> {
        let usual = match word.to_lowercase().as_str() {
            "c" | "celsius" | "centigrade" => Some("degC"),
            "f" | "fahrenheit" => Some("degF"),
            "ton" | "tons" => Some("t"),
            _ => None,
        };
        let same_letters = || symbols::names().find(|name| name.eq_ignore_ascii_case(word));
        usual.or_else(same_letters).or_else(|| suggest(word, symbols::names()))
    }
}

/// A number with a unit after it, such as `-0.5 m` or `900mm`.
pub fn parse_amount(text: &str) -> Option<(f64, Unit)> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (number, unit) = text.split_at(text.len() - digits.len() + crate::syntax::number_length(digits));
    Some((number.parse().ok().filter(|n: &f64| n.is_finite())?, Unit::parse_freely(unit.trim())?))
}

/// Headings are often in capitals, as in `AREA (M2)`.
fn in_any_case(text: &str) -> Option<Unit> {
    let listed = || symbols::names().find(|name| name.eq_ignore_ascii_case(text)).and_then(Unit::parse);
    let combined = || Unit::parse_freely(&text.replace('M', "m").replace("KN", "kN"));
    Unit::parse_freely(text)
        .or_else(|| Unit::parse_freely(&text.to_lowercase()))
        .or_else(listed)
        .or_else(combined)
}

/// The amount in SI units that a text spells, with a unit or without.
pub fn spelled_amount(text: &str) -> Option<f64> {
    parse_amount(text).map(|(amount, unit)| unit.to_si(amount)).or_else(|| text.parse().ok())
}

/// The name and the unit of a column's heading such as `Area (m2)` or `width [mm]`.
pub fn split_heading(heading: &str) -> (&str, Option<Unit>) {
    let split = |open: char, close: char| {
        let inside = heading.strip_suffix(close)?;
        inside
            .match_indices(open)
            .find_map(|(at, _)| Some((inside[..at].trim_end(), Some(in_any_case(inside[at + 1..].trim())?))))
    };
    split('[', ']').or_else(|| split('(', ')')).unwrap_or((heading, None))
}

/// The length of the characters at the start of the text that could be part of a unit's symbol.
pub fn word_length(text: &str) -> usize {
    text.find(|c: char| !(c.is_alphanumeric() || matches!(c, '_' | '°' | '·'))).unwrap_or(text.len())
}

/// Symbols with exponents, such as `m2K` or `kN·m`.
fn product(text: &str) -> Option<Unit> {
    if let Some((dimension, size, zero)) = symbols::find(text) {
        return Some(Unit { symbol: text.to_owned(), dimension, size, zero });
    }
    let mut unit = Unit { symbol: text.to_owned(), dimension: Dimension::NONE, size: 1.0, zero: 0.0 };
    let mut rest = text;
    loop {
        let end = rest.find(|c: char| c.is_numeric() || matches!(c, '·' | '*')).unwrap_or(rest.len());
        let (dimension, size, _) = symbols::find(&rest[..end])?;
        let mut after = rest[end..].chars();
        let exponent = match after.next() {
            Some('2' | '²') => 2,
            Some('3' | '³') => 3,
            Some('4' | '⁴') => 4,
            Some('6') => 6,
            Some('·' | '*') | None => 1,
            Some(_) => return None,
        };
        unit.dimension = unit.dimension.times(dimension.power(f64::from(exponent))?)?;
        unit.size *= size.powi(exponent);
        rest = after.as_str().trim_start_matches(['·', '*']);
        if rest.is_empty() {
            return Some(unit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_come_out_in_si() {
        let cases = [
            ("900mm", 0.9, "m"),
            ("30 inch", 0.762, "m"),
            ("2 ft²", 0.185_806_08, "m2"),
            ("5 l/s", 0.005, "m3/s"),
            ("0.3 W/m2K", 0.3, "W/m2K"),
            ("0.3 W/(m2*K)", 0.3, "W/m2K"),
            ("0.04 W/mK", 0.04, "W/mK"),
            ("25 N/mm2", 25e6, "Pa"),
            ("1 Btu/(h·ft2·degF)", 5.678_263_341_113_488, "W/m2K"),
            ("-40 degF", 233.15, "K"),
            ("20 °C", 293.15, "K"),
            ("180°", std::f64::consts::PI, "rad"),
            ("1 psi", 6_894.757_293_168_361, "Pa"),
            ("5%", 0.05, ""),
        ];
        for (text, si, symbol) in cases {
            let (amount, unit) = parse_amount(text).unwrap_or_else(|| panic!("{text}"));
            assert!((unit.to_si(amount) / si - 1.0).abs() < 1e-12, "{text} is {}", unit.to_si(amount));
            assert_eq!(unit.dimension.si_symbol(), symbol, "{text}");
        }
    }

    #[test]
    fn a_division_is_no_part_of_a_unit() {
        for text in ["m/count", "m / s", "m/s.Width", "m/(a + b)", "m/min(list)", "m/2"] {
            assert_eq!(Unit::at_start(text).unwrap().symbol, "m", "{text}");
        }
        assert_eq!(parse_amount("3 m5"), None);
        assert_eq!(parse_amount("A 1"), None);
    }
}
