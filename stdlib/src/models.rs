//! Which of several models an instance is from, and what it was in the earlier revision.

use foldhash::HashMap;
use rulevm_vm::{Context, Fault, Member, Model, Natives, Row, Value};
use smallvec::SmallVec;

use crate::reflection::{list_of_texts, text};

pub(crate) fn register(natives: &mut Natives) {
    natives.add("model", model);
    natives.add("model_names", |cx, []| match cx.model().members() {
        [] => list_of_texts(cx, [own_name(cx.model())]),
        members => list_of_texts(cx, members.iter().map(|member| member.name.as_str())),
    });
    natives.add("is_joint", |cx, []| Ok((!cx.model().members().is_empty()).into()));
    natives.add("role_of", |cx, [name]| text(cx, named(cx, name).and_then(|member| member.role.as_deref())));
    natives.add("header_of", |cx, [name, field]| {
        let header = named(cx, name).map_or(cx.model().header(), |member| member.model.header());
        text(cx, cx.text(field).and_then(|field| header.text(field).or(Some(header.list(field)?.first()?))))
    });
    natives.add("georeference_of", georeference_of);
    natives
        .add("is_previous", |cx, [item]| Ok(item.as_entity().map(|row| is_previous(cx.model(), row)).into()));
    natives.add("previous", |cx, [item]| namesake(cx, item, true));
    natives.add("successor", |cx, [item]| namesake(cx, item, false));
}

fn own_name(model: &Model) -> &str {
    model.header().file_name.as_deref().unwrap_or("-")
}

fn model(cx: &mut Context<'_>, [item]: [Value; 1]) -> Result<Value, Fault> {
    let (Some(row), model) = (item.as_entity(), cx.model()) else { return Ok(Value::ABSENT) };
    // A pair rule asks for each pair, so the names are ready in the store.
    model.member_name(row).map_or_else(|| cx.make_text(own_name(model)), Ok)
}

fn named<'a>(cx: &Context<'a>, name: Value) -> Option<&'a Member> {
    let name = cx.text(name)?;
    cx.model().members().iter().find(|member| member.name == name)
}

fn georeference_of(cx: &mut Context<'_>, [name]: [Value; 1]) -> Result<Value, Fault> {
    let Some(place) = named(cx, name).and_then(|member| member.georeference.as_ref()) else {
        return Ok(Value::ABSENT);
    };
    let (system, origin) = (text(cx, place.system.as_deref())?, cx.collect(place.origin)?);
    cx.make_list(&[system, origin, place.angle.into(), place.scale.into()])
}

fn is_previous(model: &Model, row: Row) -> bool {
    model.member_of(row).is_some_and(|member| model.members()[member].is_previous)
}

/// The instances with each GlobalId, in the current and in the earlier revision.
struct Namesakes(HashMap<(Value, bool), SmallVec<[Row; 1]>>);

impl Namesakes {
    fn new(model: &Model) -> Self {
        let mut rows = HashMap::<_, SmallVec<_>>::default();
        for row in model.schema().find_entity("IfcRoot").map_or(0..0, |root| model.rows_of(root)) {
            rows.entry((model.attribute_named(row, "GlobalId"), is_previous(model, row)))
                .or_default()
                .push(row);
        }
        Self(rows)
    }
}

/// The instance with the same GlobalId in the other revision.
fn namesake(cx: &mut Context<'_>, item: Value, earlier: bool) -> Result<Value, Fault> {
    let model = cx.model();
    if !model.members().iter().any(|member| member.is_previous) {
        return Err(Fault::new("there is no earlier revision to look into; flag the rule `previous`"));
    }
    let Some(row) = item.as_entity().filter(|&row| is_previous(model, row) != earlier) else {
        return Ok(Value::ABSENT);
    };
    let global_id = model.attribute_named(row, "GlobalId");
    let all = cx.cached(|| Namesakes::new(model)).0.get(&(global_id, earlier));
    let all = all.filter(|_| !global_id.is_absent()).map_or(&[][..], SmallVec::as_slice);
    cx.charge(8 * all.len())?;
    // Where a GlobalId repeats, the numbering should not decide which is meant.
    let differences = |&other: &Row| {
        let differs = |name| model.attribute_named(row, name) != model.attribute_named(other, name);
        (model.entity(row) != model.entity(other), differs("Tag"), differs("Name"))
    };
    Ok(all.iter().copied().min_by_key(differences).map(Value::entity).into())
}
