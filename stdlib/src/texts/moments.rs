//! The order of dates, times and durations.

use rulevm_compiler::ids::Moment;
use rulevm_vm::Natives;

pub(super) fn register(natives: &mut Natives) {
    natives.add("time_order", |cx, texts: [_; 2]| {
        let [a, b] = texts.map(|text| cx.text(text).and_then(Moment::read));
        Ok(a.zip(b).and_then(|(a, b)| a.order(&b)).map(|order| f64::from(order as i8)).into())
    });
}
