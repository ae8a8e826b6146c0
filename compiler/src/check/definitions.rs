//! Brings the functions, derived attributes and model-wide values that rules reach into the plan.

use std::rc::Rc;

use crate::FastMap;

use super::calls::takes_function;
use super::checker::Checker;
use super::scope::{Callable, Meaning, Scope, Typed};
use super::types::Type;
use super::{build, codes};
use crate::diagnostic::Diagnostic;
use crate::plan::{Expr, Function, NativeSignature, Plan, Shared};
use crate::schema::EntitySet;
use crate::source::Span;
use crate::syntax::ast::{self, Item, ItemKind, TypeKind};

pub struct Signature {
    pub parameters: Vec<Type>,
    pub result: Type,
}

/// Definitions are known by the place of their name.
#[derive(Default)]
pub struct Definitions<'a> {
    signatures: FastMap<Span, Rc<Signature>>,
    functions: FastMap<Span, u32>,
    /// With whether it has units; `None` while the value is being checked.
    values: FastMap<Span, Option<(Typed, bool)>>,
    unchecked: Vec<(u32, &'a Item, &'a ast::Function)>,
    /// The type names and functions that are being expanded, innermost last.
    pub inlining: Vec<Span>,
    shared_items: Vec<(u32, &'a Item)>,
}

