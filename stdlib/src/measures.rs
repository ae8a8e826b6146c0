//! Arithmetic on numbers whose dimension only the run can tell, such as the values of properties.

use rulevm_compiler::schema::Declaration;
use rulevm_compiler::units::{RELATIVE_SLACK, dimension_of_measure, spelled_amount};
use rulevm_compiler::wording::{END, MIDDLE, START};
use rulevm_vm::{Context, Fault, Natives, Value};

pub(crate) fn register(natives: &mut Natives) {
    natives.add("measure_make", |cx, [item, amount, dimension]| {
        let Some(number) = cx.number(item) else { return Ok(item) };
        make(cx, item, Measured { number, si: amount.as_number(), dimension: dimension.as_number() })
    });
    natives.add("measure_is_made", |cx, [item]| Ok(cx.annotation(item).is_some().into()));
    natives.add("measure_dimension", dimension);
    natives.add("measure_amount", |cx, [item, wanted]| {
        let fits = |item: &Measured| item.fits(wanted.as_number());
        Ok(read(cx, item).filter(fits).and_then(|item| item.si).into())
    });
    natives.add("measure_combine", |cx, [operator, a, b]| {
        let operands = cx.text(operator).zip(read(cx, a).zip(read(cx, b)));
        let result = operands.and_then(|(operator, (a, b))| combine(operator, a, b));
        result.map_or(Ok(Value::ABSENT), |result| make(cx, Value::ABSENT, result))
    });
    natives.add("measure_order", |cx, [a, b]| {
        Ok(read(cx, a).zip(read(cx, b)).and_then(|(a, b)| order(a, b)).into())
    });
    natives.add("measure_extreme", |cx, [items, direction]| Ok(extreme(cx, items, direction).into()));
    natives.add("measure_spelled", |cx, [text]| Ok(cx.text(text).and_then(spelled_amount).into()));
    natives.add("finding_digits", finding_digits);
    natives.add("measure_rounded", |_, [amount, limit]| {
        let tells_apart = |amount: f64| limit.as_number().is_none_or(|l| rounded(l) != rounded(amount));
        Ok(amount.as_number().map(|amount| if tells_apart(amount) { rounded(amount) } else { amount }).into())
    });
}

#[derive(Clone, Copy)]
struct Measured {
    /// What a bare number is compared with: the value as the model states it.
    number: f64,
    /// Missing after a sum of unlike things.
    si: Option<f64>,
    /// Missing when it is whichever is asked for.
    dimension: Option<f64>,
}

impl Measured {
    fn is_plain(self) -> bool {
        self.dimension == Some(0.0)
    }

    fn fits(self, dimension: Option<f64>) -> bool {
        self.dimension.zip(dimension).is_none_or(|(own, wanted)| own == wanted)
    }
}

fn read(cx: &Context<'_>, item: Value) -> Option<Measured> {
    let number = cx.number(item)?;
    Some(match cx.annotation(item) {
        Some([si, dimension]) => Measured { number, si: si.as_number(), dimension: dimension.as_number() },
        // Zero is the same in every unit, and sums start from it.
        None => Measured { number, si: Some(number), dimension: (number != 0.0).then_some(0.0) },
    })
}

/// Wraps the result in the type of `like`, if that has one.
fn make(cx: &mut Context<'_>, like: Value, measured: Measured) -> Result<Value, Fault> {
    let real = || match cx.schema().find("IfcReal") {
        Some(Declaration::Type(id)) => Some(id),
        _ => None,
    };
    let Some(wrapper) = cx.wrapper(like).or_else(real) else { return Ok(Value::ABSENT) };
    cx.make_annotated(wrapper, measured.number.into(), [measured.si.into(), measured.dimension.into()])
}

fn dimension(cx: &mut Context<'_>, [item]: [Value; 1]) -> Result<Value, Fault> {
    if let Some([_, dimension]) = cx.annotation(item) {
        return Ok(dimension);
    }
    let declared = cx.wrapper(item).and_then(|id| dimension_of_measure(cx.schema().named_type(id).name));
    Ok(declared.map_or(0.0, |dimension| dimension.code()).into())
}

fn combine(operator: &str, a: Measured, b: Measured) -> Option<Measured> {
    let apply = |a: f64, b: f64| {
        let result = match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" if b != 0.0 => a / b,
            "%" => a - b * (a / b).floor(),
            "^" => a.powf(b),
            _ => return None,
        };
        (!result.is_nan()).then_some(result)
    };
    let (dimension, is_sound) = match operator {
        "*" => (a.dimension.zip(b.dimension).map(|(a, b)| a + b), true),
        "/" => (a.dimension.zip(b.dimension).map(|(a, b)| a - b), true),
        "^" => (a.dimension.map(|dimension| dimension * b.number), true),
        _ => (a.dimension.or(b.dimension), a.fits(b.dimension)),
    };
    let si = a.si.zip(b.si).filter(|_| is_sound).and_then(|(a, b)| apply(a, b));
    // A ratio is the same in all units, but only if both sides are in the same.
    let number = si.filter(|_| dimension == Some(0.0)).or_else(|| apply(a.number, b.number))?;
    Some(Measured { number, si, dimension })
}

/// A plain number counts in the other's unit, as it does in a rule without units.
fn order(a: Measured, b: Measured) -> Option<f64> {
    let (a, b) = match a.is_plain() || b.is_plain() {
        true => (a.number, b.number),
        false => a.si.zip(b.si).filter(|_| a.fits(b.dimension))?,
    };
    let is_equal = a == b || (a - b).abs() <= RELATIVE_SLACK * a.abs().min(b.abs());
    Some(if is_equal { 0.0 } else { (a - b).signum() })
}

/// Nothing, if some of the numbers cannot be compared.
fn extreme(cx: &Context<'_>, items: Value, direction: Value) -> Option<Value> {
    let mut numbers = cx.list(items).iter().filter_map(|&item| Some((item, read(cx, item)?)));
    let first = numbers.next()?;
    let better = |best: (Value, Measured), next: (Value, Measured)| {
        Some(if order(next.1, best.1)? == direction.as_number()? { next } else { best })
    };
    numbers.try_fold(first, better).map(|(item, _)| item)
}

fn finding_digits(cx: &mut Context<'_>, [shown, item, other]: [Value; 3]) -> Result<Value, Fault> {
    let (Some(text), Some(number), Some(limit)) = (cx.text(shown), cx.number(item), cx.number(other)) else {
        return Ok(shown);
    };
    let (mut short, mut short_limit) = (String::new(), String::new());
    cx.write(&mut short, item)?;
    cx.write(&mut short_limit, other)?;
    if number == limit || short != short_limit || short.parse() == Ok(number) {
        return Ok(shown);
    }
    cx.make_text(&[START, &text.replace(&short, &format!("{number:?}")), MIDDLE, text, END].concat())
}

/// To six digits, but at least two decimals and at most nine.
fn rounded(amount: f64) -> f64 {
    let decimals = (5.0 - amount.abs().log10().floor()).clamp(2.0, 9.0) as usize;
    format!("{amount:.decimals$}").parse().unwrap_or(amount)
}
