//! Paths that miss a part of what they seem to read, or reach it twice.

use super::Kind;
use super::place::Place;
use super::survey::{Role, Survey};
use crate::schema::SchemaId;
use crate::syntax::ast::{Expr, ExprKind, Operator, Word};

impl<'a> Survey<'a> {
    /// A selection by an occurrence's own predefined type, which its type object may state for it.
    pub fn own_type(&mut self, expr: &'a Expr, place: &Place<'a>, role: Role) -> Option<()> {
        let (operator @ (Operator::Equal | Operator::In), value, fixed) = self.against_fixed(expr, place)?
        else {
            return None;
        };
        let (holder, _) = value.attribute().filter(|(_, name)| name.name().text == "PredefinedType")?;
        if role == Role::Selects(true) && !self.rule.span.text(self.sources).contains("type_of") {
            let wanted = place.code(fixed)?;
            let wanted = if operator == Operator::In { wanted } else { format!("[{wanted}]") };
            self.probe(
                Kind::Path,
                value.span,
                place,
                format!("note_own_type({}, {wanted})", place.code(holder)?),
                None,
            );
        }
        Some(())
    }

    /// An attribute of what a relationship leads to, which may be of entities that lack it.
    pub fn path(&mut self, expr: &'a Expr, place: &Place<'a>) -> Option<()> {
        let (holder, Word::Plain(name)) = expr.attribute()? else { return None };
        let source = self.rule.span.text(self.sources);
        if name.text == "IsTypedBy"
            && self.schema == Some(SchemaId::Ifc2x3)
            && !source.contains("IsDefinedBy")
        {
            self.probe(Kind::Path, expr.span, place, format!("note_typed_by({})", place.code(holder)?), None);
        }
        let list = self.source_list(holder, place).expr;
        let list = match &list.kind {
            ExprKind::Binary { operator: Operator::Add | Operator::Default, left, .. } => left,
            _ => list,
        };
        let list = match list.call() {
            Some(("first" | "single" | "last", arguments)) if arguments.len() == 1 => arguments[0],
            _ => list,
        };
        let last =
            list.call().map(|(name, _)| name).or(list.attribute().map(|(_, word)| &*word.name().text))?;
        let probe = match (last, name.text.as_str()) {
            ("materials" | "applied_materials" | "RelatingMaterial", "Name" | "Category")
                if !source.contains("Layer") =>
            {
                "note_materials"
            }
            ("RelativePlacement", "Location") if !source.contains("PlacementRelTo") => {
                let (placement, _) = list.attribute().filter(|_| std::ptr::eq(list, holder))?;
                placement.attribute().filter(|(_, word)| word.name().text == "ObjectPlacement")?;
                let doubts = format!("note_local({})", place.code(placement)?);
                self.probe(Kind::Path, expr.span, place, doubts, None);
                return Some(());
            }
            ("find_property", "NominalValue") if !source.contains("EnumerationValues") => "note_single_value",
            _ => return None,
        };
        self.probe(Kind::Path, expr.span, place, format!("{probe}({})", place.code(holder)?), None);
        Some(())
    }

    /// A total over a path through relationships, which reaches an instance once for each of them.
    pub fn repeats(&mut self, expr: &'a Expr, place: &Place<'a>) -> Option<()> {
        let ("sum" | "count", arguments) = self.library_call(expr)? else { return None };
        let list = *arguments.first()?;
        let mut origin = self.origin(list, place);
        for _ in 0..8 {
            match self.library_call(origin.expr) {
                Some(("only" | "filter", inner)) => origin = self.origin(inner.first()?, &origin.place),
                _ => break,
            }
        }
        let (_, name) = origin.expr.attribute()?;
        if ["RelatedBuildingElement", "RelatingSpace", "RelatedElement", "RelatingElement"]
            .contains(&&*name.name().text)
        {
            let doubts = format!("note_repeats({}, {})", place.code(list)?, place.quote(list));
            self.probe(Kind::Path, list.span, place, doubts, None);
        }
        Some(())
    }
}
