//! The six facets, each as a condition in the rule language and in words.

use super::constraint::Constraint;
use super::entities::Entities;
use super::xml::Element;
use super::{codes, quoted};
use crate::diagnostic::Diagnostic;

/// The relations of a `partOf`, with the standard library's function that follows each.
const RELATIONS: [(&str, &str, &str); 5] = [
    ("IFCRELAGGREGATES", "all_wholes", "be a part of"),
    ("IFCRELASSIGNSTOGROUP", "all_groups", "be in a group that is"),
    ("IFCRELCONTAINEDINSPATIALSTRUCTURE", "nearest_containers", "be contained in"),
    ("IFCRELNESTS", "all_hosts", "be nested in"),
    ("IFCRELVOIDSELEMENT IFCRELFILLSELEMENT", "voided_elements", "void, or fill an opening in,"),
];

pub struct Facet {
    /// What the facet asks of an instance, to follow "must".
    pub words: String,
    /// Never unknown.
    pub required: String,
    /// The condition in an applicability, where one match among several names is enough.
    pub selecting: String,
    /// The condition when the facet is optional, if it can be.
    pub optional: Option<String>,
    /// What must not hold when the facet is prohibited.
    pub forbidden: String,
    /// What the instance has instead.
    pub observed: String,
    pub outcome: &'static str,
}

/// The facet, whose structure has been checked, as a condition on the instance named `item`.
pub fn read(facet: &Element, item: &str) -> Result<Facet, Diagnostic> {
    match facet.name.as_str() {
        "entity" => entity(facet, item),
        "attribute" => attribute(facet, item),
        "property" => property(facet, item),
        "classification" => classification(facet, item),
        "material" => material(facet, item),
        _ => part_of(facet, item),
    }
}

fn with(words: &str, constraint: Option<&Constraint>) -> String {
    constraint.map_or_else(String::new, |constraint| format!(" {words} {}", constraint.describe()))
}

/// The test of an entity facet's predefined type, if it has one.
pub fn predefined_type(facet: &Element, item: &str) -> Result<Option<String>, Diagnostic> {
    let kind = Constraint::read(facet, "predefinedType")?;
    Ok(kind.map(|kind| format!("{item}.predefined_names.some(kind => {})", kind.on_text("kind"))))
}

fn entity(facet: &Element, item: &str) -> Result<Facet, Diagnostic> {
    let (name, kind) = (Constraint::require(facet, "name")?, Constraint::read(facet, "predefinedType")?);
    let tests: Vec<String> =
        [Entities::matching(&name)?.test(item)].into_iter().chain(predefined_type(facet, item)?).collect();
    Ok(Facet {
        words: format!("be an entity {}{}", name.describe(), with("with a predefined type", kind.as_ref())),
        required: tests.join(" and "),
        selecting: tests.join(" and "),
        forbidden: tests.join(" and "),
        optional: None,
        observed: if kind.is_some() {
            format!("[{item}.type_name] + {item}.predefined_names")
        } else {
            format!("{item}.type_name")
        },
        outcome: "E00010",
    })
}

fn attribute(facet: &Element, item: &str) -> Result<Facet, Diagnostic> {
    let (name, value) = (Constraint::require(facet, "name")?, Constraint::read(facet, "value")?);
    let found = format!("{item}.stated_attributes(name => {})", name.on_text("name"));
    let test = value.as_ref().map_or_else(|| "true".to_owned(), |value| value.on_stated("v"));
    let (required, selecting) = match value {
        Some(_) => (
            format!("{found}.filled_and_all(v => {test})"),
            format!("{found}.some(v => v.is_filled and {test})"),
        ),
        None => (format!("{found}.some(v => v.is_filled)"), format!("{found}.some(v => v.is_filled)")),
    };
    Ok(Facet {
        words: format!("have an attribute {}{}", name.describe(), with("with a value", value.as_ref())),
        optional: Some(format!("not exists({found})\n      or {required}")),
        forbidden: if value.is_some() { selecting.clone() } else { format!("exists({found})") },
        required,
        selecting,
        observed: format!("{found}.content.as_found"),
        outcome: "E00020",
    })
}

