//! Carries measures through functions that are declared on plain numbers.
//!
//! A function with a body is checked again for the measures that it is given, which yields a copy of it and the
//! measure of its result. The few native functions that keep or make a measure are known by name, and so are
//! the library's conversions.

use super::super::build::{self, Bindings};
use super::super::checker::{Checker, MAX_DEPTH};
use super::super::codes;
use super::super::definitions::Signature;
use super::super::scope::{Scope, Typed};
use super::super::types::{Substitution, Type};
use super::conversion::as_stated;
use super::{Basis, Measure, Misfit};
use crate::plan::{Constant, Expr, Function};
use crate::source::Span;
use crate::syntax::ast::{self, Item};
use crate::units::Dimension;

pub struct Copy {
    /// Nothing for a bare zero, which goes with any unit and so is built in.
    parameters: Vec<Option<Type>>,
    /// Its position in the plan and its result, unless it is being checked or is no better than the original.
    outcome: Result<Option<(u32, Type)>, Misfit>,
}

/// A call whose arguments are checked, but not yet made to fit.
pub struct Call<'a, 'c> {
    pub item: &'a Item,
    pub function: &'a ast::Function,
    pub signature: &'c Signature,
    pub substitution: &'c Substitution,
    pub arguments: &'c [(Typed, Span)],
}

