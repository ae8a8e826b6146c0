//! The functions of numbers that the language has no operator for.

mod decimals;

use rulevm_vm::{Context, Natives, Value};

pub(crate) fn register(natives: &mut Natives) {
    decimals::register(natives);
    let mut unary = |name, function: fn(f64) -> f64| {
        natives.add(name, move |cx, [x]| Ok(cx.number(x).map(function).into()));
    };
    unary("sqrt", f64::sqrt);
    unary("exp", f64::exp);
    unary("ln", |x| if x > 0.0 { x.ln() } else { f64::NAN });
    unary("log10", |x| if x > 0.0 { x.log10() } else { f64::NAN });
    unary("sin", f64::sin);
    unary("cos", f64::cos);
    unary("tan", f64::tan);
    unary("asin", f64::asin);
    unary("acos", f64::acos);
    unary("atan", f64::atan);
    unary("floor", f64::floor);
    unary("ceil", f64::ceil);
    unary("round", f64::round);

    natives.add("pow", |cx, [a, b]| Ok(cx.number(a).zip(cx.number(b)).map(|(a, b)| a.powf(b)).into()));
    natives.add("atan2", |cx, [y, x]| Ok(cx.number(y).zip(cx.number(x)).map(|(y, x)| y.atan2(x)).into()));
    natives.add("min", |cx, [numbers]| Ok(extreme(cx, numbers, f64::min)));
    natives.add("max", |cx, [numbers]| Ok(extreme(cx, numbers, f64::max)));
}

fn extreme(cx: &Context<'_>, numbers: Value, choose: fn(f64, f64) -> f64) -> Value {
    cx.list(numbers).iter().filter_map(|&number| cx.number(number)).reduce(choose).into()
}
