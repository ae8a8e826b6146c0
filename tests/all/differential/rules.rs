//! Generates well-typed rules and expressions as source text, from the templates.

use super::carriers::{CARRIERS, USES};
use super::choices::Choices;
use super::templates::{CHECKS, KEYS, SETS, STEPS, templates};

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
        let kind = *self.choices.pick(&['B', 'N', 'T', 'V', 'R', 'n', 'e', 'v', 'm', 'r']);
        self.expand(&format!("map(things(entity), @=E => @{kind})"), 4)
    }

    /// The steps of a rule.
    pub fn rule(&mut self) -> String {
        let opening = *self.choices.pick(&["", "", "let @+e\n", "where @B\n"]);
        let opening = self.expand(opening, 2);
        let set = self.choices.pick(SETS);
        format!("{opening}given row: {set}\n{}", self.steps_on_row())
    }

    /// Steps to follow a `given row`.
    pub fn steps_on_row(&mut self) -> String {
        self.scope.push(('E', "thing(row)".to_owned()));
        self.block(2)
    }

    /// Two rules that use each property value alike: as it is, and after it has been carried about.
    pub fn carried(&mut self) -> [String; 2] {
        let &(kind, carriers) = self.choices.pick(CARRIERS);
        let uses = USES.iter().find(|(of, _)| *of == kind).expect("each kind has uses").1;
        let direct = if kind == "value" { "each.item".to_owned() } else { format!("if_{kind}(each.item)") };
        let mut carried = direct.clone();
        for _ in 0..self.choices.below(3) {
            carried = self.choices.pick(CARRIERS[0].1).replace('#', &carried);
        }
        carried = self.choices.pick(carriers).replace('#', &carried);
        let condition = *self.choices.pick(uses);
        let condition = self.expand(condition, 1);
        [direct, carried].map(|value| Self::on_each_value(&condition.replace('#', &value)))
    }

    /// A rule that uses each property value in some way.
    pub fn on_values(&mut self) -> String {
        self.scope.push(('V', "each.item".to_owned()));
        let condition = *self.choices.pick(USES[0].1);
        let condition = self.expand(condition, 2).replace('#', "each.item");
        let given = "scenario \"given\" { given each.item then false }\n";
        Self::on_each_value(&condition) + if self.choices.one_in(8) { given } else { "" }
    }

    /// The findings tell true, false and unknown apart.
    fn on_each_value(condition: &str) -> String {
        let given = "given p: IfcPropertySingleValue\ngiven each: [{item: p.NominalValue}]";
        format!("{given}\nlet holds = {condition}\nthen holds\nthen not holds\n")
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

    fn equality(&mut self) -> String {
        let names = Vec::from_iter(self.scope.iter().filter(|name| name.0 == 'E').map(|name| &name.1));
        let (key, other) = (self.choices.pick(KEYS), self.choices.pick(&names[..1.max(names.len() - 1)]));
        format!("({} == {})", key.replace('#', other), key.replace('#', names[names.len() - 1]))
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
                'K' => self.equality(),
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