impl<'a> Checker<'a, '_> {
    fn library_name(&self, item: &'a Item) -> &'a str {
        if self.modules.sources[item.span.file as usize].prelude { &item.name.text } else { "" }
    }

    /// The type of one of the library's conversions to SI, which are declared as plain numbers so that they do
    /// not turn units on.
    pub fn conversion_type(&self, item: &'a Item) -> Option<Type> {
        let (basis, dimension) = match self.library_name(item) {
            "metres" => (Basis::Si, Some(Dimension::LENGTH)),
            "radians" => (Basis::Si, Some(Dimension::ANGLE)),
            "in_si" | "quantity" | "property_in_si" => (Basis::Si, None),
            "metres_per_unit" | "radians_per_unit" | "unit_size" | "prefixed_size" => (Basis::Factor, None),
            _ => return None,
        };
        Some(Measure::new(basis, dimension).into_type())
    }

    /// The call's value, if units make it differ from that of a plain call.
    pub fn call_with_units(&mut self, call: &Call<'a, '_>) -> Option<Typed> {
        let name = self.library_name(call.item);
        if let ("lookup", [(rows, _), (key, _)]) = (name, call.arguments) {
            return self.lookup_by_digits(rows, key);
        }
        if !self.units.is_on {
            return None;
        }
        let result = match (name, call.arguments) {
            ("unit_size" | "prefixed_size", _) => None,
            ("metres", [amount]) => self.converted_by("metres", Dimension::LENGTH, amount),
            ("radians", [amount]) => self.converted_by("radians", Dimension::ANGLE, amount),
            ("in_si", [amount, unit]) => self.converted_from(amount, unit),
            ("set_attribute" | "set_property" | "typed", _) => Some(self.edit_with_units(name, call)),
            _ if call.function.body.is_none() => self.native_with_units(name, call.arguments),
            _ => self.call_copy(call),
        }?;
        Some(if name.contains("quantity") { self.named_quantity(result, call.arguments) } else { result })
    }

    /// An edit writes numbers as the model states them, so an amount in SI goes to a twin that converts it.
    fn edit_with_units(&mut self, name: &str, call: &Call<'a, '_>) -> Typed {
        let (mut arguments, mut suffix) = (Vec::new(), "");
        for (argument, span) in call.arguments {
            let is_in_si = |of: &Type| matches!(of.basis(), Some(Basis::Si | Basis::Both));
            arguments.push(if is_in_si(&argument.of) {
                suffix = "_in_si";
                self.in_si(argument.clone(), argument.of.measure().and_then(|measure| measure.dimension))
            } else if argument.of.mentions(&is_in_si) {
                let message = "an edit cannot convert a list of amounts to the model's units".to_owned();
                let help = "write plain numbers in those units, as in `x / 1 m / metres_per_unit`".to_owned();
                self.misfit(codes::UNIT_MISMATCH, *span, message, help).expr
            } else {
                argument.expr.clone()
            });
        }
        Typed::new(self.library(&format!("{name}{suffix}"), arguments), call.signature.result.clone())
    }

    /// The position in the plan and the result of a derived attribute's function.
    pub fn derived_with_units(
        &mut self,
        item: &'a Item,
        function: &'a ast::Function,
        signature: &Signature,
    ) -> (u32, Type) {
        self.meet_units(&signature.result);
        if self.units.is_on && signature.result.may_hold_measures() {
            let call = Call { item, function, signature, substitution: &Substitution::new(), arguments: &[] };
            let parameters: Vec<_> = signature.parameters.iter().cloned().map(Some).collect();
            if let Ok(Some(copy)) = self.copy(&call, &parameters, false) {
                return copy;
            }
        }
        (self.function(item, function), signature.result.clone())
    }

    /// A value of the whole model that has no units of its own, for the rule being checked.
    pub fn value_with_units(&mut self, item: &'a Item, plain: Typed) -> Typed {
        let ast::ItemKind::Let(written) = &item.kind else { return plain };
        if !self.units.is_on || !plain.of.may_hold_measures() {
            return plain;
        }
        if let Some(known) = self.units.values.get(&item.name.span) {
            return known.clone();
        }
        let plain = Typed::new(plain.expr, plain.of.without_measures());
        self.units.values.insert(item.name.span, plain.clone());
        let Ok(value) =
            self.try_with_units(|checker| checker.expression(written, &Scope::of_file(item.span.file)))
        else {
            return plain;
        };
        let value = Typed::new(self.shared(&item.name.text, value.expr), value.of);
        self.units.values.insert(item.name.span, value.clone());
        value
    }

    /// A spreadsheet's first column holds digits as texts, so a number finds its row by its text.
    fn lookup_by_digits(&mut self, rows: &Typed, key: &Typed) -> Option<Typed> {
        let Type::List(row) = &rows.of else { return None };
        let Type::Record(fields) = &**row else { return None };
        if !matches!(fields.first(), Some((_, Type::Spelled(cell))) if cell.unit.is_none())
            || key.of.is_text()
        {
            return None;
        }
        let mut bindings = Bindings::default();
        let key = self.share(key.expr.clone(), &mut bindings);
        let text = build::choose(build::is_present(key.clone()), Expr::Format(vec![key]), build::ABSENT);
        Some(Typed::new(
            bindings.around(self.library("lookup", vec![rows.expr.clone(), text])),
            rows.of.clone(),
        ))
    }

    fn converted_by(
        &mut self,
        function: &str,
        dimension: Dimension,
        (amount, span): &(Typed, Span),
    ) -> Option<Typed> {
        let wanted = Measure::new(Basis::Si, Some(dimension)).into_type();
        let amount = self.numeric(amount.clone(), *span);
        if !amount.of.measure()?.is_dynamic() {
            return (amount.of.measure()?.dimension.is_none_or(|own| own == dimension))
                .then(|| Typed::new(self.coerce(amount, &wanted, *span), wanted));
        }
        // A property without a measure type is in the project's unit, if the rule says so.
        let mut bindings = Bindings::default();
        let amount = Typed::new(self.share(amount.expr, &mut bindings), amount.of);
        let assumed = self.library(function, vec![as_stated(amount.clone())]);
        Some(Typed::new(
            bindings.around(build::default(self.in_si(amount, Some(dimension)), assumed)),
            wanted,
        ))
    }

    /// `in_si` of a measured value keeps its dimension.
    fn converted_from(&mut self, (amount, span): &(Typed, Span), (unit, _): &(Typed, Span)) -> Option<Typed> {
        let (amount, mut bindings) = (self.numeric(amount.clone(), *span), Bindings::default());
        amount.of.measure().filter(|measure| measure.basis == Basis::Both)?;
        let measured = self.share(amount.expr, &mut bindings);
        let dimension = self.library("measure_dimension", vec![measured.clone()]);
        let converted = self.library("measure_in", vec![measured, unit.expr.clone(), dimension]);
        Some(self.stated_in_si(Typed::new(bindings.around(converted), amount.of)))
    }

    /// Quantities are named by what they measure, so that a slip in the unit can be found before the run.
    fn named_quantity(&mut self, quantity: Typed, arguments: &[(Typed, Span)]) -> Typed {
        let Some((Typed { expr: Expr::Constant(Constant::Text(name)), .. }, _)) = arguments.last() else {
            return quantity;
        };
        let ends_with = |endings: &[&str]| endings.iter().any(|ending| name.ends_with(ending));
        let dimension = match quantity.of.measure() {
            Some(measure) if measure.dimension.is_some() => return quantity,
            Some(_) if ends_with(&["Length", "Width", "Height", "Depth", "Perimeter"]) => Dimension::LENGTH,
            Some(_) if ends_with(&["Area"]) => Dimension::AREA,
            Some(_) if ends_with(&["Volume"]) => Dimension::VOLUME,
            _ => return quantity,
        };
        Typed::new(
            self.in_si(quantity, Some(dimension)),
            Measure::new(Basis::Si, Some(dimension)).into_type(),
        )
    }

    fn native_with_units(&mut self, name: &str, arguments: &[(Typed, Span)]) -> Option<Typed> {
        let angle = Measure::new(Basis::Si, Some(Dimension::ANGLE)).into_type();
        match (name, arguments) {
            ("min" | "max", [(list, span)]) => {
                let of = self.refined(&Type::list(Type::Number), &list.of);
                let Type::List(element) = &of else { return None };
                let (basis, list) = (element.basis()?, self.coerce(list.clone(), &of, *span));
                let direction = build::number(if name == "min" { -1.0 } else { 1.0 });
                let expr = match basis {
                    Basis::Both => self.library("measure_extreme", vec![list, direction]),
                    _ => self.library(name, vec![list]),
                };
                Some(Typed::new(expr, (**element).clone()))
            }
            ("sqrt", [(base, span)]) => {
                let base = self.numeric(base.clone(), *span);
                self.raised(base, 0.5)
            }
            ("pow", [(base, span), (Typed { expr: Expr::Constant(Constant::Number(exponent)), .. }, _)]) => {
                let base = self.numeric(base.clone(), *span);
                self.raised(base, *exponent)
            }
            ("sin" | "cos" | "tan", [(amount, span)]) => {
                let amount = self.numeric(amount.clone(), *span);
                let dimension = amount.of.measure()?.dimension;
                let radians = match dimension {
                    Some(_) => self.coerce(amount, &angle, *span),
                    None => self.in_si(amount, None),
                };
                Some(Typed::new(self.library(name, vec![radians]), Type::Number))
            }
            ("asin" | "acos" | "atan", [(ratio, span)]) => {
                let ratio = self.coerce(ratio.clone(), &Type::Number, *span);
                Some(Typed::new(self.library(name, vec![ratio]), angle))
            }
            ("atan2", [_, _]) => {
                let sides = arguments.iter().map(|(side, span)| {
                    let side = self.numeric(side.clone(), *span);
                    self.in_si(side, None)
                });
                let sides = sides.collect();
                Some(Typed::new(self.library(name, sides), angle))
            }
            _ => None,
        }
    }

    fn call_copy(&mut self, call: &Call<'a, '_>) -> Option<Typed> {
        let mut parameters = Vec::new();
        let mut has_measures = false;
        for (declared, (argument, _)) in call.signature.parameters.iter().zip(call.arguments) {
            let wanted = declared.substitute(call.substitution, Type::Variable);
            let refined = self.refined(&wanted, &argument.of);
            has_measures |= refined != wanted;
            parameters
                .push((argument.expr != build::number(0.0) || wanted != Type::Number).then_some(refined));
        }
        let may_give_measures =
            call.signature.result.mentions(&|of| matches!(of, Type::Number | Type::Value(_)));
        // Copies are checked inside their callers, so a long chain of calls has to end somewhere.
        if !has_measures && !may_give_measures || self.depth > MAX_DEPTH / 2 {
            return None;
        }
        let (function, of) = match self.copy(call, &parameters, has_measures) {
            Ok(copy) => copy?,
            Err(misfit) => {
                let needs_unit = |of: &Type| of.measure().is_some_and(Measure::needs_unit);
                let (_, span) =
                    call.arguments.iter().find(|(argument, _)| argument.of.mentions(&needs_unit))?;
                let message = format!("in `{}`, {}", call.item.name.text, misfit.message);
                return Some(self.misfit(misfit.code, *span, message, misfit.help));
            }
        };
        let pairs = parameters.iter().zip(call.arguments);
        let arguments = pairs
            .filter_map(|(of, (argument, span))| Some(self.coerce(argument.clone(), of.as_ref()?, *span)));
        Some(Typed::new(Expr::Call { function, arguments: arguments.collect() }, of))
    }

    fn copy(
        &mut self,
        call: &Call<'a, '_>,
        parameters: &[Option<Type>],
        has_measures: bool,
    ) -> Result<Option<(u32, Type)>, Misfit> {
        let (item, Some(body)) = (call.item, &call.function.body) else { return Ok(None) };
        let copies = self.units.copies.entry(item.name.span).or_default();
        if let Some(known) = copies.iter().find(|copy| copy.parameters == parameters) {
            return known.outcome.clone();
        }
        let position = copies.len();
        copies.push(Copy { parameters: parameters.to_vec(), outcome: Ok(None) });

        let (mut scope, mut locals) = (Scope::of_file(item.span.file), Vec::new());
        for ((name, _), of) in call.function.parameters.iter().zip(parameters) {
            let value = of.clone().map_or(Typed::new(build::number(0.0), Type::Number), |of| {
                locals.push(self.local());
                Typed::new(Expr::Local(locals[locals.len() - 1]), of)
            });
            scope = scope.with_value(name, value);
        }
        let declared = call.signature.result.substitute(call.substitution, |_| Type::Never);
        let outcome = self.try_with_units(|checker| {
            let value = checker.expression(body, &scope);
            let of = checker.refined(&declared, &value.of);
            let body = checker.coerce(value, &of, body.span);
            let is_better =
                has_measures || of.mentions(&|of| matches!(of, Type::Measure(_) | Type::Value(_)));
            is_better.then(|| {
                checker.plan.functions.push(Function {
                    name: item.name.text.clone(),
                    parameters: locals,
                    body,
                });
                (checker.plan.functions.len() as u32 - 1, of)
            })
        });
        self.units.copies.entry(item.name.span).or_default()[position].outcome = outcome.clone();
        outcome
    }
}
