//! For each entity, the columns that can refer to instances. A walk over the whole model then skips the
//! coordinates, texts and numbers that make up most of it.

use rulevm_compiler::schema::{AttributeId, DataType, Declaration, Schema, TypeKind};

use crate::{Model, Row, Value};

pub(crate) struct References<'m> {
    model: &'m Model,
    /// By entity: each column's first row and its cells.
    columns: Vec<Vec<(Row, &'m [Value])>>,
}

impl<'m> References<'m> {
    pub fn new(model: &'m Model) -> Self {
        let schema = model.schema();
        let refers = |id: &&AttributeId| can_refer(schema, &schema.attribute(**id).data_type);
        let columns = (0..).zip(schema.entities()).map(|(id, entity)| {
            let attributes = if model.rows(id..id + 1).is_empty() { &[][..] } else { &entity.attributes };
            attributes.iter().filter(refers).map(|&id| model.column(id)).collect()
        });
        Self { model, columns: columns.collect() }
    }

    /// Visits the instances that a row refers to, in the order of its record.
    #[inline]
    pub fn each(&self, row: Row, mut visit: impl FnMut(Row)) {
        for &(first, cells) in &self.columns[usize::from(self.model.entity(row).0)] {
            let cell = &cells[(row - first) as usize];
            for &value in self.model.list(*cell).unwrap_or(std::slice::from_ref(cell)) {
                match value.as_entity() {
                    Some(target) => visit(target),
                    None if value.is_absent() => {}
                    None => self.model.each_reference_in(value, &mut visit),
                }
            }
        }
    }
}

fn can_refer(schema: &Schema, data_type: &DataType) -> bool {
    match data_type {
        DataType::Aggregate { element, .. } => can_refer(schema, element),
        DataType::Named(Declaration::Entity(_)) => true,
        DataType::Named(Declaration::Type(id)) => match &schema.named_type(*id).kind {
            TypeKind::Defined(base) => can_refer(schema, base),
            TypeKind::Select(_) => true,
            TypeKind::Enumeration(_) => false,
        },
        _ => false,
    }
}