fn property(facet: &Element, item: &str) -> Result<Facet, Diagnostic> {
    let (set, name) = (Constraint::require(facet, "propertySet")?, Constraint::require(facet, "baseName")?);
    let (value, data_type) = (Constraint::read(facet, "value")?, facet.attribute("dataType"));
    let names = format!("set => {}, name => {}", set.on_text("set"), name.on_text("name"));
    let bounds = value.as_ref().map_or(&[][..], |value| &value.bounds);
    let (found, quantifier) = if bounds.is_empty() {
        (format!("{item}.stated_properties({names})"), "some")
    } else {
        let [lower, upper] = [true, false].map(|side| bounds.iter().any(|bound| bound.closes(side)));
        let data_type = data_type.map_or_else(|| "absent".to_owned(), |name| quoted(spelling(name)));
        let range = format!("{{data_type: {data_type}, has_minimum: {lower}, has_maximum: {upper}}}");
        (format!("{item}.stated_spans({names},\n      {range})"), "filled_and_all")
    };
    let type_test = data_type.map(|name| format!("v.data_type == {}", quoted(spelling(name))));
    let tests: Vec<String> =
        type_test.into_iter().chain(value.as_ref().map(|value| value.on_stated("v"))).collect();
    let test = if tests.is_empty() { "true".to_owned() } else { tests.join(" and ") };
    let typed = data_type.map_or_else(String::new, |name| format!(" of type {name}"));
    let fits = format!("values => values.{quantifier}(v => {test})");
    let selecting = format!("{found}\n      .properties_found.some({fits})");
    let is_bare = data_type.is_none() && value.is_none();
    Ok(Facet {
        words: format!(
            "have a property {} in a set {}{typed}{}",
            name.describe(),
            set.describe(),
            with("with a value", value.as_ref())
        ),
        required: match bounds {
            [] => format!("{found}\n      .in_every_set(v => {test})"),
            _ => format!("{found}\n      .wholly_in_every_set(v => {test})"),
        },
        optional: Some(format!("{found}\n      .properties_found.all({fits})")),
        forbidden: if is_bare { format!("{item}.names_property({names})") } else { selecting.clone() },
        selecting,
        observed: format!("{found}.as_stated"),
        outcome: "E00020",
    })
}

/// A data type as the schemas spell it. An unknown one stays as it is, and so matches nothing.
fn spelling(data_type: &str) -> &str {
    crate::schema::SchemaId::ALL
        .into_iter()
        .find_map(|id| id.schema().spelling(data_type))
        .unwrap_or(data_type)
}

fn classification(facet: &Element, item: &str) -> Result<Facet, Diagnostic> {
    let (system, value) = (Constraint::read(facet, "system")?, Constraint::read(facet, "value")?);
    let system_test = system.as_ref().map(|system| system.on_text("c.system"));
    let value_test = value.as_ref().map(|value| format!("c.codes.any(code => {})", value.on_text("code")));
    let tests: Vec<String> = system_test.into_iter().chain(value_test).collect();
    let words = format!(
        "be classified{}{}",
        with("in a system", system.as_ref()),
        with("with a code", value.as_ref())
    );
    let found = format!("{item}.classifications");
    Ok(Facet {
        observed: format!("{found}.map(c => [c.system] + c.codes).as_found"),
        ..any_of(words, &found, "c", &tests.join(" and "))
    })
}

fn material(facet: &Element, item: &str) -> Result<Facet, Diagnostic> {
    let value = Constraint::read(facet, "value")?;
    let test = value
        .as_ref()
        .map_or_else(String::new, |value| format!("m.material_names.any(name => {})", value.on_text("name")));
    let (words, found) = (
        format!("have a material{}", with("with a name or category", value.as_ref())),
        format!("{item}.applied_materials"),
    );
    Ok(Facet {
        observed: format!("{found}.flat_map(material_names).as_found"),
        ..any_of(words, &found, "m", &test)
    })
}

fn part_of(facet: &Element, item: &str) -> Result<Facet, Diagnostic> {
    let (follow, words) = match facet.attribute("relation") {
        None => ("all_parents", "belong to"),
        Some(relation) => RELATIONS
            .iter()
            .find(|(name, ..)| *name == relation)
            .map(|(_, follow, words)| (*follow, *words))
            .ok_or_else(|| {
                let help = format!(
                    "the relations are {}",
                    RELATIONS.map(|(name, ..)| format!("\"{name}\"")).join(", ")
                );
                Diagnostic::new(codes::BAD_VALUE, facet.span, format!("`{relation}` is no relation of IDS"))
                    .help(help)
            })?,
    };
    let whole = facet
        .child("entity")
        .ok_or_else(|| Diagnostic::new(codes::BAD_STRUCTURE, facet.span, "`<partOf>` has no `<entity>`"))?;
    let whole = entity(whole, "whole")?;
    let words = whole.words.replacen("be", words, 1);
    Ok(Facet { outcome: "E00100", ..any_of(words, &format!("{item}.{follow}"), "whole", &whole.required) })
}

/// A facet that asks for an element of a list that passes a test, which may be empty.
fn any_of(words: String, list: &str, element: &str, test: &str) -> Facet {
    let required =
        if test.is_empty() { format!("exists({list})") } else { format!("{list}.some({element} => {test})") };
    let optional = Some(format!("not exists({list})\n      or {required}"));
    let (selecting, forbidden, observed) = (required.clone(), required.clone(), format!("{list}.as_found"));
    Facet { words, required, selecting, optional, forbidden, observed, outcome: "E00020" }
}
