//! Writes one specification as a rule.

use super::constraint::Constraint;
use super::entities::{self, Entities};
use super::xml::Element;
use super::{codes, facets, quoted};
use crate::diagnostic::Diagnostic;

#[derive(PartialEq)]
enum Cardinality {
    Required,
    Optional,
    Prohibited,
}

/// The instances that a specification is about.
struct Applicability {
    candidates: String,
    conditions: Vec<String>,
}

/// The rule for a specification whose structure has been checked.
pub fn rule(
    specification: &Element,
    code: &str,
    title: &str,
    warnings: &mut Vec<Diagnostic>,
) -> Result<String, Diagnostic> {
    let selection = specification.child("applicability").filter(|selection| !selection.children.is_empty());
    let selection = selection.ok_or_else(|| {
        let help = "say what it is about with a facet in `<applicability>`, such as `<entity>`";
        Diagnostic::new(codes::BAD_STRUCTURE, specification.span, "this specification applies to nothing")
            .help(help)
    })?;

    let mut lines: Vec<String> = description(specification).map(|line| format!("/// {line}")).collect();
    lines.push(format!("rule {code} specification {} {{", quoted(title)));
    lines.extend(instructions(specification).map(|help| format!("  help {}", quoted(help))));

    let cardinality = occurrence(selection)?;
    if cardinality == Cardinality::Required {
        let Applicability { candidates, conditions } = applicability(selection, "item")?;
        let some = match conditions.is_empty() {
            true => format!("exists({candidates})"),
            false => format!("({candidates}).any(item => {})", conditions.join("\n      and ")),
        };
        lines.push("  scenario \"The model must have something that this applies to\" E00040 {".into());
        lines.push(format!(
            "    then {some}\n      expected \"at least one instance\" observed \"none\"\n  }}"
        ));
    }
    let Applicability { candidates, conditions } = applicability(selection, "it")?;
    lines.push(format!("  given {candidates}"));
    lines.extend(conditions.iter().map(|condition| format!("  where {condition}")));

    let requirements = specification
        .children
        .iter()
        .filter(|child| child.name == "requirements")
        .flat_map(|child| &child.children);
    let scenarios = requirements.map(requirement).collect::<Result<Vec<_>, _>>()?;
    match cardinality {
        Cardinality::Prohibited => {
            let message = "these requirements have no effect: a prohibited specification forbids all that it applies to";
            let ignored = specification.child("requirements").filter(|_| !scenarios.is_empty());
            warnings.extend(ignored.map(|ignored| {
                Diagnostic::new(codes::WITHOUT_EFFECT, ignored.span, message)
                    .help("move them into the applicability to forbid only what meets them")
            }));
            lines.push("  then false else \"The model must have nothing that this applies to\"".into())
        }
        _ if scenarios.is_empty() => lines.push("  then true".into()),
        _ => lines.extend(scenarios),
    }
    lines.push("}\n".into());
    Ok(lines.join("\n"))
}

/// The lines of a specification's description.
pub fn description(specification: &Element) -> impl Iterator<Item = &str> {
    let text = specification.attribute("description").unwrap_or_default();
    text.split(char::is_control).map(str::trim).filter(|line| !line.is_empty())
}

fn instructions(element: &Element) -> Option<&str> {
    element.attribute("instructions").filter(|text| !text.trim().is_empty())
}

fn occurrence(selection: &Element) -> Result<Cardinality, Diagnostic> {
    match (
        selection.attribute("minOccurs").map_or("1", str::trim),
        selection.attribute("maxOccurs").map_or("unbounded", str::trim),
    ) {
        ("0", "0") => Ok(Cardinality::Prohibited),
        ("0", "unbounded" | "1") => Ok(Cardinality::Optional),
        ("1", "unbounded" | "1") => Ok(Cardinality::Required),
        (least, most) => {
            let help = "IDS has required (1 to unbounded), optional (0 to unbounded) and prohibited (0 to 0)";
            let message = format!("a specification cannot occur from {least} to {most} times");
            Err(Diagnostic::new(codes::BAD_VALUE, selection.span, message).help(help))
        }
    }
}

fn applicability(selection: &Element, item: &str) -> Result<Applicability, Diagnostic> {
    let has = |name| selection.child(name).is_some();
    let candidates = if has("partOf") || has("material") || has("classification") {
        "IfcObjectDefinition"
    } else if has("property") {
        "IfcObjectDefinition | IfcMaterialDefinition | IfcProfileDef"
    } else {
        "entity"
    };
    let mut found = Applicability { candidates: candidates.into(), conditions: Vec::new() };
    let scanned = selection.child("entity");
    if let Some(facet) = scanned {
        let name = Constraint::require(facet, "name")?;
        let entities = Some(Entities::matching(&name)?).filter(|entities| !entities.is_empty());
        let entities = entities.ok_or_else(|| entities::unknown(&name))?;
        found.candidates = entities.candidates();
        found.conditions.extend(entities.needs_test().then(|| entities.test(item)));
        found.conditions.extend(facets::predefined_type(facet, item)?);
    }
    for facet in
        selection.children.iter().filter(|facet| scanned.is_none_or(|scanned| scanned.span != facet.span))
    {
        found.conditions.push(facets::read(facet, item)?.selecting);
    }
    Ok(found)
}

fn requirement(element: &Element) -> Result<String, Diagnostic> {
    let facets::Facet { words, required, optional, forbidden, observed, outcome, .. } =
        facets::read(element, "it")?;
    let (name, expected, condition) = match (element.attribute("cardinality").unwrap_or("required"), optional)
    {
        ("required", _) => (format!("It must {words}"), format!("to {words}"), required),
        ("prohibited", _) => {
            (format!("It must not {words}"), format!("not to {words}"), format!("not ({forbidden})"))
        }
        ("optional", Some(optional)) => {
            (format!("Where stated, it must {words}"), format!("to {words}, or nothing"), optional)
        }
        (other, _) => {
            let message = format!("`<{}>` cannot have the cardinality `{other}`", element.name);
            return Err(Diagnostic::new(codes::BAD_VALUE, element.span, message)
                .help("write `required`, `optional` or `prohibited`"));
        }
    };
    let help = instructions(element).map_or_else(String::new, |help| format!("    help {}\n", quoted(help)));
    let cause =
        name.strip_prefix("It ").map_or_else(String::new, |duty| format!("      cause {}\n", quoted(duty)));
    let (name, expected) = (quoted(&name), quoted(&expected));
    Ok(format!(
        "  scenario {name} {outcome} {{\n    then {condition}\n      expected {expected}\n      observed {observed}\n{cause}{help}  }}"
    ))
}
