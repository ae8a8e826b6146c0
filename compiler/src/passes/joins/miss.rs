//! Follows one turn of an inner loop under an assumption about its pair, to see whether the turn can be skipped.

use super::{End, Inner, Joiner};
use crate::FastMap;
use crate::plan::build::{binary, number};
use crate::plan::{Binary, Constant, Expr, Local, Sink, Step, Test, Unary};

/// A set of truth values. Whatever is neither true nor false counts as unknown.
pub type Truths = u8;
pub const TRUE: Truths = 1;
pub const FALSE: Truths = 2;
pub const UNKNOWN: Truths = 4;

/// Bounds on the work for one turn, and on the expressions that are moved ahead of a loop.
const MOST_STEPS: usize = 5000;
const DEEPEST_CALL: usize = 8;
const LARGEST_MOVED: usize = 400;

#[derive(Clone)]
pub enum Known {
    /// The same in every turn, and written in the locals outside the loop.
    Outer(Expr),
    /// Written in the loop's own local alone.
    Own(Expr),
    /// A number that is more than each of [`Miss::distances`].
    Gap,
    Zero,
    /// True, false or absent.
    Logical(Truths),
    Other,
}

impl Known {
    fn truths(&self) -> Truths {
        match self {
            Known::Logical(truths) => *truths,
            Known::Outer(Expr::Constant(Constant::Bool(truth))) => {
                if *truth {
                    TRUE
                } else {
                    FALSE
                }
            }
            Known::Outer(Expr::Constant(_)) | Known::Gap | Known::Zero => UNKNOWN,
            _ => TRUE | FALSE | UNKNOWN,
        }
    }

    fn logical(&self) -> Option<Truths> {
        let is_logical = match self {
            Known::Outer(expr) | Known::Own(expr) => expr.is_logical(),
            other => matches!(other, Known::Logical(_)),
        };
        is_logical.then(|| self.truths())
    }
}

/// What a join assumes: it gives the result of an operation on these operands, or leaves it open.
pub type Assumption<'a> = &'a mut dyn FnMut(&mut Miss, &Expr, &[Known]) -> Option<Known>;

/// What was found out about the turn.
#[derive(Default)]
pub struct Miss {
    /// Whether the loop gets this far whenever it has an element.
    pub certain: bool,
    /// Whether it has passed a check.
    pub reaches: bool,
    pub distances: Vec<Expr>,
    /// What else has to be true for the turn to go as it did.
    pub conditions: Vec<Expr>,
    /// The outer values that the join has to compute ahead of the loop, each with whether the loop is certain to.
    moved: Vec<(Expr, bool)>,
    /// The values read on the way that may list a product as unchecked.
    readings: Vec<Expr>,
    matters: bool,
}

impl Miss {
    pub fn moves(&mut self, value: &Expr) -> Expr {
        self.moved.push((value.clone(), self.certain));
        value.clone()
    }

    /// Whether the join may compute what it needs only once it knows that the loop has elements.
    pub fn needs_elements(&self, joiner: &Joiner<'_>) -> bool {
        self.moved.iter().any(|(value, _)| !joiner.effects.of(value).is_harmless())
    }
}

/// What the turn needs, if skipping it changes nothing but whether a check was reached.
pub fn follow(joiner: &Joiner<'_>, inner: &Inner<'_>, assume: Assumption<'_>) -> Option<Miss> {
    let names = [(inner.local, Known::Own(Expr::Local(inner.local)))].into_iter().collect();
    let miss = Miss { certain: true, ..Miss::default() };
    let mut turn = Turn { joiner, assume, names, miss, steps: 0, calls: 0 };
    for step in inner.head {
        if let Step::Let { local, value } = step {
            let known = turn.value(value);
            turn.names.insert(*local, known);
        }
    }
    // The head runs for every element as it did.
    (turn.miss.readings, turn.miss.matters) = (Vec::new(), false);
    if let End::Sink { sink: Sink::Fold { total, .. }, .. } = inner.end {
        turn.names.insert(*total, Known::Other);
    }
    let is_idle = !turn.steps(inner.rest) || turn.leaves_alone(inner.end);
    let Miss { moved, readings, matters, .. } = &turn.miss;
    let is_kept = |reading: &Expr| moved.iter().any(|(value, _)| value.contains(|part| part == reading));
    let may_move = |(value, certain): &(Expr, bool)| *certain || joiner.effects.of(value).is_harmless();
    (is_idle && !matters && readings.iter().all(is_kept) && moved.iter().all(may_move)).then_some(turn.miss)
}

