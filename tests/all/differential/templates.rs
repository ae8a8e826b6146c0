//! The templates that rules and expressions are generated from, and the definitions that they use.
//!
//! `@B`, `@N`, `@T`, `@E`, `@V` and `@R` stand for a truth value, number, text, instance, value and record. `@n`, `@t`,
//! `@e`, `@v` and `@r` stand for lists of those, and `@m` for a list of lists of numbers. `@=E` declares a name of
//! that type for the rest of the template, `@S` is a set of entities, and `@K` an equality between the last instance
//! named and another. A leading `!` marks a template whose
//! result depends on the order of instances.

use rulevm_compiler::source::Source;

/// With a chain of values that is longer than one thread's stack is trusted with.
pub fn definitions() -> Source {
    let links = (1..=120).map(|link| format!("let link{link} = -link{}\n", link - 1));
    Source {
        prelude: true,
        ..Source::new("definitions.rule", DEFINITIONS.to_owned() + &links.collect::<String>())
    }
}

const DEFINITIONS: &str = r#"
type Pair = {size: number, label: text}
let walls = IfcWall.filter(wall => exists(wall.Name))
let tree = closure(IfcBuildingStorey, whole => whole.IsDecomposedBy.RelatedObjects)
let factor = 2
fn thing(x: entity) -> entity = x
fn things(x: list<entity>) -> list<entity> = x
fn label(x: text) -> text = x
fn single(x: list<T>) -> T = if count(x) == 1 then x[1] else absent
fn children(x: entity) -> list<entity> = used_by(x, IfcLocalPlacement.PlacementRelTo)
fn twice(x: number) -> number = x * factor
fn pair(size: number, label: text) -> Pair = {size: size, label: label}
fn depth(x: entity) -> number =
  if x is IfcLocalPlacement then 1 + depth(thing(x.PlacementRelTo)) else 0
fn even(x: number) -> bool = x <= 0 or odd(x - 1)
fn odd(x: number) -> bool = x > 0 and even(x - 1)
let link0 = count(IfcWall)
fn boxed(x: value) -> value = x
fn generic(x: T) -> T = x
fn applied(x: T, f: fn(T) -> K) -> K = f(x)
fn amount(x: number) -> number = x
fn truth(x: bool) -> bool = x
fn values(x: list<value>) -> list<value> = x
fn numbers(x: list<number>) -> list<number> = x
fn matrix(x: list<list<number>>) -> list<list<number>> = x
fn paired(x: Pair) -> Pair = x
fn pairs(x: list<Pair>) -> list<Pair> = x
fn made(size: value, label: value) -> Pair = {size: size, label: label}
fn flags(x: {inner: {all: list<bool>}}) -> list<bool> = x.inner.all
fn field(x: {item: T}) -> T = x.item
fn if_text(x: value) -> value = if x is text then x else absent
fn if_number(x: value) -> value = if x is number then x else absent
fn if_bool(x: value) -> value = if x is bool then x else absent
fn if_list(x: value) -> value = if x is list<value> then x else absent
native fn atan2(y: number, x: number) -> number
native fn floor(x: number) -> number
native fn upper(x: text) -> text
native fn matches(x: text, regex: pattern) -> bool
native fn id(x: entity) -> number
native fn attribute(x: entity, name: text) -> value
native fn reverse(items: list<T>) -> list<T>
native fn distinct(items: list<T>) -> list<T>
native fn duplicates(items: list<T>) -> list<T>
native fn sort_with(items: list<T>, keys: list<K>) -> list<T>
native fn group_with(items: list<T>, keys: list<K>) -> list<{key: K, items: list<T>}>
native fn lookup(rows: list<R>, key: K) -> list<R>
"#;

pub const SETS: &[&str] = &[
    "IfcWall",
    "exactly IfcWall",
    "IfcProduct",
    "IfcDoor | IfcCartesianPoint",
    "IfcSlab | IfcPolyline | IfcRelAggregates | IfcLocalPlacement",
    "IfcRoot",
    "IfcLocalPlacement",
    "IfcPropertySingleValue",
    "IfcWindow",
];

