//! Holds a document against `ids.xsd`.
//!
//! What could change the meaning is an error: an unknown or repeated part would otherwise weaken the check unseen.
//! What can be read in one way only, such as two elements in the wrong order, is a warning.

use super::codes;
use super::moment::Moment;
use super::xml::Element;
use crate::diagnostic::{Diagnostic, suggest};

const IDS_NAMESPACE: &str = "http://standards.buildingsmart.org/IDS";
const XS_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
const VERSIONS: [&str; 3] = ["IFC2X3", "IFC4", "IFC4X3_ADD2"];
const INFO: [&str; 8] =
    ["title", "copyright", "version", "description", "author", "date", "purpose", "milestone"];
const FACETS: [&str; 6] = ["entity", "partOf", "classification", "attribute", "property", "material"];
const RESTRICTIONS: [&str; 11] = [
    "annotation",
    "enumeration",
    "pattern",
    "minInclusive",
    "minExclusive",
    "maxInclusive",
    "maxExclusive",
    "length",
    "minLength",
    "maxLength",
    "whiteSpace",
];

/// What an element may have.
#[derive(Default)]
struct Form {
    attributes: &'static [&'static str],
    /// In the order that the schema asks for, unless `is_unordered`.
    children: &'static [&'static str],
    /// The children that may stand more than once.
    repeatable: &'static [&'static str],
    is_unordered: bool,
}

fn form(element: &Element, parent: &str) -> Form {
    let is_required = parent == "requirements";
    let facet = |children, plain, required| Form {
        attributes: if is_required { required } else { plain },
        children,
        ..Form::default()
    };
    match element.name.as_str() {
        "specification" => Form {
            attributes: &["name", "ifcVersion", "identifier", "description", "instructions"],
            children: &["applicability", "requirements"],
            ..Form::default()
        },
        "applicability" => Form {
            attributes: &["minOccurs", "maxOccurs"],
            children: &FACETS,
            repeatable: &FACETS[1..],
            is_unordered: false,
        },
        "requirements" => {
            Form { attributes: &["description"], children: &FACETS, repeatable: &FACETS, is_unordered: true }
        }
        "entity" => facet(&["name", "predefinedType"], &[], &["instructions"]),
        "partOf" => facet(&["entity"], &["relation"], &["relation", "cardinality", "instructions"]),
        "classification" => facet(&["value", "system"], &[], &["uri", "cardinality", "instructions"]),
        "attribute" => facet(&["name", "value"], &[], &["cardinality", "instructions"]),
        "property" => facet(
            &["propertySet", "baseName", "value"],
            &["dataType"],
            &["dataType", "uri", "cardinality", "instructions"],
        ),
        "material" => facet(&["value"], &[], &["uri", "cardinality", "instructions"]),
        "simpleValue" => Form::default(),
        "restriction" => Form {
            attributes: &["base", "id"],
            children: &RESTRICTIONS,
            repeatable: &RESTRICTIONS[..3],
            is_unordered: true,
        },
        _ if parent == "restriction" => {
            Form { attributes: &["value", "fixed", "id"], children: &["annotation"], ..Form::default() }
        }
        _ => Form { children: &["simpleValue", "restriction"], is_unordered: true, ..Form::default() },
    }
}

/// Checks a specification, or a part of one that stands in `parent`.
pub fn check(element: &Element, parent: &str, warnings: &mut Vec<Diagnostic>) -> Result<(), Diagnostic> {
    let (form, name) = (form(element, parent), &element.name);
    if let Some(stray) = stray_attribute(element, form.attributes) {
        return Err(unknown_attribute(element, parent, stray, form.attributes));
    }
    if name != "simpleValue" && !element.text.trim().is_empty() {
        let message = format!("`<{name}>` holds text, which only `<simpleValue>` may");
        return Err(Diagnostic::new(codes::BAD_STRUCTURE, element.span, message));
    }
    check_values(element, warnings)?;
    let (mut seen, mut furthest) = (vec![false; form.children.len()], 0);
    for child in &element.children {
        let place = form.children.iter().position(|known| *known == child.name);
        let place = place.ok_or_else(|| unknown_child(element, child, form.children))?;
        if std::mem::replace(&mut seen[place], true) && !form.repeatable.contains(&form.children[place]) {
            return Err(repeated(element, child));
        }
        if place < furthest && !form.is_unordered {
            let message = format!("`<{}>` has to come before `<{}>`", child.name, form.children[furthest]);
            warnings.push(breach(child, message));
        }
        furthest = furthest.max(place);
        if child.name != "annotation" {
            check(child, name, warnings)?;
        }
    }
    Ok(())
}