struct Turn<'a, 'p> {
    joiner: &'a Joiner<'p>,
    assume: Assumption<'a>,
    /// The locals that are bound inside the loop.
    names: FastMap<Local, Known>,
    miss: Miss,
    steps: usize,
    calls: usize,
}

impl Turn<'_, '_> {
    /// Whether the turn may get to the end of the steps.
    fn steps(&mut self, steps: &[Step]) -> bool {
        for step in steps {
            match step {
                Step::Let { local, value } => {
                    let known = self.value(value);
                    self.names.insert(*local, known);
                }
                Step::Keep(condition) if self.value(condition).truths() & TRUE == 0 => return false,
                Step::Keep(_) => self.miss.certain = false,
                Step::Scan { local, .. } | Step::Each { local, .. } => {
                    step.children(&mut |list| drop(self.value(list)));
                    self.names.insert(*local, Known::Other);
                    self.miss.certain = false;
                }
                Step::Branch(inner) => {
                    let certain = self.miss.certain;
                    self.steps(inner);
                    self.miss.certain = certain;
                }
                Step::Check(check) => {
                    self.miss.matters |= self.value(&check.condition).truths() != TRUE;
                    self.miss.reaches = true;
                }
                Step::Count(_) | Step::Probe(_) => self.miss.matters = true,
            }
        }
        true
    }

    fn leaves_alone(&mut self, end: End<'_>) -> bool {
        let End::Sink { sink, only_truth, .. } = end else { return true };
        match sink {
            Sink::Any(operand) => self.value(operand).truths() & if only_truth { TRUE } else { !FALSE } == 0,
            Sink::All(operand) => self.value(operand).truths() == TRUE,
            Sink::Fold { total, start, next: Expr::Binary(Binary::Add, sum, term) } => {
                *start == number(0.0)
                    && **sum == Expr::Local(*total)
                    && matches!(self.value(term), Known::Zero)
            }
            _ => false,
        }
    }

    /// Follows code that may not run.
    fn perhaps(&mut self, expr: &Expr) -> Known {
        let certain = std::mem::replace(&mut self.miss.certain, false);
        let known = self.value(expr);
        self.miss.certain = certain;
        known
    }

    fn value(&mut self, expr: &Expr) -> Known {
        self.steps += 1;
        if self.steps > MOST_STEPS {
            self.miss.matters = true;
            return Known::Other;
        }
        if let Some(known) = self.one_sided(expr) {
            return known;
        }
        match expr {
            Expr::Unary(Unary::Not, operand) => Known::Logical(negated(self.value(operand).truths())),
            Expr::And(a, b) => Known::Logical(self.connective(FALSE, a, b)),
            Expr::Or(a, b) => Known::Logical(self.connective(TRUE, a, b)),
            Expr::Default(a, b) => match self.value(a) {
                Known::Logical(a) if a & UNKNOWN != 0 => {
                    self.perhaps(b).logical().map_or(Known::Other, |b| Known::Logical(a & !UNKNOWN | b))
                }
                present @ (Known::Logical(_) | Known::Gap | Known::Zero) => present,
                _ => (self.perhaps(b), Known::Other).1,
            },
            Expr::If { condition, then, otherwise } => match self.value(condition).truths() {
                TRUE => self.perhaps(then),
                truths if truths & TRUE == 0 => self.perhaps(otherwise),
                _ => {
                    let both = self.perhaps(then).logical().zip(self.perhaps(otherwise).logical());
                    both.map_or(Known::Other, |(a, b)| Known::Logical(a | b))
                }
            },
            Expr::Let { local, value, body } => {
                let known = self.value(value);
                self.names.insert(*local, known);
                self.value(body)
            }
            Expr::Loop { .. } | Expr::Closure { .. } => {
                self.miss.matters |= self.joiner.effects.of(expr).reads_bodies;
                Known::Other
            }
            _ => self.operation(expr),
        }
    }

