//! Prints a plan in a notation close to the rule language. Indentation shows what a loop repeats.

use super::names::{self, joined};
use super::{Binary, Constant, Expr, Local, Plan, Sink, Step, Unary};
use crate::FastMap;
use crate::rule::RuleInfo;
use crate::schema::Schema;

impl Plan {
    /// The rules, then the functions and shared values that they reach.
    pub(crate) fn show(&self, rules: &[RuleInfo]) -> String {
        let schema = self.schema.schema();
        let mut printer =
            Printer { plan: self, schema, locals: FastMap::default(), reached: Vec::new(), depth: 0 };
        let mut text = String::new();
        for rule in &self.rules {
            text += &format!("rule {}\n", rules[rule.rule as usize].code);
            for steps in &rule.pipelines {
                printer.start(1);
                text += &format!("  pipeline{}\n", printer.indented(|this| this.steps(steps)));
            }
        }
        let mut printed = 0;
        while let Some(&definition) = printer.reached.get(printed) {
            printer.start(0);
            text += &printer.definition(definition);
            printed += 1;
        }
        text
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Definition {
    Function(u32),
    Shared(u32),
}

struct Printer<'a> {
    plan: &'a Plan,
    schema: &'static Schema,
    /// Locals are numbered as they appear, so that the text does not depend on how many others exist.
    locals: FastMap<Local, usize>,
    reached: Vec<Definition>,
    depth: usize,
}

impl Printer<'_> {
    fn start(&mut self, depth: usize) {
        self.locals.clear();
        self.depth = depth;
    }

    fn indented(&mut self, print: impl FnOnce(&mut Self) -> String) -> String {
        let depth = self.depth;
        self.depth += 1;
        let text = print(self);
        self.depth = depth;
        text
    }

    fn line(&self) -> String {
        format!("\n{}", "  ".repeat(self.depth))
    }

    fn local(&mut self, local: Local) -> String {
        let next = self.locals.len();
        format!("v{}", self.locals.entry(local).or_insert(next))
    }

    fn name(&mut self, definition: Definition) -> String {
        if !self.reached.contains(&definition) {
            self.reached.push(definition);
        }
        let plain = |definition: &Definition| match *definition {
            Definition::Function(index) => &self.plan.functions[index as usize].name,
            Definition::Shared(index) => &self.plan.shared[index as usize].name,
        };
        let earlier = self.reached.iter().take_while(|other| **other != definition);
        match earlier.filter(|other| plain(other) == plain(&definition)).count() {
            0 => plain(&definition).clone(),
            namesakes => format!("{}'{}", plain(&definition), namesakes + 1),
        }
    }

    fn definition(&mut self, definition: Definition) -> String {
        let (plan, name) = (self.plan, self.name(definition));
        match definition {
            Definition::Function(index) => {
                let function = &plan.functions[index as usize];
                let parameters = joined(function.parameters.iter().map(|&local| self.local(local)), ", ");
                format!("fn {name}({parameters}) = {}\n", self.expr(&function.body))
            }
            Definition::Shared(index) => {
                format!("shared {name} = {}\n", self.expr(&plan.shared[index as usize].value))
            }
        }
    }

    /// Leaves the indentation inside the last loop.
    fn steps(&mut self, steps: &[Step]) -> String {
        let mut text = String::new();
        for step in steps {
            text += &self.line();
            text += &self.step(step);
            self.depth += usize::from(step.is_loop());
        }
        text
    }

    fn step(&mut self, step: &Step) -> String {
        match step {
            Step::Scan { local, entities } => {
                format!("scan {} in {}", self.local(*local), names::entities(self.schema, entities))
            }
            Step::Each { local, list } => format!("each {} in {}", self.local(*local), self.expr(list)),
            Step::Let { local, value } => format!("let {} = {}", self.local(*local), self.expr(value)),
            Step::Keep(condition) => format!("keep {}", self.expr(condition)),
            Step::Branch(steps) => format!("branch{}", self.indented(|this| this.steps(steps))),
            Step::Count(subject) => format!("count {}", self.expr(subject)),
            Step::Probe(probe) => format!("probe {probe}"),
            Step::Check(check) => {
                let mut text = format!("check {}: {}", check.id, self.expr(&check.condition));
                let clauses = [
                    ("subject", &check.subject),
                    ("site", &check.site),
                    ("cause", &check.cause),
                    ("message", &check.message),
                    ("expected", &check.expected),
                    ("observed", &check.observed),
                    ("fix", &check.fix),
                ];
                for (word, value) in
                    clauses.into_iter().filter(|(_, value)| **value != Expr::Constant(Constant::Absent))
                {
                    text += &self.indented(|this| format!("{}{word} {}", this.line(), this.expr(value)));
                }
                text
            }
        }
    }

