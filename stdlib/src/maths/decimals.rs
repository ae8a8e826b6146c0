//! Arithmetic on numbers as they are written, so that a change of unit adds no rounding error.

use rulevm_vm::Natives;

/// A factor with this many digits is no decimal but a rounded fraction, such as 5/9 or 1/3600.
const ROUNDED_DIGITS: u32 = 15;

pub(super) fn register(natives: &mut Natives) {
    natives.add("decimal_product", |cx, [a, b]| {
        Ok(cx.number(a).zip(cx.number(b)).map(|(a, b)| product(a, b)).into())
    });
    natives
        .add("decimal_sum", |cx, [a, b]| Ok(cx.number(a).zip(cx.number(b)).map(|(a, b)| sum(a, b)).into()));
}

/// The shortest digits that read back as the number, and the power of ten of the last.
fn decimal(number: f64) -> Option<(i128, i32)> {
    let written = format!("{number:e}");
    let (digits, exponent) = written.split_once('e')?;
    let places = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    Some((digits.replace('.', "").parse().ok()?, exponent.parse::<i32>().ok()? - places as i32))
}

fn nearest(digits: i128, exponent: i32) -> Option<f64> {
    format!("{digits}e{exponent}").parse().ok()
}

fn product(amount: f64, factor: f64) -> f64 {
    let rough = amount * factor;
    let exact = || {
        let ((a, a_exponent), (b, b_exponent)) = (decimal(amount)?, decimal(factor)?);
        let exact = nearest(a * b, a_exponent + b_exponent)?;
        if b.abs() < 10_i128.pow(ROUNDED_DIGITS - 1) {
            return Some(exact);
        }
        let short: f64 = format!("{exact:.11e}").parse().ok()?;
        Some(if (short - exact).abs() <= exact.abs() * 4.0 * f64::EPSILON { short } else { exact })
    };
    if factor == 1.0 || rough == 0.0 { rough } else { exact().unwrap_or(rough) }
}

fn sum(a: f64, b: f64) -> f64 {
    let exact = || {
        let terms = [decimal(a)?, decimal(b)?];
        let exponent = terms[0].1.min(terms[1].1);
        let [a, b] =
            terms.map(|(digits, own)| digits.checked_mul(10_i128.checked_pow(own.abs_diff(exponent))?));
        nearest(a?.checked_add(b?)?, exponent)
    };
    if a == 0.0 || b == 0.0 { a + b } else { exact().unwrap_or(a + b) }
}

#[cfg(test)]
mod tests {
    use super::{product, sum};

    #[test]
    fn every_whole_millimetre_is_its_metres() {
        for millimetres in -5000..=5000 {
            assert_eq!(
                product(f64::from(millimetres), 0.001),
                format!("{millimetres}e-3").parse::<f64>().unwrap()
            );
        }
    }

    #[test]
    fn results_are_those_on_paper() {
        assert_eq!(product(3.0, 0.3048), 0.9144);
        assert_eq!(product(0.01, product(0.01, 0.01)), 1e-6);
        assert!(product(699.9999999999999, 0.001) < 0.7);
        assert_eq!(product(36.0, 1000.0 / 3600.0), 10.0);
        assert_eq!(product(sum(68.0, 459.67), 5.0 / 9.0), 293.15);
        assert_eq!(product(90.0, std::f64::consts::PI / 180.0), std::f64::consts::FRAC_PI_2);
        assert_eq!(sum(-270.1, 273.15), 3.05);
        assert_eq!(sum(1e300, 1e-300), 1e300);
        assert_eq!(product(f64::INFINITY, 2.0), f64::INFINITY);
    }
}
