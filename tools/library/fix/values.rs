//! Writes the values of edits as STEP, each as the type of its attribute asks.

use std::cell::OnceCell;

use rulevm_compiler::schema::{Attribute, DataType, Declaration, TypeId, TypeKind};
use rulevm_vm::{Datum, Model, mentions, quoted};
use sha2::{Digest, Sha256};

use super::edits::fields;

const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";

/// What a bare value is wrapped in where a SELECT asks for a type: the first of these that takes it.
const PLAIN_TYPES: [&str; 4] = ["IfcLabel", "IfcText", "IfcBoolean", "IfcReal"];

/// How a reason ends that has yet to name its attribute.
const NO_VALUE: &str = " is no value";

/// The text, or why there is none.
type Written = Result<String, String>;

pub(super) struct Writer<'a> {
    model: &'a Model,
    /// The highest that the file mentions, so that no reference to a missing record comes to mean a new one.
    last_id: OnceCell<u64>,
    /// The new records, with their ids.
    pub created: Vec<(u64, String)>,
    /// What the next GlobalId follows from, beside its own id if its instance is new.
    pub seed: &'a [u8],
}

impl<'a> Writer<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, last_id: OnceCell::new(), created: Vec::new(), seed: &[] }
    }

    pub fn attribute(&mut self, attribute: &Attribute, value: &Datum) -> Written {
        match value {
            Datum::Absent if attribute.optional => Ok("$".to_owned()),
            _ => self.value(&attribute.data_type, value),
        }
        .map_err(|reason| {
            if reason.ends_with(NO_VALUE) { format!("{reason} for {}", attribute.name) } else { reason }
        })
    }

    pub fn value(&mut self, declared: &DataType, value: &Datum) -> Written {
        let schema = self.model.schema();
        if let DataType::Named(Declaration::Type(id)) = *declared {
            return match &schema.named_type(id).kind {
                TypeKind::Defined(base) => self.value(base, value),
                TypeKind::Select(_) => self.choice(id, value),
                TypeKind::Enumeration(values) => match bare(value) {
                    Datum::Text(text) if values.contains(&&*text.to_uppercase()) => {
                        Ok(format!(".{}.", text.to_uppercase()))
                    }
                    _ => Err(misfit(value)),
                },
            };
        }
        Ok(match (declared, bare(value)) {
            (DataType::Named(_), value) => self.instance(value)?,
            (DataType::String { .. }, value) if matches!(fields(value), Some(("global id", ..))) => {
                self.global_id()
            }
            (DataType::String { .. }, Datum::Text(text)) => quoted(text),
            (DataType::Boolean | DataType::Logical, &Datum::Bool(truth)) => {
                (if truth { ".T." } else { ".F." }).to_owned()
            }
            (DataType::Integer, &Datum::Number(number)) if number.fract() == 0.0 && number.abs() < 1e15 => {
                (number as i64).to_string()
            }
            (DataType::Real | DataType::Number, &Datum::Number(number)) if number.is_finite() => real(number),
            (DataType::Aggregate { element, .. }, list @ Datum::List(items)) if fields(list).is_none() => {
                let items = items.iter().map(|item| self.value(element, item));
                format!("({})", items.collect::<Result<Vec<_>, _>>()?.join(","))
            }
            (_, value) => return Err(misfit(value)),
        })
    }

    fn choice(&mut self, select: TypeId, value: &Datum) -> Written {
        let schema = self.model.schema();
        let names = match (value, fields(value)) {
            (Datum::Instance(_), _) | (_, Some(("new", ..))) => return self.instance(value),
            (&Datum::Wrapped(name, _), _) | (_, Some(("typed", _, name, _))) => &[name][..],
            (Datum::Text(text), _) if text.chars().count() > 255 => &PLAIN_TYPES[1..],
            _ => &PLAIN_TYPES,
        };
        let alternatives = schema.alternatives(Declaration::Type(select));
        for declaration in
            names.iter().filter_map(|name| schema.find(name)).filter(|it| alternatives.contains(it))
        {
            if let (Declaration::Type(_), Ok(inner)) =
                (declaration, self.value(&DataType::Named(declaration), value))
            {
                return Ok(format!("{}({inner})", schema.name(declaration).to_ascii_uppercase()));
            }
        }
        Err(misfit(value))
    }

    /// Whether the instance suits the attribute shows when the result is checked.
    pub fn instance(&mut self, value: &Datum) -> Written {
        let schema = self.model.schema();
        let (name, values) = match (value, fields(value)) {
            (&Datum::Instance(row), _) => return Ok(format!("#{}", self.model.id(row))),
            (_, Some(("new", _, name, Datum::List(values)))) => (name, values),
            _ => return Err(misfit(value)),
        };
        let entity =
            schema.entity(schema.find_entity(name).ok_or_else(|| format!("{} has no {name}", schema.id()))?);
        if values.len() > entity.attributes.len() {
            return Err(format!("{} has only {} attributes", entity.name, entity.attributes.len()));
        }
        let last =
            *self.last_id.get_or_init(|| mentions(self.model.bytes()).map(|(_, id)| id).max().unwrap_or(0));
        let (position, mut texts) = (self.created.len(), Vec::new());
        let id = last.checked_add(position as u64 + 1).ok_or("the file has no id to spare")?;
        self.created.push((id, String::new()));
        for (at, attribute) in entity.attributes.iter().enumerate() {
            texts.push(match entity.derived.contains(attribute) {
                true => "*".to_owned(),
                false => {
                    self.attribute(schema.attribute(*attribute), values.get(at).unwrap_or(&Datum::Absent))?
                }
            });
        }
        self.created[position].1 =
            format!("#{id}={}({});", entity.name.to_ascii_uppercase(), texts.join(","));
        Ok(format!("#{id}"))
    }

    /// A UUID of version 8, which is the same on every run.
    fn global_id(&self) -> String {
        let open = self.created.iter().rfind(|(_, text)| text.is_empty()).map_or(0, |&(id, _)| id);
        let header = ["name", "time_stamp"].map(|field| self.model.header().text(field).unwrap_or_default());
        let digest = Sha256::new()
            .chain_update(header.concat())
            .chain_update(self.seed)
            .chain_update(open.to_le_bytes());
        let mut bytes = digest.finalize();
        (bytes[6], bytes[8]) = (bytes[6] & 0x0f | 0x80, bytes[8] & 0x3f | 0x80);
        let number = bytes[..16].iter().fold(0_u128, |number, &byte| number << 8 | u128::from(byte));
        let digits = (0..22).rev().map(|place| char::from(DIGITS[(number >> (6 * place)) as usize & 63]));
        format!("'{}'", String::from_iter(digits))
    }
}

