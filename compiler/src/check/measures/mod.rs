//! Units of measurement in the checker: what is known of a number, and when that knowledge is acted on.
//!
//! Each rule and definition is first checked as if there were no units. Only if that meets one is it checked
//! again with units on, so that a rule without units has exactly the plan that it would have without this
//! module. With units on, a number stays as the model states it until it meets one on another basis.

mod arithmetic;
mod calls;
mod comparison;
mod conversion;
mod showing;
mod sources;

use std::rc::Rc;

pub use calls::Call;
pub use comparison::mirrored;

use super::checker::Checker;
use super::codes;
use super::scope::Typed;
use super::types::Type;
use crate::FastMap;
use crate::diagnostic::Code;
use crate::plan::{Constant, Expr};
use crate::source::Span;
use crate::syntax::ast::{Item, ItemKind};
use crate::units::{Dimension, Unit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    /// In the project's unit for this measure type.
    Model(&'static str),
    Si,
    /// A measured value of `stdlib/dsl/measures.rule`, which holds both. It has to be unwrapped.
    Both,
    /// The size of a unit, which turns what it multiplies into SI.
    Factor,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Measure {
    pub basis: Basis,
    /// Missing when only the run can tell.
    pub dimension: Option<Dimension>,
    /// The unit that the rule wrote. A measure that has one does not mix with bare numbers.
    pub unit: Option<Rc<Unit>>,
    /// Whether it may be one temperature less another, which degrees Celsius cannot express.
    pub is_difference: bool,
}

impl Measure {
    pub fn new(basis: Basis, dimension: Option<Dimension>) -> Measure {
        Measure { basis, dimension, unit: None, is_difference: false }
    }

    pub fn written(unit: Unit) -> Measure {
        Measure {
            dimension: Some(unit.dimension),
            unit: Some(Rc::new(unit)),
            ..Measure::new(Basis::Si, None)
        }
    }

    pub fn into_type(self) -> Type {
        Type::Measure(Rc::new(self))
    }

    /// Whether a bare number beside it would leave its unit to guesswork.
    fn needs_unit(&self) -> bool {
        self.unit.is_some() && self.dimension != Some(Dimension::NONE)
    }

    fn is_dynamic(&self) -> bool {
        self.basis == Basis::Both && self.dimension.is_none()
    }

    fn has_offset(&self) -> bool {
        self.unit.as_ref().is_some_and(|unit| unit.zero != 0.0)
    }

    /// What covers both without a conversion.
    pub fn join(&self, other: &Measure) -> Option<Measure> {
        (self.basis == other.basis && self.dimension == other.dimension).then(|| Measure {
            unit: self.unit.clone().or_else(|| other.unit.clone()),
            is_difference: self.is_difference || other.is_difference,
            ..self.clone()
        })
    }
}

impl Type {
    pub fn measure(&self) -> Option<&Measure> {
        if let Type::Measure(measure) = self { Some(measure) } else { None }
    }

    /// Whether a number of this type is in the model's units or in SI; nothing for a plain one.
    pub fn basis(&self) -> Option<Basis> {
        self.measure().map(|measure| measure.basis)
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Type::Number | Type::Measure(_))
    }

    /// Whether the test holds of the type, or of an element or field at any depth.
    pub fn mentions(&self, test: &impl Fn(&Type) -> bool) -> bool {
        match self {
            Type::List(element) => element.mentions(test),
            Type::Record(fields) => fields.iter().any(|(_, of)| of.mentions(test)),
            other => test(other),
        }
    }

    pub fn has_measures(&self) -> bool {
        self.mentions(&|of| matches!(of, Type::Measure(_)))
    }

    /// Whether a value of this type could turn out to hold a measure once units are on.
    pub fn may_hold_measures(&self) -> bool {
        self.mentions(&|of| of.is_number() || matches!(of, Type::Value(_)))
    }

    /// The type with plain numbers in the place of measures.
    pub fn without_measures(&self) -> Type {
        match self {
            Type::Measure(_) => Type::Number,
            Type::List(element) => Type::list(element.without_measures()),
            Type::Record(fields) => {
                Type::Record(fields.iter().map(|(name, of)| (name.clone(), of.without_measures())).collect())
            }
            other => other.clone(),
        }
    }
}

/// Why units do not fit, with what to write instead.
#[derive(Clone)]
pub struct Misfit {
    code: Code,
    message: String,
    help: String,
}

#[derive(Default)]
pub struct Units {
    pub is_on: bool,
    /// Whether the rule or definition being checked has met a unit.
    pub are_met: bool,
    /// The units that it has written so far, which its findings are shown in.
    written: Vec<Rc<Unit>>,
    /// The first misfit of a definition that is being tried with units on.
    misfit: Option<Misfit>,
    /// For each function, its copies for arguments with measures.
    copies: FastMap<Span, Vec<calls::Copy>>,
    /// The values of the whole model, as a rule with units sees them.
    values: FastMap<Span, Typed>,
}

/// Whether it is a bare zero, which goes with any unit, or else absent.
fn is_zero(value: &Typed) -> bool {
    fn has_no_other(expr: &Expr) -> bool {
        match expr {
            Expr::If { then, otherwise, .. } => has_no_other(then) && has_no_other(otherwise),
            other => matches!(other, Expr::Constant(Constant::Number(0.0) | Constant::Absent)),
        }
    }
    value.of == Type::Number && has_no_other(&value.expr)
}

impl<'a> Checker<'a, '_> {
    /// Checks a rule or definition, with units on if it turns out to have any. Says whether it has.
    pub fn with_own_units<T>(&mut self, mut check: impl FnMut(&mut Self) -> T) -> (T, bool) {
        let (outer, expressions) = (self.switch_units(false), self.expressions);
        let mut result = check(self);
        let are_met = self.units.are_met;
        if are_met {
            (self.units.is_on, self.expressions) = (true, expressions);
            self.units.written.clear();
            result = check(self);
        }
        self.restore_units(outer);
        (result, are_met)
    }

    /// Checks a definition again with units on, which it was not written for and so may not survive.
    pub fn try_with_units<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> Result<T, Misfit> {
        let (outer, muted) = (self.switch_units(true), std::mem::replace(&mut self.muted, true));
        let inlining = std::mem::take(&mut self.definitions.inlining);
        let result = check(self);
        let misfit = self.units.misfit.take();
        (self.muted, self.definitions.inlining) = (muted, inlining);
        self.restore_units(outer);
        misfit.map_or(Ok(result), Err)
    }

    fn switch_units(&mut self, is_on: bool) -> Units {
        let units = &mut self.units;
        Units {
            is_on: std::mem::replace(&mut units.is_on, is_on),
            are_met: std::mem::take(&mut units.are_met),
            written: std::mem::take(&mut units.written),
            misfit: units.misfit.take(),
            ..Units::default()
        }
    }

    fn restore_units(&mut self, outer: Units) {
        let units = &mut self.units;
        (units.is_on, units.are_met) = (outer.is_on, outer.are_met);
        (units.written, units.misfit) = (outer.written, outer.misfit);
    }

    /// Notes that the rule has a unit, if the type has a measure.
    pub fn meet_units(&mut self, of: &Type) {
        match of {
            Type::Measure(measure) => {
                self.units.are_met = true;
                if let Some(unit) = &measure.unit {
                    self.units.written.retain(|other| other.dimension != unit.dimension);
                    self.units.written.push(unit.clone());
                }
            }
            Type::List(element) => self.meet_units(element),
            Type::Record(fields) => fields.iter().for_each(|(_, of)| self.meet_units(of)),
            _ => {}
        }
    }

    fn misfit(&mut self, code: Code, span: Span, message: String, help: String) -> Typed {
        self.units.misfit.get_or_insert_with(|| Misfit {
            code,
            message: message.clone(),
            help: help.clone(),
        });
        self.error(code, span, message, help)
    }

    /// The dimension that two measures share, or an error.
    fn shared_dimension(&mut self, a: &Measure, b: &Measure, span: Span) -> Result<Option<Dimension>, Typed> {
        let (Some(left), Some(right)) = (a.dimension, b.dimension) else {
            return Ok(a.dimension.or(b.dimension));
        };
        if left == right {
            return Ok(Some(left));
        }
        let message = format!("{} does not go with {}", left.describe(), right.describe());
        let wanted = if a.unit.is_some() && b.unit.is_none() { right } else { left };
        let help =
            format!("both sides must measure the same; {} is like `{}`", wanted.describe(), wanted.example());
        Err(self.misfit(codes::UNIT_MISMATCH, span, message, help))
    }

    /// The error for a number without a unit beside `measure`.
    fn unit_missing(&mut self, bare: &Typed, measure: &Measure, span: Span) -> Typed {
        let symbol = measure.unit.as_ref().map_or("m", |unit| &unit.symbol);
        let what = measure.dimension.map_or_else(|| "a measure".to_owned(), Dimension::describe);
        let help = match (&bare.expr, measure.dimension.and_then(Dimension::name)) {
            (Expr::Constant(Constant::Number(number)), _) => format!("give it its unit: `{number} {symbol}`"),
            (_, Some(name)) => format!(
                "say what it is in, as in `x * 1 {symbol}`; declare a function's parameter as `{name}`; a length \
                 in the project's unit is `x.metres`"
            ),
            (_, None) => format!("say what it is in, as in `x * 1 {symbol}`"),
        };
        self.misfit(
            codes::UNIT_MISSING,
            span,
            format!("a number without a unit does not go with {what}"),
            help,
        )
    }

    /// Calls a function of the standard library, whatever the rule's file calls by that name.
    pub fn library(&mut self, name: &str, arguments: Vec<Expr>) -> Expr {
        let is_meant = |item: &&Item| {
            !item.private
                || matches!(self.modules.sources[item.span.file as usize].module(), "measures" | "edits")
        };
        let found = self.modules.in_prelude(name).filter(is_meant).find_map(|item| match &item.kind {
            ItemKind::Function(function) if function.parameters.len() == arguments.len() => {
                Some((item, function))
            }
            _ => None,
        });
        match found {
            Some((item, function)) if function.body.is_some() => {
                Expr::Call { function: self.function(item, function), arguments }
            }
            Some((item, function)) => Expr::Native { native: self.native(item, function), arguments },
            None => {
                let message = format!("units need the standard library's `{name}`, which is missing");
                self.error(codes::UNKNOWN_FUNCTION, Span::default(), message, None).expr
            }
        }
    }
}
