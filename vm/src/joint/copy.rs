//! Copies one member's values into the joint store.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rulevm_compiler::schema::{AttributeId, DataType, Declaration, TypeId, TypeKind};

use super::counterparts::{Counterparts, Group};
use super::{LEFT_OUT, Member, Scale};
use crate::store::Column;
use crate::store::texts::Interner;
use crate::value::Address;
use crate::{Row, Value};

/// An instance with one of these filled in says what unit its values are in, and keeps them as they are.
const OWN_UNITS: [&str; 5] = ["Unit", "UnitComponent", "DefiningUnit", "DefinedUnit", "TargetCRS"];

pub(super) struct Copier<'a> {
    member: &'a Member,
    region: u16,
    counterparts: &'a Counterparts,
    /// The joint row of each of the member's rows.
    places: &'a [Row],
    interner: &'a Interner,
    /// By the member's symbol; absent until it is met.
    texts: Vec<Value>,
    pool: Vec<Value>,
    has_own_unit: bool,
}

impl<'a> Copier<'a> {
    pub fn new(
        member: &'a Member,
        region: u16,
        counterparts: &'a Counterparts,
        places: &'a [Row],
        interner: &'a Interner,
    ) -> Self {
        let texts = vec![Value::ABSENT; member.model.symbol_count() as usize];
        let pool = Vec::with_capacity(member.model.pools().map(<[Value]>::len).sum());
        Self { member, region, counterparts, places, interner, texts, pool, has_own_unit: false }
    }

    /// Fills the member's cells. Gives its pool, and the cells that are absent although their record has something.
    pub fn copy(mut self, columns: &[Column], cells: &[AtomicU64]) -> (Vec<Value>, Vec<(Row, AttributeId)>) {
        let (model, mut unread) = (&*self.member.model, Vec::new());
        for Group { rows, entity, attributes, .. } in &self.counterparts.groups {
            let units: Vec<_> =
                OWN_UNITS.iter().filter_map(|name| model.schema().find_attribute(*entity, name)).collect();
            for &(from, to) in attributes {
                let scale = self.scale(&model.schema().attribute(from).data_type);
                let column = &columns[usize::from(to.0)];
                for row in rows.clone() {
                    self.has_own_unit = units.iter().any(|&unit| !model.get(row, unit).is_absent());
                    let (place, value) = (self.places[row as usize], self.value(model.get(row, from), scale));
                    cells[column.start + (place - column.rows.start) as usize].store(value.0, Relaxed);
                    if value.is_absent() && model.is_written(row, from) {
                        unread.push((place, to));
                    }
                }
            }
        }
        (self.pool, unread)
    }

    fn scale(&self, data_type: &DataType) -> Option<Scale> {
        match data_type {
            DataType::Aggregate { element, .. } => self.scale(element),
            DataType::Named(Declaration::Type(id)) => self.scale_of(*id),
            _ => None,
        }
    }

    fn scale_of(&self, id: TypeId) -> Option<Scale> {
        let inherited = || match &self.member.model.schema().named_type(id).kind {
            TypeKind::Defined(base) => self.scale(base),
            _ => None,
        };
        self.member.scales.get(usize::from(id.0)).copied().flatten().or_else(inherited)
    }

    /// The recursion is shallow: stored values nest no deeper than the schema's types. Each list gets all its words
    /// before any element is copied, which keeps it whole (see [`crate::Model::lists_are_whole`]).
    fn value(&mut self, value: Value, scale: Option<Scale>) -> Value {
        let model = &*self.member.model;
        let at = Address { region: self.region, offset: self.pool.len() as u32 };
        let start = self.pool.len();
        if let Some(number) = value.as_number() {
            scale.filter(|_| !self.has_own_unit).map_or(value, |scale| scale.apply(number).into())
        } else if let Some(row) = value.as_entity() {
            Some(self.places[row as usize]).filter(|&place| place != LEFT_OUT).map(Value::entity).into()
        } else if let Some(symbol) = value.as_text() {
            let known = &mut self.texts[symbol.0 as usize];
            if known.is_absent() {
                *known = Value::text(self.interner.intern(model.text(symbol)));
            }
            *known
        } else if let Some(elements) = model.list(value) {
            self.pool.resize(start + 1 + elements.len(), Value(elements.len() as u64));
            for (position, &element) in (start + 1..).zip(elements) {
                self.pool[position] = self.value(element, scale);
            }
            Value::list(at)
        } else if let Some((wrapper, inner)) = model.wrapped(value) {
            let scale = self.scale_of(wrapper);
            let Some(counterpart) = self.counterparts.types[usize::from(wrapper.0)] else {
                return self.value(inner, scale);
            };
            self.pool.extend([Value(counterpart.0.into()), Value::ABSENT]);
            self.pool[start + 1] = self.value(inner, scale);
            Value::wrapped(at)
        } else {
            value
        }
    }
}

impl Scale {
    fn apply(self, amount: f64) -> f64 {
        // Dividing by 1,000 gives the nearest number to 0.7 for 700 mm, and multiplying by 0.001 does not.
        let parts = self.factor.recip();
        let is_part = parts > 1.0 && (parts - parts.round()).abs() < 1e-9 * parts;
        self.offset + if is_part { amount / parts.round() } else { amount * self.factor }
    }
}
