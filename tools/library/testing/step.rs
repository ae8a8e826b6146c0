//! Writes an example's records as a STEP file, converting each value by its attribute's type.

use std::collections::BTreeMap;

use rulevm_compiler::diagnostic::Diagnostic;
use rulevm_compiler::schema::{AttributeId, DataType, Declaration, EntityId, Schema, SchemaId, TypeKind};
use rulevm_compiler::syntax::ast::Name;

use super::block::Block;
use super::codes;
use super::draft::{Draft, undefined, unknown};
use super::format::{Call, Id, Value, ValueKind};

type Written = Result<String, Diagnostic>;

/// The header's fields in the order of the file, with whether each is a list, and its default.
const HEADER: [(&str, bool, &str); 10] = [
    ("description", true, "('ViewDefinition [ReferenceView]')"),
    ("implementation_level", false, "'2;1'"),
    ("name", false, "'example.ifc'"),
    ("time_stamp", false, "'2024-01-01T00:00:00'"),
    ("author", true, "('Author')"),
    ("organization", true, "('Organization')"),
    ("preprocessor_version", false, "'rulec'"),
    ("originating_system", false, "'Example - Modeller - 1.0'"),
    ("authorization", false, "'none'"),
    ("schema_identifiers", true, ""),
];

pub fn header_fields() -> impl Iterator<Item = &'static str> {
    HEADER.iter().map(|(name, ..)| *name)
}

pub fn write(draft: &Draft<'_>) -> Written {
    let schema = draft.schema.unwrap_or(SchemaId::Ifc4).schema();
    // Fresh ids start at a round number, so that adding a record leaves the snapshot's ids alone.
    let last_id = draft.numbered.last_key_value().map_or(0, |(id, _)| *id).max(1).next_multiple_of(1000);
    let is_context = |name: &Name| name.text.eq_ignore_ascii_case("IfcGeometricRepresentationContext");
    let context = draft.numbered.iter().find(|(_, record)| is_context(&record.call.name));
    let context = context.map(|(id, _)| format!("#{id}"));
    let mut writer = Writer { schema, draft, last_id, records: BTreeMap::new(), context };
    let header = writer.header()?;
    for (id, record) in &draft.numbered {
        writer.record(*id, record.call, &record.changes)?;
    }
    for call in &draft.unnumbered {
        writer.nested(call)?;
    }
    let data: String = writer.records.into_values().collect();
    Ok(format!("ISO-10303-21;\nHEADER;\n{header}ENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n"))
}

struct Writer<'a> {
    schema: &'static Schema,
    draft: &'a Draft<'a>,
    last_id: u64,
    records: BTreeMap<u64, String>,
    /// The context of boxes, once there is one.
    context: Option<String>,
}

