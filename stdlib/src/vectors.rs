//! Arithmetic on lists of numbers of any length.

use rulevm_vm::{Context, Fault, Natives, Value};
use smallvec::{SmallVec, smallvec};

type Numbers = SmallVec<[f64; 4]>;

pub(crate) fn register(natives: &mut Natives) {
    natives.add("dot", |cx, [a, b]| {
        Ok(combine(cx, a, b, |a, b| a * b).map(|terms| terms.iter().sum::<f64>()).into())
    });
    natives.add("cross", |cx, [a, b]| write(cx, read(cx, a).zip(read(cx, b)).and_then(cross)));
    natives.add("magnitude", |cx, [a]| Ok(read(cx, a).map(|a| magnitude(&a)).into()));
    natives.add("normalise", |cx, [a]| write(cx, read(cx, a).and_then(normalise)));
    natives.add("distance", |cx, [a, b]| {
        Ok(combine(cx, a, b, |a, b| a - b).map(|offset| magnitude(&offset)).into())
    });
    natives.add("plus", |cx, [a, b]| write(cx, combine(cx, a, b, |a, b| a + b)));
    natives.add("minus", |cx, [a, b]| write(cx, combine(cx, a, b, |a, b| a - b)));
    natives.add("scaled", |cx, [a, factor]| {
        let scale = |(a, factor): (Numbers, f64)| a.iter().map(|a| a * factor).collect();
        write(cx, read(cx, a).zip(cx.number(factor)).map(scale))
    });
}

/// A list that is empty or has a gap is no vector.
fn read(cx: &Context<'_>, vector: Value) -> Option<Numbers> {
    let numbers: Numbers = cx.list(vector).iter().map(|&x| cx.number(x)).collect::<Option<_>>()?;
    (!numbers.is_empty()).then_some(numbers)
}

fn write(cx: &mut Context<'_>, vector: Option<Numbers>) -> Result<Value, Fault> {
    vector.map_or(Ok(Value::ABSENT), |numbers| cx.collect(numbers))
}

fn combine(cx: &Context<'_>, a: Value, b: Value, operation: impl Fn(f64, f64) -> f64) -> Option<Numbers> {
    let (a, b) = (read(cx, a)?, read(cx, b)?);
    (a.len() == b.len()).then(|| a.iter().zip(b).map(|(&a, b)| operation(a, b)).collect())
}

fn cross((a, b): (Numbers, Numbers)) -> Option<Numbers> {
    let (&[ax, ay, az], &[bx, by, bz]) = (&a[..], &b[..]) else { return None };
    Some(smallvec![ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])
}

fn magnitude(vector: &[f64]) -> f64 {
    let square: f64 = vector.iter().map(|x| x * x).sum();
    // The slower form is for squares that overflow or vanish.
    if square.is_normal() { square.sqrt() } else { vector.iter().fold(0.0, |length, &x| x.hypot(length)) }
}

fn normalise(vector: Numbers) -> Option<Numbers> {
    let length = magnitude(&vector);
    (length > 0.0 && length.is_finite()).then(|| vector.iter().map(|x| x / length).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_survive_extreme_scales() {
        for scale in [1.0, 2f64.powi(-700), 2f64.powi(700)] {
            assert_eq!(magnitude(&[3.0 * scale, -4.0 * scale]), 5.0 * scale);
            assert_eq!(normalise(smallvec![3.0 * scale, -4.0 * scale]), Some(smallvec![0.6, -0.8]));
        }
        assert_eq!(normalise(smallvec![0.0, 0.0]), None);
    }

    #[test]
    fn the_cross_product_is_right_handed_and_needs_three_numbers() {
        let product = cross((smallvec![1.0, 2.0, 3.0], smallvec![4.0, 5.0, 6.0]));
        assert_eq!(product, Some(smallvec![-3.0, 6.0, -3.0]));
        assert_eq!(cross((smallvec![1.0, 0.0], smallvec![0.0, 1.0])), None);
    }
}
