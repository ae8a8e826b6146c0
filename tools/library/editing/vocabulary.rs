//! The sets and properties of the standard's templates, and those of a model.

use std::collections::HashMap;

use rulevm_compiler::analysis::{KnownProperty, KnownSet, Vocabulary};
use rulevm_compiler::schema::SchemaId;

use crate::Inventory;

fn cells<const N: usize>(row: &str) -> [&str; N] {
    let mut cells = row.split('\t');
    std::array::from_fn(|_| cells.next().unwrap_or(""))
}

pub(super) fn standard() -> Vocabulary {
    let mut members = HashMap::<_, Vec<_>>::new();
    for [schema, set, name, entity, allowed] in rulevm_stdlib::fact_rows("properties").map(cells) {
        let has_choices = entity == "IfcPropertyEnumeratedValue" && !allowed.is_empty();
        members.entry((schema, set)).or_default().push(KnownProperty {
            name: name.to_owned(),
            is_quantity: entity.starts_with("IfcQuantity"),
            detail: if has_choices || allowed.is_empty() { entity } else { allowed }.to_owned(),
            choices: allowed.split('|').filter(|_| has_choices).map(str::to_owned).collect(),
        });
    }
    let sets =
        rulevm_stdlib::fact_rows("property_sets").map(cells).map(|[schema, name, _, entities]| KnownSet {
            name: name.to_owned(),
            schema: SchemaId::from_name(schema),
            entities: entities
                .split(',')
                .filter_map(|entity| entity.split('/').next())
                .map(str::to_owned)
                .collect(),
            properties: members.remove(&(schema, name)).unwrap_or_default(),
        });
    // Of several that offer one word, the newest schema's describes it.
    let mut sets = Vec::from_iter(sets);
    sets.reverse();
    Vocabulary { sets }
}

/// The sets, properties and commonest texts of these models.
pub fn vocabulary_of(inventories: &[Inventory]) -> Vocabulary {
    const TEXTS: [&str; 3] = ["IfcLabel", "IfcText", "IfcIdentifier"];
    let mut sets = Vec::new();
    for entity in inventories.iter().flat_map(|inventory| &inventory.entities) {
        for fields in entity.fields.chunk_by(|a, b| a.set == b.set) {
            let Some(name) = fields[0].set.clone() else { continue };
            let properties = fields.iter().map(|field| {
                let holds_texts = field.types.iter().all(|of| TEXTS.contains(&&**of));
                KnownProperty {
                    name: field.name.clone(),
                    is_quantity: field.expression.starts_with(".quantity"),
                    detail: format!(
                        "{} in {} of {} {}",
                        field.types.join(" | "),
                        field.filled,
                        entity.count,
                        entity.kind
                    ),
                    choices: field.values.iter().filter(|_| holds_texts).map(|it| it.value.clone()).collect(),
                }
            });
            sets.push(KnownSet {
                name,
                schema: None,
                entities: vec![entity.entity.to_owned()],
                properties: properties.collect(),
            });
        }
    }
    Vocabulary { sets }
}