/// The value without its type.
fn bare(value: &Datum) -> &Datum {
    match (value, fields(value)) {
        (Datum::Wrapped(_, inner), _) => bare(inner),
        (_, Some(("typed", .., inner))) => bare(inner),
        _ => value,
    }
}

fn misfit(value: &Datum) -> String {
    let what = match (value, fields(value)) {
        (_, Some(("typed", _, "", _))) => "an amount without a `typed` around it".to_owned(),
        (&Datum::Wrapped(name, _), _) | (_, Some(("typed", _, name, _))) => format!("this {name}"),
        (Datum::Absent, _) => "an absent value".to_owned(),
        (Datum::Text(text), _) => format!("the text \"{}\"", crate::report::shortened(text)),
        (Datum::Number(number), _) => format!("the number {number}"),
        (Datum::Bool(_), _) => "a truth value".to_owned(),
        (Datum::Instance(_), _) | (_, Some(("new", ..))) => "an instance".to_owned(),
        (Datum::List(_), None) => "a list".to_owned(),
        (Datum::List(_), Some(_)) => "an edit".to_owned(),
    };
    what + NO_VALUE
}

/// The fewest digits that read back as the number.
fn real(number: f64) -> String {
    let text = format!("{number:?}");
    let (digits, exponent) =
        text.split_once('e').map_or((&*text, None), |(digits, power)| (digits, Some(power)));
    let digits = digits.strip_suffix(".0").unwrap_or(digits);
    let point = if digits.contains('.') { "" } else { "." };
    format!("{digits}{point}{}", exponent.map(|power| format!("E{power}")).unwrap_or_default())
}

#[cfg(test)]
mod tests {
    #[test]
    fn reals_have_a_point_and_a_capital_exponent() {
        let written = [900.0, -0.25, 1e-7, 1.5e300, 0.0].map(super::real);
        assert_eq!(written, ["900.", "-0.25", "1.E-7", "1.5E300", "0."]);
    }
}
