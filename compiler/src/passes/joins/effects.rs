//! What evaluating an expression can do besides giving its value, which a join must neither add nor lose.

use crate::plan::{BODY_READERS, Constant, Expr, NativeSignature, Plan};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Effect {
    /// It may list a product as unchecked.
    pub reads_bodies: bool,
    /// It may meet a bad pattern or the limit on call depth.
    pub may_fault: bool,
}

impl Effect {
    pub fn is_harmless(self) -> bool {
        self == Effect::default()
    }
}

pub struct Effects {
    natives: Vec<Effect>,
    functions: Vec<Effect>,
    shared: Vec<Effect>,
}

impl Effects {
    pub fn new(plan: &Plan, recursive: &[bool]) -> Effects {
        let native = |native: &NativeSignature| Effect {
            reads_bodies: BODY_READERS.contains(&native.name.as_str()),
            may_fault: matches!(native.name.as_str(), "matches" | "captures"),
        };
        let mut effects = Effects {
            natives: plan.natives.iter().map(native).collect(),
            functions: vec![Effect::default(); plan.functions.len()],
            shared: vec![Effect::default(); plan.shared.len()],
        };
        // A definition mostly uses earlier values and later functions, so few rounds are needed in this order.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (at, function) in plan.functions.iter().enumerate().rev() {
                let mut effect = effects.of(&function.body);
                effect.may_fault |= recursive[at];
                changed |= std::mem::replace(&mut effects.functions[at], effect) != effect;
            }
            for (at, shared) in plan.shared.iter().enumerate() {
                let effect = effects.of(&shared.value);
                changed |= std::mem::replace(&mut effects.shared[at], effect) != effect;
            }
        }
        effects
    }

    pub fn add_shared(&mut self, value: &Expr) {
        self.shared.push(self.of(value));
    }

    pub fn of(&self, expr: &Expr) -> Effect {
        let mut all = Effect::default();
        expr.descend(&mut |part| {
            let own = self.own(part);
            all.reads_bodies |= own.reads_bodies;
            all.may_fault |= own.may_fault;
        });
        all
    }

    /// Without that of its operands.
    pub fn own(&self, expr: &Expr) -> Effect {
        match expr {
            Expr::Native { native, arguments } => {
                // The natives that a join adds have no effect, and the checker has read a pattern that is written out.
                let effect = self.natives.get(*native as usize).copied().unwrap_or_default();
                let is_written = || matches!(arguments.last(), Some(Expr::Constant(Constant::Text(text))) if regex_syntax::parse(text).is_ok());
                Effect { may_fault: effect.may_fault && !is_written(), ..effect }
            }
            Expr::Call { function, .. } => self.functions[*function as usize],
            Expr::Shared(shared) => self.shared[*shared as usize],
            _ => Effect::default(),
        }
    }
}
