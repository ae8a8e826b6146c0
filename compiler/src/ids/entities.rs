//! Resolves an entity facet's name against the schemas, with IFC2X3's way of saying some through type objects.

use std::collections::BTreeSet;

use super::codes;
use super::constraint::Constraint;
use crate::diagnostic::{Diagnostic, suggest};
use crate::schema::SchemaId;

#[derive(Default)]
pub struct Entities {
    names: BTreeSet<&'static str>,
    /// The IFC2X3 type objects that make an occurrence count as one of `names`, which that schema lacks.
    types: BTreeSet<&'static str>,
    /// The IFC2X3 entities of those occurrences.
    occurrences: BTreeSet<&'static str>,
}

fn all_names() -> impl Iterator<Item = &'static str> {
    SchemaId::ALL.into_iter().flat_map(|id| id.schema().entities()).map(|entity| entity.name)
}

impl Entities {
    pub fn matching(name: &Constraint) -> Result<Entities, Diagnostic> {
        let matches = name.matcher()?;
        let mut found = Entities::default();
        if name.values.is_empty() {
            found.names.extend(all_names().filter(|name| matches(&name.to_ascii_uppercase())));
        }
        for value in name.values.iter().filter(|value| matches(value) && !value.contains(char::is_lowercase))
        {
            let spelt = |id: SchemaId| Some(id.schema().entity(id.schema().find_entity(value)?).name);
            found.names.extend(SchemaId::ALL.into_iter().find_map(spelt));
        }
        let (old, new) = (SchemaId::Ifc2x3.schema(), SchemaId::Ifc4.schema());
        for name in found.names.iter().filter(|name| old.find_entity(name).is_none()) {
            let (Some(defining), Some(entity)) =
                (old.find_entity(&format!("{name}Type")), new.find_entity(name))
            else {
                continue;
            };
            let Some(general) = new.ancestors(entity).find_map(|id| old.find_entity(new.entity(id).name))
            else {
                continue;
            };
            found.types.insert(old.entity(defining).name);
            found.occurrences.extend(old.subtypes(general).iter().map(|id| old.entity(id).name));
        }
        Ok(found)
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// The entity set to scan.
    pub fn candidates(&self) -> String {
        exactly(self.names.union(&self.occurrences))
    }

    /// Whether some of the candidates are not meant.
    pub fn needs_test(&self) -> bool {
        !self.types.is_empty()
    }

    pub fn test(&self, item: &str) -> String {
        if self.names.is_empty() {
            return "false".into();
        }
        let direct = format!("{item} is {}", exactly(&self.names));
        if self.types.is_empty() {
            return direct;
        }
        format!("({direct} or schema is IFC2X3 and {item}.defining_type is {})", exactly(&self.types))
    }
}

fn exactly<'a>(names: impl IntoIterator<Item = &'a &'static str>) -> String {
    format!("exactly {}", names.into_iter().copied().collect::<Vec<_>>().join(" | "))
}

/// The error for an applicability that no instance of any schema could meet.
pub fn unknown(name: &Constraint) -> Diagnostic {
    let fault = Diagnostic::new(
        codes::UNKNOWN_ENTITY,
        name.span,
        format!("no IFC entity has a name {}", name.describe()),
    );
    match name.values.first().and_then(|value| suggest(value.trim(), all_names())) {
        Some(similar) => fault.help(format!(
            "did you mean `{}`? IDS spells entities in capitals",
            similar.to_ascii_uppercase()
        )),
        None => fault,
    }
}
