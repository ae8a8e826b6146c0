//! Dates, times and durations in the order of XML Schema, which leaves some pairs unordered.

use std::cmp::Ordering;

use oxsdatatypes::{Date, DateTime, Duration, GYearMonth, Time};

pub enum Moment {
    Date(Date),
    DateTime(DateTime),
    Time(Time),
    Month(GYearMonth),
    Duration(Duration),
}

impl Moment {
    pub fn read(text: &str) -> Option<Moment> {
        let text = text.trim();
        if let Some(weeks) = text.strip_prefix('P').and_then(|rest| rest.strip_suffix('W')) {
            // IFC's durations are those of ISO 8601, which also counts in weeks.
            let days = u64::from(weeks.parse::<u32>().ok()?) * 7;
            return format!("P{days}D").parse().ok().map(Moment::Duration);
        }
        if text.trim_start_matches(['+', '-']).starts_with('P') {
            return text.strip_prefix('+').unwrap_or(text).parse().ok().map(Moment::Duration);
        }
        (text.parse().ok().map(Moment::Date))
            .or_else(|| text.parse().ok().map(Moment::DateTime))
            .or_else(|| text.parse().ok().map(Moment::Time))
            .or_else(|| text.parse().ok().map(Moment::Month))
    }

    /// None for two of different kinds, for a time without a zone within 14 hours of one with a zone, and for
    /// durations such as a month and 30 days.
    pub fn order(&self, other: &Moment) -> Option<Ordering> {
        match (self, other) {
            (Moment::Date(a), Moment::Date(b)) => a.partial_cmp(b),
            (Moment::DateTime(a), Moment::DateTime(b)) => a.partial_cmp(b),
            (Moment::Time(a), Moment::Time(b)) => a.partial_cmp(b),
            (Moment::Month(a), Moment::Month(b)) => a.partial_cmp(b),
            (Moment::Duration(a), Moment::Duration(b)) => a.partial_cmp(b),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cmp::Ordering::{Equal, Greater, Less};

    use super::Moment;

    #[test]
    fn the_order_is_that_of_xml_schema() {
        for (a, b, order) in [
            ("2030-05-04T13:00:00+02:00", "2030-05-04T12:00:00Z", Some(Less)),
            ("2030-05-04T24:00:00", "2030-05-05T00:00:00.000", Some(Equal)),
            ("2030-05-04T13:00:00", "2030-05-04T12:00:00Z", None),
            ("2030-05-05T03:00:00", "2030-05-04T12:00:00Z", Some(Greater)),
            ("2030-05-04+02:00", "2030-05-04Z", Some(Less)),
            ("12030-01-01", "9999-01-01", Some(Greater)),
            ("2030-05-04", "2030-01-01T00:00:00", None),
            ("09:30:00-03:00", "12:00:00Z", Some(Greater)),
            ("P10Y", "P2Y", Some(Greater)),
            ("P24M", "+P2Y", Some(Equal)),
            ("PT36H", "P1D", Some(Greater)),
            ("P2W", "P14D", Some(Equal)),
            ("-P1D", "PT0S", Some(Less)),
            ("P1M", "P30D", None),
            ("P1M", "P32D", Some(Less)),
        ] {
            assert_eq!(Moment::read(a).unwrap().order(&Moment::read(b).unwrap()), order, "{a} {b}");
        }
    }

    #[test]
    fn what_the_calendar_lacks_is_not_read() {
        for text in ["2030-02-30", "2030-13-01", "25:00:00", "4.5.2030", "P", "soon", "2030-01-01+99:00", ""]
        {
            assert!(Moment::read(text).is_none(), "{text}");
        }
    }
}
