//! Texts and names that may not be the model's: compared values, properties and sets, and entities.

use super::Kind;
use super::place::Place;
use super::reading::quoted;
use super::survey::{Role, Survey};
use crate::diagnostic::suggest;
use crate::schema::SchemaId;
use crate::source::Span;
use crate::syntax::ast::{Cell, CellKind, Expr, ExprKind, ItemKind, Operator, Pattern, Type, TypeKind, Word};

impl<'a> Survey<'a> {
    /// Whether the author wrote the value down, in the rule or in a table.
    pub fn is_fixed(&self, expr: &'a Expr, place: &Place<'a>) -> bool {
        let origin = self.origin(expr, place);
        let reads_model = |name: &str| name.starts_with(char::is_uppercase);
        !origin.place.varies(origin.expr)
            && !origin.expr.mentions(&reads_model)
            && origin.expr.call().is_none()
            && origin.expr.attribute().is_none()
    }

    /// A comparison as its operator, the side that is not fixed, and the side that is.
    pub fn against_fixed(&self, expr: &'a Expr, place: &Place<'a>) -> Option<(Operator, &'a Expr, &'a Expr)> {
        let (operator, left, right) = expr.comparison()?;
        match [left, right].map(|side| self.is_fixed(side, place)) {
            [false, true] => Some((operator, left, right)),
            [true, false] => Some((operator, right, left)),
            _ => None,
        }
    }

    pub fn compared(&mut self, expr: &'a Expr, place: &Place<'a>, role: Role) -> Option<()> {
        let (value, values, wanted, orders, excludes) = if let ExprKind::Match { value, arms } = &expr.kind {
            let literals = arms.iter().flat_map(|(pattern, _)| match pattern {
                Pattern::Literals(literals) => &literals[..],
                _ => &[],
            });
            let literals: Vec<_> = literals.filter_map(|literal| place.code(literal)).collect();
            literals.first()?;
            (
                &**value,
                format!("[{}]", place.code(value)?),
                format!("[{}]", literals.join(", ")),
                false,
                false,
            )
        } else {
            let (operator, value, fixed) = self.against_fixed(expr, place)?;
            let list = expr
                .comparison()
                .filter(|_| matches!(operator, Operator::In | Operator::NotIn))
                .map(|sides| sides.2);
            let as_list = |side: &Expr| {
                let code = place.code(side)?;
                Some(if list.is_some_and(|list| std::ptr::eq(list, side)) {
                    code
                } else {
                    format!("[{code}]")
                })
            };
            (
                value,
                as_list(value)?,
                as_list(fixed)?,
                operator.orders(),
                matches!(operator, Operator::NotEqual | Operator::NotIn),
            )
        };
        if !self.rests_on_stated(value, place, 8) {
            return None;
        }
        // A check that some rows pass is taken to fail the others on purpose.
        let demands = role == Role::Passes(!excludes);
        let origin = self.source_list(value, place);
        let last = self.library_call(origin.expr).map(|(name, _)| name);
        let shown = place.quote(value);
        if origin.expr.attribute().is_none_or(|(_, name)| name.name().text.contains("Value")) {
            let clears = demands.then(|| format!("note_kinds_met({values}, {wanted})"));
            self.probe(
                Kind::Kind,
                expr.span,
                place,
                format!("note_kinds({values}, {wanted}, {shown}, {orders})"),
                clears,
            );
        }
        if !orders {
            let clears = Some(format!("note_texts_met({values}, {wanted}, {demands})"));
            self.probe(
                Kind::Spelling,
                expr.span,
                place,
                format!("note_texts({values}, {wanted}, {shown})"),
                clears.clone(),
            );
            if last == Some("predefined_type") && std::ptr::eq(origin.expr, value) {
                let doubts = format!("note_predefined({}, {wanted})", place.code(value.operands().first()?)?);
                self.probe(Kind::Spelling, expr.span, place, doubts, clears);
            }
        }
        Some(())
    }

    /// A part of a text that only occurs in other letter case.
    pub fn searched(&mut self, expr: &'a Expr, place: &Place<'a>) -> Option<()> {
        let (name @ ("contains" | "starts_with" | "ends_with" | "like"), arguments) =
            self.library_call(expr)?
        else {
            return None;
        };
        let [value, part] = arguments[..] else { return None };
        if self.is_fixed(part, place) && self.rests_on_stated(value, place, 8) {
            let (text, wanted) = (place.code(value)?, place.code(part)?);
            let found = format!("{name}(lower({text}), lower({wanted}))");
            let clears = format!("note_part_met({}, {wanted})", place.code(expr)?);
            let doubts = format!(
                "note_part({found} and not {}, {text}, {wanted}, {})",
                place.code(expr)?,
                place.quote(value)
            );
            self.probe(Kind::Spelling, expr.span, place, doubts, Some(clears));
        }
        Some(())
    }

    /// A property or quantity that is asked for by name.
    pub fn looked_up(&mut self, expr: &'a Expr, place: &Place<'a>) -> Option<()> {
        let (function, arguments) = self.library_call(expr)?;
        let (object, set, name) = match (function, &arguments[..]) {
            ("property" | "find_property" | "property_in_si" | "quantity", &[object, set, name]) => {
                (object, Some(set), name)
            }
            ("property" | "common_property" | "quantity", &[object, name]) => (object, None, name),
            _ => return None,
        };
        let set_code = set.map_or(Some("absent".to_owned()), |set| place.code(set))?;
        let wanted = format!(
            "{{reader: \"{function}\", set: {set_code} as text, name: {} as text}}",
            place.code(name)?
        );
        if let Some(object) = place.code(object) {
            let clears = format!("note_member_met({object}, {wanted})");
            self.probe(
                Kind::Spelling,
                expr.span,
                place,
                format!("note_member({object}, {wanted})"),
                Some(clears),
            );
        }
        // For each of many rows, a search of the whole model would be too dear.
        if !place.varies(name) && set.is_none_or(|set| !place.varies(set)) {
            self.probe(Kind::Spelling, expr.span, &place.for_model(), format!("note_name({wanted})"), None);
        }
        Some(())
    }