fn check_values(element: &Element, warnings: &mut Vec<Diagnostic>) -> Result<(), Diagnostic> {
    let fault = |message: String| Diagnostic::new(codes::BAD_VALUE, element.span, message);
    match element.name.as_str() {
        "specification" => {
            let missing = ["name", "ifcVersion"].into_iter().filter(|name| element.attribute(name).is_none());
            warnings
                .extend(missing.map(|name| breach(element, format!("this specification has no `{name}`"))));
            let versions = element.attribute("ifcVersion").unwrap_or_default().split_whitespace();
            warnings.extend(versions.filter(|version| !VERSIONS.contains(version)).map(|version| {
                breach(element, format!("`{version}` is no `ifcVersion`"))
                    .help(format!("the versions are {}", VERSIONS.join(", ")))
            }));
        }
        "classification" if element.child("system").is_none() => {
            warnings
                .push(breach(element, "`<classification>` has no `<system>`, so any system counts".into()));
        }
        "partOf" if element.attribute("cardinality") == Some("optional") => {
            let message = "`<partOf>` cannot have the cardinality `optional`";
            return Err(fault(message.into()).help("write `required` or `prohibited`"));
        }
        "property" => match element.attribute("dataType") {
            Some("") => {
                return Err(fault("`dataType` is empty".into()).help("leave it out to allow any type"));
            }
            Some(name) if !name.bytes().all(|byte| byte.is_ascii_uppercase()) => {
                return Err(fault(format!("`{name}` is no `dataType`, which has only capital letters"))
                    .help(format!("did you mean `{}`?", name.trim().to_ascii_uppercase())));
            }
            _ => {}
        },
        _ => {}
    }
    Ok(())
}

/// The warnings about what stands outside the specifications.
pub fn check_document(root: &Element) -> Vec<Diagnostic> {
    let mut warnings = Vec::from_iter(misplaced_namespace(root));
    let outer = root.children.iter().filter(|child| ["info", "specifications"].contains(&&*child.name));
    for element in std::iter::once(root).chain(outer) {
        let message = |stray| format!("`<{}>` has no attribute `{stray}`", element.name);
        warnings.extend(stray_attribute(element, &[]).map(|stray| breach(element, message(stray))));
    }
    check_sequence(root, &["info", "specifications"], &mut warnings);
    let Some(info) = root.child("info") else { return warnings };
    check_sequence(info, &INFO, &mut warnings);
    let is_address = |text: &str| {
        let parts = text.split_once('@').and_then(|(user, host)| Some((user, host.split_once('.')?)));
        parts.is_some_and(|(user, (host, domain))| ![user, host, domain].contains(&""))
    };
    if let Some(author) = info.child("author").filter(|author| !is_address(&author.text)) {
        warnings.push(breach(author, "`<author>` has to be an e-mail address".into()));
    }
    if let Some(date) =
        info.child("date").filter(|date| !matches!(Moment::read(&date.text), Some(Moment::Date(_))))
    {
        warnings.push(breach(date, "`<date>` has to be written like 2030-01-31".into()));
    }
    warnings
}

/// For an element whose children stand once each, and of which the first is required.
fn check_sequence(element: &Element, children: &[&str], warnings: &mut Vec<Diagnostic>) {
    if element.child(children[0]).is_none() {
        warnings.push(breach(element, format!("`<{}>` has no `<{}>`", element.name, children[0])));
    }
    let mut rest = children;
    for child in &element.children {
        match rest.iter().position(|known| *known == child.name) {
            Some(place) => rest = &rest[place + 1..],
            // A second list gives its specifications an error.
            None if child.name == "specifications" && !child.children.is_empty() && element.name == "ids" => {
            }
            None => warnings.push(breach(child, format!("`<{}>` does not belong here", child.name)).help(
                format!("`<{}>` holds {}, once each and in this order", element.name, children.join(", ")),
            )),
        }
    }
}

