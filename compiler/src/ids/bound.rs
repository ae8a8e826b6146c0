//! The ends of a range: numbers, the infinities, and dates, times and durations.

use std::cmp::Ordering;

use super::moment::Moment;
use super::quoted;

pub struct Bound {
    /// One of `>`, `>=`, `<` and `<=`, with the value on its left.
    pub operator: &'static str,
    pub limit: Limit,
}

pub enum Limit {
    Number(f64),
    /// As written, and as read.
    Moment(String, Moment),
}

impl Limit {
    pub fn read(written: &str) -> Option<Limit> {
        match written {
            "INF" | "+INF" => Some(Limit::Number(f64::INFINITY)),
            "-INF" => Some(Limit::Number(f64::NEG_INFINITY)),
            _ => match written.parse::<f64>() {
                // Rust also reads words such as `infinity`, and XML Schema takes `1e999` for `INF`.
                Ok(number) => written.contains(|c: char| c.is_ascii_digit()).then_some(Limit::Number(number)),
                Err(_) => Some(Limit::Moment(written.to_owned(), Moment::read(written)?)),
            },
        }
    }

    pub fn order(&self, other: &Limit) -> Option<Ordering> {
        match (self, other) {
            (Limit::Number(a), Limit::Number(b)) => a.partial_cmp(b),
            (Limit::Moment(_, a), Limit::Moment(_, b)) => a.order(b),
            _ => None,
        }
    }

    pub fn is_of_the_kind_of(&self, other: &Limit) -> bool {
        match (self, other) {
            (Limit::Number(_), Limit::Number(_)) => true,
            (Limit::Moment(_, a), Limit::Moment(_, b)) => {
                std::mem::discriminant(a) == std::mem::discriminant(b)
            }
            _ => false,
        }
    }
}

impl Bound {
    pub fn is_minimum(&self) -> bool {
        self.operator.starts_with('>')
    }

    /// Whether a value that is so ordered against the limit lies within the bound.
    pub fn admits(&self, order: Ordering) -> bool {
        match order {
            Ordering::Equal => self.operator.ends_with('='),
            Ordering::Greater => self.is_minimum(),
            Ordering::Less => !self.is_minimum(),
        }
    }

    /// Whether this ends the range on its lower side, or else on its upper one, short of infinity.
    pub fn closes(&self, lower_side: bool) -> bool {
        self.is_minimum() == lower_side
            && !matches!(self.limit, Limit::Number(number) if number.is_infinite())
    }

    /// The condition on a value, given as a text and as a number.
    pub fn condition(&self, text: &str, number: &str) -> String {
        match &self.limit {
            // No number in a model is infinite.
            Limit::Number(limit) if limit.is_infinite() && self.is_minimum() == (*limit < 0.0) => {
                format!("exists({number})")
            }
            Limit::Number(limit) if limit.is_infinite() => "false".into(),
            Limit::Number(_) => format!("{number} {}", self.describe()),
            Limit::Moment(written, _) => {
                format!("time_order({text}, {}) {} 0", quoted(written), self.operator)
            }
        }
    }

    pub fn describe(&self) -> String {
        let limit = match &self.limit {
            Limit::Number(number) => format!("{number:?}").trim_end_matches(".0").replace("inf", "INF"),
            Limit::Moment(written, _) => quoted(written),
        };
        format!("{} {limit}", self.operator)
    }
}
