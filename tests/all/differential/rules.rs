//! Generates well-typed rules and expressions as source text, from templates for each type.
//!
//! In a template, `@B`, `@N`, `@T`, `@E`, `@V` and `@R` stand for a truth value, number, text, instance, value and
//! record, and `@n`, `@t` and `@e` for lists. `@=E` declares a name of that type for the rest of the template,
//! and `@S` is a set of entities. A leading `!` marks a template whose result depends on the order of instances.

use super::choices::Choices;

pub const DEFINITIONS: &str = r#"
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
  if x is IfcLocalPlacement then 1 + (depth(x.PlacementRelTo) ?? 0.5) else 0
fn even(x: number) -> bool = x <= 0 or odd(x - 1)
fn odd(x: number) -> bool = x > 0 and even(x - 1)
"#;

const SETS: &[&str] = &[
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
fn templates(kind: char) -> (&'static [&'static str], &'static [&'static str]) {
    match kind {
        'B' => (&["true", "false", "(1 / 0 < 1)"], BOOLS),
        'N' => (&["1", "0", "2", "3", "0.5", "(-1)", "factor", "(0 / 0)"], NUMBERS),
        'T' => (&["label(\"a\")", "label(\"b\")", "label(\"USERDEFINED\")"], TEXTS),
        'E' => (&["!thing(first(IfcWall))", "thing(absent)"], INSTANCES),
        'V' => (&["(thing(absent) as IfcPropertySingleValue).NominalValue"], VALUES),
        'R' => (&["pair(1, \"a\")"], &["{size: @N, label: @T}", "pair(@N, @T)", "(if @B then @R else @R)"]),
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
    "even(@N)",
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
const VALUES: &[&str] =
    &["(@E as IfcPropertySingleValue).NominalValue", "!IfcPropertySingleValue[@N].NominalValue"];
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
    "map(@n, @=N => @R).size",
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
const STEPS: &[&str] = &[
    "where @B",
    "let @+N",
    "let @+e",
    "given @*e",
    "given @*n",
    "where @E is @S",
    "where thing(row) is @S",
    "then @B\nwhere thing(row) is not @S",
];
const CHECKS: &[&str] = &[
    "then @B",
    "then @B observed @n",
    "then @B else \"saw {@N}\" expected @V",
    "then @B at @E",
    "then true",
];

pub struct Generator<'a> {
    choices: &'a mut Choices,
    /// Whether results may depend on the order of instances.
    ordered: bool,
    scope: Vec<(char, String)>,
    names: usize,
}

impl<'a> Generator<'a> {
    pub fn new(choices: &'a mut Choices, ordered: bool) -> Self {
        Generator { choices, ordered, scope: Vec::new(), names: 0 }
    }

    /// An expression over the whole model, evaluated for each instance.
    pub fn query(&mut self) -> String {
        let kind = *self.choices.pick(&['B', 'N', 'T', 'R', 'n', 'e']);
        self.expand(&format!("map(things(entity), @=E => @{kind})"), 4)
    }

    pub fn rule(&mut self) -> String {
        let opening = *self.choices.pick(&["", "", "let @+e\n", "where @B\n"]);
        let opening = self.expand(opening, 2);
        let set = self.choices.pick(SETS);
        self.scope.push(('E', "thing(row)".to_owned()));
        format!("{DEFINITIONS}rule TEST1 \"Generated\" {{\n{opening}given row: {set}\n{}}}\n", self.block(2))
    }

    fn block(&mut self, nesting: usize) -> String {
        let outer = self.scope.len();
        let mut text = String::new();
        for _ in 0..self.choices.below(3) {
            let steps = if self.choices.one_in(4) { CHECKS } else { STEPS };
            let step = *self.choices.pick(steps);
            text += &(self.expand(step, 2) + "\n");
        }
        let scenarios = if nesting == 0 { 0 } else { self.choices.below(3) };
        for _ in 0..scenarios {
            self.names += 1;
            text += &format!("scenario \"s{}\" {{\n", self.names);
            text += &(self.block(nesting - 1) + "}\n");
        }
        if scenarios == 0 {
            let check = *self.choices.pick(CHECKS);
            text += &(self.expand(check, 3) + "\n");
        }
        self.scope.truncate(outer);
        text
    }

    fn expression(&mut self, kind: char, depth: usize) -> String {
        let named: Vec<_> =
            self.scope.iter().filter(|name| name.0 == kind).map(|name| name.1.clone()).collect();
        let (leaves, compounds) = templates(kind);
        let is_leaf = depth == 0 || self.choices.below(if named.is_empty() { 8 } else { 2 }) == 0;
        if is_leaf && !named.is_empty() && !self.choices.one_in(8) {
            return self.choices.pick(&named).clone();
        }
        let options = if is_leaf { leaves } else { compounds };
        let options: Vec<_> =
            options.iter().filter(|option| self.ordered || !option.starts_with('!')).collect();
        let (template, outer) = (self.choices.pick(&options).trim_start_matches('!'), self.scope.len());
        let text = self.expand(template, depth.saturating_sub(1));
        self.scope.truncate(outer);
        text
    }

    fn declare(&mut self, kind: char) -> String {
        self.names += 1;
        let name = format!("v{}", self.names);
        // A type test narrows a name, and a later test of the narrowed name could then be refused as impossible.
        self.scope.push((kind, if kind == 'E' { format!("thing({name})") } else { name.clone() }));
        name
    }

    /// `@+x` names a value, and `@*x` each element of a list. Names stay in scope afterwards.
    fn expand(&mut self, template: &str, depth: usize) -> String {
        let (mut text, mut characters) = (String::new(), template.chars());
        while let Some(character) = characters.next() {
            if character != '@' {
                text.push(character);
                continue;
            }
            let mut next = || characters.next().expect("a template is complete");
            text += &match next() {
                'S' => (*self.choices.pick(SETS)).to_owned(),
                '=' => self.declare(next()),
                '+' => {
                    let kind = next();
                    let value = self.expression(kind, depth);
                    format!("{} = {value}", self.declare(kind))
                }
                '*' => {
                    let kind = next();
                    let list = self.expression(kind, depth);
                    format!("{}: {list}", self.declare(kind.to_ascii_uppercase()))
                }
                kind => self.expression(kind, depth),
            };
        }
        text
    }
}
