//! Lowers an expression whose value is wanted in a register.

use super::builder::Builder;
use crate::bytecode::{Arithmetic, Comparison, Op, Operands, Reg};
use crate::plan::{Binary, Constant, Expr, Local, Test, Unary};

/// A longer list is built element by element, which takes one register.
const MOST_ELEMENTS_AT_ONCE: usize = 32;

impl Builder<'_, '_> {
    /// The register that holds the value until the current scope ends. It must not be written.
    pub fn value(&mut self, expr: &Expr) -> Reg {
        match expr {
            Expr::Local(local) => return self.locals[local],
            Expr::Shared(shared) if let Some(&register) = self.fetched.get(shared) => return register,
            _ => {}
        }
        let to = self.register();
        self.store(expr, to);
        to
    }

    pub fn bind(&mut self, local: Local, value: &Expr) {
        let register = self.value(value);
        self.locals.insert(local, register);
    }

    pub fn constant(&mut self, constant: &Constant, to: Reg) {
        let constant = self.tables.constant(constant);
        self.emit(Op::Constant { to, constant });
    }

    /// Leaves the value in `to`, which may be written early and so must not be one of the locals it reads.
    pub fn store(&mut self, expr: &Expr, to: Reg) {
        self.scope(|this| match expr {
            Expr::Constant(constant) => this.constant(constant, to),
            Expr::Local(local) => this.emit(Op::Move { to, from: this.locals[local] }),
            Expr::Shared(shared) => {
                let shared = this.tables.shared(*shared);
                this.emit(Op::Shared { to, shared });
            }
            Expr::Attribute { of, attributes } => {
                let of = this.value(of);
                let op = match attributes[..] {
                    [attribute] => Op::Load { to, of, attribute },
                    _ => Op::LoadAny { to, of, choice: this.tables.choice(attributes) },
                };
                this.emit(op);
            }
            Expr::Referrers { of, inverse } => {
                let (of, inverse) = (this.value(of), this.tables.inverse(*inverse));
                this.emit(Op::Referrers { to, of, inverse });
            }
            Expr::Is { value, test } => {
                let (value, test) = (this.value(value), this.tables.test(test));
                this.emit(Op::Is { to, value, test });
            }
            Expr::Unary(op, value) => this.unary(*op, value, to),
            Expr::Binary(op, a, b) => this.binary(*op, a, b, to),
            Expr::And(a, b) => this.connective(false, a, b, to),
            Expr::Or(a, b) => this.connective(true, a, b, to),
            Expr::Default(a, b) => {
                let (end, test) = (this.label(), this.tables.test(&Test::Absent));
                this.store(a, to);
                this.emit(Op::JumpIs { value: to, test, when: false, target: end });
                this.store(b, to);
                this.place(end);
            }
            Expr::If { condition, then, otherwise } => {
                this.either(condition, |this| this.store(then, to), |this| this.store(otherwise, to));
            }
            Expr::Let { local, value, body } => {
                this.bind(*local, value);
                this.store(body, to);
            }
            Expr::List(elements) => this.list(elements, to),
            Expr::Format(parts) => {
                let parts = this.values(parts);
                this.emit(Op::Format { to, parts });
            }
            Expr::Call { function, arguments } => {
                let (arguments, function) = (this.values(arguments), this.tables.function(*function));
                this.emit(Op::Call { to, function, arguments });
            }
            Expr::Native { native, arguments } => {
                let (arguments, native) = (this.values(arguments), this.tables.native(*native));
                this.emit(Op::Native { to, native, arguments });
            }
            Expr::Loop { steps, sink } => this.sink(steps, sink, to),
            Expr::Closure { start, local, next } => this.closure(start, *local, next, to),
            Expr::Walk { start, links } => {
                let (start, walk) = (this.value(start), this.tables.walk(links));
                this.emit(Op::Walk { to, start, walk });
            }
        });
    }

    fn values(&mut self, exprs: &[Expr]) -> Operands {
        let registers: Vec<Reg> = exprs.iter().map(|expr| self.value(expr)).collect();
        self.operands(&registers)
    }

    fn unary(&mut self, op: Unary, value: &Expr, to: Reg) {
        let value = self.value(value);
        self.emit(match op {
            Unary::Not => Op::Not { to, value },
            Unary::Negate => Op::Negate { to, value },
            Unary::Length => Op::Length { to, list: value },
            Unary::Unwrap => Op::Unwrap { to, value },
            Unary::Show => Op::Show { to, value },
            Unary::References => Op::References { to, of: value },
        });
    }

    fn binary(&mut self, op: Binary, a: &Expr, b: &Expr, to: Reg) {
        let (a, b) = (self.value(a), self.value(b));
        if let Some(op) = Arithmetic::of(op) {
            self.emit(Op::Arithmetic { op, to, a, b });
        } else if let Some(op) = Comparison::of(op) {
            self.emit(Op::Compare { op, to, a, b });
        } else if op == Binary::Index {
            self.emit(Op::Index { to, list: a, position: b });
        } else if op == Binary::Concat {
            self.emit(Op::Concat { to, a, b });
        } else {
            self.range(a, b, to);
        }
    }

    /// `or` when true decides the result, `and` when false does.
    fn connective(&mut self, deciding: bool, a: &Expr, b: &Expr, to: Reg) {
        let end = self.label();
        self.store(a, to);
        self.emit(Op::JumpTruth { value: to, truth: deciding, when: true, target: end });
        self.connect(deciding, b, to);
        self.place(end);
    }

    pub fn connect(&mut self, deciding: bool, operand: &Expr, to: Reg) {
        let b = self.value(operand);
        self.emit(if deciding { Op::Or { to, a: to, b } } else { Op::And { to, a: to, b } });
    }

    fn list(&mut self, elements: &[Expr], to: Reg) {
        if elements.len() <= MOST_ELEMENTS_AT_ONCE {
            let elements = self.values(elements);
            return self.emit(Op::List { to, elements });
        }
        self.collect(to, |this| elements.iter().for_each(|element| this.push(element)));
    }

    pub fn push(&mut self, element: &Expr) {
        self.scope(|this| {
            let value = this.value(element);
            this.emit(Op::Push { value });
        });
    }

    /// Makes a list of what `fill` pushes.
    pub fn collect(&mut self, to: Reg, fill: impl FnOnce(&mut Self)) {
        let cursor = self.cursor();
        self.emit(Op::Begin { cursor, distinct: false });
        fill(self);
        self.emit(Op::End { to, cursor, distinct: false });
    }

    /// Built by a loop, so that a huge range ends at the work budget.
    fn range(&mut self, first: Reg, last: Reg, to: Reg) {
        let (end, test) = (self.label(), self.tables.test(&Test::Number));
        self.constant(&Constant::Absent, to);
        for value in [first, last] {
            self.emit(Op::JumpIs { value, test, when: false, target: end });
        }
        self.collect(to, |this| {
            let (value, cursor) = (this.register(), this.fresh_cursor(false));
            let next = |body| Op::NextNumber { to: value, cursor, first, last, body };
            this.repeat(next, false, |this, _| this.emit(Op::Push { value }));
        });
        self.place(end);
    }
}
