//! Prepares models for a joint store: their names, roles, units and places on the map.

use std::collections::BTreeMap;
use std::sync::Arc;

use rulevm_compiler::diagnostic::render;
use rulevm_compiler::schema::{SchemaId, TypeKind};
use rulevm_compiler::source::Source;
use rulevm_compiler::{CompiledQuery, Passes, compile_query};
use rulevm_stdlib::fits_wildcard;
use rulevm_stdlib::solids::frames;
use rulevm_vm::{Datum, Georeference, Member, Scale};

use crate::{Model, Options};

/// Several models as one store.
pub(crate) struct Joined<'m> {
    pub store: rulevm_vm::Model,
    /// For each member, its position among the given models, and that model.
    pub sources: Vec<(usize, &'m Model)>,
}

impl<'m> Joined<'m> {
    /// The members are in the order of their names, so that the order of the files changes nothing.
    pub fn together(
        models: impl Iterator<Item = (usize, &'m Model)>,
        options: &Options,
    ) -> Result<Self, String> {
        let mut sources: Vec<_> = models.collect();
        sources.sort_by_key(|(_, model)| (file_name(model), &model.name));
        let mut names: Vec<String> = Vec::new();
        for (position, (_, model)) in sources.iter().enumerate() {
            let is_shared =
                sources.iter().filter(|(_, other)| file_name(other) == file_name(model)).count() > 1;
            let name = if is_shared { model.name.replace('\\', "/") } else { file_name(model).to_owned() };
            names.push(if names.contains(&name) { format!("{name} ({})", position + 1) } else { name });
        }
        let mut named: Vec<_> = names.into_iter().zip(sources).collect();
        named.sort_by(|a, b| a.0.cmp(&b.0));
        Self::new(named, None, options)
    }

    pub fn revisions(model: &'m Model, previous: &'m Model, options: &Options) -> Result<Self, String> {
        let (name, earlier) = (file_name(model).to_owned(), format!("{} (previous)", file_name(previous)));
        Self::new(vec![(name, (0, model)), (earlier, (1, previous))], Some(1), options)
    }

    fn new(
        named: Vec<(String, (usize, &'m Model))>,
        previous: Option<usize>,
        options: &Options,
    ) -> Result<Self, String> {
        let (mut members, mut sources, mut surveys) = (Vec::new(), Vec::new(), BTreeMap::new());
        for (name, (position, model)) in named {
            let schema = model.store.schema_id();
            let survey = surveys.entry(schema).or_insert_with(|| survey(schema)).as_ref()?;
            let facts = rulevm_vm::evaluate(
                &model.store,
                &survey.program,
                survey.value,
                rulevm_stdlib::natives(),
                &options.for_engine(),
            );
            let facts = facts.map_err(|fault| {
                format!("the units of {name} cannot be read: {}", options.explain(&fault))
            })?;
            let [scales, place] = fields(&facts);
            members.push(Member {
                model: Arc::clone(&model.store),
                role: options
                    .roles
                    .iter()
                    .find(|(_, wildcard)| fits(model, wildcard))
                    .map(|(role, _)| role.clone()),
                name,
                is_previous: previous == Some(position),
                scales: read_scales(schema, scales),
                georeference: read_georeference(place),
            });
            sources.push((position, model));
        }
        Ok(Self { store: rulevm_vm::Model::join(members).map_err(|error| error.to_string())?, sources })
    }

    /// What a reader should know of how this member was seen.
    pub fn remarks(&self, member: &Member) -> Vec<String> {
        let (members, mut remarks) = (self.store.members(), Vec::new());
        let (own, joint) = (member.model.schema_id(), self.store.schema_id());
        if own != joint {
            remarks
                .push(format!("rules over several models saw {} as {joint}, where it is {own}", member.name));
        }
        let Some(leading) = frames::leading(members) else { return remarks };
        let system = |member: &Member| member.georeference.as_ref()?.system.clone();
        if let (Some(own), Some(other)) = (system(member), system(leading))
            && !own.eq_ignore_ascii_case(&other)
        {
            remarks.push(format!(
                "{} is in {own} and {} in {other}; their map coordinates were taken to be the same system",
                member.name, leading.name
            ));
        }
        if let Some(frame) = frames::frame(members, member) {
            let [x, y, z] = frame.origin.0.map(|metres| (metres * 1e3).round() / 1e3 + 0.0);
            let degrees = (frame.axes[0][1].atan2(frame.axes[0][0]).to_degrees() * 1e4).round() / 1e4 + 0.0;
            remarks.push(format!(
                "{} has another map conversion than {}, and was brought into that frame: turned by {degrees} \
                 degrees and moved by ({x}, {y}, {z}) m",
                member.name, leading.name
            ));
        } else if member.georeference.is_none() {
            remarks.push(format!(
                "{} has no map conversion, and was taken to have that of {}",
                member.name, leading.name
            ));
        }
        remarks
    }
}

fn file_name(model: &Model) -> &str {
    model.name.rsplit(['/', '\\']).next().unwrap_or_default()
}

/// By the file's name or the end of its path, in any letter case.
pub(super) fn fits(model: &Model, wildcard: &str) -> bool {
    let plain = |text: &str| text.replace('\\', "/").to_lowercase();
    let (path, wildcard) = (plain(&model.name), plain(wildcard));
    let starts = [0].into_iter().chain(path.match_indices('/').map(|(at, _)| at + 1));
    let depth = wildcard.matches('/').count();
    starts.rev().nth(depth).is_some_and(|start| fits_wildcard(&path[start..], &wildcard))
}

fn measures(schema: SchemaId) -> impl Iterator<Item = Option<&'static str>> {
    let is_measure =
        |name: &str, kind: &TypeKind| name.ends_with("Measure") && matches!(kind, TypeKind::Defined(_));
    schema.schema().types().iter().map(move |it| is_measure(it.name, &it.kind).then_some(it.name))
}

/// What units and map conversions mean is the standard library's to say.
fn survey(schema: SchemaId) -> Result<CompiledQuery, String> {
    let names: Vec<_> = measures(schema).flatten().collect();
    let scale = "let unit = name.measure_unit; [unit.unit_size, in_si(0, unit)]";
    let mut sources = rulevm_stdlib::sources();
    sources.push(Source::new(
        "survey",
        format!("{{scales: {names:?}.map(name => {scale}), place: georeference}}"),
    ));
    compile_query(&sources, schema, Passes::NONE).map_err(|errors| render(&errors, &sources, false))
}

fn elements(list: &Datum) -> &[Datum] {
    if let Datum::List(elements) = list { elements } else { &[] }
}

fn fields<const N: usize>(record: &Datum) -> [&Datum; N] {
    std::array::from_fn(|position| elements(record).get(position).unwrap_or(&Datum::Absent))
}

fn number(datum: &Datum) -> Option<f64> {
    if let Datum::Number(number) = *datum { number.is_finite().then_some(number) } else { None }
}

fn read_scales(schema: SchemaId, scales: &Datum) -> Vec<Option<Scale>> {
    let mut scales = elements(scales).iter();
    let mut next = || {
        let [factor, offset] = fields(scales.next()?).map(number);
        Some(Scale { factor: factor?, offset: offset? }).filter(|it| (it.factor, it.offset) != (1.0, 0.0))
    };
    measures(schema).map(|name| name.and_then(|_| next())).collect()
}

fn read_georeference(place: &Datum) -> Option<Georeference> {
    let [system, origin, angle, scale] = fields(place);
    let [x, y, z] = fields(origin).map(number);
    let system = if let Datum::Text(name) = system { Some(name.clone()) } else { None };
    Some(Georeference { system, origin: [x?, y?, z?], angle: number(angle)?, scale: number(scale)? })
}
