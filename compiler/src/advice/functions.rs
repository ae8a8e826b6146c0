//! Functions by the names and arguments that they have in spreadsheets, SQL, Python and other checkers.

use super::Habit;

const UNKNOWN: &[u16] = &[103];
const ARGUMENTS: &[u16] = &[120, 123, 124];

#[rustfmt::skip]
pub const HABITS: &[Habit] = &[
    (&[103, 123], r"\b(?i:round)\(<a>,<a>\)", Some("round_to($1, $2)"), "to round to decimal places write `{}`"),
    (ARGUMENTS, r"\b(min|max|sum)\(([^()=]*,[^()=]*)\)", Some("$1([$2])"), "`$1` takes a list: `{}`"),
    (&[120], r"\bdistance\(<a>,<a>\)", Some("clearance($1, $2)"), "`distance` is between points; between the bodies of two products it is `{}`"),
    (UNKNOWN, r"\b(?:distance_to|distance_between|dist|gap)\b", Some("clearance"), "the least distance between two bodies is `clearance(a, b)`"),
    (UNKNOWN, r"\b(?:intersects?|overlaps?|collides?|clash|clashes_with|collides_with)\b", None, "write `clashes(a, b, 10 mm)`, with how far one body may reach into the other"),
    (&[123], r"\bclashes\(<a>,<a>\)", None, "add how far one body may reach into the other: `clashes($1, $2, 10 mm)`"),
    (&[120], r"\b(?:unique|duplicates|distinct)\((\.\w+)\)", None, "this takes the values of all: write `let repeated = IfcDoor$1.duplicates`, then check `$1 not in repeated`"),
    (&[1, 103], r"\b(?i:if|iif) ?\(<a>,<a>,<a>\)", Some("(if $1 then $2 else $3)"), "write `{}`"),
    (UNKNOWN, r"\bAND\(<a>,<a>\)", Some("($1 and $2)"), "write `{}`"),
    (UNKNOWN, r"\bOR\(<a>,<a>\)", Some("($1 or $2)"), "write `{}`"),
    (UNKNOWN, r"\b(?:AND|OR)\(", None, "write `and` or `or` between the conditions"),
    (UNKNOWN, r"\bNOT\(", Some("not ("), "write `not` in small letters"),
    (UNKNOWN, r"\b(?i:left)\(<a>,<a>\)", Some("substring($1, 1, $2)"), "write `{}`"),
    (UNKNOWN, r"\b(?i:right|mid|substr)\b", None, "write `substring(text, start, end)`, or test with `starts_with` or `ends_with`"),
    (UNKNOWN, r"\b(?i:len|size)\((\.(?:Name|Tag|LongName|Description|ObjectType))\)", Some("length($1)"), "write `{}`"),
    (UNKNOWN, r"\b(?i:len)\b", None, "write `length(…)` for a text, and `count(…)` for a list"),
    (UNKNOWN, r"\b(?i:isblank|is_?empty|is_?null|is_?missing)\(<a>\)", Some("(not filled_in($1))"), "write `not filled_in($1)`, or `not exists($1)` to let an empty text count"),
    (UNKNOWN, r"\b(?i:isnumber|is_?numeric|isdigit)\b", None, "write `x is number`, or `exists(to_number(x))` for a text"),
    (UNKNOWN, r"\b(?i:average|avg|mean)\(<a>\)", Some("(sum($1) / count($1))"), "write `{}`"),
    (UNKNOWN, r"\b(?i:countifs?)\b", None, "write `list.count(x => condition)`"),
    (UNKNOWN, r"\b(?i:sumifs?)\b", None, "write `list.filter(x => condition).sum(x => value)`"),
    (UNKNOWN, r"\b(?i:[vxh]lookup)\b", None, "write `table.lookup(key).first.column`, where the key is in the first column"),
    (UNKNOWN, r"\b(?i:concat|concatenate)\b", None, "join texts with `+`, or insert values: \"{a} {b}\""),
    (UNKNOWN, r"\b(?i:coalesce|ifnull|iferror|nvl)\(<a>,<a>\)", Some("($1 ?? $2)"), "write `{}`"),
    (UNKNOWN, r"\b(?i:str|string|text|to_?string)\(<a>\)", Some("\"{$1}\""), "`{}` makes a text of any value"),
    (UNKNOWN, r"\b(?i:float|int|number|value|parse_?float|parse_?int)\(", Some("to_number("), "`to_number` reads a number from a text"),
    (UNKNOWN, r"\b(?i:to_?lower(?:_?case)?|lowercase)\b", Some("lower"), "did you mean `lower`?"),
    (UNKNOWN, r"\b(?i:to_?upper(?:_?case)?|uppercase)\b", Some("upper"), "did you mean `upper`?"),
    (UNKNOWN, r"\bstrip\b", Some("trim"), "did you mean `trim`?"),
    (UNKNOWN, r"\b(?i:includes|instr)\b", Some("contains"), "did you mean `contains`?"),
    (UNKNOWN, r"\b(?i:match|regex|regexp?_?match|regextest|fullmatch)\b", Some("matches"), "did you mean `matches`?"),
    (UNKNOWN, r"\b(?i:substitute)\b", Some("replace"), "did you mean `replace`?"),
    (UNKNOWN, r"\b(?i:power)\(", Some("pow("), "did you mean `pow`?"),
    (UNKNOWN, r"\b(?i:mod)\(<a>,<a>\)", Some("($1 % $2)"), "write `{}`"),
    (UNKNOWN, r"\.where\(", Some(".filter("), "did you mean `filter`?"),
    (UNKNOWN, r#"\b(?:by_type|of_type|instances)\("(Ifc\w+)"\)"#, None, "`$1` alone is the list of its instances"),
    (UNKNOWN, r"\bisinstance\(<a>,<a>\)", Some("($1 is $2)"), "write `$1 is $2`"),
    (UNKNOWN, r"\b(?i:get_?property(?:_?value)?|get_?psets?|property_?value|prop|pset|param|parameter|get)\(", Some("property("), "a property is read as `.property(\"Set\", \"Name\")`, or from any set as `.property(\"Name\")`"),
    (UNKNOWN, r"\b(?i:has_?property|has_?pset|has_?parameter)\b", None, "write `exists(.property(\"Set\", \"Name\"))`, or `filled_in(…)` to refuse an empty text"),
    (UNKNOWN, r"\b(?i:get_?quantity|qto)\(", Some("quantity("), "a quantity is read as `.quantity(\"NetFloorArea\")`"),
    (&[100, 101], r"\.(property|quantity)\((\w+), ?([A-Z]\w+)\)", Some(".$1(\"$2\", \"$3\")"), "the names need quotes: `{}`"),
    (UNKNOWN, r"\.(?:to_|in_)?(mm|cm|m2|m3|inch|inches|ft|feet|degrees|millimetres|millimeters)\b", None, "put the unit on the limit, as in `>= 900 mm`; the plain number of $1 is `x / 1 $1`"),
];
