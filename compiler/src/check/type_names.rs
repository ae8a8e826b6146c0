//! Resolves written types: in signatures, as entity sets, and as run-time tests.

use super::build::{self, Bindings};
use super::checker::Checker;
use super::codes;
use super::measures::Basis;
use super::reporter::Topic;
use super::scope::{Scope, Typed};
use super::types::{Type, alternatives};
use crate::diagnostic::{Diagnostic, Help};
use crate::plan::{Expr, Test, Unary};
use crate::schema::{self, DataType, Declaration, EntitySet, Schema, SchemaId, TypeId};
use crate::source::Span;
use crate::syntax::ast::{self, ItemKind, Name, TypeKind, Word};

pub const PLAIN: [&str; 7] = ["bool", "number", "text", "pattern", "value", "entity", "absent"];

/// The alternatives of a written type such as `IfcWall | IfcLabel | number`.
#[derive(Clone, Default)]
pub struct Alternatives {
    /// Present, though maybe empty in this schema, if an entity was named.
    pub entities: Option<EntitySet>,
    pub defined: Vec<TypeId>,
    pub plain: Vec<Type>,
    pub absent: bool,
}

impl Alternatives {
    fn add_entities(&mut self, entities: &EntitySet) {
        self.entities = Some(self.entities.take().unwrap_or_default().union(entities));
    }

    /// The type of a value that passed the test and was unwrapped.
    fn unwrapped_type(&self, schema: &Schema) -> Type {
        let defined = self.defined.iter().map(|id| Type::of_declaration(schema, Declaration::Type(*id)));
        let entities = self.entities.clone().filter(|set| !set.is_empty() || self.defined.is_empty());
        let all = entities.map(Type::Entity).into_iter().chain(defined).chain(self.plain.iter().cloned());
        all.fold(Type::Never, |a, b| a.join(&b))
    }
}

