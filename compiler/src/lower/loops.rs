//! Lowers steps, sinks and closures.

use super::builder::{Builder, Label};
use super::doubt::Doubt;
use crate::bytecode::{Op, Reg};
use crate::plan::build::{has_one_element, truth};
use crate::plan::{Binary, Constant, Expr, Local, Sink, Step, Test};

/// What holds for all the steps of one loop or pipeline.
#[derive(Clone, Copy)]
struct Flow {
    /// Whether nothing that a turn builds is needed after it.
    release: bool,
    /// Whether a check has been reached on every way here.
    reached: bool,
    doubt: Doubt,
}

type Body<'f, 't, 'a> = &'f mut dyn FnMut(&mut Builder<'t, 'a>);

impl<'t, 'a> Builder<'t, 'a> {
    pub fn pipeline(&mut self, steps: &[Step]) {
        let flow = Flow { release: true, reached: false, doubt: Doubt::None };
        match steps {
            [Step::Scan { local, .. }, rest @ ..] => {
                self.fetch_ahead(rest);
                let to = self.loop_variable(*local);
                self.repeat(
                    |body| Op::NextGiven { to, body },
                    true,
                    |this, _| this.branch(rest, flow, &mut |_| {}),
                );
            }
            _ => self.branch(steps, flow, &mut |_| {}),
        }
    }

    /// Fetches the shared values that every row needs. A pipeline is never run on no rows, so none is computed in vain.
    fn fetch_ahead(&mut self, steps: &[Step]) {
        for step in steps {
            match step {
                Step::Let { value, .. } => self.fetch_for(value),
                Step::Check(check) => self.fetch_for(&check.condition),
                Step::Each { list: last, .. } | Step::Keep(last) => return self.fetch_for(last),
                Step::Count(_) => {}
                Step::Scan { .. } | Step::Branch(_) | Step::Probe(_) => return,
            }
        }
    }

    fn fetch_for(&mut self, expr: &Expr) {
        match expr {
            // Each read of one that reads bodies passes on its doubt.
            Expr::Shared(shared) if !self.tables.reads.in_expr(expr) => {
                let register = self.value(expr);
                self.fetched.insert(*shared, register);
            }
            Expr::And(first, _)
            | Expr::Or(first, _)
            | Expr::Default(first, _)
            | Expr::If { condition: first, .. } => {
                self.fetch_for(first);
            }
            Expr::Loop { .. } | Expr::Closure { .. } => {}
            _ => expr.children(&mut |child| self.fetch_for(child)),
        }
    }

    /// Runs the steps, and the code that `body` writes each time that they get to their end.
    pub fn each_time(&mut self, steps: &[Step], release: bool, body: Body<'_, 't, 'a>) {
        self.branch(steps, Flow { release, reached: false, doubt: Doubt::Untracked }, body);
    }

    fn branch(&mut self, steps: &[Step], flow: Flow, body: Body<'_, 't, 'a>) {
        let end = self.label();
        self.scope(|this| this.steps(steps, flow, end, body));
        self.place(end);
    }

