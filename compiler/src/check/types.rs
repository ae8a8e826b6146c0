//! The types of expressions, and how they combine.

use std::rc::Rc;

use super::measures::{Basis, Measure};
use crate::schema::{DataType, Declaration, EntityId, EntitySet, Schema, TypeId, TypeKind};

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// Always absent. It fits everywhere, so it is also the type of an expression with an error.
    Never,
    Bool,
    Number,
    /// A number of which the unit is known.
    Measure(Rc<Measure>),
    /// A text from a table, such as "900 mm", that also serves as the amount which it spells.
    Spelled(Rc<Measure>),
    Text,
    /// A text that is a regular expression.
    Pattern,
    /// A text from one of these enumerations.
    Enumeration(Vec<TypeId>),
    Entity(EntitySet),
    /// A value of any kind, possibly wrapped; if an instance, one of these.
    Value(EntitySet),
    List(Rc<Type>),
    Record(Rc<[(String, Type)]>),
    /// A signature's placeholder, such as `T`.
    Variable(char),
}

/// What a signature's placeholders stand for in one call.
pub type Substitution = Vec<(char, Type)>;

impl Type {
    pub fn list(element: Type) -> Type {
        Type::List(Rc::new(element))
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Type::Text | Type::Spelled(_) | Type::Pattern | Type::Enumeration(_))
    }

    pub fn entities(&self) -> Option<&EntitySet> {
        match self {
            Type::Entity(entities) | Type::Value(entities) => Some(entities),
            _ => None,
        }
    }

    /// Whether the type has at most `budget` parts. Records of records can double it at each step.
    pub fn fits_in(&self, budget: &mut u32) -> bool {
        let Some(left) = budget.checked_sub(1) else { return false };
        *budget = left;
        match self {
            Type::List(element) => element.fits_in(budget),
            Type::Record(fields) => fields.iter().all(|(_, of)| of.fits_in(budget)),
            _ => true,
        }
    }

    /// The narrowest type that covers both.
    pub fn join(&self, other: &Type) -> Type {
        match (self, other) {
            (a, b) if a == b => a.clone(),
            (Type::Never, a) | (a, Type::Never) => a.clone(),
            (Type::Enumeration(a), Type::Enumeration(b)) => {
                Type::Enumeration(a.iter().chain(b.iter().filter(|id| !a.contains(id))).copied().collect())
            }
            (Type::Measure(a), Type::Measure(b)) if let Some(both) = a.join(b) => both.into_type(),
            (a, b) if [a, b].iter().all(|of| of.is_number() && of.basis() != Some(Basis::Both)) => {
                Type::Number
            }
            (Type::Spelled(a), Type::Spelled(b)) if a.dimension == b.dimension => self.clone(),
            (a, b) if a.is_text() && b.is_text() => Type::Text,
            (Type::Entity(a), Type::Entity(b)) => Type::Entity(a.union(b)),
            (Type::List(a), Type::List(b)) => Type::list(a.join(b)),
            (Type::Record(a), Type::Record(b)) if same_fields(a, b) => {
                Type::Record(a.iter().zip(b.iter()).map(|(a, b)| (a.0.clone(), a.1.join(&b.1))).collect())
            }
            (a, b) => Type::Value(a.held_entities().union(&b.held_entities())),
        }
    }

    /// The type of what a path reads from: that of the elements, for lists of any depth.
    pub fn innermost(&self) -> &Type {
        if let Type::List(element) = self { element.innermost() } else { self }
    }

    /// The entities of the type, or of its elements.
    pub fn held_entities(&self) -> EntitySet {
        match self {
            Type::List(element) => element.held_entities(),
            other => other.entities().cloned().unwrap_or_default(),
        }
    }

    /// Whether a value of type `found` can stand where this type is asked for. Entity sets always can: every
    /// operation is total, and sets that never overlap are reported apart.
    pub fn accepts(&self, found: &Type) -> bool {
        match (self, found) {
            (Type::Never | Type::Value(_), _) | (_, Type::Never) => true,
            (Type::Variable(a), found) => *found == Type::Variable(*a),
            (_, Type::Value(_)) | (Type::Entity(_), Type::Entity(_)) => true,
            (Type::List(a), Type::List(b)) => a.accepts(b),
            (Type::Record(a), Type::Record(b)) => {
                same_fields(a, b) && a.iter().zip(b.iter()).all(|(a, b)| a.1.accepts(&b.1))
            }
            (a, Type::Spelled(_)) if a.is_number() => true,
            (a, b) => a == b || a.is_text() && b.is_text() || a.is_number() && b.is_number(),
        }
    }

    /// Learns what this type's placeholders stand for from an argument of type `found`.
    pub fn infer(&self, found: &Type, substitution: &mut Substitution) {
        match (self, found) {
            (Type::Variable(name), _) => match substitution.iter_mut().find(|(known, _)| known == name) {
                Some((_, bound)) => *bound = bound.join(found),
                None => substitution.push((*name, found.clone())),
            },
            (Type::List(element), Type::List(found)) => element.infer(found, substitution),
            (Type::List(element), Type::Value(_)) => element.infer(found, substitution),
            (Type::Record(fields), Type::Value(_)) => {
                fields.iter().for_each(|field| field.1.infer(found, substitution));
            }
            (Type::Record(fields), Type::Record(found)) => {
                fields
                    .iter()
                    .zip(found.iter())
                    .for_each(|(field, found)| field.1.infer(&found.1, substitution));
            }
            _ => {}
        }
    }

    /// This type with its placeholders filled in; `unknown` gives those that nothing was learnt about.
    pub fn substitute(&self, substitution: &Substitution, unknown: fn(char) -> Type) -> Type {
        match self {
            Type::Variable(name) => {
                let known = substitution.iter().find(|(known, _)| known == name);
                known.map_or_else(|| unknown(*name), |(_, bound)| bound.clone())
            }
            Type::List(element) => Type::list(element.substitute(substitution, unknown)),
            Type::Record(fields) => Type::Record(
                fields
                    .iter()
                    .map(|(name, of)| (name.clone(), of.substitute(substitution, unknown)))
                    .collect(),
            ),
            other => other.clone(),
        }
    }

    /// The type of a stored value.
    pub fn of_data(schema: &Schema, data: &DataType) -> Type {
        match data {
            DataType::Boolean | DataType::Logical => Type::Bool,
            DataType::Integer | DataType::Real | DataType::Number => Type::Number,
            DataType::String { .. } | DataType::Binary { .. } => Type::Text,
            DataType::Aggregate { element, .. } => Type::list(Type::of_data(schema, element)),
            DataType::Named(declaration) => Type::of_declaration(schema, *declaration),
        }
    }

    pub fn of_declaration(schema: &Schema, declaration: Declaration) -> Type {
        let id = match declaration {
            Declaration::Entity(id) => return Type::Entity(schema.subtypes(id)),
            Declaration::Type(id) => id,
        };
        match &schema.named_type(id).kind {
            TypeKind::Defined(data) => Type::of_data(schema, data),
            TypeKind::Enumeration(_) => Type::Enumeration(vec![id]),
            TypeKind::Select(_) => match alternatives(schema, declaration) {
                (entities, types) if types.is_empty() => Type::Entity(entities),
                (entities, _) => Type::Value(entities),
            },
        }
    }

    /// The type as a message names it.
    pub fn describe(&self, schema: &Schema) -> String {
        match self {
            Type::Never => "absent".into(),
            Type::Bool => "bool".into(),
            Type::Measure(measure) if measure.basis == Basis::Si => {
                measure.dimension.and_then(|dimension| dimension.name()).unwrap_or("number").into()
            }
            Type::Number | Type::Measure(_) => "number".into(),
            Type::Text | Type::Spelled(_) => "text".into(),
            Type::Pattern => "pattern".into(),
            Type::Enumeration(types) => abridge(types.iter().map(|id| schema.named_type(*id).name)),
            Type::Entity(entities) => describe_entities(schema, entities),
            Type::Value(_) => "value".into(),
            Type::List(element) => format!("list<{}>", element.describe(schema)),
            Type::Record(fields) => {
                let fields = fields.iter().map(|(name, of)| format!("{name}: {}", of.describe(schema)));
                format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
            }
            Type::Variable(name) => name.to_string(),
        }
    }
}