impl<'a> Checker<'a, '_> {
    pub fn resolve_type(&mut self, written: &ast::Type, scope: &Scope<'a>) -> Type {
        self.alternatives(written, scope).unwrapped_type(self.schema)
    }

    pub fn alternatives(&mut self, written: &ast::Type, scope: &Scope<'a>) -> Alternatives {
        let mut found = Alternatives::default();
        self.add_type(written, false, scope, &mut found);
        found
    }

    /// The alternatives of an expression that is a type's name, or `None` if it is something else.
    pub fn alternatives_named_by(&mut self, expr: &ast::Expr, scope: &Scope<'a>) -> Option<Alternatives> {
        let word = match &expr.kind {
            ast::ExprKind::Entities(written) => return Some(self.alternatives(written, scope)),
            ast::ExprKind::Name(word) => word,
            _ => return None,
        };
        let is_type = match word {
            Word::Column(column) => self.names_types(column, scope),
            Word::Plain(Name { text, .. }) => {
                scope.value(text).is_none() && (text == "entity" || text.starts_with(char::is_uppercase))
            }
        };
        is_type.then(|| self.alternatives_of_word(word, scope))
    }

    pub fn alternatives_of_word(&mut self, word: &Word, scope: &Scope<'a>) -> Alternatives {
        let mut found = Alternatives::default();
        self.add_word(word, false, scope, &mut found);
        found
    }

    fn add_type(&mut self, written: &ast::Type, exact: bool, scope: &Scope<'a>, found: &mut Alternatives) {
        self.nested(1, written.span, |checker| match &written.kind {
            TypeKind::Named { exactly, words } => {
                words.iter().for_each(|word| checker.add_word(word, exact || *exactly, scope, found));
            }
            TypeKind::List(element) => found.plain.push(Type::list(checker.resolve_type(element, scope))),
            TypeKind::Record(fields) => {
                let fields =
                    fields.iter().map(|(name, of)| (name.text.clone(), checker.resolve_type(of, scope)));
                found.plain.push(Type::Record(fields.collect()));
            }
            TypeKind::Function(..) => {
                let message = "only a parameter of a `fn` with a body can be a function".to_owned();
                checker.error(codes::MISPLACED_FUNCTION, written.span, message, None);
            }
        });
    }

    fn add_word(&mut self, word: &Word, exact: bool, scope: &Scope<'a>, found: &mut Alternatives) {
        for name in self.words(word, scope) {
            match name.text.as_str() {
                "bool" => found.plain.push(Type::Bool),
                "number" => found.plain.push(Type::Number),
                "text" => found.plain.push(Type::Text),
                "pattern" => found.plain.push(Type::Pattern),
                "value" => found.plain.push(Type::Value(self.schema.all_entities())),
                "entity" => found.add_entities(&self.schema.all_entities()),
                "absent" => found.absent = true,
                text => match text.as_bytes() {
                    [letter @ b'A'..=b'Z'] => found.plain.push(Type::Variable(char::from(*letter))),
                    _ => self.add_name(&name, matches!(word, Word::Column(_)), exact, scope, found),
                },
            }
        }
    }

    fn add_name(
        &mut self,
        name: &Name,
        in_table: bool,
        exact: bool,
        scope: &Scope<'a>,
        found: &mut Alternatives,
    ) {
        for item in self.modules.find(scope.file, &name.text) {
            let ItemKind::Type(written) = &item.kind else {
                if matches!(item.kind, ItemKind::Broken) {
                    return;
                }
                continue;
            };
            self.mark_used(item.name.span);
            if self.enter(item) {
                self.add_type(written, exact, &Scope::of_file(item.span.file), found);
                self.leave();
            }
            return;
        }
        if let Some(measure) = Type::of_dimension(&name.text) {
            return found.plain.push(measure);
        }
        match self.declaration(name, in_table, scope) {
            Some(Declaration::Entity(id)) if exact => found.add_entities(&EntitySet::single(id)),
            Some(Declaration::Type(id)) if exact => found.defined.push(id),
            Some(declaration) => {
                let (entities, types) = alternatives(self.schema, declaration);
                if !entities.is_empty() {
                    found.add_entities(&entities);
                }
                let all = (0..self.schema.types().len() as u16).map(TypeId);
                let derived = all
                    .filter(|id| types.iter().any(|base| id != base && self.schema.is_based_on(*id, *base)));
                found.defined.extend(types.iter().copied().chain(derived));
            }
            None => found.add_entities(&EntitySet::default()),
        }
    }

    /// Looks a name up in the schema. One that only other schemas have is no error by itself.
    pub fn declaration(&mut self, name: &Name, in_table: bool, scope: &Scope<'a>) -> Option<Declaration> {
        let question = self.question(name.span, Topic::Exists, scope);
        let declaration = find_exactly(self.schema, &name.text);
        if declaration.is_some() {
            self.reporter.clear(question);
            return declaration;
        }
        let has_it = |id: &SchemaId| find_exactly(id.schema(), &name.text).is_some();
        if !self.other_schemas().any(|id| has_it(&id)) {
            self.unknown_type(name, scope.file);
        } else if !in_table {
            self.answer(question, false, |checker| {
                let homes = checker.other_schemas().filter(has_it).map(SchemaId::name).collect::<Vec<_>>();
                let message = format!("`{}` exists only in {}", name.text, homes.join(" and "));
                let help = format!(
                    "this part of the rule never applies to {}; see its `schema`",
                    homes.join(" or ")
                );
                Diagnostic::new(codes::OTHER_SCHEMA, name.span, message).help(help)
            });
        }
        None
    }

    pub fn unknown_type(&mut self, name: &Name, file: u32) {
        let text = &name.text;
        let declared = SchemaId::ALL.into_iter().flat_map(|id| declared_names(id.schema()));
        let own = self.modules.names(file, |kind| matches!(kind, ItemKind::Type(_)));
        let prefixed = SchemaId::ALL.into_iter().find_map(|id| id.schema().spelling(&format!("Ifc{text}")));
        let shouts = text.len() > 1 && !text.starts_with("IFC") && !text.contains(char::is_lowercase);
        let help = if let Some(home) = self.modules.hidden_home(file, text) {
            Help::import(home)
        } else if let Some(literal) =
            ["true", "false"].iter().find(|literal| text.eq_ignore_ascii_case(literal))
        {
            Help::meant(literal)
        } else if self.members.has(text) {
            Help::replace(format!("an attribute is written with a dot: `.{text}`"), format!(".{text}"))
        } else if shouts {
            Help::replace(
                format!("an enumeration value is written as a text: \"{text}\""),
                format!("\"{text}\""),
            )
        } else if let Some(plain) = plain_synonym(text).or(prefixed) {
            Help::meant(plain)
        } else {
            Help::closest(text, declared.map(|name| name as &str).chain(own).chain(PLAIN))
        };
        self.error(codes::UNKNOWN_ENTITY, name.span, format!("there is no entity or type `{text}`"), help);
    }

    /// Whether the value is one of the alternatives. `span` is that of the whole test.
    pub fn test(&mut self, value: &Typed, of: &Alternatives, span: Span) -> Expr {
        let mut tests: Vec<(Test, bool)> = Vec::new();
        let is_dynamic = value.of.may_be_wrapped() || value.of.basis() == Some(Basis::Both);
        let mut possible = matches!(value.of, Type::Never | Type::Variable(_)) || of.absent;
        if let Some(entities) = &of.entities {
            let known = value.of.entities();
            possible |= entities.is_empty() && of.defined.is_empty() && of.plain.is_empty();
            possible |= known.is_some_and(|known| !known.intersection(entities).is_empty());
            possible |= value.of == Type::Entity(EntitySet::default());
            tests.push((Test::Entity(entities.clone()), false));
        }
        if !of.defined.is_empty() {
            let mut types = of.defined.clone();
            types.sort();
            types.dedup();
            possible |= is_dynamic;
            tests.push((Test::Wrapped(types), false));
        }
        for plain in &of.plain {
            possible |= plain.accepts(&value.of);
            let test = match plain {
                Type::Bool => Test::Bool,
                Type::Number | Type::Measure(_) => Test::Number,
                Type::List(_) | Type::Record(_) => Test::List,
                Type::Value(_) | Type::Variable(_) => return value.clone().presence(),
                _ => Test::Text,
            };
            tests.push((test, is_dynamic));
        }
        tests.extend(of.absent.then_some((Test::Absent, is_dynamic)));
        self.possible(span, possible || tests.is_empty(), |checker| {
            let message = format!("this test is never true of `{}`", value.of.describe(checker.schema));
            Diagnostic::new(codes::IMPOSSIBLE, span, message)
                .help("check the path, and the type that it is tested for")
        });
        let mut bindings = Bindings::default();
        // A wrapped UNKNOWN is absent, and so of no type.
        let admits_unknown = !of.absent && of.defined.iter().any(|id| is_logical(self.schema, *id));
        let operand = match tests.len() > 1 || admits_unknown {
            true => self.share(value.expr.clone(), &mut bindings),
            false => value.expr.clone(),
        };
        let is_known = match admits_unknown {
            true => Typed::new(operand.clone(), value.of.clone()).presence(),
            false => build::truth(true),
        };
        let one = |(test, unwrap)| {
            build::is(
                if unwrap { build::unary(Unary::Unwrap, operand.clone()) } else { operand.clone() },
                test,
            )
        };
        bindings.around(build::and(tests.into_iter().map(one).fold(build::truth(false), build::or), is_known))
    }

    /// A value that is known to be one of the alternatives, with the type that follows from that.
    pub fn cast(&mut self, value: Typed, of: &Alternatives) -> Typed {
        match (of.unwrapped_type(self.schema), value.of.entities()) {
            (Type::Entity(tested), Some(known)) if !known.intersection(&tested).is_empty() => {
                Typed::new(value.expr, Type::Entity(known.intersection(&tested)))
            }
            (of @ (Type::Entity(_) | Type::Value(_)), _) => Typed::new(value.expr, of),
            (of, _) if of.is_number() && (self.units.is_on || of != Type::Number) => {
                self.meet_units(&of);
                let of = self.refined(&of, &value.of);
                let expr = self.converted(value, &of, Span::default());
                Typed::new(if of == Type::Number { build::unary(Unary::Unwrap, expr) } else { expr }, of)
            }
            (of @ Type::Variable(_), _) => Typed::new(value.content(), of),
            (of, _) => Typed::new(self.unwrapped(value, &of), of),
        }
    }
}

fn is_logical(schema: &Schema, id: TypeId) -> bool {
    match &schema.named_type(id).kind {
        schema::TypeKind::Defined(DataType::Named(Declaration::Type(base))) => is_logical(schema, *base),
        kind => matches!(kind, schema::TypeKind::Defined(DataType::Logical)),
    }
}

fn plain_synonym(name: &str) -> Option<&'static str> {
    match name.to_ascii_lowercase().as_str() {
        "string" | "str" => Some("text"),
        "int" | "integer" | "float" | "real" | "double" => Some("number"),
        "boolean" => Some("bool"),
        "null" | "nil" | "none" | "empty" => Some("absent"),
        _ => None,
    }
}

fn declared_names(schema: &'static Schema) -> impl Iterator<Item = &'static str> {
    schema.entities().iter().map(|entity| entity.name).chain(schema.types().iter().map(|named| named.name))
}

pub fn find_exactly(schema: &Schema, name: &str) -> Option<Declaration> {
    schema.find(name).filter(|_| schema.spelling(name) == Some(name))
}
