//! The meaning of a plan, written as plainly as possible: no bytecode, no scratch, no indexes and no shortcuts.

use std::collections::HashMap;
use std::mem::take;

use rulevm_compiler::plan::{
    Binary, Constant, Expr, Inverse, Local, Plan, RulePlan, Sink, Step, Test, Unary,
};
use rulevm_compiler::schema::{AttributeId, EntitySet};
use rulevm_vm::{Datum, Model, Row, Value};

use super::plain_natives;

/// Subject, site and check.
pub type Failure = (Option<Row>, Option<Row>, u32);

#[derive(Default)]
pub struct Meaning {
    pub reached: bool,
    pub failures: Vec<Failure>,
    /// Whether a bad pattern or the limit on call depth lay on the way. An engine evaluates less, and may miss it.
    /// If it does, it owes the result that there is without the limit.
    pub may_fault: bool,
}

pub struct Evaluator<'a> {
    model: &'a Model,
    plan: &'a Plan,
    recursive: Vec<bool>,
    call_depth: usize,
    /// The recursive calls that are running.
    calls: Vec<(usize, Vec<Datum>)>,
    locals: HashMap<Local, Datum>,
    /// The shared values that are known, and whether each may fault.
    shared: HashMap<u32, (Datum, bool)>,
    pub meaning: Meaning,
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a Model, plan: &'a Plan, call_depth: u32) -> Self {
        let (recursive, call_depth) = (plan.recursive_functions(), call_depth as usize);
        let (calls, locals, shared, meaning) = Default::default();
        Self { model, plan, recursive, call_depth, calls, locals, shared, meaning }
    }

    pub fn rule(&mut self, rule: &RulePlan) -> Meaning {
        rule.pipelines.iter().for_each(|steps| self.steps(steps, &mut |_| {}));
        take(&mut self.meaning)
    }

    fn shared(&mut self, shared: u32) -> Datum {
        if !self.shared.contains_key(&shared) {
            let outer = (take(&mut self.calls), take(&mut self.meaning));
            let value = self.value(&self.plan.shared[shared as usize].value);
            self.shared.insert(shared, (value, self.meaning.may_fault));
            (self.calls, self.meaning) = outer;
        }
        self.meaning.may_fault |= self.shared[&shared].1;
        self.shared[&shared].0.clone()
    }

    /// `or` when true decides, `and` when false does. Recursion ends only because the right side may be skipped.
    fn connective(&mut self, deciding: bool, a: &Expr, b: &Expr) -> Datum {
        match self.value(a) {
            decided if decided == Datum::Bool(deciding) => decided,
            a => connect(deciding, a, self.value(b)),
        }
    }

    fn steps(&mut self, steps: &[Step], end: &mut dyn FnMut(&mut Self)) {
        let Some((step, rest)) = steps.split_first() else { return end(self) };
        let (local, values) = match step {
            Step::Scan { local, entities } => (local, self.rows(entities).map(Datum::Instance).collect()),
            Step::Each { local, list } => (local, elements(self.value(list))),
            Step::Let { local, value } => (local, vec![self.value(value)]),
            _ if self.goes_on(step) => return self.steps(rest, end),
            _ => return,
        };
        for value in values {
            self.locals.insert(*local, value);
            self.steps(rest, end);
        }
    }

    fn goes_on(&mut self, step: &Step) -> bool {
        match step {
            Step::Keep(condition) => return self.value(condition) == Datum::Bool(true),
            Step::Branch(steps) => self.steps(steps, &mut |_| {}),
            Step::Check(check) => {
                self.meaning.reached = true;
                if self.value(&check.condition) != Datum::Bool(true) {
                    let failure = (row(&self.value(&check.subject)), row(&self.value(&check.site)), check.id);
                    self.meaning.failures.push(failure);
                }
            }
            _ => {}
        }
        true
    }

    fn rows(&self, entities: &EntitySet) -> impl Iterator<Item = Row> {
        (0..self.model.row_count()).filter(|&row| entities.contains(self.model.entity(row)))
    }

    pub fn value(&mut self, expr: &Expr) -> Datum {
        let (model, plan) = (self.model, self.plan);
        match expr {
            Expr::Constant(value) => constant(value),
            Expr::Local(local) => self.locals[local].clone(),
            Expr::Shared(shared) => self.shared(*shared),
            Expr::Attribute { of, attributes } => row(&self.value(of))
                .and_then(|row| {
                    attributes.iter().map(|&id| model.get(row, id)).find(|value| !value.is_absent())
                })
                .map_or(Datum::Absent, |value| stored(model, value)),
            Expr::Referrers { of, inverse } => self.linked(of, Some(*inverse)),
            Expr::Unary(Unary::References, of) => self.linked(of, None),
            Expr::Walk { .. } => panic!("only a pass makes walks"),
            Expr::Is { value, test } => Datum::Bool(passes(model, &self.value(value), test)),
            Expr::Unary(op, operand) => unary(*op, self.value(operand)),
            Expr::Binary(op, a, b) => binary(*op, self.value(a), self.value(b)),
            Expr::And(a, b) => self.connective(false, a, b),
            Expr::Or(a, b) => self.connective(true, a, b),
            Expr::Default(a, b) => {
                Some(self.value(a)).filter(|a| *a != Datum::Absent).unwrap_or_else(|| self.value(b))
            }
            Expr::If { condition, then, otherwise } => {
                let holds = self.value(condition) == Datum::Bool(true);
                self.value(if holds { then } else { otherwise })
            }
            Expr::Let { local, value, body } => {
                let value = self.value(value);
                self.locals.insert(*local, value);
                self.value(body)
            }
            Expr::List(parts) => Datum::List(parts.iter().map(|part| self.value(part)).collect()),
            Expr::Format(parts) => {
                let text = |part| match unwrap(self.value(part)) {
                    Datum::Text(text) => text,
                    other => panic!("generated conditions join only texts, not {other:?}"),
                };
                Datum::Text(parts.iter().map(text).collect())
            }
            Expr::Call { function, arguments } => self.call(*function as usize, arguments),
            Expr::Native { native, arguments } => {
                let arguments = arguments.iter().map(|argument| self.value(argument)).collect();
                let result = plain_natives::call(model, &plan.natives[*native as usize].name, arguments);
                self.meaning.may_fault |= result.is_none();
                result.unwrap_or(Datum::Absent)
            }
            Expr::Loop { steps, sink } => self.sink(steps, sink),
            Expr::Closure { start, local, next } => {
                let (mut found, mut candidates, mut visited) = (Vec::new(), elements(self.value(start)), 0);
                loop {
                    for candidate in candidates {
                        if row(&candidate).is_some() && !found.contains(&candidate) {
                            found.push(candidate);
                        }
                    }
                    let Some(current) = found.get(visited) else { return Datum::List(found) };
                    self.locals.insert(*local, current.clone());
                    (candidates, visited) = (elements(self.value(next)), visited + 1);
                }
            }
        }
    }

    /// The referrers of an instance, or without an inverse, what it refers to.
    fn linked(&mut self, of: &Expr, inverse: Option<Inverse>) -> Datum {
        let (model, Some(of)) = (self.model, row(&self.value(of))) else { return Datum::Absent };
        let targets = |source: Row, only: Option<AttributeId>| {
            let attributes = model.schema().entity(model.entity(source)).attributes.iter();
            let chosen = attributes.filter(|&&id| only.is_none_or(|only| only == id));
            chosen.flat_map(|&id| mentions(stored(model, model.get(source, id)))).collect::<Vec<_>>()
        };
        let rows = match inverse {
            Some(Inverse { from, attribute }) => {
                model.rows_of(from).filter(|&source| targets(source, attribute).contains(&of)).collect()
            }
            None => targets(of, None),
        };
        Datum::List(rows.into_iter().map(Datum::Instance).collect())
    }

    /// A call that repeats a running one has no value.
    fn call(&mut self, index: usize, arguments: &[Expr]) -> Datum {
        let call = (index, Vec::from_iter(arguments.iter().map(|value| self.value(value))));
        let (function, depth) = (&self.plan.functions[index], self.calls.len());
        if self.calls.contains(&call) {
            return Datum::Absent;
        }
        let locals = function.parameters.iter().copied().zip(call.1.clone()).collect();
        if self.recursive[index] {
            self.meaning.may_fault |= depth >= self.call_depth;
            self.calls.push(call);
        }
        let caller = std::mem::replace(&mut self.locals, locals);
        let result = self.value(&function.body);
        self.calls.truncate(depth);
        self.locals = caller;
        result
    }

    fn sink(&mut self, steps: &[Step], sink: &Sink) -> Datum {
        let mut all = |last: &Expr| {
            let mut values = Vec::new();
            self.steps(steps, &mut |this| values.push(this.value(last)));
            values.into_iter()
        };
        match sink {
            Sink::Collect(last) => Datum::List(all(last).collect()),
            Sink::Any(last) => all(last).fold(Datum::Bool(false), |a, b| connect(true, a, b)),
            Sink::All(last) => all(last).fold(Datum::Bool(true), |a, b| connect(false, a, b)),
            Sink::First(last) => all(last).next().unwrap_or(Datum::Absent),
            Sink::Only(_) | Sink::Join(_) => panic!("only passes make {sink:?}"),
            Sink::Fold { total, start, next } => {
                let start = self.value(start);
                self.locals.insert(*total, start);
                self.steps(steps, &mut |this| {
                    let next = this.value(next);
                    this.locals.insert(*total, next);
                });
                self.locals[total].clone()
            }
        }
    }
}