impl<'a> Checker<'a, '_> {
    /// Starts expanding an item, unless that is under way. [`Self::leave`] has to follow a yes.
    pub fn enter(&mut self, item: &Item) -> bool {
        if self.definitions.inlining.contains(&item.name.span) {
            self.circular(item);
            return false;
        }
        self.definitions.inlining.push(item.name.span);
        true
    }

    pub fn leave(&mut self) {
        self.definitions.inlining.pop();
    }

    fn circular(&mut self, item: &Item) {
        let message = format!("`{}` is defined in terms of itself", item.name.text);
        let help = "only a function that takes no function may use itself; `closure` follows chains";
        self.reporter.report(Diagnostic::new(codes::CIRCULAR, item.name.span, message).help(help));
    }

    /// Runs `check` on a definition, which is checked once and so must not inherit the state of its user.
    fn apart<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let muted = std::mem::replace(&mut self.muted, false);
        let inlining = std::mem::take(&mut self.definitions.inlining);
        let result = check(self);
        (self.muted, self.definitions.inlining) = (muted, inlining);
        result
    }

    pub fn signature(&mut self, item: &Item, function: &ast::Function) -> Rc<Signature> {
        if let Some(known) = self.definitions.signatures.get(&item.name.span) {
            return known.clone();
        }
        let scope = Scope::of_file(item.span.file);
        let signature = self.apart(|checker| {
            let parameters =
                function.parameters.iter().map(|(_, of)| checker.resolve_type(of, &scope)).collect();
            Rc::new(Signature { parameters, result: checker.resolve_type(&function.result, &scope) })
        });
        self.definitions.signatures.insert(item.name.span, signature.clone());
        signature
    }

    /// The function's position in the plan. Its body is checked later, so calls can form chains and cycles.
    pub fn function(&mut self, item: &'a Item, function: &'a ast::Function) -> u32 {
        *self.definitions.functions.entry(item.name.span).or_insert_with(|| {
            let id = self.plan.functions.len() as u32;
            self.plan.functions.push(Function {
                name: item.name.text.clone(),
                parameters: Vec::new(),
                body: build::ABSENT,
            });
            self.definitions.unchecked.push((id, item, function));
            id
        })
    }

    pub fn native(&mut self, item: &Item, function: &ast::Function) -> u32 {
        let signature =
            NativeSignature { name: item.name.text.clone(), arity: function.parameters.len() as u32 };
        let natives = &mut self.plan.natives;
        natives.iter().position(|known| *known == signature).unwrap_or_else(|| {
            natives.push(signature);
            natives.len() - 1
        }) as u32
    }

    /// The definitions of a derived attribute that apply to some of these entities, the narrowest first.
    pub fn derived(
        &mut self,
        name: &str,
        entities: &EntitySet,
        scope: &Scope<'a>,
    ) -> Vec<(EntitySet, u32, Type)> {
        let mut found = Vec::new();
        for item in self.modules.find(scope.file, name) {
            let ItemKind::Derive(function) = &item.kind else { continue };
            let signature = self.signature(item, function);
            let [Type::Entity(owners)] = &signature.parameters[..] else { continue };
            if !owners.intersection(entities).is_empty() {
                self.mark_used(item.name.span);
                let (function, result) = self.derived_with_units(item, function, &signature);
                found.push((owners.clone(), function, result));
            }
        }
        found.sort_by_key(|(owners, ..)| owners.iter().count());
        found
    }

    /// The value of a top-level `let` or table.
    pub fn model_value(&mut self, item: &'a Item) -> Typed {
        self.mark_used(item.name.span);
        let (value, has_units) = self.value_of(item);
        if let Some(of) = self.conversion_type(item) {
            return Typed::new(value.expr, of);
        }
        if has_units {
            self.meet_units(&value.of);
            return value;
        }
        self.value_with_units(item, value)
    }

    fn value_of(&mut self, item: &'a Item) -> (Typed, bool) {
        match self.definitions.values.get(&item.name.span) {
            Some(Some(known)) => return known.clone(),
            Some(None) => {
                self.circular(item);
                return (Typed::ABSENT, false);
            }
            None => self.definitions.values.insert(item.name.span, None),
        };
        let check = |checker: &mut Self| match &item.kind {
            ItemKind::Let(value) => checker.expression(value, &Scope::of_file(item.span.file)),
            ItemKind::Table(table) => checker.table_value(table),
            _ => Typed::ABSENT,
        };
        let (mut value, has_units) = self.apart(|checker| checker.with_own_units(check));
        let known = self.plan.shared.len() as u32;
        value.expr = self.shared(&item.name.text, value.expr);
        if value.expr == Expr::Shared(known) {
            self.definitions.shared_items.push((known, item));
        }
        self.definitions.values.insert(item.name.span, Some((value.clone(), has_units)));
        (value, has_units)
    }

    /// Makes an expression that uses no local a value of the whole model.
    pub fn shared(&mut self, name: &str, value: Expr) -> Expr {
        if build::is_repeatable(&value) {
            return value;
        }
        self.plan.shared.push(Shared { name: name.to_owned(), value });
        Expr::Shared(self.plan.shared.len() as u32 - 1)
    }

    /// Checks a definition whether or not a rule uses it.
    pub fn check_definition(&mut self, item: &'a Item) {
        self.expressions = 0;
        let scope = Scope::of_file(item.span.file);
        match &item.kind {
            ItemKind::Use | ItemKind::Rule(_) | ItemKind::Broken => {}
            ItemKind::Let(_) => drop(self.value_of(item)),
            ItemKind::Table(table) => self.check_table(table),
            ItemKind::Type(written) => drop(self.resolve_type(written, &scope)),
            ItemKind::Function(function) if takes_function(function) => self.check_inlined(item, function),
            ItemKind::Function(function @ ast::Function { body: None, .. }) => {
                drop(self.signature(item, function))
            }
            ItemKind::Function(function) => drop(self.function(item, function)),
            ItemKind::Derive(function) => {
                let fits = matches!(self.signature(item, function).parameters[..], [Type::Entity(_)]);
                if !fits || !item.name.text.starts_with(char::is_uppercase) {
                    let message =
                        "a derived attribute starts with a capital and takes one instance".to_owned();
                    let help =
                        "write it like `derive Area(it: IfcDoor) -> number = .OverallWidth * .OverallHeight`";
                    self.error(codes::BAD_DEFINITION, item.name.span, message, help.to_owned());
                }
                self.function(item, function);
            }
        }
    }

    fn check_inlined(&mut self, item: &'a Item, function: &'a ast::Function) {
        let home = Scope::of_file(item.span.file);
        let mut scope = home.clone();
        for (name, written) in &function.parameters {
            let meaning = match &written.kind {
                TypeKind::Function(_, result) => {
                    let result = self.resolve_type(result, &home);
                    Meaning::Function(Callable::Opaque(result.clone()), result)
                }
                _ => Meaning::Value(Typed::new(Expr::Local(self.local()), self.resolve_type(written, &home))),
            };
            scope = scope.with(&name.text, name.span, meaning);
        }
        let result = self.resolve_type(&function.result, &home);
        if let Some(body) = function.body.as_ref().filter(|_| self.enter(item)) {
            self.with_own_units(|checker| checker.expect(body, &result, &scope));
            self.leave();
        }
    }

    /// Checks the bodies of the wanted ones among the functions that were reached.
    pub fn check_bodies(&mut self, is_wanted: impl Fn(&Item) -> bool) {
        while let Some((id, item, function)) = self.definitions.unchecked.pop() {
            if !is_wanted(item) {
                continue;
            }
            let (signature, mut scope) = (self.signature(item, function), Scope::of_file(item.span.file));
            for ((name, _), of) in function.parameters.iter().zip(&signature.parameters) {
                let local = self.local();
                self.plan.functions[id as usize].parameters.push(local);
                scope = scope.with_value(name, Typed::new(Expr::Local(local), of.clone()));
            }
            self.expressions = 0;
            let Some(body) = &function.body else { continue };
            let (body, _) = self.with_own_units(|checker| {
                signature.parameters.iter().chain([&signature.result]).for_each(|of| checker.meet_units(of));
                checker.expect(body, &signature.result, &scope)
            });
            self.plan.functions[id as usize].body = body;
        }
    }

    /// Checks what is left, and gives the whole plan.
    pub fn finish(mut self) -> Plan {
        self.check_bodies(|_| true);
        for (id, item) in std::mem::take(&mut self.definitions.shared_items) {
            if depends_on_itself(&self.plan, id) {
                self.circular(item);
            }
        }
        self.plan
    }
}

/// Whether a shared value needs itself by way of functions, whose bodies are checked after it.
fn depends_on_itself(plan: &Plan, shared: u32) -> bool {
    let (mut values, mut functions) = (vec![false; plan.shared.len()], vec![false; plan.functions.len()]);
    let mut pending = vec![&plan.shared[shared as usize].value];
    while let Some(next) = pending.pop() {
        next.descend(&mut |part| match *part {
            Expr::Shared(id) if !std::mem::replace(&mut values[id as usize], true) => {
                pending.push(&plan.shared[id as usize].value);
            }
            Expr::Call { function, .. } if !std::mem::replace(&mut functions[function as usize], true) => {
                pending.push(&plan.functions[function as usize].body);
            }
            _ => {}
        });
    }
    values[shared as usize]
}
