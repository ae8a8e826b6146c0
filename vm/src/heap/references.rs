//! For each entity, the columns that can refer to instances. A walk over the whole model then skips the
//! coordinates, texts and numbers that make up most of it.

use rulevm_compiler::plan::Inverse;
use rulevm_compiler::schema::{AttributeId, DataType, Declaration, Schema, TypeKind};

use crate::{Block, Model, Row, Value};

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
    pub fn each(&self, row: Row, visit: impl FnMut(Row)) {
        self.each_in_block(Block { first: row, bits: 1 }, visit);
    }

    /// Visits each reference that an inverse looks up, as its target and its source.
    pub fn each_pair(&self, inverse: Inverse, mut visit: impl FnMut(Row, Row)) {
        for source in self.model.rows_of(inverse.from) {
            let mut visit = |target| visit(target, source);
            match inverse.attribute {
                Some(attribute) => {
                    self.model.each_reference_in(self.model.get(source, attribute), &mut visit)
                }
                None => self.each(source, visit),
            }
        }
    }

    /// Visits the instances that a block's rows refer to. Those of one entity are read a column at a time, so that
    /// no load waits for the one before it.
    #[inline(always)]
    pub fn each_in_block(&self, mut block: Block, mut visit: impl FnMut(Row)) {
        while let Some(lowest) = block.rows().next() {
            let entity = self.model.entity(lowest).0;
            let bits = block.bits & block.bits_of(&self.model.rows(entity..entity + 1));
            for &(first, cells) in &self.columns[usize::from(entity)] {
                for row in (Block { bits, ..block }).rows() {
                    self.model.each_reference_in(cells[(row - first) as usize], &mut visit);
                }
            }
            block.bits &= !bits;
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