fn constant(value: &Constant) -> Datum {
    match value {
        Constant::Absent => Datum::Absent,
        Constant::Bool(truth) => Datum::Bool(*truth),
        Constant::Number(number) => Datum::Number(*number),
        Constant::Text(text) => Datum::Text(text.clone()),
        Constant::List(elements) => Datum::List(elements.iter().map(constant).collect()),
    }
}

pub fn stored(model: &Model, value: Value) -> Datum {
    let wrapped =
        |(id, inner)| Datum::Wrapped(model.schema().named_type(id).name, Box::new(stored(model, inner)));
    (value.as_number().map(Datum::Number))
        .or(value.as_bool().map(Datum::Bool))
        .or(value.as_entity().map(Datum::Instance))
        .or(value.as_text().map(|symbol| Datum::Text(model.text(symbol).to_owned())))
        .or(model
            .list(value)
            .map(|list| Datum::List(list.iter().map(|&element| stored(model, element)).collect())))
        .or(model.wrapped(value).map(wrapped))
        .unwrap_or(Datum::Absent)
}

fn row(value: &Datum) -> Option<Row> {
    if let Datum::Instance(row) = value { Some(*row) } else { None }
}

pub fn elements(value: Datum) -> Vec<Datum> {
    if let Datum::List(elements) = value { elements } else { Vec::new() }
}