/// Only the first, since one wrong declaration misplaces them all.
fn misplaced_namespace(element: &Element) -> Option<Diagnostic> {
    let is_schema = element.name == "restriction" || RESTRICTIONS.contains(&&*element.name);
    let expected = if is_schema { XS_NAMESPACE } else { IDS_NAMESPACE };
    if element.namespace != expected {
        return Some(breach(element, format!("`<{}>` is not in the namespace {expected}", element.name)));
    }
    element.children.iter().filter(|child| child.name != "annotation").find_map(misplaced_namespace)
}

fn breach(element: &Element, message: String) -> Diagnostic {
    Diagnostic::new(codes::BREAKS_XSD, element.span, message).help("other programs may refuse this file")
}

/// XML Schema allows its own attributes everywhere, and those of other namespaces on its own elements.
fn stray_attribute<'a>(element: &'a Element, known: &[&str]) -> Option<&'a str> {
    element.attributes.iter().map(|(key, _)| key.as_str()).find(|key| match key.split_once(':') {
        Some((_, local)) => {
            !["schemaLocation", "noNamespaceSchemaLocation", "type"].contains(&local)
                && element.namespace != XS_NAMESPACE
        }
        None => !known.contains(key),
    })
}

fn unknown_attribute(element: &Element, parent: &str, stray: &str, known: &[&'static str]) -> Diagnostic {
    let name = &element.name;
    let local = stray.rsplit(':').next().unwrap_or(stray);
    let help =
        match known.iter().copied().find(|known| *known == local).or(suggest(local, known.iter().copied())) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None if stray == "cardinality" && parent == "applicability" => {
                "an applicability only selects; state what is optional or prohibited as a requirement".into()
            }
            None if stray == "cardinality" && name == "entity" => {
                "list the entities that are allowed, or prohibit a specification that applies to the others"
                    .into()
            }
            None if known.is_empty() => "remove it".into(),
            None => format!("it takes {}", known.join(", ")),
        };
    let message = format!("`<{name}>` in `<{parent}>` has no attribute `{stray}`");
    Diagnostic::new(codes::BAD_STRUCTURE, element.span, message).help(help)
}

fn unknown_child(element: &Element, child: &Element, known: &[&'static str]) -> Diagnostic {
    let (name, stray) = (element.name.as_str(), &child.name);
    let (message, help) = match name {
        "applicability" | "requirements" => {
            (format!("`<{stray}>` is no facet"), format!("the facets are {}", known.join(", ")))
        }
        "restriction" => (
            format!("`<{stray}>` is no restriction of IDS"),
            "IDS has enumerations, patterns, bounds and lengths".into(),
        ),
        _ if FACETS.contains(&name) => {
            (format!("`<{name}>` has no parameter `<{stray}>`"), format!("it takes {}", known.join(", ")))
        }
        _ if known.is_empty() => {
            (format!("`<{stray}>` does not belong here"), format!("`<{name}>` holds only text"))
        }
        _ => (format!("`<{stray}>` does not belong here"), format!("`<{name}>` holds {}", known.join(", "))),
    };
    let help =
        suggest(stray, known.iter().copied()).map_or(help, |meant| format!("did you mean `<{meant}>`?"));
    Diagnostic::new(codes::BAD_STRUCTURE, child.span, message).help(help)
}

pub fn repeated(element: &Element, child: &Element) -> Diagnostic {
    let help = match child.name.as_str() {
        "specifications" | "applicability" | "requirements" => "move what it holds into the first",
        name if RESTRICTIONS.contains(&name) => "remove one",
        _ => "give a choice as one `<xs:restriction>` with an `<xs:enumeration>` for each value",
    };
    let message = format!("`<{}>` has a second `<{}>`", element.name, child.name);
    Diagnostic::new(codes::BAD_STRUCTURE, child.span, message).help(help)
}
