//! Prints a program as a listing, with one instruction on each line.

use std::fmt::{self, Write};

use super::{Arithmetic, Comparison, Cursor, Function, Op, Operands, Program, Reg};
use crate::plan::names::{self, joined};
use crate::rule::RuleInfo;

impl fmt::Display for Reg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "r{}", self.0)
    }
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "c{}", self.0)
    }
}

impl fmt::Display for Arithmetic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["+", "-", "*", "/", "%"][*self as usize])
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["==", "<", "<=", "same", "equals", "before", "in", "among"][*self as usize])
    }
}

impl Program {
    pub(crate) fn show(&self, rules: &[RuleInfo]) -> String {
        let mut text = String::new();
        let mut listed = vec![false; self.functions.len()];
        for rule in &self.rules {
            for pipeline in &rule.pipelines {
                listed[pipeline.function as usize] = true;
                let function = &self.functions[pipeline.function as usize];
                let over = pipeline.scan.map(|set| format!(" over {}", self.set(set))).unwrap_or_default();
                let _ = writeln!(text, "rule {}, {}{over}", rules[rule.rule as usize].code, function.name);
                self.list(function, &mut text);
            }
        }
        for (index, function) in self.functions.iter().enumerate().filter(|(index, _)| !listed[*index]) {
            let parameters = joined((0..function.parameters).map(|register| Reg(register).to_string()), ", ");
            let _ = match (self.shared.contains(&(index as u32)), function.recursive) {
                (true, _) => writeln!(text, "shared {}", self.name(index as u32)),
                (false, true) => writeln!(text, "recursive fn {}({parameters})", self.name(index as u32)),
                (false, false) => writeln!(text, "fn {}({parameters})", self.name(index as u32)),
            };
            self.list(function, &mut text);
        }
        text
    }

    fn list(&self, function: &Function, text: &mut String) {
        for (at, op) in function.code.iter().enumerate() {
            let jump = op.target().map(|target| format!(" -> {target}")).unwrap_or_default();
            let _ = writeln!(text, "{at:5}  {}{jump}", self.instruction(function, *op));
        }
    }

    fn name(&self, function: u32) -> String {
        format!("{}#{function}", self.functions[function as usize].name)
    }

    fn set(&self, set: u32) -> String {
        names::entities(self.schema.schema(), &self.sets[set as usize])
    }

    fn instruction(&self, function: &Function, op: Op) -> String {
        let schema = self.schema.schema();
        let list = |operands: Operands| joined(function.operands(operands).iter().map(Reg::to_string), ", ");
        let tested = |test: u32| names::test(schema, &self.tests[test as usize]);
        let jump = |when: bool| if when { "if" } else { "unless" };
        let set = |distinct: bool| if distinct { "set" } else { "list" };
        match op {
            Op::Constant { to, constant } => {
                format!("{to} = {}", names::constant(&self.constants[constant as usize]))
            }
            Op::Move { to, from } => format!("{to} = {from}"),
            Op::Shared { to, shared } => format!("{to} = shared {}", self.name(self.shared[shared as usize])),
            Op::Load { to, of, attribute } => {
                format!("{to} = {of}.{}", names::attribute(schema, &[attribute]))
            }
            Op::LoadAny { to, of, choice } => {
                format!("{to} = {of}.{}", names::attribute(schema, &self.choices[choice as usize]))
            }
            Op::Referrers { to, of, inverse } => {
                format!("{to} = used_by {of}, {}", names::inverse(schema, self.inverses[inverse as usize]))
            }
            Op::References { to, of } => format!("{to} = references {of}"),
            Op::Walk { to, start, walk } => {
                format!("{to} = walk {start}, {}", names::links(schema, &self.walks[walk as usize]))
            }
            Op::Is { to, value, test } => format!("{to} = {value} is {}", tested(test)),
            Op::Not { to, value } => format!("{to} = not {value}"),
            Op::And { to, a, b } => format!("{to} = {a} and {b}"),
            Op::Or { to, a, b } => format!("{to} = {a} or {b}"),
            Op::Negate { to, value } => format!("{to} = -{value}"),
            Op::Arithmetic { op, to, a, b } => format!("{to} = {a} {op} {b}"),
            Op::Compare { op, to, a, b } => format!("{to} = {a} {op} {b}"),
            Op::Unwrap { to, value } => format!("{to} = unwrap {value}"),
            Op::Length { to, list } => format!("{to} = length {list}"),
            Op::Index { to, list, position } => format!("{to} = {list}[{position}]"),
            Op::Concat { to, a, b } => format!("{to} = {a} ++ {b}"),
            Op::List { to, elements } => format!("{to} = [{}]", list(elements)),
            Op::Format { to, parts } => format!("{to} = format {}", list(parts)),
            Op::Show { to, value } => format!("{to} = show {value}"),
            Op::Jump { .. } => "jump".to_owned(),
            Op::JumpTruth { value, truth, when, .. } => format!("{} {value} is {truth}", jump(when)),
            Op::JumpIs { value, test, when, .. } => format!("{} {value} is {}", jump(when), tested(test)),
            Op::JumpCompare { op, a, b, truth, when, .. } => {
                format!("{} ({a} {op} {b}) is {truth}", jump(when))
            }
            Op::Reset { cursor } => format!("reset {cursor}"),
            Op::NextGiven { to, .. } => format!("{to} = next given row"),
            Op::NextRow { to, cursor, set, .. } => format!("{to} = next {cursor} of {}", self.set(set)),
            Op::NextElement { to, cursor, list, .. } => format!("{to} = next {cursor} of {list}"),
            Op::NextNumber { to, cursor, first, last, .. } => {
                format!("{to} = next {cursor} of {first}..{last}")
            }
            Op::NextPushed { to, cursor, .. } => format!("{to} = next {cursor} of the pile"),
            Op::Begin { cursor, distinct } => format!("begin {} {cursor}", set(distinct)),
            Op::Push { value } => format!("push {value}"),
            Op::PushNew { value } => format!("push new {value}"),
            Op::End { to, cursor, distinct } => format!("{to} = end {} {cursor}", set(distinct)),
            Op::Mark { cursor } => format!("mark {cursor}"),
            Op::Release { cursor } => format!("release {cursor}"),
            Op::Call { to, function, arguments } => {
                format!("{to} = {}({})", self.name(function), list(arguments))
            }
            Op::Native { to, native, arguments } => {
                format!("{to} = native {}({})", self.natives[native as usize].name, list(arguments))
            }
            Op::Return { value } => format!("return {value}"),
            Op::Reach => "reach".to_owned(),
            Op::Count { subject } => format!("count {subject}"),
            Op::Fail { check, subject, site, cause, .. } => {
                format!("fail check {check}, {subject}, {site}, {cause}; unless kept")
            }
            Op::Explain { function, arguments } => {
                format!("explain {}({})", self.name(function), list(arguments))
            }
            Op::Describe { message, expected, observed, fix } => {
                format!("describe {message}, {expected}, {observed}, {fix}")
            }
            Op::Probe { probe } => format!("probe {probe}"),
        }
    }
}
