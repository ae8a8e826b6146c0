//! Lowers a check. The texts of its finding get a function of their own: they are most of a rule's code and
//! seldom run, so they stay with the interpreter, and a fault in them must not end the rule.

use super::builder::Builder;
use super::doubt::Doubt;
use crate::bytecode::Op;
use crate::plan::{Check, Expr, Local};

impl Builder<'_, '_> {
    /// There is a doubt when the check, or a step before it, reads bodies.
    pub fn check(&mut self, check: &Check, doubt: Option<Doubt>) {
        let end = self.label();
        let (subject, site) = if let Some(doubt) = doubt {
            self.judge(check, doubt, end)
        } else {
            self.jump(&check.condition, true, true, end);
            (self.value(&check.subject), self.value(&check.site))
        };
        let cause = self.value(&check.cause);
        if let Some(doubt) = doubt {
            // What the cause has met must not be taken for the next step's.
            self.doubt_after(doubt, cause);
        }
        self.emit(Op::Fail { check: check.id, subject, site, cause, skip: end });
        self.describe([&check.message, &check.expected, &check.observed, &check.fix]);
        self.place(end);
    }

    fn describe(&mut self, texts: [&Expr; 4]) {
        let mut parameters: Vec<Local> = Vec::new();
        for local in texts.into_iter().flat_map(Expr::free_locals) {
            if !parameters.contains(&local) {
                parameters.push(local);
            }
        }
        let mut builder = Builder::new(self.tables, &parameters);
        let [message, expected, observed, fix] = texts.map(|text| builder.value(text));
        builder.emit(Op::Describe { message, expected, observed, fix });
        builder.emit(Op::Return { value: message });
        let Some(function) = builder.finish("describe".to_owned()) else {
            self.too_large = true;
            return;
        };
        let arguments: Vec<_> = parameters.iter().map(|local| self.locals[local]).collect();
        let (function, arguments) = (self.tables.add_once(function), self.operands(&arguments));
        self.emit(Op::Explain { function, arguments });
    }
}