    /// The entities that an expression names.
    pub fn entities(&mut self, expr: &'a Expr, place: &Place<'a>) -> Option<()> {
        let mut names = Vec::new();
        match &expr.kind {
            ExprKind::Name(word) => self.add_word(word, place, 4, &mut names),
            ExprKind::Entities(of) | ExprKind::Is { of, .. } | ExprKind::As { of, .. } => {
                self.add_type(of, place, 4, &mut names)
            }
            _ => return self.entity_in_text(expr, place),
        }
        let (schema, source) = (self.schema?.schema(), self.rule.span.text(self.sources));
        if source.contains("schema is") {
            return None;
        }
        // A name that only some schemas have may be there to stand in for another.
        let words = source.split(|c: char| !c.is_alphanumeric()).filter(|word| word.starts_with("Ifc"));
        let stand_ins = words.filter(|word| SchemaId::ALL.iter().any(|id| id.schema().find(word).is_none()));
        let others: Vec<_> = names
            .iter()
            .map(|(name, _)| *name)
            .chain(stand_ins)
            .filter(|name| schema.find(name).is_some())
            .collect();
        for &(name, span) in &names {
            // A table of entities, or a rule that only forbids, names a special case on purpose.
            let is_narrow =
                name.ends_with("Case") && span.text(self.sources) == name && !source.contains("then false");
            if (is_narrow || !name.ends_with("Case") && schema.find(name).is_none())
                && !source.contains(&format!("{name}Type"))
            {
                let others: Vec<_> =
                    others.iter().filter(|other| **other != name).map(|other| quoted(other)).collect();
                let found = format!("given note_counterparts({}, [{}])", quoted(name), others.join(", "));
                let place = place.for_model().after(found);
                self.probe(
                    Kind::Entity,
                    span,
                    &place,
                    format!("note_counterpart(it, {})", quoted(name)),
                    None,
                );
            }
        }
        Some(())
    }

    fn add_type(&self, of: &'a Type, place: &Place<'a>, depth: u32, names: &mut Vec<(&'a str, Span)>) {
        if let TypeKind::Named { words, .. } = &of.kind {
            words.iter().for_each(|word| self.add_word(word, place, depth, names));
        }
    }

    fn add_word(&self, word: &'a Word, place: &Place<'a>, depth: u32, names: &mut Vec<(&'a str, Span)>) {
        let name = word.name();
        if let Word::Column(_) = word {
            let cells = place.cells(word).into_iter().flat_map(single_cells);
            names.extend(cells.filter_map(|cell| match &cell.kind {
                CellKind::Word(text) if text.starts_with("Ifc") => Some((text.as_str(), name.span)),
                _ => None,
            }));
        } else if let Some(ItemKind::Type(of)) =
            self.definition(&name.text, |kind| matches!(kind, ItemKind::Type(_))).map(|item| &item.kind)
        {
            if depth > 0 && names.len() < 1000 {
                self.add_type(of, place, depth - 1, names);
            }
        } else if name.text.starts_with("Ifc") {
            names.push((&name.text, name.span));
        }
    }

    /// An entity's name in quotes, which the checker does not see.
    fn entity_in_text(&mut self, expr: &'a Expr, place: &Place<'a>) -> Option<()> {
        let ("is_a" | "is_kind" | "of_kind", arguments) = self.library_call(expr)? else { return None };
        for (name, span) in self.written_texts(arguments.last()?, place) {
            if SchemaId::ALL.iter().all(|id| id.schema().find(&name).is_none()) {
                let known =
                    SchemaId::ALL.into_iter().flat_map(|id| id.schema().entities()).map(|entity| entity.name);
                let meant = suggest(&name, known);
                let help = meant.map_or("Name one such as \"IfcWall\".".to_owned(), |other| {
                    format!("Write \"{other}\".")
                });
                self.remark(Kind::Entity, span, place, format!("No schema has an entity \"{name}\"."), help);
                if let Some((_, remark)) = self.remarks.last_mut().filter(|(_, remark)| remark.span == span) {
                    remark.replacement = meant.map(quoted);
                }
            }
        }
        Some(())
    }

    /// The text that an expression spells out, or those in the cells of its `$column`.
    pub fn written_texts(&self, expr: &'a Expr, place: &Place<'a>) -> Vec<(String, Span)> {
        let origin = self.origin(expr, place);
        let ExprKind::Name(word) = &origin.expr.kind else {
            return Vec::from_iter(origin.expr.literal().map(|text| (text, origin.expr.span)));
        };
        let texts = origin.place.cells(word).into_iter().filter_map(|cell| match &cell.kind {
            CellKind::Word(text) | CellKind::Text(text) => Some((text.clone(), cell.span)),
            _ => None,
        });
        texts.collect()
    }
}

/// The cell, or the elements of its list.
pub(super) fn single_cells(cell: &Cell) -> &[Cell] {
    if let CellKind::List(cells) = &cell.kind { cells } else { std::slice::from_ref(cell) }
}
