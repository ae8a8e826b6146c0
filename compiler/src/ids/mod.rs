//! The IDS 1.0 front end. A specification becomes a rule in the rule language, which is then compiled like any
//! other, so `rulec from-ids` prints exactly what runs. What the facets mean is in the standard library.

mod bound;
mod choices;
pub mod codes;
mod constraint;
mod entities;
mod facets;
mod moment;
mod pattern;
mod specification;
mod structure;
mod xml;

use std::slice;
use std::sync::Arc;

pub use self::moment::Moment;
use self::xml::Element;
use crate::diagnostic::{Diagnostic, render};
use crate::source::Source;

pub struct Translation {
    /// In document order.
    pub specifications: Vec<Specification>,
    /// About what runs all the same, in document order.
    pub warnings: Vec<Problem>,
}

pub struct Specification {
    /// `IDS1`, `IDS2` and so on.
    pub code: String,
    pub title: String,
    pub description: String,
    /// The source of a rule that needs nothing but the standard library.
    pub rule: Result<String, Problem>,
}

/// A mistake in an IDS file, shown with its place.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", render(slice::from_ref(diagnostic), slice::from_ref(document), false))]
pub struct Problem {
    pub diagnostic: Diagnostic,
    /// What the diagnostic points into.
    pub document: Arc<Source>,
}

impl Translation {
    /// All specifications as one `.rule` file, with a comment in the place of each that has a mistake.
    pub fn source(&self) -> String {
        let rules = self.specifications.iter().map(|Specification { code, title, rule, .. }| match rule {
            Ok(rule) => rule.clone(),
            Err(problem) => {
                format!("// {code} {} is left out: {}\n", quoted(title), quoted(&problem.diagnostic.message))
            }
        });
        rules.collect::<Vec<_>>().join("\n")
    }
}

/// What the codes of specifications start with.
pub const CODE_PREFIX: &str = "IDS";

/// Translates the IDS document `name`. A mistake inside a specification spoils that one alone.
pub fn translate(name: &str, bytes: &[u8]) -> Result<Translation, Problem> {
    translate_after(0, name, bytes)
}

/// Like [`translate`], with codes that follow the number `taken`.
pub fn translate_after(taken: u64, name: &str, bytes: &[u8]) -> Result<Translation, Problem> {
    let (text, damage) = xml::decode(bytes);
    let document = Arc::new(Source::new(name, text));
    let problem = |diagnostic| Problem { diagnostic, document: Arc::clone(&document) };
    let root = damage.map_or_else(|| xml::parse(&document.text), Err).map_err(problem)?;
    let listed = specifications(&root).map_err(problem)?;
    let mut warnings = structure::check_document(&root);
    let translate_one = |(number, (list, element)): (u64, (&Element, &Element))| {
        let code = format!("{CODE_PREFIX}{}", taken + number);
        let title =
            element.attribute("name").map_or_else(|| format!("Specification {number}"), str::to_owned);
        let description = specification::description(element).collect::<Vec<_>>().join("\n");
        let mut own_warnings = Vec::new();
        let checked = match root.child("specifications").is_some_and(|first| first.span == list.span) {
            true => structure::check(element, &list.name, &mut own_warnings),
            false => Err(structure::repeated(&root, list)),
        };
        let rule = checked.and_then(|()| specification::rule(element, &code, &title, &mut own_warnings));
        if rule.is_ok() {
            warnings.extend(own_warnings.into_iter().chain(choices::doubts(element)));
        }
        let rule = rule.map_err(problem);
        Specification { code, title, description, rule }
    };
    let specifications = (1..).zip(listed).map(translate_one).collect();
    warnings.sort();
    warnings.dedup();
    Ok(Translation { specifications, warnings: warnings.into_iter().map(problem).collect() })
}

/// Each with the list that it stands in.
fn specifications(root: &Element) -> Result<Vec<(&Element, &Element)>, Diagnostic> {
    if root.name != "ids" {
        let message = format!("this is no IDS file: its root is `<{}>`, not `<ids>`", root.name);
        return Err(Diagnostic::new(codes::NOT_IDS, root.span, message));
    }
    if let Some((element, sign)) = draft_feature(root) {
        let message = format!("this file is in a draft of IDS from before 1.0: it has {sign}");
        return Err(
            Diagnostic::new(codes::OLD_VERSION, element.span, message).help("export it again as IDS 1.0")
        );
    }
    let (lists, others): (Vec<_>, Vec<_>) =
        root.children.iter().partition(|child| child.name == "specifications");
    if let Some(stray) = others.iter().find_map(|other| other.descendant("specification")) {
        let message = "this specification stands outside `<specifications>`";
        return Err(Diagnostic::new(codes::BAD_STRUCTURE, stray.span, message));
    }
    let all: Vec<_> =
        lists.iter().flat_map(|&list| list.children.iter().map(move |child| (list, child))).collect();
    match all.iter().map(|(_, element)| element).find(|element| element.name != "specification") {
        Some(stray) => Err(Diagnostic::new(
            codes::BAD_STRUCTURE,
            stray.span,
            format!("`<{}>` is no `<specification>`", stray.name),
        )),
        None if all.is_empty() => {
            Err(Diagnostic::new(codes::BAD_STRUCTURE, root.span, "this IDS file has no specification"))
        }
        None => Ok(all),
    }
}

/// Something that only drafts had. Their cardinalities would be misread in silence.
fn draft_feature(root: &Element) -> Option<(&Element, &'static str)> {
    let mut pending = vec![root];
    while let Some(element) = pending.pop() {
        let occurs = element.attribute("minOccurs").or(element.attribute("maxOccurs")).is_some();
        let sign = match element.name.as_str() {
            "ids" if element.child("specification").is_some() => Some("no `<specifications>`"),
            "specification"
                if occurs && element.child("applicability").is_some_and(|a| a.attributes.is_empty()) =>
            {
                Some("`minOccurs` or `maxOccurs` on a specification")
            }
            "property" if element.child("name").is_some() => Some("`<name>` in the place of `<baseName>`"),
            "property" if element.attribute("measure").or(element.attribute("datatype")).is_some() => {
                Some("an older form of `dataType`")
            }
            "property" | "attribute" | "classification" | "material" | "partOf"
                if occurs && element.attribute("cardinality").is_none() =>
            {
                Some("`minOccurs` or `maxOccurs` on a facet")
            }
            _ => None,
        };
        if let Some(sign) = sign {
            return Some((element, sign));
        }
        pending.extend(element.children.iter().rev());
    }
    None
}

/// A text as the rule language writes it.
fn quoted(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' | '{' | '}' => format!("\\{character}"),
        _ if character.is_control() => format!("\\u{{{:x}}}", u32::from(character)),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