/// The templates without parts, and those with.
pub fn templates(kind: char) -> (&'static [&'static str], &'static [&'static str]) {
    match kind {
        'B' => (&["true", "false", "(1 / 0 < 1)"], BOOLS),
        'N' => {
            (&["1", "0", "(-0)", "2", "3", "0.5", "(-1)", "factor", "(0 / 0)", "link60", "link120"], NUMBERS)
        }
        'T' => (&["label(\"a\")", "label(\"b\")", "label(\"USERDEFINED\")"], TEXTS),
        'E' => (&["!thing(first(IfcWall))", "thing(absent)"], INSTANCES),
        'V' => (
            &[
                "!IfcPropertySingleValue[1].NominalValue",
                "!IfcPropertySingleValue[2].NominalValue",
                "!IfcPropertySingleValue[3].NominalValue",
                "boxed(absent)",
            ],
            VALUES,
        ),
        'R' => (&["pair(1, \"a\")"], RECORDS),
        'r' => (&["[pair(0, \"b\"), pair(1, \"a\")]"], RECORD_LISTS),
        'v' => (
            &["IfcPropertyListValue.ListValues", "IfcPropertySingleValue.map(p => p.NominalValue)"],
            VALUE_LISTS,
        ),
        'm' => (&["[[0], [-0, 1]]"], MATRICES),
        'n' => (&["[1, 2]", "[0]", "(1..3)", "(1..20)"], NUMBER_LISTS),
        't' => (&["[\"a\", \"b\"]", "[\"USERDEFINED\"]"], TEXT_LISTS),
        _ => (&["things(@S)", "things(walls)", "things(tree)", "things(entity)"], INSTANCE_LISTS),
    }
}

