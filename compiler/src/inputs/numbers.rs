//! Numbers as spreadsheets write them: with a decimal point or comma, digits in groups, and perhaps a unit.

use crate::units::Unit;

/// What a cell would be with each decimal mark.
pub struct Reading {
    pub with_point: Option<f64>,
    pub with_comma: Option<f64>,
    pub unit: Option<Unit>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

impl Reading {
    /// Nothing for a cell that is no number, which includes a code such as `007`.
    pub fn of(cell: &str) -> Option<Reading> {
        let cell = &*narrow(cell);
        let (sign, rest) = match cell.strip_prefix(['-', '−', '–']) {
            Some(rest) => (-1.0, rest),
            None => (1.0, cell),
        };
        let is_part = |c: char| c.is_ascii_digit() || matches!(c, '.' | ',') || is_spacer(c);
        let mut end = rest.find(|c| !is_part(c)).unwrap_or(rest.len());
        end = rest[..end].trim_end_matches(is_spacer).len();
        let (digits, mut after) = rest.split_at(end);
        let mut exponent = 0;
        if let Some(power) = after.strip_prefix(['e', 'E']).filter(|power| power.starts_with(['+', '-'])) {
            (exponent, after) = (power.parse::<i32>().ok()?, "");
        }
        let unit = match after.trim() {
            "" => None,
            // `101A` is a room and `2m` could be one, but nobody numbers rooms `900mm` or `5%`.
            symbol if symbol.len() == 1 && symbol == after && symbol != "%" && symbol != "m" => return None,
            symbol => Some(Unit::parse_freely(symbol)?),
        };
        let [with_point, with_comma] =
            [('.', ','), (',', '.')].map(|(mark, group)| Some(sign * read(digits, mark, group, exponent)?));
        with_point.or(with_comma).map(|_| Reading { with_point, with_comma, unit })
    }

    /// The decimal mark that this cell proves.
    pub fn mark(&self) -> Option<Mark> {
        match (self.with_point, self.with_comma) {
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            _ => None,
        }
    }

    pub fn with(&self, mark: Mark) -> Option<f64> {
        if mark == Mark::Point { self.with_point } else { self.with_comma }
    }
}

/// With ASCII for the full-width digits and signs of East Asian keyboards.
pub fn narrow(text: &str) -> String {
    let ascii = |c: char| ('！'..='～').contains(&c).then(|| char::from((u32::from(c) - 0xFEE0) as u8));
    text.chars().map(|c| ascii(c).unwrap_or(c)).collect()
}

fn is_spacer(c: char) -> bool {
    matches!(c, ' ' | '\u{A0}' | '\u{202F}' | '\'' | '’')
}

fn read(digits: &str, mark: char, group: char, exponent: i32) -> Option<f64> {
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, "0"));
    let groups: Vec<&str> = whole.split(|c| c == group || is_spacer(c)).collect();
    let are_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    let fits = match groups[..] {
        [""] => true,
        [only] => are_digits(only) && (only == "0" || !only.starts_with('0')),
        [first, ref rest @ ..] => {
            are_digits(first)
                && first.len() <= 3
                && !first.starts_with('0')
                && rest.iter().all(|part| part.len() == 3 && are_digits(part))
        }
        [] => false,
    };
    // A longer whole number is a code: a float would change its last digits.
    let whole = groups.concat();
    (fits && !digits.is_empty() && are_digits(fraction) && whole.len() <= 15)
        .then(|| format!("0{whole}.{fraction}e{exponent}").parse().ok())
        .flatten()
        .filter(|number: &f64| number.is_finite())
}

#[cfg(test)]
mod tests {
    use super::Reading;

    #[test]
    fn each_mark_gives_its_reading() {
        let cases = [
            ("12", Some(12.0), Some(12.0)),
            ("12,5", None, Some(12.5)),
            ("-0.125", Some(-0.125), None),
            ("1,234", Some(1234.0), Some(1.234)),
            ("1.234,5", None, Some(1234.5)),
            ("1 234,5 m²", None, Some(1234.5)),
            ("1'234.5", Some(1234.5), None),
            (".5", Some(0.5), None),
            ("１２．５", Some(12.5), None),
            ("1,5E+03", None, Some(1500.0)),
        ];
        for (cell, with_point, with_comma) in cases {
            let reading = Reading::of(cell).unwrap();
            assert_eq!((reading.with_point, reading.with_comma), (with_point, with_comma), "{cell}");
        }
        for code in ["007", "01.02", "101A", "1E5", "1.2.3", "1.", "-", "", "12345678901234567", "2024-01-02"]
        {
            assert!(Reading::of(code).is_none(), "{code}");
        }
    }
}
