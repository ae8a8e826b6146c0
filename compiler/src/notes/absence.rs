//! Rows that drop out, or pass, because a value is missing: in a selection, or as an empty text.

use super::Kind;
use super::place::{Origin, Place, WHOLE};
use super::reading::quoted;
use super::survey::{Role, Survey};
use crate::syntax::ast::{Expr, ExprKind, ItemKind, Operator, Step, StepKind, TypeKind};

/// The parts of one condition that are examined.
const MOST_TESTS: usize = 200;

impl<'a> Survey<'a> {
    /// Examines a condition that keeps rows. With `finds_faults`, each row that it keeps is a finding.
    pub fn selection(&mut self, condition: &'a Expr, place: &Place<'a>, finds_faults: bool) -> Option<()> {
        let whole = place.code(condition)?;
        let mut pending = vec![(place.after_naming(&whole).origin(condition), true)];
        for _ in 0..MOST_TESTS {
            let Some((Origin { expr: test, place }, truth)) = pending.pop() else { break };
            let origin = self.origin(test, &place);
            match &test.kind {
                ExprKind::Not(inner) => pending.push((place.origin(inner), !truth)),
                ExprKind::Binary { operator: Operator::And | Operator::Or, left, right } => {
                    pending.extend([(place.origin(right), truth), (place.origin(left), truth)]);
                }
                // A test behind a name is examined here, where the rest of the condition is known.
                _ if std::ptr::eq(origin.expr, test) || self.is_stated(test, &place) => {
                    self.selecting_test(test, truth, &place, finds_faults);
                }
                ExprKind::Name(_) if origin.place.loops() == place.loops() => {
                    pending.push((place.origin(origin.expr), truth));
                }
                _ => pending.push((origin, truth)),
            }
        }
        Some(())
    }

    /// A `given` of a property or quantity that no row has.
    pub fn skipped(&mut self, value: &'a Expr, place: &Place<'a>) -> Option<()> {
        let origin = self.origin(value, place);
        let ("property" | "common_property" | "property_in_si" | "quantity", _) =
            self.library_call(origin.expr)?
        else {
            return None;
        };
        let code = place.code(value)?;
        let doubts = format!("note_unjudged({code} is absent, {})", place.quote(value));
        self.probe(
            Kind::Absent,
            value.span,
            place,
            doubts,
            Some(format!("note_judged({code} is not absent)")),
        );
        Some(())
    }

    fn selecting_test(
        &mut self,
        test: &'a Expr,
        truth: bool,
        place: &Place<'a>,
        finds_faults: bool,
    ) -> Option<()> {
        let (value, excludes, orders, fallback) = if let Some((operator, value, fixed)) =
            self.against_fixed(test, place)
        {
            // `!= ""` and `!= 0` ask for a value, so they mean to drop what has none.
            if fixed.literal().is_some_and(|text| text.is_empty())
                || (!operator.orders()
                    && matches!(fixed.kind, ExprKind::Number(0.0) | ExprKind::Amount(0.0, _)))
            {
                return None;
            }
            let sample = if let ExprKind::List(elements) = &fixed.kind { elements.first()? } else { fixed };
            let fallback = match sample.kind {
                ExprKind::Text(_) => "\"\"",
                ExprKind::Bool(true) => "false",
                ExprKind::Bool(false) => "true",
                _ => "…",
            };
            (
                value,
                matches!(operator, Operator::NotEqual | Operator::NotIn) == truth,
                operator.orders(),
                fallback,
            )
        } else {
            match self.library_call(test) {
                Some(("matches" | "like" | "contains" | "starts_with" | "ends_with", arguments)) => {
                    (*arguments.first()?, !truth, false, "\"\"")
                }
                _ if self.is_stated(test, place) => (test, !truth, false, "false"),
                _ => return None,
            }
        };
        // A calculation may be dear to repeat, and has its own reasons to have no result.
        if !self.rests_on_stated(value, place, 8) {
            return None;
        }
        let (code, shown) = (place.code(value)?, place.quote(value));
        let dropped = format!("{code} is absent and {WHOLE} is absent");
        if excludes && !orders {
            let doubts = format!("note_excluded({dropped}, {shown}, {})", quoted(fallback));
            self.probe(Kind::Absent, test.span, place, doubts, None);
        } else if orders {
            let clears = (!finds_faults).then(|| format!("note_judged({code} is not absent)"));
            self.probe(Kind::Absent, test.span, place, format!("note_unjudged({dropped}, {shown})"), clears);
        }
        Some(())
    }