const BOOLS: &[&str] = &[
    "(@E is @S)",
    "(@E is not @S)",
    "(not @B)",
    "(@B and @B)",
    "(@B or @B)",
    "(@B implies @B)",
    "(@B ?? true)",
    "(@B ?? @B)",
    "(@B == @B)",
    "(if @B then @B else @B)",
    "(@N < @N)",
    "(@N >= @N)",
    "(@N == @N)",
    "(@N != @N)",
    "(@T == @T)",
    "(@T != \"a\")",
    "(@T < @T)",
    "(@E == @E)",
    "(@V == @V)",
    "(@V == \"a\")",
    "(@V in [0, 1])",
    "(@V is IfcLabel | IfcBoolean)",
    "(@V is number)",
    "(@R == @R)",
    "!(@n == @n)",
    "(@N in @n)",
    "(@N in [@N, 0 / 0])",
    "(@T in map(@e, @=E => @T))",
    "(if @E is @S and @B then @E is @S else @E is @S)",
    "((@E is @S or @B) and not (@E is not @S and @B) or @E is @S)",
    "(@T in @t)",
    "(@E in @e)",
    "(@E in closure(things(@S), x => x.references))",
    "(@E in closure(things(@S), x => if thing(x) is @S then x.children else x.references + used_by(x, IfcRoot)))",
    "(@E in closure(things(walls), x => if x is not IfcWall and x is IfcProduct then [] else x.references + x.children))",
    "(@E in closure(things(@S), x => (x as IfcRelAggregates).references + used_by(x as IfcElement, IfcRelAggregates)))",
    "exists(@e)",
    "exists(@T)",
    "(@n is absent)",
    "(count(@e) == 0)",
    "(count(@n) >= 1)",
    "any(@e, @=E => @B)",
    "all(@e, @=E => @B)",
    "any(@n, @=N => @B)",
    "all(@t, @=T => @B)",
    "even(@N % 6)",
    "(@V != true)",
    "(@V < @N)",
    "(@V in @v)",
    "(@V not in [@V, @V])",
    "(@V is absent)",
    "(@V is IfcValue)",
    "exists(@V)",
    "truth(if_bool(@V))",
    "(@R in @r)",
    "!(@m == @m)",
    "!(@v == @v)",
    "(atan2(@N, -1) > 0)",
    "(atan2(0, -1) > 0)",
    "(atan2(-0, -1) > 0)",
    "matches(@T, @T)",
    "(let @+V; @B)",
    "any(things(@S), @=E => @K)",
    "any(walls, @=E => not @K and @B)",
    "all(IfcProduct, @=E => not @K or @B)",
    "(count(IfcRoot, @=E => @K and @B) == 1)",
    "any(@v, @=V => @B)",
    "(let @+e; @B)",
    "(let @+N; @B)",
];
const NUMBERS: &[&str] = &[
    "(@E as IfcDoor).OverallWidth",
    "(@E as IfcBuildingStorey).Elevation",
    "(@N + @N)",
    "(@N - @N)",
    "(@N * @N)",
    "!(@N / @N)",
    "!(@N % @N)",
    "(-@N)",
    "(@N ?? @N)",
    "(if @B then @N else @N)",
    "(match @E { IfcWall => @N, IfcProduct | IfcPolyline => @N, else => @N })",
    "count(@e)",
    "count(@n)",
    "count(@e, @=E => @B)",
    "sum(@n)",
    "single(@n)",
    "count(single(map(@e, @=E => @n)))",
    "!first(@n)",
    "!@n[@N]",
    "!@n[1]",
    "!fold(@n, @N, (@=N, @=N) => @N)",
    "!count(fold(@e, @n, (@=n, @=E) => @n))",
    "@R.size",
    "twice(@N)",
    "depth(@E)",
    "count(IfcLocalPlacement, p => depth(p) > @N)",
    "amount(@V)",
    "(@V as number)",
    "floor(@N)",
    "!id(@E)",
    "count(duplicates(@v))",
    "count(group_with(@v, @v))",
    "count(lookup(@r, @V))",
    "(let @+R; @N)",
    "(let @+n; @N)",
    "(let @+E; @N)",
];
const TEXTS: &[&str] = &[
    "(@E as IfcRoot).Name",
    "label((@E as IfcElement).PredefinedType)",
    "(@E as IfcRelAggregates).RelatingObject.Description",
    "(@T + @T)",
    "(@T ?? @T)",
    "(if @B then @T else @T)",
    "@R.label",
    "(@V as text)",
    "label(if_text(@V))",
    "upper(@T)",
    "!first(@t)",
];
const INSTANCES: &[&str] = &[
    "thing((@E as IfcProduct).ObjectPlacement)",
    "thing((@E as IfcLocalPlacement).PlacementRelTo)",
    "thing((@E as IfcRelAggregates).RelatingObject)",
    "thing(@E as @S)",
    "(@E ?? @E)",
    "(if @B then @E else @E)",
    "!first(@e, @=E => @B)",
    "!@e[@N]",
    "single(@e)",
];
const VALUES: &[&str] = &[
    "(@E as IfcPropertySingleValue).NominalValue",
    "attribute(@E, \"NominalValue\")",
    "attribute(@E, \"ListValues\")",
    "!@v[@N]",
    "!first(@v, @=V => @B)",
    "(@V ?? @V)",
    "(if @B then @V else @V)",
    "generic(@V)",
    "boxed(@N)",
    "boxed(@T)",
    "!boxed(@v)",
    "boxed(@R)",
];
const RECORDS: &[&str] = &[
    "{size: @N, label: @T}",
    "pair(@N, @T)",
    "(if @B then @R else @R)",
    "made(if_number(@V), if_text(@V))",
    "paired(boxed({size: if_number(@V), label: @T}))",
];
const RECORD_LISTS: &[&str] = &[
    "[@R, @R]",
    "map(@n, @=N => @R)",
    "pairs(map(@v, v => {size: if_number(v), label: if_text(v)}))",
    "lookup(@r, @N)",
];
const VALUE_LISTS: &[&str] = &[
    "values((@E as IfcPropertyListValue).ListValues)",
    "values(@V)",
    "only(@e, IfcPropertySingleValue).NominalValue",
    "[@V, @V]",
    "(@v + @v)",
    "filter(@v, @=V => @B)",
    "map(@e, @=E => @V)",
    "reverse(@v)",
    "!distinct(@v)",
    "!sort_with(@v, @v)",
    "!flat_map(group_with(@v, @v), group => group.items)",
];
const MATRICES: &[&str] =
    &["[@n, @n]", "map(@n, @=N => @n)", "matrix([map(@v, if_number)])", "!distinct(@m)"];
