//! Resolves an entity facet's name against the schemas, with IFC2X3's way of saying some through type objects.

use std::collections::{BTreeMap, BTreeSet};

use super::codes;
use super::constraint::Constraint;
use crate::diagnostic::{Diagnostic, suggest};
use crate::schema::SchemaId;

#[derive(Default)]
pub struct Entities {
    names: BTreeSet<&'static str>,
    /// For an IFC2X3 occurrence, the type objects that make it count as one of `names`, which that schema lacks.
    typed: BTreeMap<&'static str, BTreeSet<&'static str>>,
}

/// The entities that IFC4 put below another one than the occurrence that IFC2X3 uses for them.
const MOVED: [(&str, &str); 2] =
    [("IfcSpaceHeater", "IfcEnergyConversionDevice"), ("IfcVibrationIsolator", "IfcEquipmentElement")];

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
        for (occurrence, defining) in found.names.iter().filter_map(|name| in_ifc2x3(name)) {
            found.typed.entry(occurrence).or_default().insert(defining);
        }
        Ok(found)
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.names.iter().chain(self.typed.keys()).copied()
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// The entity set to scan.
    pub fn candidates(&self) -> String {
        exactly(&self.names().collect::<BTreeSet<_>>())
    }

    /// Whether some of the candidates are not meant.
    pub fn needs_test(&self) -> bool {
        !self.typed.is_empty()
    }

    pub fn test(&self, item: &str) -> String {
        if self.names.is_empty() {
            return "false".into();
        }
        let direct = format!("{item} is {}", exactly(&self.names));
        if self.typed.is_empty() {
            return direct;
        }
        let pairs = self.typed.iter().map(|(occurrence, types)| {
            format!("{item} is exactly {occurrence} and {item}.defining_type is {}", exactly(types))
        });
        format!("({direct} or schema is IFC2X3 and ({}))", pairs.collect::<Vec<_>>().join("\n      or "))
    }
}

/// The occurrence and the type object by which IFC2X3 says an entity that it lacks.
fn in_ifc2x3(name: &str) -> Option<(&'static str, &'static str)> {
    let (old, new) = (SchemaId::Ifc2x3.schema(), SchemaId::Ifc4.schema());
    if old.find_entity(name).is_some() {
        return None;
    }
    let (defining, entity) = (old.find_entity(&format!("{name}Type"))?, new.find_entity(name)?);
    let occurrence = match MOVED.iter().find(|(moved, _)| *moved == name) {
        Some((_, occurrence)) => occurrence,
        None => old.entity(new.ancestors(entity).find_map(|id| old.find_entity(new.entity(id).name))?).name,
    };
    Some((occurrence, old.entity(defining).name))
}

/// What to write in the place of a name that no entity has.
pub fn correction(name: &str) -> Option<String> {
    let name = name.trim();
    let same = SchemaId::ALL.into_iter().any(|id| id.schema().find_entity(name).is_some());
    let meant = if same { name } else { suggest(name, all_names())? };
    Some(format!("did you mean `{}`? IDS spells entities in capitals", meant.to_ascii_uppercase()))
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
    match name.values.first().and_then(|value| correction(value)) {
        Some(help) => fault.help(help),
        None => fault,
    }
}