    /// Whether the value is read from the model as someone filled it in.
    pub fn is_stated(&self, expr: &'a Expr, place: &Place<'a>) -> bool {
        let origin = self.origin(expr, place);
        match self.library_call(origin.expr) {
            Some((name, _)) => [
                "property",
                "common_property",
                "attribute",
                "header_text",
                "predefined_type",
                "user_defined_type",
            ]
            .contains(&name),
            None => origin.expr.attribute().is_some(),
        }
    }

    /// Whether it is stated, or follows from stated values in a few plain steps.
    pub fn rests_on_stated(&self, expr: &'a Expr, place: &Place<'a>, depth: u32) -> bool {
        const READERS: [&str; 7] = [
            "quantity",
            "property_in_si",
            "type_name",
            "kind_of",
            "classification_codes",
            "material_names",
            "system",
        ];
        const PLAIN: [&str; 14] = [
            "metres",
            "radians",
            "lower",
            "upper",
            "trim",
            "first",
            "last",
            "single",
            "to_number",
            "number_in",
            "fire_minutes",
            "abs",
            "distinct",
            "present",
        ];
        let origin = self.source_list(expr, place);
        let inner = |operand: &&'a Expr| depth > 0 && self.rests_on_stated(operand, &origin.place, depth - 1);
        match (self.library_call(origin.expr), &origin.expr.kind) {
            _ if self.is_stated(origin.expr, &origin.place) => true,
            (Some((name, arguments)), _) => {
                READERS.contains(&name) || PLAIN.contains(&name) && arguments.first().is_some_and(inner)
            }
            (_, ExprKind::Binary { .. } | ExprKind::As { .. } | ExprKind::Index { .. }) => {
                origin.expr.operands().first().is_some_and(inner)
            }
            _ => false,
        }
    }

    /// `exists` as a requirement, or its opposite as a way to find what is missing.
    pub fn emptiness(&mut self, expr: &'a Expr, place: &Place<'a>, role: Role) -> Option<()> {
        let (value, is_there) = match (&expr.kind, self.library_call(expr)) {
            (_, Some(("exists", arguments))) => (*arguments.first()?, true),
            (ExprKind::Is { value, negated, of }, _) => match &of.kind {
                TypeKind::Named { words, .. } if words.iter().all(|word| word.name().text == "absent") => {
                    (&**value, *negated)
                }
                _ => return None,
            },
            _ => return None,
        };
        if role != Role::Passes(is_there) && role != Role::Selects(!is_there) {
            return None;
        }
        let origin = self.origin(value, place);
        let first = match &origin.expr.kind {
            ExprKind::Binary { operator: Operator::Default, right, .. } => right,
            _ => origin.expr,
        };
        let ItemKind::Rule(rule) = &self.rule.kind else { return None };
        let is_tested_again = self.tests_of(&rule.steps, &place.show(value), place) > 0;
        if self.is_stated(first, &origin.place) && !is_tested_again {
            let doubts = format!("note_empty({}, {})", place.code(value)?, place.quote(value));
            self.probe(Kind::Empty, expr.span, place, doubts, None);
        }
        Some(())
    }

    /// How often the conditions of these steps ask more of a value than whether it exists.
    fn tests_of(&self, steps: &'a [Step], shown: &str, place: &Place<'a>) -> usize {
        let (mut count, mut pending) = (0, Vec::<&Expr>::new());
        for step in steps {
            match &step.kind {
                StepKind::Where(condition) => pending.push(condition),
                StepKind::Check(check) => pending.push(&check.condition),
                StepKind::Scenario(scenario) => count += self.tests_of(&scenario.steps, shown, place),
                _ => {}
            }
        }
        while let Some(expr) = pending.pop() {
            let only_asks =
                matches!(expr.call(), Some(("exists", _))) || matches!(expr.kind, ExprKind::Is { .. });
            count +=
                expr.operands().iter().filter(|operand| !only_asks && place.show(operand) == shown).count();
            pending.extend(expr.operands());
        }
        count
    }
}
