//! Habits in how numbers, conditions and steps are put: from English, spreadsheets, SQL and Python.

use super::Habit;

const SYNTAX: &[u16] = &[1];
/// A phrase that starts like an expression may draw its first error from the checker.
const ANY: &[u16] = &[1, 2, 5, 6, 12, 100, 101, 120, 121, 122, 124];

#[rustfmt::skip]
pub const HABITS: &[Habit] = &[
    // Numbers and units.
    (SYNTAX, r"\b([1-9]\d{0,2}),(\d{3})\b", None, "write `$1$2` without a separator, or `$1.$2` with a decimal point"),
    (SYNTAX, r"\b(\d+),(\d+)\b", Some("$1.$2"), "write decimals with a point: `{}`"),
    (SYNTAX, r"\b(\d+) (\d{3})\b", Some("$1$2"), "write the digits without a space: `{}`"),
    (ANY, r#"\b(\d+) ?(?:'|ft)[ -]*(\d+(?:\.\d+)?) ?(?:"|''|inch|in\b)"#, Some("($1 ft + $2 inch)"), "add feet and inches: `{}`"),
    (SYNTAX, r"(?m)\b(\d+(?:\.\d+)?) in\b([ \t]*(?:$|[)}\r]|and\b|or\b|else\b|then\b))", Some("$1 inch$2"), "`in` tests a list; the unit is `inch`"),
    (&[3], r#"(?m)\b(\d+(?:\.\d+)?)"[ \t\r]*$"#, Some("$1 inch"), "write `{}`"),
    (&[2], r"(\d ?(?:mm|cm|m|ft))\^([23])", Some("$1$2"), "write the power without `^`, as in `m2`"),
    (ANY, r"(\d) ?(?:square|sq\.?) (?:metres?|meters?|m)\b", Some("$1 m2"), "square metres are `m2`"),
    (SYNTAX, r"(?m)\b(\d+(?:\.\d+)?) ?%([ \t]*(?:$|[)}*,\r]|and\b|or\b|else\b|then\b|of\b))", Some("$1 percent$2"), "`%` gives a remainder; write `$1 percent`, and multiply to take it of something"),
    (&[121], r#""(\d+(?:\.\d+)? ?(?:mm|cm|m|m2|m3|inch|ft|deg|kg)?)""#, Some("$1"), "write a number without quotes: `{}`"),
    (ANY, r"<v> *(?:\*\*|\^) *([\w.]+)", Some("pow($1, $2)"), "there is no operator for powers; write `{}`"),

    // Comparisons in words or in other signs.
    (ANY, r"(?i)<v> (?:is )?between <v> and <v>", Some("($1 >= $2 and $1 <= $3)"), "write `{}`"),
    (ANY, r"(?i)<v> (?:is|must be|should be) (?:at least|greater than or equal to)\b", Some("$1 >="), "write `{} …`"),
    (ANY, r"(?i)<v> (?:is|must be|should be) (?:at most|less than or equal to)\b", Some("$1 <="), "write `{} …`"),
    (ANY, r"(?i)<v> (?:(?:is|must be|should be) )?(?:greater|more|larger|bigger) than\b", Some("$1 >"), "write `{} …`"),
    (ANY, r"(?i)<v> (?:(?:is|must be|should be) )?(?:less|smaller|fewer) than\b", Some("$1 <"), "write `{} …`"),
    (ANY, r"(?i)<v> (?:is|must be|should be) one of\b", Some("$1 in"), "write `{} [a, b]`"),
    (ANY, r"(?i)<v> (?:is not|must not be|!=|<>) (?:none|null|nil|empty|blank|missing|undefined)\b", Some("exists($1)"), "write `{}`; `filled_in($1)` also refuses an empty text"),
    (ANY, r"(?i)<v> (?:is|==|=) (?:none|null|nil|empty|blank|missing|undefined|not defined)\b", Some("not exists($1)"), "write `{}`; `not filled_in($1)` also covers an empty text"),
    (ANY, r"(?i)(\w*\.[\w.]+(?:\([^()]*\))?) (?:exists|must exist|(?:is|must be|should be) (?:defined|set|present|filled(?: in)?))\b", Some("exists($1)"), "write `{}`; `filled_in($1)` also refuses an empty text"),
    (ANY, r"(?i)(\.\w+) (?:is|must be|should be) unique\b", None, "name the repeats first, as in `let repeated = IfcDoor$1.duplicates`, then check `$1 not in repeated`"),
    (ANY, r#"(?i)<v> (?:equals|eq|is equal to|is|must be|should be) ("[^"]*"|-?\d[\d.]*|true\b|false\b)"#, Some("$1 == $2"), "values are compared with `==`: `{}`"),
    (ANY, r#"(?i)<v> (?:is not|must not be) ("[^"]*"|-?\d[\d.]*)"#, Some("$1 != $2"), "values are compared with `!=`: `{}`"),
    (ANY, r#"(?i)<v> like "([^"%]*)%""#, Some("$1.like(\"$2*\")"), "write `{}`, with `*` for any characters"),
    (ANY, r#"(?i)<v> like ("[^"%]*")"#, Some("$1.like($2)"), "write `{}`"),
    (ANY, r#"(?i)<v> (?:not )?like ["']"#, None, "write `$1.like(\"D*\")`, with `*` for any characters and `?` for one"),
    (ANY, r#"(?i)<v> (?:starts|begins) ?with ("[^"]*")"#, Some("$1.starts_with($2)"), "write `{}`"),
    (ANY, r#"(?i)<v> ends ?with ("[^"]*")"#, Some("$1.ends_with($2)"), "write `{}`"),
    (ANY, r#"<v> (contains|matches) (r?"[^"]*")"#, Some("$1.$2($3)"), "call a function with a dot and parentheses: `{}`"),
    (ANY, r#"<v> (?:=?~|(?i:regexp)) r?("[^"]*")"#, Some("$1.matches(r$2)"), "write `{}`"),
    (ANY, r"(\.\w+) => ?(\d)", Some("$1 >= $2"), "\"at least\" is `>=`"),
    (ANY, r"<v> (<=?) <v> (<=?) <v>", Some("($1 $2 $3 and $3 $4 $5)"), "comparisons do not chain: write `{}`"),
    (&[120], r#"<v> == ("[^"]*") or ("[^"]*")"#, Some("$1 in [$2, $3]"), "each side of `or` is a whole condition; write `{}`"),
    (ANY, r#"(?:in|IN) ?[({]("[^(){}]*"|\d[\d., ]*)[)}]"#, Some("in [$1]"), "a list is written in square brackets: `{}`"),
    (&[120], r#"("[^"]*") in (\.[A-Z]\w*)\b"#, Some("$2.contains($1)"), "to search in a text write `{}`"),
    (ANY, r#"([\w.)]+) (?:&|\|\|) ("[^"]*")"#, Some("$1 + $2"), "texts are joined with `+`, and conditions with `and` or `or`"),
    (ANY, r#"((?:then|where|==|=|\(|else) ?"[^"]*") & ([\w.]+)( *(?:==|!=|&|\)|\r?\n|$))"#, Some("$1 + $2$3"), "texts are joined with `+`, and conditions with `and`"),
    (&[120], r"(?m)(then|where) not (\.(?:Name|Tag|Description|LongName|ObjectType))[ \t\r]*$", Some("$1 not exists($2)"), "to ask whether it has no value write `not exists($2)`"),

    // Selecting.
    (ANY, r"(Ifc\w+)(?:,| or| and| \+) (Ifc\w+)\b", Some("$1 | $2"), "join entities with `|`: `{}`"),
    (ANY, r"(?m)(^[ \t]*|\{ )(?:given|for(?: each)?|foreach) ([a-z]\w*) in ([\w.]+):?", Some("${1}given $2: $3"), "write `given $2: $3`"),
    (ANY, r"(?m)given (Ifc\w+) (?:as )?(door|wall|window|slab|space|room|beam|column|stair|element|[a-z])([ \t\r]*$| then\b| where\b)", Some("given $2: $1$3"), "the name comes first: `given $2: $1`"),
    (ANY, r"(?i)\bselect .*\bfrom (\w+)", None, "a rule is no query: write `given $1`, then `where …` to narrow it and `then …` for what must hold"),
    (SYNTAX, r"\bunless\b", Some("where not"), "write `where not …`"),
    (SYNTAX, r"(?m)^([ \t]*)(?:when|if|filter)\b", Some("${1}where"), "filter with `where CONDITION`, or write `then A implies B`"),
    (SYNTAX, r"\b(?:message|otherwise|error|report|print):? (\x22)", Some("else $1"), "a check's message follows `else`"),
    (ANY, r"(?m)^([ \t]*)(?:var |set |const )?([a-z]\w*) = ", Some("${1}let $2 = "), "name a value with `let`: `let $2 = …`"),
    (ANY, r#"\bf(")"#, Some("$1"), "every text inserts `{…}`; leave out the `f`"),
    (ANY, r"(?m)\S+ +--( [A-Za-z][^\r\n]*)", None, "a comment starts with `//`"),
    (SYNTAX, r"\b(then|where) =", Some("$1 "), "a condition does not start with `=`"),
    (SYNTAX, r"(\w\([^();]*);([^()]*\))", None, "separate arguments with commas"),

    // Lists.
    (ANY, r"\b(all|any|sum)\((.+) for (\w+) in ([\w.]+)\)", Some("$4.$1($3 => $2)"), "write `{}`"),
    (ANY, r"\[(.+) for (\w+) in ([\w.]+) if ([^\]]+)\]", Some("$3.filter($2 => $4).map($2 => $1)"), "write `{}`"),
    (ANY, r"\[(.+) for (\w+) in ([\w.]+)\]", Some("$3.map($2 => $1)"), "write `{}`"),
    (ANY, r"lambda (\w+):", Some("$1 =>"), "a function is written `{} …`"),
    (SYNTAX, r"\((\w+) ->", Some("($1 =>"), "a function is written `$1 => …`"),
    (&[124, 126], r"\.(all|any|none|filter|count|map|sum|first)\((\.\w+)", None, "name the element: `.$1(x => x$2 …)`"),
    (SYNTAX, r"\((Ifc\w+) where ", None, "inside an expression, write `$1.filter(x => …)`"),
    (SYNTAX, r"(?i)\bcount\(\*\)", None, "count a list: `count(IfcDoor)`"),
    (ANY, r#"\["([A-Z]\w*)"\]"#, Some(".property(\"$1\")"), "a property is read as `{}`, and an attribute as `.Name`"),
    (ANY, r"(\.\w+)\[\d*:\d*\]", None, "part of a text is `$1.substring(1, 2)`, and of a list `$1.slice(1, 2)`; positions start at 1"),
    (&[120], r"(\.(?:Name|Tag|LongName))\[\d+\]", None, "a character of a text is `$1.substring(1, 1)`; positions start at 1"),
    (&[122], r"(?:then|where) (Ifc\w+)(\.\w+) (?:==|!=|<|>)", None, "`$1$2` is the list for every `$1`; after `given $1`, write `$2` for the one being checked"),
];
