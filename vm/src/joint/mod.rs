//! Several models as one store, so that rules, passes and engines need know nothing of there being several.
//!
//! The store has the newest of the models' schemas, and their measures in SI units. Each row remembers where it came
//! from, and whatever needs the file or the geometry goes back there.

mod copy;
mod counterparts;

use std::sync::Arc;

use rulevm_compiler::schema::SchemaId;

use crate::conformance::Faults;
use crate::step::{layout, workers};
use crate::store::lines::Lines;
use crate::store::rows::Rows;
use crate::store::texts::Interner;
use crate::store::{Header, memory};
use crate::{Model, ReadError, Row, Value};
use copy::Copier;
use counterparts::Counterparts;

/// Each takes one of the 65,536 regions that a run has for its lists.
pub const MOST_MEMBERS: usize = 1000;
/// For an instance whose entity has no counterpart in the joint schema.
const LEFT_OUT: Row = Row::MAX;

/// One of the models of a joint store.
#[derive(Debug)]
pub struct Member {
    pub model: Arc<Model>,
    /// What rules call it. No two members have the same.
    pub name: String,
    pub role: Option<String>,
    /// Whether it is the earlier revision of another member.
    pub is_previous: bool,
    /// For each named type of its schema that it does not give in SI units, the conversion.
    pub scales: Vec<Option<Scale>>,
    pub georeference: Option<Georeference>,
}

/// From a model's unit to SI.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub factor: f64,
    pub offset: f64,
}

/// Where a model's origin is on the map.
#[derive(Clone, Debug, PartialEq)]
pub struct Georeference {
    /// The name of the coordinate reference system.
    pub system: Option<String>,
    /// Easting, northing and height in metres.
    pub origin: [f64; 3],
    /// From east to the model's x axis, anticlockwise in radians.
    pub angle: f64,
    /// A metre on the ground, in metres on the map.
    pub scale: f64,
}

pub(crate) struct Joint {
    members: Vec<Member>,
    names: Vec<Value>,
    /// For each row, its member and its row there.
    origins: Vec<(u16, Row)>,
}

impl Model {
    /// One store of all the members' instances. Within an entity they are in the order of the members.
    pub fn join(members: Vec<Member>) -> Result<Model, ReadError> {
        if members.len() > MOST_MEMBERS {
            return Err(ReadError::TooLarge { what: "parts", limit: MOST_MEMBERS as u64 });
        }
        if members.iter().map(|member| u64::from(member.model.row_count())).sum::<u64>() > layout::MAX_ROWS {
            return Err(ReadError::TooLarge { what: "instances", limit: layout::MAX_ROWS });
        }
        let newest = members.iter().map(|member| member.model.schema_id()).max();
        let schema = newest.unwrap_or(SchemaId::Ifc4).schema();
        let counterparts: Vec<_> =
            members.iter().map(|member| Counterparts::new(&member.model, schema)).collect();

        let mut places: Vec<_> =
            members.iter().map(|it| vec![LEFT_OUT; it.model.row_count() as usize]).collect();
        let (mut starts, mut origins) = (vec![0], Vec::new());
        for entity in 0..schema.entities().len() {
            for ((member, known), places) in (0..).zip(&counterparts).zip(&mut places) {
                for row in known.rows_as(entity) {
                    places[row as usize] = origins.len() as Row;
                    origins.push((member, row));
                }
            }
            starts.push(origins.len() as Row);
        }
        let ids = origins.iter().map(|&(member, row)| members[usize::from(member)].model.id(row));
        let rows = Rows::unindexed(starts, crate::store::numbers::Numbers::Long(ids.collect()));
        let (columns, cell_count) = layout::columns(&rows, schema);

        let (mut cells, interner) = (vec![Value::ABSENT; cell_count], Interner::default());
        let shared = memory::shared_u64(bytemuck::cast_slice_mut(&mut cells));
        let copied = workers::map(members.len(), |at| {
            let copier = Copier::new(&members[at], at as u16, &counterparts[at], &places[at], &interner);
            copier.copy(&columns, shared)
        });
        let (pools, unread): (Vec<Vec<Value>>, Vec<_>) = copied.into_iter().unzip();
        if pools.iter().any(|pool| u32::try_from(pool.len()).is_err()) {
            return Err(ReadError::TooLarge { what: "list elements", limit: u32::MAX.into() });
        }
        let mut written_but_absent = unread.concat();
        written_but_absent.sort_unstable();
        let names = members.iter().map(|member| Value::text(interner.intern(&member.name))).collect();
        let too_many = ReadError::TooLarge { what: "distinct texts", limit: i32::MAX as u64 };
        Ok(Model {
            input: Box::new(""),
            schema,
            header: Header::default(),
            rows,
            columns,
            cells,
            pools,
            written_but_absent,
            texts: interner.finish().ok_or(too_many)?,
            faults: Faults::new(0),
            lines: Lines::new([]),
            joint: Some(Joint { members, names, origins }),
        })
    }

    /// The models that this one is joined from; none if it was read from a file.
    pub fn members(&self) -> &[Member] {
        self.joint.as_ref().map_or(&[], |joint| &joint.members)
    }

    /// The position among [`Model::members`] of the one that a row is from.
    pub fn member_of(&self, row: Row) -> Option<usize> {
        Some(self.joint.as_ref()?.origins[row as usize].0.into())
    }

    /// The entity that a row has in its own file.
    pub fn written_entity(&self, row: Row) -> &'static str {
        let (model, row) = self.source(row);
        model.schema().entity(model.entity(row)).name
    }

    /// That member's name, as a text of this store.
    pub fn member_name(&self, row: Row) -> Option<Value> {
        Some(self.joint.as_ref()?.names[self.member_of(row)?])
    }

    /// The model that was read from a row's file, and the row there.
    pub fn source(&self, row: Row) -> (&Model, Row) {
        let Some(Joint { members, origins, .. }) = &self.joint else { return (self, row) };
        let (member, row) = origins[row as usize];
        (&members[usize::from(member)].model, row)
    }
}
