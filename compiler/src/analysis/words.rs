//! The words of the language itself, each with what it means.

use super::Signature;

/// A word, what to write before and after the caret for it, and its meaning.
pub type Keyword = (&'static str, &'static str, &'static str, &'static str);

pub const ITEMS: &[Keyword] = &[
    (
        "rule",
        "rule ",
        " \"Title\" {\n  given IfcWall\n  then exists(.Name)\n}",
        "A rule: its code, its title and its steps.",
    ),
    ("let", "let ", "", "Names a value."),
    ("param", "param ", "", "A value that a run can set, with its default."),
    ("fn", "fn ", "", "A function: `fn name(a: TYPE) -> TYPE = EXPR`."),
    ("derive", "derive ", "", "A derived attribute: `derive Name(it: IfcEntity) -> TYPE = EXPR`."),
    ("type", "type ", "", "A name for a set of entities or for a record type."),
    ("table", "table ", "", "A list of records, written in rows or read `from` a spreadsheet."),
    ("use", "use ", "", "Makes the definitions of another file visible in this one."),
    ("private", "private ", "", "Keeps a definition to its own file."),
];

pub const STEPS: &[Keyword] = &[
    ("given", "given ", "", "The rest runs for each of these, with `it` standing for it."),
    ("where", "where ", "", "The rest runs only when this is true."),
    ("then", "then ", "", "A check, which fails unless this is true."),
    ("let", "let ", "", "Names a value."),
    ("help", "help \"", "\"", "What to change, for every check of the block."),
    ("scenario", "scenario \"", "\" {\n}", "A branch, which sees the steps above it."),
    ("schema", "schema ", "", "The rest applies only to these schemas. As a value, the model's schema."),
    (
        "constraint",
        "constraint ",
        "",
        "A check of a schema's constraint, which fails only when this is false.",
    ),
];

pub const CLAUSES: &[Keyword] = &[
    ("else", "else \"", "\"", "After a check, its message. After `if … then`, the other value."),
    ("expected", "expected ", "", "The value that a finding shows as expected."),
    ("observed", "observed ", "", "The value that a finding shows as observed."),
    ("at", "at ", "", "The instance at which a finding lies."),
    ("cause", "cause \"", "\"", "What to group findings by."),
    ("fix", "fix ", "", "The edits that mend a finding."),
];

pub const OPERATORS: &[Keyword] = &[
    ("and", "and ", "", "True when both are."),
    ("or", "or ", "", "True when either is."),
    ("implies", "implies ", "", "True unless the left is true and the right is not."),
    ("in", "in ", "", "Whether a list has this value."),
    ("is", "is ", "", "Whether a value is of a type. It is never unknown."),
    ("as", "as ", "", "The value if it is of this type, and otherwise absent."),
];

pub const OPERANDS: &[Keyword] = &[
    ("true", "true", "", "A truth value."),
    ("false", "false", "", "A truth value."),
    ("absent", "absent", "", "No value. Test for one with `exists(…)`."),
    ("not", "not ", "", "The opposite. That of an unknown condition is unknown."),
    ("if", "if ", "", "A choice: `if c then a else b`."),
    ("match", "match ", "", "A choice by type, text or number."),
    ("exactly", "exactly ", "", "These entities without their subtypes."),
];

pub fn meaning(word: &str) -> Option<&'static str> {
    let all = [STEPS, ITEMS, CLAUSES, OPERATORS, OPERANDS].into_iter().flatten();
    all.into_iter().find(|keyword| keyword.0 == word).map(|keyword| keyword.3)
}

/// The signatures of `check::lists::BUILT_IN`: the name, the parameters, the result and what it gives.
pub const BUILT_IN: &[(&str, &[&str], &str, &str)] = &[
    ("all", &[LIST, TEST], "bool", "Whether the test holds for every element."),
    ("any", &[LIST, TEST], "bool", "Whether the test holds for some element."),
    (
        "closure",
        &["start: entity", "next: fn(T) -> T"],
        "list<T>",
        "The start and all that repeating `next` reaches, nearest first.",
    ),
    ("count", &[LIST], "number", "How many elements there are."),
    ("count", &[LIST, TEST], "number", "For how many elements the test holds."),
    ("exists", &["item: value"], "bool", "Whether there is a value. An empty list is none."),
    ("filter", &[LIST, TEST], "list<T>", "The elements for which the test holds."),
    ("first", &[LIST], "T", "The first element."),
    ("first", &[LIST, TEST], "T", "The first element for which the test holds."),
    (
        "flat_map",
        &[LIST, "each: fn(T) -> list<K>"],
        "list<K>",
        "The elements of the lists that `each` gives.",
    ),
    (
        "fold",
        &[LIST, "start: K", "next: fn(K, T) -> K"],
        "K",
        "`next` applied to the total so far and each element in turn.",
    ),
    ("map", &[LIST, "each: fn(T) -> K"], "list<K>", "`each` of every element, absent results included."),
    ("only", &[LIST, "kind: TYPE"], "list<TYPE>", "The elements of a type: `.Items.only(IfcPolyline)`."),
    (
        "references",
        &["instance: entity"],
        "list<entity>",
        "The instances that its stored attributes refer to.",
    ),
    ("sum", &["items: list<number>"], "number", "The total."),
    ("sum", &[LIST, "term: fn(T) -> number"], "number", "The total of `term` over the elements."),
    (
        "used_by",
        &["instance: entity", "through: IfcEntity.Attribute"],
        "list<entity>",
        "The instances that refer to this one through that attribute.",
    ),
];
const LIST: &str = "items: list<T>";
const TEST: &str = "test: fn(T) -> bool";

pub fn built_in(name: &str) -> Vec<Signature> {
    let namesakes = BUILT_IN.iter().filter(|function| function.0 == name);
    namesakes
        .map(|(_, parameters, result, doc)| {
            Signature::new(name, parameters.iter().map(|&it| it.into()), result, doc)
        })
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_function_of_the_language_has_a_signature() {
        let mut names: Vec<_> = super::BUILT_IN.iter().map(|function| function.0).collect();
        names.dedup();
        assert_eq!(names, crate::check::lists::BUILT_IN);
    }
}
