//! Unpacking: names each field of a named record or short list, and reads the fields by those names.
//!
//! When nothing then needs the record as a whole, it is dead code and is never built.

use super::locals::fresh;
use crate::FastMap;
use crate::plan::build::{ABSENT, bind, number};
use crate::plan::{Binary, Expr, Local, Plan, Step, Unary};

const MOST_FIELDS: usize = 12;

pub fn run(plan: &mut Plan) {
    let Plan { functions, shared, rules, locals, .. } = plan;
    let bodies = functions.iter_mut().map(|function| &mut function.body);
    for body in bodies.chain(shared.iter_mut().map(|shared| &mut shared.value)) {
        Unpacker { fields: FastMap::default(), locals }.expr(body);
    }
    for steps in rules.iter_mut().flat_map(|rule| &mut rule.pipelines) {
        Unpacker { fields: FastMap::default(), locals }.steps(steps);
    }
}

struct Unpacker<'a> {
    fields: FastMap<Local, Vec<Expr>>,
    locals: &'a mut u32,
}

impl Unpacker<'_> {
    /// Returns the names that must be bound before this one, in order.
    fn name(&mut self, local: Local, value: &mut Expr) -> Vec<(Local, Expr)> {
        self.expr(value);
        let mut result = &*value;
        while let Expr::Let { body, .. } = result {
            result = body;
        }
        let mut names = Vec::new();
        if !matches!(result, Expr::List(fields) if fields.len() <= MOST_FIELDS) {
            return names;
        }
        while let Expr::Let { local, value: inner, body } = value {
            names.push((*local, inner.take()));
            *value = body.take();
        }
        if let Expr::List(fields) = value {
            for field in fields.iter_mut().filter(|field| !matches!(field, Expr::Local(_))) {
                let name = fresh(self.locals);
                names.push((name, std::mem::replace(field, Expr::Local(name))));
            }
            self.fields.insert(local, fields.clone());
        }
        names
    }

    fn fields(&self, record: &Expr) -> Option<&[Expr]> {
        let Expr::Local(local) = record else { return None };
        self.fields.get(local).map(Vec::as_slice)
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Binary(Binary::Index, record, position)
                if let (Some(fields), Some(offset)) = (self.fields(record), position.offset()) =>
            {
                *expr = fields.get(offset).cloned().unwrap_or(ABSENT);
            }
            Expr::Unary(Unary::Length, list) if let Some(fields) = self.fields(list) => {
                *expr = number(fields.len() as f64);
            }
            Expr::Let { local, value, body } => {
                let names = self.name(*local, value);
                self.expr(body);
                *expr = names.into_iter().rfold(expr.take(), |body, (local, value)| bind(local, value, body));
            }
            Expr::Loop { steps, sink } => {
                self.steps(steps);
                sink.children_mut(&mut |child| self.expr(child));
            }
            _ => expr.children_mut(&mut |child| self.expr(child)),
        }
    }

    fn steps(&mut self, steps: &mut Vec<Step>) {
        for mut step in std::mem::take(steps) {
            match &mut step {
                Step::Let { local, value } => {
                    let names = self.name(*local, value);
                    steps.extend(names.into_iter().map(|(local, value)| Step::Let { local, value }));
                }
                Step::Branch(inner) => self.steps(inner),
                _ => step.children_mut(&mut |child| self.expr(child)),
            }
            steps.push(step);
        }
    }
}