    /// `dropped` is where to go on when a filter does not hold.
    fn steps(&mut self, steps: &[Step], mut flow: Flow, dropped: Label, body: Body<'_, 't, 'a>) {
        for (at, step) in steps.iter().enumerate() {
            let reads_bodies = flow.doubt != Doubt::Untracked && self.tables.reads.in_step(step);
            let mut rest = |this: &mut Self, dropped| this.steps(&steps[at + 1..], flow, dropped, body);
            match step {
                Step::Scan { local, entities } => {
                    let (to, cursor) = (self.loop_variable(*local), self.fresh_cursor(true));
                    let set = self.tables.set(entities);
                    return self.repeat(|body| Op::NextRow { to, cursor, set, body }, flow.release, rest);
                }
                Step::Each { local, list } if reads_bodies => {
                    let (list, to) = (self.value(list), self.loop_variable(*local));
                    flow.doubt = Doubt::In(self.doubt_after(flow.doubt, list));
                    let rest = |this: &mut Self, dropped| this.steps(&steps[at + 1..], flow, dropped, body);
                    return self.elements_in(list, to, flow.release, rest);
                }
                Step::Let { local, value } if reads_bodies => {
                    self.bind(*local, value);
                    flow.doubt = Doubt::In(self.doubt_after(flow.doubt, self.locals[local]));
                }
                Step::Keep(condition) if reads_bodies => {
                    let value = self.value(condition);
                    flow.doubt = Doubt::In(self.doubt_after(flow.doubt, value));
                    self.emit(Op::JumpTruth { value, truth: true, when: false, target: dropped });
                }
                Step::Each { local, list } => {
                    let to = self.loop_variable(*local);
                    return self.elements(list, to, flow.release, &mut rest);
                }
                Step::Let { local, value } => self.bind(*local, value),
                Step::Keep(condition) => self.jump(condition, true, false, dropped),
                Step::Branch(steps) => self.branch(steps, flow, &mut |_| {}),
                Step::Check(check) => {
                    if !std::mem::replace(&mut flow.reached, true) {
                        self.emit(Op::Reach);
                    }
                    let doubt = (reads_bodies || matches!(flow.doubt, Doubt::In(_))).then_some(flow.doubt);
                    self.scope(|this| this.check(check, doubt));
                }
                Step::Count(subject) => self.scope(|this| {
                    let subject = this.value(subject);
                    this.emit(Op::Count { subject });
                }),
                Step::Probe(probe) => self.emit(Op::Probe { probe: *probe }),
            }
        }
        body(self);
    }

    fn elements(&mut self, list: &Expr, to: Reg, release: bool, turn: &mut dyn FnMut(&mut Self, Label)) {
        if let Expr::Binary(Binary::Range, first, last) = list {
            let (first, last, cursor) = (self.value(first), self.value(last), self.fresh_cursor(false));
            self.repeat(|body| Op::NextNumber { to, cursor, first, last, body }, release, turn);
        } else {
            let list = self.value(list);
            self.elements_in(list, to, release, turn);
        }
    }

    fn elements_in(&mut self, list: Reg, to: Reg, release: bool, turn: impl FnOnce(&mut Self, Label)) {
        let cursor = self.fresh_cursor(false);
        self.repeat(|body| Op::NextElement { to, cursor, list, body }, release, turn);
    }

    fn loop_variable(&mut self, local: Local) -> Reg {
        let register = self.register();
        self.locals.insert(local, register);
        register
    }

    /// Writes a loop with its test at the bottom. `turn` is given the label that ends a turn.
    pub fn repeat(
        &mut self,
        next: impl FnOnce(Label) -> Op,
        release: bool,
        turn: impl FnOnce(&mut Self, Label),
    ) {
        let (body, turn_end, test) = (self.label(), self.label(), self.label());
        let (mark, cursor, allocations) = (self.gap(), self.cursor(), self.allocations);
        self.emit(Op::Jump { target: test });
        self.place(body);
        self.scope(|this| turn(this, turn_end));
        self.place(turn_end);
        if release && self.allocations > allocations {
            self.fill(mark, Op::Mark { cursor });
            self.emit(Op::Release { cursor });
        }
        self.place(test);
        self.emit(next(body));
    }

    pub fn sink(&mut self, steps: &[Step], sink: &Sink, to: Reg) {
        let end = self.label();
        match sink {
            Sink::Collect(element) => self.collect(to, |this| {
                this.each_time(steps, outlives_turn(element, steps), &mut |this| this.push(element));
            }),
            Sink::Any(operand) | Sink::All(operand) => {
                let deciding = matches!(sink, Sink::Any(_));
                self.constant(&Constant::Bool(!deciding), to);
                self.each_time(steps, true, &mut |this| {
                    this.connect(deciding, operand, to);
                    this.emit(Op::JumpTruth { value: to, truth: deciding, when: true, target: end });
                });
            }
            Sink::First(value) => {
                self.each_time(steps, true, &mut |this| {
                    this.store(value, to);
                    this.emit(Op::Jump { target: end });
                });
                self.constant(&Constant::Absent, to);
            }
            Sink::Only(value) => self.only(steps, value, to, end),
            Sink::Join(part) => self.join(steps, part, to, end),
            Sink::Fold { total, start, next } => {
                self.store(start, to);
                self.locals.insert(*total, to);
                self.each_time(steps, next.outlives_scratch(), &mut |this| match next {
                    // One instruction, which reads the total before it writes it.
                    Expr::Binary(op, ..) if *op != Binary::Range => this.store(next, to),
                    _ => {
                        let from = this.value(next);
                        this.emit(Op::Move { to, from });
                    }
                });
            }
        }
        self.place(end);
    }