    /// What an expression is if it needs only the outer loops, or only this one.
    fn one_sided(&mut self, expr: &Expr) -> Option<Known> {
        if let Expr::Local(local) = expr {
            return Some(self.names.get(local).cloned().unwrap_or(Known::Outer(expr.clone())));
        }
        let (mut outer, mut own) = (false, false);
        for local in expr.free_locals() {
            match self.names.get(&local) {
                None => outer = true,
                Some(Known::Outer(value)) => outer |= !value.free_locals().is_empty(),
                Some(Known::Own(_)) => own = true,
                Some(_) => return None,
            }
        }
        if outer && own {
            return None;
        }
        let mut written = expr.clone();
        written.ascend(&mut |part| {
            if let Expr::Local(local) = part
                && let Some(Known::Outer(value) | Known::Own(value)) = self.names.get(local)
            {
                *part = value.clone();
            }
        });
        if self.joiner.effects.of(expr).reads_bodies {
            self.miss.readings.push(written.clone());
        }
        Some(match own {
            _ if written.size() > LARGEST_MOVED => Known::Other,
            true => Known::Own(written),
            false => Known::Outer(written),
        })
    }

    fn connective(&mut self, deciding: Truths, a: &Expr, b: &Expr) -> Truths {
        let a = self.value(a).truths();
        if a == deciding {
            return deciding;
        }
        let (b, other) = (self.perhaps(b).truths(), negated(deciding));
        let undecided = a & !deciding != 0 && b & !deciding != 0;
        (a | b) & deciding | a & b & other | if undecided { (a | b) & UNKNOWN } else { 0 }
    }

    /// An expression that evaluates each of its operands once.
    fn operation(&mut self, expr: &Expr) -> Known {
        let mut operands = Vec::new();
        expr.children(&mut |operand| operands.push(self.value(operand)));
        if let Some(known) = (self.assume)(&mut self.miss, expr, &operands) {
            return known;
        }
        match (expr, &operands[..]) {
            (Expr::Call { function, .. }, _)
                if !self.joiner.recursive[*function as usize] && self.calls < DEEPEST_CALL =>
            {
                let function = &self.joiner.plan.functions[*function as usize];
                let inside = function.parameters.iter().copied().zip(operands).collect();
                let outside = std::mem::replace(&mut self.names, inside);
                self.calls += 1;
                let result = self.value(&function.body);
                self.calls -= 1;
                self.names = outside;
                result
            }
            (Expr::Unary(Unary::Unwrap, _), [bare @ (Known::Gap | Known::Zero | Known::Logical(_))]) => {
                bare.clone()
            }
            (Expr::Is { test, .. }, [Known::Gap | Known::Zero]) => decided(*test == Test::Number),
            (Expr::Binary(op, ..), [a, b]) if let Some(truth) = self.compared(*op, a, b) => decided(truth),
            _ => {
                self.miss.matters |= self.joiner.effects.own(expr).reads_bodies;
                if expr.is_logical() { Known::Logical(TRUE | FALSE | UNKNOWN) } else { Known::Other }
            }
        }
    }

    /// Compares a gap or an overlap of zero with a bound, and notes what the answer rests on.
    fn compared(&mut self, op: Binary, a: &Known, b: &Known) -> Option<bool> {
        let (measured, bound, is_left) = match (a, b) {
            (Known::Gap | Known::Zero, Known::Outer(bound)) => (a, bound, true),
            (Known::Outer(bound), Known::Gap | Known::Zero) => (b, bound, false),
            _ => return None,
        };
        match (measured, op) {
            (Known::Gap, Binary::Less | Binary::LessOrEqual | Binary::NumberEqual) => {
                let distance = self.miss.moves(bound);
                self.miss.distances.push(distance);
                Some(op != Binary::NumberEqual && !is_left)
            }
            (Known::Zero, Binary::NumberEqual) if *bound == number(0.0) => Some(true),
            (Known::Zero, Binary::Less | Binary::LessOrEqual) => {
                // With a positive bound in mind, which is the only kind that tolerates an overlap.
                let needed = if is_left == (op == Binary::Less) { Binary::Less } else { Binary::LessOrEqual };
                let condition = binary(needed, number(0.0), self.miss.moves(bound));
                self.miss.conditions.push(condition);
                Some(is_left)
            }
            _ => None,
        }
    }
}

fn decided(truth: bool) -> Known {
    Known::Logical(if truth { TRUE } else { FALSE })
}

fn negated(truths: Truths) -> Truths {
    truths & UNKNOWN | (truths & TRUE) << 1 | (truths & FALSE) >> 1
}