impl Writer<'_> {
    fn header(&mut self) -> Written {
        let mut fields = HEADER.map(|(.., default)| default.to_owned());
        fields[9] = format!("('{}')", self.schema.id().identifier());
        if self.schema.id() == SchemaId::Ifc2x3 {
            fields[0] = "('ViewDefinition [CoordinationView]')".into();
        }
        for (name, value) in &self.draft.header {
            let position = HEADER.iter().position(|(field, ..)| *field == name.text);
            let position =
                position.ok_or_else(|| unknown(name, "a header field", HEADER.iter().map(|h| h.0)))?;
            let written = self.value(value, None)?;
            let needs_list = HEADER[position].1 && matches!(value.kind, ValueKind::Text(_));
            fields[position] = if needs_list { format!("({written})") } else { written };
        }
        let (description, name) = (fields[..2].join(","), fields[2..9].join(","));
        Ok(format!("FILE_DESCRIPTION({description});\nFILE_NAME({name});\nFILE_SCHEMA({});\n", fields[9]))
    }

    fn declaration(&self, name: &Name) -> Result<Declaration, Diagnostic> {
        self.schema.find(&name.text).ok_or_else(|| {
            let error = unknown(name, &format!("in {}", self.schema.id()), {
                let entities = self.schema.entities().iter().map(|entity| entity.name);
                entities.chain(self.schema.types().iter().map(|named| named.name))
            });
            match SchemaId::ALL.iter().find(|other| other.schema().find(&name.text).is_some()) {
                Some(other) => error.help(format!("add the line `schema {other}`")),
                None => error,
            }
        })
    }

    fn entity(&self, name: &Name) -> Result<EntityId, Diagnostic> {
        match self.declaration(name)? {
            Declaration::Entity(entity) => Ok(entity),
            Declaration::Type(_) => Err(Diagnostic::new(
                codes::EXAMPLE_NAME,
                name.span,
                format!("`{}` is a type, not an entity", name.text),
            )),
        }
    }

    fn attribute(&self, entity: EntityId, name: &Name) -> Result<AttributeId, Diagnostic> {
        self.schema.find_attribute(entity, &name.text).ok_or_else(|| {
            let entity = self.schema.entity(entity);
            let what = format!("a stored attribute of {} in {}", entity.name, self.schema.id());
            unknown(name, &what, entity.attributes.iter().map(|id| self.schema.attribute(*id).name))
        })
    }

    fn nested(&mut self, call: &Call) -> Written {
        self.last_id += 1;
        let id = self.last_id;
        self.record(id, call, &[])?;
        Ok(format!("#{id}"))
    }

    fn record(&mut self, id: u64, call: &Call, changes: &[(&Name, &Value)]) -> Result<(), Diagnostic> {
        let arguments = if call.is_plain && changes.is_empty() {
            call.arguments.iter().map(|(_, value)| self.value(value, None)).collect::<Result<_, _>>()?
        } else {
            self.arguments(id, call, changes)?
        };
        self.records
            .insert(id, format!("#{id}={}({});\n", call.name.text.to_uppercase(), arguments.join(",")));
        Ok(())
    }

    fn arguments(
        &mut self,
        id: u64,
        call: &Call,
        changes: &[(&Name, &Value)],
    ) -> Result<Vec<String>, Diagnostic> {
        let schema = self.schema;
        let entity_id = self.entity(&call.name)?;
        let entity = schema.entity(entity_id);
        let mut values = vec![None; entity.attributes.len()];
        let (mut corners, mut turn) = (None, None);
        let given = call.arguments.iter().map(|(name, value)| (name.as_ref(), value));
        for (index, (name, value)) in given.chain(changes.iter().map(|(n, v)| (Some(*n), *v))).enumerate() {
            let position = match name {
                Some(name) if name.text == "box" || name.text == "turn" => {
                    *(if name.text == "box" { &mut corners } else { &mut turn }) = Some(value);
                    continue;
                }
                Some(name) => schema.attribute(self.attribute(entity_id, name)?).position.into(),
                None => index,
            };
            let names = || entity.attributes.iter().map(|id| schema.attribute(*id).name).collect::<Vec<_>>();
            let is_taken = values.get_mut(position).is_none_or(|slot| slot.replace(value).is_some());
            if is_taken && index < call.arguments.len() {
                let message = format!("{} has no attribute left for this value", entity.name);
                let help = format!("its attributes are {}", names().join(", "));
                return Err(Diagnostic::new(codes::EXAMPLE_VALUE, value.span, message).help(help));
            }
        }
        let write = |(value, attribute_id): (Option<&Value>, &AttributeId)| {
            let attribute = schema.attribute(*attribute_id);
            match value {
                Some(value) => self.value(value, Some(&attribute.data_type)),
                None if entity.derived.contains(attribute_id) => Ok("*".into()),
                None if attribute.name == "GlobalId" => Ok(format!("'{id:022}'")),
                None => Ok("$".into()),
            }
        };
        let mut written: Vec<_> =
            values.into_iter().zip(&entity.attributes).map(write).collect::<Result<_, _>>()?;
        if let Some(value) = corners.or(turn) {
            let block = corners.map(|corners| Block::read(corners, turn)).transpose()?;
            let position =
                |name| Some(usize::from(schema.attribute(schema.find_attribute(entity_id, name)?).position));
            let (Some(block), Some(placement), Some(shape)) =
                (block, position("ObjectPlacement"), position("Representation"))
            else {
                let message = "only a product takes a `box`, and only a `box` takes a `turn`";
                return Err(Diagnostic::new(codes::EXAMPLE_VALUE, value.span, message));
            };
            let own = Some(written[placement].clone()).filter(|own| own != "$");
            [written[placement], written[shape]] = self.block(&block, own);
        }
        Ok(written)
    }

    fn block(&mut self, block: &Block, placement: Option<String>) -> [String; 2] {
        block.write(placement, self.context.clone(), &mut |record| {
            self.last_id += 1;
            let id = format!("#{}", self.last_id);
            if record.starts_with("IFCGEOMETRICREPRESENTATIONCONTEXT") {
                self.context = Some(id.clone());
            }
            self.records.insert(self.last_id, format!("{id}={record};\n"));
            id
        })
    }

    /// What a chain of defined types comes down to.
    fn underlying<'t>(&self, mut data_type: &'t DataType) -> &'t DataType {
        while let DataType::Named(Declaration::Type(id)) = data_type
            && let TypeKind::Defined(inner) = &self.schema.named_type(*id).kind
        {
            data_type = inner;
        }
        data_type
    }

    /// Without a type, as in the header, any value is taken as it is.
    fn value(&mut self, value: &Value, declared: Option<&DataType>) -> Written {
        let data_type = declared.map(|declared| self.underlying(declared));
        let named = match data_type {
            Some(DataType::Named(Declaration::Type(id))) => Some(self.schema.named_type(*id)),
            _ => None,
        };
        let is_select = named.is_some_and(|named| matches!(named.kind, TypeKind::Select(_)));
        let takes_instance = is_select || matches!(data_type, Some(DataType::Named(Declaration::Entity(_))));
        match (&value.kind, data_type) {
            (ValueKind::Verbatim(written), _) => return Ok(written.clone()),
            (ValueKind::Reference(number), _) if takes_instance => {
                let id = Id { number: *number, span: value.span };
                return self
                    .draft
                    .numbered
                    .get(number)
                    .map(|_| format!("#{number}"))
                    .ok_or_else(|| undefined(id));
            }
            (ValueKind::Number(number), Some(DataType::Integer)) if number.fract() == 0.0 => {
                return Ok(format!("{number}"));
            }
            (ValueKind::Number(number), None | Some(DataType::Real | DataType::Number)) => {
                return Ok(real(*number));
            }
            (ValueKind::Text(text), None | Some(DataType::String { .. })) => return Ok(string(text)),
            (ValueKind::Text(digits), Some(DataType::Binary { .. })) => return Ok(format!("\"{digits}\"")),
            (ValueKind::Text(text), _) => {
                if let Some(named) = named
                    && let TypeKind::Enumeration(values) = &named.kind
                {
                    let name = Name { text: text.clone(), span: value.span };
                    let what = format!("a value of {} in {}", named.name, self.schema.id());
                    let found = values.iter().find(|known| *known == text).map(|known| format!(".{known}."));
                    return found.ok_or_else(|| unknown(&name, &what, values.iter().copied()));
                }
            }
            (ValueKind::List(elements), None) => return self.list(elements, None),
            (ValueKind::List(elements), Some(DataType::Aggregate { element, .. })) => {
                return self.list(elements, Some(element));
            }
            (ValueKind::Call(call), _) => match (self.declaration(&call.name)?, &call.arguments[..]) {
                (Declaration::Entity(_), _) if takes_instance => return self.nested(call),
                (wrapper @ Declaration::Type(_), [(None, inner)]) if is_select => {
                    let inner = self.value(inner, Some(&DataType::Named(wrapper)))?;
                    return Ok(format!("{}({inner})", call.name.text.to_uppercase()));
                }
                (Declaration::Type(_), [(None, inner)]) => return self.value(inner, declared),
                _ => {}
            },
            _ => {}
        }
        let wanted = match data_type {
            Some(DataType::Boolean | DataType::Logical) => "`true` or `false`",
            Some(DataType::Integer) => "a whole number",
            Some(DataType::Real | DataType::Number) => "a number",
            Some(DataType::Aggregate { .. }) => "a list in square brackets",
            _ if is_select => "an instance, or a value wrapped in its type such as `IfcLabel(\"A\")`",
            _ if takes_instance => "an instance",
            _ => "a quoted text",
        };
        let help = "arguments without a name fill the attributes in the schema's order; name them, as in `Name: \"A\"`";
        Err(Diagnostic::new(codes::EXAMPLE_VALUE, value.span, format!("this attribute takes {wanted}"))
            .help(help))
    }

    fn list(&mut self, elements: &[Value], element: Option<&DataType>) -> Written {
        let written: Result<Vec<_>, _> = elements.iter().map(|value| self.value(value, element)).collect();
        Ok(format!("({})", written?.join(",")))
    }
}

/// STEP's reals always have a point.
pub(super) fn real(number: f64) -> String {
    let written = format!("{number:?}").to_uppercase();
    if written.contains('.') { written } else { written.replace('E', ".E") }
}

fn string(text: &str) -> String {
    let encode = |character| match character {
        '\'' => "''".to_owned(),
        '\\' => r"\\".to_owned(),
        ' '..='~' => character.to_string(),
        _ => format!(r"\X4\{:08X}\X0\", u32::from(character)),
    };
    format!("'{}'", text.chars().map(encode).collect::<String>())
}