fn same_fields(a: &[(String, Type)], b: &[(String, Type)]) -> bool {
    a.iter().map(|field| &field.0).eq(b.iter().map(|field| &field.0))
}

/// The entities, and the types other than SELECTs, that a declaration admits.
pub fn alternatives(schema: &Schema, declaration: Declaration) -> (EntitySet, Vec<TypeId>) {
    let (mut entities, mut types) = (EntitySet::default(), Vec::new());
    for alternative in schema.alternatives(declaration) {
        match alternative {
            Declaration::Entity(id) => entities = entities.union(&schema.subtypes(id)),
            Declaration::Type(id) => types.push(id),
        }
    }
    (entities, types)
}

/// The members of a set whose supertype is not in it.
pub fn roots<'a>(schema: &'a Schema, entities: &'a EntitySet) -> impl Iterator<Item = EntityId> + 'a {
    entities.iter().filter(|id| !schema.entity(*id).parent.is_some_and(|parent| entities.contains(parent)))
}

pub fn describe_entities(schema: &Schema, entities: &EntitySet) -> String {
    if entities.is_empty() || *entities == schema.all_entities() {
        return "entity".into();
    }
    abridge(roots(schema, entities).map(|id| schema.entity(id).name))
}

fn abridge<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut names: Vec<&str> = names.take(5).collect();
    if names.len() == 5 {
        names[4] = "…";
    }
    names.join(" | ")
}