    fn sink(&mut self, sink: &Sink) -> String {
        match sink {
            Sink::Collect(element) => format!("collect {}", self.expr(element)),
            Sink::Any(operand) => format!("any {}", self.expr(operand)),
            Sink::All(operand) => format!("all {}", self.expr(operand)),
            Sink::First(value) => format!("first {}", self.expr(value)),
            Sink::Only(value) => format!("only {}", self.expr(value)),
            Sink::Join(part) => format!("join {}", self.expr(part)),
            Sink::Fold { total, start, next } => {
                format!("fold {} from {} to {}", self.local(*total), self.operand(start), self.expr(next))
            }
        }
    }

    fn list(&mut self, exprs: &[Expr]) -> String {
        joined(exprs.iter().map(|expr| self.expr(expr)), ", ")
    }

    fn infix(&mut self, a: &Expr, symbol: &str, b: &Expr) -> String {
        format!("{} {symbol} {}", self.operand(a), self.operand(b))
    }

    fn operand(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Binary(Binary::Index, ..) => self.expr(expr),
            Expr::Is { .. }
            | Expr::Unary(Unary::Not | Unary::Negate, _)
            | Expr::Binary(..)
            | Expr::And(..)
            | Expr::Or(..)
            | Expr::Default(..)
            | Expr::If { .. }
            | Expr::Let { .. } => format!("({})", self.expr(expr)),
            _ => self.expr(expr),
        }
    }

    fn expr(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Constant(constant) => names::constant(constant),
            Expr::Local(local) => self.local(*local),
            Expr::Shared(shared) => self.name(Definition::Shared(*shared)),
            Expr::Attribute { of, attributes } => {
                format!("{}.{}", self.operand(of), names::attribute(self.schema, attributes))
            }
            Expr::Referrers { of, inverse } => {
                format!("used_by({}, {})", self.expr(of), names::inverse(self.schema, *inverse))
            }
            Expr::Is { value, test } => {
                format!("{} is {}", self.operand(value), names::test(self.schema, test))
            }
            Expr::Unary(Unary::Not, operand) => format!("not {}", self.operand(operand)),
            Expr::Unary(Unary::Negate, operand) => format!("-{}", self.operand(operand)),
            Expr::Unary(Unary::Length, list) => format!("length({})", self.expr(list)),
            Expr::Unary(Unary::Unwrap, value) => format!("unwrap({})", self.expr(value)),
            Expr::Unary(Unary::Show, value) => format!("show({})", self.expr(value)),
            Expr::Unary(Unary::References, of) => format!("references({})", self.expr(of)),
            Expr::Binary(Binary::Index, list, position) => {
                format!("{}[{}]", self.operand(list), self.expr(position))
            }
            Expr::Binary(op, a, b) => self.infix(a, symbol(*op), b),
            Expr::And(a, b) => self.infix(a, "and", b),
            Expr::Or(a, b) => self.infix(a, "or", b),
            Expr::Default(a, b) => self.infix(a, "??", b),
            Expr::If { condition, then, otherwise } => {
                format!(
                    "if {} then {} else {}",
                    self.expr(condition),
                    self.operand(then),
                    self.expr(otherwise)
                )
            }
            Expr::Let { local, value, body } => {
                format!("let {} = {}; {}", self.local(*local), self.operand(value), self.expr(body))
            }
            Expr::List(elements) => format!("[{}]", self.list(elements)),
            Expr::Format(parts) => format!("format({})", self.list(parts)),
            Expr::Call { function, arguments } => {
                format!("{}({})", self.name(Definition::Function(*function)), self.list(arguments))
            }
            Expr::Native { native, arguments } => {
                let plan = self.plan;
                format!("native {}({})", plan.natives[*native as usize].name, self.list(arguments))
            }
            Expr::Loop { steps, sink } => {
                let body = self.indented(|this| this.steps(steps) + &this.line() + &this.sink(sink));
                format!("{{{body}{}}}", self.line())
            }
            Expr::Closure { start, local, next } => {
                format!("closure({}, {} => {})", self.expr(start), self.local(*local), self.expr(next))
            }
            Expr::Walk { start, links } => {
                format!("walk({}, {})", self.expr(start), names::links(self.schema, links))
            }
        }
    }
}

fn symbol(op: Binary) -> &'static str {
    match op {
        Binary::Add => "+",
        Binary::Subtract => "-",
        Binary::Multiply => "*",
        Binary::Divide => "/",
        Binary::Remainder => "%",
        Binary::NumberEqual => "==",
        Binary::Less => "<",
        Binary::LessOrEqual => "<=",
        Binary::Same => "same",
        Binary::Equal => "equals",
        Binary::TextLess => "before",
        Binary::In => "in",
        Binary::Member => "among",
        Binary::Index => "at",
        Binary::Concat => "++",
        Binary::Range => "..",
    }
}