pub fn unwrap(value: Datum) -> Datum {
    if let Datum::Wrapped(_, inner) = value { *inner } else { value }
}

fn number(number: f64) -> Datum {
    if number.is_nan() { Datum::Absent } else { Datum::Number(number) }
}

fn mentions(value: Datum) -> Vec<Row> {
    match unwrap(value) {
        Datum::List(elements) => elements.into_iter().flat_map(mentions).collect(),
        value => Vec::from_iter(row(&value)),
    }
}

fn passes(model: &Model, value: &Datum, test: &Test) -> bool {
    match (value, test) {
        (Datum::Instance(row), Test::Entity(set)) => set.contains(model.entity(*row)),
        (Datum::Wrapped(name, _), Test::Wrapped(ids)) => {
            ids.iter().any(|&id| model.schema().named_type(id).name == *name)
        }
        (Datum::Absent, Test::Absent)
        | (Datum::Bool(_), Test::Bool)
        | (Datum::Number(_), Test::Number)
        | (Datum::Text(_), Test::Text)
        | (Datum::List(_), Test::List) => true,
        _ => false,
    }
}

fn connect(deciding: bool, a: Datum, b: Datum) -> Datum {
    match (a, b) {
        (Datum::Bool(truth), _) | (_, Datum::Bool(truth)) if truth == deciding => Datum::Bool(deciding),
        (Datum::Bool(_), Datum::Bool(_)) => Datum::Bool(!deciding),
        _ => Datum::Absent,
    }
}

pub fn equal(a: &Datum, b: &Datum) -> bool {
    match (unwrap(a.clone()), unwrap(b.clone())) {
        (Datum::List(a), Datum::List(b)) => a.len() == b.len() && a.iter().zip(&b).all(|(a, b)| equal(a, b)),
        (a, b) => a == b,
    }
}

fn unary(op: Unary, operand: Datum) -> Datum {
    match (op, operand) {
        (Unary::Not, Datum::Bool(truth)) => Datum::Bool(!truth),
        (Unary::Negate, Datum::Number(number)) => Datum::Number(-number),
        (Unary::Length, list) => Datum::Number(elements(list).len() as f64),
        (Unary::Unwrap, value) => unwrap(value),
        (Unary::Show, _) => panic!("only the texts of findings show values"),
        _ => Datum::Absent,
    }
}

fn binary(op: Binary, a: Datum, b: Datum) -> Datum {
    use Datum::{Absent, Bool, List, Number, Text};
    match (op, a, b) {
        (Binary::Concat, a, b) => List([elements(a), elements(b)].concat()),
        (_, Absent, _) => Absent,
        (Binary::In, a, list) => Bool(elements(list).iter().any(|element| equal(&a, element))),
        (_, _, Absent) => Absent,
        (Binary::Add, Number(a), Number(b)) => number(a + b),
        (Binary::Subtract, Number(a), Number(b)) => number(a - b),
        (Binary::Multiply, Number(a), Number(b)) => number(a * b),
        (Binary::Divide, Number(a), Number(b)) if b != 0.0 => number(a / b),
        (Binary::Remainder, Number(a), Number(b)) => number(a - b * (a / b).floor()),
        (Binary::NumberEqual, Number(a), Number(b)) => Bool(a == b),
        (Binary::Less, Number(a), Number(b)) => Bool(a < b),
        (Binary::LessOrEqual, Number(a), Number(b)) => Bool(a <= b),
        (Binary::Same, a, b) => Bool(a == b),
        (Binary::Equal, a, b) => Bool(equal(&a, &b)),
        (Binary::TextLess, Text(a), Text(b)) => Bool(a < b),
        (Binary::Index, List(list), Number(at)) => (1..)
            .zip(list)
            .find(|(position, _)| f64::from(*position) == at)
            .map_or(Absent, |(_, element)| element),
        (Binary::Range, Number(first), Number(last)) => List(
            (0..)
                .map(f64::from)
                .take_while(|&step| step <= last - first)
                .map(|step| Number(first + step))
                .collect(),
        ),
        _ => Absent,
    }
}