    fn only(&mut self, steps: &[Step], value: &Expr, to: Reg, end: Label) {
        let (seen, several) = (self.register(), self.label());
        self.constant(&Constant::Absent, to);
        self.constant(&Constant::Bool(false), seen);
        self.each_time(steps, outlives_turn(value, steps), &mut |this| {
            this.emit(Op::JumpTruth { value: seen, truth: true, when: true, target: several });
            this.constant(&Constant::Bool(true), seen);
            this.store(value, to);
        });
        self.emit(Op::Jump { target: end });
        self.place(several);
        self.constant(&Constant::Absent, to);
    }

    /// A part that is a list is the result itself when the only loop has one turn.
    fn join(&mut self, steps: &[Step], part: &Expr, to: Reg, end: Label) {
        let has_one_turn = match steps {
            [Step::Each { list: list @ Expr::Local(_), .. }, rest @ ..]
                if !rest.iter().any(Step::is_loop) =>
            {
                has_one_element(list.clone())
            }
            _ => truth(false),
        };
        self.collect(to, |this| {
            this.each_time(steps, part.outlives_scratch(), &mut |this| {
                let (list, copy, test) = (this.value(part), this.label(), this.tables.test(&Test::List));
                this.jump(&has_one_turn, true, false, copy);
                this.emit(Op::JumpIs { value: list, test, when: false, target: copy });
                this.emit(Op::Move { to, from: list });
                this.emit(Op::Jump { target: end });
                this.place(copy);
                let value = this.register();
                this.elements_in(list, value, false, |this, _| this.emit(Op::Push { value }));
            });
        });
    }

    pub fn closure(&mut self, start: &Expr, local: Local, next: &Expr, to: Reg) {
        let cursor = self.cursor();
        self.emit(Op::Begin { cursor, distinct: true });
        self.visit_all(start);
        let current = self.loop_variable(local);
        self.repeat(
            |body| Op::NextPushed { to: current, cursor, body },
            true,
            |this, _| this.visit_all(next),
        );
        self.emit(Op::End { to, cursor, distinct: true });
    }

    /// Adds the elements of a list to a closure, without building the list where its shape allows.
    fn visit_all(&mut self, list: &Expr) {
        self.scope(|this| match list {
            Expr::Binary(Binary::Concat, a, b) => {
                this.visit_all(a);
                this.visit_all(b);
            }
            Expr::If { condition, then, otherwise } => {
                this.either(condition, |this| this.visit_all(then), |this| this.visit_all(otherwise));
            }
            Expr::List(elements) => elements.iter().for_each(|element| this.visit(element)),
            Expr::Loop { steps, sink } if let Sink::Collect(element) = &**sink => {
                this.each_time(steps, true, &mut |this| this.visit(element));
            }
            _ => {
                let value = this.register();
                this.elements(list, value, false, &mut |this, _| this.emit(Op::PushNew { value }));
            }
        });
    }

    fn visit(&mut self, instance: &Expr) {
        self.scope(|this| {
            let value = this.value(instance);
            this.emit(Op::PushNew { value });
        });
    }
}

/// Whether a collected element stays valid when the scratch of its turn is freed.
fn outlives_turn(element: &Expr, steps: &[Step]) -> bool {
    let Expr::Local(local) = element else { return element.outlives_scratch() };
    match steps.iter().find(|step| step.binds() == Some(*local)) {
        Some(Step::Each { list: source, .. } | Step::Let { value: source, .. }) => source.outlives_scratch(),
        _ => true,
    }
}
