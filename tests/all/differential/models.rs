//! Generates small IFC4 models, valid or malformed, that can be written under any numbering.

use std::fmt::Write;

use super::choices::Choices;

/// Each entity with its group and its attributes. A capital letter stands for a generated value, `<g` for a
/// reference to an instance of the group `g`, and `*g` for a list of them.
const TEMPLATES: [(char, &str, &[&str]); 12] = [
    ('o', "IFCWALL", &["G", "$", "T", "T", "$", "<l", "$", "T", "E"]),
    ('o', "IFCWALLSTANDARDCASE", &["G", "$", "T", "T", "$", "<l", "$", "T", "E"]),
    ('o', "IFCSLAB", &["G", "$", "T", "T", "$", "<l", "$", "T", "E"]),
    ('o', "IFCDOOR", &["G", "$", "T", "T", "$", "<l", "$", "T", "P", "P", "E", "$", "$"]),
    ('o', "IFCBUILDINGSTOREY", &["G", "$", "T", "T", "$", "<l", "$", "T", "$", "N"]),
    ('r', "IFCRELAGGREGATES", &["G", "$", "T", "$", "<o", "*o"]),
    ('p', "IFCCARTESIANPOINT", &["C"]),
    ('c', "IFCPOLYLINE", &["*p"]),
    ('a', "IFCAXIS2PLACEMENT3D", &["<p", "$", "$"]),
    ('l', "IFCLOCALPLACEMENT", &["<l", "<a"]),
    ('v', "IFCPROPERTYSINGLEVALUE", &["T", "$", "V", "$"]),
    ('v', "IFCPROPERTYLISTVALUE", &["T", "$", "L", "$"]),
];
const TEXTS: [&str; 10] =
    ["'a'", "'a'", "'b'", "'b'", "''", "'USERDEFINED'", "'USERDEFINED'", "'('", "$", "$"];
const NUMBERS: [&str; 7] = ["0.", "1.", "2.", "3.", "-1.", "0.5", "-0."];
/// Each kind that a SELECT can wrap.
const VALUES: [&str; 21] = [
    "IFCLABEL('a')",
    "IFCTEXT('a')",
    "IFCLABEL('b')",
    "IFCINTEGER(1)",
    "IFCLENGTHMEASURE(-0.)",
    "IFCBOOLEAN(.T.)",
    "IFCLOGICAL(.U.)",
    "IFCLOGICAL(.U.)",
    "IFCLOGICAL(.U.)",
    "IFCLOGICAL(.F.)",
    "IFCLOGICAL(.T.)",
    "IFCIDENTIFIER('')",
    "IFCDATE('2020-01-01')",
    "IFCBINARY(\"0F\")",
    "IFCREAL(0.)",
    "IFCREAL(1.)",
    "IFCCOUNTMEASURE(2)",
    "IFCPOSITIVELENGTHMEASURE(0.5)",
    "IFCCOMPOUNDPLANEANGLEMEASURE((1,2,0))",
    "IFCCOMPLEXNUMBER((1.,2.))",
    "$",
];
const MISFITS: [&str; 9] =
    ["$", "*", "'a'", "1", ".WRONG.", "()", "(1.,'a',$)", "#999999999", "IFCLABEL('a')"];

#[derive(Debug)]
enum Field {
    Plain(String),
    One(usize),
    Many(Vec<usize>),
}

#[derive(Debug)]
pub struct Records(Vec<(&'static str, Vec<Field>)>);

impl Records {
    pub fn generate(choices: &mut Choices) -> Records {
        let malformed = choices.one_in(2);
        // The first of each entity gives every reference something to refer to.
        let extra: Vec<_> = (0..choices.below(12)).map(|_| *choices.pick(&TEMPLATES)).collect();
        // More placements make chains past the limit on call depth, and more properties a range of values.
        let more = [9, 9, 9, 10, 10, 10, 10, 10, 10, 11].map(|at| TEMPLATES[at]);
        let mut templates = [&TEMPLATES[..], &more, &extra].concat();
        if malformed {
            templates.retain(|_| !choices.one_in(6));
        }
        let groups: Vec<char> = templates.iter().map(|template| template.0).collect();
        let mut generator = Generator { choices, groups, malformed };
        let record = |(at, (_, entity, attributes)): (usize, (char, _, &[&str]))| {
            let mut fields: Vec<_> =
                attributes.iter().map(|template| generator.field(template, at)).collect();
            if malformed && generator.choices.one_in(16) {
                fields.pop();
            }
            (entity, fields)
        };
        Records(templates.into_iter().enumerate().map(record).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The file with these ids for the records, in this order.
    pub fn write(&self, ids: &[u64], order: &[usize]) -> String {
        let mut text = "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n".to_owned();
        text += "FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('IFC4'));\nENDSEC;\nDATA;\n";
        let reference = |&record: &usize| format!("#{}", ids[record]);
        for &at in order {
            let (entity, fields) = &self.0[at];
            let fields = fields.iter().map(|field| match field {
                Field::Plain(text) => text.clone(),
                Field::One(record) => reference(record),
                Field::Many(records) => {
                    format!("({})", records.iter().map(reference).collect::<Vec<_>>().join(","))
                }
            });
            let _ = writeln!(text, "#{}={entity}({});", ids[at], fields.collect::<Vec<_>>().join(","));
        }
        text + "ENDSEC;\nEND-ISO-10303-21;\n"
    }

    /// The file with the ids 1, 2, 3, … in order.
    pub fn plain(&self) -> String {
        self.write(&Vec::from_iter(1..=self.count() as u64), &Vec::from_iter(0..self.count()))
    }
}

struct Generator<'a> {
    choices: &'a mut Choices,
    groups: Vec<char>,
    malformed: bool,
}

impl Generator<'_> {
    fn field(&mut self, template: &str, record: usize) -> Field {
        if self.malformed && self.choices.one_in(8) {
            return Field::Plain((*self.choices.pick(&MISFITS)).to_owned());
        }
        let mut pick = |options: &[&str]| (*self.choices.pick(options)).to_owned();
        Field::Plain(match template.as_bytes() {
            b"G" => format!("'{record:022}'"),
            b"T" => pick(&TEXTS),
            b"E" => pick(&[".USERDEFINED.", ".NOTDEFINED.", "$"]),
            b"N" => pick(&NUMBERS),
            b"P" => pick(&["1.", "2.", "0.5", "$"]),
            b"V" => pick(&VALUES),
            b"L" => format!("({},{},{})", pick(&VALUES), pick(&VALUES), pick(&VALUES)),
            b"C" => format!("({},{},{})", pick(&NUMBERS), pick(&NUMBERS), pick(&NUMBERS)),
            // A chain, which is longer than the limit on call depth and no cycle.
            b"<l"
                if record > 0
                    && self.groups[record - 1..=record] == ['l', 'l']
                    && !self.choices.one_in(4) =>
            {
                return Field::One(record - 1);
            }
            b"<l" if self.choices.one_in(3) => "$".to_owned(),
            &[b'<', group] => return Field::One(self.target(group)),
            &[b'*', group] => {
                return Field::Many((0..2 + self.choices.below(3)).map(|_| self.target(group)).collect());
            }
            _ => template.to_owned(),
        })
    }

    fn target(&mut self, group: u8) -> usize {
        let fitting: Vec<usize> =
            (0..self.groups.len()).filter(|&at| self.groups[at] == char::from(group)).collect();
        if fitting.is_empty() || (self.malformed && self.choices.one_in(4)) {
            self.choices.below(self.groups.len())
        } else {
            *self.choices.pick(&fitting)
        }
    }
}