const NUMBER_LISTS: &[&str] = &[
    "(@E as IfcCartesianPoint).Coordinates",
    "(@E as IfcPolyline).Points.Coordinates",
    "[@N]",
    "[@N, @N, @N]",
    "((@N % 3)..count(@e))",
    "(@n + @n)",
    "(@n ?? @n)",
    "(if @B then @n else [])",
    "filter(@n, @=N => @B)",
    "map(@e, @=E => @N)",
    "map(@n, @=N => @N)",
    "flat_map(@e, @=E => @n)",
    "@r.size",
    "numbers(map(@v, if_number))",
    "numbers(boxed(map(@v, if_number)))",
    "flat_map(@m, row => row)",
    "!sort_with(@n, @n)",
];
const TEXT_LISTS: &[&str] = &["only(@e, IfcRoot).Name", "[@T, @T]", "map(@e, @=E => @T)", "(@t + @t)"];
const INSTANCE_LISTS: &[&str] = &[
    "things((@E as IfcRelAggregates).RelatedObjects)",
    "things((@E as IfcPolyline).Points)",
    "things((@E as IfcObjectDefinition).IsDecomposedBy.RelatedObjects)",
    "things(only(@e, IfcProduct).Decomposes.RelatingObject)",
    "things(used_by(@E, IfcLocalPlacement.PlacementRelTo))",
    "things(used_by(@E, IfcProduct | IfcPolyline | IfcRelAggregates))",
    "references(@E)",
    "things(only(@e, IfcRelAggregates).RelatedObjects)",
    "flat_map(references(@E), @=E => @e)",
    "things(only(@e, @S))",
    "[@E, @E]",
    "(@e + @e)",
    "(if @B then @e else @e)",
    "filter(@e, @=E => @B)",
    "map(@e, @=E => @E)",
    "flat_map(@e, @=E => @e)",
    "things(closure(@e, @=E => @e))",
    "things(closure(@E, @=E => @E))",
    "(let @+E; @e)",
];
/// What `@K` compares, with `#` for the instance.
pub const KEYS: &[&str] = &[
    "(# as IfcRoot).Name",
    "(# as IfcRoot).Description",
    "thing((# as IfcProduct).ObjectPlacement)",
    "(# as IfcDoor).OverallWidth",
    "amount(attribute(#, \"NominalValue\"))",
    "attribute(#, \"NominalValue\")",
    "[(# as IfcRoot).Name]",
    "depth(#)",
    "#",
];
pub const STEPS: &[&str] = &[
    "where @B",
    "let @+N",
    "let @+e",
    "given @*e",
    "given @*n",
    "given @*v",
    "given @=E: @S\nwhere @K",
    "given @=E: walls\nwhere @B\nwhere @K\nwhere @K",
    "given @=E: @S\nthen not @K",
    "given @=E: @S\nwhere @B\nthen not @K or @B",
    "let @+V",
    "where @E is @S",
    "where thing(row) is @S",
    "then @B\nwhere thing(row) is not @S",
];
pub const CHECKS: &[&str] = &[
    "then @B",
    "then @B observed @n",
    "then @B else \"saw {@N}\" expected @V",
    "then @B at @E",
    "then @B else \"{matches(@T, (thing(row) as IfcRoot).Name ?? label(\"(\"))}\"",
    "then depth(row) < @N",
    "then true",
];
